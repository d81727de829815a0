"""The record that ties the paper's metric to the user's numbers."""

from typing import Literal

from algorithms.model.numbers import Q
from algorithms.model.records import Data, Index, Record


class Shortcut(Data, frozen=True):
    """A given distance that exceeds another way between its ends. Lengths are in the user's numbers.

    A place is a facility's index, or the number of facilities plus a client's index. A point that is both a facility
    and a client goes by the facility's index.
    """

    source: Index
    target: Index
    via: Index | None
    """None if the shorter way is the opposite direction, or if source and target are one place."""
    direct: Q
    detour: Q


class MetricChoice(Record, frozen=True):
    """How the metric was made. The checker builds it again, so its table is not stored."""

    construction: Literal["given", "closure", "rounded-up"] = "given"
    """`given` keeps the user's numbers, `closure` takes shortest paths, and `rounded-up` rounds coordinates anew."""
    worst: Shortcut | None = None
    """The first of the largest violations. None just when the construction is `given`."""
