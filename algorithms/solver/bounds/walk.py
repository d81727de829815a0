"""Subgradient steps on the prices, at fixed slopes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from algorithms.solver.bounds.bands import Bands
from algorithms.solver.bounds.cases import Case, Floats, foremost
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.savings import savings
from algorithms.solver.bounds.scaled import Scaled

_MEMORY = 0.8
"""The share of the last direction that is kept. It damps the zigzag of subgradients."""
_OVERSHOOT = 0.25
"""Steps aim past the answer's cost by this share of the gap, or they would only ever approach it."""


@dataclass(frozen=True)
class Point:
    """Multipliers in floats."""

    bands: Bands
    slopes: Floats
    prices: Floats
    value: float = -math.inf
    cap: float = math.inf
    """How far into the last band costs are charged."""

    def radii(self, usual: Floats) -> Floats:
        """The cost at which each client is charged its price. Where charges are flat, `usual` overlaps settle it."""
        bands, sloping = self.bands, self.slopes > 1e-9
        parts = self.slopes * bands.widths
        beyond = self.prices - (parts.cumsum(axis=0) - parts)
        inside = (beyond / np.where(sloping, self.slopes, 1)).clip(0, bands.widths)
        passed = (parts[::-1].cumsum(axis=0)[::-1] > 0) & (beyond > 0)
        return np.asarray(np.where(sloping, inside, np.where(passed, bands.widths, usual)).sum(axis=0))

    def moved(self, bands: Bands, slopes: Floats, radii: Floats) -> "Point":
        """Other slopes, at prices that reach as far as before."""
        if bands.barrier:
            radii = np.minimum(radii, bands.bottoms[-1, 0])
        change = (slopes * bands.overlaps(radii)).sum(axis=0) - (self.slopes * self.bands.overlaps(radii)).sum(axis=0)
        return Point(bands, slopes, np.maximum(self.prices + change, 0))


class Walk:
    """The direction, and the average of the facilities chosen on the way, carry over from round to round."""

    def __init__(self, effort: Effort, scaled: Scaled, case: Case) -> None:
        exact = effort.exact
        self._effort, self._choose = effort, exact.constraint.chooser(case)
        self._needs = exact.needs.astype(float)
        self._opening = None if exact.opening is None else scaled.opening[case.alive]
        self._sizes = np.maximum(scaled.demands, 1 if exact.instance.study.fewest else 0.02)
        """How large each client's price is apt to be."""
        self._direction: Floats = np.zeros(exact.clients)
        self._rounds = 0
        self._overhead = 35 + exact.clients / 80 + exact.constraint.effort * len(case.alive)
        self.openness: Floats = np.zeros(len(case.alive))

    def round(
        self, point: Point, charges: Floats, *, target: float, enough: float, pace: float, steps: int
    ) -> tuple[Point, Point]:
        """The best point on the way, and the last. A value above `enough` ends the round."""
        effort, bands = self._effort, point.bands
        intercepts = bands.intercepts(point.slopes)
        constant = float(intercepts @ bands.widths[:, 0])
        cap = _Outliers(point, intercepts) if effort.exact.outliers else None
        ceilings = (point.slopes * bands.widths).sum(axis=0) + (4 * target if bands.open_ended else 0)
        mean = float(point.prices.mean()) or target / len(ceilings)
        sums = savings(charges, 1.2 * point.prices + 0.3 * mean * self._sizes, ceilings, len(effort.best))
        prices = np.minimum(point.prices, sums.limits)
        # Clients far from every facility need longer steps than those in a crowd.
        strides = self._sizes + prices / mean
        best, best_prices, best_depth = -math.inf, prices, math.inf
        counts, taken = np.zeros(len(charges)), 0
        while taken < steps:
            taken += 1
            gains = sums.gains(prices)
            chosen, shares = self._choose(gains if self._opening is None else gains - self._opening)
            usage, rebate = sums.usage(chosen, shares)
            counts[chosen] += shares
            if cap:
                served, depth, revenue = cap.apply(prices * self._needs)
                needs = served * self._needs
            else:
                needs, depth, revenue = self._needs, math.inf, constant + float(prices @ self._needs)
            value = revenue - rebate + (0 if self._opening is None else float(shares @ self._opening[chosen]))
            if value > best:
                best, best_prices, best_depth = value, prices, depth
            gradient = needs - usage
            gradient[(prices >= sums.limits) & (gradient > 0)] = 0
            self._direction = _MEMORY * self._direction + gradient
            move, steepness = self._direction * strides, float((gradient * strides) @ gradient)
            if value > enough or steepness < 1e-12 or effort.control.expired():
                break
            rise = target - value + _OVERSHOOT * (target - best)
            prices = prices + move * (pace * rise / max(float(move @ self._direction), steepness))
            np.minimum(np.maximum(prices, 0, out=prices), sums.limits, out=prices)

        effort.work += 80 + charges.size / 1500 + (taken + 2) * (self._overhead + sums.work + (25 if cap else 0))
        self._rounds += 1
        self.openness = self.openness + max(0.5, 1 / self._rounds) * (counts / taken - self.openness)
        point = replace(point, cap=best_depth)
        return replace(point, prices=best_prices, value=best), replace(point, prices=prices)


class _Outliers:
    """The last band has a negative intercept, so charging should stop somewhere within it.

    If it should not even stop at the top, what is left of the prices is the worth of reaching the clients.
    """

    def __init__(self, point: Point, intercepts: Floats) -> None:
        widths, self._bands = point.bands.widths, point.bands
        self._slopes, self._width = point.slopes[-1], float(widths[-1, 0])
        self._intercept, self._constant = float(intercepts[-1]), float(intercepts[:-1] @ widths[:-1, 0])
        self._below = (point.slopes[:-1] * widths[:-1]).sum(axis=0)
        self._inverse = 1 / np.maximum(self._slopes, 1e-24)

    def apply(self, revenues: Floats) -> tuple[Floats, float, float]:
        """At the best depth into the band: how much of each client counts as served, that depth, and the revenue."""
        depth, served = self._width, np.ones(len(revenues))
        if self._intercept < -1e-12:
            depths = (revenues - self._below) * self._inverse
            dropped, depth = foremost(depths, self._slopes, -self._intercept)
            depth = min(max(depth, 0), self._width)
            served -= dropped * (depths >= 0)
        charges, constant = self._below + depth * self._slopes, self._constant + self._intercept * depth
        if depth < self._width or not self._bands.open_ended:
            return served, depth, constant + float(np.minimum(revenues, charges).sum())
        scaled, excess = self._bands.scaled, np.maximum(revenues - charges, 0)
        dropped, _ = foremost(excess / scaled.demands, scaled.demands, scaled.outliers)
        return 1 - dropped * (excess > 0), depth, constant + float(revenues.sum() - dropped @ excess)
