"""From a relaxation to a plan, by deciding some fractional sites and solving again.

Ties give a relaxation many optima, and its steps end amid them. Rounding that point at once would lose in many places.
"""

import numpy as np

from algorithms.distances.rulers import Floats, Indices
from algorithms.solver.bounds.cases import Case
from algorithms.solver.large.effort import Effort
from algorithms.solver.large.neighbours import Neighbours
from algorithms.solver.large.relaxation import Point, Relaxation

_WHOLE = 0.03
"""An openness that is this near to 0 or 1 counts as that."""
_HOPS = 2
"""Sites that are decided together are more than so many shared clients apart."""
_ROUNDS = 2
_MOST_PASSES = 40
_EAGERNESS = (1.0, 0.3)
"""A site opens with its openness to one of these powers as the chance."""


def dived(neighbours: Neighbours, point: Point, effort: Effort) -> Floats:
    """By site, an openness that is nearly whole."""
    goal, power = neighbours.goal, effort.random.choice(_EAGERNESS)
    for _ in range(_MOST_PASSES):
        case, openness = neighbours.case, point.openness
        leaders = _leaders(neighbours, point, effort)
        # Rounding the running total keeps the number of sites, which separate draws would not.
        totals = np.floor(np.append(0, openness[leaders] ** power).cumsum() + effort.random.random())
        opens = np.append(case.free[openness[case.free] >= 1 - _WHOLE], leaders[np.diff(totals) > 0])
        free = np.setdiff1d(case.free, np.append(opens, leaders))
        left = len(free) - 1 if goal.k is None else goal.vacancies(case) - len(opens)
        if not len(leaders) or not 0 < left < len(free) or effort.spent():
            break
        neighbours = neighbours.within(Case(np.append(case.opened, opens), free))
        relaxation = Relaxation(neighbours, point, effort)
        for _ in range(_ROUNDS):
            relaxation.advance()
        point = relaxation.point()
    openness = point.openness.copy()
    openness[neighbours.case.opened] = 1
    return openness


def _leaders(neighbours: Neighbours, point: Point, effort: Effort) -> Indices:
    """Half of the fractional sites that are more open than any near them."""
    openness, lists = point.openness, neighbours.lists
    fractional = abs(openness - 0.5) < 0.5 - _WHOLE
    scores = (openness + 0.1 * effort.random.random(len(openness))) * fractional
    clients, pairs = lists.pairs_of(np.arange(len(lists.starts)))
    sharing = fractional[lists.members[pairs]] & (lists.levels[pairs] <= 1.01 * point.radii[clients])
    clients, sites, highest = clients[sharing], lists.members[pairs[sharing]], scores.copy()
    for _ in range(_HOPS):
        by_client = np.zeros(len(lists.starts))
        np.maximum.at(by_client, clients, highest[sites])
        np.maximum.at(highest, sites, by_client[clients])
    effort.work += 10 * len(pairs) + 30 * len(openness)
    leaders = np.flatnonzero(fractional & (scores == highest))
    return effort.random.permutation(leaders)[: (len(leaders) + 1) // 2]
