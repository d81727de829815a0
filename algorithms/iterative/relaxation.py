"""An exact optimum of the extended LP, with its duals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from algorithms.iterative.estimates import Estimates
from algorithms.iterative.extended import ExtendedLP
from algorithms.iterative.formulation import Cut, Formulation, written_out
from algorithms.lp import NoSolution
from algorithms.model.iterative import DeadEnd, Multipliers, Relaxation
from algorithms.model.numbers import ZERO, Q
from algorithms.model.program import Vertex

MOST_WRITTEN_OUT = 1500
"""Up to this many variables x_ij, one solve of the whole program is the quickest way."""


def solve_extended(lp: ExtendedLP, known: Sequence[int]) -> Relaxation | DeadEnd:
    """`known` is the reference's open set, if there is one. It only speeds things up."""
    small = np.count_nonzero(lp.allowed) <= MOST_WRITTEN_OUT and not lp.setting.instance.as_large
    if small or not lp.quota:
        return solve_growing(written_out(lp) if lp.quota else Formulation(lp, (), (), ()), None)
    estimates = Estimates(lp)
    return solve_growing(Formulation(lp, (), *estimates.seeds(known)), estimates)


def solve_growing(formulation: Formulation, estimates: Estimates | None) -> Relaxation | DeadEnd:
    """Add whatever the exact optimum of the formulation shows to be missing, until nothing is."""
    lp, capacity = formulation.lp, formulation.lp.setting.capacity
    while True:
        try:
            while estimates and _grow_by_floats(formulation, estimates):
                lp.setting.control.report(f"extended LP: {len(formulation.cuts)} cuts")
            vertex = formulation.solver.solve()
        except NoSolution as refusal:
            if formulation.add_facilities(_missing(formulation)):
                continue
            return DeadEnd(formulation.multipliers(refusal.ray))
        y = {facility: vertex.values[at] for facility, at in sorted(formulation.y_columns.items()) if vertex.values[at]}
        x, cuts = _assignment(formulation, vertex, y)
        multipliers = formulation.multipliers(vertex.duals)
        if formulation.add_rows(cuts, capacity.separate(y)):
            continue
        if formulation.add_facilities(_gainful(formulation, estimates, multipliers)):
            continue
        if heavy := set(overloaded(lp, y, x)):
            formulation = Formulation(lp, formulation.explicit | heavy, formulation.y_columns, formulation.cuts)
            continue
        return Relaxation(y, x, multipliers, capacity.combination(y))


def _missing(formulation: Formulation) -> list[int]:
    return [facility for facility in range(formulation.lp.allowed.shape[1]) if facility not in formulation.y_columns]


def _grow_by_floats(formulation: Formulation, estimates: Estimates) -> bool:
    proposal = formulation.solver.propose()
    if formulation.add_rows(estimates.broken_cuts(formulation, proposal)):
        return True
    return formulation.add_facilities(estimates.promising(formulation, proposal))


def _assignment(formulation: Formulation, vertex: Vertex, y: dict[int, Q]) -> tuple[dict[int, dict[int, Q]], list[Cut]]:
    """x, with each client's rest spread over its nearest facilities, and the cuts that this shows to be broken."""
    lp, values = formulation.lp, vertex.values
    x: dict[int, dict[int, Q]] = defaultdict(dict)
    for (client, facility), column in formulation.x_columns.items():
        if values[column]:
            x[client][facility] = values[column]
    pooled = np.array([facility for facility in y if facility not in formulation.explicit], dtype=np.int64)
    cuts: list[Cut] = []
    for position, column in enumerate(formulation.rest_columns):
        wanted, paid, distance = values[column], ZERO, 0
        for facility, distance, amount in nearest_first(lp, position, pooled, y, wanted):
            x[lp.clients[position]][facility] = amount
            wanted, paid = wanted - amount, paid + amount * lp.cost(distance)
        if wanted or paid > values[column + 1] * formulation.unit:
            cuts.append((position, None if wanted else distance))
    return dict(sorted(x.items())), cuts


def nearest_first(
    lp: ExtendedLP, position: int, facilities: np.ndarray, y: dict[int, Q], wanted: Q
) -> Iterator[tuple[int, int, Q]]:
    """Each facility, its distance and the amount taken from it, until a client has what it wants or none is left."""
    facilities = facilities[lp.allowed[position, facilities]]
    distances = lp.distances[position, facilities]
    for index in np.argsort(distances, kind="stable").tolist():
        if not wanted:
            return
        amount = min(wanted, y[int(facilities[index])])
        wanted -= amount
        yield int(facilities[index]), int(distances[index]), amount


def _gainful(formulation: Formulation, estimates: Estimates | None, multipliers: Multipliers) -> list[int]:
    """The missing facilities whose exact reduced cost is negative."""
    lp, capacity = formulation.lp, formulation.lp.setting.capacity
    if not multipliers.clients or not (candidates := _missing(formulation)):
        return []
    prices = [multipliers.clients.get(client, ZERO) for client in lp.clients]
    limits = [
        (None if each.facilities is None else frozenset(each.facilities), each.price) for each in multipliers.limits
    ]
    rents = {site: sum((price * capacity.size(scope, site) for scope, price in limits), ZERO) for site in candidates}
    top = int(lp.distances.max())
    reach = np.array([lp.cost.largest_within(price, top) for price in prices], dtype=lp.distances.dtype)

    def gain(facility: int) -> Q:
        lp.setting.control.check()
        near = np.flatnonzero(lp.allowed[:, facility] & (lp.distances[:, facility] <= reach))
        pairs = zip(near.tolist(), lp.distances[near, facility].tolist(), strict=True)
        return sum((prices[position] - lp.cost(distance) for position, distance in pairs), ZERO)

    doubtful: Iterable[int] = estimates.doubtful(prices, rents) if estimates else candidates
    return [facility for facility in doubtful if gain(facility) > rents[facility]]


def overloaded(lp: ExtendedLP, y: dict[int, Q], x: dict[int, dict[int, Q]]) -> list[int]:
    """The facilities whose star row the point breaks."""
    if lp.star_limit is None:
        return []
    service, stars = lp.setting.metric.service, defaultdict[int, Q](Q)
    for client, amounts in x.items():
        for facility, amount in amounts.items():
            stars[facility] += amount * lp.star_cost(int(service[client, facility]))
    return [site for site, star in stars.items() if site not in lp.preselected and star > lp.star_limit * y[site]]
