"""The paper's own search: every threshold, or every non-increasing sequence of them.

A guess is left out only if it is right for no solution at all: each guessed length is a distance of the instance,
and lies between what opening every facility gives and what each client's worst choice of k gives.
"""

import bisect
import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from algorithms.fault_tolerant import thresholds
from algorithms.model.fault_tolerant import ThresholdSequence, TopThreshold
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q

Guess: TypeAlias = TopThreshold | ThresholdSequence


class _Space:
    def __init__(self, instance: Instance, metric: Metric) -> None:
        self.instance = instance
        rows = np.sort(metric.service, axis=1)
        closed = len(instance.facilities) - (instance.k or 0)
        reachable = [row[: closed + instance.requirement(client)] for client, row in enumerate(rows)]
        self.distances: list[int] = np.unique(np.concatenate(reachable)).tolist()
        self.shortest = thresholds.connections(instance, metric, range(len(instance.facilities)))
        self.longest = sorted((length for row in reachable for length in row[closed:].tolist()), reverse=True)
        self.top = thresholds.top_count(instance.weights)
        self.positions = list(thresholds.steps(thresholds.sparse_weights(instance.weights, instance.parameters.delta)))

    def lengths(self, position: int) -> Sequence[int]:
        """What the connection at this position can be."""
        first = bisect.bisect_left(self.distances, self.shortest[position - 1])
        return self.distances[first : bisect.bisect_right(self.distances, self.longest[position - 1])]

    def choices(self, longest: int) -> list[list[Q]]:
        """The values of T' that each position can take, ascending, given xi_1."""
        return [self._rounded(longest, position) if position > 1 else [Q(longest)] for position in self.positions]

    def _rounded(self, longest: int, position: int) -> list[Q]:
        index = bisect.bisect_left(self.distances, self.shortest[position - 1])
        end = bisect.bisect_right(self.distances, min(longest, self.longest[position - 1]))
        values = []
        while index < end:
            values.append(thresholds.on_grid(self.instance, longest, self.distances[index]))
            if values[-1]:
                index = bisect.bisect_right(self.distances, values[-1])
            else:
                index = bisect.bisect_left(self.distances, thresholds.slack(self.instance, longest), index + 1)
        return values

    def beginnings(self) -> Sequence[int]:
        """The values of xi_1. With all weights 0 they lead to one and the same LP."""
        return self.lengths(1) if self.positions else self.lengths(1)[:1]


def guesses(instance: Instance, metric: Metric) -> Iterator[Guess]:
    space = _Space(instance, metric)
    if space.top:
        yield from map(TopThreshold, space.lengths(space.top))
        return
    for longest in space.beginnings():
        slack = thresholds.slack(instance, longest)
        for sequence in _non_increasing(space.choices(longest)):
            yield ThresholdSequence(longest, tuple(value + slack for value in sequence))


def count_guesses(instance: Instance, metric: Metric, limit: int) -> int:
    """The number of guesses if that is at most `limit`; else a lower bound on it that exceeds the limit."""
    space = _Space(instance, metric)
    if space.top:
        return len(space.lengths(space.top))
    # Each xi_1 has a sequence, and the largest have the most.
    total = len(space.beginnings())
    if space.positions == [1]:
        return total
    for longest in reversed(space.beginnings()):
        if total > limit:
            break
        total += _count_non_increasing(space.choices(longest)) - 1
    return total


def _non_increasing(choices: Sequence[Sequence[Q]]) -> Iterator[tuple[Q, ...]]:
    """Count like an odometer. The smallest choices never increase, so every prefix can be completed by them."""
    chosen = [0] * len(choices)
    while True:
        values = tuple(options[index] for options, index in zip(choices, chosen, strict=True))
        yield values
        for place in reversed(range(len(choices))):
            chosen[place] += 1
            options = choices[place]
            if chosen[place] < len(options) and (place == 0 or options[chosen[place]] <= values[place - 1]):
                break
            chosen[place] = 0
        else:
            return


def _count_non_increasing(choices: Sequence[Sequence[Q]]) -> int:
    later: Sequence[Q] = []
    totals = [1]
    for options in reversed(choices):
        ways = [totals[bisect.bisect_right(later, value)] for value in options]
        later, totals = options, [0, *itertools.accumulate(ways)]
    return totals[-1]
