"""Iterated descent: disturb a solution in several places, descend, and keep the parts that got better."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from algorithms.solver.search.descent import Descent
from algorithms.solver.search.state import State

_PAIRED_PARTS = 12


class Walk:
    def __init__(self, descent: Descent) -> None:
        self.descent = descent
        self._price: float | None = None

    def settled(self, state: State) -> State:
        """A local optimum at least as good as this feasible state."""
        state = self.descent.descend(state)
        if self.descent.budget:
            state = min(state, self.descent.descend(self._rebalanced(state, [])), key=_value)
        return state

    def step(self, state: State) -> State:
        """One disturbance and descent. The result is never worse."""
        descent = self.descent
        kicked = self._kicked(state)
        closed = sorted(set(state.opened) - set(kicked.opened))
        if descent.budget and descent.random.random() < 0.7:
            kicked = self._rebalanced(kicked, closed)
        elif descent.random.random() < 0.5:
            kicked = descent.descend(kicked, barred=closed)
        return self.merged(state, descent.descend(kicked))

    def _rebalanced(self, state: State, barred: list[int]) -> State:
        """Trade one dear facility for several cheap ones, or the reverse, by pricing the budget for a while."""
        descent, budget = self.descent, self.descent.budget
        assert budget is not None
        # In the plane the cost falls as the square root of the number of facilities, which suggests the first price.
        price = self._price or state.value / 2
        state = descent.descend(state, barred, price * descent.random.uniform(0.85, 1.15))
        spent = float(budget.shares[state.opened].sum())
        self._price = price * min(max(spent, 0.5), 2)
        return descent.shrunk(state)

    def _kicked(self, state: State) -> State:
        descent, random = self.descent, self.descent.random
        landscape, rules = descent.landscape, descent.rules
        opened, barred = list(state.opened), list(state.opened)
        for _ in range(int(random.integers(1, 4 + len(opened) // 6))):
            # Dropping a site for one that the rules refuse may have left none open.
            old = [opened[int(random.integers(len(opened)))]] if opened else []
            users = np.flatnonzero(np.isin(state.nearest[0], old))
            if len(users) and random.random() < 0.5:
                client = users[random.integers(len(users))]
            else:
                client = max(random.integers(landscape.clients, size=3), key=lambda each: state.costs[each])
            distances = landscape.table[:-1, client].copy()
            distances[barred] = np.inf
            if descent.budget:
                distances[~descent.budget.affordable[:-1]] = np.inf
            rank = min(int(random.integers(3)), len(distances) - 1)
            new = int(np.argpartition(distances, rank)[rank])
            if distances[new] == np.inf:
                continue
            barred.append(new)
            others = [facility for facility in random.permutation(opened).tolist() if facility not in old]
            dropping = rules.sparing and random.random() < 0.7
            opened = rules.admitted([new, *others] if dropping else [new, *others, *old])
        if set(opened) == set(state.opened):
            return state
        return state.changed(sorted(set(state.opened) - set(opened)), sorted(set(opened) - set(state.opened)))

    def merged(self, first: State, second: State) -> State:
        """The better of two solutions, with those parts of the other that improve it. Ties go to the second."""
        best, other = (first, second) if first.value < second.value else (second, first)
        parts = _parts(best, other)
        if len(parts) < 2:
            return best
        descent = self.descent
        parts.sort(key=lambda part: part[0])
        stuck, start = [], best

        def attempt(closing: list[int], opening: list[int]) -> bool:
            nonlocal best
            opened = list((set(best.opened) - set(closing)) | set(opening))
            if len(opened) < (1 if descent.rules.flexible else descent.rules.size) or not descent.rules.fits(opened):
                return False
            descent.work += 20_000 + 20 * descent.landscape.clients
            best = min(best.changed(closing, opening), best, key=_value)
            return True

        for change, closing, opening in parts:
            if (change <= 0 or not descent.landscape.additive) and attempt(closing, opening):
                continue
            if descent.budget or len(closing) != len(opening):
                stuck.append((change, closing, opening))
        # A part that gains a facility needs one that loses a facility.
        ends = [part for part in stuck if part[0] < 0][:_PAIRED_PARTS]
        ends += [part for part in stuck if part[0] >= 0][:_PAIRED_PARTS]
        for one, two in sorted(combinations(ends, 2), key=lambda pair: pair[0][0] + pair[1][0]):
            if one[0] + two[0] >= 0:
                break
            closing, opening = one[1] + two[1], one[2] + two[2]
            if set(closing) <= set(best.opened) and set(opening).isdisjoint(best.opened):
                attempt(closing, opening)
        return descent.descend(best) if best.value < start.value else best


def _value(state: State) -> float:
    return state.value


def _parts(base: State, other: State) -> list[tuple[float, list[int], list[int]]]:
    """Split a difference into parts that share no client: each an estimated change, what closes and what opens."""
    closing, opening = set(base.opened) - set(other.opened), set(other.opened) - set(base.opened)
    if len(closing) + len(opening) < 3:
        return []
    landscape = base.landscape
    differs = np.zeros(landscape.facilities + 1, bool)
    differs[list(closing | opening)] = True
    used = np.concatenate([base.nearest[:-1], other.nearest[:-1]])
    used = np.where(differs[used], used, -1)
    anchors = used.max(axis=0)
    parent = {facility: facility for facility in sorted(closing | opening)}

    def root(facility: int) -> int:
        while parent[facility] != facility:
            parent[facility] = parent[parent[facility]]
            facility = parent[facility]
        return facility

    linked = (used >= 0) & (used != anchors)
    for link in sorted(set((used * len(differs) + anchors)[linked].tolist())):
        one, two = divmod(link, len(differs))
        parent[root(one)] = root(two)
    surrogate = landscape.surrogate(base.costs, np.random.default_rng(0), blur=0)
    changes = np.bincount(anchors + 1, surrogate(other.costs) - surrogate(base.costs), len(differs) + 1)[1:]
    paid = landscape.opening * differs * np.where(np.isin(np.arange(len(differs)), base.opened), -1, 1)
    groups = defaultdict(list)
    for facility in parent:
        groups[root(facility)].append(facility)
    return [
        (
            float(changes[group].sum() + paid[group].sum()),
            [facility for facility in group if facility in closing],
            [facility for facility in group if facility in opening],
        )
        for group in groups.values()
    ]
