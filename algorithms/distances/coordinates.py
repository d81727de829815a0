"""Rounded distances between coordinates. Floats propose each one, and those near a boundary are settled exactly."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from numpy.typing import NDArray

from algorithms.control import Control
from algorithms.distances.arrays import (
    MOST_DIGITS,
    check_size,
    common_denominator,
    decimal_places,
    divided,
    finished,
    holding,
    row_blocks,
)
from algorithms.model.geometry import Direction, Distances, Norm, Points
from algorithms.model.numbers import SMALL, Integers, Q

Coordinates: TypeAlias = tuple[tuple[Q, ...], ...]
_Floats: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.intp]

RADII = {"haversine": Q(63710088, 10000), "geo": Q(6378388, 1000)}
"""In kilometres: the Earth's mean radius, and TSPLIB's."""
_TSPLIB_PI = Q(3141592, 1000000)
_FLOAT_ERROR = 2.0**-49
"""As a share of the extent: twice what conversion, subtraction, three squares and a root can lose."""
_NEARLY_OPPOSITE = 2 - 1e-9
"""Past this chord the arc sine is too steep for its slope to bound an error."""
_SMALL_TABLE = 1_000_000


def measure(
    facilities: Coordinates, clients: Coordinates, norm: Norm, direction: Direction, decimals: int | None
) -> tuple[Distances, Points]:
    """Distances in the coarsest power of ten, up to 1, that holds them as rounded."""
    check_size(len(clients), len(facilities))
    if decimals is None:
        decimals = _default_decimals(facilities, clients, norm)
    points = Points(facilities, clients, norm, direction, decimals)
    table = point_distances(points, Control())
    divisor = 10**decimals
    for block in row_blocks(*table.shape):
        if divisor > 1:
            divisor = 10 ** _trailing_zeros(math.gcd(divisor, int(np.gcd.reduce(table[block], axis=None))))
    if divisor > 1:
        # A table of zeros is divisible by more than int64 holds.
        table //= divisor if table.any() else 1
        points = dataclasses.replace(points, decimals=decimals - _trailing_zeros(divisor))
    return Distances(finished(table), Q(1, 10**points.decimals)), points


def point_distances(points: Points, control: Control) -> Integers:
    """A row per client and a column per facility."""
    numbers: dict[tuple[Q, ...], int] = {}
    rows, columns = (
        np.array([numbers.setdefault(point, len(numbers)) for point in side], np.intp)
        for side in (points.clients, points.facilities)
    )
    if points.norm in RADII:
        return _on_sphere(points, list(numbers), rows, columns, control)
    axes, denominator = _whole_axes(list(numbers))
    scale = Q(10**points.decimals, denominator)
    if points.norm == "manhattan" or (points.norm == "euclidean" and len(axes) <= 1):
        return _along_axes(axes, scale, points.direction, rows, columns, control)
    squared_scale = scale**2 / (10 if points.norm == "att" else 1)
    return _straight(axes or [[0] * len(numbers)], squared_scale, points.direction, rows, columns, control)


def _trailing_zeros(number: int) -> int:
    return int(gmpy2.remove(number, 10)[1])


def _whole_axes(points: Sequence[tuple[Q, ...]]) -> tuple[list[list[int]], int]:
    """The axes on which the points differ, as integers from 0 over one denominator."""
    denominator = common_denominator(value.denominator for point in points for value in point)
    axes = [[int(value * denominator) for value in axis] for axis in zip(*points, strict=True)]
    lows = [min(axis) for axis in axes]
    shifted = [[value - low for value in axis] for axis, low in zip(axes, lows, strict=True)]
    return [axis for axis in shifted if any(axis)], denominator


def _default_decimals(facilities: Coordinates, clients: Coordinates, norm: Norm) -> int:
    """Nine digits of the largest distance, more if far outliers dwarf the rest, and all where distances are exact."""
    sites, everything = len(facilities), facilities + clients
    if norm in RADII:
        with gmpy2.context(precision=128):
            vectors = [[Q(value) * RADII[norm] for value in _unit_vector(point, norm)] for point in everything]
        axes, denominator = [[int(value * 10**20) for value in axis] for axis in zip(*vectors, strict=True)], 10**20
    else:
        axes, denominator = _whole_axes(everything)
    # A difference along one axis is at most the distance, so this never overstates the largest.
    sides = [(axis[:sites], axis[sites:]) for axis in axes]
    largest = max((max(max(one) - min(other), max(other) - min(one)) for one, other in sides), default=0)
    if not largest:
        return 0
    quarter = len(everything) // 4
    typical = max(axis[-1 - quarter] - axis[quarter] for axis in map(sorted, axes)) or largest
    shrink = 4 if norm == "att" else 1

    def decimals_for(length: int, digits: int) -> int:
        return digits - len(str(length * 10**MOST_DIGITS // (denominator * shrink))) + MOST_DIGITS

    # With more digits than these, floats would leave too many distances to be settled one by one.
    affordable = decimals_for(largest, 11 if norm in RADII else 12)
    decimals = max(0, decimals_for(largest, 9), min(decimals_for(typical, 8), affordable))
    if norm == "manhattan" or (norm == "euclidean" and len(axes) == 1):
        places = decimal_places(denominator)
        small = sites * len(clients) <= _SMALL_TABLE
        if places is not None and (small or sum(map(max, axes)) * 10**places < SMALL * denominator):
            decimals = places
    return min(decimals, MOST_DIGITS)


def _along_axes(
    axes: list[list[int]], scale: Q, direction: Direction, rows: _Indices, columns: _Indices, control: Control
) -> Integers:
    numerator, denominator = int(scale.numerator), int(scale.denominator)
    extent = sum(map(max, axes))
    largest = extent * numerator // denominator + 1
    check_size(len(rows), len(columns), largest)
    table = np.zeros((len(rows), len(columns)), holding(largest))
    arrays = [np.array(axis, holding(extent * numerator + denominator)) * numerator for axis in axes]
    sides = [(array[rows, None], array[columns]) for array in arrays]
    for block in row_blocks(*table.shape):
        control.check()
        lengths = sum(abs(one[block] - other) for one, other in sides)
        table[block] = lengths if denominator == 1 else divided(lengths, denominator, direction)
    return table


def _straight(
    axes: list[list[int]], squared_scale: Q, direction: Direction, rows: _Indices, columns: _Indices, control: Control
) -> Integers:
    numerator, denominator = int(squared_scale.numerator), int(squared_scale.denominator)
    diagonal = sum(max(axis) ** 2 for axis in axes)
    largest = math.isqrt(diagonal * numerator // denominator) + 1
    whole = np.array(axes, holding(diagonal))

    def root(square: int) -> int:
        if direction == "up":
            return math.isqrt(divided(square * numerator, denominator, "up") - 1) + 1 if square else 0
        doubled = math.isqrt(4 * square * numerator // denominator)
        return (doubled + (direction == "nearest")) // 2

    def settle(ones: _Indices, others: _Indices) -> Any:
        # On a grid many pairs lie on a boundary, but few lengths do.
        squares = ((whole[:, ones] - whole[:, others]) ** 2).sum(axis=0).tolist()
        roots = {square: root(square) for square in set(squares)}
        return [roots[square] for square in squares]

    # Axes are taken as shares of the diagonal, since their own squares may lie outside the range of floats.
    span = math.isqrt(diagonal) + 1
    length = float(gmpy2.sqrt(squared_scale * span**2))
    floats = np.array([[value / span for value in axis] for axis in axes])
    error = _FLOAT_ERROR * (1 + len(axes) / 4) * length
    proposer = _Proposer(floats, lambda chords: (chords * length, error), error, largest)
    return _rounded(proposer, settle, direction, rows, columns, control)


def _unit_vector(point: tuple[Q, ...], norm: Norm) -> list[Any]:
    if norm == "geo":
        # DDD.MM: the two digits after the point are minutes.
        angles = [gmpy2.mpfr(_TSPLIB_PI * (int(value) + 5 * (value - int(value)) / 3) / 180) for value in point]
    else:
        angles = [gmpy2.const_pi() * (value / 180) for value in point]
    (height, radius), (sine, cosine) = map(gmpy2.sin_cos, angles)
    return [radius * cosine, radius * sine, height]


def _on_sphere(
    points: Points, distinct: Sequence[tuple[Q, ...]], rows: _Indices, columns: _Indices, control: Control
) -> Integers:
    """MPFR rounds each operation correctly, so what it settles is the same on every platform."""
    radius = RADII[points.norm] * 10**points.decimals
    with gmpy2.context(precision=192 + 4 * points.decimals):
        vectors = [_unit_vector(point, points.norm) for point in distinct]
        # Offsets from one point keep the floats' error in proportion to the region, however small it is.
        floats = np.array([[float(value - axis[0]) for value in axis] for axis in zip(*vectors, strict=True)])
        extent = math.hypot(*np.ptp(floats, axis=1))

        def arc(one: list[Any], other: list[Any]) -> int:
            apart = sum((a - b) ** 2 for a, b in zip(one, other, strict=True))
            half_angle = gmpy2.atan2(gmpy2.sqrt(apart), gmpy2.sqrt(abs(4 - apart)))
            # Dropping the last bits puts two names of one place, such as a pole, at distance 0.
            return divided(int(half_angle * radius * 2**65), 2**64, points.direction)

        def settle(ones: _Indices, others: _Indices) -> Any:
            return [arc(vectors[one], vectors[other]) for one, other in zip(ones, others, strict=True)]

        error = 2 * _FLOAT_ERROR * max(extent, 2.0**-60) * float(radius)

        def arcs(chords: _Floats) -> tuple[_Floats, _Floats | float]:
            sines = np.where(chords < _NEARLY_OPPOSITE, chords / 2, np.nan)
            return np.arcsin(sines) * float(2 * radius), error / np.sqrt(1 - sines**2)

        proposer = _Proposer(floats, arcs, error, int(2 * radius * Q(extent)) + 2)
        return _rounded(proposer, settle, points.direction, rows, columns, control)


@dataclasses.dataclass(frozen=True)
class _Proposer:
    axes: _Floats
    lengths: Callable[[_Floats], tuple[_Floats, _Floats | float]]
    """From straight lines between the points to distances in the unit and their errors; NaN if floats cannot tell."""
    least_error: float
    largest: int


def _rounded(
    proposer: _Proposer,
    settle: Callable[[_Indices, _Indices], Any],
    direction: Direction,
    rows: _Indices,
    columns: _Indices,
    control: Control,
) -> Integers:
    # Where floats settle little, the work per distance is that of long integers.
    check_size(len(rows), len(columns), proposer.largest if proposer.least_error < 0.05 else SMALL)
    table = np.zeros((len(rows), len(columns)), holding(proposer.largest))
    sides = [(axis[rows, None], axis[columns]) for axis in proposer.axes]
    shift = {"down": 0.0, "nearest": 0.5, "up": 1.0}[direction]
    for block in row_blocks(*table.shape):
        control.check()
        part = table[block]
        doubtful = rows[block, None] != columns
        if proposer.least_error < 0.25 and table.dtype != object:
            lengths, errors = proposer.lengths(np.sqrt(sum((one[block] - other) ** 2 for one, other in sides)))
            lengths += shift
            floors = np.floor(lengths)
            sure = (abs(lengths - floors - 0.5) < 0.5 - _FLOAT_ERROR - errors) & doubtful
            part[:] = np.where(sure, floors, 0)
            doubtful ^= sure
        ones, others = np.divmod(np.flatnonzero(doubtful), len(columns))
        if len(ones):
            part[ones, others] = np.array(settle(rows[block][ones], columns[others]), table.dtype)
    return table
