"""Lower bounds with proofs. docs/bounds.md describes the method."""

from algorithms.bounds.driver import prove

__all__ = ["prove"]
