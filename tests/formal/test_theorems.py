import re
import subprocess
import sys

import pytest

from algorithms.model.errors import InputError
from algorithms.model.instance import Problem
from algorithms.model.numbers import text
from checkers import catalogue, constants
from checkers.formal import building, theorems
from tests.support.command import okverify

SOURCES = {path: path.read_text() for path in building.SOURCES.rglob("*.v")}
TRUSTED = " ".join(word for name in ("Spec.v", "Theorems.v") for word in SOURCES[building.SOURCES / name].split())


def test_the_sources_assume_nothing_and_use_only_the_standard_library():
    forbidden = r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset \w+ Checking|bypass_check)\b"
    for path, source in SOURCES.items():
        code = re.sub(r"(?s)\(\*.*?\*\)", "", source)
        assert not re.search(forbidden, code), path
        assert set(re.findall(r"From (\S+) Require", code)) <= {"Coq", "Okverify"}, path


def test_each_theorem_has_a_name_of_its_own_and_cites_real_claims():
    listed, known = theorems.listed(), {claim.id for claim in catalogue.claims()}
    assert len({each.name for each in listed}) == len(listed)
    assert all(each.statement for each in listed)
    assert {rule for each in listed for rule in each.assumes} <= known


def test_no_theorem_assumes_a_statements_own_conclusion():
    conclusions = {claim for each in catalogue.STATEMENTS.values() for claim in each.main_claims}
    assert not {rule for each in theorems.listed() for rule in each.assumes} & conclusions


def test_every_statement_has_a_whole_theorem():
    numbered = {id for id, each in catalogue.STATEMENTS.items() if each.numbered}
    statuses = {(each.claim, each.status) for each in theorems.listed() if each.claim in numbered}
    assert len(numbered) == 27 and statuses == {(id, "proved") for id in numbered}


def test_the_iterative_constants_are_those_of_the_checkers():
    """lambda and the ratios' formulas need no test here: the extracted checker compares them in every run."""
    (robust, small_robust), (matroid, small_matroid), (knapsack, small_knapsack) = (
        constants.HEADLINES[problem] for problem in (Problem.ROBUST, Problem.MATROID, Problem.KNAPSACK)
    )
    for phrase in (
        f"rho given <= 1 # {small_robust.denominator} -> cost given output <= {text(robust)} * REF.",
        f"epsilon given <= 1 # {small_matroid.denominator} -> cost given output <= {text(matroid)} * REF.",
        f"rho given <= 1 # {small_knapsack.denominator} -> cost given output <= {text(knapsack)} * REF.",
        f"Count _ => {constants.ROBUST_INCREASE} | Budget _ _ => {constants.KNAPSACK_INCREASE} | Matroid _ => 0",
        *(
            f"<= 1 # {constants.HEADLINES[problem][1].denominator} -> ratio <= {text(ratio)}"
            for problem, ratio in constants.THRIFTY_HEADLINES.items()
        ),
        f"Matroid _ => {str(constants.THRIFTY_MATROID_LOSS).replace('/', ' # ')} | _ => 1 end",
        f"C' copy <= {constants.STAR_LIMIT} * rho_U",
    ):
        assert phrase in TRUSTED


def test_the_fault_tolerant_constants_are_those_of_the_checkers():
    paper = f"{text(constants.THRESHOLD_FACTOR)} {text(constants.EXPECTATION_FACTOR)}"
    sharper = f"{text(constants.SHARPER_FACTOR)} {text(constants.SHARPER_FACTOR)}"
    headline, small = constants.HEADLINES[Problem.FAULT_TOLERANT]
    for phrase in (
        f"{constants.DANGER} * average client < radius client",
        f"<= {constants.CONFLICT} * Qmax (average client)",
        f"{constants.BALL_DIVISOR} * copy_distance client copy <=? radius client",
        f"{constants.LAMINAR_DIVISOR} * copy_distance problem this client copy <= radius",
        f"<= {constants.BUNDLE_FACTOR} * unit_radius problem this client rank",
        f"threshold := {text(constants.TOP_MARGIN)} * connection",
        *(f"has_small_excess problem this client cutoff {pair}." for pair in (paper, sharper)),
        *(f"(ratio problem this {pair})" for pair in (paper, sharper)),
        *(
            f"<= 1 # {small.denominator} -> approximates problem this {ratio}."
            for ratio in (headline, constants.SHARPER_HEADLINE)
        ),
    ):
        assert phrase in TRUSTED


def test_without_coq_the_command_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = okverify("prove", "--coq")
    assert (outcome.code, outcome.out) == (2, "") and "`coqc` is not on the PATH" in outcome.err
    assert "apt-get install coq" in outcome.err


def test_wrong_arguments_are_refused_before_any_building(tmp_path):
    outcome = okverify("prove", "--coq", "lemma-88")
    assert outcome.code == 2 and 'did you mean "lemma-8"?' in outcome.err
    outcome = okverify("prove", "--coq", "--smt2", tmp_path)
    assert outcome.code == 2 and "cannot go with --coq" in outcome.err


@pytest.mark.coq
def test_the_json_has_an_entry_for_each_statement():
    outcome = okverify("prove", "--coq", "--json")
    entries = outcome.json["theorems"]
    assert outcome.code == 0 and all(
        {"claim", "name", "statement", "status", "assumes"} <= set(each) for each in entries
    )
    assert {each["claim"] for each in entries} >= {id for id, each in catalogue.STATEMENTS.items() if each.numbered}
    assert {each["status"] for each in entries} == {"proved"}


SMALL = """From Okverify Require Import Base.
Module Small.
(** Lemma 1. Sound.
    Rules: input.metric, lp.feasible. *)
Theorem sound : 1 = 1.
Proof. exact base. Qed.
(** Lemma 3. Half done. Rules: those of sound, lp.optimal. Partial: the other half. *)
Theorem half : 2 = 2.
Proof. reflexivity. Qed.
End Small.
"""


@pytest.fixture
def small(monkeypatch, tmp_path):
    """A development of two files, and an empty cache."""
    monkeypatch.setenv("OKVERIFY_CACHE", str(tmp_path / "a cache"))
    (tmp_path / "Theorems.v").write_text(SMALL)
    (tmp_path / "Base.v").write_text("Lemma base : 1 = 1. Proof. reflexivity. Qed.")
    return tmp_path


def compiled_and_statuses(root):
    said = []
    found = {each.name: each for each in theorems.prove(said.append, root)}
    return sum(each.startswith("compiling") for each in said), found


@pytest.mark.coq
def test_files_compile_once_and_again_after_a_change_below_them(small):
    count, found = compiled_and_statuses(small)
    assert count == 2 and [found[name].status for name in ("sound", "half", "lemma-4")] == [
        "proved",
        "partial",
        "missing",
    ]
    assert found["half"].assumes == ("input.metric", "lp.feasible", "lp.optimal")
    assert compiled_and_statuses(small) == (0, found)

    (small / "Base.v").write_text("Lemma base : 1 = 1. Admitted.")
    count, found = compiled_and_statuses(small)
    assert count == 2 and (found["sound"].status, found["half"].status) == ("failed", "partial")
    assert "Base.base" in found["sound"].detail

    (small / "Base.v").write_text("Lemma base : 1 = 2. Proof. reflexivity. Qed.")
    _, found = compiled_and_statuses(small)
    assert found["half"].status == "failed" and "Base.v" in found["half"].detail


@pytest.mark.coq
def test_processes_can_build_at_the_same_time(small):
    code = f"from checkers.formal.theorems import *; print(prove(root=Path({str(small)!r}))[0].status)"
    started = [subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert [each.communicate()[0] for each in started] == ["proved\n"] * 2
    assert sorted(path.suffix for path in building.cache().iterdir()) == ["", ".vo", ".vo"]


@pytest.mark.coq
def test_a_cache_that_cannot_be_made_is_named(small):
    (small / "a cache").write_text("a file")
    with pytest.raises(InputError, match="Set OKVERIFY_CACHE"):
        theorems.prove(root=small)
