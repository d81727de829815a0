"""Each client's nearest sites, without a table of all distances where the instance has none."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from algorithms.distances.coordinates import Measured
from algorithms.distances.rulers import Indices
from algorithms.model.geometry import Distances
from algorithms.model.numbers import Integers

_BLOCK = 2**16
_LEAST_FOR_A_TREE = 2_500_000
"""Fewer pairs are measured, as often as a search asks, sooner than SciPy is imported."""
_TREE_EXPENSE = 10
"""How many pairs are measured in the time that the tree takes to find one."""
_MOST_TREE_AXES = 8


class Finder:
    """Looks among some of the sites."""

    def __init__(self, distances: Distances, sites: Indices) -> None:
        self._distances, self._sites = distances, np.sort(sites)

    def batches(self, clients: Indices, count: int) -> Iterator[tuple[Indices, Indices, Integers]]:
        """Some clients at a time, with a row each of their `count` nearest sites, and one of their rising values.

        No site that is left out has a value below the last one less 1. Ties are in no particular order.
        """
        count = min(count, len(self._sites))
        by_tree = self._tree_pays(count)
        height = 1 + _BLOCK // (count if by_tree else len(self._sites))
        for first in range(0, len(clients), height):
            rows = clients[first : first + height]
            if by_tree:
                sites = self._sites[self._from_tree(rows, count)]
                values = self._distances.between(rows[:, None], sites)
            else:
                sites, values = np.broadcast_to(self._sites, (len(rows), len(self._sites))), self._block(rows)
                if count < len(self._sites):
                    columns = values.argpartition(count - 1, axis=1)[:, :count]
                    sites, values = self._sites[columns], np.take_along_axis(values, columns, 1)
            order = values.argsort(axis=1)
            yield rows, np.take_along_axis(sites, order, 1), np.take_along_axis(values, order, 1)

    def nearest(self, count: int) -> tuple[Indices, Integers]:
        """For every client, just its `count` nearest sites and their values. Of equal ones, the earlier comes first."""
        count, waiting = min(count, len(self._sites)), np.arange(self._distances.shape[0])
        found: list[tuple[Indices, Indices, Integers]] = []
        width = count + 2
        while len(waiting) and self._tree_pays(width):
            unsure = []
            for rows, sites, values in self.batches(waiting, width):
                order = np.lexsort((sites, values))[:, :count]
                sure = values[:, count - 1] < values[:, -1] - 1
                found.append(
                    (rows[sure], np.take_along_axis(sites, order, 1)[sure], np.take_along_axis(values, order, 1)[sure])
                )
                unsure.append(rows[~sure])
            waiting, width = np.concatenate(unsure), 4 * width
        height = 1 + _BLOCK // len(self._sites)
        for first in range(0, len(waiting), height):
            values = self._block(rows := waiting[first : first + height])
            order = values.argmin(axis=1)[:, None] if count == 1 else values.argsort(axis=1, kind="stable")[:, :count]
            found.append((rows, self._sites[order], np.take_along_axis(values, order, 1)))
        rows, sites, values = (np.concatenate(parts) for parts in zip(*found, strict=True))
        order = rows.argsort()
        return sites[order], values[order]

    def _block(self, clients: Indices) -> Integers:
        return self._distances.between(clients[:, None], self._sites)

    def _tree_pays(self, count: int) -> bool:
        distances, sites = self._distances, len(self._sites)
        if not isinstance(distances, Measured) or not distances.ruler.sharp or _TREE_EXPENSE * count > sites:
            return False
        many = distances.shape[0] * distances.shape[1] > _LEAST_FOR_A_TREE
        return many and len(distances.ruler.axes) <= _MOST_TREE_AXES

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        assert isinstance(self._distances, Measured)
        return KDTree(self._distances.ruler.axes.T[self._distances.columns[self._sites]])

    def _from_tree(self, clients: Indices, count: int) -> Indices:
        distances = self._distances
        assert isinstance(distances, Measured)
        norm = 1 if distances.points.norm == "manhattan" else 2
        _, found = self._tree.query(distances.ruler.axes.T[distances.rows[clients]], count, p=norm)
        return np.reshape(found, (len(clients), count))
