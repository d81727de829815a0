"""A campaign as plain text."""

import shlex
from collections.abc import Iterator

from algorithms.model.instance import Problem
from algorithms.model.numbers import ONE, Q
from okverify.evidence.campaigns.summary import DISAGREEMENT, ENOUGH, Campaign, ClaimCounts, Failure, Ratios, Summary
from okverify.formats.plain_text import counted, printable, rounded, table

_TIGHTEST = 4
_LONGEST_VALUE = 300


def describe(campaign: Campaign, *, verbose: bool = False) -> str:
    lines = []
    for problem, summary in campaign.problems.items():
        lines += [*_problem(problem, summary, verbose), ""]
    for problem, summary in campaign.problems.items():
        for failure in summary.failures:
            lines += [*_failure(problem, failure, campaign.settings.variant), ""]
    return "\n".join([*lines, _conclusion(campaign)])


def _problem(problem: Problem, summary: Summary, verbose: bool) -> Iterator[str]:
    yield f"{problem}: {counted(summary.examples, 'example')}, {summary.compared:,} compared with brute force"
    yield from table(_rows(summary, verbose))
    if verbose:
        width = max(len(claim.id) for claim in summary.claims)
        yield ""
        yield f"  {'claim':<{width}}     holds   vacuous   skipped  violated  tightness"
        for claim in summary.claims:
            counts = "".join(f"{count:>10,}" for count in (claim.holds, claim.vacuous, claim.skipped, claim.violated))
            yield f"  {claim.id:<{width}}{counts}  {_tightness(claim)}".rstrip()


def _tightness(claim: ClaimCounts) -> str:
    if claim.tightness is None:
        return ""
    exact = Q(claim.tightness)
    shown = rounded(exact, 4)
    # A rounded 1 would say that the bound is attained.
    return f"just {'under' if exact < 1 else 'over'} 1" if float(shown) == 1 != exact else shown


def _rows(summary: Summary, verbose: bool) -> Iterator[tuple[str, str]]:
    gaps = summary.gaps
    violated = sum(bool(claim.violated) for claim in summary.claims)
    exercised = len(summary.claims) - len(gaps.claims)
    yield "Claims", f"{exercised} of {len(summary.claims)} exercised, {violated} violated"
    if summary.crashed:
        yield "Crashes", counted(summary.crashed, "example")
    if summary.infeasible:
        yield "No solution", counted(summary.infeasible, "example")
    for id, said in (summary.coq or {}).items():
        unknown = f", {said.unknown:,} without an answer" if said.unknown else ""
        yield f"Coq: {id}", f"{said.accepted:,} accepted, {said.refuted:,} refuted, {said.skipped:,} skipped{unknown}"
    branches = sorted(summary.branches.items(), key=lambda branch: branch[1])
    reached = f"{len(branches)} of {len(branches) + len(gaps.branches)} reached"
    listed = ", ".join(f"{name} ({count:,})" for name, count in (branches if verbose else branches[:2]))
    if branches or gaps.branches:
        yield "Branches", f"{reached}; rarest first: {listed}" if listed else reached
    yield from _allowance(summary)
    shares = [(Q(claim.tightness), claim) for claim in summary.claims if claim.tightness and not claim.violated]
    if attained := sum(share == ONE for share, _ in shares):
        slack = [claim for share, claim in sorted(shares, key=lambda pair: -pair[0]) if share < 1][:_TIGHTEST]
        nearest = ", ".join(f"{claim.id} ({_tightness(claim)})" for claim in slack)
        yield "Tightness", f"{counted(attained, 'bound')} met with equality" + (f"; then {nearest}" if slack else "")
    yield from _ratio("Over optimum", summary.over_optimum)
    if verbose:
        yield from _ratio("Over reference", summary.over_reference)
        yield "Families", ", ".join(f"{name} ({count:,})" for name, count in summary.families.items())
    if gaps.branches:
        yield "Gap: branches", ", ".join(gaps.branches)
    if gaps.claims:
        yield "Gap: claims", ", ".join(gaps.claims)
    if gaps.statements:
        rare = ", ".join(f"{name} ({summary.statements[name]})" for name in gaps.statements)
        yield f"Gap: under {ENOUGH}", rare


def _allowance(summary: Summary) -> Iterator[tuple[str, str]]:
    if runs := summary.branches.get("finish.allowance"):
        for claim in summary.claims:
            if claim.id.endswith(".increase"):
                used = f"needed in {counted(runs, 'example')}; the largest share used is {_tightness(claim)}"
                yield "Allowance", f"that of {claim.id} is {used}"


def _ratio(label: str, ratios: Ratios) -> Iterator[tuple[str, str]]:
    if (worst := ratios.maximum) and worst.proven:
        runs = counted(sum(ratios.histogram), "run")
        seen = f"the paper's rounding has a ratio of at most {rounded(Q(worst.value), 4)} in {runs}"
        yield label, f"{seen}; proven there: {rounded(Q(worst.proven), 6)}"


def _failure(problem: Problem, failure: Failure, variant: str | None) -> Iterator[str]:
    what = f"{failure.id} is violated" if failure.kind == "violation" else f"a crash ({failure.id})"
    if disputed := failure.id.startswith(DISAGREEMENT):
        what = f"Coq and Python disagree ({failure.id})"
    yield f"{problem}: {what} in {counted(failure.examples, 'example')}"
    instance = failure.instance
    size = f"{counted(len(instance['facilities']), 'site')}, {counted(len(instance['clients']), 'client')}"
    rows = [(key.replace("_", " "), str(value)[:_LONGEST_VALUE]) for key, value in failure.detail.items()]
    yield from table(
        [("shrunk to" if failure.shrunk else "not shrunk", size), *(r for r in rows if r[0] != "traceback")]
    )
    if failure.file:
        replay = ["okverify", "run", failure.file, *failure.options(variant)]
        check = " --certificate disputed.json && okverify check disputed.json --coq" if disputed else ""
        yield f"  replay: {printable(shlex.join(replay))}{check}"


def _conclusion(campaign: Campaign) -> str:
    examples = sum(summary.examples for summary in campaign.problems.values())
    disputes = sum(failure.id.startswith(DISAGREEMENT) for failure in campaign.failures)
    violations = sum(failure.kind == "violation" for failure in campaign.failures) - disputes
    crashes = sum(summary.crashed for summary in campaign.problems.values())
    found = f"{counted(violations, 'claim')} violated" if violations else "no violation"
    if campaign.settings.coq:
        found += f", {counted(disputes, 'disagreement') if disputes else 'no disagreement'} with Coq"
    if crashes:
        found += f", {crashes:,} crashed"
    gaps = ", with gaps" if any(summary.gaps for summary in campaign.problems.values()) else " and no gap"
    start = "" if campaign.complete else "Interrupted after "
    return f"{start}{counted(examples, 'example')} from seed {campaign.settings.seed}: {found}{gaps}."
