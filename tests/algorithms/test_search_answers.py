"""The search and its driver, against brute force."""

import dataclasses

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import solver
from algorithms.control import Control
from algorithms.model.bound import Bound
from algorithms.model.instance import GivenReference, Problem
from algorithms.model.numbers import ZERO
from algorithms.solver.search import local
from okverify.formats import load
from tests.support import brute
from tests.support.clocks import Countdown
from tests.support.searches import SHAPES, drawn

problems = pytest.mark.parametrize("problem", Problem)
shapes, seeds = st.sampled_from(SHAPES), st.integers(0, 10**6)
HUGE = {
    "near 10^17": lambda generator: 10**17 + generator.randint(0, 7),
    "0 or near 10^17": lambda generator: (generator.random() < 0.9) * 10**17 + generator.randint(0, 7),
    "beyond floats": lambda generator: generator.randint(0, 1) * 10**400 + generator.randint(0, 7),
}


def is_maximal(instance, opened):
    others = set(range(len(instance.facilities))) - set(opened)
    return brute.feasible(instance, opened) and not any(brute.feasible(instance, (*opened, new)) for new in others)


def only_on_demand(instance, incumbent, improve, *, gap, control):
    """A bound that proves nothing until it is asked for a gap of 0."""
    if gap is None:
        return incumbent, Bound(ZERO, ())
    return solver.Stages().lower_bound(instance, incumbent, improve, gap=gap, control=control)


@problems
def test_the_search_alone_nearly_always_finds_the_optimum(problem):
    found = 0
    for seed in range(25):
        instance = drawn(problem, SHAPES[seed % 5], seed, sites=8)
        searcher = local.Searcher(instance, seed, Control())
        searcher.start()
        assert is_maximal(instance, searcher.deepen())
        assert searcher.cost == brute.cost(instance, searcher.best)
        found += searcher.cost == brute.optimum(instance)
    assert found >= 23


@problems
@given(shapes, seeds, st.integers(1, 7), st.integers(1, 6), st.lists(st.integers(0, 6)))
def test_any_facilities_are_repaired(problem, shape, seed, sites, clients, facilities):
    instance = drawn(problem, shape, seed, sites, clients)
    facilities = [facility % sites for facility in facilities]
    repaired, padded = local.improve(instance, facilities), solver.completed(instance, facilities)
    assert is_maximal(instance, repaired) and is_maximal(instance, padded)
    if brute.feasible(instance, facilities):
        assert set(facilities) <= set(padded)
        assert brute.cost(instance, repaired) <= brute.cost(instance, facilities)


@problems
@pytest.mark.parametrize("scale", HUGE)
@settings(max_examples=8)
@given(shapes, seeds)
def test_the_optimum_is_exact_where_floats_fail(problem, scale, shape, seed):
    instance = drawn(problem, shape, seed, sites=6, clients=7, length=HUGE[scale])
    assert is_maximal(instance, local.search(instance, seed, Control()))
    solved = solver.optimum(instance, solver.Stages(), seed=0, gap=None, control=Control())
    assert brute.feasible(instance, solved.open)
    assert brute.cost(instance, solved.open) == solved.bound.value == brute.optimum(instance)


@problems
def test_cbc_competes_and_the_bound_decides(problem):
    instance, calls = drawn(problem, "top", 2, length=HUGE["0 or near 10^17"]), []

    def cbc(*arguments):
        calls.append(solver.Stages().mixed_integer(*arguments))
        return calls[-1]

    stages = solver.Stages(mixed_integer=cbc, lower_bound=only_on_demand)
    solved = solver.optimum(instance, stages, seed=0, gap=None, control=Control())
    assert len(calls) == 1 and brute.feasible(instance, calls[0])
    assert brute.cost(instance, solved.open) == solved.bound.value == brute.optimum(instance)


@problems
def test_a_wrong_answer_from_cbc_changes_nothing(problem):
    instance = drawn(problem, "median", 2)
    stages = solver.Stages(mixed_integer=lambda *_: tuple(range(7)), lower_bound=only_on_demand)
    solved = solver.optimum(instance, stages, seed=0, gap=None, control=Control())
    assert brute.feasible(instance, solved.open) and brute.cost(instance, solved.open) == brute.optimum(instance)


@problems
@settings(max_examples=20)
@given(shapes, seeds, st.integers(0, 30), st.sampled_from([solver.solve, solver.optimum]))
def test_stopping_at_any_moment_leaves_a_feasible_answer_and_a_true_bound(problem, shape, seed, looks, find):
    instance = drawn(problem, shape, seed)
    solved = find(instance, solver.Stages(mixed_integer=lambda *_: None), seed=0, gap=ZERO, control=Countdown(looks))
    assert is_maximal(instance, solved.open)
    assert solved.bound.value <= brute.optimum(instance)


@problems
def test_a_given_reference_competes_even_with_no_time(problem):
    instance = drawn(problem, "falling", 5)
    instance = dataclasses.replace(instance, reference=GivenReference(brute.best(instance)))
    assert brute.cost(instance, local.search(instance, 0, Control(0))) == brute.optimum(instance)


@problems
@pytest.mark.parametrize("shape", ["center", "top"])
def test_a_seed_repeats(problem, shape):
    instance = drawn(problem, shape, 1, sites=24, clients=30, k=6)
    assert local.search(instance, 4, Control()) == local.search(instance, 4, Control())


def test_a_proven_answer_is_not_searched_further():
    searchers = []

    def watched(searcher):
        searchers.append(searcher)
        return searcher.start()

    for lower_bound in (solver.Stages().lower_bound, only_on_demand):
        stages = solver.Stages(local_search=watched, lower_bound=lower_bound)
        solver.solve(drawn(Problem.ROBUST, "median", 2), stages, seed=0, gap=None, control=Control())
    assert [searcher.deepened for searcher in searchers] == [False, True]


@pytest.mark.parametrize(("name", "objective", "value"), [("pmed9", "median", 2734), ("pmed9", "center", 37)])
def test_published_optima_are_found_without_the_bound(data, name, objective, value):
    searcher = local.Searcher(load(data / "orlib" / f"{name}.txt", objective=objective), 0, Control())
    searcher.start()
    searcher.deepen()
    assert searcher.cost == value
