"""From measurements to the page's tables. A failed run has reached nothing, proved nothing and used all of its time."""

import statistics
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from benchmarks.families import CHECK, EARLY, OKVERIFY, TOOLS, Case, Family
from benchmarks.measuring import Measurement

Results: TypeAlias = Mapping[str, Measurement]
_Runs: TypeAlias = Sequence[tuple[Case, Measurement]]

_NAMES = {EARLY: "okverify, a fifth of the time", CHECK: "`okverify check`", "textbook": "HiGHS, textbook model"}
_SUMMED = "Family", "Tool", "Cases", "Published value", "Proven", "Mean gap", "Largest gap", "Time", "Ratio", "Memory"
_ITEMISED = "Case", "Tool", "Above published", "Gap", "Time", "Memory"


def page(families: Iterable[Family], results: Results, *, itemised: bool = False) -> str:
    """What has not been measured is left out."""
    summed, parts = list[Sequence[str]](), []
    for family in families:
        if not (itemised or family.itemised):
            summed += _under(family.title, _summary(family, results))
        elif lines := [line for case in family.cases for line in _under(case.name, _item(case, results))]:
            parts.append(f"### {family.title}\n\n{_markdown(_ITEMISED, lines)}")
    return "\n\n".join(([f"### Families\n\n{_markdown(_SUMMED, summed)}"] if summed else []) + parts)


def _summary(family: Family, results: Results) -> Iterator[list[str]]:
    own = dict(_named(_runs(family.cases, OKVERIFY, results)))
    for tool in TOOLS:
        if runs := _runs(family.cases, tool, results):
            known = [(_excess(case, run), case.tolerance) for case, run in runs if case.value is not None]
            reached = sum(excess is not None and excess <= tolerance for excess, tolerance in known)
            gaps, times = [run.gap for _, run in runs], dict(_named(runs))
            yield [
                _NAMES.get(tool, tool),
                str(len(runs)),
                str(reached) if known else "",
                str(sum(run.optimal for _, run in runs)),
                _percent(statistics.mean(gaps)),
                _percent(max(gaps)),
                _seconds(statistics.geometric_mean(times.values())),
                "" if tool in (OKVERIFY, EARLY) else _ratio(times, own),
                _memory(max(run.megabytes for _, run in runs)),
            ]
    if times := {case.name: case.seconds for case in family.cases if case.seconds and case.name in own}:
        yield ["published", str(len(times)), *[""] * 4, _seconds(statistics.geometric_mean(times.values())), "", ""]


def _item(case: Case, results: Results) -> Iterator[list[str]]:
    runs = [(tool, run) for tool in TOOLS for _, run in _runs([case], tool, results)]
    for tool, run in runs:
        excess = _excess(case, run)
        if run.failure:
            gap = "no answer in time" if run.failure == "capped" else "failed"
        else:
            gap = "" if tool == CHECK else "proven" if run.optimal else _percent(run.gap)
        above = "" if excess is None else _percent(excess)
        yield [_NAMES.get(tool, tool), above, gap, _seconds(run.seconds), _memory(run.megabytes)]
    if runs and case.seconds:
        yield ["published", "", "", _seconds(case.seconds), ""]


def _runs(cases: Iterable[Case], tool: str, results: Results) -> _Runs:
    return [(case, results[job.name]) for case in cases if (job := case.jobs.get(tool)) and job.name in results]


def _named(runs: _Runs) -> Iterator[tuple[str, float]]:
    """Each case's seconds, capped at its limit."""
    for case, run in runs:
        yield (
            case.name,
            run.seconds if case.limit is None else case.limit if run.failure else min(run.seconds, case.limit),
        )


def _ratio(times: Mapping[str, float], own: Mapping[str, float]) -> str:
    """On the cases that both have run."""
    ratios = [seconds / own[name] for name, seconds in times.items() if name in own]
    return f"{statistics.geometric_mean(ratios):.1f}" if ratios else ""


def _excess(case: Case, run: Measurement) -> Fraction | None:
    return None if case.value is None or run.cost is None else run.cost / case.value - 1


def _percent(share: Fraction) -> str:
    """Only 0 itself is shown as 0."""
    if 0 < abs(share) < Fraction(1, 10**5):
        return "< 0.001%"
    return f"{float(share):.{3 if abs(share) < Fraction(1, 1000) else 2}%}" if share else "0"


def _seconds(seconds: float) -> str:
    return f"{seconds:.{int(seconds < 20)}f} s"


def _memory(megabytes: float) -> str:
    return f"{megabytes:,.0f} MB"


def _under(title: str, lines: Iterable[list[str]]) -> list[list[str]]:
    return [["" if number else title, *line] for number, line in enumerate(lines)]


def _markdown(header: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    """Without the columns that are empty."""
    used = [column for column in range(len(header)) if any(line[column] for line in lines)]
    rows = header, ["---"] * len(header), *lines
    return "\n".join("| " + " | ".join(row[column] for column in used) + " |" for row in rows)
