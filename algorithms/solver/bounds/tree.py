"""Branch and bound, best case first, and the proof that its tree amounts to."""

import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

import numpy as np
from msgspec.structs import replace

from algorithms.model.bound import MOST_CANDIDATES, AnyStep, CostSplit, Enumeration, FacilitySplit, Lagrangian, Leaf
from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.constraints import Independence
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.exact import Exact, Multipliers

Start = TypeVar("Start")

_ENUMERATED_ENTRIES = 1_000_000
"""Up to this many distances, trying every completion is no dearer than a relaxation or two."""
_INDEPENDENCE_TESTS = 128


@dataclass(frozen=True)
class Proposal(Generic[Start]):
    multipliers: Multipliers | None
    """None if they would prove nothing of use."""
    value: float
    """The lower it is, the sooner the halves of the case are taken up."""
    openness: Floats
    """y: the relaxation's fractional solution."""
    start: Start
    """From where to bound a part of the case."""
    split: CostSplit | FacilitySplit | None = None
    """By default, on the facility that is nearest to half open."""


class Relaxer(Protocol[Start]):
    def cutoff(self) -> float:
        """The bound at which a case is done."""

    def propose(self, case: Case, start: Start, depth: int) -> Proposal[Start]: ...


@dataclass
class _Stage:
    relaxation: Lagrangian
    bound: float
    excluded: float | None = None
    """The bound on the solutions that its decisions leave out, if it makes any."""


@dataclass
class _Node:
    bound: float
    stages: list[_Stage] = field(default_factory=list)
    ending: FacilitySplit | CostSplit | Enumeration | None = None
    halves: list["_Node"] = field(default_factory=list)
    cheapest: float = math.inf


class Tree(Generic[Start]):
    def __init__(self, effort: Effort, relaxer: Relaxer[Start], case: Case, start: Start) -> None:
        self._effort, self._exact, self._relaxer = effort, effort.exact, relaxer
        self._root = _Node(0)
        self._order = itertools.count()
        self._waiting = [(0.0, next(self._order), 0, self._root, case, start)]
        self.cases = 0

    def finished(self) -> bool:
        while self._waiting and self._waiting[0][3].bound >= self._relaxer.cutoff():
            heapq.heappop(self._waiting)
        return not self._waiting

    def frontier(self) -> float:
        """The bound on the case that comes next."""
        return self._waiting[0][3].bound

    def grow(self) -> None:
        """Bound the next case, then end it or split it."""
        _, _, depth, node, case, start = heapq.heappop(self._waiting)
        self.cases += 1
        while not is_small(self._exact, case):
            proposal = self._relaxer.propose(case, start, depth)
            narrowed = self._relaxed(node, case, proposal.multipliers) if proposal.multipliers else case
            start = proposal.start
            if node.bound >= self._relaxer.cutoff():
                return
            shrunk = len(narrowed.free) < 0.6 * len(case.free) or len(narrowed.opened) > 2 + len(case.opened)
            if is_small(self._exact, narrowed) or (shrunk and not self._effort.spent()):
                case = narrowed
                continue
            openness = proposal.openness[len(case.opened) :][case.free.searchsorted(narrowed.free)]
            for half in self._split(node, narrowed, proposal.split, openness):
                node.halves.append(_Node(node.bound))
                heapq.heappush(
                    self._waiting, (proposal.value, next(self._order), depth + 1, node.halves[-1], half, start)
                )
            return
        node.cheapest = self._effort.enumerate(case)
        node.ending = Enumeration(len(case.free), self._exact.stated(node.cheapest))

    def _relaxed(self, node: _Node, case: Case, multipliers: Multipliers) -> Case:
        """Note what the multipliers prove, and decide the facilities whose other choice they rule out."""
        exact, scale, cutoff = self._exact, multipliers.scale, self._relaxer.cutoff()
        relaxation, rebate = exact.relax(case, multipliers)
        self._effort.work += 500 + exact.clients * (len(multipliers.tops) or 1) * (1 + len(case.alive) / 300)
        value = relaxation.revenue - relaxation.rebate
        stage = _Stage(relaxation, exact.bound(value, scale))
        node.stages.append(stage)
        node.bound = max(node.bound, stage.bound)
        losses = abs(rebate.surplus)
        decided = losses > (exact.scaled(cutoff - 1, scale) if scale else 0) - value
        if node.bound >= cutoff or not decided.any():
            return case
        opens = tuple(case.free[decided & (rebate.surplus > 0)].tolist())
        closes = tuple(case.free[decided & (rebate.surplus < 0)].tolist())
        if not opens and len(closes) < 0.05 * len(case.free):
            # Too few to be worth the multipliers' place in the proof.
            return case
        stage.relaxation = replace(relaxation, opens=opens, closes=closes)
        stage.excluded = exact.bound(value + int(losses[decided].min()), scale)
        return exact.constraint.decide(case, opens, closes)

    def _split(
        self, node: _Node, case: Case, split: CostSplit | FacilitySplit | None, openness: Floats
    ) -> tuple[Case, Case]:
        if isinstance(split, CostSplit):
            node.ending = split
            return case.split_by_cost(split.count, split.threshold)
        facility = int(case.free[np.argmin(np.where(openness > 0, abs(openness - 0.5), 1))])
        facility = split.facility if split is not None and split.facility in case.free else facility
        node.ending = FacilitySplit(facility)
        decide = self._exact.constraint.decide
        return decide(case, opens=[facility]), decide(case, closes=[facility])

    def proof(self) -> tuple[float, list[AnyStep]]:
        """The bound, infinite if there is no solution, and its proof, cut back to the steps that this bound needs."""
        needed = min(self._bounds())
        steps: list[AnyStep] = []
        bounds: list[float] = []
        waiting = [self._root]
        if needed <= 0:
            return 0, [Leaf(0 * self._exact.unit)]
        while waiting:
            node = waiting.pop()
            for stage in node.stages:
                if stage.bound >= needed:
                    steps += [replace(stage.relaxation, opens=(), closes=()), Leaf(self._exact.stated(stage.bound))]
                    bounds.append(stage.bound)
                    break
                if stage.excluded is not None:
                    steps.append(stage.relaxation)
                    bounds.append(stage.excluded)
            else:
                assert node.ending is not None, "a case without an ending has reached the bound on its way"
                steps.append(node.ending)
                bounds.append(node.cheapest)
                waiting += node.halves[::-1]
        return min(bounds), steps

    def _bounds(self) -> list[float]:
        bounds, nodes = [], [self._root]
        for node in nodes:
            nodes += node.halves
            bounds += [stage.excluded for stage in node.stages if stage.excluded is not None]
            bounds.append(node.bound if node.ending is None else node.cheapest)
        return bounds


def is_small(exact: Exact, case: Case) -> bool:
    """Whether to try every completion."""
    constraint = exact.constraint
    candidates = constraint.candidates(case)
    # Tests of independence are slow, but still the better way where floats may not tell the costs apart.
    slow = isinstance(constraint, Independence) and exact.dearest < 2**50 * exact.spacing
    if candidates > (_INDEPENDENCE_TESTS if slow else MOST_CANDIDATES):
        return False
    size = constraint.vacancies(case) + exact.most_needed
    entries = 0 if exact.instance.as_large else _ENUMERATED_ENTRIES
    return candidates <= 1 or candidates * exact.clients * (size + 6) <= entries
