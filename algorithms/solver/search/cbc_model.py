"""A study as a mixed-integer model, in floats."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from algorithms.control import Control
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q

_MOST_VARIABLES = 100_000
_INCUMBENT_COST = 10**4
"""What the incumbent costs in the model. CBC's tolerances are absolute, and near 10**-6."""
_VAST = Q(10**12)


class NoAnswer(Exception):
    """Its text says why."""


@dataclass
class Model:
    """Minimise over variables that are not negative. The first ones open the facilities."""

    wanted: int
    costs: list[float] = field(default_factory=list)
    binary: list[bool] = field(default_factory=list)
    rows: list[tuple[list[int], list[float], str, float]] = field(default_factory=list)

    def variable(self, cost: float = 0.0, binary: bool = False) -> int:
        if len(self.costs) == _MOST_VARIABLES:
            raise NoAnswer(f"its model would have more than {_MOST_VARIABLES} variables")
        self.costs.append(cost)
        self.binary.append(binary)
        return len(self.costs) - 1

    def row(self, entries: Mapping[int, float], sense: str, limit: float) -> None:
        if entries:
            self.rows.append((list(entries), list(entries.values()), sense, limit))


def _offset(instance: Instance) -> int:
    """A length that can be taken off every distance without changing which answer is best."""
    if instance.study.fewest or instance.study.radius is not None or len(set(instance.requirements or ())) > 1:
        return 0
    return int(instance.distances.values.min())


def floor_of(instance: Instance) -> Q:
    """What the offset adds to every answer's cost."""
    weight = _weight_of(instance, instance.total_demand)
    return weight * _offset(instance) * instance.requirement(0) * instance.distances.unit


def _weight_of(instance: Instance, demand: Q) -> Q:
    """That of so much served demand, if it is the dearest."""
    total, left = instance.study.longest, min(demand, instance.total_demand - instance.study.allowance)
    for tier in instance.study.tiers:
        total += tier.weight * min(left, tier.demand)
        left = max(ZERO, left - tier.demand)
    return total


def model_of(instance: Instance, cost: Q, cuts: Sequence[tuple[Collection[int], int]], control: Control) -> Model:
    """The answers that cost at most `cost`, and some others. Each cut limits how many of a set may open."""
    model = Model(len(instance.facilities))
    for _ in instance.facilities:
        model.variable(binary=True)
    for members, limit in cuts:
        model.row(dict.fromkeys(sorted(members), 1.0), "<", limit)
    if instance.costs is not None and instance.budget is not None:
        budget = instance.budget
        model.row({site: 1.0 for site, price in enumerate(instance.costs) if price > budget}, "<", 0)
        model.row(
            {site: float(price / budget) for site, price in enumerate(instance.costs) if 0 < price <= budget}, "<", 1
        )
    study, sites = instance.study, range(len(instance.facilities))
    model.row(dict.fromkeys(study.existing, 1.0), "=", len(study.existing))
    if study.add_costs and instance.k:
        model.row(dict.fromkeys(sites, 1.0), "=", instance.k)
    rate = _INCUMBENT_COST / (cost - floor_of(instance))
    for site, price in enumerate((ONE,) * len(sites) if study.fewest else instance.costs or ()):
        if study.fewest or study.add_costs:
            model.costs[site] = float(min(price * rate, Q(2 * _INCUMBENT_COST)))
    if study.radius is not None:
        _add_coverage(model, instance, study.radius, rate)
    else:
        _add_trips(model, instance, rate, control)
    return model


def _add_coverage(model: Model, instance: Instance, radius: Q, rate: Q) -> None:
    limit = int(radius // instance.distances.unit)
    limit = limit if instance.longest_usable is None else min(limit, instance.longest_usable)
    for client, distances in enumerate(instance.distances.values):
        missed = model.variable(float(min(instance.demand(client) * rate, Q(2 * _INCUMBENT_COST))))
        model.row(dict.fromkeys([missed, *np.flatnonzero(distances <= limit).tolist()], 1.0), ">", 1)


def _add_trips(model: Model, instance: Instance, rate: Q, control: Control) -> None:
    """Assign the clients, and weigh their trips. `rate` turns the user's costs into the model's."""
    study, offset = instance.study, _offset(instance)
    clients = [client for client in range(len(instance.clients)) if instance.demand(client)]
    lightest, mean = min(map(instance.demand, clients)), instance.total_demand / len(clients)
    first = _weight_of(instance, mean) or ONE
    scale, least = first * instance.distances.unit * rate, _weight_of(instance, lightest)
    # A longer trip would cost more than the incumbent all by itself.
    reach = offset + int(_INCUMBENT_COST * first // (least * scale)) if least else math.inf
    usable = instance.longest_usable
    reach = min(reach, int(instance.distances.values.max()) if usable is None else usable)
    trips, spared = [], {}
    for client in clients:
        control.check()
        distances, demand = instance.distances.values[client], instance.demand(client)
        trip, shares = model.variable(), {}
        lengths = {trip: -1.0}
        for facility in np.flatnonzero(distances <= reach).tolist():
            shares[share := model.variable()] = 1.0
            model.row({share: 1.0, facility: -1.0}, "<", 0)
            if not study.fewest and (length := float(min((int(distances[facility]) - offset) * scale, _VAST))):
                lengths[share] = length
        model.row(lengths, "=", 0)
        if study.allowance:
            spared[out := model.variable(binary=True)] = float(demand / mean)
            shares[out] = instance.requirement(client)
        model.row(shares, "=", instance.requirement(client))
        trips.append((trip, demand))
    model.row(spared, "<", float(study.allowance / mean))
    _add_weights(model, instance, trips, first)


def _add_weights(model: Model, instance: Instance, trips: Sequence[tuple[int, Q]], first: Q) -> None:
    """The sum of the drops in weight times Top-l, where Top-l is the least l t + sum of demand times (cost - t)+.

    Only whole clients are left out here. What remains of the allowance goes unused, so the model may overstate a cost.
    """
    study, end = instance.study, ZERO
    if study.longest:
        longest = model.variable(float(study.longest / first))
        for trip, _ in trips:
            model.row({trip: 1.0, longest: -1.0}, "<", 0)
    for tier, after in zip(study.tiers, [*(each.weight for each in study.tiers[1:]), ZERO], strict=False):
        end, drop = end + tier.demand, (tier.weight - after) / first
        threshold = model.variable(float(drop * end)) if end < instance.total_demand - study.allowance else None
        for trip, demand in trips:
            if threshold is None:
                model.costs[trip] += float(drop * demand)
            else:
                model.row({trip: 1.0, threshold: -1.0, model.variable(float(drop * demand)): -1.0}, "<", 0)
