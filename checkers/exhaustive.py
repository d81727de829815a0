"""The true optimum of a small instance, by trying every set of facilities."""

import math
from collections.abc import Iterator
from itertools import combinations

from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Integers, Q
from checkers.costs import solution_cost
from checkers.matroids import rank_function

MOST_SETS = 20_000


def optimum(instance: Instance, distances: Integers) -> Q | None:
    """The least cost of any solution, in the unit of `distances`; None if there are too many sets to try."""
    sites = len(instance.facilities)
    # Opening more never costs more, so under a plain count only the full sets matter.
    plain = instance.k is not None and instance.matroid is None
    largest = instance.k or sites
    sizes = range(largest if plain else 1, largest + 1)
    total = 0
    for size in sizes:
        total += math.comb(sites, size)
        if total > MOST_SETS:
            return None
    feasible = set(_feasible_sets(instance, sizes))
    maximal = (
        chosen for chosen in feasible if not any(chosen | {site} in feasible for site in set(range(sites)) - chosen)
    )
    return min(solution_cost(instance, distances, chosen) for chosen in maximal)


def _feasible_sets(instance: Instance, sizes: range) -> Iterator[frozenset[int]]:
    rank = rank_function(instance) if instance.matroid else len
    costs, budget = instance.costs, instance.budget
    for size in sizes:
        for chosen in map(frozenset, combinations(range(len(instance.facilities)), size)):
            affordable = costs is None or budget is None or sum((costs[site] for site in chosen), ZERO) <= budget
            if affordable and rank(chosen) == size:
                yield chosen
