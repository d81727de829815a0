"""What a fractional solution says about slopes and thresholds."""

import numpy as np

from algorithms.model.bound import CostSplit
from algorithms.model.numbers import Integers
from algorithms.solver.bounds.bands import Band, Bands
from algorithms.solver.bounds.cases import Floats, foremost
from algorithms.solver.bounds.walk import Point


class Assignment:
    """Each client takes what it needs from its nearest facilities, as far as they are open."""

    def __init__(self, bands: Bands, distances: Floats, openness: Floats) -> None:
        self._bands, needs = bands, bands.scaled.exact.needs
        support = np.flatnonzero(openness >= 0.02 * openness.max())
        block = distances[support]
        order = block.argsort(axis=0)
        taken = np.minimum(openness[support][order].cumsum(axis=0), needs)
        taken[-1] = needs
        depth = 1 + int((taken < needs).any(axis=1).sum())
        self._shares = np.diff(taken[:depth], axis=0, prepend=0)
        self._distances = np.take_along_axis(block, order[:depth], axis=0).astype(float)
        self.work = 100 + block.size / 40

    def overlaps(self) -> Floats:
        """How much of each client's cost lies in each band, on average."""
        parts = zip(self._bands.bottoms[:, 0], self._bands.widths[:, 0], strict=True)
        return np.array([(self._shares * (self._distances - low).clip(0, width)).sum(axis=0) for low, width in parts])

    def split(self, point: Point, usual: Integers, least_loss: float) -> CostSplit | None:
        """Split on the threshold that the relaxation loses most by not knowing, if that is more than `least_loss`.

        `usual` holds the service costs of a good answer.
        """
        bands, scaled = self._bands, self._bands.scaled
        used = self._shares > 0
        order = np.argsort(-self._distances[used])
        costs, counts = self._distances[used][order], (self._shares * scaled.demands)[used][order].cumsum()
        overlaps, intercepts = self.overlaps(), bands.intercepts(point.slopes)
        best = None
        for index, band in enumerate(bands.bands):
            if (drop := band.curve.main_drop) is None:
                continue
            count, low, width = scaled.amount(drop.end), bands.bottoms[index, 0], bands.widths[index, 0]
            dearest = np.diff(np.minimum(counts, count), prepend=0) @ (costs - low).clip(0, width)
            charged = foremost(overlaps[index], scaled.demands, count)[0] * scaled.demands @ overlaps[index]
            loss = float(drop.slope * (dearest - charged)) if drop.slope < 1e9 or not scaled.outliers else 0
            if scaled.exact.outliers:
                # A band that the relaxation has all but given up says nothing about the solution: all of it is lost.
                steps = np.diff(np.interp(counts, *scaled.corners(0, scaled.exact.total)), prepend=0)
                deep = min(width, point.cap) if index == len(overlaps) - 1 else width
                charged = intercepts[index] * deep + point.slopes[index] @ np.minimum(overlaps[index], deep)
                known, ideal = (
                    scaled.corners(band.fewest, band.most)[1][0] * width,
                    steps @ (costs - low).clip(0, width),
                )
                if charged - known < 0.5 * (ideal - known) or band.curve.slopes[0] < drop.slope:
                    loss = max(loss, ideal - charged)
            if loss > least_loss:
                crossing = costs[min(int(counts.searchsorted(count)), len(costs) - 1)]
                own = scaled.exact.threshold(usual, drop.end)
                threshold = self._threshold(band, min(low + width, costs[0]), crossing, own)
                least_loss, best = loss, CostSplit(drop.end, threshold)
        return best

    def _threshold(self, band: Band, high: float, crossing: float, usual: int) -> int:
        """At first the answer's own. Then near the fractional solution's, but far enough in to narrow both halves."""
        scaled, threshold = self._bands.scaled, usual
        if usual <= band.bottom or band.top < scaled.horizon:
            low = band.bottom / scaled.length
            high = max(low, min(high, 2 * max(low, usual / scaled.length)))
            threshold = int(np.clip(crossing, 0.7 * low + 0.3 * high, 0.3 * low + 0.7 * high)) * scaled.length
        return min(max(threshold - threshold % scaled.exact.spacing, band.bottom), band.top - 1)
