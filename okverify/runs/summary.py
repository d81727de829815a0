"""Results as plain text."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from algorithms.model.instance import Instance
from algorithms.model.metric_record import MetricChoice
from algorithms.model.records import Stopped
from checkers.catalogue import STATEMENTS
from checkers.registry import CLAIMS
from checkers.verdicts import Verdict, violations
from okverify.formats.plain_text import WIDTH, counted, number, printable, rounded, table
from okverify.runs import findings
from okverify.runs.findings import describe, gap_text

if TYPE_CHECKING:
    from okverify.runs.results import Result

__all__ = ["describe", "gap_text", "run_summary"]

_AGAINST = {
    "optimum": ", against the proven optimum",
    "reference": ", against a reference not proven optimal",
    "enumeration": ", on each guess that was tried",
}
_STAGES = (
    *("input", "reduction", "preselection", "radii", "relaxation", "linear programs", "splitting", "rounding loop"),
    *("last step", "bundles", "laminar family", "decomposition", "service costs", "ratio", "answer"),
)


def _stopped(result: "Result") -> bool:
    return any(isinstance(record, Stopped) for record in result.records)


def guarantee_text(result: "Result", ratio: Fraction) -> str:
    """For the rounding's cost, or its expected cost if it is random.

    A given start, or some of the guesses only, is promised nothing. Nor are costs in distances that are no metric.
    """
    if result.violations:
        return "no guarantee applies: a claim is violated"
    if result.instance.start or (not result.reference and _stopped(result)):
        return "no guarantee applies"
    if any(isinstance(record, MetricChoice) and record.worst for record in result.records):
        return "no guarantee applies: the distances are not a metric"
    return f"guarantee {rounded(ratio, 5)}"


def ratio_text(result: "Result") -> str:
    """How the rounding's cost, or its expected cost, compares with what the guarantee speaks of."""
    rounding = result.rounding
    if not rounding or rounding.ratio_bound is None:
        return ""
    base = result.reference.cost if result.reference else result.cost
    name = "optimum" if base == result.lower_bound else "reference" if result.reference else "best answer"
    mean = rounding.cost if rounding.expected_cost is None else rounding.expected_cost
    guarantee = guarantee_text(result, rounding.ratio_bound)
    return f"{rounded(mean / base, 4)} times the {name} ({guarantee})" if base else guarantee


def _answer(result: "Result", verbose: bool) -> Iterable[tuple[str, str]]:
    yield from findings.service_rows(result, verbose)
    if result.instance.general:
        yield "Cost", findings.cost_text(result)
    else:
        yield "Cost", number(result.cost)
        yield "Lower bound", f"{number(result.lower_bound)} ({gap_text(result)})"
    if result.plan:
        yield "Your plan", findings.plan_text(result)
    if result.reference and result.reference.cost != result.cost:
        yield "Reference", f"cost {number(result.reference.cost)}"
    if rounding := result.rounding:
        if rounding.expected_cost is None:
            yield "Paper's rounding", f"cost {number(rounding.cost)}, {ratio_text(result)}"
        else:
            yield "Paper's rounding", f"expected {number(rounding.expected_cost)}, {ratio_text(result)}"
            yield "One draw of it", f"cost {number(rounding.cost)}"
        if verbose:
            yield "", f"opens {', '.join(rounding.open)}"


def _by_stage(verdicts: Mapping[str, Verdict]) -> Iterable[tuple[str, str]]:
    families: dict[str, list[Verdict]] = defaultdict(list)
    for verdict in verdicts.values():
        families[CLAIMS[verdict.id].family].append(verdict)
    stages: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for family, parts in families.items():
        named, counts = stages[STATEMENTS[family].stage], Counter(part.status for part in parts)
        if counts["violated"]:
            named["VIOLATED"] += [part.id for part in violations(parts)]
        elif counts["holds"]:
            rest = [f"{counted(counts[idle], 'part')} {idle}" for idle in ("vacuous", "skipped") if counts[idle]]
            named["holds"].append(f"{family} ({', '.join(rest)})" if rest else family)
        else:
            named["skipped" if counts["skipped"] else "vacuous"].append(family)
    for stage in sorted(stages, key=_STAGES.index):
        yield stage, "; ".join(f"{status}: {', '.join(ids)}" for status, ids in sorted(stages[stage].items()))


def _by_claim(verdicts: Mapping[str, Verdict]) -> Iterable[tuple[str, str]]:
    for verdict in verdicts.values():
        detail = counted(verdict.checks, "check") if verdict.checks else verdict.reason or "nothing to check"
        if verdict.checks and verdict.reason:
            detail += f" (a part is skipped: {verdict.reason})"
        if verdict.tightness is not None:
            detail += f", tightness {rounded(verdict.tightness, 4)}"
        yield verdict.id, f"{verdict.status:<9}{detail}"


def totals(verdicts: Mapping[str, Verdict]) -> str:
    counts = Counter(verdict.status for verdict in verdicts.values())
    others = (f"{counts[status]} {status}" for status in ("vacuous", "skipped", "violated"))
    return f"{counts['holds']} hold, {', '.join(others)}"


def violation(verdict: Verdict, lead: str = "") -> list[str]:
    witness = dict(verdict.witness)
    relation = witness.pop("relation", None)
    if relation:
        witness["value"] = witness.pop("left")
        witness[{"<=": "allowed", "<": "must be below", "=": "should be"}[relation]] = witness.pop("right")
    rows = [(key.replace("_", " "), _plain(value)) for key, value in witness.items()]
    return ["", f"{lead}{verdict.id} is violated", *table([("claim", CLAIMS[verdict.id].statement), *rows], width=20)]


def _plain(value: object) -> str:
    shown = f"[{', '.join(map(_plain, value))}]" if isinstance(value, list) else str(value)
    return shown if len(shown) <= 300 else f"{shown[:300]}..."


def opening_lines(instance: Instance) -> list[str]:
    phrases = (printable(" ".join(phrase)) for phrase in findings.what_was_read(instance))
    lines = [
        line for each in phrases for line in textwrap.wrap(each, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    ]
    return [*lines, ""] if lines else []


def run_summary(result: "Result", verbose: bool = False, read: bool = True) -> str:
    """`read` opens it with where the input came from, which no checker vouches for."""
    lines = opening_lines(result.instance) if read else []
    # The verdicts of the paper's stages leave no line to spare on one screen.
    lines += [describe(result.instance), *[""] * bool(result.instance.general), *table(_answer(result, verbose)), ""]
    if not result.instance.general:
        lines.append(f"Claims{_AGAINST.get(result.against or '', '')}: {totals(result.verdicts)}")
    elif result.violations:
        lines.append(f"{findings.NO_LEMMAS} Claims: {totals(result.verdicts)}")
    else:
        lines.append(f"{findings.NO_LEMMAS} The answer and its bound were checked exactly.")
    if verbose:
        lines += table(_by_claim(result.verdicts), width=max(map(len, result.verdicts)) + 2)
        lines += ["", *table([("Branches", ", ".join(result.branches) or "none")])]
    elif not result.instance.general:
        lines += table(_by_stage(result.verdicts))
    for verdict in result.violations:
        lines += violation(verdict)
    return "\n".join(lines)
