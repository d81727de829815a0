"""Fractional points to round. Each is an average of points that are feasible for the problem's first LP."""

import dataclasses
import random
from collections import defaultdict
from collections.abc import Sequence

from hypothesis import strategies as st

from algorithms import evaluation
from algorithms.control import Control
from algorithms.model.errors import InputError
from algorithms.model.instance import GivenReference, Instance
from algorithms.model.numbers import ZERO, Q, text
from checkers.registry import SPARSIFIED
from okverify.formats import from_document
from okverify.strategies.geometry import Document
from okverify.strategies.solutions import building, maximal, shuffled, shufflers


@st.composite
def starts(draw: st.DrawFn, document: Document) -> Document:
    """A `start` for a document. The robust and knapsack LPs depend on the `reference`, so those must have one."""
    shuffler = draw(shufflers())
    parts = draw(st.sampled_from(((1, 1, 1), (1, 1), (3, 2, 2), (1, 1, 1, 1, 1), (98, 1, 1))))
    shares = [Q(part, sum(parts)) for part in parts]
    with building(document):
        instance = from_document(document)
        if instance.problem not in SPARSIFIED:
            return _mixed_solutions(instance, shares, shuffler)
        if instance.reference:
            return _mixed_vertices(instance, instance.reference, shares, shuffler)
    raise InputError(f"a start for the {instance.problem} problem needs a document with a reference")


def _mixed_solutions(instance: Instance, shares: Sequence[Q], shuffler: random.Random) -> Document:
    y = [ZERO] * len(instance.facilities)
    for share in shares:
        for facility in maximal(instance, shuffled(len(y), shuffler)):
            y[facility] += share
    return {"y": {id: text(value) for id, value in zip(instance.facilities, y, strict=True) if value}}


def _mixed_vertices(
    instance: Instance, given: GivenReference, shares: Sequence[Q], shuffler: random.Random
) -> Document:
    """Optima of the extended LP under random costs. Most x cost something, so that the quota tends to bind."""
    from algorithms import iterative, lp
    from algorithms.metric import make_metric

    control, reference = Control(), evaluation.reference(instance, given.open, given.served)
    first = iterative.first_program(instance, make_metric(instance, control)[0], reference, iterative.Stages(), control)
    point = [ZERO] * len(first.program.costs)
    for share in shares:
        costs = [Q(shuffler.randint(-10, 99)) for _ in point]
        for column in first.y_columns.values():
            costs[column] = Q(shuffler.randint(-99, 99))
        vertex = lp.solve(dataclasses.replace(first.program, costs=costs), control)
        point = [total + share * value for total, value in zip(point, vertex.values, strict=True)]
    y = {instance.facilities[site]: text(point[column]) for site, column in first.y_columns.items() if point[column]}
    x: dict[str, dict[str, str]] = defaultdict(dict)
    for (client, site), column in first.x_columns.items():
        # A user's start may spell out its zeros.
        if point[column] or len(shares) == 2:
            x[instance.clients[client]][instance.facilities[site]] = text(point[column])
    return {"y": y, "x": dict(x)}
