"""The exact side of the search for a proof: costs as integers, and the steps that go into the certificate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.model.bound import Band, Lagrangian
from algorithms.model.instance import Instance
from algorithms.model.numbers import Integers, Q
from algorithms.solver.bounds.cases import Case, Indices
from algorithms.solver.bounds.constraints import Rebate, constraint_of

_BLOCK = 2**16
_NO_ADDITION = np.zeros((1, 0), np.intp)


@dataclass(frozen=True)
class Multipliers:
    """Non-negative integers, as `Lagrangian` describes them."""

    scale: Q
    """The slope that stands for one unit of `Exact.weights`."""
    tops: list[int]
    slopes: list[list[int]]
    """By band, then client."""
    prices: list[int]


class Exact:
    """An instance in integers. Its costs are multiples of `grid`, and `unit` turns them into the user's numbers."""

    def __init__(self, instance: Instance) -> None:
        self.distances = instance.distances.values
        self.clients, self.facilities = self.distances.shape
        self.outliers = instance.outliers
        self.constraint = constraint_of(instance)
        self.needs = np.array(instance.requirements or [1] * self.clients)
        self.most_needed = int(self.needs.max())
        self.dearest = int(self.distances.max()) * self.most_needed
        self._denominator = math.lcm(*(int(weight.denominator) for weight in instance.weights))
        self.weights = [0] * self.outliers + [int(weight * self._denominator) for weight in instance.weights]
        """Of all clients, dearest first."""
        self.unit = instance.distances.unit / self._denominator
        self.spacing = _common_divisor(self.distances)
        self.grid = math.gcd(*self.weights) * self.spacing or 1
        self._totals: Integers = np.array([0, *self.weights], object).cumsum()
        self._kind = np.int64 if (1 + self.dearest) * (1 + self._totals[-1]) < 2**63 else object
        self._ascending = np.array(self.weights[::-1], self._kind)
        self.root = self.constraint.decide(Case(np.arange(0), np.arange(self.facilities)))

    def service_costs(self, opened: Sequence[int] | Indices, additions: Indices = _NO_ADDITION) -> Integers:
        """A column for each client, and a row for each row of facilities to open as well."""
        rows = self.distances.T
        if self.most_needed == 1:
            nearest = rows[np.asarray(opened)].min(axis=0, initial=self.dearest)
            return np.asarray(np.minimum(rows[additions].min(axis=1, initial=self.dearest), nearest), self._kind)
        nearest = np.sort(rows[np.asarray(opened)], axis=0)[: self.most_needed]
        block = np.concatenate([np.tile(nearest, (len(additions), 1, 1)), rows[additions]], axis=1).astype(self._kind)
        return np.sort(block, axis=1)[:, : self.most_needed].cumsum(axis=1)[:, self.needs - 1, np.arange(self.clients)]

    def cost(self, opened: Sequence[int]) -> int:
        return int(np.sort(self.service_costs(opened)[0]) @ self._ascending)

    def enumerate(self, case: Case) -> tuple[int, tuple[int, ...]] | None:
        """The cost and the facilities of the case's cheapest completion, if it has any."""
        found = []
        for sets in self.constraint.completions(case):
            if sets and len(case.opened) + len(sets[0]) >= self.most_needed:
                costs = np.sort(self.service_costs(case.opened, np.array(sets, np.intp)), axis=1) @ self._ascending
                found.append((int(costs.min()), tuple(sorted([*case.opened.tolist(), *sets[costs.argmin()]]))))
        return min(found, default=None)

    def rounded_up(self, scaled: int | Q, scale: Q) -> int:
        return -int(-scaled // (scale * self.grid)) * self.grid

    def relax(self, case: Case, multipliers: Multipliers) -> tuple[Lagrangian, Rebate]:
        scale, tops = multipliers.scale, multipliers.tops
        bands = list(zip([0, *tops], tops, multipliers.slopes, strict=False))
        revenue = int(self.needs.astype(object) @ np.array(multipliers.prices, object))
        totals = self._totals * int(scale.numerator) // int(scale.denominator)
        for bottom, top, slopes in bands:
            fewest, most = case.counts(bottom, top, self.clients)
            slack = totals - np.array([0, *sorted(slopes)[::-1]], object).cumsum()
            revenue += (top - bottom) * min(slack[fewest : most + 1])
        rebate = self.constraint.rebate(case, self._gains(case.alive, bands, multipliers.prices))
        written = tuple(Band(top, _text(slopes)) for _, top, slopes in bands)
        prices = _text(multipliers.prices)
        return Lagrangian(len(case.free), scale * self._denominator, written, prices, revenue, rebate.total), rebate

    def _gains(self, alive: Indices, bands: list[tuple[int, int, list[int]]], prices: list[int]) -> Integers:
        bands = [band for band in bands if any(band[2])]
        largest = sum(prices) + self.dearest + sum((top - bottom) * max(slopes) + top for bottom, top, slopes in bands)
        kind = np.int64 if largest < 2**63 else object
        gains = np.zeros(len(alive), kind)
        if not any(prices):
            return gains
        height = max(1, _BLOCK // max(1, len(alive)))
        for start in range(0, self.clients, height):
            rows = slice(start, start + height)
            block = self.distances[rows].take(alive, axis=1).astype(kind, copy=False)
            saved = np.empty_like(block)
            saved[:] = np.array(prices[rows], kind)[:, None]
            for bottom, top, slopes in bands:
                saved -= (np.clip(block, bottom, top) - bottom) * np.array(slopes[rows], kind)[:, None]
            gains += np.maximum(saved, 0).sum(axis=0)
        return gains


def _text(values: list[int]) -> str:
    return str(values[0]) if min(values) == max(values) else " ".join(map(str, values))


def _common_divisor(distances: Integers) -> int:
    divisor = 0
    for row in distances:
        if (divisor := math.gcd(divisor, *row.tolist())) == 1:
            break
    return divisor
