"""The best answer that can be found, beside the paper's own."""

from algorithms.search.driver import Solved, Stages, optimum, solve
from algorithms.search.rules import completed

__all__ = ["Solved", "Stages", "completed", "optimum", "solve"]
