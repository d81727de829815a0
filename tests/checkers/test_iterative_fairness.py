"""The checkers accept the paper's own choices, test "for all" on all, and call no identity tight."""

import itertools
import random

import pytest

from algorithms.model.iterative import Preselection, Reduction
from algorithms.model.numbers import Q
from algorithms.reduction import faithful
from algorithms.reduction.grid import Powers, grid_for
from checkers import constants
from checkers.iterative.function import Function
from okverify.formats import load
from tests.support.builders import on_a_line, tampered
from tests.support.iterative import check, checked, stage_records

LIMITS = [{"k": 2}, {"costs": [1, 1], "budget": 2}]


def weighted(**keys):
    return on_a_line([0, 50], [1, 3, 9, 27, 52], objective=[16, 8, 4, 0, 0], **keys)


@pytest.mark.parametrize("limit", LIMITS)
def test_u_may_be_rounded_up_to_the_grid(limit):
    def on_the_grid(original, setting, served):
        grid = grid_for(setting.instance.parameters.epsilon)
        return grid.value(grid.ceiling(original(setting, served)))

    plain, rounded = checked(weighted(**limit)), checked(weighted(**limit), {"guess_total": on_the_grid})
    assert rounded.record(Preselection).total > plain.record(Preselection).total and not rounded.violated


@pytest.mark.parametrize("limit", LIMITS)
def test_stars_of_just_rho_u_may_be_preselected(limit):
    def as_printed(original, setting, served, threshold):
        return original(setting, served, threshold - Q(1, 10**9))

    run = checked(on_a_line([0, 50], [1, 51], **limit), {"heavy_stars": as_printed})
    assert run.record(Preselection).preselected == (0, 1) and not run.violated


def test_the_papers_grid_is_accepted_where_ours_is_another(monkeypatch):
    instance = weighted(k=2, parameters={"epsilon": "1/64"})
    ours = checked(instance)
    monkeypatch.setattr(faithful, "grid_for", Powers)
    theirs = checked(instance)
    assert theirs.record(Reduction) != ours.record(Reduction) and not theirs.violated and not ours.violated
    mixed = tampered(theirs.records, Reduction, breaks=ours.record(Reduction).breaks)
    assert "lemma-1.enumerated" in check(instance, mixed).violated


@pytest.mark.parametrize("seed", range(20))
def test_the_shortfall_is_that_of_the_worst_sorted_vector(seed):
    draw = random.Random(seed)
    breaks = sorted(draw.sample(range(1, 12), draw.randint(0, 4)))
    slopes = sorted(Q(draw.randint(1, 20)) for _ in range(len(breaks) + 1))
    weights = sorted((Q(draw.randint(0, int(slopes[-1]))) for _ in range(3)), reverse=True)
    f = Function(Reduction(1, Q(0), tuple(map(Q, breaks)), tuple(slopes)))
    vectors = itertools.combinations_with_replacement(range(13, -1, -1), 3)
    assert f.shortfall(weights) == max(sum(w * x - f(x) for w, x in zip(weights, v, strict=True)) for v in vectors)


def test_lemma_3_fails_on_a_vector_that_no_solution_of_the_run_has():
    instance = weighted(k=2)
    records = stage_records(instance)
    # f is flat far beyond every distance, so the reference and the rounding have nothing to show.
    flat = tampered(records, Reduction, breaks=(Q(10**4),), slopes=lambda old: (old[-1] / 2, old[-1]))
    assert "any vector" in check(instance, flat).violated["lemma-3"]["quantity"]


def test_a_value_that_equals_its_bound_by_construction_is_not_tight():
    started = checked(on_a_line([0, 5], [1, 9], matroid={"kind": "uniform", "rank": 1}, start={"y": {"f0": 1}}))
    plain = checked(on_a_line([0, 50], [1, 51], k=2, parameters={"rho": "19/20"}))
    for verdict in (started.verdicts["lemma-16.4"], started.verdicts["lemma-17"], plain.verdicts["theorem-13.3"]):
        assert verdict.status == "holds" and verdict.tightness is None
    assert plain.verdicts["theorem-13.total"].tightness == Q(10, 11)


@pytest.mark.parametrize(
    ("problem", "claim", "allowance"),
    [("robust", "theorem-22.increase", "ROBUST_INCREASE"), ("knapsack", "theorem-25.increase", "KNAPSACK_INCREASE")],
)
def test_an_increase_is_as_tight_as_the_share_of_its_allowance(cases, monkeypatch, problem, claim, allowance):
    instance = load(cases / f"{problem}-needs-the-allowance.json")
    run = checked(instance)
    share = run.verdicts[claim].tightness
    assert 0 < share < 1 and "finish.allowance" in run.branches
    monkeypatch.setattr(constants, allowance, getattr(constants, allowance) * Q(share) * Q(99, 100))
    assert claim in check(instance, run.records).violated
