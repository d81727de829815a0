"""The instance's own assumptions, the metric that the stages run on, and its tie to the input."""

from checkers.input import assumptions, metric

__all__ = ["assumptions", "metric"]
