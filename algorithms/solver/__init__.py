"""The best answer that can be found, beside the paper's own."""

from algorithms.solver.driver import Solved, Stages, optimum, solve
from algorithms.solver.search.rules import completed

__all__ = ["Solved", "Stages", "completed", "optimum", "solve"]
