"""The point of Top-LP or FT(w): feasible for the paper's own rows, optimal, and no dearer than the reference."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.model.fault_tolerant import Prices, SparseWeights, ThresholdPoint, TopThreshold
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q, over_one_denominator
from checkers.fault_tolerant.thresholds import Connections, Objective
from checkers.findings import Finding, Reached, Skip, at_most, equal, require
from checkers.pulse import pulse
from checkers.registry import FAULT_TOLERANT, checks, claim, view

GIVEN_START = Skip("the given start need not be optimal")


@dataclass(frozen=True)
class Assignment:
    """x: each client takes the nearest volume that y offers."""

    costs: list[Q]
    """r_j dav(j), by client."""
    paid: dict[int, int]
    """By distance: what all the clients together pay at just that distance, over `denominator`."""
    denominator: int

    def top(self, position: int) -> Q:
        return sum(sorted(self.costs, reverse=True)[:position], ZERO)

    def truncated(self, threshold: Q) -> Q:
        return Q(sum(paid for length, paid in self.paid.items() if length >= threshold), self.denominator)


@view(on=ThresholdPoint, problems=FAULT_TOLERANT)
def nearest_assignment(instance: Instance, metric: Metric, point: ThresholdPoint) -> Assignment:
    support = [facility for facility, volume in enumerate(point.y) if volume > 0]
    costs: list[Q] = []
    paid: dict[int, int] = {}
    y, denominator = over_one_denominator(point.y)
    for client, row in enumerate(metric.service[:, support].tolist()):
        pulse()
        cost, missing = 0, instance.requirement(client) * denominator
        for length, facility in sorted(zip(row, support, strict=True)):
            share = min(missing, y[facility])
            cost, missing = cost + share * length, missing - share
            paid[length] = paid.get(length, 0) + share * length
            if not missing:
                break
        costs.append(Q(cost, denominator))
    return Assignment(costs, paid, denominator)


def lp_value(objective: Objective, point: ThresholdPoint) -> Q:
    return sum((term.step * limit for term, limit in zip(objective.terms, point.limits, strict=True)), ZERO)


@checks("lp.feasible", on=ThresholdPoint, problems=FAULT_TOLERANT)
def point_is_feasible(
    instance: Instance, objective: Objective, point: ThresholdPoint, x: Assignment
) -> Iterator[Finding]:
    # With the sum of y at k, which is at least each requirement, the nearest assignment meets the rows on x.
    yield equal(len(point.y), len(instance.facilities), quantity="values of y")
    yield equal(sum(point.y, ZERO), instance.k or 0, row="sum of y")
    for facility, volume in enumerate(point.y):
        yield require(0 <= volume <= 1, "y from 0 to 1", facility=facility, y=volume)
    for (position, _, threshold), limit in zip(objective.terms, point.limits, strict=True):
        truncated, dearest = x.truncated(threshold), x.top(position)
        if instance.start:
            yield equal(limit, max(truncated, dearest), quantity="the start's least limit", position=position)
        else:
            yield at_most(truncated, limit, row="truncated distances", position=position)
            yield at_most(dearest, limit, row="the dearest set of clients", position=position)
    if instance.start:
        yield require(point.y == instance.start.y and point.prices is None, "the given start, without duals")
    if any(volume.denominator > 1 for volume in point.y):
        yield Reached("lp.fractional")


@checks("lp.optimal", on=ThresholdPoint, problems=FAULT_TOLERANT)
def point_is_optimal(
    instance: Instance, metric: Metric, objective: Objective, point: ThresholdPoint
) -> Iterator[Finding]:
    if instance.start:
        yield GIVEN_START
        return
    yield require(point.prices is not None, "duals")
    if point.prices is not None:
        yield from _prices_are_affordable(objective, point.prices)
        yield equal(
            _dual_bound(instance, metric, objective, point.prices), lp_value(objective, point), quantity="value"
        )


def _prices_are_affordable(objective: Objective, prices: Prices) -> Iterator[Finding]:
    """Each R_l has its step to spend. What the truncated row leaves of it buys an ordered cost of the service costs.

    That cost is at least `prices.service . costs` for all costs, if no prefix of the sorted prices exceeds its weights.
    """
    drops = [ZERO] * len(prices.service)
    for term, price in zip(objective.terms, prices.truncation, strict=True):
        yield require(0 <= price <= term.step, "a dual from 0 to the step", position=term.position, dual=price)
        drops[term.position - 1] = term.step - price
    weights = reversed(list(itertools.accumulate(reversed(drops))))
    yield require(min(prices.service) >= 0, "non-negative duals")
    spent = itertools.accumulate(sorted(prices.service, reverse=True))
    for count, (total, allowed) in enumerate(zip(spent, itertools.accumulate(weights), strict=True), 1):
        yield require(total <= allowed, "duals within the weights", largest=count, total=total, allowed=allowed)


def _dual_bound(instance: Instance, metric: Metric, objective: Objective, prices: Prices) -> Q:
    """With the requirements priced too, each facility earns what clients save at it, and the best k are opened."""
    parts = prices.truncation, prices.service, prices.demand
    numerators, denominator = over_one_denominator([*itertools.chain(*parts)])
    unread = iter(numerators)
    truncation, service, demand = ([*itertools.islice(unread, len(part))] for part in parts)
    surcharges = [(term.threshold, dual) for term, dual in zip(objective.terms, truncation, strict=True) if dual]
    earned, offered = [0] * len(instance.facilities), 0
    for client, (row, rate, offer) in enumerate(zip(metric.service, service, demand, strict=True)):
        offered += instance.requirement(client) * offer
        for facility in np.argsort(row, kind="stable").tolist():
            length = int(row[facility])
            saving = offer - length * sum((dual for threshold, dual in surcharges if length >= threshold), rate)
            if saving <= 0:  # No price falls with the distance.
                break
            earned[facility] += saving
    return Q(offered - sum(sorted(earned, reverse=True)[: instance.k]), denominator)


def _no_dearer(
    instance: Instance, reference: Connections, objective: Objective, point: ThresholdPoint
) -> Iterator[Finding]:
    yield GIVEN_START if instance.start else at_most(lp_value(objective, point), reference.cost)


@claim(
    "lemma-7.value",
    "The optimum of Top-LP is at most the reference's cost.",
    on=ThresholdPoint,
    problems=FAULT_TOLERANT,
)
def top_lp_is_a_relaxation(
    instance: Instance, reference: Connections, top: TopThreshold | None, objective: Objective, point: ThresholdPoint
) -> Iterator[Finding]:
    if top is not None:
        yield from _no_dearer(instance, reference, objective, point)


@claim(
    "lemma-11.value",
    "The optimum of FT(w) is at most the reference's cost.",
    on=ThresholdPoint,
    problems=FAULT_TOLERANT,
)
def general_lp_is_a_relaxation(
    instance: Instance,
    reference: Connections,
    sparse: SparseWeights | None,
    objective: Objective,
    point: ThresholdPoint,
) -> Iterator[Finding]:
    if sparse is not None:
        yield from _no_dearer(instance, reference, objective, point)
