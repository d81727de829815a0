"""Iterative rounding for the robust, matroid and knapsack problems: Section 2 and Appendices A, B and C."""

from algorithms.iterative.enumeration import count_guesses, guesses
from algorithms.iterative.pipeline import first_program, from_guess, from_reference
from algorithms.iterative.stages import Stages

__all__ = ["Stages", "count_guesses", "first_program", "from_guess", "from_reference", "guesses"]
