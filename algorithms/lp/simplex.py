"""The bounded-variable simplex method in rationals, from any starting basis."""

import random
from collections.abc import Sequence

from algorithms.control import Control
from algorithms.lp.basis import Basis, Form, Inverse
from algorithms.lp.elimination import Sparse, subtract, subtract_combination
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Vertex

_EXCHANGES_PER_FACTORING = 60
_PATIENCE = 200
"""After this many pivots in a row without progress, Bland's rule takes over. It is slow but cannot cycle."""


class NoSolution(Exception):
    """The program is infeasible. `ray` proves it: as duals, by row, it bounds the zero objective above 0."""

    def __init__(self, ray: Sequence[Q]) -> None:
        super().__init__(ray)
        self.ray = ray

    def __str__(self) -> str:
        return "the linear program has no feasible point"


class Unbounded(Exception):
    """The program has feasible points of arbitrarily low cost."""


class Simplex:
    """A basis with its exact point and reduced costs. The reduced cost of a row's activity is the row's dual."""

    def __init__(self, form: Form, start: Basis, control: Control) -> None:
        self._form, self._control = form, control
        self._width = width = len(form.columns)
        self.lower: list[Q | None] = [*[ZERO] * width, *form.row_lower]
        self.upper: list[Q | None] = [*form.upper, *form.row_upper]
        # A row without limits has no bound to stand at.
        limits = enumerate(zip(form.row_lower, form.row_upper, strict=True), width)
        free = {variable for variable, (lower, upper) in limits if lower is None and upper is None}
        self._inverse = Inverse(form, start.basic | free, control)
        self.values = self._point(start.raised)
        self.reduced = self._reduced_costs()
        self.outside = {variable for variable in self._inverse.basic if self.excess(variable)}
        """The basic variables that break a bound."""
        self.improving = {variable for variable in self.reduced if self._improves(variable)}
        """The other variables whose move would lower the cost."""
        self.pivots = 0

    def basis(self) -> Basis:
        basic = self._inverse.basic
        raised = {each for each, value in enumerate(self.values) if each not in basic and value == self.upper[each]}
        return Basis(set(basic), raised)

    def optimise(self) -> Vertex:
        if self.outside:
            # Phase 1: under costs shifted to make this basis dual feasible, the dual method reaches a feasible one.
            for variable in self.improving:
                self.reduced[variable] *= -1
            self.improving.clear()
            self._break_ties()
            self._run_dual()
            self.reduced = self._reduced_costs()
            self.improving = {variable for variable in self.reduced if self._improves(variable)}
        self._run_primal()
        values = tuple(self.values[: self._width])
        duals = tuple(self.reduced.get(variable, ZERO) for variable in range(self._width, len(self.values)))
        objective = sum((cost * value for cost, value in zip(self._form.costs, values, strict=True) if value), ZERO)
        return Vertex(values, duals, objective)

    def excess(self, variable: int) -> Q:
        """How far the variable is above its upper bound or, if negative, below its lower bound."""
        value, lower, upper = self.values[variable], self.lower[variable], self.upper[variable]
        if lower is not None and value < lower:
            return value - lower
        return value - upper if upper is not None and value > upper else ZERO

    def _point(self, raised: set[int]) -> list[Q]:
        values = [ZERO] * len(self.lower)
        right: Sparse = {}
        basic = self._inverse.basic
        for variable, (lower, upper) in enumerate(zip(self.lower, self.upper, strict=True)):
            if variable in basic:
                continue
            if value := upper if lower is None or (variable in raised and upper is not None) else lower:
                values[variable] = value
                structural = variable < self._width
                subtract(right, value, self._form.columns[variable] if structural else {variable - self._width: -ONE})
        for variable, value in self._inverse.solve(right).items():
            values[variable] = value
        return values

    def _reduced_costs(self) -> Sparse:
        return self._priced({variable: cost for variable, cost in enumerate(self._form.costs) if cost})

    def _priced(self, objective: Sparse) -> Sparse:
        """Write a linear function, which is used up, in the variables that are not basic."""
        basic = self._inverse.basic
        duals = self._inverse.solve_transposed({each: entry for each, entry in objective.items() if each in basic})
        subtract_combination(objective, duals, self._form.rows)
        for row, dual in duals.items():
            subtract(objective, dual, {self._width + row: -ONE})
        return objective

    def _can_move(self, variable: int, up: bool) -> bool:
        return self.values[variable] != (self.upper if up else self.lower)[variable]

    def _improves(self, variable: int) -> bool:
        return variable in self.reduced and self._can_move(variable, self.reduced[variable] < 0)

    def _break_ties(self) -> None:
        """Give each zero reduced cost a small value of its own, so that the dual method does not stall on ties."""
        unit = min(map(abs, self.reduced.values()), default=ONE) / 2**30
        generator = random.Random(0)
        for variable, value in enumerate(self.values):
            if variable not in self.reduced and variable not in self._inverse.basic:
                sign = 1 if value == self.lower[variable] else -1
                self.reduced[variable] = sign * unit * generator.randint(2**10, 2**20)

    def _run_dual(self) -> None:
        stalled = 0
        while self.outside:
            careful = stalled >= _PATIENCE
            leaving = min(self.outside) if careful else max(self.outside, key=lambda each: abs(self.excess(each)))
            excess = self.excess(leaving)
            row = self._priced({leaving: ONE})
            ratios = [
                (abs(self.reduced.get(variable, ZERO) / rate), ZERO if careful else -abs(rate), variable)
                for variable, rate in row.items()
                if self._can_move(variable, (rate > 0) == (excess < 0))
            ]
            if not ratios:
                # No variable can bring the leaving one nearer to its bound, so its row of the inverse is the proof.
                sign = 1 if excess > 0 else -1
                row[leaving] = -ONE
                raise NoSolution(tuple(sign * row.get(each, ZERO) for each in range(self._width, len(self.values))))
            ratio, _, entering = min(ratios)
            column = self._inverse.column(entering)
            self._move(entering, -excess / row[entering], column)
            self._exchange(leaving, entering, row, column)
            stalled = 0 if ratio else stalled + 1

    def _run_primal(self) -> None:
        stalled = 0
        while self.improving:
            careful = stalled >= _PATIENCE
            entering = min(self.improving) if careful else max(self.improving, key=lambda each: abs(self.reduced[each]))
            sign = 1 if self.reduced[entering] < 0 else -1
            column = self._inverse.column(entering)
            ratios = []
            for variable, fall in [(entering, -ONE), *column.items()]:
                bound = (self.lower if sign * fall > 0 else self.upper)[variable]
                if bound is not None:
                    ratios.append((abs((self.values[variable] - bound) / fall), variable))
            if not ratios:
                raise Unbounded("the linear program is unbounded")
            step, leaving = min(ratios)
            self._move(entering, sign * step, column)
            if leaving == entering:
                self.improving.remove(entering)
            else:
                self._exchange(leaving, entering, self._priced({leaving: ONE}), column)
            stalled = 0 if step else stalled + 1

    def _move(self, entering: int, step: Q, column: Sparse) -> None:
        self._control.check()
        self.pivots += 1
        if self.pivots % 100 == 0:
            self._control.report(f"exact simplex: {self.pivots} pivots")
        if step:
            self.values[entering] += step
            for variable, fall in column.items():
                self.values[variable] -= step * fall
            self.outside.difference_update(column)
            self.outside.update(variable for variable in (entering, *column) if self.excess(variable))

    def _exchange(self, leaving: int, entering: int, row: Sparse, column: Sparse) -> None:
        if entering in self.reduced:
            row[leaving] = -ONE
            subtract(self.reduced, self.reduced[entering] / row[entering], row)
            self.improving.difference_update(row)
            self.improving.update(filter(self._improves, row))
        self._inverse.exchange(leaving, entering, column)
        if len(self._inverse.exchanges) >= _EXCHANGES_PER_FACTORING:
            self._inverse = Inverse(self._form, self._inverse.basic, self._control)
