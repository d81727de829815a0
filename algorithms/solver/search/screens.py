"""What every swap would change in a surrogate's sum: a row for each of a state's slots, a column for each candidate.

As in FasterPAM, a change is the gain from opening, plus the loss from closing, less a refund where the two overlap.
"""

from collections.abc import Callable

import numpy as np

from algorithms.control import Control
from algorithms.solver.search.landscape import BLOCK, Floats, Indices, Landscape, Surrogate
from algorithms.solver.search.state import State


def dense_changes(state: State, surrogate: Callable[[Floats], Floats], candidates: Indices) -> Floats:
    """From every distance to the candidates. Best when few facilities are open."""
    landscape, kind, slots = state.landscape, state.landscape.table.dtype, state.slots()
    row = np.empty(landscape.facilities + 1, np.intp)
    row[slots] = np.arange(len(slots))
    last, spare = state.last.astype(kind), state.spare.astype(kind)
    before = surrogate(state.costs.astype(kind))
    kept, rests = (state.costs - state.last).astype(kind), (state.costs - state.distances[:-1]).astype(kind)
    users = np.zeros((landscape.layers, landscape.clients, len(slots)), kind)
    for layer in range(landscape.layers):
        users[layer, landscape.everyone, row[state.nearest[layer]]] = layer < landscape.requirements
    changes = np.empty((len(candidates), len(slots)))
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


class Ledger:
    """From only the pairs nearer than a client's spare facility. Best when many facilities are open.

    The sums are kept between calls, and only clients whose nearest facilities changed are booked again.
    """

    def __init__(self, landscape: Landscape, control: Control) -> None:
        self.landscape, self.control = landscape, control
        self.pairs_read = 0
        self._booked: tuple[State, Surrogate] | None = None
        self._row = np.zeros(landscape.facilities + 1, np.intp)
        self._refunds: Floats = np.zeros((0, landscape.facilities + 1))
        self._losses: Floats = np.zeros(0)
        self._gains: Floats = np.zeros(landscape.facilities + 1)

    def changes(self, state: State, surrogate: Surrogate) -> Floats:
        """With a column for every facility, and a last one for `nothing`. Once time is up, the sums are partial."""
        slots = state.slots()
        if not self._updated(state, surrogate):
            self._row[slots] = np.arange(len(slots))
            # Spare rows, because the number of facilities may vary.
            rows = len(slots) + len(slots) // 16 + 2
            self._refunds, self._losses = np.zeros((rows, len(self._gains))), np.zeros(rows)
            self._gains[:] = 0
            self._book(state, surrogate, self.landscape.everyone, 1)
        self._booked = state, surrogate
        changes: Floats = self._refunds[self._row[slots]]
        changes += self._losses[self._row[slots], None]
        changes += self._gains
        return changes

    def _updated(self, state: State, surrogate: Surrogate) -> bool:
        """Bring the sums up to date, unless starting again is less work."""
        if self._booked is None or self._booked[1] != surrogate or len(state.opened) >= len(self._losses):
            return False
        old = self._booked[0]
        moved = np.flatnonzero(((old.nearest != state.nearest) | (old.distances != state.distances)).any(axis=0))
        if 3 * len(moved) > self.landscape.clients:
            return False
        self._book(old, surrogate, moved, -1)
        fresh = sorted(set(state.opened) - set(old.opened))
        free = np.ones(len(self._losses), bool)
        free[self._row[[self.landscape.nothing, *(set(state.opened) & set(old.opened))]]] = False
        self._row[fresh] = np.flatnonzero(free)[: len(fresh)]
        self._book(state, surrogate, moved, 1)
        return True

    def _book(self, state: State, surrogate: Surrogate, clients: Indices, sign: int) -> None:
        landscape, columns = self.landscape, len(self._gains)
        depth = 8 + 2 * (landscape.layers + 1) * landscape.facilities // len(state.opened)
        step = max(1, BLOCK // 4 // depth)
        for start in range(0, len(clients), step):
            if self.control.expired():
                return
            some = clients[start : start + step]
            client, facility, distance = self._pairs(some, state.spare[some], depth)
            self.pairs_read += len(client)
            costs = state.costs[some]
            before, payers = surrogate(costs, some), some[client]
            if landscape.layers == 1:
                replaced = surrogate(distance, payers)
                gain = np.minimum(replaced - before[client], 0)
            else:
                gain = surrogate(costs[client] + np.minimum(distance - state.last[payers], 0), payers) - before[client]
            self._gains += sign * np.bincount(facility, gain, columns)
            for layer in range(landscape.layers):
                rest, row = costs - state.distances[layer, some], self._row[state.nearest[layer, some]]
                without = surrogate(rest + state.spare[some], some)
                share = sign * (layer < landscape.requirements[some]).astype(float)
                if landscape.layers > 1:
                    replaced = surrogate(rest[client] + distance, payers)
                self._losses += np.bincount(row, (without - before) * share, len(self._losses))
                refund = (replaced - without[client] - gain) * share[client]
                np.add.at(self._refunds.ravel(), (row * columns)[client] + facility, refund)

    def _pairs(self, clients: Indices, spare: Floats, depth: int) -> tuple[Indices, Indices, Floats]:
        """Each pair's position in `clients`, its facility and its distance."""
        order, lengths = self.landscape.neighbours(depth)
        lengths, spare = lengths[clients], spare.astype(lengths.dtype)
        # A client whose spare lies beyond its list of neighbours needs all its distances.
        beyond = lengths[:, -1] < spare
        near = lengths < np.where(beyond, 0, spare)[:, None]
        client = np.repeat(np.arange(len(clients)), np.count_nonzero(near, axis=1))
        facility, distance = order[clients][near], lengths[near]
        if len(deep := np.flatnonzero(beyond)):
            block = self.landscape.table.take(clients[deep], axis=1)
            cells = np.flatnonzero(block < spare[deep])
            client = np.concatenate([client, deep[cells % len(deep)]])
            facility = np.concatenate([facility, cells // len(deep)])
            distance = np.concatenate([distance, block.ravel()[cells]])
        return client, facility, distance.astype(float)
