"""The guesses, and the half of Lemmas 7 and 11 that says the reference is feasible. Also Lemma 10."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import gmpy2
import numpy as np

from algorithms.model.fault_tolerant import SparseWeights, ThresholdSequence, TopThreshold
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.records import Reference
from checkers.constants import FINEST_THRESHOLD_POWERS, TOP_MARGIN
from checkers.costs import ordered_cost
from checkers.findings import Finding, at_most, below, equal, require
from checkers.registry import FAULT_TOLERANT, checks, claim, view


class Term(NamedTuple):
    position: int
    step: Q
    """The weight of Top-l in the objective."""
    threshold: Q
    """Where the distances are truncated: T_l, or 1.001 T_l for Top-LP."""


@dataclass(frozen=True)
class Objective:
    """The objective of the relaxation, as a conic combination."""

    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Connections:
    """The reference on the metric."""

    lengths: list[int]
    """xi, longest first."""
    costs: list[int]
    """The service costs, largest first."""
    cost: Q
    """REF."""

    def top(self, position: int) -> int:
        return sum(self.costs[:position])


def top_count(instance: Instance) -> int:
    """l if the weights are l ones and then zeros, else 0."""
    ones = sum(weight == ONE for weight in instance.weights)
    return ones if ones == sum(weight > 0 for weight in instance.weights) else 0


@view(on=Reference, problems=FAULT_TOLERANT)
def reference_connections(instance: Instance, metric: Metric, reference: Reference) -> Connections:
    rows = np.sort(metric.service[:, sorted(set(reference.open))], axis=1)
    used = [row[: instance.requirement(client)].tolist() for client, row in enumerate(rows)]
    costs = sorted(map(sum, used), reverse=True)
    return Connections(sorted(itertools.chain(*used), reverse=True), costs, ordered_cost(instance.weights, costs))


@view(on=TopThreshold, problems=FAULT_TOLERANT)
def top_objective(instance: Instance, guess: TopThreshold) -> Objective:
    return Objective((Term(top_count(instance), ONE, TOP_MARGIN * guess.connection),))


@view(on=ThresholdSequence, problems=FAULT_TOLERANT)
def sparse_objective(sparse: SparseWeights, guess: ThresholdSequence) -> Objective:
    pairs = itertools.pairwise([*sparse.weights, ZERO])
    steps = [(position, weight - after) for position, (weight, after) in enumerate(pairs, 1) if weight != after]
    return Objective(tuple(Term(*step, threshold) for step, threshold in zip(steps, guess.thresholds, strict=True)))


def _is_distance(metric: Metric, length: int) -> bool:
    return length <= int(metric.service.max()) and bool((metric.service == length).any())


@claim(
    "lemma-7.threshold",
    "For l ones and then zeros, the guess is a distance: the l-th longest connection of the reference.",
    on=TopThreshold,
    problems=FAULT_TOLERANT,
)
def threshold_is_a_distance(instance: Instance, metric: Metric, guess: TopThreshold) -> Iterator[Finding]:
    yield require(top_count(instance), "weights that are ones and then zeros")
    yield require(_is_distance(metric, guess.connection), "a distance of the instance", threshold=guess.connection)


@checks("lemma-7.threshold", on=TopThreshold, problems=FAULT_TOLERANT)
def threshold_is_right(instance: Instance, reference: Connections, guess: TopThreshold) -> Iterator[Finding]:
    yield equal(guess.connection, reference.lengths[top_count(instance) - 1], quantity="threshold")


def _reference_is_feasible(reference: Connections, objective: Objective) -> Iterator[Finding]:
    """Its other rows are those of `solution.reference`. If it opens fewer than k, any others make up the sum of y."""
    total = sum(reference.lengths)
    for position, _, threshold in objective.terms:
        truncated = sum(length for length in reference.lengths if length >= threshold)
        check = at_most(truncated, reference.top(position), position=position, row="truncated distances")
        # Where the row holds every connection, both sides are the same sum, and that is no sign of tightness.
        yield check._replace(relation="") if check.holds and truncated == total else check
    value = sum((step * reference.top(position) for position, step, _ in objective.terms), ZERO)
    yield require(value <= reference.cost, "an objective within the reference's cost", value=value, cost=reference.cost)


@claim(
    "lemma-7.feasible",
    "The reference is a point of Top-LP, with its own cost as R.",
    on=TopThreshold,
    problems=FAULT_TOLERANT,
)
def reference_fits_top_lp(reference: Connections, objective: Objective) -> Iterator[Finding]:
    return _reference_is_feasible(reference, objective)


@functools.lru_cache(maxsize=64)
def _positions(clients: int, delta: Q) -> tuple[int, ...]:
    if delta * clients <= 1:  # Neighbouring powers below n then differ by at most 1.
        return tuple(range(1, clients + 1))
    found, growth = {1}, 1 + delta
    above, under = growth.numerator, growth.denominator
    while clients not in found:
        found.add(min(clients, int(-(-above // under))))
        above, under = above * growth.numerator, under * growth.denominator
    return tuple(sorted(found))


@claim(
    "lemma-10.positions",
    "The positions are the ceilings of the powers of 1 + delta, and each weight drops to that of the next position.",
    on=SparseWeights,
    problems=FAULT_TOLERANT,
)
def weights_are_sparse(instance: Instance, sparse: SparseWeights) -> Iterator[Finding]:
    yield require(not top_count(instance), "weights other than ones and then zeros")
    positions = _positions(len(instance.clients), instance.parameters.delta)
    yield require(sparse.positions == positions, "the paper's positions", found=sparse.positions)
    yield equal(len(sparse.weights), len(instance.weights), quantity="weights")
    for before, position in itertools.pairwise([0, *positions]):
        for rank, weight in enumerate(sparse.weights[before:position], before + 1):
            yield equal(weight, instance.weights[position - 1], position=rank)


@claim(
    "lemma-10.bounds",
    "For every cost vector, the sparse weights give at most the true cost, and at least that over 1 + delta.",
    on=SparseWeights,
    problems=FAULT_TOLERANT,
)
def sparse_weights_lose_little(instance: Instance, sparse: SparseWeights) -> Iterator[Finding]:
    # Sorted vectors are the conic combinations of those with ones and then zeros, so prefix sums decide.
    sums = zip(itertools.accumulate(sparse.weights), itertools.accumulate(instance.weights), strict=True)
    for ones, (lowered, true) in enumerate(sums, 1):
        yield require(lowered <= true, "at most the true cost", ones=ones, sparse=lowered, true=true)
        yield at_most(true, (1 + instance.parameters.delta) * lowered, ones=ones)


def _on_grid(share: Q, epsilon: Q, clients: int) -> bool:
    """Whether T' / xi_1 is among the few values that the enumeration tries."""
    if not epsilon / clients <= share <= 1:
        return False
    # A binary fraction with at most one digit more than it takes to tell factors of 1 + epsilon apart.
    short = share.denominator & (share.denominator - 1) == 0 and share.numerator * epsilon < 4
    if short and epsilon < FINEST_THRESHOLD_POWERS:
        return True
    # The paper's own grid. A power's denominator gives away its exponent.
    base = 1 / (1 + epsilon)
    return bool(share == base ** gmpy2.remove(share.denominator, base.denominator)[1])


@claim(
    "lemma-11.thresholds",
    "The thresholds are an enumerated sequence, with xi_l < T_l <= (1 + eps) xi_l + eps xi_1 / n unless xi_1 is 0.",
    on=ThresholdSequence,
    problems=FAULT_TOLERANT,
)
def thresholds_are_enumerated(instance: Instance, metric: Metric, guess: ThresholdSequence) -> Iterator[Finding]:
    epsilon, clients = instance.parameters.epsilon, len(instance.clients)
    yield require(_is_distance(metric, guess.longest), "a distance of the instance", longest=guess.longest)
    yield require(list(guess.thresholds) == sorted(guess.thresholds, reverse=True), "non-increasing thresholds")
    for threshold in guess.thresholds:
        rounded = threshold - epsilon * guess.longest / clients
        on_grid = rounded == ZERO or (guess.longest > 0 and _on_grid(rounded / guess.longest, epsilon, clients))
        yield require(on_grid, "a value of the grid, raised by eps xi_1 / n", threshold=threshold)


@checks("lemma-11.thresholds", on=ThresholdSequence, problems=FAULT_TOLERANT)
def thresholds_are_right(
    instance: Instance, reference: Connections, guess: ThresholdSequence, objective: Objective
) -> Iterator[Finding]:
    epsilon, longest = instance.parameters.epsilon, reference.lengths[0]
    slack = epsilon * longest / len(instance.clients)
    yield equal(guess.longest, longest, quantity="longest connection")
    for position, _, threshold in objective.terms if longest else ():
        length = reference.lengths[position - 1]
        yield below(length, threshold, position=position)
        yield at_most(threshold, (1 + epsilon) * length + slack, position=position)
        yield require((threshold == slack) == (length < slack), "T' = 0 just for tiny lengths", position=position)


@claim(
    "lemma-11.feasible",
    "The reference is a point of FT(w), with Top-l of its service costs as R_l, and costs no more there.",
    on=ThresholdSequence,
    problems=FAULT_TOLERANT,
)
def reference_fits_general_lp(reference: Connections, objective: Objective) -> Iterator[Finding]:
    return _reference_is_feasible(reference, objective)
