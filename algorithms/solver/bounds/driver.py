"""From an answer to a bound with its proof."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from algorithms.control import Control
from algorithms.model.bound import AnyStep, Bound, Enumeration, Infeasible, Leaf
from algorithms.model.errors import OutOfTimeError
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.solver import large
from algorithms.solver.bounds.ascent import Ascent
from algorithms.solver.bounds.backups import MOST_NEEDED, Hinges, Start
from algorithms.solver.bounds.constraints import Cardinality
from algorithms.solver.bounds.covering import Cover
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.exact import Exact
from algorithms.solver.bounds.radii import Radii, least_threshold, plain_bound
from algorithms.solver.bounds.tree import Tree, is_small


def prove(
    instance: Instance,
    incumbent: tuple[int, ...],
    improve: Callable[[Sequence[int]], tuple[int, ...]],
    *,
    gap: Q | None,
    control: Control,
    most_work: float = math.inf,
) -> tuple[tuple[int, ...], Bound | Infeasible]:
    """The best answer known at the end, and a bound within `gap` of it unless time or `most_work` runs out.

    Without a gap, a fixed amount of work is done. `improve` searches from the facilities it is given, or harder if
    given none, and returns the best that it knows. Neither that nor the incumbent need be feasible in a general study.

    Raises `OutOfTimeError` if it is stopped with no solution and no proof that there is none.
    """
    exact = Exact(instance)
    effort, steps = Effort(exact, incumbent, improve, control), list[AnyStep]()
    if is_small(exact, exact.root):
        value = effort.enumerate(exact.root)
        steps = [Enumeration(len(exact.root.free), exact.stated(value))]
    elif not effort.found:
        steps = _refutation(effort)
    if not effort.found:
        return effort.best, Infeasible(tuple(steps))
    if not steps:
        effort.budget = effort.work + (_default_work(exact) if gap is None else most_work)
        if effort.cost == 0 or control.expired():
            value, steps = 0, [Leaf(ZERO)]
        elif exact.is_center and exact.most_needed <= MOST_NEEDED:
            value, steps = Radii(effort, gap or ZERO).prove()
        else:
            value, steps = _branch(effort, gap or ZERO)
    return effort.best, Bound(int(value) * exact.unit, tuple(steps))


def _default_work(exact: Exact) -> float:
    """Hundredths of a second on tiny instances, a second on small ones, and some hundred steps on the largest."""
    entries = exact.levels.size
    level = exact.phi.piece(exact.outliers) == exact.phi.piece(exact.total)
    if Hinges.suit(exact):
        # The first few cases give most of this bound, and each is a large LP.
        return min(200 * entries, 1e6 + 0.8 * entries)
    return min(200 * entries, (1 if level else 2) * min(1e6 + 2 * entries, 4e6 + (0.3 if level else 0.6) * entries))


def _refutation(effort: Effort) -> list[AnyStep]:
    """The proof that there is no solution. Empty if one is found instead, however much work either takes."""
    exact = effort.exact
    cover = Cover(effort, exact.unreached, exact.outliers, math.inf)
    tree = Tree(effort, cover, exact.root, cover.start())
    while not effort.found and not tree.finished():
        # The first case is taken up in any event, since it shows the plain causes at once.
        if tree.cases and effort.control.expired():
            raise OutOfTimeError("the run was stopped before it had found a solution, or proved that there is none")
        effort.control.report(f"looking for a plan that reaches enough clients: {tree.cases} cases")
        effort.search_if_due()
        tree.grow()
    return [] if effort.found else tree.proof()[1]


def _is_large_top(exact: Exact) -> bool:
    """Whether the objective is `top:L` under a plain k, and the instance repays loading compiled loops."""
    slopes = exact.phi.slopes[bool(exact.outliers) :]
    top = len(slopes) == 2 and not slopes[1] and exact.phi.breaks[-1] - exact.outliers >= exact.mean
    plain = type(exact.constraint) is Cardinality and exact.opening is None and exact.most_needed == 1
    sizable = exact.levels.size >= large.LEAST_PAIRS or exact.instance.as_large
    return top and plain and sizable and exact.all_usable and exact.dearest < 2**50


def _branch(effort: Effort, gap: Q) -> tuple[float, list[AnyStep]]:
    effort.control.report("bounding")
    case, opening = effort.exact.root, list[AnyStep]()
    tree: Tree[Any]
    if Hinges.suit(effort.exact):
        tree = Tree(effort, Hinges(effort, gap), case, Start())
    elif _is_large_top(effort.exact):
        from algorithms.solver.bounds.tops import Thresholds

        thresholds = Thresholds(effort, gap)
        tree = Tree(effort, thresholds, case, thresholds.start())
    else:
        ascent = Ascent(effort, gap)
        if ascent.cliff:
            case, opening = least_threshold(effort, ascent.cliff)
        tree = Tree(effort, ascent, case, ascent.start(case))
    while not tree.finished() and not effort.control.expired():
        tree.grow()
        if tree.finished() or effort.spent():
            break
        effort.control.report(f"bounding: {tree.cases} cases, gap {1 - tree.frontier() / effort.cost:.3%}")
        effort.search_if_due()
    value, steps = tree.proof()
    assert value < math.inf, "the best answer is in one of the cases"
    value, steps = max(plain_bound(effort.exact, case), (value, steps), key=lambda each: each[0])
    return value, opening + steps
