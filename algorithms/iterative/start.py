"""The instance's own fractional point, in place of the extended LP's optimum."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from algorithms.iterative.extended import ExtendedLP
from algorithms.iterative.relaxation import nearest_first, overloaded
from algorithms.model.errors import InputError
from algorithms.model.instance import Start
from algorithms.model.iterative import Relaxation
from algorithms.model.numbers import ONE, ZERO, Q, text


def given_point(lp: ExtendedLP, start: Start) -> Relaxation:
    """The clients that preselection removed are no part of the LP, so what the start says of them is ignored."""
    y = {facility: value for facility, value in enumerate(start.y) if value}
    if start.x is None:
        x = _cheapest_assignment(lp, y)
    else:
        given = ((client, start.x.get(client, {})) for client in lp.clients)
        x = {client: {site: amount for site, amount in row.items() if amount} for client, row in given}
        x = {client: row for client, row in x.items() if row}
    for fault in _broken_rows(lp, y, x):
        raise InputError(f"start: the point breaks a row of the LP: {fault}")
    return Relaxation(y, x, None, lp.setting.capacity.combination(y))


def _cheapest_assignment(lp: ExtendedLP, y: dict[int, Q]) -> dict[int, dict[int, Q]]:
    support = np.array(list(y), dtype=np.int64)
    offers = sorted(
        (distance, client, facility, amount)
        for position, client in enumerate(lp.clients)
        for facility, distance, amount in nearest_first(lp, position, support, y, ONE)
    )
    x: dict[int, dict[int, Q]] = defaultdict(dict)
    wanted = Q(lp.quota)
    for _, client, facility, amount in offers:
        if wanted:
            x[client][facility] = min(amount, wanted)
            wanted -= x[client][facility]
    return dict(sorted(x.items()))


def _broken_rows(lp: ExtendedLP, y: dict[int, Q], x: dict[int, dict[int, Q]]) -> Iterator[str]:
    instance, capacity = lp.setting.instance, lp.setting.capacity
    sites = [f'"{name}"' for name in instance.facilities]
    for facility, value in y.items():
        if not 0 <= value <= 1:
            yield f"0 <= y <= 1 for facility {sites[facility]}, which has {text(value)}"
    capacity.separate(y)
    for scope in capacity.scopes:
        if (used := capacity.used(scope, y)) > capacity.room(scope):
            name = "the count of open facilities" if instance.budget is None else "the budget"
            name = name if scope is None else f"the rank of {{{', '.join(sites[site] for site in sorted(scope))}}}"
            yield f"{name}: y takes {text(used)} of {text(capacity.room(scope))}"
    for facility in sorted(lp.preselected):
        if y.get(facility) != 1:
            yield f"y = 1 for the preselected facility {sites[facility]}, which has {text(y.get(facility, 0))}"
    for position, client in enumerate(lp.clients):
        name, row = f'client "{instance.clients[client]}"', x.get(client, {})
        for facility, amount in row.items():
            if not 0 <= amount <= y.get(facility, ZERO):
                yield f"0 <= x <= y for {name} and facility {sites[facility]}, where x is {text(amount)}"
            if not lp.allowed[position, facility]:
                yield f"x = 0 for {name} and facility {sites[facility]}, which is beyond its radius or the star limit"
        if (served := sum(row.values(), ZERO)) > 1:
            yield f"the sum of x is at most 1 for {name}, who has {text(served)}"
    if (covered := sum((sum(row.values(), ZERO) for row in x.values()), ZERO)) < lp.quota:
        yield f"coverage: {lp.quota} clients must be served within their radii, but only {text(covered)} are"
    for facility in overloaded(lp, y, x):
        yield f"the star cost of facility {sites[facility]} is at most rho U times its y"
