"""The linear relaxation of a case, solved on a working set of sites and priced on all."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from algorithms.distances.rulers import Floats
from algorithms.solver.large import saddle
from algorithms.solver.large.cuts import Cuts, Inequalities
from algorithms.solver.large.effort import Effort
from algorithms.solver.large.neighbours import Lists, Mask, Neighbours, Positions

_LEAST_BALANCE, _MOST_BALANCE = 1e-3, 0.5
_STEPS, _FIRST_STEPS = 60, 20
"""Of a round. The first ones from a cold start are short, since the radii soon leave what the round trusts."""
_MOST_ROUNDS = 40
_TRUST, _FLAT_TRUST = 0.25, 2.0
"""The share by which a radius may grow in a round."""
_SLACK = 0.02
"""A cut with no multiplier and more slack is dropped."""
_ROUND_WORK = 300_000


@dataclass(frozen=True)
class Point:
    """From where a relaxation starts."""

    radii: Floats
    """A client's price over its weight."""
    openness: Floats
    cuts: Cuts = field(default_factory=Cuts)
    balance: float = 0.2
    """The size of the dual steps against that of the primal ones."""


@dataclass(frozen=True)
class Prices:
    value: float
    radii: Floats
    multipliers: Floats
    surplus: Floats
    """By site: its gain, less that at which one breaks even."""


class Relaxation:
    def __init__(self, neighbours: Neighbours, start: Point, effort: Effort) -> None:
        self.neighbours, self.goal, self.case, self._effort = neighbours, neighbours.goal, neighbours.case, effort
        self._sites, self._vacancies = len(start.openness), self.goal.vacancies(self.case)
        self.cuts = start.cuts.below(neighbours.caps)
        self.inequalities = Inequalities(self.cuts, neighbours)
        keys = self.inequalities.keys
        self._balance, self.threshold = start.balance, 0.0
        self._radii, self._multipliers = np.minimum(start.radii, neighbours.caps), self.cuts.multipliers
        self._outer_radii = np.minimum(self._radii[keys.clients] + self._lifts()[0], neighbours.caps[keys.clients])
        # After the sites and the keys come the shares served from a client's first block on, and past its last.
        self._shares = np.zeros(self.inequalities.columns + 2)
        self._shares[self.case.free], self._shares[-2] = start.openness[self.case.free], 1
        self._shares[self._sites + self.inequalities.row_keys] = self.cuts.beyond
        self._latest = self.best = self._priced()
        self.settled, self.loads = False, np.ones(self._sites)

    @property
    def openness(self) -> Floats:
        """By site. 0 unless it is free."""
        return self._shares[: self._sites]

    def point(self) -> Point:
        """Without the cuts that have come to be of no use."""
        beyond = self._shares[self._sites + self.inequalities.row_keys]
        cuts = replace(self.cuts, multipliers=self._multipliers, beyond=beyond)
        slack = self.inequalities.at(self._shares) - self.inequalities.least
        return Point(
            self._radii, self.openness.copy(), cuts.only((self._multipliers > 0) | (slack < _SLACK)), self._balance
        )

    def climb(self, target: float, patience: float, cold: bool = False) -> None:
        """Until the value passes the target, or two rounds close less than 1 / patience of what is left."""
        values = [-1e300, -1e300]
        while self.best.value <= target and not self._effort.spent():
            self.advance(_STEPS if len(values) > 6 or not cold else _FIRST_STEPS)
            values.append(self._latest.value)
            change = max(values[-3:]) - min(values[-3:])
            self.settled = change * 3 * patience <= target - self.best.value
            if change * patience <= target - self.best.value or len(values) > _MOST_ROUNDS:
                break

    def advance(self, steps: int = _STEPS) -> None:
        self._widen()
        self._round(steps)
        self._latest = self._priced()
        if self._latest.value > self.best.value:
            self.best = self._latest

    def _widen(self) -> bool:
        neighbours, keys = self.neighbours, self.inequalities.keys
        reach = self._radii.copy()
        np.maximum.at(reach, keys.clients, self._outer_radii)
        if not ((reach >= neighbours.caps) & ~neighbours.final).any():
            return False
        self._effort.work += _ROUND_WORK + 3 * neighbours.pairs
        return neighbours.widen(reach >= 0.9 * neighbours.caps)

    def _lifts(self) -> tuple[Floats, Floats]:
        """By key, how far the cuts raise the radius beyond it. Then what they add to each column's gain."""
        keys, gains = self.inequalities.keys, self.inequalities.weighted(self._multipliers)
        sums = np.append(0, (gains[self._sites :] / self.goal.weights[keys.clients]).cumsum())
        return sums[1:] - sums[keys.starts[keys.clients]], gains

    def _priced(self) -> Prices:
        goal, keys, lists, free = self.goal, self.inequalities.keys, self.neighbours.lists, self.case.free
        lifts, gains = self._lifts()
        radii = np.where(lists.lengths > 0, self._radii, self.neighbours.caps)
        np.minimum.at(radii, keys.clients, np.maximum(self._outer_radii - lifts, 0))
        prices = radii * goal.weights
        saddle.add_savings(lists, keys, gains[self._sites :], prices, goal.weights, gains)
        gains = gains[: self._sites] - goal.opening
        if self._vacancies > 0:
            self.threshold = float(np.partition(gains[free], -self._vacancies)[-self._vacancies])
        surplus = gains - self.threshold
        rebate = np.maximum(surplus[free], 0).sum() + self.threshold * self._vacancies + gains[self.case.opened].sum()
        value = prices.sum() + self._multipliers @ self.inequalities.least - rebate
        self._effort.work += _ROUND_WORK + 2 * self.neighbours.pairs + 10 * len(self.inequalities.owners)
        return Prices(float(value), radii, self._multipliers, surplus)

    def _working(self) -> Mask:
        """The sites that are partly open, and as many again of those that gain most."""
        working, free = self.openness > 0, self.case.free
        others = free[~working[free]]
        room = max(int(working.sum()), self._vacancies) + 50
        if room < len(others):
            others = others[self._latest.surplus[others].argpartition(-room)[-room:]]
        working[others] = True
        return working

    def _round(self, count: int) -> None:
        """Some steps, with sizes that suit the present radii."""
        goal, lists, keys, working = self.goal, self.neighbours.lists, self.inequalities.keys, self._working()
        keyed = np.diff(keys.starts)
        clients = np.flatnonzero((lists.lengths > 0) | (keyed > 0))
        owners = np.repeat(clients, keyed[clients] + 1)
        later = np.append(False, owners[1:] == owners[:-1])[: len(owners)]
        key_columns, size = np.arange(self._sites, self.inequalities.columns), self.neighbours.pairs
        inner, outer = np.full((2, len(owners)), [[len(self._shares) - 2], [len(self._shares) - 1]], np.uint32)
        inner[later], outer[np.flatnonzero(later) - 1] = key_columns, key_columns
        divided = Lists(np.empty_like(inner), np.empty_like(inner), np.empty(size, np.uint32), np.empty(size))
        saddle.divide(lists, clients, keys, working, divided)
        radii, weights = self._radii[owners], goal.weights[owners]
        radii[later] = self._outer_radii
        typical = 0.1 * max(float(radii @ weights) / (weights.sum() or 1), 1e-3)
        # The step sizes and the working set hold only near the present radii.
        trusted = np.minimum(
            self.neighbours.caps[owners], radii + (_FLAT_TRUST if goal.flat else _TRUST) * (radii + typical)
        )
        blocks = saddle.Blocks(divided, inner, outer, weights, trusted)

        moving = np.append(np.flatnonzero(working), key_columns).astype(np.uint32)
        dual_sizes, primal_sizes, pairs = self._sizes(blocks, radii, typical, moving)
        steps = saddle.Steps(
            moving, int(working.sum()), self._vacancies, primal_sizes / self._balance, dual_sizes * self._balance
        )
        primal, dual = np.tile(self._shares, (7, 1)), np.tile(np.append(radii, self._multipliers), (3, 1))
        matrix, least = self.inequalities.matrix, self.inequalities.least
        # The first call of a kernel may have to compile it.
        self._effort.control.check()
        saddle.iterate(blocks, matrix, least, goal.opening, steps, primal, dual, self.threshold, count)
        self._effort.work += count * (2 * pairs + 8 * len(owners) + 6 * len(moving) + len(matrix.members)) + size

        moved = (dual[2] - dual[0]) ** 2 / dual_sizes
        dual_move = moved[: len(owners)] @ blocks.weights + moved[len(owners) :].sum()
        primal_move = ((primal[2] - primal[0])[moving] ** 2 / primal_sizes).sum()
        ideal = math.sqrt((dual_move + 1e-200) / (primal_move + 1e-200))
        self._balance = min(
            _MOST_BALANCE, max(_LEAST_BALANCE, self._balance * min(3, max(1 / 3, math.sqrt(ideal / self._balance))))
        )
        self._shares, self._multipliers = primal[2].copy(), dual[2, len(owners) :].copy()
        self._radii, self._outer_radii = self.neighbours.caps.copy(), dual[2, : len(owners)][later]
        self._radii[clients] = dual[2, : len(owners)][~later]

    def _sizes(
        self, blocks: saddle.Blocks, radii: Floats, typical: float, moving: Positions
    ) -> tuple[Floats, Floats, float]:
        """Pock and Chambolle's dual and primal step sizes, on each client's own scale, and the pairs in a step."""
        inequalities, columns = self.inequalities, len(self._shares)
        scales = radii + typical
        counts, loads, amounts = np.zeros(len(radii)), np.zeros(columns), scales * blocks.weights
        saddle.tally(blocks.lists, radii + 0.1 * scales, amounts, counts, loads)
        pairs, self.loads = float(counts.sum()), loads[: self._sites].copy()
        counts += (blocks.inner < columns - 2).astype(float) + (blocks.outer < columns - 2)
        loads += np.bincount(blocks.inner, amounts, columns) + np.bincount(blocks.outer, amounts, columns)
        by_client = (self._radii + typical) * self.goal.weights
        cut_scales = np.bincount(self.cuts.owners, by_client[self.cuts.clients]) / self.cuts.sizes
        loads[:-2] += inequalities.weighted(cut_scales)
        is_moving = np.zeros(columns)
        is_moving[moving] = 1
        dual = np.append(scales / np.maximum(counts, 1), cut_scales / np.maximum(inequalities.at(is_moving), 1))
        least_load = 0.1 * float(amounts.mean()) if len(amounts) else 1.0
        return dual, 1 / np.maximum(loads[moving], least_load), pairs
