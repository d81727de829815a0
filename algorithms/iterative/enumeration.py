"""The paper's own search: every function f, every U and every sparse instance.

A guess is left out only if no solution at all could make it the right one, or if it was made before.
"""

import functools
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from algorithms.model.errors import InputError
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.iterative import Preselection, Reduction
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.reduction.candidates import Candidates
from algorithms.reduction.function import Scaled
from algorithms.reduction.grid import grid_for


@dataclass(frozen=True)
class Guess:
    reduction: Reduction
    sparse: Preselection | None
    """None for the matroid problem."""


class _Removal(NamedTuple):
    """The outcome of preselection. Sets of clients are bit masks here."""

    preselected: tuple[int, ...]
    centres: tuple[int, ...]
    removed: int
    weight: Q | None
    """It can come about only where rho U is below this. None if nothing is preselected."""


_Balls: TypeAlias = tuple[int, frozenset[int], tuple[int, ...], tuple[Q, ...]]
"""The clients in some balls, the facilities that those preselect, their centres, and the lightest one's weight."""


class _Batch(NamedTuple):
    """Guesses that differ only in U and m', so that they can be counted without being made."""

    reduction: Reduction
    removal: _Removal
    totals: list[range]
    """Positions on the grid."""
    with_zero: bool
    quotas: range


def guesses(instance: Instance, metric: Metric) -> Iterator[Guess]:
    functions = _functions(instance, metric)
    if instance.problem is Problem.MATROID:
        return (Guess(reduction, None) for reduction, _ in functions.each(distinct=True))
    return (guess for batch in _batches(instance, metric, functions) for guess in _unpack(instance, batch))


def count_guesses(instance: Instance, metric: Metric, limit: int) -> int:
    """Exact up to `limit`; above it, a lower bound."""
    functions = _functions(instance, metric)
    if (least := functions.least_count(limit)) > limit:
        return least
    if instance.problem is Problem.MATROID:
        sizes: Iterator[int] = (1 for _ in functions.each(distinct=True))
    else:
        sizes = (
            (batch.with_zero + sum(span.stop - span.start for span in batch.totals)) * len(batch.quotas)
            for batch in _batches(instance, metric, functions)
        )
    count = 0
    for size in sizes:
        if (count := count + size) > limit:
            break
    return count


def _functions(instance: Instance, metric: Metric) -> Candidates:
    if instance.start is not None:
        raise InputError("start: a start is a point of one LP, so it cannot be combined with enumerated guesses")
    return Candidates(instance, metric)


def _unpack(instance: Instance, batch: _Batch) -> Iterator[Guess]:
    grid, (preselected, centres, removed, _) = grid_for(instance.parameters.epsilon), batch.removal
    clients = tuple(client for client in range(len(instance.clients)) if not removed >> client & 1)
    for totals in ([ZERO] * batch.with_zero, *(map(grid.value, span) for span in batch.totals)):
        for total in totals:
            for quota in batch.quotas:
                yield Guess(batch.reduction, Preselection(total, preselected, centres, clients, quota))


def _batches(instance: Instance, metric: Metric, functions: Candidates) -> Iterator[_Batch]:
    grid, rho, served = grid_for(instance.parameters.epsilon), instance.parameters.rho, instance.served
    made: dict[object, list[range]] = {}
    for reduction, lowest in functions.each(distinct=False):
        # U is the sum of f, rounded up to the grid, over m costs of which the largest is a possible o_1.
        f = Scaled(reduction, ONE)
        least = f(lowest) + sum(map(f, functions.nearest[: served - 1]), ZERO)
        most = served * f(reduction.largest)
        if not most:
            yield _Batch(reduction, _Removal((), (), 0, None), [], True, range(served, served + 1))
            continue
        first, last = grid.ceiling(least or f(1)), grid.ceiling(most)
        for removal in _Preselections(instance, metric, reduction, rho * grid.value(first)).each():
            stop = last + 1 if removal.weight is None else min(last + 1, grid.ceiling(removal.weight / rho))
            earlier = made.setdefault((reduction.breaks, reduction.slopes, removal.preselected, removal.removed), [])
            totals = _without(range(first, stop), earlier)
            earlier += totals
            # A removed ball held at least one served client.
            gone = removal.removed.bit_count()
            quotas = range(max(0, served - gone), min(served - bool(gone), len(instance.clients) - gone) + 1)
            yield _Batch(reduction, removal, totals, not least and removal.weight is None, quotas)


def _without(span: range, others: list[range]) -> list[range]:
    parts = [span]
    for other in others:
        before = [range(part.start, min(part.stop, other.start)) for part in parts]
        parts = [part for part in before + [range(max(part.start, other.stop), part.stop) for part in parts] if part]
    return [part for part in parts if part]


class _Preselections:
    """What Theorem 13's procedure could do with one f, at any rho U from `threshold` up."""

    def __init__(self, instance: Instance, metric: Metric, reduction: Reduction, threshold: Q) -> None:
        self._instance, self._metric, self._largest, self._threshold = instance, metric, reduction.largest, threshold
        self._f, self._ball_f = Scaled(reduction, ONE), Scaled(reduction, 1 - instance.parameters.delta)
        # Each heavy star, and each heavy ball, holds more than rho U of a sum that is at most U.
        self._most = -int(-1 // instance.parameters.rho) - 1
        self._star = functools.cache(self._heaviest_star)

    def each(self) -> Iterator[_Removal]:
        yield _Removal((), (), 0, None)
        for chosen in self._feasible_sets():
            for removed, anchors, centres, weights in self._removed_balls(chosen):
                stars = [self._star(site) for site in chosen if site not in anchors]
                if len(stars) <= self._most and (weight := min((*stars, *weights))) > self._threshold:
                    yield _Removal(chosen, centres, removed, weight)

    def _feasible_sets(self) -> Iterator[tuple[int, ...]]:
        """The smaller ones first."""
        instance, sites = self._instance, len(self._instance.facilities)
        costs, budget = instance.costs or [ZERO] * sites, instance.budget or ZERO
        smaller: list[tuple[tuple[int, ...], Q]] = [((), ZERO)]
        for _ in range(min(2 * self._most, instance.k or sites)):
            before, smaller = smaller, []
            for chosen, spent in before:
                for site in range(chosen[-1] + 1 if chosen else 0, sites):
                    if spent + costs[site] <= budget:
                        smaller.append(((*chosen, site), spent + costs[site]))
                        yield smaller[-1][0]

    def _heaviest_star(self, facility: int) -> Q:
        distances = sorted(self._metric.service[:, facility].tolist())
        return sum(map(self._f, distances[: bisect_left(distances, self._largest + 1)][-self._instance.served :]), ZERO)

    def _balls_around(self, chosen: tuple[int, ...]) -> list[tuple[int, int, int, Q]]:
        """Where a ball could be heavy: its centre, its nearest chosen facility, its clients, a client's weight."""
        metric, delta = self._metric, self._instance.parameters.delta
        places, clients = metric.facilities + metric.clients, np.array(metric.clients)
        to_chosen = metric.table[np.ix_(places, [metric.facilities[site] for site in chosen])]
        balls, nearest = [], to_chosen.argmin(axis=1).tolist()
        for point, cost in enumerate(to_chosen.min(axis=1).tolist()):
            weight = self._ball_f(cost)
            # A served client in the ball costs at least 1 - delta times what the centre does.
            if self._instance.served * weight > self._threshold and (1 - delta) * cost <= self._largest:
                inside = np.packbits(metric.table[places[point], clients] <= int(delta * cost), bitorder="little")
                balls.append((point, chosen[nearest[point]], int.from_bytes(inside.tobytes(), "little"), weight))
        return balls

    def _removed_balls(self, chosen: tuple[int, ...]) -> Iterator[_Balls]:
        frontier: list[_Balls] = [(0, frozenset(), (), ())]
        yield frontier[0]
        balls, served = self._balls_around(chosen), self._instance.served
        heaviest: dict[tuple[int, frozenset[int]], Q] = {}
        while frontier and len(frontier[0][2]) < self._most:
            before, frontier = frontier, []
            for removed, anchors, centres, weights in before:
                for point, site, ball, each in balls:
                    grown, weight = (
                        (removed | ball, anchors | {site}),
                        min(served, (ball & ~removed).bit_count()) * each,
                    )
                    if (weight := min((weight, *weights))) > heaviest.get(grown, self._threshold):
                        heaviest[grown] = weight
                        frontier.append((*grown, tuple(sorted((*centres, point))), (weight,)))
                        yield frontier[-1]
