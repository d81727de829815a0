"""The solver on general studies, in every combination of their parts."""

import dataclasses
import itertools
import math
import random

import pytest

from algorithms import evaluation, solver
from algorithms.control import Control
from algorithms.model.bound import Infeasible, Lagrangian
from algorithms.model.errors import OutOfTimeError
from algorithms.model.geometry import Distances
from algorithms.model.numbers import ZERO
from algorithms.model.study import Tier
from algorithms.solver.search import cbc
from algorithms.solver.search.local import Searcher
from checkers.auditor import Auditor
from checkers.verdicts import violations
from okverify.formats import from_document
from tests.support.bounds import MAGNITUDES, scattered, unaided_proof
from tests.support.clocks import Countdown
from tests.support.studies import GOALS, LIMITS, allowed, random_study, solutions

PARTS = {
    "whole demand": lambda each: each.study.demands and all(demand % 1 == 0 for demand in each.study.demands),
    "fractional demand": lambda each: any(demand % 1 for demand in each.study.demands or ()),
    "no demand": lambda each: 0 in (each.study.demands or ()),
    "existing": lambda each: each.study.existing,
    "max distance": lambda each: each.study.max_distance is not None,
    "unreachable": lambda each: each.distances.absent is not None,
    "opening costs": lambda each: each.study.add_costs,
    "outliers": lambda each: each.study.allowance,
    "backups": lambda each: each.requirements,
}


def drawn(goal, limit, count):
    """Each goal and limit has seeds of its own. A budget often leaves no solution, so it gets more."""
    count *= 2 if limit == "budget" else 1
    first = 200 * (GOALS.index(goal) * len(LIMITS) + LIMITS.index(limit))
    return [random_study(seed, goal, limit) for seed in range(first, first + count)]


def solved(instance, control=None):
    return solver.solve(instance, solver.Stages(), seed=0, gap=ZERO, control=control or Control())


def unaided(instance, control=None):
    """By relaxations and splits, where `solved` would enumerate."""
    opened, bound = unaided_proof(instance, control=control)
    return bound if isinstance(bound, Infeasible) else solver.Solved(opened, bound)


def checked_cost(instance, result, optimal=True):
    """None if there is no solution. Either way, the checkers agree."""
    infeasible = isinstance(result, Infeasible)
    records = [result] if infeasible else [result.bound, evaluation.answer(instance, result.open)]
    auditor = Auditor(instance)
    for record in records:
        auditor.feed(record)
    assert not violations(auditor.verdicts())
    assert infeasible or not optimal or result.bound.value == records[-1].cost
    return None if infeasible else records[-1].cost


def optimum(instance):
    return min(solutions(instance).values(), default=None)


def multiplied(instance, factor):
    """With this many times the people, and the money. Every plan costs as many times more, unless sites are counted."""
    study, clients = instance.study, range(len(instance.clients))
    study = dataclasses.replace(
        study,
        demands=tuple(factor * instance.demand(client) for client in clients),
        allowance=factor * study.allowance,
        tiers=tuple(Tier(factor * demand, weight) for demand, weight in study.tiers),
        longest=factor * study.longest,
    )
    costs = instance.costs and tuple(factor * cost for cost in instance.costs)
    return dataclasses.replace(
        instance, general=study, costs=costs, budget=instance.budget and factor * instance.budget
    )


def repeated(instance):
    """A row for each unit of demand."""
    rows = [client for client, demand in enumerate(instance.study.demands) for _ in range(int(demand))]
    return dataclasses.replace(
        instance,
        general=dataclasses.replace(instance.study, demands=None),
        clients=tuple(map(str, range(len(rows)))),
        distances=Distances(instance.distances.values[rows], instance.distances.unit, instance.distances.absent),
        requirements=instance.requirements and tuple(instance.requirements[row] for row in rows),
    )


def town(objective, **options):
    """Too large to list its plans: 36 sites, of which about 7 open, and 45 clients with demand."""
    draw = random.Random(0)
    sites = [{"id": f"s{index}", "cost": draw.randint(3000, 9000)} for index in range(36)]
    clients = [{"id": f"c{index}", "demand": draw.randint(1, 30)} for index in range(45)]
    for place in sites + clients:
        place["at"] = [draw.randrange(1000), draw.randrange(1000)]
    return from_document({"facilities": sites, "clients": clients}, objective=objective, round="nearest", **options)


def worse_plan(instance, result):
    """CBC needs a feasible plan to take its scale from."""
    for old, new in itertools.product((None, *result.open), range(len(instance.facilities))):
        plan = tuple({*result.open, new} - {old})
        if len(plan) == (instance.k or len(plan)) and allowed(instance, plan):
            cost = evaluation.cost_if_feasible(instance, plan)
            if cost is not None and cost > result.bound.value:
                return plan
    raise AssertionError("every neighbour of the optimum is as good, or infeasible")


def test_the_draws_hold_every_two_parts_with_each_limit_and_each_part_with_each_goal():
    seen = set()
    for goal, limit in itertools.product(GOALS, LIMITS):
        for instance in filter(solutions, drawn(goal, limit, 14)):
            parts = [name for name, has in PARTS.items() if has(instance)]
            seen |= {(limit, *pair) for pair in itertools.combinations(parts, 2)} | {(goal, part) for part in parts}
    wanted = {(limit, *pair) for limit in LIMITS for pair in itertools.combinations(PARTS, 2)}
    wanted |= set(itertools.product(GOALS, PARTS))
    impossible = {(limit, "whole demand", "fractional demand") for limit in LIMITS} | {("fewest", "opening costs")}
    impossible |= {("cover", part) for part in ("max distance", "outliers", "backups")}
    assert wanted - seen == impossible


@pytest.mark.parametrize("limit", LIMITS)
@pytest.mark.parametrize("goal", GOALS)
class TestEveryCombination:
    def test_the_solver_ends_at_the_optimum_or_proves_that_there_is_none(self, goal, limit):
        for instance in drawn(goal, limit, 14):
            assert checked_cost(instance, solved(instance)) == optimum(instance)

    def test_so_do_relaxations_alone_at_any_magnitude(self, goal, limit):
        draw = random.Random(goal + limit)
        for magnitude in ("small", draw.choice(MAGNITUDES)):
            instance = random_study(draw.randrange(1000), goal, limit, magnitude)
            assert checked_cost(instance, unaided(instance)) == optimum(instance)

    def test_demand_is_the_same_as_repeated_rows(self, goal, limit):
        for instance in drawn(goal, limit, 2):
            whole = multiplied(instance, 1 / instance.study.grain)
            rows = repeated(whole)
            assert checked_cost(whole, solved(whole)) == checked_cost(rows, solved(rows))

    def test_billions_beside_single_people(self, goal, limit):
        for instance, solve in zip(drawn(goal, limit, 2), itertools.cycle((solved, unaided))):
            vast = multiplied(instance, 10**9 + 7)
            study = dataclasses.replace(vast.study, demands=tuple(demand + 1 for demand in vast.study.demands))
            vast = dataclasses.replace(vast, general=study)
            plans = (plan for size in range(6) for plan in itertools.combinations(range(5), size))
            costs = {evaluation.cost_if_feasible(vast, plan) for plan in plans if allowed(vast, plan)}
            assert checked_cost(vast, solve(vast)) == min(costs - {None}, default=None)


def test_running_out_of_time_is_never_called_infeasible():
    ends = set()
    for seed, questions in itertools.product(range(40), (0, 3)):
        instance = random_study(seed)
        try:
            result = unaided(instance, Countdown(questions))
        except OutOfTimeError:
            ends.add(OutOfTimeError)
            continue
        assert (checked_cost(instance, result, optimal=False) is None) == (optimum(instance) is None)
        ends.add(type(result))
    assert ends == {OutOfTimeError, Infeasible, solver.Solved}


@pytest.mark.parametrize("keys", [{}, {"outliers": 3}])
def test_a_limit_just_below_the_least_radius_is_refuted(keys):
    keys = {"k": 8, "round": "nearest", **keys}
    radius = int(solved(scattered(60, objective="center", **keys)).bound.value)
    enough, short = (scattered(60, max_distance=limit, **keys) for limit in (radius, radius - 1))
    assert checked_cost(enough, solved(enough)) is not None
    assert checked_cost(short, refutation := solved(short)) is None
    assert any(isinstance(step, Lagrangian) for step in refutation.proof)


@pytest.mark.parametrize(("objective", "options"), [("median", {"outliers": 40}), ("top:30%", {}), ("cover:150", {})])
def test_a_larger_total_of_demand_takes_about_as_many_steps(objective, options):
    def work(factor):
        instance, control = multiplied(town(objective, k=7, **options), factor), Countdown(10**9)
        return checked_cost(instance, solved(instance, control)) / factor, 10**9 - control.looks

    # The bound must meet the cost in more digits, which takes some more steps.
    (cost, few), (same, many) = work(10**3), work(10**15)
    assert cost == same and many <= 4 * few


@pytest.mark.skipif(not cbc.installed(), reason="mip is not installed")
def test_studies_too_large_for_brute_force_agree_with_cbc():
    towns = [
        town("median", k=7, keep=["s0", "s1"], max_distance=330),
        town("median", budget=30_000, keep="s2", redundancy=2),
        town("median", add_costs=True),
        town("top:70%", k=7),
        town("cover:150", budget=35_000, keep="s3"),
        town("fewest", max_distance=260),
    ]
    with cbc.Cbc() as peer:
        for instance in towns:
            result = solved(instance)
            assert math.comb(len(instance.facilities), len(result.open)) > 10**5
            rival = peer.best(instance, worse_plan(instance, result), Control())
            assert checked_cost(instance, result) == evaluation.cost(instance, rival)


def test_a_disturbance_may_close_every_site():
    """It drops the only open site for one that the matroid refuses."""
    ids = [f"f{site}" for site in range(8)]
    instance = from_document(
        {
            "facilities": [{"id": id} for id in ids],
            "clients": [{"id": "c"}],
            "distances": [[9, 1, 2, 3, 4, 5, 6, 7]],
            "matroid": {"kind": "laminar", "groups": [{"members": ids[1:], "limit": 0}]},
            "objective": "fewest",
            "max_distance": 10,
        }
    )
    walk = Searcher(instance, 0, Control())._walk
    state = walk.descent.repaired([0])
    assert all(walk.step(state).value <= state.value for _ in range(30))
    assert Searcher(instance, 0, Control()).deepen() == (0,)
