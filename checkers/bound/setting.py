"""An instance in the terms of a proof: levels, whole amounts of demand, and the function Phi."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from algorithms.model.geometry import MOST_PLACES
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, ZERO, Integers, Q
from algorithms.model.study import Tier
from checkers.lengths import Indices, Pairs, lengths_of
from checkers.matroids import rank_function

Kind: TypeAlias = np.dtype[Any]


class Unsound(Exception):
    """A step does not apply to its case. The text says what was expected."""


def kind_for(*magnitudes: int) -> Kind:
    """The type of array that holds numbers up to twice any of these."""
    return np.dtype(np.int64 if max(magnitudes) < 2**62 else object)


class Phi:
    """The weight of the dearest so many grains of demand, in multiples of `unit`. It is linear between its breaks."""

    def __init__(self, instance: Instance, allowance: int, total: int) -> None:
        study = instance.study
        tiers = study.tiers if study.radius is None else (Tier(instance.total_demand, ONE),)
        pieces = [(int(tier.demand / study.grain), tier.weight * study.grain) for tier in tiers]
        pieces.append((total, ZERO))
        if study.longest:
            width, slope = pieces[0]
            pieces[:1] = [(1, slope + study.longest), (width - 1, slope)]
        self.unit = Q(1, math.lcm(*(int(slope.denominator) for _, slope in pieces)))
        breaks, values, slopes = [0], [0], []
        for width, slope in [(allowance, ZERO), *pieces]:
            if width := min(width, total - breaks[-1]):
                slopes.append(int(slope / self.unit))
                breaks.append(breaks[-1] + width)
                values.append(values[-1] + width * slopes[-1])
        self.largest = values[-1]
        kind = kind_for(total, self.largest)
        self.breaks, self._values, self.slopes = (np.array(each, kind) for each in (breaks[:-1], values, slopes))

    def __call__(self, amounts: Integers) -> Integers:
        piece = np.searchsorted(self.breaks, amounts, side="right") - 1
        found: Integers = self._values[piece] + self.slopes[piece] * (amounts - self.breaks[piece])
        return found


class Setting:
    """What every step needs to know about the instance."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.lengths, self.rank = instance, lengths_of(instance), rank_function(instance)
        study, clients = instance.study, range(len(instance.clients))
        self.total, self.allowance = int(instance.total_demand / study.grain), int(study.allowance / study.grain)
        self.demands = np.array([int(instance.demand(each) / study.grain) for each in clients], kind_for(self.total))
        self.needs = np.array([instance.requirement(each) if instance.demand(each) else 1 for each in clients])
        self.phi = Phi(instance, self.allowance, self.total)
        self.most_unreached = self.total if study.radius is not None else self.allowance if instance.general else 0
        """In the paper's problems, a solution reaches every client."""

        self.flat = study.fewest or study.radius is not None
        """Whether all usable pairs are at level 0."""
        self.unit = ONE if self.flat else instance.distances.unit
        radius = None if study.radius is None else int(study.radius // instance.distances.unit)
        self.limit = min(each for each in (instance.longest_usable, radius, self.lengths.ceiling) if each is not None)
        """The usable pairs are those no longer than this."""
        self.highest = 0 if self.flat else self.limit
        """No usable pair has a higher level."""
        paid = instance.costs if study.add_costs else None
        self.opening = (ONE,) * len(instance.facilities) if study.fewest else paid
        """What each facility adds to the cost, in the user's numbers. None if facilities are free."""
        self.exactly_k = self.opening is not None and instance.opens_exactly_k
        """Without opening costs one more facility does no harm, and at most k comes to the same."""

    def within(self, reach: Integers, sites: Indices) -> Iterator[Pairs]:
        """The usable pairs with these sites whose level is at most the client's reach, with their levels."""
        lengths = np.full(len(reach), self.limit, kind_for(self.limit))
        shorter = reach < (0 if self.flat else self.limit)
        lengths[shorter] = reach[shorter]
        for pairs in self.lengths.within(lengths, sites):
            yield pairs._replace(lengths=np.zeros(len(pairs.sites), np.int64)) if self.flat else pairs

    def _levels(self) -> Iterator[Integers]:
        """Those of all usable pairs."""
        if not self.flat:
            for _, block in self.lengths.blocks(np.arange(len(self.instance.facilities))):
                yield block[block <= self.limit]

    @cached_property
    def dearest(self) -> int:
        """No client that is reached costs more."""
        return max((int(levels.max(initial=0)) for levels in self._levels()), default=0) * int(self.needs.max())

    @cached_property
    def grid(self) -> Q:
        """Every cost is a multiple of this."""
        instance = self.instance
        # Past the largest table, a common divisor is not worth a look at every pair.
        spacing = int(self.flat or len(instance.clients) * len(instance.facilities) > MOST_PLACES**2)
        for levels in () if spacing else self._levels():
            if (spacing := math.gcd(spacing, int(np.gcd.reduce(levels, initial=0)))) == 1:
                break
        parts = {math.gcd(*self.phi.slopes.tolist()) * spacing * self.phi.unit * self.unit, *(self.opening or ())}
        denominator = math.lcm(*(int(part.denominator) for part in parts))
        return Q(math.gcd(*(int(part * denominator) for part in parts)), denominator) or self.phi.unit * self.unit

    def rounded_up(self, bound: Q) -> Q:
        """The least possible cost from a bound in levels on, in the user's numbers."""
        return -int(-bound * self.unit // self.grid) * self.grid

    def room(self, opened: Iterable[int]) -> Q:
        """What these facilities leave of the budget."""
        costs, budget = self.instance.costs, self.instance.budget
        return budget - sum((costs[each] for each in opened), ZERO) if costs and budget is not None else ZERO

    def independent(self, facilities: frozenset[int]) -> bool:
        return self.rank(facilities) == len(facilities)
