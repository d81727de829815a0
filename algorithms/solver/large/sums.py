"""The least sum: of trips or of uncovered demand, and of any opening costs."""

import contextlib
import dataclasses
import math

import numpy as np

from algorithms.control import Control, Interrupted
from algorithms.distances.near import Finder
from algorithms.model.bound import Bound, Infeasible, Leaf
from algorithms.model.errors import OutOfTimeError
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.study import Study
from algorithms.solver.large.engine import Engine
from algorithms.solver.large.goal import goal_of
from algorithms.solver.large.neighbours import crowded, listed
from algorithms.solver.large.proofs import Proof, refutation, stranding
from algorithms.solver.large.relaxation import Point, Relaxation
from algorithms.solver.large.search import Search
from algorithms.solver.large.steps import Steps
from algorithms.solver.large.tree import Tree

_LISTED = 1.6
"""How many sites of a plan a client's first list should hold."""
_WORK, _WORK_PER_CLIENT, _WORK_PER_PAIR = 1e9, 1e5, 400
"""What is done if no gap is asked for."""


class Sums(Engine):
    def __init__(self, instance: Instance, seed: int, control: Control) -> None:
        super().__init__(instance, seed, control)
        self._goal, self._gap = goal_of(self.terms), ZERO
        self._search = Search(self, self._goal)

    def start(self) -> tuple[int, ...]:
        self.control.report("searching")
        if given := self.instance.reference.open if self.instance.reference else self.instance.plan:
            self.offer(given)
        with contextlib.suppress(Interrupted):
            self._search.start()
        return self.best

    def prove(self, gap: Q | None) -> Bound | Infeasible:
        if self.plan.cost == math.inf and (refuted := self._reach()):
            return refuted
        self._gap, effort, proof = gap or ZERO, self.effort, Proof(self.terms)
        try:
            tree = self._tree(limited=gap is None)
        except Interrupted:
            return Bound(ZERO, (Leaf(ZERO),))
        while not tree.finished() and not effort.spent():
            self.control.report(f"bounding: {tree.cases} cases, gap {1 - tree.frontier() / self.plan.cost:.3%}")
            tree.grow()
        if not tree.finished() and effort.work < effort.budget:
            # What is left of the time is for the checker.
            self.control.stop()
        value = proof.add(tree.root, min(tree.root.least_bound(), self.plan.cost))
        return Bound(int(value) * self.terms.unit, tuple(proof.steps), proof.cuts)

    def cutoff(self) -> float:
        return -int(int(self.plan.cost) * (self._gap - 1) // 1)

    def target(self) -> float:
        cutoff = self.cutoff()
        return min(cutoff - 0.9, cutoff * (1 - 1e-12))

    def inspire(self, relaxation: Relaxation) -> None:
        if relaxation.best.value <= self.target():
            self._search.follow(relaxation)

    def _tree(self, *, limited: bool) -> Tree:
        goal, effort = self._goal, self.effort
        self.control.check()
        share = _LISTED / max(1, len(self.plan.sites))
        if len(self.root.free) and crowded(goal, self.root, share):
            self._search.close_in()
        neighbours = listed(goal, self.root, share, effort)
        work = _WORK + _WORK_PER_CLIENT * len(goal.clients) + _WORK_PER_PAIR * neighbours.pairs
        effort.budget = effort.work + work if limited else math.inf
        return Tree(self, Steps(self.terms), neighbours, self._start(), effort)

    def _start(self) -> Point:
        """The best plan, with prices between each client's two nearest sites in it."""
        goal, sites = self._goal, self.plan.sites
        openness = np.zeros(self.terms.facilities)
        openness[sites] = 1
        if goal.flat:
            return Point(np.full(len(goal.clients), 0.5), openness)
        lengths = Finder(goal.distances, sites).nearest(2)[1][goal.clients]
        return Point(np.minimum(lengths, goal.limit).astype(float).mean(axis=1), openness)

    def _reach(self) -> Infeasible | None:
        """Find a plan that reaches everyone, or prove that there is none, however much work either takes."""
        instance, goal = self.instance, self._goal
        self.control.report("looking for a plan that reaches every client")
        nearest, lengths = (each[goal.clients, 0] for each in Finder(goal.distances, self.root.alive).nearest(1))
        if lengths.max() > self.limit:
            return stranding(self.terms, self.root, int(goal.clients[lengths.argmax()]))
        if instance.k is None:
            self.offer(nearest.tolist())
            return None
        study = Study(
            demands=tuple(ONE if instance.demand(client) else ZERO for client in range(len(instance.clients))),
            radius=int(self.limit) * instance.distances.unit,
            existing=instance.study.existing,
        )
        reach = _Reach(dataclasses.replace(instance, general=study, costs=None), self.effort.seed(), self.control)
        reach.offer(self.best)
        bound = reach.prove(ZERO)
        assert isinstance(bound, Bound), "every plan covers some demand or none"
        if bound.value:
            return refutation(bound, int(self.limit))
        self.offer(reach.best)
        if self.plan.cost == math.inf:
            raise OutOfTimeError("the run was stopped before it had found a solution, or proved that there is none")
        return None


class _Reach(Sums):
    """Asks only whether some client must stay uncovered."""

    def cutoff(self) -> float:
        return min(1, self.plan.cost)
