"""Violated zero-half cuts of a covering.

An odd set of rows gives one if their slacks, and the openness of the sites that cover an odd number of them, come to
less than 1. That is a light word of a binary code. It is sought in small regions, by eliminating the heaviest places.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from algorithms.distances.rulers import Floats, Indices
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.covering.relaxation import inequalities
from algorithms.solver.large.covering.tables import Sets, Table, sets_of
from algorithms.solver.large.effort import Effort

_BITS, _PRIME = 63, 67
"""The bits used of a word. Their values all differ modulo the prime, which so tells where a single bit is."""
_RESIDUES = np.array([2**bit % _PRIME for bit in range(_BITS)])
_NEGLIGIBLE, _MOST_SLACK, _HEAVIEST = 0.003, 0.4, 0.95
_REGIONS = 40, 150
"""In rows. Small ones give short cuts, and large ones find more."""
_KEPT = 8
"""Of one region's cuts."""


def violated(table: Table, openness: Floats, effort: Effort) -> Table:
    """Sets of the table's rows: the deepest cuts, but not many on the same rows."""
    slacks = np.maximum(table @ openness - 1, 0)
    support = np.flatnonzero(openness > _NEGLIGIBLE)
    rows = np.flatnonzero((slacks < _MOST_SLACK) & (table @ (openness > 0.99).astype(float) == 0))
    part, found = table[rows][:, support], dict[bytes, Indices]()
    graph = sets_of(sparse.bmat([[None, part], [part.T, None]], "csr"))
    weights = np.append(slacks[rows], openness[support])
    for size in _REGIONS if len(rows) > 2 else ():
        visits = np.zeros(len(weights), np.intp)
        for seed in effort.random.permutation(len(rows)).tolist():
            if not visits[seed] and not effort.control.expired():
                for members in _in_region(graph, weights, len(rows), seed, size, visits, effort):
                    found[members.tobytes()] = rows[members]
    starts = np.cumsum([0, *map(len, found.values())])
    entries = np.ones(starts[-1], np.int32), np.concatenate([rows[:0], *found.values()]), starts
    cuts = sparse.csr_matrix(entries, shape=(len(found), table.shape[0]))
    sums, needs = inequalities(cuts, table)
    effort.work += 1_500_000 + 10 * table.nnz + 40 * sums.nnz + 10_000 * len(found)
    lacks = needs - sums @ openness
    depths = lacks / np.sqrt(1 + sums.power(2) @ np.ones(len(openness)))
    uses, chosen = np.zeros(table.shape[0]), []
    for cut in np.argsort(-depths, kind="stable").tolist():
        members = cuts.indices[starts[cut] : starts[cut + 1]]
        if lacks[cut] > 0.01 and uses[members].sum() <= 3 * len(members):
            uses[members] += 1
            chosen.append(cut)
    return cuts[chosen]


def _in_region(
    graph: Sets, weights: Floats, rows: int, seed: int, size: int, visits: Indices, effort: Effort
) -> list[Indices]:
    """The graph's vertices, and the code's places, are the rows and then the sites."""
    places = np.empty(min(len(weights), 4 * size + 64), np.intp)
    places = places[: _region(graph, rows, seed, size, visits, places)]
    noise = np.exp(0.3 * effort.random.standard_normal(len(places)))
    places = places[np.argsort(-(weights[places] + 0.01) * noise)]
    own, words = np.flatnonzero(places < rows), len(places) // _BITS + 1
    by_bit, ranks = np.zeros((words, _PRIME)), np.arange(len(places))
    by_bit[ranks // _BITS, _RESIDUES[ranks % _BITS]] = weights[places]
    positions = np.empty(len(weights), np.intp)
    positions[places] = ranks
    vectors, best = np.zeros((len(own), words + 1), np.int64), np.zeros((_KEPT, words), np.int64)
    lightness, totals = np.zeros(len(own)), np.ones(_KEPT)
    effort.work += 100_000 + _lightest(graph, places[own], positions, by_bit, vectors, lightness, best, totals)
    chosen = best[totals < _HEAVIEST][:, own // _BITS] >> own % _BITS & 1
    return [np.sort(places[own[each > 0]]) for each in chosen]


@kernel
def _region(graph: Sets, rows: int, seed: int, size: int, visits: Indices, places: Indices) -> int:
    """Up to `size` rows, breadth first, with all their sites. A vertex's visits are negated while it is in."""
    count = taken = head = 0
    first, last = -1, 0
    while taken < size:
        for entry in range(first, last):
            row = seed if entry < 0 else int(graph.members[entry])
            if visits[row] < 0 or taken == size:
                continue
            room = len(places) - count - (int(graph.starts[row + 1]) - int(graph.starts[row]))
            if room <= 0 and len(places) < len(visits):
                continue
            places[count], visits[row] = row, ~visits[row]
            count, taken = count + 1, taken + 1
            for pair in range(graph.starts[row], graph.starts[row + 1]):
                site = graph.members[pair]
                if visits[site] >= 0:
                    places[count], visits[site] = site, ~visits[site]
                    count += 1
        while head < count and places[head] < rows:
            head += 1
        if head == count:
            break
        first, last = int(graph.starts[places[head]]), int(graph.starts[places[head] + 1])
        head += 1
    for place in range(count):
        visits[places[place]] = ~visits[places[place]] + 1
    return count


@kernel
def _lightest(
    graph: Sets,
    rows: Indices,
    positions: Indices,
    by_bit: Floats,
    vectors: NDArray[np.int64],
    weights: Floats,
    best: NDArray[np.int64],
    totals: Floats,
) -> int:
    """The lightest odd sums of one or two vectors of the reduced basis. A vector's last word is its parity."""
    count, words = len(rows), len(by_bit)
    work = 0
    for one in range(count):
        vectors[one, words] = 1
        for entry in range(int(graph.starts[rows[one]]) - 1, int(graph.starts[rows[one] + 1])):
            place = positions[rows[one] if entry < graph.starts[rows[one]] else int(graph.members[entry])]
            vectors[one, place // _BITS] |= 1 << place % _BITS
    for one in range(count):
        first = 0
        while not vectors[one, first]:
            first += 1
        bit = vectors[one, first] & -vectors[one, first]
        for other in range(count):
            if vectors[other, first] & bit and other != one:
                work += 8 + words
                for word in range(first, words + 1):
                    vectors[other, word] ^= vectors[one, word]
    worst = 0
    for one in range(count):
        # It meets itself first, which stands for no second vector.
        for other in range(one, -1, -1):
            if other < one and (weights[other] > 1.5 or vectors[one, words] == vectors[other, words]):
                continue
            total, most, mask = 0.0, 2.0 if other == one else totals[worst], -int(other < one)
            for word in range(words):
                bits = vectors[one, word] ^ (vectors[other, word] & mask)
                while bits and total < most:
                    total += by_bit[word, (bits & -bits) % _PRIME]
                    bits &= bits - 1
                    work += 3
            if total < totals[worst] and (other < one or vectors[one, words]):
                totals[worst] = total
                for word in range(words):
                    best[worst, word] = vectors[one, word] ^ (vectors[other, word] & mask)
                for kept in range(len(totals)):
                    if totals[kept] > totals[worst]:
                        worst = kept
            if other == one:
                weights[one] = total
                if total > 1.5:
                    break
    return work + 2 * count * count
