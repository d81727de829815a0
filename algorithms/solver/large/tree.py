"""Branch and cut, lowest case first."""

import contextlib
import heapq
import itertools
import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from algorithms.control import Interrupted
from algorithms.distances.rulers import Floats, Indices
from algorithms.model.bound import Enumeration, FacilitySplit
from algorithms.solver.bounds.cases import Case
from algorithms.solver.large import parity
from algorithms.solver.large.effort import Effort
from algorithms.solver.large.neighbours import Neighbours
from algorithms.solver.large.proofs import Node, Stage
from algorithms.solver.large.relaxation import Point, Relaxation
from algorithms.solver.large.steps import Steps

_ROOT_PATIENCE, _CUT_PATIENCE, _CASE_PATIENCE = 30, 10, 8
"""See `Relaxation.climb`: at first, between rounds of cuts, and below the root."""
_ROOT_SPAN, _CASE_SPAN = 3, 1
_SPLIT_WORTH, _LEAST_TAIL, _MOST_TAIL = 40, 0.02, 0.35
"""Cutting ends when a span of rounds has closed less of the gap than a split might: this over the fractional sites."""


class Aim(Protocol):
    def cutoff(self) -> float:
        """The bound at which a case is done."""

    def target(self) -> float:
        """The value of a relaxation above which it gives that bound."""

    def inspire(self, relaxation: Relaxation) -> None:
        """Look for a better plan, if that is due."""

    def cost_of(self, sites: Indices) -> float:
        """The plan also competes."""


class Tree:
    def __init__(self, aim: Aim, steps: Steps, neighbours: Neighbours, start: Point, effort: Effort) -> None:
        self._aim, self._steps, self._neighbours, self._effort = aim, steps, neighbours, effort
        self.root, self.cases, self._order = Node(0), 0, itertools.count()
        self._waiting = [(0.0, next(self._order), 0, self.root, neighbours.case, start)]

    def finished(self) -> bool:
        while self._waiting and self._waiting[0][3].bound >= self._aim.cutoff():
            heapq.heappop(self._waiting)
        return not self._waiting

    def frontier(self) -> float:
        """The bound on the case that comes next."""
        return self._waiting[0][3].bound

    def grow(self) -> None:
        """Bound the next case, then end it or split it."""
        _, _, depth, node, case, start = heapq.heappop(self._waiting)
        self.cases += 1
        if self._enumerated(node, case):
            return
        relaxation = self._tightened(node, self._neighbours.within(case) if depth else self._neighbours, start, depth)
        if relaxation is None:
            return
        if not depth:
            self._neighbours = relaxation.neighbours
        site, point, decide = self._branch(relaxation), relaxation.point(), self._steps.constraint.decide
        node.ending = FacilitySplit(site)
        for half in decide(relaxation.case, opens=[site]), decide(relaxation.case, closes=[site]):
            node.halves.append(Node(node.bound))
            entry = relaxation.best.value, next(self._order), depth + 1, node.halves[-1], half, point
            heapq.heappush(self._waiting, entry)

    def _tightened(self, node: Node, neighbours: Neighbours, start: Point, depth: int) -> Relaxation | None:
        """Rounds of cuts, while they pay. None if the case has ended."""
        aim, effort, values = self._aim, self._effort, list[float]()
        while True:
            relaxation = Relaxation(neighbours, start, effort)
            with contextlib.suppress(Interrupted):
                self._climb(relaxation, depth, cold=not depth and not values)
            values.append(relaxation.best.value)
            gap, start = aim.target() - values[-1], relaxation.point()
            last = gap < 0 or effort.spent() or _stalled(values, gap, relaxation.openness, depth)
            if not last:
                cuts = parity.violated(neighbours, relaxation.openness, start.cuts, effort)
                start, last = replace(start, cuts=start.cuts + cuts), not len(cuts.sizes) and relaxation.settled
            deciding = (abs(relaxation.best.surplus[neighbours.case.free]) > gap).mean()
            if last or deciding > (0.4 if depth else 0.15):
                case = self._staged(node, relaxation)
                if node.bound >= aim.cutoff() or self._enumerated(node, case):
                    return None
                shrunk = len(case.free) < 0.7 * len(neighbours.case.free)
                neighbours = neighbours if case is neighbours.case else neighbours.within(case)
                if last and (effort.spent() or not shrunk):
                    relaxation.neighbours, relaxation.case = neighbours, case
                    return relaxation

    def _climb(self, relaxation: Relaxation, depth: int, *, cold: bool) -> None:
        aim = self._aim
        relaxation.climb(aim.target(), _ROOT_PATIENCE if cold else _CASE_PATIENCE if depth else _CUT_PATIENCE, cold)
        if not self._effort.control.expired():
            aim.inspire(relaxation)
        if cold:
            relaxation.climb(aim.target(), _ROOT_PATIENCE)

    def _staged(self, node: Node, relaxation: Relaxation) -> Case:
        """Note what the prices prove, and decide the sites whose other choice they rule out."""
        steps, case, cutoff = self._steps, relaxation.case, self._aim.cutoff()
        found = steps.evaluated(relaxation)
        stage = Stage(found.step, found.cuts, steps.terms.bound(found.surplus, found.step.scale))
        node.stages.append(stage)
        node.bound = max(node.bound, stage.bound)
        pairs, clients = relaxation.neighbours.pairs, len(steps.terms.instance.clients)
        self._effort.work += 500_000 + 100 * clients + 2 * pairs
        self._effort.reserve += 1e-3 + 1e-6 * (clients + len(found.cuts.clients)) + 3e-8 * pairs
        losses = abs(found.losses)
        decided = losses >= steps.least_surplus(cutoff, found.step.scale) - found.surplus
        if node.bound >= cutoff or not decided.any():
            return case
        stage.opens = tuple(case.free[decided & (found.losses > 0)].tolist())
        stage.closes = tuple(case.free[decided & (found.losses < 0)].tolist())
        stage.excluded = steps.terms.bound(found.surplus + int(losses[decided].min()), found.step.scale)
        return steps.constraint.decide(case, stage.opens, stage.closes)

    def _enumerated(self, node: Node, case: Case) -> bool:
        """End a case that leaves no choice."""
        constraint = self._steps.constraint
        if 0 < constraint.vacancies(case) < len(case.free) + constraint.sparing:
            return False
        plans = (np.array([*case.opened, *added], np.intp) for sets in constraint.completions(case) for added in sets)
        node.cheapest = min(map(self._aim.cost_of, plans), default=math.inf)
        node.ending = Enumeration(len(case.free), self._steps.terms.stated(node.cheapest))
        return True

    def _branch(self, relaxation: Relaxation) -> int:
        free = relaxation.case.free
        openness = relaxation.openness[free]
        score = openness**1.3 * (1 - openness) * relaxation.loads[free]
        return int(free[(score + 1e-9 * openness).argmax()])


def _stalled(values: list[float], gap: float, openness: Floats, depth: int) -> bool:
    span, fractional = _CASE_SPAN if depth else _ROOT_SPAN, int((abs(openness - 0.5) < 0.49).sum())
    tail = _MOST_TAIL if depth else min(_MOST_TAIL, max(_LEAST_TAIL, _SPLIT_WORTH / (1 + fractional)))
    return len(values) > span and values[-1] - values[-1 - span] < tail * gap
