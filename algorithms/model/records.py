"""The records that all problems share. Those of one stage stand in a module of their own.

A record is what a stage hands to the checkers, and the saved records are the certificate. So a record holds only
tuples, dicts, plain `int`, `bool`, `str`, `Q` and other `Data`, and no value that nothing checks.
"""

from typing import Annotated, TypeAlias

import msgspec

from algorithms.model.numbers import Q

Facility: TypeAlias = Annotated[int, "facility"]
Client: TypeAlias = Annotated[int, "client"]
Index: TypeAlias = Annotated[int, "index"]
"""Any other position or count. The checkers refuse a negative one, which Python would read from the end."""


class Data(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A part of a record."""


class Record(Data, frozen=True, tag=True, tag_field="record"):
    """The name of a subclass is its tag in certificates, and so part of that format."""


class Reference(Record, frozen=True):
    """The feasible solution (F*, C*) that the guesses come from."""

    open: tuple[Facility, ...]
    served: tuple[Client, ...]
    cost: Q
    """In the user's numbers."""


class Attempt(Record, frozen=True):
    """Opens the records of one enumerated guess, where `Reference` would stand."""

    number: Index


class Enumerated(Record, frozen=True):
    """Follows the last attempt."""

    attempts: Index


class Rounding(Record, frozen=True):
    """The paper's own output, unpolished. Costs are in the user's numbers."""

    open: tuple[Facility, ...]
    served: tuple[Client, ...]
    cost: Q
    ratio_bound: Q
    expected_cost: Q | None = None
    """Fault-tolerant only."""


class Stopped(Record, frozen=True):
    """The paper's stages end here, unfinished or not begun. The claims they did not reach are skipped."""


class Answer(Record, frozen=True):
    """The best solution found."""

    open: tuple[Facility, ...]
    assignments: tuple[tuple[Facility, ...], ...]
    """By client, nearest first; empty for one that is wholly left out, or unreached."""
    cost: Q
    unserved: dict[Client, Q] = msgspec.field(default_factory=dict)
    """In a general study: the positive amounts of demand that are left out, or under a radius have no usable site."""
