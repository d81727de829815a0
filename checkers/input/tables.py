"""The checkers' own tables of distances, in integers only."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from algorithms.model.geometry import Direction, Graph, Points
from algorithms.model.numbers import SMALL, Integers, Q
from checkers.lengths import from_coordinates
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


def among(points: Points, places: tuple[tuple[Q, ...], ...], direction: Direction) -> Integers:
    """The distances among the places, rounded to the points' decimals."""
    lengths = from_coordinates(dataclasses.replace(points, facilities=places, clients=places, direction=direction))
    table = np.zeros((len(places), len(places)), np.int64 if lengths.ceiling < SMALL else object)
    for block in _blocks(table):
        rounded = lengths.block(block, np.arange(block.start, len(places)))
        table[block, block.start :], table[block.start :, block] = rounded, rounded.T
    return widened(table)
