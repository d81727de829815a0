"""Lower bounds with proofs. docs/bounds.md describes the method."""

from algorithms.solver.bounds.driver import prove

__all__ = ["prove"]
