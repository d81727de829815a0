"""The best answer so far, and the work spent on its bound."""

from collections.abc import Callable, Sequence

import numpy as np

from algorithms.control import Control
from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.exact import Exact

_SUGGESTING = 0.15
"""The share of the work that may go into improving suggested answers."""


class Effort:
    """Work is counted, not timed, so that runs repeat. Its unit is about a microsecond."""

    def __init__(
        self,
        exact: Exact,
        incumbent: tuple[int, ...],
        improve: Callable[[Sequence[int]], tuple[int, ...]],
        budget: float,
        control: Control,
    ) -> None:
        self.exact, self.budget, self.control = exact, budget, control
        self.best, self.cost = incumbent, exact.cost(incumbent)
        self.work = 0.0
        self._improve, self._suggesting = improve, 0.0
        self._next_search = 3e5 + exact.distances.size

    def spent(self) -> bool:
        return self.work >= self.budget or self.control.expired()

    def improve(self, facilities: Sequence[int]) -> None:
        """Search from these facilities, or harder if there are none."""
        self.offer(self._improve(facilities))

    def search_if_due(self) -> None:
        """Search harder once the proof has taken about as long as that will, and then ever more rarely."""
        if self.work >= self._next_search and not self.control.expired():
            self._next_search = 4 * self.work
            self.improve(())

    def offer(self, feasible: tuple[int, ...]) -> None:
        if feasible != self.best and (cost := self.exact.cost(feasible)) <= self.cost:
            self.best, self.cost = feasible, cost

    def enumerate(self, case: Case) -> int | None:
        """The cost of a small case's cheapest completion, if it has any."""
        self.work += 200 + self.exact.constraint.candidates(case) * (1 + self.exact.clients / 50)
        cost, opened = self.exact.enumerate(case) or (None, ())
        if cost is not None and cost < self.cost:
            self.offer(opened)
            self.improve(opened)
        return cost

    def suggest(self, case: Case, openness: Floats, *, urgent: bool = False, expense: float = 1) -> None:
        """Round a fractional solution. Search from it if it is good as it is, or if there is work to spare."""
        exact = self.exact
        chosen, shares = exact.constraint.chooser(case)(openness)
        chosen = chosen[shares == 1]
        rounded = case.alive[chosen[np.argsort(-openness[chosen], kind="stable")]].tolist()
        if len(rounded) < exact.most_needed or self.control.expired():
            return
        if urgent or self._suggesting <= _SUGGESTING * self.work or exact.cost(rounded) < self.cost:
            self._suggesting += expense * (3000 + exact.distances.size / 50)
            self.improve(rounded)
