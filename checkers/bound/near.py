"""The near pairs of one step are kept for the next, which mostly wants the same."""

from collections.abc import Iterator

import numpy as np

from algorithms.model.numbers import Integers
from checkers.bound.setting import Setting, kind_for
from checkers.lengths import Indices, Pairs

_MOST_KEPT = 2**23
_BATCH = 2**17


class NearPairs:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._reach = np.full(len(setting.needs), -1, kind_for(setting.highest))
        self._listed = np.zeros(len(setting.instance.facilities), bool)
        self._kept: list[Pairs] | None = []
        """All usable pairs within `_reach` of the listed sites. None if they are too many."""

    def forget(self, sites: Indices) -> None:
        """No later step will ask for other sites than these."""
        self._reach[:], self._listed[:], self._kept = -1, False, []
        self._listed[sites] = True

    def within(self, reach: Integers, sites: Indices) -> Iterator[Pairs]:
        """What `Setting.within` gives, and maybe the like pairs of other sites."""
        reach = reach.astype(self._reach.dtype)
        if self._kept is not None:
            self._widen(reach, sites)
        if self._kept is None:
            yield from self._setting.within(reach, sites)
        for pairs in self._kept or ():
            near = np.flatnonzero(pairs.lengths <= reach[pairs.clients])
            yield Pairs(pairs.clients[near], pairs.sites[near], pairs.lengths[near])

    def _widen(self, reach: Integers, sites: Indices) -> None:
        """Measures again only the clients that have outgrown their lists, unless there are new sites."""
        outgrown = reach > self._reach
        self._reach = np.where(outgrown, np.minimum(reach + reach // 8, self._setting.highest), self._reach)
        if not self._listed[sites].all():
            self._listed[sites], outgrown[:] = True, True
        if not outgrown.any():
            return
        kept = [Pairs(*(part[~outgrown[pairs.clients]] for part in pairs)) for pairs in self._kept or ()]
        count = sum(len(pairs.sites) for pairs in kept)
        for pairs in self._setting.within(np.where(outgrown, self._reach, -1), np.flatnonzero(self._listed)):
            kept.append(pairs)
            if (count := count + len(pairs.sites)) > _MOST_KEPT:
                self._kept = None
                return
        whole = [np.concatenate(parts) for parts in zip(*kept, strict=True)]
        self._kept = [Pairs(*(part[first : first + _BATCH] for part in whole)) for first in range(0, count, _BATCH)]
