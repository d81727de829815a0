"""Dangerous clients, their filtering, and Algorithm 3's laminar family."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from algorithms.model.fault_tolerant import Filtering, LaminarFamily, UnitVolumes
from algorithms.model.geometry import Metric
from algorithms.model.numbers import Q, over_one_denominator

DANGER = 45
CONFLICT = 6
BALL_DIVISOR = 15


class Spread(NamedTuple):
    """How far a client's volume lies from it."""

    averages: tuple[Q, ...]
    """dav^p, for each of its r units."""
    radius: int
    """dmax, that of the last unit."""

    @property
    def requirement(self) -> int:
        return len(self.averages)


def spreads(metric: Metric, split: UnitVolumes) -> list[Spread]:
    found = []
    volumes, one = over_one_denominator([copy.volume for copy in split.copies])
    for row, units in zip(metric.service[:, [copy.facility for copy in split.copies]], split.units, strict=True):
        lengths = row.tolist()
        averages = (Q(sum(volumes[copy] * lengths[copy] for copy in unit), one) for unit in units)
        found.append(Spread(tuple(averages), max(lengths[copy] for copy in units[-1])))
    return found


def dangerous_clients(spreads: Sequence[Spread]) -> list[int]:
    return [client for client, spread in enumerate(spreads) if spread.radius > DANGER * spread.averages[-1]]


def filter_order(spreads: Sequence[Spread], dangerous: Sequence[int]) -> list[int]:
    """By the last unit's average, smallest first, as case III of Lemma 8 needs. The paper prints another order."""
    return sorted(dangerous, key=lambda client: spreads[client].averages[-1])


def filter_clients(metric: Metric, spreads: Sequence[Spread], order: Sequence[int]) -> Filtering:
    def conflict(first: int, second: int) -> bool:
        apart = int(metric.table[metric.clients[first], metric.clients[second]])
        one, other = spreads[first], spreads[second]
        return one.requirement == other.requirement and apart <= CONFLICT * max(one.averages[-1], other.averages[-1])

    kept: list[int] = []
    leaders = {}
    for client in order:
        leaders[client] = next((leader for leader in kept if conflict(client, leader)), client)
        if leaders[client] == client:
            kept.append(client)
    return Filtering(dict(sorted(leaders.items())))


def client_ball(metric: Metric, y: Sequence[Q], client: int, radius: int) -> frozenset[int]:
    """B_j, among the facilities that have volume."""
    lengths = metric.service[client].tolist()
    return frozenset(site for site, length in enumerate(lengths) if y[site] and length * BALL_DIVISOR <= radius)


def laminar_family(balls: Mapping[int, frozenset[int]], requirements: Mapping[int, int]) -> LaminarFamily:
    """Each ball takes in the sets of smaller requirement that it meets.

    On the balls of filtered clients this adds nothing: docs/fault-tolerant.md has the proof.
    """
    sets: dict[int, frozenset[int]] = {}
    for client in sorted(balls, key=requirements.__getitem__):
        met = (
            each for other, each in sets.items() if requirements[other] < requirements[client] and each & balls[client]
        )
        sets[client] = balls[client].union(*met)
    return LaminarFamily({client: tuple(sorted(sets[client])) for client in sorted(sets)})
