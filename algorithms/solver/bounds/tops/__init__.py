"""The bound for `top:L` on large instances, with or without outliers. It loads numba."""

from algorithms.solver.bounds.tops.thresholds import Thresholds

__all__ = ["Thresholds"]
