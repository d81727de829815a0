"""Lemma 8, for every client and every T >= 0: the statement itself, and the witness that each case of its proof gives.

As T grows, the cases, the random variables and the truncated distances change only at finitely many breakpoints,
while D_j grows. So it is enough to test each breakpoint, and the limit from its right.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from algorithms.model.fault_tolerant import Distribution, Filtering, LaminarFamily
from algorithms.model.geometry import Metric
from algorithms.model.numbers import ZERO, Q
from checkers.constants import (
    ALPHA,
    BALL_DIVISOR,
    BETA,
    BUNDLE_FACTOR,
    CONFLICT,
    DANGER,
    EXPECTATION_FACTOR,
    SHARPER_FACTOR,
    THRESHOLD_FACTOR,
)
from checkers.fault_tolerant.bundles import Copies, Unit, Units
from checkers.fault_tolerant.decomposition import Outcomes
from checkers.fault_tolerant.laminar import apart
from checkers.findings import Finding, Reached, at_most
from checkers.registry import FAULT_TOLERANT, checks, claim

_BUNDLE_REACH = BUNDLE_FACTOR * BALL_DIVISOR
"""45: a client's bundles lie within this many radii of its ball."""
_RANDOM_FACTOR = 1 + _BUNDLE_REACH
"""46: 1 for A_j and 45 for Q_j."""


@claim(
    "lemma-8.bound",
    "For every T >= 0, a client's mean cost beyond 3 r dav + 435.6 T is at most 226.7 times its truncated LP cost.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def excess_has_a_small_mean(units: Units, outcomes: Outcomes) -> Iterator[Finding]:
    return _excesses(units, outcomes, THRESHOLD_FACTOR, EXPECTATION_FACTOR)


@claim(
    "lemma-8.sharper",
    "Beyond the paper: the same bound holds with 155.8 in the place of both 435.6 and 226.7.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def excess_has_a_smaller_mean(units: Units, outcomes: Outcomes) -> Iterator[Finding]:
    return _excesses(units, outcomes, SHARPER_FACTOR, SHARPER_FACTOR)


def _excesses(units: Units, outcomes: Outcomes, threshold_factor: Q, expectation_factor: Q) -> Iterator[Finding]:
    for client, costs in enumerate(zip(*outcomes.costs, strict=True)):
        base, dearest, own = BUNDLE_FACTOR * units.cost(client), max(costs), units.of[client]
        for threshold in sorted({0}.union(*(unit.lengths for unit in own))):
            free = base + threshold_factor * threshold
            # The smallest X_j that will do. The distances are integers, so d > T is d >= T + 1.
            excess = outcomes.mean([max(ZERO, cost - free) for cost in costs]) if dearest > free else ZERO
            beyond = sum((unit.truncated(Q(threshold + 1)) for unit in own), ZERO)
            yield at_most(excess, expectation_factor * beyond, client=client, just_above=threshold)
            if dearest <= free:  # X_j is 0 from here on.
                break


class Charge(NamedTuple):
    """D_j = 3 r dav(j) + slope T, and X_j = fixed + random."""

    case: str
    slope: Q | int
    fixed: Q = ZERO
    random: list[int] | None = None
    """By member."""
    allowance: Q = ZERO
    """The case's own bound on the mean of X_j, where that is random."""


@dataclass(frozen=True)
class Leader:
    """A client of D', and what each member opens in its set."""

    client: int
    requirement: int
    last: Unit
    inside: list[list[tuple[int, bool]]]
    """By member: the distance to each open copy in B'_j, and whether that is in the last unit."""

    @property
    def ball(self) -> Q:
        return Q(self.last.radius, BALL_DIVISOR)

    def _detour(self, opened: int) -> int:
        """Q_j. It also stands for M_j, which the proof bounds by it."""
        return BUNDLE_FACTOR * self.last.radius if opened == self.requirement - 1 else 0

    @cached_property
    def last_unit_cost(self) -> list[int]:
        """A_j + Q_j."""
        return [sum(length for length, last in each if last) + self._detour(len(each)) for each in self.inside]

    def cost_beyond(self, radius: Q) -> list[int]:
        """A'_j + Q_j, or P_j + M_j."""
        return [sum(length for length, _ in each if length > radius) + self._detour(len(each)) for each in self.inside]


def _safe(own: list[Unit], threshold: Q) -> Charge:
    factor = BUNDLE_FACTOR * DANGER
    return Charge("I", factor, factor * own[-1].truncated(threshold))


def _kept(leader: Leader, threshold: Q) -> Charge:
    if threshold >= leader.ball:
        return Charge("II.A", _BUNDLE_REACH)
    allowance = _RANDOM_FACTOR * leader.last.truncated(threshold)
    if threshold < leader.last.nearest:
        return Charge("II.B", 0, ZERO, leader.last_unit_cost, allowance)
    return Charge("II.C", 1, ZERO, leader.cost_beyond(threshold), allowance)


def _marked(own: list[Unit], leader: Leader, distance: int, threshold: Q) -> Charge:
    last = own[-1].truncated(threshold)
    if distance >= ALPHA * threshold:
        factor = CONFLICT + _RANDOM_FACTOR + _RANDOM_FACTOR * CONFLICT / (ALPHA - CONFLICT)
        return Charge("III.B", CONFLICT, CONFLICT * last, leader.last_unit_cost, factor * last)
    if BETA * threshold >= leader.ball:
        return Charge("III.A.1", ALPHA + _BUNDLE_REACH * BETA)
    if BETA * threshold < leader.last.nearest:
        return Charge("III.A.2", 2 * ALPHA, ZERO, leader.last_unit_cost, _RANDOM_FACTOR * last)
    allowance = _RANDOM_FACTOR * BETA / (BETA - ALPHA) * sum((unit.truncated(threshold) for unit in own), ZERO)
    return Charge("III.A.3", ALPHA + BETA, ZERO, leader.cost_beyond(BETA * threshold), allowance)


def _charges(metric: Metric, client: int, own: list[Unit], leader: Leader | None) -> Iterator[tuple[Q, str, Charge]]:
    """The charge at each breakpoint, and the one that holds from just above it to the next."""
    breakpoints = {ZERO, *map(Q, own[-1].lengths)}
    distance = apart(metric, client, leader.client) if leader else 0
    if leader and leader.client == client:
        breakpoints.add(leader.ball)
    elif leader:
        breakpoints |= {Q(length) for unit in own for length in unit.lengths}
        breakpoints |= {distance / ALPHA, leader.ball / BETA, *(length / BETA for length in leader.last.lengths)}
    for point, following in itertools.pairwise([*sorted(breakpoints), max(breakpoints) + 1]):
        for side, probe in (("at", point), ("just above", (point + following) / 2)):
            if leader is None:
                yield point, side, _safe(own, probe)
            elif leader.client == client:
                yield point, side, _kept(leader, probe)
            else:
                yield point, side, _marked(own, leader, distance, probe)


def _leaders(
    metric: Metric, units: Units, copies: Copies, family: LaminarFamily, distribution: Distribution
) -> dict[int, Leader]:
    leaders = {}
    for client, facilities in family.sets.items():
        last, lengths = units.last(client), {site: int(metric.service[client, site]) for site in facilities}
        seen = {
            copy: (lengths[site], copies.origin[copy] in last.copies)
            for copy, site in enumerate(copies.facility)
            if site in lengths
        }
        inside = [[seen[copy] for copy in member.copies if copy in seen] for member in distribution.members]
        leaders[client] = Leader(client, len(units.of[client]), last, inside)
    return leaders


@claim(
    "lemma-8.witness",
    "In each case of the proof, every member serves the client within D_j + X_j, and X_j has the mean claimed there.",
    on=Distribution,
    problems=FAULT_TOLERANT,
)
def each_case_has_its_witness(
    metric: Metric,
    units: Units,
    copies: Copies,
    filtering: Filtering,
    family: LaminarFamily,
    distribution: Distribution,
    outcomes: Outcomes,
) -> Iterator[Finding]:
    leaders = _leaders(metric, units, copies, family, distribution)
    for client, costs in enumerate(zip(*outcomes.costs, strict=True)):
        # A client whose leader has no set is held to case I. The missing set is a violation of Lemma 26.
        leader = leaders.get(filtering.leaders.get(client, -1))
        base, dearest = BUNDLE_FACTOR * units.cost(client), max(costs)
        for threshold, side, charge in _charges(metric, client, units.of[client], leader):
            yield Reached(f"core.{charge.case}")
            where: dict[str, Any] = {"client": client, "case": charge.case, "threshold": threshold, "side": side}
            certain = base + charge.slope * threshold + charge.fixed
            if charge.random is None:
                yield at_most(dearest, certain, times=len(costs), quantity="service cost", **where)
                continue
            cost, random = max(zip(costs, charge.random, strict=True), key=lambda pair: pair[0] - pair[1])
            yield at_most(cost, certain + random, times=len(costs), quantity="service cost", **where)
            mean = charge.fixed + outcomes.mean(charge.random)
            yield at_most(mean, charge.allowance, quantity="mean of X", **where)


@checks("lemma-8.witness", on=Distribution, problems=FAULT_TOLERANT)
def inner_case_is_paid_for(
    metric: Metric, units: Units, copies: Copies, filtering: Filtering, outcomes: Outcomes
) -> Iterator[Finding]:
    """Case III.B, which T = 0 always takes, omits the outcome that r facilities of the first r - 1 units of j' open.

    The r-th connection is then within d(j, j') + dav^r(j') <= 3 dav^r(j), which the case's fixed charge covers.
    """
    for client, leader in filtering.leaders.items():
        inner = {copies.facility[copy] for unit in units.of[leader][:-1] for copy in unit.copies}
        members = zip(outcomes.open, outcomes.costs, strict=True)
        costs = [each[client] for opened, each in members if len(inner.intersection(opened)) >= len(units.of[leader])]
        if costs and client != leader:
            yield Reached("core.III.B.inner")
            where: dict[str, Any] = {"client": client, "case": "III.B.inner"}
            connection = apart(metric, client, leader) + units.last(leader).average
            yield at_most(connection, 3 * units.last(client).average, quantity="last connection", **where)
            allowed = BUNDLE_FACTOR * units.cost(client) + connection
            yield at_most(max(costs), allowed, times=len(costs), quantity="service cost", **where)
