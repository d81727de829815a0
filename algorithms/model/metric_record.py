"""The record that ties the paper's metric to the user's numbers."""

from algorithms.model.records import Record


class MetricChoice(Record, frozen=True):
    """How the metric was made. The checker builds it again, so its table is not stored."""
