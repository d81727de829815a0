"""The page of a sweep over k."""

import functools
from collections.abc import Iterable
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from okverify.reports.drawing import BLUE, GREY, INK, ORANGE, Plot, legend_above, scaled
from okverify.reports.rendering import render
from okverify.reports.run_page import answer_of, opening
from okverify.reports.run_plots import whole_ticks
from okverify.runs import findings, sweep_summary
from okverify.runs.sweeps import Sweep

_MOST_MAPS = 12


def sweep_page(sweep: Sweep, files: Iterable[Path] = ()) -> str:
    instance, results = sweep.instance, sweep.results
    detailed = list(results.items())[:_MOST_MAPS]
    return render(
        "sweep.html",
        **opening(instance, sweep_summary.title(sweep), sweep.notices, list(files)),
        sweep=sweep,
        plots=_plots(sweep) if results else [],
        headings=sweep_summary.headings(sweep),
        rows=list(sweep_summary.rows(sweep, verbose=False)),
        existing=[instance.facilities[site] for site in instance.study.existing],
        checked=sweep_summary.checked_text(sweep),
        runs=[(k, findings.travel_text(result), answer_of(result, f"map-k{k}")) for k, result in detailed],
        undetailed=len(results) - len(detailed),
    )


def _plots(sweep: Sweep) -> list[Plot]:
    caption = "No plan with k sites costs less than the bound. Where the two meet, the answer is proven optimal."
    return [
        Plot("sweep", "Cost against k", caption, 2.9, functools.partial(_costs, sweep)),
        Plot("travel", "Travel against k", "To the nearest site.", 2.9, functools.partial(_travel, sweep)),
    ]


def _costs(sweep: Sweep, axes: Axes) -> None:
    results, plan = sweep.results, sweep.plan
    if plan and sweep.beside_plan:
        results = dict(sorted((results | {len(plan.open): sweep.beside_plan}).items()))
    priced = {len(plan.open): plan.cost} if plan and plan.cost is not None else {}
    costs, bounds = ([getattr(result, name) for result in results.values()] for name in ("cost", "lower_bound"))
    values, unit = scaled([*costs, *bounds, *priced.values()])
    sizes, count = list(results), len(results)
    axes.plot(sizes, values[:count], "o-", color=BLUE, ms=4, label="best found")
    axes.plot(sizes, values[count : 2 * count], "_--", color=INK, lw=0.8, ms=11, label="lower bound")
    if priced:
        axes.plot(list(priced), values[-1:], "D", color=ORANGE, label="your plan")
    _frame(axes, [*sizes, *priced], f"cost{unit}", max(values))


def _travel(sweep: Sweep, axes: Axes) -> None:
    travels = {k: result.travel for k, result in sweep.results.items() if result.travel}
    values, unit = scaled([each for travel in travels.values() for each in (travel.max, travel.p90, travel.mean)])
    looks = (("longest", "^:", GREY), ("90% within", "s--", ORANGE), ("mean", "o-", BLUE))
    for first, (label, style, colour) in enumerate(looks):
        axes.plot(list(travels), values[first::3], style, color=colour, ms=4, label=label)
    _frame(axes, list(sweep.results), f"distance{unit}", max(values, default=0))


def _frame(axes: Axes, sizes: list[int], label: str, top: float) -> None:
    axes.set(xlabel="k, the number of sites", ylabel=label)
    axes.set(xlim=(min(sizes) - 0.3, max(sizes) + 0.3), ylim=(0, 1.08 * top or 1))
    axes.xaxis.set_major_locator(whole_ticks())
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.8g}"))
    axes.grid(axis="y")
    legend_above(axes, 3)
