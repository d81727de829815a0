"""Rank oracles, and exact separation and decomposition over a matroid's polytope."""

from algorithms.matroids.oracles import Oracle, oracle

__all__ = ["Oracle", "oracle"]
