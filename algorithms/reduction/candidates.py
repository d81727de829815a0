"""Lemma 1's list of functions, one of which is faithful."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.iterative import Reduction
from algorithms.model.numbers import ZERO, Q, distinct
from algorithms.reduction.faithful import interval_end, raise_weights
from algorithms.reduction.grid import grid_for


class Candidates:
    """The slope can fall only at the end of an interval that holds a service cost, so at most m times."""

    def __init__(self, instance: Instance, metric: Metric) -> None:
        self._epsilon, self._served = instance.parameters.epsilon, instance.served
        self._grid = grid_for(self._epsilon)
        self.nearest: list[int] = sorted(metric.service.min(axis=1).tolist())
        """The least that each client can cost, in rising order."""
        self._distances = distinct(metric.service)
        self._first = int(np.searchsorted(self._distances, self.nearest[self._served - 1]))
        raised = raise_weights(instance.weights, self._epsilon)
        self._least, self._top, self._lower = raised[-1], ZERO, range(0)
        if raised[0]:
            self._lower = range(self._grid.ceiling(raised[-1]), self._grid.ceiling(raised[0]))
            self._top = self._grid.value(self._lower.stop)

    def each(self, *, distinct: bool) -> Iterator[tuple[Reduction, int]]:
        """Each function, and the least o_1 that it stands for; the largest is its own.

        Two values of o_1 may lay out the same breaks. With `distinct`, only the first is given.
        """
        yield Reduction(int(self._distances[-1]), self._least, (), (self._top,)), int(self._distances[self._first])
        seen = set()
        for largest in map(int, self._distances[self._first :][::-1] if self._lower else ()):
            ends = self._ends(largest)
            for count in range(1, min(self._served, len(ends), self._lower.stop - self._lower.start) + 1):
                for breaks in itertools.combinations(ends, count):
                    if not (distinct and breaks in seen):
                        seen.add(breaks)
                        for positions in itertools.combinations(self._lower, count):
                            slopes = (*map(self._grid.value, positions), self._top)
                            yield Reduction(largest, self._least, breaks, slopes), largest

    def least_count(self, enough: int) -> int:
        """A lower bound on the number of distinct functions: those of the largest o_1, counted until past `enough`."""
        slopes, total = self._lower.stop - self._lower.start, 1
        ends = len(self._ends(int(self._distances[-1]), enough)) if slopes else 0
        for count in range(1, min(self._served, ends, slopes) + 1):
            if total <= enough:
                total += math.comb(ends, count) * math.comb(slopes, count)
        return total

    def _ends(self, largest: int, enough: float = math.inf) -> list[Q]:
        """The upper ends of the intervals that hold a distance of at most `largest`."""
        lowest, position = self._epsilon * largest / self._served, 0
        ends: list[Q] = []
        while largest and len(ends) <= enough and (distance := int(self._distances[position])) <= largest:
            ends.append(interval_end(distance, lowest, self._grid))
            if ends[-1] >= largest:
                break
            position = int(np.searchsorted(self._distances, int(ends[-1]), side="right"))
        return ends
