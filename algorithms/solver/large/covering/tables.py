"""Tables of which sites cover which rows, and what is left of one without dominated sites and implied rows."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algorithms.distances.rulers import Indices
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.effort import Effort

Table: TypeAlias = Any
"""SciPy's compressed rows."""
Positions: TypeAlias = NDArray[np.uint32]


class Sets(NamedTuple):
    """A table's rows, as a kernel takes them."""

    starts: Positions
    members: Positions


def sets_of(table: Table) -> Sets:
    return Sets(table.indptr.astype(np.uint32), table.indices.astype(np.int32, copy=False).view(np.uint32))


@dataclass(frozen=True)
class Core:
    """It needs as many sites as the table that it came from, whether whole or in fractions.

    On its rows, every site that was left out covers no more than its heir. So prices on these rows, and cuts from
    them, that no site of the core gains too much from, hold for all sites, and a proof needs no step for dominance.
    """

    table: Table
    rows: Indices
    sites: Indices
    row_heirs: Indices
    """For each row of the whole table, the position of one here that implies it; -1 if it was not wanted."""
    site_heirs: Indices
    """Likewise, of a site that does as well."""


def uncovered(table: Table, opened: Indices) -> Indices:
    return np.flatnonzero(table @ np.bincount(opened, minlength=table.shape[1]) == 0)


def core_of(whole: Table, rows: Indices, sites: Indices, effort: Effort) -> Core:
    """Of the part with these rows and sites. Each of the rows must have one of the sites."""
    heirs, kept = [np.full(size, -1) for size in whole.shape], [rows, sites]
    for side in (0, 1):
        heirs[side][kept[side]] = np.arange(len(kept[side]))
    table, side, calm = whole[rows][:, sites], 0, 0
    effort.work += 200_000 + 8 * whole.nnz
    while calm < 2 or side:
        table, side = table.T.tocsr(), 1 - side
        found = _heirs(table, bool(side), effort)
        stays = found == np.arange(len(found))
        heirs[side] = np.append((stays.cumsum() - 1)[found], -1)[heirs[side]]
        table, kept[side] = table[stays], kept[side][stays]
        calm = calm + 1 if stays.sum() >= 0.97 * len(stays) else 0
    return Core(table, *kept, *heirs)


def _heirs(table: Table, keep_larger: bool, effort: Effort) -> Indices:
    """For each set, itself or a set that stays and contains it (or else, that it contains)."""
    count, elements = table.shape
    words = 1 << int(min(elements, 8 * table.nnz // max(1, count), 4095) // 64).bit_length()
    starts = np.append(0, np.bincount(table.indices, minlength=elements).cumsum()).astype(np.uint32)
    holders, heirs = Sets(starts, np.empty(table.nnz, np.uint32)), np.arange(count)
    order, marks = np.argsort(-np.diff(table.indptr), kind="stable"), np.zeros((count, words), np.int64)
    tests = _compare(sets_of(table), order, keep_larger, holders, starts.copy(), marks, heirs)
    effort.work += 250_000 + 25 * table.nnz + 10 * tests
    while (heirs != heirs[heirs]).any():
        heirs = heirs[heirs]
    return heirs


@kernel
def _compare(
    sets: Sets,
    order: Indices,
    keep_larger: bool,
    holders: Sets,
    ends: Positions,
    marks: NDArray[np.int64],
    heirs: Indices,
) -> int:
    """Each set meets the earlier ones that hold its rarest element. Marks are sets folded into a few words."""
    tests, fold = 0, marks.shape[1] - 1
    for one in order:
        first, last = sets.starts[one], sets.starts[one + 1]
        if first == last:
            heirs[one] = order[0]
            continue
        rarest = sets.members[first]
        for entry in range(first, last):
            element = sets.members[entry]
            if ends[element] - holders.starts[element] < ends[rarest] - holders.starts[rarest]:
                rarest = element
        for place in range(holders.starts[rarest], ends[rarest]):
            other, inside = holders.members[place], True
            if heirs[other] != other:
                continue
            tests += 1
            for entry in range(first, last):
                element = sets.members[entry]
                if not marks[other, element >> 6 & fold] >> (element & 63) & 1:
                    inside = False
                    break
            if inside:
                matched = int(first)
                for entry in range(sets.starts[other], sets.starts[other + 1]):
                    matched += matched < last and sets.members[entry] == sets.members[matched]
                if matched == last and keep_larger:
                    heirs[one] = other
                    break
                if matched == last:
                    heirs[other] = one
        if heirs[one] == one:
            for entry in range(first, last):
                element = sets.members[entry]
                marks[one, element >> 6 & fold] |= 1 << (element & 63)
                holders.members[ends[element]] = one
                ends[element] += 1
    return tests
