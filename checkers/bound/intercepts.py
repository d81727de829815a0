"""The intercept of some slopes: how far below Phi they must be moved to stay below it."""

import numpy as np

from algorithms.model.numbers import Integers, Q
from checkers.bound.setting import Setting, kind_for


def intercept(setting: Setting, scale: Q, slopes: Integers, fewest: int, most: int) -> int:
    """At most scale * Phi(the demand of a set of clients) less their slopes, if that demand is in the range.

    The slopes on a given demand add up to the most if the steepest per grain go first, the last of them in part. That
    sum and Phi are both linear between their breaks, so the least difference is at one of those, or at an end.
    """
    factor = scale * setting.phi.unit
    numerator, denominator = int(factor.numerator), int(factor.denominator)
    heaviest, steepest = int(setting.demands.max()), int(slopes.max())
    charged = np.flatnonzero(slopes)
    magnitude = max(1, setting.phi.largest) * max(1, numerator) + (1 + steepest * len(charged)) * denominator
    kind = kind_for(magnitude * heaviest, setting.total)
    slopes, demands = slopes[charged].astype(kind), setting.demands[charged].astype(kind)
    if len(setting.phi.slopes) == 1 and (fewest, most) == (0, setting.total):
        # Phi is linear and any set may be taken, so each client decides for itself.
        surplus = setting.phi(setting.demands[charged]).astype(kind) * numerator - slopes * denominator
        return int(np.minimum(surplus, 0).sum()) // denominator

    # Two ratios with such denominators that differ at all, differ by at least 1 / heaviest^2.
    order = np.argsort(-slopes if heaviest == 1 else -(slopes.astype(object) * heaviest**2 // demands))
    slopes, demands = np.append(slopes[order], 0), np.append(demands[order], 1)
    starts, sums = demands.cumsum() - demands, slopes.cumsum() - slopes
    amounts = np.concatenate([starts, setting.phi.breaks, np.array([fewest, most], kind)])
    amounts = amounts[(fewest <= amounts) & (amounts <= most)]
    last = np.searchsorted(starts, amounts, side="right") - 1
    whole = setting.phi(amounts).astype(kind) * numerator - sums[last] * denominator
    part = slopes[last] * (amounts - starts[last]) * denominator
    return int(((whole * demands[last] - part) // (demands[last] * denominator)).min())
