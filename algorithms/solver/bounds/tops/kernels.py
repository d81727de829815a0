"""Primal-dual steps for the sum of the costs past a threshold, with outliers.

The primal variables are the sites' openness, and then the share of each client that is left out. The dual ones are the
clients' radii: how far past the threshold each pays for. A step is that of Chambolle and Pock, with diagonal step sizes
and an exact move of each radius along its client's list. It is reflected, and pulled back to the start as in Halpern's
iteration.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.solver.bounds.cases import Floats, Indices
from algorithms.solver.large.compiled import kernel

_REFLECTION = 0.8


class Lists(NamedTuple):
    """By client, some sites with how far they are past the threshold, nearest first."""

    starts: Indices
    sites: NDArray[np.uint32]
    excesses: NDArray[np.float32]
    limits: Floats
    """Each list is complete up to this radius."""


class Simplex(NamedTuple):
    """Variables from their floors to 1, whose weighted sum is held to a total by a price."""

    floors: Floats
    weights: Floats
    steps: Floats
    total: float


@kernel
def gains_of(table: Floats, sites: Indices, threshold: float, radii: Floats, demands: Floats) -> Floats:
    gains, level, zero = np.empty(len(sites)), np.float32(threshold), np.float32(0)
    short, weights = radii.astype(np.float32), demands.astype(np.float32)
    for position in range(len(sites)):
        row, gain = table[sites[position]], zero
        for client in range(len(short)):
            excess = row[client] - level
            saving = short[client] - (excess if excess > zero else zero)
            gain += weights[client] * (saving if saving > zero else zero)
        gains[position] = gain
    return gains


@kernel
def lists_of(block: Floats, threshold: float, limits: Floats) -> Lists:
    """`block` has a row for each client. The limits are positive."""
    starts = np.zeros(len(limits) + 1, np.intp)
    for client in range(len(limits)):
        count = 0
        for distance in block[client]:
            count += distance - threshold < limits[client]
        starts[client + 1] = starts[client] + count
    sites, excesses = np.empty(starts[-1], np.uint32), np.empty(starts[-1], np.float32)
    for client in range(len(limits)):
        front, back, end = starts[client], starts[client + 1], starts[client + 1]
        for site in range(block.shape[1]):
            excess = block[client, site] - threshold
            if excess <= 0:
                sites[front], excesses[front] = site, 0
                front += 1
            elif excess < limits[client]:
                back -= 1
                place = back
                while place + 1 < end and excesses[place + 1] < excess:
                    sites[place], excesses[place] = sites[place + 1], excesses[place + 1]
                    place += 1
                sites[place], excesses[place] = site, excess
    return Lists(starts, sites, excesses, limits)


@kernel
def iterate(
    lists: Lists,
    opening: Simplex,
    sparing: Simplex,
    steps: Floats,
    shares: Floats,
    radii: Floats,
    prices: Floats,
    count: int,
) -> None:
    """Moves `shares`, `radii`, and the `prices` of a site and of an outlier."""
    starts, members, excesses, limits = lists
    sites, demands = len(opening.steps), sparing.weights
    first_shares, point, first_radii, running = shares.copy(), shares.copy(), radii.copy(), radii.copy()
    gains, first_gains, before = np.zeros(len(shares)), np.zeros(len(shares)), np.zeros(len(shares))
    for number in range(-1, count):
        # The first pass moves nothing, and finds the gains at the start.
        pace, pull = (0.0, 1.0) if number < 0 else (1.0, 1 / (number + 2))
        forward, backward = (1 - pull) * (1 + _REFLECTION), (1 - pull) * _REFLECTION
        for site in range(sites):
            gains[site] = 0
        for client in range(len(radii)):
            step, start, end = pace * steps[client], np.uint64(starts[client]), np.uint64(starts[client + 1])
            radius = running[client] + step * (1 - point[sites + client])
            for pair in range(start, end):
                if excesses[pair] >= radius:
                    break
                radius -= step * point[members[pair]]
                if radius < excesses[pair]:
                    radius = excesses[pair]
                    break
            radii[client] = gains[sites + client] = radius = max(0.0, min(radius, limits[client]))
            running[client] = forward * radius - backward * running[client] + pull * first_radii[client]
            for pair in range(start, end):
                if excesses[pair] >= radius:
                    break
                gains[members[pair]] += demands[client] * (radius - excesses[pair])
        for each in range(len(shares)):
            if number < 0:
                first_gains[each] = gains[each]
            else:
                shares[each] = 2 * gains[each] - before[each]
        if number >= 0:
            prices[0] = _project(opening, point[:sites], shares[:sites], prices[0])
            prices[1] = _project(sparing, point[sites:], shares[sites:], prices[1])
        for each in range(len(shares)):
            point[each] = forward * shares[each] - backward * point[each] + pull * first_shares[each]
            before[each] = forward * gains[each] - backward * before[each] + pull * first_gains[each]


@kernel
def _project(simplex: Simplex, point: Floats, gains: Floats, price: float) -> float:
    """Replaces `gains` by the point after a step along them. Its price comes from Newton's method within a bracket."""
    floors, weights, steps, total = simplex
    low, high, stride = 0.0, 1e300, 1e-2 * price + 1e-3
    for _ in range(60 if total else 0):
        excess, slope = -total, 1e-300
        for each in range(len(point)):
            share = point[each] + steps[each] * (gains[each] - price)
            excess += weights[each] * min(1.0, max(floors[each], share))
            slope += weights[each] * steps[each] * ((floors[each] < share) & (share < 1))
        if abs(excess) < 1e-6 * total or (excess < 0 and price < 1e-9):
            break
        low, high = (price, high) if excess > 0 else (low, price)
        stride *= 4
        price = max(0.0, price + max(-stride, min(stride, excess / slope)))
        if price and not low < price < high:
            price = (low + min(high, low + stride)) / 2
    for each in range(len(point)):
        gains[each] = min(1.0, max(floors[each], point[each] + steps[each] * (gains[each] - price))) if total else 0
    return price
