"""The costs of one run, and the progress of the paper's rounding."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from algorithms.model.fault_tolerant import (
    Bundling,
    Distribution,
    Filtering,
    LaminarFamily,
    ThresholdPoint,
    UnitVolumes,
)
from algorithms.model.iterative import Completion, Iteration, Preselection, Relaxation, Splitting
from algorithms.model.numbers import Q
from algorithms.model.records import Attempt, Record, Rounding, Stopped
from checkers.costs import solution_cost
from okverify.formats.plain_text import counted, number
from okverify.reports.drawing import BLUE, GREY, INK, ORANGE, Plot, legend_above, scaled
from okverify.runs.results import Result

_Kind = TypeVar("_Kind", bound=Record)
_MOST_MARKS = 600


def _all(result: Result, kind: type[_Kind]) -> list[_Kind]:
    return [record for record in result.records if isinstance(record, kind)]


def _fractional(values: Sequence[Q]) -> int:
    return sum(0 < value < 1 for value in values)


def costs_plot(result: Result) -> Plot:
    if result.instance.general:
        caption = "The share of all demand that is served within each distance."
        return Plot("costs", "How far people travel", caption, 2.7, functools.partial(_reach, result))
    caption = "The cost is the sum, over the ranks, of service cost times weight. Outliers are left out."
    return Plot("costs", "Sorted costs and their weights", caption, 2.7, functools.partial(_costs, result))


def _reach(result: Result, axes: Axes) -> None:
    instance, study = result.instance, result.instance.study
    trips = result.service.trips or [(0, Q(0))]
    within = list(itertools.accumulate(amount for _, amount in trips))
    # Of many steps, those that are drawn are evenly spread, and include the last.
    drawn = np.unique(np.linspace(0, len(trips) - 1, _MOST_MARKS).astype(int)).tolist()
    limit = study.max_distance if study.radius is None else study.radius
    lengths = [trips[step][0] * instance.distances.unit for step in drawn]
    # A limit far beyond every trip would squeeze the curve out of sight.
    limits = [limit] if limit is not None and limit <= 3 * lengths[-1] else []
    xs, unit = scaled([*lengths, *limits])
    end = 1.05 * max(xs) or 1
    shares = [float(100 * within[step] / instance.total_demand) for step in drawn]
    axes.stairs(shares, [*xs[: len(drawn)], end], fill=True, color="#8fb4dc", label="demand within")
    if limits:
        axes.axvline(xs[-1], color=ORANGE, linestyle="--", label="limit" if study.radius is None else "radius")
    axes.set(xlabel=f"distance to the nearest site{unit}", ylabel="% of demand", xlim=(0, end), ylim=(0, 102))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.grid(axis="y")
    legend_above(axes, 2)


def _costs(result: Result, axes: Axes) -> None:
    costs, cost_unit = scaled(sorted(result.service_costs.values(), reverse=True))
    weights, weight_unit = scaled(result.instance.weights)
    axes.stairs(
        costs,
        np.arange(len(costs) + 1) + 0.5,
        fill=True,
        color="#8fb4dc",
        label="service cost (left)",
        rasterized=len(costs) > 10 * _MOST_MARKS,
    )
    axes.set(xlabel="clients, dearest first", ylabel=f"service cost{cost_unit}", xlim=(0.5, len(weights) + 0.5))
    axes.set_ylim(0, 1.08 * max(costs, default=0) or 1)
    axes.xaxis.set_major_locator(whole_ticks())
    right = axes.twinx()
    starts = np.flatnonzero(np.diff(weights, prepend=-1))
    edges = np.append(starts, len(weights)) + 0.5
    right.stairs(np.array(weights)[starts], edges, baseline=None, clip_on=False, color=ORANGE, linestyle="--", lw=1.6)
    right.set(ylabel=f"weight{weight_unit}", ylim=(0, 1.08 * max(weights) or 1))
    right.spines["right"].set_visible(True)
    axes.plot([], [], label="weight (right)", color=ORANGE, linestyle="--")
    legend_above(axes, 2)


def progress_plot(result: Result) -> Plot | None:
    """None where the rounding did not get far enough to show."""
    if _all(result, Attempt):
        if not _all(result, Rounding):
            return None
        caption = "The cost that each guess led to, and the best so far. A guess whose LP has no point has no mark."
        return Plot("progress", "The enumeration", caption, 2.6, functools.partial(_attempts, result))
    if iterations := _all(result, Iteration):
        caption = (
            "A move makes a client full, or shrinks its ball. A circle marks each solve of the auxiliary LP, at the "
            "number of facility copies that are still fractional."
        )
        return Plot("progress", "The rounding loop", caption, 2.6, functools.partial(_loop, iterations))
    # The members of a distribution that breaks a claim may have no cost.
    if _all(result, Distribution) and not result.violations:
        caption = "The rounding draws one solution at random. This is the exact chance of each cost."
        return Plot("progress", "The rounding's distribution", caption, 2.6, functools.partial(_distribution, result))
    return None


def _loop(iterations: Sequence[Iteration], axes: Axes) -> None:
    full, core = set[int](), set[int]()
    sizes, solves = [(0, 0)], []
    for iteration in iterations:
        solves.append((len(sizes) - 1, _fractional(list(iteration.values.values()))))
        for move in iteration.moves:
            full.add(move.client)
            core.difference_update((move.client, *move.evicted))
            core.update((move.client,) if move.in_core else ())
            sizes.append((len(full), len(core)))
    full_sizes, core_sizes = zip(*sizes, strict=True)
    axes.plot(full_sizes, color=BLUE, label="full clients")
    axes.plot(core_sizes, "--", color=ORANGE, label="core clients")
    axes.plot(*zip(*solves, strict=True), "o", color=INK, mfc="white", label="fractional copies", clip_on=False)
    most = max(1, len(full), *(count for _, count in solves))
    axes.set(xlabel="moves made", xlim=(0, max(1, len(sizes) - 1)), ylim=(0, 1.08 * most))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(whole_ticks())
    legend_above(axes, 3)


def whole_ticks() -> MaxNLocator:
    return MaxNLocator(5, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)


def _attempts(result: Result, axes: Axes) -> None:
    guess, reached = 0, {}
    for record in result.records:
        guess += isinstance(record, Attempt)
        if isinstance(record, Rounding):
            reached[guess] = record.cost
    costs, unit = scaled(list(reached.values()))
    many = len(costs) > _MOST_MARKS
    axes.plot(list(reached), costs, ".", color=GREY, markersize=3, label="a guess", rasterized=many)
    best = list(itertools.accumulate(costs, min))
    axes.step([*reached, guess], [*best, best[-1]], where="post", color=BLUE, label="best so far")
    axes.set(xlabel="guess", ylabel=f"cost{unit}")
    axes.xaxis.set_major_locator(whole_ticks())
    legend_above(axes, 2)


def _distribution(result: Result, axes: Axes) -> None:
    instance, chances = result.instance, dict[Q, Q]()
    facilities = [copy.facility for copy in _all(result, UnitVolumes)[-1].copies]
    for cut in _all(result, Bundling)[-1].cuts:
        facilities.append(facilities[cut.copy])
    for member in _all(result, Distribution)[-1].members:
        opened = (facilities[copy] for copy in member.copies)
        cost = solution_cost(instance, instance.distances.values, opened) * instance.distances.unit
        chances[cost] = chances.get(cost, Q(0)) + member.probability
    mean = sum((cost * chance for cost, chance in chances.items()), Q(0))
    (*costs, expected), unit = scaled([*chances, mean])
    heights = [float(chance) for chance in chances.values()]
    axes.vlines(costs, 0, heights, color=BLUE)
    axes.plot(costs, heights, "o", color=BLUE, label="possible outcome", clip_on=False)
    axes.axvline(expected, color=ORANGE, linestyle="--", label="expected cost")
    axes.set(xlabel=f"cost{unit}", ylabel="probability", ylim=(0, 1.05))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    legend_above(axes, 2)


def stages(result: Result) -> Iterator[tuple[str, str]]:
    """What each of the paper's stages did, in a few words."""
    if attempts := _all(result, Attempt):
        yield "Enumeration", f"{len(attempts):,} tried, of which {len(_all(result, Rounding)):,} gave a solution"
    else:
        iterations = _all(result, Iteration)
        for record in result.records:
            if iterations and record is iterations[0]:
                moves = sum(len(iteration.moves) for iteration in iterations)
                yield "Rounding loop", f"{counted(len(iterations), 'solve')}, {counted(moves, 'move')}"
            elif stage := _stage(record):
                yield stage
    if _all(result, Stopped) and len(result.records) > len(("Stopped", "Bound", "Answer")):
        yield "Stopped", "the later stages did not run"


def _stage(record: Record) -> tuple[str, str] | None:
    match record:
        case Preselection():
            return (
                "Preselection",
                f"{counted(len(record.preselected), 'site')}; {counted(len(record.clients), 'client')} left",
            )
        case Relaxation() | ThresholdPoint():
            y = list(record.y.values() if isinstance(record, Relaxation) else record.y)
            return "Relaxation", f"{counted(sum(map(bool, y)), 'site')} in use, {_fractional(y):,} fractional"
        case Splitting() | UnitVolumes():
            return "Splitting", f"copies of sites: {len(record.copies):,}"
        case Completion():
            left = (record.opened is not None) + (record.closed is not None)
            return "Last step", f"settles {counted(left, 'fraction')}" if left else "already integral"
        case Bundling():
            return "Bundles", f"{len(record.bundles):,}"
        case Filtering():
            return "Filtering", counted(len(record.leaders), "dangerous client")
        case LaminarFamily():
            return "Laminar family", counted(len(record.sets), "set")
        case Distribution():
            return "Distribution", counted(len(record.members), "solution")
        case Rounding():
            return "Output", f"opens {counted(len(record.open), 'site')} at cost {number(record.cost)}"
    return None
