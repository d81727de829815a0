"""The auxiliary LP of the rounding loop."""

import functools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from algorithms.iterative.capacity import Scope, limit
from algorithms.iterative.state import State, level_radius
from algorithms.lp import Solver
from algorithms.model.iterative import AuxiliaryDuals
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Program, Row
from algorithms.reduction.function import evaluate


@dataclass(frozen=True)
class AuxiliaryLP:
    """Its variables are the copies, between 0 and 1. The limits on what may open are added as it is solved."""

    costs: list[Q]
    balls: dict[int, Row]
    """By client. Clients with the same ball share the row of the first."""
    core: dict[int, Row]
    coverage: Row


def auxiliary_lp(state: State) -> AuxiliaryLP:
    setting = state.lp.setting

    @functools.cache
    def charge(level: int) -> Q:
        radius = level_radius(level, setting.instance.parameters.tau)
        return evaluate(setting.reduction, setting.scales.auxiliary * max(radius, ZERO))

    # Counting first leaves one rational product for each copy and level, rather than one for each client too.
    charged, refunded, covers = Counter[tuple[int, int]](), defaultdict[int, Counter[int]](Counter), Counter[int]()
    owners: dict[tuple[int, ...], int] = {}
    for client in state.lp.clients:
        ball = state.inner.get(client, state.outer[client])
        charged.update(ball.items())
        (refunded[state.levels[client]] if client in state.inner else covers).update(ball.keys())
        if ball:
            owners.setdefault(tuple(ball), client)
    charged.subtract({(copy, level): count for level, counts in refunded.items() for copy, count in counts.items()})
    costs = [ZERO] * len(state.facilities)
    for (copy, level), count in charged.items():
        costs[copy] += count * charge(level)
    return AuxiliaryLP(
        costs,
        {client: Row(dict.fromkeys(ball, ONE), upper=ONE) for ball, client in owners.items()},
        {member: Row(dict.fromkeys(state.outer[member], ONE), ONE, ONE) for member in sorted(state.core)},
        Row({copy: Q(count) for copy, count in covers.items()}, lower=Q(state.lp.quota - len(state.inner))),
    )


def by_facility(state: State, values: Sequence[Q]) -> dict[int, Q]:
    totals = defaultdict[int, Q](Q)
    for facility, value in zip(state.facilities, values, strict=True):
        if value:
            totals[facility] += value
    return dict(totals)


def solve_auxiliary(state: State, lp: AuxiliaryLP) -> tuple[list[Q], AuxiliaryDuals]:
    """An optimal vertex. A vertex of some of the rank inequalities that meets all of them is a vertex of them all."""
    setting, capacity = state.lp.setting, state.lp.setting.capacity
    columns = list(enumerate(state.facilities))
    scopes: list[Scope] = list(capacity.scopes)
    rows = [*lp.balls.values(), *lp.core.values(), lp.coverage, *(capacity.row(scope, columns) for scope in scopes)]
    solver = Solver(Program(lp.costs, [ONE] * len(columns), rows), setting.control)
    while True:
        vertex = solver.solve()
        y = by_facility(state, vertex.values)
        # Copies of one facility may total more than 1, which its own rank inequality forbids.
        broken = capacity.separate(y)
        if not broken:
            break
        scopes += broken
        solver.add_rows([capacity.row(scope, columns) for scope in broken])
    duals = iter(vertex.duals)
    balls = {client: dual for client in lp.balls if (dual := next(duals))}
    core = {member: dual for member in lp.core if (dual := next(duals))}
    coverage = next(duals)
    tight = [pair for pair in zip(scopes, duals, strict=True) if capacity.used(pair[0], y) == capacity.room(pair[0])]
    return list(vertex.values), AuxiliaryDuals(
        balls,
        {member: dual for member, dual in core.items() if member >= 0},
        {~member: dual for member, dual in core.items() if member < 0},
        coverage,
        tuple(limit(scope, dual) for scope, dual in tight),
    )
