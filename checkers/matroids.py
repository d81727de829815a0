"""The checkers' own rank code, and membership of the matroid polytope."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from numbers import Integral

from algorithms.model.errors import InputError
from algorithms.model.instance import Instance
from algorithms.model.matroids import (
    GraphicMatroid,
    LaminarMatroid,
    LinearMatroid,
    Matroid,
    OracleMatroid,
    TransversalMatroid,
    UniformMatroid,
)
from algorithms.model.numbers import ONE, ZERO, Q
from checkers import linear
from checkers.findings import Finding, equal, require


def rank_function(instance: Instance) -> Callable[[frozenset[int]], int]:
    """The rank in the instance's matroid, truncated by k. With k alone the matroid is uniform."""
    rank = len if instance.matroid is None else partial(_rank, instance.matroid)
    limit = len(instance.facilities) if instance.k is None else instance.k
    return lambda facilities: min(rank(facilities), limit)


def _rank(matroid: Matroid, facilities: frozenset[int]) -> int:
    match matroid:
        case UniformMatroid():
            return min(len(facilities), matroid.rank)
        case LaminarMatroid():
            return _laminar_rank(matroid, facilities)
        case GraphicMatroid():
            return _forest_size(matroid.edges[facility] for facility in facilities)
        case LinearMatroid():
            return linear.rank(dict(enumerate(matroid.vectors[facility])) for facility in facilities)
        case TransversalMatroid():
            return _matching_size(matroid.slots, facilities)
        case OracleMatroid():
            rank: object = matroid.rank(facilities)
            if not isinstance(rank, Integral) or not 0 <= int(rank) <= len(facilities):
                raise InputError(
                    f"matroid: the rank function returned {rank!r} for a set of {len(facilities)} facilities; "
                    "a rank is a whole number from 0 to the size of the set"
                )
            return int(rank)


def _laminar_rank(matroid: LaminarMatroid, facilities: frozenset[int]) -> int:
    """Inner groups first, drop whatever is over the limit. Which members go is all one to the outer groups."""
    kept = set(facilities)
    for group in sorted(matroid.groups, key=lambda group: len(group.members)):
        kept.difference_update(list(kept & group.members)[group.limit :])
    return len(kept)


def _forest_size(edges: Iterable[tuple[int, int]]) -> int:
    component: dict[int, list[int]] = {}
    size = 0
    for ends in edges:
        small, large = sorted((component.setdefault(end, [end]) for end in ends), key=len)
        if small is not large:
            large.extend(small)
            component.update(dict.fromkeys(small, large))
            size += 1
    return size


def _matching_size(slots: Sequence[frozenset[int]], facilities: frozenset[int]) -> int:
    holder: dict[int, int] = {}
    for facility in facilities:
        # A path lists the moves, each of a facility to a slot, that would make room for this facility.
        paths: list[tuple[int, dict[int, int]]] = [(facility, {})]
        seen: set[int] = set()
        for mover, moves in paths:
            vacant = next((slot for slot in slots[mover] if slot not in holder), None)
            if vacant is not None:
                holder.update({**moves, vacant: mover})
                break
            paths.extend((holder[slot], {**moves, slot: mover}) for slot in slots[mover] - seen)
            seen.update(slots[mover])
    return len(holder)


def in_polytope(
    instance: Instance, y: Sequence[Q], combination: Iterable[tuple[Q, Collection[int]]]
) -> Iterator[Finding]:
    """y, by facility, is this convex combination of independent sets. So it meets every rank inequality."""
    rank, count = rank_function(instance), len(instance.facilities)
    total, marginals = ZERO, [ZERO] * count
    for share, members in combination:
        chosen = frozenset(members)
        yield require(share > 0, "a positive share", share=share)
        if len(chosen) != len(members) or not all(0 <= facility < count for facility in chosen):
            yield require(False, "distinct facilities of the instance", members=sorted(members))
            return
        yield require(rank(chosen) == len(chosen), "an independent set", facilities=sorted(chosen))
        total += share
        for facility in chosen:
            marginals[facility] += share
    yield equal(total, ONE, quantity="the shares' sum")
    yield equal(len(y), count, quantity="facilities with a value")
    for facility, (marginal, value) in enumerate(zip(marginals, y, strict=False)):
        yield equal(marginal, value, facility=facility, quantity="the share of the sets that hold it, and its value")
