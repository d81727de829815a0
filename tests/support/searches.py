"""Seeded instances of all four problems on arbitrary matrices, for the search's tests."""

import dataclasses
import random

import numpy as np

from algorithms.model.geometry import Distances
from algorithms.model.instance import Instance, Parameters, Problem
from algorithms.model.numbers import ONE, SMALL, Q
from checkers.matroids import rank_function
from tests.support.matroid_kinds import KINDS, random_matroid

SHAPES = ["median", "center", "top", "centdian", "falling"]


def weights(generator, shape, count):
    top = generator.randint(1, count)
    values = {
        "median": [1] * count,
        "center": [1] + [0] * (count - 1),
        "top": [1] * top + [0] * (count - top),
        "centdian": [2] + [1] * (count - 1),
        "falling": sorted((Q(generator.randint(0, 20), 3) for _ in range(count - 1)), reverse=True),
    }[shape]
    return tuple(map(Q, [7, *values] if shape == "falling" else values))


def matrix(rows):
    return Distances(np.array(rows, dtype=np.int64 if max(map(max, rows)) < SMALL else object), ONE)


def drawn(problem, shape, seed, sites=7, clients=10, k=None, length=lambda generator: generator.randint(0, 60)):
    generator = random.Random(seed)
    k = k or generator.randint(1, max(1, sites // 2))
    outliers = generator.choice([0, clients // 3]) if problem is Problem.ROBUST else 0
    instance = Instance(
        problem=problem,
        facilities=tuple(f"f{each}" for each in range(sites)),
        clients=tuple(f"c{each}" for each in range(clients)),
        distances=matrix([[length(generator) for _ in range(sites)] for _ in range(clients)]),
        weights=weights(generator, shape, clients - outliers),
        parameters=Parameters.default(problem),
        k=k,
    )
    if problem is Problem.FAULT_TOLERANT:
        return dataclasses.replace(
            instance, requirements=tuple(generator.randint(1, min(k, 4)) for _ in range(clients))
        )
    if problem is Problem.KNAPSACK:
        costs = tuple(Q(generator.randint(0, 12), 3) for _ in range(sites))
        return dataclasses.replace(instance, k=None, costs=costs, budget=min(costs) + Q(generator.randint(0, 9 * k), 7))
    while problem is Problem.MATROID:
        matroid = random_matroid(generator, generator.choice(KINDS), sites, k)
        instance = dataclasses.replace(instance, k=generator.choice([None, k]), matroid=matroid)
        if rank_function(instance)(frozenset(range(sites))):
            break
    return instance
