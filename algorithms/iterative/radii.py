"""Theorems 14 and 24: how far each remaining client may be connected."""

from bisect import bisect_left

import numpy as np

from algorithms.iterative.setting import Served, Setting, scaled_down
from algorithms.model.instance import Problem
from algorithms.model.iterative import Preselection
from algorithms.model.numbers import Integers, distinct


def robust_radii(setting: Setting, sparse: Preselection) -> dict[int, int]:
    """R-hat: go through the distances t from the largest, giving t to each client in turn that 14.2 has room for.

    There may be millions of distances, so this jumps from one assignment to the next. Distances are handled as
    their positions in sorted order, here called steps. A point is crowded at a step if its ball there can take no
    further client; it is then crowded at all higher steps, and stays so. Each waiting client keeps the highest step
    not yet known to be blocked by a crowded point.
    """
    metric, parameters, clients = setting.metric, setting.instance.parameters, list(sparse.clients)
    if not clients:
        return {}
    distances = distinct(np.append(metric.service[clients], 0))
    places = [metric.clients[client] for client in clients]
    table = metric.table[np.ix_(sorted({*metric.facilities, *places}), places)]
    # The first step whose ball around a point holds a client.
    entry = np.searchsorted(scaled_down(distances, parameters.delta / 4), table).astype(np.int32)
    f = setting.f((1 - parameters.delta) * (1 - parameters.delta / 4))
    threshold, top = parameters.rho * sparse.total, int(distances[-1])
    fitting = [f.largest_within(threshold / count, top) for count in range(1, len(clients) + 1)]
    # By the number of clients in a ball, the first step at which it has no room for one more.
    filled = np.searchsorted(distances, np.array(fitting, dtype=distances.dtype), side="right")

    waiting = np.full(len(clients), filled[0] - 1)
    steps = np.zeros(len(clients), dtype=np.int64)
    balls = _Balls(entry, int(filled[0]) - 1)
    while (step := int(waiting.max())) > 0:
        setting.control.check()
        client = int(waiting.argmax())
        balls.shrink_to(step)
        near = np.flatnonzero(entry[:, client] <= step)
        point = near[balls.counts[near].argmax()]
        if filled[balls.counts[point]] > step:
            steps[client], waiting[client] = step, 0
            balls.add(client, near)
        else:
            entries = np.sort(entry[point, balls.added])
            crowded = np.maximum(entries, filled[1 : len(entries) + 1]).min()
            np.minimum(waiting, np.maximum(entry[point], crowded) - 1, out=waiting)
    return dict(zip(clients, distances[steps].tolist(), strict=True))


class _Balls:
    """How many clients with a radius each point's ball holds, as the step falls."""

    def __init__(self, entry: Integers, step: int) -> None:
        self.counts = np.zeros(entry.shape[0], dtype=np.int64)
        self.added = np.zeros(entry.shape[1], dtype=bool)
        points, clients = np.nonzero(entry <= step)
        entries = entry[points, clients]
        order = np.argsort(entries)
        self._entries, self._points, self._clients = entries[order], points[order], clients[order]
        self._inside = len(order)

    def add(self, client: int, points: Integers) -> None:
        self.added[client] = True
        self.counts[points] += 1

    def shrink_to(self, step: int) -> None:
        if self._inside and self._entries[self._inside - 1] > step:
            leaving = slice(int(np.searchsorted(self._entries, np.int32(step), side="right")), self._inside)
            points = self._points[leaving][self.added[self._clients[leaving]]]
            self.counts -= np.bincount(points, minlength=len(self.counts))
            self._inside = leaving.start


def remap(setting: Setting, served: Served, radii: dict[int, int]) -> dict[int, int]:
    """phi: a served client whose radius is too small hands its place to an unused neighbour with a large one."""
    metric, delta = setting.metric, setting.instance.parameters.delta
    used = served.cost.keys() & radii.keys()
    stretch, moved = 1 + 3 * delta / 4, {}
    for cost, client in sorted((served.cost[client], client) for client in used):
        if cost <= stretch * radii[client]:
            continue
        setting.control.check()
        row, reach = metric.table[metric.clients[client]], int(delta * cost / 2)
        for other, radius in radii.items():
            if other not in used and radius >= cost and row[metric.clients[other]] <= reach:
                used ^= {client, other}
                moved[client] = other
                break
    return moved


def knapsack_radii(setting: Setting, sparse: Preselection) -> dict[int, int]:
    """R: the largest distance to a facility at which the client's own ball is light, or else 0."""
    metric, parameters = setting.metric, setting.instance.parameters
    f, threshold = setting.f(1 - parameters.delta), parameters.rho * sparse.total
    places = np.array([metric.clients[client] for client in sparse.clients], dtype=np.int64)

    def radius(client: int) -> int:
        setting.control.check()
        neighbours = np.sort(metric.table[metric.clients[client], places])
        choices = np.sort(metric.service[client])

        def heavy(position: int) -> bool:
            distance = int(choices[position])
            return int(neighbours.searchsorted(int(parameters.delta * distance), "right")) * f(distance) > threshold

        light = bisect_left(range(len(choices)), True, key=heavy)
        return int(choices[light - 1]) if light else 0

    return {client: radius(client) for client in sparse.clients}


def connection_limits(setting: Setting, radii: dict[int, int]) -> dict[int, int]:
    """R, rounded down to the largest distance that it admits."""
    if setting.instance.problem is Problem.KNAPSACK:
        return radii
    stretch = 1 + 3 * setting.instance.parameters.delta / 4
    return {client: int(stretch * radius) for client, radius in radii.items()}
