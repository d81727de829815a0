import pytest
from msgspec.structs import replace

from algorithms import solver
from algorithms.model.fault_tolerant import Bundling, Distribution, Filtering, ThresholdPoint
from algorithms.model.numbers import Q
from checkers.formal import extracted
from checkers.formal.building import silent
from okverify.evidence.mutants.fault_tolerant import MUTANTS
from okverify.formats import load
from okverify.runs.running import run
from okverify.strategies import documents
from okverify.strategies.towers import towers
from tests.checkers.test_fault_tolerant_claims import CLIENTS, GENERAL, NEEDS, SITES, TOP, WRONG, all_far
from tests.support.builders import on_a_line, tampered
from tests.support.fault_tolerant import enumerated, faults, staged
from tests.support.formal import accepted, drawn, opinion

pytestmark = pytest.mark.coq


def test_the_saved_cases_are_accepted_and_only_a_start_has_no_ratio(cases):
    for instance in (TOP, GENERAL, *map(load, sorted(cases.glob("ft-*.json")))):
        records = staged(instance)
        assert accepted(instance, records)
        assert opinion(instance, records).status == ("skipped" if instance.start else "confirmed")


@pytest.mark.parametrize(("number", "objective"), [(1, "median"), (2, "top:10"), (3, "centdian:0.5")])
def test_public_instances_are_accepted(data, number, objective):
    instance = load(next(data.rglob(f"pmed{number}.txt")), redundancy=2, objective=objective)
    assert opinion(instance, staged(instance)).status == "confirmed"


@pytest.mark.parametrize("objective", ["top:2", [2, 1]])
def test_an_enumeration_is_held_to_its_answer(objective):
    instance = on_a_line(
        SITES, CLIENTS[:2], k=2, requirements=NEEDS[:2], objective=objective, parameters={"epsilon": 1}
    )
    records, answer = enumerated(instance), solver.Stages().final_answer(instance, (0, 1))
    assert opinion(instance, [*records, answer]).status == "confirmed"
    assert opinion(instance, [*all_far(records), answer]).status == "refuted"


# The other wrong records are wrong in what no theorem assumes: the sample, a stated number, or a value off the grid.
RULES = "lemma-7", "lemma-10.bounds", "lp.feasible", "lemma-27", "lemma-8.filter", "lemma-26.apart", "decomposition.m"


@pytest.mark.parametrize(("claim", "instance", "change"), WRONG, ids=[claim for claim, _, _ in WRONG])
def test_a_wrong_record_gets_an_opinion_and_is_refuted_if_it_breaks_a_rule(claim, instance, change):
    records = change(staged(instance))
    still_feasible = claim == "lp.feasible" and instance.start and len(faults(instance, records)) == 1
    if claim.startswith(RULES) and not still_feasible:
        assert opinion(instance, records).status == "refuted"
    else:
        assert opinion(instance, records).status != "unknown"


AFTER_THE_DISTRIBUTION = "sampled_member", "expected_cost"


@pytest.fixture(scope="module")
def examples():
    return drawn(towers(), documents("fault-tolerant"))


def test_correct_runs_are_accepted(examples):
    assert all(accepted(instance, staged(instance)) for instance in examples)


@pytest.mark.parametrize(
    "mutant",
    [each for each in MUTANTS if each.variant.keys().isdisjoint(AFTER_THE_DISTRIBUTION)],
    ids=lambda mutant: mutant.id,
)
def test_each_seeded_fault_is_refuted_and_only_where_python_objects(mutant, examples):
    for instance in examples:
        result = run(instance, variant=mutant.variant)
        if opinion(instance, result.records).status == "refuted":
            assert result.violations
            return
    pytest.fail("no run was refuted")


def test_records_that_do_not_fit_are_refuted_with_the_cause():
    records = staged(TOP)
    for wrong, cause in (
        (tampered(records, Bundling, queues=()), "do not fit together"),
        (tampered(records, ThresholdPoint, y=(Q(1),)), "a table of 1 entries has no entry 1"),
        (tampered(records, Filtering, leaders={99: 99}), "99, which is no client"),
        (tampered(records, Distribution, members=lambda old: (replace(old[0], copies=(2**70,)),)), "is not a count"),
        ([each for each in records if not isinstance(each, Filtering)], "there is no Filtering record"),
    ):
        found = opinion(TOP, wrong)
        assert found.status == "refuted" and cause in found.detail
    assert opinion(TOP, records[:4]).status == opinion(TOP, []).status == "skipped"


def test_the_checker_names_what_its_input_lacks():
    found = extracted.ask("FaultTolerantChecker", {"given_start": False}, "", silent)
    assert found.status == "refuted" and "is missing" in found.detail
