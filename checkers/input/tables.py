"""The checkers' own tables of distances, in integers only."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from algorithms.model.geometry import Direction, Graph, Points
from algorithms.model.numbers import SMALL, Integers, Q
from checkers.pulse import pulse

_BLOCK = 2**16


def _kind(largest: int) -> Any:
    """The quickest element type that holds this value."""
    return next((kind for kind in (np.int16, np.int32, np.int64) if largest <= np.iinfo(kind).max), object)


def _blocks(table: Integers) -> Iterator[slice]:
    step = 1 + _BLOCK // table.shape[1]
    for start in range(0, len(table), step):
        pulse()
        yield slice(start, start + step)


def widened(table: Integers) -> Integers:
    return table.astype(np.int64 if table.max() < SMALL else object, copy=False)


def shortest_paths(lengths: Integers) -> Integers:
    """Floyd and Warshall's algorithm, where either direction of a pair may be used."""
    table: Integers = np.minimum(lengths, lengths.T).astype(_kind(2 * int(lengths.max())))
    np.fill_diagonal(table, 0)
    for via in range(len(table)):
        _shorten(table, table[:, via], table[via])
    return widened(table)


def _shorten(table: Integers, there: Integers, onward: Integers) -> None:
    for block in _blocks(table):
        np.minimum(table[block], there[block, None] + onward, out=table[block])


def two_sided_paths(service: Integers) -> Integers:
    """Shortest paths among facilities and then clients, along edges that each join a client and a facility.

    Every second stop of a path is on the smaller side, so only that side needs the cubic algorithm.
    """
    flipped = service.shape[1] > service.shape[0]
    edges = np.ascontiguousarray(service.T if flipped else service, _kind(4 * int(service.max())))
    few = shortest_paths(_two_steps(edges.T, edges)).astype(edges.dtype)
    across = _two_steps(edges, few)
    many = _two_steps(across, np.ascontiguousarray(edges.T))
    np.fill_diagonal(many, 0)
    return widened(np.block([[many, across], [across.T, few]] if flipped else [[few, across.T], [across, many]]))


def _two_steps(first: Integers, second: Integers) -> Integers:
    table: Integers = first[:, :1] + second[0]
    for via in range(1, len(second)):
        _shorten(table, first[:, via], second[via])
    return table


def graph_paths(graph: Graph, vertices: tuple[int, ...]) -> Integers:
    """Shortest paths among these vertices."""
    lengths = sorted(length for _, _, length in graph.edges)
    absent = 1 + sum(lengths[-graph.vertices :])
    edges = np.full((graph.vertices, graph.vertices), absent, _kind(absent))
    for one, other, length in graph.edges:
        edges[one, other] = min(int(edges[one, other]), length)
    return widened(shortest_paths(edges)[np.ix_(vertices, vertices)])


def plane_distances(points: Points, places: tuple[tuple[Q, ...], ...], direction: Direction) -> Integers:
    """Manhattan, Euclidean or ATT distances among the places, rounded to the points' decimals."""
    power = 1 if points.norm == "manhattan" else 2
    common = math.lcm(*(int(value.denominator) for place in places for value in place))
    axes = [[int((value - axis[0]) * common) for value in axis] for axis in zip(*places, strict=True)]
    # (2 * distance) ** power is the sum of the differences' powers, times this.
    factor = Q(2 * 10**points.decimals, common) ** power / (10 if points.norm == "att" else 1)
    numerator, denominator = int(factor.numerator), int(factor.denominator)
    largest = 1 + sum((max(axis) - min(axis)) ** power for axis in axes)
    coordinates = np.array(axes, np.int64 if 4 * largest * numerator + denominator < 2**63 else object)
    longest = largest * numerator // denominator
    table = np.zeros((len(places), len(places)), np.int64 if longest < SMALL**power else object)
    for block in _blocks(table):
        onward = slice(block.start, None)
        scaled: Any = sum(abs(axis[block, None] - axis[onward]) ** power for axis in coordinates) * numerator
        doubled = scaled // denominator if power == 1 else _roots(scaled // denominator)
        rounded = (doubled + 1) // 2 if direction == "nearest" else doubled // 2
        if direction == "up":
            rounded = np.where((2 * rounded) ** power * denominator == scaled, rounded, rounded + 1)
        table[block, onward] = rounded
        table[onward, block] = rounded.T
    return widened(table)


def _roots(squares: Integers) -> Any:
    """Square roots, rounded down."""
    if squares.dtype == object:
        return np.frompyfunc(math.isqrt, 1, 1)(squares)
    roots = np.zeros_like(squares)
    for bit in reversed(range(math.isqrt(int(squares.max())).bit_length())):
        trial = roots + (1 << bit)
        roots = np.where(trial * trial <= squares, trial, roots)
    return roots
