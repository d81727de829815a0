"""The distances, asked for piece by piece, so that no check needs the whole table at once."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algorithms.model.instance import Instance
from algorithms.model.numbers import Integers
from checkers.pulse import pulse

Indices: TypeAlias = NDArray[np.intp]

_BLOCK = 2**18
"""Distances handled at once."""


class Pairs(NamedTuple):
    clients: Indices
    sites: Indices
    lengths: Integers


class Lengths:
    """Values in the unit of the instance's distances, whether or not a study may use the pair."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @cached_property
    def ceiling(self) -> int:
        """No value is greater."""
        return int(self.instance.distances.values.max())

    def between(self, clients: Indices, sites: Indices) -> Integers:
        """Of each client and the site in the same position."""
        return self.instance.distances.values[clients, sites]

    def block(self, clients: slice, sites: Indices) -> Integers:
        """A row for each client."""
        return self.instance.distances.values[clients].take(sites, axis=1)

    def blocks(self, sites: Indices) -> Iterator[tuple[slice, Integers]]:
        height = 1 + _BLOCK // (1 + len(sites))
        for first in range(0, len(self.instance.clients), height):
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


def lengths_of(instance: Instance) -> Lengths:
    return Lengths(instance)
