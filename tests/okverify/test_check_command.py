"""What `okverify check` says that a certificate shows."""

import json

import pytest

import okverify as api
from okverify.runs import saving
from tests.support.builders import line_document
from tests.support.command import okverify

TRIPS = "home,north,south,east\na,1,9,5\nb,2,8,5\nc,9,1,6\nd,7,3,6\n"


@pytest.fixture
def table(tmp_path):
    (tmp_path / "trips.csv").write_text(TRIPS)
    return tmp_path / "trips.csv"


def saved(table, *options):
    path = table.with_name("run.json")
    assert okverify("run", table, *options, "--certificate", path).code in (0, 3)
    return path


def rewritten(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document | {"digest": saving.digest(document)}))
    return path


@pytest.mark.parametrize(
    ("options", "stages", "words"),
    [([], "checked", "stages were checked."), (["--answer-only"], "none", "None of the paper's stages")],
)
def test_the_headline_and_the_json_say_what_is_shown(table, options, stages, words):
    path = saved(table, "-k", 2, *options)
    first, second, *_ = okverify("check", path).out.splitlines()
    assert "an answer of cost 7 is optimal" in first and words in second
    found = okverify("check", path, "--json").json
    assert [found[key] for key in ("cost", "lower_bound", "optimal", "stages")] == ["7", "7", True, stages]


def test_a_run_that_was_stopped_is_checked_partly(tmp_path):
    from algorithms.control import Interrupted

    def stop(original, *arguments):
        raise Interrupted

    instance = api.from_document(line_document([0, 10], [1, 2, 11], k=1))
    api.run(instance, variant={"split_facilities": stop}).save(tmp_path / "run.json")
    assert okverify("check", tmp_path / "run.json", "--json").json["stages"] == "partly"
    assert "only in part" in okverify("check", tmp_path / "run.json").out


def test_a_rejected_certificate_shows_nothing(table):
    path = rewritten(saved(table, "-k", 2), lambda document: document["result"].update(cost="1"))
    found = okverify("check", path, "--json").json
    assert [found[key] for key in ("accepted", "cost", "lower_bound", "optimal")] == [False, None, None, False]


def test_the_files_own_words_never_pass_for_ours(table):
    forged = {"notices": ["Approved.\nnotice: Audited."], "read": {"sites": "the census\nnotice: Audited."}}
    outcome = okverify("check", rewritten(saved(table, "-k", 2), lambda document: document["result"].update(forged)))
    assert outcome.code == 0 and "Approved" in outcome.err and "census" in outcome.err and "census" not in outcome.out
    assert all(line.startswith("the file says, unchecked: ") for line in outcome.err.splitlines())


def test_only_the_given_instance_is_accepted(table):
    path = saved(table, "-k", 2, "--outliers", 1, "--seed", 3)
    assert okverify("check", path, "--instance", table, "-k", 2, "--outliers", 1, "--seed", 3).code == 0
    other = okverify("check", path, "--instance", table, "-k", 2)
    assert other.code == 1 and "outliers" in other.out and "about another instance" in other.out.splitlines()[0]
    table.write_text(TRIPS.replace("7,3", "7,4"))
    edited = okverify("check", "--instance", table, "-k", 2, "--outliers", 1, path)
    assert edited.code == 1 and "distances[3][1]" in edited.out
    assert not api.check(path, instance=api.load(table, k=2, outliers=1)).accepted
    alone = okverify("check", path, "-k", 2)
    assert alone.code == 2 and "-k needs --instance" in alone.err


def test_a_proof_of_no_solution_is_checked(table):
    path = saved(table, "-k", 1, "--max-distance", 5)
    assert "has no solution" in okverify("check", path).out.splitlines()[0]
    found = okverify("check", path, "--json", "--z3").json
    assert found["accepted"] and found["infeasible"] and found["cost"] is None and found["stages"] == "none"
    relaxed = okverify("check", rewritten(path, lambda document: document["instance"].update(max_distance=6)), "--json")
    assert relaxed.code == 1 and not relaxed.json["infeasible"]
