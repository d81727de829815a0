"""The lower bound and its proof.

The proof is a tree of cases, written as a list of steps in depth-first order. Each step applies to the current case,
at first that of all solutions. A split goes on with its first half; the second half waits until the first has ended.

A *level* is a client's cost in the unit of the distances. Under a radius, and for the fewest sites, every usable pair
is at level 0 and the unit is 1. An unreached client is above every level. Demand is counted in the study's grain.
"""

from typing import TypeAlias

import msgspec

from algorithms.model.numbers import Q
from algorithms.model.records import Client, Data, Facility, Index, Record

ByClient: TypeAlias = str
"""Non-negative integers, separated by spaces: one for each client, or one for them all.

A large proof holds millions, which as tuples would take seven times the memory. Those of a client with no demand
count as 0.
"""

Couples: TypeAlias = str
"""Non-negative integers, separated by spaces and taken two at a time."""

MOST_CANDIDATES = 4096
"""The most sets of facilities that one `Enumeration` may ask the checker to look at."""
MOST_CHOICES = 2**16
"""The most ways in which a client may take its facilities from the rungs of a ladder."""


class Step(Data, frozen=True, tag=True, tag_field="step"):
    """The name of a subclass is its tag in certificates."""


class FacilitySplit(Step, frozen=True):
    """This facility is open, or else it is closed."""

    facility: Facility


class CostSplit(Step, frozen=True):
    """Less than `count` of the demand, outliers included, costs more than `threshold`; or else at least that much."""

    count: Index
    threshold: Index
    """A level."""


class Band(Data, frozen=True):
    """The service costs from the top of the band before, or from 0, up to `top`."""

    top: Index
    slopes: ByClient
    """u: what a client is charged for each unit of its cost that lies in this band. It includes the demand."""


class Cut(Data, frozen=True):
    """A Chvatal-Gomory cut, which holds for every set of facilities.

    A row names a client that needs one facility, and a level: the client costs more, or a facility within the level
    is open. So the rows whose clients cost more, plus for each open facility the rows that it serves over `divisor`,
    rounded up, come to at least the number of rows over `divisor`, rounded up.
    """

    rows: tuple[tuple[Client, Index], ...]
    divisor: Index = 2


class Lagrangian(Step, frozen=True, omit_defaults=True):
    """Lagrange multipliers: no solution of the case costs less than (revenue - rebate) / scale. The case goes on."""

    free: Index
    """How many facilities the case leaves undecided."""
    scale: Q
    """The slope that stands for a weight of 1 on a demand of 1. At 0, revenue above the rebate leaves no solution."""
    bands: tuple[Band, ...]
    prices: ByClient
    """lambda: the multiplier of a client's need for facilities."""
    revenue: int
    rebate: int
    closes: tuple[Facility, ...] = ()
    """The same multipliers bound the solutions that open any of these, which so leave the case."""
    opens: tuple[Facility, ...] = ()
    """Likewise for the solutions that close any of these."""
    cuts: Couples = ""
    """The position of a cut among those of the proof, and its multiplier."""
    ladders: dict[Client, Couples] = msgspec.field(default_factory=dict)
    """Rising levels, each with what the client saves at a facility within it and beyond the level before.

    Such a client saves nothing else. Its price counts once, and is at most its charge plus its savings, whichever
    rungs its facilities lie on.
    """


class Enumeration(Step, frozen=True):
    """Ends a case by trying every way to complete its open facilities."""

    free: Index
    """How many facilities the case leaves undecided."""
    value: Q | None
    """The least cost among them, in the user's numbers. None if none is feasible."""


class Leaf(Step, frozen=True):
    """Ends a case with the best of the relaxations on the way to it."""

    value: Q | None
    """In the user's numbers. None if they leave no solution."""


AnyStep: TypeAlias = FacilitySplit | CostSplit | Lagrangian | Enumeration | Leaf


class Bound(Record, frozen=True):
    value: Q
    """No feasible solution costs less, in the user's numbers."""
    proof: tuple[AnyStep, ...]
    cuts: tuple[Cut, ...] = ()


class Infeasible(Record, frozen=True):
    """No case of this proof has a solution. It stands in the place of the bound and the answer."""

    proof: tuple[AnyStep, ...]
    cuts: tuple[Cut, ...] = ()
