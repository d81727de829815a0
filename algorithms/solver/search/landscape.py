"""An instance in floats, for proposing moves. Nothing computed here is reported."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algorithms.model.instance import Instance

Floats: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

BLOCK = 1 << 18
"""Entries handled at a time, so that temporaries stay in the cache."""

_DOUBLE_ENTRIES = 1 << 22
_MOST_HINGES = 4
_TIE_BREAK = 1e-7


@dataclass(frozen=True)
class Surrogate:
    """A function of one client's cost, whose sum over clients follows the ordered cost near the current solution."""

    hinges: tuple[tuple[float, float], ...]
    """A threshold, and the slope gained past it."""
    cap: float | None
    """Past this a client is an outlier, and costs no more."""

    def __call__(self, costs: Floats) -> Floats:
        if self.cap is not None:
            costs = np.minimum(costs, self.cap)
        total = None
        for threshold, slope in self.hinges:
            term = np.maximum(costs - threshold, 0) if threshold else costs
            term = term if slope == 1 else term * slope
            total = term if total is None else total + term
        return costs if total is None else total


class Landscape:
    def __init__(self, instance: Instance) -> None:
        self.clients, self.facilities = instance.distances.values.shape
        self.nothing = self.facilities
        """A facility far from everyone and always open. Swapping it out is adding; swapping it in is dropping."""
        self.table, self.faithful = _float_table(instance)
        """A row per facility, then one for `nothing`; and whether floats hold every distance exactly."""
        self.requirements = np.array(instance.requirements or [1] * self.clients)
        self.layers = int(self.requirements.max())
        self.served = instance.served
        largest = instance.weights[0] if instance.weights and instance.weights[0] else 1
        weights = np.array([float(weight / largest) for weight in instance.weights])
        self.additive = not instance.outliers and bool((weights == 1).all())
        drops = weights - np.append(weights[1:], 0)
        self._steps = _coarse_steps(drops)
        if len(set(instance.weights)) > 1:
            # Most swaps leave the few largest costs alone. On such a plateau, prefer lowering the next ones.
            weights = weights + _TIE_BREAK * 0.9 ** np.arange(len(weights))
        self._rising = weights[::-1].copy()
        self._neighbours: tuple[Indices, Floats] | None = None

    def value(self, costs: Floats) -> Floats:
        """The ordered cost of each row of client costs."""
        if self.additive:
            return np.asarray(costs.sum(axis=-1))
        return np.asarray(np.sort(costs, axis=-1)[..., : self.served] @ self._rising)

    def surrogate(self, costs: Floats, random: np.random.Generator, blur: float) -> Surrogate:
        """Top-l is l*t + the sum of (c - t)+ at the right t. With `blur`, thresholds stray from their positions."""
        if self.additive:
            return Surrogate((), None)
        falling = np.sort(costs)[::-1]
        outliers = self.clients - self.served
        hinges = []
        for count, slope in self._steps:
            position = outliers + count + int(blur * random.uniform(-0.3, 1) * (4 + 0.3 * count))
            past_all = count == self.served or position >= self.clients
            hinges.append((0.0 if past_all else float(falling[max(position, outliers + 1)]) * (1 - 1e-4), slope))
        if not outliers:
            return Surrogate(tuple(hinges), None)
        return Surrogate(tuple(hinges), float(falling[int((outliers - 1) * (1 - 0.4 * blur * random.random()))]))

    def neighbours(self, depth: int) -> tuple[Indices, Floats]:
        """At least `depth` nearest facilities of each client, nearest first, and their distances."""
        depth = min(depth, self.facilities)
        if self._neighbours is None or self._neighbours[0].shape[1] < depth:
            depth = min(depth + depth // 2, self.facilities)
            order = np.empty((self.clients, depth), np.intp)
            distances = np.empty((self.clients, depth), self.table.dtype)
            step = max(16, BLOCK // self.facilities)
            for start in range(0, self.clients, step):
                block = np.ascontiguousarray(self.table[:-1, start : start + step].T)
                near = np.argpartition(block, depth - 1, axis=1)[:, :depth]
                lengths = np.take_along_axis(block, near, axis=1)
                ranks = np.argsort(lengths, axis=1)
                order[start : start + step] = np.take_along_axis(near, ranks, axis=1)
                distances[start : start + step] = np.take_along_axis(lengths, ranks, axis=1)
            self._neighbours = order, distances
        return self._neighbours

    @cached_property
    def everyone(self) -> Indices:
        return np.arange(self.clients)


def _coarse_steps(drops: Floats) -> list[tuple[int, float]]:
    """The weights as a few Top-l terms, each a count and a slope. Many small steps are pooled by their share."""
    counts = np.flatnonzero(drops > 0) + 1
    slopes = drops[counts - 1]
    if len(counts) <= _MOST_HINGES:
        return list(zip(counts.tolist(), slopes.tolist(), strict=True))
    pools = ((np.cumsum(slopes) - slopes / 2) * _MOST_HINGES).astype(int)
    return [
        (round(np.average(counts[pools == pool], weights=slopes[pools == pool])), float(slopes[pools == pool].sum()))
        for pool in sorted(set(pools.tolist()))
    ]


def _float_table(instance: Instance) -> tuple[Floats, bool]:
    values = instance.distances.values
    clients, facilities = values.shape
    # If all clients pay for equally many distances, a constant taken off each changes no comparison, and floats then
    # see the digits that differ.
    least = int(values.min()) if len(set(instance.requirements or ())) < 2 else 0
    spread = int(values.max()) - least
    single = spread < 1 << 22 or values.size > _DOUBLE_ENTRIES
    shift = max(0, spread.bit_length() - 90)
    table = np.empty((facilities + 1, clients), np.float32 if single else np.float64)
    for start in range(0, clients, 256):
        block = values[start : start + 256] - least
        table[:-1, start : start + 256] = (block >> shift if shift else block).astype(table.dtype).T
    table[-1] = float(2 * (spread >> shift) + 1)
    return table, spread < 1 << (22 if single else 36)
