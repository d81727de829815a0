"""The function of checkers/formal/Beyond/Thrifty.v, on the grids that the algorithm uses."""

from algorithms.model.instance import Problem
from algorithms.model.iterative import Reduction
from algorithms.model.numbers import ZERO
from algorithms.reduction.faithful import interval_end, raise_weights, round_weight
from algorithms.reduction.grid import grid_for


def thrifty_function(problem, weights, costs, epsilon):
    """Each Top-l adds its drop in weight to the slope above its cut. The last one adds it everywhere."""
    costs, grid, least = sorted(costs, reverse=True), grid_for(epsilon), raise_weights(weights, epsilon)[-1]
    if not weights[0]:
        return Reduction(costs[0], least, (), (ZERO,))
    lowest, drops = epsilon * costs[0] / len(costs), []
    for count in range(1, len(costs)):
        best = min(range(count), key=lambda rank, count=count: count * costs[rank] + sum(costs[:rank]))
        cut = costs[best if problem is Problem.MATROID else count - 1]
        drops.append((interval_end(cut, lowest, grid), weights[count - 1] - weights[count]))

    def slope_above(point):
        return round_weight(max(least, weights[-1] + sum(drop for cut, drop in drops if cut <= point)), grid)

    breaks, slopes = [], [slope_above(0)]
    for cut in sorted({cut for cut, _ in drops}):
        if slope_above(cut) > slopes[-1]:
            breaks.append(cut)
            slopes.append(slope_above(cut))
    return Reduction(costs[0], least, tuple(breaks), tuple(slopes))
