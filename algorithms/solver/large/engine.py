"""What the engines share: the best plan so far, behind the calls that the driver makes of any search."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from algorithms.control import Control
from algorithms.distances.arrays import MOST_DISTANCES, row_blocks
from algorithms.distances.rulers import Indices
from algorithms.model.bound import Bound, Infeasible
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q
from algorithms.solver.bounds.cases import Case
from algorithms.solver.bounds.constraints import constraint_of
from algorithms.solver.large.effort import Effort
from algorithms.solver.large.plans import Plan, priced, usable_limit
from algorithms.solver.terms import Terms


class Engine(ABC):
    def __init__(self, instance: Instance, seed: int, control: Control) -> None:
        self.instance, self.control, self.deepened = instance, control, False
        self.limit, self.effort = usable_limit(instance), Effort(seed, control)
        self.terms = Terms(instance, self._spacing())
        everything = Case(np.arange(0), np.arange(self.terms.facilities))
        self.root = constraint_of(instance).decide(everything, opens=instance.study.existing)
        self.plan = priced(self.terms, self._completed(()))

    @property
    def best(self) -> tuple[int, ...]:
        return tuple(self.plan.sites.tolist())

    @property
    def cost(self) -> Q | None:
        return self.terms.stated(self.plan.cost)

    def offer(self, opened: Iterable[int]) -> tuple[int, ...]:
        """Let these sites, trimmed and padded to what the study allows, compete by their exact cost."""
        if (sites := tuple(opened)) != self.best:
            self.compete(sites)
        return self.best

    def improve(self, facilities: Iterable[int]) -> tuple[int, ...]:
        return self.offer(facilities)

    def compete(self, opened: Iterable[int]) -> Plan:
        plan = priced(self.terms, self._completed(opened))
        self.effort.work += 300_000 + 1000 * self.terms.clients
        if plan.cost < self.plan.cost:
            self.plan = plan
        return plan

    def cost_of(self, sites: Indices) -> float:
        return self.compete(sites.tolist()).cost

    def deepen(self) -> tuple[int, ...]:
        """The search goes on within `prove`, where the relaxation guides it."""
        self.deepened = True
        return self.best

    @abstractmethod
    def start(self) -> tuple[int, ...]:
        """A quick search."""

    @abstractmethod
    def prove(self, gap: Q | None) -> Bound | Infeasible:
        """A bound within the gap of the best plan, unless time runs out. Without a gap, a fixed amount of work."""

    def _completed(self, opened: Iterable[int]) -> list[int]:
        sites, k = dict.fromkeys([*self.instance.study.existing, *map(int, opened)]), self.instance.k
        if k is not None and len(sites) < k:
            sites |= dict.fromkeys(range(k))
        return list(sites)[:k]

    def _spacing(self) -> int:
        """The greatest common divisor of the usable distances, as far as the checker looks for it."""
        study, (clients, sites) = self.instance.study, self.instance.distances.shape
        spacing = int(study.fewest or study.radius is not None or clients * sites > MOST_DISTANCES)
        for block in row_blocks(clients, sites):
            if spacing == 1:
                break
            lengths = self.instance.distances.between(np.arange(clients)[block, None], np.arange(sites))
            spacing = math.gcd(spacing, int(np.gcd.reduce(lengths[lengths <= self.limit], initial=0)))
        return spacing
