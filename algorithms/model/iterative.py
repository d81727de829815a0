"""The records of the robust, matroid and knapsack problems, in the order of their stages.

Distances and costs are in the metric's integers. A mapping of numbers leaves out the zeros.
"""

from typing import Literal

from algorithms.model.numbers import Q
from algorithms.model.records import Client, Data, Facility, Index, Record

MOST_LEVELS = 20_000
"""Each radius level is an exact power of tau, and a ball shrinks through them one at a time."""
MOST_POWER_BITS = 150_000
"""In the numerator of such a power. The duals are about as long, and a certificate must be able to hold them."""


class Reduction(Record, frozen=True):
    """The function f(x) = slopes[s] x, where s is the number of breaks below x.

    Neighbouring intervals with one slope are stored as one piece, so the empty intervals take no room.
    """

    largest: Index
    """o_1, the guess of the largest service cost. The intervals are laid out from it."""
    least_weight: Q
    """The last entry of w-tilde. Smaller weights are raised to it."""
    breaks: tuple[Q, ...]
    slopes: tuple[Q, ...]


class Preselection(Record, frozen=True):
    """The sparse instance of Theorem 13 or 23."""

    total: Q
    """U, the guess of the sum of f over the service costs."""
    preselected: tuple[Facility, ...]
    """S0."""
    centres: tuple[Index, ...]
    """Of the removed balls, whose radii are delta d(p, S0). Points count through the facilities, then the clients."""
    clients: tuple[Client, ...]
    """C'."""
    quota: Index
    """m', how many of them to serve."""


class Radii(Record, frozen=True):
    radii: dict[Client, Index]
    """For each client of C': R-hat of Theorem 14, or R of Theorem 24."""
    moved: dict[Client, Client]
    """The mapping phi of Theorem 14, where it is not the identity."""


class Limit(Data, frozen=True):
    """A row that limits what may open, and its dual."""

    facilities: tuple[Facility, ...] | None
    """The set of a rank inequality. None for the count or the budget."""
    price: Q


class Share(Data, frozen=True):
    """A term of a convex combination of independent sets."""

    weight: Q
    facilities: tuple[Facility, ...]


class Multipliers(Data, frozen=True):
    """Non-negative duals of the extended LP. Those of its other rows follow from these."""

    clients: dict[Client, Q]
    """What serving each client is worth."""
    stars: dict[Facility, Q]
    limits: tuple[Limit, ...]


class Relaxation(Record, frozen=True):
    """The point of the extended LP that is rounded."""

    y: dict[Facility, Q]
    x: dict[Client, dict[Facility, Q]]
    multipliers: Multipliers | None
    """None for the instance's own start, which need not be optimal."""
    combination: tuple[Share, ...]
    """Matroid only: it sums to y."""


class DeadEnd(Record, frozen=True):
    """The extended LP of this guess has no point: these multipliers sum its rows to a contradiction."""

    ray: Multipliers


class Copy(Data, frozen=True):
    facility: Facility
    volume: Q


class Splitting(Record, frozen=True):
    """Lemma 16. Later records name a copy by its position here."""

    copies: tuple[Copy, ...]
    balls: dict[Client, tuple[Index, ...]]
    """F_j, the outer ball of each client of C'."""


class Levels(Record, frozen=True):
    levels: dict[Client, int]
    """l_j, each client's first radius level."""


class Move(Data, frozen=True):
    """A client becomes full, or a full client's outer ball shrinks to its inner ball; then the core is updated."""

    client: Client
    kind: Literal["full", "shrink"]
    level: int
    """The client's level afterwards."""
    in_core: bool
    """Whether it is in the core afterwards."""
    evicted: tuple[Client, ...]
    evicted_virtual: tuple[Facility, ...]


class AuxiliaryDuals(Data, frozen=True):
    """Positive on a lower limit and negative on an upper one, except that a `Limit`'s price is non-negative."""

    balls: dict[Client, Q]
    """Of a partial client's outer ball, or of a full client's inner ball."""
    core: dict[Client, Q]
    virtual: dict[Facility, Q]
    coverage: Q
    limits: tuple[Limit, ...]
    """The tight ones, also where the price is 0, since they may be what makes the point a vertex."""


class Iteration(Record, frozen=True):
    """An optimal vertex of the auxiliary LP, then the moves made at it. The last iteration has no moves."""

    values: dict[Index, Q]
    duals: AuxiliaryDuals
    combination: tuple[Share, ...]
    """Matroid only: it sums to each facility's total over its copies."""
    moves: tuple[Move, ...]


class Completion(Record, frozen=True):
    """What Theorem 22 or 25 does with the fractional copies. The integral ones stay as they are."""

    opened: Index | None
    """i_1."""
    closed: Index | None
    """i_2."""
    merged: bool
    """They are copies of one facility, which is therefore open already, and no star bound is called on."""
