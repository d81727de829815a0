"""What the extracted checker says of a run of the robust, matroid or knapsack problem."""

from collections.abc import Sequence

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.iterative import DeadEnd, Relaxation
from algorithms.model.records import Answer, Record, Reference, Rounding
from checkers.formal.building import Report
from checkers.formal.extracted import Finding, ask, rounded_up
from checkers.formal.loop import all_stages
from checkers.formal.records import attempts, find, get
from checkers.formal.sparse import first_stages, guesses_are_right


def _attempt_for(instance: Instance, metric: Metric, records: Sequence[Record], answer: Answer) -> Sequence[Record]:
    """An enumeration has no reference. But one of its guesses is right for its answer, which can stand as one."""
    served = tuple(client for client, sites in enumerate(answer.assignments) if sites)
    reference = Reference(answer.open, served, answer.cost)
    finished = ([reference, *attempt] for attempt in attempts(records) if find(attempt, Rounding))
    return next((attempt for attempt in finished if guesses_are_right(instance, metric, attempt)), [])


def _dead_end(instance: Instance, metric: Metric, records: Sequence[Record], report: Report) -> Finding:
    """Wrong in any case. Either the guesses break a rule, or Lemma 15 applies to them."""
    no_point = Relaxation({}, {}, None, ())
    finding = ask("IterativeChecker", first_stages(instance, metric, [*records, no_point]), "", report)
    if finding.status == "confirmed":
        return Finding("refuted", "the guesses follow the rules, so by Lemma 15 the first LP is no dead end")
    return finding


def ratio(instance: Instance, metric: Metric, records: Sequence[Record], report: Report) -> Finding:
    if find(records, Reference) and find(records, DeadEnd):
        return _dead_end(instance, metric, records, report)
    if not find(records, Rounding):
        return Finding("skipped", "the run stopped before the paper's rounding")
    subject, against = "the run", "the reference's"
    if not find(records, Reference):
        answer = find(records[::-1], Answer)
        records = _attempt_for(instance, metric, records, answer) if answer else []
        subject, against = "the attempt whose guess is right for the answer", "the answer's"
        if not records:
            return Finding("skipped", "no finished attempt has the right guess for the answer")
    shown = rounded_up(get(records, Rounding).ratio_bound)
    conclusion = f"{subject} follows the rules, so its cost on the metric is at most {shown} times {against}"
    finding = ask("IterativeChecker", all_stages(instance, metric, records), conclusion, report)
    if instance.start and finding.status == "confirmed":
        return Finding("skipped", "the run follows the rules from its given start, which has no ratio")
    return finding
