"""Theorems 14 and 24: the radii."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.model.geometry import Metric
from algorithms.model.iterative import Radii
from algorithms.model.numbers import ZERO, Integers, Q, distinct
from checkers.findings import Finding, Reached, at_most, require
from checkers.iterative.analysis import Baseline, Factors, Sparse, named_point
from checkers.iterative.function import Function
from checkers.iterative.sparse import stars
from checkers.registry import KNAPSACK, ROBUST, claim, view

_BLOCK = 256


@dataclass(frozen=True)
class Reaches:
    """R_j, for each client of C'."""

    radius: dict[int, Q]


@view(on=Radii, problems=ROBUST)
def stretched_radii(factors: Factors, record: Radii) -> Reaches:
    return Reaches({client: (1 + 3 * factors.delta / 4) * radius for client, radius in record.radii.items()})


@view(on=Radii, problems=KNAPSACK)
def plain_radii(record: Radii) -> Reaches:
    return Reaches({client: Q(radius) for client, radius in record.radii.items()})


@claim(
    "theorem-14.1",
    "With phi as witness, F* serves m' clients of C' within their radii, at 2 / (2 + delta) of their distances for "
    "at most U' in all and at most rho U at each facility outside S0.",
    on=Radii,
    problems=ROBUST,
)
def radii_admit_a_solution(
    metric: Metric, factors: Factors, f: Function, baseline: Baseline, sparse: Sparse, record: Radii, reaches: Reaches
) -> Iterator[Finding]:
    phi = {client: record.moved.get(client, client) for client in sparse.clients if client in baseline.cost}
    real_moves = all(client in phi and client != image for client, image in record.moved.items())
    yield require(real_moves, "phi to be defined on the served clients of C'", times=0, clients=record.moved)
    yield require(len(set(phi.values()) & set(sparse.clients)) == len(phi), "phi to be one-to-one, into C'", times=0)
    if record.moved:
        yield Reached("radii.remap")
    sums = defaultdict[int, Q](Q)
    for client, image in phi.items():
        facility = baseline.facility[client]
        distance = int(metric.service[image, facility])
        yield at_most(distance, reaches.radius.get(image, ZERO), client=image, facility=facility)
        sums[facility] += f(factors.star * distance)
    yield at_most(sum(sums.values(), ZERO), sparse.remaining or ZERO, times=int(bool(phi)), quantity="the total")
    for facility, star in sums.items():
        if facility not in sparse.preselected:
            yield at_most(star, sparse.threshold, facility=facility)


@claim(
    "theorem-14.phi",
    "phi moves just the served clients with c*_j > (1 + 3 delta / 4) R-hat_j, each to a client within delta c*_j / 2 "
    "whose R-hat is at least c*_j.",
    on=Radii,
    problems=ROBUST,
)
def phi_moves_clients_nearby(
    metric: Metric, factors: Factors, baseline: Baseline, record: Radii, reaches: Reaches
) -> Iterator[Finding]:
    for client, radius in reaches.radius.items():
        cost, image = baseline.cost.get(client, 0), record.moved.get(client)
        yield require((cost > radius) == (image is not None), "a move just if the radius is too small", client=client)
        if image is not None:
            apart = int(metric.table[metric.clients[client], metric.clients[image]])
            yield at_most(apart, factors.delta * cost / 2, client=client, to_client=image)
            large = record.radii.get(image, 0) >= cost
            yield require(large, "a radius of at least c*_j", client=client, to_client=image)


def _crowds(
    metric: Metric, factors: Factors, record: Radii, values: Sequence[int]
) -> Iterator[tuple[list[int], Integers, Integers]]:
    """For blocks of points p, and the given rising values t: the number of clients with R-hat >= t within delta t / 4.

    Yields the points, those numbers by point and value, and by point and client the first value whose ball holds it.
    """
    clients, sites = list(record.radii), len(metric.facilities)
    places, columns = metric.facilities + metric.clients, [metric.clients[client] for client in clients]
    points = list({places[point]: point for point in (*(sites + client for client in clients), *range(sites))}.values())
    top, kind = int(metric.table.max()), metric.table.dtype
    radii = np.array([min(top, int(factors.delta * value / 4)) for value in values], dtype=kind)
    ends = np.searchsorted(np.array(values, dtype=object), np.array(list(record.radii.values()), dtype=object), "right")
    width = len(values) + 1
    for start in range(0, len(points), _BLOCK):
        block = points[start : start + _BLOCK]
        firsts = np.searchsorted(radii, metric.table[np.ix_([places[point] for point in block], columns)])
        # A client counts for the values from its first up to its own radius.
        rows, members = np.nonzero(firsts < ends)
        entering = np.bincount(rows * width + firsts[rows, members], minlength=len(block) * width)
        leaving = np.bincount(rows * width + ends[members], minlength=len(block) * width)
        yield block, np.cumsum((entering - leaving).reshape(len(block), width), axis=1)[:, :-1], firsts


def _ball_weight(factors: Factors, f: Function, value: int) -> Q:
    return f((1 - factors.delta) * (1 - factors.delta / 4) * value)


@claim(
    "theorem-14.2",
    "For every t > 0 and point p, the clients within delta t / 4 of p whose R-hat is at least t number at most "
    "rho U / f((1 - delta) (1 - delta / 4) t).",
    on=Radii,
    problems=ROBUST,
)
def large_radii_are_spread_out(
    metric: Metric, factors: Factors, f: Function, sparse: Sparse, record: Radii
) -> Iterator[Finding]:
    # Raising t to the next radius loses no client and tightens the bound, so the radii are the only t to test.
    values = sorted(set(record.radii.values()) - {0})
    weights = [_ball_weight(factors, f, value) for value in values]
    for points, counts, _ in _crowds(metric, factors, record, values) if values else ():
        for index, row in enumerate(counts.argmax(axis=0).tolist()):
            weight, where = int(counts[row, index]) * weights[index], named_point(metric, points[row])
            yield at_most(weight, sparse.threshold, times=len(points), t=values[index], **where)


@claim(
    "theorem-14.greedy",
    "Each client of C' has 0 or a distance as its R-hat, and at each larger distance t, 14.2 had no room for it.",
    on=Radii,
    problems=ROBUST,
)
def radii_are_maximal(
    metric: Metric, factors: Factors, f: Function, sparse: Sparse, record: Radii, baseline: Baseline | None
) -> Iterator[Finding]:
    yield require(tuple(record.radii) == sparse.clients, "a radius for each client of C', in order", times=0)
    yield require(baseline or not record.moved, "no mapping phi without a reference", times=0)
    distances = distinct(np.append(metric.service[list(sparse.clients)], 0))
    raised = {}
    for position, (client, radius) in enumerate(record.radii.items()):
        index = int(np.searchsorted(distances, min(radius, int(distances[-1]))))
        yield require(int(distances[index]) == radius, "0 or a distance", client=client, radius=radius)
        if index + 1 < len(distances):
            raised[position] = int(distances[index + 1])
    if not raised:
        return
    values = sorted(set(raised.values()))
    weights = [_ball_weight(factors, f, value) for value in values]
    most = len(sparse.clients)
    room = np.array([min(most, int(sparse.threshold // weight)) if weight > 0 else most for weight in weights])
    index_of = {value: index for index, value in enumerate(values)}
    positions, indices = np.array(list(raised)), np.array([index_of[value] for value in raised.values()])
    # Between one radius and the next the crowd is the same clients, so the least distance there has the most room.
    unblocked = [positions[indices <= index] for index in range(len(values))]
    for _, counts, firsts in _crowds(metric, factors, record, values):
        for index, waiting in enumerate(unblocked):
            crowded = firsts[counts[:, index] >= room[index]]
            unblocked[index] = waiting[~(crowded[:, waiting] <= index).any(axis=0)]
    free = {position: value for value, waiting in zip(values, unblocked, strict=True) for position in waiting.tolist()}
    clients = list(record.radii)
    for position, following in raised.items():
        larger = free.get(position, following)
        yield require(position not in free, "no room for a larger radius", client=clients[position], larger=larger)


@claim(
    "theorem-24.1",
    "R_j is the largest distance R from j to a facility at which the clients of C' within delta R of j, times "
    "f((1 - delta) R), are at most rho U; or 0 if there is none.",
    on=Radii,
    problems=KNAPSACK,
)
def radii_follow_the_density(
    metric: Metric, factors: Factors, f: Function, sparse: Sparse, record: Radii
) -> Iterator[Finding]:
    yield require(tuple(record.radii) == sparse.clients, "a radius for each client of C', in order", times=0)
    yield require(not record.moved, "no mapping phi", times=0)
    places = np.array([metric.clients[client] for client in sparse.clients], dtype=np.int64)

    def weight(client: int, radius: int) -> Q:
        inside = metric.table[metric.clients[client], places] <= int(factors.delta * radius)
        return int(np.count_nonzero(inside)) * f((1 - factors.delta) * radius)

    for client, radius in record.radii.items():
        row = metric.service[client]
        yield require(not radius or (row == radius).any(), "0 or a facility's distance", client=client, radius=radius)
        yield at_most(weight(client, radius), sparse.threshold, client=client, radius=radius)
        # The weight never falls as the radius grows, so the next distance speaks for all larger ones.
        if len(larger := row[row > radius]):
            following = int(larger.min())
            heavy = weight(client, following) > sparse.threshold
            yield require(heavy, "no larger distance to qualify", client=client, larger=following)


@claim(
    "theorem-24.2",
    "Each client of C' has c*_j <= R_j, and each facility of F* outside S0 serves C' for at most rho U.",
    on=Radii,
    problems=KNAPSACK,
)
def radii_admit_the_reference(f: Function, baseline: Baseline, sparse: Sparse, reaches: Reaches) -> Iterator[Finding]:
    for client in sparse.clients:
        yield at_most(baseline.cost[client], reaches.radius[client], client=client)
    for facility, star in stars(f, baseline, sparse.clients).items():
        if facility not in sparse.preselected:
            yield at_most(star, sparse.threshold, facility=facility)
