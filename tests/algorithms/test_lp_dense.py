import random

import pytest

from algorithms.control import Control
from algorithms.lp import solve
from algorithms.lp.elimination import Factors, dot
from algorithms.model.numbers import ONE, Q
from algorithms.model.program import Program, Row
from checkers import linear


def dense(generator, height, width):
    return [
        {column: Q(generator.randint(1, 99), generator.randint(1, 4)) for column in range(width)} for _ in range(height)
    ]


@pytest.mark.parametrize(("height", "width", "repeated"), [(30, 30, 0), (30, 30, 3), (34, 30, 0), (30, 34, 2)])
def test_a_dense_matrix_with_a_sparse_fringe_is_solved_both_ways(height, width, repeated):
    generator = random.Random(height + width + repeated)
    rows = dense(generator, height, width)
    rows[:repeated] = [{column: 2 * entry for column, entry in row.items()} for row in rows[repeated : 2 * repeated]]
    rows += [{width: Q(3), 0: ONE, 5: Q(2)}, {1: Q(7)}]
    factors = Factors({index: dict(row) for index, row in enumerate(rows)}, Control())
    assert factors._nucleus and len(factors.rows) == len(factors.columns) == linear.rank(rows)

    right = {row: Q(generator.randint(1, 9), 7) for row in factors.rows}
    x = factors.solve(dict(right))
    assert {row: dot(rows[row], x) for row in factors.rows} == right
    costs = {column: Q(generator.randint(1, 9), 5) for column in factors.columns}
    y = factors.solve_transposed(dict(costs))
    assert {column: sum(value * rows[row].get(column, 0) for row, value in y.items()) for column in costs} == costs


def test_a_dense_program_is_solved_exactly():
    rows = dense(random.Random(0), 40, 40)
    inside = dict.fromkeys(range(40), Q(1, 3))
    program = Program([ONE] * 40, [ONE] * 40, [Row(row, dot(row, inside), dot(row, inside)) for row in rows[:35]])
    vertex = solve(program, Control())
    findings = [*linear.feasible(program, vertex.values), *linear.optimal(program, vertex.values, vertex.duals)]
    assert findings and all(finding.holds for finding in findings)
