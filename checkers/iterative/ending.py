"""Lemmas 20 and 21: the point at which the loop ends."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.model.iterative import Completion
from algorithms.model.numbers import ONE, ZERO, Q
from checkers import constants
from checkers.findings import Finding, Reached, at_most, equal, require
from checkers.iterative.extended import FirstValue
from checkers.iterative.splitting import by_facility
from checkers.iterative.state import LoopState, volume
from checkers.registry import ITERATIVE, claim, view

_ENDINGS = ("finish.integral", "finish.one-fractional", "finish.two-fractional")


@dataclass(frozen=True)
class LastPoint:
    """y'."""

    y: dict[int, Q]
    """By facility. Copies are summed, so it may exceed 1."""
    fractional: list[int]
    """Copies."""
    unit_distance: dict[int, int | None]
    """For each full client, the least distance within which a unit of volume is open."""
    charges: dict[int, Q]
    """What Lemma 21's proof has each client pay. Theorems 22 and 25 add to their sum: erratum last-step-baseline."""

    @property
    def value(self) -> Q:
        return sum(self.charges.values(), ZERO)


@view(on=Completion, problems=ITERATIVE)
def last_point(state: LoopState) -> LastPoint:
    factors, y = state.lp.factors, by_facility(state.splitting, state.values.items())
    support = list(y)

    def unit_distance(client: int) -> int | None:
        distances, total = state.lp.service[client, support], ZERO
        for index in np.argsort(distances).tolist():
            total += y[support[index]]
            if total >= 1:
                return int(distances[index])
        return None

    near, far = state.charges(factors.scale), state.charges(factors.scale * constants.full_reach(factors.tau))
    return LastPoint(
        y,
        sorted(copy for copy, value in state.values.items() if value not in (0, 1)),
        {client: unit_distance(client) for client, ball in state.balls.items() if ball.inner is not None},
        {client: state.share(ball, near, far) for client, ball in state.balls.items()},
    )


@claim(
    "lemma-20.settled",
    "The loop ends on a vertex at which no partial client's outer ball, and no full client's inner ball, is tight.",
    on=Completion,
    problems=ITERATIVE,
)
def no_move_is_left(state: LoopState) -> Iterator[Finding]:
    yield require(state.settled, "a last iteration with no move", times=0)
    for client, ball in state.balls.items():
        yield require(volume(state.values, ball.limited) < 1, "a ball of volume below 1", client=client)


@claim(
    "lemma-20.two-fractional", "The last point has at most two fractional copies.", on=Completion, problems=ITERATIVE
)
def few_are_fractional(last: LastPoint) -> Iterator[Finding]:
    yield at_most(len(last.fractional), 2, copies=last.fractional)
    if len(last.fractional) <= 2:
        yield Reached(_ENDINGS[len(last.fractional)])


def _unit_within(last: LastPoint, client: int, radius: Q) -> Finding:
    distance = last.unit_distance[client]
    if distance is None:
        return require(False, "a unit of volume to be open", client=client)
    return at_most(distance, radius, client=client)


@claim(
    "lemma-20.radius",
    "Each full client has a unit of volume within (3 tau - 1) / (tau - 1) D_l.",
    on=Completion,
    problems=ITERATIVE,
)
def full_clients_are_near_a_unit(state: LoopState, last: LastPoint) -> Iterator[Finding]:
    reach = constants.full_reach(state.lp.factors.tau)
    for client in last.unit_distance:
        yield _unit_within(last, client, reach * state.radius(state.balls[client].level))


@claim(
    "lemma-20.core-radius",
    "A client that was ever in the core at level l has a unit of volume within (tau + 1) / (tau - 1) D_l.",
    on=Completion,
    problems=ITERATIVE,
)
def core_clients_are_nearer(state: LoopState, last: LastPoint) -> Iterator[Finding]:
    reach = constants.core_reach(state.lp.factors.tau)
    for client, level in state.joined.items():
        yield _unit_within(last, client, reach * state.radius(level))


@claim(
    "lemma-21",
    "The last point serves m' clients of C' in the natural LP at scale lambda, for no more than the proof charges "
    "them; that is at most the auxiliary LP's value, which meets Lemma 15's bound, or for a start or a "
    "guess, the first point's value.",
    on=Completion,
    problems=ITERATIVE,
)
def last_point_is_cheap(state: LoopState, last: LastPoint, first: FirstValue) -> Iterator[Finding]:
    lp = state.lp
    assignment = lp.nearest_first({facility: min(ONE, value) for facility, value in last.y.items()}, admitted=False)
    yield equal(sum([amount for _, amount in assignment], ZERO), lp.sparse.quota, times=0, quantity="clients served")
    cost = sum([amount * lp.f(lp.factors.scale * distance) for distance, amount in assignment], ZERO)
    yield require(cost <= last.value, "a cost within the charges", times=0, cost=cost, charges=last.value)
    yield require(last.value <= state.objective, "charges within the objective", times=0, charges=last.value)
    yield at_most(state.objective, first.allowed, times=int(bool(state.balls)))
