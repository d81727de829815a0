"""Sparse Gaussian elimination in rationals."""

import heapq
from typing import NamedTuple, TypeAlias

from algorithms.control import Control
from algorithms.model.numbers import ZERO, Q

Sparse: TypeAlias = dict[int, Q]
"""A vector without its zeros."""


def subtract(target: Sparse, multiple: Q, vector: Sparse) -> None:
    """target -= multiple * vector, for a multiple other than 0."""
    for key, entry in vector.items():
        if rest := target.get(key, ZERO) - multiple * entry:
            target[key] = rest
        else:
            del target[key]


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
        self._steps = steps
        self._lower = [(step.row, step.multiples) for step in steps if step.multiples]
        self._upper: dict[int, Sparse] = {step.column: {} for step in steps}
        for step in steps:
            for column, entry in step.rest.items():
                if column in self._upper:
                    self._upper[column][step.row] = entry

    def solve(self, right: Sparse) -> Sparse:
        """x with matrix . x = right, which is used up."""
        for row, multiples in self._lower:
            if row in right:
                subtract(right, right[row], multiples)
        solution = {}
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
        for row, multiples in reversed(self._lower):
            if taken := dot(multiples, solution):
                subtract(solution, taken, {row: Q(1)})
        return solution


def dot(first: Sparse, second: Sparse) -> Q:
    return sum((first[key] * second[key] for key in first.keys() & second.keys()), ZERO)


def _eliminate(rows: dict[int, Sparse], control: Control) -> list[_Step]:
    """Singletons go first, since they make no fill. Then Markowitz's rule, on the shortest row and column."""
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
