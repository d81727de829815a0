"""What a set of open facilities comes to under a study, straight from the definition in `Study`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.model.study import Study
from checkers.lengths import lengths_of


@dataclass(frozen=True)
class Outcome:
    trips: list[int | None]
    """By client, for one person, in the unit of the distances. None if it is unreached."""
    unserved: dict[int, Q]
    """The positive amounts that are left out. Of equal trips, the later client's goes first."""
    stranded: list[int]
    """The unreached clients, if they have more demand than may be left out."""
    cost: Q | None
    """In the user's numbers. None if clients are stranded."""


def outcome(instance: Instance, opened: Iterable[int]) -> Outcome:
    """The limit on which facilities may open plays no part."""
    study, sites = instance.study, sorted(set(opened))
    trips = _trips(instance, sites)
    unreached = [client for client, trip in enumerate(trips) if trip is None and instance.demand(client)]
    opening = sum((instance.costs[site] for site in sites), ZERO) if study.add_costs and instance.costs else ZERO
    if study.radius is not None:
        limit = int(study.radius // instance.distances.unit)
        beyond = (instance.demand(client) for client, trip in enumerate(trips) if trip is None or trip > limit)
        return Outcome(trips, {client: instance.demand(client) for client in unreached}, [], sum(beyond, opening))

    unserved, served, allowance = {}, [], study.allowance
    longest_first = sorted(range(len(trips)), key=lambda client: (trips[client] is None, trips[client], client))[::-1]
    for client in longest_first:
        demand, trip = instance.demand(client), trips[client]
        if left_out := min(demand, allowance):
            unserved[client] = left_out
            allowance -= left_out
        if demand > left_out:
            if trip is None:
                return Outcome(trips, unserved, unreached, None)
            served.append((trip, demand - left_out))
    cost = Q(len(sites)) if study.fewest else _weighted(study, served) * instance.distances.unit + opening
    return Outcome(trips, dict(sorted(unserved.items())), [], cost)


def _trips(instance: Instance, sites: Sequence[int]) -> list[int | None]:
    limit = instance.longest_usable
    rows = lengths_of(instance).nearest(np.array(sites, np.intp), max(instance.requirements or (1,))).tolist()
    trips: list[int | None] = []
    for client, row in enumerate(rows):
        need = instance.requirement(client)
        reached = len(row) >= need and (limit is None or row[need - 1] <= limit)
        trips.append(sum(row[:need]) if reached else None)
    return trips


def _weighted(study: Study, served: Sequence[tuple[int, Q]]) -> Q:
    """Pour the served demand, longest trip first, into the tiers."""
    total = study.longest * served[0][0]
    tiers, room, weight = iter(study.tiers), ZERO, ZERO
    for trip, demand in served:
        while demand > room:
            total += room * weight * trip
            demand -= room
            if (tier := next(tiers, None)) is None:
                return total
            room, weight = tier
        total += demand * weight * trip
        room -= demand
    return total
