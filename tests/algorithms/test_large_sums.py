"""The engine for large sums, forced on instances that are small enough to know their optima."""

import dataclasses
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from algorithms import evaluation, solver
from algorithms.control import Control
from algorithms.distances import near
from algorithms.model.bound import FacilitySplit, Infeasible
from algorithms.model.errors import OutOfTimeError
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Stopped
from algorithms.model.study import Tier
from algorithms.solver import large
from algorithms.solver.large import neighbours
from algorithms.solver.large.goal import goal_of
from algorithms.solver.large.sums import Sums
from checkers.auditor import Auditor
from checkers.verdicts import violations
from okverify.formats import from_document
from tests.support.clocks import Countdown
from tests.support.studies import random_study, solutions

SEEDS = 12


@pytest.fixture(autouse=True)
def forced(monkeypatch):
    monkeypatch.setattr(large, "LEAST_PAIRS", 0)


def small_sum(seed, goal, limit, magnitude="small"):
    instance = random_study(seed, goal, limit, magnitude, sites=7, clients=9)
    tiers = (Tier(instance.total_demand, Q(1)),) if goal == "median" else ()
    study = dataclasses.replace(instance.study, allowance=ZERO, tiers=tiers)
    return dataclasses.replace(instance, general=study, requirements=None)


def table(seed, sites, clients, length, demand=lambda draw: 1, **keys):
    draw = random.Random(seed)
    return from_document(
        {
            "facilities": [{"id": f"f{site}"} for site in range(sites)],
            "clients": [{"id": f"c{client}", "demand": demand(draw)} for client in range(clients)],
            "distances": [[length(draw) for _ in range(sites)] for _ in range(clients)],
            **keys,
        }
    )


def points(seed, count, side, **keys):
    draw = random.Random(seed)
    places = [{"id": f"p{each}", "at": [draw.randint(0, side), draw.randint(0, side)]} for each in range(count)]
    return from_document({"facilities": places, "clients": places, "metric": "euclidean", **keys})


def checked(instance, gap=ZERO, control=None, seed=0):
    solved = solver.solve(instance, solver.Stages(), seed=seed, gap=gap, control=control or Control())
    auditor = Auditor(instance)
    if not instance.general:
        auditor.feed(Stopped())
    for record in (
        [solved] if isinstance(solved, Infeasible) else [solved.bound, evaluation.answer(instance, solved.open)]
    ):
        auditor.feed(record)
    assert not violations(auditor.verdicts())
    return solved


def optimum(instance):
    """As the checkers have accepted it. None if there is no solution."""
    if isinstance(solved := checked(instance), Infeasible):
        return None
    assert solved.bound.value == evaluation.cost(instance, solved.open)
    return solved.bound.value


@pytest.mark.parametrize("magnitude", ["small", "even", "wide"])
@pytest.mark.parametrize("limit", ["k", "none"])
@pytest.mark.parametrize("goal", ["median", "cover"])
def test_it_agrees_with_brute_force(goal, limit, magnitude):
    taken = 0
    for seed in range(SEEDS):
        instance = small_sum(seed, goal, limit, magnitude)
        taken += isinstance(large.engine_for(instance, 0, Control()), Sums)
        assert optimum(instance) == min(solutions(instance).values(), default=None), seed
    assert taken > SEEDS // 2


HARD = {
    "ties": lambda seed: table(seed, 25, 40, lambda draw: draw.randint(0, 4), k=3),
    "no metric": lambda seed: table(seed, 25, 40, lambda draw: draw.randint(0, 1000), k=4),
    "long integers": lambda seed: table(
        seed, 20, 30, lambda draw: draw.randint(0, 10**15), lambda draw: draw.randint(1, 10**30), k=4
    ),
    "nearly equal": lambda seed: table(seed, 12, 20, lambda draw: 10**15 + draw.randint(0, 9), k=3),
    "coverage": lambda seed: table(
        seed, 25, 60, lambda draw: draw.randint(0, 9), lambda draw: draw.randint(0, 9), k=4, objective="cover:1"
    ),
    "hard to reach": lambda seed: table(seed, 20, 40, lambda draw: draw.randint(0, 99), k=5, max_distance=30),
    "duplicates": lambda seed: points(seed, 40, 4, k=6 + 10 * seed),
}


@pytest.mark.parametrize("kind", HARD)
def test_it_agrees_with_the_solver_for_small_instances(kind, monkeypatch):
    instances = [HARD[kind](seed) for seed in range(2)]
    assert all(isinstance(large.engine_for(instance, 0, Control()), Sums) for instance in instances)
    found = list(map(optimum, instances))
    monkeypatch.setattr(large, "LEAST_PAIRS", 10**9)
    assert found == list(map(optimum, instances))


def test_proofs_have_cuts_and_splits():
    bound = checked(table(0, 40, 60, lambda draw: draw.randint(0, 1000), k=4)).bound
    assert bound.cuts and any(isinstance(step, FacilitySplit) for step in bound.proof)


def test_too_few_sites_to_reach_everyone_are_refuted_with_cuts():
    triangles = [[int(client // 3 != site // 3 or client == site) for site in range(12)] for client in range(12)]
    lengths = iter(5 + 9 * length for row in triangles for length in row)
    solved = checked(table(0, 12, 12, lambda _: next(lengths), k=7, max_distance=6))
    assert isinstance(solved, Infeasible) and solved.cuts


@pytest.mark.parametrize("keys", [{}, {"metric": "haversine"}, {"metric": "manhattan"}, {"objective": "cover:9"}])
def test_points_need_no_table(keys, monkeypatch):
    monkeypatch.setattr(near, "_LEAST_FOR_A_TREE", 0)
    monkeypatch.setattr("algorithms.distances.coordinates._SMALL_TABLE", 0)
    instance = points(1, 200, 80, k=15, **keys)
    assert optimum(instance) > 0 and not instance.distances.tabulated


@pytest.mark.parametrize("objective", ["median", "cover:30"])
def test_lists_that_lack_room_leave_a_good_answer_and_a_true_bound(objective, monkeypatch):
    instance = points(2, 300, 100, k=3, objective=objective)
    best = optimum(instance)
    monkeypatch.setattr(neighbours, "MOST_PAIRS", 20_000)
    monkeypatch.setattr("algorithms.solver.large.sums._WORK", 0)
    solved = checked(instance, gap=None)
    assert solved.bound.value <= best <= evaluation.cost(instance, solved.open) <= best * Fraction(11, 10)


def test_lists_are_the_nearest_sites_up_to_their_caps():
    engine = large.engine_for(points(3, 120, 12, k=10), 0, Control())
    found = neighbours.listed(goal_of(engine.terms), engine.root, 0.05, engine.effort)
    found.widen(np.arange(120) % 2 == 0)
    lists = found.lists
    for row, start, end, cap in zip(
        engine.instance.distances.values, lists.starts, lists.ends, found.caps, strict=True
    ):
        members = lists.members[start:end]
        assert set(members) == set(np.flatnonzero(row < cap))
        assert lists.levels[start:end].tolist() == row[members].tolist() == sorted(row[members])
    assert lists.lengths[::2].sum() > 2 * lists.lengths[1::2].sum() > 0


@pytest.mark.parametrize("kind", ["no metric", "coverage", "hard to reach"])
def test_it_can_be_stopped_at_any_moment(kind):
    instance, bounds = HARD[kind](1), set()
    best = optimum(instance)
    for looks in [*range(12), 20, 50, 100, 200]:
        try:
            solved = checked(instance, control=Countdown(looks))
        except OutOfTimeError:
            assert kind == "hard to reach"
        else:
            bounds.add(solved.bound.value)
    assert len(bounds) > 1 and max(bounds) <= best


def test_a_gap_ends_the_work_early():
    instance = HARD["no metric"](0)
    solved = checked(instance, gap=Q(1, 5))
    assert Q(4, 5) <= solved.bound.value / evaluation.cost(instance, solved.open) < 1


def test_it_takes_over_a_small_instance_that_turns_out_hard(monkeypatch):
    instance = HARD["coverage"](0)
    best = optimum(instance)
    monkeypatch.setattr(large, "LEAST_PAIRS", 10**9)
    with mock.patch.object(large, "suited_engine", wraps=large.suited_engine) as engine:
        assert optimum(instance) == best and not engine.called
        monkeypatch.setattr("algorithms.solver.driver._TRIAL_WORK", 0)
        assert optimum(instance) == best and engine.called


def test_a_seed_repeats():
    instance = HARD["coverage"](2)
    assert checked(instance, gap=None, seed=3) == checked(instance, gap=None, seed=3)


@pytest.mark.parametrize("magnitude", ["near-limit", "beyond"])
def test_distances_that_floats_cannot_hold_are_left_to_the_other_solver(magnitude):
    assert large.engine_for(small_sum(0, "median", "k", magnitude), 0, Control()) is None


def test_a_small_run_does_not_import_numba():
    code = "import sys, okverify; okverify.run(okverify.load(sys.argv[1])); assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, Path(__file__).parents[1] / "cases" / "robust-shrink.json"], check=True)
