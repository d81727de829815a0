"""A linear program and its solution, as data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from algorithms.model.numbers import Q


@dataclass(frozen=True, slots=True)
class Row:
    """lower <= the sum of coefficient times variable <= upper. None is no limit."""

    coefficients: Mapping[int, Q]
    lower: Q | None = None
    upper: Q | None = None
    name: str = ""


@dataclass(frozen=True)
class Program:
    """Minimise `costs . x` subject to the rows and to 0 <= x <= upper."""

    costs: Sequence[Q]
    upper: Sequence[Q | None]
    rows: Sequence[Row]


@dataclass(frozen=True)
class Vertex:
    values: Sequence[Q]
    duals: Sequence[Q]
    """By row: positive on a lower limit, negative on an upper one. A reduced cost is `cost - duals . column`."""
    objective: Q
