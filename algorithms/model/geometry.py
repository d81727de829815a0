"""Distances, where they come from, and the metric that the paper's stages run on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algorithms.model.numbers import Integers, Q

MOST_PLACES = 15_000
"""The side of the largest square table of distances: 1.8 GB."""

Norm: TypeAlias = Literal["euclidean", "manhattan", "haversine", "att", "geo"]
"""`att` is TSPLIB's Euclidean distance over the root of 10, and `geo` its great circle from degrees and minutes."""
Direction: TypeAlias = Literal["up", "down", "nearest"]
"""`nearest` takes a half up."""


@dataclass(frozen=True, eq=False, repr=False)
class Distances:
    """The user's own numbers, `values * unit`. They need not be a metric."""

    values: Integers
    """Non-negative, a row per client and a column per facility.

    From coordinates it is made on first use, which raises `InputError` if it is too large. `between` needs no table.
    """
    unit: Q
    absent: int | None = None
    """The value that stands for a pair that does not exist, above all others. None if every pair exists."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of clients and of facilities."""
        clients, facilities = self.values.shape
        return clients, facilities

    @property
    def tabulated(self) -> bool:
        """Whether `values` is there already."""
        return True

    def between(self, clients: NDArray[np.intp], sites: NDArray[np.intp]) -> Integers:
        """The values of these pairs. The two arrays are broadcast together."""
        return self.values[clients, sites]


@dataclass(frozen=True, eq=False)
class Points:
    """Distances were computed from coordinates."""

    facilities: tuple[tuple[Q, ...], ...]
    clients: tuple[tuple[Q, ...], ...]
    norm: Norm
    direction: Direction
    decimals: int
    """The unit of the distances is 10 to the power of minus this."""


@dataclass(frozen=True, eq=False)
class Graph:
    """Distances are shortest paths in a connected undirected graph."""

    vertices: int
    edges: tuple[tuple[int, int, int], ...]
    """Two ends, numbered from 0, and a length in the unit of the distances."""
    facilities: tuple[int, ...]
    """The vertex of each facility."""
    clients: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Pairwise:
    """A square table was given, facilities first. A client's row and a facility's column give their distance."""

    table: Integers
    """In the unit of the distances."""


Geometry: TypeAlias = Points | Graph | Pairwise


@dataclass(frozen=True, eq=False)
class Metric:
    """A metric on facilities and clients. It is integral, so no distance lies between 0 and 1, as the paper assumes.

    Every stage's records are in these integers; `unit` turns them into the user's scale.
    """

    table: Integers
    """Square, over places. A point that is both a facility and a client may be one place."""
    facilities: tuple[int, ...]
    """The place of each facility."""
    clients: tuple[int, ...]
    """The place of each client."""
    unit: Q

    @cached_property
    def service(self) -> Integers:
        """A row per client and a column per facility."""
        if self.clients == self.facilities == tuple(range(len(self.table))):
            return self.table
        return self.table[np.ix_(self.clients, self.facilities)]
