"""The clients that have turned out to matter, each with the sites that may cover it."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from algorithms.distances.near import Finder
from algorithms.distances.rulers import Floats, Indices
from algorithms.model.geometry import Distances
from algorithms.model.numbers import Integers
from algorithms.solver.large.covering.tables import Table
from algorithms.solver.large.effort import Effort

_FEW_SITES = 100
"""Where a client has no more than this within reach, leaving clients out saves nothing."""
_MOST_TAKEN = 0.4
"""Nor does it once the rows have this share of all pairs."""
_SAMPLE, _BLOCK = 48, 2**16
_MOST_MEASURED = 16_000_000
"""With more pairs, it pays to look up the nearest sites."""
_PAIR_WORK = 20


class Reach:
    """A *row* is a client that has been taken up. Rows are only ever added, so their numbers last.

    Whatever cannot cover the rows cannot cover everyone. Clients are numbered among those with demand.
    """

    def __init__(self, distances: Distances, counted: Indices, ceiling: int, effort: Effort) -> None:
        self._distances, self._counted, self._effort = distances, counted, effort
        self.capacity, self.sites = len(counted), distances.shape[1]
        self._finder = Finder(distances, np.arange(self.sites))
        self.ceiling = ceiling
        """No radius above this will be asked for."""
        self.clients = np.zeros(0, np.intp)
        """By row, the instance's own number."""
        self._waiting = np.ones(len(counted), bool)
        self._starts, self._members, self._levels = np.zeros(1, np.intp), np.zeros(0, np.int32), np.zeros(0, np.int64)

    @property
    def farthest(self) -> int:
        return int(self._levels.max(initial=0))

    def table(self, radius: int) -> Table:
        """Which sites cover which rows."""
        within = np.flatnonzero(self._levels <= radius)
        self._effort.work += 6 * len(self._levels)
        entries = np.ones(len(within), np.int8), self._members[within], within.searchsorted(self._starts)
        return sparse.csr_matrix(entries, shape=(len(self.clients), self.sites))

    def alike(self, radius: int) -> tuple[int, int]:
        """The least and the largest radius that give the same table."""
        within = self._levels <= radius
        self._effort.work += 6 * len(within)
        return int(self._levels[within].max(initial=0)), int(self._levels[~within].min(initial=self.ceiling + 1)) - 1

    def lower(self, ceiling: int) -> None:
        if ceiling < 0.9 * self.ceiling:
            within, self.ceiling = np.flatnonzero(self._levels <= ceiling), ceiling
            self._starts = within.searchsorted(self._starts)
            vars(self).pop("_degree", None)
            self._members, self._levels = self._members[within], self._levels[within]

    def take_up(self, shortfalls: Floats | Integers, groups: Indices) -> bool:
        """Of the clients that fall short, add each group's worst and a few others. False if there is none to add."""
        short = np.flatnonzero((shortfalls > 0) & self._waiting)
        if not len(short):
            return False
        random = self._effort.random
        others = random.choice(short, min(len(short) // 3, len(self.clients) // 4), replace=False)
        chosen = np.union1d(short[worst_of_each(shortfalls[short], groups[short])], others)
        degree = self._degree
        if degree <= _FEW_SITES or len(self._levels) > _MOST_TAKEN * degree * self.capacity:
            chosen = np.flatnonzero(self._waiting)
        self._waiting[chosen] = False
        parts = [(self.clients, np.diff(self._starts), self._members, self._levels)]
        for clients, sites, levels in self._lists(self._counted[chosen], int(2 * degree) + 4):
            within = levels <= self.ceiling
            parts.append((clients, within.sum(axis=1), sites[within].astype(np.int32), levels[within].astype(np.int64)))
        self.clients, sizes, self._members, self._levels = (np.concatenate(each) for each in zip(*parts, strict=True))
        self._starts = np.append(0, sizes.cumsum())
        return True

    def take_up_short_of(self, sites: Indices, openness: Floats, radius: int) -> bool:
        """Add clients that a fractional plan leaves well short of covered. Of many, it looks at a sample."""
        used, waiting = openness > 0.005, np.flatnonzero(self._waiting)
        if not len(waiting) or not used.any():
            return False
        sites, openness = sites[used], openness[used]
        sample = self._effort.random.permutation(waiting)[: 1 + 32 * _BLOCK // len(sites)]
        shortfalls, groups = np.zeros(self.capacity), np.zeros(self.capacity, np.intp)
        for clients in np.array_split(sample, min(len(sample), 1 + len(sample) * len(sites) // _BLOCK)):
            levels = self._between(self._counted[clients], sites)
            shortfalls[clients], groups[clients] = 0.9 - (levels <= radius) @ openness, levels.argmin(axis=1)
        return self.take_up(shortfalls, groups)

    @cached_property
    def _degree(self) -> float:
        """About how many sites a client has within the ceiling."""
        sample = self._effort.random.choice(self._counted, _SAMPLE)
        return int(np.count_nonzero(self._between(sample, np.arange(self.sites)) <= self.ceiling)) / _SAMPLE

    def _between(self, clients: Indices, sites: Indices) -> Integers:
        self._effort.work += _PAIR_WORK * len(clients) * len(sites)
        return self._distances.between(clients[:, None], sites)

    def _lists(self, clients: Indices, width: int) -> Iterator[tuple[Indices, Indices, Integers]]:
        """Some clients at a time, with sites that include all within the ceiling, and their levels."""
        while len(clients) and self.capacity * self.sites > _MOST_MEASURED and 20 * width < self.sites:
            self._effort.work += 20 * _PAIR_WORK * len(clients) * width
            unsure = []
            for rows, sites, levels in self._finder.batches(clients, width):
                sure = levels[:, -1] - 1 > self.ceiling
                unsure.append(rows[~sure])
                yield rows[sure], sites[sure], levels[sure]
            clients, width = np.concatenate(unsure), 3 * width
        height, everywhere = 1 + _BLOCK // self.sites, np.arange(self.sites)
        for first in range(0, len(clients), height):
            levels = self._between(rows := clients[first : first + height], everywhere)
            yield rows, np.broadcast_to(everywhere, levels.shape), levels


def worst_of_each(values: Floats | Integers, groups: Indices) -> Indices:
    """The position of each group's largest value, largest first."""
    order = np.argsort(-values, kind="stable")
    return order[np.sort(np.unique(groups[order], return_index=True)[1])]
