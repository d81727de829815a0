"""The search for a cover: swap in a site for an uncovered row, and add weight to the rows that stay uncovered."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from algorithms.distances.rulers import Indices
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.covering.tables import Core, Positions, Sets, sets_of
from algorithms.solver.large.effort import MODULUS, MULTIPLIER, Effort

_WINDOW = 256
"""How many open sites a move looks at for the one that is missed least."""
_MOST_TRIED = 256
"""About how many of a row's sites a move tries, if it has more."""
_NEVER = 2**60
_MOVES, _UNCOVERED, _RANDOM = range(3)


class _State(NamedTuple):
    """Open sites sit in slots. Two more slots own the rows that no site covers, and those that several do."""

    sites: Indices
    """By slot, as are the next four. An empty slot has a site that covers nothing."""
    losses: Indices
    """The weight of the rows that only this slot covers."""
    shared: Indices
    seen: Indices
    near: Indices
    changed: Indices
    """By site, the move that last opened or closed it."""
    weights: Positions
    """By row, as are the rest but the last."""
    counts: Indices
    sums: Indices
    """Of the slots that cover it."""
    owners: Positions
    uncovered: Indices
    places: Indices
    """In `uncovered`."""
    counters: Indices


class Walk:
    def __init__(self, core: Core, count: int, opened: Indices, weights: Positions, effort: Effort) -> None:
        """Starts from these sites, without those that are missed least if they are more than `count`.

        `weights` are by row of the whole table, and are kept up to date.
        """
        self._core, self._weights, self._effort = core, weights, effort
        (rows, nothing), own = core.table.shape, weights[core.rows]
        columns = sparse.vstack([core.table.T.tocsr(), sparse.csr_matrix((1, rows), dtype=np.int8)], "csr")
        self._rows, self._columns = sets_of(core.table), sets_of(columns)
        sites = np.setdiff1d(core.site_heirs[opened], [-1])
        while len(sites) > count:
            chosen = columns[sites].astype(np.intp)
            losses = chosen @ (own * (chosen.T @ np.ones(len(sites), np.intp) == 1))
            sites = sites[np.argsort(losses, kind="stable")[(len(sites) - count + 3) // 4 :]]
        sites = np.append(sites, np.full(max(0, min(count, rows) - len(sites)), nothing))
        slots, covering = len(sites), columns[sites].T
        counts, sums = covering @ np.ones(slots, np.intp), covering @ np.arange(slots)
        owners, uncovered = np.where(counts == 1, sums, slots + (counts > 1)), np.argsort(counts, kind="stable")
        self._state = _State(
            sites,
            np.bincount(owners, own, slots + 2).astype(np.intp),
            np.zeros(slots + 2, np.intp),
            np.zeros(slots + 2, np.intp),
            np.zeros(slots + 2, np.intp),
            np.zeros(nothing + 1, np.intp),
            own,
            counts,
            sums,
            owners.astype(np.uint32),
            uncovered,
            uncovered.argsort(),
            np.array([10, np.count_nonzero(counts == 0), effort.seed()]),
        )
        effort.work += 600_000 + 10 * columns.nnz + 200 * rows

    @property
    def opened(self) -> Indices:
        sites = self._state.sites
        return self._core.sites[sites[sites < len(self._core.sites)]]

    def advance(self, work: float) -> bool:
        """Whether every row is covered, after at most about this much work."""
        if len(self._state.sites):
            self._effort.work += 20_000 + _move(self._rows, self._columns, self._state, int(work))
            self._weights[self._core.rows] = self._state.weights
        return not self._state.counters[_UNCOVERED]


@kernel
def _move(rows: Sets, columns: Sets, state: _State, most: int) -> int:
    """Each move is the best swap that covers a random row. Sites that have just moved stay for a move or two."""
    sites, losses, shared, seen, near, changed, weights, counts, sums, owners, uncovered, places, counters = state
    slots, nothing = len(sites), len(changed) - 1
    move, left, random = counters[_MOVES], counters[_UNCOVERED], counters[_RANDOM]
    work = idlest = 0
    while left and work < most:
        move, random = move + 1, random * MULTIPLIER % MODULUS
        row, recent = uncovered[random % left], move - 1 - (random >> 20 & 1)
        least, offset = _NEVER, move * _WINDOW % slots if slots > _WINDOW else 0
        if changed[sites[idlest]] < recent:
            least = losses[idlest]
        for slot in range(offset, min(slots, offset + _WINDOW)):
            if losses[slot] <= least:
                age = changed[sites[slot]]
                if age < recent and (losses[slot] < least or age < changed[sites[idlest]]):
                    least, idlest = losses[slot], slot

        best, best_age, coming, going, neighbours = _NEVER, 0, -1, 0, 0
        seen[slots] = seen[slots + 1] = move
        first, degree = int(rows.starts[row]), int(rows.starts[row + 1]) - int(rows.starts[row])
        for entry in range(first, first + degree):
            site = rows.members[entry]
            if degree > _MOST_TRIED:
                random = random * MULTIPLIER % MODULUS
                if random * degree > _MOST_TRIED * MODULUS:
                    continue
            if changed[site] >= recent:
                continue
            shared[slots] = 0
            for pair in range(columns.starts[site], columns.starts[site + 1]):
                member = columns.members[pair]
                owner = owners[member]
                shared[owner] += weights[member]
                if seen[owner] != move:
                    seen[owner], near[neighbours] = move, owner
                    neighbours += 1
            loss, leaving = least, idlest
            for rank in range(neighbours):
                slot = near[rank]
                if losses[slot] - shared[slot] < loss and changed[sites[slot]] < recent:
                    loss, leaving = losses[slot] - shared[slot], slot
                shared[slot] = 0
            change, age = loss - shared[slots], changed[site] + changed[sites[leaving]]
            if loss < _NEVER and (change < best or (change == best and age < best_age)):
                best, best_age, coming, going = change, age, site, leaving
            work += 20 + int(columns.starts[site + 1]) - int(columns.starts[site]) + 2 * neighbours
        work += 150 + min(slots, _WINDOW) + left

        if coming >= 0:
            for sign in (-1, 1):
                site = coming if sign > 0 else sites[going]
                changed[site] = move
                for pair in range(columns.starts[site], columns.starts[site + 1]):
                    member = columns.members[pair]
                    counts[member] += sign
                    sums[member] += sign * going
                    before = int(owners[member])
                    after = sums[member] if counts[member] == 1 else slots + (counts[member] > 1)
                    owners[member] = after
                    losses[before] -= weights[member]
                    losses[after] += weights[member]
                    if after == slots:
                        uncovered[left], places[member] = member, left
                        left += 1
                    elif before == slots:
                        left -= 1
                        uncovered[places[member]], places[uncovered[left]] = uncovered[left], places[member]
                work += 5 * (int(columns.starts[site + 1]) - int(columns.starts[site]))
            sites[going], changed[nothing] = coming, 0
        if best >= 0:
            for place in range(left):
                weights[uncovered[place]] += 1
    counters[_MOVES], counters[_UNCOVERED], counters[_RANDOM] = move, left, random
    return work
