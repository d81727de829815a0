"""Search for `center`: cover the clients within a radius below the best one known, again and again.

Each move opens a facility near an uncovered client. Clients that stay uncovered gain weight, which pushes the search
out of local optima where swap descent sees only a plateau.
"""

import numpy as np

from algorithms.control import Control
from algorithms.solver.search.landscape import Floats, Indices, Landscape
from algorithms.solver.search.rules import Budget, Rules

_CANDIDATES = 24


class Covering:
    def __init__(self, landscape: Landscape, rules: Rules, random: np.random.Generator, control: Control) -> None:
        self.landscape, self.rules, self.random, self.control = landscape, rules, random, control
        self._outliers = landscape.clients - landscape.served
        self._usable = np.ones(landscape.facilities, bool)
        if isinstance(rules, Budget):
            self._usable = rules.affordable[:-1]
        elif type(rules) is not Rules:
            self._usable = np.array([rules.feasible([facility]) for facility in range(landscape.facilities)])
        self._radius = np.inf
        self._opened: list[int] = []
        self._move = 0
        self._frozen = np.zeros(landscape.facilities, int)
        """The move until which each facility stays as it is."""

    def tightened(self, opened: tuple[int, ...], patience: int, moves: int) -> tuple[int, ...]:
        """The best set found from this one, until `patience` moves in a row, or `moves` in all, have passed."""
        if self._radius_of(list(opened)) < self._radius:
            self._aim_below(list(opened))
        idle = 0
        for _ in range(moves):
            uncovered = np.flatnonzero(self._count == 0)
            if len(uncovered) <= self._outliers:
                opened, idle = tuple(self._opened), 0
                self._aim_below(self._opened)
            elif idle >= patience or self.control.expired() or not self._advance(uncovered):
                break
            idle += 1
        return opened

    def _radius_of(self, opened: list[int]) -> float:
        position = self.landscape.served - 1
        return float(np.partition(self.landscape.table[opened].min(axis=0), position)[position])

    def _aim_below(self, opened: list[int]) -> None:
        self._opened, self._radius = list(opened), self._radius_of(opened)
        covers = self.landscape.table[opened] < self._radius
        self._count: Indices = covers.sum(axis=0)
        self._owner: Indices = np.array(opened) @ covers
        """The sum of the open facilities that cover each client: the facility itself where there is one."""
        self._weights = np.ones(self.landscape.clients)
        self._hopeless = np.zeros(self.landscape.clients, bool)

    def _advance(self, uncovered: Indices) -> bool:
        """Make one move. False if no set can cover enough clients."""
        self._move += 1
        weights = self._weights
        if self._outliers:
            # The heaviest uncovered clients are the outliers. Capped, they pull no harder than the next one.
            ranks = np.argsort(weights[uncovered] + self._hopeless[uncovered] * 1e18, kind="stable")
            pressing = uncovered[ranks[: -self._outliers]]
            weights[pressing] += 1
            weights = np.minimum(weights, weights[pressing[-1]])
        else:
            weights[uncovered] += 1
        client = uncovered[int(self.random.random() * len(uncovered))]
        candidates = np.flatnonzero((self.landscape.table[:-1, client] < self._radius) & self._usable)
        if not len(candidates):
            self._hopeless[client] = True
            return bool(np.count_nonzero(self._hopeless) <= self._outliers)
        free = candidates[self._frozen[candidates] < self._move]
        candidates = self.random.permutation(free if len(free) else candidates)
        if len(candidates) > _CANDIDATES:
            gains = (self.landscape.table[candidates[:, None], uncovered[:64]] < self._radius) @ weights[uncovered[:64]]
            candidates = candidates[np.argsort(-gains, kind="stable")[:_CANDIDATES]]
        if isinstance(self.rules, Budget):
            self._spend(self.rules, candidates, uncovered, weights)
        else:
            self._swap(candidates, weights)
        return True

    def _swap(self, candidates: Indices, weights: Floats) -> None:
        opened = np.array(self._opened)
        size = len(opened)
        slot = np.empty(self.landscape.facilities, np.intp)
        slot[opened] = np.arange(size)
        # Only a client covered at most once can change. Those covered by none go in a last column.
        fragile = np.flatnonzero(self._count <= 1)
        holder = np.where(self._count[fragile], slot[self._owner[fragile]], size)
        weight = weights[fragile]
        row, column = np.divmod(
            np.flatnonzero((self.landscape.table[candidates] < self._radius).take(fragile, axis=1)), len(fragile)
        )
        saved = np.bincount(row * (size + 1) + holder[column], weight[column], len(candidates) * (size + 1))
        saved = saved.reshape(len(candidates), size + 1)
        # Weights are whole numbers, so the fraction only breaks ties, against the facility that moved last.
        frozen = self._frozen[opened]
        losses = np.bincount(holder, weight, size + 1)[:-1] + frozen / (self._move + 9) + 1e15 * (frozen >= self._move)
        changes = losses - saved[:, :-1] - saved[:, -1:]
        if (allowed := self.rules.allowed(opened, candidates)) is not None:
            changes[~allowed.T] = np.inf
        new, old = divmod(int(changes.argmin()), size)
        if changes[new, old] < np.inf:
            self._toggle(int(candidates[new]), 1)
            self._toggle(int(opened[old]), -1)

    def _spend(self, budget: Budget, candidates: Indices, uncovered: Indices, weights: Floats) -> None:
        """Open what covers most for its cost, then close what covers least for its cost until the budget holds."""
        gains = (self.landscape.table[candidates[:, None], uncovered] < self._radius) @ weights[uncovered]
        self._toggle(int(candidates[(gains / (budget.shares[candidates] + 1e-30)).argmax()]), 1)
        while budget.left(self._opened) < 0:
            older, alone = self._opened[:-1], self._count == 1
            losses = np.bincount(self._owner[alone], weights[alone], self.landscape.facilities)[older]
            ratios = (losses + self._frozen[older] / (self._move + 9)) / (budget.shares[older] + 1e-30)
            self._toggle(older[int(np.lexsort((ratios, self._frozen[older] >= self._move))[0])], -1)

    def _toggle(self, facility: int, sign: int) -> None:
        covered = np.flatnonzero(self.landscape.table[facility] < self._radius)
        self._count[covered] += sign
        self._owner[covered] += sign * facility
        self._frozen[facility] = self._move + 1 + (self.random.random() < 0.3)
        if sign > 0:
            self._opened.append(facility)
        else:
            self._opened.remove(facility)
