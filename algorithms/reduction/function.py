"""Evaluating f on integer distances."""

from bisect import bisect_left

from algorithms.model.iterative import Reduction
from algorithms.model.numbers import Q


class Scaled:
    """The function d -> f(scale d) on the integers: `rates[s] * d`, where s is the number of `ends` below d."""

    def __init__(self, reduction: Reduction, scale: Q) -> None:
        self.ends = [int(point // scale) for point in reduction.breaks]
        self.rates = [slope * scale for slope in reduction.slopes]

    def __call__(self, distance: int) -> Q:
        return self.rates[bisect_left(self.ends, distance)] * distance

    def largest_within(self, value: Q, ceiling: int) -> int:
        """The largest distance, up to `ceiling`, whose image is at most `value`."""
        piece = bisect_left(range(len(self.ends)), True, key=lambda at: self.rates[at] * self.ends[at] > value)
        if not self.rates[piece]:
            return ceiling
        return min(ceiling, max(int(value // self.rates[piece]), self.ends[piece - 1] if piece else 0))


def evaluate(reduction: Reduction, point: Q) -> Q:
    return reduction.slopes[bisect_left(reduction.breaks, point)] * point
