"""Records that are cut short, spliced or outsized must not pass for more than they show."""

import functools
import json

import pytest

import okverify
from algorithms.model.bound import Bound
from algorithms.model.fault_tolerant import ThresholdPoint, TopThreshold
from algorithms.model.iterative import Iteration, Levels, Preselection, Reduction
from algorithms.model.numbers import Q
from algorithms.model.records import Answer, Enumerated, Reference, Rounding, Stopped
from checkers import exhaustive
from checkers.auditor import NO_REFERENCE, audit
from okverify.formats import from_document
from okverify.runs import certificates, saving
from okverify.runs.results import assemble
from tests.support import brute
from tests.support.builders import on_a_line, tampered, violated

KEYS = {"robust": {"outliers": 1}, "backups": {"requirements": [1, 2, 1], "objective": "top:2"}}


@functools.cache
def run(name, guess="reference"):
    return okverify.run(on_a_line([0, 4, 9], [1, 4, 8], k=2, parameters={"epsilon": 1}, **KEYS[name]), guess=guess)


def verdicts(instance, records):
    return {verdict.id: verdict for verdict in audit(instance, records).verdicts()}


def up_to(result, kind):
    """The records as far as the first of this kind."""
    return result.records[: 1 + [type(record) for record in result.records].index(kind)]


def checked(document):
    document["digest"] = saving.digest(document)
    return certificates.check_document(document, "test")


def saved(result):
    return json.loads(json.dumps(saving.to_document(result)))


@pytest.mark.parametrize(
    ("name", "guess", "last", "begun", "finished"),
    [
        ("backups", "reference", TopThreshold, "theorem-9.rounding", "lemma-7.threshold"),
        ("robust", "reference", Reduction, "lemma-3", "lemma-4"),
        ("robust", "reference", Levels, "property-18.4", "lemma-19"),
        ("robust", "reference", Iteration, "lemma-17", "lemma-19"),
        ("robust", "enumerate", Rounding, "theorem-5", "lemma-21"),
        ("backups", "enumerate", Rounding, "theorem-9.ratio", "lemma-8.bound"),
    ],
)
def test_a_stop_skips_the_claims_that_were_only_begun(name, guess, last, begun, finished):
    result = run(name, guess)
    found = verdicts(result.instance, [*up_to(result, last), Stopped(), *result.records[-2:]])
    assert result.verdicts[begun].status == "holds"
    assert [found[id].status for id in (begun, finished, "input.records")] == ["skipped", "holds", "holds"]


def test_a_stop_hides_no_violation():
    result = run("robust")
    records = tampered(up_to(result, Reduction), Reduction, least_weight=Q(100))
    assert "fact-2" in violated(result.instance, [*records, Stopped(), *result.records[-2:]])


@pytest.mark.parametrize("name", KEYS)
def test_attempts_cannot_dodge_the_ratio_or_follow_a_reference(name):
    single, every = run(name), run(name, "enumerate")
    unfinished = [*up_to(every, Rounding), *every.records[-2:]]
    spliced = [*up_to(single, Rounding), *every.records[1:]]
    assert any(type(record) is Enumerated for record in spliced)
    for records in unfinished, spliced:
        assert "input.records" in violated(single.instance, records)


def test_a_claim_that_is_checked_in_part_says_so():
    found = run("backups", "enumerate").verdicts
    assert (found["lemma-7.threshold"].status, found["lemma-7.threshold"].reason) == ("holds", NO_REFERENCE)
    assert (found["theorem-9.ratio"].status, found["theorem-9.ratio"].reason) == ("holds", None)


def test_a_claim_whose_checker_could_not_finish_does_not_hold():
    result = run("backups")
    found = verdicts(result.instance, tampered(result.records, ThresholdPoint, limits=()))
    assert (found["lp.feasible"].status, found["input.records"].status) == ("skipped", "violated")


def test_assignments_are_nearest_first():
    result = run("backups")
    records = tampered(result.records, Answer, assignments=lambda old: tuple(each[::-1] for each in old))
    assert violated(result.instance, records) == {"solution.cost"}


def test_a_given_reference_serves_its_nearest_clients():
    result = okverify.run(on_a_line([0], [1, 2, 9], k=1, outliers=1, reference={"open": ["f0"]}))
    records = tampered(result.records, Reference, served=(0, 2), cost=Q(10))
    assert "solution.reference" in violated(result.instance, records)


@pytest.mark.parametrize("keys", [{"costs": [1, 2] * 8, "budget": 3}, {"matroid": {"kind": "uniform", "rank": 2}}])
def test_the_optimum_is_found_where_few_of_many_sets_are_feasible(keys):
    instance = on_a_line(range(0, 48, 3), [1, 8, 20, 41], **keys)
    assert exhaustive.optimum(instance, instance.distances.values) * instance.distances.unit == brute.optimum(instance)


@pytest.mark.parametrize("keys", [{"k": 1499}, {"k": 2}, {"costs": [1] * 1500, "budget": 1500}])
def test_the_optimum_is_given_up_where_the_sets_are_many_or_long(keys):
    instance = on_a_line(range(1500), [1], **keys)
    assert exhaustive.optimum(instance, instance.distances.values) is None


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [(Preselection, "total", "9" * 5000), (Preselection, "record", "\ud800"), (Reduction, "\ud800", 1)],
    ids=["long", "surrogate-tag", "surrogate-key"],
)
def test_an_outlandish_record_is_rejected_with_a_report(kind, field, value):
    document = saved(run("robust"))
    next(record for record in document["records"] if record["record"] == kind.__name__)[field] = value
    outcome = checked(document)
    assert "REJECTED" in repr(outcome) and json.loads(json.dumps(outcome.to_json()))["accepted"] is False


def test_an_outlandish_integer_is_bad_input(tmp_path):
    document = saved(run("robust"))
    document["records"][-1]["open"] = ["LONG"]
    (tmp_path / "run.json").write_text(json.dumps(document).replace('"LONG"', "9" * 5000))
    with pytest.raises(okverify.InputError, match=r"run\.json: the integer 999"):
        okverify.check(tmp_path / "run.json")


def test_the_notice_that_the_input_is_no_metric_cannot_be_dropped():
    ids = {side: [{"id": f"{side[0]}{index}"} for index in range(2)] for side in ("facilities", "clients")}
    result = okverify.run(from_document(ids | {"distances": [[1, 100], [1, 1]], "k": 1}))
    document = saved(result)
    document["result"]["notices"] = []
    assert "not a metric" in result.notices[0] and checked(document).result.notices == result.notices


def test_an_unreadable_proof_proves_no_optimum():
    result = run("robust")
    records = tampered(result.records, Bound, proof=())
    assert result.optimal and not assemble(audit(result.instance, records), records, ()).optimal


def test_no_guarantee_is_shown_for_a_start_or_for_some_of_the_guesses():
    every = run("robust", "enumerate")
    records = [*up_to(every, Rounding), Stopped(), *every.records[-2:]]
    started = okverify.run(on_a_line([0, 9], [1], k=1, requirements=[1], start={"y": {"f1": 1}}))
    assert "(guarantee " in repr(every)
    for result in assemble(audit(every.instance, records), records, ()), started:
        assert "no guarantee applies" in " ".join(repr(result).split())


def test_a_tau_whose_powers_no_certificate_could_hold_is_refused():
    tau = "1.0012345678901234"
    instance = on_a_line([0, 10**6], [1, 2 * 10**6], k=1, parameters={"tau": tau})
    with pytest.raises(okverify.InputError, match=r"tau: .* too long"):
        okverify.run(instance)
    ordinary = okverify.run(on_a_line([0, 10**6], [1, 2 * 10**6], k=1))
    found = verdicts(instance, ordinary.records)
    assert found["lemma-19"].status == "skipped" and "powers of tau" in found["input.records"].witness["found"]
