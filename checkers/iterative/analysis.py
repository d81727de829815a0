"""What the claims share: the run's constants, the reference's service costs, and the instance that is rounded."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.iterative import Preselection, Reduction
from algorithms.model.metric_record import MetricChoice
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Reference, Rounding
from checkers import constants
from checkers.costs import ordered_cost
from checkers.findings import Check, Finding
from checkers.iterative.function import Function
from checkers.registry import ITERATIVE, MATROID, SPARSIFIED, view


@dataclass(frozen=True)
class Factors:
    epsilon: Q
    rho: Q
    delta: Q
    tau: Q
    sigma: Q
    star: Q
    """2 / (2 + delta) for the robust problem, else 1."""
    scale: Q
    """lambda."""
    extended: Q
    """lambda_1."""
    auxiliary: Q
    """lambda_2."""


@view(on=MetricChoice, problems=ITERATIVE)
def factors(instance: Instance) -> Factors:
    given = instance.parameters
    sigma, scale = constants.sigma(given.tau), constants.scale(instance.problem, given)
    star, auxiliary = constants.star_scale(instance.problem, given), constants.full_reach(given.tau) * scale
    return Factors(given.epsilon, given.rho, given.delta, given.tau, sigma, star, scale, scale / sigma, auxiliary)


@dataclass(frozen=True)
class Baseline:
    """The reference on the metric. It stands where the paper has the optimum."""

    open: tuple[int, ...]
    facility: dict[int, int]
    """kappa*, for each client of C*. Ties go to the first facility."""
    cost: dict[int, int]
    """c*."""
    value: Q
    """REF."""


@view(on=Reference, problems=ITERATIVE)
def baseline(instance: Instance, metric: Metric, reference: Reference) -> Baseline:
    nearest = metric.service[:, list(reference.open)].argmin(axis=1).tolist()
    facility = {client: reference.open[nearest[client]] for client in reference.served}
    cost = {client: int(metric.service[client, site]) for client, site in facility.items()}
    return Baseline(reference.open, facility, cost, ordered_cost(instance.weights, cost.values()))


@dataclass(frozen=True)
class Output:
    """The paper's rounding on the metric."""

    cost: dict[int, int]
    """By served client."""
    value: Q


@view(on=Rounding, problems=ITERATIVE)
def output(instance: Instance, metric: Metric, rounding: Rounding) -> Output:
    nearest = distances_to(metric, rounding.open)
    cost = {client: nearest[client] for client in rounding.served}
    return Output(cost, ordered_cost(instance.weights, cost.values()))


@view(on=Reduction, problems=ITERATIVE)
def function(reduction: Reduction) -> Function:
    return Function(reduction)


@dataclass(frozen=True)
class Sparse:
    """The instance that is rounded. For the matroid problem it is the whole instance."""

    clients: tuple[int, ...]
    """C'."""
    quota: int
    """m'."""
    preselected: frozenset[int]
    """S0."""
    threshold: Q
    """rho U. The matroid problem has none, and 0 stands here."""
    remaining: Q | None
    """U', the reference's sum over C'. None without a reference."""


@view(on=Preselection, problems=SPARSIFIED)
def sparse_instance(factors: Factors, f: Function, record: Preselection, baseline: Baseline | None) -> Sparse:
    remaining = _sum_over(f, baseline, record.clients)
    return Sparse(record.clients, record.quota, frozenset(record.preselected), factors.rho * record.total, remaining)


@view(on=Reduction, problems=MATROID)
def whole_instance(instance: Instance, f: Function, baseline: Baseline | None) -> Sparse:
    clients = tuple(range(len(instance.clients)))
    return Sparse(clients, len(clients), frozenset(), ZERO, _sum_over(f, baseline, clients))


def _sum_over(f: Function, baseline: Baseline | None, clients: Iterable[int]) -> Q | None:
    return sum([f(baseline.cost.get(client, 0)) for client in clients], ZERO) if baseline else None


def distances_to(metric: Metric, facilities: Iterable[int]) -> list[int]:
    """d(j, S) for every client."""
    return list(metric.service[:, sorted(facilities)].min(axis=1).tolist())


def point_distances(metric: Metric, facilities: Iterable[int]) -> list[int]:
    """d(p, S) for every point: the facilities, then the clients."""
    block = metric.table[np.ix_(metric.facilities + metric.clients, [metric.facilities[site] for site in facilities])]
    return list(block.min(axis=1).tolist())


def without_tightness(finding: Finding) -> Finding:
    """For an inequality whose sides meet by construction, which says nothing of how tight the statement is."""
    return finding._replace(relation="") if isinstance(finding, Check) and finding.holds else finding


def named_point(metric: Metric, point: int) -> dict[str, int]:
    """A point, as a witness."""
    sites = len(metric.facilities)
    return {"facility": point} if point < sites else {"client": point - sites}
