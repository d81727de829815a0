"""What a study asks, apart from its limit on the sites. The paper's four problems are special cases."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from algorithms.model.numbers import ZERO, Q


class Tier(NamedTuple):
    """So much demand counts with this weight."""

    demand: Q
    weight: Q


@dataclass(frozen=True, kw_only=True)
class Study:
    """A client's trip is the sum of the distances to the nearest usable sites that it requires.

    One with too few of those is *unreached*, and its trip is longer than any other. Sort all demand by its trip,
    longest first, and leave out the `allowance`. The plan is feasible if no unreached demand is left. It costs the
    remaining trips, weighted by the `tiers`, plus `longest` times the first of them, plus any opening costs.

    With a `radius`, every plan is feasible, and costs the demand that has no usable site within it. With `fewest`, a
    feasible plan costs its number of sites.
    """

    demands: tuple[Q, ...] | None = None
    """By client: non-negative, and not all 0. None for one each."""
    allowance: Q = ZERO
    """The demand that is left out: less than all of it."""
    tiers: tuple[Tier, ...] = ()
    """Positive amounts with positive, falling weights. Demand past the last counts for nothing.

    With a `radius` or `fewest` there are none, and `longest` is 0.
    """
    longest: Q = ZERO
    """The weight of the longest trip of any served demand, however small."""
    radius: Q | None = None
    """In the user's numbers. It rules out an allowance, backups and `max_distance`."""
    fewest: bool = False
    max_distance: Q | None = None
    """In the user's numbers. A site farther from a client is not usable by it."""
    existing: tuple[int, ...] = ()
    """The facilities that every plan opens, in order."""
    add_costs: bool = False
    """Whether the open facilities' costs join the objective."""

    @cached_property
    def grain(self) -> Q:
        """Every amount of demand here is a multiple of this. A proof counts demand in it."""
        amounts = (*(self.demands or ()), self.allowance, *(tier.demand for tier in self.tiers))
        return Q(1, math.lcm(*{int(amount.denominator) for amount in amounts}))


def tiers_of(weights: Iterable[Q]) -> tuple[Tier, ...]:
    """The tiers that give these weights to one unit of demand each."""
    return tuple(Tier(Q(len(list(equal))), weight) for weight, equal in itertools.groupby(weights) if weight)
