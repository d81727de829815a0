import pytest

from algorithms.model.errors import InputError
from algorithms.model.matroids import (
    GraphicMatroid,
    Group,
    LaminarMatroid,
    LinearMatroid,
    OracleMatroid,
    TransversalMatroid,
    UniformMatroid,
)
from algorithms.model.numbers import ONE, ZERO, Q
from checkers.matroids import in_polytope, rank_function
from tests.support.matroid_kinds import with_matroid

HALF = Q(1, 2)


@pytest.mark.parametrize(
    "matroid",
    [
        LaminarMatroid((Group(frozenset(range(4)), 2), Group(frozenset({0, 1}), 1), Group(frozenset({4}), 0))),
        GraphicMatroid(((0, 1), (1, 0), (1, 2), (2, 0), (2, 2))),
        LinearMatroid(((ONE, ZERO), (HALF, ZERO), (ZERO, ONE), (ONE, Q(1, 10**30)), (ZERO, ZERO))),
        TransversalMatroid(tuple(map(frozenset, [{0}, {0}, {0, 1}, {0, 1}, ()]))),
    ],
)
def test_one_matroid_written_four_ways(matroid):
    sets = [frozenset(each) for each in [(), (4,), (0, 1), (0, 3), (2, 3), (0, 2, 3), range(5)]]
    assert list(map(rank_function(with_matroid(matroid, 5)), sets)) == [0, 0, 1, 2, 2, 2, 2]
    assert list(map(rank_function(with_matroid(matroid, 5, k=1)), sets)) == [0, 0, 1, 1, 1, 1, 1]


@pytest.mark.parametrize("rank", [-1, 2, 0.5, None])
def test_a_value_that_is_no_rank_is_the_users_error(rank):
    with pytest.raises(InputError, match="a rank is a whole number from 0 to the size"):
        rank_function(with_matroid(OracleMatroid(lambda chosen: rank), 2))(frozenset({0}))


@pytest.mark.parametrize(
    ("y", "combination", "fault"),
    [
        ([HALF, HALF], [(HALF, (0,)), (HALF, (1,))], None),
        ([HALF, HALF], [(HALF, (0, 1)), (HALF, ())], "an independent set"),
        ([ONE, ONE], [(ONE, (0,)), (ONE, (1,))], "the shares' sum"),
        ([ONE, ONE], [(ONE, (0,)), (ONE, (1,)), (-ONE, ())], "a positive share"),
        ([HALF, ONE], [(HALF, (0,)), (HALF, (1,))], "the share of the sets that hold it"),
        ([ONE, ZERO, ONE], [(ONE, (0,))], "facilities with a value"),
        ([ONE, ZERO], [(ONE, (0, 0))], "distinct facilities"),
        ([ZERO, ONE], [(ONE, (-1,))], "distinct facilities"),
    ],
)
def test_a_wrong_combination_fails_for_its_own_reason(y, combination, fault):
    findings = in_polytope(with_matroid(UniformMatroid(1), 2), y, combination)
    failed = [str(finding.witness) for finding in findings if not finding.holds]
    assert [fault in each for each in failed] == ([True] if fault else [])
