"""No step of a proof shows more than is true, in the paper's problems or in any study."""

import itertools
import math
import random

import pytest

from algorithms.model.bound import Band, Cut, Lagrangian
from algorithms.model.numbers import Q
from checkers.bound.cases import Case
from checkers.bound.enumeration import cheapest_completion
from checkers.bound.proof import implied_bound
from checkers.bound.relaxation import Relaxations
from checkers.bound.setting import Setting
from checkers.plans import outcome
from tests.support import studies
from tests.support.bounds import MAGNITUDES, OBJECTIVES, PROBLEMS, random_instance


def any_instance(seed, magnitude="small"):
    if seed % 4:
        return studies.random_study(seed, magnitude=magnitude)
    return random_instance(seed, PROBLEMS[seed // 4 % 4], OBJECTIVES[seed // 16 % 5], magnitude, sites=5, clients=4)


@pytest.mark.parametrize("magnitude", MAGNITUDES)
def test_plans_and_enumerations_cost_what_the_definition_says(magnitude):
    infeasible = 0
    for seed in range(120):
        instance = any_instance(seed, magnitude)
        setting, solutions = Setting(instance), studies.solutions(instance)
        assert cheapest_completion(setting, Case.of_all_solutions(setting)) == min(solutions.values(), default=None)
        for plan in (), (1,), (0, 3), (0, 2, 4):
            assert outcome(instance, plan).cost == studies.cost(instance, plan)
        for price in solutions.values():
            assert setting.rounded_up(price / setting.unit) == price
        infeasible += not solutions
    assert 0 < infeasible < 60


def levels(instance, setting, plan):
    radius, found = instance.study.radius, studies.trips(instance, plan)
    if setting.flat:
        return [math.inf if trip == math.inf or (radius is not None and trip > radius) else 0 for trip in found]
    return [trip if trip == math.inf else int(trip / setting.unit) for trip in found]


def random_step(draw, setting, case, scale, tops, cuts):
    """Multipliers of about the right size, so that the bound is often above 0."""
    clients = range(len(setting.needs))
    size = (scale or 50) * (max(setting.phi.slopes) * setting.phi.unit or 1)
    slopes = [[int(size * int(setting.demands[j]) * draw.choice([0, 1, 1, 1, Q(3, 2)])) for j in clients] for _ in tops]
    prices = [int(size * int(setting.demands[j]) * Q(draw.randint(0, 20), 20 if setting.flat else 1)) for j in clients]

    def charge(client, level):
        spans = zip([0, *tops], tops, slopes, strict=False)
        return sum(each[client] * (min(max(level, bottom), top) - bottom) for bottom, top, each in spans)

    ladders = {}
    for client in clients:
        if setting.needs[client] > 1 and draw.random() < 0.5:
            heights = sorted({draw.randint(0, setting.highest) for _ in range(draw.randint(0, 3))})
            saved = [draw.randint(0, prices[client]) for _ in heights]
            rungs = zip([0, *(height + 1 for height in heights)], [*saved, 0], strict=True)
            rungs = [(foot, saving) for foot, saving in rungs if foot <= setting.highest]
            prices[client] = min(
                charge(client, sum(foot for foot, _ in chosen)) + sum(saving for _, saving in chosen)
                for chosen in itertools.combinations_with_replacement(rungs, setting.needs[client])
            )
            ladders[client] = " ".join(f"{height} {saving}" for height, saving in zip(heights, saved, strict=True))
    bands = tuple(Band(top, " ".join(map(str, each))) for top, each in zip(tops, slopes, strict=True))
    weights = " ".join(f"{position} {draw.randint(0, int(3 * size))}" for position in range(draw.randint(0, len(cuts))))
    return Lagrangian(len(case.free), Q(scale), bands, " ".join(map(str, prices)), 0, 0, (), (), weights, ladders)


@pytest.mark.parametrize("scale", [0, 12, 2**55, 2**70])
def test_no_multipliers_prove_too_much(scale):
    """Any multipliers at all, on any case, against every solution in it. The large scales would overflow int64."""
    tight = 0
    for seed in range(250):
        draw, instance = random.Random(f"{seed} {scale}"), any_instance(seed)
        setting, solutions = Setting(instance), studies.solutions(instance)
        if not solutions:
            continue

        def count(plan, threshold, instance=instance, setting=setting):
            return int(setting.demands[[level > threshold for level in levels(instance, setting, plan)]].sum())

        # The case is drawn around a solution, so that it is not empty.
        inside, (low, high) = draw.choice(list(solutions)), sorted(draw.sample(range(30), 2))
        case = Case.of_all_solutions(setting)
        case = case.deciding(setting, opens=[each for each in inside if each in case.free][: draw.randint(0, 1)])
        members = [plan for plan in solutions if case.opened <= set(plan)]
        if draw.random() < 0.5:
            most, least = count(inside, high), count(inside, low)
            case = Case(case.opened, case.free, ((most + 1, high),), ((least, low),))
            members = [plan for plan in members if count(plan, high) <= most and count(plan, low) >= least]
        single = [j for j, need in enumerate(setting.needs) if need == 1 and setting.demands[j]]
        cuts = [
            Cut(tuple((draw.choice(single), draw.randint(0, setting.highest // 2)) for _ in range(3)), divisor)
            for divisor in ((2, 3) if single else ())
        ]
        relaxations = Relaxations(setting, cuts)
        for _ in range(4):
            tops = draw.choice([[90], sorted({low + 1, high, draw.randint(1, 40)}), []])
            tops *= instance.study.radius is None
            revenue, rebate = relaxations.evaluate(case, random_step(draw, setting, case, scale, tops, cuts))
            for plan in members:
                loss = max([0, *((rebate.loss_if_open if i in plan else rebate.loss_if_closed)(i) for i in case.free)])
                bound = implied_bound(setting, Q(scale), revenue - rebate.total + loss)
                assert bound is not None and bound <= solutions[plan], (seed, plan)
                tight += bound == solutions[plan] > 0 if scale else revenue - rebate.total + loss == 0
    assert tight > 10
