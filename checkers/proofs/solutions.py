"""An instance's solutions and their costs, as a formula. It shares nothing with the proofs of lower bounds."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import z3

from algorithms.model.instance import Instance
from algorithms.model.matroids import (
    GraphicMatroid,
    LaminarMatroid,
    LinearMatroid,
    OracleMatroid,
    TransversalMatroid,
    UniformMatroid,
)
from algorithms.model.numbers import ZERO, Q
from checkers.matroids import rank_function
from checkers.proofs.terms import Term, dot, flags, non_negative, number, total, vector, when


def allowed(instance: Instance, opened: Sequence[Term]) -> Iterator[Term]:
    """The facilities whose flags are set may open together."""
    yield z3.AtLeast(*opened, max(instance.requirements or (1,)))
    if instance.k is not None:
        yield z3.AtMost(*opened, instance.k)
    if instance.costs is not None and instance.budget is not None:
        yield total(map(when, opened, instance.costs)) <= number(instance.budget)
    match instance.matroid:
        case UniformMatroid(rank):
            yield _at_most(opened, rank)
        case LaminarMatroid(groups):
            yield from (_at_most([opened[member] for member in sorted(each.members)], each.limit) for each in groups)
        case GraphicMatroid(edges):
            yield from _forest(edges, opened)
        case LinearMatroid(vectors):
            yield from _linearly_independent(vectors, opened)
        case TransversalMatroid(slots):
            yield from _matched(slots, opened)
        case OracleMatroid():
            yield from (z3.Not(z3.And([opened[member] for member in circuit])) for circuit in _circuits(instance))


def _at_most(conditions: Sequence[Term], limit: int) -> Term:
    return z3.AtMost(*conditions, limit) if len(conditions) > limit else z3.BoolVal(True)


def _forest(edges: Sequence[tuple[int, int]], opened: Sequence[Term]) -> Iterator[Term]:
    """Each open edge leads from a vertex up to its only parent."""
    parents: dict[int, list[Term]] = defaultdict(list)
    for facility, ends in enumerate(edges):
        ways = flags(f"upward_{facility}", 2)
        yield opened[facility] == z3.Or(ways)
        for way, (child, parent) in zip(ways, (ends, ends[::-1]), strict=True):
            parents[child].append(way)
            yield z3.Implies(way, z3.Real(f"height_{child}") < z3.Real(f"height_{parent}"))
    yield from (_at_most(ways, 1) for ways in parents.values())


def _linearly_independent(vectors: Sequence[Sequence[Q]], opened: Sequence[Term]) -> Iterator[Term]:
    """Each open vector has a functional that is 1 on it and 0 on the open ones before it."""
    for facility, own in enumerate(vectors):
        functional = vector(f"functional_{facility}", len(own))
        yield z3.Implies(opened[facility], dot(own, functional) == 1)
        for earlier in range(facility):
            yield z3.Implies(z3.And(opened[facility], opened[earlier]), dot(vectors[earlier], functional) == 0)


def _matched(slots: Sequence[frozenset[int]], opened: Sequence[Term]) -> Iterator[Term]:
    holders: dict[int, list[Term]] = defaultdict(list)
    for facility, own in enumerate(slots):
        fills = {slot: z3.Bool(f"fills_{facility}_{slot}") for slot in sorted(own)}
        yield opened[facility] == z3.Or(list(fills.values()))
        for slot, flag in fills.items():
            holders[slot].append(flag)
    yield from (_at_most(flagged, 1) for flagged in holders.values())


def _circuits(instance: Instance) -> Iterator[tuple[int, ...]]:
    """The minimal dependent sets, which is all that a bare rank function can be turned into."""
    rank, independent = rank_function(instance), {tuple[int, ...]()}
    for size in range(1, len(instance.facilities) + 1):
        for chosen in itertools.combinations(range(len(instance.facilities)), size):
            if independent.issuperset(itertools.combinations(chosen, size - 1)):
                if rank(frozenset(chosen)) == size:
                    independent.add(chosen)
                else:
                    yield chosen


def _top_sum(costs: Sequence[Term], size: int) -> tuple[Term, list[Term]]:
    """A term that can be as small as Top-l of these non-negative costs and no smaller, and its constraints."""
    if size == len(costs):
        return total(costs), []
    cut, excesses = z3.Real(f"cut_{size}"), vector(f"excess_{size}", len(costs))
    constraints = [excess >= cost - cut for excess, cost in zip(excesses, costs, strict=True)]
    return size * cut + total(excesses), [non_negative(cut, *excesses), *constraints]


def cheaper_than(instance: Instance, opened: Sequence[Term], bound: Q) -> Iterator[Term]:
    """With these facilities open, some choice of clients has an ordered cost below the bound."""
    served, reach = flags("served", len(instance.clients)), z3.Real("reach")
    yield z3.AtLeast(*served, instance.served)
    costs = []
    for client, row in enumerate(instance.distances.values.tolist()):
        # An outlier's connections may be 0, which puts it behind all the weights.
        connections = vector(f"connection_{client}", instance.requirement(client))
        yield non_negative(*connections)
        for length in sorted(set(row)):
            nearer = [flag for flag, distance in zip(opened, row, strict=True) if distance < length]
            for before, connection in enumerate(connections):
                yield z3.Implies(z3.And(served[client], _at_most(nearer, before)), connection >= length)
        costs.append(total(connections))
        if instance.outliers:
            # It never hurts to leave out the farthest clients, and it spares Z3 the other choices.
            yield costs[-1] <= reach
            for flag, distance in zip(opened, row, strict=True):
                yield z3.Implies(z3.And(flag, z3.Not(served[client])), reach <= distance)
    parts = []
    for size, (weight, following) in enumerate(itertools.pairwise([*instance.weights, ZERO]), 1):
        if weight != following:
            top, constraints = _top_sum(costs, len(costs) if size == instance.served else size)
            yield from constraints
            parts.append(number((weight - following) * instance.distances.unit) * top)
    yield total(parts) < number(bound)
