"""Theorems 13 and 23: the sparse instance."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.iterative import Preselection
from algorithms.model.numbers import ONE, Q
from checkers.findings import Finding, Reached, Skip, at_most, equal, require
from checkers.iterative.analysis import (
    Baseline,
    Factors,
    Sparse,
    distances_to,
    named_point,
    point_distances,
    without_tightness,
)
from checkers.iterative.function import Function, grid_step
from checkers.registry import KNAPSACK, ROBUST, claim

_Checker = TypeVar("_Checker", bound=Callable[..., Iterable[Finding]])


def _part(part: str, statement: str) -> Callable[[_Checker], _Checker]:
    """The two theorems have the same parts."""
    robust = claim(f"theorem-13.{part}", statement, on=Preselection, problems=ROBUST)
    knapsack = claim(f"theorem-23.{part}", statement, on=Preselection, problems=KNAPSACK)
    return lambda function: robust(knapsack(function))


@_part("instance", "C' is C without the balls of radius delta d(p, S0); S0 lies in F*; and m' counts C* within C'.")
def instance_is_as_described(
    instance: Instance, metric: Metric, factors: Factors, record: Preselection, baseline: Baseline | None
) -> Iterator[Finding]:
    ordered = all(list(each) == sorted(set(each)) for each in (record.preselected, record.centres))
    yield require(ordered, "distinct facilities and centres, in order")
    kept = np.ones(len(instance.clients), dtype=bool)
    if record.centres:
        yield Reached("preselect.ball")
        yield require(record.preselected, "a preselected facility for the removed balls")
    if record.centres and record.preselected:
        places, to_preselected = metric.facilities + metric.clients, point_distances(metric, record.preselected)
        for centre in record.centres:
            kept &= metric.table[places[centre], list(metric.clients)] > int(factors.delta * to_preselected[centre])
    yield require(list(record.clients) == np.flatnonzero(kept).tolist(), "the clients outside the removed balls")
    removed = len(instance.clients) - len(record.clients)
    yield require(
        instance.served - removed <= record.quota <= min(instance.served, len(record.clients)),
        "a number m' that leaves m clients to serve",
        quota=record.quota,
    )
    if baseline:
        yield require(set(record.preselected) <= set(baseline.open), "S0 within F*", facilities=record.preselected)
        yield equal(record.quota, len(baseline.cost.keys() & record.clients), quantity="m'")


@_part("size", "At most 1 / rho balls are removed, and S0 has at most 1 / rho facilities besides one for each.")
def few_are_preselected(factors: Factors, record: Preselection) -> Iterator[Finding]:
    # The paper also takes a star or ball of just rho U, so its own procedure can reach 1 / rho.
    yield at_most(len(record.centres), 1 / factors.rho, quantity="balls")
    yield at_most(len(record.preselected) - len(record.centres), 1 / factors.rho, quantity="further facilities")


@_part("total", "U lies between the reference's sum of f(c*_j) and 1 + eps times that sum.")
def total_is_guessed_well(
    factors: Factors, f: Function, record: Preselection, baseline: Baseline | None
) -> Iterator[Finding]:
    if baseline is None:
        listed = record.total == 0 or (record.total > 0 and grid_step(record.total, factors.epsilon)[1] == record.total)
        yield require(listed, "0 or a value of the grid as U", times=0, total=record.total)
        yield Skip("enumerated guesses have no reference solution")
        return
    total = f.total(ONE, baseline.cost.values())
    yield without_tightness(at_most(total, record.total))
    yield at_most(record.total, (1 + factors.epsilon) * total)


def stars(f: Function, baseline: Baseline, clients: Iterable[int]) -> dict[int, Q]:
    """For each facility of the reference, the sum of f(c*_j) over those of the clients that it serves."""
    sums = defaultdict[int, Q](Q, dict.fromkeys(baseline.open, Q(0)))
    for client in baseline.cost.keys() & clients:
        sums[baseline.facility[client]] += f(baseline.cost[client])
    return sums


@_part("1", "Each facility of F* outside S0 has a star of at most rho U.")
def stars_are_light(instance: Instance, f: Function, baseline: Baseline, sparse: Sparse) -> Iterator[Finding]:
    whole = stars(f, baseline, baseline.cost)
    if any(whole.get(facility, 0) > sparse.threshold for facility in sparse.preselected):
        yield Reached("preselect.star")
    # Theorem 13 counts the remaining clients, and Theorem 23 all of them.
    counted = stars(f, baseline, sparse.clients) if instance.problem is Problem.ROBUST else whole
    for facility, star in counted.items():
        if facility not in sparse.preselected:
            yield at_most(star, sparse.threshold, facility=facility)


@_part("2", "Around each point p, the clients of C* and C' within delta c*_p, times f((1 - delta) c*_p), are <= rho U.")
def balls_are_light(
    metric: Metric, factors: Factors, f: Function, baseline: Baseline, sparse: Sparse
) -> Iterator[Finding]:
    places, sites = metric.facilities + metric.clients, len(metric.facilities)
    counted = np.array([metric.clients[client] for client in sparse.clients if client in baseline.cost], dtype=np.int64)
    costs = point_distances(metric, baseline.open)
    for point in (*range(sites), *(sites + client for client in sparse.clients)):
        inside = int(np.count_nonzero(metric.table[places[point], counted] <= int(factors.delta * costs[point])))
        weight = inside * f((1 - factors.delta) * costs[point])
        yield at_most(weight, sparse.threshold, **named_point(metric, point))


def removed_sum(metric: Metric, factors: Factors, f: Function, baseline: Baseline, sparse: Sparse) -> Q:
    """The sum of f((1 - delta) / (1 + delta) d(j, S0)) over the removed clients of C*."""
    removed = baseline.cost.keys() - sparse.clients
    to_preselected = distances_to(metric, sparse.preselected) if removed else []
    return f.total((1 - factors.delta) / (1 + factors.delta), (to_preselected[client] for client in removed))


@_part("3", "The removed clients of C*, at f((1 - delta) / (1 + delta) d(j, S0)) each, and U' total at most U.")
def removed_clients_are_paid_for(
    metric: Metric, factors: Factors, f: Function, baseline: Baseline, sparse: Sparse, record: Preselection
) -> Iterator[Finding]:
    check = at_most(removed_sum(metric, factors, f, baseline, sparse) + (sparse.remaining or 0), record.total)
    # With no one removed the left side is the very sum that U is guessed from.
    yield without_tightness(check) if sparse.remaining == record.total else check
