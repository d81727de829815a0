"""A study in the terms of a proof: whole amounts of demand, the function Phi, and costs as integers."""

import bisect
import math
from typing import Any

import numpy as np

from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Integers, Q


def kind_holding(largest: int) -> Any:
    """The element type of an array in which two such numbers can be added."""
    return np.int64 if largest < 2**62 else object


class Phi:
    """The weight of the dearest so many grains of demand, in multiples of `unit`."""

    def __init__(self, instance: Instance, allowance: int, total: int) -> None:
        study, grain = instance.study, instance.study.grain
        tiers = study.tiers if study.radius is None else ((instance.total_demand, ONE),)
        slopes, end = {0: ZERO}, allowance
        for demand, weight in tiers:
            slopes[end] = weight * grain
            end += int(demand / grain)
        slopes[end] = ZERO
        if study.longest:
            slopes.setdefault(allowance + 1, slopes[allowance])
            slopes[allowance] += study.longest
        self.unit = Q(1, math.lcm(*(int(slope.denominator) for slope in slopes.values())))
        self.breaks = sorted(start for start in slopes if start < total)
        """Where each linear piece starts."""
        self.slopes = [int(slopes[start] / self.unit) for start in self.breaks]
        self.values = [0]
        """At each break, and then at the whole demand."""
        for start, stop, slope in zip(self.breaks, [*self.breaks[1:], total], self.slopes, strict=True):
            self.values.append(self.values[-1] + (stop - start) * slope)
        kind = kind_holding(max(total, self.values[-1]))
        self._arrays = tuple(np.array(each, kind) for each in (self.breaks, self.values, self.slopes))

    def piece(self, amount: int) -> int:
        """The position of the piece that the next grain is in."""
        return bisect.bisect_right(self.breaks, amount) - 1

    def at(self, amount: int) -> int:
        piece = self.piece(amount)
        return self.values[piece] + self.slopes[piece] * (amount - self.breaks[piece])

    def __call__(self, amounts: Integers) -> Integers:
        breaks, values, slopes = self._arrays
        amounts = amounts.astype(breaks.dtype, copy=False)
        pieces = breaks.searchsorted(amounts, side="right") - 1
        return np.asarray(values[pieces] + slopes[pieces] * (amounts - breaks[pieces]))


class Terms:
    """Arrays by client hold only those with demand. A cost is a whole number of `unit`, or infinite."""

    def __init__(self, instance: Instance, spacing: int = 1) -> None:
        """`spacing` is the greatest common divisor of the levels of all usable pairs."""
        study, grain = instance.study, instance.study.grain
        self.instance = instance
        demands = [int(each / grain) for each in study.demands] if study.demands else None
        demands = demands or [int(1 / grain)] * len(instance.clients)
        self.counted = np.flatnonzero([each > 0 for each in demands])
        """The clients with demand."""
        self.clients, self.facilities = len(self.counted), len(instance.facilities)
        self.total, self.outliers = sum(demands), int(study.allowance / grain)
        self.demands: Integers = np.array(demands, kind_holding(self.total))[self.counted]
        self.lightest, self.heaviest = int(self.demands.min()), int(self.demands.max())
        self.needs = np.array(instance.requirements or [1] * len(demands))[self.counted]
        self.most_needed = int(self.needs.max())
        self.phi = Phi(instance, self.outliers, self.total)
        self.mean = self.total // self.clients
        self.first = self.phi.at(min(self.total, self.outliers + self.mean)) or 1
        """The weight of a client of mean demand that is the dearest to be served. Floats are measured against it."""
        self.most_unreached = self.total if study.radius is not None else self.outliers if instance.general else 0
        self.flat = study.fewest or study.radius is not None
        """Whether every usable pair is at level 0."""
        self.spacing = 1 if self.flat else spacing or 1

        level = ONE if self.flat else instance.distances.unit
        opening = (ONE,) * self.facilities if study.fewest else instance.costs if study.add_costs else None
        step = math.gcd(*self.phi.slopes) * (1 if self.flat else spacing) * self.phi.unit * level
        parts = {step, *(opening or ())}
        common = math.lcm(*(int(part.denominator) for part in parts))
        self.unit = Q(math.gcd(*(int(part * common) for part in parts)), common) or self.phi.unit * level
        """In the user's numbers."""
        self.level_cost = level / self.unit
        """The cost of one level, at a weight of 1 on a demand of 1."""
        self.opening = np.array([int(each / self.unit) for each in opening], object) if opening else None
        """What each facility adds to the cost. None if facilities are free."""

    @property
    def is_center(self) -> bool:
        """Whether only the longest trip counts."""
        return self.opening is None and not self.flat and self.phi.at(self.outliers + 1) == self.phi.values[-1] > 0

    def weighed(self, totals: Any) -> Any:
        """The costs that sums of Phi over the levels stand for."""
        rate = self.phi.unit * self.level_cost
        return totals * int(rate.numerator) // int(rate.denominator)

    def stated(self, cost: float) -> Q | None:
        """As a proof states it."""
        return None if cost == math.inf else int(cost) * self.unit

    def bound(self, surplus: int, scale: Q) -> float:
        """The least cost that a step with this much revenue over its rebate leaves."""
        if scale:
            return -int(-surplus * self.level_cost // scale)
        return math.inf if surplus > 0 else 0

    def scaled(self, cost: Any, scale: Q) -> Any:
        """Costs on a step's scale, rounded down."""
        rate = scale / self.level_cost
        return cost * int(rate.numerator) // int(rate.denominator)

    def threshold(self, costs: Integers, count: int) -> int:
        """The highest level that `count` of the demand costs at least."""
        order = np.argsort(-costs, kind="stable")
        return int(costs[order[self.demands[order].cumsum().searchsorted(count)]])

    def intercept(self, scale: Q, slopes: Integers, fewest: int, most: int) -> int:
        """The least of Phi less the steepest slopes, over the amounts of demand from `fewest` to `most`."""
        factor, phi = scale * self.phi.unit, self.phi
        above, below = int(factor.numerator), int(factor.denominator)
        largest = (1 + phi.values[-1]) * (1 + above) + (1 + int(slopes.max()) * self.clients) * below
        kind = kind_holding(max(largest * self.heaviest, self.total))
        slopes, demands = slopes.astype(kind) * below, self.demands.astype(kind)
        if len(phi.slopes) == 1 and most - fewest == self.total:
            return int(np.minimum(demands * (phi.slopes[0] * above) - slopes, 0).sum()) // below
        if self.lightest == self.heaviest:
            slopes = np.sort(slopes)[::-1]
        else:
            ratios = list(map(Q, slopes.tolist(), demands.tolist()))
            order = sorted(range(self.clients), key=ratios.__getitem__, reverse=True)
            slopes, demands = slopes[order], demands[order]
        ends, sums = demands.cumsum(), slopes.cumsum()
        corners = np.concatenate([ends, np.array([*phi.breaks, fewest], kind)]).clip(fewest, most)
        last = ends.searchsorted(corners)
        # The last client counts in part, so the slope on the rest of its demand is given back.
        given_back = slopes[last] * (ends[last] - corners) // demands[last]
        return int((phi(corners).astype(kind) * above - sums[last] + given_back).min()) // below
