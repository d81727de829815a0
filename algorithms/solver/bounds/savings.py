"""The inner loop's two sums: what clients save at each facility, and how many chosen facilities each client uses."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from algorithms.solver.bounds.cases import Floats, Indices

_BLOCK = 2**16
"""Entries handled at once, so that they stay in the cache."""


class Savings(Protocol):
    limits: Floats
    """The highest prices at which the sums are right."""
    work: float
    """Of one step."""

    def gains(self, prices: Floats) -> Floats: ...

    def usage(self, chosen: Indices, shares: Floats) -> tuple[Floats, float]:
        """At the prices last given: each client's use of these facilities, and their total gain."""


class Dense:
    def __init__(self, charges: Floats, limits: Floats, work: float) -> None:
        self.limits, self.work = limits, work
        self._charges = charges
        facilities, clients = charges.shape
        height = max(1, _BLOCK // clients)
        buffer = np.empty((height, clients), charges.dtype)
        self._paid, self._ones = np.empty(facilities, charges.dtype), np.ones(clients, charges.dtype)
        cuts = [slice(start, start + height) for start in range(0, facilities, height)]
        self._blocks = [(charges[cut], buffer[: len(charges[cut])], self._paid[cut]) for cut in cuts]

    def gains(self, prices: Floats) -> Floats:
        self._prices = prices
        rounded = prices.astype(self._charges.dtype)
        for charges, buffer, paid in self._blocks:
            np.dot(np.minimum(charges, rounded, out=buffer), self._ones, out=paid)
        return np.asarray(rounded @ self._ones - self._paid)

    def usage(self, chosen: Indices, shares: Floats) -> tuple[Floats, float]:
        saved = np.maximum(self._prices - self._charges[chosen], 0)
        return shares @ (saved > 0), float(shares @ saved.sum(axis=1))


class Sparse:
    """Lists only the pairs whose charge is below the client's limit."""

    def __init__(self, charges: Floats, listed: NDArray[np.bool_], limits: Floats, work: float) -> None:
        self.limits, self.work = limits, work
        # `reduceat` cannot sum an empty list.
        listed[:, 0] = True
        pairs = np.flatnonzero(listed)
        self._charges = charges.ravel()[pairs].astype(float)
        self._facilities, self._clients = np.divmod(pairs, charges.shape[1])
        self._starts = self._facilities.searchsorted(np.arange(len(charges)))

    def gains(self, prices: Floats) -> Floats:
        self._saved = prices.take(self._clients)
        self._saved -= self._charges
        self._gains: Floats = np.add.reduceat(np.maximum(self._saved, 0, out=self._saved), self._starts)
        return self._gains

    def usage(self, chosen: Indices, shares: Floats) -> tuple[Floats, float]:
        openness = np.zeros(len(self._starts))
        openness[chosen] = shares
        used = openness.take(self._facilities)
        used *= self._saved > 0
        usage = np.bincount(self._clients, used, len(self.limits)).astype(float, copy=False)
        return usage, float(openness @ self._gains)


def savings(charges: Floats, wanted: Floats, ceilings: Floats, opening: int) -> Savings:
    """The faster form for prices up to those wanted. About `opening` of the rows of `charges` are chosen."""
    dense = charges.size * charges.itemsize / 16_000 + opening * len(wanted) / 400
    if dense > 10:
        limits = np.minimum(wanted, ceilings)
        listed = charges < limits.astype(charges.dtype)
        if (sparse := np.count_nonzero(listed) / 170) < dense:
            return Sparse(charges, listed, limits, sparse)
    return Dense(charges, ceilings, dense)
