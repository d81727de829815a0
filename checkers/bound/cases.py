"""A case of the proof, and the cheapest solution of a small one."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from algorithms.model.bound import MOST_CANDIDATES
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from checkers.matroids import rank_function


class Unsound(Exception):
    """A step does not apply to its case. The text says what was expected."""


class Setting:
    """What every step needs to know about the instance."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.distances = instance.distances.values
        self.needs = [instance.requirement(client) for client in range(len(instance.clients))]
        self.dearest = int(self.distances.max()) * max(self.needs)
        """No client costs more."""
        self.rank = rank_function(instance)
        denominator = math.lcm(*(int(weight.denominator) for weight in instance.weights))
        self.weights = np.array([0] * instance.outliers + [int(w * denominator) for w in instance.weights], object)
        """Of all clients, dearest first, in multiples of `weight_unit`."""
        self.weight_unit = Q(1, denominator)
        self.totals = np.concatenate([[0], self.weights.cumsum()])
        """Phi: the weight of the dearest 0, 1, 2, ... clients together."""
        spacing = 0
        for row in self.distances:
            spacing = math.gcd(spacing, *row.tolist())
            if spacing == 1:
                break
        self._grid = (math.gcd(*self.weights) * spacing or 1) * self.weight_unit

    def rounded_up(self, bound: Q) -> Q:
        """The least possible cost from a bound on, in the user's numbers: every cost is a multiple of the grid."""
        return -int(-bound // self._grid) * self._grid * self.instance.distances.unit

    def room(self, opened: Iterable[int]) -> Q:
        """What these facilities leave of the budget."""
        costs, budget = self.instance.costs, self.instance.budget
        return budget - sum((costs[each] for each in opened), ZERO) if costs and budget is not None else ZERO

    def independent(self, facilities: frozenset[int]) -> bool:
        return self.rank(facilities) == len(facilities)

    def vacancies(self, case: "Case") -> int:
        """How many free facilities complete the open ones to a basis."""
        return max(0, self.rank(case.opened | case.free) - len(case.opened))


@dataclass(frozen=True)
class Case:
    """The feasible solutions that open all of `opened`, any of `free` and nothing else, and that meet the counts."""

    opened: frozenset[int]
    free: frozenset[int]
    fewer: tuple[tuple[int, int], ...] = ()
    """For each (count, threshold), fewer than `count` clients cost more than `threshold`."""
    at_least: tuple[tuple[int, int], ...] = ()
    """Likewise, at least `count` do."""
    proved: Q = ZERO
    """None of these solutions costs less."""

    def deciding(self, setting: Setting, opens: Iterable[int] = (), closes: Iterable[int] = ()) -> "Case":
        decided = [*opens, *closes]
        if len(self.free.intersection(decided)) != len(decided):
            raise Unsound("decisions on distinct facilities that are still free")
        opened, free = self.opened.union(opens), self.free.difference(decided)
        if costs := setting.instance.costs:
            room = setting.room(opened)
            free = frozenset(each for each in free if costs[each] <= room)
        return replace(self, opened=opened, free=free)

    def counts(self, bottom: int, top: int, clients: int) -> tuple[int, int]:
        """The fewest and the most clients that can cost more than a level from `bottom` to `top` - 1."""
        most = min([clients, *(count - 1 for count, threshold in self.fewer if threshold <= bottom)])
        fewest = max([0, *(count for count, threshold in self.at_least if threshold >= top - 1)])
        # If the two cross, the case is empty and any bound holds for it.
        return min(fewest, most), most


def cheapest_completion(setting: Setting, case: Case) -> Q | None:
    """The least cost over the case's facilities, whatever the counts. None if they make no solution."""
    instance, needs = setting.instance, np.array(setting.needs)
    if setting.room(case.opened) < 0 or not setting.independent(case.opened):
        return None
    # One more facility raises no cost, so without a budget the bases are enough.
    sizes = range(len(case.free) + 1) if instance.costs else [setting.vacancies(case)]
    if sum(math.comb(len(case.free), size) for size in sizes) > MOST_CANDIDATES:
        raise Unsound(f"an enumeration of at most {MOST_CANDIDATES} sets")
    kind = np.int64 if max(setting.dearest, 1) * max(setting.totals[-1], 1) < 2**63 else object
    columns = setting.distances.T
    nearest_open = np.sort(columns[sorted(case.opened)], axis=0)[: needs.max(), None, :]
    room, found = setting.room(case.opened), []
    for size in sizes:
        sets = list(itertools.combinations(sorted(case.free), size))
        if instance.costs:
            sets = [each for each in sets if sum((instance.costs[facility] for facility in each), ZERO) <= room]
        if instance.matroid:
            sets = [each for each in sets if setting.independent(case.opened.union(each))]
        if sets and len(case.opened) + size >= needs.max():
            # The axes are facility, set and client.
            block = np.concatenate([nearest_open.repeat(len(sets), axis=1), columns[np.array(sets, np.int64).T]])
            if needs.max() == 1:
                costs = block.min(axis=0).astype(kind)
            else:
                costs = np.sort(block.astype(kind), axis=0).cumsum(axis=0)[needs - 1, :, np.arange(len(needs))].T
            found.append(int((np.sort(costs, axis=1) @ setting.weights[::-1].astype(kind)).min()))
    return min(found) * setting.weight_unit * instance.distances.unit if found else None
