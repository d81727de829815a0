"""Zero-half cuts: each is an odd set of rows, and a row is a client and a level."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from algorithms.distances.rulers import Floats, Indices
from algorithms.model.numbers import Integers
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.neighbours import Lists, Mask, Neighbours


def _no_indices() -> Indices:
    return np.zeros(0, np.intp)


def _no_floats() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True)
class Cuts:
    sizes: Indices = field(default_factory=_no_indices)
    """By cut, as is the next."""
    multipliers: Floats = field(default_factory=_no_floats)
    clients: Indices = field(default_factory=_no_indices)
    """By row, one cut after another, as are the rest."""
    levels: Floats = field(default_factory=_no_floats)
    beyond: Floats = field(default_factory=_no_floats)
    """The share of the client that the relaxation serves above the level."""

    @property
    def owners(self) -> Indices:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(*(np.concatenate(parts) for parts in zip(vars(self).values(), vars(other).values(), strict=True)))

    def only(self, kept: Mask, rows: Mask | bool = True) -> "Cuts":
        rows = np.repeat(kept, self.sizes) & rows
        sizes = np.bincount(self.owners[rows], minlength=len(kept))[kept]
        return Cuts(sizes, self.multipliers[kept], self.clients[rows], self.levels[rows], self.beyond[rows])

    def below(self, caps: Floats) -> "Cuts":
        """Without the rows that an open site serves, and the cuts that this leaves even."""
        rows = self.levels < caps[self.clients]
        sizes = np.bincount(self.owners[rows], minlength=len(self.sizes))
        return self.only((sizes % 2 == 1) & (sizes > 1), rows)


class Keys(NamedTuple):
    """The distinct rows of some cuts, by client and then level."""

    starts: Indices
    """By client, and one more."""
    clients: Indices
    levels: Floats


class Inequalities:
    """Cuts with their coefficients. The columns are the sites, and then the keys."""

    def __init__(self, cuts: Cuts, neighbours: Neighbours) -> None:
        lists, sites = neighbours.lists, len(neighbours.goal.opening)
        rows = cuts.clients + 1j * cuts.levels
        distinct, self.row_keys = np.unique(rows, return_inverse=True)
        clients = distinct.real.astype(np.intp)
        self.keys = Keys(clients.searchsorted(np.arange(len(lists.starts) + 1)), clients, distinct.imag.copy())
        self.least = (cuts.sizes + 1) // 2
        size = int(np.minimum(np.bincount(cuts.owners, lists.lengths[cuts.clients]), sites).sum()) + len(rows)
        starts, ends = np.empty((2, len(cuts.sizes)), np.uint32)
        matrix = Lists(starts, ends, np.empty(size, np.uint32), np.empty(size))
        filled = _fill(lists, cuts.sizes, cuts.clients, cuts.levels, self.row_keys + sites, np.zeros(sites), matrix)
        self.matrix = Lists(starts, ends, matrix.members[:filled], matrix.levels[:filled])
        """Its levels are the coefficients."""
        self.columns, self.owners = sites + len(clients), np.repeat(np.arange(len(starts)), self.matrix.lengths)

    def weighted(self, multipliers: Floats | Integers) -> Integers:
        """The sum of the cuts' coefficients, in the multipliers' type."""
        totals = np.zeros(self.columns, multipliers.dtype)
        np.add.at(totals, self.matrix.members, multipliers[self.owners] * self.matrix.levels.astype(np.int64))
        return totals

    def at(self, point: Floats) -> Floats:
        return np.bincount(self.owners, self.matrix.levels * point[self.matrix.members], len(self.least)).astype(float)


@kernel
def _fill(
    lists: Lists, sizes: Indices, clients: Indices, levels: Floats, columns: Indices, counts: Floats, matrix: Lists
) -> int:
    filled = first_row = 0
    for cut in range(len(sizes)):
        matrix.starts[cut] = first = filled
        for row in range(first_row, first_row + sizes[cut]):
            for pair in range(lists.starts[clients[row]], lists.ends[clients[row]]):
                if lists.levels[pair] > levels[row]:
                    break
                site = lists.members[pair]
                if counts[site] == 0:
                    matrix.members[filled] = site
                    filled += 1
                counts[site] += 1
        for entry in range(first, filled):
            matrix.levels[entry] = (counts[matrix.members[entry]] + 1) // 2
            counts[matrix.members[entry]] = 0
        for row in range(first_row, first_row + sizes[cut]):
            matrix.members[filled], matrix.levels[filled] = columns[row], 1
            filled += 1
        matrix.ends[cut] = filled
        first_row += sizes[cut]
    return filled
