"""The best answer so far, and the work spent on its bound."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from algorithms.control import Control
from algorithms.model.numbers import Q
from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.exact import Exact
from algorithms.solver.search.rules import rules_of

_SUGGESTING = 0.15
"""The share of the work that may go into improving suggested answers."""


class Effort:
    """Work is counted, not timed, so that runs repeat. Its unit is about a microsecond."""

    def __init__(
        self,
        exact: Exact,
        incumbent: tuple[int, ...],
        improve: Callable[[Sequence[int]], tuple[int, ...]],
        control: Control,
    ) -> None:
        self.exact, self.control, self._rules = exact, control, rules_of(exact.instance)
        self.best, self.cost, self.found = incumbent, 0, False
        """Until a solution is found, `best` and `cost` mean nothing."""
        self.work, self.budget = 0.0, math.inf
        self._improve, self._suggesting = improve, 0.0
        self._next_search = 3e5 + exact.levels.size
        self.offer(incumbent)

    def cutoff(self, gap: Q) -> int:
        """The least bound that is within this gap of the best answer."""
        return -int(self.cost * (gap - 1) // 1)

    def spent(self) -> bool:
        return self.work >= self.budget or self.control.expired()

    def improve(self, facilities: Sequence[int]) -> None:
        """Search from these facilities, or harder if there are none."""
        self.offer(self._improve(facilities))

    def search_if_due(self) -> None:
        """Search harder once the proof has taken about as long as that will, and without a budget ever more rarely."""
        if self.work >= self._next_search and not self.control.expired():
            self._next_search = 4 * self.work if self.budget == math.inf else math.inf
            self.improve(())

    def offer(self, opened: tuple[int, ...]) -> None:
        if (self.found and opened == self.best) or not self._rules.feasible(opened):
            return
        if self._beaten_by((cost := self.exact.cost(opened)) - 1):
            self.best, self.cost, self.found = opened, int(cost), True

    def _beaten_by(self, cost: float) -> bool:
        return cost < (self.cost if self.found else math.inf)

    def enumerate(self, case: Case) -> float:
        """The cost of a small case's cheapest completion."""
        self.work += 200 + self.exact.constraint.candidates(case) * (1 + self.exact.clients / 50)
        cost, opened = self.exact.enumerate(case)
        if self._beaten_by(cost):
            self.offer(opened)
            if opened:
                self.improve(opened)
        return cost

    def suggest(self, case: Case, openness: Floats, *, urgent: bool = False, expense: float = 1) -> None:
        """Round a fractional solution. Search from it if it is good as it is, or if there is work to spare."""
        exact = self.exact
        chosen, shares = exact.constraint.chooser(case)(openness - 0.4 * (exact.constraint.sparing and self.found))
        chosen = chosen[shares == 1]
        rounded = case.alive[chosen[np.argsort(-openness[chosen], kind="stable")]].tolist()
        if not rounded or self.control.expired():
            return
        if urgent or self._suggesting <= _SUGGESTING * self.work or self._beaten_by(exact.cost(rounded)):
            self._suggesting += expense * (3000 + exact.levels.size / 50)
            self.improve(rounded)
