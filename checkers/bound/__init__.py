"""The lower bound. docs/bounds.md has the argument."""

from checkers.bound import proof

__all__ = ["proof"]
