"""The rows that limit what may open: the count, the budget, or a matroid's rank inequalities."""

from collections.abc import Iterator, Mapping, Sequence

from algorithms.model.instance import Instance
from algorithms.model.iterative import Limit, Share
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Row
from checkers.findings import Finding, at_most, require
from checkers.matroids import in_polytope, rank_function

WHOLE = Limit(None, ZERO)


def limit_row(instance: Instance, limit: Limit) -> Row:
    """With a coefficient for each facility."""
    if (limit.facilities is None) != (instance.matroid is None):
        raise ValueError("a matroid has rank inequalities and the other problems have none")
    if limit.facilities is not None:
        if list(limit.facilities) != sorted(set(limit.facilities)):
            raise ValueError("a rank inequality lists distinct facilities, in order")
        rank = rank_function(instance)(frozenset(limit.facilities))
        return Row(dict.fromkeys(limit.facilities, ONE), upper=Q(rank), name="a rank inequality")
    if instance.costs is not None:
        return Row(dict(enumerate(instance.costs)), upper=instance.budget, name="the budget")
    return Row(dict.fromkeys(range(len(instance.facilities)), ONE), upper=Q(instance.k or 0), name="the count")


def within_limits(instance: Instance, y: Mapping[int, Q], combination: Sequence[Share]) -> Iterator[Finding]:
    """y, by facility, meets every such row."""
    if instance.matroid is not None:
        dense = [y.get(facility, ZERO) for facility in range(len(instance.facilities))]
        yield from in_polytope(instance, dense, [(share.weight, share.facilities) for share in combination])
        return
    yield require(not combination, "no independent sets, as there is no matroid")
    row = limit_row(instance, WHOLE)
    used = sum([row.coefficients[facility] * value for facility, value in y.items()], ZERO)
    yield at_most(used, row.upper or ZERO, row=row.name)
