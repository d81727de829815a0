"""Local search for any study. Floats propose; the best answer is chosen by its exact cost."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from algorithms import evaluation
from algorithms.control import Control
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.solver.search.cover import Covering, Single, WithBackups
from algorithms.solver.search.descent import Descent
from algorithms.solver.search.iterated import Walk
from algorithms.solver.search.landscape import Landscape
from algorithms.solver.search.rules import padded, rules_of
from algorithms.solver.search.state import State
from algorithms.solver.terms import Terms

_EXACT_ENTRIES = 200_000
"""The most distances that one pass of exact swaps may read."""
_WALKS = 5
_ROUNDS_PER_WALK = 60


class Searcher:
    """The search on one instance. It keeps its tables and its best answer between calls, each of which returns that."""

    def __init__(self, instance: Instance, seed: int, control: Control) -> None:
        self.instance, self.control = instance, control
        self.best: tuple[int, ...] = ()
        self.cost: Q | None = None
        """None until `best` is feasible."""
        self.deepened = False
        self._rules = rules_of(instance)
        self._random = np.random.default_rng([abs(seed), int(seed < 0)])
        self._suggested: set[frozenset[int]] = set()
        self._state: State | None = None
        self._entries = len(instance.clients) * len(instance.facilities)
        self._settled = not self._rules.feasible(padded(self._rules, ())) or self._rules.size in (
            len(self._rules.existing),
            None if self._rules.sparing else len(instance.facilities),
        )
        """Whether the rules leave nothing to choose."""

    @cached_property
    def _is_center(self) -> bool:
        return Terms(self.instance).is_center

    @cached_property
    def _descent(self) -> Descent:
        return Descent(Landscape(self.instance), self._rules, self._random, self.control)

    @cached_property
    def _walk(self) -> Walk:
        return Walk(self._descent)

    @cached_property
    def _covering(self) -> Covering:
        kind = Single if self._descent.landscape.layers == 1 else WithBackups
        return kind(self._descent.landscape, self._rules, self._random, self.control)

    def start(self) -> tuple[int, ...]:
        """A quick search, to give the bound something to aim at."""
        self.control.report("searching")
        if given := self.instance.reference.open if self.instance.reference else self.instance.plan:
            self.offer(given)
            self.improve(given)
        if self._finished():
            return self.best
        self._keep(self._fresh())
        sites = len(self.instance.facilities)
        if self._rules.sparing:
            self.offer(())
        self._reach(moves=min(sites * sites // 8, 300))
        if self._is_center:
            self._cover(patience=min(sites * sites // 8, 300))
        elif not self._descent.landscape.additive:
            # For a plain sum, the bound's suggestions lead to the optimum sooner than these rounds would.
            self._keep(self._wandered(self._current(), min(sites // 8, 8), 20_000_000 + 20 * self._entries))
        return self._polished()

    def deepen(self) -> tuple[int, ...]:
        """A longer search, for when a gap remains. Each call tries new starts."""
        self.deepened = True
        if not self.best:
            self.start()
        if self._finished():
            return self.best
        self.control.report("searching further")
        sites = len(self.instance.facilities)
        patience = min(sites * sites // 2, 3000 + 4 * sites)
        self._reach(patience)
        if self._is_center:
            self._cover(patience)
            return self._polished()
        rounds = min(sites * sites // 64, _ROUNDS_PER_WALK)
        work = (400_000_000 + 120 * self._entries) // _WALKS
        # With many facilities on a large instance, a new start would not catch up within the work allowed.
        restarts = len(self.best) <= 24 or work > 50 * self._entries
        for walk in range(min(_WALKS, 1 + sites // 8)):
            if self._finished():
                break
            # The first and last walks refine the best; those between bring in parts of unrelated solutions.
            origin = self._fresh() if restarts and 0 < walk < _WALKS - 1 else self._current()
            self._keep(self._wandered(origin, rounds, work))
        return self._polished()

    def improve(self, facilities: Iterable[int]) -> tuple[int, ...]:
        """Repair any facilities to a feasible set, descend from it and recombine. Given none, search deeper."""
        suggestion = list(dict.fromkeys(map(int, facilities)))
        if not suggestion:
            return self.deepen()
        if frozenset(suggestion) not in self._suggested:
            self._suggested.add(frozenset(suggestion))
            if self._rules.feasible(suggestion):
                self.offer(suggestion)
            if not self._finished():
                self._keep(self._walk.settled(self._descent.repaired(suggestion)))
        return self.best

    def offer(self, opened: Iterable[int]) -> tuple[int, ...]:
        """Let these facilities, trimmed and padded to suit the rules, compete by their exact cost."""
        facilities = padded(self._rules, opened)
        if facilities != self.best or self.cost is None:
            cost = evaluation.cost_if_feasible(self.instance, facilities) if self._rules.feasible(facilities) else None
            if self.cost is None or (cost is not None and cost < self.cost):
                self.best, self.cost = facilities, cost
                if self._state is not None and set(self._state.opened) != set(facilities):
                    self._state = None
        return self.best

    def _finished(self) -> bool:
        """Whether to stop searching. If so, `best` is within the limit on the facilities, if any set is."""
        if self.control.expired() or self._settled:
            self.offer(self.best)
            return True
        return self.cost == ZERO

    def _current(self) -> State:
        if self._state is None:
            self._state = State.of(self._descent.landscape, self.best) if self.best else self._fresh()
        return self._state

    def _keep(self, state: State) -> None:
        if self.best:
            before = self._current()
            state = self._walk.merged(before, state)
            if state is before or (state.value == before.value and self._descent.landscape.faithful):
                self._state = state
                return
        self.offer(state.opened)
        self._state = state

    def _fresh(self) -> State:
        return self._walk.settled(self._descent.repaired(()))

    def _wandered(self, state: State, rounds: int, work: int) -> State:
        limit = self._descent.work + work
        for _ in range(rounds):
            if self._descent.work > limit or self.control.expired():
                break
            state = self._walk.step(state)
        return state

    def _cover(self, patience: int) -> None:
        self.offer(self._covering.tightened(self.best, patience, 10 * patience))

    def _reach(self, moves: int) -> None:
        """Look for a feasible plan if none is known. For the fewest sites, then close one after another."""
        if self.cost is None and self.best:
            full = self._rules.admitted([*self.best, *range(self._rules.facilities)])
            self.offer(self._covering.reaching(full, moves) or self.best)
        while self.instance.study.fewest and self.cost and len(self.best) > max(1, len(self._rules.existing)):
            before, fewer = self.cost, self._descent.without_one(State.of(self._descent.landscape, self.best))
            self.offer(self._covering.reaching(fewer.opened, moves) or self.best)
            if self.cost == before:
                break

    def _polished(self) -> tuple[int, ...]:
        """Where floats cannot tell the distances apart and the instance is small, end with exact swaps."""
        if self._descent.landscape.faithful or self._entries * len(self.best) ** 2 > _EXACT_ENTRIES:
            return self.best
        before = None
        while before != self.best and not self.control.expired():
            before = self.best
            for new in sorted(set(range(len(self.instance.facilities))) - set(before)):
                for old in before:
                    swapped = [new, *(facility for facility in before if facility != old)]
                    if self._rules.feasible(swapped):
                        self.offer(swapped)
        return self.best


def improve(instance: Instance, opened: Iterable[int], control: Control | None = None) -> tuple[int, ...]:
    """Repair any facilities to a feasible set, and descend from it. For many calls, keep a `Searcher`."""
    return Searcher(instance, 0, control or Control()).improve(opened)


def search(instance: Instance, seed: int, control: Control) -> tuple[int, ...]:
    """A good feasible set, found quickly, with no bound."""
    return Searcher(instance, seed, control).start()
