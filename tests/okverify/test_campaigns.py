import contextlib
import itertools
import json
import shutil
import signal
from fractions import Fraction
from pathlib import Path

import pytest

from algorithms.model.errors import InputError
from algorithms.model.instance import PAPER, Problem
from algorithms.model.numbers import Q
from checkers import catalogue
from okverify import from_document, load, run
from okverify.evidence.campaigns import batches, judging, load_campaign, probe, run_campaign, running
from okverify.evidence.campaigns.batches import Source, run_batch, size
from okverify.evidence.campaigns.brute_force import Optimum
from okverify.evidence.campaigns.pruning import pruned
from okverify.evidence.campaigns.sampling import independent
from okverify.evidence.campaigns.summary import Extreme, Ratios, Summary
from okverify.strategies import documents
from tests.support.command import okverify
from tests.support.faulty import BRITTLE, OVERSTATED

SMALL = {"max_sites": 3, "max_clients": 4}
ARGUMENTS = ("fuzz", "--problem", "matroid", "--max-sites", 3, "--max-clients", 4)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(batches, "_SHRINKING_RUNS", 25)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    return folder, run_campaign("matroid", examples=30, out=folder, **SMALL)


@pytest.mark.parametrize("problem", PAPER)
def test_one_example_of_each_family_holds_and_is_counted(problem):
    count = len(set(batches.allotment(problem, 8, 16)))
    campaign = run_campaign(problem, examples=count, seed=3)
    summary = campaign.problems[problem]
    assert campaign.complete and not campaign.failures and not campaign.counterexamples
    assert summary.examples == summary.compared == sum(summary.families.values()) == count
    assert set(summary.families) == set(batches.allotment(problem, 8, 16))
    assert [claim.id for claim in summary.claims] == [claim.id for claim in catalogue.claims(problem)]
    assert all(claim.holds + claim.vacuous + claim.skipped == count for claim in summary.claims)
    assert 1 <= Fraction(summary.over_optimum.maximum.value) <= Fraction(summary.over_optimum.maximum.proven)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("examples", [1, 25, 26, 149, 150, 151, 300, 5000])
def test_batches_add_up_to_the_examples_asked_for(examples):
    assert sum(itertools.takewhile(bool, (size(number, examples) for number in itertools.count()))) == examples


@pytest.mark.parametrize("number", [0, 4])
def test_a_short_batch_is_a_prefix_and_the_order_of_adding_is_immaterial(number):
    source, seen = Source(Problem.KNAPSACK, seed=5, **SMALL), []
    source.examples(number, 12, seen.append)
    backwards = Summary()
    for summary in reversed(seen[:7]):
        backwards.absorb(summary)
    assert len(seen) == 12
    assert run_batch(source, number, 7) == backwards
    assert run_batch(Source(Problem.KNAPSACK, seed=6, **SMALL), number, 7) != backwards


def test_a_steering_batch_gives_hypothesis_scores(monkeypatch):
    scores, target = [], batches.hypothesis.target
    monkeypatch.setattr(batches.hypothesis, "target", lambda score: scores.append(target(score)))
    assert run_batch(Source(Problem.MATROID, **SMALL), 4, 50).examples == 50
    assert len(scores) >= 40 and all(type(score) is float for score in scores)


def test_the_tightest_instance_replays_to_its_tightness(saved):
    folder, campaign = saved
    claims = [claim for claim in campaign.problems["matroid"].claims if claim.tightness and Q(claim.tightness)]
    assert len(claims) > 5
    for claim in claims:
        result = run(load(folder / "tightest" / f"matroid-{claim.id}.json"))
        assert result.verdicts[claim.id].tightness == Fraction(claim.tightness)


@pytest.mark.parametrize(("ratio", "place"), [("0", 0), ("1", 2), ("1.0001", 3), ("1000", 13), ("1001", 14)])
def test_a_bin_includes_its_upper_edge(ratio, place):
    assert Ratios.of(Extreme(value=ratio, instance={}, position=(0, 0))).histogram.index(1) == place


def test_gaps_are_shown_and_fail_only_on_request():
    outcome = okverify(*ARGUMENTS, "--examples", 1, "--json")
    summary = outcome.json["problems"]["matroid"]
    assert outcome.code == 0 and summary["examples"] == 1 and outcome.json["counterexamples"] == []
    assert summary["gaps"]["branches"] and len({*summary["gaps"]["branches"], *summary["branches"]}) == 6
    assert "lemma-1" in summary["gaps"]["statements"]
    outcome = okverify(*ARGUMENTS, "--examples", 1, "--require-coverage", "--verbose")
    assert outcome.code == 1 and "Gap: branches" in outcome.out and "tightness" in outcome.out


def test_a_violation_is_shrunk_and_replays():
    variant = ("--variant", "tests.support.faulty:OVERSTATED")
    outcome = okverify("fuzz", "--problem", "robust", "--examples", 3, *variant, "--out", "out", "--json")
    assert outcome.code == 1 and outcome.json["counterexamples"] == ["out/robust-solution.cost.json"]
    instance = load("out/robust-solution.cost.json")
    assert (len(instance.facilities), len(instance.clients)) == (1, 3)
    assert okverify("run", "out/robust-solution.cost.json", *variant).code == 1
    assert okverify("run", "out/robust-solution.cost.json").code == 0
    assert load_campaign("out").to_json() == outcome.json


def test_a_failure_in_a_steering_batch_is_shrunk_too():
    source = Source(Problem.MATROID, variant=OVERSTATED)
    (failure,) = run_batch(source, 4, 8).failures
    shrunk = source.shrink(failure)
    assert failure.origin.steered and shrunk.shrunk
    assert len(json.dumps(shrunk.instance)) < len(json.dumps(failure.instance))
    assert run(from_document(shrunk.instance), variant=OVERSTATED).violations


@pytest.mark.parametrize("problem", PAPER)
def test_pruning_cuts_any_document_to_the_bone(problem):
    for document in independent(documents(problem), 0, 6):
        least = pruned(document, lambda _: True)
        assert len(least["clients"]) == 1 and not {"start", "reference", "parameters"} & least.keys()
        assert len(least["facilities"]) == from_document(least).requirement(0)
        assert pruned(document, lambda _: False) == document


def test_a_crash_is_reported_as_a_crash_and_saved_without_out():
    variant = ("--variant", "tests.support.faulty:BRITTLE")
    outcome = okverify(*ARGUMENTS, "--examples", 4, *variant)
    (file,) = Path("counterexamples").iterdir()
    assert outcome.code == 4 and "one site too many" in outcome.out and "no violation" in outcome.out
    assert f"replay: okverify run {file} --variant" in outcome.out
    assert len(load(file).facilities) == 2 and okverify("run", file, *variant).code == 4


def test_a_stage_that_crashes_a_strategy_is_reported(monkeypatch):
    monkeypatch.setattr("okverify.strategies.fractional.maximal", lambda *_: 1 / 0)
    (crash,) = probe("matroid", None, examples=3).crashes
    assert "while completing the instance, ZeroDivisionError" in crash.detail["message"]
    assert from_document(crash.instance).problem == "matroid"


def test_stages_that_do_not_end_are_a_crash(monkeypatch):
    monkeypatch.setattr(judging, "_SECONDS", 0)
    assert [crash.detail["message"][:12] for crash in probe("matroid", None, examples=1).crashes] == ["TimeoutError"]


@pytest.mark.parametrize("wrong", [Q(-1), Q(10**40), None])
def test_brute_force_is_compared_on_both_sides(monkeypatch, wrong):
    monkeypatch.setattr(judging, "optimum", lambda *_: Optimum(wrong))
    assert list(probe("robust", None, examples=1).violated) == ["brute-force"]


def test_a_probe_stops_as_soon_as_it_can():
    assert probe("matroid", OVERSTATED, examples=50).examples < 5
    assert probe("matroid", OVERSTATED, examples=50, until=["solution"]).examples < 5
    waiting = probe("matroid", OVERSTATED, examples=6, until=["lemma-1"])
    assert waiting.examples == 6 and list(waiting.violated) == ["solution.cost"]
    crashing = probe("matroid", BRITTLE, examples=4)
    assert crashing.crashes and not crashing.violated


def test_an_interrupted_campaign_resumes_and_extends(saved, monkeypatch):
    ran, work = [], running._work

    def watched(order):
        ran.append(order.number)
        if ran == [0, 1]:
            raise KeyboardInterrupt
        return work(order)

    monkeypatch.setattr(running, "_work", watched)
    outcome = okverify(*ARGUMENTS, "--examples", 27, "--out", "out")
    assert outcome.code == 130 and "Interrupted after 25 examples" in outcome.out
    assert not load_campaign("out").complete
    assert run_campaign("matroid", examples=27, out="out", **SMALL).problems["matroid"].examples == 27
    assert run_campaign("matroid", examples=30, out="out", **SMALL) == saved[1]
    assert run_campaign("matroid", examples=26, out="out", **SMALL).problems["matroid"].examples == 26
    assert run_campaign("matroid", examples=30, out="out", **SMALL) == saved[1] == load_campaign("out")
    assert ran == [0, 1, 1, 1, 1]


def test_a_swallowed_ctrl_c_still_stops_the_campaign():
    def deaf(original, *arguments):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        raise ImportError("initialization failed")

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        campaign = run_campaign("matroid", examples=1, variant={"final_answer": deaf})
    finally:
        assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert not campaign.complete and not campaign.failures


def test_a_damaged_batch_is_run_again(saved):
    shutil.copytree(saved[0], "out")
    Path("out/batches/matroid-000001.json").write_text('{"format": "okv')
    notices = []
    assert run_campaign("matroid", examples=30, out="out", notice=notices.append, **SMALL) == saved[1]
    assert "matroid-000001.json is left out" in notices[0]


def test_other_settings_or_code_are_refused_and_nothing_is_lost(saved, monkeypatch):
    folder, campaign = saved
    with pytest.raises(InputError, match="--seed was 0, now 1"):
        run_campaign("matroid", examples=30, out=folder, seed=1, **SMALL)
    monkeypatch.setattr("okverify.evidence.campaigns.versions._own_source", lambda: b"edited")
    with pytest.raises(InputError, match="the code under test has changed"):
        run_campaign("matroid", examples=30, out=folder, **SMALL)
    assert load_campaign(folder) == campaign


def test_workers_need_the_same_code_and_the_variant():
    with pytest.raises(InputError, match="a worker runs other code .hypothesis .*, not 1.0"):
        running._work(running._Order(Source(Problem.ROBUST), 0, 1, 1, {"hypothesis": "1.0"}))
    with pytest.raises(InputError, match="cannot be loaded"):
        running._work(running._Order(Source(Problem.ROBUST, variant="absent:X"), 0, 1, 1, running.versions(None)))
    with pytest.raises(InputError, match="cannot be sent to workers"):
        run_campaign(variant={"final_answer": lambda *_: None}, workers=2)
    assert running.versions(OVERSTATED) != running.versions(BRITTLE)


def test_a_time_limit_still_gives_each_problem_an_example():
    campaign = run_campaign(seconds=1e-6)
    assert campaign.complete and [summary.examples for summary in campaign.problems.values()] == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda document: document.update(format="okverify-campaign/9"), "its format is 'okverify-campaign/9'"),
        (lambda document: document.pop("settings"), "missing required field `settings`"),
        (lambda document: document["problems"]["matroid"].update(examples="30"), r"\.examples"),
        (lambda document: document["problems"]["matroid"].update(examples=31), "30 verdicts, but 31 examples"),
        (lambda document: document["problems"]["matroid"]["claims"][0].update(tightness="1/0"), r"\.tightness"),
    ],
)
def test_a_wrong_campaign_file_is_refused(saved, edit, message):
    document = saved[1].to_json()
    edit(document)
    Path("wrong.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"wrong.json: .*{message}"):
        load_campaign("wrong.json")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--problem", "robsut"), "unknown problem 'robsut'"),
        (("--examples", 0), "--examples must be at least 1"),
        (("--time", "nan"), "--time must be a positive"),
        (("--seed", -1), "--seed must be"),
        (("--workers", 0), "--workers must be"),
        (("--variant", "tests.support.faulty:NOTHING"), "cannot be loaded"),
        (("--out", "taken"), "is a file"),
        (("--out", "taken/below"), "cannot be written"),
        (("--out", "."), "campaign.json: not a campaign"),
    ],
)
def test_bad_options(arguments, message):
    Path("taken").write_text("mine")
    Path("campaign.json").write_text("an advertising campaign")
    outcome = okverify("fuzz", *arguments)
    assert outcome.code == 2 and message in outcome.err and not outcome.out
    assert Path("campaign.json").read_text() == "an advertising campaign"
