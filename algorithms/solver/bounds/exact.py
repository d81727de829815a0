"""The exact side of the search for a proof: the costs of plans, and the steps that go into the certificate."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from algorithms.distances.arrays import holding, row_blocks
from algorithms.model.bound import Band, Lagrangian
from algorithms.model.instance import Instance
from algorithms.model.numbers import Integers, Q
from algorithms.solver.bounds.cases import Case, Indices
from algorithms.solver.bounds.constraints import Rebate, constraint_of
from algorithms.solver.terms import Terms, kind_holding

_NO_ADDITION = np.zeros((1, 0), np.intp)

Ladder: TypeAlias = list[tuple[int, int]]
_Bands: TypeAlias = list[tuple[int, int, Integers]]


@dataclass(frozen=True)
class Multipliers:
    """Non-negative integers, as `Lagrangian` describes them."""

    scale: Q
    tops: list[int]
    slopes: list[list[int]]
    """By band, then client."""
    prices: list[int]
    ladders: dict[int, Ladder] = field(default_factory=dict)
    """A client with one gets the highest price that it allows."""


class Exact(Terms):
    """The terms, with the level of every pair."""

    def __init__(self, instance: Instance) -> None:
        values, study = instance.distances.values, instance.study
        radius = None if study.radius is None else int(study.radius // instance.distances.unit)
        ceiling = int(values.max())
        limit = min(each for each in (instance.longest_usable, radius, ceiling) if each is not None)
        super().__init__(instance, _common_divisor(values, limit))
        self.all_usable = limit == ceiling
        self.highest = 0 if self.flat else limit
        """No usable pair has a higher level."""
        longest = self.highest if self.all_usable or self.flat else int(values.max(where=values <= limit, initial=0))
        self.dearest = longest * self.most_needed
        """No client that is reached costs more."""
        self.unreached = self.dearest + 1
        values = values if self.clients == len(values) else values[self.counted]
        if self.flat:
            values = (values > limit).astype(np.int64)
        elif not self.all_usable:
            values = np.where(values > limit, self.unreached, values.astype(holding(max(ceiling, self.unreached))))
        self.levels: Integers = values
        """A row for each client. A pair that cannot be used is at `unreached`."""
        self._kind = kind_holding(self.unreached * max(self.most_needed, self.phi.values[-1]))
        self.constraint = constraint_of(instance)
        self.root = self.constraint.decide(Case(np.arange(0), np.arange(self.facilities)), opens=study.existing)

    def service_costs(self, opened: Sequence[int] | Indices, additions: Indices = _NO_ADDITION) -> Integers:
        """A column for each client, and a row for each row of facilities to open as well."""
        rows, unreached = self.levels.T, self.unreached
        already = rows[np.asarray(opened, np.intp)]
        if self.most_needed == 1:
            nearest = already.min(axis=0, initial=unreached)
            return np.asarray(np.minimum(rows[additions].min(axis=1, initial=unreached), nearest), self._kind)
        nobody = np.full((self.most_needed, self.clients), unreached, self._kind)
        nearest = np.sort(np.concatenate([already, nobody]), axis=0)[: self.most_needed]
        block = np.concatenate([np.tile(nearest, (len(additions), 1, 1)), rows[additions]], axis=1)
        sums = np.sort(block, axis=1)[:, : self.most_needed].cumsum(axis=1)
        return np.asarray(np.minimum(sums[:, self.needs - 1, np.arange(self.clients)], unreached))

    def cost(self, opened: Sequence[int]) -> float:
        """Whether or not these facilities may open together."""
        return self._cheapest(np.array(opened, np.intp), _NO_ADDITION)[0]

    def enumerate(self, case: Case) -> tuple[float, tuple[int, ...]]:
        """The cost and the facilities of the case's cheapest completion."""
        groups = (np.array(sets, np.intp) for sets in self.constraint.completions(case) if sets)
        return min((self._cheapest(case.opened, sets) for sets in groups), default=(math.inf, ()))

    def _cheapest(self, opened: Indices, additions: Indices) -> tuple[float, tuple[int, ...]]:
        costs = self.service_costs(opened, additions)
        feasible = np.flatnonzero((costs == self.unreached) @ self.demands <= self.most_unreached)
        if not len(feasible):
            return math.inf, ()
        if len(self.phi.slopes) == 1:
            totals = costs @ self.phi(self.demands)
        elif self.lightest == self.heaviest:
            totals = np.sort(costs, axis=1) @ np.diff(self.phi(self.demands.cumsum()), prepend=0)[::-1]
        else:
            order = np.argsort(-costs, axis=1)
            weights = np.diff(self.phi(self.demands[order].cumsum(axis=1)), axis=1, prepend=0)
            totals = (np.take_along_axis(costs, order, axis=1) * weights).sum(axis=1)
        totals = self.weighed(totals[feasible].astype(object))
        if self.opening is not None:
            totals = totals + self.opening[opened].sum() + self.opening[additions[feasible]].sum(axis=1)
        best = int(totals.argmin())
        return int(totals[best]), tuple(sorted([*opened.tolist(), *additions[feasible[best]].tolist()]))

    def relax(self, case: Case, multipliers: Multipliers) -> tuple[Lagrangian, Rebate]:
        scale, tops, ladders = multipliers.scale, multipliers.tops, multipliers.ladders
        widths = [top - bottom for bottom, top in itertools.pairwise([0, *tops])]
        charge = sum(width * max(slopes) for width, slopes in zip(widths, multipliers.slopes, strict=True))
        saved = sum(multipliers.prices) + sum(max(saving for _, saving in rungs) for rungs in ladders.values())
        kind = kind_holding(charge + self.most_needed * (saved + self.highest + 1) + max(tops, default=0))
        bands = list(zip([0, *tops], tops, (np.array(each, kind) for each in multipliers.slopes), strict=False))
        prices = np.array(multipliers.prices, kind)
        for client, rungs in ladders.items():
            prices[client] = self._ladder_price(client, rungs, bands, kind)

        revenues = self._revenues(prices, bands, ladders)
        revenue = sum(revenues.tolist())
        for bottom, top, slopes in bands:
            revenue += (top - bottom) * self.intercept(scale, slopes, *case.counts(bottom, top, self.total))
        if self.most_unreached:
            uncharged = revenues - sum((top - bottom) * slopes for bottom, top, slopes in bands)
            revenue += self.intercept(scale, np.maximum(uncharged, 0), 0, self.most_unreached)
        gains = self._gains(case.alive, bands, prices, ladders)
        if self.opening is not None:
            gains = gains.astype(object) - self.scaled(self.opening[case.alive], scale)
        rebate = self.constraint.rebate(case, gains)
        written = tuple(Band(top, self._by_client(slopes)) for _, top, slopes in bands)
        texts = {int(self.counted[client]): _text(itertools.chain(*rungs)) for client, rungs in ladders.items()}
        step = Lagrangian(len(case.free), scale, written, self._by_client(prices), revenue, rebate.total, ladders=texts)
        return step, rebate

    def _revenues(self, prices: Integers, bands: _Bands, ladders: dict[int, Ladder]) -> Integers:
        """Without a ladder, a client that needs several facilities is charged in the first band only."""
        revenues: Integers = prices * self.needs
        _, top, slopes = bands[0] if bands else (0, 0, prices)
        if top < self.dearest:
            revenues = np.where(self.needs > 1, np.minimum(revenues, top * slopes), revenues)
        revenues[list(ladders)] = prices[list(ladders)]
        return revenues

    def _ladder_price(self, client: int, rungs: Ladder, bands: _Bands, kind: type) -> int:
        feet: Integers = np.array([0, *(level + 1 for level, _ in rungs)], kind)
        savings: Integers = np.array([*(saving for _, saving in rungs), 0], kind)
        # Where all pairs are usable, the checker may know a higher limit on the levels than the highest there is.
        count = len(feet) - (rungs[-1][0] == self.highest and not self.all_usable)
        choices = _multisets(count, int(self.needs[client]))
        costs, totals = feet[choices].sum(axis=0), savings[choices].sum(axis=0)
        for bottom, top, slopes in bands:
            if slopes[client]:
                totals += slopes[client] * (np.minimum(np.maximum(costs, bottom), top) - bottom)
        return int(totals.min())

    def _gains(self, alive: Indices, bands: _Bands, prices: Integers, ladders: dict[int, Ladder]) -> Integers:
        gains = np.zeros(len(alive), prices.dtype)
        for client, rungs in ladders.items():
            levels = self.levels[client, alive]
            rung = np.array([level for level, _ in rungs], levels.dtype).searchsorted(levels)
            gains += np.array([*(saving for _, saving in rungs), 0], gains.dtype)[rung] * (levels < self.unreached)
        prices = prices.copy()
        prices[list(ladders)] = 0
        if self.most_needed > 1 and bands:
            several = self.needs > 1
            bands = [(0, self.highest, bands[0][2] * several), *((*each[:2], each[2] * ~several) for each in bands)]
        bands = [band for band in bands if band[2].any() and band[0] < band[1]]
        paying = np.flatnonzero(prices)
        reach = self._reach(bands, prices).astype(self.levels.dtype)
        for rows in row_blocks(len(paying), len(alive)):
            clients = paying[rows]
            block = self.levels[clients] if 2 * len(alive) > self.facilities else None
            block = self.levels[clients[:, None], alive] if block is None else block.take(alive, axis=1)
            cells = np.flatnonzero(block <= reach[clients, None])
            row, site = np.divmod(cells, len(alive))
            levels, clients = block.take(cells).astype(gains.dtype, copy=False), clients[row]
            saved = prices[clients]
            for bottom, top, slopes in bands:
                saved -= slopes[clients] * (np.minimum(np.maximum(levels, bottom), top) - bottom)
            np.add.at(gains, site, saved)
        return gains

    def _reach(self, bands: _Bands, prices: Integers) -> Integers:
        """The highest usable level at which each client's charge is within its price."""
        left, reach = prices.copy(), np.full_like(prices, min(self.highest, self.dearest))
        for bottom, top, slopes in bands:
            paid = left // np.maximum(slopes, 1)
            ends = (slopes > 0) & (paid < top - bottom)
            reach[ends] = np.minimum(reach[ends], bottom + paid[ends])
            left -= np.where(ends, left, slopes * np.minimum(paid, top - bottom))
        return reach

    def _by_client(self, values: Integers) -> str:
        if values.min() == values.max():
            return str(values[0])
        everyone = np.zeros(len(self.instance.clients), values.dtype)
        everyone[self.counted] = values
        return _text(everyone.tolist())


def _text(values: Iterable[int]) -> str:
    return " ".join(map(str, values))


@functools.lru_cache(maxsize=256)
def _multisets(count: int, size: int) -> Indices:
    """A column for each."""
    return np.array(list(itertools.combinations_with_replacement(range(count), size)), np.intp).T.copy()


def _common_divisor(distances: Integers, limit: int) -> int:
    divisor = 0
    for row in distances:
        if (divisor := math.gcd(divisor, *row[row <= limit].tolist())) == 1:
            break
    return divisor
