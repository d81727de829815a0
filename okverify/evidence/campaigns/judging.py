"""From one instance to what it adds to a campaign."""

import dataclasses
import re
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from msgspec import UNSET, UnsetType

from algorithms.model.errors import InfeasibleError, InputError
from algorithms.model.instance import Instance
from algorithms.model.metric_record import MetricChoice
from algorithms.model.numbers import ONE, Q, text
from algorithms.model.records import Record, Reference, Rounding, Stopped
from checkers import catalogue
from checkers.auditor import audit
from checkers.formal import judging as extracted
from checkers.formal.extracted import Opinion
from checkers.verdicts import Verdict
from okverify.evidence.campaigns import second_opinions
from okverify.evidence.campaigns.brute_force import Optimum, optimum
from okverify.evidence.campaigns.guesses import missed
from okverify.evidence.campaigns.summary import (
    ALL_GUESSES,
    BRUTE_FORCE,
    DISAGREEMENT,
    ClaimCounts,
    Extreme,
    Failure,
    Origin,
    Position,
    Ratios,
    Summary,
)
from okverify.formats import from_document
from okverify.runs.refutations import Refutation
from okverify.runs.results import Result
from okverify.runs.running import Guess, run
from okverify.strategies.families import ENUMERATED, LISTED
from okverify.strategies.geometry import Document
from okverify.strategies.solutions import Unbuilt
from okverify.strategies.tiny import MOST_TRIED

Variant: TypeAlias = str | Mapping[str, Callable[..., Any]] | None

# Hundreds of times what an example needs. It turns a stage that never ends into a crash that can be replayed.
_SECONDS = 60


class _Objection(NamedTuple):
    id: str
    detail: Mapping[str, Any]
    guess: Literal["enumerate"] | UnsetType = UNSET


class _Enumerating(Exception):
    """Carries a crash that came only under `--guess enumerate`."""


@dataclass(frozen=True)
class Judge:
    variant: Variant
    origin: Origin
    coq: bool = False

    def __call__(self, example: Document | Unbuilt, position: Position) -> Summary:
        summary = Summary(examples=1, families={self.origin.family: 1})
        document = example.document if isinstance(example, Unbuilt) else example
        kind: Literal["violation", "crash"] = "violation"
        try:
            if isinstance(example, Unbuilt):
                raise example
            objections = self._judged(summary, document, position)
        except (Exception, SystemExit) as fault:
            if self.variant and "start" in document and isinstance(fault, InputError):
                # The start was made for the reference code's LP, and a variant may have another.
                return self({key: value for key, value in document.items() if key != "start"}, position)
            summary, kind = Summary(examples=1, crashed=1, families=summary.families), "crash"
            objections = [_crash(fault)]
        place: dict[str, Any] = {"instance": document, "position": position, "origin": self.origin}
        summary.failures = [
            Failure(kind=kind, id=id, examples=1, detail=dict(detail), guess=guess, **place)
            for id, detail, guess in objections
        ]
        return summary

    def _judged(self, summary: Summary, document: Document, position: Position) -> list[_Objection]:
        instance = from_document(document)
        best = optimum(instance)
        summary.compared = int(best is not None)
        try:
            result = self._run(instance, "reference")
        except InfeasibleError as refusal:
            summary.infeasible = 1
            _count(summary, _without_a_solution(instance, refusal), (), document, position)
            proofs = [refusal.proof] if isinstance(refusal, Refutation) else []
            return [*_against_brute_force(best, None), *self._with_coq(summary, instance, proofs, ())]
        verdicts = dict(result.verdicts)
        objections = [_Objection(verdict.id, verdict.witness) for verdict in result.violations]
        if self.origin.family in (ENUMERATED, LISTED) and not objections:
            broken, lost, disputes = self._enumerated(instance)
            # Most guesses are wrong for every solution, so only what they violate is counted.
            verdicts |= {verdict.id: dataclasses.replace(verdict, tightness=None) for verdict in broken}
            objections += [_Objection(verdict.id, verdict.witness, "enumerate") for verdict in broken]
            objections += [_Objection(ALL_GUESSES, lost, "enumerate")] if lost else []
            objections += [dispute._replace(guess="enumerate") for dispute in disputes]
        _count(summary, verdicts.values(), result.branches, document, position)
        if "start" not in document:
            _measure_ratios(summary, result.records, best.cost if best else None, document, position)
        objections += self._with_coq(summary, instance, result.records, result.violations)
        # An example fails once under each id, though both of its runs may.
        return list({each.id: each for each in (*objections, *_against_brute_force(best, result))}.values())

    def _with_coq(
        self, summary: Summary, instance: Instance, records: Sequence[Record], violations: Sequence[Verdict]
    ) -> list[_Objection]:
        if not self.coq:
            return []
        opinions = extracted.judge(instance, records)
        summary.coq = second_opinions.counted(opinions)
        return list(map(_dispute, second_opinions.disputed(opinions, violations)))

    def _enumerated(self, instance: Instance) -> tuple[Sequence[Verdict], Mapping[str, Any] | None, list[_Objection]]:
        try:
            if self.origin.family != ENUMERATED:
                return (), missed(instance), []
            result = self._run(instance, "enumerate")
            disputes = self._with_coq(Summary(), instance, result.records, result.violations)
            return result.violations, missed(instance), disputes
        except (Exception, SystemExit) as fault:
            raise _Enumerating from fault

    def _run(self, instance: Instance, guess: Guess) -> Result:
        result = run(instance, guess=guess, variant=self.variant, time_limit=_SECONDS, max_guesses=MOST_TRIED)
        if any(isinstance(record, Stopped) for record in result.records) and not result.violations:
            raise TimeoutError(f"the paper's stages did not end within {_SECONDS} seconds")
        return result


def _dispute(opinion: Opinion) -> _Objection:
    return _Objection(DISAGREEMENT + opinion.id, {"python": "accepted", "coq": f"{opinion.status}: {opinion.detail}"})


def _without_a_solution(instance: Instance, refusal: InfeasibleError) -> list[Verdict]:
    if isinstance(refusal, Refutation):
        return audit(instance, [refusal.proof]).verdicts()
    # The obstacle was plain from the input, so there is no proof to check.
    return [Verdict(claim.id, "vacuous") for claim in catalogue.claims(instance.problem)]


def _against_brute_force(best: Optimum | None, result: Result | None) -> Iterator[_Objection]:
    """`result` is None where the run found that there is no solution."""
    if best is None or (result is None and best.cost is None):
        return
    found = {"optimum": "no solution" if best.cost is None else text(best.cost)}
    if result is None:
        yield _Objection(BRUTE_FORCE, found | {"cost": "no solution"})
        return
    lower, cost = _rational(result.lower_bound), _rational(result.cost)
    if best.cost is None or not lower <= best.cost <= cost:
        yield _Objection(BRUTE_FORCE, {"lower_bound": text(lower), **found, "cost": text(cost)})


def summarise(result: Result, label: Document) -> Summary:
    """A finished run as one example, with `label` in the place of its instance."""
    summary = Summary(examples=1)
    _count(summary, result.verdicts.values(), result.branches, label, (0, 0))
    if result.instance.start is None:
        _measure_ratios(summary, result.records, _rational(result.cost) if result.optimal else None, label, (0, 0))
    return summary


def _rational(value: Fraction) -> Q:
    return Q(value.numerator, value.denominator)


def _crash(fault: BaseException) -> _Objection:
    """Crashes of one type in one function count as the same."""
    if isinstance(fault, _Enumerating) and fault.__cause__:
        return _crash(fault.__cause__)._replace(guess="enumerate")
    message = f"{type(fault).__name__}: {fault}"
    cause = fault.__cause__ if isinstance(fault, Unbuilt) and fault.__cause__ else fault
    frames = traceback.extract_tb(cause.__traceback__)
    id = re.sub(r"[^A-Za-z0-9_-]", "", f"crash-{type(cause).__name__}-{frames[-1].name}")
    return _Objection(id, {"message": message, "traceback": "".join(traceback.format_list(frames[-12:]))})


def _count(
    summary: Summary, verdicts: Iterable[Verdict], branches: Iterable[str], document: Document, position: Position
) -> None:
    for verdict in verdicts:
        counts = ClaimCounts(id=verdict.id)
        setattr(counts, verdict.status, 1)
        if verdict.tightness is not None:
            # A left side below zero is no nearer its bound than one of zero.
            counts.tightness = text(_rational(max(verdict.tightness, Fraction(0))))
            counts.tightest = Extreme(value=counts.tightness, instance=document, position=position)
        if counts.exercised:
            summary.statements[verdict.id.partition(".")[0]] = 1
        summary.claims.append(counts)
    summary.branches = dict.fromkeys(sorted(branches), 1)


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
