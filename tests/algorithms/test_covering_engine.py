"""The engine for `center` and `fewest`, forced onto small instances, against brute force and the real checker."""

import dataclasses
import itertools
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest
from scipy import optimize, sparse

import okverify
from algorithms import evaluation
from algorithms.control import Control
from algorithms.model.bound import FacilitySplit, Infeasible
from algorithms.model.errors import OutOfTimeError
from algorithms.model.numbers import ZERO, Q
from algorithms.solver import driver, large
from algorithms.solver.large.covering import halves, reach
from algorithms.solver.large.covering.engine import Covers
from algorithms.solver.large.covering.relaxation import inequalities
from algorithms.solver.large.covering.tables import core_of
from algorithms.solver.large.covering.weighting import Walk
from algorithms.solver.large.effort import Effort
from checkers.auditor import Auditor
from checkers.verdicts import violations
from okverify.formats import from_document
from tests.support.clocks import Countdown
from tests.support.studies import random_study, solutions


def checked(instance, gap=ZERO, control=None, seed=0):
    """The cost, or None if there is no plan, and the proof, which the checkers accept."""
    engine = Covers(instance, seed, control or Control())
    engine.start()
    proof, auditor = engine.prove(gap), Auditor(instance)
    auditor.feed(proof)
    if not isinstance(proof, Infeasible):
        auditor.feed(answer := evaluation.answer(instance, engine.best))
        assert answer.cost == engine.cost
    assert not [each for each in violations(auditor.verdicts()) if each.id.startswith("bound.")]
    assert any(each.id == "bound.steps" and each.status == "holds" for each in auditor.verdicts())
    return engine.cost, proof


def study(seed, goal, magnitude="small"):
    drawn = random_study(seed, goal, "k", magnitude, sites=7, clients=9)
    general = dataclasses.replace(drawn.general, allowance=ZERO, add_costs=False)
    k = drawn.k and max(drawn.k, len(general.existing))
    return dataclasses.replace(drawn, general=general, requirements=None, costs=None, k=k)


def table_instance(distances, **options):
    clients, sites = ([{"id": str(each)} for each in range(size)] for size in distances.shape)
    return from_document({"clients": clients, "facilities": sites, "distances": distances.tolist(), **options})


def least_cover(reaches):
    ones = np.ones(reaches.shape[1])
    return round(optimize.milp(ones, integrality=ones, constraints=optimize.LinearConstraint(reaches, 1)).fun)


@pytest.fixture(params=["all rows", "generated rows"])
def rows(request, monkeypatch):
    if request.param == "generated rows":
        monkeypatch.setattr(reach, "_FEW_SITES", -1)
        monkeypatch.setattr(reach, "_MOST_TAKEN", np.inf)


@pytest.mark.parametrize("goal", ["center", "fewest"])
def test_it_ends_at_the_optimum_or_proves_that_there_is_none(goal, rows):
    outcomes = set()
    for seed in range(16):
        instance = study(seed, goal, ("small", "even", "wide", "near-limit")[seed % 4])
        cost, proof = checked(instance)
        assert cost == min(solutions(instance).values(), default=None), seed
        assert cost is None or proof.value == cost, seed
        outcomes.add(cost is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize("goal", ["center", "fewest", "no plan"])
def test_a_hard_covering_takes_cuts(goal):
    order = np.random.default_rng(0).random((70, 26)).argsort(axis=1)
    distances, needed = np.where(order < 4, 3 + order, 9), least_cover(order < 4)
    options, expected = {
        "center": ({"objective": "center", "k": needed - 1}, 9),
        "fewest": ({"objective": "fewest", "max_distance": 8}, needed),
        "no plan": ({"objective": "center", "k": needed - 1, "max_distance": 8}, None),
    }[goal]
    cost, proof = checked(table_instance(distances, **options))
    assert cost == expected and (cost is None or proof.value == cost) and proof.cuts


@pytest.mark.parametrize("goal", ["center", "fewest"])
def test_branching_alone_finds_and_proves_the_optimum(goal, rows, monkeypatch):
    monkeypatch.setattr(Walk, "advance", lambda self, work: False)
    monkeypatch.setattr(Covers, "_scale", 0)
    monkeypatch.setattr(halves, "violated", lambda table, *_: table.T.tocsr()[:0].astype(np.int32))
    distances = np.random.default_rng(1).random((50, 16)).argsort(axis=1)
    if goal == "center":
        options = {"k": 5}
        best = distances[:, list(itertools.combinations(range(16), 5))].min(axis=2).max(axis=0).min()
    else:
        options, best = {"max_distance": 2}, least_cover(distances <= 2)
    cost, proof = checked(table_instance(distances, objective=goal, **options))
    assert cost == proof.value == best and any(isinstance(step, FacilitySplit) for step in proof.proof)


@pytest.mark.parametrize("goal", ["center", "fewest"])
def test_stopped_at_any_point_it_leaves_a_valid_bound_or_says_that_it_has_no_plan(goal):
    unproven = 0
    for seed, looks in itertools.product(range(5), (0, 3, 9, 20)):
        instance = study(seed, goal)
        best = min(solutions(instance).values(), default=None)
        try:
            cost, proof = checked(instance, control=Countdown(looks))
        except OutOfTimeError:
            assert goal == "center" and instance.longest_usable is not None
        else:
            assert cost is best if best is None else proof.value <= best <= cost
            unproven += best is not None and proof.value < cost
    assert unproven


@pytest.mark.parametrize("gap", [None, Q(1, 10)])
def test_points_with_a_gap_or_the_default_effort_repeat(gap):
    points = np.random.default_rng(0).integers(1000, size=(150, 2)).tolist()
    places = [{"id": str(number), "at": point} for number, point in enumerate(points)]
    instance = from_document({"clients": places, "facilities": places, "k": 12, "objective": "center"})
    cost, proof = checked(instance, gap)
    assert (cost, proof) == checked(instance, gap) and proof.value >= Q(9, 10) * cost


def test_a_core_needs_as_many_sites_and_its_heirs_do_as_well():
    for seed in range(6):
        points = np.random.default_rng(seed).random((90, 2))
        reaches = np.linalg.norm(points[:, None] - points, axis=2) < 0.2
        core = core_of(sparse.csr_matrix(reaches, dtype=np.int8), np.arange(90), np.arange(90), Effort(0, Control()))
        assert max(core.table.shape) < 60 and least_cover(core.table) == least_cover(reaches)
        assert (reaches[core.rows] <= core.table.toarray()[:, core.site_heirs]).all()


def test_the_cut_of_an_odd_cycle_is_found():
    cycle = sparse.csr_matrix(np.eye(9) + np.roll(np.eye(9), 1, axis=1), dtype=np.int8)
    sums, needs = inequalities(halves.violated(cycle, np.full(9, 0.5), Effort(0, Control())), cycle)
    assert sums.toarray().tolist() == [[1] * 9] and needs.tolist() == [5]


def test_it_takes_large_centers_and_coverings_whose_distances_fit_a_word(monkeypatch):
    monkeypatch.setattr(large, "LEAST_PAIRS", 0)
    for goal in ("center", "fewest"):
        assert isinstance(large.engine_for(study(0, goal), 0, Control()), Covers)
        assert large.engine_for(study(0, goal, "beyond"), 0, Control()) is None


def test_a_small_center_does_not_load_it():
    script = (
        "import sys, okverify; okverify.run(okverify.from_matrix([[0, 2], [2, 0]], k=1, objective='center'));"
        "assert not {'numba', 'algorithms.solver.large.covering'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_rows_that_are_looked_up_have_every_site_within_reach(monkeypatch):
    monkeypatch.setattr(reach, "_MOST_MEASURED", 0)
    points = np.random.default_rng(0).integers(100, size=(400, 2)) ** 2
    places = [{"id": str(number), "at": point} for number, point in enumerate(points.tolist())]
    distances = from_document({"clients": places, "facilities": places, "k": 1, "round": "up"}).distances
    rows = reach.Reach(distances, np.arange(400), 300, Effort(0, Control()))
    assert rows.take_up(np.ones(400), np.zeros(400, int)) and sorted(rows.clients) == list(range(400))
    assert (rows.table(300).toarray() == (distances.values[rows.clients] <= 300)).all()


def test_a_small_center_that_turns_out_hard_is_handed_over(monkeypatch):
    monkeypatch.setattr(driver, "_TRIAL_WORK", 0)
    distances = np.random.default_rng(2).random((60, 30)).argsort(axis=1)
    with mock.patch.object(Covers, "prove", autospec=True, side_effect=Covers.prove) as prove:
        result = okverify.run(table_instance(distances, objective="center", k=6), gap=0, answer_only=True)
    assert prove.called and result.optimal
    assert least_cover(distances <= int(result.cost)) <= 6 < least_cover(distances < int(result.cost))
