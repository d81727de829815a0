"""Fault-tolerant ordered k-median: Section 3 and Appendix D."""

from algorithms.fault_tolerant.enumeration import count_guesses, guesses
from algorithms.fault_tolerant.pipeline import Stages, candidates, from_guess, from_reference

__all__ = ["Stages", "candidates", "count_guesses", "from_guess", "from_reference", "guesses"]
