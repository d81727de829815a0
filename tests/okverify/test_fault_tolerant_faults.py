from collections import Counter
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.model.errors import InputError
from algorithms.model.fault_tolerant import Distribution, Member
from algorithms.model.instance import Problem
from checkers.catalogue import BRANCHES
from okverify.evidence.campaigns import probe
from okverify.evidence.campaigns.sampling import independent
from okverify.evidence.errata.fault_tolerant import ERRATA
from okverify.evidence.mutants.fault_tolerant import MUTANTS
from okverify.formats import from_document, load
from okverify.runs.running import run
from okverify.strategies.towers import towers
from tests.support.fault_tolerant import faults, judged, staged

CAUGHT_BY = {
    "threshold-from-the-short-end": "lemma-7.feasible",
    "threshold-at-the-longest": "theorem-9.rounding",
    "positions-too-sparse": "lemma-10.bounds",
    "thresholds-not-raised": "lemma-11.thresholds",
    "thresholds-all-the-longest": "theorem-12.thresholds",
    "no-truncated-rows": "lp.feasible",
    "even-relaxation": "lp.optimal",
    "units-farthest-first": "lemma-27.units",
    "bundles-farthest-first": "lemma-27.radius",
    "overlapping-bundles": "lemma-27.bundles",
    "nobody-dangerous": "lemma-8.witness",
    "danger-by-overall-average": "lemma-8.dangerous",
    "filter-as-printed": "lemma-8.filter",
    "no-filtering": "lemma-26.apart",
    "conflict-across-requirements": "lemma-8.filter",
    "balls-of-full-radius": "lemma-26.radius",
    "union-with-larger-requirements": "lemma-26.volume",
    "no-laminar-constraints": "decomposition.members",
    "no-bundle-constraints": "decomposition.members",
    "biased-marginals": "lemma-8.bound",
    "independent-rounding": "decomposition.members",
    "likeliest-member": "decomposition.sample",
    "expectation-from-one-member": "decomposition.expectation",
}


def test_towers_reach_each_branch_in_a_tenth_of_the_examples():
    documents = [document for seed in range(20) for document in independent(towers(), seed, 8)]
    reached = Counter()
    for instance in map(from_document, documents):
        verdicts, branches = judged(instance, staged(instance))
        assert all(verdict.status != "violated" for verdict in verdicts.values())
        reached.update(branches)
    wanted = [branch for branch, problems in BRANCHES.items() if Problem.FAULT_TOLERANT in problems]
    assert min(reached[branch] for branch in wanted) >= len(documents) / 10


@settings(max_examples=20)
@given(towers(6, 4))
def test_towers_fit_the_least_room(document):
    instance = from_document(document)
    assert len(instance.facilities) <= 6 and len(instance.clients) <= 4
    assert not faults(instance, staged(instance))


def reordered(generator, original, copies, bundles, family, control):
    order = generator.sample(range(len(copies)), len(copies))
    renamed = [[order.index(copy) for copy in bundle] for bundle in bundles]
    members = original([copies[copy] for copy in order], renamed, family, control).members
    return Distribution(tuple(Member(each.probability, tuple(order[copy] for copy in each.copies)) for each in members))


@given(towers(), st.randoms(use_true_random=True))
def test_the_claims_hold_for_other_decompositions_too(document, generator):
    assert not run(from_document(document), variant={"decompose": partial(reordered, generator)}).violations


def test_towers_refuse_less_room():
    with pytest.raises(InputError, match="max_sites of at least 6"):
        independent(towers(5, 4), 0, 1)


@pytest.mark.parametrize("mutant", MUTANTS, ids=lambda mutant: mutant.id)
def test_each_mutant_is_caught_by_the_claim_that_it_breaks(mutant):
    found = probe(mutant.problem, mutant.variant, examples=300, until=[CAUGHT_BY[mutant.id]])
    assert CAUGHT_BY[mutant.id] in found.violated and not found.crashes


NUMBERS = {
    "filter-order": "c1, with dav^r = 1.00098, is kept and marks c0, with dav^r = 0.001",
    "closed-ball": "T = 100/951 the truncated average is 1.98, and the sum outside the ball is 0.99",
    "distinct-facility": "With probability 0.49,",
    "threshold-strictness": "xi_2 = 0, T_2 = 0.05, and the upper bound is 0.05",
    "inner-case": "opens f0 and f1",
    "bundle-split": "without the copy of",
}


@pytest.mark.parametrize("erratum", ERRATA, ids=lambda erratum: erratum.id)
def test_each_erratum_fails_as_printed_and_holds_as_repaired(erratum):
    instance = from_document(erratum.witness)
    printed, repaired = erratum.replay(instance)
    assert (printed.status, repaired.status) == ("undefined" if erratum.kind == "gap" else "violated", "holds")
    assert NUMBERS[erratum.id] in printed.detail
    assert not faults(instance, staged(instance))


@pytest.mark.parametrize("objective", ["median", "top:10", "centdian:0.5"])
def test_the_stages_hold_on_a_public_instance(data, objective):
    instance = load(next(data.rglob("pmed1.txt")), redundancy=2, objective=objective)
    assert not faults(instance, staged(instance))
