"""Seeded faults, which show that the checkers catch a wrong algorithm."""
