"""A set of open facilities with each client's nearest ones, and what every swap would change."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from algorithms.search.landscape import BLOCK, Floats, Indices, Landscape, Surrogate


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
        return State(landscape, opened, nearest, distances, costs, last, spare, float(landscape.value(costs)))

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
        return self.landscape.value(filled)

    def slots(self) -> Indices:
        """The rows of a table of changes: the open facilities, then `nothing`."""
        return np.array([*self.opened, self.landscape.nothing])

    def _slot_of_nearest(self) -> Indices:
        slot = np.empty(self.landscape.facilities + 1, np.intp)
        slot[self.slots()] = np.arange(len(self.opened) + 1)
        return slot[self.nearest]

    def dense_changes(self, surrogate: Surrogate, candidates: Indices) -> Floats:
        """The surrogate's change by slot and candidate, from every distance. Best when few facilities are open."""
        landscape, kind = self.landscape, self.landscape.table.dtype
        slot = self._slot_of_nearest()
        last, spare = self.last.astype(kind), self.spare.astype(kind)
        before = surrogate(self.costs.astype(kind))
        kept = (self.costs - self.last).astype(kind)
        users = np.zeros((landscape.layers, landscape.clients, len(self.opened) + 1), kind)
        for layer in range(landscape.layers):
            users[layer, landscape.everyone, slot[layer]] = layer < landscape.requirements
        rests = (self.costs - self.distances[:-1]).astype(kind)
        changes = np.empty((len(candidates), len(self.opened) + 1))
        step = max(1, BLOCK // 4 // landscape.clients)
        for start in range(0, len(candidates), step):
            reach = np.minimum(landscape.table[candidates[start : start + step]], spare)
            if landscape.layers == 1:
                replaced = surrogate(reach)
                added = np.minimum(replaced, before)
                losses = (replaced - added) @ users[0]
            else:
                added = surrogate(np.minimum(reach, last) + kept)
                losses = sum((surrogate(reach + rest) - added) @ each for rest, each in zip(rests, users, strict=True))
            changes[start : start + step] = losses + (added - before).sum(axis=1)[:, None]
        return changes.T

    def sparse_changes(self, surrogate: Surrogate) -> Floats:
        """The same for all candidates, from the pairs nearer than a client's spare. Best when many are open."""
        landscape = self.landscape
        rows, columns = len(self.opened) + 1, landscape.facilities + 1
        client, facility, distance = self._pairs()
        slot = self._slot_of_nearest()
        before = surrogate(self.costs)
        if landscape.layers == 1:
            replaced = surrogate(distance)
            gained = np.minimum(replaced - before[client], 0)
        else:
            gained = surrogate(self.costs[client] + np.minimum(distance - self.last[client], 0)) - before[client]
        losses, cells, refunds = np.zeros(rows), [], []
        for layer in range(landscape.layers):
            rest = self.costs - self.distances[layer]
            without = surrogate(rest + self.spare)
            if landscape.layers == 1:
                loss, refund = without - before, replaced - without[client] - gained
            else:
                used = layer < landscape.requirements
                loss = (without - before) * used
                refund = (surrogate(rest[client] + distance) - without[client] - gained) * used[client]
            losses += np.bincount(slot[layer], loss, rows)
            cells.append((slot[layer] * columns)[client] + facility)
            refunds.append(refund)
        changes = np.bincount(np.concatenate(cells), np.concatenate(refunds), rows * columns).astype(float, copy=False)
        changes = changes.reshape(rows, columns)
        changes += losses[:, None]
        changes += np.bincount(facility, gained, columns)
        return changes

    def _pairs(self) -> tuple[Indices, Indices, Floats]:
        landscape = self.landscape
        order, lengths = landscape.neighbours(8 + 2 * (landscape.layers + 1) * landscape.facilities // len(self.opened))
        depth, spare = order.shape[1], self.spare.astype(lengths.dtype)
        # A client whose spare lies beyond its list of neighbours needs its whole row.
        deep = np.flatnonzero(lengths[:, -1] < spare)
        shallow = spare.copy()
        shallow[deep] = 0
        cells = np.flatnonzero(lengths < shallow[:, None])
        client, facility, distance = cells // depth, order.ravel()[cells], lengths.ravel()[cells]
        if len(deep):
            block = landscape.table.take(deep, axis=1)
            cells = np.flatnonzero(block < spare[deep])
            client = np.concatenate([client, deep[cells % len(deep)]])
            facility = np.concatenate([facility, cells // len(deep)])
            distance = np.concatenate([distance, block.ravel()[cells]])
        return client, facility, distance.astype(float)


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
