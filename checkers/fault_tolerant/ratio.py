"""Theorems 9 and 12, step by step, on the exact expected cost."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from algorithms.model.fault_tolerant import (
    Distribution,
    SparseWeights,
    ThresholdPoint,
    ThresholdSequence,
    TopThreshold,
)
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.metric_record import MetricChoice
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Enumerated, Rounding
from checkers import constants, exhaustive
from checkers.constants import BUNDLE_FACTOR, EXPECTATION_FACTOR, THRESHOLD_FACTOR, TOP_RATIO, TOP_THRESHOLD_FACTOR
from checkers.fault_tolerant.decomposition import Outcomes
from checkers.fault_tolerant.relaxation import GIVEN_START, Assignment
from checkers.fault_tolerant.thresholds import Connections, Objective, Term, top_count
from checkers.findings import Finding, Skip, at_most, equal, require
from checkers.registry import FAULT_TOLERANT, Lasting, checks, claim, view

_LIMIT_FACTOR = BUNDLE_FACTOR + EXPECTATION_FACTOR


@dataclass(frozen=True)
class Means:
    ranked: list[Q]
    """The mean of the largest service cost, of the second largest, and so on."""
    tops: list[Q]
    """The mean of Top-l, at index l."""

    def cost(self, weights: tuple[Q, ...]) -> Q:
        return sum((weight * mean for weight, mean in zip(weights, self.ranked, strict=True)), ZERO)


@dataclass(frozen=True)
class BestAttempt(Lasting):
    expected_cost: Q | None = None
    """The least so far, on the metric."""


@view(on=Distribution, problems=FAULT_TOLERANT)
def mean_costs(outcomes: Outcomes) -> Means:
    ranks = zip(*(sorted(costs, reverse=True) for costs in outcomes.costs), strict=True)
    ranked = [outcomes.mean(costs) for costs in ranks]
    return Means(ranked, [ZERO, *itertools.accumulate(ranked)])


@view(on=MetricChoice, problems=FAULT_TOLERANT)
def no_attempt_yet() -> BestAttempt:
    return BestAttempt()


@view(on=Distribution, problems=FAULT_TOLERANT)
def best_attempt(instance: Instance, best: BestAttempt, means: Means) -> BestAttempt:
    cost = means.cost(instance.weights)
    return BestAttempt(cost if best.expected_cost is None else min(cost, best.expected_cost))


def _ratio(instance: Instance) -> Q:
    return TOP_RATIO if top_count(instance) else constants.ratio(instance.problem, instance.parameters)


def _lemma_8_summed(term: Term, x: Assignment) -> Q:
    """Only l clients pay D_j in Top-l, while all may pay X_j."""
    certain = BUNDLE_FACTOR * x.top(term.position) + THRESHOLD_FACTOR * term.position * term.threshold
    return certain + EXPECTATION_FACTOR * x.truncated(term.threshold)


@claim(
    "theorem-9.rounding",
    "The expected Top-l cost is at most 229.7 R + 436.1 l T, where l T is at most the reference's cost.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def top_rounding_is_cheap(
    guess: TopThreshold | None, objective: Objective, point: ThresholdPoint, x: Assignment, means: Means
) -> Iterator[Finding]:
    if guess is not None:
        (term,), (limit,) = objective.terms, point.limits
        mean = means.tops[term.position]
        yield at_most(mean, _lemma_8_summed(term, x), step="Lemma 8, summed")
        yield at_most(
            mean, _LIMIT_FACTOR * limit + TOP_THRESHOLD_FACTOR * term.position * guess.connection, step="rows"
        )


@checks("theorem-9.rounding", on=TopThreshold, problems=FAULT_TOLERANT)
def top_threshold_is_cheap(instance: Instance, reference: Connections, guess: TopThreshold) -> Iterator[Finding]:
    # With one connection to each client and l = 1, both sides are the same number. That is no sign of tightness.
    paid = top_count(instance) * guess.connection
    yield require(paid <= reference.cost, "l T within the reference's cost", paid=paid, cost=reference.cost)


@claim(
    "theorem-9.ratio",
    "The expected Top-l cost is at most 665.8 times the reference's; in an enumeration, the optimum's.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def top_ratio(instance: Instance, reference: Connections | None, means: Means) -> Iterator[Finding]:
    if reference and top_count(instance):
        yield _against_reference(instance, reference, means, _ratio(instance))


@claim(
    "theorem-12.conic",
    "The sparse cost is the sum of each step times its Top-l, and the true cost is at most 1 + delta times that.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def cost_is_a_conic_combination(
    instance: Instance, sparse: SparseWeights | None, objective: Objective, means: Means
) -> Iterator[Finding]:
    if sparse is not None:
        positions = set(sparse.positions)
        combined = sum(
            (step * means.tops[position] for position, step, _ in objective.terms if position in positions), ZERO
        )
        yield equal(means.cost(sparse.weights), combined, quantity="expected sparse cost")
        yield at_most(means.cost(instance.weights), (1 + instance.parameters.delta) * combined)


@claim(
    "theorem-12.rounding",
    "At each position, the expected Top-l cost is at most 229.7 R_l + 435.6 l T_l.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def general_rounding_is_cheap(
    sparse: SparseWeights | None, objective: Objective, point: ThresholdPoint, x: Assignment, means: Means
) -> Iterator[Finding]:
    for term, limit in zip(objective.terms, point.limits, strict=True) if sparse is not None else ():
        position, mean = term.position, means.tops[term.position]
        yield at_most(mean, _lemma_8_summed(term, x), position=position, step="Lemma 8, summed")
        allowed = _LIMIT_FACTOR * limit + THRESHOLD_FACTOR * position * term.threshold
        yield at_most(mean, allowed, position=position, step="rows")


@claim(
    "theorem-12.thresholds",
    "The sum of each step times l T_l is at most 1 + 2 eps times the reference's cost.",
    on=ThresholdSequence,
    problems=FAULT_TOLERANT,
)
def thresholds_are_cheap(instance: Instance, reference: Connections, objective: Objective) -> Iterator[Finding]:
    for position, _, _ in objective.terms:
        paid = position * reference.lengths[position - 1]
        yield require(paid <= reference.top(position), "l xi_l within Top-l of the reference", position=position)
    total = sum((step * position * threshold for position, step, threshold in objective.terms), ZERO)
    yield at_most(total, (1 + 2 * instance.parameters.epsilon) * reference.cost, quantity="all positions")


@claim(
    "theorem-12.ratio",
    "The expected cost is at most (1 + delta)(229.7 + 435.6 (1 + 2 eps)) times the reference's; "
    "in an enumeration, the optimum's.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def general_ratio(instance: Instance, reference: Connections | None, means: Means) -> Iterator[Finding]:
    if reference and not top_count(instance):
        yield _against_reference(instance, reference, means, _ratio(instance))


@claim(
    "theorem-9.sharper",
    "Beyond the paper: the expected Top-l cost is at most 314.7558 times the reference's.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def sharper_top_ratio(instance: Instance, reference: Connections, means: Means) -> Iterator[Finding]:
    if top_count(instance):
        yield _against_reference(instance, reference, means, constants.SHARPER_TOP_RATIO)


@claim(
    "theorem-12.sharper",
    "Beyond the paper: the expected cost is at most (1 + delta)(158.8 + 155.8 (1 + 2 eps)) times the reference's.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def sharper_general_ratio(instance: Instance, reference: Connections, means: Means) -> Iterator[Finding]:
    if not top_count(instance):
        yield _against_reference(instance, reference, means, constants.sharper_ratio(instance.parameters))


def _against_reference(instance: Instance, reference: Connections, means: Means, ratio: Q) -> Finding:
    if instance.start:
        return GIVEN_START
    return at_most(means.cost(instance.weights), ratio * reference.cost, against="the reference")


def _against_optimum(instance: Instance, metric: Metric, best: BestAttempt) -> Finding:
    """The theorems bound a mean. A single sample may exceed the ratio, so the samples are not held to it."""
    if instance.start:
        return GIVEN_START
    optimum = exhaustive.optimum(instance, metric.service)
    if optimum is None or best.expected_cost is None:
        return Skip("there are too many solutions to find the optimum by trying them all")
    return at_most(best.expected_cost, _ratio(instance) * optimum, against="the optimum")


@checks("theorem-9.ratio", on=Enumerated, problems=FAULT_TOLERANT)
def enumerated_top_ratio(instance: Instance, metric: Metric, best: BestAttempt) -> Iterator[Finding]:
    if top_count(instance):
        yield _against_optimum(instance, metric, best)


@checks("theorem-12.ratio", on=Enumerated, problems=FAULT_TOLERANT)
def enumerated_general_ratio(instance: Instance, metric: Metric, best: BestAttempt) -> Iterator[Finding]:
    if not top_count(instance):
        yield _against_optimum(instance, metric, best)


@checks("solution.rounding", on=Rounding, problems=FAULT_TOLERANT)
def ratio_is_the_stated_one(instance: Instance, rounding: Rounding) -> Iterator[Finding]:
    yield equal(rounding.ratio_bound, _ratio(instance), quantity="ratio")
