"""`make mutation` judges a whole sample. These tests cover the machinery, on a few examples."""

import ast
import functools
import json
import multiprocessing

import pytest

from algorithms.model.errors import InputError, OkverifyError
from okverify.evidence.mutation import hunting, trial
from okverify.evidence.mutation.__main__ import main
from okverify.evidence.mutation.operators import all_mutations, sampled, source_file
from okverify.evidence.mutation.results import Mutant, load_sample, reasons

forks = pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
every = functools.cache(all_mutations)


@functools.cache
def known():
    return trial.baselines(hunting.drawn(3))


def named(text):
    (found,) = (mutation for mutation in every() if mutation.id.endswith(text))
    return found


def test_a_sample_is_seeded_and_grows_by_adding():
    ids = [mutation.id for mutation in every()]
    assert len(set(ids)) == len(ids) > 3000
    small, large, other = ({each.id for each in sampled(every(), *given)} for given in ((30, 0), (60, 0), (30, 1)))
    assert len(small) == 30 and small < large and small != other


def test_a_mutation_is_valid_code_that_differs_as_its_id_says():
    for mutation in sampled(every(), 40, 0):
        changed = ast.unparse(mutation.applied())
        compile(changed, "mutant", "exec")
        assert changed != ast.unparse(ast.parse(source_file(mutation.module).read_bytes())), mutation.id
        assert mutation.before != mutation.after, mutation.id


def test_every_reason_is_for_a_mutation_that_exists():
    listed = reasons()
    assert listed.survivors.keys() <= {mutation.id for mutation in every()}
    assert {kind for kind, _ in listed.survivors.values()} == listed.kinds.keys()


@forks
@pytest.mark.parametrize(
    ("change", "kind", "detail"),
    [
        ("choose_scales: 12 * epsilon -> 13 * epsilon", "violation", "theorem-6.chain"),
        ("laminar:: DANGER = 45 -> DANGER = 44", "survived", "the same records"),
        ("_nearest_units: units.append([]) -> pass", "crash", "crash-IndexError"),
        ("Powers.ceiling: position += 1 -> pass", "timeout", ""),
        ("count_guesses: count + size -> count - size", "survived", "never executed"),
    ],
)
def test_each_outcome(monkeypatch, change, kind, detail):
    monkeypatch.setattr(trial, "_CPU_SECONDS", 1 if kind == "timeout" else 10)
    outcome = trial.tried(named(change), known())
    assert outcome.kind == kind and outcome.detail.startswith(detail)


@forks
def test_a_survivor_without_a_reason_fails_the_command_and_is_saved(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(hunting, "drawn", lambda _: [])
    monkeypatch.setattr(hunting, "all_mutations", every)
    monkeypatch.setattr(hunting, "baselines", lambda _: known())
    file = tmp_path / "sample.json"
    assert main(["--only", "count_guesses: count + size -> count - size", "--out", str(file)]) == 1
    sample = load_sample(file)
    assert "survived (never executed)" in capsys.readouterr().out and (sample.caught, len(sample.unexplained)) == (0, 1)
    assert main(["--only", "choose_scales: 12 * epsilon -> 12", "--out", str(file)]) == 0
    assert load_sample(file).caught == load_sample(file).possible == 2
    assert main(["--only", "no such text"]) == 2
    monkeypatch.setattr(hunting, "tried", None)
    assert main(["--only", "choose_scales: 12 * epsilon -> 12", "--again", str(file)]) == 0
    file.write_text(file.read_text().replace(load_sample(file).source, "other"))
    assert main(["--again", str(file)]) == 2 and "have changed" in capsys.readouterr().err


@forks
def test_a_survivor_with_a_reason_gets_a_short_trial_and_one_without_is_tried_again(monkeypatch):
    monkeypatch.setattr(hunting, "RUNS_WITH_A_REASON", 2)
    explained = hunting.judged(named("itertools.count(1) -> itertools.count(0)"), known())
    assert (explained.outcome, explained.examples, explained.kind) == ("survived", 2, "no rule")
    harmful = named("_nearest_units: units.append([]) -> pass")
    assert hunting.judged(harmful, known(), Mutant(harmful.id, "survived", "", 1)).outcome == "crash"


@forks
def test_a_failure_of_the_unchanged_code_is_no_catch(monkeypatch):
    monkeypatch.setattr("okverify.evidence.campaigns.judging.optimum", lambda _: 1 / 0)
    with pytest.raises(OkverifyError, match="the unchanged code fails with crash-ZeroDivisionError"):
        trial.tried(named("choose_scales: 12 * epsilon -> 13 * epsilon"), trial.baselines(hunting.drawn(1)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not a sample"),
        (json.dumps({"format": "okverify-mutation/9"}), "its format is 'okverify-mutation/9'"),
        (json.dumps({"format": "okverify-mutation/1"}), "missing required field"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, content, message):
    (tmp_path / "sample.json").write_text(content)
    with pytest.raises(InputError, match=f"sample.json: .*{message}"):
        load_sample(tmp_path / "sample.json")
