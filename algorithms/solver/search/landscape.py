"""An instance in floats, for proposing moves. Nothing computed here is reported."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algorithms.model.instance import Instance
from algorithms.solver.terms import Terms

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

    landscape: "Landscape"
    hinges: tuple[tuple[float, float], ...] = ()
    """A threshold, and the slope gained past it."""
    cap: float | None = None
    """Past this a client is an outlier, and costs no more."""
    penalty: float = 0
    """For being unreached."""

    def __call__(self, costs: Floats, clients: Indices | slice = slice(None)) -> Floats:
        landscape, total = self.landscape, None
        capped = costs if self.cap is None else np.minimum(costs, self.cap)
        for threshold, slope in self.hinges:
            term = np.maximum(capped - threshold, 0) if threshold else capped
            term = term if slope == 1 else term * slope
            total = term if total is None else total + term
        total = capped if total is None else total
        if landscape.uneven:
            total = total * landscape.sizes[clients]
        if self.penalty:
            total = total + (costs > landscape.beyond) * (self.penalty * landscape.urgencies[clients])
        return total


class Landscape:
    """It has only the clients with demand."""

    def __init__(self, instance: Instance) -> None:
        terms = Terms(instance)
        self.clients, self.facilities = terms.clients, terms.facilities
        self.nothing = self.facilities
        """A facility far from everyone and always open. Swapping it out is adding; swapping it in is dropping."""
        self.requirements, self.layers = terms.needs, terms.most_needed
        self.table, length, self.faithful, self.strict = _float_table(terms)
        """A row per facility, then one for `nothing`."""
        self.beyond = 0.75 * float(self.table[-1, 0])
        """If the landscape is `strict`, a client that costs more is unreached."""
        self.demands, self.outliers = terms.demands.astype(float), float(terms.outliers)
        self._mean, self.uneven = float(terms.mean), terms.lightest < terms.heaviest
        self.sizes = np.maximum(self.demands / self._mean, 1e-20).astype(self.table.dtype)
        self.urgencies = self.sizes if terms.outliers else np.ones_like(self.sizes)
        """How much it matters that each client is reached."""
        self.opening = np.zeros(self.facilities + 1)
        if terms.opening is not None:
            unit = terms.first * terms.phi.unit * terms.level_cost * length
            self.opening[:-1] = [float(min(each / unit, 10**200)) for each in terms.opening]

        phi = terms.phi
        self.additive = len(phi.slopes) == 1
        self._level = bool(phi.slopes[-1] and phi.piece(terms.outliers) == len(phi.slopes) - 1)
        self._breaks = np.array([*phi.breaks, terms.total], float)
        self._values = np.array([value / terms.first for value in phi.values])
        self._steps = _coarse_steps(terms)
        # Most swaps leave the few largest costs alone. On such a plateau, prefer lowering the next ones.
        self._tie_breaks = (0 if self._level or self.additive else _TIE_BREAK) * 0.9 ** np.arange(self.clients)
        self._rising = self._weights(self.demands.cumsum())[::-1].copy()
        self._penalty = 2 * self.beyond * self._values[-1] + self.opening.sum() + 1
        self._neighbours: tuple[Indices, Floats] | None = None

    def _weights(self, ends: Floats) -> Floats:
        """Those of clients whose demands, dearest first, end here."""
        served = ends > self.outliers
        weights = np.diff(np.interp(ends, self._breaks, self._values), axis=-1, prepend=0)
        return np.asarray(weights + served * self._tie_breaks[served.cumsum(axis=-1) - 1])

    def value(self, costs: Floats) -> Floats:
        """The ordered cost of each row of client costs, and a penalty if it leaves too many unreached."""
        if self.additive:
            value = costs @ self._rising[::-1] if self.uneven or not self._level else costs.sum(axis=-1)
        elif self.uneven:
            order = np.argsort(-costs, axis=-1)
            weights = self._weights(self.demands[order].cumsum(axis=-1))
            value = (np.take_along_axis(costs, order, axis=-1) * weights).sum(axis=-1)
        else:
            value = np.sort(costs, axis=-1) @ self._rising
        return np.asarray(value + self._penalty * self._shortfall(costs) if self.strict else value)

    def _shortfall(self, costs: Floats) -> Floats:
        if not self.outliers:
            return np.asarray((costs > self.beyond).sum(axis=-1))
        excess = (costs > self.beyond) @ self.demands - self.outliers
        return np.where(excess > 0, 1 + excess / self._mean, 0)

    def radius(self, costs: Floats) -> float:
        """The longest trip of any served demand."""
        order = np.argsort(-costs)
        return float(costs[order[self._position(self.demands[order].cumsum(), self.outliers)]])

    def _position(self, ends: Floats, amount: float) -> int:
        return min(int(ends.searchsorted(amount, side="right")), self.clients - 1)

    def surrogate(self, costs: Floats, random: np.random.Generator, blur: float) -> Surrogate:
        """Top-l is l*t + the sum of (c - t)+ at the right t. With `blur`, thresholds stray from their positions."""
        penalty = min(self._penalty, 1e30) if self.strict and (not self.outliers or self._shortfall(costs)) else 0
        if self.additive:
            return Surrogate(self, penalty=penalty)
        order = np.argsort(-costs)
        falling, ends = costs[order], self.demands[order].cumsum()
        first, hinges = self._position(ends, self.outliers), []
        for end, slope in self._steps:
            stray = int(blur * random.uniform(-0.3, 1) * (4 + 0.3 * (end - self.outliers) / self._mean))
            position = max(int(ends.searchsorted(end, side="right")) + stray, first + 1)
            past_all = end >= self._breaks[-1] or position >= self.clients
            hinges.append((0.0 if past_all else float(falling[position]) * (1 - 1e-4), slope))
        if not self.outliers:
            return Surrogate(self, tuple(hinges), None, penalty)
        last = min(int(ends.searchsorted(self.outliers)), self.clients - 1)
        return Surrogate(self, tuple(hinges), float(falling[int(last * (1 - 0.4 * blur * random.random()))]), penalty)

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


def _coarse_steps(terms: Terms) -> list[tuple[float, float]]:
    """The weights as a few Top-l terms, each an end and a slope. Many small steps are pooled by their share."""
    phi = terms.phi
    drops = [
        (end, (before - after) * min(end - terms.outliers, terms.mean) / terms.first)
        for end, before, after in zip([*phi.breaks[1:], terms.total], phi.slopes, [*phi.slopes[1:], 0], strict=True)
        if before > after
    ]
    if len(drops) <= _MOST_HINGES:
        return [(float(end), slope) for end, slope in drops]
    ends, slopes = np.array(drops, float).T
    pools = ((np.cumsum(slopes) - slopes / 2) / (slopes.sum() or 1) * _MOST_HINGES).astype(int)
    return [
        (float(np.average(ends[among], weights=slopes[among] + 1e-300)), float(slopes[among].sum()))
        for among in (pools == pool for pool in sorted(set(pools.tolist())))
    ]


class _Table(NamedTuple):
    table: Floats
    length: int
    """The distance that 1 stands for."""
    faithful: bool
    """Whether floats hold every distance exactly."""
    strict: bool
    """Whether a plan may fail to reach enough clients."""


def _float_table(terms: Terms) -> _Table:
    instance, radius = terms.instance, terms.instance.study.radius
    values = instance.distances.values
    values = values if terms.clients == len(values) else values[terms.counted]
    limit = instance.longest_usable if radius is None else int(radius // instance.distances.unit)
    longest = int(values.max())
    limit = limit if limit is not None and limit < longest else None
    longest = longest if limit is None else int(values.max(where=values <= limit, initial=0))
    # If all clients pay for equally many distances, a constant taken off each changes no comparison, and floats then
    # see the digits that differ.
    least = min(longest, int(values.min())) if terms.needs.min() == terms.most_needed else 0
    spread = 0 if terms.flat else longest - least
    strict = bool(instance.general) and radius is None and (limit is not None or terms.most_needed > 1)
    single = spread < 1 << 22 or values.size > _DOUBLE_ENTRIES
    shift = max(0, spread.bit_length() - (60 if instance.general else 90))
    table = np.empty((terms.facilities + 1, terms.clients), np.float32 if single else np.float64)
    table[-1] = far = float(2 * (terms.most_needed if strict else 1) * (spread >> shift) + 1)
    for start in range(0, terms.clients, 256):
        block, part = values[start : start + 256], table[:-1, start : start + 256].T
        lengths = (block if limit is None else np.minimum(block, longest)) - least
        part[:] = 0 if terms.flat else lengths >> shift if shift else lengths
        if limit is not None:
            part[block > limit] = far
    return _Table(table, 1 << shift, spread < 1 << (22 if single else 36), strict)
