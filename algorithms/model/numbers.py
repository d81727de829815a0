"""Exact numbers and their text."""

from typing import Any, TypeAlias

import gmpy2
from numpy.typing import NDArray

Q = gmpy2.mpq
"""A rational. Its numerator, floor and ceiling are gmpy2 integers: wrap them in `int` before they enter a record."""

Integers: TypeAlias = NDArray[Any]
"""An array of int64 if every entry is below `SMALL`, else of Python integers."""

SMALL = 2**60
"""Up to seven int64 entries add without overflow. Longer sums and all products need a guard of their own."""

ZERO = Q(0)
ONE = Q(1)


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
