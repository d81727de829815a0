"""The distances, asked for piece by piece, so that no check needs the whole table at once."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algorithms.model.numbers import Integers
from checkers.pulse import pulse

Indices: TypeAlias = NDArray[np.intp]

_BLOCK = 2**18
"""Distances handled at once."""


class Pairs(NamedTuple):
    clients: Indices
    sites: Indices
    lengths: Integers


class Lengths(ABC):
    """Values in the unit of the instance's distances, whether or not a study may use the pair."""

    clients: int
    ceiling: int
    """No value is greater."""

    @abstractmethod
    def between(self, clients: Indices, sites: Indices) -> Integers:
        """Of each client and the site in the same position."""

    @abstractmethod
    def block(self, clients: slice, sites: Indices) -> Integers:
        """A row for each client."""

    def blocks(self, sites: Indices) -> Iterator[tuple[slice, Integers]]:
        height = 1 + _BLOCK // (1 + len(sites))
        for first in range(0, self.clients, height):
            pulse()
            rows = slice(first, first + height)
            yield rows, self.block(rows, sites)

    def within(self, reach: Integers, sites: Indices) -> Iterator[Pairs]:
        """Just those pairs with these sites that are no longer than the client's reach, each once, in batches."""
        for rows, block in self.blocks(sites):
            row, column = np.nonzero(block <= reach[rows, None])
            yield Pairs(row + rows.start, sites[column], block[row, column])

    def nearest(self, sites: Indices, count: int) -> Integers:
        """A row for each client: its `count` least values among these sites, or all if they are fewer, rising."""
        if count == 1 and len(sites):
            return np.concatenate([block.min(axis=1, keepdims=True) for _, block in self.blocks(sites)])
        return np.concatenate([np.sort(block, axis=1)[:, :count] for _, block in self.blocks(sites)])


class Table(Lengths):
    def __init__(self, values: Integers) -> None:
        self._values, self.clients, self.ceiling = values, len(values), int(values.max())

    def between(self, clients: Indices, sites: Indices) -> Integers:
        return self._values[clients, sites]

    def block(self, clients: slice, sites: Indices) -> Integers:
        return self._values[clients].take(sites, axis=1)
