"""Radii that every solution needs: the bound for the center objective, and a first threshold for others."""

import bisect
from collections.abc import Sequence
from typing import Any

import numpy as np

from algorithms.model.bound import AnyStep, CostSplit, Leaf
from algorithms.model.numbers import ZERO, Q
from algorithms.solver.bounds.backups import SumCover
from algorithms.solver.bounds.cases import Case
from algorithms.solver.bounds.covering import Cover
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.exact import Exact, Multipliers
from algorithms.solver.bounds.scaled import Scaled
from algorithms.solver.bounds.tree import Tree

_PROBES = 7
_SUMS = 1024


class Radii:
    """Bisects on the radius, again and again, with ever larger trees. The radius wanted is tried first."""

    def __init__(self, effort: Effort, gap: Q) -> None:
        exact, levels = effort.exact, effort.exact.levels
        self._effort, self._exact, self._gap = effort, exact, gap
        self._weight = exact.weighed(exact.phi.values[-1] * exact.spacing) / Q(exact.spacing)
        self._scaled, longest = Scaled(exact, effort.cost), int(effort.cost // self._weight)
        self._radii: Sequence[int]
        """Those that a solution may have. Of sums of distances, only enough to bisect on."""
        if exact.most_needed == 1:
            self._radii = np.unique(levels[(levels > 0) & (levels <= longest)]).tolist()
        else:
            self._radii = list(range(0, longest, exact.spacing * (1 + longest // exact.spacing // _SUMS)))[1:]
        self._trees: dict[int, tuple[Cover | SumCover, Tree[Any]]] = {}

    def prove(self) -> tuple[float, list[AnyStep]]:
        effort = self._effort
        proven, cases = 0, 1
        while proven < self._wanted() and not effort.spent():
            wanted = radius = failed = self._wanted()
            while wanted == self._wanted() and not effort.spent():
                if self._needed(radius, cases if radius == wanted else 1 + cases // 8):
                    proven = radius
                else:
                    failed = radius
                low, high = bisect.bisect_right(self._radii, proven), bisect.bisect_left(self._radii, failed)
                if low >= high:
                    break
                radius = self._radii[(low + high - 1) // 2]
            if wanted == self._wanted():
                cases = max(32, 4 * cases)
            self._trees = {radius: each for radius, each in self._trees.items() if radius >= proven}
        return self._proof(proven) if proven else (0, [Leaf(ZERO)])

    def _wanted(self) -> int:
        """The least radius that is within the gap."""
        spacing = self._exact.spacing
        radius = -int(-self._effort.cutoff(self._gap) // (self._weight * spacing)) * spacing
        if radius > 0 and self._exact.most_needed == 1:
            return self._radii[bisect.bisect_left(self._radii, radius)]
        return max(0, radius)

    def _needed(self, radius: int, cases: int) -> bool:
        """Whether a tree of this many cases shows that no solution does with less than this radius."""
        effort, exact = self._effort, self._exact
        if radius not in self._trees:
            cutoff = int(radius * self._weight)
            cover: Any = (
                Cover(effort, radius, exact.outliers, cutoff)
                if exact.most_needed == 1
                else SumCover(effort, self._scaled, radius, cutoff)
            )
            nearer, _ = exact.root.split_by_cost(exact.outliers + 1, radius - 1)
            self._trees[radius] = cover, Tree(effort, cover, nearer, cover.start())
        cover, tree = self._trees[radius]
        while not tree.finished() and tree.cases < cases and radius <= self._wanted() and not effort.spent():
            effort.search_if_due()
            effort.control.report(f"bounding the radius: {tree.cases} cases")
            tree.grow()
        cover.rest()
        # An enumeration ends its case even if it finds a smaller radius, but then the answer has that radius.
        return tree.finished() and cover.cutoff() <= effort.cost

    def _proof(self, radius: int) -> tuple[float, list[AnyStep]]:
        split = CostSplit(self._exact.outliers + 1, radius - 1)
        value, farther = plain_bound(self._exact, self._exact.root.split_by_cost(split.count, split.threshold)[1])
        return value, [split, *self._trees[radius][1].proof()[1], *farther]


def plain_bound(exact: Exact, case: Case) -> tuple[float, list[AnyStep]]:
    """What a case costs by its counts alone, and the steps that end it with that."""
    if not case.at_least:
        return 0, [Leaf(ZERO)]
    nothing, scale = [0] * exact.clients, 1 / exact.phi.unit
    step, _ = exact.relax(case, Multipliers(scale, [case.at_least[-1][1] + 1], [nothing], nothing))
    value = exact.bound(step.revenue - step.rebate, scale)
    return value, [step, Leaf(exact.stated(value))]


def least_threshold(effort: Effort, count: int) -> tuple[Case, list[AnyStep]]:
    """A case in which `count` of the demand costs more than some threshold, and the steps that rule out the rest."""
    exact = effort.exact
    case, steps = exact.root, list[AnyStep]()
    low, high = 0, exact.threshold(exact.service_costs(effort.best)[0], count)
    radius = high
    for _probe in range(_PROBES):
        if low >= high or effort.spent():
            break
        nearer, farther = exact.root.split_by_cost(count, radius - 1)
        cover = Cover(effort, radius, count - 1, effort.cost, probing=True)
        multipliers = cover.propose(nearer, cover.start(), 0).multipliers
        if multipliers and (step := exact.relax(nearer, multipliers)[0]).revenue > step.rebate:
            low, case, steps = radius, farther, [CostSplit(count, radius - 1), step, Leaf(None)]
        else:
            high = radius - 1
        radius = (low + high + 1) // 2
    return case, steps
