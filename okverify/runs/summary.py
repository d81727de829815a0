"""Results as plain text."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from algorithms.model.instance import Instance, Problem
from algorithms.model.numbers import Q
from algorithms.model.records import Stopped
from checkers.catalogue import STATEMENTS
from checkers.registry import CLAIMS
from checkers.verdicts import Verdict, violations
from okverify.formats.plain_text import counted, number, rounded, table

if TYPE_CHECKING:
    from okverify.runs.certificates import Checked
    from okverify.runs.results import Result

_LISTED = 24
_TITLES = {
    Problem.ROBUST: "Robust ordered k-median",
    Problem.MATROID: "Ordered matroid median",
    Problem.KNAPSACK: "Ordered knapsack median",
    Problem.FAULT_TOLERANT: "Fault-tolerant ordered k-median",
}
_AGAINST = {
    "optimum": ", against the proven optimum",
    "reference": ", against a reference not proven optimal",
    "enumeration": ", on each guess that was tried",
}
_STAGES = (
    *("input", "reduction", "preselection", "radii", "relaxation", "linear programs", "splitting", "rounding loop"),
    *("last step", "bundles", "laminar family", "decomposition", "service costs", "ratio", "answer"),
)


def describe(instance: Instance) -> str:
    parts = [counted(len(instance.clients), "client"), counted(len(instance.facilities), "site")]
    if instance.k is not None:
        parts.append(f"k = {instance.k}")
    if instance.outliers:
        parts.append(counted(instance.outliers, "outlier"))
    if instance.budget is not None:
        parts.append(f"budget {number(instance.budget)}")
    if instance.requirements:
        least, most = min(instance.requirements), max(instance.requirements)
        parts.append(f"redundancy {least}" if least == most else f"redundancy {least} to {most}")
    return f"{_TITLES[instance.problem]}: {', '.join(parts)}, {_objective(instance.weights)}"


def _objective(weights: Sequence[Q]) -> str:
    ones = weights.count(Q(1))
    if ones and ones + weights.count(Q(0)) == len(weights):
        return "median" if ones == len(weights) else "center" if ones == 1 else f"top:{ones}"
    if weights[0] == 1 and len(set(weights[1:])) == 1:
        return f"centdian:{number(1 - weights[1])}"
    return f"weights {', '.join(map(number, weights[:4]))}{', ...' if len(weights) > 4 else ''}"


def _listed(ids: Sequence[str], verbose: bool) -> str:
    if verbose or len(ids) <= _LISTED:
        return ", ".join(ids)
    return f"{', '.join(ids[:_LISTED])} and {len(ids) - _LISTED:,} more (--verbose lists all)"


def gap_text(result: "Result") -> str:
    if any(verdict.id.startswith(("bound", "solution")) for verdict in result.violations):
        return "not to be trusted: see the violations"
    if result.optimal:
        return "gap 0: proven optimal"
    return f"gap at most {math.ceil(result.gap * 10_000) / 100:g}%"


def _stopped(result: "Result") -> bool:
    return any(isinstance(record, Stopped) for record in result.records)


def guarantee_text(result: "Result", ratio: Fraction) -> str:
    """A given start, or some of the guesses only, is promised nothing."""
    promised = not result.instance.start and (result.reference or not _stopped(result))
    return f"guarantee {rounded(ratio, 5)}" if promised else "no guarantee applies"


def _answer(result: "Result", verbose: bool) -> Iterable[tuple[str, str]]:
    yield "Open", _listed(result.open, verbose)
    if result.outliers:
        yield "Outliers", _listed(result.outliers, verbose)
    yield "Cost", number(result.cost)
    yield "Lower bound", f"{number(result.lower_bound)} ({gap_text(result)})"
    if result.reference and result.reference.cost != result.cost:
        yield "Reference", f"cost {number(result.reference.cost)}"
    if (rounding := result.rounding) and rounding.ratio_bound is not None:
        parts = [f"cost {number(rounding.cost)}"]
        if rounding.expected_cost is not None:
            parts.append(f"expected {number(rounding.expected_cost)}")
        base = result.reference.cost if result.reference else result.cost
        name = "optimum" if base == result.lower_bound else "reference" if result.reference else "best answer"
        if base:
            mean = rounding.cost if rounding.expected_cost is None else rounding.expected_cost
            parts.append(f"{rounded(mean / base, 4)} times the {name}")
        yield "Paper's rounding", f"{', '.join(parts)} ({guarantee_text(result, rounding.ratio_bound)})"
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


def _totals(verdicts: Mapping[str, Verdict]) -> str:
    counts = Counter(verdict.status for verdict in verdicts.values())
    others = (f"{counts[status]} {status}" for status in ("vacuous", "skipped", "violated"))
    return f"{counts['holds']} hold, {', '.join(others)}"


def _violation(verdict: Verdict) -> list[str]:
    witness = dict(verdict.witness)
    relation = witness.pop("relation", None)
    if relation:
        witness["value"] = witness.pop("left")
        witness[{"<=": "allowed", "<": "must be below", "=": "should be"}[relation]] = witness.pop("right")
    rows = [(key.replace("_", " "), _plain(value)) for key, value in witness.items()]
    return ["", f"{verdict.id} is violated", *table([("claim", CLAIMS[verdict.id].statement), *rows], width=20)]


def _plain(value: object) -> str:
    shown = f"[{', '.join(map(_plain, value))}]" if isinstance(value, list) else str(value)
    return shown if len(shown) <= 300 else f"{shown[:300]}..."


def run_summary(result: "Result", verbose: bool = False) -> str:
    lines = [describe(result.instance), "", *table(_answer(result, verbose)), ""]
    lines.append(f"Claims{_AGAINST.get(result.against or '', '')}: {_totals(result.verdicts)}")
    if verbose:
        lines += table(_by_claim(result.verdicts), width=max(map(len, result.verdicts)) + 2)
        lines += ["", *table([("Branches", ", ".join(result.branches) or "none")])]
    else:
        lines += table(_by_stage(result.verdicts))
    for verdict in result.violations:
        lines += _violation(verdict)
    return "\n".join(lines)


def check_summary(checked: "Checked", verbose: bool = False) -> str:
    if checked.accepted and checked.result:
        return f"The certificate is accepted.\n\n{run_summary(checked.result, verbose)}"
    lines = [f"The certificate is REJECTED. Claims: {_totals(checked.verdicts)}"]
    for verdict in checked.violations:
        lines += _violation(verdict)
    return "\n".join(lines)
