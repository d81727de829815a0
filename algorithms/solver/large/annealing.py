"""Simulated annealing on swaps. Each site in turn may come in for an open one.

Two are considered: the one that serves a random client of the new site, and the one that is needed least of all.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.distances.rulers import Floats, Indices
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.effort import MODULUS, MULTIPLIER, Effort
from algorithms.solver.large.neighbours import Lists, Neighbours, Positions

_SLICE = 10_000_000
"""The work between two looks at the clock."""
_LEAST_HEATS = 30
_MOST_QUENCHES = 30


class _Service(NamedTuple):
    """By client: its two nearest open sites, their levels or else its cap, and how many listed sites are open."""

    first: Positions
    second: Positions
    near: Floats
    next_near: Floats
    within: Positions
    caps: Floats
    weights: Floats


class _Sites(NamedTuple):
    """By site, and then one that stands for none."""

    opening: Floats
    loss: Floats
    """What closing it would cost."""
    positions: Indices
    """In the order, whose first sites are the open ones."""


class Annealing:
    """A plan of a case. `ranked` has its free sites, of which the first `count` are open at the start."""

    def __init__(self, neighbours: Neighbours, ranked: Indices, count: int, effort: Effort) -> None:
        goal, caps = neighbours.goal, neighbours.caps
        self._neighbours, self._served, self._effort = neighbours, neighbours.transposed(), effort
        self._order, self._count, nobody = ranked.astype(np.intp), count, len(goal.opening)
        self._turns = effort.random.permutation(self._order)
        first, second, within = (np.full(len(caps), each, np.uint32) for each in (nobody, nobody, 0))
        self._service = _Service(first, second, caps.copy(), caps.copy(), within, caps, goal.weights.copy())
        positions = np.full(nobody + 1, nobody)
        positions[self._order] = np.arange(len(ranked))
        self._sites = _Sites(goal.opening, np.append(-goal.opening, 0), positions)
        self._stuck = not len(ranked) or (goal.k is not None and count in (0, len(ranked)))
        effort.control.check()
        self._run(0, 0, placed=0)
        effort.work += 4 * neighbours.pairs + 20 * len(caps)

    @property
    def opened(self) -> Indices:
        return np.append(self._neighbours.case.opened, self._order[: self._count])

    @property
    def worth(self) -> float:
        """What a middling open site saves, before its opening cost."""
        sites = self._order[: self._count]
        return float(np.median(self._sites.loss[sites] + self._sites.opening[sites])) if len(sites) else 0.0

    def cool(self, hot: float, cold: float, work: float) -> None:
        heats = np.geomspace(hot, cold, max(_LEAST_HEATS, math.ceil(work / _SLICE)))
        effort, seconds = self._effort, self._effort.seconds
        for number, heat in enumerate(heats.tolist(), start=1):
            if effort.spent():
                break
            # Heats are skipped rather than leave the plan hot at a time limit.
            if effort.seconds >= seconds * (1 - number / (len(heats) + 1)):
                self._run(heat, work / len(heats), self._count)

    def insist(self, heat: float, rise: float, memory: float, sweeps: int) -> Indices:
        """The free sites of the best plan on a walk in which uncovered clients gain weight, and slowly lose it again.

        It is for coverage, where a level is 0 or 1. The search is of no use afterwards.
        """
        goal, service, loss = self._neighbours.goal, self._service, self._sites.loss
        least, best = math.inf, self._order[: self._count].copy()
        for _ in range(sweeps):
            if self._effort.spent() or self._stuck:
                break
            service.weights[:] = memory * service.weights + (1 - memory + rise * service.near) * goal.weights
            loss[:] = np.bincount(service.first, service.weights * (service.next_near - service.near), len(loss))
            loss[:-1] -= goal.opening
            self._run(heat, 1, self._count)
            self._effort.work += 10_000 + 5 * len(goal.weights)
            if (cost := goal.weights @ service.near + goal.opening[self.opened].sum()) < least:
                least, best = cost, self._order[: self._count].copy()
        return best

    def quench(self) -> None:
        """Make swaps that save, until a sweep finds none."""
        for _ in range(_MOST_QUENCHES):
            before = self._order[: self._count].copy()
            self._run(0, 1, self._count)
            if np.array_equal(before, self._order[: self._count]) or self._effort.control.expired():
                break

    def _run(self, heat: float, work: float, placed: int) -> None:
        neighbours, effort = self._neighbours, self._effort
        if self._stuck:
            return
        counts = np.array([placed, self._count, 0])
        _sweep(
            neighbours.lists, self._served, self._service, self._sites, self._order, self._turns, counts,
            neighbours.goal.k is None, float(heat), int(work), effort.seed(),
        )  # fmt: skip
        self._count = int(counts[1])
        effort.work += 2 * int(counts[2])


@kernel
def _sweep(
    lists: Lists,
    served: Lists,
    service: _Service,
    sites: _Sites,
    order: Indices,
    turns: Indices,
    counts: Indices,
    flexible: bool,
    heat: float,
    budget: int,
    random: int,
) -> None:
    """Whole sweeps, until the budget is used. `counts` has the open sites that clients know of, all, and the work."""
    first, second, near, next_near, within, caps, weights = service
    opening, loss, positions = sites
    placed, count, work = counts[0], counts[1], 0
    nobody, weakest, turn = len(opening), order[0], 0

    while placed < count or turn or work < budget:
        incoming, outgoing, starting = nobody, nobody, placed < count
        if starting:
            incoming = order[placed]
            placed += 1
        else:
            if not turn:
                turn = len(turns)
                work += turn
                for position in range(count):
                    if positions[weakest] >= count or loss[order[position]] < loss[weakest]:
                        weakest = order[position]
            turn -= 1
            site = turns[turn]
            random = random * MULTIPLIER % MODULUS
            rival = order[random * count >> 31]
            if positions[weakest] >= count or loss[rival] < loss[weakest]:
                weakest = rival
            work += 10
            if positions[site] >= count:
                start, end = served.starts[site], served.ends[site]
                random = random * MULTIPLIER % MODULUS
                other = first[served.members[start + (random * (end - start) >> 31)]] if end > start else nobody
                gain, spared = -opening[site], 0.0
                for pair in range(start, end):
                    client, level = served.members[pair], served.levels[pair]
                    weight, nearest, backup = weights[client], near[client], next_near[client]
                    gain += weight * max(nearest - level, 0.0)
                    spared += weight * max(backup - max(level, nearest), 0.0) * (first[client] == other)
                work += end - start
                incoming, outgoing, least = site, weakest if count else nobody, loss[weakest] if count else 0.0
                if other != nobody and loss[other] - spared < least:
                    outgoing, least = other, loss[other] - spared
                if flexible and least > 0:
                    outgoing, least = nobody, 0.0
                change = least - gain
            elif flexible:
                outgoing, change = site, loss[site]
            else:
                continue
            random = random * MULTIPLIER % MODULUS
            if change >= 15 * heat or change >= -heat * math.log(random / MODULUS):
                continue

        if incoming != nobody:
            if not starting:
                other = order[count]
                order[positions[incoming]], positions[other] = other, positions[incoming]
                order[count], positions[incoming] = incoming, count
                count = placed = count + 1
            work += 2 * (served.ends[incoming] - served.starts[incoming])
            for pair in range(served.starts[incoming], served.ends[incoming]):
                client, level = served.members[pair], served.levels[pair]
                within[client] += 1
                if level < next_near[client]:
                    loss[first[client]] -= weights[client] * (next_near[client] - near[client])
                    if level < near[client]:
                        second[client], next_near[client] = first[client], near[client]
                        first[client], near[client] = incoming, level
                    else:
                        second[client], next_near[client] = incoming, level
                    loss[first[client]] += weights[client] * (next_near[client] - near[client])
        if outgoing != nobody:
            count = placed = count - 1
            other = order[count]
            order[positions[outgoing]], positions[other] = other, positions[outgoing]
            order[count], positions[outgoing] = outgoing, count
            for pair in range(served.starts[outgoing], served.ends[outgoing]):
                client = served.members[pair]
                within[client] -= 1
                work += 3
                if outgoing == first[client] or outgoing == second[client]:
                    loss[first[client]] -= weights[client] * (next_near[client] - near[client])
                    if outgoing == first[client]:
                        first[client], near[client] = second[client], next_near[client]
                    second[client], next_near[client] = nobody, caps[client]
                    if within[client] > 1:
                        for listed in range(lists.starts[client], lists.ends[client]):
                            if positions[lists.members[listed]] < count and lists.members[listed] != first[client]:
                                second[client], next_near[client] = lists.members[listed], lists.levels[listed]
                                work += (listed - lists.starts[client]) // 2
                                break
                    loss[first[client]] += weights[client] * (next_near[client] - near[client])
    counts[1], counts[2] = count, work
