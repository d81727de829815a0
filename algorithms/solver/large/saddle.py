"""The inner loops of the linear relaxation: primal-dual steps towards its saddle point, and the gains at some prices.

The primal variables are the sites' openness and, for each key of the cuts, the share of its client that is served above
its level. The keys divide a client's list into blocks. Each block has a price, held as a radius, on its need to serve
the share between its two keys. The other dual variables are the cuts' multipliers.

A step is that of Chambolle and Pock, with diagonal step sizes and an exact move of each radius along its list. Steps
are reflected, and pulled back to their start as in Halpern's iteration.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.distances.rulers import Floats, Indices
from algorithms.model.numbers import Integers
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.cuts import Keys
from algorithms.solver.large.neighbours import Lists, Mask, Positions

_REFLECTION = 0.85


class Blocks(NamedTuple):
    lists: Lists
    inner: Positions
    """The primal variable that is the share served from this block on."""
    outer: Positions
    """Likewise from the next block on."""
    weights: Floats
    caps: Floats


class Steps(NamedTuple):
    moving: Positions
    """The primal variables that may change: first the sites, then the keys."""
    sites: int
    vacancies: int
    primal: Floats
    """The step sizes, by moving variable."""
    dual: Floats
    """By block, and then by cut."""


@kernel
def divide(lists: Lists, clients: Indices, keys: Keys, working: Mask, found: Lists) -> None:
    """The working sites in these clients' blocks."""
    filled = block = 0
    for client in clients:
        key, last = keys.starts[client], keys.starts[client + 1]
        found.starts[block] = filled
        for pair in range(lists.starts[client], lists.ends[client]):
            if working[lists.members[pair]]:
                while key < last and keys.levels[key] < lists.levels[pair]:
                    found.ends[block] = found.starts[block + 1] = filled
                    key, block = key + 1, block + 1
                found.members[filled], found.levels[filled] = lists.members[pair], lists.levels[pair]
                filled += 1
        for _ in range(key, last):
            found.ends[block] = found.starts[block + 1] = filled
            block += 1
        found.ends[block] = filled
        block += 1


@kernel
def tally(lists: Lists, reach: Floats, amounts: Floats, counts: Floats, totals: Floats) -> None:
    """How many members each owner has within its reach, and for each member the amounts of those owners."""
    for owner in range(len(reach)):
        for pair in range(lists.starts[owner], lists.ends[owner]):
            if lists.levels[pair] > reach[owner]:
                break
            counts[owner] += 1
            totals[lists.members[pair]] += amounts[owner]


@kernel
def add_savings(lists: Lists, keys: Keys, jumps: Integers, prices: Integers, slopes: Integers, gains: Integers) -> None:
    """In floats, or exactly in 64-bit integers."""
    for client in range(len(prices)):
        price, slope, key, last = prices[client], slopes[client], keys.starts[client], keys.starts[client + 1]
        for pair in range(lists.starts[client], lists.ends[client]):
            while key < last and keys.levels[key] < lists.levels[pair]:
                price += jumps[key]
                key += 1
            saving = price - slope * int(lists.levels[pair])
            if saving > 0:
                gains[lists.members[pair]] += saving
            elif key == last:
                break


@kernel
def iterate(
    blocks: Blocks,
    cuts: Lists,
    least: Indices,
    opening: Floats,
    steps: Steps,
    primal: NDArray[np.float64],
    dual: NDArray[np.float64],
    threshold: float,
    count: int,
) -> float:
    """Three rows each of `primal` and `dual` hold the start, the running point and the result.

    `primal` has three more, for the gains at those points. Returns the gain at which a site breaks even.
    """
    starts, ends, members, levels = blocks.lists
    moving, radii = steps.moving, len(starts)
    point, gains, tentative = primal[1], primal[5], primal[6]
    for number in range(-1, count):
        # The first pass moves nothing, and finds the gains at the start.
        pace, pull = (0.0, 0.0) if number < 0 else (1.0, 1 / (number + 2))
        for position in range(len(moving)):
            gains[moving[position]] = -opening[moving[position]] if position < steps.sites else 0.0
        for block in range(radii):
            step, weight, before = pace * steps.dual[block], blocks.weights[block], dual[1, block]
            radius = before + step * (point[blocks.inner[block]] - point[blocks.outer[block]])
            for pair in range(starts[block], ends[block]):
                if levels[pair] >= radius:
                    break
                radius = max(levels[pair], radius - step * point[members[pair]])
            radius = max(0.0, min(radius, blocks.caps[block]))
            for pair in range(starts[block], ends[block]):
                if levels[pair] >= radius:
                    break
                gains[members[pair]] += weight * (radius - levels[pair])
            gains[blocks.inner[block]] -= weight * radius
            gains[blocks.outer[block]] += weight * radius
            dual[2, block] = radius
        for cut in range(len(least)):
            lack = float(least[cut])
            for entry in range(cuts.starts[cut], cuts.ends[cut]):
                lack -= cuts.levels[entry] * point[cuts.members[entry]]
            dual[2, radii + cut] = multiplier = max(0.0, dual[1, radii + cut] + pace * steps.dual[radii + cut] * lack)
            if multiplier > 0:
                for entry in range(cuts.starts[cut], cuts.ends[cut]):
                    gains[cuts.members[entry]] += multiplier * cuts.levels[entry]
        if number < 0:
            for variable in moving:
                primal[3, variable] = primal[4, variable] = gains[variable]
            continue

        for position in range(len(moving)):
            variable = moving[position]
            tentative[position] = point[variable] + steps.primal[position] * (2 * gains[variable] - primal[4, variable])
        if steps.vacancies >= 0:
            threshold = _balanced(tentative[: steps.sites], steps.primal, steps.vacancies, threshold)
        forward, backward = (1 - pull) * (1 + _REFLECTION), (1 - pull) * _REFLECTION
        for position in range(len(moving)):
            variable, shift = moving[position], threshold if position < steps.sites else 0.0
            primal[2, variable] = share = min(1.0, max(0.0, tentative[position] - steps.primal[position] * shift))
            point[variable] = forward * share - backward * point[variable] + pull * primal[0, variable]
            primal[4, variable] = (
                forward * gains[variable] - backward * primal[4, variable] + pull * primal[3, variable]
            )
        for variable in range(dual.shape[1]):
            dual[1, variable] = forward * dual[2, variable] - backward * dual[1, variable] + pull * dual[0, variable]
    return threshold


@kernel
def _balanced(tentative: Floats, steps: Floats, vacancies: int, threshold: float) -> float:
    """The threshold at which the openness adds up to the vacancies, by Newton's method within a bracket."""
    low, high, stride = -1e300, 1e300, 1e-3 * abs(threshold) + 1e-6
    for _ in range(100):
        excess, slope = -float(vacancies), 1e-300
        for position in range(len(tentative)):
            share = tentative[position] - steps[position] * threshold
            excess += min(1.0, max(0.0, share))
            slope += steps[position] if 0 < share < 1 else 0.0
        if abs(excess) < 1e-8:
            break
        low, high = (threshold, high) if excess > 0 else (low, threshold)
        stride *= 4
        threshold += max(-stride, min(stride, excess / slope))
        if not low < threshold < high:
            if high - low > 1e299:
                return low if excess > 0 else high
            threshold = (low + high) / 2
    return threshold
