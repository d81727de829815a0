"""Machine proofs of the paper's steps. Importing this package loads Z3."""

from checkers.proofs.proving import Proof, prove_all
from checkers.proofs.registry import Obligation, obligations

__all__ = ["Obligation", "Proof", "obligations", "prove_all"]
