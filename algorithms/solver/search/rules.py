"""Which sets of facilities may be open. `feasible` and `admitted` are exact; `allowed` only screens."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from algorithms.model.instance import Instance, Problem
from algorithms.model.matroids import LaminarMatroid, UniformMatroid
from algorithms.solver.search.landscape import Floats, Indices, Mask


class Rules:
    """At most `size` facilities."""

    def __init__(self, facilities: int, size: int) -> None:
        self.facilities = facilities
        self.size = size
        """The most facilities in a feasible set."""

    def feasible(self, opened: Sequence[int]) -> bool:
        return 0 < len(opened) <= self.size

    def admitted(self, order: Iterable[int]) -> list[int]:
        """Take each of these distinct facilities, in turn, if it fits with those taken."""
        return list(order)[: self.size]

    def allowed(self, opened: Indices, candidates: Indices) -> Mask | None:
        """By facility closed and candidate opened, whether the swap may be feasible. None if all are."""
        return None


class Independence(Rules):
    def __init__(self, instance: Instance) -> None:
        from algorithms.matroids import oracle

        self._oracle = oracle(instance)
        count = len(instance.facilities)
        super().__init__(count, self._oracle.rank(frozenset(range(count))))

    def feasible(self, opened: Sequence[int]) -> bool:
        return bool(opened) and self._oracle.independent(frozenset(opened))

    def admitted(self, order: Iterable[int]) -> list[int]:
        return list(self._oracle.greedy(list(order)))

    def allowed(self, opened: Indices, candidates: Indices) -> Mask | None:
        slots = {facility: slot for slot, facility in enumerate(opened.tolist())}
        members = frozenset(slots)
        mask = np.zeros((len(opened), len(candidates)), bool)
        for column, candidate in enumerate(candidates.tolist()):
            if candidate not in members:
                partners = self._oracle.exchanges(members, candidate)
                mask[slice(None) if partners is None else [slots[each] for each in partners], column] = True
        return mask


class Quotas(Independence):
    """A laminar matroid, whose exchanges are one matrix product."""

    def __init__(self, instance: Instance, matroid: LaminarMatroid) -> None:
        super().__init__(instance)
        self._members = np.zeros((len(matroid.groups), self.facilities), bool)
        for row, group in zip(self._members, matroid.groups, strict=True):
            row[list(group.members)] = True
        self._limits = np.array([min(group.limit, self.facilities) for group in matroid.groups], int)

    def allowed(self, opened: Indices, candidates: Indices) -> Mask | None:
        full = self._members[self._members[:, opened].sum(axis=1) >= self._limits]
        return np.asarray((~full[:, opened]).T.astype(np.float32) @ full[:, candidates].astype(np.float32) == 0)


class Budget(Rules):
    def __init__(self, instance: Instance) -> None:
        assert instance.costs is not None and instance.budget is not None
        scale = math.lcm(*(int(cost.denominator) for cost in instance.costs))
        self.costs = [int(cost * scale) for cost in instance.costs]
        self.budget = int(instance.budget.numerator * scale // instance.budget.denominator)
        self.shares: Floats = np.array(
            [min(cost, 2 * self.budget + 2) / max(self.budget, 1) for cost in self.costs] + [0.0]
        )
        """Each cost as a share of the budget, then 0 for no facility."""
        self.affordable = np.array([cost <= self.budget for cost in self.costs] + [True])
        count = len(self.costs)
        super().__init__(count, len(self.admitted(sorted(range(count), key=self.costs.__getitem__))))

    def left(self, opened: Iterable[int]) -> int:
        return self.budget - sum(self.costs[facility] for facility in opened)

    def feasible(self, opened: Sequence[int]) -> bool:
        return bool(opened) and self.left(opened) >= 0

    def admitted(self, order: Iterable[int]) -> list[int]:
        taken, left = [], self.budget
        for facility in order:
            if self.costs[facility] <= left:
                taken.append(facility)
                left -= self.costs[facility]
        return taken

    def allowed(self, opened: Indices, candidates: Indices) -> Mask | None:
        room = min(self.budget, 1) - self.shares[opened].sum() + 1e-12
        return np.asarray(self.shares[candidates] <= room + self.shares[opened][:, None])


def rules_of(instance: Instance) -> Rules:
    count = len(instance.facilities)
    if instance.problem is Problem.KNAPSACK:
        return Budget(instance)
    if instance.matroid is None:
        return Rules(count, instance.k or count)
    if isinstance(instance.matroid, UniformMatroid):
        return Rules(count, min(instance.matroid.rank, instance.k or count))
    if isinstance(instance.matroid, LaminarMatroid):
        return Quotas(instance, instance.matroid)
    return Independence(instance)


def padded(rules: Rules, opened: Iterable[int]) -> tuple[int, ...]:
    """A maximal feasible set that keeps as many of these facilities, in their order, as fit."""
    return tuple(sorted(rules.admitted(dict.fromkeys([*map(int, opened), *range(rules.facilities)]))))


def completed(instance: Instance, opened: Iterable[int]) -> tuple[int, ...]:
    """Pad to exactly k facilities, or to a maximal feasible set. No client's cost rises."""
    return padded(rules_of(instance), opened)
