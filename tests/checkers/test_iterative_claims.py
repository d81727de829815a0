"""Each claim of the robust, matroid and knapsack problems is violated by some wrong record."""

import functools
from pathlib import Path

import pytest
from msgspec.structs import replace

from algorithms.model.iterative import (
    Completion,
    Copy,
    DeadEnd,
    Iteration,
    Levels,
    Limit,
    Move,
    Multipliers,
    Preselection,
    Radii,
    Reduction,
    Relaxation,
    Share,
    Splitting,
)
from algorithms.model.numbers import Q
from algorithms.model.records import Attempt, Enumerated, Rounding
from checkers import registry
from okverify.formats import load
from tests.support.builders import on_a_line, tampered
from tests.support.iterative import check, enumerated, stage_records

UNIFORM = {"kind": "uniform", "rank": 1}
REMOTE = ([0, 10**9], [1, 2, 4])
LINES = {
    "weighted": lambda: on_a_line([0, 50], [1, 3, 9, 27, 52], k=2, objective=[16, 8, 4, 0, 0]),
    "balls": lambda: on_a_line([0, 99], [40, 41, 42, 99, 98], k=2, outliers=1, parameters={"rho": "1/10"}),
    "chain": lambda: on_a_line([22, 100], [0, 10, 34, -1000], k=1, parameters={"rho": "1/20", "delta": "1/2"}),
    "remote-robust": lambda: on_a_line(*REMOTE, k=1),
    "remote-knapsack": lambda: on_a_line(*REMOTE, costs=[1, 1], budget=1),
    "remote-matroid": lambda: on_a_line(*REMOTE, matroid=UNIFORM),
    "tied": lambda: on_a_line([-1, 1], [0], matroid=UNIFORM, start={"y": {"f0": "1/2", "f1": "1/2"}}),
    "started": lambda: on_a_line([0, 5], [1, 9], matroid=UNIFORM, start={"y": {"f0": "1/2", "f1": "1/2"}}),
    "slack": lambda: on_a_line([0, 5], [1], matroid={"kind": "uniform", "rank": 2}, start={"y": {"f0": 1, "f1": 1}}),
}


@functools.cache
def true_run(name):
    instance = LINES[name]() if name in LINES else load(Path(__file__).parents[1] / "cases" / f"{name}.json")
    records = stage_records(instance)
    assert not check(instance, records).violated
    return instance, records


def times(factor):
    return lambda values: tuple(value * factor for value in values)


def each(function):
    return lambda mapping: {key: function(value) for key, value in mapping.items()}


def first_move(chosen, **fields):
    """Change the first move of the run that is chosen."""

    def change(records):
        for nth, iteration in enumerate(record for record in records if type(record) is Iteration):
            for at, move in enumerate(iteration.moves):
                if chosen(move):
                    moves = (*iteration.moves[:at], replace(move, **fields), *iteration.moves[at + 1 :])
                    return tampered(records, Iteration, nth, moves=moves)
        raise AssertionError("no such move")

    return change


def edit(kind, nth=0, **fields):
    return lambda records: tampered(records, kind, nth, **fields)


def dead_end(records):
    at = [type(record) for record in records].index(Relaxation)
    return [*records[:at], DeadEnd(Multipliers({0: Q(1)}, {}, ()))]


def end_after_the_first_iteration(records):
    iterations = [record for record in records if type(record) is Iteration]
    return [record for record in records if not any(record is later for later in iterations[1:])]


def duals(**fields):
    return lambda old: replace(old, **fields)


TINY = Q(1, 10**9)
ROBUST, KNAPSACK, MATROID = "robust-two-fractional", "knapsack-two-fractional", "matroid-fractional"
SHRINK, COPIES, ONE = "robust-shrink", "robust-preselected-copies", "knapsack-one-fractional"
MOVE_AWAY = edit(Rounding, open=(1,))

WRONG = [
    # The reduction.
    ("weighted", edit(Reduction, slopes=lambda old: old[::-1]), "lemma-1.monotone"),
    ("weighted", edit(Reduction, breaks=lambda old: old[::-1]), "lemma-1.monotone"),
    ("weighted", edit(Reduction, breaks=times(1 + TINY)), "lemma-1.enumerated lemma-1.guess"),
    ("weighted", edit(Reduction, slopes=lambda old: (old[0] + TINY, *old[1:])), "lemma-1.enumerated"),
    ("weighted", edit(Reduction, slopes=lambda old: (old[0] / Q(11, 10), *old[1:])), "lemma-1.guess"),
    ("weighted", edit(Reduction, largest=26), "lemma-1.enumerated lemma-1.guess"),
    ("weighted", edit(Reduction, least_weight=Q(16)), "fact-2 lemma-1.enumerated"),
    (ROBUST, edit(Reduction, slopes=times(Q(13, 10))), "lemma-4.sharp"),
    (ROBUST, edit(Reduction, slopes=times(2)), "lemma-4 lemma-1.optimum"),
    ("remote-robust", lambda old: MOVE_AWAY(edit(Reduction, slopes=times(TINY))(old)), "lemma-3 lemma-1.recovery"),
    ("weighted", edit(Reduction, slopes=lambda old: (*old[:-1], old[-2])), "lemma-3 lemma-1.recovery"),
    # The sparse instance.
    ("balls", edit(Preselection, centres=()), "theorem-13.instance"),
    ("balls", edit(Preselection, quota=lambda old: old + 1), "theorem-13.instance"),
    ("balls", edit(Preselection, centres=(), clients=tuple(range(5)), quota=4), "theorem-13.2"),
    (SHRINK, edit(Preselection, preselected=(0, 3, 4)), "theorem-13.size"),
    (COPIES, edit(Preselection, preselected=()), "theorem-13.1"),
    (ROBUST, edit(Preselection, total=lambda old: old / 2), "theorem-13.3 theorem-13.total"),
    (ROBUST, edit(Preselection, total=lambda old: old * Q(11, 10)), "theorem-13.total"),
    (ONE, edit(Preselection, centres=()), "theorem-23.instance"),
    (ONE, edit(Preselection, centres=(), clients=tuple(range(5)), quota=5), "theorem-23.2"),
    ("knapsack-shrink", edit(Preselection, preselected=(0, 2)), "theorem-23.size"),
    (KNAPSACK, edit(Preselection, total=lambda old: old / 2), "theorem-23.1 theorem-23.3 theorem-23.total"),
    ("chain", edit(Preselection, centres=lambda old: (2, *old), clients=(1, 2), quota=2), "theorem-13.procedure"),
    (COPIES, edit(Preselection, preselected=()), "theorem-13.procedure"),
    ("knapsack-shrink", edit(Preselection, preselected=(0, 2)), "theorem-23.procedure"),
    # The radii. In the first, no radius could rise by one step, yet c0 had room at 100.
    ("chain", edit(Radii, radii={0: 66, 1: 90, 2: 100}), "theorem-14.greedy"),
    ("robust-remap", edit(Radii, moved={}), "theorem-14.1 theorem-14.phi"),
    ("robust-remap", edit(Radii, moved={3: 0, 2: 1}), "theorem-14.1"),
    ("robust-remap", edit(Radii, radii=each(lambda _: 10)), "theorem-14.2"),
    ("robust-remap", edit(Radii, radii=lambda old: old | {1: 0}), "theorem-14.greedy"),
    ("robust-remap", edit(Radii, radii=lambda old: old | {1: 9}), "theorem-14.greedy"),
    (KNAPSACK, edit(Radii, radii=each(lambda _: 0)), "theorem-24.1 theorem-24.2"),
    (KNAPSACK, edit(Radii, radii=lambda old: old | {0: 186}), "theorem-24.1"),
    # The extended LP.
    (ROBUST, edit(Relaxation, y=each(lambda _: Q(1))), "lp.feasible"),
    (ROBUST, edit(Relaxation, y=each(lambda value: value - TINY)), "lp.feasible"),
    (ROBUST, edit(Relaxation, x=each(each(lambda value: value - TINY))), "lp.feasible"),
    (KNAPSACK, edit(Radii, radii=each(lambda _: 0)), "lp.feasible"),
    (MATROID, edit(Relaxation, combination=(Share(Q(1), (0, 1, 2)),)), "lp.feasible"),
    (ROBUST, edit(Relaxation, multipliers=duals(clients={})), "lp.optimal"),
    (ROBUST, edit(Relaxation, multipliers=duals(limits=(Limit(None, Q(-1)),))), "lp.optimal"),
    (ROBUST, edit(Relaxation, multipliers=duals(stars={0: Q(1)})), "lp.optimal"),
    (ROBUST, edit(Relaxation, multipliers=None), "lp.optimal input.records"),
    (ROBUST, dead_end, "lemma-15 lp.feasible"),
    ("remote-matroid", edit(Relaxation, y={1: Q(1)}, x=each(lambda _: {1: Q(1)})), "lemma-15 lp.optimal"),
    ("started", edit(Relaxation, y={0: Q(1)}), "input.records"),
    ("slack", edit(Relaxation, x={0: {1: Q(1)}}), "input.records"),
    (COPIES, edit(Relaxation, x=lambda _: {1: {0: Q(1)}, 2: {0: Q(1)}}), "input.records"),
    # The splitting.
    (ROBUST, edit(Splitting, balls=lambda old: old | {0: ()}), "lemma-16.copies lemma-16.1 lemma-19"),
    (ROBUST, edit(Splitting, copies=lambda old: (*old, Copy(0, TINY))), "lemma-16.copies lemma-16.2"),
    (COPIES, edit(Splitting, copies=lambda old: tuple(Copy(0, Q(1, 3)) for _ in old)), "lemma-16.3"),
    ("remote-robust", edit(Splitting, copies=(Copy(1, Q(1)),)), "lemma-16.4 lemma-16.5 property-18.5 lemma-21"),
    (COPIES, edit(Splitting, balls=lambda old: dict.fromkeys(old, old[0])), "lemma-16.lightest"),
    # The loop.
    (ROBUST, edit(Levels, levels=each(lambda level: level + 1)), "lemma-19.levels"),
    (KNAPSACK, edit(Levels, levels=each(lambda _: 9)), "property-18.3"),
    (SHRINK, first_move(lambda move: move.kind == "shrink", level=-2), "property-18.4 lemma-17.moves"),
    (SHRINK, first_move(lambda move: move.evicted, evicted=()), "property-18.2 lemma-17.moves"),
    (SHRINK, first_move(lambda move: not move.in_core, in_core=True), "property-18.2 lemma-17.moves"),
    (SHRINK, first_move(lambda move: move.kind == "shrink", kind="full"), "property-18.1"),
    (SHRINK, first_move(lambda move: True, evicted=(14,)), "property-18.1"),
    (ONE, first_move(lambda move: True, evicted_virtual=(1,)), "property-18.1"),
    (COPIES, edit(Iteration, moves=(Move(0, "full", 3, True, (), ()),)), "lemma-17 lemma-17.moves"),
    ("slack", edit(Iteration, values={0: Q(2)}), "lemma-17 lp.feasible"),
    (SHRINK, edit(Iteration, duals=duals(coverage=Q(0))), "lp.optimal"),
    (SHRINK, edit(Iteration, -1, values={}), "lp.feasible lemma-20.radius lemma-20.core-radius lemma-21"),
    ("tied", edit(Iteration, -1, values={0: Q(1, 2), 1: Q(1, 2)}), "lp.vertex theorem-6.integral"),
    (SHRINK, edit(Iteration, -1, values=dict.fromkeys(range(3), Q(1, 3))), "lemma-20.two-fractional"),
    (SHRINK, edit(Iteration, duals=lambda old: replace(old, limits=(*old.limits, Limit(None, Q(0))))), "lp.vertex"),
    (SHRINK, end_after_the_first_iteration, "lemma-20.settled"),
    ("started", edit(Levels, levels=each(lambda _: -1)), "lemma-19.levels"),
    ("remote-matroid", first_move(bool, level=-1), "lemma-20.radius lemma-20.core-radius"),
    # The last step.
    (ROBUST, edit(Completion, opened=0, closed=1), "theorem-22.feasible"),
    (ROBUST, edit(Completion, merged=True), "theorem-22.feasible"),
    (COPIES, edit(Completion, merged=False), "theorem-22.partial-clients"),
    (ROBUST, edit(Preselection, total=TINY), "theorem-22.far-clients theorem-22.near-clients"),
    (ROBUST, edit(Rounding, served=(1, 2, 3, 4)), "theorem-22.feasible"),
    (SHRINK, edit(Iteration, -1, values={0: Q(1)}), "theorem-22.feasible"),
    ("remote-robust", first_move(bool, level=-1), "theorem-22.other-clients"),
    ("remote-knapsack", first_move(bool, level=-1), "theorem-25.other-clients"),
    (KNAPSACK, edit(Completion, opened=1, closed=0), "theorem-25.feasible"),
    (KNAPSACK, edit(Preselection, total=TINY), "theorem-25.far-clients theorem-25.near-clients"),
    # The ratios.
    ("remote-robust", MOVE_AWAY, "theorem-5 theorem-5.sharper theorem-5.chain theorem-22.increase"),
    ("remote-knapsack", MOVE_AWAY, "theorem-6.knapsack theorem-6.sharper theorem-6.chain theorem-25.increase"),
    ("remote-matroid", MOVE_AWAY, "theorem-6.matroid theorem-6.sharper theorem-6.chain theorem-6.output"),
    (ROBUST, edit(Rounding, ratio_bound=Q(127)), "theorem-5.chain"),
]


@pytest.mark.parametrize(("name", "wrong", "claims"), WRONG, ids=[f"{name}:{claims}" for name, _, claims in WRONG])
def test_a_wrong_record_violates_its_claims(name, wrong, claims):
    instance, records = true_run(name)
    assert set(claims.split()) <= check(instance, wrong(records)).violated.keys()


def test_every_claim_has_a_wrong_record():
    rules = [rule for rules in registry.CHECKS.values() for rule in rules]
    own = {rule.claim for rule in rules if rule.function.__module__.startswith("checkers.iterative")}
    assert own == {claim for _, _, claims in WRONG for claim in claims.split()}


@pytest.mark.parametrize("name", [SHRINK, KNAPSACK, MATROID])
def test_no_record_can_be_left_out(name):
    instance, records = true_run(name)
    for missing in range(2, len(records) - 1):
        assert check(instance, records[:missing] + records[missing + 1 :]).violated, type(records[missing])


@functools.cache
def true_enumeration():
    instance = on_a_line([0, 10**9], [1, 2], costs=[1, 1], budget=1, parameters={"epsilon": 1, "rho": "9/10"})
    return instance, enumerated(instance).records


def test_a_dead_end_needs_a_true_ray():
    instance, records = true_enumeration()
    at = [type(record) for record in records].index(DeadEnd)
    start = max(index for index in range(at) if type(records[index]) is Attempt)
    attempt = [records[0], Attempt(0), *records[start + 1 : at + 1]]
    assert not check(instance, attempt).violated
    assert check(instance, tampered(attempt, DeadEnd, ray=duals(clients={}))).violated.keys() == {"lp.feasible"}


def test_an_enumeration_without_the_good_guesses_misses_the_ratio():
    instance, records = true_enumeration()
    at = next(index for index, record in enumerate(records) if type(record) is Rounding and record.open == (1,))
    start = max(index for index in range(at) if type(records[index]) is Attempt)
    only_bad = [records[0], Attempt(0), *records[start + 1 : at + 1], Enumerated(1)]
    assert check(instance, only_bad).violated.keys() == {"theorem-6.knapsack", "theorem-6.sharper"}


def test_the_sharper_ratio_sees_what_the_papers_is_too_slack_for():
    # At eps = 1/10 the matroid's ratios are 31.7 for the paper, 24.9 for a run and 19.4 for an enumeration.
    def with_the_far_site(distance):
        instance = on_a_line([0, 1 + distance], [1], matroid=UNIFORM, parameters={"epsilon": "1/10"})
        return instance, MOVE_AWAY(stage_records(instance)), MOVE_AWAY(list(enumerated(instance).records))

    ratios = {"theorem-6.matroid", "theorem-6.sharper"}
    for distance, in_a_run, in_all in (19, False, False), (20, False, True), (25, True, True):
        instance, from_reference, from_all = with_the_far_site(distance)
        assert check(instance, from_reference).violated.keys() & ratios == (
            {"theorem-6.sharper"} if in_a_run else set()
        )
        assert check(instance, from_all).violated.keys() & ratios == ({"theorem-6.sharper"} if in_all else set())
