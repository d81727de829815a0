"""The numbers of a Lagrangian step, read into arrays on which no sum overflows."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.model.bound import ByClient, Couples, Lagrangian
from algorithms.model.numbers import Integers
from checkers.bound.cuts import Inequality
from checkers.bound.setting import Kind, Setting, Unsound, kind_for


class Slopes(NamedTuple):
    bottom: int
    top: int
    slopes: Integers


@dataclass(frozen=True)
class Multipliers:
    kind: Kind
    bands: list[Slopes]
    prices: Integers
    cuts: list[tuple[Inequality, int]]
    ladders: dict[int, list[tuple[int, int]]]

    def charges(self, clients: Integers | int, levels: Integers) -> Integers:
        """g: the sum of each client's slopes below its level."""
        found = np.zeros(len(levels), self.kind)
        for bottom, top, slopes in self.bands:
            found += slopes[clients] * (levels.clip(bottom, top) - bottom)
        return found


def read(setting: Setting, step: Lagrangian, cuts: Sequence[Inequality]) -> Multipliers:
    tops = [band.top for band in step.bands]
    if step.scale < 0 or any(top <= bottom for bottom, top in itertools.pairwise([0, *tops])):
        raise Unsound("a scale that is not negative, and rising bands")
    if tops and setting.instance.study.radius is not None:
        # Its whole cost is Phi of the unreached demand, which must not be counted again at other levels.
        raise Unsound("no bands under a radius")
    slopes, prices = [_by_client(setting, band.slopes) for band in step.bands], _by_client(setting, step.prices)
    weighted = _couples(step.cuts)
    if any(position >= len(cuts) for position, _ in weighted):
        raise Unsound("cuts that the proof lists")
    ladders = {client: _couples(rungs) for client, rungs in step.ladders.items()}
    for client, rungs in ladders.items():
        levels = [-1, *(level for level, _ in rungs), setting.highest + 1]
        if setting.needs[client] == 1 or any(upper <= lower for lower, upper in itertools.pairwise(levels)):
            raise Unsound("ladders for clients that need several facilities, with rising levels that exist")

    bands = list(zip([0, *tops], tops, slopes, strict=False))
    # No charge exceeds the first of these, no revenue or saving the sum of the others, and no level the last.
    charge = sum((top - bottom) * max(each) for bottom, top, each in bands)
    in_cuts = sum(weight * len(cuts[position].rows) for position, weight in weighted)
    on_rungs = sum(saving for rungs in ladders.values() for _, saving in rungs)
    needed = int(setting.needs.max())
    kind = kind_for(charge, needed * (sum(prices) + on_rungs) + 2 * in_cuts, needed * (setting.highest + 1), *tops)
    counted = setting.demands > 0
    return Multipliers(
        kind,
        [Slopes(bottom, top, np.array(each, kind) * counted) for bottom, top, each in bands],
        np.array(prices, kind) * counted,
        [(cuts[position], weight) for position, weight in weighted],
        ladders,
    )


def _integers(text: str) -> list[int]:
    words = text.split(" ")
    if not all(map(str.isdecimal, words)):
        raise Unsound("non-negative integers, separated by spaces")
    return list(map(int, words))


def _by_client(setting: Setting, text: ByClient) -> list[int]:
    found, clients = _integers(text), len(setting.needs)
    if len(found) not in (1, clients):
        raise Unsound("one integer, or one for each client")
    return found * (clients // len(found))


def _couples(text: Couples) -> list[tuple[int, int]]:
    found = _integers(text) if text else []
    if len(found) % 2:
        raise Unsound("integers in twos")
    return list(zip(found[::2], found[1::2], strict=True))
