"""From multipliers in floats to whole ones."""

import itertools
import math

import numpy as np

from algorithms.model.numbers import Q
from algorithms.solver.bounds.bands import Bands
from algorithms.solver.bounds.cases import Floats
from algorithms.solver.bounds.exact import Exact, Multipliers


def rounded(bands: Bands, slopes: Floats, prices: Floats, cap: float) -> Multipliers:
    """Charges stop at `cap` into the last band."""
    scaled, exact = bands.scaled, bands.scaled.exact
    tops, rows, capped = [band.top for band in bands.bands], list(slopes), cap < bands.widths[-1, 0]
    if capped:
        # Levels are whole, so a part of one is a whole one at a part of the slope.
        levels, last = math.floor(cap * scaled.length), rows.pop()
        tops.pop()
        if levels:
            tops.append(bands.bands[-1].bottom + levels)
            rows.append(last)
        if exact.most_needed == 1 or not levels:
            tops.append(bands.bands[-1].bottom + levels + 1)
            rows.append(last * (cap * scaled.length % 1))
    elif bands.barrier and not exact.outliers:
        rows[-1] = np.full(exact.clients, prices.max())
    widths = [top - bottom for bottom, top in itertools.pairwise([0, *tops])]
    largest = exact.most_needed * prices.sum()
    largest += sum(width / scaled.length * row.max() for width, row in zip(widths, rows, strict=True))
    one = resolution(exact, float(largest), fine=bool(bands.adjustable))
    whole_slopes = [whole_by_demand(exact, row * float(one)) for row in rows]
    whole_prices = np.array(whole(np.rint(prices * float(one))), object) * scaled.length
    if capped or (exact.most_needed == 1 and not bands.open_ended):
        charges = np.array(widths, object) @ np.array(whole_slopes, object)
        whole_prices = np.minimum(whole_prices, -(-charges // exact.needs.astype(object)))
    if exact.flat:
        tops, whole_slopes = [], []
    return Multipliers(scale_of(exact, one), tops, whole_slopes, whole_prices.tolist())


def resolution(exact: Exact, largest: float, *, fine: bool) -> Q:
    """The whole slope that stands for 1: as fine as the proof can use, and in machine integers if that loses little."""
    phi = exact.phi
    # At any multiple of this, the weights times the demands are whole. Only then can a bound meet the cost.
    one = Q(exact.first, math.gcd(*exact.demands.tolist()) * math.gcd(*phi.slopes) or 1)
    one = one if one < 2**62 else Q(1)
    steps = exact.first * phi.unit * exact.level_cost * exact.spacing
    coarse, wanted = max(one, min(steps, Q(2**12))), max(min(2**13 * steps, Q(2**36)), Q(2**22 if fine else 2**13))
    while one < coarse or (one < wanted and 2 * float(one) * largest <= 2**61):
        one *= 2
    return one


def scale_of(exact: Exact, one: Q) -> Q:
    return one / (exact.first * exact.phi.unit)


def whole(values: Floats) -> list[int]:
    return list(map(math.trunc, np.maximum(values, 0).tolist()))


def whole_by_demand(exact: Exact, slopes: Floats) -> list[int]:
    """Rounded down, except that what is all but a multiple of the client's demand becomes that multiple."""
    found = whole(slopes * (1 + 1e-14) + 1e-6)
    if slopes.max() < 2**40:
        return found
    demands = (exact.demands // math.gcd(*exact.demands.tolist())).tolist()
    nearest = [(each + demand // 2) // demand * demand for each, demand in zip(found, demands, strict=True)]
    return [near if abs(near - each) << 42 <= each else each for near, each in zip(nearest, found, strict=True)]
