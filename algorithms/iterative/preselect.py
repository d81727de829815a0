"""Theorems 13 and 23: preselect the facilities of heavy stars, and remove heavy balls."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from algorithms.iterative.setting import Served, Setting
from algorithms.model.iterative import Preselection
from algorithms.model.numbers import ZERO, Q


def guess_total(setting: Setting, served: Served) -> Q:
    """U. It comes from the reference's own sum, which may exceed the reduced problem's minimum."""
    return setting.instance.parameters.u_factor * sum(map(setting.f(), served.cost.values()), ZERO)


def heavy_stars(setting: Setting, served: Served, threshold: Q) -> list[int]:
    """The open facilities whose clients cost more than the threshold, rho U."""
    f, stars = setting.f(), defaultdict[int, Q](Q)
    for client, facility in served.facility.items():
        stars[facility] += f(served.cost[client])
    return [facility for facility, star in stars.items() if star > threshold]


def heavy_balls(setting: Setting, served: Served, threshold: Q) -> list[tuple[int, int, list[int]]]:
    """The centre, its nearest open facility and the clients of each ball that is removed.

    One pass is enough, as removing a ball only makes the others lighter.
    """
    metric, delta = setting.metric, setting.instance.parameters.delta
    f, sites = setting.f(1 - delta), len(metric.facilities)
    places, client_places = metric.facilities + metric.clients, np.array(metric.clients)
    to_open = metric.table[np.ix_(places, [metric.facilities[facility] for facility in served.open])]
    remaining = np.ones(len(client_places), dtype=bool)
    counted = np.zeros(len(client_places), dtype=bool)
    counted[list(served.cost)] = True
    balls = []
    for point, cost in enumerate(to_open.min(axis=1).tolist()):
        weight = f(cost)
        if len(served.cost) * weight <= threshold or (point >= sites and not remaining[point - sites]):
            continue
        setting.control.check()
        ball = remaining & (metric.table[places[point], client_places] <= int(delta * cost))
        if int(np.count_nonzero(ball & counted)) * weight > threshold:
            remaining &= ~ball
            balls.append((point, served.open[int(to_open[point].argmin())], np.flatnonzero(ball).tolist()))
    return balls


def sparse_instance(
    setting: Setting, served: Served, total: Q, stars: Iterable[int], balls: list[tuple[int, int, list[int]]]
) -> Preselection:
    removed = {client for _, _, members in balls for client in members}
    return Preselection(
        total,
        tuple(sorted({*stars, *(facility for _, facility, _ in balls)})),
        tuple(centre for centre, _, _ in balls),
        tuple(client for client in range(len(setting.metric.clients)) if client not in removed),
        len(served.cost.keys() - removed),
    )
