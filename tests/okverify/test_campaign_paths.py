"""Campaigns reach what a small run would not: large instances' code, enumerations, allowances and general studies."""

import itertools
import shlex
from fractions import Fraction

import pytest

from algorithms import pipeline
from algorithms.iterative import relaxation
from algorithms.model.errors import InfeasibleError
from algorithms.model.instance import PAPER, Problem
from checkers import constants
from okverify import from_document, load
from okverify.evidence.campaigns import batches, display, judging, load_campaign, probe
from okverify.evidence.campaigns.judging import Judge
from okverify.evidence.campaigns.pruning import pruned
from okverify.evidence.campaigns.sampling import independent
from okverify.evidence.campaigns.summary import ClaimCounts, Origin
from okverify.strategies import documents
from tests.support.command import okverify


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(batches, "_SHRINKING_RUNS", 2)


def failures(problem, family, count=4):
    """Each failure among a family's first examples, as it is found."""
    judge = Judge(None, Origin(family=family, seed=0, steered=False))
    for document in independent(documents(problem, family=family), 0, count):
        yield from judge(document, (0, 0)).failures


@pytest.mark.parametrize(
    ("variant", "family", "options"),
    [("large-lp-without-pricing", "large", []), ("dead-end-without-proof", "enumerated", ["--guess", "enumerate"])],
)
def test_a_failure_on_a_forced_path_replays_as_printed(monkeypatch, variant, family, options):
    monkeypatch.setattr(batches, "allotment", lambda *_: (family,))
    outcome = okverify("fuzz", "--problem", "knapsack", "--examples", 3, "--variant", variant, "--out", "out")
    replay = shlex.split(outcome.out.partition("replay: okverify ")[2].partition("\n")[0])
    assert outcome.code == 1 and replay[2:] == ["--variant", variant, *options]
    assert okverify(*replay).code == 1 and okverify(*replay[:2], *options).code == 0
    assert load(replay[1]).as_large == (family == "large")
    assert load_campaign("out").failures[0].options(variant) == replay[2:]


@pytest.mark.parametrize("problem", ["robust", "matroid", "knapsack"])
def test_large_examples_take_the_lp_path_of_large_instances(monkeypatch, problem):
    monkeypatch.setattr(relaxation.Estimates, "seeds", lambda *_: 1 / 0)
    assert next(failures(problem, "large")).id.startswith("crash-ZeroDivisionError")


@pytest.mark.parametrize("problem", PAPER)
def test_an_enumeration_that_loses_guesses_fails(monkeypatch, problem):
    guesses = pipeline.guesses
    monkeypatch.setattr(pipeline, "guesses", lambda *given: itertools.islice(guesses(*given), 1))
    monkeypatch.setattr(pipeline, "count_guesses", lambda *_: 1)
    found = next(failure for failure in failures(problem, "enumerated", 8) if failure.id == "all-guesses")
    assert "right guess" in found.detail["expected"] and found.guess == "enumerate"


@pytest.mark.parametrize(
    ("problem", "allowance", "claim"),
    [("robust", "ROBUST_INCREASE", "theorem-22.increase"), ("knapsack", "KNAPSACK_INCREASE", "theorem-25.increase")],
)
def test_a_campaign_fails_without_an_allowance(monkeypatch, problem, allowance, claim):
    monkeypatch.setattr(constants, allowance, 0)
    assert claim in probe(problem, None, examples=25, until=[claim]).violated


def test_studies_combine_every_two_parts_that_go_together():
    def parts(document):
        instance = from_document(document)
        study, goal = instance.study, str(document["objective"]).partition(":")[0]
        present = {
            "demand": study.demands,
            "existing": study.existing,
            "outliers": study.allowance,
            "backups": max(instance.requirements or (1,)) > 1,
            "limit": study.max_distance is not None,
            "missing": instance.distances.absent is not None,
            "costs": study.add_costs,
            "k": instance.k,
            "budget": instance.budget is not None,
            "matroid": instance.matroid,
        }
        return {name for name, value in present.items() if value} | {goal if goal in ("cover", "fewest") else "ordered"}

    drawn = [parts(each) for seed in range(40) for each in independent(documents("general", 4, 4), seed, 8)]
    seen = {frozenset(pair) for each in drawn for pair in itertools.combinations(each, 2)}
    apart = [
        "cover fewest",
        "cover ordered",
        "fewest ordered",
        "budget k",
        "budget matroid",
        "fewest k",
        "fewest costs",
    ]
    apart += ["cover outliers", "cover backups", "cover limit"]
    every = set(map(frozenset, itertools.combinations(set().union(*drawn), 2)))
    assert len(every) == 78 and every - seen == {frozenset(pair.split()) for pair in apart}


def test_a_general_campaign_is_compared_saved_and_resumed():
    arguments = ("fuzz", "--problem", "general", "--max-sites", 5, "--out", "out")
    assert "No solution" in okverify(*arguments, "--examples", 25).out
    outcome = okverify(*arguments, "--examples", 50, "--json")
    summary = outcome.json["problems"]["general"]
    assert outcome.code == 0 and "resumed with 25" in outcome.err and load_campaign("out").to_json() == outcome.json
    assert summary["compared"] == 50 and 0 < summary["infeasible"] < 30 and not summary["gaps"]["claims"]
    tightest = next(claim["tightness"] for claim in summary["claims"] if claim["id"] == "bound.answer")
    assert Fraction(tightest) == 1 and load("out/tightest/general-bound.answer.json").problem is Problem.GENERAL


def test_a_study_wrongly_called_infeasible_fails(monkeypatch):
    def refuse(*_, **__):
        raise InfeasibleError("no plan")

    monkeypatch.setattr(judging, "run", refuse)
    assert probe("general", None, examples=10).violated["brute-force"].detail["cost"] == "no solution"


def test_pruning_takes_a_study_apart():
    for document in independent(documents("general"), 0, 8):
        least = pruned(document, lambda _: True)
        assert len(least["clients"]) == 1 and least["problem"] == "general" and "outliers" not in least
        assert "demand" not in least["clients"][0] and not from_document(least).study.existing


@pytest.mark.parametrize(("tightness", "shown"), [("0.99999", "just under 1"), ("1", "1"), ("1.00001", "just over 1")])
def test_only_a_bound_that_is_attained_shows_a_tightness_of_1(tightness, shown):
    assert display._tightness(ClaimCounts(id="fact-2", tightness=tightness)) == shown
