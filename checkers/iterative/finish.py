"""Theorems 22 and 25, and the integrality of the matroid rounding: the last step."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from algorithms.model.geometry import Metric
from algorithms.model.instance import Instance, Problem
from algorithms.model.iterative import Completion
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Rounding
from checkers import constants
from checkers.findings import Finding, Reached, Skip, at_most, equal, require
from checkers.iterative.analysis import Factors, Output, Sparse, distances_to
from checkers.iterative.ending import LastPoint
from checkers.iterative.function import Function
from checkers.iterative.state import LoopState
from checkers.registry import ITERATIVE, KNAPSACK, MATROID, ROBUST, SPARSIFIED, Kinds, checks, claim, view
from checkers.solution import may_open

_Checker = TypeVar("_Checker", bound=Callable[..., Iterable[Finding]])


def _part(part: str, statement: str, on: Kinds = Completion) -> Callable[[_Checker], _Checker]:
    """A part that the two theorems share."""
    robust = claim(f"theorem-22.{part}", statement, on=on, problems=ROBUST)
    knapsack = claim(f"theorem-25.{part}", statement, on=on, problems=KNAPSACK)
    return lambda function: robust(knapsack(function))


@dataclass(frozen=True)
class Opened:
    """F-hat."""

    facilities: tuple[int, ...]


@view(on=Completion, problems=ITERATIVE)
def opened(state: LoopState, record: Completion) -> Opened:
    copies = [copy for copy, value in state.values.items() if value == 1]
    copies += [] if record.opened is None else [record.opened]
    return Opened(tuple(sorted({state.splitting.copies[copy].facility for copy in copies})))


@dataclass(frozen=True)
class Reconnection:
    """The groups of clients in the two proofs."""

    costs: dict[int, Q]
    """f(lambda d(j, F-hat)), for each client of C'."""
    gained: list[int]
    """C_1: the partial clients whose outer ball has i_1 and not i_2."""
    far: list[int]
    """J_1."""
    near: list[int]
    """J_2."""
    others: list[int]
    """The full clients whose inner ball does not have i_2."""
    backup: dict[int, Q]
    """f(lambda d(j, i*)), for each client of J."""


@view(on=Completion, problems=SPARSIFIED)
def reconnection(metric: Metric, state: LoopState, record: Completion, opened: Opened) -> Reconnection | Skip:
    if not opened.facilities:
        return Skip("nothing is open")
    factors, f, first, second = state.lp.factors, state.lp.f, record.opened, record.closed
    nearest = distances_to(metric, opened.facilities)
    costs = {client: f(factors.scale * nearest[client]) for client in state.balls}
    partial = {client: ball.outer for client, ball in state.balls.items() if ball.inner is None}
    full = {client: ball.inner for client, ball in state.balls.items() if ball.inner is not None}
    gained = [client for client, outer in partial.items() if first in outer and second not in outer]
    others = [client for client, inner in full.items() if second not in inner]
    if second is None:
        return Reconnection(costs, gained, [], [], others, {})
    closed = state.splitting.copies[second].facility
    gap, star = min((int(metric.table[metric.facilities[closed], metric.facilities[i]]), i) for i in opened.facilities)
    gamma = constants.robust_gamma if state.lp.instance.problem is Problem.ROBUST else constants.knapsack_gamma
    boundary = gamma(factors.delta, factors.sigma) * gap
    moving = {client: int(metric.service[client, closed]) for client, inner in full.items() if second in inner}
    far = [client for client, distance in moving.items() if distance > boundary]
    near = [client for client, distance in moving.items() if distance <= boundary]
    backup = {client: f(factors.scale * int(metric.service[client, star])) for client in moving}
    return Reconnection(costs, gained, far, near, others, backup)


def _is_a_solution(instance: Instance, sparse: Sparse, opened: Opened) -> Iterator[Finding]:
    yield from may_open(instance, opened.facilities)
    yield require(sparse.preselected <= set(opened.facilities), "all of S0 to be open", facilities=opened.facilities)


def _settles_the_fractions(state: LoopState, last: LastPoint, record: Completion) -> Iterator[Finding]:
    named = [copy for copy in (record.opened, record.closed) if copy is not None]
    yield require(sorted(named) == last.fractional, "each fractional copy to be opened or closed", copies=named)
    facilities = {state.splitting.copies[copy].facility for copy in named}
    if len(named) == 2:
        yield equal(sum([state.values.get(copy, ZERO) for copy in named], ZERO), 1, quantity="the two fractions' sum")
    if record.merged:
        yield require(len(named) == 2 and len(facilities) == 1, "two copies of one facility", facilities=facilities)


@claim(
    "theorem-22.feasible",
    "Opening a lone fractional copy, or of two the one with more partial clients, keeps the count and covers m'.",
    on=Completion,
    problems=ROBUST,
)
def robust_point_is_integral(
    instance: Instance, sparse: Sparse, state: LoopState, last: LastPoint, record: Completion, opened: Opened
) -> Iterator[Finding]:
    yield from _settles_the_fractions(state, last, record)
    yield from _is_a_solution(instance, sparse, opened)
    partial = [ball.outer for ball in state.balls.values() if ball.inner is None]
    kept, lost = (sum(copy in outer for outer in partial) for copy in (record.opened, record.closed))
    yield require(kept >= lost, "|C_1| >= |C_2|", kept=kept, lost=lost)
    yield at_most(sparse.quota, len(state.balls) - len(partial) + kept, quantity="m' and the full clients with C_1")
    if record.merged and state.splitting.copies[record.opened or 0].facility in sparse.preselected:
        yield Reached("finish.preselected-copies")


@claim(
    "theorem-25.feasible",
    "Closing a lone fractional copy, or the dearer of two, keeps the budget; and every client of C' is full.",
    on=Completion,
    problems=KNAPSACK,
)
def knapsack_point_is_integral(
    instance: Instance, sparse: Sparse, state: LoopState, last: LastPoint, record: Completion, opened: Opened
) -> Iterator[Finding]:
    yield from _settles_the_fractions(state, last, record)
    yield from _is_a_solution(instance, sparse, opened)
    yield equal(len(last.unit_distance), len(sparse.clients), quantity="the full clients and all of C'")
    if record.opened is not None and instance.costs:
        prices = [instance.costs[state.splitting.copies[copy].facility] for copy in last.fractional]
        own = instance.costs[state.splitting.copies[record.opened].facility]
        yield require(len(prices) == 2 and own == min(prices), "the cheaper of two fractional copies to open")


@claim(
    "theorem-6.integral",
    "Under a matroid the loop ends on an integral point, whose facilities are independent, with every client full.",
    on=Completion,
    problems=MATROID,
)
def matroid_point_is_integral(
    instance: Instance, sparse: Sparse, last: LastPoint, record: Completion, opened: Opened
) -> Iterator[Finding]:
    yield equal(len(last.fractional), 0, quantity="fractional copies")
    yield require(record == Completion(None, None, False), "nothing left to round")
    yield from _is_a_solution(instance, sparse, opened)
    yield equal(len(last.unit_distance), len(sparse.clients), quantity="the full clients and all clients")


@checks("theorem-22.feasible", on=Rounding, problems=ROBUST)
@checks("theorem-25.feasible", on=Rounding, problems=KNAPSACK)
@claim(
    "theorem-6.output",
    "The matroid rounding opens just the facilities that have a copy at 1, and serves every client.",
    on=Rounding,
    problems=MATROID,
)
def rounding_is_that_point(metric: Metric, sparse: Sparse, opened: Opened, rounding: Rounding) -> Iterator[Finding]:
    yield require(rounding.open == opened.facilities, "the integral point's facilities", facilities=opened.facilities)
    served, kept = set(rounding.served), set(sparse.clients)
    yield equal(len(served & kept), sparse.quota, quantity="clients served in C'")
    nearest = distances_to(metric, rounding.open) if rounding.open else []
    for group in (kept, set(range(len(metric.clients))) - kept):
        if nearest and group & served and group - served:
            worst, best = max(group & served, key=nearest.__getitem__), min(group - served, key=nearest.__getitem__)
            yield require(nearest[worst] <= nearest[best], "the nearest clients to be served", clients=(worst, best))


@claim(
    "theorem-22.partial-clients",
    "Connecting C_1 to i_1 costs at most 2 rho U.",
    on=Completion,
    problems=ROBUST,
)
def gained_clients_are_cheap(state: LoopState, record: Completion, groups: Reconnection) -> Iterator[Finding]:
    # Merged copies open nothing new, and those of a preselected facility have no star bound to call on.
    if record.opened is not None and groups.gained and not record.merged:
        lp, facility = state.lp, state.splitting.copies[record.opened].facility
        cost = lp.f.total(lp.factors.star, lp.service[groups.gained, facility].tolist())
        yield at_most(cost, constants.STAR_LIMIT * lp.sparse.threshold, facility=facility, clients=groups.gained)


@_part("far-clients", "Sending J_1, the far clients of the closed copy, to its nearest open facility costs <= 2 rho U.")
def far_clients_are_cheap(sparse: Sparse, record: Completion, groups: Reconnection) -> Iterator[Finding]:
    if groups.far and not record.merged:
        yield Reached("finish.far-clients")
        cost = sum([groups.backup[client] for client in groups.far], ZERO)
        yield at_most(cost, constants.STAR_LIMIT * sparse.threshold, clients=groups.far)


@_part("near-clients", "Sending J_2, the near clients of the closed copy, to its nearest open facility costs <= rho U.")
def near_clients_are_few(sparse: Sparse, record: Completion, groups: Reconnection) -> Iterator[Finding]:
    if groups.near and not record.merged:
        yield Reached("finish.near-clients")
        yield at_most(
            sum([groups.backup[client] for client in groups.near], ZERO), sparse.threshold, clients=groups.near
        )


@_part("other-clients", "Every other full client pays no more than Lemma 21 charged it.")
def other_clients_pay_no_more(last: LastPoint, groups: Reconnection) -> Iterator[Finding]:
    for client in groups.others:
        yield at_most(groups.costs[client], last.charges[client], client=client)


def allowed_increase(instance: Instance, sparse: Sparse) -> Q:
    robust = instance.problem is Problem.ROBUST
    return (constants.ROBUST_INCREASE if robust else constants.KNAPSACK_INCREASE) * sparse.threshold


@claim(
    "theorem-22.increase",
    "The integral solution serves its clients of C' for at most 5 rho U more than Lemma 21 charged.",
    on=Rounding,
    problems=ROBUST,
)
@claim(
    "theorem-25.increase",
    "The integral solution serves C' for at most 3 rho U more than Lemma 21 charged.",
    on=Rounding,
    problems=KNAPSACK,
)
def increase_is_small(
    instance: Instance,
    factors: Factors,
    f: Function,
    sparse: Sparse,
    last: LastPoint,
    record: Completion,
    output: Output,
) -> Iterator[Finding]:
    cost = f.total(factors.scale, (output.cost[client] for client in sparse.clients if client in output.cost))
    # The tightness is the share of the allowance that was used.
    increase = max(ZERO, cost - last.value)
    yield at_most(increase, allowed_increase(instance, sparse), cost=cost, charges=last.value)
    if record.merged or not last.fractional:
        yield require(not increase, "no increase, as the point was integral", cost=cost, charges=last.value)
    elif increase:
        yield Reached("finish.allowance")
