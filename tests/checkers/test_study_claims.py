"""Forged answers and proofs for each part of a general study."""

import dataclasses

import pytest
from msgspec.structs import replace

import okverify
from algorithms.model.bound import Band, Bound, Cut, Enumeration, Infeasible, Lagrangian, Leaf
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.records import Answer
from algorithms.model.study import Tier
from checkers.input.assumptions import instance_is_well_formed
from tests.support.builders import violated

TRIPS = [[1, 9, 5], [2, 8, 5], [9, 1, 6], [7, 3, 6]]


def study(rows=TRIPS, **keywords):
    return okverify.from_matrix(rows, facility_ids=["a", "b", "c"][: len(rows[0])], **keywords)


def forged_answer(instance, **fields):
    bound, answer = okverify.run(instance, gap=0).records
    assert not violated(instance, [bound, answer])
    return violated(instance, [bound, replace(answer, **fields)])


PEOPLE = {"demand": [10, 1, 1, 4]}
FAR = {"open": (0,), "assignments": ((0,),) * 4}


@pytest.mark.parametrize(
    ("keywords", "fields", "claim"),
    [
        (PEOPLE | {"k": 1}, {"cost": Q(19)}, "solution.cost"),
        (PEOPLE | {"k": 1, "outliers": 2}, {"unserved": {2: ONE, 3: Q(2)}}, "solution.feasible"),
        (PEOPLE | {"k": 1, "outliers": 2}, {"unserved": {3: Q(2)}}, "solution.feasible"),
        (PEOPLE | {"k": 1, "outliers": 2}, {"assignments": ((0,), (0,), (), ())}, "solution.feasible"),
        ({"k": 1, "keep": ["c"]}, FAR | {"cost": Q(19)}, "solution.feasible"),
        ({"k": 1, "max_distance": 6}, FAR | {"cost": Q(19)}, "solution.feasible"),
        ({"k": 1, "max_distance": 6}, FAR | {"cost": Q(19)}, "solution.cost"),
        (PEOPLE | {"k": 1, "objective": "cover:2"}, {"cost": Q(2)}, "solution.cost"),
        ({"objective": "fewest", "max_distance": 3}, FAR | {"cost": ONE}, "solution.feasible"),
        ({"add_costs": True, "costs": [4, 4, 1]}, {"cost": Q(7)}, "solution.cost"),
        ({"add_costs": True, "costs": [9, 50, 50], "k": 2}, FAR | {"cost": Q(28)}, "solution.feasible"),
        ({"k": 2, "redundancy": 2, "outliers": 1}, {"assignments": ((0,), (0,), (0,), ())}, "solution.feasible"),
    ],
)
def test_a_forged_answer_is_rejected(keywords, fields, claim):
    assert claim in forged_answer(study(**keywords), **fields)


def test_nobody_is_served_by_a_pair_that_does_not_exist():
    instance = study([[1, 9], [None, 8]], missing="unreachable", k=1)
    assert {"solution.feasible", "solution.cost"} <= forged_answer(instance, open=(0,), assignments=((0,), (0,)))


def test_the_papers_problems_state_no_amounts():
    result = okverify.run(study(k=1), answer_only=True)
    records = [replace(each, unserved={0: ONE}) if type(each) is Answer else each for each in result.records]
    assert violated(result.instance, records) == {"solution.feasible"}


def objections(instance, record):
    return {id for id in violated(instance, [record]) if id.startswith("bound.") and id != "bound.answer"}


# Each of three sites reaches two of three clients: half of each covers all, but no single one does.
TRIANGLE = [[0, 0, 9], [9, 0, 0], [0, 9, 0]]
ODD = Cut(((0, 0), (1, 0), (2, 0)))


def test_a_cut_proves_what_prices_alone_cannot():
    instance = study(TRIANGLE, objective="fewest", max_distance=1)
    step = Lagrangian(3, ONE, (), "0", 2, 0, cuts="0 1")
    assert not objections(instance, Bound(Q(2), (step, Leaf(Q(2))), (ODD,)))
    for cuts in (), (replace(ODD, divisor=0),), (replace(ODD, divisor=3),), (Cut(ODD.rows[:2]),), (Cut(((0, 1),), 1),):
        assert "bound.steps" in objections(instance, Bound(Q(2), (step, Leaf(Q(2))), cuts))
    assert "bound.steps" in objections(instance, Bound(Q(2), (replace(step, cuts="0"), Leaf(Q(2))), (ODD,)))


def test_no_solution_is_proved_only_where_there_is_none():
    proofs = [(Lagrangian(3, ZERO, (), "1", 3, 2), Leaf(None)), (Enumeration(3, None),)]
    for proof in proofs:
        assert not violated(study(TRIANGLE, k=1, max_distance=1), [Infeasible(proof)])
        assert "bound.steps" in objections(study(TRIANGLE, k=2, max_distance=1), Infeasible(proof))
        assert "bound.steps" in objections(study(TRIANGLE, k=1, max_distance=1, outliers=1), Infeasible(proof))
    assert objections(study(TRIANGLE, k=2, max_distance=1), Infeasible((Leaf(ZERO),))) == {"bound.infeasible"}
    assert objections(study(TRIANGLE, k=2, max_distance=1), Infeasible(())) == {"bound.infeasible", "bound.cases"}


def test_the_papers_problems_are_never_infeasible():
    assert "input.records" in violated(study(k=1), [Infeasible((Enumeration(3, None),))])


def test_a_radius_is_not_counted_at_several_levels():
    instance = study(TRIANGLE, k=1, objective="cover:1")
    assert not objections(instance, Bound(ONE, (Lagrangian(3, ONE, (), "1", 3, 2), Leaf(ONE))))
    twice = Lagrangian(3, ONE, (Band(1, "1"),), "2", 6, 4)
    assert "bound.steps" in objections(instance, Bound(Q(2), (twice, Leaf(Q(2)))))


def test_a_ladder_holds_its_price_to_its_rungs():
    # Two facilities cost at least 5 unless both lie within 4, and only one does.
    instance = study([[0, 5, 5]], k=2, redundancy=2, demand=[2])
    step = Lagrangian(3, ONE, (Band(10, "2"),), "20", 20, 10, ladders={0: "4 10"})
    assert not objections(instance, Bound(Q(10), (step, Leaf(Q(10)))))
    for fields in {"prices": "21", "revenue": 21}, {"ladders": {0: "4 9"}, "rebate": 9}, {"ladders": {0: "4 10 3 0"}}:
        assert "bound.steps" in objections(instance, Bound(Q(10), (replace(step, **fields), Leaf(Q(10)))))


GOOD = study(k=1, **PEOPLE)


@pytest.mark.parametrize(
    "change",
    [
        {"demands": (ONE, ONE, ONE, -ONE)},
        {"demands": (ONE,)},
        {"allowance": Q(16)},
        {"tiers": (Tier(ONE, ONE), Tier(ONE, Q(2)))},
        {"tiers": (Tier(-ONE, ONE),)},
        {"longest": -ONE},
        {"radius": ONE},
        {"radius": ONE, "tiers": (), "allowance": ONE},
        {"fewest": True, "tiers": ()},
        {"max_distance": -ONE},
        {"existing": (3,)},
        {"add_costs": True},
    ],
)
def test_a_study_outside_the_model_is_noticed(change):
    assert all(check.holds for check in instance_is_well_formed(GOOD))
    changed = dataclasses.replace(GOOD, general=dataclasses.replace(GOOD.general, **change))
    assert not all(check.holds for check in instance_is_well_formed(changed))
