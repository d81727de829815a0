"""Integer arrays that never overflow, and the limits on their size."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from algorithms.model.errors import InputError
from algorithms.model.geometry import MOST_PLACES, Direction
from algorithms.model.numbers import SMALL, Integers

MOST_DIGITS = 100
"""Of the numerator and the denominator of a number in an instance. Solvers propose in floats, which must hold them."""
MOST_DISTANCES = MOST_PLACES**2
MOST_LONG_DISTANCES = 10_000_000
"""Past int64, each distance is a Python object of its own."""

_BLOCK = 2**16
_N = TypeVar("_N", int, Integers)


def check_size(rows: int, columns: int, largest: int = 0) -> None:
    """Refuse a table before it is allocated."""
    if rows * columns > MOST_DISTANCES:
        raise InputError(f"{rows:,} by {columns:,} distances are more than the limit of {MOST_DISTANCES:,}")
    if largest >= SMALL and rows * columns > MOST_LONG_DISTANCES:
        raise InputError(
            f"{rows:,} by {columns:,} distances of more than 18 digits are more than the limit of"
            f" {MOST_LONG_DISTANCES:,}; keep fewer decimals with --round"
        )


def common_denominator(denominators: Iterable[int]) -> int:
    common = 1
    for denominator in set(denominators):
        common = math.lcm(common, int(denominator))
        if common > 10**MOST_DIGITS:
            raise InputError(f"the common denominator of the numbers has more than {MOST_DIGITS} digits")
    return common


def decimal_places(denominator: int) -> int | None:
    """How many decimals write a multiple of 1 / denominator, if any number does."""
    if pow(10, denominator.bit_length(), denominator):
        return None
    return next(places for places in range(denominator.bit_length() + 1) if 10**places % denominator == 0)


def holding(largest: int) -> Any:
    """The element type of `Integers` for values up to this one."""
    return np.int64 if largest < SMALL else object


def narrowest(largest: int) -> Any:
    """The quickest element type for values up to this one."""
    kinds = ((np.int16, 2**15), (np.int32, 2**31), (np.int64, 2**63))
    return next((kind for kind, limit in kinds if largest < limit), object)


def finished(table: Integers) -> Integers:
    """The table with the element type that `Integers` promises, read-only since instance and metric share it."""
    table = table.astype(holding(int(table.max())), copy=False)
    table.flags.writeable = False
    return table


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    """Slices of rows whose temporaries stay in the processor's cache."""
    step = max(1, _BLOCK // columns)
    return (slice(start, start + step) for start in range(0, rows, step))


def divided(numerator: _N, denominator: int, direction: Direction) -> _N:
    """The rounded quotient."""
    offset = {"down": 0, "nearest": denominator // 2, "up": denominator - 1}[direction]
    quotient: _N = (numerator + offset) // denominator
    return quotient
