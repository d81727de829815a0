"""The ordered cost, level by level: which slopes a case allows in each band of service costs, in floats."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from algorithms.model.numbers import Q
from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.exact import Exact, Multipliers

_BLOCK = 2**16


class Scaled:
    """An instance in floats. The first weight is 1, and a distance of 1 stands for `length` units."""

    def __init__(self, exact: Exact, cost: int) -> None:
        self.exact, self.first_weight = exact, exact.weights[exact.outliers]
        self.horizon = exact.dearest if exact.most_needed > 1 else min(exact.dearest, 64 * cost // self.first_weight)
        """Charges stop here, far above an answer of this cost, so that a few huge distances cannot blur the rest."""
        self.length = 1 << max(0, self.horizon.bit_length() - 62)
        kind = np.float32 if self.horizon < 2**24 or exact.distances.size > 4 * 10**7 else np.float64
        self.table: Floats = np.empty((exact.facilities, exact.clients), kind)
        """A row for each facility."""
        for start in range(0, exact.clients, 64):
            block = exact.distances[start : start + 64]
            block = np.minimum(block, self.horizon) if self.horizon < exact.dearest else block
            self.table[:, start : start + 64] = (block // self.length if self.length > 1 else block).T
        weights = np.array([weight / self.first_weight for weight in exact.weights])
        self.totals = np.concatenate([[0], weights.cumsum()])
        """Phi: the weight of the dearest 0, 1, 2, ... clients together."""
        weights[: exact.outliers] = 1
        self.weights = weights
        """Outliers get the first weight too, which makes the weights fall; a cap on all costs pays it back."""

    def cost(self, exact: int) -> float:
        return exact / (self.first_weight * self.length)


@dataclass(frozen=True, eq=False)
class Band:
    bottom: int
    top: int
    fewest: int
    most: int
    weights: Floats
    """Falling. The slopes worth trying are the averages of their permutations."""

    @property
    def uniform(self) -> bool:
        return bool(self.weights[0] == self.weights[-1])


class Bands:
    """The bands of one case. An array of slopes has a row for each band and a column for each client."""

    def __init__(self, scaled: Scaled, case: Case, cuts: list[int], cutoff: int) -> None:
        """A band in which clients may have different slopes is divided further at `cuts`."""
        self.scaled, exact = scaled, scaled.exact
        self.counts = case.fewer, case.at_least
        self.bands: list[Band] = []
        self.barrier = False
        """Whether the last band is one that only outliers may enter."""
        for bottom, top in itertools.pairwise(case.edges(scaled.horizon)):
            fewest, most = case.counts(bottom, top, exact.clients)
            if most <= exact.outliers:
                steep = np.full(exact.clients, 4 * scaled.cost(cutoff))
                self.bands.append(Band(bottom, bottom + scaled.length, fewest, most, steep))
                self.barrier = True
                break
            weights = scaled.weights[np.arange(exact.clients).clip(min(fewest, most - 1), most - 1)]
            inner = [cut for cut in cuts if bottom < cut < top and weights[0] > weights[-1]]
            self.bands += [Band(*ends, fewest, most, weights) for ends in itertools.pairwise([bottom, *inner, top])]
        self.bottoms = np.array([[band.bottom / scaled.length] for band in self.bands])
        self.widths = np.array([[(band.top - band.bottom) / scaled.length] for band in self.bands])
        self.adjustable = [index for index, band in enumerate(self.bands) if not band.uniform]
        self.fading = [index for index, band in enumerate(self.bands[:-1]) if exact.outliers and band.weights[0]]
        """With outliers, a band that few clients reach is better charged at a part of its slopes."""

    def overlaps(self, costs: Floats) -> Floats:
        """How much of each client's cost lies in each band."""
        if self.scaled.exact.most_needed > 1:
            return costs[None, :]
        return np.asarray(np.clip(costs - self.bottoms, 0, self.widths))

    def intercepts(self, slopes: Floats) -> Floats:
        slack = self.scaled.totals[1:] + np.sort(-slopes, axis=1).cumsum(axis=1)
        slack = np.hstack([np.zeros((len(slack), 1)), slack])
        return np.array([row[band.fewest : band.most + 1].min() for band, row in zip(self.bands, slack, strict=True)])

    def charges(self, distances: Floats, slopes: Floats) -> Floats:
        """What each client is charged for each of these distances, a row for each facility."""
        slopes = slopes.astype(distances.dtype)
        if len(self.bands) == 1 and not self.barrier:
            return distances if (slopes == 1).all() else distances * slopes[0]
        charges = np.zeros_like(distances)
        height = max(1, _BLOCK // distances.shape[1])
        for start, index in itertools.product(range(0, len(charges), height), np.flatnonzero(slopes.any(axis=1))):
            part = distances[start : start + height] - float(self.bottoms[index, 0])
            np.clip(part, 0, float(self.widths[index, 0]), out=part)
            part *= slopes[index]
            charges[start : start + height] += part
        return charges

    def strengths(self, slopes: Floats) -> Floats:
        """The part of its full slopes at which each band is charged."""
        strengths = np.ones(len(slopes))
        for index in self.fading:
            strengths[index] = slopes[index].sum() / self.bands[index].weights.sum()
        return strengths

    def cautious(self) -> Floats:
        """Strengths to start from: low where the outliers would take most of a band's slopes."""
        strengths, outliers = np.ones(len(self.bands)), self.scaled.exact.outliers
        for index in self.fading:
            if (band := self.bands[index]).fewest <= outliers:
                strengths[index] = max(1e-4, 1 - 1.5 * band.weights[:outliers].sum() / band.weights.sum())
        return strengths

    def allowed(self, slopes: Floats) -> Floats:
        """The nearest full slopes that are worth trying."""
        pairs = zip(self.bands, slopes, strict=True)
        return np.array([band.weights if band.uniform else _projected(row, band.weights) for band, row in pairs])

    def rounded(self, slopes: Floats, prices: Floats, cap: float) -> Multipliers:
        """Integers for the proof. Charges stop at `cap` into the last band."""
        scaled, exact = self.scaled, self.scaled.exact
        tops, rows = [band.top for band in self.bands], list(slopes)
        if cap < self.widths[-1, 0]:
            # Levels are whole, so a part of one is a whole one at a part of the slope.
            whole, last = math.floor(cap * scaled.length), rows.pop()
            tops.pop()
            if whole:
                tops.append(self.bands[-1].bottom + whole)
                rows.append(last)
            tops.append(self.bands[-1].bottom + whole + 1)
            rows.append(last * (cap * scaled.length % 1))
        widths = [top - bottom for bottom, top in itertools.pairwise([0, *tops])]

        # As fine as the proof can use, but within machine integers where that leaves enough digits.
        largest = prices.sum() + sum(w / scaled.length * row.max() for w, row in zip(widths, rows, strict=True))
        steps = scaled.first_weight * exact.spacing // exact.grid
        fine, coarse = (2**22, 2**12) if self.adjustable or steps > 2**12 else (steps * 2**13, steps)
        one = fine
        while one * largest > 2**61 and one > coarse:
            one //= 2
        whole_slopes = [_whole(np.floor(row * one + 1e-6)) for row in rows]
        whole_prices = np.array(_whole(np.rint(prices * one)), object) * scaled.length
        if exact.most_needed == 1:
            whole_prices = np.minimum(whole_prices, np.array(widths, object) @ np.array(whole_slopes, object))
        return Multipliers(Q(one, scaled.first_weight), tops, whole_slopes, whole_prices.tolist())


def main_drop(weights: Floats) -> tuple[int, float] | None:
    """After how many clients the weights drop most, and by how much. None if they are level or fall evenly."""
    drops = -np.diff(weights)
    if not drops.any() or drops.max() < 0.2 * drops.sum():
        return None
    return int(drops.argmax()) + 1, float(drops.max())


def _whole(values: Floats) -> list[int]:
    return list(map(math.trunc, np.maximum(values, 0).tolist()))


def _projected(point: Floats, weights: Floats) -> Floats:
    """The nearest point of the permutohedron of these falling weights, by pooling adjacent violators."""
    order = np.argsort(-point, kind="stable")
    means: list[float] = []
    sizes: list[int] = []
    for mean in (point[order] - weights).tolist():
        size = 1
        while means and means[-1] <= mean:
            other = sizes.pop()
            mean = (mean * size + means.pop() * other) / (size + other)
            size += other
        means.append(mean)
        sizes.append(size)
    projected = np.empty_like(point)
    projected[order] = np.maximum(point[order] - np.repeat(means, sizes), 0)
    return projected
