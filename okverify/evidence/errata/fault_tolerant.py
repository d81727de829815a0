"""Faults in Section 3 and Appendix D. Each replay computes its numbers from the witness."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

from algorithms import fault_tolerant
from algorithms.control import Control
from algorithms.fault_tolerant import bundles, laminar, thresholds
from algorithms.metric import make_metric
from algorithms.model.fault_tolerant import Bundling, Distribution, Filtering, LaminarFamily, TopThreshold, UnitVolumes
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q, text
from checkers.constants import ALPHA, BALL_DIVISOR, BETA, BUNDLE_FACTOR, CONFLICT
from okverify.evidence.errata.erratum import Erratum, Outcome, outcome
from okverify.evidence.mutants.fault_tolerant import printed_filter_order


def _line(sites: dict[int, str], clients: Sequence[tuple[int, int]], k: int) -> dict[str, Any]:
    """Each site's position with its y, and each client's position with its requirement."""
    return {
        "facilities": [{"id": f"f{index}", "at": [at]} for index, at in enumerate(sites)],
        "clients": [{"id": f"c{index}", "at": [at], "requirement": r} for index, (at, r) in enumerate(clients)],
        "objective": "top:1",
        "k": k,
        "start": {"y": {f"f{index}": volume for index, volume in enumerate(sites.values())}},
    }


class _Rounded:
    """The rounding of a witness's start, which no threshold affects. Lengths are in the witness's own scale."""

    def __init__(self, instance: Instance, **replaced: Any) -> None:
        self.instance = instance
        self.metric, _ = make_metric(instance, Control())
        run = fault_tolerant.from_guess(
            instance, self.metric, TopThreshold(0), fault_tolerant.Stages(**replaced), 0, Control()
        )
        records: dict[type, Any] = {type(record): record for record in run}
        self.split: UnitVolumes = records[UnitVolumes]
        self.bundling: Bundling = records[Bundling]
        self.filtering: Filtering = records[Filtering]
        self.family: LaminarFamily = records[LaminarFamily]
        self.distribution: Distribution = records[Distribution]
        self.copies = bundles.after_cuts(self.split, self.bundling)
        self.origin = list(range(len(self.split.copies)))
        for cut in self.bundling.cuts:
            self.origin.append(self.origin[cut.copy])

    def unit(self, client: int, rank: int) -> set[int]:
        return {copy for copy, origin in enumerate(self.origin) if origin in self.split.units[client][rank]}

    def length(self, client: int, copy: int) -> Q:
        return int(self.metric.service[client, self.copies[copy].facility]) * self.metric.unit

    def cost(self, client: int, copies: set[int]) -> Q:
        return sum((self.copies[copy].volume * self.length(client, copy) for copy in copies), ZERO)

    def average(self, client: int) -> Q:
        return self.cost(client, self.unit(client, -1))

    def marked(self) -> tuple[int, int, Q]:
        """A client of case III, its leader, and the distance between them."""
        client, leader = next(pair for pair in self.filtering.leaders.items() if pair[0] != pair[1])
        places = self.metric.clients
        return client, leader, int(self.metric.table[places[client], places[leader]]) * self.metric.unit

    def names(self, copies: Sequence[int]) -> str:
        return " and ".join(self.instance.facilities[self.copies[copy].facility] for copy in copies)


def _filter_order(instance: Instance) -> tuple[Outcome, Outcome]:
    def premise(rounded: _Rounded) -> Outcome:
        client, leader, _ = rounded.marked()
        kept, marked = rounded.average(leader), rounded.average(client)
        return outcome(
            kept <= marked,
            f"{instance.clients[leader]}, with dav^r = {text(kept)}, is kept and marks "
            f"{instance.clients[client]}, with dav^r = {text(marked)}.",
        )

    printed = functools.partial(printed_filter_order, laminar.filter_order)
    return premise(_Rounded(instance, filter_order=printed)), premise(_Rounded(instance))


def _closed_ball(instance: Instance) -> tuple[Outcome, Outcome]:
    rounded = _Rounded(instance)
    _, leader, apart = rounded.marked()
    lengths = {copy: rounded.length(leader, copy) for copy in rounded.unit(leader, -1)}
    # The least T of case III.A.3, where the nearest copy of the last unit lies on the rim.
    rim, radius = min(lengths.values()), max(lengths.values())
    in_case = apart < ALPHA * rim / BETA and rim < radius / BALL_DIVISOR
    truncated = rounded.cost(leader, {copy for copy, length in lengths.items() if length >= rim})
    outside = rounded.cost(leader, {copy for copy, length in lengths.items() if length > rim})
    held = sum((copy.volume for copy in rounded.copies if copy.facility in rounded.family.sets[leader]), ZERO)
    detour = BUNDLE_FACTOR * radius * (instance.requirement(leader) - held)
    allowed = BUNDLE_FACTOR * BALL_DIVISOR * outside
    return (
        outcome(
            truncated == outside or not in_case,
            f"At T = {text(rim / BETA)} the truncated average is {text(truncated)}, "
            f"and the sum outside the ball is {text(outside)}.",
        ),
        outcome(detour <= allowed, f"E[M] is at most {text(detour)}, within 45 x {text(outside)} = {text(allowed)}."),
    )


def _threshold_strictness(instance: Instance) -> tuple[Outcome, Outcome]:
    metric, _ = make_metric(instance, Control())
    epsilon = instance.parameters.epsilon
    # The witness opens all its facilities, so that is the optimum.
    lengths = thresholds.connections(instance, metric, range(len(instance.facilities)))
    sparse = thresholds.sparse_weights(instance.weights, instance.parameters.delta)
    position, _, threshold = thresholds.sparse_terms(sparse, thresholds.threshold_sequence(instance, sparse, lengths))[
        -1
    ]
    length = lengths[position - 1]
    bound = (1 + epsilon) * length + epsilon * lengths[0] / len(instance.clients)
    detail = (
        f"xi_{position} = {text(length * metric.unit)}, T_{position} = {text(threshold * metric.unit)}, "
        f"and the upper bound is {text(bound * metric.unit)}."
    )
    return outcome(length < threshold < bound, detail), outcome(length < threshold <= bound, detail)


def _inner_case(instance: Instance) -> tuple[Outcome, Outcome]:
    rounded = _Rounded(instance)
    client, leader, apart = rounded.marked()
    needed = instance.requirement(client)
    inner = sorted(set().union(*(rounded.unit(leader, rank) for rank in range(needed - 1))))
    # The witness has k = r, so these copies are a whole point of the auxiliary LP.
    points = [
        chosen
        for chosen in itertools.combinations(inner, needed)
        if len({rounded.copies[copy].facility for copy in chosen}) == instance.k
        and all(len(set(chosen) & set(bundle)) == 1 for bundle in rounded.bundling.bundles)
    ]
    connection, charged = apart + rounded.average(leader), CONFLICT * rounded.average(client)
    repaired = outcome(
        connection <= charged,
        f"The r-th connection is within d(j, j') + dav^r(j') = {text(connection)}, "
        f"and the case already charges 6 dav^r(j) = {text(charged)}.",
    )
    if not points:
        return Outcome("holds", "No integral point opens r copies of the first r - 1 units."), repaired
    detail = (
        f"An integral point opens {rounded.names(points[0])}: {needed} copies within the first r - 1 "
        f"units of {instance.clients[leader]}. Then A = Q = 0, and neither pays for the r-th connection."
    )
    return Outcome("undefined", detail), repaired


def _bundle_split(instance: Instance) -> tuple[Outcome, Outcome]:
    rounded = _Rounded(instance)
    volumes = [sum((rounded.copies[copy].volume for copy in bundle), ZERO) for bundle in rounded.bundling.bundles]
    repaired = outcome(set(volumes) == {ONE}, f"The bundles' volumes are {', '.join(map(text, volumes))}.")
    if not rounded.bundling.cuts:
        return Outcome("holds", "Each bundle is made of whole copies."), repaired
    cut = rounded.bundling.cuts[0]
    whole = rounded.split.copies[cut.copy].volume
    detail = (
        f"The nearest remaining copies have volume {text(1 + cut.volume - whole)} without the copy of "
        f"{rounded.names([cut.copy])}, and {text(1 + cut.volume)} with it."
    )
    return Outcome("undefined", detail), repaired


def _distinct_facility(instance: Instance) -> tuple[Outcome, Outcome]:
    rounded = _Rounded(instance)
    client = max(rounded.family.sets, key=instance.requirement)
    needed, last = instance.requirement(client), rounded.unit(client, -1)
    used = {copy for bundle in rounded.bundling.queues[client][:-1] for copy in rounded.bundling.bundles[bundle]}
    missing, margins = ZERO, []
    for member in rounded.distribution.members:
        inside = {copy for copy in member.copies if rounded.copies[copy].facility in rounded.family.sets[client]}
        if len(inside) == needed and inside & last:
            missing += ZERO if (inside & last) - used else member.probability
            connection = min(rounded.length(client, copy) for copy in inside - used)
            margins.append((connection, sum((rounded.length(client, copy) for copy in inside & last), ZERO)))
    connection, paid = max(margins, key=lambda pair: pair[0] - pair[1])
    return (
        outcome(
            not missing,
            f"With probability {text(missing)}, case II.B.2 applies to {instance.clients[client]} "
            "and its first r - 1 bundles hold every open copy of its last unit.",
        ),
        outcome(connection <= paid, f"At worst, the r-th connection costs {text(connection)} where A is {text(paid)}."),
    )


ERRATA = (
    Erratum(
        "filter-order",
        "false step",
        "algorithm",
        ("lemma-8",),
        "Filtering takes the dangerous clients by non-increasing dav, but case III needs the kept client's dav^r to "
        "be at most the marked one's.",
        "Take them by non-decreasing dav^r, the average of the last unit.",
        _line({0: "99999/100000", 100: "1/100000"}, [(0, 1), (1, 1)], k=1),
        _filter_order,
    ),
    Erratum(
        "closed-ball",
        "false step",
        "proof",
        ("lemma-8",),
        "Case III.A.3 equates the average truncated at beta T, which counts d >= beta T, with a sum outside the "
        "closed ball of that radius.",
        "Bound E[M] by the sum over d > beta T directly.",
        _line({0: "99/100", 100: "1/100"}, [(1, 1), (1, 1)], k=1),
        _closed_ball,
    ),
    Erratum(
        "distinct-facility",
        "false step",
        "proof",
        ("lemma-8",),
        "Case II.B.2 takes an open facility of the last unit that the first r - 1 bundles do not hold. A reused "
        "bundle can reach into the last unit and hold the only one.",
        "Take any open facility of B' that those bundles do not hold. If it is not in the last unit it is nearer, "
        "so A still pays for it.",
        _line({0: "1/2", 2: "1/2", 3: "99/100", 1000: "1/100"}, [(0, 2), (2, 1)], k=2),
        _distinct_facility,
    ),
    Erratum(
        "threshold-strictness",
        "false step",
        "wording",
        ("lemma-11", "theorem-12"),
        "The thresholds are said to satisfy xi_l < T_l < (1 + eps) xi_l + eps xi_1 / n. The right side is an equality "
        "if xi_l = 0, and the left one if xi_1 = 0.",
        "Use <= on the right. If xi_1 = 0, all thresholds are 0 and so is the optimum.",
        {
            "facilities": [{"id": "f0", "at": [0]}],
            "clients": [{"id": "c0", "at": [0], "requirement": 1}, {"id": "c1", "at": [1], "requirement": 1}],
            "objective": [2, 1],
            "k": 1,
        },
        _threshold_strictness,
    ),
    Erratum(
        "inner-case",
        "gap",
        "proof",
        ("lemma-8",),
        "Case III.B pays for the r-th connection with A and Q, which are both 0 if r facilities open within the "
        "first r - 1 units of j'.",
        "Then r >= 2, so the first r - 1 units of j and j' meet, and d(j, j') + dav^r(j') <= 3 dav^r(j). The case's "
        "fixed charge covers that, and no constant changes.",
        _line({3: "99/100", 1: "1", 1000: "1/100"}, [(4, 2), (0, 2)], k=2),
        _inner_case,
    ),
    Erratum(
        "bundle-split",
        "gap",
        "algorithm",
        ("lemma-27",),
        "Algorithm 2 takes the nearest unit of volume from what a client has left, but no set of whole copies need "
        "have that volume.",
        "Split the last copy again, in every set that holds it.",
        _line({5: "2/3", 0: "2/3", 7: "2/3", 6: "1"}, [(7, 2), (5, 2)], k=3),
        _bundle_split,
    ),
)
