"""Exact checkers. They judge records and share nothing with the algorithms but the data model."""
