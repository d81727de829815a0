"""Lemma 1, Fact 2 and Lemmas 3 and 4: the reduction to a sum of f."""

import functools
import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.iterative import Reduction
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.records import Rounding
from checkers import constants
from checkers.costs import ordered_cost
from checkers.findings import Check, Finding, at_most, below, equal, require
from checkers.iterative.analysis import Baseline, Factors, Output
from checkers.iterative.function import LONGEST_ACCEPTED, LONGEST_DENOMINATOR, Function, grid_step
from checkers.registry import ITERATIVE, checks, claim

MOST_BREAKPOINTS = 2000
"""Up to this many, a solution's sum is checked at every lambda in (0, 1]."""


def _raised(instance: Instance, reduction: Reduction) -> list[Q]:
    """w-tilde."""
    return [max(weight, reduction.least_weight) for weight in instance.weights]


def _on_either_grid(epsilon: Q, checked: Callable[[bool], Iterator[Check]]) -> list[Check]:
    """The checks on this project's grid; or, if only that passes, on the paper's own."""
    ours = list(checked(False))
    if all(check.holds for check in ours) or not LONGEST_DENOMINATOR < epsilon.denominator <= LONGEST_ACCEPTED:
        return ours
    on_powers = list(checked(True))
    return on_powers if all(check.holds for check in on_powers) else ours


@claim("lemma-1.monotone", "f is non-decreasing, and f(ax) <= a f(x) for a <= 1.", on=Reduction, problems=ITERATIVE)
def slopes_never_fall(f: Function) -> Iterator[Finding]:
    # For f(x) = slope(x) x, both say that the slope is non-negative and never falls.
    yield require(f.slopes[0] >= 0, "a non-negative slope", slope=f.slopes[0])
    for lower, upper in itertools.pairwise((ZERO, *f.breaks)):
        yield require(lower < upper, "rising positive breaks", breaks=(lower, upper))
    for point, (lower, upper) in zip(f.breaks, itertools.pairwise(f.slopes), strict=True):
        yield at_most(lower, upper, at=point)


@claim(
    "lemma-1.enumerated",
    "f is on the paper's list: o_1 is a distance, and the breaks and slopes lie on a grid of ratio at most 1 + eps.",
    on=Reduction,
    problems=ITERATIVE,
)
def function_is_listed(instance: Instance, metric: Metric, factors: Factors, record: Reduction) -> Iterator[Finding]:
    yield require((metric.service == record.largest).any(), "a distance as o_1", largest=record.largest)
    yield from _on_either_grid(factors.epsilon, functools.partial(_listed, instance, factors.epsilon, record))


def _listed(instance: Instance, epsilon: Q, record: Reduction, powers: bool) -> Iterator[Check]:
    first, last = instance.weights[0], instance.weights[-1]
    least = max(last, epsilon * first / instance.served)
    yield equal(record.least_weight, least, quantity="the least raised weight")
    if not first:
        yield require(record.slopes == (ZERO,), "f = 0, as all weights are 0")
        return
    yield equal(record.slopes[-1], grid_step(first, epsilon, powers)[1], quantity="the last slope and w_1 rounded up")
    yield require(min(record.slopes) >= least, "no slope below the least raised weight", slope=min(record.slopes))
    lowest = epsilon * record.largest / instance.served
    for point in record.breaks:
        yield require(lowest <= point < (1 + epsilon) * record.largest, "a break within the intervals", at=point)
    for value in (*record.slopes, *(point / lowest for point in record.breaks if lowest)):
        low, high = grid_step(value, epsilon, powers) if value > 0 else (ZERO, ZERO)
        yield require(0 < value == high <= (1 + epsilon) * low, "a value of the grid", value=value)


@claim(
    "lemma-1.guess",
    "On each interval, f's slope is the reference's average raised weight there, rounded up by less than 1 + eps.",
    on=Reduction,
    problems=ITERATIVE,
)
def guess_is_right(instance: Instance, factors: Factors, baseline: Baseline, record: Reduction) -> Iterator[Finding]:
    costs = sorted(baseline.cost.values(), reverse=True)
    yield from _on_either_grid(factors.epsilon, functools.partial(_guessed, instance, factors.epsilon, costs, record))


def _guessed(instance: Instance, epsilon: Q, costs: Sequence[int], record: Reduction, powers: bool) -> Iterator[Check]:
    yield equal(record.largest, costs[0], quantity="the largest service cost")
    if not instance.weights[0] or not costs[0]:
        yield require(not record.breaks, "no breaks, as the reference costs nothing")
        return
    f, lowest = Function(record), epsilon * costs[0] / instance.served
    intervals = defaultdict(list)
    for cost, weight in zip(costs, _raised(instance, record), strict=True):
        intervals[lowest * grid_step(max(ONE, cost / lowest), epsilon, powers)[1]].append(weight)
    for end, weights in intervals.items():
        average = sum(weights, ZERO) / len(weights)
        yield at_most(average, f.slope(end), interval_end=end)
        yield below(f.slope(end), (1 + epsilon) * average, interval_end=end)
    yield require(intervals.keys() >= set(f.breaks), "an empty interval to take the slope of the one above it")


@claim(
    "fact-2",
    "cost(w; v) <= cost(w-tilde; v) <= (1 + eps) cost(w; v), for every vector v.",
    on=Reduction,
    problems=ITERATIVE,
)
def raising_costs_little(instance: Instance, factors: Factors, record: Reduction) -> Iterator[Finding]:
    # A sorted vector is a non-negative sum of vectors of ones and then zeros, whose costs are sums of first weights.
    sums = zip(itertools.accumulate(instance.weights), itertools.accumulate(_raised(instance, record)), strict=True)
    for ones, (plain, raised) in enumerate(sums, 1):
        yield require(plain <= raised, "raised weights to cost no less", ones=ones)
        yield at_most(raised, (1 + factors.epsilon) * plain, ones=ones)


def _sums(f: Function, costs: Collection[int], scale: Q) -> Iterator[tuple[Q, Q]]:
    """Pairs of a lambda and the sum of f(lambda c): the run's own, 1, and if they are few, every breakpoint.

    Between breakpoints the sum is proportional to lambda, and it is continuous from the left. So an inequality that
    is linear in lambda, and holds at 0 and at every breakpoint, holds on all of (0, 1].
    """
    yield scale, f.total(scale, costs)
    yield ONE, f.total(ONE, costs)
    counts = Counter(costs)
    if len(counts) * len(f.breaks) <= MOST_BREAKPOINTS:
        jumps = defaultdict[Q, Q](Q)
        for (cost, count), (piece, point) in itertools.product(counts.items(), enumerate(f.breaks)):
            if 0 < point < cost:
                jumps[point / cost] += count * cost * (f.slopes[piece + 1] - f.slopes[piece])
        rate = f.slopes[0] * sum(costs)
        for breakpoint in sorted(jumps):
            yield breakpoint, breakpoint * rate
            rate += jumps[breakpoint]


def _for_every_vector(f: Function, weights: Sequence[Q], slack: Q) -> Iterator[Finding]:
    """lambda cost(weights; c) <= sum of f(lambda c_j) + slack. Only lambda c occurs, so every lambda is covered too."""
    yield require(weights[0] <= f.slopes[-1], "a last slope of at least the first weight", slope=f.slopes[-1])
    yield at_most(f.shortfall(weights), slack, quantity="the most by which any vector's cost exceeds its sum")


@claim(
    "lemma-3",
    "lambda cost(w-tilde; c) <= sum of f(lambda c_j) + ((1 + eps)^2 + eps) REF, for every vector c and every lambda.",
    on=Reduction,
    problems=ITERATIVE,
)
def sum_bounds_every_ordered_cost(
    instance: Instance, factors: Factors, record: Reduction, f: Function, baseline: Baseline
) -> Iterator[Finding]:
    return _for_every_vector(f, _raised(instance, record), constants.lemma_3_factor(factors.epsilon) * baseline.value)


@checks("lemma-3", on=Rounding, problems=ITERATIVE)
def sum_bounds_the_roundings_cost(
    instance: Instance, factors: Factors, record: Reduction, f: Function, baseline: Baseline, output: Output
) -> Iterator[Finding]:
    costs = output.cost.values()
    raised = ordered_cost(_raised(instance, record), costs)
    slack = constants.lemma_3_factor(factors.epsilon) * baseline.value
    for scale, total in _sums(f, costs, factors.scale):
        yield at_most(scale * raised - total, slack, scale=scale)


@claim(
    "lemma-4",
    "The reference's sum of f(lambda o_j) is at most lambda ((1 + eps)^3 + eps) REF.",
    on=Reduction,
    problems=ITERATIVE,
)
def reference_has_a_small_sum(factors: Factors, f: Function, baseline: Baseline) -> Iterator[Finding]:
    for scale, total in _sums(f, baseline.cost.values(), factors.scale):
        yield at_most(total, scale * constants.lemma_4_factor(factors.epsilon) * baseline.value, scale=scale)


@claim(
    "lemma-4.sharp",
    "By Chebyshev's sum inequality, that sum is even at most lambda (1 + eps)^2 REF.",
    on=Reduction,
    problems=ITERATIVE,
)
def reference_has_a_smaller_sum(factors: Factors, f: Function, baseline: Baseline) -> Iterator[Finding]:
    # By `lemma-1.monotone`, lambda = 1 is the worst case.
    yield at_most(f.total(ONE, baseline.cost.values()), (1 + factors.epsilon) ** 2 * baseline.value)


@claim(
    "lemma-1.optimum",
    "The reduced instance has a solution of value at most lambda (1 + 8 eps) REF.",
    on=Reduction,
    problems=ITERATIVE,
)
def reduced_optimum_is_small(factors: Factors, f: Function, baseline: Baseline) -> Iterator[Finding]:
    for scale in (factors.scale, ONE):
        allowed = scale * constants.reduced_optimum_factor(factors.epsilon) * baseline.value
        yield at_most(f.total(scale, baseline.cost.values()), allowed, scale=scale)


@claim(
    "lemma-1.recovery",
    "Every solution of value V in the reduced instance has ordered cost at most (V + (1 + 4 eps) REF) / lambda.",
    on=Reduction,
    problems=ITERATIVE,
)
def every_cost_is_recovered(instance: Instance, factors: Factors, f: Function, baseline: Baseline) -> Iterator[Finding]:
    return _for_every_vector(f, instance.weights, constants.recovery_factor(factors.epsilon) * baseline.value)


@checks("lemma-1.recovery", on=Rounding, problems=ITERATIVE)
def ordered_cost_is_recovered(factors: Factors, f: Function, baseline: Baseline, output: Output) -> Iterator[Finding]:
    slack = constants.recovery_factor(factors.epsilon) * baseline.value
    for scale in (factors.scale, ONE):
        yield at_most(scale * output.value - f.total(scale, output.cost.values()), slack, scale=scale)
