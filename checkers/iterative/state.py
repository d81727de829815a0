"""The state of the rounding loop, rebuilt from the recorded moves."""

import functools
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from algorithms.model.iterative import MOST_LEVELS, MOST_POWER_BITS, Iteration, Levels, Move, Splitting
from algorithms.model.numbers import ONE, ZERO, Q
from checkers.iterative.extended import Extended
from checkers.registry import ITERATIVE, view


class Ball(NamedTuple):
    """A client's part of the state."""

    outer: dict[int, int]
    """F_j. It maps each copy to the l with d'(i, j) = D_l."""
    level: int
    inner: dict[int, int] | None
    """B_j; None while the client is partial."""

    @property
    def limited(self) -> dict[int, int]:
        """The ball whose volume the auxiliary LP holds to at most 1."""
        return self.outer if self.inner is None else self.inner


def volume(values: Mapping[int, Q], copies: Iterable[int]) -> Q:
    return sum([values[copy] for copy in copies if copy in values], ZERO)


@dataclass(frozen=True)
class LoopState:
    lp: Extended
    splitting: Splitting
    radius: Callable[[int], Q]
    """l -> D_l."""
    balls: dict[int, Ball]
    core: frozenset[int]
    """Its real clients."""
    virtual: dict[int, tuple[int, ...]]
    """The facilities of S0 that are in the core, and their copies."""
    joined: dict[int, int]
    """For each client that was ever in the core, its last level there."""
    values: dict[int, Q]
    """The current point, by copy."""
    settled: bool = False
    """Whether an iteration has passed with no move."""

    def charges(self, scale: Q) -> Callable[[int], Q]:
        """l -> f(scale D_l)."""
        return functools.cache(lambda level: self.lp.f(scale * max(ZERO, self.radius(level))))

    def share(self, ball: Ball, near: Callable[[int], Q], far: Callable[[int], Q]) -> Q:
        """What a client pays at the current point: `near` for its limited ball, and if full, `far` for the rest."""
        used = [(self.values[copy], level) for copy, level in ball.limited.items() if copy in self.values]
        paid = sum([amount * near(level) for amount, level in used], ZERO)
        return paid if ball.inner is None else paid + (1 - sum([amount for amount, _ in used], ZERO)) * far(ball.level)

    @functools.cached_property
    def objective(self) -> Q:
        """Of the auxiliary LP, at the current point."""
        charge = self.charges(self.lp.factors.auxiliary)
        return sum([self.share(ball, charge, charge) for ball in self.balls.values()], ZERO)

    @property
    def coverage(self) -> Q:
        volumes = [volume(self.values, ball.outer) if ball.inner is None else ONE for ball in self.balls.values()]
        return sum(volumes, ZERO)


@view(on=Levels, problems=ITERATIVE)
def first_state(lp: Extended, splitting: Splitting, record: Levels) -> LoopState:
    tau, facilities = lp.factors.tau, [copy.facility for copy in splitting.copies]
    # tau^l <= e^(l (tau - 1)) <= 2^(3 l (tau - 1) / 2).
    if 3 * MOST_LEVELS * (tau - 1) < 2 * (lp.top.bit_length() - 1):
        raise ValueError("tau gives too many radius levels")
    # The floors of D_-1, D_0, ...: an integer is within D_l just when it is within its floor.
    floors, power = [0], ONE
    while floors[-1] < lp.top:
        if power.numerator.bit_length() > MOST_POWER_BITS:
            raise ValueError("the powers of tau are longer than any that a run can have")
        floors.append(int(power))
        power *= tau

    @functools.cache
    def radius(level: int) -> Q:
        if level > MOST_LEVELS or level * (tau.numerator.bit_length() - 1) > 2 * MOST_POWER_BITS:
            raise ValueError(f"the level {level} is beyond any that a run can have")
        return tau**level if level >= 0 else ZERO if level == -1 else -ONE

    balls = {}
    for client, ball in splitting.balls.items():
        distances = lp.service[client, [facilities[copy] for copy in ball]].tolist()
        outer = {copy: bisect_left(floors, distance) - 1 for copy, distance in zip(ball, distances, strict=True)}
        balls[client] = Ball(outer, record.levels[client], None)
    virtual = {
        site: tuple(copy for copy, facility in enumerate(facilities) if facility == site)
        for site in sorted(lp.sparse.preselected)
    }
    values = {index: copy.volume for index, copy in enumerate(splitting.copies)}
    return LoopState(lp, splitting, radius, balls, frozenset(), virtual, {}, values)


class Step(NamedTuple):
    """One move and its surroundings."""

    move: Move
    before: Ball
    after: Ball
    rivals: dict[int, int]
    """The other core clients whose outer balls meet the client's new one, and their levels."""
    virtual_rivals: frozenset[int]
    strangers: frozenset[int]
    """Evicted clients that were not in the core."""


@dataclass(frozen=True)
class Replay:
    """One iteration."""

    previous: LoopState
    solved: LoopState
    """The same program, at the new point."""
    steps: tuple[Step, ...]
    moved: LoopState


@view(on=Iteration, problems=ITERATIVE)
def replay(previous: LoopState, iteration: Iteration) -> Replay:
    """Carry out the moves as they are recorded, right or wrong. The claims then judge each step."""
    if any(copy >= len(previous.splitting.copies) for copy in iteration.values):
        raise ValueError("a value is given for a copy that does not exist")
    solved = replace(previous, values=iteration.values, settled=not iteration.moves)
    balls, core, virtual, joined = dict(solved.balls), set(solved.core), dict(solved.virtual), dict(solved.joined)
    holders = defaultdict[int, set[int]](set)

    def seat(client: int, inside: bool) -> None:
        if inside != (client in core):
            core.symmetric_difference_update({client})
            for copy in balls[client].outer:
                holders[copy] ^= {client}

    for client in core:
        for copy in balls[client].outer:
            holders[copy].add(client)
    steps = []
    for move in iteration.moves:
        client, before = move.client, balls[move.client]
        seat(client, False)
        outer = before.limited if move.kind == "shrink" else before.outer
        inner = {copy: level for copy, level in outer.items() if level <= move.level - 1}
        balls[client] = Ball(outer, move.level, inner)
        rivals = {other: balls[other].level for copy in outer for other in holders[copy]}
        met = frozenset(site for site, copies in virtual.items() if not outer.keys().isdisjoint(copies))
        steps.append(Step(move, before, balls[client], rivals, met, frozenset(move.evicted) - core))
        for other in move.evicted:
            seat(other, False)
        for site in move.evicted_virtual:
            virtual.pop(site, None)
        if move.in_core:
            seat(client, True)
            joined[client] = move.level
    moved = replace(solved, balls=balls, core=frozenset(core), virtual=virtual, joined=joined) if steps else solved
    return Replay(previous, solved, tuple(steps), moved)


@view(on=Iteration, problems=ITERATIVE)
def next_state(replay: Replay) -> LoopState:
    return replay.moved
