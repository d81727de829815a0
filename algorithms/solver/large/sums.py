"""The least sum: of trips or of uncovered demand, and of any opening costs."""

import contextlib
import math

import numpy as np

from algorithms.control import Control, Interrupted
from algorithms.distances.coordinates import Measured
from algorithms.distances.near import Finder
from algorithms.distances.rulers import Indices
from algorithms.model.bound import Bound, Infeasible
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.solver.bounds.cases import Case
from algorithms.solver.large.annealing import annealed
from algorithms.solver.large.crossing import crossed
from algorithms.solver.large.engine import Engine
from algorithms.solver.large.goal import Goal
from algorithms.solver.large.neighbours import Neighbours
from algorithms.solver.large.proofs import Proof
from algorithms.solver.large.relaxation import Point, Relaxation
from algorithms.solver.large.steps import Steps
from algorithms.solver.large.tree import Tree

_SHARE, _FLAT_SHARE = 0.3, 0.85
"""Of all work, for the search. Coverage has weak relaxations, so there a better plan is the likelier gain."""
_CANDIDATES = 1.5
"""The sites that a search may use, for each that the relaxation uses."""
_HOT, _COLD = 0.03, 0.0005
"""As shares of what a site must gain to break even."""
_GROWTH = 1.5


class Sums(Engine):
    def __init__(self, instance: Instance, seed: int, control: Control) -> None:
        super().__init__(instance, seed, control)
        self._gap, self._searched, self._sweeps, self._repeats = ZERO, 0.0, 100.0, 0
        self.goal = self._goal()

    def _goal(self) -> Goal:
        terms, distances = self.terms, self.instance.distances
        weights = terms.demands.astype(float) * float(terms.phi.slopes[0] * terms.phi.unit * terms.level_cost)
        opening = np.zeros(terms.facilities) if terms.opening is None else terms.opening.astype(float)
        longest = min(
            self.limit, distances.ruler.largest if isinstance(distances, Measured) else int(distances.values.max())
        )
        dearest = (weights.sum() * (longest + 1) + opening.sum()) * 2
        return Goal(
            distances=distances,
            clients=terms.counted,
            weights=weights,
            opening=opening,
            k=self.instance.k,
            limit=self.limit,
            flat=terms.flat,
            penalties=np.ones(terms.clients) if terms.flat else np.ceil(dearest / weights),
        )

    def start(self) -> tuple[int, ...]:
        self.control.report("searching")
        if given := self.instance.reference.open if self.instance.reference else self.instance.plan:
            self.offer(given)
        vacancies, free = self.goal.vacancies(self.root), self.effort.random.permutation(self.root.free)
        count = vacancies if vacancies >= 0 else math.isqrt(len(free))
        free = free[: 4 * vacancies + 100] if vacancies >= 0 else free
        with contextlib.suppress(Interrupted):
            self._search(self._listed(Case(self.root.opened, np.sort(free)), 4, count), free, count, (0, 0), 0)
        return self.best

    def prove(self, gap: Q | None) -> Bound | Infeasible:
        self.control.report("bounding")
        self._gap, effort, proof = gap or ZERO, self.effort, Proof(self.terms)
        neighbours = self._listed(self.root, 1.6, len(self.plan.sites))
        effort.budget = effort.work + 4e9 + 1000 * neighbours.pairs if gap is None else math.inf
        tree = Tree(self, Steps(self.terms), neighbours, self._start(), effort)
        while not tree.finished() and not effort.spent():
            tree.grow()
        value = proof.add(tree.root, min(tree.root.least_bound(), self.plan.cost))
        return Bound(int(value) * self.terms.unit, tuple(proof.steps), proof.cuts)

    def cutoff(self) -> float:
        return self.plan.cost if self.plan.cost == math.inf else -int(int(self.plan.cost) * (self._gap - 1) // 1)

    def target(self) -> float:
        cutoff = self.cutoff()
        return min(cutoff - 0.9, cutoff * (1 - 1e-12))

    def inspire(self, relaxation: Relaxation, depth: int) -> None:
        effort, case, openness, best = self.effort, relaxation.case, relaxation.openness, relaxation.best
        whole = (abs(openness - 0.5) > 0.4).all()
        share = (_FLAT_SHARE if self.goal.flat else _SHARE) / (1 + self._repeats)
        if best.value > self.target() or (self._searched > share * effort.work and not whole):
            return
        before, vacancies, cost = effort.work, self.goal.vacancies(case), self.plan.cost
        count = vacancies if vacancies >= 0 else round(openness.sum())
        ranked = case.free[np.lexsort((-best.surplus[case.free], -openness[case.free]))]
        ranked = ranked[: int(_CANDIDATES * max(count, (openness > 0).sum())) + 20]
        neighbours = relaxation.neighbours.within(Case(case.opened, np.sort(ranked)))
        scale = max(relaxation.threshold + self.goal.opening[ranked].mean(), 1e-9)
        work = 0 if whole else self._sweeps * (neighbours.pairs + 20 * len(ranked))
        found = self._search(neighbours, ranked, count, (_HOT * scale, _COLD * scale), work)
        if not whole:
            self._repeats = self._repeats + 1 if found == cost else 0 if self.plan.cost < cost else self._repeats
            self._sweeps *= 1 if found <= cost and not self.goal.flat else _GROWTH
        self._searched += effort.work - before

    def _listed(self, case: Case, served: float, count: int) -> Neighbours:
        """Lists that hold about so many sites of a plan of this size."""
        neighbours = Neighbours(self.goal, case, self.control)
        if self.goal.flat:
            neighbours.complete()
        else:
            neighbours.widen(~neighbours.final, int(served * len(case.alive) / max(1, count)) + 8)
        return neighbours

    def _search(
        self, neighbours: Neighbours, ranked: Indices, count: int, heat: tuple[float, float], work: float
    ) -> float:
        former = self.plan
        for _ in range(4):
            sites = annealed(neighbours, ranked, count, heat if work else (0, 0), work, self.effort)
            plan = self.compete(sites.tolist())
            # The search takes a client that has no listed site to be served at its cap.
            if self.goal.flat or not neighbours.widen(plan.lengths > neighbours.caps):
                break
            chosen = np.isin(ranked, sites)
            ranked, count, work = np.append(ranked[chosen], ranked[~chosen]), int(chosen.sum()), 0
        other = plan if self.plan is former else former
        if max(other.cost, self.plan.cost) < math.inf and (child := crossed(self.goal, self.plan, other)) is not None:
            self.compete(child.tolist())
        return plan.cost

    def _start(self) -> Point:
        """Prices between each client's two nearest sites in the best plan, which is half open."""
        goal, sites = self.goal, self.plan.sites
        openness = np.zeros(self.terms.facilities)
        openness[sites] = 1
        if goal.flat:
            return Point(np.full(len(goal.clients), 0.5), openness)
        lengths = Finder(goal.distances, sites).nearest(2)[1][goal.clients]
        return Point(np.minimum(lengths, self.limit).astype(float).mean(axis=1), openness)
