"""A set of open facilities with each client's nearest ones."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from algorithms.solver.search.landscape import Floats, Indices, Landscape


@dataclass(frozen=True)
class State:
    landscape: Landscape
    opened: list[int]
    nearest: Indices
    """A row per rank and a column per client: one more facility than any client needs."""
    distances: Floats
    costs: Floats
    last: Floats
    """The distance to the farthest facility that each client uses."""
    spare: Floats
    """The distance to the nearest one that it does not."""
    value: float

    @staticmethod
    def of(landscape: Landscape, opened: Iterable[int]) -> "State":
        facilities = list(opened)
        slots = np.array([*facilities, landscape.nothing])
        return State._from(landscape, facilities, *_ranked(landscape, slots, landscape.table[slots]))

    @staticmethod
    def _from(landscape: Landscape, opened: list[int], nearest: Indices, distances: Floats) -> "State":
        if landscape.layers == 1:
            costs, last, spare = distances[0], distances[0], distances[1]
        else:
            used = landscape.requirements - 1, landscape.everyone
            costs, last, spare = distances.cumsum(axis=0)[used], distances[used], distances[1:][used]
        value = float(landscape.value(costs) + landscape.opening[opened].sum())
        return State(landscape, opened, nearest, distances, costs, last, spare, value)

    def changed(self, closing: Iterable[int], opening: Iterable[int]) -> "State":
        landscape = self.landscape
        closed, added = set(closing), [facility for facility in opening if facility != landscape.nothing]
        opened = [facility for facility in self.opened if facility not in closed] + added
        touched = np.flatnonzero(landscape.table[[*closed, *added]].min(axis=0) <= self.distances[-1])
        slots = np.array([*opened, landscape.nothing])
        nearest, distances = self.nearest.copy(), self.distances.copy()
        nearest[:, touched], distances[:, touched] = _ranked(landscape, slots, landscape.table[slots[:, None], touched])
        return State._from(landscape, opened, nearest, distances)

    def values_after(self, closing: Indices | int, opening: Indices | int) -> Floats:
        """The true value after each of these swaps, taken alone."""
        gone, new = self.landscape.table[closing], self.landscape.table[opening]
        filled = np.minimum(new, np.where(gone <= self.last, self.spare, self.last))
        if self.landscape.layers > 1:
            filled += self.costs - np.minimum(gone, self.last)
        prices = self.landscape.opening
        return np.asarray(
            self.landscape.value(filled) + (prices[self.opened].sum() - prices[closing] + prices[opening])
        )

    def slots(self) -> Indices:
        """The rows of a table of changes: the open facilities, then `nothing`."""
        return np.array([*self.opened, self.landscape.nothing])


def _ranked(landscape: Landscape, slots: Indices, block: Floats) -> tuple[Indices, Floats]:
    """The nearest few of `slots` for each column of `block`, which is overwritten."""
    count, columns = landscape.layers + 1, np.arange(block.shape[1])
    if count > 4 or count > len(slots):
        order = np.argsort(block, axis=0, kind="stable")[np.minimum(np.arange(count), len(slots) - 1)]
        return slots[order], block[order, columns].astype(float)
    nearest, distances = np.empty((count, len(columns)), np.intp), np.empty((count, len(columns)))
    for rank in range(count):
        rows = block.argmin(axis=0)
        nearest[rank], distances[rank] = slots[rows], block[rows, columns]
        block[rows, columns] = np.inf
    return nearest, distances
