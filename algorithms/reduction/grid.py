"""The values that guesses are rounded to. Position 0 holds 1, and neighbours differ by a factor of at most 1 + eps."""

import math
from typing import Protocol

from algorithms.model.numbers import Q


class Grid(Protocol):
    def value(self, position: int) -> Q: ...

    def ceiling(self, number: Q) -> int:
        """The position of the least value at or above a positive number."""


class Powers:
    """The paper's grid: the powers of 1 + eps."""

    def __init__(self, epsilon: Q) -> None:
        self._base = 1 + epsilon

    def value(self, position: int) -> Q:
        return self._base**position

    def ceiling(self, number: Q) -> int:
        logarithm = math.log(int(number.numerator)) - math.log(int(number.denominator))
        position = math.floor(logarithm / math.log(float(self._base))) - 1
        while self.value(position) < number:
            position += 1
        return position


class BinaryFractions:
    """Each span from a power of two to the next, cut into 2**bits equal steps, where 2**-bits <= eps."""

    def __init__(self, epsilon: Q) -> None:
        self._steps: int = 1 << (math.ceil(1 / epsilon) - 1).bit_length()

    def value(self, position: int) -> Q:
        exponent, step = divmod(position, self._steps)
        return Q(self._steps + step, self._steps) * Q(2) ** exponent

    def ceiling(self, number: Q) -> int:
        exponent = number.numerator.bit_length() - number.denominator.bit_length()
        if number < Q(2) ** exponent:
            exponent -= 1
        return (exponent - 1) * self._steps - int(-number * self._steps // Q(2) ** exponent)


def grid_for(epsilon: Q) -> Grid:
    """The paper's grid, unless eps is so small or so long that its powers would run to thousands of digits."""
    return Powers(epsilon) if epsilon.denominator <= 32 else BinaryFractions(epsilon)
