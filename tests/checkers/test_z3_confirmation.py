import dataclasses
import itertools
import random

import pytest
import z3

from algorithms.model.bound import Bound
from algorithms.model.fault_tolerant import ThresholdPoint
from algorithms.model.iterative import Iteration, Relaxation
from algorithms.model.numbers import Q
from algorithms.model.records import Attempt
from checkers.proofs import confirm as module
from checkers.proofs import programs, solutions
from checkers.proofs.confirm import confirm
from checkers.proofs.solvers import solve
from checkers.proofs.terms import flags
from okverify.formats import load
from okverify.runs.running import run
from tests.support import brute
from tests.support.builders import on_a_line, tampered
from tests.support.command import okverify
from tests.support.matroid_kinds import KINDS, random_matroid, with_matroid

SITES, CLIENTS = [0, 10, 25, 60], [1, 2, 9, 27, 58, 90]
PROBLEMS = {
    "robust": {"k": 2, "outliers": 1, "objective": [3, 2, 1]},
    "matroid": {"matroid": {"kind": "uniform", "rank": 2}},
    "knapsack": {"costs": [2, 1, 2, 3], "budget": 5},
    "top": {"k": 3, "requirements": [1, 2, 1, 2, 1, 1], "objective": "top:2"},
    "general": {"k": 3, "requirements": [1, 2, 1, 2, 1, 1], "objective": [5, 3, 2, 1]},
}


def opinions(instance, records):
    return {each.id: each for each in confirm(instance, records)}


def statuses(instance, records):
    return [each.status for each in confirm(instance, records)]


def solved(problem, **changes):
    instance = on_a_line(SITES, CLIENTS, **PROBLEMS[problem] | changes)
    return instance, list(run(instance).records)


def assert_threshold_is_the_optimum(instance):
    best = brute.optimum(instance)
    assert opinions(instance, [Bound(best, ())])["bound"].status == "confirmed"
    refuted = opinions(instance, [Bound(best + Q(1, 10**12), ())])["bound"]
    assert refuted.status == "refuted"
    named = refuted.detail.removeprefix("opening ").partition(" costs")[0].split(", ")
    opened = [instance.facilities.index(id) for id in named]
    assert brute.feasible(instance, opened) and brute.cost(instance, opened) == best


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_true_certificate_is_confirmed(problem):
    vertex = "skipped" if "requirements" in PROBLEMS[problem] else "confirmed"
    assert statuses(*solved(problem)) == ["confirmed", "confirmed", vertex]


@pytest.mark.parametrize("name", ["knapsack-two-fractional", "matroid-fractional", "robust-two-fractional"])
def test_a_fractional_vertex_is_confirmed(cases, name):
    instance = load(cases / f"{name}.json")
    first = "skipped" if instance.start else "confirmed"
    assert statuses(instance, run(instance).records) == ["confirmed", first, "confirmed"]


@pytest.mark.parametrize("seed", range(24))
def test_a_bound_is_confirmed_up_to_the_optimum_and_no_further(seed):
    generator = random.Random(seed)
    sites, clients = ([generator.randrange(30) / 4 for _ in range(count)] for count in (5, 6))
    keys = [
        {"k": generator.randint(1, 3), "outliers": generator.randint(0, 2)},
        {"costs": [generator.randint(0, 5) for _ in sites], "budget": 5},
        {"k": 3, "requirements": [generator.randint(1, 3) for _ in clients]},
    ][seed % 3]
    objective = ["median", "center", "top:2", ["7/2", 2, 2, "1/3"]][seed % 4]
    assert_threshold_is_the_optimum(on_a_line(sites, clients, objective=objective, **keys))


@pytest.mark.parametrize("kind", KINDS)
def test_the_formula_of_a_matroid_allows_just_its_independent_sets(kind):
    generator, opened = random.Random(kind), flags("open", 5)
    for k in (None, None, 2):
        instance = with_matroid(random_matroid(generator, kind, 5, 3), 5, k)
        solver = z3.Solver()
        solver.add(*solutions.allowed(instance, opened))
        for pattern in itertools.product((False, True), repeat=5):
            possible = solver.check([flag if on else z3.Not(flag) for flag, on in zip(opened, pattern, strict=True)])
            assert (possible == z3.sat) == brute.feasible(instance, list(itertools.compress(range(5), pattern)))
        if brute.feasible_sets(instance):
            line = on_a_line([0, 7, 20, 21, 50], CLIENTS, k=k or 5, matroid={"kind": "uniform", "rank": 5})
            assert_threshold_is_the_optimum(dataclasses.replace(line, matroid=instance.matroid))


def test_a_rank_inequality_counts_though_no_certificate_lists_it():
    groups = [{"members": ["f0", "f1"], "limit": 1}]
    instance = on_a_line(SITES, CLIENTS, matroid={"kind": "laminar", "groups": groups})
    answers = [
        solve(programs.may_open(instance, {0: Q(1, 2), 1: y, 2: Q(1)}), 10**6).answer for y in (Q(1, 2), Q(2, 3))
    ]
    assert answers == ["sat", "unsat"]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_raised_bound_is_refuted(problem):
    instance, records = solved(problem)
    assert statuses(instance, tampered(records, Bound, value=brute.optimum(instance) + 1))[0] == "refuted"


@pytest.mark.parametrize(
    "keys",
    [{"k": 1}, {"matroid": {"kind": "uniform", "rank": 1}}, {"costs": [1, 1], "budget": 1}],
    ids=["robust", "matroid", "knapsack"],
)
def test_a_dearer_or_infeasible_first_point_is_refuted(keys):
    # At this rho nothing is preselected or removed, so either site can serve every client.
    instance = on_a_line([0, 1], [-10, 11, -11, 12, -12], parameters={"rho": "0.99", "u_factor": "1.1"}, **keys)
    records = list(run(instance).records)
    assert statuses(instance, records)[1] == "confirmed"
    x = {client: {0: Q(99, 100), 1: Q(1, 100)} for client in range(5)}
    dearer = tampered(records, Relaxation, y=x[0], x=x)
    assert opinions(instance, dearer)["first-lp"].detail == "a cheaper point is feasible"
    for fields in ({"y": {0: Q(1), 1: Q(1)}}, {"x": {}}):
        assert (
            opinions(instance, tampered(records, Relaxation, **fields))["first-lp"].detail == "the point breaks a row"
        )


@pytest.mark.parametrize("problem", ["top", "general"])
@pytest.mark.parametrize(("sign", "detail"), [(1, "a cheaper point is feasible"), (-1, "the point breaks a row")])
def test_a_wrong_fault_tolerant_value_is_refuted(problem, sign, detail):
    instance, records = solved(problem)
    moved = tampered(records, ThresholdPoint, limits=lambda old: (old[0] + Q(sign, 10**9), *old[1:]))
    assert opinions(instance, moved)["first-lp"].to_json() == {"id": "first-lp", "status": "refuted", "detail": detail}


@pytest.mark.parametrize(
    "keys", [{"k": 2}, {"matroid": {"kind": "uniform", "rank": 2}}, {"costs": [1, 1], "budget": 2}]
)
def test_a_final_point_that_is_no_vertex_is_refuted(keys):
    # Nobody needs the second site, so its value can move freely.
    instance = on_a_line([0, 1000], [1, 2], start={"y": {"f0": 1, "f1": "1/2"}}, **keys)
    records = list(run(instance).records)
    assert statuses(instance, records)[2] == "confirmed"
    inside = tampered(records, Iteration, -1, values=lambda old: old | {1: Q(1, 2)})
    assert opinions(instance, inside)["vertex"].detail.startswith("the final point is the midpoint")
    outside = tampered(records, Iteration, -1, values=lambda old: old | {1: Q(2)})
    assert opinions(instance, outside)["vertex"].detail == "the point breaks a row"


def test_an_enumeration_is_confirmed_on_its_cheapest_attempt():
    instance = on_a_line([0, 4], [1, 3], k=1, parameters={"epsilon": 1, "rho": "0.9"})
    records = run(instance, guess="enumerate").records
    assert sum(isinstance(record, Attempt) for record in records) > 1
    assert statuses(instance, records) == ["confirmed"] * 3


def test_what_a_certificate_lacks_is_skipped():
    instance, records = solved("matroid")
    assert statuses(instance, run(instance, answer_only=True).records) == ["confirmed", "skipped", "skipped"]
    first = next(place for place, record in enumerate(records) if isinstance(record, Iteration))
    assert statuses(instance, records[: first + 1]) == ["skipped", "confirmed", "skipped"]


@pytest.mark.parametrize(
    ("sites", "clients", "status"), [(15, 30, "confirmed"), (16, 2, "skipped"), (2, 31, "skipped")]
)
def test_the_stated_size_is_the_limit(sites, clients, status):
    assert statuses(on_a_line(range(sites), range(clients), k=1), [Bound(Q(1), ())])[0] == status


def test_the_fault_tolerant_lp_has_a_smaller_limit():
    instance = on_a_line(range(11), [0, 4], k=2, requirements=[1, 2])
    assert statuses(instance, run(instance).records) == ["confirmed", "skipped", "skipped"]


def test_running_out_of_effort_confirms_nothing(monkeypatch):
    monkeypatch.setattr(module, "EFFORT", 1)
    monkeypatch.setattr(module, "LP_EFFORT", 1)
    assert statuses(*solved("robust")) == ["unknown"] * 3


def test_the_command_reports_z3_s_opinion(cases, tmp_path):
    assert okverify("run", cases / "matroid-fractional.json", "--certificate", tmp_path / "saved.json").code == 0
    outcome = okverify("check", tmp_path / "saved.json", "--z3", "--json")
    assert outcome.code == 0 and [entry["id"] for entry in outcome.json["z3"]] == ["bound", "first-lp", "vertex"]
