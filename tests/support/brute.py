"""The optimum by listing every set of facilities. It shares no code with the searches or the bounds."""

from fractions import Fraction
from itertools import combinations

from algorithms.model.numbers import Q
from checkers.matroids import rank_function


def feasible(instance, opened):
    if len(set(opened)) != len(opened) or len(opened) < max(instance.requirements or (1,)):
        return False
    if instance.k is not None and len(opened) > instance.k:
        return False
    if instance.budget is not None and sum(instance.costs[facility] for facility in opened) > instance.budget:
        return False
    return instance.matroid is None or rank_function(instance)(frozenset(opened)) == len(opened)


def feasible_sets(instance):
    sites = range(len(instance.facilities))
    return [chosen for size in sites for chosen in combinations(sites, size + 1) if feasible(instance, chosen)]


def cost(instance, opened):
    paid = sorted(
        sum(sorted(row[facility] for facility in opened)[: instance.requirement(client)])
        for client, row in enumerate(instance.distances.values.tolist())
    )[: instance.served]
    return (
        sum(weight * each for weight, each in zip(instance.weights, paid[::-1], strict=True)) * instance.distances.unit
    )


def best(instance):
    """An optimal set of facilities."""
    return min(feasible_sets(instance), key=lambda opened: cost(instance, opened))


def optimum(instance):
    return Q(cost(instance, best(instance)))


def fraction(value):
    return Fraction(int(value.numerator), int(value.denominator))
