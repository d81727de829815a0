"""Frozen data that algorithms and checkers both read: instances, linear programs and records."""
