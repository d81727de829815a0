"""The paper's own search over all guesses."""

import itertools
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import evaluation, iterative
from algorithms.control import Control
from algorithms.metric import make_metric
from algorithms.model.errors import InputError
from algorithms.model.iterative import DeadEnd, Preselection, Reduction
from algorithms.model.records import Attempt, Rounding
from algorithms.reduction.grid import grid_for
from algorithms.stages import Stages
from tests.support import brute
from tests.support.builders import on_a_line
from tests.support.iterative import enumerated
from tests.support.thrifty import thrifty_function

LIMITS = {
    "robust": {"k": 2, "outliers": 1},
    "knapsack": {"costs": [1, 2, 3], "budget": 3},
    "matroid": {"matroid": {"kind": "uniform", "rank": 2}},
}


def key(reduction, sparse):
    guessed = sparse and (sparse.total, sparse.preselected, sparse.clients, sparse.quota)
    return reduction.breaks, reduction.slopes, guessed


def right_guess(instance, metric, opened, **replaced):
    """The guess that the proofs use for this solution, with U rounded up to the grid."""
    grid = grid_for(instance.parameters.epsilon)

    def on_the_grid(original, *arguments):
        total = original(*arguments)
        return total and grid.value(grid.ceiling(total))

    stages = Stages().replaced({"guess_total": on_the_grid, **replaced}).iterating
    records = iterative.from_reference(instance, metric, evaluation.reference(instance, opened), stages, 0, Control())
    first, second = itertools.islice(records, 2)
    assert type(first) is Reduction
    return key(first, second if type(second) is Preselection else None)


@pytest.mark.parametrize("problem", LIMITS)
@settings(max_examples=20)
@given(
    st.lists(st.integers(0, 16), min_size=6, max_size=6),
    st.sampled_from([[1, 1], [3, 1], [5, 4], [1], [0]]),
    st.sampled_from(["1", "1/2", "34/35"]),
    st.sampled_from(["1/2", "1/12", "3/4"]),
)
def test_the_right_guess_for_every_solution_is_listed_once(problem, places, weights, epsilon, rho):
    parameters = {"epsilon": epsilon, "rho": rho}
    instance = on_a_line(places[:3], places[3:], objective=weights, parameters=parameters, **LIMITS[problem])
    metric, _ = make_metric(instance, Control())
    listed = [key(guess.reduction, guess.sparse) for guess in iterative.guesses(instance, metric)]
    distinct = set(listed)
    assert len(distinct) == len(listed) == iterative.count_guesses(instance, metric, len(listed))
    assert len(listed) // 2 < iterative.count_guesses(instance, metric, len(listed) // 2) <= len(listed)

    def thrifty(original, raised, costs, epsilon, *_):
        return thrifty_function(instance.problem, instance.weights, costs, epsilon)

    for opened in brute.feasible_sets(instance):
        assert right_guess(instance, metric, opened) in distinct
        assert right_guess(instance, metric, opened, faithful_function=thrifty) in distinct


@pytest.mark.parametrize("problem", LIMITS)
def test_every_guess_is_checked_and_the_best_meets_the_ratio(problem):
    instance = on_a_line([0, 7, 20], [2, 11, 26], objective=[2, 1], parameters={"epsilon": 1}, **LIMITS[problem])
    run = enumerated(instance)
    assert not run.violated
    kinds = [type(record) for record in run.records]
    assert kinds.count(Attempt) == kinds.count(Rounding) + kinds.count(DeadEnd) > 10
    assert (DeadEnd in kinds) == (problem == "knapsack")
    best = min((record for record in run.records if type(record) is Rounding), key=lambda rounding: rounding.cost)
    assert best.cost <= best.ratio_bound * brute.optimum(instance)
    ratio = run.verdicts["theorem-5" if problem == "robust" else f"theorem-6.{problem}"]
    assert ratio.status == "holds" and ratio.witness["against"] == "OPT"
    sharper = run.verdicts["theorem-5.sharper" if problem == "robust" else "theorem-6.sharper"]
    assert sharper.status == "holds" and sharper.tightness > ratio.tightness
    assert run.verdicts["lemma-20.radius"].checks > kinds.count(Rounding)
    assert run.verdicts["lemma-4"].status == "skipped"


@pytest.mark.parametrize("keys", [{}, {"objective": "top:5"}, {"parameters": {"epsilon": "1/7170", "rho": "1/7170"}}])
def test_a_large_search_is_counted_and_begun_without_being_listed(keys):
    instance = on_a_line(range(0, 2000, 20), range(7, 2000, 11), k=9, outliers=5, **keys)
    metric, _ = make_metric(instance, Control())
    assert iterative.count_guesses(instance, metric, 10**5) > 10**5
    first = next(iterative.guesses(instance, metric))
    assert pickle.loads(pickle.dumps(first)) == first


@pytest.mark.parametrize("objective", ["median", [0]])
def test_equal_weights_under_a_matroid_need_one_guess_at_any_size(objective):
    run = enumerated(on_a_line(range(0, 200, 10), range(3, 200, 2), objective=objective, **LIMITS["matroid"]))
    assert not run.violated
    assert [type(record) for record in run.records].count(Attempt) == 1
    assert run.verdicts["theorem-6.matroid"].status == "holds"


def test_a_start_cannot_be_enumerated():
    instance = on_a_line([0], [1], k=1, start={"y": {"f0": 1}})
    with pytest.raises(InputError, match="start"):
        iterative.guesses(instance, make_metric(instance, Control())[0])
