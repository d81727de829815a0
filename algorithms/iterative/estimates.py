"""Floating-point guesses at which cuts and facilities a large extended LP needs. They only affect the running time."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.iterative.extended import ExtendedLP
from algorithms.iterative.formulation import Cut, Formulation
from algorithms.lp import Proposal
from algorithms.model.numbers import ONE, Q

Floats = NDArray[np.float64]

_TOLERANCE = 1e-7
_ASCENT_STEPS = 700
_PATIENCE = 12
_ASCENT_WORK = 100
"""In looks at every pair."""
_HUGE = 10**150
_NEAR_TIE, _MOST_TIES = 0.98, 400


def _gains(costs: NDArray[Any], prices: Floats) -> Floats:
    """What each facility would earn from the clients whose price exceeds their cost."""
    gains, column = np.zeros(costs.shape[1]), prices.astype(costs.dtype)[:, None]
    for first in range(0, len(prices), 64):
        block = column[first : first + 64] - costs[first : first + 64]
        gains += np.maximum(block, 0, out=block).sum(axis=0)
    return gains


class _NearPairs:
    """The pairs that cost less than some price near the present ones, by facility."""

    def __init__(self, costs: Floats) -> None:
        self._costs, self._reach = costs, np.full(len(costs), -1.0)
        self.looks = 0.0

    def gains(self, prices: Floats) -> Floats:
        if (prices > self._reach).any():
            self._reach = 1.1 * prices + 0.1 * prices.mean()
            sites, self._clients = np.nonzero(self._reach > self._costs.T)
            self._near = self._costs[self._clients, sites].astype(np.float32)
            self._starts = np.searchsorted(sites, np.arange(self._costs.shape[1] + 1))
            self.looks += 1
        # The 0 at the end gives the last facilities a start, even if they have no pairs.
        self._savings = np.zeros(len(self._near) + 1, np.float32)
        np.maximum(prices.astype(np.float32).take(self._clients) - self._near, 0, out=self._savings[:-1])
        self.looks += len(self._near) / self._costs.size
        return np.add.reduceat(self._savings, self._starts[:-1]).astype(np.float64) * (np.diff(self._starts) > 0)

    def served(self, opened: NDArray[np.int64], extents: Floats) -> Floats:
        """By client, how much is open below its last price."""
        sizes = self._starts[opened + 1] - self._starts[opened]
        pairs = np.arange(sizes.sum()) + (self._starts[opened + 1] - sizes.cumsum()).repeat(sizes)
        amounts = extents.repeat(sizes) * (self._savings[pairs] > 0)
        return np.bincount(self._clients[pairs], amounts, len(self._costs)).astype(np.float64)


class Estimates:
    def __init__(self, lp: ExtendedLP) -> None:
        self.lp = lp
        top = max(1, int(lp.distances.max()))
        self.unit = lp.cost(top) or ONE
        ends = np.array([min(end, top) for end in lp.cost.ends], dtype=lp.distances.dtype)
        rates = np.array([self.approximate(rate * top) for rate in lp.cost.rates])
        self.costs: Floats = np.asarray(lp.distances / top, dtype=np.float64)
        self.costs *= rates[np.searchsorted(ends, lp.distances)]
        self.costs[~lp.allowed] = np.inf

    def approximate(self, value: Q) -> float:
        return float(min(value / self.unit, Q(_HUGE)))

    def sizes(self, scope: frozenset[int] | None) -> Floats:
        """The coefficients of a limit, as shares of its right-hand side."""
        capacity = self.lp.setting.capacity
        room = capacity.room(scope) or ONE
        shares = (capacity.size(scope, facility) / room for facility in range(self.costs.shape[1]))
        return np.array([float(min(share, Q(_HUGE))) for share in shares])

    def seeds(self, known: Iterable[int]) -> tuple[list[int], list[Cut]]:
        """Facilities and cuts to start from: those that matter near the end of a subgradient ascent on the prices."""
        known = sorted({*known, *self.lp.preselected}) or [0]
        prices, chosen = self._ascend(known)
        cuts: list[Cut] = []
        active = sorted({*known, *chosen})
        for position, price in enumerate(prices):
            costs = self.costs[position, active]
            below, above = np.where(costs <= price, costs, -1.0), np.where(costs > price, costs, np.inf)
            if (costs < below.max()).any():
                cuts.append((position, int(self.lp.distances[position, active[below.argmax()]])))
            if above.min() < np.inf:
                cuts.append((position, int(self.lp.distances[position, active[above.argmin()]])))
        return active, cuts

    def _ascend(self, known: list[int]) -> tuple[Floats, set[int]]:
        lp, pairs = self.lp, _NearPairs(self.costs)
        sizes = self.sizes(None) if lp.setting.capacity.oracle is None else None
        nearest = self.costs[:, known].min(axis=1)
        finite = nearest[np.isfinite(nearest)]
        prices = np.minimum(nearest, np.sort(finite)[: lp.quota].max(initial=0))
        target = np.sort(prices)[: lp.quota].sum()
        best, best_prices, stride, stalled = -np.inf, prices, 1.0, 0
        direction = np.zeros(len(prices))
        history = []
        for _ in range(_ASCENT_STEPS):
            lp.setting.control.check()
            gains = pairs.gains(prices)
            opened, extents = self._open(gains, sizes)
            history.append(opened)
            served = np.argsort(prices, kind="stable")[: lp.quota]
            bound = prices[served].sum() - gains[opened] @ extents
            stalled += 1
            if bound > best:
                best, best_prices, stalled = bound, prices, 0
            if stalled >= _PATIENCE:
                stride, stalled = stride / 2, 0
            slack = -pairs.served(opened, extents)
            slack[served] += 1
            direction = 0.3 * slack + 0.7 * direction
            length = max(direction @ direction, 0.1 * (slack @ slack))
            if stride < 1e-3 or length < _TOLERANCE or target - best <= 1e-5 * target or pairs.looks > _ASCENT_WORK:
                break
            prices = np.clip(prices + stride * (target - bound) / length * direction, 0, len(prices))
            # An outlier's price need not exceed that of the dearest served client.
            prices = np.minimum(prices, np.partition(prices, lp.quota - 1)[lp.quota - 1] * 1.001)
        recent = np.concatenate(history[-max(30, len(history) // 4) :])
        return best_prices, {*recent.tolist(), *self._near_ties(pairs.gains(best_prices), sizes)}

    def _near_ties(self, gains: Floats, sizes: Floats | None) -> list[int]:
        """Facilities that only just stay closed. The duals of a vertex would call for them, a few in each round."""
        merit = gains if sizes is None else gains / np.maximum(sizes, 1 / _HUGE)
        opened, _ = self._open(gains, sizes)
        order = np.argsort(-merit, kind="stable")[: len(opened) + min(_MOST_TIES, len(merit) // 4)]
        chosen = merit[np.setdiff1d(opened, list(self.lp.preselected))]
        return list(order[merit[order] > _NEAR_TIE * chosen.min(initial=np.inf)].tolist())

    def _open(self, gains: Floats, sizes: Floats | None) -> tuple[NDArray[np.int64], Floats]:
        """The most gainful facilities that fit, and how far each opens."""
        oracle = self.lp.setting.capacity.oracle
        if oracle is not None:
            order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains)]
            opened = np.array(oracle.greedy(order.tolist()), dtype=np.int64)
            return opened, np.ones(len(opened))
        assert sizes is not None
        sizes = np.maximum(sizes, 1 / _HUGE)
        merit = gains / sizes
        merit[list(self.lp.preselected)] = np.inf
        order = np.argsort(-merit, kind="stable")
        extents = np.clip((1 - np.cumsum(sizes[order])) / sizes[order] + 1, 0, 1)
        return order[extents > _TOLERANCE], extents[extents > _TOLERANCE]

    def broken_cuts(self, formulation: Formulation, proposal: Proposal) -> list[Cut]:
        values, rests = proposal.values, np.array(formulation.rest_columns, dtype=np.int64)
        pooled = {
            facility: values[column]
            for facility, column in formulation.y_columns.items()
            if values[column] > 1e-9 and facility not in formulation.explicit
        }
        if not pooled or not len(rests):
            return []
        support = np.array(list(pooled))
        order = np.argsort(self.costs[:, support], axis=1, kind="stable")
        costs = np.take_along_axis(self.costs[:, support], order, axis=1)
        volumes = np.where(np.isfinite(costs), np.array(list(pooled.values()))[order], 0)
        wanted, reached = values[rests, None], np.cumsum(volumes, axis=1)
        enough = reached >= wanted - _TOLERANCE
        paid = (np.clip(wanted - reached + volumes, 0, volumes) * np.where(volumes > 0, costs, 0)).sum(axis=1)
        underpaid = values[rests + 1] * self.approximate(formulation.unit) < paid * (1 - _TOLERANCE)
        last = support[order[np.arange(len(rests)), enough.argmax(axis=1)]]
        short = np.flatnonzero(~enough[:, -1]).tolist()
        cheap = np.flatnonzero(enough[:, -1] & underpaid & (values[rests] > _TOLERANCE)).tolist()
        return [(at, None) for at in short] + [(at, int(self.lp.distances[at, last[at]])) for at in cheap]

    def promising(self, formulation: Formulation, proposal: Proposal) -> list[int]:
        """The missing facilities that would gain most over their rent."""
        count, capacity = len(self.lp.clients), self.lp.setting.capacity
        prices = proposal.duals[:count] + proposal.duals[count]
        prices = np.clip(prices * self.approximate(ONE), 0, _HUGE * 1.0)
        rents = np.zeros(self.costs.shape[1])
        for scope, row in formulation.limit_rows.items():
            if proposal.duals[row] < 0:
                rents += self.approximate(Q(-proposal.duals[row]) * (capacity.room(scope) or ONE)) * self.sizes(scope)
        profit = _gains(self.costs, prices) - rents - _TOLERANCE * prices.mean()
        profit[list(formulation.y_columns)] = 0
        order = np.argsort(-profit, kind="stable")[: max(20, len(formulation.y_columns) // 4)]
        return list(order[profit[order] > 0].tolist())

    def doubtful(self, prices: Sequence[Q], rents: Mapping[int, Q]) -> list[int]:
        """Those facilities whose gain is not below their rent by far more than any rounding error."""
        if max(prices) >= _HUGE * self.unit:
            return list(rents)
        floats = np.array([self.approximate(price) for price in prices])
        gains = _gains(self.costs, floats) + 1e-10 * floats.sum() + 1 / _HUGE
        return [facility for facility, rent in rents.items() if gains[facility] >= self.approximate(rent)]
