"""A study in floats, for finding multipliers."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from algorithms.model.numbers import Q
from algorithms.solver.bounds.cases import Floats
from algorithms.solver.bounds.exact import Exact

_VAST = Q(10**120)
"""Floats are held to this, so that their squares exist."""
_LIGHTEST = 1e-12


class Drop(NamedTuple):
    end: int
    """The demand after which the weights drop."""
    slope: float
    size: float
    """What that is worth to one client."""


class Curve:
    """A concave function of an amount of demand, from 0 to all of it."""

    def __init__(self, ends: Floats, slopes: Floats, drops: list[Drop]) -> None:
        self.slopes, self.drops, self.straight = slopes, drops, len(slopes) == 1
        self._ends = np.append(0, ends)
        self._values = np.append(0, (np.diff(self._ends) * slopes).cumsum())
        self.whole = float(self._values[-1])

    def __call__(self, amounts: Any) -> Any:
        return np.interp(amounts, self._ends, self._values)

    def parts(self, demands: Floats) -> Floats:
        """What each of these adds, in turn."""
        return np.asarray(np.diff(self(demands.cumsum()), prepend=0))

    @functools.cached_property
    def spread(self) -> float:
        """Of the weights of equal clients."""
        return float(self.parts(np.ones(math.ceil(self._ends[-1]))).std())

    @functools.cached_property
    def main_drop(self) -> Drop | None:
        """None if the weights are level or fall evenly."""
        main = max(self.drops, key=lambda drop: drop.size, default=None)
        return main if main and main.size >= 0.2 * sum(drop.size for drop in self.drops) else None


class Scaled:
    """A mean client has a demand of 1, and a weight of 1 if it is the dearest served. 1 stands for `length` levels."""

    def __init__(self, exact: Exact, cost: int) -> None:
        self.exact, phi, radius = exact, exact.phi, exact.instance.study.radius
        self.demands = np.maximum([each / exact.mean for each in exact.demands.tolist()], _LIGHTEST)
        self.outliers = self.amount(exact.outliers)
        least = phi.at(min(exact.total, exact.outliers + exact.lightest)) * phi.unit * exact.level_cost
        far = int(64 * cost // least) if least and exact.most_needed == 1 else exact.dearest
        self.horizon = max(1, min(exact.dearest, far))
        """Charges stop here, far above an answer of this cost, so that a few huge distances cannot blur the rest."""
        self.length = 1 << max(0, self.horizon.bit_length() - 62)
        self._unit = exact.first * phi.unit * exact.level_cost * self.length
        self.open_ended = radius is None and (not exact.all_usable or exact.opening is not None)
        """Whether the need to reach a client can be worth more than any distance."""
        self.opening = np.zeros(exact.facilities)
        if exact.opening is not None:
            self.opening[:] = [self.cost(min(each, 64 * cost)) for each in exact.opening]
        self.single = self.horizon < 2**24 and self.cost(cost) < 1e15
        """Whether single precision holds the distances and the prices."""
        self.curve, self.corners = functools.cache(self._curve), functools.cache(self._corners)

    @functools.cached_property
    def table(self) -> Floats:
        """A row for each facility. A pair that cannot be used is infinite, or under a radius 1."""
        exact = self.exact
        table = np.empty(exact.levels.shape[::-1], np.float32 if self.single or exact.levels.size > 4e7 else np.float64)
        for start in range(0, exact.clients, 64):
            levels, part = exact.levels[start : start + 64], table[:, start : start + 64].T
            block = np.minimum(levels, self.horizon) if self.horizon < exact.dearest or self.open_ended else levels
            part[:] = block // self.length if self.length > 1 else block
            if self.open_ended:
                part[levels == exact.unreached] = np.inf
        return table

    def cost(self, exact: int) -> float:
        return float(min(exact / self._unit, _VAST))

    def amount(self, grains: int) -> float:
        return grains / self.exact.mean

    def line(self, slope: float) -> Curve:
        return Curve(np.array([self.amount(self.exact.total)]), np.array([slope]), [])

    def _slope(self, slope: int) -> float:
        return float(min(Q(slope * self.exact.mean, self.exact.first), _VAST))

    def _curve(self, fewest: int, most: int) -> Curve:
        """Phi between these amounts, continued straight on either side.

        Outliers get the first weight too, which makes it concave; a cap on all costs pays that back.
        """
        exact, phi = self.exact, self.exact.phi
        first, last = phi.piece(max(exact.outliers, min(fewest, most - 1))), phi.piece(most - 1)
        slopes, ends = phi.slopes[first : last + 1], [*phi.breaks[first + 1 : last + 1], exact.total]
        drops = []
        for end, before, after in zip(ends, slopes, slopes[1:], strict=False):
            slope = self._slope(before - after)
            drops.append(Drop(end, slope, slope * min(1, self.amount(end - exact.outliers))))
        if drops and exact.outliers and 100 * (ends[0] - exact.outliers) < exact.mean:
            # The outliers would take all of a weight on so little demand. Only a threshold brings it in.
            slopes, ends = slopes[1:], ends[1:]
        return Curve(np.array(list(map(self.amount, ends))), np.array(list(map(self._slope, slopes))), drops)

    def _corners(self, fewest: int, most: int) -> tuple[Floats, Floats]:
        """The amounts between these at which Phi bends, and its values there."""
        phi = self.exact.phi
        amounts = [fewest, *(each for each in phi.breaks if fewest < each < most), most]
        return np.array(list(map(self.amount, amounts))), np.array(
            [phi.at(each) / self.exact.first for each in amounts]
        )
