"""Simulated annealing on swaps. A random site comes in, for the open one that is then missed least."""

import math

import numpy as np

from algorithms.distances.rulers import Floats, Indices
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.effort import MODULUS, MULTIPLIER, Effort
from algorithms.solver.large.neighbours import Lists, Neighbours

_SLICE = 30_000_000
"""The work between two looks at the clock."""


def annealed(
    neighbours: Neighbours, ranked: Indices, count: int, heat: tuple[float, float], work: float, effort: Effort
) -> Indices:
    """A plan of the case. `ranked` has its free sites, of which the first `count` are open at the start.

    The heat falls from its first value to its second, and then to 0.
    """
    goal, case, order = neighbours.goal, neighbours.case, ranked.astype(np.intp)
    served, (hot, cold) = neighbours.transposed(), heat
    quench = 4 * len(order) * 20 + 6 * neighbours.pairs
    slices = math.ceil(work / max(_SLICE, 2 * quench)) if hot > 0 else 0
    heats = np.geomspace(hot, cold, slices + 1).tolist() if slices else [0.0]
    for number in range(slices + 1):
        if not len(order) or (goal.k is not None and count in (0, len(order))):
            break
        if number < slices and effort.spent():
            continue
        first, last, budget = (*heats[number : number + 2], work / slices) if number < slices else (1e-9, 1e-9, quench)
        count = _anneal(
            neighbours.lists, served, neighbours.caps, goal.weights, goal.opening, order, count, goal.k is None,
            first, last, int(budget), effort.seed(),
        )  # fmt: skip
        effort.work += 2 * budget + 2 * neighbours.pairs
    return np.append(case.opened, order[:count])


@kernel
def _anneal(
    lists: Lists,
    served: Lists,
    caps: Floats,
    weights: Floats,
    opening: Floats,
    order: Indices,
    count: int,
    flexible: bool,
    hot: float,
    cold: float,
    budget: int,
    random: int,
) -> int:
    """The first `count` of `order` are open. Returns how many are at the end."""
    nobody, clients = len(opening), len(caps)
    positions, touched = np.full(nobody, nobody), np.full(clients + 1, nobody)
    # A site's loss is what closing it would cost, and its relief how much of that the incoming site would save.
    loss, relief = np.zeros(nobody + 1), np.zeros(nobody + 1)
    first, second, within = np.full(clients, nobody), np.full(clients, nobody), np.full(clients, 0)
    near, next_near = caps.copy(), caps.copy()
    for position in range(len(order)):
        positions[order[position]] = position
        loss[order[position]] = -opening[order[position]]
    placed, weakest, work, heat, cooled = 0, order[0], 0, hot, 0

    while work < budget:
        incoming, outgoing, starting = nobody, nobody, placed < count
        if starting:
            incoming = order[placed]
            placed += 1
        else:
            if work > cooled:
                heat, cooled = hot * (cold / hot) ** (work / budget), work + budget // 200
            random = random * MULTIPLIER % MODULUS
            site = order[random * len(order) >> 31]
            random = random * MULTIPLIER % MODULUS
            rival = order[random * count >> 31]
            if positions[weakest] >= count or loss[rival] < loss[weakest]:
                weakest = rival
            work += 20
            if positions[site] >= count:
                gain, reliefs = -opening[site], 0
                for pair in range(served.starts[site], served.ends[site]):
                    client, level = served.members[pair], served.levels[pair]
                    gain += weights[client] * max(near[client] - level, 0.0)
                    saved = weights[client] * (next_near[client] - max(level, near[client]))
                    if saved > 0:
                        touched[reliefs] = first[client]
                        reliefs += relief[first[client]] == 0
                        relief[first[client]] += saved
                work += served.ends[site] - served.starts[site]
                incoming, outgoing, least = site, weakest if count else nobody, loss[weakest] if count else 0.0
                for position in range(reliefs):
                    other = touched[position]
                    if loss[other] - relief[other] < least:
                        outgoing, least = other, loss[other] - relief[other]
                    relief[other] = 0
                if flexible and least > 0:
                    outgoing, least = nobody, 0.0
                change = least - gain
            elif flexible:
                outgoing, change = site, loss[site]
            else:
                continue
            random = random * MULTIPLIER % MODULUS
            if change > 15 * heat or change > -heat * math.log(random / MODULUS):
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
    return count
