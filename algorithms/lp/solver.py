"""A program that can grow, solved exactly from the basis that floats propose."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from algorithms.control import Control
from algorithms.lp.basis import Form
from algorithms.lp.proposer import Proposer
from algorithms.lp.refinement import refined
from algorithms.lp.scaling import Floats, wide
from algorithms.lp.simplex import Simplex
from algorithms.model.numbers import Q
from algorithms.model.program import Program, Row, Vertex


class Proposal(NamedTuple):
    """A guess at the optimum. Numbers beyond the range of floats are cut down to about 10**300."""

    values: Floats
    duals: Floats


class Solver:
    """Each solve starts from the last one's basis. New rows and columns are numbered on from the old."""

    def __init__(self, program: Program, control: Control) -> None:
        self._control = control
        self._form = Form()
        self._form.add_columns(program.costs, program.upper, [{}] * len(program.costs))
        self._form.add_rows(program.rows)
        self._proposer = Proposer(self._form, control)

    def add_rows(self, rows: Iterable[Row]) -> None:
        self._form.add_rows(rows)
        self._proposer.take_new_rows()

    def add_columns(self, costs: Sequence[Q], upper: Sequence[Q | None], columns: Iterable[Mapping[int, Q]]) -> None:
        """Each column maps rows to coefficients."""
        self._form.add_columns(costs, upper, columns)
        self._proposer.take_new_columns()

    def propose(self) -> Proposal:
        """Floats only, for cheap rounds of pricing or separation. Where floats fail, this rounds what `solve` gives."""
        if self._proposer.run():
            return Proposal(*self._proposer.solution())
        vertex = self._finish()
        return Proposal(wide(vertex.values).floats(0, 1000), wide(vertex.duals).floats(0, 1000))

    def solve(self) -> Vertex:
        """An optimal vertex with its duals. Raises `NoSolution`, `Unbounded` or `Interrupted`."""
        self._proposer.run()
        return self._finish()

    def _finish(self) -> Vertex:
        proposed = Simplex(self._form, self._proposer.basis(), self._control)
        simplex = refined(proposed, self._form, self._proposer, self._control)
        vertex = simplex.optimise()
        if simplex is not proposed or simplex.pivots:
            self._proposer.start_from(simplex.basis())
        return vertex


def solve(program: Program, control: Control) -> Vertex:
    """An optimal vertex with its duals. Raises `NoSolution`, `Unbounded` or `Interrupted`."""
    return Solver(program, control).solve()
