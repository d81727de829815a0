"""Radii that every solution needs: the bound for the center objective, and a first threshold for others."""

import numpy as np

from algorithms.model.bound import AnyStep, CostSplit, Leaf
from algorithms.model.numbers import ZERO, Q
from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.covering import Cover
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.exact import Exact, Multipliers
from algorithms.solver.bounds.tree import Tree

_PROBES = 7


class Radii:
    """Bisects on the distances, again and again, with ever larger trees. The radius wanted is tried first."""

    def __init__(self, effort: Effort, gap: Q) -> None:
        self._effort, self._exact, self._gap = effort, effort.exact, gap
        self._weight, distances = (
            self._exact.phi.values[-1] * self._exact.phi.unit * self._exact.level_cost,
            self._exact.levels,
        )
        self._radii = np.unique(distances[(distances > 0) & (distances <= int(effort.cost // self._weight))])
        self._trees: dict[int, tuple[Cover, Tree[Floats]]] = {}

    def prove(self) -> tuple[float, list[AnyStep]]:
        effort = self._effort
        proven, cases = -1, 1
        while proven < self._wanted() and not effort.spent():
            wanted = probe = high = self._wanted()
            while proven < high and wanted == self._wanted() and not effort.spent():
                if self._needed(probe, cases if probe == wanted else 1 + cases // 8):
                    proven = probe
                else:
                    high = probe - 1
                probe = (proven + high + 1) // 2
            if wanted == self._wanted():
                cases = max(32, 4 * cases)
            self._trees = {index: each for index, each in self._trees.items() if index >= proven}
        return self._proof(proven) if proven >= 0 else (0, [Leaf(ZERO)])

    def _wanted(self) -> int:
        """The position of the least radius that is within the gap; -1 if 0 is."""
        radius = -int(-self._effort.cost * (1 - self._gap) // self._weight)
        return int(self._radii.searchsorted(radius)) if radius > 0 else -1

    def _needed(self, index: int, cases: int) -> bool:
        """Whether a tree of this many cases shows that no solution does with less than this radius."""
        effort, radius = self._effort, int(self._radii[index])
        if index not in self._trees:
            cover = Cover(effort, radius, self._exact.outliers, int(radius * self._weight))
            nearer, _ = self._exact.root.split_by_cost(self._exact.outliers + 1, radius - 1)
            self._trees[index] = cover, Tree(effort, cover, nearer, cover.start())
        cover, tree = self._trees[index]
        while not tree.finished() and tree.cases < cases and index <= self._wanted() and not effort.spent():
            effort.search_if_due()
            effort.control.report(f"bounding the radius: {tree.cases} cases")
            tree.grow()
        cover.rest()
        # An enumeration ends its case even if it finds a smaller radius, but then the answer has that radius.
        return tree.finished() and cover.cutoff() <= effort.cost

    def _proof(self, index: int) -> tuple[float, list[AnyStep]]:
        split = CostSplit(self._exact.outliers + 1, int(self._radii[index]) - 1)
        value, farther = plain_bound(self._exact, self._exact.root.split_by_cost(split.count, split.threshold)[1])
        return value, [split, *self._trees[index][1].proof()[1], *farther]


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
        step, _ = exact.relax(nearer, multipliers)
        if step.revenue > step.rebate:
            low, case, steps = radius, farther, [CostSplit(count, radius - 1), step, Leaf(None)]
        else:
            high = radius - 1
        radius = (low + high + 1) // 2
    return case, steps
