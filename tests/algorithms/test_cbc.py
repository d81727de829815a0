import dataclasses
import random
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.control import Control
from algorithms.model.geometry import Distances
from algorithms.model.instance import PAPER, Instance, Parameters, Problem
from algorithms.model.matroids import GraphicMatroid
from algorithms.model.numbers import ONE, Q
from algorithms.solver import completed
from algorithms.solver.search import cbc, cbc_model
from tests.support import brute, studies
from tests.support.matroid_kinds import KINDS, random_matroid

pytestmark = pytest.mark.skipif(not cbc.installed(), reason="mip is not installed")


def build(problem, rows, weights=None, **fields):
    return Instance(
        problem=problem,
        facilities=tuple(f"f{each}" for each in range(len(rows[0]))),
        clients=tuple(f"c{each}" for each in range(len(rows))),
        distances=Distances(np.array(rows, dtype=np.int64 if max(map(max, rows)) < 2**60 else object), Q(1, 10)),
        weights=tuple(map(Q, weights or [1] * len(rows))),
        parameters=Parameters.default(problem),
        **fields,
    )


@st.composite
def instances(draw, problem):
    sites, clients = draw(st.integers(3, 6)), draw(st.integers(2, 6))
    generator = random.Random(draw(st.integers(0, 99)))
    rows = [[generator.randint(0, 30) for _ in range(sites)] for _ in range(clients)]
    served = draw(st.integers(1, clients)) if problem is Problem.ROBUST else clients
    weights = sorted([draw(st.integers(1, 5)), *(draw(st.integers(0, 5)) for _ in range(served - 1))], reverse=True)
    fields = {"k": draw(st.integers(1, sites - 1))}
    if problem is Problem.FAULT_TOLERANT:
        fields["requirements"] = tuple(draw(st.integers(1, fields["k"])) for _ in range(clients))
    elif problem is Problem.KNAPSACK:
        costs = tuple(Q(generator.randint(0, 9), 3) for _ in range(sites))
        fields = {"costs": costs, "budget": min(costs) + Q(draw(st.integers(0, 12)), 3)}
    elif problem is Problem.MATROID:
        kind, fields["k"] = draw(st.sampled_from(KINDS)), draw(st.sampled_from([None, fields["k"]]))
        while not brute.feasible_sets(
            build(problem, rows, k=fields["k"], matroid=(matroid := random_matroid(generator, kind, sites, 3)))
        ):
            continue
        fields["matroid"] = matroid
    return build(problem, rows, weights, **fields)


@pytest.fixture(scope="module")
def solver():
    with cbc.Cbc() as shared:
        yield shared


def worst(instance):
    return max(brute.feasible_sets(instance), key=lambda opened: brute.cost(instance, opened))


def assert_optimal(solver, instance):
    opened = solver.best(instance, worst(instance), Control())
    assert brute.feasible(instance, opened)
    assert brute.cost(instance, opened) == brute.optimum(instance)


@pytest.mark.parametrize("problem", list(PAPER))
@settings(max_examples=25)
@given(data=st.data())
def test_cbc_agrees_with_brute_force(solver, problem, data):
    assert_optimal(solver, data.draw(instances(problem)))


@pytest.mark.parametrize("goal", studies.GOALS)
def test_cbc_finds_the_optimum_of_a_study_that_splits_no_client(solver, goal):
    drawn = (studies.random_study(seed, goal) for seed in range(16))
    whole = [(each, studies.solutions(each)) for each in drawn if not each.study.allowance]
    assert sum(bool(costs) for _, costs in whole) >= 4
    for instance, costs in whole:
        if costs:
            opened = solver.best(instance, max(costs, key=costs.get), Control())
            assert costs[completed(instance, opened)] == min(costs.values())


@pytest.mark.parametrize("vast", [10**17, 10**400])
def test_vast_distances_do_not_hide_small_differences(solver, vast):
    rows = [[3, 9, 4, vast], [5, 1, 3, vast], [2, 8, 1, 0]]
    assert_optimal(solver, build(Problem.ROBUST, rows, k=1))
    assert_optimal(solver, build(Problem.ROBUST, [[vast + each % 11 for each in row] for row in rows], k=1))


@pytest.mark.parametrize(("over", "expected"), [(Q(1, 10**20), (2,)), (Q(0), (0, 1))])
def test_the_budget_holds_exactly(solver, over, expected):
    costs = (Q(1, 3), Q(2, 3) + over, ONE)
    instance = build(Problem.KNAPSACK, [[0, 9, 3], [9, 0, 3]], costs=costs, budget=ONE)
    assert solver.best(instance, (0,), Control()) == expected


def test_rank_rows_are_added_as_they_are_broken(solver):
    edges = ((0, 1), (1, 2), (2, 0), (2, 3), (3, 0))
    rows = [[9 * (site != client) for site in range(5)] for client in range(3)]
    assert_optimal(solver, build(Problem.MATROID, rows, matroid=GraphicMatroid(edges)))


SMALL = build(Problem.ROBUST, [[0, 9, 3], [9, 0, 3]], k=1)


def test_nothing_is_printed(capfd):
    assert cbc.best_by_cbc(SMALL, (0,), Control(60)) == (2,)
    assert capfd.readouterr() == ("", "")


def test_a_stop_ends_the_process_in_the_middle_of_a_solve():
    generator = random.Random(0)
    rows = [[generator.randint(1, 999) for _ in range(60)] for _ in range(60)]
    instance = build(Problem.ROBUST, rows, range(60, 0, -1), k=6)
    processes, said = [], []

    class StopsOnceRunning(Control):
        def expired(self):
            processes.extend(filter(None, [running._process]))
            return bool(processes)

    with cbc.Cbc() as running:
        assert running.best(instance, (0,), StopsOnceRunning(progress=said.append)) is None
        assert processes[0].poll() is not None
    assert said[-1] == "CBC stopped: time is up"


def test_a_model_that_is_too_large_is_declined(monkeypatch):
    monkeypatch.setattr(cbc_model, "_MOST_VARIABLES", 5)
    said = []
    assert cbc.best_by_cbc(SMALL, (0,), Control(progress=said.append)) is None
    assert "more than 5 variables" in said[-1]


def test_a_process_that_cannot_run_is_no_answer(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    said = []
    assert cbc.best_by_cbc(SMALL, (0,), Control(progress=said.append)) is None
    assert "ended without an answer" in said[-1]


def test_with_all_weights_zero_the_incumbent_stands():
    assert cbc.best_by_cbc(dataclasses.replace(SMALL, weights=(Q(0), Q(0))), (1,), Control()) == (1,)
