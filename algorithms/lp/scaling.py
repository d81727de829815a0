"""Rationals of any size as floats that a solver can work with. All scales are powers of two, kept as exponents."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algorithms.lp.elimination import Sparse
from algorithms.model.numbers import ONE, Q

Floats: TypeAlias = NDArray[np.float64]
Exponents: TypeAlias = NDArray[np.int64]

_LARGEST_ENTRY = 16
_BALANCING_PASSES = 8


class Wide(NamedTuple):
    """Floats whose exponents cannot overflow: each is mantissa * 2**exponent."""

    mantissas: Floats
    exponents: Exponents

    def floats(self, shift: Exponents | int, ceiling: int) -> Floats:
        """The numbers times 2**shift. Exponents above the ceiling are cut down to it."""
        scaled: Floats = np.ldexp(self.mantissas, np.maximum(np.minimum(self.exponents + shift, ceiling), -1000))
        return scaled

    def sized(self) -> NDArray[np.bool_]:
        """Where the number is neither zero nor infinite."""
        sized: NDArray[np.bool_] = np.isfinite(self.mantissas) & (self.mantissas != 0)
        return sized

    def median_exponent(self, shifts: Exponents) -> int:
        sizes = np.sort((self.exponents + shifts)[self.sized()])
        return int(sizes[len(sizes) // 2]) if len(sizes) else 0


def _split(number: Q) -> tuple[float, int]:
    try:
        mantissa, exponent = math.frexp(number)
        if mantissa or not number:
            return mantissa, exponent
    except OverflowError:
        pass
    shift = number.numerator.bit_length() - number.denominator.bit_length()
    mantissa, exponent = math.frexp(number / Q(2) ** shift)
    return mantissa, exponent + shift


def wide(numbers: Sequence[Q | None], missing: float = math.inf) -> Wide:
    # Most entries are 1, and comparing is cheaper than converting.
    pairs = [(missing, 0) if each is None else (0.5, 1) if each == ONE else _split(each) for each in numbers]
    table = np.array(pairs, dtype=np.float64).reshape(-1, 2)
    return Wide(table[:, 0], table[:, 1].astype(np.int64))


class Block(NamedTuple):
    """Some rows, or some columns, in compressed form. These are its lines."""

    starts: NDArray[np.int32]
    lines: NDArray[np.intp]
    crossing: NDArray[np.int32]
    entries: Wide


def block(lines: Sequence[Sparse]) -> Block:
    lengths = np.array([len(line) for line in lines], dtype=np.int32)
    return Block(
        np.cumsum(lengths, dtype=np.int32) - lengths,
        np.repeat(np.arange(len(lines)), lengths),
        np.array([key for line in lines for key in line], dtype=np.int32),
        wide([entry for line in lines for entry in line.values()]),
    )


def _means(groups: NDArray[np.integer], exponents: Exponents, count: int) -> Exponents:
    sizes = np.maximum(np.bincount(groups, minlength=count), 1)
    means: Exponents = np.rint(np.bincount(groups, exponents, count) / sizes).astype(np.int64)
    return means


def line_shifts(lines: Block, crossing_shifts: Exponents) -> Exponents:
    """Shifts that bring each line's entries to about 1 on average, and leave none of them large."""
    exponents = lines.entries.exponents - 1 + crossing_shifts[lines.crossing]
    shifts = -_means(lines.lines, exponents, len(lines.starts))
    np.minimum.at(shifts, lines.lines, _LARGEST_ENTRY - exponents)
    return shifts


def column_shifts(rows: Block, upper: Wide, limits: Sequence[Wide]) -> Exponents:
    """Guess the size of each variable: its upper bound, else what balances its rows against their limits."""
    bounded = upper.sized()
    shifts = np.where(bounded, upper.exponents - 1, 0)
    if bounded.all() or np.abs(rows.entries.exponents).max(initial=0) <= 8:
        return shifts
    groups = np.concatenate([rows.lines, *(np.flatnonzero(limit.sized()) for limit in limits)])
    anchors = [limit.exponents[limit.sized()] for limit in limits]
    for _ in range(_BALANCING_PASSES):
        terms = np.concatenate([rows.entries.exponents + shifts[rows.crossing], *anchors])
        row_sizes = _means(groups, terms, len(rows.starts))
        balanced = _means(rows.crossing, row_sizes[rows.lines] - rows.entries.exponents, len(shifts))
        shifts = np.where(bounded, shifts, balanced)
    return shifts
