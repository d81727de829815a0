"""Exact tests of a point of a linear program: feasible, optimal, a vertex; or of a proof that there is no point.

These findings carry no tightness, since nearly every program has a row that holds with equality.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from algorithms.model.numbers import ZERO, Q
from algorithms.model.program import Program, Row
from checkers.findings import Finding, at_most, equal, require


def _activity(row: Row, values: Sequence[Q]) -> Q:
    return sum([entry * values[column] for column, entry in row.coefficients.items() if values[column]], ZERO)


def _broken(value: Q, lower: Q | None, upper: Q | None, **witness: Any) -> Iterator[Finding]:
    if lower is not None and value < lower:
        yield at_most(lower, value, limit="lower", **witness)
    if upper is not None and value > upper:
        yield at_most(value, upper, limit="upper", **witness)


def feasible(program: Program, values: Sequence[Q]) -> Iterator[Finding]:
    """A failed check for each bound or row that is broken, then one that counts the rest."""
    if len(values) != len(program.costs):
        yield equal(len(values), len(program.costs), quantity="variables")
        return
    failures: list[Finding] = []
    for variable, (value, upper) in enumerate(zip(values, program.upper, strict=True)):
        if value < 0 or (upper is not None and value > upper):
            failures.extend(_broken(value, ZERO, upper, variable=variable))
    for number, row in enumerate(program.rows):
        failures.extend(_broken(_activity(row, values), row.lower, row.upper, row=row.name or number))
    yield from failures
    if held := len(values) + len(program.rows) - len(failures):
        yield require(True, "every bound and row to hold", times=held)


def dual_bound(program: Program, duals: Sequence[Q]) -> Q | None:
    """The lower bound on every feasible point's cost that these multipliers prove; None if they prove none.

    cost . x = duals . (A x) + reduced . x, and each term is bounded by the limit that its sign points to.
    """
    if len(duals) != len(program.rows):
        return None
    bound, reduced = ZERO, list(program.costs)
    for row, dual in zip(program.rows, duals, strict=True):
        if dual:
            limit = row.lower if dual > 0 else row.upper
            if limit is None:
                return None
            bound += dual * limit
            for column, entry in row.coefficients.items():
                reduced[column] -= dual * entry
    for cost, upper in zip(reduced, program.upper, strict=True):
        if cost < 0:
            if upper is None:
                return None
            bound += cost * upper
    return bound


def optimal(program: Program, values: Sequence[Q], duals: Sequence[Q]) -> Iterator[Finding]:
    """No feasible point costs less than this one. Whether it is feasible itself is for `feasible` to say."""
    bound = dual_bound(program, duals)
    if len(values) != len(program.costs):
        yield equal(len(values), len(program.costs), quantity="variables")
    elif bound is None:
        yield require(False, "one dual for each row, with signs that prove a finite bound")
    else:
        cost = sum((cost * value for cost, value in zip(program.costs, values, strict=True) if value), ZERO)
        yield equal(cost, bound, quantity="the point's cost and its duals' bound")


def vertex(program: Program, values: Sequence[Q]) -> Iterator[Finding]:
    """The tight rows leave no freedom to the variables that are not at a bound."""
    if len(values) != len(program.costs):
        yield equal(len(values), len(program.costs), quantity="variables")
        return
    inside = {variable for variable, value in enumerate(values) if value and value != program.upper[variable]}
    tight = [
        {column: entry for column, entry in row.coefficients.items() if column in inside}
        for row in program.rows
        if not inside.isdisjoint(row.coefficients) and _activity(row, values) in (row.lower, row.upper)
    ]
    yield equal(rank(tight), len(inside), quantity="the tight rows' rank and the variables not at a bound")


def refuted(program: Program, ray: Sequence[Q]) -> Iterator[Finding]:
    """The program has no feasible point: with all costs 0, these duals prove that any would cost more than 0."""
    bound = dual_bound(Program([ZERO] * len(program.costs), program.upper, program.rows), ray)
    yield require(bound is not None and bound > 0, "multipliers that sum the rows to a contradiction")


def rank(vectors: Iterable[Mapping[int, Q]]) -> int:
    """The dimension of the span of sparse vectors."""
    leading: dict[int, dict[int, Q]] = {}
    for given in sorted(vectors, key=len):
        vector = {place: Q(entry) for place, entry in given.items() if entry}
        while vector and (first := max(vector)) in leading:
            other = leading[first]
            multiple = vector[first] / other[first]
            for place, entry in other.items():
                vector[place] = vector.get(place, ZERO) - multiple * entry
                if not vector[place]:
                    del vector[place]
        if vector:
            leading[max(vector)] = vector
    return len(leading)
