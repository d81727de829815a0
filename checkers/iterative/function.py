"""The checkers' own f, and the grid that its guesses lie on."""

import functools
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable

from algorithms.model.iterative import Reduction
from algorithms.model.numbers import ONE, ZERO, Q

LONGEST_DENOMINATOR = 32
"""Where eps has a longer one, the grid is of binary fractions instead of the powers of 1 + eps."""
LONGEST_ACCEPTED = 256
"""Up to this one, a variant may use those powers all the same. Beyond it they are too long to check."""
WIDEST_EXPONENT = 8192


class Function:
    def __init__(self, reduction: Reduction) -> None:
        if len(reduction.slopes) != len(reduction.breaks) + 1:
            raise ValueError("f needs one more slope than it has breaks")
        self.breaks, self.slopes = reduction.breaks, reduction.slopes

    def slope(self, point: Q | int) -> Q:
        return self.slopes[bisect_left(self.breaks, point)]

    def __call__(self, point: Q | int) -> Q:
        return self.slope(point) * point

    def total(self, scale: Q, distances: Iterable[int]) -> Q:
        """The sum of f(scale d)."""
        return sum([self(scale * distance) for distance in distances], ZERO)

    def at(self, scale: Q) -> Callable[[int], Q]:
        """d -> f(scale d), for distances that come up again and again."""
        return functools.lru_cache(maxsize=1 << 16)(lambda distance: self(scale * distance))

    def reach(self, scale: Q, value: Q, top: int) -> int:
        """The largest distance d, up to `top`, with f(scale d) <= value. It relies on `lemma-1.monotone`."""
        piece = bisect_right(self.breaks, value, key=self)
        if self.slopes[piece] <= 0:
            return top
        start = self.breaks[piece - 1] if piece else ZERO
        return min(top, int(max(start, value / self.slopes[piece]) // scale))

    def shortfall(self, weights: Iterable[Q]) -> Q:
        """The most by which the ordered cost of any vector x exceeds the sum of f(x_j). No weight may top every slope.

        On each piece w x - f(x) is linear and starts from 0, and a piece includes its upper end. So each weight, taken
        alone, does worst at 0 or at a break: a corner of the lower hull of f's values there. A larger weight never
        takes an earlier corner, so those choices are in the weights' order, and one vector attains them all.
        """
        corners, rates = [(ZERO, ZERO)], list[Q]()
        for point in self.breaks:
            value = self(point)
            while rates and value - corners[-1][1] <= rates[-1] * (point - corners[-1][0]):
                del corners[-1], rates[-1]
            rates.append((value - corners[-1][1]) / (point - corners[-1][0]))
            corners.append((point, value))
        worst = ((weight, *corners[bisect_left(rates, weight)]) for weight in weights)
        return sum([weight * point - value for weight, point, value in worst], ZERO)


@functools.lru_cache(maxsize=4096)
def grid_step(number: Q, epsilon: Q, powers: bool = False) -> tuple[Q, Q]:
    """The neighbouring grid values with low < number <= high. `powers` asks for the paper's grid, whatever eps is."""
    if number <= 0:
        raise ValueError("the grid holds only positive numbers")
    if abs(number.numerator.bit_length() - number.denominator.bit_length()) > WIDEST_EXPONENT:
        raise ValueError("the number is larger or smaller than any that an instance can lead to")
    if powers or epsilon.denominator <= LONGEST_DENOMINATOR:
        span = 1
        while not (1 + epsilon) ** -span < number <= (1 + epsilon) ** span:
            span *= 2
        exponent = bisect_left(range(-span, span + 1), number, key=lambda power: (1 + epsilon) ** power) - span
        return (1 + epsilon) ** (exponent - 1), (1 + epsilon) ** exponent
    octave = Q(2) ** (number.numerator.bit_length() - number.denominator.bit_length())
    fineness = ONE
    while fineness > epsilon:
        fineness /= 2
    step = fineness * (octave if octave < number else octave / 2)
    high = -(-number // step) * step
    return high - step, high
