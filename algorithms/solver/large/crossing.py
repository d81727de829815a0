"""The best parts of two plans."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from algorithms.distances.rulers import Indices
from algorithms.solver.large.goal import Goal
from algorithms.solver.large.plans import Plan


def crossed(goal: Goal, best: Plan, other: Plan) -> Indices | None:
    """The best plan with some parts of the other, if that saves anything.

    The sites in which they differ fall into parts that share no client. Parts that change the number of sites are
    taken in twos that keep it.
    """
    count = len(goal.opening) + 1
    added = np.bincount(other.sites, minlength=count) - np.bincount(best.sites, minlength=count)
    old, new = (
        np.where(each.lengths > goal.limit, goal.penalties, each.lengths * (not goal.flat)) for each in (best, other)
    )
    linked = (added[best.nearest] != 0) & (added[other.nearest] != 0) & (np.maximum(old, new) < goal.penalties)
    links = np.ones(linked.sum()), (best.nearest[linked], other.nearest[linked])
    _, parts = connected_components(sparse.csr_matrix(links, shape=(count, count)), directed=False)
    deciding = np.where(new < old, other.nearest, best.nearest)
    changes = np.bincount(parts[deciding], (new - old) * goal.weights, count)
    changes += np.bincount(parts[:-1], added[:-1] * goal.opening, count)
    growth = np.bincount(parts, added, count) * (goal.k is not None)
    taken = (growth == 0) & (changes < 0)
    for size in np.unique(growth[growth > 0]):
        more, fewer = (each[changes[each].argsort()] for each in (np.flatnonzero(growth == s) for s in (size, -size)))
        both = min(len(more), len(fewer))
        saves = changes[more[:both]] + changes[fewer[:both]] < 0
        taken[more[:both][saves]] = taken[fewer[:both][saves]] = True
    if not taken.any():
        return None
    return np.flatnonzero(np.bincount(best.sites, minlength=count) + added * taken[parts])
