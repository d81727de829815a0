import json
import os
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from tests.support.builders import line_document
from tests.support.command import okverify

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def seven(tmp_path):
    path = tmp_path / "seven.csv"
    path.write_text("id,x,y\na,0,0\nb,1,0\nc,2,0\nd,10,0\ne,11,0\nf,12,0\ng,100,0\n")
    return path


@pytest.fixture
def variants(tmp_path, monkeypatch):
    (tmp_path / "trial_variants.py").write_text(
        "import os, signal, msgspec\n"
        "def inflate(original, *a, **k):\n"
        "    best, bound = original(*a, **k)\n"
        "    print('a stray line')\n"
        "    return best, msgspec.structs.replace(bound, value=bound.value + 1)\n"
        "def interrupt(original, *a, **k):\n"
        "    os.kill(os.getpid(), signal.SIGINT)\n"
        "    return original(*a, **k)\n"
        "inflated = {'lower_bound': inflate}\n"
        "interrupted = {'lower_bound': interrupt}\n"
        "crashing = {'lower_bound': lambda *a, **k: 1 / 0}\n"
        "misspelt = {'lower_bond': inflate}\n"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_the_result_has_the_contracted_fields(seven):
    outcome = okverify("run", seven, "-k", 2, "--outliers", 1, "--json")
    result = outcome.json
    assert outcome.code == 0
    assert (result["problem"], result["open"], result["outliers"]) == ("robust", ["b", "e"], ["g"])
    assert (result["cost"], result["lower_bound"], result["optimal"], result["against"]) == ("4", "4", True, "optimum")
    assert result["assignments"] == {"a": ["b"], "b": ["b"], "c": ["b"], "d": ["e"], "e": ["e"], "f": ["e"]}
    assert result["service_costs"] == {"a": "1", "b": "0", "c": "1", "d": "1", "e": "0", "f": "1"}
    assert result["reference"] == {"open": ["b", "e"], "cost": "4"}
    assert round(Fraction(result["rounding"]["ratio_bound"]), 1) == Fraction("744.5")
    assert {claim["status"] for claim in result["claims"]} == {"holds", "vacuous"}


def test_a_passing_run_fits_one_screen_and_names_every_statement():
    outcome = okverify("run", EXAMPLES / "villages.csv", "-k", 4, "--outliers", 3, "--objective", "top:10")
    lines = outcome.out.splitlines()
    assert outcome.code == 0 and len(lines) <= 24 and max(map(len, lines)) <= 100
    for name in ("Lighthouse", "lemma-1", "fact-2", "theorem-5", "theorem-13", "property-18", "theorem-22", "bound"):
        assert name in outcome.out


def test_headline_parameters_give_the_headline_ratio(seven):
    result = okverify("run", seven, "-k", 2, "--outliers", 1, "--epsilon", "1/7170", "--rho", "1/7170", "--json").json
    assert 126 < Fraction(result["rounding"]["ratio_bound"]) <= 127
    assert "violated" not in {claim["status"] for claim in result["claims"]}


@pytest.mark.parametrize("options", [["--answer-only"], ["--time-limit", "0"]])
def test_claims_that_were_not_reached_are_skipped(seven, tmp_path, options):
    outcome = okverify("run", seven, "-k", 2, "--json", "--certificate", tmp_path / "run.json", *options)
    statuses = {claim["id"]: claim["status"] for claim in outcome.json["claims"]}
    assert outcome.code == 0 and outcome.json["rounding"] is None
    assert {status for id, status in statuses.items() if id.startswith(("lemma", "theorem", "lp"))} == {"skipped"}
    assert statuses["bound.value"] == statuses["solution.cost"] == "holds"
    assert Fraction(outcome.json["lower_bound"]) <= 30 <= Fraction(outcome.json["cost"])
    assert okverify("check", tmp_path / "run.json").code == 0


def test_ctrl_c_ends_with_an_answer(seven, variants):
    before = signal.getsignal(signal.SIGINT)
    outcome = okverify("run", seven, "-k", 2, "--variant", "trial_variants:interrupted", "--json")
    assert outcome.code == 0 and len(outcome.json["open"]) == 2
    assert "stopped early" in outcome.err and signal.getsignal(signal.SIGINT) is before


def test_a_violation_exits_1_and_says_how_to_replay_it(seven, variants):
    outcome = okverify("run", seven, "-k", 2, "--variant", "trial_variants:inflated")
    assert outcome.code == 1
    assert "bound.value is violated" in outcome.out and "replay: okverify run" in outcome.out
    assert "proven optimal" not in outcome.out.split("Claims")[0]
    assert okverify("run", seven, "-k", 2, "--variant", "trial_variants:inflated", "--json").json["optimal"] is False


def test_a_crash_exits_4(seven, variants):
    outcome = okverify("run", seven, "-k", 2, "--variant", "trial_variants:crashing")
    assert outcome.code == 4 and "ZeroDivisionError" in outcome.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--guess", "best"], '"best" is none of'),
        (["--gap", "5"], "between 0 and 1"),
        (["--gap", "some"], "--gap"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--seed", "-1"], "--seed"),
        (["--workers", "2"], "--guess enumerate"),
        (["--guess", "enumerate", "--max-guesses", "3"], "guesses, and --max-guesses is 3"),
        (["--guess", "enumerate", "--answer-only"], "give one of them"),
        (["--variant", "trial_variants:misspelt"], 'did you mean "lower_bound"'),
        (["--variant", "trial_variants:absent"], "cannot be loaded"),
        (["--variant", "trial_variants.py:os"], "not a file, as in trial_variants:os"),
        (["--variant", "trial_variants:os"], "expected a dict"),
        (["--variant", "no-such-fault"], "no-such-fault"),
        (["--certificate", "seven.csv"], "would overwrite an input file"),
        (["--certificate", "x", "--csv", "x"], "would overwrite the file of --certificate"),
        (["--certificate", "."], "it is a folder"),
        (["--certificate", "seven.csv/run.json"], "is not a folder"),
    ],
)
def test_bad_options_exit_2_with_one_message(seven, variants, options, cause):
    outcome = okverify("run", seven, "-k", 2, *options)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err and "Traceback" not in outcome.err


def test_an_instance_with_no_solution_exits_3(seven):
    outcome = okverify("run", seven, "-k", 2, "--redundancy", 3)
    assert outcome.code == 3 and '"a"' in outcome.err


def test_an_infeasible_start_names_the_file(tmp_path):
    path = tmp_path / "start.json"
    path.write_text(json.dumps(line_document([0, 9], [1, 8], k=1, start={"y": {"f0": 1, "f1": 1}})))
    outcome = okverify("run", path)
    assert outcome.code == 2 and "start.json" in outcome.err


def test_ids_cannot_steer_the_terminal(tmp_path):
    document = line_document([0], [1], k=1)
    document["facilities"][0]["id"] = "\x1b[2J[red]x"
    (tmp_path / "ids.json").write_text(json.dumps(document))
    outcome = okverify("run", tmp_path / "ids.json")
    assert "\x1b" not in outcome.out and r"\x1b[2J[red]x" in outcome.out


def test_the_same_seed_gives_the_same_bytes_in_any_process():
    command = [sys.executable, "-m", "okverify", "run", EXAMPLES / "villages.csv", "-k", "4", "--redundancy", "2"]
    first, second = (
        subprocess.run([*command, "--json"], capture_output=True, check=True, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first.stdout == second.stdout


def test_claims_lists_and_explains():
    listed = okverify("claims", "--json").json["claims"]
    assert len({claim["id"].split(".")[0] for claim in listed}) == 27 + 5
    assert {claim["id"].split(".")[0] for claim in okverify("claims", "lemma-1", "--json").json["claims"]} == {
        "lemma-1"
    }
    assert "Checked by: checkers." in okverify("claims", "Lemma 20").out
    unknown = okverify("claims", "lema-20")
    assert unknown.code == 2 and 'did you mean "lemma-20"' in unknown.err
