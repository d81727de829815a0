"""Local search for all four problems. Floats propose; the best answer is chosen by its exact cost."""

from collections.abc import Iterable

import numpy as np

from algorithms import evaluation
from algorithms.control import Control
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q
from algorithms.search.descent import Descent
from algorithms.search.iterated import Walk
from algorithms.search.landscape import Landscape
from algorithms.search.rules import padded, rules_of
from algorithms.search.state import State


class Searcher:
    """The search on one instance. It keeps its tables and its best answer between calls."""

    def __init__(self, instance: Instance, seed: int, control: Control) -> None:
        self.instance, self.control = instance, control
        self._rules = rules_of(instance)
        self._landscape = Landscape(instance)
        self._descent = Descent(self._landscape, self._rules, np.random.default_rng([abs(seed), seed < 0]), control)
        self._walk = Walk(self._descent)
        self.best: tuple[int, ...] = ()
        self.cost: Q | None = None
        self._state: State | None = None

    def offer(self, opened: Iterable[int]) -> tuple[int, ...]:
        """Let a feasible set compete, by its exact cost, and return it padded."""
        facilities = padded(self._rules, opened)
        if facilities != self.best:
            cost = evaluation.cost(self.instance, facilities)
            if self.cost is None or cost < self.cost:
                self.best, self.cost = facilities, cost
        return facilities

    def improve(self, facilities: Iterable[int]) -> tuple[int, ...]:
        """Repair any set of facilities to a feasible one, and descend from it."""
        state = self._walk.settled(self._descent.repaired(facilities))
        self._state = self._walk.merged(self._state, state) if self._state else state
        self.offer(self._state.opened)
        return self.best

    def explore(self, rounds: int) -> tuple[int, ...]:
        """Search on from the best answer."""
        state = State.of(self._landscape, self.best)
        for _ in range(rounds):
            if self.control.expired():
                break
            state = self._walk.step(state)
        self._state = state
        self.offer(state.opened)
        return self.best

    def start(self) -> tuple[int, ...]:
        if self.instance.reference is not None:
            self.offer(self.instance.reference.open)
            self.improve(self.instance.reference.open)
        self.improve(())
        return self.explore(min(10, self._landscape.facilities // 8))


def improve(instance: Instance, opened: Iterable[int], control: Control | None = None) -> tuple[int, ...]:
    """Repair any set of facilities to a feasible one, and descend from it."""
    return Searcher(instance, 0, control or Control()).improve(opened)


def search(instance: Instance, seed: int, control: Control) -> tuple[int, ...]:
    """A good feasible set, with no bound."""
    return Searcher(instance, seed, control).start()
