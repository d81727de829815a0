from fractions import Fraction

import numpy as np
import pytest

import okverify
from algorithms.control import Interrupted
from algorithms.model.instance import Problem
from algorithms.model.numbers import Q, text
from algorithms.model.records import Answer, Attempt, Enumerated, Reference, Rounding, Stopped
from checkers import catalogue, exhaustive, registry
from checkers.auditor import Auditor, audit
from checkers.findings import at_most, below, equal
from checkers.verdicts import Tally
from tests.support import brute
from tests.support.builders import on_a_line, tampered, violated

PLACES = [0, 10, 30], [1, 9, 12, 70]
ROBUST = {"k": 2, "outliers": 1}
KNAPSACK = {"costs": [2, 2, 3], "budget": 4}
MATROID = {"matroid": {"kind": "uniform", "rank": 2}}
BACKUPS = {"k": 2, "requirements": [2, 1, 1, 1]}


def run(keys):
    return okverify.run(on_a_line(*PLACES, **keys))


@pytest.mark.parametrize(
    ("keys", "kind", "fields", "claim"),
    [
        (ROBUST, Answer, {"cost": Q(3)}, "solution.cost"),
        (ROBUST, Answer, {"assignments": ((1,), (1,), (1,), ()), "cost": Q(12)}, "solution.cost"),
        (ROBUST, Answer, {"assignments": ((0,), (1,), (), (1,)), "cost": Q(62)}, "solution.cost"),
        (ROBUST, Answer, {"assignments": ((0,), (1,), (), ())}, "solution.feasible"),
        (ROBUST, Answer, {"assignments": ((0,), (1,), (2,), ())}, "solution.feasible"),
        (ROBUST, Answer, {"open": (0, 1, 2)}, "solution.feasible"),
        (ROBUST, Answer, {"open": (1, 1)}, "solution.feasible"),
        (KNAPSACK, Answer, {"open": (0, 1, 2)}, "solution.feasible"),
        (MATROID, Answer, {"open": (0, 1, 2)}, "solution.feasible"),
        (BACKUPS, Answer, {"assignments": lambda old: (old[0][:1] * 2, *old[1:])}, "solution.feasible"),
        (ROBUST, Reference, {"cost": Q(5)}, "solution.reference"),
        (ROBUST, Reference, {"served": (0, 0, 1)}, "solution.reference"),
        (ROBUST | {"reference": {"open": ["f2"]}}, Reference, {"open": (0, 1), "cost": Q(4)}, "solution.reference"),
        (ROBUST, Rounding, {"cost": lambda old: old - 1}, "solution.rounding"),
        (ROBUST, Rounding, {"expected_cost": Q(1)}, "solution.rounding"),
        (ROBUST, Answer, {"open": (-1, 0)}, "input.records"),
        (ROBUST, Answer, {"open": (0, 3)}, "input.records"),
        (ROBUST, Answer, {"open": (np.int64(0), 1)}, "input.records"),
        (ROBUST, Answer, {"open": [0, 1]}, "input.records"),
        (ROBUST, Answer, {"open": ()}, "solution.feasible"),
        (ROBUST, Answer, {"cost": 4.0}, "input.records"),
    ],
)
def test_a_wrong_solution_is_caught(keys, kind, fields, claim):
    result = run(keys)
    assert not result.violations
    assert claim in violated(result.instance, tampered(result.records, kind, **fields))


def test_attempts_are_counted():
    result = okverify.run(on_a_line([0, 3], [1, 3], k=1, parameters={"epsilon": 1}), guess="enumerate")
    assert not result.violations and result.verdicts["solution.reference"].status == "skipped"
    for kind, fields in (Attempt, {"number": 1}), (Enumerated, {"attempts": lambda old: old + 1}):
        assert "input.records" in violated(result.instance, tampered(result.records, kind, **fields))


def test_a_missing_record_names_the_claims_that_needed_it():
    result = run(ROBUST)
    assert {"input.records", "solution.cost"} <= violated(result.instance, result.records[:-1])


@pytest.mark.parametrize("keys", [ROBUST, KNAPSACK, MATROID, BACKUPS])
def test_an_interrupted_record_leaves_no_mark(keys):
    result = run(keys)
    ending = [Stopped(), *result.records[-2:]]
    for count, record in enumerate(result.records[:-2]):
        auditor, pulses = audit(result.instance, result.records[:count]), iter(range(3))

        def pulse(pulses=pulses):
            if next(pulses, None) is None:
                raise Interrupted

        try:
            auditor.feed(record, pulse)
        except Interrupted:
            for last in ending:
                auditor.feed(last)
            assert auditor.verdicts() == audit(result.instance, [*result.records[:count], *ending]).verdicts()
            assert auditor.sound()


def test_no_records_are_no_proof():
    verdicts = Auditor(on_a_line(*PLACES, **ROBUST)).verdicts()
    assert {verdict.status for verdict in verdicts} == {"violated", "skipped"}


def test_a_verdict_keeps_the_tightest_check_until_one_fails():
    instance, tally = on_a_line(*PLACES, **ROBUST), Tally()
    assert tally.verdict("x", instance).status == "vacuous"
    for check in at_most(1, 4, client=0), at_most(3, 4, client=1, times=5), equal(2, 2), at_most(0, 0):
        tally.count(check)
    verdict = tally.verdict("x", instance)
    assert (verdict.status, verdict.checks, verdict.tightness) == ("holds", 8, Fraction(3, 4))
    assert verdict.witness == {"client": "c1", "left": "3", "relation": "<=", "right": "4"}
    tally.count(below(Q(1, 3), Q(1, 3), open_facilities={2, 0}))
    verdict = tally.verdict("x", instance)
    assert verdict.status == "violated" and verdict.witness["open_facilities"] == ["f0", "f2"]


@pytest.mark.parametrize("inexact", [0.5, Q(1) * 0.5, np.int64(1)])
def test_only_exact_numbers_are_compared(inexact):
    with pytest.raises(TypeError):
        at_most(inexact, 1)


def test_every_claim_has_a_function_for_each_of_its_problems():
    checked = {(problem, rule.claim) for (problem, _), rules in registry.CHECKS.items() for rule in rules}
    # The auditor itself sees to the order of the records.
    checked.add((Problem.GENERAL, "input.records"))
    assert checked == {(problem, claim.id) for claim in catalogue.claims() for problem in claim.problems}
    assert {claim.family for claim in catalogue.claims()} == set(catalogue.STATEMENTS)


@pytest.mark.parametrize("keys", [ROBUST, KNAPSACK, MATROID, BACKUPS])
def test_the_exhaustive_optimum_agrees_with_brute_force(keys):
    instance = on_a_line(*PLACES, **keys)
    assert exhaustive.optimum(instance, instance.distances.values) * instance.distances.unit == brute.optimum(instance)


@pytest.mark.parametrize("written", ["0", "5819", "7403.06", "-0.05", "22/7", "0.000000001"])
def test_numbers_read_back(written):
    assert text(Q(Fraction(written))) == written
