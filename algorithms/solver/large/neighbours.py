"""Each client's near sites, in lists that grow when its price outgrows them."""

from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algorithms.control import Control
from algorithms.distances.near import Finder
from algorithms.distances.rulers import Floats, Indices
from algorithms.solver.bounds.cases import Case
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.effort import Effort
from algorithms.solver.large.goal import Goal

Positions: TypeAlias = NDArray[np.uint32]
"""Unsigned, so that a kernel need not test for an index from the end."""
Mask: TypeAlias = NDArray[np.bool_]

MOST_PAIRS = 60_000_000
"""At 12 bytes each."""
_CLOSED, _FREE, _OPEN = range(3)


class Lists(NamedTuple):
    """For each owner, a stretch of members and their levels. A client's sites are in rising order."""

    starts: Positions
    ends: Positions
    members: Positions
    levels: Floats

    @property
    def lengths(self) -> Indices:
        return (self.ends - self.starts).astype(np.intp)

    def pairs_of(self, owners: Indices) -> tuple[Indices, Indices]:
        """For each pair of these owners, its owner and its position."""
        lengths = self.lengths[owners]
        offsets = self.starts[owners] - (lengths.cumsum() - lengths)
        return np.repeat(owners, lengths), np.repeat(offsets, lengths) + np.arange(lengths.sum())


class Neighbours:
    """The free sites of a case. Every one that is below a client's cap is in its list.

    A cap is `final` if it is what the client pays with no listed site open: an open site's level, or the penalty.
    """

    def __init__(self, goal: Goal, case: Case, control: Control) -> None:
        """With empty lists."""
        count = len(goal.clients)
        self.goal, self.case, self._control = goal, case, control
        self.lists = Lists(np.zeros(count, np.uint32), np.zeros(count, np.uint32), np.zeros(0, np.uint32), np.zeros(0))
        self.caps, self.final, self._widths = np.zeros(count), np.zeros(count, bool), np.zeros(count, np.intp)
        self._states = np.full(len(goal.opening), _CLOSED, np.int8)
        self._states[case.free], self._states[case.opened] = _FREE, _OPEN

    @property
    def pairs(self) -> int:
        return int(self.lists.lengths.sum())

    def within(self, case: Case) -> "Neighbours":
        """Those of a part of this case."""
        part = Neighbours(self.goal, case, self._control)
        part.caps, part.final = self.caps.copy(), self.final.copy()
        part.lists = part._restricted(self.lists, part.caps, part.final)
        part._widths = part.lists.lengths
        return part

    def widen(self, wanted: Mask, least: int = 0) -> bool:
        """Double these clients' lists. False if none can grow. Raises `Interrupted` if time runs out."""
        clients = np.flatnonzero(wanted & ~self.final)
        widths = np.maximum(self._widths[clients] * 2 + 4, least)
        room = MOST_PAIRS - self.pairs + int(self.lists.lengths[clients].sum())
        if not len(clients) or room < len(clients) * (self._widths[clients].max() + 1):
            return False
        # Few different widths make few searches.
        widths = np.ceil(1.5 ** np.ceil(np.log(widths) / np.log(1.5))).astype(np.intp) if not least else widths
        widths = np.minimum(widths, len(self.case.alive))
        widths = np.minimum(widths, room // len(clients)) if widths.sum() > room else widths
        kept, grown = self.lists, np.zeros(len(self.caps), bool)
        grown[clients] = True
        size = int(kept.lengths[~grown].sum() + widths.sum())
        lists = Lists(kept.starts.copy(), np.where(grown, kept.starts, kept.ends), kept.members, kept.levels)
        caps, final = self.caps.copy(), self.final.copy()
        lists = self._restricted(lists, caps, final, size)
        filled = int(lists.ends.max())
        for width in np.unique(widths).tolist():
            for rows, sites, values in self._finder.batches(self.goal.clients[clients[widths == width]], width):
                self._control.check()
                own = self.goal.clients.searchsorted(rows)
                filled = self._append(lists, filled, own, sites, values.astype(float), caps, final)
        self.lists = self._restricted(lists, caps, final) if len(self.case.opened) else lists
        self.caps, self.final, self._widths[clients] = caps, final, widths
        return True

    def complete(self) -> None:
        """List every usable pair; if they are too many, those of every so many clients."""
        least = _usable(self.goal, self.case)
        wanted = np.arange(len(self.caps)) % (1 + 3 * least * len(self.caps) // (2 * MOST_PAIRS)) == 0
        while self.widen(wanted, least):
            least = 0

    def transposed(self) -> Lists:
        """Each site's clients."""
        pairs, sites = self.pairs, len(self._states)
        found = Lists(
            np.zeros(sites, np.uint32), np.zeros(sites, np.uint32), np.empty(pairs, np.uint32), np.empty(pairs)
        )
        _transpose(self.lists, found)
        return found

    @cached_property
    def _finder(self) -> Finder:
        return Finder(self.goal.distances, self.case.alive)

    def _append(
        self, lists: Lists, filled: int, clients: Indices, sites: Indices, values: Floats, caps: Floats, final: Mask
    ) -> int:
        goal, reach = self.goal, values[:, -1] - 1
        done = (reach > goal.limit) | (sites.shape[1] == len(self.case.alive))
        listed = values <= np.where(done, goal.limit, reach - 1)[:, None]
        ends = filled + listed.sum(axis=1).cumsum()
        lists.starts[clients], lists.ends[clients] = np.append(filled, ends[:-1]), ends
        lists.members[filled : ends[-1]] = sites[listed]
        lists.levels[filled : ends[-1]] = 0 if goal.flat else values[listed]
        caps[clients], final[clients] = (
            np.where(done, goal.penalties[clients], np.maximum(reach, 0) * (not goal.flat)),
            done,
        )
        return int(ends[-1])

    def _restricted(self, lists: Lists, caps: Floats, final: Mask, size: int = 0) -> Lists:
        # Pages that are never written take no memory.
        size = size or int(lists.lengths.sum())
        found = Lists(np.empty_like(lists.starts), np.empty_like(lists.ends), np.empty(size, np.uint32), np.empty(size))
        _restrict(lists, self._states, caps, final, found)
        return found


def listed(goal: Goal, case: Case, share: float, effort: Effort) -> Neighbours:
    """Lists that hold about this share of the sites. Under a radius, they hold all within it."""
    neighbours = Neighbours(goal, case, effort.control)
    if not len(case.alive):
        neighbours.caps[:], neighbours.final[:] = goal.penalties, True
    elif goal.flat:
        neighbours.complete()
    else:
        neighbours.widen(~neighbours.final, int(share * len(case.alive)) + 8)
    return neighbours


def crowded(goal: Goal, case: Case, share: float) -> bool:
    """Whether the lists that `listed` makes may well run out of room."""
    width = _usable(goal, case) if goal.flat else share * len(case.alive)
    return 2 * width * len(goal.clients) > MOST_PAIRS


def _usable(goal: Goal, case: Case) -> int:
    """More sites than most clients can use, judged by a sample."""
    sample = goal.clients[:: 1 + len(goal.clients) // 64]
    counts = (goal.distances.between(sample[:, None], case.alive) <= goal.limit).sum(axis=1)
    return int(np.quantile(counts, 0.8) * 1.1) + 2


@kernel
def _restrict(lists: Lists, states: NDArray[np.int8], caps: Floats, final: Mask, found: Lists) -> None:
    filled = 0
    for client in range(len(caps)):
        first = filled
        for pair in range(lists.starts[client], lists.ends[client]):
            site = lists.members[pair]
            if states[site] == _OPEN:
                caps[client], final[client] = lists.levels[pair], True
                while filled > first and found.levels[filled - 1] >= caps[client]:
                    filled -= 1
                break
            if states[site] == _FREE:
                found.members[filled], found.levels[filled] = site, lists.levels[pair]
                filled += 1
        found.starts[client], found.ends[client] = first, filled


@kernel
def _transpose(lists: Lists, found: Lists) -> None:
    for owner in range(len(lists.starts)):
        for pair in range(lists.starts[owner], lists.ends[owner]):
            found.ends[lists.members[pair]] += 1
    filled = 0
    for member in range(len(found.starts)):
        found.starts[member] = filled
        filled += found.ends[member]
        found.ends[member] = found.starts[member]
    for owner in range(len(lists.starts)):
        for pair in range(lists.starts[owner], lists.ends[owner]):
            at = found.ends[lists.members[pair]]
            found.members[at], found.levels[at] = owner, lists.levels[pair]
            found.ends[lists.members[pair]] += 1
