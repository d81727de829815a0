"""The dense part of a basis. FLINT solves it by p-adic lifting, free of the long numbers that elimination makes."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import flint

from algorithms.model.numbers import ZERO, Q

_PRIME = 2**61 - 1


class Nucleus:
    """A regular square part of a matrix: the largest, unless `_PRIME` divides its determinant."""

    def __init__(self, matrix: dict[int, dict[int, Q]]) -> None:
        rows, columns = sorted(matrix), sorted({column for entries in matrix.values() for column in entries})
        self._scales = {row: math.lcm(*(entry.denominator for entry in matrix[row].values())) for row in rows}

        def whole(rows: Sequence[int], columns: Sequence[int]) -> Any:
            return flint.fmpz_mat(
                [[int(matrix[row].get(column, ZERO) * self._scales[row]) for column in columns] for row in rows]
            )

        self.rows, self.columns, self._matrix = rows, columns, whole(rows, columns)
        residues = flint.nmod_mat(self._matrix, _PRIME)
        if not residues.rank() == len(rows) == len(columns):
            self.rows, self.columns = _leading(residues.transpose(), rows), _leading(residues, columns)
            self._matrix = whole(self.rows, self.columns)

    def solve(self, right: dict[int, Q]) -> dict[int, Q]:
        values = _solved(self._matrix, [right.get(row, ZERO) * self._scales[row] for row in self.rows])
        return {column: value for column, value in zip(self.columns, values, strict=True) if value}

    def solve_transposed(self, right: dict[int, Q]) -> dict[int, Q]:
        values = _solved(self._matrix.transpose(), [right.get(column, ZERO) for column in self.columns])
        return {row: value * self._scales[row] for row, value in zip(self.rows, values, strict=True) if value}


def _leading(residues: Any, names: Sequence[int]) -> list[int]:
    """The names of the first columns that are independent."""
    echelon, rank = residues.rref()
    return [next(name for name, entry in zip(names, row, strict=True) if entry) for row in echelon.tolist()[:rank]]


def _solved(matrix: Any, right: Sequence[Q]) -> Iterable[Q]:
    if not any(right):
        return right
    scale = math.lcm(*(value.denominator for value in right))
    solution = matrix.solve(flint.fmpz_mat([[int(value * scale)] for value in right]))
    return [Q(int(value.p), int(value.q) * scale) for value in solution.entries()]
