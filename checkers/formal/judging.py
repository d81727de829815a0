"""What the extracted checkers say of a run's records."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from algorithms.model.errors import InputError
from algorithms.model.geometry import Metric
from algorithms.model.instance import PAPER, Instance, Problem
from algorithms.model.metric_record import MetricChoice
from algorithms.model.records import Record
from checkers import shapes
from checkers.auditor import audit
from checkers.formal import fault_tolerant, iterative
from checkers.formal.bound import answer_and_bound
from checkers.formal.building import Report, require_coq, silent
from checkers.formal.extracted import MOST_PLACES, Finding, Opinion

_Judge: TypeAlias = Callable[[Instance, Sequence[Record], Report], Finding]

# What records that contradict each other do to code that writes them out.
_SYMPTOMS = (LookupError, ValueError, ArithmeticError, StopIteration)


def _ratio(instance: Instance, records: Sequence[Record], report: Report) -> Finding:
    if instance.problem not in PAPER:
        return Finding("skipped", "the paper has no ratio for a general study")
    metric = audit(instance, [record for record in records if isinstance(record, MetricChoice)]).fact(Metric)
    if metric is None:
        return Finding("skipped", "the paper's stages did not run")
    if len(metric.table) > MOST_PLACES:
        return Finding("skipped", f"the checker tests every triangle, and is asked only up to {MOST_PLACES} places")
    ratio = fault_tolerant.ratio if instance.problem is Problem.FAULT_TOLERANT else iterative.ratio
    return ratio(instance, metric, records, report)


_JUDGES: dict[str, _Judge] = {"ratio": _ratio, "bound": answer_and_bound}


def _carefully(judge: _Judge, instance: Instance, records: Sequence[Record], report: Report) -> Finding:
    try:
        return judge(instance, records, report)
    except InputError:
        raise
    except _SYMPTOMS as symptom:
        return Finding("refuted", f"the records do not fit together: {symptom}")


def _malformed(instance: Instance, records: Sequence[Record]) -> Finding | None:
    for record in records:
        try:
            shapes.validate(record, instance)
        except shapes.Malformed as fault:
            return Finding("refuted", f"a record is malformed: {type(record).__name__}{fault}")
    return None


def judge(instance: Instance, records: Iterable[Record], report: Report = silent) -> list[Opinion]:
    """One opinion for each extracted checker. Without Coq this raises an `InputError` that says how to install it."""
    require_coq()
    listed = list(records)
    malformed = _malformed(instance, listed)
    return [Opinion(id, *(malformed or _carefully(each, instance, listed, report))) for id, each in _JUDGES.items()]
