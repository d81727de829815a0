"""From measurements to the rows of the table. A failed or capped run of okverify is always a miss."""

import math
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from benchmarks.measuring import Measurement

Runs: TypeAlias = Mapping[str, Measurement]
"""By the label that names a miss."""

GIGABYTE = 1024


@dataclass(frozen=True)
class Verdict:
    measured: str
    met: bool | None = None
    """None where there is no target."""
    misses: tuple[str, ...] = ()


def percent(share: Fraction | float) -> str:
    return f"{float(share):.2%}"


def _why(run: Measurement, detail: str) -> str:
    return run.failure or detail


def _excess(run: Measurement, value: Fraction) -> Fraction | None:
    return None if run.cost is None else run.cost / value - 1


def _times(runs: Runs) -> str:
    seconds = [run.seconds for run in runs.values()]
    return f"median {statistics.median(seconds):.1f} s, longest {max(seconds):.1f} s"


def matched(runs: Runs, values: Mapping[str, Fraction], needed: int | None, *, may_beat: bool = False) -> Verdict:
    """A cost below a published optimum is a miss too: one of the two is wrong."""
    misses, beaten = [], []
    for label, run in runs.items():
        excess = _excess(run, values[label])
        if excess is not None and excess < 0 and may_beat:
            beaten.append(f"{label}: {run.cost} against {values[label]}")
        elif excess != 0:
            misses.append(f"{label} ({_why(run, f'{float(excess or 0):+.2%}')})")
    count = len(runs) - len(misses)
    measured = f"{count} of {len(runs)}; {_times(runs)}" + (f"; beaten on {', '.join(beaten)}" if beaten else "")
    return Verdict(measured, None if needed is None else count >= needed, tuple(misses))


def proven(runs: Runs, needed: int | None, seconds: float) -> Verdict:
    misses = tuple(
        f"{label} ({_why(run, f'{run.seconds:.1f} s' if run.optimal else f'gap {percent(run.gap)}')})"
        for label, run in runs.items()
        if not run.optimal or run.seconds > seconds
    )
    count = len(runs) - len(misses)
    return Verdict(f"{count} of {len(runs)}; {_times(runs)}", None if needed is None else count >= needed, misses)


def largest_gap(runs: Runs, limit: Fraction) -> Verdict:
    misses = tuple(f"{label} ({_why(run, percent(run.gap))})" for label, run in runs.items() if run.gap > limit)
    gaps = [run.gap for run in runs.values()]
    return Verdict(f"largest {percent(max(gaps))}, mean {percent(statistics.mean(gaps))}", not misses, misses)


def mean_gap(runs: Runs, limit: Fraction | None) -> Verdict:
    mean, worst = statistics.mean(run.gap for run in runs.values()), max(runs, key=lambda label: runs[label].gap)
    misses = tuple(f"{label} ({run.failure})" for label, run in runs.items() if run.failure)
    measured = f"mean {percent(mean)}, largest {percent(runs[worst].gap)} ({worst}); {_times(runs)}"
    return Verdict(measured, None if limit is None else mean <= limit and not misses, misses)


def speed(runs: Runs, rivals: Runs, factor: float | None, *, each: bool = False, optimal: bool = False) -> Verdict:
    """How many times as fast, as a geometric mean. A capped rival counts at its cap, which is in its favour."""
    broken = [f"{label} ({run.failure})" for label, run in runs.items() if run.failure]
    broken += [f"{label} (unproven)" for label, run in runs.items() if optimal and not (run.failure or run.optimal)]
    broken += [
        f"{label} (rival: {run.failure})" for label, run in rivals.items() if run.failure not in (None, "capped")
    ]
    ratios = {label: rivals[label].seconds / run.seconds for label, run in runs.items()}
    mean = statistics.geometric_mean(ratios.values())
    slower = [f"{label} ({ratio:.2f} times)" for label, ratio in ratios.items() if ratio < 1]
    capped = sum(run.failure == "capped" for run in rivals.values())
    measured = f"{'at least ' * bool(capped)}{mean:.1f} times as fast ({_times(runs)}; against {_times(rivals)}"
    measured += f", {capped} capped)" if capped else ")"
    met = None if factor is None else mean >= factor and not broken and not (each and slower)
    return Verdict(measured, met, (*broken, *slower))


def _resources(run: Measurement) -> str:
    return f"{run.seconds:.0f} s, {run.megabytes / GIGABYTE:.2f} GB"


def checked_at_size(run: Measurement, seconds: float, megabytes: float) -> Verdict:
    if run.failure:
        return Verdict(_resources(run), False, (run.failure,))
    misses = [f"{claim} skipped" for claim in run.output["skipped"]]
    misses += ["time"] * (run.seconds > seconds) + ["memory"] * (run.megabytes > megabytes)
    return Verdict(f"{_resources(run)}, gap {percent(run.gap)}", not misses, tuple(misses))


def near_at_size(run: Measurement, value: Fraction, limit: Fraction | None, megabytes: float) -> Verdict:
    if (excess := _excess(run, value)) is None:
        return Verdict(_resources(run), None if limit is None else False, (str(run.failure),))
    measured = f"{percent(excess)} above, {_resources(run)}"
    if limit is None:
        return Verdict(measured)
    misses = ["cost"] * (not 0 <= excess <= limit) + ["memory"] * (run.megabytes > megabytes)
    return Verdict(f"{measured}, gap {percent(run.gap)}", not misses, tuple(misses))


def growth(idle: Measurement, small: Measurement, large: Measurement, limit: float) -> Verdict:
    """Growth net of a run on a few points, since start-up would hide it."""
    if failures := tuple(f"{run.name} ({run.failure})" for run in (idle, small, large) if run.failure):
        return Verdict("no figure", False, failures)
    parts, misses = [], []
    for name, unit, (base, low, high) in (
        ("time", "s", (idle.seconds, small.seconds, large.seconds)),
        ("memory", "MB", (idle.megabytes, small.megabytes, large.megabytes)),
    ):
        ratio = (high - base) / (low - base) if low > base else math.inf
        parts.append(f"{name} {ratio:.0f} times ({low:.1f} to {high:.1f} {unit}, of which start-up {base:.1f})")
        misses += [name] * (ratio > limit)
    return Verdict("; ".join(parts), not misses, tuple(misses))


def markdown(rows: Iterable[tuple[str, str, Verdict]]) -> str:
    lines = ["| Measure | Target | Measured | Met | Misses |", "|---|---|---|---|---|"]
    for measure, target, verdict in rows:
        met = {True: "yes", False: "**no**", None: ""}[verdict.met]
        cells = (measure, target, verdict.measured, met, ", ".join(verdict.misses))
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines)
