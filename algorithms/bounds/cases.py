"""A set of solutions that is still to be bounded."""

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
    """For each (count, threshold), fewer than `count` clients cost more than `threshold`."""
    at_least: tuple[tuple[int, int], ...] = ()
    """Likewise, at least `count` do."""

    @property
    def alive(self) -> Indices:
        """The open facilities, then the free ones. Every array by facility is in this order."""
        return np.concatenate([self.opened, self.free])

    def counts(self, bottom: int, top: int, clients: int) -> tuple[int, int]:
        """The fewest and the most clients that can cost more than a level in [bottom, top)."""
        most = min((count - 1 for count, threshold in self.fewer if threshold <= bottom), default=clients)
        fewest = max((count for count, threshold in self.at_least if threshold + 1 >= top), default=0)
        return min(fewest, most), most

    def split_by_cost(self, count: int, threshold: int) -> tuple["Case", "Case"]:
        pair = count, threshold
        return replace(self, fewer=(*self.fewer, pair)), replace(self, at_least=(*self.at_least, pair))
