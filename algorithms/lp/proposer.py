"""HiGHS on a scaled copy of the program. Nothing that it says is trusted."""

import math
from typing import Any

import numpy as np

from algorithms.control import Control
from algorithms.lp.basis import Basis, Form
from algorithms.lp.scaling import Block, Exponents, Floats, Wide, block, column_shifts, line_shifts, wide

_LARGEST_COST = 30
_TYPICAL_COST = 6
_LARGEST_LIMIT = 50
_SMALL = 2000
"""Below this many entries a solve takes milliseconds: presolve does not pay, and nothing needs interrupting."""


class Proposer:
    """HiGHS's variable is ours over 2**column shift, and its row is ours times 2**row shift."""

    def __init__(self, form: Form, control: Control) -> None:
        import highspy

        self._form, self._control = form, control
        self._highs: Any = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("small_matrix_value", 1e-12)
        self._listening = False
        self._cost_shift = 0
        rows, upper = block(form.rows), wide(form.upper)
        lower_limits, upper_limits = wide(form.row_lower, -math.inf), wide(form.row_upper)
        self._row_shifts: Exponents = np.zeros(0, dtype=np.int64)
        self._column_shifts = column_shifts(rows, upper, (lower_limits, upper_limits))
        self._costs = wide(form.costs)
        count = len(form.costs)
        self._highs.addVars(count, np.zeros(count), upper.floats(-self._column_shifts, _LARGEST_LIMIT))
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
        self._highs.addCols(len(shifts), zeros, zeros, bounds, len(entries), columns.starts, columns.crossing, entries)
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
        self._highs.addRows(len(shifts), low, high, len(entries), rows.starts, rows.crossing, entries)
        self._row_shifts = np.concatenate([self._row_shifts, shifts])

    def _pass_costs(self) -> None:
        # The median sets the scale, so that a few huge penalties do not push all other costs under the tolerance.
        sizes = np.sort((self._costs.exponents + self._column_shifts)[self._costs.sized()])
        if len(sizes):
            self._cost_shift = _TYPICAL_COST - int(sizes[len(sizes) // 2])
            costs = self._costs.floats(self._column_shifts + self._cost_shift, _LARGEST_COST)
            self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def run(self) -> bool:
        """Whether HiGHS believes that it has an optimum."""
        import highspy

        highs, control = self._highs, self._control
        control.check()
        large = highs.getNumNz() >= _SMALL
        highs.setOptionValue("presolve", "on" if large else "off")
        highs.setOptionValue("simplex_iteration_limit", 1000 + 50 * (highs.getNumCol() + highs.getNumRow()))
        if large and not self._listening:
            # Python runs signal handlers only while it runs code, so this callback also lets Ctrl-C through.
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(control.expired()))
            self._listening = True
        if highs.run() == highspy.HighsStatus.kError:
            # HiGHS has one thread pool per process, and refuses to run if its host program made one of another size.
            highs.setOptionValue("threads", 0)
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal and large and not highs.getBasis().valid:
            # Presolve gives its verdicts without a basis, and the exact proof needs one to start from.
            control.check()
            highs.setOptionValue("presolve", "off")
            highs.run()
        control.check()
        return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def basis(self) -> Basis:
        """The last run's basis; an empty one if it left none."""
        import highspy

        found = self._highs.getBasis()
        statuses = list(map(int, found.col_status + found.row_status))
        if not found.valid or len(statuses) != len(self._form.columns) + len(self._form.rows):
            return Basis(set(), set())
        basic, raised = int(highspy.HighsBasisStatus.kBasic), int(highspy.HighsBasisStatus.kUpper)
        return Basis(
            {variable for variable, status in enumerate(statuses) if status == basic},
            {variable for variable, status in enumerate(statuses) if status == raised},
        )

    def start_from(self, basis: Basis) -> None:
        import highspy

        status, width = highspy.HighsBasisStatus, len(self._form.columns)
        statuses = [
            status.kBasic if each in basis.basic else status.kUpper if each in basis.raised else status.kLower
            for each in range(width + len(self._form.rows))
        ]
        given = highspy.HighsBasis()
        given.col_status, given.row_status, given.valid = statuses[:width], statuses[width:], True
        self._highs.setBasis(given)

    def solution(self) -> tuple[Floats, Floats]:
        """Values and duals in the program's own scale."""
        found = self._highs.getSolution()
        values = _unscaled(found.col_value, self._column_shifts)
        return values, _unscaled(found.row_dual, self._row_shifts - self._cost_shift)


def _unscaled(numbers: list[float], shifts: Exponents) -> Floats:
    mantissas, exponents = np.frexp(np.array(numbers, dtype=np.float64))
    return Wide(mantissas, exponents.astype(np.int64)).floats(shifts, 1000)
