"""The state of Algorithm 1, and its moves."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal

from algorithms.iterative.extended import ExtendedLP
from algorithms.model.iterative import Move, Splitting
from algorithms.model.numbers import ONE, ZERO, Q

Kind = Literal["full", "shrink"]


def level_radius(level: int, tau: Q) -> Q:
    """D_l."""
    return tau**level if level >= 0 else Q(level + 1)


def copy_levels(lp: ExtendedLP, splitting: Splitting) -> dict[int, dict[int, int]]:
    """For each client and each copy in its outer ball, the l with d' = D_l."""
    service, tau = lp.setting.metric.service, lp.setting.instance.parameters.tau
    ends, radius = [0], ONE
    levels = {}
    for client, ball in splitting.balls.items():
        distances = service[client, [splitting.copies[copy].facility for copy in ball]].tolist()
        farthest = max(distances, default=0)
        while ends[-1] < farthest:
            lp.setting.control.check()
            ends.append(int(radius))
            radius *= tau
        levels[client] = {copy: bisect_left(ends, distance) - 1 for copy, distance in zip(ball, distances, strict=True)}
    return levels


def first_level(levels: Iterable[int]) -> int:
    """A client's radius level, from those of the copies in its outer ball."""
    return max(levels, default=-1)


def inner_ball(outer: Mapping[int, int], level: int) -> dict[int, int]:
    """B_j. A ball maps each of its copies to that copy's level."""
    return {copy: own for copy, own in outer.items() if own < level}


def lower_level(level: int) -> int:
    return level - 1


def is_blocked(level: int, rivals: Mapping[int, int]) -> bool:
    """Whether a client stays out of the core, given the level of each other member whose outer ball meets its own."""
    return any(rival <= level for rival in rivals.values())


def evictions(level: int, rivals: Mapping[int, int]) -> list[int]:
    """The members that leave the core as a client of this level enters."""
    return list(rivals)


class State:
    """The virtual client of a preselected facility i is numbered ~i, that is -1 - i."""

    def __init__(
        self, lp: ExtendedLP, splitting: Splitting, balls: Mapping[int, dict[int, int]], levels: Mapping[int, int]
    ) -> None:
        self.lp = lp
        self.facilities = [copy.facility for copy in splitting.copies]
        """Of each copy."""
        self.outer = dict(balls)
        """F_j."""
        self.inner: dict[int, dict[int, int]] = {}
        """B_j. Its keys are the full clients."""
        self.levels = dict(levels)
        self.core: set[int] = set()
        self._holders: list[set[int]] = [set() for _ in self.facilities]
        for facility in lp.preselected:
            self.outer[~facility] = {copy: -1 for copy, own in enumerate(self.facilities) if own == facility}
            self.levels[~facility] = -1
            self._enter(~facility)

    def _enter(self, member: int) -> None:
        self.core.add(member)
        for copy in self.outer[member]:
            self._holders[copy].add(member)

    def _leave(self, member: int) -> None:
        self.core.discard(member)
        for copy in self.outer[member]:
            self._holders[copy].discard(member)

    def move(
        self,
        client: int,
        kind: Kind,
        level: int,
        inner: Callable[[Mapping[int, int], int], dict[int, int]],
        blocked: Callable[[int, Mapping[int, int]], bool],
        evict: Callable[[int, Mapping[int, int]], list[int]],
    ) -> Move:
        if kind == "shrink":
            self._leave(client)
            self.outer[client] = self.inner[client]
        self.levels[client] = level
        self.inner[client] = inner(self.outer[client], level)
        meeting = {member for copy in self.outer[client] for member in self._holders[copy]}
        rivals = {member: self.levels[member] for member in sorted(meeting)}
        if blocked(level, rivals):
            return Move(client, kind, level, False, (), ())
        evicted = evict(level, rivals)
        for member in evicted:
            self._leave(member)
        self._enter(client)
        real = tuple(member for member in evicted if member >= 0)
        return Move(client, kind, level, True, real, tuple(~member for member in evicted if member < 0))


def due_move(state: State, client: int, values: Sequence[Q]) -> Kind | None:
    """The move that a tight row calls for."""
    full = client in state.inner
    ball = state.inner[client] if full else state.outer[client]
    if sum([values[copy] for copy in ball if values[copy]], ZERO) != 1:
        return None
    return "shrink" if full else "full"
