"""The optimum over all solutions, to hold a run's answer and bound against."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from algorithms.model.instance import Instance
from algorithms.model.numbers import Q
from checkers import exhaustive
from checkers.findings import Check
from checkers.plans import outcome
from checkers.solution import may_open


class Optimum(NamedTuple):
    cost: Q | None
    """In the user's numbers. None if there is no solution."""


def _sizes(instance: Instance) -> range:
    most = instance.k or len(instance.facilities)
    return range(most if instance.opens_exactly_k else 0, most + 1)


def allowed_sets(instance: Instance) -> Iterator[tuple[int, ...]]:
    """Every set of facilities that may be opened."""
    for size in _sizes(instance):
        for opened in itertools.combinations(range(len(instance.facilities)), size):
            if all(check.holds for check in may_open(instance, opened) if isinstance(check, Check)):
                yield opened


def optimum(instance: Instance) -> Optimum | None:
    """None if there are too many sets to try."""
    if not instance.general:
        least = exhaustive.optimum(instance, instance.distances.values)
        return None if least is None else Optimum(least * instance.distances.unit)
    if sum(math.comb(len(instance.facilities), size) for size in _sizes(instance)) > exhaustive.MOST_SETS:
        return None
    costs = (outcome(instance, opened).cost for opened in allowed_sets(instance))
    return Optimum(min((cost for cost in costs if cost is not None), default=None))
