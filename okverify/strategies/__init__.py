"""Hypothesis strategies for instances and their parts.

`instances` gives instances to run, and `documents` the same in the JSON format. The others give parts of a document.
"""

from okverify.strategies.constraints import budgets, matroids, requirements
from okverify.strategies.families import documents, instances
from okverify.strategies.fractional import starts
from okverify.strategies.geometry import metrics
from okverify.strategies.objectives import parameters, weights
from okverify.strategies.solutions import references

__all__ = [
    "budgets",
    "documents",
    "instances",
    "matroids",
    "metrics",
    "parameters",
    "references",
    "requirements",
    "starts",
    "weights",
]
