from pathlib import Path

import pytest
from msgspec.structs import replace

from algorithms.control import Control
from algorithms.fault_tolerant.thresholds import connections
from algorithms.metric import make_metric
from algorithms.model.fault_tolerant import (
    Bundling,
    Cut,
    Distribution,
    Draw,
    Filtering,
    LaminarFamily,
    Member,
    SparseWeights,
    ThresholdPoint,
    ThresholdSequence,
    TopThreshold,
    UnitVolumes,
)
from algorithms.model.numbers import Q
from algorithms.model.records import Reference, Rounding
from checkers import registry
from okverify.formats import load
from tests.support.builders import on_a_line, tampered
from tests.support.fault_tolerant import enumerated, faults, judged, only, staged

CASES = Path(__file__).parents[1] / "cases"
FAR = 10**7
SITES, CLIENTS, NEEDS = [0, 3, 10, 20, FAR], [1, 2, 12, 19, 25], [2, 1, 2, 1, 1]

TOP = on_a_line(SITES, CLIENTS, k=2, requirements=NEEDS, objective="top:2")
GENERAL = on_a_line(SITES, CLIENTS, k=2, requirements=NEEDS, objective=[9, 5, 4, 2, 1], parameters={"delta": "1"})
FINE = on_a_line(SITES, CLIENTS, k=2, requirements=NEEDS, objective=[2, 1], parameters={"epsilon": "1/100"})
TOWER, ORDER, SPLIT = (load(CASES / f"ft-{name}.json") for name in ("all-cases", "filter-order", "bundle-split"))
# The start gives the far site a little volume, so that a wrong distribution can open it.
SLIVER = {"y": {"f0": f"{FAR - 1}/{FAR}", "f1": f"1/{FAR}"}}
FAR_TOP = on_a_line([0, FAR], [1, 2], k=1, requirements=[1, 1], objective="top:1", start=SLIVER)
FAR_GENERAL = on_a_line([0, FAR], [1, 2], k=1, requirements=[1, 1], objective=[2, 1], start=SLIVER)
# The clients' closest units share the middle site. The first client's ends nearer, so it must make the bundle.
CHAIN = on_a_line(
    [0, 2, 4, 50], [1, 4], k=2, requirements=[1, 1], start={"y": dict.fromkeys(("f0", "f1", "f2", "f3"), "1/2")}
)


def edit(kind, **fields):
    return lambda records: tampered(records, kind, **fields)


def first(change):
    return lambda old: (change(old[0]), *old[1:])


def prices(**fields):
    return edit(
        ThresholdPoint,
        prices=lambda old: replace(old, **{name: new(getattr(old, name)) for name, new in fields.items()}),
    )


def all_far(records):
    """Every attempt opens the first site and the far one, for certain."""
    far = {}
    for index, record in enumerate(records):
        if isinstance(record, UnitVolumes):
            moved = (replace(copy, facility=4 if place else 0) for place, copy in enumerate(record.copies))
            far[index] = replace(record, copies=tuple(moved))
        if isinstance(record, Distribution):
            far[index] = Distribution((Member(Q(1), (0, 1)),))
    return [far.get(index, record) for index, record in enumerate(records)]


ALWAYS_FAR = edit(Distribution, members=(Member(Q(1), (1,)),))

WRONG = [
    ("lemma-7.threshold", TOP, edit(TopThreshold, connection=lambda old: old + 1)),
    ("lemma-7.feasible", TOP, edit(TopThreshold, connection=0)),
    ("lemma-7.value", TOP, edit(ThresholdPoint, limits=(Q(FAR),))),
    ("lemma-10.positions", GENERAL, edit(SparseWeights, positions=(1, 2, 3, 4, 5))),
    ("lemma-10.positions", GENERAL, edit(SparseWeights, weights=GENERAL.weights)),
    ("lemma-10.bounds", GENERAL, edit(SparseWeights, weights=lambda old: tuple(each / 3 for each in old))),
    ("lemma-10.bounds", GENERAL, edit(SparseWeights, weights=first(lambda old: old + 1))),
    ("lemma-11.thresholds", GENERAL, edit(ThresholdSequence, longest=lambda old: old - 1)),
    ("lemma-11.thresholds", GENERAL, edit(ThresholdSequence, thresholds=lambda old: (*old[:-1], old[-1] + Q(1, FAR)))),
    ("lemma-11.thresholds", FINE, edit(ThresholdSequence, thresholds=lambda old: (old[0], old[1] + Q(1, 2**40)))),
    ("lemma-11.feasible", GENERAL, edit(ThresholdSequence, thresholds=lambda old: (Q(0),) * len(old))),
    ("lemma-11.value", GENERAL, edit(ThresholdPoint, limits=first(lambda old: old + FAR))),
    ("lp.feasible", TOP, edit(ThresholdPoint, limits=first(lambda old: old - Q(1, FAR)))),
    ("lp.feasible", TOP, edit(ThresholdPoint, y=first(lambda old: old + Q(1, FAR)))),
    ("lp.feasible", TOP, edit(ThresholdPoint, y=(Q(0), Q(0), Q(2), Q(0), Q(0)))),
    ("lp.feasible", ORDER, edit(ThresholdPoint, y=(Q(1), Q(0)))),
    ("lp.feasible", ORDER, edit(ThresholdPoint, limits=first(lambda old: old + 1))),
    ("lp.optimal", TOP, edit(ThresholdPoint, limits=first(lambda old: old + Q(1, FAR)))),
    ("lp.optimal", TOP, edit(ThresholdPoint, prices=None)),
    ("lp.optimal", TOP, prices(demand=first(lambda old: old - FAR))),
    ("lp.optimal", TOP, prices(service=lambda old: tuple(each + 1 for each in old))),
    ("lp.optimal", GENERAL, prices(truncation=first(lambda old: old + 9))),
    ("lemma-27.units", SPLIT, edit(UnitVolumes, units=first(lambda old: old[::-1]))),
    ("lemma-27.units", SPLIT, edit(UnitVolumes, units=lambda old: old[::-1])),
    ("lemma-27.units", SPLIT, edit(UnitVolumes, copies=first(lambda old: replace(old, volume=old.volume / 2)))),
    ("lemma-27.bundles", SPLIT, edit(Bundling, cuts=first(lambda old: replace(old, volume=old.volume / 2)))),
    ("lemma-27.bundles", SPLIT, edit(Bundling, cuts=lambda old: (*old, Cut(0, Q(0))))),
    ("lemma-27.bundles", SPLIT, edit(Bundling, bundles=lambda old: (old[0],) * len(old))),
    ("lemma-27.queues", SPLIT, edit(Bundling, queues=first(lambda old: (old[0], old[0])))),
    ("lemma-27.radius", TOWER, edit(Bundling, queues=lambda old: (*old[:2], old[3], old[2]))),
    ("lemma-27.turns", TOWER, edit(Bundling, queues=lambda old: (*old[:2], old[3], old[2]))),
    ("lemma-27.turns", CHAIN, edit(Bundling, cuts=(), bundles=((1, 2),), queues=((0,), (0,)))),
    ("lemma-8.dangerous", ORDER, edit(Filtering, leaders={0: 0})),
    ("lemma-8.dangerous", SPLIT, edit(Filtering, leaders={0: 0})),
    ("lemma-8.filter", ORDER, edit(Filtering, leaders={0: 1, 1: 1})),
    ("lemma-26.apart", ORDER, edit(Filtering, leaders={0: 0, 1: 1})),
    ("lemma-26.radius", ORDER, edit(LaminarFamily, sets={0: (0, 1)})),
    ("lemma-26.volume", ORDER, edit(LaminarFamily, sets={0: (0, 1)})),
    ("lemma-26.volume", ORDER, edit(LaminarFamily, sets={0: ()})),
    ("lemma-26.idle", TOWER, edit(LaminarFamily, sets=lambda old: old | {2: (0, 1, 2)})),
    ("lemma-26.laminar", TOWER, edit(LaminarFamily, sets=lambda old: old | {2: (2, 3)})),
    ("lemma-26.laminar", ORDER, edit(LaminarFamily, sets={})),
    ("decomposition.probabilities", SPLIT, edit(Distribution, members=lambda old: old[1:])),
    ("decomposition.probabilities", SPLIT, edit(Distribution, members=lambda old: (*old, Member(Q(0), old[0].copies)))),
    ("decomposition.marginals", FAR_TOP, ALWAYS_FAR),
    (
        "decomposition.members",
        SPLIT,
        edit(Distribution, members=first(lambda old: replace(old, copies=old.copies[1:]))),
    ),
    ("decomposition.members", SPLIT, edit(Distribution, members=first(lambda old: replace(old, copies=())))),
    ("decomposition.members", TOWER, edit(LaminarFamily, sets=lambda old: dict.fromkeys(old, ()))),
    ("decomposition.sample", ORDER, edit(Draw, seed=1)),
    ("decomposition.sample", ORDER, edit(Rounding, open=(1,))),
    ("decomposition.expectation", SPLIT, edit(Rounding, expected_cost=lambda old: old + Q(1, FAR))),
    ("solution.rounding", GENERAL, edit(Rounding, ratio_bound=Q(666))),
    ("lemma-8.bound", FAR_TOP, ALWAYS_FAR),
    ("lemma-8.sharper", FAR_TOP, ALWAYS_FAR),
    ("lemma-8.witness", FAR_TOP, ALWAYS_FAR),
    ("theorem-9.rounding", FAR_TOP, ALWAYS_FAR),
    ("theorem-9.rounding", TOP, edit(TopThreshold, connection=FAR)),
    ("theorem-9.ratio", TOP, all_far),
    ("theorem-9.sharper", TOP, all_far),
    ("theorem-12.sharper", GENERAL, all_far),
    ("theorem-12.conic", GENERAL, edit(SparseWeights, positions=(1, 5))),
    ("theorem-12.conic", GENERAL, edit(SparseWeights, weights=lambda old: tuple(each / 3 for each in old))),
    ("theorem-12.thresholds", GENERAL, edit(ThresholdSequence, thresholds=first(lambda old: old + FAR))),
    ("theorem-12.rounding", FAR_GENERAL, ALWAYS_FAR),
    ("theorem-12.ratio", GENERAL, all_far),
]


@pytest.mark.parametrize(("claim", "instance", "change"), WRONG, ids=[claim for claim, _, _ in WRONG])
def test_a_wrong_record_violates_the_claim(claim, instance, change):
    records = staged(instance)
    assert not faults(instance, records)
    assert claim in faults(instance, change(records))


def test_each_claim_has_such_a_record():
    rules = (rule for rules in registry.CHECKS.values() for rule in rules)
    claims = {rule.claim for rule in rules if rule.function.__module__.startswith("checkers.fault_tolerant")}
    assert claims == {claim for claim, _, _ in WRONG}


@pytest.mark.parametrize(("claim", "objective"), [("theorem-9.ratio", "top:2"), ("theorem-12.ratio", [2, 2])])
def test_an_enumeration_is_held_to_the_optimum_by_its_best_attempt(claim, objective):
    instance = on_a_line(
        SITES, CLIENTS[:2], k=2, requirements=NEEDS[:2], objective=objective, parameters={"epsilon": 1}
    )
    records = enumerated(instance)
    assert claim in faults(instance, all_far(records))
    after_first = 1 + next(index for index, record in enumerate(records) if isinstance(record, Rounding))
    assert claim not in faults(instance, records[:after_first] + all_far(records[after_first:]))


def test_each_record_is_needed():
    for instance in (TOWER, GENERAL):
        records = staged(instance)
        for index in range(2, len(records) - 1):
            assert "input.records" in faults(instance, records[:index] + records[index + 1 :])


def test_the_laminar_claims_are_vacuous_without_a_dangerous_client():
    verdicts, _ = judged(SPLIT, staged(SPLIT))
    assert {verdict.status for id, verdict in verdicts.items() if id.startswith("lemma-26")} == {"vacuous"}


def test_the_weights_choose_the_route():
    top, general = ("lemma-7", "theorem-9"), ("lemma-10", "lemma-11", "theorem-12")
    for instance, taken, other in ((TOP, top, general), (GENERAL, general, top)):
        verdicts, _ = judged(instance, staged(instance))
        assert {verdict.status for id, verdict in verdicts.items() if id.startswith(taken)} == {"holds"}
        assert {verdict.status for id, verdict in verdicts.items() if id.startswith(other)} == {"vacuous"}


def test_lemma_8_is_tested_just_above_a_distance():
    """At T = 1 the near site still counts as truncated cost and hides the fault. Just above 1 it does not."""
    instance = on_a_line([1, 1000], [0], k=1, requirements=[1], start=SLIVER)
    members = (Member(Q(9, 10), (0,)), Member(Q(1, 10), (1,)))
    verdict = judged(instance, tampered(staged(instance), Distribution, members=members))[0]["lemma-8.bound"]
    assert verdict.status == "violated" and verdict.witness["just_above"] != "0"


def test_the_witnesses_see_what_the_lemma_is_too_slack_for():
    """The far site opens 20 times too often: within 226.7, but beyond the 46 of case II."""
    instance = on_a_line([0, 1000], [0], k=1, requirements=[1], start={"y": {"f0": "999/1000", "f1": "1/1000"}})
    members = (Member(Q(98, 100), (0,)), Member(Q(2, 100), (1,)))
    found = faults(instance, tampered(staged(instance), Distribution, members=members))
    assert "lemma-8.witness" in found and "lemma-8.bound" not in found


def test_the_sharper_bound_sees_what_the_papers_is_too_slack_for():
    """The far site opens 200 times too often."""
    instance = on_a_line([0, 1000], [0], k=1, requirements=[1], start={"y": {"f0": "999/1000", "f1": "1/1000"}})
    members = (Member(Q(8, 10), (0,)), Member(Q(2, 10), (1,)))
    found = faults(instance, tampered(staged(instance), Distribution, members=members))
    assert "lemma-8.sharper" in found and "lemma-8.bound" not in found


def test_a_bundle_made_out_of_turn_is_noticed_though_lemma_27_holds():
    wrong = tampered(staged(CHAIN), Bundling, cuts=(), bundles=((1, 2),), queues=((0,), (0,)))
    assert {id for id in faults(CHAIN, wrong) if id.startswith("lemma-27")} == {"lemma-27.turns"}


def test_a_value_that_is_compared_with_itself_has_no_tightness():
    instance = on_a_line([0], [0, 0, 7], k=1, requirements=[1, 1, 1], objective="top:2")
    verdict = judged(instance, staged(instance))[0]["lemma-7.feasible"]
    assert verdict.status == "holds" and verdict.tightness is None
    instance = on_a_line([0], [7], k=1, requirements=[1], objective="top:1")
    assert judged(instance, staged(instance))[0]["theorem-9.rounding"].tightness < Q(1, 100)


def test_the_papers_own_grid_is_accepted_at_any_epsilon():
    records = staged(FINE)
    guess, opened = only(records, ThresholdSequence), only(records, Reference).open
    second = connections(FINE, make_metric(FINE, Control())[0], opened)[1]
    power = min(value for step in range(999) if (value := guess.longest / Q(101, 100) ** step) >= second)
    thresholds = guess.thresholds[0], power + Q(guess.longest, 100 * len(CLIENTS))
    assert thresholds != guess.thresholds
    assert "lemma-11.thresholds" not in faults(FINE, tampered(records, ThresholdSequence, thresholds=thresholds))
