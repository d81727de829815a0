"""Shortest paths in integers."""

import heapq
from collections.abc import Sequence

import numpy as np

from algorithms.control import Control
from algorithms.distances.arrays import check_size, finished, narrowest, row_blocks
from algorithms.model.errors import InputError
from algorithms.model.geometry import Graph
from algorithms.model.numbers import Integers


def graph_distances(graph: Graph, rows: Sequence[int], columns: Sequence[int], control: Control) -> Integers:
    """Bellman-Ford from all the column vertices at once.

    It sweeps a minimum spanning tree from root to leaves and back, since shortest paths mostly follow light edges.
    """
    links: list[list[tuple[int, int]]] = [[] for _ in range(graph.vertices)]
    for one, other, length in graph.edges:
        links[one].append((other, length))
        links[other].append((one, length))
    depths = _spanning_tree(links)
    unreached = 2 * max(depths.values()) + 1
    check_size(graph.vertices, len(columns), unreached)
    kind = narrowest(2 * unreached)
    table = np.full((graph.vertices, len(columns)), unreached, kind)
    table[list(columns), range(len(columns))] = 0
    ends = [np.array([other for other, length in row if length < unreached], np.intp) for row in links]
    steps = [np.array([length for _, length in row if length < unreached], kind)[:, None] for row in links]
    everywhere = list(range(graph.vertices))
    symmetric = list(columns) == everywhere

    # A vertex needs only the neighbours that have changed since its own last turn.
    changed = np.zeros(graph.vertices, np.int64)
    visited = [0] * graph.vertices
    order, clock, moving = list(depths), 0, True
    while moving:
        moving = False
        order.reverse()
        for vertex in order:
            control.check()
            clock += 1
            row, fresh = table[vertex], changed[ends[vertex]] >= visited[vertex]
            if symmetric:
                # An edge that is longer than a known path between its ends is on no shortest path.
                fresh &= row[ends[vertex]] >= steps[vertex][:, 0]
            visited[vertex] = clock
            if len(offers := table[ends[vertex][fresh]]):
                offers += steps[vertex][fresh]
                if ((best := offers.min(axis=0)) < row).any():
                    np.minimum(row, best, out=row)
                    changed[vertex], moving = clock, True
    return finished(table if list(rows) == everywhere else table[list(rows)])


def _spanning_tree(links: list[list[tuple[int, int]]]) -> dict[int, int]:
    """The vertices in the order of Prim's algorithm, each with its distance from the first along the tree."""
    depths: dict[int, int] = {}
    lightest: dict[int, int] = {}
    queue = [(0, 0, 0)]
    while queue:
        _, depth, vertex = heapq.heappop(queue)
        if vertex not in depths:
            depths[vertex] = depth
            for other, length in links[vertex]:
                if other not in depths and length < lightest.get(other, length + 1):
                    lightest[other] = length
                    heapq.heappush(queue, (length, depth + length, other))
    if len(depths) < len(links):
        lost = next(vertex for vertex in range(len(links)) if vertex not in depths)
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
