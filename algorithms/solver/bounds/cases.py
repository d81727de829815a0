"""A set of solutions that is still to be bounded."""

import itertools
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.intp]
Floats: TypeAlias = NDArray[np.floating[Any]]


@dataclass(frozen=True, eq=False)
class Case:
    opened: Indices
    free: Indices
    fewer: tuple[tuple[int, int], ...] = ()
    """For each (count, threshold), less than `count` of the demand costs more than `threshold`."""
    at_least: tuple[tuple[int, int], ...] = ()
    """Likewise, at least `count` does."""

    @property
    def alive(self) -> Indices:
        """The open facilities, then the free ones. Every array by facility is in this order."""
        return np.concatenate([self.opened, self.free])

    def counts(self, bottom: int, top: int, total: int) -> tuple[int, int]:
        """The least and the most demand that can cost more than a level in [bottom, top)."""
        most = min((count - 1 for count, threshold in self.fewer if threshold <= bottom), default=total)
        fewest = max((count for count, threshold in self.at_least if threshold + 1 >= top), default=0)
        return min(fewest, most), most

    def split_by_cost(self, count: int, threshold: int) -> tuple["Case", "Case"]:
        pair = count, threshold
        return replace(self, fewer=(*self.fewer, pair)), replace(self, at_least=(*self.at_least, pair))

    def edges(self, horizon: int) -> list[int]:
        """The levels at which the counts change, from 0 to `horizon`."""
        levels = {0, horizon, *(each for _, each in self.fewer), *(each + 1 for _, each in self.at_least)}
        beyond = 1 + max((count for count, _ in self.fewer + self.at_least), default=0)
        bands = itertools.groupby(
            itertools.pairwise(sorted(levels)), lambda ends: self.counts(ends[0], ends[1], beyond)
        )
        return [*(next(alike)[0] for _, alike in bands), max(levels)]


def foremost(keys: Floats, masses: Floats, amount: float) -> tuple[Floats, float]:
    """The share of each mass that is among the `amount` with the highest keys, and the key at which that ends."""
    order = np.argsort(-keys)
    ends = masses[order].cumsum()
    last = int(ends.searchsorted(amount * (1 + 1e-9), side="right"))
    shares = np.zeros(len(keys))
    shares[order[:last]] = 1
    if last == len(order):
        return shares, -np.inf
    shares[order[last]] = max(0, 1 - (ends[last] - amount) / masses[order[last]])
    return shares, float(keys[order[last]])
