"""From one instance to what it adds to a campaign."""

import re
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from algorithms.model.errors import InputError
from algorithms.model.metric_record import MetricChoice
from algorithms.model.numbers import ONE, Q, text
from algorithms.model.records import Record, Reference, Rounding, Stopped
from checkers.exhaustive import optimum
from okverify.evidence.campaigns.summary import (
    BRUTE_FORCE,
    ClaimCounts,
    Extreme,
    Failure,
    Origin,
    Position,
    Ratios,
    Summary,
)
from okverify.formats import from_document
from okverify.runs.results import Result
from okverify.runs.running import run
from okverify.strategies.geometry import Document
from okverify.strategies.solutions import Unbuilt

Variant: TypeAlias = str | Mapping[str, Callable[..., Any]] | None

# Hundreds of times what an example needs. It turns a stage that never ends into a crash that can be replayed.
_SECONDS = 60


@dataclass(frozen=True)
class Judge:
    variant: Variant
    origin: Origin

    def __call__(self, example: Document | Unbuilt, position: Position) -> Summary:
        summary = Summary(examples=1, families={self.origin.family: 1})
        document = example.document if isinstance(example, Unbuilt) else example

        def fail(kind: Literal["violation", "crash"], id: str, detail: Mapping[str, Any]) -> None:
            summary.failures.append(
                Failure(
                    kind=kind,
                    id=id,
                    examples=1,
                    detail=dict(detail),
                    instance=document,
                    position=position,
                    origin=self.origin,
                )
            )

        try:
            if isinstance(example, Unbuilt):
                raise example
            result = run(from_document(document), variant=self.variant, time_limit=_SECONDS)
            if any(isinstance(record, Stopped) for record in result.records) and not result.violations:
                raise TimeoutError(f"the paper's stages did not end within {_SECONDS} seconds")
            best = optimum(result.instance, result.instance.distances.values)
        except (Exception, SystemExit) as fault:
            if self.variant and "start" in document and isinstance(fault, InputError):
                # The start was made for the reference code's LP, and a variant may have another.
                return self({key: value for key, value in document.items() if key != "start"}, position)
            summary.crashed = 1
            fail("crash", *_crash(fault))
            return summary

        _count(summary, result, document, position)
        for verdict in result.verdicts.values():
            if verdict.status == "violated":
                fail("violation", verdict.id, verdict.witness)
        if best is not None:
            best *= result.instance.distances.unit
            summary.compared = 1
            if not _rational(result.lower_bound) <= best <= _rational(result.cost):
                found = {"lower_bound": _rational(result.lower_bound), "optimum": best, "cost": _rational(result.cost)}
                fail("violation", BRUTE_FORCE, {key: text(value) for key, value in found.items()})
        if "start" not in document:
            _measure_ratios(summary, result.records, best, document, position)
        return summary


def summarise(result: Result, label: Document) -> Summary:
    """A finished run as one example, with `label` in the place of its instance."""
    summary = Summary(examples=1)
    _count(summary, result, label, (0, 0))
    if result.instance.start is None:
        _measure_ratios(summary, result.records, _rational(result.cost) if result.optimal else None, label, (0, 0))
    return summary


def _rational(value: Fraction) -> Q:
    return Q(value.numerator, value.denominator)


def _crash(fault: BaseException) -> tuple[str, dict[str, str]]:
    """Crashes of one type in one function count as the same."""
    message = f"{type(fault).__name__}: {fault}"
    cause = fault.__cause__ if isinstance(fault, Unbuilt) and fault.__cause__ else fault
    frames = traceback.extract_tb(cause.__traceback__)
    id = re.sub(r"[^A-Za-z0-9_-]", "", f"crash-{type(cause).__name__}-{frames[-1].name}")
    return id, {"message": message, "traceback": "".join(traceback.format_list(frames[-12:]))}


def _count(summary: Summary, result: Result, document: Document, position: Position) -> None:
    for verdict in result.verdicts.values():
        counts = ClaimCounts(id=verdict.id)
        setattr(counts, verdict.status, 1)
        if verdict.tightness is not None:
            # A left side below zero is no nearer its bound than one of zero.
            counts.tightness = text(_rational(max(verdict.tightness, Fraction(0))))
            counts.tightest = Extreme(value=counts.tightness, instance=document, position=position)
        if counts.exercised:
            summary.statements[verdict.id.partition(".")[0]] = 1
        summary.claims.append(counts)
    summary.branches = dict.fromkeys(sorted(result.branches), 1)


def _measure_ratios(
    summary: Summary, records: tuple[Record, ...], best: Q | None, document: Document, position: Position
) -> None:
    latest: dict[type, Any] = {type(record): record for record in records}
    if Reference not in latest or Rounding not in latest:
        return
    if latest[MetricChoice].construction != "given":
        # The ratio is proven for the metric, and these costs are in other numbers.
        return
    reference, rounding = latest[Reference].cost, latest[Rounding]
    cost = rounding.cost if rounding.expected_cost is None else rounding.expected_cost
    if cost < 0 or reference < 0 or (cost and not reference):
        # No ratio exists, and a claim on the costs has been violated.
        return
    value = text(cost / reference if reference else ONE)
    ratio = Extreme(value=value, instance=document, position=position, proven=text(abs(rounding.ratio_bound)))
    summary.over_reference = Ratios.of(ratio)
    if reference == best:
        summary.over_optimum = Ratios.of(ratio)
