"""What Lagrange multipliers prove about a case.

A solution's cost is the sum, over the levels s = 0, 1, 2, ..., of Phi(the number of clients that cost more than s).
At each level of a band, that is at least the band's intercept plus the slopes of those clients. So the cost is at
least the intercepts of all levels plus each client's charge: the sum of its slopes over the levels below its cost.

A charge is at least the client's price, once for each facility it needs, less what it saves on that price at every
open facility. A facility's gain is what all clients save at it. So the cost is at least the revenue (intercepts and
prices) less the rebate (the most that the facilities of one solution can gain).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.model.bound import ByClient, Lagrangian
from algorithms.model.numbers import ZERO, Integers, Q
from checkers.bound.cases import Case, Setting, Unsound

_BLOCK = 2**17
"""Distances handled at once."""


class _Band(NamedTuple):
    bottom: int
    top: int
    slopes: list[int]


@dataclass(frozen=True)
class Rebate:
    total: int
    loss_if_open: Callable[[int], int]
    """By how much, at least, the total falls among the solutions that open a free facility."""
    loss_if_closed: Callable[[int], int]


def evaluate(setting: Setting, case: Case, step: Lagrangian) -> tuple[int, Rebate]:
    """The revenue and the rebate."""
    tops = [band.top for band in step.bands]
    bands = [
        _Band(bottom, band.top, _integers(setting, band.slopes))
        for bottom, band in zip([0, *tops], step.bands, strict=False)
    ]
    if step.scale <= 0 or any(band.top <= band.bottom for band in bands):
        raise Unsound("a positive scale and rising bands")
    if max(setting.needs) > 1 and tops != [setting.dearest]:
        # Only a linear charge on a sum of distances is the sum of their charges.
        raise Unsound("one band over all costs, as a client needs several facilities")
    prices = _integers(setting, step.prices)
    # Rounding Phi down only weakens the bound.
    factor = step.scale * setting.weight_unit
    totals = setting.totals * int(factor.numerator) // int(factor.denominator)
    revenue = sum(need * price for need, price in zip(setting.needs, prices, strict=True))
    revenue += sum((band.top - band.bottom) * _intercept(totals, case, band) for band in bands)
    gains = _gains(setting, sorted(case.opened | case.free), bands, prices)
    return revenue, (_fractional_knapsack if setting.instance.costs else _greedy_basis)(setting, case, gains)


def _integers(setting: Setting, text: ByClient) -> list[int]:
    words, clients = text.split(" "), len(setting.needs)
    if len(words) not in (1, clients) or not all(map(str.isdecimal, words)):
        raise Unsound("one non-negative integer, or one for each client")
    return list(map(int, words)) * (clients // len(words))


def _intercept(totals: Integers, case: Case, band: _Band) -> int:
    """The least of Phi(size of a set of clients) less their slopes, over the sizes that the case allows."""
    fewest, most = case.counts(band.bottom, band.top, len(band.slopes))
    steepest = np.array([0, *sorted(band.slopes, reverse=True)], object).cumsum()
    return int((totals - steepest)[fewest : most + 1].min())


def _gains(setting: Setting, facilities: list[int], bands: list[_Band], prices: list[int]) -> dict[int, int]:
    bands = [band for band in bands if any(band.slopes)]
    # No charge exceeds the first of these, and no gain the second.
    largest = max(sum((top - bottom) * max(slopes) for bottom, top, slopes in bands), sum(prices))
    kind = np.int64 if max([largest, setting.dearest, *(band.top for band in bands)]) < 2**63 else object
    gains, columns = np.zeros(len(facilities), kind), np.array(facilities, np.int64)
    height = 1 + _BLOCK // (1 + len(facilities))
    for first in range(0, len(prices), height):
        rows = slice(first, first + height)
        distances = setting.distances[rows].take(columns, axis=1).astype(kind, copy=False)
        savings = np.array(prices[rows], kind)[:, None].repeat(len(facilities), axis=1)
        for bottom, top, slopes in bands:
            savings -= np.array(slopes[rows], kind)[:, None] * (distances.clip(bottom, top) - bottom)
        gains += np.maximum(savings, 0).sum(axis=0)
    return dict(zip(facilities, gains.tolist(), strict=True))


def _greedy_basis(setting: Setting, case: Case, gains: dict[int, int]) -> Rebate:
    """Greed finds the best basis. The best with or without a given facility is at most one exchange away."""
    basis, size = case.opened, len(case.opened) + setting.vacancies(case)
    for facility in sorted(case.free, key=gains.__getitem__, reverse=True):
        if len(basis) < size and setting.independent(basis | {facility}):
            basis |= {facility}
    weakest_in = min((gains[each] for each in basis - case.opened), default=0)
    strongest_out = max((gains[each] for each in case.free - basis), default=0)
    return Rebate(
        sum(gains[each] for each in basis),
        lambda facility: max(0, weakest_in - gains[facility]),
        lambda facility: max(0, gains[facility] - strongest_out),
    )


def _fractional_knapsack(setting: Setting, case: Case, gains: dict[int, int]) -> Rebate:
    """At any rate, a set within the budget gains at most the budget's worth plus its surpluses over that rate."""
    costs = setting.instance.costs or ()
    rate, room = ZERO, setting.room(case.opened)
    left = room
    for ratio, cost in sorted(((gains[i] / costs[i], costs[i]) for i in case.free if costs[i]), reverse=True):
        left -= cost
        if left < 0:
            rate = ratio
            break
    surplus: dict[int, Q] = {each: gains[each] - rate * costs[each] for each in case.free}
    total = sum(gains[each] for each in case.opened) + rate * room + sum(max(ZERO, each) for each in surplus.values())
    # Gains are integers, so the total and the losses may all be rounded down.
    return Rebate(
        int(total // 1),
        lambda facility: max(0, int(-surplus[facility] // 1)),
        lambda facility: max(0, int(surplus[facility] // 1)),
    )
