"""The compliance report's plots."""

import functools
import io
import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from algorithms.model.numbers import Q
from okverify.reports.document import Compliance
from okverify.reports.drawing import BLUE, GREY, INK, LIGHT, ORANGE, WIDTH, Plot, legend_above, styled
from okverify.reports.words import figure, title

_BEYOND = 1.1
"""Where a violated inequality is drawn, however large its tightness."""
_LARGEST_RATIO = 10**4


def plots(report: Compliance) -> dict[str, Plot]:
    """Those for which there is evidence, by name."""
    found = []
    if any(claim.tightest for claim in report.claims):
        caption = (
            "A mark for each claim that is an inequality: its largest left side over right side in any run. "
            "At 1 the bound is met exactly."
        )
        found.append(
            Plot("tightness", "How close each bound came", caption, 6.2, functools.partial(_tightness, report))
        )
    if any(problem.worst for problem in report.problems.values()):
        caption = (
            "The cost of the paper's own rounding (its mean, if random) over the optimum, in the runs whose guesses "
            "came from an optimal solution. The headline ratios need tiny parameters, so each run checks the ratio "
            "that its own parameters give."
        )
        found.append(Plot("ratios", "Observed and proven ratios", caption, 2.6, functools.partial(_ratios, report)))
        caption = "The number of those runs in each range of the ratio. A range includes its upper end."
        height = 0.9 + 0.27 * len(_bins(report))
        found.append(Plot("spread", "Runs, by their ratio", caption, height, functools.partial(_spread, report)))
    return {plot.name: plot for plot in found}


def _tightness(report: Compliance, axes: Axes) -> None:
    values = {claim.id: Q(claim.tightest.value) for claim in report.claims if claim.tightest}
    marks = [
        (values[claim], row)
        for row, statement in enumerate(report.statements)
        for claim in statement.claims
        if claim in values
    ]
    kinds = (
        ("room left", "o", BLUE, "white", [(float(value), row) for value, row in marks if value < 1]),
        ("met exactly", "D", BLUE, BLUE, [(1.0, row) for value, row in marks if value == 1]),
        ("violated", "X", ORANGE, ORANGE, [(_BEYOND, row) for value, row in marks if value > 1]),
    )
    for label, marker, edge, face, points in kinds:
        if points:
            axes.plot(*zip(*points, strict=True), marker, color=edge, mfc=face, markersize=5, label=label)
    for row, statement in enumerate(report.statements):
        if values.keys().isdisjoint(statement.claims):
            note = "no inequality measured" if statement.status in ("holds", "violated") else "not exercised"
            axes.text(0.02, row, note, va="center", color=GREY, fontsize=8, bbox={"color": "white", "pad": 1})
    axes.axvline(1, color=GREY, linewidth=0.8, zorder=1)
    axes.set_yticks(range(len(report.statements)), [title(statement.id) for statement in report.statements])
    axes.set_xticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
    axes.set(xlim=(-0.03, _BEYOND + 0.04), ylim=(len(report.statements) - 0.4, -0.6), xlabel="left side / right side")
    _rows(axes)
    if marks:
        legend_above(axes, 3)


def _ratios(report: Compliance, axes: Axes) -> None:
    axes.set_xscale("log")
    rows = list(report.problems.values())
    worst = {row: problem.worst.value for row, problem in enumerate(rows) if problem.worst}
    drawn = [float(min(max(Q(value), Q(1)), Q(_LARGEST_RATIO))) for value in worst.values()]
    headlines = [float(Q(problem.headline)) for problem in rows]
    axes.plot(drawn, list(worst), "o", color=BLUE, label="worst observed")
    axes.plot(headlines, range(len(rows)), "s", color=INK, mfc="white", label="paper's headline")
    notes = [(x, row, figure(value)) for x, (row, value) in zip(drawn, worst.items(), strict=True)]
    notes += [(headlines[row], row, problem.headline) for row, problem in enumerate(rows)]
    notes += [(1, row, "missing") for row in range(len(rows)) if row not in worst]
    for x, row, note in notes:
        axes.annotate(note, (x, row), xytext=(-3, 6), textcoords="offset points")
    axes.set_xticks([1, 10, 100, 1000], ["1", "10", "100", "1,000"])
    axes.minorticks_off()
    axes.set_yticks(range(len(rows)), list(report.problems))
    axes.set(
        xlim=(0.8, 2.5 * max(drawn + headlines)), ylim=(len(rows) - 0.6, -0.8), xlabel="cost / optimum (log scale)"
    )
    _rows(axes)
    legend_above(axes, 2)


def _rows(axes: Axes) -> None:
    axes.grid(axis="y")
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)


def _bins(report: Compliance) -> range:
    counts = np.sum([problem.ratios for problem in report.problems.values()], axis=0)
    used = np.flatnonzero(counts)
    return range(used[0], used[-1] + 1) if len(used) else range(1)


def _spread(report: Compliance, axes: Axes) -> None:
    edges, bins = report.ratio_edges, _bins(report)
    names = [f"up to {edges[0]}", *(f"{low} to {high}" for low, high in itertools.pairwise(edges)), f"over {edges[-1]}"]
    # No cost is below the optimum.
    names[edges.index("1")] = "optimal"
    counts = np.array([[problem.ratios[each] for problem in report.problems.values()] for each in bins])
    shares = counts / np.maximum(counts.sum(axis=0), 1)
    shades = LinearSegmentedColormap.from_list("shades", ["white", "#8fb4dc"])
    axes.pcolormesh(np.sqrt(shares), cmap=shades, vmin=0, vmax=1, edgecolors=LIGHT, linewidth=0.5)
    for (row, column), count in np.ndenumerate(counts):
        axes.text(column + 0.5, row + 0.5, f"{count:,}", ha="center", va="center", color=INK if count else GREY)
    axes.set_xticks(np.arange(len(report.problems)) + 0.5, [name.replace("-", "-\n") for name in report.problems])
    axes.set_yticks(np.arange(len(bins)) + 0.5, [names[each] for each in bins])
    axes.invert_yaxis()
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)


def picture(report: Compliance, kind: str) -> bytes:
    """The headline and the plots, as one `png` or `svg`."""
    output, found = io.BytesIO(), plots(report)
    with styled("picture"):
        canvas = Figure(figsize=(2 * WIDTH + 0.6, 6.8), layout=ConstrainedLayoutEngine(w_pad=0.15, h_pad=0.12))
        canvas.suptitle(report.conclusion.headline.replace(". ", ".\n"), x=0.02, ha="left", size=12, weight="bold")
        places = canvas.add_gridspec(2, 2, wspace=0.04, hspace=0.04)
        for name, place in (("tightness", places[:, 0]), ("ratios", places[0, 1]), ("spread", places[1, 1])):
            if name in found:
                axes = canvas.add_subplot(place)
                found[name].draw(axes)
                axes.set_title(found[name].title, pad=6 if name == "spread" else 20, size=10)
        canvas.savefig(output, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    return output.getvalue()
