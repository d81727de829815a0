"""The robust, matroid and knapsack stages from end to end, with every claim checked."""

import dataclasses
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.model.errors import InputError
from algorithms.model.instance import Problem
from algorithms.model.iterative import Completion, Iteration, Preselection, Reduction, Relaxation
from algorithms.model.numbers import Q
from algorithms.model.records import Rounding, Stopped
from checkers import catalogue, constants
from okverify.formats import load
from okverify.strategies import instances
from tests.support import brute
from tests.support.builders import on_a_line
from tests.support.iterative import checked

PROBLEMS = ("robust", "knapsack", "matroid")
ONE_OPEN = {
    "robust": lambda sites: {"k": 1},
    "knapsack": lambda sites: {"costs": [2] * sites, "budget": 3},
    "matroid": lambda sites: {"matroid": {"kind": "uniform", "rank": 1}},
}
ALL_OPEN = {
    "robust": lambda sites: {"k": sites},
    "knapsack": lambda sites: {"costs": [0] * sites, "budget": 0},
    "matroid": lambda sites: {"matroid": {"kind": "uniform", "rank": sites}},
}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_case_files_reach_what_they_aim_at_and_together_every_branch(cases, problem):
    reached = set()
    for path in sorted(cases.glob(f"{problem}-*.json")):
        run = checked(load(path))
        assert not run.violated, path.name
        aims = re.findall(r"[a-z]+\.[a-z][a-z-]+", json.loads(path.read_text())["comment"])
        assert aims and set(aims) <= run.branches, path.name
        reached |= run.branches
    for instance in FURTHER[problem]:
        run = checked(instance)
        assert not run.violated
        reached |= run.branches
    assert reached == {branch for branch, problems in catalogue.BRANCHES.items() if problem in problems}


FURTHER = {
    "robust": [on_a_line([0, 99], [40, 41, 42, 99, 98], k=2, outliers=1, parameters={"rho": "1/10"})],
    "knapsack": [],
    "matroid": [
        on_a_line(
            [0, 30, 32],
            [10, 31],
            matroid={"kind": "uniform", "rank": 2},
            start={"y": {"f0": "1/2", "f1": "1/2", "f2": "1/2"}},
        )
    ],
}


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=30)
@given(data=st.data())
def test_every_claim_holds_and_the_rounding_is_a_solution(problem, data):
    instance = data.draw(instances(problem, 6, 10))
    run = checked(instance)
    assert not run.violated
    rounding = run.record(Rounding)
    assert brute.feasible(instance, rounding.open)
    assert brute.optimum(instance) <= brute.cost(instance, rounding.open) <= rounding.cost


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=15)
@given(data=st.data())
def test_a_bad_reference_bounds_the_rounding_by_its_own_cost(problem, data):
    run = checked(data.draw(instances(problem, 6, 10, family="bad-reference")))
    assert not run.violated
    assert run.verdicts["theorem-5" if problem == "robust" else f"theorem-6.{problem}"].status == "holds"


CORNERS = {
    "no weights": ([0, 9], [1, 4, 8], {"objective": [0]}),
    "no cost": ([3, 9], [3, 3], {}),
    "coincident points": ([2, 2, 2], [2, 2, 5, 5], {}),
    "one client": ([0, 9], [4], {}),
    "one point": ([0], [0], {}),
    "distances below 1": (["0.001", "0.25"], ["0.002", "0.2", "0.3"], {}),
    "past int64": ([0, 10**30], [1, 10**30 + 7, 3 * 10**29], {"objective": [3, 1]}),
    "wide weights": ([0, 9], [1, 4, 80], {"objective": [str(10**40), "1", f"1/{10**40}"]}),
    "a fine tau": ([0, 9], [1, 4, 80], {"parameters": {"tau": "51/50"}}),
    "a long epsilon": ([0, 9], [1, 4, 80], {"objective": [3, 2, 1], "parameters": {"epsilon": "0.987654321"}}),
}


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("limit", [ONE_OPEN, ALL_OPEN], ids=["one open", "all open"])
@pytest.mark.parametrize("corner", CORNERS)
def test_corner_cases(problem, limit, corner):
    sites, clients, keys = CORNERS[corner]
    instance = on_a_line(sites, clients, metric="manhattan", **keys, **limit[problem](len(sites)))
    run = checked(instance)
    assert not run.violated
    assert run.record(Rounding).cost <= run.record(Rounding).ratio_bound * brute.optimum(instance)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_headline_parameters_give_the_headline_ratio_with_short_numbers(problem):
    ratio, small = constants.HEADLINES[Problem(problem)]
    keys = {"objective": [9, 5, 2, 1], "parameters": {"epsilon": str(small), "rho": str(small)}}
    run = checked(on_a_line([0, 40, 90], [1, 7, 38, 55, 99, 1000], **keys, **ONE_OPEN[problem](3)))
    assert not run.violated
    assert ratio - Q(1, 10) < run.record(Rounding).ratio_bound <= ratio
    reduction = run.record(Reduction)
    assert len(reduction.breaks) == 4
    assert all(len(str(number)) < 40 for number in reduction.breaks + reduction.slopes)


def test_a_tau_with_too_many_levels_is_refused():
    with pytest.raises(InputError, match="tau: 1.000001 is so close to 1"):
        checked(on_a_line([0, 9], [1, 4, 8], k=1, parameters={"tau": "1.000001"}))


def test_claims_about_clients_are_vacuous_when_all_are_removed():
    run = checked(on_a_line([0], [10], k=1, parameters={"rho": "1/10"}))
    assert not run.violated and not run.record(Preselection).clients
    idle = ("theorem-14.1", "theorem-14.greedy", "lemma-16.1", "lemma-16.4", "lemma-17.moves", "lemma-21")
    assert {run.verdicts[id].status for id in idle} == {"vacuous"}


def test_u_factor_scales_the_total():
    totals = [
        checked(on_a_line([0, 9], [1, 4, 8], k=1, parameters={"u_factor": factor})).record(Preselection).total
        for factor in ("1", "11/10")
    ]
    assert totals == [13, Q(143, 10)]


def test_a_start_is_rounded_in_place_of_the_optimum():
    run = checked(on_a_line([0, 90], [1, 2], **ONE_OPEN["matroid"](2), start={"y": {"f1": 1}}))
    assert not run.violated
    assert run.record(Relaxation).y == {1: 1} and run.record(Rounding).open == (1,)
    statuses = {id: run.verdicts[id].status for id in ("lemma-15", "theorem-6.matroid", "lemma-21", "theorem-6.chain")}
    assert list(statuses.values()) == ["skipped", "skipped", "holds", "holds"]


LOOSE = {"parameters": {"rho": "19/20"}, "reference": {"open": ["f0", "f1"]}}
BOTH = {"f0": 1, "f1": 1}


@pytest.mark.parametrize(
    ("keys", "start", "row"),
    [
        ({"k": 2}, {"y": BOTH | {"f2": "1/2"}}, "the count of open facilities: y takes 2.5 of 2"),
        ({"costs": [1, 1, 4], "budget": 2}, {"y": BOTH | {"f2": "1/2"}}, "the budget: y takes 4 of 2"),
        ({"matroid": {"kind": "uniform", "rank": 2}}, {"y": BOTH | {"f2": 1}}, 'the rank of {"f0", "f1", "f2"}'),
        ({"k": 2}, {"y": {"f0": "1/2"}}, "coverage: 4 clients must be served"),
        ({"k": 2, "parameters": {"rho": "1/3"}}, {"y": {"f0": 1}}, 'the preselected facility "f1", which has 0'),
        ({"k": 2}, {"y": {"f0": "1/2"}, "x": {"c0": {"f0": 1}}}, 'x <= y for client "c0" and facility "f0"'),
        ({"k": 2}, {"y": {"f2": 1}, "x": {"c0": {"f2": 1}}}, 'x = 0 for client "c0" and facility "f2"'),
        ({"k": 2}, {"y": BOTH, "x": {"c1": BOTH}}, 'at most 1 for client "c1", who has 2'),
        ({"k": 2}, {"y": {"f0": 1}}, 'the star cost of facility "f0"'),
    ],
)
def test_a_start_that_breaks_a_row_is_refused_by_name(keys, start, row):
    with pytest.raises(InputError, match=re.escape(row)):
        checked(on_a_line([0, 20, 1000], [-6, 6, 14, 26], **(LOOSE | keys), start=start))


def _without_core(original, state):
    return dataclasses.replace(original(state), core={})


FAULTS = {
    "levels that never fall": {"lower_level": lambda original, level: level},
    "levels that rise": {"lower_level": lambda original, level: level + 1},
    "an inner ball that is the outer one": {"inner_ball": lambda original, outer, level: dict(outer)},
    "moves without a cause": {"due_move": lambda original, state, j, y: "shrink" if j in state.inner else "full"},
    "no moves": {"due_move": lambda original, *_: None},
    "no eviction": {"evictions": lambda original, *_: []},
    "no blocking": {"is_blocked": lambda original, *_: False},
    "no core": {"auxiliary_lp": _without_core},
    "nothing opens": {"open_facilities": lambda original, *_: ()},
}


@pytest.mark.parametrize("case", ["robust-shrink", "knapsack-shrink"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_stage_ends_and_is_named_by_a_claim(cases, case, fault):
    run = checked(load(cases / f"{case}.json"), FAULTS[fault])
    assert run.violated.keys() - {"input.records"}
    assert run.record(Completion) and run.record(Iteration)


def test_radii_that_leave_no_point_end_in_a_checked_dead_end(cases):
    variant = {"robust_radii": lambda original, setting, sparse: dict.fromkeys(sparse.clients, 0)}
    run = checked(load(cases / "robust-shrink.json"), variant)
    assert run.violated.keys() == {"theorem-14.1", "theorem-14.phi", "theorem-14.greedy", "lemma-15"}
    assert run.records[-1] == Stopped()
