"""The auxiliary LP, rebuilt from the loop's state, and the tests of each of its points."""

from collections.abc import Iterator
from dataclasses import dataclass

from algorithms.model.instance import Instance
from algorithms.model.iterative import Iteration
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Program, Row
from checkers import linear
from checkers.findings import Finding, require
from checkers.iterative.limits import limit_row, within_limits
from checkers.iterative.splitting import by_facility
from checkers.iterative.state import Replay
from checkers.registry import ITERATIVE, checks, view


@dataclass(frozen=True)
class AuxiliaryPoint:
    """The program leaves out the objective's constant, and the limits on what may open that are not tight."""

    program: Program
    values: list[Q]
    duals: list[Q]


@view(on=Iteration, problems=ITERATIVE)
def auxiliary_point(instance: Instance, replay: Replay, iteration: Iteration) -> AuxiliaryPoint:
    state, given = replay.solved, iteration.duals
    copies, charge = state.splitting.copies, state.charges(state.lp.factors.auxiliary)
    costs, covers, full = [ZERO] * len(copies), [0] * len(copies), 0
    rows: list[tuple[Row, Q]] = []
    written = set()
    for client, ball in state.balls.items():
        rest = ZERO if ball.inner is None else charge(ball.level)
        full += ball.inner is not None
        for copy, level in ball.limited.items():
            costs[copy] += charge(level) - rest
            covers[copy] += ball.inner is None
        # Clients with the same ball have the same row, which is written once unless a dual asks for it again.
        if client in given.balls or tuple(ball.limited) not in written:
            written.add(tuple(ball.limited))
            name = f'the {"outer" if ball.inner is None else "inner"} ball of "{instance.clients[client]}"'
            rows.append((Row(dict.fromkeys(ball.limited, ONE), upper=ONE, name=name), given.balls.get(client, ZERO)))
    for client in sorted(state.core):
        row = Row(dict.fromkeys(state.balls[client].outer, ONE), ONE, ONE, f'core client "{instance.clients[client]}"')
        rows.append((row, given.core.get(client, ZERO)))
    for site, own in state.virtual.items():
        row = Row(dict.fromkeys(own, ONE), ONE, ONE, f'preselected facility "{instance.facilities[site]}"')
        rows.append((row, given.virtual.get(site, ZERO)))
    covering = {copy: Q(count) for copy, count in enumerate(covers) if count}
    rows.append((Row(covering, lower=Q(state.lp.sparse.quota - full), name="coverage"), given.coverage))
    for limit in given.limits:
        row = limit_row(instance, limit)
        sizes = {index: size for index, copy in enumerate(copies) if (size := row.coefficients.get(copy.facility))}
        rows.append((Row(sizes, upper=row.upper, name=row.name), -limit.price))
    values = [iteration.values.get(copy, ZERO) for copy in range(len(copies))]
    return AuxiliaryPoint(
        Program(costs, [ONE] * len(copies), [row for row, _ in rows]), values, [dual for _, dual in rows]
    )


@checks("lp.feasible", on=Iteration, problems=ITERATIVE)
def point_is_feasible(
    instance: Instance, replay: Replay, point: AuxiliaryPoint, iteration: Iteration
) -> Iterator[Finding]:
    yield from linear.feasible(point.program, point.values)
    y = by_facility(replay.solved.splitting, iteration.values.items())
    yield from within_limits(instance, y, iteration.combination)


@checks("lp.optimal", on=Iteration, problems=ITERATIVE)
def point_is_optimal(replay: Replay, point: AuxiliaryPoint, iteration: Iteration) -> Iterator[Finding]:
    state, duals = replay.solved, iteration.duals
    known = duals.balls.keys() <= state.balls.keys() and duals.core.keys() <= state.core
    yield require(known and duals.virtual.keys() <= state.virtual.keys(), "duals only on rows of the auxiliary LP")
    yield from linear.optimal(point.program, point.values, point.duals)


@checks("lp.vertex", on=Iteration, problems=ITERATIVE)
def point_is_a_vertex(point: AuxiliaryPoint, iteration: Iteration) -> Iterator[Finding]:
    rows, limits = point.program.rows, iteration.duals.limits
    yield require(len({limit.facilities for limit in limits}) == len(limits), "each limit to be listed once")
    for row in rows[len(rows) - len(limits) :]:
        used = sum([size * point.values[copy] for copy, size in row.coefficients.items()], ZERO)
        yield require(used == row.upper, "a listed limit to be tight", row=row.name)
    yield from linear.vertex(point.program, point.values)
