"""The exact cost of a set of open facilities, in the user's numbers."""

import bisect
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from algorithms.distances.near import Finder
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Integers, Q
from algorithms.model.records import Answer, Reference
from algorithms.model.study import Study


def service_costs(instance: Instance, opened: Sequence[int]) -> list[int]:
    """Each client's cost, in the unit of the distances."""
    values = _nearest(instance, opened)[1]
    if instance.requirements is None:
        return list(values[:, 0].tolist())
    return [sum(row[:needed]) for row, needed in zip(values.tolist(), instance.requirements, strict=True)]


def cheapest(costs: Sequence[int], count: int) -> tuple[int, ...]:
    """The `count` clients that cost least, in index order."""
    return tuple(sorted(sorted(range(len(costs)), key=costs.__getitem__)[:count]))


def cost(instance: Instance, opened: Sequence[int], served: Iterable[int] | None = None) -> Q:
    """The ordered cost of serving these clients; by default, the cheapest ones. The plan must be feasible."""
    if instance.general:
        return _feasible(_outcome(instance, opened).cost)
    costs = service_costs(instance, opened)
    paid = sorted(costs)[: instance.served] if served is None else sorted(costs[client] for client in served)
    total = sum((weight * each for weight, each in zip(instance.weights, reversed(paid), strict=True)), ZERO)
    return total * instance.distances.unit


def cost_if_feasible(instance: Instance, opened: Sequence[int]) -> Q | None:
    """None if more demand is unreached than may be left out. The limit on the facilities plays no part."""
    return _outcome(instance, opened).cost if instance.general else cost(instance, opened)


def reference(instance: Instance, opened: Iterable[int], served: Iterable[int] | None = None) -> Reference:
    facilities = tuple(sorted(opened))
    if served is None:
        served = cheapest(service_costs(instance, facilities), instance.served)
    clients = tuple(sorted(served))
    return Reference(facilities, clients, cost(instance, facilities, clients))


def answer(instance: Instance, opened: Iterable[int]) -> Answer:
    facilities = tuple(sorted(opened))
    trips, unserved, total = _outcome(instance, facilities)
    order = _nearest(instance, facilities)[0].tolist()
    assignments = tuple(
        tuple(facilities[column] for column in row[: instance.requirement(client)])
        if trip is not None and unserved.get(client) != instance.demand(client)
        else ()
        for client, (row, trip) in enumerate(zip(order, trips, strict=True))
    )
    return Answer(facilities, assignments, _feasible(total), unserved if instance.general else {})


class _Outcome(NamedTuple):
    trips: list[int | None]
    """None for a client that is unreached."""
    unserved: dict[int, Q]
    cost: Q | None


def _feasible(total: Q | None) -> Q:
    if total is None:
        raise ValueError("the plan leaves more demand unreached than may be left out")
    return total


def _nearest(instance: Instance, opened: Sequence[int]) -> tuple[Integers, Integers]:
    """A row for each client: the positions in `opened` of as many facilities as anyone needs, and their distances."""
    count, sites = max(instance.requirements or (1,)), np.array(opened, np.intp)
    if not instance.distances.tabulated and len(sites):
        nearest, values = Finder(instance.distances, sites).nearest(count)
        order = sites.argsort()
        return order[np.searchsorted(sites, nearest, sorter=order)], values
    block = instance.distances.between(np.arange(len(instance.clients))[:, None], sites)
    if count == 1 and len(opened):
        order = block.argmin(axis=1)[:, None]
    else:
        order = np.argsort(block, axis=1, kind="stable")[:, :count]
    return order, np.take_along_axis(block, order, axis=1)


def _trips(instance: Instance, opened: Sequence[int]) -> list[int | None]:
    limit, rows = instance.longest_usable, _nearest(instance, opened)[1].tolist()
    return [
        None if len(row) < need or (limit is not None and row[need - 1] > limit) else sum(row[:need])
        for row, need in zip(rows, instance.requirements or [1] * len(rows), strict=True)
    ]


def _outcome(instance: Instance, opened: Sequence[int]) -> _Outcome:
    study, trips, unit = instance.study, _trips(instance, opened), instance.distances.unit
    demands = study.demands or (ONE,) * len(trips)
    opening = sum((instance.costs[each] for each in opened), ZERO) if study.add_costs and instance.costs else ZERO
    unreached = {client: demands[client] for client, trip in enumerate(trips) if trip is None and demands[client]}
    reached = [(trip, client) for client, trip in enumerate(trips) if trip is not None and demands[client]]
    if study.radius is not None:
        radius = int(study.radius // unit)
        beyond = [*unreached.values(), *(demands[client] for trip, client in reached if trip > radius)]
        return _Outcome(trips, unreached, sum(beyond, opening))

    unserved, spare = unreached, study.allowance - sum(unreached.values(), ZERO)
    if spare < 0:
        return _Outcome(trips, unserved, None)
    served = []
    for trip, client in sorted(reached, reverse=True):
        demand = demands[client]
        if spare:
            unserved[client] = min(spare, demand)
            spare, demand = spare - unserved[client], demand - unserved[client]
        if demand:
            served.append((trip, demand))
    total = Q(len(opened)) if study.fewest else _ordered(study, served) * unit + opening
    return _Outcome(trips, dict(sorted(unserved.items())), total)


def _ordered(study: Study, served: Sequence[tuple[int, Q]]) -> Q:
    """The weighted sum of these trips and their demands, which come longest first."""
    ends = list(itertools.accumulate(demand for _, demand in served))
    sums = list(itertools.accumulate(trip * demand for trip, demand in served))
    total, amount, before = study.longest * served[0][0], ZERO, ZERO
    for tier in study.tiers:
        amount = min(amount + tier.demand, ends[-1])
        last = bisect.bisect_left(ends, amount)
        travelled = sums[last] - (ends[last] - amount) * served[last][0]
        total, before = total + tier.weight * (travelled - before), travelled
    return total
