"""From the duals of clients' rows to the multipliers of a step."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from algorithms.model.numbers import Integers, Q
from algorithms.solver.bounds.backups.program import Row
from algorithms.solver.bounds.cases import Case, Floats
from algorithms.solver.bounds.exact import Exact, Ladder, Multipliers
from algorithms.solver.bounds.rounding import whole

MOST_NEEDED = 8
"""For a client that needs more facilities, a ladder has too few rungs to be of use."""
_MOST_CHOICES = 5000
"""Longer ladders gain little, and are slow to check."""


def multipliers(
    exact: Exact, case: Case, rows: Sequence[Row], duals: Floats, scale: Q, tops: list[int], slopes: list[list[int]]
) -> Multipliers:
    """The duals are on the scale of the step, and the slopes must bear them."""
    prices, savings = np.zeros(exact.clients), defaultdict[int, Floats](lambda: np.zeros(exact.facilities))
    for row, dual in zip(rows, duals.tolist(), strict=True):
        if exact.needs[row.client] == 1:
            prices[row.client] += dual * row.price
        else:
            savings[row.client][row.sites] += dual * row.savings
    alive = case.alive
    ladders = {
        client: _ladder(exact, exact.levels[client, alive], saved[alive], int(exact.needs[client]))
        for client, saved in sorted(savings.items())
    }
    return Multipliers(scale, tops, slopes, whole(prices), ladders)


@functools.cache
def _most_rungs(need: int) -> int:
    """Beside one below them and one above."""
    return next(count for count in itertools.count(1) if math.comb(count + 2 + need, need) > _MOST_CHOICES)


def _ladder(exact: Exact, levels: Integers, savings: Floats, need: int) -> Ladder:
    """Each rung starts at the nearest facility that saves its amount."""
    order = np.argsort(levels, kind="stable")[: np.count_nonzero(levels < exact.unreached)]
    levels, savings = levels[order], np.minimum.accumulate(np.rint(savings[order]))
    firsts = np.flatnonzero((np.diff(savings, prepend=np.inf) < 0) & (np.diff(levels, prepend=-1) > 0))
    if len(firsts) > (most := _most_rungs(need)):
        firsts = firsts[np.linspace(0, len(firsts) - 1, most).astype(int)]
    feet, saved = levels[firsts].tolist(), whole(savings[firsts])
    # Nothing lies below the first facility, so a saving there costs nothing, and leaves the price to the other rungs.
    below = [(feet[0] - 1, (need + 1) * saved[0])] if feet and feet[0] else []
    ends = [*(foot - 1 for foot in feet[1:]), exact.highest]
    return below + [(end, saving) for end, saving in zip(ends, saved, strict=False) if saving] or [(0, 0)]
