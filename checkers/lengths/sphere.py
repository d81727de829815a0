"""Great circles in fixed point: an integer n with b bits stands for n / 2^b.

Each distance is enclosed in an interval, first in int64. Where the two ends round differently, it is enclosed again in
long integers. One that is still on both sides of a boundary, as between two names of the pole, is taken to be on it.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from algorithms.model.geometry import Norm, Points
from algorithms.model.numbers import Integers, Q
from checkers.lengths.base import Indices
from checkers.lengths.placed import Placed
from checkers.lengths.whole import narrowed, roots

RADII = {"haversine": Q(63710088, 10000), "geo": Q(6378388, 1000)}
"""In kilometres: the Earth's mean radius, and TSPLIB's."""
_TSPLIB_PI = Q(3141592, 1000000)

_SHORT, _HALF = 58, 29
_GUARD = 32
"""Further bits for the sines and cosines, which leave a coordinate within 2 of its true value."""
_ERROR = 256
"""In the last place. A chord is off by at most 20, its series by 16, their product by 50, and a length by 60."""
_POWERS = 1 << np.arange(_SHORT)


class Sphere(Placed):
    def __init__(self, points: Points) -> None:
        self._points, self._radius = points, RADII[points.norm] * 10**points.decimals
        self._fine: dict[tuple[Q, ...], Integers] = {}
        clients = _unit_vectors(points.clients, points.norm, _SHORT)
        sites = (
            clients if points.facilities == points.clients else _unit_vectors(points.facilities, points.norm, _SHORT)
        )
        axes = np.hstack([sites, clients]).astype(np.int64)
        # An arc is less than twice its chord.
        self.ceiling = int(2 * self._radius * (sum(np.ptp(axes, axis=1).tolist()) + _ERROR) / 2**_SHORT) + 1
        super().__init__(axes, len(points.facilities), 2**_SHORT / self._radius)

    def _measure(self, clients: Indices, sites: Indices) -> Integers:
        found, doubtful = np.zeros(len(clients), np.int64), np.arange(len(clients))
        if self._radius < 2 ** (_SHORT - 12):
            found, high = self._enclosed(self.client_axes[:, clients], self.site_axes[:, sites], _SHORT)
            doubtful = np.flatnonzero(found != high)
            # A point's distance from itself is always on a boundary.
            here, there = self._points.clients, self._points.facilities
            doubtful = doubtful[[here[clients[each]] != there[sites[each]] for each in doubtful.tolist()]]
        if not len(doubtful):
            return found
        points, bits = self._points, 160 + 4 * self._points.decimals
        ones = self._fine_vectors([points.clients[each] for each in clients[doubtful]], bits)
        others = self._fine_vectors([points.facilities[each] for each in sites[doubtful]], bits)
        low, high = self._enclosed(ones, others, bits)
        settled = narrowed(low if points.direction == "up" else high)
        found = found.astype(settled.dtype, copy=False)
        found[doubtful] = settled
        return found

    def _fine_vectors(self, places: Sequence[tuple[Q, ...]], bits: int) -> Integers:
        if new := list({place for place in places if place not in self._fine}):
            self._fine |= zip(new, _unit_vectors(new, self._points.norm, bits).T, strict=True)
        return np.array([self._fine[place] for place in places]).T

    def _enclosed(self, ones: Integers, others: Integers, bits: int) -> tuple[Integers, Integers]:
        """The least and the most that the rounded distances can be."""
        kept = bits - (int(self._radius) + 1).bit_length()
        lengths = _times(_angles(ones, others, bits), int(self._radius * 2**kept), bits)
        shift = {"down": 0, "nearest": 2 ** (kept - 1), "up": 2**kept - 1}[self._points.direction]
        return (np.maximum(lengths - _ERROR, 0) + shift) >> kept, (lengths + _ERROR + shift) >> kept


def _times(one: Any, other: Any, bits: int) -> Any:
    """Of numbers from 0 to below 4, and less than 3 short in the last place."""
    if bits != _SHORT:
        return one * other >> bits
    upper, other_upper, lower = one >> _HALF, other >> _HALF, 2**_HALF - 1
    return upper * other_upper + (upper * (other & lower) + (one & lower) * other_upper >> _HALF)


def _angles(ones: Integers, others: Integers, bits: int) -> Any:
    """Twice the arc sine of half the chord. Past a right angle that series is slow, so it goes by the antipode."""
    obtuse = ((ones >> bits - _HALF) * (others >> bits - _HALF)).sum(axis=0) < 0
    chords = _norms(abs(ones - np.where(obtuse, -others, others)), bits)
    squares = _times(chords, chords, bits) >> 2
    terms, power, largest = 0, 1 << bits, int(squares.max(initial=0))
    while power:
        terms, power = terms + 1, power * largest >> bits
    series: Any = 0
    for term in reversed(range(terms + 1)):
        series = _times(squares, series, bits) + (math.comb(2 * term, term) << bits) // (4**term * (2 * term + 1))
    angles = _times(chords, series, bits)
    return np.where(obtuse, _pi(bits) - angles, angles)


def _norms(vectors: Integers, bits: int) -> Any:
    if bits != _SHORT:
        return roots((vectors**2).sum(axis=0))
    # Scaled up, a short vector keeps its digits. The root's second half is one step of Newton's.
    shift = _SHORT - np.searchsorted(_POWERS, vectors.max(axis=0), side="right")
    scaled = vectors << shift
    squares = _times(scaled, scaled, bits).sum(axis=0)
    upper = roots(squares)
    return (upper << _HALF) + (squares - upper**2 << _HALF) // np.maximum(2 * upper, 1) >> shift


def _unit_vectors(places: Sequence[tuple[Q, ...]], norm: Norm, bits: int) -> Any:
    fine = bits + _GUARD
    (height, radius), (sine, cosine) = (
        _sines_and_cosines([_radians(value, norm, fine) for value in axis], fine) for axis in zip(*places, strict=True)
    )
    return np.array([radius * cosine >> fine, radius * sine >> fine, height]) >> _GUARD


def _radians(value: Q, norm: Norm, bits: int) -> int:
    """From 0 to 2 pi."""
    if norm == "haversine":
        return int(value % 360 * _pi(bits) / 180)
    # DDD.MM: the two digits after the point are minutes.
    angle, spare = _TSPLIB_PI * (int(value) + 5 * (value - int(value)) / 3) / 180, int(value).bit_length()
    return int(angle * 2 ** (bits + spare)) % (2 * _pi(bits + spare)) >> spare


def _sines_and_cosines(radians: Sequence[int], bits: int) -> tuple[Integers, Integers]:
    """Taylor's series, from the nearest multiple of a right angle below."""
    right = _pi(bits) // 2
    quarters, angles = (
        np.array([each // right for each in radians]),
        np.array([each % right for each in radians], object),
    )
    term, count = np.full(len(angles), 1 << bits, object), 0
    sums = np.zeros((4, len(angles)), object)
    while term.any():
        sums[count % 4] += term
        count += 1
        term = (term * angles >> bits) // count
    # The n-th term goes to the cosine, the sine, minus the cosine or minus the sine; each right angle moves it on.
    turned = sums[(np.arange(4)[:, None] - quarters) % 4, np.arange(len(angles))]
    return turned[1] - turned[3], turned[0] - turned[2]


@functools.cache
def _pi(bits: int) -> int:
    """By Machin's formula."""
    fine = bits + _GUARD

    def arc_cotangent(x: int) -> int:
        return sum((-1) ** (odd // 2) * ((1 << fine) // (odd * x**odd)) for odd in range(1, fine // 2, 2))

    return 16 * arc_cotangent(5) - 4 * arc_cotangent(239) >> _GUARD
