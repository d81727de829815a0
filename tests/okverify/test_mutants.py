"""`make evidence` hunts every seeded fault. These tests cover the hunt itself, and one fault for each statement."""

import dataclasses

import pytest

from algorithms.model.instance import PAPER, Problem
from algorithms.stages import Stages
from checkers import catalogue
from okverify.evidence.mutants import hunt
from okverify.evidence.mutants.catalogue import MUTANTS
from okverify.evidence.mutants.mutant import Mutant
from tests.support.command import okverify

STATEMENTS = [statement.id for statement in catalogue.STATEMENTS.values() if statement.numbered]


def test_the_faults_cover_every_problem_and_replace_real_stages():
    assert len(MUTANTS) >= 40
    assert {mutant.problem for mutant in MUTANTS.values()} == set(PAPER)
    assert {stage for mutant in MUTANTS.values() for stage in mutant.variant} <= Stages().by_name().keys()


@pytest.mark.parametrize("statement", STATEMENTS)
def test_each_of_the_papers_statements_catches_a_fault(statement):
    aimed = next(mutant.id for mutant in MUTANTS.values() if mutant.aim == statement)
    outcome = okverify("mutants", aimed, "--json")
    (entry,) = outcome.json["mutants"]
    assert outcome.code == 0 and statement in {claim.split(".")[0] for claim in entry["caught_by"]}


@pytest.mark.parametrize(
    "replacement",
    [lambda original, weights: original(weights), lambda original, weights: 1 / 0],
    ids=["harmless", "crashing"],
)
def test_a_fault_that_no_claim_catches_survives(replacement, monkeypatch):
    monkeypatch.setitem(
        MUTANTS, "trial", Mutant("trial", Problem.MATROID, "A trial.", {"interval_weight": replacement})
    )
    monkeypatch.setattr(hunt, "MOST_EXAMPLES", 4)
    outcome = okverify("mutants", "trial")
    assert outcome.code == 1 and "SURVIVED" in outcome.out


def test_a_fault_that_only_other_claims_catch_misses_its_aim(monkeypatch):
    monkeypatch.setitem(
        MUTANTS, "trial", dataclasses.replace(MUTANTS["headline-ratio-claimed"], id="trial", aim="fact-2")
    )
    monkeypatch.setattr(hunt, "MOST_EXAMPLES", 2)
    outcome = okverify("mutants", "trial")
    assert outcome.code == 1 and "but NOT by fact-2" in outcome.out


def test_an_unknown_name_suggests_one():
    outcome = okverify("mutants", "no-evictions")
    assert outcome.code == 2 and 'did you mean "no-eviction"' in outcome.err
