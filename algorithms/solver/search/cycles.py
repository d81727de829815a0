"""Cyclic exchanges for matroids.

Under tight quotas the neighbour that should replace a facility usually belongs to another group, whose own facility
must then move too, and so on until the chain returns to the first group. No single swap along it is feasible.
"""

from collections.abc import Iterator

import numpy as np

from algorithms.solver.search.landscape import Floats, Indices
from algorithms.solver.search.rules import Rules

_REPLACEMENTS = 10
_LONGEST = 6


def exchange_cycles(rules: Rules, opened: Indices, changes: Floats) -> Iterator[tuple[list[int], list[int]]]:
    """Facilities to close and to open together, most promising first. Neither feasibility nor gain is certain.

    `changes` has a row per open facility and a column per facility, and is infinite where that cannot be opened.
    """
    size, slots = len(opened), np.arange(len(opened))
    width = min(_REPLACEMENTS, changes.shape[1])
    replacements = np.argpartition(changes, width - 1, axis=1)[:, :width]
    distinct, column = np.unique(replacements, return_inverse=True)
    allowed = rules.allowed(opened, distinct)
    if allowed is None:
        return
    # An arc from a to b: a facility takes over a's clients, and b's place in the matroid.
    lengths, through = np.full((size, size), np.inf), np.zeros((size, size), np.intp)
    for facilities, columns in zip(replacements.T, column.reshape(size, width).T, strict=True):
        offers = np.where(allowed[:, columns].T, changes[slots, facilities][:, None], np.inf)
        through = np.where(offers < lengths, facilities[:, None], through)
        lengths = np.minimum(lengths, offers)
    lengths[slots, slots] = np.inf
    heads = np.argsort(lengths, axis=1, kind="stable")[:, :width]
    arcs = np.take_along_axis(lengths, heads, axis=1)

    walks, first_steps, cycles = lengths, list[Indices](), dict[frozenset[int], tuple[float, list[int]]]()
    for _ in range(min(_LONGEST, size) - 1):
        # The shortest walk between each two slots that has one more arc.
        longer = arcs[:, :, None] + walks[heads]
        first_steps.append(np.take_along_axis(heads, longer.argmin(axis=1), axis=1))
        walks = longer.min(axis=1)
        for start in np.flatnonzero(walks.diagonal() < 0).tolist():
            cycle = [start]
            for steps in reversed(first_steps):
                cycle.append(int(steps[cycle[-1], start]))
            if len(set(cycle)) == len(cycle):
                cycles.setdefault(frozenset(cycle), (walks[start, start] / len(cycle), cycle))
        walks[slots, slots] = np.inf
    for _, cycle in sorted(cycles.values())[: 8 + size // 4]:
        opening = through[cycle, np.roll(cycle, -1)].tolist()
        if len(set(opening)) == len(opening):
            yield opened[cycle].tolist(), opening
