"""What the paper, and the proof of a bound, assume of an instance."""

import itertools
from collections.abc import Iterator

from algorithms.model.bound import Infeasible
from algorithms.model.geometry import Points
from algorithms.model.instance import Instance, Problem
from algorithms.model.numbers import ZERO
from algorithms.model.records import Answer
from algorithms.model.study import Study
from checkers.findings import Finding, require
from checkers.registry import ALL, claim


@claim(
    "input.instance",
    "Weights do not rise, no number is negative, the parameters are in range, and the problem's parts go together.",
    on=(Answer, Infeasible),
    problems=ALL,
)
def instance_is_well_formed(instance: Instance) -> Iterator[Finding]:
    distances, weights = instance.distances, instance.weights
    shape = len(instance.clients), len(instance.facilities)
    if isinstance(points := instance.geometry, Points):
        yield require((len(points.clients), len(points.facilities)) == shape, "a point for each client and facility")
        yield require(distances.unit * 10**points.decimals == 1, "the unit that distances are rounded to")
    else:
        yield require(distances.values.shape == shape, "a distance for each client and facility")
        yield require(distances.unit > 0 and distances.values.min() >= 0, "no negative distance")
    yield require((instance.problem is Problem.GENERAL) == bool(instance.general), "a study just if general", times=0)
    if instance.general:
        yield from _study_is_well_formed(instance, instance.general)
        return
    yield require(instance.distances.absent is None, "absent pairs in a general study only", times=0)
    yield require(0 < len(weights) <= len(instance.clients), "from one to all of the clients to be served")
    falling = all(before >= after for before, after in itertools.pairwise((*weights, ZERO)))
    yield require(falling, "weights that are non-negative and do not rise")
    yield from _parameters_in_range(instance)
    yield from _one_problem(instance)


def _study_is_well_formed(instance: Instance, study: Study) -> Iterator[Finding]:
    sites, clients, costs = len(instance.facilities), len(instance.clients), instance.costs
    demands, needs = study.demands or (1,) * clients, instance.requirements or (1,) * clients
    yield require(len(demands) == clients and min(demands) >= 0, "a demand of 0 or more for each client")
    yield require(len(needs) == clients and min(needs) >= 1, "a requirement of 1 or more for each client")
    yield require(0 <= study.allowance < instance.total_demand, "some demand that must be served")
    weights = [tier.weight for tier in study.tiers]
    falling = all(before >= after for before, after in itertools.pairwise((*weights, ZERO)))
    yield require(falling and study.longest >= 0, "weights that are non-negative and do not rise")
    yield require(all(tier.demand > 0 for tier in study.tiers), "tiers of positive demand")
    yield require(min(study.radius or 0, study.max_distance or 0) >= 0, "no negative limit on a distance")
    if study.radius is not None or study.fewest:
        yield require(not study.tiers and not study.longest, "no weights beside a radius or the fewest sites")
    if study.radius is not None:
        alone = not (study.fewest or study.allowance) and max(needs) == 1 and study.max_distance is None
        yield require(alone, "a radius without outliers, backups or another limit")
    if study.fewest:
        yield require(instance.k is None and not study.add_costs, "the fewest sites without k or opening costs")
    yield require(list(study.existing) == sorted(set(study.existing) & set(range(sites))), "existing sites in order")
    yield require(instance.k is None or 1 <= instance.k <= sites, "k from 1 to the number of facilities")
    if instance.budget is not None:
        yield require(instance.k is None and instance.matroid is None, "no k or matroid beside a budget")
    if instance.budget is not None or study.add_costs:
        yield require(costs and len(costs) == sites and min(costs) >= 0, "a cost of 0 or more for each site")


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
