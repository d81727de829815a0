"""Which sets of facilities may be open. `feasible` and `admitted` are exact; `allowed` only screens."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from algorithms.model.instance import Instance
from algorithms.model.matroids import LaminarMatroid, UniformMatroid
from algorithms.solver.search.landscape import Floats, Indices, Mask


class Rules:
    """The existing facilities, and at most `size` in all."""

    def __init__(self, instance: Instance, size: int) -> None:
        self.facilities, self.existing = len(instance.facilities), instance.study.existing
        self.size = size
        """The most facilities in a feasible set."""
        self.sparing = instance.study.fewest or (instance.study.add_costs and not instance.opens_exactly_k)
        """Whether a set may be better without one of its facilities."""
        self.flexible = self.sparing
        """Whether good sets differ in size."""
        self._least = instance.k or 0 if instance.study.add_costs else 0

    def feasible(self, opened: Sequence[int]) -> bool:
        return len(opened) >= self._least and set(opened).issuperset(self.existing) and self.fits(opened)

    def fits(self, opened: Sequence[int]) -> bool:
        return len(opened) <= self.size

    def admitted(self, order: Iterable[int]) -> list[int]:
        """Take the existing facilities and then these, in turn, each if it fits with those taken."""
        return self._taken(list(dict.fromkeys([*self.existing, *order])))

    def _taken(self, order: list[int]) -> list[int]:
        return order[: self.size]

    def allowed(self, opened: Indices, candidates: Indices) -> Mask | None:
        """By facility closed and candidate opened, whether the swap may fit. None if all do.

        The number of facilities stands for no facility: the last of `opened`, or any candidate.
        """
        if len(opened) <= self.size:
            return None
        return np.repeat((opened < self.facilities)[:, None], len(candidates), axis=1)


class Independence(Rules):
    def __init__(self, instance: Instance) -> None:
        from algorithms.matroids import oracle

        self._oracle = oracle(instance)
        super().__init__(instance, self._oracle.rank(range(len(instance.facilities))))

    def fits(self, opened: Sequence[int]) -> bool:
        return self._oracle.independent(opened)

    def _taken(self, order: list[int]) -> list[int]:
        return self._oracle.greedy(order)

    def allowed(self, opened: Indices, candidates: Indices) -> Mask | None:
        slots = {facility: slot for slot, facility in enumerate(opened.tolist())}
        members = frozenset(slots) - {self.facilities}
        mask = np.zeros((len(opened), len(candidates)), bool)
        for column, candidate in enumerate(candidates.tolist()):
            if candidate not in members:
                partners = None if candidate == self.facilities else self._oracle.exchanges(members, candidate)
                mask[slice(None) if partners is None else [slots[each] for each in partners], column] = True
        return mask


class Quotas(Independence):
    """A laminar matroid, whose exchanges are one matrix product."""

    def __init__(self, instance: Instance, matroid: LaminarMatroid) -> None:
        super().__init__(instance)
        self._members = np.zeros((len(matroid.groups) + 1, self.facilities + 1), bool)
        for row, group in zip(self._members, matroid.groups, strict=False):
            row[list(group.members)] = True
        self._members[-1, :-1] = True
        self._limits = np.array([*(min(group.limit, self.facilities) for group in matroid.groups), self.size], int)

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
        super().__init__(instance, 0)
        room = self.left(self.existing)
        self.affordable = np.array([cost <= room for cost in self.costs] + [True])
        """Whether each facility fits beside the existing ones."""
        self.size = len(self.admitted(sorted(range(self.facilities), key=self.costs.__getitem__)))
        self.flexible = True

    def left(self, opened: Iterable[int]) -> int:
        return self.budget - sum(self.costs[facility] for facility in opened)

    def fits(self, opened: Sequence[int]) -> bool:
        return self.left(opened) >= 0

    def _taken(self, order: list[int]) -> list[int]:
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
    if instance.budget is not None:
        return Budget(instance)
    if instance.matroid is None:
        return Rules(instance, instance.k or count)
    if isinstance(instance.matroid, UniformMatroid):
        return Rules(instance, min(instance.matroid.rank, instance.k or count))
    if isinstance(instance.matroid, LaminarMatroid):
        return Quotas(instance, instance.matroid)
    return Independence(instance)


def padded(rules: Rules, opened: Iterable[int]) -> tuple[int, ...]:
    """As many of these facilities, in their order, as fit. Then any others that do, unless they cost something."""
    return tuple(sorted(rules.admitted([*map(int, opened), *range(0 if rules.sparing else rules.facilities)])))


def completed(instance: Instance, opened: Iterable[int]) -> tuple[int, ...]:
    """Pad to exactly k facilities, or to a maximal feasible set. No client's cost rises."""
    return padded(rules_of(instance), opened)
