"""The lower bound and its proof."""

from algorithms.model.numbers import Q
from algorithms.model.records import Record


class Bound(Record, frozen=True):
    value: Q
    """No feasible solution costs less, in the user's numbers."""
