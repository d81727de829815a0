"""Lemma 1's faithful function, from the service costs of a known solution."""

import itertools
from collections.abc import Callable, Sequence

from algorithms.model.iterative import Reduction
from algorithms.model.numbers import ZERO, Q
from algorithms.reduction.grid import Grid, grid_for


def raise_weights(weights: Sequence[Q], epsilon: Q) -> list[Q]:
    """w-tilde: no weight is left below eps w_1 / m."""
    least = epsilon * weights[0] / len(weights)
    return [max(weight, least) for weight in weights]


def interval_weight(weights: Sequence[Q]) -> Q:
    """w-bar, from the raised weights of the costs that lie in one interval."""
    return sum(weights, ZERO) / len(weights)


def round_weight(weight: Q, grid: Grid) -> Q:
    """w-hat."""
    return grid.value(grid.ceiling(weight))


def interval_end(cost: int, lowest: Q, grid: Grid) -> Q:
    """The upper end of the interval that holds a cost. The lowest interval is [0, lowest]."""
    return lowest if cost <= lowest else lowest * grid.value(grid.ceiling(cost / lowest))


def faithful_function(
    raised: Sequence[Q],
    costs: Sequence[int],
    epsilon: Q,
    average: Callable[[Sequence[Q]], Q],
    rounded: Callable[[Q, Grid], Q],
) -> Reduction:
    largest = max(costs)
    if not raised[0]:
        return Reduction(largest, raised[-1], (), (ZERO,))
    grid, lowest = grid_for(epsilon), epsilon * largest / len(costs)
    ends = {cost: interval_end(cost, lowest, grid) for cost in set(costs)}
    breaks, slopes = [], [rounded(raised[0], grid)]
    ranked = zip(sorted(costs, reverse=True), raised, strict=True)
    for end, members in itertools.groupby(ranked, key=lambda pair: ends[pair[0]]):
        slope = rounded(average([weight for _, weight in members]), grid)
        if end and slope != slopes[-1]:
            breaks.append(end)
            slopes.append(slope)
    return Reduction(largest, raised[-1], tuple(reversed(breaks)), tuple(reversed(slopes)))
