"""`center` on the sum of each client's two nearest distances: bisection by LP and then by MIP, with row generation.

Let Y(t) count the open sites within t of a client. Its sum is at most R just if Y(t - 1) + Y(R - t) >= 2 for every t
up to R / 2 + 1.
"""

import numpy as np

from benchmarks.peers.models import Clock, Model
from benchmarks.peers.spaces import Floats, Indices, Space

_LOOSE = 0.5
"""Rows with less slack than this in the LP go into the first MIP."""


def solve(space: Space, k: int, clock: Clock) -> tuple[float, float]:
    """The cost and a lower bound."""
    solver = _Solver(space, k, clock)
    bound, high = 0, solver.cost
    while bound < high and not clock.late():
        radius = (bound + high) // 2
        bound, high = (radius + 1, high) if solver.relaxed(radius) is True else (bound, min(radius, solver.cost))
    # The optimum is near the LP's bound, so the steps from there start small.
    stride = 0
    while bound < solver.cost and not clock.late():
        radius = min(bound + stride, (bound + solver.cost) // 2)
        if solver.refuted(radius):
            bound, stride = radius + 1, stride + 1
    return solver.cost, bound


class _Solver:
    def __init__(self, space: Space, k: int, clock: Clock) -> None:
        self._k, self._clock, self._table = k, clock, space.rows(np.arange(space.clients)).astype(int)
        self._rows = {(client, 0) for client in range(space.clients)}
        """Clients, each with a t."""
        self.cost = 2 * int(self._table.max())
        self._offer(np.arange(k))

    def relaxed(self, radius: int) -> bool | Floats | None:
        """True if the LP refutes the radius, else its solution. None if time ran out."""
        model, rows = Model(self._clock, np.ones(self._table.shape[1])), self._rows
        while rows:
            self._add(model, rows, radius)
            if (refuted := model.needs_more_than(self._k)) is not False:
                return refuted
            sums = self._sums(model.point, radius)
            short = np.flatnonzero(sums.min(axis=1) < 2 - 1e-6).tolist()
            rows = {(client, int(sums[client].argmin())) for client in short}
            self._rows = self._rows | rows
        self._offer(np.argsort(-model.point)[: self._k])
        return model.point

    def refuted(self, radius: int) -> bool | None:
        """None if time ran out."""
        openness = self.relaxed(radius)
        if not isinstance(openness, np.ndarray):
            return openness
        while self.cost > radius:
            # A row is strongest where t is one of the client's distances, or at the last t.
            loose = self._sums(openness, radius) < 2 + _LOOSE * (not np.isin(openness, (0, 1)).all()) - 1e-6
            loose[:, :-1] &= self._counts(np.ones(len(openness)), radius)[:, : radius // 2 + 1] > 0
            self._rows = self._rows | {(client, t) for client, t in np.argwhere(loose).tolist()}
            model = Model(self._clock, np.ones(len(openness)), integral=True)
            self._add(model, self._rows, radius)
            if (refuted := model.needs_more_than(self._k)) is not False:
                return refuted
            openness = model.point.round()
            self._offer(np.argsort(-openness)[: self._k])
        return False

    def _offer(self, sites: Indices) -> None:
        self.cost = min(self.cost, int(np.sort(self._table[:, sites])[:, :2].sum(axis=1).max()))

    def _add(self, model: Model, rows: set[tuple[int, int]], radius: int) -> None:
        clients, levels = np.array(sorted({(client, min(t, radius // 2 + 1)) for client, t in rows})).T
        lengths = self._table[clients]
        model.add((lengths < levels[:, None]).astype(float) + (lengths <= radius - levels[:, None]), 2)

    def _counts(self, openness: Floats, radius: int) -> Floats:
        """By client and distance up to the radius, how much is open there."""
        counts, (clients, sites) = np.zeros((len(self._table), radius + 1)), np.nonzero(self._table <= radius)
        np.add.at(counts, (clients, self._table[clients, sites]), openness[sites])
        return counts

    def _sums(self, openness: Floats, radius: int) -> Floats:
        """The left sides of all rows, by client and t."""
        within, levels = np.pad(self._counts(openness, radius).cumsum(axis=1), ((0, 0), (1, 0))), radius // 2 + 2
        return np.asarray(within[:, :levels] + within[:, ::-1][:, :levels])
