"""Dangerous clients, their filtering, and Lemma 26."""

import itertools
from collections.abc import Iterator

from algorithms.model.fault_tolerant import Filtering, LaminarFamily, ThresholdPoint
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from checkers.constants import BALL_DIVISOR, CONFLICT, DANGER, LAMINAR_DIVISOR
from checkers.fault_tolerant.bundles import Units
from checkers.findings import Finding, Reached, at_most, below, equal, require
from checkers.registry import FAULT_TOLERANT, checks, claim


def apart(metric: Metric, first: int, second: int) -> int:
    """The distance between two clients."""
    return int(metric.table[metric.clients[first], metric.clients[second]])


def _kept(filtering: Filtering) -> list[int]:
    return sorted(client for client, leader in filtering.leaders.items() if client == leader)


@claim(
    "lemma-8.dangerous",
    "The dangerous clients are those whose last unit reaches more than 45 times as far as its average.",
    on=Filtering,
    problems=FAULT_TOLERANT,
)
def dangerous_clients_are_listed(units: Units, filtering: Filtering) -> Iterator[Finding]:
    for client in range(len(units.of)):
        last = units.last(client)
        if client in filtering.leaders:
            yield require(last.radius > DANGER * last.average, "a dangerous client", client=client)
        else:
            yield at_most(last.radius, DANGER * last.average, client=client)


@claim(
    "lemma-8.filter",
    "A dangerous client outside D' conflicts with one in D' whose last unit's average is no larger.",
    on=Filtering,
    problems=FAULT_TOLERANT,
)
def marked_clients_have_leaders(
    instance: Instance, metric: Metric, units: Units, filtering: Filtering
) -> Iterator[Finding]:
    for client, leader in filtering.leaders.items():
        if client != leader:
            yield Reached("filter.conflict")
            pair = client, leader
            own, leading = units.last(client).average, units.last(leader).average
            yield require(filtering.leaders.get(leader) == leader, "a leader in D'", clients=pair)
            yield equal(
                instance.requirement(leader), instance.requirement(client), clients=pair, quantity="requirement"
            )
            yield at_most(apart(metric, *pair), CONFLICT * max(own, leading), clients=pair, quantity="distance")
            yield at_most(leading, own, clients=pair, quantity="average of the last unit")


@claim("lemma-26.apart", "No two clients of D' are in conflict.", on=Filtering, problems=FAULT_TOLERANT)
def kept_clients_are_apart(instance: Instance, metric: Metric, units: Units, filtering: Filtering) -> Iterator[Finding]:
    for first, second in itertools.combinations(_kept(filtering), 2):
        if instance.requirement(first) == instance.requirement(second):
            average = max(units.last(first).average, units.last(second).average)
            yield below(CONFLICT * average, apart(metric, first, second), clients=(first, second))


@claim(
    "lemma-26.radius",
    "The set of a client in D' lies within a tenth of the radius of its last unit.",
    on=LaminarFamily,
    problems=FAULT_TOLERANT,
)
def sets_are_small(metric: Metric, units: Units, family: LaminarFamily) -> Iterator[Finding]:
    for client, facilities in family.sets.items():
        farthest = max(metric.service[client, list(facilities)].tolist(), default=0)
        yield at_most(farthest, Q(units.last(client).radius, LAMINAR_DIVISOR), client=client)


@claim(
    "lemma-26.laminar",
    "Each client of D' has a set, and any two of these are disjoint or nested.",
    on=LaminarFamily,
    problems=FAULT_TOLERANT,
)
def sets_are_laminar(family: LaminarFamily) -> Iterator[Finding]:
    sets = {client: frozenset(facilities) for client, facilities in family.sets.items()}
    for (first, one), (second, other) in itertools.combinations(sets.items(), 2):
        nested = one <= other or other <= one
        yield require(nested or not one & other, "disjoint or nested sets", clients=(first, second))
        if nested:
            yield Reached("laminar.nested")


@checks("lemma-26.laminar", on=LaminarFamily, problems=FAULT_TOLERANT)
def sets_belong_to_kept_clients(filtering: Filtering, family: LaminarFamily) -> Iterator[Finding]:
    kept = set(_kept(filtering))
    for client in sorted(kept | set(family.sets)):
        listed = client in kept and client in family.sets
        yield require(listed, "a set for just the clients of D'", times=0, client=client)


@claim(
    "lemma-26.volume",
    "The set of a client in D' has a volume between r - 1 and r.",
    on=LaminarFamily,
    problems=FAULT_TOLERANT,
)
def sets_lack_less_than_a_unit(instance: Instance, point: ThresholdPoint, family: LaminarFamily) -> Iterator[Finding]:
    for client, facilities in family.sets.items():
        volume = sum((point.y[facility] for facility in facilities), ZERO)
        yield below(instance.requirement(client) - 1, volume, client=client)
        yield below(volume, instance.requirement(client), client=client)


@claim(
    "lemma-26.idle",
    "Algorithm 3's unions add nothing: each set is the ball of a fifteenth of the radius.",
    on=LaminarFamily,
    problems=FAULT_TOLERANT,
)
def sets_are_the_balls(metric: Metric, point: ThresholdPoint, units: Units, family: LaminarFamily) -> Iterator[Finding]:
    for client, facilities in family.sets.items():
        radius, lengths = Q(units.last(client).radius, BALL_DIVISOR), metric.service[client].tolist()
        ball = tuple(facility for facility, length in enumerate(lengths) if length <= radius and point.y[facility])
        yield require(facilities == ball, "the ball", client=client, facilities=facilities, ball_facilities=ball)
