"""HiGHS on a scaled copy of the program. Nothing that it says is trusted."""

import math

import numpy as np

from algorithms.control import Control
from algorithms.lp.basis import Form
from algorithms.lp.engine import Engine
from algorithms.lp.scaling import Block, Exponents, Floats, Wide, block, column_shifts, line_shifts, wide

_LARGEST_COST = 30
_TYPICAL_COST = 6
_LARGEST_LIMIT = 50


class Proposer(Engine):
    """HiGHS's variable is ours over 2**column shift, and its row is ours times 2**row shift."""

    def __init__(self, form: Form, control: Control) -> None:
        super().__init__(control)
        self._form = form
        self._cost_shift = 0
        rows, upper = block(form.rows), wide(form.upper)
        lower_limits, upper_limits = wide(form.row_lower, -math.inf), wide(form.row_upper)
        self._row_shifts: Exponents = np.zeros(0, dtype=np.int64)
        self._column_shifts = column_shifts(rows, upper, (lower_limits, upper_limits))
        self._costs = wide(form.costs)
        count = len(form.costs)
        self.highs.addVars(count, np.zeros(count), upper.floats(-self._column_shifts, _LARGEST_LIMIT))
        self._pass_costs()
        self._pass_rows(rows, lower_limits, upper_limits)

    def take_new_rows(self) -> None:
        form, first = self._form, len(self._row_shifts)
        lower, upper = wide(form.row_lower[first:], -math.inf), wide(form.row_upper[first:])
        self._pass_rows(block(form.rows[first:]), lower, upper)

    def take_new_columns(self) -> None:
        form, first = self._form, len(self._column_shifts)
        columns, upper, costs = block(form.columns[first:]), wide(form.upper[first:]), wide(form.costs[first:])
        shifts = np.where(upper.sized(), upper.exponents - 1, line_shifts(columns, self._row_shifts))
        entries = columns.entries.floats(shifts[columns.lines] + self._row_shifts[columns.crossing], 45)
        zeros, bounds = np.zeros(len(shifts)), upper.floats(-shifts, _LARGEST_LIMIT)
        self.highs.addCols(len(shifts), zeros, zeros, bounds, len(entries), columns.starts, columns.crossing, entries)
        self._column_shifts = np.concatenate([self._column_shifts, shifts])
        self._costs = Wide(
            np.concatenate([self._costs.mantissas, costs.mantissas]),
            np.concatenate([self._costs.exponents, costs.exponents]),
        )
        self._pass_costs()

    def _pass_rows(self, rows: Block, lower: Wide, upper: Wide) -> None:
        shifts = line_shifts(rows, self._column_shifts)
        entries = rows.entries.floats(shifts[rows.lines] + self._column_shifts[rows.crossing], 45)
        # Cutting two large limits down to one exponent can swap their order.
        high = upper.floats(shifts, _LARGEST_LIMIT)
        low = np.minimum(lower.floats(shifts, _LARGEST_LIMIT), high)
        self.highs.addRows(len(shifts), low, high, len(entries), rows.starts, rows.crossing, entries)
        self._row_shifts = np.concatenate([self._row_shifts, shifts])

    def _pass_costs(self) -> None:
        # The median sets the scale, so that a few huge penalties do not push all other costs under the tolerance.
        self._cost_shift = _TYPICAL_COST - self._costs.median_exponent(self._column_shifts)
        costs = self._costs.floats(self._column_shifts + self._cost_shift, _LARGEST_COST)
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def shifts(self) -> Exponents:
        """By variable, row activities included: ours is HiGHS's times 2**shift."""
        return np.concatenate([self._column_shifts, -self._row_shifts])

    def solution(self) -> tuple[Floats, Floats]:
        """Values and duals in the program's own scale."""
        found = self.highs.getSolution()
        values = _unscaled(found.col_value, self._column_shifts)
        return values, _unscaled(found.row_dual, self._row_shifts - self._cost_shift)


def _unscaled(numbers: list[float], shifts: Exponents) -> Floats:
    mantissas, exponents = np.frexp(np.array(numbers, dtype=np.float64))
    return Wide(mantissas, exponents.astype(np.int64)).floats(shifts, 1000)
