"""The solver on general studies, in every combination of their parts."""

import pytest

from algorithms import evaluation, solver
from algorithms.control import Control
from algorithms.model.bound import Infeasible
from algorithms.model.numbers import ZERO
from checkers.auditor import Auditor
from checkers.verdicts import violations
from tests.support.studies import GOALS, LIMITS, random_study, solutions


def checked_cost(instance, solved):
    """None if there is no solution. Either way, the checkers agree."""
    infeasible = isinstance(solved, Infeasible)
    records = [solved] if infeasible else [solved.bound, evaluation.answer(instance, solved.open)]
    auditor = Auditor(instance)
    for record in records:
        auditor.feed(record)
    assert not violations(auditor.verdicts())
    assert infeasible or solved.bound.value == records[-1].cost
    return None if infeasible else records[-1].cost


@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize("goal", GOALS)
def test_the_solver_ends_at_the_optimum_or_proves_that_there_is_none(goal, limit):
    for seed in range(8):
        instance = random_study(seed, goal, limit)
        solved = solver.solve(instance, solver.Stages(), seed=0, gap=ZERO, control=Control())
        assert checked_cost(instance, solved) == min(solutions(instance).values(), default=None), seed
