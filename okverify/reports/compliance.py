"""From the evidence to what it shows of each statement."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from algorithms.model.instance import PAPER, Problem
from algorithms.model.numbers import Q, text
from checkers import catalogue
from checkers.constants import HEADLINES
from checkers.registry import Claim
from okverify.evidence.campaigns import summary as campaigns
from okverify.evidence.mutation.operators import PACKAGES
from okverify.evidence.mutation.results import Sample
from okverify.reports import entries, sources
from okverify.reports.conclusion import conclude
from okverify.reports.document import ClaimRow, Compliance, Extreme, Failure, Mutation, ProblemRow, StatementRow, Status
from okverify.reports.evidence import Evidence
from okverify.runs.fingerprint import source_digest

_Entry = TypeVar("_Entry", bound=entries.Entry)
_Totals = Mapping[Problem, campaigns.Summary]


def assess(evidence: Evidence, command: str) -> Compliance:
    totals = sources.totals(evidence)
    report = Compliance(
        statements=[],
        other_checks=[],
        claims=[_claim(claim, totals) for claim in catalogue.claims()],
        problems={problem: _problem(problem, totals[problem]) for problem in PAPER},
        studies=totals[Problem.GENERAL].examples - totals[Problem.GENERAL].crashed,
        confirmed_by_coq=_confirmed_by_coq(totals),
        ratio_edges=list(campaigns.RATIO_EDGES),
        failures=[_failure(problem, failure) for problem, total in totals.items() for failure in total.failures],
        mutants=_completed(entries.known_mutants(), evidence.mutants),
        mutation=_mutation(evidence.mutation[1]) if evidence.mutation else None,
        errata=_completed(entries.known_errata(), evidence.errata),
        obligations=_completed(entries.known_obligations(), evidence.obligations),
        theorems=list(evidence.theorems.values()),
        sources=list(sources.sources(evidence)),
        versions=sources.current_versions(),
        command=command,
    )
    for statement in catalogue.STATEMENTS.values():
        rows = report.statements if statement.numbered else report.other_checks
        rows.append(_statement(statement, totals, report))
    report.conclusion = conclude(report)
    report.passed = not report.conclusion.failures
    return report


def _confirmed_by_coq(totals: _Totals) -> dict[str, int]:
    confirmed = Counter[str]()
    for total in totals.values():
        confirmed.update({id: said.accepted for id, said in (total.coq or {}).items()})
    return dict(confirmed)


def _completed(known: Iterable[_Entry], results: Mapping[str, _Entry]) -> list[_Entry]:
    """A saved list may be partial or old, and what it lacks must show as missing."""
    return list(({entry.id: entry for entry in known} | dict(results)).values())


def _status(holds: int, vacuous: int, skipped: int, violated: int) -> Status:
    counts: dict[Status, int] = {"violated": violated, "holds": holds, "vacuous": vacuous, "skipped": skipped}
    return next((status for status, count in counts.items() if count), "missing")


def _extreme(problem: Problem, found: campaigns.Extreme) -> Extreme:
    if sources.CERTIFICATE in found.instance:
        return Extreme(value=found.value, problem=problem, certificate=str(found.instance[sources.CERTIFICATE]))
    return Extreme(value=found.value, problem=problem, instance=found.instance)


def _claim(claim: Claim, totals: _Totals) -> ClaimRow:
    total, extremes = campaigns.ClaimCounts(id=claim.id), []
    for problem in claim.problems:
        for counts in totals[problem].claims:
            if counts.id == claim.id:
                total.absorb(counts)
                extremes += [_extreme(problem, counts.tightest)] if counts.tightest else []
    return ClaimRow(
        id=claim.id,
        statement=claim.statement,
        status=_status(total.holds, total.vacuous, total.skipped, total.violated),
        holds=total.holds,
        vacuous=total.vacuous,
        skipped=total.skipped,
        violated=total.violated,
        tightest=max(extremes, key=lambda extreme: Q(extreme.value), default=None),
    )


def _statement(statement: catalogue.Statement, totals: _Totals, report: Compliance) -> StatementRow:
    holds = vacuous = violated = 0
    exact = True
    for total in totals.values():
        counts = [claim for claim in total.claims if entries.statement_of(claim.id) == statement.id]
        if counts:
            exercised = total.statements.get(statement.id, 0)
            fewest = max(claim.violated for claim in counts)
            most = min(exercised, sum(claim.violated for claim in counts))
            holds, violated, exact = holds + exercised - most, violated + fewest, exact and fewest == most
            vacuous += total.examples - total.crashed - exercised
    parts = [claim for claim in report.claims if entries.statement_of(claim.id) == statement.id]
    main = [part for part in parts if part.id in statement.main_claims]
    if main:
        holds, vacuous = min(holds, sum(part.holds for part in main)), sum(part.vacuous + part.skipped for part in main)
    tightness = {part.id: Q(part.tightest.value) for part in main or parts if part.tightest}

    def bearing(known: Sequence[entries.Entry]) -> list[str]:
        return [entry.id for entry in known if statement.id in entry.statements]

    return StatementRow(
        id=statement.id,
        summary=statement.summary,
        status=_status(holds, sum(part.vacuous for part in main or parts), vacuous, violated),
        holds=holds,
        vacuous=vacuous,
        violated=violated,
        exact=exact,
        claims=[part.id for part in parts],
        main_claims=list(statement.main_claims),
        theorems=bearing(report.theorems),
        tightest_claim=max(tightness, key=tightness.__getitem__, default=None),
        obligations=bearing(report.obligations),
        catches=bearing(report.mutants),
        errata=bearing(report.errata),
        rejects=[
            source.file or "" for source in report.rejected if any(part.id in source.violations for part in parts)
        ],
    )


def _problem(problem: Problem, total: campaigns.Summary) -> ProblemRow:
    worst = total.over_optimum.maximum
    increase = next((claim for claim in total.claims if claim.id.endswith(".increase")), None)
    # The first release measured the whole cost there, and knew no such branch.
    used = increase.tightest if increase and "finish.allowance" in total.branches else None
    return ProblemRow(
        runs=total.examples - total.crashed,
        compared=total.compared,
        branches={
            name: total.branches.get(name, 0) for name, having in catalogue.BRANCHES.items() if problem in having
        },
        headline=text(HEADLINES[problem][0]),
        ratios=total.over_optimum.histogram,
        worst=_extreme(problem, worst) if worst else None,
        proven_at_worst=worst.proven if worst else None,
        allowance_used=used.value if used else None,
    )


def _mutation(sample: Sample) -> Mutation:
    return Mutation(
        sampled=len(sample.mutants),
        possible=sample.possible,
        violations=sample.count("violation"),
        crashes=sample.count("crash"),
        timeouts=sample.count("timeout"),
        harmless=sample.count("survived") - len(sample.unexplained),
        unexplained=[mutant.id for mutant in sample.unexplained],
        current=source_digest(*PACKAGES).startswith(sample.source),
    )


def _failure(problem: Problem, failure: campaigns.Failure) -> Failure:
    return Failure(
        kind=failure.kind,
        id=failure.id,
        problem=problem,
        examples=failure.examples,
        # A crash's traceback names the machine's folders, and the instance replays it.
        witness=failure.detail if failure.kind == "violation" else {},
        instance=failure.instance,
    )
