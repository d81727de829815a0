"""The linear relaxation of the sum of the served costs past a threshold, solved on the few sites that matter."""

from typing import NamedTuple

import numpy as np

from algorithms.solver.bounds.cases import Case, Floats, Indices
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.scaled import Scaled
from algorithms.solver.bounds.tops.kernels import Simplex, gains_of, iterate, lists_of

_STEPS = 60
"""In a round, after which the sites are chosen again."""


class Iterate(NamedTuple):
    openness: Floats
    """By facility."""
    left_out: Floats
    radii: Floats
    prices: Floats
    """Of a site, and of an outlier."""


class Hinge:
    def __init__(self, effort: Effort, scaled: Scaled, case: Case, threshold: float, start: Iterate) -> None:
        self._effort, self._scaled, self._threshold = effort, scaled, threshold
        self._alive, self._choose = case.alive, effort.exact.constraint.chooser(case)
        self._fixed, self._size = len(case.opened), len(case.opened) + effort.exact.constraint.vacancies(case)
        self.value, self.radii, self.cap = -np.inf, start.radii, np.inf
        """The best value so far, its radii, and what they charge an outlier."""
        self.last, self.lag = start, 0.0
        """The last iterate, and how far its value is below the best. Far from the saddle point, values swing."""
        self._evaluate()

    def _evaluate(self) -> None:
        scaled, last = self._scaled, self.last
        cap = float(min(last.prices[1], last.radii.max())) if scaled.outliers else np.inf
        radii = np.minimum(last.radii, cap)
        self._gains = gains_of(scaled.table, self._alive, self._threshold, radii, scaled.demands)
        value = float(radii @ scaled.demands - self._gains[self._choose(self._gains)[0]].sum())
        value -= scaled.outliers * cap if scaled.outliers else 0
        self._effort.work += 200 + len(self._alive) * len(radii) / 4000
        if value > self.value:
            self.value, self.radii, self.cap = value, radii, cap
        self.lag = self.value - value

    def _working(self) -> Indices:
        """The case's open facilities, any that are open in part, and those that gain most."""
        keys = np.where(self.last.openness[self._alive] > 0, np.inf, self._gains)
        keys[: self._fixed] = np.inf
        return self._alive[np.argsort(-keys, kind="stable")[: np.count_nonzero(keys == np.inf) + 40 + 4 * self._size]]

    def advance(self) -> None:
        scaled, (openness, left_out, radii, prices), working = self._scaled, self.last, self._working()
        demands, clients, sites = scaled.demands, len(radii), len(working)
        typical = float(radii**2 @ demands / (radii @ demands)) if radii.any() else 0.0
        typical = max(typical, 0.02 * (self._threshold or float(scaled.table[working].min(axis=0).max())), 1e-3)
        lists = lists_of(np.ascontiguousarray(scaled.table[working].T), self._threshold, 1.2 * radii + 0.5 * typical)

        # Each step is the inverse of what its variable is coupled to, with radii measured against the typical one.
        owners = np.repeat(np.arange(clients), np.diff(lists.starts))
        near = lists.excesses <= radii[owners] + 0.1 * typical
        loads = np.bincount(lists.sites, near * (demands * np.where(radii > 0, 1, 0.3))[owners], sites)
        floors = (np.arange(sites) < self._fixed).astype(float)
        opening = Simplex(floors, np.ones(sites), 1 / typical / (loads + 0.1 * loads.mean() + 1e-9), float(self._size))
        sparing = Simplex(np.zeros(clients), demands, np.full(clients, 1 / typical), scaled.outliers)
        steps = typical / (1 + np.bincount(owners, near, clients))

        shares, radii, prices = np.concatenate([openness[working], left_out]), radii.copy(), prices.copy()
        iterate(lists, opening, sparing, steps, shares, radii, prices, _STEPS)
        self.last = Iterate(
            np.bincount(working, shares[:sites], len(openness)).astype(float), shares[sites:], radii, prices
        )
        self._effort.work += sites * clients / 400 + _STEPS * (len(owners) / 1000 + len(shares) / 80)
        self._evaluate()
