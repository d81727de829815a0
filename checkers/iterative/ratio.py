"""Theorems 5 and 6: from the integral point to the approximation ratio."""

from collections.abc import Iterator
from dataclasses import dataclass

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.numbers import Q
from algorithms.model.records import Enumerated, Rounding
from checkers import constants, exhaustive
from checkers.findings import Finding, Skip, at_most, equal
from checkers.iterative.analysis import Baseline, Factors, Output, Sparse
from checkers.iterative.extended import GIVEN_START, FirstValue
from checkers.iterative.finish import allowed_increase
from checkers.iterative.function import Function
from checkers.iterative.sparse import removed_sum
from checkers.registry import ITERATIVE, KNAPSACK, MATROID, ROBUST, Lasting, checks, claim, view

_CHAIN = (
    "Each step from the rounding's sum of f(lambda c_j) to the ratio holds, and the stated ratio is the one that "
    "the parameters give. The steps through U and REF need a reference and no start."
)


def _ratio(problem: str) -> str:
    return f"The {problem} rounding costs at most the stated ratio times REF; the best of all guesses, times OPT."


def _sharper(headlines: str) -> str:
    return (
        "Beyond the paper: the ratio holds with (1 + eps)^2 for 1 + 8 eps, and that plus eps for 1 + 4 eps. The best "
        f"of all guesses is within the thrifty ratio of OPT, which small parameters bring to {headlines}."
    )


@claim("theorem-5.chain", _CHAIN, on=Rounding, problems=ROBUST)
@claim("theorem-6.chain", _CHAIN, on=Rounding, problems=MATROID + KNAPSACK)
def chain_holds(
    instance: Instance,
    metric: Metric,
    factors: Factors,
    f: Function,
    sparse: Sparse,
    first: FirstValue,
    rounding: Rounding,
    output: Output,
    baseline: Baseline | None,
) -> Iterator[Finding]:
    problem, scale, delta, remaining = instance.problem, factors.scale, factors.delta, set(sparse.clients)
    yield equal(rounding.ratio_bound, constants.ratio(problem, instance.parameters), quantity="the ratio")
    inside = f.total(scale, (cost for client, cost in output.cost.items() if client in remaining))
    increase = allowed_increase(instance, sparse)
    yield at_most(inside, first.allowed + increase, step="the clients of C'")
    if baseline is None:
        return
    outside = f.total(scale, (cost for client, cost in output.cost.items() if client not in remaining))
    paid_for = removed_sum(metric, factors, f, baseline, sparse)
    yield at_most(outside, scale * (1 + delta) / (1 - delta) * paid_for, step="the removed clients")
    if instance.start:
        yield Skip(GIVEN_START)
        return
    if problem is Problem.MATROID:
        yield at_most(inside, constants.reduced_optimum_factor(factors.epsilon) * baseline.value, step="the sum by REF")
        return
    stretches = constants.robust_stretches if problem is Problem.ROBUST else constants.knapsack_stretches
    total = sparse.threshold / factors.rho
    allowed = scale * max(stretches(delta, factors.sigma)) * total + increase
    yield at_most(inside + outside, allowed, step="the sum by U")
    yield at_most(total, constants.guess_factor(factors.epsilon) * baseline.value, step="U by REF")


@claim("theorem-5", _ratio("robust"), on=Rounding, problems=ROBUST)
@claim("theorem-6.matroid", _ratio("matroid"), on=Rounding, problems=MATROID)
@claim("theorem-6.knapsack", _ratio("knapsack"), on=Rounding, problems=KNAPSACK)
def ratio_holds(instance: Instance, output: Output, baseline: Baseline | None) -> Iterator[Finding]:
    if instance.start:
        yield Skip(GIVEN_START)
    elif baseline:
        yield at_most(output.value, constants.ratio(instance.problem, instance.parameters) * baseline.value)


@claim("theorem-5.sharper", _sharper("113.1 in the place of 127"), on=Rounding, problems=ROBUST)
@claim(
    "theorem-6.sharper",
    _sharper("15.7 and 31.7 in the place of 19.8 and 41.6"),
    on=Rounding,
    problems=MATROID + KNAPSACK,
)
def sharper_ratio_holds(instance: Instance, output: Output, baseline: Baseline | None) -> Iterator[Finding]:
    if instance.start:
        yield Skip(GIVEN_START)
    elif baseline:
        ratio = constants.sharper_iterative_ratio(instance.problem, instance.parameters)
        yield at_most(output.value, ratio * baseline.value)


@dataclass(frozen=True)
class Cheapest(Lasting):
    """The least cost of any rounding so far, on the metric, which may rank them otherwise than the user's numbers."""

    value: Q


@view(on=Rounding, problems=ITERATIVE)
def cheapest(output: Output, before: Cheapest | None) -> Cheapest:
    return Cheapest(min(output.value, before.value) if before else output.value)


@dataclass(frozen=True)
class Optimum:
    """OPT, on the metric."""

    value: Q


@view(on=Enumerated, problems=ITERATIVE)
def exhaustive_optimum(instance: Instance, metric: Metric) -> Optimum | Skip:
    value = exhaustive.optimum(instance, metric.service)
    if value is None:
        return Skip("the instance is too large to find its optimum by trying every solution")
    return Optimum(value)


@checks("theorem-5", on=Enumerated, problems=ROBUST)
@checks("theorem-6.matroid", on=Enumerated, problems=MATROID)
@checks("theorem-6.knapsack", on=Enumerated, problems=KNAPSACK)
def best_guess_meets_the_ratio(instance: Instance, best: Cheapest, optimum: Optimum) -> Iterator[Finding]:
    yield at_most(best.value, constants.ratio(instance.problem, instance.parameters) * optimum.value, against="OPT")


@checks("theorem-5.sharper", on=Enumerated, problems=ROBUST)
@checks("theorem-6.sharper", on=Enumerated, problems=MATROID + KNAPSACK)
def best_guess_meets_the_thrifty_ratio(instance: Instance, best: Cheapest, optimum: Optimum) -> Iterator[Finding]:
    # The list holds both functions. The thrifty one has the better ratio, unless eps is large.
    ratios = (constants.thrifty_ratio, constants.sharper_iterative_ratio)
    least = min(ratio(instance.problem, instance.parameters) for ratio in ratios)
    yield at_most(best.value, least * optimum.value, against="OPT")
