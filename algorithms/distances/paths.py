"""Shortest paths in integers."""

from collections.abc import Sequence

import numpy as np

from algorithms.control import Control
from algorithms.distances.arrays import check_size, finished, narrowest, row_blocks
from algorithms.model.errors import InputError
from algorithms.model.geometry import Graph
from algorithms.model.numbers import Integers


def graph_distances(graph: Graph, rows: Sequence[int], columns: Sequence[int], control: Control) -> Integers:
    """Bellman-Ford from all the column vertices at once, sweeping a breadth-first order forwards and backwards."""
    neighbours: list[list[int]] = [[] for _ in range(graph.vertices)]
    lengths: list[list[int]] = [[] for _ in range(graph.vertices)]
    for one, other, length in graph.edges:
        neighbours[one].append(other)
        neighbours[other].append(one)
        lengths[one].append(length)
        lengths[other].append(length)
    depths = _breadth_first(neighbours, lengths)
    unreached = 2 * max(depths.values()) + 1
    check_size(graph.vertices, len(columns), unreached)
    kind = narrowest(2 * unreached)
    table = np.full((graph.vertices, len(columns)), unreached, kind)
    table[list(columns), range(len(columns))] = 0
    ends = [np.array(row, np.intp) for row in neighbours]
    steps = [np.array([min(length, unreached) for length in row], kind)[:, None] for row in lengths]

    # A vertex needs only the neighbours that have changed since its own last turn.
    changed = np.zeros(graph.vertices, np.int64)
    visited = [0] * graph.vertices
    order, clock, moving = list(depths), 0, True
    while moving:
        moving = False
        for vertex in order:
            control.check()
            clock += 1
            fresh = changed[ends[vertex]] >= visited[vertex]
            visited[vertex] = clock
            if len(offers := table[ends[vertex][fresh]]):
                offers += steps[vertex][fresh]
                best = offers.min(axis=0)
                if (best < table[vertex]).any():
                    np.minimum(table[vertex], best, out=table[vertex])
                    changed[vertex], moving = clock, True
        order.reverse()
    return finished(table if list(rows) == list(range(graph.vertices)) else table[list(rows)])


def _breadth_first(neighbours: list[list[int]], lengths: list[list[int]]) -> dict[int, int]:
    """The vertices in breadth-first order, each with the length of some path from the first."""
    depths, queue = {0: 0}, [0]
    for vertex in queue:
        for other, length in zip(neighbours[vertex], lengths[vertex], strict=True):
            if other not in depths:
                depths[other] = depths[vertex] + length
                queue.append(other)
    if len(depths) < len(neighbours):
        lost = next(vertex for vertex in range(len(neighbours)) if vertex not in depths)
        raise InputError(f"the graph is not connected: no path joins vertex 1 and vertex {lost + 1}")
    return depths


def closure(table: Integers, control: Control) -> Integers:
    """The largest metric below a square table."""
    result: Integers = np.minimum(table, table.T).astype(narrowest(2 * int(table.max())))
    np.fill_diagonal(result, 0)
    for via in range(len(result)):
        control.check()
        for block in row_blocks(*result.shape):
            np.minimum(result[block], result[block, via, None] + result[via], out=result[block])
    return result


def two_sided_closure(service: Integers, control: Control) -> Integers:
    """Shortest paths among the columns and then the rows of a table that joins only rows with columns."""
    rows, columns = service.shape
    if columns > rows:
        order = np.roll(np.arange(rows + columns), columns)
        return two_sided_closure(service.T, control).take(order, axis=0).take(order, axis=1)
    service = service.astype(narrowest(4 * int(service.max())))
    among_columns = closure(_joined(service.T, service, control), control).astype(service.dtype)
    across = _joined(service, among_columns, control)
    among_rows = _joined(across, across.T, control)
    np.fill_diagonal(among_rows, 0)
    return np.block([[among_columns, across.T], [across, among_rows]])


def _joined(first: Integers, second: Integers, control: Control) -> Integers:
    """The min-plus product."""
    second = np.ascontiguousarray(second)
    product = np.empty((len(first), second.shape[1]), first.dtype)
    for index, row in enumerate(first):
        control.check()
        product[index] = (row[:, None] + second).min(axis=0)
    return product
