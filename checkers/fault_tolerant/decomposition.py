"""The distribution over integral points, and the sample from it."""

import hashlib
import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from algorithms.model.fault_tolerant import Bundling, Distribution, Draw, LaminarFamily
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q, over_one_denominator
from algorithms.model.records import Rounding
from checkers.costs import client_costs, solution_cost
from checkers.fault_tolerant.bundles import Copies
from checkers.findings import Finding, Skip, at_most, equal, require
from checkers.registry import FAULT_TOLERANT, claim, view


@dataclass(frozen=True)
class Outcomes:
    """The members, on the metric."""

    probabilities: list[Q]
    open: list[tuple[int, ...]]
    costs: list[list[int]]
    """d_r(j, F): by member, then client."""

    @cached_property
    def _odds(self) -> tuple[list[int], int]:
        return over_one_denominator(self.probabilities)

    def mean(self, values: Sequence[Q | int]) -> Q:
        """The expectation of a value that is given by member."""
        odds, denominator = self._odds
        return Q(sum(share * value for share, value in zip(odds, values, strict=True) if value)) / denominator


@view(on=Distribution, problems=FAULT_TOLERANT)
def outcomes(instance: Instance, metric: Metric, copies: Copies, distribution: Distribution) -> Outcomes | Skip:
    opened = [tuple(sorted({copies.facility[copy] for copy in member.copies})) for member in distribution.members]
    if min(map(len, opened)) < max(instance.requirements or (1,)):
        # This is fewer than k, which `decomposition.members` reports.
        return Skip("a member of the distribution cannot serve every client")
    costs = {facilities: client_costs(instance, metric.service, facilities) for facilities in set(opened)}
    return Outcomes([member.probability for member in distribution.members], opened, [costs[each] for each in opened])


@claim(
    "decomposition.probabilities",
    "The probabilities are positive and sum to 1, and there is at most one member more than there are copies.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def distribution_is_short(copies: Copies, distribution: Distribution) -> Iterator[Finding]:
    for index, member in enumerate(distribution.members):
        yield require(member.probability > 0, "a positive probability", member=index)
    yield equal(sum((member.probability for member in distribution.members), ZERO), 1, quantity="total probability")
    yield at_most(len(distribution.members), len(copies.volume) + 1, quantity="members")


@claim(
    "decomposition.marginals",
    "Each copy opens with a probability equal to its volume.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def marginals_are_the_volumes(copies: Copies, distribution: Distribution) -> Iterator[Finding]:
    marginals = [0] * len(copies.volume)
    odds, denominator = over_one_denominator([member.probability for member in distribution.members])
    for member, share in zip(distribution.members, odds, strict=True):
        for copy in member.copies:
            marginals[copy] += share
    for copy, marginal in enumerate(marginals):
        yield equal(Q(marginal, denominator), copies.volume[copy], facility=copies.facility[copy], copy=copy)


@claim(
    "decomposition.members",
    "Each member opens k distinct facilities: one in each bundle, and r - 1 or r in each laminar set.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def members_are_feasible(
    instance: Instance, copies: Copies, bundling: Bundling, family: LaminarFamily, distribution: Distribution
) -> Iterator[Finding]:
    holders: list[list[int]] = [[] for _ in copies.volume]
    for bundle, held in enumerate(bundling.bundles):
        for copy in held:
            holders[copy].append(bundle)
    for index, member in enumerate(distribution.members):
        opened = {copies.facility[copy] for copy in member.copies}
        yield equal(len(member.copies), instance.k or 0, member=index, quantity="copies open")
        yield equal(len(opened), len(member.copies), member=index, quantity="distinct facilities")
        counts = Counter(bundle for copy in member.copies for bundle in holders[copy])
        wrong = [bundle for bundle in range(len(bundling.bundles)) if counts[bundle] != 1]
        yield require(not wrong, "one open copy in each bundle", member=index, bundles=wrong)
        for client, facilities in family.sets.items():
            short = instance.requirement(client) - len(opened.intersection(facilities))
            yield require(short in (0, 1), "r - 1 or r open in the client's set", member=index, client=client)


@claim(
    "decomposition.sample",
    "The rounding is the member that the seed's SHA-256 digest selects.",
    on=Rounding,
    problems=FAULT_TOLERANT,
)
def rounding_is_the_sample(outcomes: Outcomes, draw: Draw, rounding: Rounding) -> Iterator[Finding]:
    digest = int(hashlib.sha256(b"%d" % draw.seed).hexdigest(), 16)
    yield equal(draw.ticket, Q(digest, 2**256), quantity="ticket")
    totals = itertools.accumulate(outcomes.probabilities)
    drawn = next((opened for opened, total in zip(outcomes.open, totals, strict=True) if total > draw.ticket), None)
    yield require(rounding.open == drawn, "the member drawn", facilities=rounding.open, drawn_facilities=drawn)


@claim(
    "decomposition.expectation",
    "The stated expected cost is the exact mean over the members, in the user's numbers.",
    on=Rounding,
    problems=FAULT_TOLERANT,
)
def expected_cost_is_exact(instance: Instance, outcomes: Outcomes, rounding: Rounding) -> Iterator[Finding]:
    costs = {opened: solution_cost(instance, instance.distances.values, opened) for opened in set(outcomes.open)}
    if rounding.expected_cost is not None:  # `solution.rounding` requires one.
        mean = outcomes.mean([costs[opened] for opened in outcomes.open])
        yield equal(rounding.expected_cost, mean * instance.distances.unit, quantity="expected cost")
