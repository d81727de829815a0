"""Writes a fault-tolerant run out as the records of the specification.

The instance, the reference and the outcomes say what the theorem is about. The rest is only a witness that the rules
hold, so a slip in working it out could make the checker refuse a run, but not accept one.
"""

import itertools
from collections.abc import Iterator, Sequence

from algorithms.model.fault_tolerant import (
    Bundling,
    Distribution,
    Filtering,
    LaminarFamily,
    SparseWeights,
    ThresholdPoint,
    ThresholdSequence,
    TopThreshold,
    UnitVolumes,
)
from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.records import Answer, Record, Reference
from checkers import constants
from checkers.fault_tolerant import thresholds
from checkers.fault_tolerant.bundles import copies_after_cuts
from checkers.fault_tolerant.thresholds import Objective
from checkers.fault_tolerant.turns import replay, units_after_cuts
from checkers.findings import Check
from checkers.formal.building import Report
from checkers.formal.extracted import Finding, Tree, ask, metric_tree, rounded_up
from checkers.formal.records import attempts, find, get


def _objective(instance: Instance, records: Sequence[Record]) -> Objective:
    if top := find(records, TopThreshold):
        return thresholds.top_objective(instance, top)
    return thresholds.sparse_objective(get(records, SparseWeights), get(records, ThresholdSequence))


def _attempt_for(instance: Instance, metric: Metric, records: Sequence[Record], answer: Answer) -> Sequence[Record]:
    """An enumeration has no reference. But one of its guesses is right for its answer, which can stand as one."""
    reference = Reference(answer.open, (), answer.cost)
    connections = thresholds.reference_connections(instance, metric, reference)
    for attempt in attempts(records):
        if not find(attempt, Distribution):
            continue
        if top := find(attempt, TopThreshold):
            findings = thresholds.threshold_is_right(instance, connections, top)
        else:
            guess, objective = get(attempt, ThresholdSequence), _objective(instance, attempt)
            findings = thresholds.thresholds_are_right(instance, connections, guess, objective)
        if all(finding.holds for finding in findings if isinstance(finding, Check)):
            return [reference, *attempt]
    return []


def _exponents(instance: Instance) -> Iterator[int]:
    """For each rank, that of the first power of 1 + delta above it. The checker needs none if all are positions."""
    clients, delta = len(instance.clients), instance.parameters.delta
    exponent, power = 0, ONE
    for rank in range(clients if delta * clients > 1 else 0):
        while power <= rank:
            exponent, power = exponent + 1, power * (1 + delta)
        yield exponent


def _by_position(instance: Instance, objective: Objective, values: Sequence[Q]) -> list[Q]:
    given = {term.position: value for term, value in zip(objective.terms, values, strict=True)}
    return [given.get(position, ZERO) for position in range(len(instance.clients) + 1)]


def _guess(instance: Instance, records: Sequence[Record], objective: Objective) -> Tree:
    if top := find(records, TopThreshold):
        return {"count": thresholds.top_count(instance), "connection": top.connection}
    cutoffs = _by_position(instance, objective, [term.threshold for term in objective.terms])
    return {"sparse_weight": get(records, SparseWeights).weights, "thresholds": cutoffs}


def _run(instance: Instance, metric: Metric, records: Sequence[Record], objective: Objective) -> Tree:
    point, split, bundling = get(records, ThresholdPoint), get(records, UnitVolumes), get(records, Bundling)
    copies = copies_after_cuts(split, bundling)
    units, turns = units_after_cuts(split, copies), replay(metric, split, copies, bundling)
    service = [[ZERO] * len(instance.facilities) for _ in units]
    for row, own in zip(service, units, strict=True):
        for copy in itertools.chain(*own):
            row[copies.facility[copy]] += copies.volume[copy]
    iterations = {(turn.client, turn.rank): iteration for iteration, turn in enumerate(turns.order)}
    makers = [turns.makers.get(bundle, (0, 0)) for bundle in range(len(bundling.bundles))]
    sets = get(records, LaminarFamily).sets
    return {
        "reference": get(records, Reference).open,
        "guessed": _guess(instance, records, objective),
        "solved": {"service": service, "opening": point.y, "limit": _by_position(instance, objective, point.limits)},
        "site": copies.facility,
        "volume": copies.volume,
        "unit_copies": units,
        "bundle": bundling.bundles,
        "maker": [client for client, _ in makers],
        "maker_rank": [rank for _, rank in makers],
        "queue": bundling.queues,
        "turn": [[iterations.get((turn.client, turn.rank), len(iterations)) for turn in own] for own in turns.of],
        "reach": [[turn.reach for turn in own] for own in turns.of],
        "kept": [client for client, leader in get(records, Filtering).leaders.items() if client == leader],
        "laminar_set": [sets.get(client, ()) for client in range(len(instance.clients))],
        "outcomes": [
            {"probability": member.probability, "chosen": member.copies}
            for member in get(records, Distribution).members
        ],
    }


def tree(instance: Instance, metric: Metric, records: Sequence[Record]) -> Tree:
    objective, prices = _objective(instance, records), get(records, ThresholdPoint).prices
    return {
        "instance": {
            "space": metric_tree(metric),
            "open_count": instance.k,
            "requirement": [instance.requirement(client) for client in range(len(instance.clients))],
            "weight": instance.weights,
            "epsilon": instance.parameters.epsilon,
            "delta": instance.parameters.delta,
        },
        "run": _run(instance, metric, records, objective),
        "hints": {
            "truncation_price": _by_position(instance, objective, prices.truncation) if prices else (),
            "service_price": prices.service if prices else (),
            "demand_price": prices.demand if prices else (),
            "exponent_at": list(_exponents(instance)),
        },
        "given_start": instance.start is not None,
    }


def ratio(instance: Instance, metric: Metric, records: Sequence[Record], report: Report) -> Finding:
    if not find(records, Distribution):
        return Finding("skipped", "the run stopped before the paper's rounding")
    subject, against = "the run", "the reference's"
    if not find(records, Reference):
        answer = find(records[::-1], Answer)
        records = _attempt_for(instance, metric, records, answer) if answer else []
        subject, against = "the attempt whose guess is right for the answer", "the answer's"
        if not records:
            return Finding("skipped", "no finished attempt has the right guess for the answer")
    top = find(records, TopThreshold) is not None
    factor = constants.SHARPER_TOP_RATIO if top else constants.sharper_ratio(instance.parameters)
    shown = rounded_up(factor)
    conclusion = f"{subject} follows the rules, so its expected cost on the metric is at most {shown} times {against}"
    finding = ask("FaultTolerantChecker", tree(instance, metric, records), conclusion, report)
    if instance.start and finding.status == "confirmed":
        return Finding("skipped", "the run follows the rules from its given start, which has no ratio")
    return finding
