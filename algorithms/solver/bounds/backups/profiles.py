"""Where each client finds the openness that it needs, and the rows that this breaks."""

from typing import NamedTuple

import numpy as np

from algorithms.solver.bounds.cases import Floats, Indices
from algorithms.solver.bounds.scaled import Scaled

_WHOLE = 2**20
"""Openness is counted in integers, so that both ends of a pairing agree on ties."""


class Hinge(NamedTuple):
    """By client, a row on its cost past a threshold. A site saves 1 for each higher level in `bottoms` to `tops`."""

    excess: Floats
    """What the row says of this openness."""
    prices: Floats
    bottoms: Floats
    tops: Floats

    def savings(self, client: int, distances: Floats) -> Floats:
        bottoms, tops = self.bottoms[client], self.tops[client]
        knots = np.column_stack([bottoms, tops]).ravel()
        above = np.append((tops - bottoms)[::-1].cumsum()[::-1], 0)
        return np.asarray(np.interp(distances, knots, np.column_stack([above[:-1], above[1:]]).ravel()))


class Profile:
    """A row for each client: its nearest facilities that are at all open, until they meet its need."""

    def __init__(self, scaled: Scaled, openness: Floats) -> None:
        self._needs, shares = scaled.exact.needs, np.rint(openness * _WHOLE).astype(np.int64)
        support, farthest = np.flatnonzero(shares), scaled.exact.dearest / scaled.exact.most_needed / scaled.length
        # What is lacking is made up at the highest level, by a last column that is no facility.
        block = np.column_stack([scaled.table[support].T, np.full(len(self._needs), farthest)])
        order = block.argsort(axis=1, kind="stable")
        wanted = self._needs[:, None] * _WHOLE
        ends = np.minimum(np.append(shares[support], wanted.max())[order].cumsum(axis=1), wanted)
        depth = 1 + int((ends < wanted).any(axis=0).sum())
        self._ends, order = ends[:, :depth], order[:, :depth]
        self._starts = np.column_stack([np.zeros(len(ends), np.int64), self._ends[:, :-1]])
        self._distances = np.maximum.accumulate(
            np.where(self._starts < wanted, np.take_along_axis(block, order, axis=1), 0), axis=1
        )
        self._shares = (self._ends - self._starts) * (order < len(support)) / _WHOLE
        self.work = 200 + block.size / 25 + len(ends) * depth / 5

    def within(self, distances: Floats) -> Floats:
        """The openness within each of these distances, which have a row for each client."""
        inside = self._distances[:, None, :] <= distances[:, :, None]
        return np.asarray(np.einsum("jks,js->jk", inside, self._shares))

    def nearer_half(self) -> Floats:
        """The distances of the first unit of openness."""
        return self._distances[:, : int((self._starts < _WHOLE).any(axis=0).sum())]

    def hinge(self, threshold: float) -> Hinge:
        """The least mean cost past the threshold. Two facilities give it if the nearest pair off with the farthest."""
        tops, needs, last = self._distances, self._needs, self._distances[:, -1]
        lows = np.column_stack([np.zeros(len(tops)), tops[:, :-1]])
        partners = np.where(needs == 1, 0, np.inf)[:, None]
        if (needs == 2).any():
            partners = np.where(needs[:, None] == 2, np.take_along_axis(tops, self._mirrored(), axis=1), partners)
        bottoms = np.clip(threshold - partners, lows, tops)
        lengths = tops - bottoms
        saved = lengths.sum(axis=1, keepdims=True) - lengths.cumsum(axis=1)
        paired = saved[:, 0] + np.maximum(tops[:, 0] + last - threshold, 0)
        prices = np.where(needs == 2, paired, needs * last - threshold)
        return Hinge(prices - (saved * self._shares).sum(axis=1), prices, bottoms, tops)

    def _mirrored(self) -> Indices:
        """For the openness before each position, the position that has as much after it, of two units in all."""
        clients, depth = self._ends.shape
        rows = np.arange(clients)[:, None]
        offsets = rows * (1 + int(self._needs.max())) * _WHOLE
        found = (self._ends + offsets).ravel().searchsorted(2 * _WHOLE - self._starts + offsets, side="right")
        return np.asarray((found - rows * depth).clip(0, depth - 1))
