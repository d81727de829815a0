"""Good multipliers for a case, in floats: rounds of steps on the prices, and between them a step on the slopes."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from algorithms.model.numbers import Q
from algorithms.solver.bounds.bands import Bands
from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.fractional import Assignment
from algorithms.solver.bounds.rounding import rounded
from algorithms.solver.bounds.scaled import Scaled
from algorithms.solver.bounds.tree import Proposal
from algorithms.solver.bounds.walk import Point, Walk

_ROOT_PACE = 0.01
"""The pace of the steps starts at 1 and falls when progress is slow. At the root it falls this far."""
_TILT = 0.45
"""A step on the slopes at full pace, as a share of their spread."""
_THRESHOLD_LOSS = 0.3
"""A threshold is split on if not knowing it explains this share of the gap."""
_EARLY_COST_SPLITS = 10
"""Each further one on a path takes a split on a facility. So paths end, however floats behave."""


@dataclass(frozen=True)
class _Schedule:
    steps: int
    """In a round."""
    rounds: int
    progress: float
    """A round that closes less than this share of the gap slows the pace."""
    last_pace: float


_ROOT = _Schedule(steps=25, rounds=120, progress=0.03, last_pace=_ROOT_PACE)
_NEW_BANDS = _Schedule(steps=20, rounds=40, progress=0.1, last_pace=0.1)
_BRANCH = _Schedule(steps=15, rounds=30, progress=0.15, last_pace=0.2)

Start: TypeAlias = tuple[Point, Floats]
"""A point and its radii."""


class Ascent:
    """The relaxation for any weights."""

    def __init__(self, effort: Effort, gap: Q) -> None:
        self._effort, self._exact, self._gap = effort, effort.exact, gap
        self._scaled = Scaled(effort.exact, effort.cost)
        self._costs = self._exact.service_costs(effort.best)[0]
        self._cuts: list[int] = []
        self._curve = self._scaled.curve(0, self._exact.total)
        drop = self._curve.main_drop
        self.cliff = drop.end if self._exact.most_needed == 1 and drop and drop.size > 0.8 else None
        """The demand after which the weights all but end, if they do. That threshold then matters most."""
        if self._exact.most_needed == 1 and drop is None and not self._curve.straight:
            # With no threshold worth splitting on, more bands are what tightens the relaxation. Each takes a pass.
            parts = min(12, 3 + 10**7 // self._exact.levels.size)
            outliers, served = self._exact.outliers, self._exact.total - self._exact.outliers
            counts = (outliers + 1 + served * part // parts for part in range(1, parts))
            self._cuts = sorted({self._exact.threshold(self._costs, count) for count in counts})

    def cutoff(self) -> int:
        return self._effort.cutoff(self._gap)

    def start(self, case: Case) -> Start:
        """Multipliers that suit the best answer."""
        exact, scaled = self._exact, self._scaled
        bands = Bands(scaled, case, self._cuts, self.cutoff())
        ranked = np.empty(exact.clients)
        order = np.argsort(-self._costs, kind="stable")
        ranked[order] = self._curve.parts(scaled.demands[order])
        slopes = bands.allowed(np.tile(0.3 * ranked, (len(bands.bands), 1))) * bands.cautious()[:, None]
        opened = list(self._effort.best)
        nearest = np.sort(
            np.vstack([scaled.table[opened], np.full((exact.most_needed, exact.clients), np.inf)]), axis=0
        )
        radii = nearest[exact.needs - 1, np.arange(exact.clients)].astype(float)
        radii = np.minimum(radii, min(exact.threshold(self._costs, exact.outliers + 1), scaled.horizon) / scaled.length)
        radii = 0.7 * radii + 0.4 * radii.mean()
        if case.at_least:
            radii = np.maximum(radii, 1.02 * bands.bottoms[-1, 0])
        prices = (slopes * bands.overlaps(radii)).sum(axis=0) + 0.5 * scaled.opening[opened].sum() / exact.needs.sum()
        return Point(bands, slopes, prices), radii

    def propose(self, case: Case, start: Start, depth: int) -> Proposal[Start]:
        scaled, (point, radii) = self._scaled, start
        bands, inherited = point.bands, point.value
        schedule = _BRANCH if depth else _NEW_BANDS if self.cliff else _ROOT
        if bands.counts == (case.fewer, case.at_least):
            point = Point(bands, point.slopes, point.prices)
        else:
            bands, schedule = Bands(scaled, case, self._cuts, self.cutoff()), _NEW_BANDS
            sources = point.bands.bottoms[:, 0].searchsorted(bands.bottoms[:, 0], side="right") - 1
            full = point.slopes / point.bands.strengths(point.slopes)[:, None]
            point = point.moved(bands, bands.allowed(full[sources]) * bands.cautious()[:, None], radii)
        distances = self._distances(case)
        point, openness = self._climb(case, point, distances, schedule)

        if point.value < self._enough():
            self._effort.suggest(case, openness, urgent=depth == 0)
        split, cutoff = None, scaled.cost(self.cutoff())
        if point.value < self._enough() and any(band.curve.drops for band in bands.bands):
            assignment = Assignment(bands, distances, openness)
            radii = point.radii(assignment.overlaps())
            splits = len(case.fewer + case.at_least)
            # An answer that costs less than 1 here is too small for these floats to say anything about it.
            if self._exact.most_needed == 1 and cutoff >= 1 and 2 * splits < depth + _EARLY_COST_SPLITS:
                gap = max(cutoff - point.value, 1e-9 * cutoff)
                # If a split on a facility gained nothing, a threshold is at fault whatever the estimate says.
                stalled = schedule is _BRANCH and splits < 6 and point.value - inherited < 0.01 * gap
                split = assignment.split(point, self._costs, -math.inf if stalled else _THRESHOLD_LOSS * gap)
        multipliers = rounded(bands, point.slopes, point.prices, point.cap)
        return Proposal(multipliers, point.value, openness, (point, radii), split)

    def _enough(self) -> float:
        """A value that rounds up to the cutoff, with a margin for making the multipliers whole."""
        return self._scaled.cost(self.cutoff()) - 0.97 * self._scaled.cost(1)

    def _distances(self, case: Case) -> Floats:
        table = self._scaled.table
        distances = table if len(case.free) == len(table) else table[case.alive]
        if distances.size > 10**6:
            return distances
        # Single precision is twice as fast, and will do where the grid of costs is coarse.
        return distances.astype(
            np.float64 if self._effort.cost > 10**5 or not self._scaled.single else np.float32, copy=False
        )

    def _climb(self, case: Case, point: Point, distances: Floats, schedule: _Schedule) -> tuple[Point, Floats]:
        effort, bands, walk = self._effort, point.bands, Walk(self._effort, self._scaled, case)
        best, pace, charges, first = point, 1.0, None, math.inf
        # A case with few completions is sooner split than bounded well.
        for number in range(min(schedule.rounds, 3 + self._exact.constraint.candidates(case) // 4)):
            if charges is None:
                charges = bands.charges(distances, point.slopes)
                effort.work += len(bands.bands) * (30 + distances.size / 800)
            target = self._scaled.cost(effort.cost)
            reached, point = walk.round(
                point, charges, target=target, enough=self._enough(), pace=pace, steps=schedule.steps
            )
            if reached.value - best.value < schedule.progress * (target - best.value):
                pace *= _slowing(best, target, schedule)
            best, first = max(best, reached, key=lambda each: each.value), first if number else reached.value
            # Steps that have yet to beat their first round are still too long.
            last_pace = schedule.last_pace if best.value > first else _ROOT_PACE
            if best.value > self._enough() or pace < last_pace or effort.spent():
                break
            if schedule is _ROOT and number % 4 == 3:
                effort.suggest(case, walk.openness, urgent=number == 3)
            if bands.adjustable or bands.fading:
                point, charges = self._tilted(point, Assignment(bands, distances, walk.openness), pace), None
        return best, walk.openness

    def _tilted(self, point: Point, assignment: Assignment, pace: float) -> Point:
        """Shift the slopes to the clients that cost most in the fractional solution."""
        bands, overlaps, demands = point.bands, assignment.overlaps(), self._scaled.demands
        radii, strengths = point.radii(overlaps), bands.strengths(point.slopes)
        slopes, tilt = point.slopes / strengths[:, None], _TILT * math.sqrt(pace)
        overlaps[-1] = np.minimum(overlaps[-1], point.cap)
        for index in bands.fading:
            band = bands.bands[index]
            exempt = max(band.curve(self._scaled.amount(max(band.fewest, self._exact.outliers))), 1e-30)
            worth = slopes[index] @ overlaps[index] / bands.widths[index, 0] / exempt - 1
            strengths[index] = np.clip(strengths[index] + tilt * np.clip(3 * worth, -1, 1), 1e-4, 1)
        for index in bands.adjustable:
            if (spread := _spread(overlaps[index], demands)) > 0:
                size = max(_spread(slopes[index] / demands, demands), 0.3 * bands.bands[index].curve.spread)
                slopes[index] += demands * (overlaps[index] - overlaps[index].mean()) / spread * (tilt * size)
        self._effort.work += assignment.work + len(bands.adjustable) * (60 + len(radii) / 2)
        return point.moved(bands, bands.allowed(slopes) * strengths[:, None], radii)


def _spread(values: Floats, demands: Floats) -> float:
    deviations = values - values @ demands / demands.sum()
    return math.sqrt(deviations**2 @ demands / demands.sum())


def _slowing(best: Point, target: float, schedule: _Schedule) -> float:
    """The factor on the pace after a round without progress."""
    if best.cap < 0.002 * best.bands.bottoms[-1, 0] and best.value < 0.98 * target:
        # Where next to nothing is charged, prices must find their shape before the value shows any progress.
        return 0.85
    return 0.7 if schedule is _ROOT and best.bands.adjustable else 0.5
