"""The lower bound and its proof.

The proof is a tree of cases, written as a list of steps in depth-first order. Each step applies to the current case,
at first that of all solutions. A split goes on with its first half; the second half waits until the first has ended.
"""

from typing import TypeAlias

from algorithms.model.numbers import Q
from algorithms.model.records import Data, Facility, Index, Record

ByClient: TypeAlias = str
"""Non-negative integers, separated by spaces: one for each client, or one for them all.

A large proof holds millions, which as tuples would take seven times the memory.
"""

MOST_CANDIDATES = 4096
"""The most sets of facilities that one `Enumeration` may ask the checker to look at."""


class Step(Data, frozen=True, tag=True, tag_field="step"):
    """The name of a subclass is its tag in certificates."""


class FacilitySplit(Step, frozen=True):
    """This facility is open, or else it is closed."""

    facility: Facility


class CostSplit(Step, frozen=True):
    """Fewer than `count` clients, outliers included, cost more than `threshold`; or else at least that many do."""

    count: Index
    threshold: Index
    """In the unit of the distances."""


class Band(Data, frozen=True):
    """The service costs from the top of the band before, or from 0, up to `top`."""

    top: Index
    slopes: ByClient
    """u: what a client is charged for each unit of its cost that lies in this band."""


class Lagrangian(Step, frozen=True):
    """Lagrange multipliers: no solution of the case costs less than (revenue - rebate) / scale. The case goes on."""

    free: Index
    """How many facilities the case leaves undecided."""
    scale: Q
    """The slope that stands for a weight of 1."""
    bands: tuple[Band, ...]
    prices: ByClient
    """lambda: the multiplier of a client's need for facilities."""
    revenue: int
    rebate: int
    closes: tuple[Facility, ...] = ()
    """The same multipliers bound the solutions that open any of these, which so leave the case."""
    opens: tuple[Facility, ...] = ()
    """Likewise for the solutions that close any of these."""


class Enumeration(Step, frozen=True):
    """Ends a case by trying every way to complete its open facilities."""

    free: Index
    """How many facilities the case leaves undecided."""
    value: Q | None
    """The least cost among them, in the user's numbers. None if none is feasible."""


class Leaf(Step, frozen=True):
    """Ends a case with the best of the relaxations on the way to it."""

    value: Q
    """In the user's numbers."""


AnyStep: TypeAlias = FacilitySplit | CostSplit | Lagrangian | Enumeration | Leaf


class Bound(Record, frozen=True):
    value: Q
    """No feasible solution costs less, in the user's numbers."""
    proof: tuple[AnyStep, ...]
