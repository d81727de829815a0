"""What the paper assumes of an instance."""

import itertools
from collections.abc import Iterator

from algorithms.model.instance import Instance, Problem
from algorithms.model.numbers import ZERO
from algorithms.model.records import Answer
from checkers.findings import Finding, require
from checkers.registry import ALL, claim


@claim(
    "input.instance",
    "Weights do not rise, no number is negative, the parameters are in range, and the problem is one of the paper's.",
    on=Answer,
    problems=ALL,
)
def instance_is_the_papers(instance: Instance) -> Iterator[Finding]:
    distances, weights = instance.distances, instance.weights
    shape = len(instance.clients), len(instance.facilities)
    yield require(distances.values.shape == shape, "a distance for each client and facility")
    yield require(distances.unit > 0 and distances.values.min() >= 0, "no negative distance")
    yield require(0 < len(weights) <= len(instance.clients), "from one to all of the clients to be served")
    falling = all(before >= after for before, after in itertools.pairwise((*weights, ZERO)))
    yield require(falling, "weights that are non-negative and do not rise")
    yield from _parameters_in_range(instance)
    yield from _one_problem(instance)


def _parameters_in_range(instance: Instance) -> Iterator[Finding]:
    given = instance.parameters
    yield require(0 < given.epsilon <= 1, "0 < epsilon <= 1", epsilon=given.epsilon)
    yield require(0 < given.rho < 1, "0 < rho < 1", rho=given.rho)
    yield require(given.delta > 0, "delta > 0", delta=given.delta)
    if instance.problem is not Problem.FAULT_TOLERANT:
        yield require(given.delta < 1, "delta < 1", delta=given.delta)
    yield require(given.tau > 1, "tau > 1", tau=given.tau)
    yield require(1 <= given.u_factor <= 1 + given.epsilon, "1 <= u_factor <= 1 + epsilon", u_factor=given.u_factor)


def _one_problem(instance: Instance) -> Iterator[Finding]:
    problem, k = instance.problem, instance.k
    owners = {
        Problem.FAULT_TOLERANT: instance.requirements,
        Problem.MATROID: instance.matroid,
        Problem.KNAPSACK: instance.budget,
    }
    for owner, constraint in owners.items():
        yield require((constraint is not None) == (problem is owner), f"a {owner} constraint just in that problem")
    yield require(problem is Problem.ROBUST or not instance.outliers, "outliers in the robust problem only")
    if problem is Problem.KNAPSACK:
        costs = instance.costs or ()
        yield require(k is None, "no k beside a budget")
        yield require(len(costs) == len(instance.facilities) and min(costs) >= 0, "a cost of 0 or more for each site")
    elif problem is not Problem.MATROID or k is not None:
        yield require(k is not None and 1 <= k <= len(instance.facilities), "k from 1 to the number of facilities")
    if instance.requirements is not None:
        possible = all(1 <= requirement <= (k or 0) for requirement in instance.requirements)
        yield require(possible and len(instance.requirements) == len(instance.clients), "requirements from 1 to k")
