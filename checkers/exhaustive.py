"""The true optimum of a small instance, by trying every set of facilities."""

import math
from collections.abc import Iterable
from itertools import combinations

from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Integers, Q
from checkers.costs import solution_cost
from checkers.matroids import rank_function

MOST_SETS = 20_000
"""No more sets are costed than this."""
_MOST_STEPS = 50 * MOST_SETS
"""Nor are there more facilities in all the sets that are tried."""


def optimum(instance: Instance, distances: Integers) -> Q | None:
    """The least cost of any solution, in the unit of `distances`; None if there are too many sets to try."""
    plain = instance.k is not None and instance.matroid is None
    # Opening more never costs more, so only the maximal sets matter.
    maximal = _full_sets(len(instance.facilities), instance.k or 0) if plain else _maximal_sets(instance)
    return None if maximal is None else min(solution_cost(instance, distances, chosen) for chosen in maximal)


def _full_sets(sites: int, k: int) -> Iterable[Iterable[int]] | None:
    count = math.comb(sites, k)
    return combinations(range(sites), k) if count <= MOST_SETS and count * k <= _MOST_STEPS else None


def _maximal_sets(instance: Instance) -> Iterable[Iterable[int]] | None:
    """A subset of a feasible set is feasible, so each is reached by adding its facilities in order."""
    rank, costs, budget = rank_function(instance), instance.costs, instance.budget
    feasible, steps = [frozenset[int]()], 0
    for chosen in feasible:
        for site in range(max(chosen, default=-1) + 1, len(instance.facilities)):
            larger = chosen | {site}
            steps += len(larger)
            affordable = costs is None or budget is None or sum((costs[each] for each in larger), ZERO) <= budget
            if affordable and rank(larger) == len(larger):
                feasible.append(larger)
        if len(feasible) > MOST_SETS or steps > _MOST_STEPS:
            return None
    return set(feasible) - {chosen - {site} for chosen in feasible for site in chosen}
