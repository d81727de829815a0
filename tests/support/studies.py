"""Small random studies with any mix of parts, and their optimum by listing every plan.

The cost here shares no code with the product: it cuts all demand into equal grains, and sorts them.
"""

import dataclasses
import math
import random
from itertools import combinations

import numpy as np

from algorithms.model.geometry import Distances
from algorithms.model.instance import Problem
from algorithms.model.numbers import Q
from algorithms.model.study import Study, Tier
from checkers.matroids import rank_function
from tests.support.bounds import random_instance

GOALS = ("median", "center", "top", "centdian", "falling", "cover", "fewest")
LIMITS = ("k", "budget", "matroid", "none")


def random_study(seed, goal=None, limit=None, magnitude="small", sites=5, clients=5):
    """It may well have no solution."""
    draw = random.Random(f"study {seed}")
    goal, limit = goal or draw.choice(GOALS), limit or draw.choice(LIMITS)
    kind = {"budget": "knapsack", "matroid": "matroid"}.get(limit, "robust")
    base = random_instance(seed, kind, "median", magnitude, sites, clients)

    def sometimes():
        return draw.random() < 0.35

    values, absent = base.distances.values.copy(), None
    some_distance = sorted(values.flat)[draw.randrange(values.size // 3, values.size)] * base.distances.unit
    if sometimes():
        absent = int(values.max()) + 1
        values[np.array([[draw.random() < 0.3 for _ in row] for row in values])] = absent
    denominator = draw.choice([1, 1, 2, 3])
    demands = [Q(draw.choice([0, 1, 1, 2, 3, 7]), denominator) for _ in range(clients - 1)] + [Q(2)]
    demands = tuple(demands) if draw.random() < 0.7 else None
    total = sum(demands or [Q(1)] * clients)
    allowance = Q(draw.randrange(int(2 * total)), 2) if goal != "cover" and sometimes() else Q(0)
    served = total - allowance
    weights = {
        "median": {"tiers": (Tier(served, Q(1)),)},
        "center": {"longest": Q(1)},
        "top": {"tiers": (Tier(served * Q(draw.randint(1, 3), 3), Q(1)),)},
        "centdian": {"longest": Q(3, 4), "tiers": (Tier(served, Q(1, 4)),)},
        "falling": {"tiers": tuple(Tier(served / 4, weight) for weight in (Q(5), Q(2), Q(1, 3)))},
        "cover": {"radius": Q(some_distance) / 2},
        "fewest": {"fewest": True},
    }[goal]
    add_costs = goal != "fewest" and (limit == "none" or sometimes())
    costs = base.costs or tuple(Q(draw.randint(0, 40), draw.randint(1, 2)) for _ in range(sites))
    study = Study(
        demands=demands,
        allowance=allowance,
        max_distance=Q(some_distance) if goal == "fewest" or (goal != "cover" and sometimes()) else None,
        existing=tuple(sorted(draw.sample(range(sites), draw.randint(1, 2)))) if sometimes() else (),
        add_costs=add_costs,
        **weights,
    )
    return dataclasses.replace(
        base,
        problem=Problem.GENERAL,
        general=study,
        weights=(),
        distances=Distances(values, base.distances.unit, absent),
        k=None if goal == "fewest" or limit == "none" else base.k,
        costs=costs if add_costs or limit == "budget" else None,
        requirements=tuple(draw.choice([1, 2, 2, 3]) for _ in values) if goal != "cover" and sometimes() else None,
    )


def allowed(instance, opened):
    if not set(instance.study.existing) <= set(opened) or rank_function(instance)(frozenset(opened)) < len(opened):
        return False
    if instance.k is not None and (instance.matroid is None or instance.study.add_costs) and len(opened) < instance.k:
        return False
    return instance.budget is None or sum(instance.costs[site] for site in opened) <= instance.budget


def trips(instance, opened):
    """In the user's numbers, and infinite for a client that is unreached."""
    study, distances, found = instance.study, instance.distances, []
    for client, row in enumerate(distances.values.tolist()):
        usable = sorted(row[site] * distances.unit for site in opened if row[site] != distances.absent)
        usable = [each for each in usable if study.max_distance is None or each <= study.max_distance]
        need = instance.requirement(client)
        found.append(sum(usable[:need]) if len(usable) >= need else math.inf)
    return found


def cost(instance, opened):
    """None if the plan leaves too many unreached."""
    study, grain = instance.study, instance.study.grain
    people = [trip for j, trip in enumerate(trips(instance, opened)) for _ in range(int(instance.demand(j) / grain))]
    people = sorted(people, reverse=True)[int(study.allowance / grain) :]
    opening = sum(instance.costs[site] for site in opened) if study.add_costs else 0
    if study.radius is not None:
        return Q(sum(trip > study.radius for trip in people) * grain + opening)
    if people[0] == math.inf:
        return None
    if study.fewest:
        return Q(len(opened))
    weights = [tier.weight * grain for tier in study.tiers for _ in range(int(tier.demand / grain))]
    return Q(sum(w * trip for w, trip in zip(weights, people, strict=False)) + study.longest * people[0] + opening)


def solutions(instance):
    """Every feasible plan, with its cost."""
    sites = range(len(instance.facilities))
    plans = (each for size in range(len(sites) + 1) for each in combinations(sites, size) if allowed(instance, each))
    return {plan: price for plan in plans if (price := cost(instance, plan)) is not None}
