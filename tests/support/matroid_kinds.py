"""Random matroids of every kind, and instances that hold nothing else."""

import numpy as np

from algorithms.model.geometry import Distances
from algorithms.model.instance import Instance, Parameters, Problem
from algorithms.model.matroids import (
    GraphicMatroid,
    Group,
    LaminarMatroid,
    LinearMatroid,
    OracleMatroid,
    TransversalMatroid,
    UniformMatroid,
)
from algorithms.model.numbers import ONE, Q
from checkers.matroids import rank_function

KINDS = ["uniform", "laminar", "graphic", "linear", "transversal", "function"]


def with_matroid(matroid, count, k=None):
    return Instance(
        problem=Problem.MATROID,
        facilities=tuple(f"f{each}" for each in range(count)),
        clients=("c",),
        distances=Distances(values=np.ones((1, count), dtype=np.int64), unit=ONE),
        weights=(ONE,),
        parameters=Parameters.default(Problem.MATROID),
        matroid=matroid,
        k=k,
    )


def nested_groups(generator, members):
    if len(members) < 2:
        return [Group(frozenset(members), 0)] if generator.random() < 0.1 else []
    cut = generator.randint(1, len(members) - 1)
    own = [Group(frozenset(members), generator.randint(1, len(members))) for _ in range(generator.randint(0, 2))]
    return own + nested_groups(generator, members[:cut]) + nested_groups(generator, members[cut:])


def random_matroid(generator, kind, count, size):
    """`size` is about the rank. Loops and parallel elements are common where it is small."""
    elements = range(count)
    if kind == "uniform":
        return UniformMatroid(size)
    if kind == "laminar":
        return LaminarMatroid(tuple(nested_groups(generator, generator.sample(elements, count))))
    if kind == "graphic":
        return GraphicMatroid(tuple((generator.randint(0, size), generator.randint(0, size)) for _ in elements))
    if kind == "linear":
        entries = [Q(0), Q(0), Q(0), Q(1), Q(1), Q(-1, 2)]
        return LinearMatroid(tuple(tuple(generator.choices(entries, k=size)) for _ in elements))
    if kind == "transversal":
        slots = (generator.choices(range(size), k=generator.choice([0, 1, 1, 2, 2, 3])) for _ in elements)
        return TransversalMatroid(tuple(map(frozenset, slots)))
    hidden = random_matroid(generator, generator.choice(["laminar", "graphic", "transversal"]), count, size)
    return OracleMatroid(rank_function(with_matroid(hidden, count)))
