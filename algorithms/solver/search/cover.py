"""Search for a plan that serves enough clients within a radius: for `center`, and to meet a limit on distances.

Each move opens a facility near an uncovered client. Clients that stay uncovered gain weight, which pushes the search
out of local optima where swap descent sees only a plateau.
"""

from abc import ABC, abstractmethod

import numpy as np

from algorithms.control import Control
from algorithms.solver.search.landscape import Floats, Indices, Landscape, Mask
from algorithms.solver.search.rules import Budget, Rules
from algorithms.solver.search.screens import dense_changes
from algorithms.solver.search.state import State

_CANDIDATES = 24


class Covering(ABC):
    def __init__(self, landscape: Landscape, rules: Rules, random: np.random.Generator, control: Control) -> None:
        self.landscape, self.rules, self.random, self.control = landscape, rules, random, control
        self._usable = np.ones(landscape.facilities, bool)
        if isinstance(rules, Budget):
            self._usable = rules.affordable[:-1].copy()
        elif type(rules) is not Rules:
            self._usable = np.array([rules.fits([*rules.existing, each]) for each in range(landscape.facilities)])
        self._usable[list(rules.existing)] = False
        self._pinned = np.zeros(landscape.facilities + 1)
        self._pinned[list(rules.existing)] = np.inf
        self._radius = np.inf
        self._opened: list[int] = []
        self._move = 0
        self._frozen = np.zeros(landscape.facilities + 1, int)
        """The move until which each facility stays as it is."""

    def tightened(self, opened: tuple[int, ...], patience: int, moves: int) -> tuple[int, ...]:
        """The best set found from this one, until `patience` moves in a row, or `moves` in all, have passed."""
        if (radius := self._radius_of(list(opened))) < self._radius:
            self._aim(list(opened), radius)
        last = self._move + moves
        while self._move < last and self._covers(min(patience, last - self._move)):
            opened, self._move = tuple(self._opened), self._move + 1
            self._aim(self._opened, self._radius_of(self._opened))
        return opened

    def reaching(self, opened: list[int], moves: int) -> tuple[int, ...] | None:
        """A set that reaches enough clients, if swaps from this one find it."""
        self._aim(opened, self.landscape.beyond)
        found, self._radius = self._covers(moves), np.inf
        return tuple(self._opened) if found else None

    def _covers(self, moves: int) -> bool:
        landscape, last = self.landscape, self._move + moves
        while True:
            uncovered = self._uncovered()
            if landscape.demands[uncovered].sum() <= landscape.outliers:
                return True
            if self._move >= last or self.control.expired() or not self._advance(uncovered):
                return False

    def _radius_of(self, opened: list[int]) -> float:
        radius = self.landscape.radius(State.of(self.landscape, opened).costs)
        return min(radius, self.landscape.beyond) if self.landscape.strict else radius

    def _aim(self, opened: list[int], radius: float) -> None:
        """Start again from this set. A client is covered if it costs less than the radius."""
        self._opened, self._radius = list(opened), radius
        self._weights = self.landscape.urgencies.astype(float)
        self._hopeless = np.zeros(self.landscape.clients, bool)

    def _advance(self, uncovered: Indices) -> bool:
        """Make one move. False if no set can cover enough clients."""
        self._move += 1
        landscape, weights = self.landscape, self._weights
        if landscape.outliers:
            # The heaviest uncovered clients are the outliers. Capped, they pull no harder than the next one.
            sizes = landscape.sizes
            keys = weights[uncovered] / sizes[uncovered] + self._hopeless[uncovered] * 1e18
            ranked = uncovered[np.argsort(keys, kind="stable")[::-1]]
            spared = landscape.demands[ranked].cumsum().searchsorted(landscape.outliers, side="right")
            pressing = ranked[min(int(spared), len(ranked) - 1) :]
            weights[pressing] += sizes[pressing]
            weights = np.minimum(weights, weights[pressing[0]] / sizes[pressing[0]] * sizes)
        else:
            weights[uncovered] += 1
        client = uncovered[int(self.random.random() * len(uncovered))]
        candidates = np.flatnonzero(self._helping(client) & self._usable)
        if not len(candidates):
            self._hopeless[client] = True
            return bool(landscape.demands[self._hopeless].sum() <= landscape.outliers)
        free = candidates[self._frozen[candidates] < self._move]
        self._open_one(self.random.permutation(free if len(free) else candidates), uncovered, weights)
        return True

    def _reluctance(self, opened: Indices) -> Floats:
        """Weights are mostly whole numbers, so the fraction only breaks ties, against the facility that moved last."""
        frozen = self._frozen[opened]
        return np.asarray(frozen / (self._move + 9) + 1e15 * (frozen >= self._move) + self._pinned[opened])

    def _freeze(self, facility: int) -> None:
        self._frozen[facility] = self._move + 1 + (self.random.random() < 0.3)

    @abstractmethod
    def _uncovered(self) -> Indices: ...

    @abstractmethod
    def _helping(self, client: int) -> Mask:
        """The facilities that cover this client, or else bring it nearer to that."""

    @abstractmethod
    def _open_one(self, candidates: Indices, uncovered: Indices, weights: Floats) -> None: ...


class WithBackups(Covering):
    """A client's cost is a sum of distances, so each move screens swaps on the whole state."""

    def _aim(self, opened: list[int], radius: float) -> None:
        super()._aim(opened, radius)
        self._state = State.of(self.landscape, opened)

    def _uncovered(self) -> Indices:
        return np.flatnonzero(self._state.costs >= self._radius)

    def _helping(self, client: int) -> Mask:
        state, distances = self._state, self.landscape.table[:-1, client].astype(float)
        distances[state.opened] = np.inf
        enough = distances < self._radius - (state.costs[client] - state.last[client])
        return np.asarray(enough if enough.any() else distances < min(state.last[client], self._radius))

    def _open_one(self, candidates: Indices, uncovered: Indices, weights: Floats) -> None:
        state, candidates, weights = self._state, candidates[:_CANDIDATES], weights.astype(self.landscape.table.dtype)
        slots = state.slots()[: len(state.opened) + isinstance(self.rules, Budget)]
        changes = dense_changes(state, lambda costs: (costs >= self._radius) * weights, candidates)[: len(slots)]
        changes += self._reluctance(slots)[:, None]
        if (allowed := self.rules.allowed(slots, candidates)) is not None:
            changes[~allowed] = np.inf
        row, column = divmod(int(changes.argmin()), len(candidates))
        old, new = int(slots[row]), int(candidates[column])
        if changes[row, column] < np.inf and self.rules.fits([new, *(each for each in state.opened if each != old)]):
            self._state = state.changed([old], [new])
            self._opened = self._state.opened
            self._freeze(old)
            self._freeze(new)


class Single(Covering):
    """Each client needs one facility, so it is enough to count those that cover it."""

    def _aim(self, opened: list[int], radius: float) -> None:
        super()._aim(opened, radius)
        covers = self.landscape.table[opened] < radius
        self._count: Indices = covers.sum(axis=0)
        self._owner: Indices = np.array(opened, np.intp) @ covers
        """The sum of the open facilities that cover each client: the facility itself where there is one."""

    def _uncovered(self) -> Indices:
        return np.flatnonzero(self._count == 0)

    def _helping(self, client: int) -> Mask:
        return np.asarray(self.landscape.table[:-1, client] < self._radius)

    def _open_one(self, candidates: Indices, uncovered: Indices, weights: Floats) -> None:
        if len(candidates) > _CANDIDATES:
            some = uncovered[:64]
            gains: Floats = (self.landscape.table[candidates[:, None], some] < self._radius) @ weights[some]
            candidates = candidates[np.argsort(-gains, kind="stable")[:_CANDIDATES]]
        if isinstance(self.rules, Budget):
            self._spend(self.rules, candidates, uncovered, weights)
        else:
            self._swap(candidates, weights)

    def _swap(self, candidates: Indices, weights: Floats) -> None:
        opened = np.array(self._opened, np.intp)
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
        losses = np.bincount(holder, weight, size + 1)[:-1] + self._reluctance(opened)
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
            self._toggle(
                older[int(np.lexsort((ratios, self._frozen[older] >= self._move, self._pinned[older]))[0])], -1
            )

    def _toggle(self, facility: int, sign: int) -> None:
        covered = np.flatnonzero(self.landscape.table[facility] < self._radius)
        self._count[covered] += sign
        self._owner[covered] += sign * facility
        self._freeze(facility)
        if sign > 0:
            self._opened.append(facility)
        else:
            self._opened.remove(facility)
