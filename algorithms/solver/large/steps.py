"""From a relaxation's floats to a step of the proof, with the integers that the checker will find."""

import math
from dataclasses import dataclass

import numpy as np

from algorithms.distances.rulers import Floats
from algorithms.model.bound import Band, Lagrangian
from algorithms.model.numbers import Integers, Q
from algorithms.solver.bounds.constraints import constraint_of
from algorithms.solver.large import saddle
from algorithms.solver.large.cuts import Cuts, Keys
from algorithms.solver.large.neighbours import Lists
from algorithms.solver.large.relaxation import Relaxation
from algorithms.solver.terms import Terms, kind_holding


@dataclass(frozen=True)
class Evaluated:
    step: Lagrangian
    """Without its cuts, which get their positions once the proof is known."""
    cuts: Cuts
    """With whole multipliers, and the instance's own clients and levels."""
    surplus: int
    """Revenue less rebate."""
    losses: Integers
    """By free site. If positive, what closing it adds to the surplus; if negative, what opening it does."""


class Steps:
    def __init__(self, terms: Terms) -> None:
        self.terms, self.constraint = terms, constraint_of(terms.instance)
        self._common = math.gcd(*terms.demands.tolist())
        self._demands = terms.demands // self._common

    def least_surplus(self, cost: float, scale: Q) -> int:
        """What a step must leave to show that nothing is cheaper."""
        return int(self.terms.scaled(int(cost) - 1, scale)) + 1

    def evaluated(self, relaxation: Relaxation) -> Evaluated:
        terms, goal, case, best = self.terms, relaxation.goal, relaxation.case, relaxation.best
        cuts, inequalities, neighbours = relaxation.cuts, relaxation.inequalities, relaxation.neighbours
        total = float(best.radii @ goal.weights + best.multipliers @ cuts.sizes + goal.opening.max()) + 1
        scale, rate, fineness = self._scale(relaxation, total)
        heaviest = fineness * int(self._demands.max())
        kind = kind_holding(int(2 * rate * total) + heaviest * (1 + int(self._reach(relaxation))))
        slopes = self._demands.astype(kind) * fineness
        prices, multipliers = _whole(best.radii * goal.weights * rate, kind), _whole(best.multipliers * rate, kind)
        prices, multipliers = self._within_caps(relaxation, prices, multipliers, slopes)

        gains, sites = inequalities.weighted(multipliers), terms.facilities
        adding = saddle.add_savings if kind is np.int64 else _add_long_savings
        adding(neighbours.lists, inequalities.keys, gains[sites:], prices, slopes, gains)
        gains = gains[case.alive]
        if terms.opening is not None:
            gains = gains - terms.scaled(terms.opening[case.alive], scale).astype(kind)
        rebate = self.constraint.rebate(case, gains)
        revenue = int(prices.sum()) + int((multipliers * inequalities.least).sum())

        bands = self._bands(prices + _by_client(cuts, multipliers, len(prices)), slopes)
        step = Lagrangian(len(case.free), scale, bands, self._text(prices, goal.clients), revenue, rebate.total)
        stated = Cuts(cuts.sizes, multipliers, goal.clients[cuts.clients], cuts.levels, cuts.beyond).only(
            multipliers > 0
        )
        return Evaluated(step, stated, revenue - rebate.total, rebate.surplus)

    def _scale(self, relaxation: Relaxation, total: float) -> tuple[Q, float, int]:
        """The scale, what a unit of the goal comes to on it, and the slope of the least whole demand.

        It is fine enough that rounding every price loses far less than a unit.
        """
        terms, wanted = self.terms, 4 * max(256, len(relaxation.goal.clients))
        coarsest = 1 / (terms.phi.unit * terms.phi.slopes[0] * self._common)
        rate = float(coarsest / terms.level_cost)
        fineness = 2 ** max(0, math.floor(math.log2(min(wanted, 2**57 / total) / rate)))
        return coarsest * fineness, rate * fineness, fineness

    def _reach(self, relaxation: Relaxation) -> float:
        """No level that a step looks at is higher."""
        lists = relaxation.neighbours.lists
        return float(lists.levels[lists.ends[lists.lengths > 0] - 1].max(initial=0))

    def _within_caps(
        self, relaxation: Relaxation, prices: Integers, multipliers: Integers, slopes: Integers
    ) -> tuple[Integers, Integers]:
        """Lowered until no client saves at a site that its list leaves out."""
        cuts, caps = relaxation.cuts, relaxation.neighbours.caps
        asked = (prices + _by_client(cuts, multipliers, len(prices))) // slopes + 1
        most = slopes * _whole(np.minimum(np.floor(caps), 2 * asked.astype(float)), prices.dtype)
        in_cuts = _by_client(cuts, multipliers, len(prices))
        if (over := in_cuts > most).any():
            shares = np.ones(len(multipliers))
            rows = over[cuts.clients]
            ratios = (most[cuts.clients[rows]] / in_cuts[cuts.clients[rows]]).astype(float)
            np.minimum.at(shares, cuts.owners[rows], ratios * (1 - 1e-12))
            multipliers = np.where(
                shares < 1, _whole(np.floor(multipliers.astype(float) * shares), prices.dtype), multipliers
            )
            in_cuts = _by_client(cuts, multipliers, len(prices))
        return np.minimum(prices, most - in_cuts), multipliers

    def _bands(self, reaches: Integers, slopes: Integers) -> tuple[Band, ...]:
        """Slopes that use up each client's price and cuts before their top."""
        if self.terms.flat:
            return ()
        return (Band(int((reaches // slopes).max()) + 1, self._text(slopes, self.terms.counted)),)

    def _text(self, values: Integers, clients: Integers) -> str:
        everyone = np.zeros(len(self.terms.instance.clients), values.dtype)
        everyone[clients] = values
        return str(everyone[0]) if (everyone == everyone[0]).all() else " ".join(map(str, everyone.tolist()))


def _add_long_savings(
    lists: Lists, keys: Keys, jumps: Integers, prices: Integers, slopes: Integers, gains: Integers
) -> None:
    """What `saddle.add_savings` does, for integers that are longer than a machine's."""
    before, places = np.array([0, *jumps.tolist()], object).cumsum(), keys.clients + 1j * keys.levels
    prices = prices - before[keys.starts[:-1]]
    reaches = ((prices + before[keys.starts[1:]]) // slopes).astype(float)
    for block in np.array_split(np.arange(len(prices)), 1 + len(lists.members) // 2**20):
        clients, pairs = lists.pairs_of(block)
        near = lists.levels[pairs] <= reaches[clients]
        clients, sites, levels = clients[near], lists.members[pairs[near]], lists.levels[pairs[near]]
        lifted = prices[clients] + before[places.searchsorted(clients + 1j * levels)]
        np.add.at(gains, sites, np.maximum(lifted - slopes[clients] * levels.astype(np.int64), 0))


def _whole(values: Floats, kind: object) -> Integers:
    values = np.rint(values)
    return values.astype(np.int64) if kind == np.int64 else np.array(list(map(int, values.tolist())), object)


def _by_client(cuts: Cuts, multipliers: Integers, clients: int) -> Integers:
    totals = np.zeros(clients, multipliers.dtype)
    np.add.at(totals, cuts.clients, np.repeat(multipliers, cuts.sizes))
    return totals
