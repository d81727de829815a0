"""The search for a least sum: first on a sample of the sites, then on those that a relaxation favours."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from algorithms.distances.near import Finder
from algorithms.distances.rulers import Floats, Indices
from algorithms.solver.bounds.cases import Case
from algorithms.solver.large.annealing import Annealing
from algorithms.solver.large.crossing import crossed
from algorithms.solver.large.diving import dived
from algorithms.solver.large.engine import Engine
from algorithms.solver.large.goal import Goal
from algorithms.solver.large.neighbours import Neighbours, listed
from algorithms.solver.large.relaxation import Relaxation

_SHARE, _FLAT_SHARE = 0.35, 0.85
"""Of all work. Coverage has weak relaxations, so there a better plan is the likelier gain."""
_BREADTHS, _FLAT_BREADTHS = (1.5,), (1.5, 3, 6)
"""The sites that a search may use, for each that the relaxation uses. Searches take these in turn."""
_HEATS, _FLAT_HEATS = (0.025, 0.001), (0.05, 0.002)
"""At the start and the end, as shares of what an open site is worth."""
_FINISHING_HEATS = 0.004, 0.0005
_INSISTENCES = (0.3, 0.95), (0.6, 0.9), (0.3, 0.85), (0.1, 0.95)
"""What an uncovered client's weight rises by in a sweep, and the share of the excess that is kept."""
_LONGEST_WALK = 400
_FIRST_SWEEPS, _GROWTH = 100.0, 1.5
_SAMPLED = 4
"""Sites in a sample, for each that opens."""
_MOST_WIDENINGS = 4


@dataclass
class _Method:
    run: Callable[[Relaxation], float]
    work: float = 0
    gains: int = 0


class Search:
    def __init__(self, engine: Engine, goal: Goal) -> None:
        self._engine, self._goal, self._effort = engine, goal, engine.effort
        self._methods = [_Method(self._anneal), _Method(self._insist if goal.flat else self._dive)]
        self._sweeps, self._searches, self._repeats = _FIRST_SWEEPS, 0, 0

    def start(self) -> None:
        root = self._engine.root
        vacancies, free = self._goal.vacancies(root), self._effort.random.permutation(root.free)
        count = vacancies if vacancies >= 0 else math.isqrt(len(free))
        self._engine.offer(free[:count].tolist())
        self._descend(free[: 100 + count * (_SAMPLED if vacancies >= 0 else 2 * _SAMPLED)], count)

    def close_in(self) -> None:
        """Try samples of sites ever nearer to the open ones. It needs no long lists, however few sites open."""
        engine, goal = self._engine, self._goal
        finder = Finder(goal.distances, engine.root.free)
        for nearness in np.geomspace(1, 0.002, 10):
            plan, own = engine.plan, np.setdiff1d(engine.plan.sites, engine.root.opened)
            order = np.lexsort((plan.lengths, plan.nearest))
            _, firsts, sizes = np.unique(plan.nearest[order], return_index=True, return_counts=True)
            draws = self._effort.random.random((_SAMPLED + 50 // len(sizes), len(sizes)))
            clients = goal.clients[order[(firsts + sizes * nearness * draws).astype(np.intp).ravel()]]
            sample = np.concatenate([sites[:, 0] for _, sites, _ in finder.batches(clients, 1)])
            self._descend(np.append(own, np.setdiff1d(sample, own)), len(own))

    def follow(self, relaxation: Relaxation) -> None:
        """Round a relaxation that is nearly whole. Search from any other if there is work to spare."""
        effort, engine = self._effort, self._engine
        if (abs(relaxation.openness - 0.5) > 0.4).all():
            self._improve(*self._favoured(relaxation, 1))
            return
        share = (_FLAT_SHARE if self._goal.flat else _SHARE) / (1 + self._repeats)
        if sum(method.work for method in self._methods) <= share * effort.work:
            method = min(self._methods, key=lambda each: each.work / (1 + each.gains))
            work, cost = effort.work, engine.plan.cost
            found = method.run(relaxation)
            method.work, method.gains = method.work + effort.work - work, method.gains + (engine.plan.cost < cost)
            # A plan that is found again and again is likely the best.
            self._repeats = 0 if engine.plan.cost < cost else self._repeats + (found == cost)

    def _anneal(self, relaxation: Relaxation) -> float:
        breadths, cost = _FLAT_BREADTHS if self._goal.flat else _BREADTHS, self._engine.plan.cost
        favoured = self._favoured(relaxation, breadths[self._searches % len(breadths)])
        found = self._improve(*favoured, self._sweeps, _FLAT_HEATS if self._goal.flat else _HEATS)
        self._searches += 1
        if self._searches % len(breadths) == 0 and (found > cost or self._goal.flat):
            self._sweeps *= _GROWTH ** len(breadths)
        return found

    def _insist(self, relaxation: Relaxation) -> float:
        """From the best plan. It pays where nearly everyone can be covered, and the relaxation says little."""
        neighbours, ranked, count = self._favoured(relaxation, _FLAT_BREADTHS[-1])
        ranked, kept = _led_by(self._engine.plan.sites, ranked)
        annealing = Annealing(neighbours, ranked, kept if self._goal.k is None else count, self._effort)
        rise, memory = self._effort.random.choice(_INSISTENCES)
        sweeps = min(int(self._sweeps), _LONGEST_WALK)
        sites = annealing.insist(_FINISHING_HEATS[1] * annealing.worth, rise, memory, sweeps)
        return self._improve(neighbours, *_led_by(sites, ranked), sweeps / 10, _FINISHING_HEATS)

    def _dive(self, relaxation: Relaxation) -> float:
        neighbours, ranked, _ = self._favoured(relaxation, _BREADTHS[0])
        point = relaxation.point()
        point.openness[np.setdiff1d(relaxation.case.free, ranked)] = 0
        openness = dived(neighbours, point, self._effort)[ranked]
        count = self._count(relaxation.case, openness)
        return self._improve(neighbours, ranked[np.argsort(-openness, kind="stable")], count)

    def _count(self, case: Case, openness: Floats) -> int:
        return round(openness.sum()) if self._goal.k is None else self._goal.vacancies(case)

    def _favoured(self, relaxation: Relaxation, breadth: float) -> tuple[Neighbours, Indices, int]:
        """The lists of the most promising free sites, those sites from the best on, and how many should open."""
        case, openness = relaxation.case, relaxation.openness
        count = self._count(case, openness)
        ranked = case.free[np.lexsort((-relaxation.best.surplus[case.free], -openness[case.free]))]
        ranked = ranked[: int(breadth * max(count, int((openness > 0).sum()))) + 20]
        self._effort.work += 2 * relaxation.neighbours.pairs
        return relaxation.neighbours.within(Case(case.opened, np.sort(ranked))), ranked, count

    def _descend(self, ranked: Indices, count: int) -> None:
        self._effort.control.check()
        case = Case(self._engine.root.opened, np.sort(ranked))
        self._improve(listed(self._goal, case, _SAMPLED / (count + len(case.opened) or 1), self._effort), ranked, count)

    def _improve(
        self,
        neighbours: Neighbours,
        ranked: Indices,
        count: int,
        sweeps: float = 0,
        heats: tuple[float, float] = _HEATS,
    ) -> float:
        """Search from the first `count` of these sites, and cross the result with the best plan. Returns its cost."""
        engine, goal, former = self._engine, self._goal, self._engine.plan
        for _ in range(_MOST_WIDENINGS):
            annealing = Annealing(neighbours, ranked, count, self._effort)
            annealing.quench()
            if sweeps and (worth := annealing.worth) > 0:
                hot, cold = heats
                annealing.cool(hot * worth, cold * worth, sweeps * (neighbours.pairs + 20 * len(ranked)))
                annealing.quench()
            plan = engine.compete(annealing.opened.tolist())
            # The search takes a client that has no listed site to be served at its cap.
            if goal.flat or not neighbours.widen(plan.lengths > neighbours.caps):
                break
            (ranked, count), sweeps = _led_by(annealing.opened, ranked), 0
        other = plan if engine.plan is former else former
        if other.cost < math.inf and (child := crossed(goal, engine.plan, other)) is not None:
            engine.compete(child.tolist())
        return plan.cost


def _led_by(sites: Indices, ranked: Indices) -> tuple[Indices, int]:
    """The ranking with these sites moved to the front, and how many they are."""
    chosen = np.isin(ranked, sites)
    return np.append(ranked[chosen], ranked[~chosen]), int(chosen.sum())
