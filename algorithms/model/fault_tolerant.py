"""The records of the fault-tolerant stages, in their order. Distances are the metric's integers."""

from algorithms.model.numbers import Q
from algorithms.model.records import Client, Data, Facility, Index, Record


class TopThreshold(Record, frozen=True):
    """The guess for weights that are l ones and then zeros."""

    connection: Index
    """T_l, the l-th longest single connection."""


class SparseWeights(Record, frozen=True):
    """All other weights start here."""

    positions: tuple[Index, ...]
    """POS, counted from 1."""
    weights: tuple[Q, ...]
    """w with a tilde, one for each client."""


class ThresholdSequence(Record, frozen=True):
    """The guess for sparse weights."""

    longest: Index
    """xi_1, the longest single connection."""
    thresholds: tuple[Q, ...]
    """T_l, for each position after which the sparse weights drop. The other positions cost nothing."""


class Prices(Data, frozen=True):
    """The duals of the relaxation. Those of x <= y and of the sum of y follow from them."""

    truncation: tuple[Q, ...]
    """By threshold: the dual of the row on the truncated distances."""
    service: tuple[Q, ...]
    """By client: the total dual of the Top-l rows that count its service cost."""
    demand: tuple[Q, ...]
    """By client: the dual of its requirement."""


class ThresholdPoint(Record, frozen=True):
    """A point of Top-LP or of FT(w). Its x is the nearest assignment, which no other beats in any row."""

    y: tuple[Q, ...]
    limits: tuple[Q, ...]
    """R_l, by threshold."""
    prices: Prices | None
    """None for a given start."""


class Piece(Data, frozen=True):
    """A copy of a facility, with its share of y."""

    facility: Facility
    volume: Q


class UnitVolumes(Record, frozen=True):
    """The facilities, split so that a client's unit of volume holds each copy whole or not at all."""

    copies: tuple[Piece, ...]
    units: tuple[tuple[tuple[Index, ...], ...], ...]
    """F_{j,p}: by client, then nearest unit first."""


class Cut(Data, frozen=True):
    """This volume leaves a copy and becomes the next new one. It stays in every unit that held the old copy."""

    copy: Index
    volume: Q


class Bundling(Record, frozen=True):
    """The output of Algorithm 2. From here on, copies are those after the cuts."""

    cuts: tuple[Cut, ...]
    bundles: tuple[tuple[Index, ...], ...]
    queues: tuple[tuple[Index, ...], ...]
    """By client: its bundles, in the order in which it got them."""


class Filtering(Record, frozen=True):
    leaders: dict[Client, Client]
    """For each dangerous client, the one that marked it. The members of D' lead themselves."""


class LaminarFamily(Record, frozen=True):
    """The output of Algorithm 3."""

    sets: dict[Client, tuple[Facility, ...]]
    """B'_j for each j in D'. A ball holds all the copies of a facility or none, so facilities stand for them."""


class Member(Data, frozen=True):
    """An integral point of the auxiliary LP."""

    probability: Q
    copies: tuple[Index, ...]


class Distribution(Record, frozen=True):
    members: tuple[Member, ...]


class Draw(Record, frozen=True):
    """The sample is the first member at which the running total of the probabilities exceeds the ticket."""

    seed: int
    ticket: Q
    """The SHA-256 digest of the seed's decimal text, as a binary fraction."""
