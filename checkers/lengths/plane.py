"""Manhattan, Euclidean and ATT distances, rounded exactly."""

import math

import numpy as np

from algorithms.model.geometry import Points
from algorithms.model.numbers import Integers, Q
from checkers.lengths.base import Indices
from checkers.lengths.placed import Placed
from checkers.lengths.whole import holding, narrowed, roots


class Plane(Placed):
    def __init__(self, points: Points) -> None:
        places = points.facilities + points.clients
        common = math.lcm(*{int(value.denominator) for place in places for value in place})
        axes = np.array([[int(value * common) for value in axis] for axis in zip(*places, strict=True)], object)
        axes = narrowed(axes - axes.min(axis=1, keepdims=True))
        self._direction, self._power = points.direction, 1 if points.norm == "manhattan" else 2
        scale = Q(10**points.decimals, common)
        self._factor = (2 * scale) ** self._power / (10 if points.norm == "att" else 1)
        """(2 * distance) ** power is the sum of the differences' powers, times this."""
        self.ceiling = int(sum(axes.max(axis=1).tolist()) * scale) + 1
        # 16/5 is just above the root of 10.
        super().__init__(axes, len(points.facilities), (Q(16, 5) if points.norm == "att" else 1) / scale)

    def _measure(self, clients: Indices, sites: Indices) -> Integers:
        numerator, denominator, power = int(self._factor.numerator), int(self._factor.denominator), self._power
        apart = abs(self.client_axes[:, clients] - self.site_axes[:, sites])
        total = (holding(apart, len(apart) * int(apart.max(initial=0)) ** power) ** power).sum(axis=0)
        scaled = holding(total, (1 + int(total.max(initial=0))) * numerator + denominator) * numerator
        quotient = scaled // denominator
        exact, quotient = quotient * denominator == scaled, holding(quotient, int(quotient.max(initial=0)))
        doubled = quotient if power == 1 else roots(quotient)
        rounded = (doubled + 1) // 2 if self._direction == "nearest" else doubled // 2
        if self._direction == "up":
            rounded = np.where(exact & ((2 * rounded) ** power == quotient), rounded, rounded + 1)
        return narrowed(rounded)
