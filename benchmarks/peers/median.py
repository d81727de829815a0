"""`median`: Benders cuts on the LP over lists of neighbours, fixing by reduced costs, then a radius MIP on the rest."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.peers.models import Clock, Model
from benchmarks.peers.spaces import Floats, Indices, Mask, Space


def solve(space: Space, k: int, clock: Clock) -> tuple[float, float]:
    """The cost and a lower bound."""
    solver = _Solver(space, k, clock)
    root, reduced = solver.relax()
    bound, openness = float(math.ceil(root - 1e-4)), solver.openness
    # Sites whose reduced cost exceeds the gap are fixed. Smaller gaps are guessed first, for a good answer soon.
    for share in (0, 0.15, 1):
        if bound < solver.cost and not clock.late():
            slack = share * (solver.cost - root) + 1e-4
            fixed = (reduced < -slack, reduced <= slack) if share else (openness > 1 - 1e-6, openness > 1e-6)
            proven = solver.branch(*fixed)
            bound = max(bound, min(solver.cost, proven, math.ceil(root + slack - 2e-4)))
    return solver.cost, bound


class _Solver:
    def __init__(self, space: Space, k: int, clock: Clock) -> None:
        self._space, self._k, self._clock = space, k, clock
        self._near, self._lengths = space.nearest(min(space.sites, 4 * space.sites // k + 16))
        self.openness = np.full(space.sites, k / space.sites)
        self.cost, self._served = math.inf, np.zeros(space.clients)

    def relax(self) -> tuple[float, Floats]:
        """The LP's value and reduced costs, from the last round that ended in time. Its rounding is offered."""
        space, sites, clients = self._space, self._space.sites, self._space.clients
        upper = np.append(np.ones(sites), np.full(clients, math.inf))
        model = Model(self._clock, np.append(np.zeros(sites), space.demands), upper)
        model.add([upper == 1], self._k, self._k)
        value, reduced, short, radii = 0.0, np.zeros(sites), np.arange(clients), self._reach(1)
        while len(short):
            model.add(self._cuts(short, radii), radii)
            if not model.run():
                break
            point, value = model.point, model.value
            self.openness, reduced = point[:sites], np.array(model.highs.getSolution().col_dual[:sites])
            short, radii = self._undercharged(point[sites:])
        self._offer(np.argsort(-self.openness)[: self._k])
        return value, reduced

    def branch(self, forced: Mask, allowed: Mask) -> float:
        """The radius MIP on these sites, with longer lists until it charges in full. Returns its lower bound."""
        opened, free = np.flatnonzero(forced), np.flatnonzero(allowed & ~forced)
        caps = self._space.costs(opened) if len(opened) else math.inf
        radii, proven = np.minimum(np.maximum(self._reach(1.5), self._served), caps), 0.0
        while proven < self.cost and not self._clock.late():
            while (self._lengths[:, -1] < radii).any() and self._widen():
                pass
            model = self._radius_model(allowed & ~forced, radii, self._k - len(opened))
            model.run()
            if model.infeasible:
                return self.cost
            proven = max(proven, float(np.ceil(model.highs.getInfo().mip_dual_bound - 1e-4)))
            if model.highs.getSolution().value_valid:
                radii = np.maximum(radii, self._offer(np.append(opened, free[model.point[: len(free)] > 0.5])))
        return proven

    def _radius_model(self, free: Mask, radii: Floats, vacancies: int) -> Model:
        """A client pays each step outwards unless a nearer site is open. Equal sets of sites share a variable."""
        columns, count = free.cumsum() - 1, int(free.sum())
        steps: dict[frozenset[int], float] = {}
        constant = 0.0
        for near, lengths, radius, demand in zip(self._near, self._lengths, radii, self._space.demands, strict=True):
            listed = free[near] & (lengths < radius)
            sites, levels = columns[near[listed]].tolist(), [*lengths[listed].tolist(), radius]
            constant += demand * levels[0]
            for rank in range(1, len(levels)):
                if levels[rank] > levels[rank - 1]:
                    nearer = frozenset(sites[:rank])
                    steps[nearer] = steps.get(nearer, 0) + demand * (levels[rank] - levels[rank - 1])
        model = Model(self._clock, np.append(np.zeros(count), list(steps.values())), integral=True)
        model.highs.changeObjectiveOffset(constant)
        model.set(objective_bound=self.cost - 0.5)
        model.add([np.arange(count + len(steps)) < count], vacancies, vacancies)
        entries = [column for step, nearer in enumerate(steps) for column in (*nearer, count + step)]
        starts = np.cumsum([0, *(len(nearer) + 1 for nearer in steps)])
        model.add(sparse.csr_matrix((np.ones(len(entries)), entries, starts), (len(steps), count + len(steps))), 1)
        return model

    def _offer(self, sites: Indices) -> Floats:
        served = self._space.costs(sites)
        if (cost := float(served @ self._space.demands)) < self.cost:
            self.cost, self._served = cost, served
        return served

    def _widen(self) -> bool:
        if (width := self._near.shape[1]) < self._space.sites:
            self._near, self._lengths = self._space.nearest(min(self._space.sites, 2 * width))
        return bool(width < self._space.sites)

    def _reach(self, amount: float) -> Floats:
        """For each client, the radius within which this much is open, or the end of its list."""
        full = self.openness[self._near].cumsum(axis=1) >= amount - 1e-7
        full[:, -1] = True
        return np.asarray(self._lengths[np.arange(len(full)), full.argmax(axis=1)])

    def _cuts(self, clients: Indices, radii: Floats) -> Any:
        """A client's cost, plus what the open sites within any radius save on it, is at least that radius."""
        savings, own, sites = radii[:, None] - self._lengths[clients], np.arange(len(clients)), self._space.sites
        rows, ranks = np.nonzero(savings > 0)
        values = np.append(savings[rows, ranks], np.ones(len(own)))
        places = np.append(rows, own), np.append(self._near[clients[rows], ranks], sites + clients)
        return sparse.csr_matrix((values, places), shape=(len(own), sites + self._space.clients))

    def _undercharged(self, charges: Floats) -> tuple[Indices, Floats]:
        while True:
            radii, shares = self._reach(1), self.openness[self._near]
            due = radii - (np.maximum(radii[:, None] - self._lengths, 0) * shares).sum(axis=1)
            clients = np.flatnonzero(due > charges + 1e-5)
            if len(clients) or (shares.sum(axis=1) >= 1 - 1e-7).all() or not self._widen():
                return clients, radii[clients]
