"""Arithmetic on arrays of integers."""

import math
from typing import Any

import numpy as np

from algorithms.model.numbers import SMALL, Integers

_GUESSES = np.array(sorted({math.isqrt(math.isqrt(2**power)) for power in range(125)}))
"""Rising by a fifth at a time, up to the root of 2^62."""


def narrowed(values: Integers) -> Integers:
    """As int64, if they are small."""
    return values.astype(np.int64 if abs(values).max(initial=0) < SMALL else object, copy=False)


def holding(values: Integers, largest: int) -> Integers:
    """In a type with room for this."""
    return values.astype(np.int64 if largest < 2**62 else object, copy=False)


def roots(squares: Integers) -> Any:
    """Square roots, rounded down. From above, Newton's steps fall until they reach that."""
    if squares.dtype == object:
        return np.frompyfunc(math.isqrt, 1, 1)(squares)
    found = _GUESSES[np.searchsorted(_GUESSES**2, squares)]
    while ((step := np.maximum((found + squares // found) >> 1, 1)) < found).any():
        found = np.minimum(found, step)
    return np.minimum(found, squares)
