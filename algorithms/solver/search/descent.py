"""Swap descent: screen all swaps by a surrogate, then make those whose true value is lower."""

from collections.abc import Iterable, Sequence

import numpy as np

from algorithms.control import Control
from algorithms.solver.search.cycles import exchange_cycles
from algorithms.solver.search.landscape import Floats, Indices, Landscape, Surrogate
from algorithms.solver.search.rules import Budget, Independence, Rules, padded
from algorithms.solver.search.screens import Ledger, dense_changes
from algorithms.solver.search.state import State

_BATCH_ENTRIES = 1 << 21
_SHORTLIST = 40
_CALL = 60_000
"""What one round of numpy calls costs however small its arrays, in entries."""
_ROUNDING = 1e-13


class Descent:
    def __init__(self, landscape: Landscape, rules: Rules, random: np.random.Generator, control: Control) -> None:
        self.landscape, self.rules, self.random, self.control = landscape, rules, random, control
        self.budget = rules if isinstance(rules, Budget) else None
        self.work = 0
        """Roughly, the array entries touched so far."""
        self._ledger = Ledger(landscape, control)
        self._columns = np.arange(landscape.facilities + rules.flexible)

    def descend(self, state: State, barred: Sequence[int] = (), price: float | None = None) -> State:
        """Swap while it helps, never opening the `barred`. With a `price` for spending, the budget does not bind."""
        batches = self._batches(state)
        # A surrogate can miss an improving swap that another, with other thresholds, sees.
        patience = len(batches) * (1 if self.landscape.additive or barred else 2)
        turn = failures = 0
        while failures < patience and not self.control.expired():
            surrogate = self.landscape.surrogate(state.costs, self.random, blur=failures >= len(batches))
            after = self._step(state, surrogate, batches[turn % len(batches)], barred, price)
            if after is state and failures == patience - 1 and isinstance(self.rules, Independence):
                after = self._cycled(state, surrogate, barred)
            failures = failures + 1 if after is state else 0
            state, turn = after, turn + 1
        return state

    def _changes(self, state: State, surrogate: Surrogate, candidates: Indices) -> Floats:
        changes, opening = self._service_changes(state, surrogate, candidates), self.landscape.opening
        if opening.any():
            changes += opening[candidates] - opening[state.slots(), None]
        if self.rules.existing:
            changes[np.isin(state.slots(), self.rules.existing)] = np.inf
        return changes

    def _service_changes(self, state: State, surrogate: Surrogate, candidates: Indices) -> Floats:
        terms = self.landscape.layers * max(1, len(surrogate.hinges))
        self.work += _CALL + 2 * len(state.opened) * len(candidates)
        if self._dense(state):
            self.work += terms * self.landscape.clients * len(candidates)
            return dense_changes(state, surrogate, candidates)
        read = self._ledger.pairs_read
        changes = self._ledger.changes(state, surrogate)
        self.work += (8 + 4 * terms) * (self._ledger.pairs_read - read)
        return changes[:, : len(candidates)]

    def _dense(self, state: State) -> bool:
        layers = self.landscape.layers
        # With backups, each layer takes its own passes over a table that no longer fits the cache.
        each = 4 if layers > 1 and self.landscape.table.size > 3 * _CALL else 12
        return len(state.opened) <= min(each * (layers + 1), 400 // layers)

    def _batches(self, state: State) -> list[Indices]:
        count = min(self.landscape.table.size // _BATCH_ENTRIES, self.landscape.facilities // 64)
        if count < 2 or not self._dense(state):
            return [self._columns]
        return np.array_split(self.random.permutation(self._columns), count)

    def _step(
        self, state: State, surrogate: Surrogate, candidates: Indices, barred: Sequence[int], price: float | None
    ) -> State:
        closing, opening = self._shortlist(state, surrogate, candidates, barred, price)
        surcharges = np.zeros(len(closing))
        if self.budget and price is not None:
            surcharges = price * (self.budget.shares[opening] - self.budget.shares[closing])
        margin = _ROUNDING * (state.value + (price or 0))
        if not self.landscape.additive and len(closing):
            self.work += 6 * len(closing) * self.landscape.clients
            values = state.values_after(closing, opening) + surcharges
            order = np.argsort(values, kind="stable")[: np.count_nonzero(values < state.value - margin)]
            closing, opening, surcharges = closing[order], opening[order], surcharges[order]
        nothing, moved = self.landscape.nothing, set[int]()
        for old, new, surcharge in zip(closing.tolist(), opening.tolist(), surcharges.tolist(), strict=True):
            if old in moved or new in moved or self.control.expired():
                continue
            self.work += _CALL // 12 + 2 * self.landscape.clients
            if state.values_after(old, new) + surcharge < state.value - margin and self._fits(state, old, new, price):
                self.work += _CALL // 3 + 20 * self.landscape.clients
                state = state.changed([old], [new])
                moved |= {old, new} - {nothing}
        return state

    def _cycled(self, state: State, surrogate: Surrogate, barred: Sequence[int]) -> State:
        changes = self._changes(state, surrogate, self._columns)[:-1, : self.landscape.facilities]
        changes[:, [*state.opened, *barred]] = np.inf
        self.work += 2 * _CALL + 100 * len(state.opened) ** 2
        for closing, opening in exchange_cycles(self.rules, np.array(state.opened, np.intp), changes):
            opened = set(state.opened)
            if opened.issuperset(closing) and opened.isdisjoint(opening):
                self.work += _CALL // 2 + 20 * self.landscape.clients
                after = state.changed(closing, opening)
                if after.value < state.value * (1 - _ROUNDING) and self.rules.feasible(after.opened):
                    state = after
        return state

    def _fits(self, state: State, old: int, new: int, price: float | None) -> bool:
        if type(self.rules) is Rules and not self.rules.flexible:
            return True
        opened = [facility for facility in (*state.opened, new) if facility not in (old, self.landscape.nothing)]
        return bool(opened) and (price is not None or self.rules.fits(opened))

    def _shortlist(
        self, state: State, surrogate: Surrogate, candidates: Indices, barred: Sequence[int], price: float | None
    ) -> tuple[Indices, Indices]:
        """Promising swaps, best first, as the facilities to close and to open."""
        slots = state.slots()[: len(state.opened) + self.rules.flexible]
        changes = self._changes(state, surrogate, candidates)[: len(slots)]
        shut = np.zeros(self.landscape.facilities + 1, bool)
        shut[[*state.opened, *barred]] = True
        if self.budget and price is not None:
            shut |= ~self.budget.affordable
            changes += price * (self.budget.shares[candidates] - self.budget.shares[slots][:, None])
        columns = np.flatnonzero(~shut[candidates])
        best = changes.min(axis=0)[columns]
        if self.landscape.additive:
            columns = columns[best < 0]
        elif type(self.rules) is Rules and not self.rules.flexible:
            columns = columns[np.argsort(best, kind="stable")[: 2 * _SHORTLIST + len(slots)]]
        if not len(columns):
            return columns, columns
        changes, candidates = changes[:, columns], candidates[columns]
        if price is None and (allowed := self.rules.allowed(slots, candidates)) is not None:
            changes[~allowed] = np.inf
        # The best swap of each slot and of each candidate: these seldom get in each other's way.
        width = len(candidates)
        by_slot = np.arange(len(slots)) * width + changes.argmin(axis=1)
        by_candidate = changes.argmin(axis=0) * width + np.arange(width)
        flat = changes.ravel()
        by_candidate = by_candidate[np.argsort(flat[by_candidate], kind="stable")]
        by_candidate = by_candidate[: 2 + len(slots) // 2 if self.landscape.additive else _SHORTLIST]
        cells = np.array(list(dict.fromkeys([*by_slot.tolist(), *by_candidate.tolist()])), np.intp)
        cells = cells[np.argsort(flat[cells], kind="stable")]
        count = int(np.count_nonzero(flat[cells] < 0))
        if not self.landscape.additive:
            count = min(max(count, _SHORTLIST), 4 * _SHORTLIST, int(np.count_nonzero(flat[cells] < np.inf)))
        return slots[cells[:count] // width], candidates[cells[:count] % width]

    def repaired(self, facilities: Iterable[int]) -> State:
        """A feasible state made from any facilities: drop those missed least, then add where clients pay most."""
        opened = list(dict.fromkeys(map(int, facilities)))
        if self.budget:
            opened = [facility for facility in opened if self.budget.affordable[facility]]
        opened = list(dict.fromkeys([*self.rules.existing, *opened]))
        if not self.budget and len(opened) >= self.landscape.layers and type(self.rules) is not Rules:
            state = State.of(self.landscape, opened)
            opened = self.rules.admitted(opened[slot] for slot in np.argsort(-self._losses(state), kind="stable"))
        if not opened:
            opened = self.rules.admitted(self.random.permutation(self.landscape.facilities).tolist())[:1]
        return self.grown(self.shrunk(State.of(self.landscape, opened)))

    def _losses(self, state: State) -> Floats:
        """What closing each open facility would cost, by a surrogate that sees every client a little."""
        surrogate = self.landscape.surrogate(state.costs, self.random, blur=0)
        losses = np.zeros(self.landscape.facilities + 1)
        for layer in range(self.landscape.layers):
            rise = (state.spare - state.distances[layer]) * (layer < self.landscape.requirements)
            loss = surrogate(state.costs + rise) - surrogate(state.costs) + 1e-3 * rise
            losses += np.bincount(state.nearest[layer], loss, len(losses))
        return np.asarray((losses - self.landscape.opening)[state.opened])

    def shrunk(self, state: State) -> State:
        while not self.rules.fits(state.opened):
            if self.control.expired():
                return State.of(self.landscape, self.rules.admitted(state.opened))
            state = self.without_one(state)
        return state

    def without_one(self, state: State) -> State:
        """Close the facility that is missed least, for its share of any budget."""
        self.work += _CALL // 2 + 30 * self.landscape.clients
        losses = self._losses(state)
        if self.budget:
            excess = max(self.budget.shares[state.opened].sum() - 1, 1e-12)
            losses = (losses + 1e-9) / np.clip(self.budget.shares[state.opened], 1e-30, excess)
        if self.rules.existing:
            losses[np.isin(state.opened, self.rules.existing)] = np.inf
        return state.changed([state.opened[int(losses.argmin())]], [])

    def grown(self, state: State) -> State:
        """Fill up to the rank as k-means++ seeds, with the facilities nearest to clients drawn by their cost."""
        if self.rules.flexible or len(state.opened) == self.rules.size:
            return state
        table, opened, costs = self.landscape.table, list(state.opened), state.distances[0]
        for _ in range(self.rules.size - len(opened)):
            if self.control.expired():
                break
            totals = (costs * self.landscape.sizes).cumsum()
            client = min(int(totals.searchsorted(self.random.random() * totals[-1])), len(costs) - 1)
            distances = table[:-1, client].copy()
            distances[opened] = np.inf
            facility = int(distances.argmin())
            if not self.rules.fits([*opened, facility]):
                order = np.argsort(distances, kind="stable")[: -len(opened)].tolist()
                facility = self.rules.admitted([*opened, *order])[len(opened)]
            opened.append(facility)
            costs = np.minimum(costs, table[facility])
        return State.of(self.landscape, padded(self.rules, opened))
