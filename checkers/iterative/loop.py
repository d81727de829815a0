"""Lemmas 17 and 19 and Property 18: the rounding loop, at its start and after every move."""

from collections.abc import Iterator

from algorithms.model.instance import Instance
from algorithms.model.iterative import Iteration, Levels, Relaxation
from algorithms.model.numbers import ONE, ZERO
from algorithms.model.records import Record
from checkers.findings import Finding, Reached, at_most, equal, require
from checkers.iterative.analysis import without_tightness
from checkers.iterative.extended import FirstValue
from checkers.iterative.limits import within_limits
from checkers.iterative.radii import Reaches
from checkers.iterative.splitting import by_facility, stars_are_bounded
from checkers.iterative.state import Ball, LoopState, Replay, volume
from checkers.registry import ITERATIVE, SPARSIFIED, checks, claim


@claim(
    "lemma-19",
    "The split point is feasible for the first auxiliary LP, and costs no more there than in the extended LP.",
    on=Levels,
    problems=ITERATIVE,
)
def start_is_feasible(instance: Instance, point: Relaxation, first: FirstValue, state: LoopState) -> Iterator[Finding]:
    for client, ball in state.balls.items():
        yield require(volume(state.values, ball.outer) <= 1, "y(F_j) <= 1", client=client)
    for facility, copies in state.virtual.items():
        yield equal(volume(state.values, copies), ONE, facility=facility)
    yield require(state.coverage >= state.lp.sparse.quota, "coverage of m' clients", covered=state.coverage)
    for finding in within_limits(instance, by_facility(state.splitting, state.values.items()), point.combination):
        yield without_tightness(finding)
    yield at_most(state.objective, first.value)


@claim(
    "lemma-19.levels",
    "Each client starts at the level of its outer ball's farthest copy, or at -1 if the ball is empty.",
    on=Levels,
    problems=ITERATIVE,
)
def levels_are_right(state: LoopState, record: Levels) -> Iterator[Finding]:
    yield require(list(record.levels) == list(state.balls), "a level for each client of C', in order", times=0)
    for client, ball in state.balls.items():
        yield equal(ball.level, max(ball.outer.values(), default=-1), client=client, quantity="radius level")


@claim(
    "lemma-17",
    "After each move the point is still feasible and no dearer, and each new optimum is no dearer than the last point.",
    on=Iteration,
    problems=ITERATIVE,
)
def moves_keep_the_point(replay: Replay) -> Iterator[Finding]:
    state = replay.solved
    solving = at_most(state.objective, replay.previous.objective, quantity="the objective after solving")
    yield without_tightness(solving) if state.values == replay.previous.values else solving
    charge, coverage = state.charges(state.lp.factors.auxiliary), state.coverage
    for move, before, after, *_ in replay.steps:
        outer, client = volume(state.values, after.outer), move.client
        coverage += 1 - volume(state.values, before.outer) if before.inner is None else ZERO
        yield require(volume(state.values, after.limited) <= 1, "y(B_j) <= 1", client=client)
        yield require(not move.in_core or outer == 1, "y(F_j) = 1 in the core", client=client, volume=outer)
        yield require(coverage >= state.lp.sparse.quota, "coverage of m' clients", client=client)
        # A right move only writes the client's share in another way.
        shares = state.share(after, charge, charge), state.share(before, charge, charge)
        yield without_tightness(at_most(*shares, client=client))


@claim(
    "lemma-17.moves",
    "Each move is Algorithm 1's: a tight row calls for it, a shrinking ball drops one level, and the client enters "
    "the core, evicting those it meets, unless one of them has a level no higher.",
    on=Iteration,
    problems=ITERATIVE,
)
def moves_follow_the_algorithm(replay: Replay) -> Iterator[Finding]:
    yield require(not replay.previous.settled, "the loop to end at the first iteration with no move", times=0)
    for move, before, _, rivals, virtual_rivals, _ in replay.steps:
        client, shrinks = move.client, move.kind == "shrink"
        yield Reached(f"round.{move.kind}")
        yield equal(volume(replay.solved.values, before.limited), ONE, client=client, quantity="the ball's volume")
        yield equal(move.level, before.level - shrinks, client=client, quantity="the new level")
        blocked = bool(virtual_rivals) or any(level <= move.level for level in rivals.values())
        yield require(move.in_core != blocked, "entry to the core just when not blocked", client=client)
        evicted = () if blocked else tuple(sorted(rivals))
        yield require(move.evicted == evicted, "the eviction of these", client=client, evicted_clients=evicted)
        if move.evicted or not move.in_core:
            yield Reached("round.evict" if move.evicted else "round.blocked")


@claim(
    "property-18.1",
    "Each client is either partial or full; S0 stays in the core; and the core's other members are full clients.",
    on=Iteration,
    problems=ITERATIVE,
)
def sets_stay_in_order(replay: Replay) -> Iterator[Finding]:
    # A move leaves its client full, and only a move lets a client into the core.
    for move, before, _, _, _, strangers in replay.steps:
        partial = before.inner is None
        yield require(partial == (move.kind == "full"), "only a partial client to become full", client=move.client)
        yield require(not strangers, "only core clients to be evicted", clients=strangers)
        yield require(not move.evicted_virtual, "S0 to stay in the core", facilities=move.evicted_virtual)


@claim("property-18.2", "The outer balls of the core are disjoint.", on=Iteration, problems=ITERATIVE)
def core_is_disjoint(replay: Replay) -> Iterator[Finding]:
    # At first they are the copies of distinct facilities, and a move changes only its own client's ball.
    for move, _, _, rivals, virtual_rivals, _ in replay.steps:
        if move.in_core:
            clients, facilities = rivals.keys() - move.evicted, virtual_rivals.difference(move.evicted_virtual)
            yield require(
                not clients and not facilities,
                "an outer ball that meets no other in the core",
                client=move.client,
                meeting_clients=clients,
                meeting_facilities=facilities,
            )


def _new_balls(record: Record, state: LoopState, replay: Replay | None) -> list[tuple[int, Ball]]:
    """All of them at the start; later, the one that each move has changed."""
    if isinstance(record, Iteration) and replay:
        return [(step.move.client, step.after) for step in replay.steps]
    return list(state.balls.items())


@claim("property-18.3", "Each client has D_l <= tau R_j.", on=(Levels, Iteration), problems=SPARSIFIED)
def levels_respect_the_radii(
    record: Record, state: LoopState, reaches: Reaches, replay: Replay | None
) -> Iterator[Finding]:
    for client, ball in _new_balls(record, state, replay):
        yield at_most(state.radius(ball.level), state.lp.factors.tau * reaches.radius[client], client=client)


@claim("property-18.4", "No client's level falls below -1.", on=(Levels, Iteration), problems=ITERATIVE)
def levels_stay_real(record: Record, state: LoopState, replay: Replay | None) -> Iterator[Finding]:
    for client, ball in _new_balls(record, state, replay):
        yield require(ball.level >= -1, "a level of at least -1", client=client, level=ball.level)


@claim(
    "property-18.5",
    "Each copy of a facility outside S0 keeps a star cost of at most 2 rho U.",
    on=Levels,
    problems=SPARSIFIED,
)
def stars_start_light(state: LoopState) -> Iterator[Finding]:
    yield from stars_are_bounded(
        state.lp, state.splitting, {client: ball.outer for client, ball in state.balls.items()}
    )


@checks("property-18.5", on=Iteration, problems=SPARSIFIED)
def stars_stay_light(replay: Replay) -> Iterator[Finding]:
    # Only a shrinking ball changes a star, and then takes from it. So the stars between two shrinks need no test.
    if any(step.move.kind == "shrink" for step in replay.steps):
        yield from stars_start_light(replay.moved)
