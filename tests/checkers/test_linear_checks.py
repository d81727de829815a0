import pytest

from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Program, Row
from checkers import linear

TINY = Q(1, 10**40)
# The optimum is (1, 1/2), at cost 2.
PROGRAM = Program(
    [ONE, Q(2)],
    [ONE, None],
    [Row({0: ONE, 1: ONE}, lower=Q(3, 2), name="cover"), Row({0: ONE, 1: Q(2)}, upper=Q(4))],
)
BEST, DUALS = [ONE, Q(1, 2)], [Q(2), ZERO]


def failures(findings):
    findings = list(findings)
    assert findings
    return [finding for finding in findings if not finding.holds]


def test_the_optimum_passes_every_check():
    assert not failures(linear.feasible(PROGRAM, BEST))
    assert not failures(linear.optimal(PROGRAM, BEST, DUALS))
    assert not failures(linear.vertex(PROGRAM, BEST))


@pytest.mark.parametrize(
    ("values", "witness"),
    [
        ([ONE, Q(1, 2) - TINY], {"limit": "lower", "row": "cover"}),
        ([ONE, Q(3, 2) + TINY], {"limit": "upper", "row": 1}),
        ([ONE + TINY, ONE], {"limit": "upper", "variable": 0}),
        ([-TINY, Q(2)], {"limit": "lower", "variable": 0}),
        ([*BEST, ZERO], {"quantity": "variables"}),
    ],
)
def test_an_infeasible_point_fails_at_the_limit_it_breaks(values, witness):
    assert [failure.witness for failure in failures(linear.feasible(PROGRAM, values))] == [witness]


@pytest.mark.parametrize(
    ("duals", "bound"),
    [
        (DUALS, 2),
        ([ONE, ZERO], Q(3, 2)),
        ([Q(4), -ONE], 0),
        ([2 + TINY, ZERO], None),
        ([-TINY, ZERO], None),
        ([ZERO, TINY], None),
        ([Q(2)], None),
    ],
)
def test_dual_bounds(duals, bound):
    assert linear.dual_bound(PROGRAM, duals) == bound
    assert bool(failures(linear.optimal(PROGRAM, BEST, duals))) == (bound != 2)


@pytest.mark.parametrize("values", [[ONE - TINY, Q(1, 2) + TINY], [ONE]])
def test_another_point_is_neither_optimal_nor_a_vertex(values):
    assert failures(linear.optimal(PROGRAM, values, DUALS))
    assert failures(linear.vertex(PROGRAM, values))


@pytest.mark.parametrize(("tilt", "is_vertex"), [(ZERO, False), (TINY, True)])
def test_tight_rows_count_by_their_exact_rank(tilt, is_vertex):
    rows = [Row({0: ONE, 1: ONE}, ONE, ONE), Row({0: 2 + tilt, 1: 2 - tilt}, upper=Q(2))]
    assert bool(failures(linear.vertex(Program([ZERO] * 2, [ONE] * 2, rows), [Q(1, 2)] * 2))) != is_vertex


def test_only_a_true_ray_refutes():
    def program(needed):
        return Program([Q(9)], [ONE], [Row({0: ONE}, lower=needed)])

    assert not failures(linear.refuted(program(ONE + TINY), [ONE]))
    assert failures(linear.refuted(program(ONE), [ONE]))
    for ray in ([ZERO], [-ONE], []):
        assert failures(linear.refuted(program(Q(2)), ray))
