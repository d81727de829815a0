"""HiGHS's pool belongs to the calling thread, so each test starts with a fresh one."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from algorithms import lp
from algorithms.control import Control
from algorithms.lp.engine import Engine
from algorithms.model.numbers import Q
from algorithms.model.program import Program, Row


def callers_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run() == highspy.HighsStatus.kOk


def our_solve():
    engine = Engine(Control())
    engine.highs.addVar(0, 1)
    program = Program([Q(-1), Q(-2)], [Q(1), Q(1)], [Row({0: Q(1), 1: Q(2)}, upper=Q(2))])
    values = lp.solve(program, Control()).values
    return engine.run() and values[0] + 2 * values[1] == 2


@pytest.mark.parametrize("turns", [(None, 2), (2, None, 2), (1, None, 1), (None, 3, None, 3)], ids=str)
def test_the_callers_threaded_solves_work_before_and_after_ours(turns):
    with ThreadPoolExecutor(1) as thread:
        worked = thread.submit(lambda: [callers_solve(turn) if turn else our_solve() for turn in turns]).result()
    assert worked == [True] * len(turns)
