import dataclasses
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import evaluation, solver
from algorithms.control import Control
from algorithms.model.bound import CostSplit, Enumeration, Lagrangian, Leaf
from algorithms.model.geometry import Distances
from algorithms.model.instance import Problem
from algorithms.model.numbers import ZERO, Q
from algorithms.model.study import Study, Tier
from algorithms.solver.bounds import prove
from algorithms.solver.bounds.bands import _projected
from algorithms.solver.bounds.exact import Exact
from algorithms.solver.bounds.scaled import Curve
from algorithms.solver.bounds.tree import is_small
from okverify.formats import load
from tests.support import brute, studies
from tests.support.bounds import (
    MAGNITUDES,
    OBJECTIVES,
    PROBLEMS,
    objections,
    random_instance,
    scattered,
    unaided_proof,
)
from tests.support.builders import on_a_line
from tests.support.clocks import Countdown

seeds = st.integers(0, 99)


def solved(instance, gap=ZERO):
    result = solver.solve(instance, solver.Stages(), seed=0, gap=gap, control=Control())
    assert not objections(instance, result.open, result.bound)
    return evaluation.cost(instance, result.open), result.bound


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=3)
@given(seed=seeds, magnitude=st.sampled_from(MAGNITUDES))
def test_branching_alone_reaches_the_optimum(problem, objective, seed, magnitude):
    instance = random_instance(seed, problem, objective, magnitude, sites=6, clients=9)
    opened, bound = unaided_proof(instance)
    assert brute.feasible(instance, opened)
    assert bound.value == brute.cost(instance, opened) == brute.optimum(instance)
    assert not objections(instance, opened, bound)


@settings(max_examples=80)
@given(seeds, st.sampled_from(PROBLEMS), st.sampled_from(OBJECTIVES), st.sampled_from(MAGNITUDES))
def test_default_effort_settles_tiny_instances_in_one_step(seed, problem, objective, magnitude):
    instance = random_instance(seed, problem, objective, magnitude, sites=8, clients=16)
    first = solver.completed(instance, ())
    opened, bound = prove(instance, first, lambda _: first, gap=None, control=Control())
    assert [type(step) for step in bound.proof] == [Enumeration]
    assert bound.value == brute.cost(instance, opened) == brute.optimum(instance)
    assert not objections(instance, opened, bound)


@given(seeds, st.sampled_from(PROBLEMS), st.sampled_from(OBJECTIVES), st.sampled_from([0, 1, 2, 5, 30, 200, 700]))
def test_the_bound_is_valid_whenever_time_runs_out(seed, problem, objective, questions):
    instance = random_instance(seed, problem, objective)
    control = Countdown(questions)
    opened, bound = unaided_proof(instance, control=control)
    assert bound.value <= brute.optimum(instance)
    assert not objections(instance, opened, bound)
    assert control.looks > -12


@settings(max_examples=25)
@given(seeds, st.sampled_from(PROBLEMS), st.sampled_from(OBJECTIVES), st.sampled_from([Q(1, 50), Q(1, 3), Q(1), Q(2)]))
def test_the_gap_asked_for_is_reached(seed, problem, objective, gap):
    instance = random_instance(seed, problem, objective)
    opened, bound = unaided_proof(instance, gap)
    assert (1 - gap) * brute.cost(instance, opened) <= bound.value <= brute.optimum(instance)
    assert not objections(instance, opened, bound)


def test_thresholds_are_not_split_for_ever_where_floats_are_blind():
    instance = random_instance(1037, "robust", "centdian", "beyond", sites=8, clients=11)
    assert unaided_proof(instance)[1].value == brute.optimum(instance)


def test_a_case_whose_open_facilities_are_dependent_is_empty():
    groups = [{"members": ["f0", "f1"], "limit": 1}]
    exact = Exact(on_a_line(range(30), range(30), k=9, matroid={"kind": "laminar", "groups": groups}))
    case = exact.constraint.decide(exact.root, opens=[0, 1])
    assert is_small(exact, case) and exact.enumerate(case)[0] == math.inf


def test_an_answer_that_costs_nothing_is_optimal():
    assert solved(on_a_line([0] * 30, [0] * 30, k=9))[1].value == 0
    assert solved(dataclasses.replace(scattered(30, k=9), weights=(ZERO,) * 30))[1].value == 0


@pytest.mark.parametrize(
    "keys",
    [{}, {"outliers": 5}, {"objective": "center"}, {"objective": "center", "outliers": 3}, {"objective": "top:8"}],
)
def test_relaxations_settle_what_is_too_large_to_enumerate(keys):
    cost, bound = solved(scattered(60, k=8, **keys))
    assert bound.value == cost
    assert len(bound.proof) < 300 and any(isinstance(step, Lagrangian) for step in bound.proof)
    assert any(isinstance(step, CostSplit) for step in bound.proof) == ("objective" in keys)


@pytest.mark.parametrize(("objective", "gap"), [("center", ZERO), ("top:4", Q(1, 20))])
def test_ladders_bound_backups_that_are_too_large_to_enumerate(objective, gap):
    cost, bound = solved(scattered(30, k=8, redundancy=2, objective=objective, round="nearest"), gap)
    assert bound.value >= (1 - gap) * cost
    assert len(bound.proof) < 300 and any(isinstance(step, Lagrangian) and step.ladders for step in bound.proof)


@pytest.mark.parametrize("magnitude", ["small", "even", "wide"])
def test_halving_the_threshold_reaches_the_optimum(magnitude):
    tiers = (Tier(Q(7, 2), Q(2)),)
    for seed in range(6):
        instance = random_instance(seed, "robust", "top", magnitude, sites=7, clients=10)
        if seed % 2:
            demands = tuple(Q(each % 4, 2) for each in range(seed, seed + 10))
            study = Study(demands=demands, allowance=Q(seed - 1, 3), tiers=tiers, existing=(seed,))
            instance = dataclasses.replace(instance, problem=Problem.GENERAL, general=study, weights=(), k=3)
        opened, bound = unaided_proof(dataclasses.replace(instance, as_large=True))
        assert bound.value == min(studies.solutions(instance).values())
        assert not objections(instance, opened, bound)


@pytest.mark.parametrize("outliers", [0, 8])
def test_halving_the_threshold_bounds_top_l_closely_with_no_split_on_a_facility(outliers):
    instance = scattered(150, k=6, outliers=outliers, objective="top:20")
    cost, bound = solved(dataclasses.replace(instance, as_large=True), gap=Q(3, 100))
    assert bound.value >= Q(97, 100) * cost
    assert {type(step) for step in bound.proof} == {CostSplit, Lagrangian, Leaf}


def test_distances_beyond_machine_integers_are_bounded_as_well_as_small_ones():
    small = scattered(40, k=6, round="nearest")
    large = dataclasses.replace(
        small, geometry=None, distances=Distances(small.distances.values.astype(object) * 10**30, Q(1))
    )
    assert solved(large)[1].value == 10**30 * solved(small)[0]


def test_a_few_huge_distances_do_not_blur_the_rest():
    plain = scattered(40, k=6, round="nearest", objective="top:10")
    values = plain.distances.values.astype(object)
    values[values > 900] = 10**60
    cost, bound = solved(dataclasses.replace(plain, geometry=None, distances=Distances(values, Q(1))))
    assert bound.value == cost == solved(plain)[0]
    assert len(bound.proof) < 300


def test_default_effort_repeats_and_bounds_falling_weights_closely():
    instance = scattered(40, k=6, objective=list(range(40, 0, -1)))
    cost, bound = solved(instance, gap=None)
    assert bound.value >= Q(97, 100) * cost
    assert solved(instance, gap=None) == (cost, bound)


def test_projection_finds_the_nearest_point_of_the_permutohedron():
    weights, draw = np.array([1, 0.5, 0.5, 0]), np.random.default_rng(0)
    corners = np.array(list(itertools.permutations(weights)))
    for point in draw.normal(size=(30, 4)):
        nearest = _projected(point, Curve(np.arange(1.0, 5), weights, []), np.ones(4))
        assert nearest.sum() == pytest.approx(2)
        assert (np.sort(nearest)[::-1].cumsum() <= weights.cumsum() + 1e-9).all()
        assert ((corners - nearest) @ (point - nearest) <= 1e-9).all()


@pytest.mark.parametrize(
    ("name", "objective", "optimum"),
    [("pmed6", "median", 7824), ("pmed15", "median", 1729), ("pmed6", "center", 84), ("pmed15", "center", 18)],
)
def test_published_optima_are_proven(data, name, objective, optimum):
    cost, bound = solved(load(data / "orlib" / f"{name}.txt", objective=objective))
    assert cost == bound.value == optimum


def test_a_center_with_backups_is_proven(data):
    cost, bound = solved(load(data / "orlib" / "pmed4.txt", objective="center", redundancy=2))
    assert cost == bound.value == 163
