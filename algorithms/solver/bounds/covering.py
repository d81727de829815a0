"""The covering relaxation: no solution serves enough clients within a radius."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from algorithms.model.numbers import ZERO
from algorithms.solver.bounds.cases import Case, Floats, Indices, foremost
from algorithms.solver.bounds.effort import Effort
from algorithms.solver.bounds.exact import Multipliers
from algorithms.solver.bounds.tree import Proposal

_MEMORY = 0.85
"""The share of the last direction that is kept."""
_SEARCH_EXPENSE = 8
"""How much longer a search for a cover takes than one by swaps."""
_MEAN_PRICE = 2**14
"""In the proof, where prices are whole."""


class Cover:
    """Refutes the solutions that leave at most `missed` of the demand at `radius` or beyond.

    That takes prices whose sum over the served clients is more than any solution's facilities can reach. If the radius
    is the level of the unreached, it refutes all solutions. Only then may a client need several facilities.
    """

    def __init__(self, effort: Effort, radius: int, missed: int, cutoff: float, *, probing: bool = False) -> None:
        """A probe gives up early, and suggests no answers."""
        self._effort, self._exact, self._radius = effort, effort.exact, radius
        self._missed, self._cutoff, self._probing = missed, cutoff, probing
        heaviest = self._exact.heaviest
        self._demands = np.maximum([each / heaviest for each in self._exact.demands.tolist()], 1e-30)
        self._spared = missed / heaviest

    @cached_property
    def _reaches(self) -> NDArray[np.bool_]:
        """A row for each client."""
        self._effort.work += self._exact.levels.size / 1000
        return np.asarray(self._exact.levels < self._radius, bool)

    def rest(self) -> None:
        """Free the memory that can be filled again."""
        vars(self).pop("_reaches", None)

    def cutoff(self) -> float:
        return self._cutoff

    def start(self) -> Floats:
        """Clients that few facilities reach are the hard ones."""
        return np.asarray(1 / (0.1 + self._reaches.sum(axis=1)) ** 2)

    def propose(self, case: Case, start: Floats, depth: int) -> Proposal[Floats]:
        exact = self._exact
        waiting = np.flatnonzero(self._reaches[:, case.opened].sum(axis=1) < exact.needs)
        prices, value, openness = np.zeros(exact.clients), -1.0, np.ones(len(case.alive))
        reaches = self._reaches[waiting].take(case.alive, axis=1)
        hopeless = waiting[~reaches.any(axis=1)]
        if exact.demands[hopeless].sum() > self._missed:
            plain = np.zeros(exact.clients, object)
            plain[hopeless] = exact.demands[hopeless] * (math.lcm(*exact.needs.tolist()) // exact.needs[hopeless])
            return Proposal(self._multipliers(plain.tolist()), -depth, openness, start)
        if exact.demands[waiting].sum() > self._missed:
            first = start[waiting] + 0.01 * (start[waiting].mean() or 1)
            prices[waiting], value, openness[:] = self._climb(case, waiting, _Reach(reaches), first, depth)
        if value <= 0 and not self._probing:
            self._effort.suggest(case, openness, expense=_SEARCH_EXPENSE)
        # What a client is charged beyond the rate of those that are missed is lost anyway.
        rate = foremost(prices * exact.needs / self._demands, self._demands, self._spared)[1]
        whole = np.rint(np.minimum(prices, max(rate, 0) * self._demands / exact.needs) * _MEAN_PRICE)
        multipliers = self._multipliers(whole.astype(np.int64).tolist())
        # Half a refutation is worth nothing, so go deep first: that is where a better answer would be.
        return Proposal(multipliers, -depth + value / 100, openness, prices)

    def _multipliers(self, prices: list[int]) -> Multipliers:
        exact, nothing = self._exact, [0] * len(prices)
        tops = [self._radius - 1] if self._radius > 1 else []
        if self._radius == exact.unreached:
            return Multipliers(ZERO, tops, [nothing for _ in tops], prices)
        alike = exact.lightest == exact.heaviest or not self._missed
        steep = [max(prices)] * len(prices) if alike else prices
        return Multipliers(ZERO, [*tops, self._radius], [*(nothing for _ in tops), steep], prices)

    def _climb(
        self, case: Case, waiting: Indices, sums: "_Reach", prices: Floats, depth: int
    ) -> tuple[Floats, float, Floats]:
        """Subgradient steps on prices of mean 1. Returns the best, their surplus by client, and the mean choice."""
        effort, constraint, missed = self._effort, self._exact.constraint, self._missed
        choose, clients, facilities = constraint.chooser(case), len(prices), len(case.alive)
        prices, needs, demands = prices / prices.mean(), self._exact.needs[waiting], self._demands[waiting]
        alike = self._exact.lightest == self._exact.heaviest == self._exact.most_needed == 1
        best, best_prices, direction, openness = -math.inf, prices, np.zeros(clients), np.zeros(facilities)
        steps, progress, last_pace = (25, 0.15, 0.1) if depth or self._probing else (40, 0.03, 0.01)
        # Aim at the surplus that lacking a tenth of a facility would give.
        aim, pace = 0.1 * clients / max(5, len(effort.best) - len(case.opened)), 1.0
        effort.work += clients * facilities / 500
        for number in range(1, min(200, 4 + constraint.candidates(case) // 4)):
            before, counts, strides = best, np.zeros(facilities), 0.3 + 0.7 * prices
            for _ in range(steps):
                effort.work += 35 + sums.work + constraint.effort * facilities
                chosen, shares = choose(sums.gains(prices))
                counts[chosen] += shares
                gradient = needs - sums.usage(chosen, shares)
                if missed and alike:
                    gradient[prices.argpartition(-missed)[-missed:]] -= 1
                elif missed:
                    gradient -= needs * foremost(prices * needs / demands, demands, self._spared)[0]
                if (value := float(gradient @ prices)) > best:
                    best, best_prices = value, prices
                if value > 1e-4 * math.sqrt(clients) or gradient.max() <= 0 or effort.control.expired():
                    return best_prices, best / clients, np.bincount(chosen, shares, facilities).astype(float)
                direction = _MEMORY * direction + gradient
                direction[(prices <= 0) & (direction < 0)] = 0
                move = direction * strides
                prices = np.maximum(prices + move * (pace * (aim - value) / max(float(move @ direction), 1.0)), 0)
                prices *= clients / (prices.sum() or 1)
            openness += max(0.4, 1 / number) * (counts / steps - openness)
            if best - before <= progress * -before or best >= 0:
                pace /= 2
            if pace < last_pace or effort.spent():
                break
        return best_prices, best / clients, openness


class _Reach:
    """Products with the table of which clients each facility reaches, dense or as a list of pairs."""

    def __init__(self, reaches: NDArray[np.bool_]) -> None:
        (self._clients, self._facilities), pairs = reaches.shape, np.count_nonzero(reaches)
        self._table = reaches.T.astype(np.float32, order="C") if 70 * pairs > reaches.size else None
        self.work = float(pairs / 120 if self._table is None else reaches.size / 8000)
        if self._table is None:
            self._client, self._facility = np.divmod(np.flatnonzero(reaches), self._facilities)

    def gains(self, prices: Floats) -> Floats:
        if self._table is not None:
            return self._table @ prices.astype(np.float32)
        return np.bincount(self._facility, prices.take(self._client), self._facilities).astype(float, copy=False)

    def usage(self, chosen: Indices, shares: Floats) -> Floats:
        if self._table is not None:
            return np.asarray(shares.astype(np.float32) @ self._table[chosen], float)
        openness = np.bincount(chosen, shares, self._facilities)
        return np.bincount(self._client, openness.take(self._facility), self._clients).astype(float, copy=False)
