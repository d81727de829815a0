"""`okverify run` on general studies. The expected values are worked out by hand."""

import csv
import json
import re
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

from algorithms import solver
from algorithms.model.bound import Infeasible, Leaf
from algorithms.model.errors import OutOfTimeError
from checkers.registry import CLAIMS
from okverify import InputError, from_document, sweep
from tests.support.command import okverify
from tests.support.village import DEMANDS, document, saved

EXAMPLE = Path(__file__).parents[2] / "examples" / "clinics"


@pytest.fixture
def run(tmp_path):
    return lambda options, *more, **keys: okverify("run", saved(tmp_path, **keys), *options.split(), *more)


def row(outcome, label):
    return " ".join(re.search(rf"^  {label} +(.*(?:\n {{20}}.*)*)", outcome.out, re.MULTILINE)[1].split())


@pytest.mark.parametrize(
    ("options", "keys", "opened", "cost"),
    [
        ("-k 1", {}, "b", "228"),
        ("-k 2", {}, "ac", "94"),
        ("-k 2 --keep b", {}, "bc", "128"),
        ("-k 2", {"existing": "b"}, "bc", "128"),
        ("-k 1 --outliers 25%", {}, "a", "74"),
        ("-k 1 --objective top:6", {}, "b", "129"),
        ("-k 1 --objective center", {"demands": DEMANDS | {"s": "0.001"}}, "b", "24"),
        ("-k 1 --objective center", {"demands": DEMANDS | {"s": 0}}, "b", "9"),
        ("-k 1 --objective centdian:0.5", {}, "b", "126"),
        ("-k 1 --objective cover:4", {}, "a", "10"),
        ("-k 2 --max-distance 9", {}, "bc", "128"),
        ("--objective fewest --max-distance 8", {}, "abc", "3"),
        ("--objective fewest --max-distance 8 --outliers 4", {}, "ac", "2"),
        ("-k 1", {"absent": ["sb"]}, "a", "244"),
        ("--add-costs", {}, "ab", "173"),
        ("--add-costs -k 3", {}, "abc", "273"),
        ("--budget 30 --outliers 5 --redundancy 2", {}, "ab", "182"),
        ("-k 2", {"demands": {id: 10**12 * each for id, each in DEMANDS.items()}}, "ac", f"94{'0' * 12}"),
    ],
)
def test_each_part_of_the_model_is_solved_proven_and_certified(run, tmp_path, options, keys, opened, cost):
    result = run(options, "--json", "--certificate", tmp_path / "proof.json", **keys).json
    assert ("".join(result["open"]), result["cost"], result["optimal"]) == (opened, cost, True)
    assert (result["problem"], result["rounding"], result["plan"]) == ("general", None, None)
    assert okverify("check", tmp_path / "proof.json").code == 0


def test_who_is_left_out_and_how_far_the_rest_travel(run):
    result = run("-k 1 --outliers 7 --json").json
    assert (result["outliers"], result["unserved"], result["loads"]) == (["s"], {"r": "2", "s": "5"}, {"a": "13"})
    assert result["travel"] == {"mean": "46/13", "median": "1", "p90": "14", "max": "14"}
    assert result["service_costs"] == {"p": "1", "q": "8", "r": "14"}


def test_the_papers_problems_have_the_same_fields(run):
    result = run("-k 2 --outliers 1 --json --keep a", demands=None).json
    papers = run("-k 3 --outliers 1 --json", demands=None).json
    assert result.keys() == papers.keys() and papers["problem"] == "robust"
    assert (papers["unserved"], papers["loads"]) == ({"s": "1"}, {"a": "1", "b": "2", "c": "0"})
    backed_up = run("-k 3 --redundancy 2 --json", demands=None).json
    assert (backed_up["travel"]["max"], backed_up["service_costs"]["s"]) == ("4", "28")


def test_a_place_without_demand_constrains_nothing(run):
    result = run("-k 1 --max-distance 9 --json", demands=DEMANDS | {"s": 0}).json
    assert (result["open"], result["outliers"], result["unserved"]) == (["b"], [], {})
    assert "s" not in result["assignments"]


def test_the_summary_answers_in_an_analysts_terms(run):
    outcome = run("-k 2 --outliers 2", existing="b", plan=["b", "c"])
    assert row(outcome, "Open") == "a, b (existing)" and row(outcome, "Loads") == "a: 10; b: 8"
    assert row(outcome, "Travel") == "mean 5.56, 90% within 24, longest 24"
    assert (row(outcome, "Served"), row(outcome, "Left out")) == ("18 of 20 (90%)", "s (2 of 5)")
    assert (row(outcome, "Cost"), row(outcome, "Your plan")) == ("100, proven optimal", "110, 10% above")
    assert outcome.out.count("lemmas do not apply") == 1 and not any(id in outcome.out for id in CLAIMS)
    covering = run("-k 1 --objective cover:4")
    assert row(covering, "Covered") == "10 of 20 (50%) within 4"
    assert row(covering, "Not covered") == "s (5), r (4), q (1)"


def test_a_false_answer_names_its_claim_and_is_not_called_optimal(run, monkeypatch):
    from algorithms import pipeline

    true = pipeline.best_answer

    def understated(*arguments):
        answer = true(*arguments)
        return type(answer)(answer.open, answer.assignments, answer.cost - 1)

    monkeypatch.setattr(pipeline, "best_answer", understated)
    for options in ("-k 2", "-k 1..2"):
        outcome = run(options)
        assert outcome.code == 1 and "solution.cost is violated" in outcome.out
        assert "optimal" not in outcome.out and "checked exactly" not in outcome.out


def test_a_plan_is_priced_whatever_its_size(run):
    assert run("-k 1 --json", plan=["c", "a"]).json["plan"] == {"open": ["a", "c"], "cost": "94"}
    assert row(run("-k 1", plan=["c", "a"]), "Your plan") == "94, 58.8% below (it has 2 sites, not 1)"
    assert row(run("-k 1 --objective cover:4", plan=["a"]), "Your plan") == "10 not covered, the same"
    assert "closes 1 existing site" in run("-k 2 --keep b", plan=["c", "a"]).out
    stranding = run("-k 2 --max-distance 9 --json", plan=["a", "b"]).json["plan"]
    assert (stranding["cost"], stranding["reason"]) == (None, 'it leaves "s" unreached')


@pytest.mark.parametrize(("field", "value"), [("plan", {"open": ["a"], "cost": "1"}), ("loads", {}), ("travel", None)])
def test_check_works_out_the_new_fields_again(run, tmp_path, field, value):
    path = tmp_path / "proof.json"
    run("-k 2 --certificate", path, plan=["a"])
    certificate = json.loads(path.read_text())
    certificate["result"][field] = value
    path.write_text(json.dumps(certificate))
    outcome = okverify("check", path)
    assert outcome.code == 1 and f'"{field}"' in outcome.out


QUOTA = {"kind": "partition", "groups": [{"members": ["a", "b"], "limit": 1}]}


@pytest.mark.parametrize(
    ("options", "keys", "words"),
    [
        ("-k 1", {"existing": "ab"}, '2 sites must stay open ("a" and "b"), but k is 1'),
        ("--budget 24", {"existing": "ab"}, "cost 25, but the budget is 24"),
        ("", {"existing": "ab", "matroid": QUOTA}, "allow only 1 of the 2 sites"),
        ("-k 3 --add-costs", {"matroid": QUOTA}, "exactly k = 3 sites open"),
        ("-k 1 --redundancy 2 --outliers 1", {}, "requires 2 distinct facilities, but k is 1"),
        ("-k 3 --max-distance 3", {}, 'no site within 3 ("r" and "s"); the limit would have to be at least 4'),
        ("-k 3 --max-distance 3 --outliers 8", {}, "a demand of 9, and only 8 may be left out"),
        ("-k 3", {"absent": ["sa", "sb", "sc"]}, '1 client has no site in reach ("s")'),
    ],
)
def test_an_obstacle_that_needs_no_search_is_named(run, tmp_path, options, keys, words):
    outcome = run(options, "--certificate", tmp_path / "proof.json", **keys)
    assert outcome.code == 3 and words in outcome.err and "No certificate" in outcome.err


def test_a_limit_that_no_plan_meets_has_a_proof(run, tmp_path):
    outcome = run("-k 2 --max-distance 8 --certificate", tmp_path / "proof.json")
    assert outcome.code == 3 and "no plan of 2 sites gives every client a site within 8" in outcome.err
    assert okverify("check", tmp_path / "proof.json").code == 0


def test_an_unproved_infeasibility_is_a_fault_not_an_answer(run, monkeypatch):
    monkeypatch.setattr(solver, "solve", lambda *arguments, **keywords: Infeasible((Leaf(None),)))
    assert run("-k 2 --max-distance 9").code == 4


def test_running_out_of_time_is_never_called_infeasible(run, monkeypatch):
    def stopped(*arguments, **keywords):
        raise OutOfTimeError("time ran out")

    monkeypatch.setattr(solver, "solve", stopped)
    assert run("-k 2 --max-distance 9").code == 5
    swept = run("-k 1..2 --keep a --keep b --json")
    assert swept.code == 5 and [each["status"] for each in swept.json["runs"]] == ["infeasible", "out-of-time"]


def test_a_sweep_has_a_row_and_files_for_each_k(run, tmp_path):
    files = ["--certificate", tmp_path / "proof.json", "--csv", tmp_path / "who.csv", "--html", tmp_path / "page.html"]
    outcome = run("-k 1..9 --max-distance 9 --json", *files)
    assert outcome.code == 0 and "ends at k = 3" in outcome.err
    assert [(each["k"], each["cost"]) for each in outcome.json["runs"]] == [(1, None), (2, "128"), (3, "48")]
    written = {path.name for path in tmp_path.iterdir()} - {"village.json"}
    assert written == {"page.html", "who-k2.csv", "who-k3.csv", *(f"proof-k{k}.json" for k in (1, 2, 3))}
    assert all(okverify("check", tmp_path / f"proof-k{k}.json").code == 0 for k in (1, 2, 3))
    assert run("-k 1..2 --max-distance 8").code == 3


def test_a_sweep_sets_the_plan_beside_the_best_of_its_size(run):
    for span in ("1..2", "3..3"):
        lines = [line.split() for line in run(f"-k {span}", plan=["b", "c"]).out.splitlines()]
        at = next(index for index, line in enumerate(lines) if line[:1] == ["plan"])
        assert lines[at - 1][:3] == ["2", "94", "optimal"] and lines[at][1:5] == ["128", "your", "plan:", "36.2%"]
    swept = run("-k 3..3 --json", plan=["b", "c"]).json
    assert [each["k"] for each in swept["runs"]] == [3] and swept["plan"]["best"]["cost"] == "94"


def test_a_sweep_of_the_papers_problem_checks_its_stages(run):
    first, second = run("-k 1..2 --redundancy 2 --json", demands=None).json["runs"]
    assert first["status"] == "infeasible" and second["problem"] == "fault-tolerant" and second["rounding"]


def test_ctrl_c_ends_a_sweep_with_what_it_has(run, monkeypatch):
    solve = solver.solve

    def interrupted(*arguments, **keywords):
        solved = solve(*arguments, **keywords)
        signal.raise_signal(signal.SIGINT)
        return solved

    monkeypatch.setattr(solver, "solve", interrupted)
    outcome = run("-k 1..3 --json")
    assert [each["status"] for each in outcome.json["runs"]] == ["solved", "out-of-time", "out-of-time"]
    assert outcome.code == 0 and "stopped early" in outcome.err


def test_a_sweep_from_python_takes_the_keywords_of_a_run():
    instance, said = from_document(document(), k=1, keep=["a", "b"]), []
    swept = sweep(instance, np.array([3, 1, 2]), gap=0, seed=np.int64(1), progress=said.append)
    assert {k: result.cost for k, result in swept.results.items()} == {2: 148, 3: 48} and list(swept.unsolved) == [1]
    assert said[-1].startswith("k = 3") and "k = 1 to 3" in repr(swept)
    assert list(sweep(instance, range(3, 10**12)).runs) == list(sweep(instance, "3..3").runs) == [3]
    for arguments, keywords in (([[]], {}), ([[0]], {}), ([[2]], {"sed": 1}), ([[2]], {"time_limit": -1})):
        with pytest.raises(InputError):
            sweep(instance, *arguments, **keywords)


def test_the_example_gives_what_its_page_of_the_docs_shows(monkeypatch):
    monkeypatch.chdir(EXAMPLE.parents[1])
    page = Path("docs/study.md").read_text(encoding="utf-8").replace("\\\n", " ")
    shown = re.findall(r"okverify (run [^\n]*)\n```\n[^`]*(?:`[^`]+`[^`]+)*```text\n([^`]*)```", page)
    assert len(shown) == 4
    for command, lines in shown:
        printed = okverify(*command.partition("--html")[0].split()).out.splitlines()
        assert [line for line in lines.splitlines() if line not in printed] == []


def test_each_k_has_the_whole_time_limit(run, monkeypatch):
    solve, left = solver.solve, []

    def using_it_all(*arguments, control, **keywords):
        left.append(control.remaining())
        solved = solve(*arguments, control=control, **keywords)
        control.stop()
        return solved

    monkeypatch.setattr(solver, "solve", using_it_all)
    assert run("-k 1..3 --time-limit 1000").code == 0
    assert len(left) == 3 and all(900 < each <= 1000 for each in left)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-k 3..2", "is empty"),
        ("-k 0..2", "at least 1"),
        ("-k 1..x", "a range such as 3..8"),
        ("-k 1..2 --budget 30", "with a budget"),
        ("-k 1 --guess enumerate", "do not apply to this study"),
        ("-k 1 --geojson out.geojson", "coordinates"),
    ],
)
def test_bad_usage_exits_2(run, options, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = run(options)
    assert outcome.code == 2 and words in outcome.err


def test_no_file_of_a_sweep_overwrites_an_input(tmp_path):
    source = saved(tmp_path).rename(tmp_path / "study-k2.json")
    outcome = okverify("run", source, "-k", "1..3", "--certificate", tmp_path / "study.json")
    assert outcome.code == 2 and "would overwrite an input" in outcome.err


def statuses(path):
    return {row["client"]: row["status"] for row in csv.DictReader(path.read_text().splitlines())}


def test_the_table_says_how_each_client_fares(run, tmp_path):
    path = tmp_path / "who.csv"
    run("-k 1 --outliers 7 --csv", path)
    assert statuses(path) == {"p": "served", "q": "served", "r": "partly served", "s": "outlier"}
    assert '"r","a","1","14","partly served","4","2"' in path.read_text()
    run("-k 1 --objective cover:4 --csv", path, absent=["sa"])
    assert statuses(path) == {"p": "served", "q": "not covered", "r": "not covered", "s": "unreached"}


def test_nobody_is_called_served_by_a_pair_that_does_not_exist(tmp_path):
    table, path = tmp_path / "times.csv", tmp_path / "who.csv"
    table.write_text("client,facility,distance\np,a,1\nq,a,99\nr,b,500\n")
    outcome = okverify("run", table, "-k", 1, "--missing", 99, "--answer-only", "--csv", path)
    assert statuses(path) == {"p": "served", "q": "served", "r": "no such pair"}
    assert row(outcome, "No such pair").startswith("r ") and "does not exist" in outcome.err


def test_the_example_study_from_its_own_files(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    words = "run times.csv --clients areas.csv --demand population --facilities sites.csv --existing open"
    outcome = okverify(*words.split(), "-k", 4, "--plan", "proposal.csv", "--html", "run.html")
    assert outcome.out.startswith("Sites from sites.csv") and 'Columns not used: "cost"' in outcome.out
    assert (
        'Demand from areas.csv, column "population"' in outcome.out
        and row(outcome, "Your plan") == "568,072, 26% above"
    )
    assert 'id="plot-map"' in Path("run.html").read_text(encoding="utf-8")
    assert okverify(*words.split(), "-k", "3..4", "--geojson", "map.geojson").code == 0
    assert all(json.loads(Path(f"map-k{k}.geojson").read_text())["features"] for k in (3, 4))


def test_the_help_groups_the_options():
    sections = {part.partition(":")[0]: part for part in okverify("run", "--help").out.split("\n\n")}
    assert "--keep" in sections["Which sites may open"] and "--demand" in sections["Who must be served"]
    assert "--epsilon" in sections["The paper's stages"] and "--clients" in sections["Reading the files"]
