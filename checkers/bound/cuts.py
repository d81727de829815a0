"""The cuts of a proof, with the coefficients that the checker works out for them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.model.bound import Cut
from algorithms.model.numbers import Integers
from checkers.bound.setting import Setting, Unsound, kind_for
from checkers.lengths import Indices


class Inequality(NamedTuple):
    """The rows whose clients cost more than their levels, plus the open sites' coefficients, are at least `least`."""

    rows: tuple[tuple[int, int], ...]
    sites: Indices
    coefficients: Integers
    least: int


def inequalities(setting: Setting, cuts: Sequence[Cut]) -> list[Inequality]:
    if not cuts:
        return []
    reach = np.full(len(setting.needs), -1, kind_for(setting.highest))
    for cut in cuts:
        if not 1 <= cut.divisor <= len(cut.rows):
            raise Unsound("a cut's divisor from 1 to the number of its rows")
        for client, level in cut.rows:
            if setting.needs[client] > 1 or not setting.demands[client] or level > setting.highest:
                raise Unsound("a cut's rows on clients with demand that need one facility, at levels that exist")
            reach[client] = max(reach[client], level)
    batches = list(setting.within(reach, np.arange(len(setting.instance.facilities))))
    clients, sites, levels = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    order = np.argsort(clients, kind="stable")
    sites, levels = sites[order], levels[order]
    starts = np.searchsorted(clients[order], np.arange(len(reach) + 1)).tolist()

    def serving(client: int, level: int) -> Indices:
        own = slice(starts[client], starts[client + 1])
        found: Indices = sites[own][levels[own] <= level]
        return found

    found = []
    for cut in cuts:
        members, counts = np.unique(np.concatenate([serving(*row) for row in cut.rows]), return_counts=True)
        found.append(Inequality(cut.rows, members, -(-counts // cut.divisor), -(-len(cut.rows) // cut.divisor)))
    return found
