"""The better ratios of an enumeration: their inequality on both grids, and their values."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.model.instance import Parameters, Problem
from algorithms.model.numbers import ONE, Q
from algorithms.reduction import faithful
from checkers import constants
from checkers.costs import ordered_cost
from checkers.iterative.function import Function
from tests.support.thrifty import thrifty_function

SHRINKAGE_AND_LOSS = {Problem.ROBUST: (Q(1, 2), ONE), Problem.MATROID: (ONE, constants.THRIFTY_MATROID_LOSS)}


def share_of_allowance(problem, reduction, weights, costs, epsilon):
    """Lemma 3's loss on the worst vector, plus the reference's shrunken sum, over what the thrifty ratio allows."""
    f, (shrinkage, loss) = Function(reduction), SHRINKAGE_AND_LOSS[problem]
    allowed = (1 + epsilon) * (loss + 2 * epsilon) * ordered_cost(weights, costs)
    return (f.shortfall(weights) + f.total(shrinkage, costs)) / allowed


@pytest.mark.parametrize("problem", SHRINKAGE_AND_LOSS)
@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 40)), max_size=8),
    st.sampled_from([ONE, Q(1, 10), Q(1, 7170)]),
)
def test_the_thrifty_function_pays_for_both_lemmas_at_once(problem, pairs, epsilon):
    weights, costs = (sorted(column, reverse=True) for column in zip((1, 1), *pairs, strict=True))
    weights = list(map(Q, weights))
    reduction = thrifty_function(problem, weights, costs, epsilon)
    assert share_of_allowance(problem, reduction, weights, costs, epsilon) <= 1
    assert Function(reduction).total(ONE, costs) <= (1 + epsilon) ** 2 * ordered_cost(weights, costs)


@pytest.mark.parametrize("problem", SHRINKAGE_AND_LOSS)
def test_the_papers_function_does_not(problem):
    """With equal costs and Top-1, the average weight is nearly 0 and both lemmas are tight together."""
    weights, costs, epsilon = [ONE] + [Q(0)] * 49, [7] * 50, Q(1, 1000)
    raised = faithful.raise_weights(weights, epsilon)
    averaged = faithful.faithful_function(raised, costs, epsilon, faithful.interval_weight, faithful.round_weight)
    assert share_of_allowance(problem, averaged, weights, costs, epsilon) > Q(6, 5)


@pytest.mark.parametrize("problem", constants.THRIFTY_HEADLINES)
def test_the_headline_parameters_give_the_thrifty_headlines(problem):
    (paper, small), thrifty = constants.HEADLINES[problem], constants.THRIFTY_HEADLINES[problem]
    delta = Q(81765, 100000) if problem is Problem.ROBUST else Q(2, 3)
    parameters = Parameters(epsilon=small, rho=small, delta=delta, tau=Q(20, 11), u_factor=ONE)
    assert thrifty - Q(1, 10) < constants.thrifty_ratio(problem, parameters) <= thrifty
    assert constants.sharper_iterative_ratio(problem, parameters) < constants.ratio(problem, parameters) <= paper
