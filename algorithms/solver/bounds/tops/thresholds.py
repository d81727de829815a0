"""Top-L is L times a threshold, plus the served costs past it.

If a case puts that threshold from a to b, it costs at least L a plus the costs past b, which are a plain sum. That
loses up to L (b - a), so the range is halved until this is a small part of the gap.
"""

import math

import numpy as np

from algorithms.model.bound import CostSplit
from algorithms.model.numbers import Q
from algorithms.solver.bounds.bands import Bands
from algorithms.solver.bounds.cases import Case
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.exact import Multipliers
from algorithms.solver.bounds.rounding import rounded
from algorithms.solver.bounds.scaled import Scaled
from algorithms.solver.bounds.tops.hinge import Hinge, Iterate
from algorithms.solver.bounds.tree import Proposal

_ROUNDS = 40
_PATIENCE = 3
_PROGRESS = 0.02
"""The steps end when `_PATIENCE` rounds close less than this share of the gap."""
_THRESHOLD_LOSS = 0.15
"""A threshold is split on if not knowing it may explain this share of the gap."""


class Thresholds:
    def __init__(self, effort: Effort, gap: Q) -> None:
        self._effort, self._exact, self._gap = effort, effort.exact, gap
        self._scaled = scaled = Scaled(effort.exact, effort.cost)
        self._drop = scaled.curve(0, effort.exact.total).drops[0]
        self._rate = self._drop.slope * scaled.amount(self._drop.end - effort.exact.outliers)
        """What one level of the threshold costs."""

    def cutoff(self) -> int:
        return self._effort.cutoff(self._gap)

    def start(self) -> Iterate:
        exact, openness = self._exact, np.zeros(self._exact.facilities)
        openness[list(self._effort.best)] = 1
        return Iterate(openness, np.zeros(exact.clients), np.zeros(exact.clients), np.zeros(2))

    def propose(self, case: Case, start: Iterate, depth: int) -> Proposal[Iterate]:
        effort, scaled, slope = self._effort, self._scaled, self._drop.slope
        low = max((threshold + 1 for _, threshold in case.at_least), default=0)
        known, cutoff = self._rate * low, scaled.cost(self.cutoff())
        split: CostSplit | None
        if not case.fewer:
            # Past this threshold the answer is beaten by L a alone.
            split = CostSplit(self._drop.end, max(low, min(math.ceil(cutoff / self._rate), self._exact.dearest)))
            return Proposal(self._multipliers(case, None), known, start.openness[case.alive], start, split)
        high = min(threshold for _, threshold in case.fewer)
        hinge, values = Hinge(effort, scaled, case, float(high), start), list[float]()
        while True:
            values.append(known + slope * hinge.value)
            gap = cutoff - 0.9 * scaled.cost(1) - values[-1]
            if gap < 0 or len(values) > _ROUNDS or effort.spent():
                break
            stalled = len(values) > _PATIENCE and values[-1] - values[-1 - _PATIENCE] < _PROGRESS * gap
            if stalled and slope * hinge.lag < 0.1 * gap:
                break
            hinge.advance()
        openness, loss = hinge.last.openness[case.alive], self._rate * (high - low)
        if gap > 0 and loss < 0.1 * cutoff:
            effort.suggest(case, openness)
        split = CostSplit(self._drop.end, (low + high) // 2) if low < high and loss > _THRESHOLD_LOSS * gap else None
        return Proposal(self._multipliers(case, hinge), values[-1], openness, hinge.last, split)

    def _multipliers(self, case: Case, hinge: Hinge | None) -> Multipliers:
        bands = Bands(self._scaled, case, [], self.cutoff())
        slopes, prices = np.zeros((len(bands.bands), self._exact.clients)), np.zeros(self._exact.clients)
        if hinge is None or hinge.value <= 0:
            return rounded(bands, slopes, prices, math.inf)
        slopes[-1] = self._drop.slope * self._scaled.demands
        return rounded(bands, slopes, slopes[-1] * hinge.radii, hinge.cap)
