"""Exact optimal vertices and duals of linear programs. Floats propose a basis; rationals decide."""

from algorithms.lp.engine import run_highs
from algorithms.lp.simplex import NoSolution, Unbounded
from algorithms.lp.solver import Proposal, Solver, solve

__all__ = ["NoSolution", "Proposal", "Solver", "Unbounded", "run_highs", "solve"]
