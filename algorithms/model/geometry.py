"""Distances, where they come from, and the metric that the paper's stages run on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from algorithms.model.numbers import Integers, Q


@dataclass(frozen=True, eq=False)
class Distances:
    """The user's own numbers, `values * unit`. They need not be a metric."""

    values: Integers
    """Non-negative, a row per client and a column per facility."""
    unit: Q


@dataclass(frozen=True, eq=False)
class Points:
    """Distances were computed from coordinates."""

    facilities: tuple[tuple[Q, ...], ...]
    clients: tuple[tuple[Q, ...], ...]
    norm: Literal["euclidean", "manhattan", "haversine", "att", "geo"]
    direction: Literal["up", "down", "nearest"]
    decimals: int


@dataclass(frozen=True, eq=False)
class Graph:
    """Distances are shortest paths in a connected undirected graph."""

    vertices: int
    edges: tuple[tuple[int, int, int], ...]
    """Two ends, numbered from 0, and a length in the unit of the distances."""
    facilities: tuple[int, ...]
    clients: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Pairwise:
    """A square table over places was given. A client's row and a facility's column give their distance."""

    table: Integers
    """In the unit of the distances."""
    facilities: tuple[int, ...]
    clients: tuple[int, ...]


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
        return self.table[np.ix_(self.clients, self.facilities)]
