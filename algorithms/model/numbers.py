"""Exact numbers and their text."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from numpy.typing import NDArray

Q = gmpy2.mpq
"""A rational. Its numerator, floor and ceiling are gmpy2 integers: wrap them in `int` before they enter a record."""

Integers: TypeAlias = NDArray[Any]
"""An array of int64 if every entry is below `SMALL`, else of Python integers."""

SMALL = 2**60
"""Up to seven int64 entries add without overflow. Longer sums and all products need a guard of their own."""

ZERO = Q(0)
ONE = Q(1)


def over_one_denominator(values: Sequence[Q]) -> tuple[list[int], int]:
    """The numerators, and that denominator. Long rationals spend nearly all the time of a sum on cancelling."""
    denominator = gmpy2.lcm(1, *{value.denominator for value in values})
    return [value.numerator * (denominator // value.denominator) for value in values], denominator


def distinct(values: Integers) -> Integers:
    """Rising. `np.unique` hashes them, which on millions of different values takes ten times as long."""
    rising = np.sort(values, axis=None)
    first = np.ones(len(rising), bool)
    first[1:] = rising[1:] != rising[:-1]
    return rising[first]


def text(value: Q | int) -> str:
    """Write a number as `fractions.Fraction` reads it: a decimal if a short one exists, else a fraction."""
    value = Q(value)
    rest, twos = gmpy2.remove(value.denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    places = max(twos, fives)
    if rest != 1 or not 0 < places <= 30:
        return str(value)
    digits = str(abs(value.numerator) * 10**places // value.denominator).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"
