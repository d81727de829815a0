"""The records of the robust, matroid and knapsack problems up to the first LP, as the fields of Spec.v.

A wrong hint here can only make the extracted checker reject. The instance is trusted, and so are the ranks of a
matroid that is not made of nested quotas.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.iterative import (
    Iteration,
    Limit,
    Multipliers,
    Preselection,
    Radii,
    Reduction,
    Relaxation,
    Share,
)
from algorithms.model.matroids import Group, LaminarMatroid, UniformMatroid
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.records import Record, Reference, Rounding
from checkers import constants
from checkers.formal.extracted import Tree, metric_tree
from checkers.formal.records import get
from checkers.iterative import analysis
from checkers.iterative.function import LONGEST_ACCEPTED, Function, grid_step
from checkers.iterative.preselecting import Removals, removals
from checkers.matroids import rank_function


def first_stages(instance: Instance, metric: Metric, records: Sequence[Record]) -> dict[str, Any]:
    """The instance, the run, and the evidence for its point. The records must reach a `Relaxation`."""
    reference, reduction, point = get(records, Reference), get(records, Reduction), get(records, Relaxation)
    sites, clients = range(len(instance.facilities)), range(len(instance.clients))
    baseline = analysis.baseline(instance, metric, reference)
    if instance.problem is Problem.MATROID:
        sparse, radii, order = Preselection(ZERO, (), (), tuple(clients), len(clients)), Radii({}, {}), None
    else:
        sparse, radii = get(records, Preselection), get(records, Radii)
        order = removals(metric, analysis.factors(instance), Function(reduction), baseline, sparse)
    order = order or Removals(sparse.centres, takes_ties=False)
    return {
        "instance": _instance(instance, metric, records),
        "run": {
            "reference": {"opened": reference.open, "served": reference.served},
            "guessed": _guess(instance, reduction, sorted(baseline.cost.values(), reverse=True)),
            "scale": constants.scale(instance.problem, instance.parameters),
            "total": sparse.total,
            "visits": [*order.centres, *range(len(sites) + len(clients))],
            "takes_ties": int(order.takes_ties),
            "preselected": sparse.preselected,
            "remaining": sparse.clients,
            "quota": sparse.quota,
            "radius": [radii.radii.get(client, 0) for client in clients],
            "opening": [point.y.get(site, 0) for site in sites],
            "service": [[point.x.get(client, {}).get(site, 0) for site in sites] for client in clients],
        },
        "combination": shares(point.combination),
        "prices": _prices(instance, sparse, point.multipliers or Multipliers({}, {}, ())),
    }


def guesses_are_right(instance: Instance, metric: Metric, records: Sequence[Record]) -> bool:
    """Whether an enumerated attempt suits the reference among its records. It only picks what Coq is asked about."""
    baseline, reduction = analysis.baseline(instance, metric, get(records, Reference)), get(records, Reduction)
    costs, epsilon, f = sorted(baseline.cost.values(), reverse=True), instance.parameters.epsilon, Function(reduction)
    if f.slopes[-1] < instance.weights[0] or not _fits(
        instance, reduction, _interval_ends(costs, epsilon, powers=False)
    ):
        return False
    if instance.problem is Problem.MATROID:
        return True
    sparse, least = get(records, Preselection), f.total(ONE, costs)
    return (
        least <= sparse.total <= (1 + epsilon) * least
        and sparse.quota == len(baseline.cost.keys() & sparse.clients)
        and removals(metric, analysis.factors(instance), f, baseline, sparse) is not None
    )


def shares(combination: Iterable[Share]) -> Tree:
    return [[share.weight, share.facilities] for share in combination]


def priced_scopes(limits: Iterable[Limit]) -> Tree:
    return [[limit.price, limit.facilities or ()] for limit in limits]


def _instance(instance: Instance, metric: Metric, records: Sequence[Record]) -> dict[str, Any]:
    restriction: dict[str, Any]
    if instance.problem is Problem.ROBUST:
        restriction = {"most": instance.k}
    elif instance.problem is Problem.KNAPSACK:
        restriction = {"price": instance.costs, "budget": instance.budget}
    elif isinstance(instance.matroid, UniformMatroid | LaminarMatroid | None):
        restriction = {"quotas": _quotas(instance, instance.matroid)}
    else:
        rank, asked = rank_function(instance), set(map(frozenset, _named_sets(records)))
        restriction = {"ranks": sorted([sorted(each), rank(each)] for each in asked)}
    given = instance.parameters
    return {
        "space": metric_tree(metric),
        "restriction": restriction,
        "weight": instance.weights,
        "epsilon": given.epsilon,
        "rho": given.rho,
        "delta": given.delta,
        "tau": given.tau,
    }


def _quotas(instance: Instance, matroid: UniformMatroid | LaminarMatroid | None) -> Tree:
    """Each group holds the groups just inside it, and the facilities that are in none of those."""
    everyone = frozenset(range(len(instance.facilities)))
    groups = [Group(everyone, len(everyone) if instance.k is None else instance.k)]
    if matroid is not None:
        groups += matroid.groups if isinstance(matroid, LaminarMatroid) else [Group(everyone, matroid.rank)]
    outermost: list[tuple[frozenset[int], Tree]] = []
    for group in sorted(groups, key=lambda group: len(group.members)):
        inner = [each for each in outermost if each[0] <= group.members]
        sites = group.members.difference(*(members for members, _ in inner))
        tree = {
            "limit": min(group.limit, len(group.members)),
            "sites": sorted(sites),
            "groups": [tree for _, tree in inner],
        }
        outermost = [*(each for each in outermost if not each[0] <= group.members), (group.members, tree)]
    return outermost[-1][1]


def _named_sets(records: Iterable[Record]) -> Iterator[tuple[int, ...]]:
    """Every set of facilities whose rank the rules may ask for."""
    yield ()
    for record in records:
        if isinstance(record, Reference | Rounding):
            yield record.open
        elif isinstance(record, Relaxation | Iteration):
            duals = record.multipliers if isinstance(record, Relaxation) else record.duals
            yield from (limit.facilities or () for limit in (duals.limits if duals else ()))
            yield from (share.facilities for share in record.combination)


def _guess(instance: Instance, reduction: Reduction, costs: Sequence[int]) -> dict[str, Any]:
    f, epsilon = Function(reduction), instance.parameters.epsilon
    ends = _interval_ends(costs, epsilon, powers=False)
    if epsilon.denominator <= LONGEST_ACCEPTED and not _fits(instance, reduction, ends):
        ends = _interval_ends(costs, epsilon, powers=True)
    pieces = [list(piece) for piece in zip(f.breaks, f.slopes, strict=False)]
    return {"pieces": pieces, "last_slope": f.slopes[-1], "interval_end": ends}


def _interval_ends(costs: Sequence[int], epsilon: Q, *, powers: bool) -> list[Q]:
    lowest = epsilon * costs[0] / len(costs)
    return [lowest * grid_step(max(ONE, cost / lowest), epsilon, powers)[1] if lowest else ZERO for cost in costs]


def _fits(instance: Instance, reduction: Reduction, ends: Sequence[Q]) -> bool:
    """Whether f was laid out on these intervals. A variant may have used the paper's grid instead of ours."""
    f, growth, weights = Function(reduction), 1 + instance.parameters.epsilon, defaultdict(list)
    for end, weight in zip(ends, instance.weights, strict=False):
        weights[end].append(max(weight, reduction.least_weight))
    rounded = (sum(each) <= len(each) * f.slope(end) <= growth * sum(each) for end, each in weights.items() if end)
    return weights.keys() >= set(f.breaks) and all(rounded)


def _prices(instance: Instance, sparse: Preselection, duals: Multipliers) -> dict[str, Any]:
    least = sorted(duals.clients.get(client, ZERO) for client in sparse.clients)[: sparse.quota]
    return {
        "client_price": [duals.clients.get(client, 0) for client in range(len(instance.clients))],
        "coverage_price": max(least, default=ZERO),
        "star_price": [duals.stars.get(site, 0) for site in range(len(instance.facilities))],
        "limit_prices": priced_scopes(duals.limits),
    }
