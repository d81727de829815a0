import subprocess
import sys

import pytest
import z3

from algorithms.model.numbers import Q
from checkers import constants
from checkers.proofs import solvers
from tests.support.command import okverify


def test_json_and_exported_files_follow_the_interface(tmp_path):
    outcome = okverify("prove", "lemma-27", "Theorem 5", "--json", "--no-cvc5", "--smt2", tmp_path / "new")
    entries = outcome.json["obligations"]
    assert outcome.code == 0 and {entry["status"] for entry in entries} == {"proved"}
    assert [entry["scope"].partition(":")[0] for entry in entries] == [*["all real values"] * 3, "bounded"]
    assert sorted(path.stem for path in (tmp_path / "new").iterdir()) == sorted(entry["id"] for entry in entries)
    for entry in entries:
        *premises, negation = z3.parse_smt2_file(str(tmp_path / "new" / f"{entry['id']}.smt2"))
        solver = z3.Solver()
        solver.add(premises)
        assert solver.check() == z3.sat
        solver.add(negation)
        assert solver.check() == z3.unsat


def test_a_named_obligation_is_explained():
    outcome = okverify("prove", "lemma-27-reused-bundle", "--no-cvc5")
    assert outcome.code == 0 and "2.99 in place of 3; refuted by" in outcome.out
    assert (
        "1 of 1 isolated step from written premises, on 1 statement: 1 for all real values, 0 bounded." in outcome.out
    )


def test_a_former_id_still_selects_its_obligation():
    from checkers.proofs import obligations

    renamed = next(each for each in obligations() if each.former_id)
    (entry,) = okverify("prove", renamed.former_id, "--json", "--no-cvc5").json["obligations"]
    assert entry["id"] == renamed.id != renamed.former_id


def test_the_listing_shows_a_failure_in_full_and_exits_1(monkeypatch):
    from checkers import proofs

    chosen = [each for each in proofs.obligations() if each.id.startswith("lemma-8-case-III-A")]
    monkeypatch.setattr(proofs, "obligations", lambda: chosen)
    monkeypatch.setattr(constants, "THRESHOLD_FACTOR", Q(435))
    outcome = okverify("prove", "--no-cvc5")
    assert outcome.code == 1 and "Z3 checked 2 of 3 isolated steps" in outcome.out
    assert outcome.out.count("counterexample") == 1 and "lemma-8-case-III-A-1: REFUTED" in outcome.out


def test_cvc5_is_asked_where_it_is_installed():
    pytest.importorskip("cvc5")
    assert okverify("prove", "lemma-27-reused-bundle", "--json").json["obligations"][0]["cvc5"] == "agrees"


def test_a_missing_cvc5_matters_only_when_it_is_asked_for(monkeypatch):
    monkeypatch.setattr(solvers, "has_cvc5", lambda: False)
    assert okverify("prove", "lemma-27-reused-bundle", "--json").json["obligations"][0]["cvc5"] is None
    outcome = okverify("prove", "--cvc5")
    assert outcome.code == 2 and "cvc5 is not installed" in outcome.err


def test_an_unknown_id_gets_the_nearest():
    outcome = okverify("prove", "lemma-20-inducton")
    assert (outcome.code, outcome.out) == (2, "") and 'did you mean "lemma-20-induction"?' in outcome.err


def test_a_file_in_the_folder_s_place_is_left_alone(tmp_path):
    (tmp_path / "taken").write_text("mine")
    outcome = okverify("prove", "--smt2", tmp_path / "taken")
    assert outcome.code == 2 and "is not a folder" in outcome.err and (tmp_path / "taken").read_text() == "mine"


def test_the_command_s_module_loads_no_solver():
    code = "import sys, okverify.cli.prove; sys.exit(bool({'z3', 'cvc5'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
