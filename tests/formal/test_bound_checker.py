"""The proved checker of answers and bounds accepts just what the Python checker accepts."""

import dataclasses
import random
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

import okverify
from algorithms.model.bound import Bound, CostSplit, Cut, Enumeration, FacilitySplit, Infeasible, Lagrangian, Leaf
from algorithms.model.matroids import Group, LaminarMatroid
from algorithms.model.numbers import ONE, ZERO, Q
from checkers.bound.cases import Case
from checkers.bound.enumeration import cheapest_completion
from checkers.bound.proof import Replay, _follow
from checkers.bound.relaxation import Relaxations
from checkers.bound.setting import Setting
from checkers.formal import bound as writing
from okverify.formats import from_document
from tests.checkers.test_bound_soundness import any_instance, random_step
from tests.support import command, studies
from tests.support.bounds import MAGNITUDES, OBJECTIVES, PROBLEMS, random_instance, unaided_proof
from tests.support.matroid_kinds import KINDS, random_matroid
from tests.support.second_opinion import CLAIMS, both_accept, opinion

pytestmark = pytest.mark.coq

TESTS = Path(__file__).parents[1]


def solved(instance):
    return [each for each in okverify.run(instance, gap=0, answer_only=True).records if type(each) in CLAIMS]


def random_proof(draw, instance):
    """Any steps at all, with the numbers that the Python checker finds for them."""
    setting, steps = Setting(instance), []
    single = [client for client, need in enumerate(setting.needs) if need == 1 and setting.demands[client]]
    cuts = tuple(
        Cut(tuple((draw.choice(single), draw.randint(0, setting.highest // 2)) for _ in range(3)), divisor)
        for divisor in ((2, 3) if single else ())
    )
    relaxations, replay = Relaxations(setting, cuts), Replay([Case.of_all_solutions(setting)])
    while replay.waiting:
        case, kind = replay.waiting[-1], draw.random() if len(steps) < 12 else 1
        free = draw.sample(sorted(case.free), len(case.free))
        if kind < 0.15 and free:
            step = FacilitySplit(free[0])
        elif kind < 0.3:
            step = CostSplit(draw.randint(1, setting.total), draw.randint(0, 30))
        elif kind < 0.9:
            tops = sorted(draw.sample(range(1, 60), draw.randint(0, 3) * (instance.study.radius is None)))
            step = random_step(draw, setting, case, draw.choice([0, 12, Q(25, 2), 2**70]), tops, cuts)
            revenue, rebate = relaxations.evaluate(case, step)
            opens, closes = (tuple(some[: draw.choice([0, 0, 1])]) for some in (free[:1], free[1:]))
            step = replace(step, revenue=revenue, rebate=rebate.total, opens=opens, closes=closes)
        elif draw.random() < 0.5:
            step = Enumeration(len(free), cheapest_completion(setting, case))
        else:
            step = Leaf(case.proved)
        steps.append(step)
        assert all(check.holds for check in list(_follow(relaxations, replay, step, len(steps))))
    return Bound(min(replay.bounds), tuple(steps), cuts) if replay.bounds else Infeasible(tuple(steps), cuts)


def altered(draw, value):
    """With one small change somewhere inside."""
    if isinstance(value, str):
        words = value.split() or ["0"]
        return " ".join(map(str, altered(draw, tuple(map(int, words)))))
    if isinstance(value, tuple | dict) and not value:
        return (0,) if draw.random() < 0.3 and value == () else value
    if isinstance(value, dict):
        key = draw.choice(list(value))
        return value | {key: altered(draw, value[key])}
    if isinstance(value, tuple):
        place = draw.randrange(len(value))
        middle = draw.choice([(), value[place : place + 1] * 2, *[(altered(draw, value[place]),)] * 6])
        return value[:place] + middle + value[place + 1 :]
    if hasattr(value, "__struct_fields__"):
        name = draw.choice([*value.__struct_fields__, *["proof"] * 8 * hasattr(value, "proof")])
        return replace(value, **{name: altered(draw, getattr(value, name))})
    return ZERO if value is None else value + draw.choice([-1, 1, 1, 5])


@pytest.mark.parametrize("path", sorted((TESTS / "released").glob("certificate-*.json")), ids=lambda path: path.stem)
def test_a_released_certificate_is_confirmed(path):
    outcome = command.okverify("check", path, "--coq", "--json")
    found = next(each for each in outcome.json["coq"] if each["id"] == "bound")
    assert outcome.code == 0 and found["status"] == "confirmed"
    assert ("no feasible plan costs less" in found["detail"]) != outcome.json["infeasible"]


def test_every_forgery_of_the_other_tests_gets_the_same_verdict():
    names = "bound_proofs", "study_claims", "auditor", "partial_evidence"
    files = [TESTS / "checkers" / f"test_{name}.py" for name in names]
    arguments = [sys.executable, "-m", "pytest", "-q", "-p", "tests.support.second_opinion", *files]
    done = subprocess.run(arguments, cwd=TESTS.parent, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    assert min(map(int, re.search(r"both accept (\d+), both reject (\d+)", done.stdout).groups())) > 60


@pytest.mark.parametrize("magnitude", MAGNITUDES)
def test_any_steps_come_to_the_same_numbers(magnitude):
    for seed in range(120 if magnitude == "small" else 20):
        instance = any_instance(seed, magnitude)
        assert both_accept(instance, random_proof(random.Random(seed), instance))


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_matroid_is_checked_and_an_oracle_is_named(kind):
    for seed in range(10):
        draw = random.Random(seed)
        study = studies.random_study(seed, limit="matroid", sites=7)
        instance = dataclasses.replace(study, matroid=random_matroid(draw, kind, 7, 3))
        proof = random_proof(draw, instance)
        assert both_accept(instance, proof)
    assert ("rank function" in opinion(instance, proof).detail) == (kind not in ("uniform", "laminar"))


def test_altered_proofs_and_answers_get_the_same_verdict():
    verdicts = []
    for seed in range(40):
        draw, instance = random.Random(seed), any_instance(seed)
        for record in *(solved(instance) if studies.solutions(instance) else ()), random_proof(draw, instance):
            changes = (altered(draw, record) for _ in range(4))
            verdicts += [both_accept(instance, each) for each in changes if each != record]
    assert 10 < sum(verdicts) < len(verdicts) / 2


def true_bounds():
    for seed, problem in enumerate(PROBLEMS * 5):
        instance = random_instance(seed, problem, OBJECTIVES[seed % 5])
        yield instance, unaided_proof(instance)[1]
    for instance in filter(studies.solutions, map(studies.random_study, range(40))):
        yield from ((instance, each) for each in solved(instance) if isinstance(each, Bound))


def test_each_true_bound_plus_one_unit_is_refuted():
    for instance, bound in true_bounds():
        assert bound.value == min(studies.solutions(instance).values())
        assert opinion(instance, bound).status == "confirmed"
        # Every step that states the bound is raised with it.
        raised = bound.value + Setting(instance).grid
        steps = (
            replace(step, value=raised) if getattr(step, "value", -1) == bound.value else step for step in bound.proof
        )
        for forged in replace(bound, value=raised), replace(bound, value=raised, proof=tuple(steps)):
            assert opinion(instance, forged).status == "refuted"
        assert opinion(instance, Infeasible(bound.proof, bound.cuts)).status == "refuted"


def scattered(seed, norm, direction, clients=30):
    draw = random.Random(seed)

    def places(letter, count):
        at = ([str(Q(draw.randint(0, 24), draw.choice([1, 1, 2]))) for _ in range(2)] for _ in range(count))
        return [{"id": f"{letter}{index}", "at": each} for index, each in enumerate(at)]

    keys = {"k": 3, "metric": norm, "round": f"{direction}:{seed}"}
    sites = places("f", 14)
    return from_document({"facilities": sites, "clients": places("c", clients) if clients else sites, **keys})


@pytest.mark.parametrize("direction", ["down", "up", "nearest"])
@pytest.mark.parametrize("norm", ["euclidean", "manhattan", "att", "haversine"])
def test_coordinates_give_the_same_distances(norm, direction):
    for instance in (scattered(seed, norm, direction) for seed in (0, 1)):
        found = opinion(instance, *solved(instance))
        assert found.status == "confirmed" and ("great-circle" in found.detail) == (norm == "haversine")
        assert both_accept(instance, random_proof(random.Random(0), instance))


def test_great_circles_among_one_set_of_points_are_written_whole():
    instance = scattered(1, "haversine", "up", clients=None)
    assert np.array_equal(list(writing._rows(instance)), instance.distances.values)
    assert opinion(instance, *solved(instance)).status == "confirmed"


@pytest.mark.parametrize(
    "hint", [{"grid": 7}, {"of_levels": 7, "grid": 7}, {"of_weights": 7, "grid": 7}, {"reaches_all": True}]
)
def test_a_false_hint_is_refused(hint, monkeypatch):
    instance = okverify.from_matrix([[1, 9], [2, 8], [9, 1]], k=1, outliers=1, max_distance=5)
    records, true = solved(instance), writing._hints(instance)
    assert opinion(instance, *records).status == "confirmed"
    monkeypatch.setattr(writing, "_hints", lambda _: true | hint)
    assert "hints that are true" in opinion(instance, *records).detail


def test_groups_that_cross_are_no_matroid():
    crossing = LaminarMatroid((Group(frozenset({0, 1}), 1), Group(frozenset({1, 2}), 1)))
    instance = dataclasses.replace(random_instance(0, "matroid", "median"), matroid=crossing)
    assert "a study within the model" in opinion(instance, Bound(ZERO, (Leaf(ZERO),))).detail


def test_what_is_proved_is_said_and_nothing_more(monkeypatch):
    instance = okverify.from_matrix([[1, 9], [2, 8], [9, 1]], k=1)
    bound, answer = solved(instance)
    said = "the answer is feasible and costs 12, and no feasible plan costs less"
    assert opinion(instance, bound, answer).detail == said
    assert opinion(instance, Bound(ZERO, (Leaf(ZERO),)), answer).detail == f"{said} than 0"
    wrong = Bound(ZERO, (Lagrangian(2, ONE, (), "0", 1, 0), Leaf(ZERO)))
    assert "step 1 of the proof" in opinion(instance, wrong, answer).detail
    assert opinion(instance, bound, answer, answer).status == "refuted"
    assert opinion(instance).status == opinion(instance, answer).status == "skipped"
    monkeypatch.setattr(writing, "MOST_PLACES", 2)
    assert opinion(instance, bound, answer).status == "skipped"
