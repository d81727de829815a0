"""`fuzz --coq`. The tests without the mark put a judge of their own in the place of the extracted checkers."""

import json
import shlex

import pytest

from algorithms.model.bound import Infeasible
from algorithms.model.instance import Problem
from algorithms.model.records import Attempt
from checkers.formal import judging
from checkers.formal.extracted import Opinion
from okverify.evidence.campaigns import batches, load_campaign, running
from tests.support.command import okverify

FEW = ("fuzz", "--coq", "--no-shrink", "--max-sites", 4, "--max-clients", 5, "--examples", 3, "--problem")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def saying(monkeypatch):
    """Takes, by id, a status or a function from the records to one."""

    def install(**statuses):
        def judge(instance, records):
            return [Opinion(id, said(records) if callable(said) else said, "so") for id, said in statuses.items()]

        monkeypatch.setattr(judging, "judge", judge)
        monkeypatch.setattr(running, "build_checkers", lambda *_: None)

    return install


def test_without_coq_nothing_is_run(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = okverify(*FEW, "matroid", "--out", "out")
    assert (outcome.code, outcome.out) == (2, "") and "apt-get install coq" in outcome.err
    assert not (tmp_path / "out").exists()


def test_opinions_are_counted_saved_and_not_mixed_with_a_campaign_without_them(saying, tmp_path):
    saying(ratio="confirmed", bound="skipped")
    outcome = okverify(*FEW, "matroid", "--out", "out")
    assert outcome.code == 0 and "3 accepted, 0 refuted, 0 skipped" in outcome.out and "no disagreement" in outcome.out
    saved = okverify(*FEW, "matroid", "--out", "out", "--json").json
    assert saved["problems"]["matroid"]["coq"]["bound"] == {"accepted": 0, "refuted": 0, "skipped": 3, "unknown": 0}
    assert load_campaign("out").to_json() == saved
    assert "--coq was on, now off" in okverify("fuzz", *FEW[2:], "matroid", "--out", "out").err
    saved["problems"]["matroid"]["coq"]["ratio"]["accepted"] = 4
    (tmp_path / "forged.json").write_text(json.dumps(saved))
    assert "ratio has 4 opinions" in okverify("report", "forged.json").err


@pytest.mark.parametrize("status", ["refuted", "unknown"])
def test_a_correct_run_that_is_not_accepted_fails(saying, status):
    saying(ratio="confirmed", bound=status)
    outcome = okverify(*FEW, "matroid")
    assert outcome.code == 1 and "Coq and Python disagree (coq.bound) in 3 examples" in outcome.out
    assert "no violation, 1 disagreement with Coq" in outcome.out
    run, check = outcome.out.partition("replay: okverify ")[2].partition("\n")[0].split(" && okverify ")
    assert okverify(*shlex.split(run)).code == 0 and okverify(*shlex.split(check)[:-1]).code == 0


@pytest.mark.parametrize(("variant", "disputed"), [("inflated-bound", "ratio"), ("headline-ratio-claimed", "bound")])
def test_a_refutation_is_matched_only_by_a_violation_in_its_own_part(saying, variant, disputed):
    saying(ratio="refuted", bound="refuted")
    failures = okverify(*FEW, "robust", "--variant", variant, "--json").json["problems"]["robust"]["failures"]
    counts = {failure["id"]: failure["examples"] for failure in failures}
    assert counts[f"coq.{disputed}"] == 3 > counts.get("coq.bound" if disputed == "ratio" else "coq.ratio", 0)


@pytest.mark.parametrize(
    ("problem", "family", "kind"), [("matroid", "enumerated", Attempt), ("general", "odd-cycles", Infeasible)]
)
def test_enumerations_and_proofs_of_no_solution_are_judged(saying, monkeypatch, problem, family, kind):
    monkeypatch.setattr(batches, "allotment", lambda *_: (family,))
    saying(bound=lambda records: "refuted" if any(isinstance(each, kind) for each in records) else "confirmed")
    examples = 2 if kind is Attempt else 50
    summary = okverify("fuzz", "--coq", "--no-shrink", "--examples", examples, "--problem", problem, "--json").json
    (failure,) = summary["problems"][problem]["failures"]
    assert failure["id"] == "coq.bound" and ("guess" in failure) == (kind is Attempt)


@pytest.mark.coq
@pytest.mark.parametrize("problem", Problem)
def test_the_extracted_checkers_accept_correct_runs(problem):
    outcome = okverify("fuzz", "--coq", "--examples", 25, "--problem", problem, "--json")
    opinions = outcome.json["problems"][problem]["coq"].values()
    assert outcome.code == 0 and sum(said["accepted"] for said in opinions) >= 10


@pytest.mark.coq
def test_both_kinds_of_checker_reject_a_seeded_fault():
    fault = ("--problem", "fault-tolerant", "--variant", "biased-marginals")
    summary = okverify("fuzz", "--coq", "--no-shrink", "--examples", 25, *fault, "--json").json["problems"][fault[1]]
    assert summary["coq"]["ratio"]["refuted"] and summary["failures"]
    assert not [failure for failure in summary["failures"] if failure["id"].startswith("coq.")]
