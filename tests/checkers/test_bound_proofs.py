import functools

import pytest
from msgspec.structs import replace

from algorithms import evaluation
from algorithms.model.bound import Band, Bound, CostSplit, Enumeration, FacilitySplit, Lagrangian, Leaf
from algorithms.model.numbers import ZERO, Q
from checkers.auditor import Auditor
from tests.support.bounds import objections, random_instance, unaided_proof
from tests.support.builders import on_a_line


@functools.cache
def example():
    """A proof with every kind of step, and a relaxation that closes facilities."""
    for seed in range(100):
        instance = random_instance(seed, "robust", "top", sites=9)
        opened, bound = unaided_proof(instance)
        if len(set(map(type, bound.proof))) == 5 and any(getattr(step, "closes", ()) for step in bound.proof):
            assert not objections(instance, opened, bound)
            return instance, opened, bound
    raise AssertionError("no proof has every kind of step")


def with_step_changed(kind, **changes):
    instance, opened, bound = example()
    steps = list(bound.proof)
    position = next(index for index, step in enumerate(steps) if type(step) is kind)
    steps[position] = replace(
        steps[position], **{name: new(getattr(steps[position], name)) for name, new in changes.items()}
    )
    return objections(instance, opened, replace(bound, proof=tuple(steps)))


def first_raised(text):
    first, *rest = text.split()
    return " ".join([str(int(first) + 1), *rest])


@pytest.mark.parametrize(("change", "claims"), [(-1, {"bound.value"}), (Q(1, 10**9), {"bound.value", "bound.answer"})])
def test_another_value_is_rejected(change, claims):
    instance, opened, bound = example()
    assert objections(instance, opened, replace(bound, value=bound.value + change)) == claims


def test_an_answer_below_the_bound_is_rejected():
    instance, opened, bound = example()
    auditor = Auditor(instance)
    auditor.feed(bound)
    auditor.feed(replace(evaluation.answer(instance, opened), cost=bound.value - 1))
    assert {verdict.id: verdict.status for verdict in auditor.verdicts()}["bound.answer"] == "violated"


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        (Lagrangian, {"revenue": lambda old: old + 1}),
        (Lagrangian, {"rebate": lambda old: old - 1}),
        (Lagrangian, {"prices": first_raised}),
        (Lagrangian, {"prices": lambda old: old + " 0"}),
        (Lagrangian, {"prices": lambda old: "-1"}),
        (Lagrangian, {"prices": lambda old: "0.5"}),
        (Lagrangian, {"prices": lambda old: ""}),
        (Lagrangian, {"scale": lambda old: old / 2}),
        (Lagrangian, {"scale": lambda old: ZERO}),
        (Lagrangian, {"bands": lambda old: ()}),
        (Lagrangian, {"bands": lambda old: old + old}),
        (Lagrangian, {"bands": lambda old: tuple(replace(band, slopes="0") for band in old)}),
        (Lagrangian, {"closes": lambda old: (0,), "opens": lambda old: (0,)}),
        (CostSplit, {"count": lambda old: 0}),
        (CostSplit, {"count": lambda old: 13}),
        (CostSplit, {"threshold": lambda old: old + 1}),
        (Enumeration, {"value": lambda old: old - 1}),
        (Enumeration, {"value": lambda old: None}),
        (Enumeration, {"free": lambda old: old + 1}),
        (Leaf, {"value": lambda old: old + 1}),
        (Leaf, {"value": lambda old: old - 1}),
    ],
)
def test_a_changed_step_is_rejected(kind, changes):
    assert "bound.steps" in with_step_changed(kind, **changes)


def test_a_proof_without_any_one_step_is_rejected():
    instance, opened, bound = example()
    for position in range(len(bound.proof)):
        shorter = bound.proof[:position] + bound.proof[position + 1 :]
        assert objections(instance, opened, replace(bound, proof=shorter)), bound.proof[position]


def test_a_case_left_out_or_a_step_too_many_is_rejected():
    instance, opened, bound = example()
    for proof in [(), bound.proof[:-1], (*bound.proof, Leaf(bound.value))]:
        assert "bound.cases" in objections(instance, opened, replace(bound, proof=proof))


def test_closing_the_best_facility_without_cause_proves_nothing():
    instance = on_a_line([0, 10], [0, 1], k=1, round="nearest")
    idle = Lagrangian(2, Q(1), (), "0", 0, 0, closes=(0,))
    assert objections(instance, (1,), Bound(Q(19), (idle, Enumeration(1, Q(19))))) == {"bound.value"}


def test_a_facility_is_decided_once():
    instance = on_a_line([0, 10], [0, 1], k=1)
    proof = FacilitySplit(0), FacilitySplit(0), Leaf(ZERO), Leaf(ZERO), Leaf(ZERO)
    assert "bound.steps" in objections(instance, (0,), Bound(ZERO, proof))


def test_an_enumeration_without_end_is_refused():
    instance = on_a_line(range(60), range(60), k=30)
    assert "bound.steps" in objections(instance, range(0, 60, 2), Bound(Q(30), (Enumeration(60, Q(30)),)))


def test_a_sum_of_distances_is_charged_linearly_or_not_at_all():
    # A charge that stops at 5 is 5 for this client, but would be 10 if it were summed over its two facilities.
    instance = on_a_line([-5, 5], [0], k=2, requirements=[2], round="nearest")
    step = Lagrangian(2, Q(1), (Band(5, "1"),), "5", 10, 0)
    assert "bound.steps" in objections(instance, (0, 1), Bound(Q(10), (step, Leaf(Q(10)))))
