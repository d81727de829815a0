"""Plans with their exact costs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from algorithms.distances.near import Finder
from algorithms.distances.rulers import Indices
from algorithms.model.instance import Instance
from algorithms.model.numbers import Integers
from algorithms.solver.terms import Terms, kind_holding


@dataclass(frozen=True)
class Plan:
    sites: Indices
    cost: float
    """A whole number of the terms' unit. Infinite if a client is unreached that may not be."""
    nearest: Indices
    """By client with demand, as is the next."""
    lengths: Integers


def usable_limit(instance: Instance) -> float:
    """No longer pair is of use."""
    radius = instance.study.radius
    limits = instance.longest_usable, None if radius is None else int(radius // instance.distances.unit)
    return min((each for each in limits if each is not None), default=math.inf)


def priced(terms: Terms, opened: Iterable[int]) -> Plan:
    instance, sites = terms.instance, np.unique(np.fromiter(opened, np.intp))
    if len(sites):
        nearest, lengths = (each[terms.counted, 0] for each in Finder(instance.distances, sites).nearest(1))
        unreached = lengths > usable_limit(instance)
    else:
        nearest, lengths = np.full(terms.clients, terms.facilities), np.full(terms.clients, 2**60)
        unreached = np.ones(terms.clients, bool)
    if unreached.any() and not terms.most_unreached:
        return Plan(sites, math.inf, nearest, lengths)
    if terms.is_center:
        total = terms.phi.values[-1] * int(lengths.max())
    else:
        levels = unreached.astype(np.int64) if terms.flat else lengths
        kind = kind_holding(terms.total * (1 + int(levels.max())))
        total = terms.phi.slopes[0] * int(levels.astype(kind) @ terms.demands.astype(kind))
    opening = 0 if terms.opening is None else sum(terms.opening[sites].tolist())
    return Plan(sites, terms.weighed(total) + opening, nearest, lengths)
