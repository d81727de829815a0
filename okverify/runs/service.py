"""What an answer means for the clients: their trips, the sites' loads, and who is left out.

`check` works all of this out again and compares it with a certificate's result, so no definition here may change.
"""

import bisect
import itertools
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q, text
from algorithms.model.records import Answer
from checkers.lengths import lengths_of
from checkers.plans import outcome


@dataclass(frozen=True)
class Travel:
    """The distance to the nearest site, over the served demand."""

    mean: Fraction
    median: Fraction
    """The shortest trip that half of the demand stays within."""
    p90: Fraction
    max: Fraction

    def to_json(self) -> dict[str, str]:
        return {name: text(Q(value)) for name, value in vars(self).items()}


@dataclass(frozen=True)
class Plan:
    """The user's own sites, priced under the same objective."""

    open: tuple[str, ...]
    cost: Fraction | None
    reason: str | None = None
    """Why it has no cost."""

    def to_json(self) -> dict[str, Any]:
        if self.cost is None:
            return {"open": list(self.open), "cost": None, "reason": self.reason}
        return {"open": list(self.open), "cost": text(Q(self.cost))}


def priced_plan(instance: Instance) -> Plan | None:
    if instance.plan is None:
        return None
    found, ids = outcome(instance, instance.plan), tuple(instance.facilities[site] for site in instance.plan)
    if found.cost is not None:
        return Plan(ids, fraction(found.cost))
    first, others = instance.clients[found.stranded[0]], len(found.stranded) - 1
    return Plan(ids, None, f'it leaves "{first}"{f" and {others:,} more" if others else ""} unreached')


@dataclass(frozen=True)
class Service:
    """It asks only for the distances of the pairs in use, since a large instance has no table of them all."""

    instance: Instance
    answer: Answer

    @cached_property
    def lengths(self) -> list[list[int]]:
        """By client, to each of its sites, in the unit of the distances."""
        assignments = self.answer.assignments
        pairs = np.array([(client, site) for client, sites in enumerate(assignments) for site in sites], np.intp)
        found = iter(lengths_of(self.instance).between(*pairs.reshape(-1, 2).T).tolist())
        return [list(itertools.islice(found, len(sites))) for sites in assignments]

    @cached_property
    def unserved(self) -> dict[int, Q]:
        if self.instance.general:
            return dict(sorted(self.answer.unserved.items()))
        return {client: ONE for client, sites in enumerate(self.answer.assignments) if not sites}

    @cached_property
    def served(self) -> dict[int, Q]:
        """The positive amounts, by client."""
        assigned = (client for client, sites in enumerate(self.answer.assignments) if sites)
        amounts = ((client, self.instance.demand(client) - self.unserved.get(client, ZERO)) for client in assigned)
        return {client: amount for client, amount in amounts if amount > 0}

    @cached_property
    def loads(self) -> dict[int, Q]:
        loads = defaultdict(Q, dict.fromkeys(self.answer.open, ZERO))
        for client, amount in self.served.items():
            loads[self.answer.assignments[client][0]] += amount
        return dict(loads)

    @cached_property
    def trips(self) -> list[tuple[int, Q]]:
        """Each length of a trip to the nearest site, rising, with the demand that makes it."""
        amounts = defaultdict[int, Q](Q)
        for client, amount in self.served.items():
            amounts[self.lengths[client][0]] += amount
        return sorted(amounts.items())

    @cached_property
    def travel(self) -> Travel | None:
        if not self.trips:
            return None
        within = list(itertools.accumulate(amount for _, amount in self.trips))
        mean = sum((length * amount for length, amount in self.trips), ZERO) / within[-1]
        ranked = (self.trips[bisect.bisect_left(within, share * within[-1])][0] for share in (Q(1, 2), Q(9, 10), ONE))
        return Travel(*(fraction(length * self.instance.distances.unit) for length in (mean, *map(Q, ranked))))

    @cached_property
    def uncovered(self) -> list[int]:
        """Under a radius, the clients with demand that have no site within it."""
        return [client for client in range(len(self.lengths)) if self._beyond(client) and self.instance.demand(client)]

    def _beyond(self, client: int) -> bool:
        radius, lengths = self.instance.study.radius, self.lengths[client]
        return radius is not None and (not lengths or lengths[0] * self.instance.distances.unit > radius)

    @cached_property
    def reached(self) -> Q:
        """The demand that is covered under a radius, and otherwise that which is served."""
        lost = (
            self.unserved.values() if self.instance.study.radius is None else map(self.instance.demand, self.uncovered)
        )
        return self.instance.total_demand - sum(lost, ZERO)

    def status(self, client: int, site: int | None = None) -> str:
        """A word or two for a client, or for its connection to one of its sites."""
        sites = self.answer.assignments[client]
        if not sites:
            return "outlier" if client in self.unserved and self.instance.study.radius is None else "unreached"
        if any(self.is_filled(client, each) for each in (sites if site is None else [site])):
            return "no such pair"
        return "not covered" if self._beyond(client) else "partly served" if client in self.unserved else "served"

    def is_filled(self, client: int, site: int) -> bool:
        """Whether the input lacks this pair, and `--missing` gave it a distance."""
        return self.instance.filled is not None and bool(self.instance.filled[client, site])

    @cached_property
    def on_filled_pairs(self) -> list[int]:
        """The clients with demand that are assigned by such a pair."""
        assignments = self.answer.assignments
        return [client for client in self.served if any(self.is_filled(client, site) for site in assignments[client])]


def fraction(value: Q) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))
