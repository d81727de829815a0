"""Finding the near pairs among points, without a look at every pair."""

import math
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from algorithms.model.numbers import Integers, Q
from checkers.lengths.base import Indices, Lengths, Pairs
from checkers.pulse import pulse

_BITS = 29
"""Of a rough coordinate. Three squares of that size fit in int64."""
_ROUGHNESS = 8
"""More than a rough straight line can exceed the true one, and a sphere's points stray from theirs."""
_BATCH = 2**16
_FEW_SITES = 16


class Placed(Lengths):
    """Points with integer coordinates, facilities first.

    The straight line between two points at a distance below d is at most d * `stretch`. That only narrows the search:
    what is within reach is decided by the exact distance.
    """

    def __init__(self, axes: Integers, sites: int, stretch: Q) -> None:
        self.site_axes, self.client_axes = axes[:, :sites], axes[:, sites:]
        self.clients = axes.shape[1] - sites
        offsets = axes - axes.min(axis=1, keepdims=True)
        shift = max(0, int(offsets.max()).bit_length() - _BITS)
        rough = np.vstack([(offsets >> shift).astype(np.int64), np.zeros(axes.shape[1], np.int64)])
        rough = rough[np.argsort(-rough.max(axis=1), kind="stable")[:3]]
        self._rough_sites, self._rough_clients, self._stretch = rough[:, :sites], rough[:, sites:], stretch / 2**shift

    @abstractmethod
    def _measure(self, clients: Indices, sites: Indices) -> Integers: ...

    def between(self, clients: Indices, sites: Indices) -> Integers:
        parts = [np.zeros(0, np.int64)]
        for first in range(0, len(clients), _BATCH):
            pulse()
            parts.append(self._measure(clients[first : first + _BATCH], sites[first : first + _BATCH]))
        return np.concatenate(parts)

    def block(self, clients: slice, sites: Indices) -> Integers:
        rows = np.arange(self.clients)[clients]
        return self.between(rows.repeat(len(sites)), np.tile(sites, len(rows))).reshape(len(rows), len(sites))

    def within(self, reach: Integers, sites: Indices) -> Iterator[Pairs]:
        strips, wanting = _Strips(self._rough_sites, sites), np.flatnonzero(reach >= 0)
        spans = np.zeros(self.clients, np.int64)
        lines = (reach[wanting].astype(object) + 1) * int(self._stretch.numerator) // int(self._stretch.denominator)
        spans[wanting] = np.minimum(lines + _ROUGHNESS, 2 ** (_BITS + 1))
        yield Pairs(wanting[:0], sites[:0], np.zeros(0, np.int64))
        for position, near in strips.in_squares(self._rough_clients[:, wanting], spans[wanting]):
            clients = wanting[position]
            squares = ((self._rough_clients[:, clients] - self._rough_sites[:, near]) ** 2).sum(axis=0)
            close = squares <= spans[clients] ** 2
            clients, near = clients[close], near[close]
            lengths = self.between(clients, near)
            close = lengths <= reach[clients]
            yield Pairs(clients[close], near[close], lengths[close])

    def nearest(self, sites: Indices, count: int) -> Integers:
        if len(sites) <= _FEW_SITES * count:
            return super().nearest(sites, count)
        # Any few sites give a reach that holds the nearest ones. Those next to the client in a strip give a short one.
        beside = _Strips(self._rough_sites, sites).beside(self._rough_clients, count + 3)
        lengths = self.between(np.arange(self.clients).repeat(beside.shape[1]), beside.ravel()).reshape(beside.shape)
        reach = np.sort(lengths, axis=1)[:, count - 1]
        found = np.repeat(reach[:, None], count, axis=1)
        for clients, _, lengths in self.within(reach, sites):
            order = np.lexsort((lengths, clients))
            clients, lengths = clients[order], lengths[order]
            rank = np.arange(len(clients)) - np.searchsorted(clients, clients)
            found[clients[rank < count], rank[rank < count]] = lengths[rank < count]
        return found


class _Strips:
    """The sites cut into equal strips along the first axis, each sorted along the second."""

    def __init__(self, rough: Integers, sites: Indices) -> None:
        sites, width = sites[np.argsort(rough[0, sites])], 1 + math.isqrt(len(sites))
        self._across, self._width = rough[0, sites], width
        keys = (np.arange(len(sites)) // width << _BITS) + rough[1, sites]
        order = np.argsort(keys)
        self._keys, self._sites = keys[order], sites[order]

    def beside(self, points: Integers, count: int) -> Indices:
        """A row of distinct sites for each point."""
        strip = np.minimum(np.searchsorted(self._across, points[0]), len(self._sites) - 1) // self._width
        first = np.searchsorted(self._keys, (strip << _BITS) + points[1]) - count // 2
        found: Indices = self._sites[first.clip(0, len(self._sites) - count)[:, None] + np.arange(count)]
        return found

    def in_squares(self, points: Integers, spans: Integers) -> Iterator[tuple[Indices, Indices]]:
        """Positions among the points, with at least the sites within their spans on both axes. No point is split."""
        first = np.searchsorted(self._across, points[0] - spans) // self._width
        end = -(-np.searchsorted(self._across, points[0] + spans, side="right") // self._width)
        for some in _batches(end - first):
            position, strip = _ranges(first[some], end[some])
            position += some.start
            middle, span = points[1, position], spans[position]
            low = np.searchsorted(self._keys, (strip << _BITS) + np.maximum(middle - span, 0))
            high = np.searchsorted(self._keys, (strip << _BITS) + np.minimum(middle + span + 1, 2**_BITS))
            counts = np.zeros(some.stop - some.start, np.int64)
            np.add.at(counts, position - some.start, high - low)
            for fewer in _batches(counts):
                pulse()
                rows = slice(*np.searchsorted(position, [some.start + fewer.start, some.start + fewer.stop]))
                row, index = _ranges(low[rows], high[rows])
                yield position[rows][row], self._sites[index]


def _batches(sizes: Integers) -> Iterator[slice]:
    """Runs of about one batch in all."""
    totals, first = sizes.cumsum(), 0
    while first < len(sizes):
        end = int(np.searchsorted(totals, totals[first] + _BATCH, side="right"))
        yield slice(first, end)
        first = end


def _ranges(starts: Integers, ends: Integers) -> tuple[Indices, Indices]:
    """Every member of each range, after the range's position."""
    sizes = ends - starts
    position = np.arange(len(sizes)).repeat(sizes)
    return position, np.arange(len(position)) + (ends - sizes.cumsum())[position]
