"""The paper's own search: every function f, every U and every sparse instance.

A guess is left out only if no solution at all could make it the right one, or if it was made before.
"""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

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


def guesses(instance: Instance, metric: Metric) -> Iterator[Guess]:
    _refuse_start(instance)
    functions = Candidates(instance, metric)
    if instance.problem is Problem.MATROID:
        return (Guess(reduction, None) for reduction, _ in functions.each(distinct=True))
    return _sparse_guesses(instance, metric, functions)


def count_guesses(instance: Instance, metric: Metric, limit: int) -> int:
    """Exact up to `limit`; above it, a lower bound."""
    _refuse_start(instance)
    least = Candidates(instance, metric).least_count(limit)
    if least > limit:
        return least
    return sum(1 for _ in itertools.islice(guesses(instance, metric), limit + 1))


def _refuse_start(instance: Instance) -> None:
    if instance.start is not None:
        raise InputError("start: a start is a point of one LP, so it cannot be combined with enumerated guesses")


def _sparse_guesses(instance: Instance, metric: Metric, functions: Candidates) -> Iterator[Guess]:
    seen = set()
    for reduction, lowest in functions.each(distinct=False):
        search = _SparseInstances(instance, metric, reduction)
        for total in _totals(instance, Scaled(reduction, ONE), lowest, reduction.largest, functions.nearest):
            for sparse in search.each(total):
                key = reduction.breaks, reduction.slopes, total, sparse.preselected, sparse.clients, sparse.quota
                if key not in seen:
                    seen.add(key)
                    yield Guess(reduction, sparse)


def _totals(instance: Instance, f: Scaled, lowest: int, highest: int, nearest: list[int]) -> Iterator[Q]:
    """Each U that is the sum of f, rounded up to the grid, for costs whose largest lies between the two."""
    least = f(lowest) + sum(map(f, nearest[: instance.served - 1]), ZERO)
    if not least:
        yield ZERO
    if most := instance.served * f(highest):
        grid = grid_for(instance.parameters.epsilon)
        yield from map(grid.value, range(grid.ceiling(least or f(1)), grid.ceiling(most) + 1))


class _SparseInstances:
    """Sets of clients are bit masks here."""

    def __init__(self, instance: Instance, metric: Metric, reduction: Reduction) -> None:
        self._instance, self._metric, self._largest = instance, metric, reduction.largest
        self._f, self._ball_f = Scaled(reduction, ONE), Scaled(reduction, 1 - instance.parameters.delta)
        # Each heavy star, and each heavy ball, holds more than rho U of a sum that is at most U.
        self._most = -int(-1 // instance.parameters.rho) - 1
        self._star = functools.cache(self._heaviest_star)
        self._balls = functools.cache(self._balls_around)

    def each(self, total: Q) -> Iterator[Preselection]:
        instance, sites = self._instance, range(len(self._instance.facilities))
        threshold, count, served = instance.parameters.rho * total, len(instance.clients), instance.served
        for size in range(min(2 * self._most if total else 0, instance.k or len(sites)) + 1):
            for chosen in itertools.combinations(sites, size):
                if instance.costs and sum((instance.costs[site] for site in chosen), ZERO) > (instance.budget or 0):
                    continue
                light = {site for site in chosen if self._star(site) <= threshold}
                for removed, anchors, centres in self._removals(chosen, threshold):
                    if light <= anchors and size - len(anchors) <= self._most:
                        clients = tuple(client for client in range(count) if not removed >> client & 1)
                        # Each ball held a served client.
                        quotas = range(
                            max(0, served - removed.bit_count()), min(served - len(centres), len(clients)) + 1
                        )
                        yield from (Preselection(total, chosen, centres, clients, quota) for quota in quotas)

    def _heaviest_star(self, facility: int) -> Q:
        distances = np.sort(self._metric.service[:, facility])
        return sum(map(self._f, distances[distances <= self._largest][-self._instance.served :].tolist()), ZERO)

    def _balls_around(self, chosen: tuple[int, ...]) -> list[tuple[int, int, int, Q]]:
        """For each point: itself, its nearest chosen facility, its ball, and the weight of a client in it."""
        metric, delta = self._metric, self._instance.parameters.delta
        places, clients = metric.facilities + metric.clients, list(metric.clients)
        to_chosen = metric.table[np.ix_(places, [metric.facilities[site] for site in chosen])]
        balls = []
        for point, (cost, nearest) in enumerate(
            zip(to_chosen.min(axis=1).tolist(), to_chosen.argmin(axis=1), strict=True)
        ):
            # A served client in the ball costs at least (1 - delta) times what the centre does.
            if 0 < (1 - delta) * cost <= self._largest:
                inside = np.packbits(metric.table[places[point], clients] <= int(delta * cost), bitorder="little")
                balls.append((point, chosen[nearest], int.from_bytes(inside.tobytes(), "little"), self._ball_f(cost)))
        return balls

    def _removals(self, chosen: tuple[int, ...], threshold: Q) -> Iterator[tuple[int, frozenset[int], tuple[int, ...]]]:
        """What heavy balls could remove, the facilities that they would preselect, and their centres."""
        frontier: list[tuple[int, frozenset[int], tuple[int, ...]]] = [(0, frozenset(), ())]
        yield frontier[0]
        seen, served = set(), self._instance.served
        for _ in range(self._most if chosen else 0):
            before, frontier = frontier, []
            for (removed, anchors, centres), (point, site, ball, weight) in itertools.product(
                before, self._balls(chosen)
            ):
                grown = removed | ball, anchors | {site}
                if grown not in seen and min(served, (ball & ~removed).bit_count()) * weight > threshold:
                    seen.add(grown)
                    frontier.append((*grown, tuple(sorted((*centres, point)))))
                    yield frontier[-1]
