"""Matroids on the facilities, as data. Algorithms and checkers each have their own rank code."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from algorithms.model.numbers import Q


@dataclass(frozen=True)
class UniformMatroid:
    rank: int


@dataclass(frozen=True)
class Group:
    members: frozenset[int]
    limit: int


@dataclass(frozen=True)
class LaminarMatroid:
    groups: tuple[Group, ...]
    """Any two are disjoint or nested. A facility in no group is free."""


@dataclass(frozen=True)
class GraphicMatroid:
    edges: tuple[tuple[int, int], ...]
    """The two ends of each facility's edge, numbered from 0."""


@dataclass(frozen=True)
class LinearMatroid:
    vectors: tuple[tuple[Q, ...], ...]
    """One vector per facility, all of one length."""


@dataclass(frozen=True)
class TransversalMatroid:
    slots: tuple[frozenset[int], ...]
    """The slots that each facility can fill, numbered from 0."""


@dataclass(frozen=True)
class OracleMatroid:
    rank: Callable[[frozenset[int]], int]
    """A user's rank function on sets of facility indices. It cannot be saved."""


Matroid: TypeAlias = (
    UniformMatroid | LaminarMatroid | GraphicMatroid | LinearMatroid | TransversalMatroid | OracleMatroid
)
