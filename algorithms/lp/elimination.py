"""Sparse Gaussian elimination in rationals."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import gmpy2

from algorithms.control import Control
from algorithms.model.numbers import ZERO, Q

Sparse: TypeAlias = dict[int, Q]
"""A vector without its zeros."""

_DENSE_FILL = 600
"""Once a pivot would touch this many entries, what is left of the matrix is treated as dense."""


def subtract(target: Sparse, multiple: Q, vector: Sparse) -> None:
    """target -= multiple * vector, for a multiple other than 0."""
    for key, entry in vector.items():
        if rest := target.get(key, ZERO) - multiple * entry:
            target[key] = rest
        else:
            del target[key]


def subtract_combination(target: Sparse, multiples: Sparse, vectors: Sequence[Sparse]) -> None:
    """target -= the sum of multiples[i] * vectors[i]. A common denominator saves a gcd on every term."""
    scale = gmpy2.lcm(1, *{multiple.denominator for multiple in multiples.values()})
    total = target if scale == 1 else {}
    for index, multiple in multiples.items():
        subtract(total, multiple * scale, vectors[index])
    if total is not target:
        subtract(target, Q(-1, scale), total)


class _Step(NamedTuple):
    row: int
    column: int
    pivot: Q
    rest: Sparse
    """The pivot's row of the upper factor, without the pivot."""
    multiples: Sparse
    """How much of the pivot's row was taken from each other row."""


class Factors:
    """LU factors of a largest regular square part of a matrix, which is given by row and is used up."""

    def __init__(self, matrix: dict[int, Sparse], control: Control) -> None:
        steps = _eliminate(matrix, control)
        self.rows = {step.row for step in steps}
        self.columns = {step.column for step in steps}
        self._nucleus = None
        if left := {row: entries for row, entries in matrix.items() if entries}:
            from algorithms.lp.dense import Nucleus

            self._nucleus = Nucleus(left)
            self.rows.update(self._nucleus.rows)
            self.columns.update(self._nucleus.columns)
        self._steps = steps
        self._lower = [(step.row, step.multiples) for step in steps if step.multiples]
        self._upper: dict[int, Sparse] = {column: {} for column in self.columns}
        for step in steps:
            for column, entry in step.rest.items():
                if column in self._upper:
                    self._upper[column][step.row] = entry

    def solve(self, right: Sparse) -> Sparse:
        """x with matrix . x = right, which is used up."""
        for row, multiples in self._lower:
            if row in right:
                subtract(right, right[row], multiples)
        solution = self._nucleus.solve(right) if self._nucleus else {}
        for column, value in solution.items():
            subtract(right, value, self._upper[column])
        for row, column, pivot, _, _ in reversed(self._steps):
            if row in right:
                solution[column] = value = right[row] / pivot
                subtract(right, value, self._upper[column])
        return solution

    def solve_transposed(self, right: Sparse) -> Sparse:
        """y with y . matrix = right, which is used up."""
        solution = {}
        for row, column, pivot, rest, _ in self._steps:
            if column in right:
                solution[row] = value = right[column] / pivot
                subtract(right, value, rest)
        if self._nucleus:
            solution |= self._nucleus.solve_transposed(right)
        for row, multiples in reversed(self._lower):
            if taken := dot(multiples, solution):
                subtract(solution, taken, {row: Q(1)})
        return solution


def dot(first: Sparse, second: Sparse) -> Q:
    return sum((first[key] * second[key] for key in first.keys() & second.keys()), ZERO)


def _eliminate(rows: dict[int, Sparse], control: Control) -> list[_Step]:
    """Singletons go first, since they make no fill. Then Markowitz's rule, on the shortest row and column.

    A dense remainder is left in `rows`.
    """
    columns: dict[int, set[int]] = {}
    for row, entries in rows.items():
        for column in entries:
            columns.setdefault(column, set()).add(row)
    # An entry whose length is out of date is dropped when it comes up; each change pushes a new one.
    short_rows = sorted((len(entries), row) for row, entries in rows.items() if entries)
    short_columns = sorted((len(holders), column) for column, holders in columns.items())

    def choose() -> tuple[int, int] | None:
        while short_columns and len(columns.get(short_columns[0][1], ())) != short_columns[0][0]:
            heapq.heappop(short_columns)
        if not short_columns:
            return None
        height, column = short_columns[0]
        if height == 1:
            return next(iter(columns[column])), column
        while len(rows.get(short_rows[0][1], ())) != short_rows[0][0]:
            heapq.heappop(short_rows)
        width, row = short_rows[0]
        its_height, its_column = min((len(columns[each]), each) for each in rows[row])
        if width == 1:
            return row, its_column
        control.check()
        its_width, its_row = min((len(rows[each]), each) for each in columns[column])
        if (width - 1) * (its_height - 1) <= (its_width - 1) * (height - 1):
            return row, its_column
        return its_row, column

    steps = []
    while chosen := choose():
        row, column = chosen
        if (len(rows[row]) - 1) * (len(columns[column]) - 1) >= _DENSE_FILL:
            break
        rest = rows.pop(row)
        pivot = rest.pop(column)
        multiples = {}
        for other in columns.pop(column):
            if other == row:
                continue
            entries = rows[other]
            multiples[other] = multiple = entries.pop(column) / pivot
            subtract(entries, multiple, rest)
            for each in rest:
                if each in entries:
                    columns[each].add(other)
                else:
                    columns[each].discard(other)
            if entries:
                heapq.heappush(short_rows, (len(entries), other))
        for each in rest:
            columns[each].remove(row)
            if columns[each]:
                heapq.heappush(short_columns, (len(columns[each]), each))
        steps.append(_Step(row, column, pivot, rest, multiples))
    return steps
