"""Rounded distances between coordinates. Floats propose each one, and those near a boundary are settled exactly."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from numpy.typing import NDArray

from algorithms.distances.arrays import common_denominator, divided, holding
from algorithms.model.geometry import Direction, Norm, Points
from algorithms.model.numbers import Integers, Q

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
_Measuring: TypeAlias = Callable[[Indices, Indices], Integers]

RADII = {"haversine": Q(63710088, 10000), "geo": Q(6378388, 1000)}
"""In kilometres: the Earth's mean radius, and TSPLIB's."""
_TSPLIB_PI = Q(3141592, 1000000)
_FLOAT_ERROR = 2.0**-49
"""As a share of the extent: twice what conversion, subtraction, three squares and a root can lose."""
_NEARLY_OPPOSITE = 2 - 1e-9
"""Past this chord the arc sine is too steep for its slope to bound an error."""


@dataclass(frozen=True)
class Ruler:
    """Measures between distinct places, which are numbered."""

    between: _Measuring
    """The two arrays of places are broadcast together."""
    axes: Floats
    """Places that are farther apart in these are no nearer than one unit less, if the ruler is `sharp`."""
    largest: int
    sharp: bool
    """Whether floats tell nearly all distances. If not, each takes the work of long integers."""


def ruler_for(points: Points) -> tuple[Ruler, Indices, Indices]:
    """With the place of each client, and of each facility."""
    numbers: dict[tuple[Q, ...], int] = {}
    rows, columns = (
        np.array([numbers.setdefault(point, len(numbers)) for point in side], np.intp)
        for side in (points.clients, points.facilities)
    )
    # A context of our own keeps the caller's precision, rounding and traps out of the distances.
    with gmpy2.context(precision=192 + 4 * points.decimals):
        if points.norm in RADII:
            return _on_sphere(points, list(numbers)), rows, columns
        axes, denominator = whole_axes(list(numbers))
        scale, flat = Q(10**points.decimals, denominator), len(axes) <= 1
        axes = axes or [[0] * len(numbers)]
        if points.norm == "manhattan" or (points.norm == "euclidean" and flat):
            return _along_axes(axes, scale, points.direction), rows, columns
        return _straight(axes, scale**2 / (10 if points.norm == "att" else 1), points.direction), rows, columns


def whole_axes(points: Sequence[tuple[Q, ...]]) -> tuple[list[list[int]], int]:
    """The axes on which the points differ, as integers from 0 over one denominator."""
    denominator = common_denominator(value.denominator for point in points for value in point)
    axes = [[int(value * denominator) for value in axis] for axis in zip(*points, strict=True)]
    lows = [min(axis) for axis in axes]
    shifted = [[value - low for value in axis] for axis, low in zip(axes, lows, strict=True)]
    return [axis for axis in shifted if any(axis)], denominator


def unit_vector(point: tuple[Q, ...], norm: Norm) -> list[Any]:
    if norm == "geo":
        # DDD.MM: the two digits after the point are minutes.
        angles = [gmpy2.mpfr(_TSPLIB_PI * (int(value) + 5 * (value - int(value)) / 3) / 180) for value in point]
    else:
        angles = [gmpy2.const_pi() * (value / 180) for value in point]
    (height, radius), (sine, cosine) = map(gmpy2.sin_cos, angles)
    return [radius * cosine, radius * sine, height]


def _along_axes(axes: list[list[int]], scale: Q, direction: Direction) -> Ruler:
    numerator, denominator = int(scale.numerator), int(scale.denominator)
    extent = sum(map(max, axes))
    largest = extent * numerator // denominator + 1
    arrays = [np.array(axis, holding((1 + extent) * numerator + denominator)) * numerator for axis in axes]

    def between(ones: Indices, others: Indices) -> Integers:
        lengths = np.asarray(sum(abs(array[ones] - array[others]) for array in arrays))
        return (lengths if denominator == 1 else divided(lengths, denominator, direction)).astype(holding(largest))

    floats = np.array([[value / (1 + extent) for value in axis] for axis in axes])
    return Ruler(between, floats, largest, largest * len(axes) * _FLOAT_ERROR < 0.05)


def _straight(axes: list[list[int]], squared_scale: Q, direction: Direction) -> Ruler:
    numerator, denominator = int(squared_scale.numerator), int(squared_scale.denominator)
    diagonal = sum(max(axis) ** 2 for axis in axes)
    largest = math.isqrt(diagonal * numerator // denominator) + 1
    whole = np.array(axes, holding(diagonal))

    def root(square: int) -> int:
        if direction == "up":
            return math.isqrt(divided(square * numerator, denominator, "up") - 1) + 1 if square else 0
        doubled = math.isqrt(4 * square * numerator // denominator)
        return (doubled + (direction == "nearest")) // 2

    def settle(ones: Indices, others: Indices) -> Integers:
        # On a grid many pairs lie on a boundary, but few lengths do.
        squares, positions = np.unique(((whole[:, ones] - whole[:, others]) ** 2).sum(axis=0), return_inverse=True)
        return np.array(list(map(root, squares.tolist())), holding(largest))[positions]

    # Axes are taken as shares of the diagonal, since their own squares may lie outside the range of floats.
    span = math.isqrt(diagonal) + 1
    length = float(gmpy2.sqrt(squared_scale * span**2))
    floats = np.array([[value / span for value in axis] for axis in axes])
    error = _FLOAT_ERROR * (1 + len(axes) / 4) * length
    return _rounding(floats, lambda chords: (chords * length, error), error, largest, settle, direction)


def _on_sphere(points: Points, distinct: Sequence[tuple[Q, ...]]) -> Ruler:
    """MPFR rounds each operation correctly, so what it settles is the same on every platform."""
    radius, precision = RADII[points.norm] * 10**points.decimals, gmpy2.get_context().precision
    vectors = [unit_vector(point, points.norm) for point in distinct]
    # Offsets from one point keep the floats' error in proportion to the region, however small it is.
    floats = np.array([[float(value - axis[0]) for value in axis] for axis in zip(*vectors, strict=True)])
    extent, diameter = math.hypot(*np.ptp(floats, axis=1)), float(2 * radius)
    largest, error = int(2 * radius * Q(extent)) + 2, _FLOAT_ERROR * max(extent, 2.0**-60) * diameter

    def arc(one: list[Any], other: list[Any]) -> int:
        apart = sum((a - b) ** 2 for a, b in zip(one, other, strict=True))
        half_angle = gmpy2.atan2(gmpy2.sqrt(apart), gmpy2.sqrt(abs(4 - apart)))
        # Dropping the last bits puts two names of one place, such as a pole, at distance 0.
        return divided(int(half_angle * radius * 2**65), 2**64, points.direction)

    def settle(ones: Indices, others: Indices) -> Integers:
        with gmpy2.context(precision=precision):
            found = [arc(vectors[one], vectors[other]) for one, other in zip(ones, others, strict=True)]
        return np.array(found, holding(largest))

    def arcs(chords: Floats) -> tuple[Floats, Floats | float]:
        sines = np.where(chords < _NEARLY_OPPOSITE, chords / 2, np.nan)
        return np.arcsin(sines) * diameter, error / np.sqrt(1 - sines**2)

    return _rounding(floats, arcs, error, largest, settle, points.direction)


def _rounding(
    axes: Floats,
    proposed: Callable[[Floats], tuple[Floats, Floats | float]],
    least_error: float,
    largest: int,
    settle: _Measuring,
    direction: Direction,
) -> Ruler:
    """`proposed` turns straight lines into distances in the unit and their errors; NaN if floats cannot tell."""
    shift, kind = {"down": 0.0, "nearest": 0.5, "up": 1.0}[direction], holding(largest)

    def between(ones: Indices, others: Indices) -> Integers:
        doubtful = ones != others
        if least_error < 0.25 and kind is not object:
            lengths, errors = proposed(np.sqrt(sum((axis[ones] - axis[others]) ** 2 for axis in axes)))
            lengths += shift
            floors = np.floor(lengths)
            sure = (abs(lengths - floors - 0.5) < 0.5 - _FLOAT_ERROR - errors) & doubtful
            found = np.where(sure, floors, 0).astype(kind)
            doubtful ^= sure
        else:
            found = np.zeros(doubtful.shape, kind)
        if doubtful.any():
            at = np.unravel_index(np.flatnonzero(doubtful), doubtful.shape)
            found[at] = settle(np.broadcast_to(ones, found.shape)[at], np.broadcast_to(others, found.shape)[at])
        return found

    return Ruler(between, axes, largest, least_error < 0.05)
