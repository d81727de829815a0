"""The ordered cost, level by level: which slopes a case allows in each band of service costs, in floats."""

import itertools
from dataclasses import dataclass

import numpy as np

from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.scaled import Curve, Scaled

_BLOCK = 2**16


@dataclass(frozen=True, eq=False)
class Band:
    bottom: int
    top: int
    fewest: int
    most: int
    curve: Curve
    """The slopes worth trying add up to no more than this on any clients, and to just this on them all."""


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
            fewest, most = case.counts(bottom, top, exact.total)
            if most <= exact.outliers:
                steep = scaled.line(4 * scaled.cost(cutoff) / scaled.demands.min())
                self.bands.append(Band(bottom, bottom + scaled.length, fewest, most, steep))
                self.barrier = True
                break
            curve = scaled.curve(fewest, most)
            inner = [cut for cut in cuts if bottom < cut < top and not curve.straight]
            self.bands += [Band(*ends, fewest, most, curve) for ends in itertools.pairwise([bottom, *inner, top])]
        self.open_ended = scaled.open_ended and not self.barrier
        """Whether a price may exceed all charges, since the client must be reached."""
        self.bottoms = np.array([[band.bottom / scaled.length] for band in self.bands])
        self.widths = np.array([[(band.top - band.bottom) / scaled.length] for band in self.bands])
        self.adjustable = [index for index, band in enumerate(self.bands) if not band.curve.straight]
        self.fading = [index for index, band in enumerate(self.bands[:-1]) if exact.outliers and band.curve.whole]
        """With outliers, a band that few clients reach is better charged at a part of its slopes."""

    def overlaps(self, costs: Floats) -> Floats:
        """How much of each client's cost lies in each band."""
        if self.scaled.exact.most_needed > 1:
            return costs[None, :]
        return np.asarray(np.clip(costs - self.bottoms, 0, self.widths))

    def intercepts(self, slopes: Floats) -> Floats:
        return np.array([self._intercept(band, row) for band, row in zip(self.bands, slopes, strict=True)])

    def _intercept(self, band: Band, slopes: Floats) -> float:
        scaled = self.scaled
        order = np.argsort(-slopes / scaled.demands)
        ends, sums = np.append(0, scaled.demands[order].cumsum()), np.append(0, slopes[order].cumsum())
        amounts, values = scaled.corners(band.fewest, band.most)
        inside = (amounts[0] < ends) & (ends < amounts[-1])
        between = np.interp(ends[inside], amounts, values) - sums[inside]
        return float(between.min(initial=(values - np.interp(amounts, ends, sums)).min()))

    def charges(self, distances: Floats, slopes: Floats) -> Floats:
        """What each client is charged for each of these distances, a row for each facility."""
        slopes = slopes.astype(distances.dtype)
        if len(self.bands) == 1 and not self.barrier and (not self.open_ended or slopes.all()):
            return distances if (slopes == 1).all() else distances * slopes[0]
        charges = np.zeros_like(distances)
        height = max(1, _BLOCK // distances.shape[1])
        for start, index in itertools.product(range(0, len(charges), height), np.flatnonzero(slopes.any(axis=1))):
            part = distances[start : start + height] - float(self.bottoms[index, 0])
            np.clip(part, 0, float(self.widths[index, 0]), out=part)
            part *= slopes[index]
            charges[start : start + height] += part
        if self.open_ended:
            charges[distances == np.inf] = np.inf
        return charges

    def strengths(self, slopes: Floats) -> Floats:
        """The part of its full slopes at which each band is charged."""
        strengths = np.ones(len(slopes))
        for index in self.fading:
            strengths[index] = slopes[index].sum() / self.bands[index].curve.whole
        return strengths

    def cautious(self) -> Floats:
        """Strengths to start from: low where the outliers would take most of a band's slopes."""
        strengths, outliers = np.ones(len(self.bands)), self.scaled.exact.outliers
        for index in self.fading:
            if (band := self.bands[index]).fewest <= outliers:
                strengths[index] = max(1e-4, 1 - 1.5 * band.curve(self.scaled.outliers) / band.curve.whole)
        return strengths

    def allowed(self, slopes: Floats) -> Floats:
        """The nearest full slopes that are worth trying."""
        curves, demands = [band.curve for band in self.bands], self.scaled.demands
        return np.array(
            [
                curve.slopes[0] * demands if curve.straight else _projected(row, curve, demands)
                for curve, row in zip(curves, slopes, strict=True)
            ]
        )


def _projected(point: Floats, curve: Curve, demands: Floats) -> Floats:
    """The nearest slopes that suit the curve, if each unit of demand counts alike. It pools adjacent violators."""
    order = np.argsort(-point / demands, kind="stable")
    point, demands = point[order], demands[order]
    means: list[float] = []
    masses: list[float] = []
    sizes: list[int] = []
    for mean, mass in zip(((point - curve.parts(demands)) / demands).tolist(), demands.tolist(), strict=True):
        size = 1
        while means and means[-1] <= mean:
            other = masses.pop()
            mean = (mean * mass + means.pop() * other) / (mass + other)
            mass += other
            size += sizes.pop()
        means.append(mean)
        masses.append(mass)
        sizes.append(size)
    projected = np.empty_like(point)
    projected[order] = np.maximum(point - np.repeat(means, sizes) * demands, 0)
    return projected
