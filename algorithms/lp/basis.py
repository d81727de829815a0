"""A program in the form that the simplex method works on, and the inverse of a basis of it.

With n columns, variable n + i is the activity of row i. So the equations are A x - s = 0, and every limit is a bound
on a variable.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from algorithms.control import Control
from algorithms.lp.elimination import Factors, Sparse, dot, subtract, subtract_combination
from algorithms.model.numbers import ONE, Q
from algorithms.model.program import Row


@dataclass
class Form:
    costs: list[Q] = field(default_factory=list)
    upper: list[Q | None] = field(default_factory=list)
    columns: list[Sparse] = field(default_factory=list)
    rows: list[Sparse] = field(default_factory=list)
    row_lower: list[Q | None] = field(default_factory=list)
    row_upper: list[Q | None] = field(default_factory=list)

    def add_rows(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if row.lower is not None and row.upper is not None and row.lower > row.upper:
                raise ValueError(f"row {row.name or len(self.rows)} has its lower limit above its upper limit")
            _append(row.coefficients, self.rows, self.columns)
            self.row_lower.append(None if row.lower is None else Q(row.lower))
            self.row_upper.append(None if row.upper is None else Q(row.upper))

    def add_columns(self, costs: Sequence[Q], upper: Sequence[Q | None], columns: Iterable[Mapping[int, Q]]) -> None:
        for cost, limit, column in zip(costs, upper, columns, strict=True):
            if limit is not None and limit < 0:
                raise ValueError(f"variable {len(self.columns)} has a negative upper bound")
            _append(column, self.columns, self.rows)
            self.costs.append(Q(cost))
            self.upper.append(None if limit is None else Q(limit))


def _append(given: Mapping[int, Q], lines: list[Sparse], crossing: list[Sparse]) -> None:
    line = {int(key): Q(entry) for key, entry in given.items() if entry}
    if line and not 0 <= min(line) <= max(line) < len(crossing):
        raise ValueError(f"a coefficient's index is not from 0 to {len(crossing) - 1}")
    index = len(lines)
    for key, entry in line.items():
        crossing[key][index] = entry
    lines.append(line)


class Basis(NamedTuple):
    basic: set[int]
    raised: set[int]
    """The other variables that stand at their upper bound."""


class _Exchange(NamedTuple):
    leaving: int
    entering: int
    pivot: Q
    rest: Sparse


class Inverse:
    """Solves with a basis matrix: factors of its tight rows on its basic columns, then the exchanges made since.

    Any set of variables will do as `wanted`. Dependent columns are dropped, and row activities fill the gaps.
    """

    def __init__(self, form: Form, wanted: set[int], control: Control) -> None:
        self._form = form
        self._width = width = len(form.columns)
        tight: dict[int, Sparse] = {row: {} for row in range(len(form.rows)) if width + row not in wanted}
        for variable in sorted(each for each in wanted if each < width):
            for row, entry in form.columns[variable].items():
                if row in tight:
                    tight[row][variable] = entry
        self._factors = factors = Factors(tight, control)
        self.basic = factors.columns | {width + row for row in range(len(form.rows)) if row not in factors.rows}
        self.exchanges: list[_Exchange] = []

    def solve(self, right: Sparse) -> Sparse:
        """The combination of basic variables' columns that equals `right`, which is by row and is used up."""
        tight = self._factors.rows
        solution = self._factors.solve({row: entry for row, entry in right.items() if row in tight})
        subtract_combination(right, solution, self._form.columns)
        solution.update((self._width + row, -left) for row, left in right.items())
        for leaving, entering, pivot, rest in self.exchanges:
            if leaving in solution:
                solution[entering] = value = solution.pop(leaving) / pivot
                subtract(solution, value, rest)
        return solution

    def solve_transposed(self, right: Sparse) -> Sparse:
        """The row multipliers that give each basic variable's column its entry in `right`, which is used up."""
        for leaving, entering, pivot, rest in reversed(self.exchanges):
            if value := right.pop(entering, 0) - dot(rest, right):
                right[leaving] = value / pivot
        loose = {variable - self._width: -entry for variable, entry in right.items() if variable >= self._width}
        for row, multiplier in loose.items():
            subtract(right, multiplier, self._form.rows[row])
        return self._factors.solve_transposed(right) | loose

    def column(self, variable: int) -> Sparse:
        """How much each basic variable falls as this one rises by 1."""
        structural = variable < self._width
        return self.solve(dict(self._form.columns[variable]) if structural else {variable - self._width: -ONE})

    def exchange(self, leaving: int, entering: int, column: Sparse) -> None:
        """`column` is the entering variable's, and is used up."""
        self.exchanges.append(_Exchange(leaving, entering, column.pop(leaving), column))
        self.basic.remove(leaving)
        self.basic.add(entering)
