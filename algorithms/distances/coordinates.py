"""The distances of an instance that is given by coordinates. Their table is made only if something asks for it."""

import dataclasses
import math
from functools import cached_property
from typing import Any, TypeAlias

import gmpy2
import numpy as np

from algorithms.control import Control
from algorithms.distances.arrays import (
    MOST_DIGITS,
    MOST_DISTANCES,
    check_size,
    decimal_places,
    finished,
    holding,
    row_blocks,
)
from algorithms.distances.rulers import RADII, Indices, ruler_for, unit_vector, whole_axes
from algorithms.model.errors import InputError
from algorithms.model.geometry import Direction, Distances, Norm, Points
from algorithms.model.numbers import SMALL, Integers, Q

Coordinates: TypeAlias = tuple[tuple[Q, ...], ...]

_SMALL_TABLE = 1_000_000


class Measured(Distances):
    """Distances that are worked out as they are asked for."""

    def __init__(self, points: Points) -> None:
        vars(self).update(unit=Q(1, 10**points.decimals), absent=None)
        self.points = points
        self.ruler, self.rows, self.columns = ruler_for(points)
        if self.ruler.largest >= SMALL or not (self.ruler.sharp or points.norm == "manhattan" or self._on_a_line):
            check_size(*self.shape, SMALL)

    def __reduce__(self) -> tuple[Any, ...]:
        return Measured, (self.points,)

    @property
    def _on_a_line(self) -> bool:
        return self.points.norm == "euclidean" and len(self.ruler.axes) == 1

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def tabulated(self) -> bool:
        return "values" in vars(self)

    @cached_property
    def values(self) -> Integers:
        clients, facilities = self.shape
        if clients * facilities > MOST_DISTANCES:
            raise InputError(
                f"this run needs a table of all {clients:,} by {facilities:,} distances, and the limit is"
                f" {MOST_DISTANCES:,}. With --answer-only, median, center, cover:D and fewest need none, unless they"
                " come with outliers, backups, a budget or a matroid. Or else give fewer sites, with --facilities"
            )
        return finished(self.table(Control()))

    def table(self, control: Control) -> Integers:
        table = np.zeros(self.shape, holding(self.ruler.largest))
        for block in row_blocks(*self.shape):
            control.check()
            table[block] = self.ruler.between(self.rows[block, None], self.columns)
        return table

    def between(self, clients: Indices, sites: Indices) -> Integers:
        if self.tabulated:
            return super().between(clients, sites)
        return self.ruler.between(self.rows[clients], self.columns[sites])


def measure(
    facilities: Coordinates, clients: Coordinates, norm: Norm, direction: Direction, decimals: int | None
) -> tuple[Distances, Points]:
    """Distances in the coarsest power of ten, up to 1, that holds them as rounded."""
    if decimals is None:
        decimals = _default_decimals(facilities, clients, norm)
    distances = Measured(Points(facilities, clients, norm, direction, decimals))
    if spare := _spare_decimals(distances):
        distances = Measured(dataclasses.replace(distances.points, decimals=decimals - spare))
    if math.prod(distances.shape) <= _SMALL_TABLE:
        distances.values  # noqa: B018
    return distances, distances.points


def ceiling(distances: Distances) -> int:
    """No value is larger. It makes no table."""
    return distances.ruler.largest if isinstance(distances, Measured) else int(distances.values.max())


def point_distances(points: Points, control: Control) -> Integers:
    """A row per client and a column per facility."""
    return Measured(points).table(control)


def _spare_decimals(distances: Measured) -> int:
    """How many of the last are 0 in every distance. Past the largest table, that is not worth a look at every pair."""
    spare = distances.points.decimals if math.prod(distances.shape) <= MOST_DISTANCES else 0
    for block in row_blocks(*distances.shape):
        if not spare:
            break
        lengths = distances.ruler.between(distances.rows[block, None], distances.columns)
        spare = int(gmpy2.remove(math.gcd(10**spare, int(np.gcd.reduce(lengths, axis=None))), 10)[1])
    return spare


def _default_decimals(facilities: Coordinates, clients: Coordinates, norm: Norm) -> int:
    """Nine digits of the largest distance, more if far outliers dwarf the rest, and all where distances are exact."""
    sites, everything = len(facilities), facilities + clients
    if norm in RADII:
        with gmpy2.context(precision=128):
            vectors = [[Q(value) * RADII[norm] for value in unit_vector(point, norm)] for point in everything]
        axes, denominator = [[int(value * 10**20) for value in axis] for axis in zip(*vectors, strict=True)], 10**20
    else:
        axes, denominator = whole_axes(everything)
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
