"""`center`: bisection on set covering with row generation and dominance, first by LP and then by MIP."""

from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.peers.models import Clock, Model
from benchmarks.peers.spaces import Floats, Indices, Space


def solve(space: Space, k: int, clock: Clock) -> tuple[float, float]:
    """The cost and a lower bound."""
    solver, bound = _Solver(space, k, clock), 0.0
    for integral in (False, True):
        high = solver.cost
        while len(radii := solver.between(bound, high)) and not clock.late():
            radius = radii[len(radii) // 2]
            if integral:
                # The optimum is near the LP's bound.
                radius = min(radius, radii[radii <= radii[0] * 1.01][-1])
            if (refuted := solver.refuted(radius, integral)) is False:
                high = radius
            elif refuted:
                # So is every radius below the next distance in the known rows.
                bound = float(solver.table[solver.table > radius].min())
            high = solver.cost if integral else min(high, solver.cost)
        if len(solver.table) > 0.4 * space.clients:
            # Row generation no longer pays.
            solver.table = space.rows(np.arange(space.clients))
    return solver.cost, bound


class _Solver:
    def __init__(self, space: Space, k: int, clock: Clock) -> None:
        """Starts from the farthest-first traversal. Clients and sites are the same places."""
        self._space, self._k, self._clock = space, k, clock
        places, served = [0], np.full(space.clients, np.inf)
        for _ in range(k):
            served = np.minimum(served, space.columns(np.array(places[-1:]))[0])
            places.append(int(served.argmax()))
        self.cost, self.table = float(served.max()), space.rows(np.array(places))

    def between(self, low: float, high: float) -> Floats:
        return np.unique(self.table[(self.table >= low) & (self.table < high)])

    def refuted(self, radius: float, integral: bool) -> bool | None:
        """None if time ran out."""
        while not self._clock.late():
            sites, rows = self._reduced(radius)
            model = Model(self._clock, np.ones(len(sites)), integral=integral)
            model.add(rows, 1)
            if (refuted := model.needs_more_than(self._k)) is not False:
                return refuted
            openness = model.point
            if integral:
                served = self._space.costs(sites[openness > 0.5])
                self.cost, short = min(self.cost, float(served.max())), served - radius
            else:
                used = openness > 1e-6
                short = 1 - openness[used] @ (self._space.columns(sites[used]) <= radius)
            if short.max() <= 1e-6:
                return False
            self._extend(short, radius)
        return None

    def _extend(self, short: Floats, radius: float) -> None:
        """Add the worst served clients, keeping those of one round a radius apart."""
        waiting, rows = short > 1e-6, []
        for client in np.argsort(-short)[: waiting.sum()]:
            if waiting[client]:
                rows.append(self._space.rows(np.array([client]))[0])
                waiting &= rows[-1] > radius
        self.table = np.vstack([self.table, rows])

    def _reduced(self, radius: float) -> tuple[Indices, Any]:
        """The sites that no other dominates, and the rows on them that no other implies."""
        reaches = self.table <= radius
        distinct = np.unique(np.packbits(reaches, axis=0), axis=1, return_index=True)[1]
        table = sparse.csc_matrix(reaches[:, distinct], dtype=np.int32)
        sizes, shared = np.diff(table.indptr), (table.T @ table).tocoo()
        dominated = shared.row[(shared.data == sizes[shared.row]) & (shared.row != shared.col)]
        kept = np.setdiff1d(np.flatnonzero(sizes), dominated)
        table = table[:, kept].tocsr()
        sizes, shared = np.diff(table.indptr), (table @ table.T).tocoo()
        inside = (shared.data == sizes[shared.row]) & ((shared.data < sizes[shared.col]) | (shared.row < shared.col))
        return distinct[kept], table[np.setdiff1d(np.arange(len(sizes)), shared.col[inside])]
