"""A sweep as a table, for the terminal and its page."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from okverify.formats.plain_text import WIDTH, amount, percent, printable, short, table
from okverify.runs import findings
from okverify.runs.summary import opening_lines, violation

if TYPE_CHECKING:
    from okverify.runs.results import Result
    from okverify.runs.sweeps import Sweep

_LEAST_WIDTH = 28
_NUMBER = re.compile(r"~?[\d,]+((?:\.\d+)?)")


@dataclass(frozen=True)
class Row:
    label: str
    cells: list[str]
    """One for each of the `headings`, or fewer."""
    words: str
    kind: str = "run"


def title(sweep: "Sweep") -> str:
    sizes = list(sweep.runs)
    unbroken = len(sizes) > 1 and sizes[-1] - sizes[0] == len(sizes) - 1
    return findings.describe(sweep.instance, f"{sizes[0]} to {sizes[-1]}" if unbroken else ", ".join(map(str, sizes)))


def headings(sweep: "Sweep") -> list[str]:
    study = sweep.instance.study
    covered = ["Covered"] * (study.radius is not None)
    return ["k", "Cost", "Gap", *covered, "Mean", "90%", "Longest", "New sites" if study.existing else "Open"]


def rows(sweep: "Sweep", verbose: bool) -> Iterator[Row]:
    unsolved, results, size = sweep.unsolved, sweep.results, len(sweep.plan.open) if sweep.plan else 0
    if sweep.beside_plan:
        results = results | {size: sweep.beside_plan}
    for k in sorted({*unsolved, *results, size} - {0}):
        if k in results:
            yield _solved(k, results[k], verbose)
        elif k in unsolved:
            verdict = "no solution" if unsolved[k].status == "infeasible" else "not solved"
            yield Row(str(k), [], f"{verdict}: {unsolved[k].reason}", "unsolved")
        if sweep.plan and k == size:
            if sweep.plan.cost is None:
                yield Row("plan", [], f"your plan has no cost: {sweep.plan.reason}", "plan")
                continue
            best = sweep.beside_plan
            standing = f"{findings.plan_standing(best)}, beside k = {size}" if best else f"with k = {size}"
            yield Row("plan", [amount(sweep.plan.cost)], f"your plan: {standing}", "plan")


def _solved(k: int, result: "Result", verbose: bool) -> Row:
    instance, travel = result.instance, result.travel
    gap = "optimal" if result.optimal else findings.gap_text(result).removeprefix("gap at most ")
    cells = [amount(result.cost), "VIOLATED" if result.violations else gap]
    if instance.study.radius is not None:
        cells.append(percent(result.service.reached / instance.total_demand))
    cells += [short(travel.mean), short(travel.p90, up=True), short(travel.max, up=True)] if travel else ["-"] * 3
    existing = {instance.facilities[site] for site in instance.study.existing}
    return Row(str(k), cells, findings.some([id for id in result.open if id not in existing], verbose) or "none")


def checked_text(sweep: "Sweep") -> str:
    """What the checkers had to say."""
    if sweep.violations:
        outcome = f"Claims violated: {len(sweep.violations):,}."
    else:
        outcome = "Each answer and its bound were checked exactly." if sweep.results else "No k has an answer."
    return f"{findings.NO_LEMMAS} {outcome}" if sweep.instance.general else outcome


def _line_up_points(rows: list[list[str]]) -> None:
    """Pad the numbers of each column on the right, so that their units stand under one another."""
    for index in range(1, max(map(len, rows))):
        tails = {id(row): match[1] for row in rows if row[index:] and (match := _NUMBER.fullmatch(row[index]))}
        longest = max(map(len, tails.values()), default=0)
        for row in rows:
            if id(row) in tails:
                row[index] += " " * (longest - len(tails[id(row)]))


def sweep_summary(sweep: "Sweep", verbose: bool = False) -> str:
    instance = sweep.instance
    lines = [*opening_lines(instance), title(sweep), ""]
    if instance.study.existing:
        kept = findings.some([instance.facilities[site] for site in instance.study.existing], verbose)
        lines += [*table([("Always open", kept)]), ""]
    first, *middle, last = headings(sweep)
    everything = [Row(first, middle, last), *rows(sweep, verbose)]
    columns = [[row.label, *row.cells] for row in everything]
    _line_up_points(columns[1:])
    widths = [max(len(cells[index]) for cells in columns if cells[index:]) for index in range(len(columns[0]))]
    for row, cells in zip(everything, columns, strict=True):
        lead = "".join(f"  {cell:>{width}}" for cell, width in zip(cells, widths, strict=False)) + "  "
        wrapped = textwrap.wrap(printable(row.words), max(_LEAST_WIDTH, WIDTH - len(lead)), break_on_hyphens=False)
        lines += [(" " * len(lead) if index else lead) + line for index, line in enumerate(wrapped)]
    lines += ["", checked_text(sweep)]
    beside = {len(sweep.plan.open): sweep.beside_plan} if sweep.plan and sweep.beside_plan else {}
    for k, result in (sweep.results | beside).items():
        for verdict in result.violations:
            lines += violation(verdict, f"With k = {k}, ")
    return "\n".join(lines)
