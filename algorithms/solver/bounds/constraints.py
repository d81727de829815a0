"""Which sets of facilities may open: k of them, a matroid's independent sets, or those within a budget."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from algorithms.model.bound import MOST_CANDIDATES
from algorithms.model.instance import Instance
from algorithms.model.numbers import Integers, Q
from algorithms.solver.bounds.cases import Case, Floats, Indices

Chooser: TypeAlias = Callable[[Floats], tuple[Indices, Floats]]
"""From the gains of a case's facilities to the positions that gain most together, and the share taken of each."""


class Rebate(NamedTuple):
    total: int
    surplus: Integers
    """By free facility. If positive, what closing it takes off the total; if negative, what opening it does."""


class Constraint(ABC):
    effort = 0.0
    """The work of one choice, by facility."""

    def __init__(self, instance: Instance) -> None:
        self._exactly = instance.k if instance.study.add_costs else None
        self.sparing = instance.study.fewest or (instance.study.add_costs and self._exactly is None)
        """Whether a set may be better without one of its facilities."""

    def decide(self, case: Case, opens: Sequence[int] = (), closes: Sequence[int] = ()) -> Case:
        opened = np.array([*case.opened.tolist(), *opens], np.intp)
        return replace(case, opened=opened, free=case.free[~np.isin(case.free, [*opens, *closes])])

    def vacancies(self, case: Case) -> int:
        """At most this many free facilities can open together. Negative if the open ones are too many already."""
        return len(case.free)

    @abstractmethod
    def candidates(self, case: Case) -> int:
        """How many sets `completions` looks at. Exact only up to `MOST_CANDIDATES`."""

    @abstractmethod
    def completions(self, case: Case) -> list[list[tuple[int, ...]]]:
        """Sets of free facilities that may join the open ones, a best one among them, grouped by size."""

    @abstractmethod
    def chooser(self, case: Case) -> Chooser: ...

    @abstractmethod
    def rebate(self, case: Case, gains: Integers) -> Rebate: ...


class Cardinality(Constraint):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._k = instance.k or len(instance.facilities)

    def vacancies(self, case: Case) -> int:
        return min(self._k - len(case.opened), len(case.free))

    def _sizes(self, case: Case) -> range:
        vacancies = self.vacancies(case)
        if vacancies < 0 or self._exactly not in (None, len(case.opened) + vacancies):
            return range(0)
        return range(0 if self.sparing else vacancies, vacancies + 1)

    def candidates(self, case: Case) -> int:
        return sum(math.comb(len(case.free), size) for size in self._sizes(case)[: MOST_CANDIDATES.bit_length() + 1])

    def completions(self, case: Case) -> list[list[tuple[int, ...]]]:
        return [list(itertools.combinations(case.free.tolist(), size)) for size in self._sizes(case)]

    def chooser(self, case: Case) -> Chooser:
        fixed, left_out = len(case.opened), len(case.free) - self.vacancies(case)
        shares = np.ones(fixed + self.vacancies(case))

        def choose(gains: Floats) -> tuple[Indices, Floats]:
            ranked = gains.copy()
            ranked[:fixed] = np.inf
            chosen = ranked.argpartition(min(left_out, len(ranked) - 1))[left_out:]
            chosen = chosen[ranked[chosen] > 0] if self.sparing else chosen
            return chosen, shares[: len(chosen)]

        return choose

    def _basis(self, case: Case, order: Indices) -> Indices:
        """The greedy choice among these positions in `case.free`."""
        return order[: self.vacancies(case)]

    def rebate(self, case: Case, gains: Integers) -> Rebate:
        free = gains[len(case.opened) :]
        wanted = (free >= 0) | (not self.sparing)
        order, inside = np.argsort(-free, kind="stable"), np.zeros(len(free), bool)
        inside[self._basis(case, order[wanted[order]])] = True
        taken = free[inside].tolist()
        weakest = min(taken, default=0) if len(taken) == self.vacancies(case) else 0
        strongest = max(free[wanted & ~inside].tolist(), default=0)
        surplus = np.where(inside, np.maximum(free - strongest, 0), np.minimum(free - weakest, 0))
        return Rebate(sum(gains[: len(case.opened)].tolist()) + sum(taken), surplus)


class Independence(Cardinality):
    effort = 0.5

    def __init__(self, instance: Instance) -> None:
        from algorithms.matroids import oracle

        super().__init__(instance)
        self._oracle = oracle(instance)

    def vacancies(self, case: Case) -> int:
        # A split may have opened a facility that the others span.
        if not self._oracle.independent(frozenset(case.opened.tolist())):
            return -1
        return self._oracle.rank(frozenset(case.alive.tolist())) - len(case.opened)

    def completions(self, case: Case) -> list[list[tuple[int, ...]]]:
        opened, independent = frozenset(case.opened.tolist()), self._oracle.independent
        return [[each for each in sets if independent(opened.union(each))] for sets in super().completions(case)]

    def chooser(self, case: Case) -> Chooser:
        fixed = len(case.opened)
        first, shares = np.arange(fixed), np.ones(fixed + self.vacancies(case))

        def choose(gains: Floats) -> tuple[Indices, Floats]:
            order = np.argsort(-gains[fixed:], kind="stable")
            order = order[gains[fixed + order] > 0] if self.sparing else order
            chosen = np.concatenate([first, fixed + self._basis(case, order)])
            return chosen, shares[: len(chosen)]

        return choose

    def _basis(self, case: Case, order: Indices) -> Indices:
        basis = self._oracle.greedy([*case.opened.tolist(), *case.free[order].tolist()])
        return np.searchsorted(case.free, basis[len(case.opened) :])


class Budget(Constraint):
    effort = 0.05

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        costs, budget = instance.costs, instance.budget
        assert costs is not None and budget is not None
        denominator = math.lcm(*(int(each.denominator) for each in (*costs, budget)))
        self._costs: Integers = np.array([int(cost * denominator) for cost in costs], object)
        self._budget = int(budget * denominator)

    def _room(self, case: Case) -> int:
        return int(self._budget - self._costs[case.opened].sum())

    def decide(self, case: Case, opens: Sequence[int] = (), closes: Sequence[int] = ()) -> Case:
        case = super().decide(case, opens, closes)
        return replace(case, free=case.free[self._costs[case.free] <= self._room(case)])

    def candidates(self, case: Case) -> int:
        return 1 << len(case.free)

    def completions(self, case: Case) -> list[list[tuple[int, ...]]]:
        fitting: list[tuple[tuple[int, ...], int]] = [((), self._room(case))] if self._room(case) >= 0 else []
        for facility, cost in zip(case.free.tolist(), self._costs[case.free], strict=True):
            fitting += [((*chosen, facility), room - cost) for chosen, room in fitting if cost <= room]
        return [list(group) for _, group in itertools.groupby(sorted((each for each, _ in fitting), key=len), len)]

    def sizes(self, case: Case) -> Floats:
        """The share of the remaining budget that each facility takes."""
        room = max(1, self._room(case))
        return np.array([0] * len(case.opened) + [cost / room for cost in self._costs[case.free]], float)

    def chooser(self, case: Case) -> Chooser:
        sizes = self.sizes(case)
        inverse, free_of_charge = 1 / np.maximum(sizes, 1e-30), np.where(sizes > 0, 0, np.inf)

        def choose(gains: Floats) -> tuple[Indices, Floats]:
            order = np.argsort(-(gains * inverse + free_of_charge), kind="stable")
            order = order[(gains[order] > 0) | (order < len(case.opened))] if self.sparing else order
            spent = sizes[order].cumsum()
            whole = int(spent.searchsorted(1 + 1e-12))
            shares = np.ones(min(whole + 1, len(order)))
            if whole < len(order):
                shares[whole] = max(0.0, 1 - (spent[whole] - 1) * inverse[order[whole]])
            return order[: len(shares)], shares

        return choose

    def rebate(self, case: Case, gains: Integers) -> Rebate:
        free, costs, room = gains[len(case.opened) :].astype(object), self._costs[case.free], self._room(case)
        ranked = sorted(
            ((Q(gain, cost), cost) for gain, cost in zip(free, costs, strict=True) if cost and gain > 0), reverse=True
        )
        spent = itertools.accumulate(cost for _, cost in ranked)
        rate = next((ratio for (ratio, _), total in zip(ranked, spent, strict=True) if total > room), Q(0))
        above, below = int(rate.numerator), int(rate.denominator)
        surplus = free * below - costs * above
        total = sum(gains[: len(case.opened)].tolist()) + (above * room + surplus[surplus > 0].sum()) // below
        return Rebate(int(total), np.where(surplus > 0, surplus // below, -(-surplus // below)))


def constraint_of(instance: Instance) -> Constraint:
    if instance.budget is not None:
        return Budget(instance)
    return Cardinality(instance) if instance.matroid is None else Independence(instance)
