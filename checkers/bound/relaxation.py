"""What Lagrange multipliers prove about a case.

A solution's cost is the sum, over the levels s = 0, 1, 2, ..., of Phi(the demand that costs more than s). At each level
of a band, that is at least the band's intercept plus the slopes of those clients. So the cost is at least the
intercepts of all levels plus each client's charge: the sum of its slopes over the levels below its cost. A cut takes
its multiplier off the charges above its rows' levels, and pays it back in revenue and gains.

A charge is at least the client's revenue, less what it saves at every open facility. An unreached client saves nothing,
so what its charge lacks is a slope on one more level, above all others. A facility's gain is what all clients save at
it, less its opening cost. So the cost is at least the revenue (of intercepts, cuts and clients) less the rebate (the
most that the facilities of one solution can gain).
"""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np

from algorithms.model.bound import MOST_CHOICES, Cut, Lagrangian
from algorithms.model.numbers import Integers
from checkers.bound.cases import Case
from checkers.bound.cuts import inequalities
from checkers.bound.intercepts import intercept
from checkers.bound.multipliers import Multipliers, read
from checkers.bound.near import NearPairs
from checkers.bound.rebates import Rebate, rebate
from checkers.bound.savings import Savings
from checkers.bound.setting import Setting, Unsound
from checkers.lengths import Indices


class Relaxations:
    """The Lagrangian steps of one proof."""

    def __init__(self, setting: Setting, cuts: Sequence[Cut] = ()) -> None:
        self.setting, self._cuts, self._near = setting, inequalities(setting, cuts), NearPairs(setting)

    def evaluate(self, case: Case, step: Lagrangian, *, alone: bool = False) -> tuple[int, Rebate]:
        """The revenue and the rebate. `alone` says that no other case is waiting, which only saves work."""
        setting, sites = self.setting, np.array(sorted(case.opened | case.free), np.intp)
        if alone:
            self._near.forget(sites)
        multipliers = read(setting, step, self._cuts)
        savings, revenues = Savings(setting, multipliers), _revenues(setting, multipliers)
        revenue = int(revenues.sum()) + sum(weight * cut.least for cut, weight in multipliers.cuts)
        for bottom, top, slopes in multipliers.bands:
            revenue += (top - bottom) * intercept(setting, step.scale, slopes, *case.counts(bottom, top, setting.total))
        if setting.most_unreached:
            full_charges = sum((top - bottom) * slopes for bottom, top, slopes in multipliers.bands) - savings.in_cuts
            revenue += intercept(setting, step.scale, np.maximum(revenues - full_charges, 0), 0, setting.most_unreached)

        gains = self._gains(multipliers, savings, sites)
        if setting.opening:
            # Rounding a cost down only weakens the bound.
            rate = step.scale / setting.unit
            gains = {site: gain - int(setting.opening[site] * rate // 1) for site, gain in gains.items()}
        return revenue, rebate(setting, case, gains)

    def _gains(self, multipliers: Multipliers, savings: Savings, sites: Indices) -> dict[int, int]:
        gains = np.zeros(len(self.setting.instance.facilities), multipliers.kind)
        for pairs in self._near.within(savings.reach(), sites):
            np.add.at(gains, pairs.sites, savings.at(pairs.clients, pairs.lengths.astype(gains.dtype, copy=False)))
        for cut, weight in multipliers.cuts:
            gains[cut.sites] += cut.coefficients.astype(gains.dtype) * weight
        return dict(zip(sites.tolist(), gains[sites].tolist(), strict=True))


def _revenues(setting: Setting, multipliers: Multipliers) -> Integers:
    """For each client, a number that its charge plus its savings is at least, if it is reached."""
    revenues: Integers = multipliers.prices * setting.needs
    # Only a linear charge on a sum of distances is the sum of their charges, so the first band alone counts for it.
    _, top, slopes = multipliers.bands[0] if multipliers.bands else (0, 0, np.zeros_like(revenues))
    capped = (setting.needs > 1) & (revenues > slopes * top)
    capped[list(multipliers.ladders)] = False
    if capped.any() and top < setting.dearest:
        revenues = np.where(capped, slopes * top, revenues)
    for client, rungs in multipliers.ladders.items():
        revenues[client] = multipliers.prices[client]
        if revenues[client] > _least_on_ladder(setting, multipliers, client, rungs):
            raise Unsound("a price that a client's charge and savings reach on any rungs of its ladder")
    return revenues


def _least_on_ladder(setting: Setting, multipliers: Multipliers, client: int, rungs: Sequence[tuple[int, int]]) -> int:
    """Each facility is at least as far as the foot of its rung. One above the ladder, if any is, saves nothing."""
    need = int(setting.needs[client])
    if math.comb(len(rungs) + need, need) > MOST_CHOICES:
        raise Unsound(f"a ladder that leaves at most {MOST_CHOICES} choices")
    feet = np.array([0, *(level + 1 for level, _ in rungs)], multipliers.kind)
    saved = np.array([*(saving for _, saving in rungs), 0], multipliers.kind)
    choices = _choices(len(feet) - int(feet[-1] > setting.highest), need)
    return int((multipliers.charges(client, feet[choices].sum(axis=1)) + saved[choices].sum(axis=1)).min())


@functools.lru_cache(maxsize=128)
def _choices(rungs: int, need: int) -> Indices:
    return np.array(list(itertools.combinations_with_replacement(range(rungs), need)), np.intp)
