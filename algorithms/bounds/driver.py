"""From an answer to a bound with its proof."""

from collections.abc import Callable, Sequence

import numpy as np

from algorithms.bounds.exact import Exact, Multipliers
from algorithms.control import Control
from algorithms.model.bound import MOST_CANDIDATES, Bound, Enumeration, Leaf
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q


def prove(
    instance: Instance,
    incumbent: tuple[int, ...],
    improve: Callable[[Sequence[int]], tuple[int, ...]],
    *,
    gap: Q | None,
    control: Control,
) -> tuple[tuple[int, ...], Bound]:
    exact = Exact(instance)
    if exact.constraint.candidates(exact.root) <= MOST_CANDIDATES and (found := exact.enumerate(exact.root)):
        cost, opened = found
        best = opened if cost < exact.cost(incumbent) else incumbent
        return best, Bound(cost * exact.unit, (Enumeration(cost * exact.unit),))
    slope = 0 if exact.outliers else exact.weights[-1]
    prices = [slope * each for each in np.asarray(exact.distances.min(axis=1)).tolist()]
    step, _ = exact.relax(exact.root, Multipliers(Q(1), [exact.dearest or 1], [[slope] * exact.clients], prices))
    value = max(0, exact.rounded_up(step.revenue - step.rebate, Q(1))) * exact.unit
    return incumbent, Bound(value, (step, Leaf(value)))
