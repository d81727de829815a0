import contextlib
import dataclasses
import functools
import itertools
from pathlib import Path

import pytest
from msgspec.structs import replace

from algorithms import solver
from algorithms.model.errors import InputError
from algorithms.model.instance import Parameters, Problem
from algorithms.model.iterative import Completion, Iteration, Levels, Radii, Reduction, Splitting
from algorithms.model.matroids import Group, LaminarMatroid
from algorithms.model.numbers import Q, text
from algorithms.model.records import Reference, Rounding
from checkers import constants
from okverify.evidence.campaigns import probe
from okverify.evidence.mutants import iterative, radii
from okverify.formats import from_document, load
from okverify.runs.running import run
from okverify.strategies import documents
from tests.checkers.test_iterative_claims import COPIES, KNAPSACK, LINES, MATROID, ONE, ROBUST, SHRINK, WRONG, true_run
from tests.support.builders import on_a_line, tampered
from tests.support.command import okverify
from tests.support.formal import accepted, drawn, opinion
from tests.support.iterative import check, enumerated, stage_records

pytestmark = pytest.mark.coq

TESTS = Path(__file__).parents[1]
PROBLEMS = Problem.ROBUST, Problem.MATROID, Problem.KNAPSACK
BEYOND_A_RADIUS = on_a_line(
    [12, 16, 9], [7, 10, 16, 0], costs=[1, 2, 2], budget=3, parameters={"rho": "1/3", "delta": "1/10"}
)
"""Without its radii, the first LP would use a pair that they forbid."""


@functools.cache
def examples(problem):
    saved = map(load, sorted((TESTS / "cases").glob(f"{problem.value}-*.json")))
    lines = BEYOND_A_RADIUS, *(make() for make in LINES.values())
    return [
        *saved,
        *(each for each in lines if each.problem is problem),
        *drawn(documents(problem)),
    ]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_correct_runs_are_accepted_and_only_a_start_has_no_ratio(problem):
    for instance in examples(problem):
        records = stage_records(instance)
        assert accepted(instance, records)
        assert opinion(instance, records).status == ("skipped" if instance.start else "confirmed")


@pytest.mark.parametrize("name", [ROBUST, MATROID, KNAPSACK])
def test_the_headline_ratios_are_those_of_real_runs(name):
    instance, _ = true_run(name)
    headline, small = constants.HEADLINES[instance.problem]
    parameters = dataclasses.replace(Parameters.default(instance.problem), epsilon=small, rho=small)
    instance = dataclasses.replace(instance, start=None, parameters=parameters)
    found = opinion(instance, stage_records(instance))
    assert found.status == "confirmed" and f"at most {text(headline)} times" in found.detail


@pytest.mark.parametrize(
    "limit", [{"k": 1, "outliers": 1}, {"costs": [1, 1], "budget": 1}, {"matroid": {"kind": "uniform", "rank": 1}}]
)
def test_an_enumeration_is_held_to_its_answer(limit):
    instance = on_a_line([0, 9], [1, 2], parameters={"epsilon": 1, "rho": "9/10"}, **limit)
    records, answer = enumerated(instance).records, solver.Stages().final_answer(instance, (0,))
    assert opinion(instance, [*records, answer]).status == "confirmed"
    far = [replace(each, open=(1,)) if isinstance(each, Rounding) else each for each in records]
    assert opinion(instance, [*far, answer]).status == "refuted"


# Among these are records that are wrong only in a field that no theorem reads: o_1, the least weight, the centres, phi,
# a move's kind, a repeated row, or the word that two copies merged.
MAY_BREAK_NO_RULE = {
    ("weighted", "lemma-1.enumerated lemma-1.guess"),
    ("weighted", "fact-2 lemma-1.enumerated"),
    ("balls", "theorem-13.instance"),
    (ONE, "theorem-23.instance"),
    ("robust-remap", "theorem-14.1 theorem-14.phi"),
    ("robust-remap", "theorem-14.1"),
    (SHRINK, "property-18.1"),
    (SHRINK, "lp.vertex"),
    (ROBUST, "theorem-22.feasible"),
    (COPIES, "theorem-22.partial-clients"),
}


@pytest.mark.parametrize(("name", "wrong", "claims"), WRONG, ids=[f"{name}:{claims}" for name, _, claims in WRONG])
def test_a_wrong_record_is_refuted_if_it_breaks_a_rule(name, wrong, claims):
    instance, records = true_run(name)
    status = opinion(instance, wrong(records)).status
    assert status == "refuted" or ((name, claims) in MAY_BREAK_NO_RULE and status != "unknown")


BREAK_NO_RULE = {
    # The theorems hold on any grid that is fine enough.
    *("binary-grid-too-early", "binary-grid-too-fine"),
    # The proof of Theorem 14 makes its own phi.
    *("no-remapping", "remapping-at-any-distance", "remapping-to-any-radius", "remapping-to-a-used-client"),
    # These misreport which case of the proof applies, and leave the output as it is.
    *("fractions-called-merged", "closing-called-free", "copies-not-merged"),
}


def hunted(mutant):
    for failure in probe(mutant.problem, mutant.id, examples=300).violated.values():
        yield from_document(failure.instance)


def faulty_runs(mutant):
    for instance in itertools.chain(examples(mutant.problem), hunted(mutant)):
        # A fault may make the instance's own start infeasible.
        with contextlib.suppress(InputError):
            yield instance, stage_records(instance, mutant.variant)


@pytest.mark.parametrize(
    "mutant",
    [each for each in (*iterative.MUTANTS, *radii.MUTANTS) if each.id not in BREAK_NO_RULE],
    ids=lambda mutant: mutant.id,
)
def test_each_seeded_fault_is_refuted_and_only_where_python_objects(mutant):
    refuted = (pair for pair in faulty_runs(mutant) if opinion(*pair).status == "refuted")
    assert check(*next(refuted)).violated


def test_nested_quotas_are_ranked_in_coq():
    groups = [(["f0", "f1"], 1), (["f0", "f1", "f2"], 2), (["f0", "f1", "f2"], 10**12), (["f3"], 0)]
    matroid = {"kind": "laminar", "groups": [{"members": members, "limit": limit} for members, limit in groups]}
    instance = on_a_line(range(0, 50, 10), range(0, 50, 10), matroid=matroid)
    records = stage_records(instance)
    assert opinion(instance, records).status == "confirmed"
    for beyond in (0, 1, 4), (0, 3, 4):
        assert "solution.reference" in opinion(instance, tampered(records, Reference, open=beyond)).detail
    assert "solution.reference" in opinion(dataclasses.replace(instance, k=2), records).detail


def test_records_that_do_not_fit_are_refuted_with_the_cause():
    instance, records = true_run(ROBUST)
    for wrong, cause in (
        (tampered(records, Reduction, slopes=()), "f needs one more slope than it has breaks"),
        (tampered(records, Radii, radii={99: 1}), "99, which is no client"),
        (tampered(records, Splitting, copies=()), "do not fit together"),
        (tampered(records, Completion, opened=2**70), "is not a count"),
        (tampered(records, Levels, levels={0: 10**30}), "lemma-19.levels"),
        ([each for each in records if not isinstance(each, Iteration)], "there is no Iteration record"),
        ([each for each in records if not isinstance(each, Levels)], "there is no Levels record"),
    ):
        found = opinion(instance, wrong)
        assert found.status == "refuted" and cause in found.detail
    assert opinion(instance, records[:4]).status == opinion(instance, []).status == "skipped"


@pytest.mark.parametrize("problem", ["robust", "matroid", "knapsack"])
def test_a_public_instance_is_accepted(data, problem):
    instance = load(next(data.rglob("pmed1.txt")), objective="centdian:0.5", outliers=10 * (problem == "robust"))
    sites = range(len(instance.facilities))
    limits = {
        "matroid": {"matroid": LaminarMatroid(tuple(Group(frozenset(sites[start::5]), 1) for start in range(5)))},
        "knapsack": {"k": None, "costs": tuple(Q(1 + site % 5) for site in sites), "budget": Q(15)},
    }
    instance = dataclasses.replace(instance, problem=Problem(problem), **limits.get(problem, {}))
    assert opinion(instance, run(instance, gap=Q(1, 5)).records).status == "confirmed"


@pytest.mark.parametrize("path", sorted((TESTS / "released").glob("certificate-*.json")), ids=lambda path: path.stem)
def test_released_certificates_are_accepted_or_skipped(path):
    outcome = okverify("check", path, "--coq", "--json")
    (ratio,) = (each for each in outcome.json["coq"] if each["id"] == "ratio")
    excuse = {"answer-only": "stages did not run", "fault-tolerant": "follows the rules from its given start"}
    excuse |= dict.fromkeys(("backups", "cuts"), excuse["answer-only"])
    excuse |= dict.fromkeys(("study", "infeasible"), "general study")
    reason = excuse.get(path.stem.split("-", 2)[2])
    assert outcome.code == 0 and ratio["status"] == ("skipped" if reason else "confirmed")
    assert (reason or "follows the rules") in ratio["detail"]
