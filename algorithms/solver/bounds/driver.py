"""From an answer to a bound with its proof."""

import math
from collections.abc import Callable, Sequence

from algorithms.control import Control
from algorithms.model.bound import AnyStep, Bound, Enumeration, Infeasible, Leaf
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.solver.bounds.ascent import Ascent
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.exact import Exact
from algorithms.solver.bounds.listing import listed
from algorithms.solver.bounds.radii import Radii, least_threshold, plain_bound
from algorithms.solver.bounds.tree import Tree, is_small


def prove(
    instance: Instance,
    incumbent: tuple[int, ...],
    improve: Callable[[Sequence[int]], tuple[int, ...]],
    *,
    gap: Q | None,
    control: Control,
) -> tuple[tuple[int, ...], Bound | Infeasible]:
    """The best answer known at the end, and a bound within `gap` of it unless time runs out.

    Without a gap, a fixed amount of work is done. `improve` searches from the facilities it is given, or harder if
    given none, and returns a feasible set.
    """
    if instance.general:
        return listed(instance, control)
    exact = Exact(instance)
    budget = _default_work(exact) if gap is None else math.inf
    effort = Effort(exact, incumbent, improve, budget, control)
    steps: list[AnyStep]
    if is_small(exact, exact.root) and (value := effort.enumerate(exact.root)) is not None:
        steps = [Enumeration(len(exact.root.free), value * exact.unit)]
    elif effort.cost == 0 or control.expired():
        value, steps = 0, [Leaf(ZERO)]
    elif exact.most_needed == 1 and not any(exact.weights[exact.outliers + 1 :]):
        value, steps = Radii(effort, gap or ZERO).prove()
    else:
        value, steps = _branch(effort, gap or ZERO)
    return effort.best, Bound(value * exact.unit, tuple(steps))


def _default_work(exact: Exact) -> float:
    """Hundredths of a second on tiny instances, a second on small ones, and some hundred steps on the largest."""
    entries = exact.distances.size
    level = exact.weights[exact.outliers] == exact.weights[-1]
    return min(200 * entries, (1 if level else 2) * min(1e6 + 2 * entries, 4e6 + (0.3 if level else 0.6) * entries))


def _branch(effort: Effort, gap: Q) -> tuple[int, list[AnyStep]]:
    effort.control.report("bounding")
    ascent = Ascent(effort, gap)
    case, opening = least_threshold(effort, ascent.cliff) if ascent.cliff else (effort.exact.root, [])
    tree = Tree(effort, ascent, case, ascent.start(case))
    while not tree.finished() and not effort.control.expired():
        tree.grow()
        if tree.finished() or effort.spent():
            break
        effort.control.report(f"bounding: {tree.cases} cases, gap {1 - tree.frontier() / effort.cost:.3%}")
        effort.search_if_due()
    value, steps = tree.proof()
    assert value is not None, "the best answer is in one of the cases"
    value, steps = max(plain_bound(effort.exact, case), (value, steps), key=lambda each: each[0])
    return value, opening + steps
