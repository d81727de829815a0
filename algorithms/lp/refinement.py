"""Iterative refinement: show HiGHS a magnified picture of what is still wrong with a basis.

Moving the origin to the basis's exact point, and replacing the costs by its exact reduced costs, changes no optimal
basis. But it takes away the large numbers that hid the errors from floats. So one warm float solve does the
work of many exact pivots.
"""

import math
from collections.abc import Sequence

import numpy as np

from algorithms.control import Control
from algorithms.lp.basis import Basis, Form
from algorithms.lp.engine import Engine
from algorithms.lp.proposer import Proposer
from algorithms.lp.scaling import Exponents, wide
from algorithms.lp.simplex import Simplex
from algorithms.model.numbers import ZERO, Q

_FEWEST_VARIABLES = 200
"""On a smaller program exact pivots are cheaper."""
_ERROR_SIZE = 12
_LARGEST = 30
_IDLE_ROUNDS = 4


def refined(simplex: Simplex, form: Form, proposer: Proposer, control: Control) -> Simplex:
    """A basis nearer to the optimum, and usually at it."""
    count, height = len(simplex.values), len(form.rows)
    if count < _FEWEST_VARIABLES or not (simplex.outside or simplex.improving):
        return simplex
    engine, shifts = _with_activity_columns(proposer, height, control), proposer.shifts()
    everything = np.arange(count, dtype=np.int32)
    least_primal = least_dual = math.inf
    idle, best = 0, simplex
    while simplex.outside or simplex.improving:
        primal = _size({each: simplex.excess(each) for each in simplex.outside}, -shifts)
        dual = _size({each: simplex.reduced[each] for each in simplex.improving}, shifts)
        idle += primal >= least_primal and dual >= least_dual
        if idle >= _IDLE_ROUNDS:
            break
        least_primal, least_dual = min(least_primal, primal), min(least_dual, dual)
        control.report("refining the LP's basis")
        reduced = wide([simplex.reduced.get(each, ZERO) for each in range(count)])
        focus = int(dual) if simplex.improving else reduced.median_exponent(shifts)
        costs = reduced.floats(shifts + _ERROR_SIZE - focus, _LARGEST)
        zoom = -shifts - int(primal) if simplex.outside else -shifts
        lower = wide(_from_point(simplex.lower, simplex.values), -math.inf).floats(zoom, _LARGEST)
        upper = wide(_from_point(simplex.upper, simplex.values)).floats(zoom, _LARGEST)
        engine.highs.changeColsCost(count, everything, costs)
        engine.highs.changeColsBounds(count, everything, lower, upper)
        engine.start_from(simplex.basis())
        solved = engine.run()
        basic, raised = engine.basis()
        if not basic:
            break
        # An equation's own slack, where basic, stands for the activity of its row: their columns are parallel.
        simplex = Simplex(form, Basis({each - height if each >= count else each for each in basic}, raised), control)
        # Where floats cannot hold the matrix itself, a round can make things worse.
        best = min(simplex, best, key=_distance)
        if not solved:
            # If the program is infeasible, the last basis is the one that shows it.
            return simplex if engine.infeasible() else best
    return best


def _distance(simplex: Simplex) -> tuple[bool, int]:
    """A basis that is neither primal nor dual feasible needs both phases."""
    return bool(simplex.outside and simplex.improving), len(simplex.outside) + len(simplex.improving)


def _with_activity_columns(proposer: Proposer, height: int, control: Control) -> Engine:
    """The proposer's matrix as A x - s = 0, since a row's dual becomes a cost on its activity."""
    engine = Engine(control)
    engine.highs.passModel(proposer.highs.getLp())
    rows, zeros = np.arange(height, dtype=np.int32), np.zeros(height)
    engine.highs.changeRowsBounds(height, rows, zeros, zeros)
    engine.highs.addCols(height, zeros, zeros, zeros, height, rows, rows, -np.ones(height))
    return engine


def _from_point(bounds: Sequence[Q | None], values: Sequence[Q]) -> list[Q | None]:
    return [None if bound is None else bound - value for bound, value in zip(bounds, values, strict=True)]


def _size(errors: dict[int, Q], shifts: Exponents) -> float:
    """The exponent of the largest error, in HiGHS's scale."""
    return int((wide(list(errors.values())).exponents + shifts[list(errors)]).max()) if errors else -math.inf
