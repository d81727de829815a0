"""Linear programs as formulas. Z3 is given the rows and the point, never the duals."""

from collections.abc import Iterator, Sequence

import z3

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q
from algorithms.model.program import Program
from checkers.fault_tolerant.thresholds import Objective
from checkers.proofs.solutions import top_sum
from checkers.proofs.terms import Term, dot, non_negative, number, total, vector


def rows(program: Program, point: Sequence[Term]) -> Iterator[Term]:
    """The point meets every bound and row."""
    for value, upper in zip(point, program.upper, strict=True):
        yield from _within(value, 0, upper)
    for row in program.rows:
        activity = dot(list(row.coefficients.values()), [point[column] for column in row.coefficients])
        yield from _within(activity, row.lower, row.upper)


def _within(value: Term, lower: Q | int | None, upper: Q | None) -> Iterator[Term]:
    if lower is not None:
        yield value >= number(lower)
    if upper is not None:
        yield value <= number(upper)


def threshold_rows(
    instance: Instance, metric: Metric, objective: Objective, y: Sequence[Term], limits: Sequence[Term]
) -> Iterator[Term]:
    """Some x makes y and the limits R_l a point of Top-LP or FT(w)."""
    yield total(y) == instance.k
    yield from (z3.And(volume >= 0, volume <= 1) for volume in y)
    costs, links = [], list[tuple[int, Term]]()
    for client, lengths in enumerate(metric.service.tolist()):
        shares = vector(f"x_{client}", len(lengths))
        yield z3.And(non_negative(*shares), total(shares) == instance.requirement(client))
        yield from (share <= volume for share, volume in zip(shares, y, strict=True))
        costs.append(dot(lengths, shares))
        links += zip(lengths, shares, strict=True)
    for (position, _, threshold), limit in zip(objective.terms, limits, strict=True):
        top, constraints = top_sum(costs, position)
        yield z3.And(*constraints, top <= limit)
        yield total(length * share for length, share in links if length >= threshold) <= limit
