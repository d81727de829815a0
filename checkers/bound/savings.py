"""What a client saves at a facility, by the facility's level.

- One that needs a single facility saves its price less its charge, as the cuts have lowered it.
- One that needs several saves its price less its first slope times the level.
- One with a ladder saves what the rung says.

No saving is negative.
"""

import itertools

import numpy as np

from algorithms.model.numbers import Integers
from checkers.bound.multipliers import Multipliers
from checkers.bound.setting import Setting, kind_for
from checkers.lengths import Indices


class Savings:
    """All three kinds have one form: a start, less some bands' charge, plus the jumps below the level."""

    def __init__(self, setting: Setting, multipliers: Multipliers) -> None:
        self._highest, self._ladders = setting.highest, multipliers.ladders
        self._starts = multipliers.prices.copy()
        self.in_cuts = np.zeros_like(self._starts)
        """By client, all that the cuts take off its charge."""
        jumps = [(client, level, weight) for cut, weight in multipliers.cuts for client, level in cut.rows]
        for client, _, weight in jumps:
            self.in_cuts[client] += weight
        single, linear = setting.needs == 1, setting.needs > 1
        for client, rungs in multipliers.ladders.items():
            self._starts[client], linear[client] = rungs[0][1] if rungs else 0, False
            jumps += [(client, level, then - now) for (level, now), (_, then) in itertools.pairwise([*rungs, (0, 0)])]

        bands = [(bottom, top, slopes * single) for bottom, top, slopes in multipliers.bands]
        bands += [(0, setting.highest, slopes * linear) for _, _, slopes in multipliers.bands[:1]]
        self._bands = [band for band in bands if band[2].any() and band[0] < band[1]]

        jumps.sort()
        self._key_kind = kind_for((setting.highest + 1) * (len(single) + 1))
        self._keys = np.array([client * (setting.highest + 1) + level for client, level, _ in jumps], self._key_kind)
        self._before = np.array([0, *(jump for _, _, jump in jumps)], multipliers.kind).cumsum()
        self._jumping = np.zeros(len(single), bool)
        self._jumping[[client for client, _, _ in jumps]] = True

    def reach(self) -> Integers:
        """By client, a level above which it saves nothing. -1 if it saves nowhere."""
        left = self._starts + self.in_cuts
        reach = np.full_like(left, -1)
        reach[left > 0] = self._highest
        for bottom, top, slopes in self._bands:
            levels_paid = (left - 1) // np.maximum(slopes, 1)
            ends_here = (left > 0) & (slopes > 0) & (levels_paid < top - bottom)
            reach[ends_here] = np.minimum(bottom + levels_paid[ends_here], self._highest)
            left[ends_here] = 0
            left[left > 0] -= slopes[left > 0] * (top - bottom)
        for client, rungs in self._ladders.items():
            reach[client] = rungs[-1][0] if rungs else -1
        return reach

    def at(self, clients: Indices, levels: Integers) -> Integers:
        """For pairs within the reach, where no charge exceeds the price and the cuts together."""
        saved = self._starts[clients]
        for bottom, top, slopes in self._bands:
            saved -= slopes[clients] * (levels.clip(bottom, top) - bottom)
        if len(self._keys):
            jumping = np.flatnonzero(self._jumping[clients])
            firsts = clients[jumping].astype(self._key_kind) * (self._highest + 1)
            below = np.searchsorted(self._keys, firsts + levels[jumping].astype(self._key_kind))
            saved[jumping] += self._before[below] - self._before[np.searchsorted(self._keys, firsts)]
        return np.maximum(saved, 0)
