"""Finds violated zero-half cuts, by elimination modulo 2.

A row weighs its slack plus the share that is served above its level. An odd set of rows makes a violated cut if their
weights, and the openness of the sites that serve an odd number of them, come to less than 1.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from algorithms.distances.rulers import Floats, Indices
from algorithms.solver.large.compiled import kernel
from algorithms.solver.large.cuts import Cuts
from algorithms.solver.large.effort import Effort
from algorithms.solver.large.neighbours import Lists, Neighbours

_NEGLIGIBLE = 0.01
_HEAVIEST = 0.9
_WINDOWS = (48, 160, 512)
"""How many sites, which lie near one another, are eliminated together. Few make short cuts, and many find more."""
_PASSES, _WHOLE_PASSES = 2, 2
_NOISE, _SITE_WEIGHT = 0.03, 0.002
"""Light rows are eliminated first. These vary that order between passes, and favour short rows."""
_MOST_ROWS = 60
_LEAST_VIOLATION = 0.1
_CUTS_PER_SITE = 0.5
_MOST_USES = 1.5
"""How many better cuts of the same round may hold a cut's rows, on average."""


def violated(neighbours: Neighbours, openness: Floats, present: Cuts, effort: Effort) -> Cuts:
    support = np.flatnonzero(openness > _NEGLIGIBLE)
    clients, levels, served, table = _rows(neighbours, openness, support)
    if len(clients) < 3:
        return Cuts()
    beyond = np.maximum(1 - served, 0)
    _, own, known = np.intersect1d(clients + 1j * levels, present.clients + 1j * present.levels, return_indices=True)
    beyond[own] = np.maximum(beyond[own], present.beyond[known])
    weights = np.maximum(served + 2 * beyond - 1, 0)

    order = reverse_cuthill_mckee((table.T @ table).tocsr(), symmetric_mode=True)
    # A site may be left odd, at the weight of its openness: that is a row of its own, which counts as none.
    table = sparse.vstack([table[:, order], sparse.identity(len(order))]).tocsr()
    weights, lengths = np.append(weights, openness[support[order]]), np.diff(table.indptr)
    lowest, highest = (each.reduceat(table.indices, table.indptr[:-1]) for each in (np.minimum, np.maximum))
    pointers = table.indptr.astype(np.uint32)
    rows = Lists(pointers[:-1], pointers[1:], table.indices.astype(np.uint32), weights)

    found: dict[bytes, tuple[float, Indices]] = {}
    # A window that holds every site has but one place, and no wider one finds more.
    narrow = [width for width in _WINDOWS if width < len(order)]
    for width in narrow * _PASSES + [len(order)] * _WHOLE_PASSES * (len(narrow) < len(_WINDOWS)):
        shift = int(effort.random.integers(width)) if width < len(order) else 0
        windows = (lowest + shift) // width
        inside = np.flatnonzero((windows == (highest + shift) // width) & (weights < _HEAVIEST))
        ranks = weights[inside] + _NOISE * effort.random.random(len(inside)) + _SITE_WEIGHT * lengths[inside]
        inside = inside[np.lexsort((ranks, windows[inside]))]
        sets, sizes, totals = (
            np.empty((len(inside), _MOST_ROWS), np.intp),
            np.zeros(len(inside), np.intp),
            np.ones(len(inside)),
        )
        vectors = np.zeros((width + 1, 2 * (width + 63 >> 6)), np.int64)
        _eliminate(rows, inside, windows, shift, len(clients), vectors, np.empty(width, np.intp), sets, sizes, totals)
        effort.work += 200_000 + len(inside) * (200 + width)
        good = np.flatnonzero((sizes > 1) & (totals < 1 - _LEAST_VIOLATION))
        merits = (1 - totals[good]) / np.sqrt(sizes[good])
        for position in merits.argsort()[::-1][: len(order)].tolist():
            members = np.sort(sets[good[position], : sizes[good[position]]])
            found[members.tobytes()] = merits[position], members
    chosen = _spread(
        sorted(found.values(), key=lambda each: -each[0]), len(clients), int(_CUTS_PER_SITE * len(order)) + 10
    )
    effort.work += 5000 * len(found)
    if not chosen:
        return Cuts()
    members = np.concatenate(chosen)
    sizes = np.array(list(map(len, chosen)))
    return Cuts(sizes, np.zeros(len(chosen)), clients[members], levels[members], beyond[members])


def _spread(ranked: list[tuple[float, Indices]], rows: int, most: int) -> list[Indices]:
    """The best cuts, but not many on the same rows."""
    uses, chosen = np.zeros(rows), list[Indices]()
    for _, members in ranked:
        if len(chosen) < most and uses[members].sum() <= _MOST_USES * len(members):
            uses[members] += 1
            chosen.append(members)
    return chosen


def _rows(
    neighbours: Neighbours, openness: Floats, support: Indices
) -> tuple[Indices, Floats, Floats, sparse.csr_matrix]:
    """The rows that may be light: their clients, levels and openness, and a table of their sites in the support."""
    lists = neighbours.lists
    columns = np.full(len(openness), -1)
    columns[support] = np.arange(len(support))
    size = min(neighbours.pairs, 40 * len(lists.starts))
    clients, firsts, lasts, members = np.empty((4, size), np.intp)
    levels, served = np.empty((2, size))
    count = _light_rows(lists, openness, columns, clients, levels, served, firsts, lasts, members)
    lengths = lasts[:count] - firsts[:count]
    pointers = np.append(0, lengths.cumsum())
    entries = members[np.repeat(firsts[:count] - pointers[:-1], lengths) + np.arange(pointers[-1])]
    table = sparse.csr_matrix((np.ones(len(entries)), entries, pointers), shape=(count, len(support)))
    return clients[:count], levels[:count], served[:count], table


@kernel
def _light_rows(
    lists: Lists,
    openness: Floats,
    columns: Indices,
    clients: Indices,
    levels: Floats,
    served: Floats,
    firsts: Indices,
    lasts: Indices,
    members: Indices,
) -> int:
    count = filled = 0
    for client in range(len(lists.starts)):
        first, noted, total = filled, filled, 0.0
        for pair in range(lists.starts[client], lists.ends[client]):
            site = lists.members[pair]
            total += openness[site]
            if openness[site] > 1 - _NEGLIGIBLE or total > 1 + _HEAVIEST or filled == len(members):
                break
            if columns[site] >= 0:
                members[filled] = columns[site]
                filled += 1
            last_at_level = pair + 1 == lists.ends[client] or lists.levels[pair + 1] > lists.levels[pair]
            if last_at_level and filled > noted and total > 1 - _HEAVIEST:
                clients[count], levels[count], served[count] = client, lists.levels[pair], total
                firsts[count], lasts[count] = first, filled
                count, noted = count + 1, filled
        filled = noted
    return count


@kernel
def _eliminate(
    rows: Lists,
    order: Indices,
    windows: NDArray[np.int32],
    shift: int,
    real_rows: int,
    vectors: NDArray[np.int64],
    basic: Indices,
    sets: Indices,
    sizes: Indices,
    totals: Floats,
) -> None:
    """Each row that is a sum of earlier ones in its window makes a set with them. Odd sets get a size.

    A vector is a set of sites, followed by the set of basic rows that sum to it. The basis is kept reduced.
    """
    width, words = len(vectors) - 1, vectors.shape[1] // 2
    window, rest = -1, vectors[width]
    for position in range(len(order)):
        row = order[position]
        if windows[row] != window:
            window = windows[row]
            for site in range(width):
                basic[site] = -1
        for word in range(2 * words):
            rest[word] = 0
        for entry in range(rows.starts[row], rows.ends[row]):
            site = (rows.members[entry] + shift) % width
            rest[site >> 6] ^= 1 << (site & 63)
            if basic[site] >= 0:
                for word in range(2 * words):
                    rest[word] ^= vectors[site, word]
        pivot = -1
        for word in range(words):
            if rest[word] != 0:
                pivot = 64 * word
                while not rest[word] >> (pivot & 63) & 1:
                    pivot += 1
                break
        if pivot >= 0:
            rest[words + (pivot >> 6)] ^= 1 << (pivot & 63)
            for site in range(width):
                if site == pivot or (basic[site] >= 0 and vectors[site, pivot >> 6] >> (pivot & 63) & 1):
                    for word in range(2 * words):
                        vectors[site, word] = rest[word] if site == pivot else vectors[site, word] ^ rest[word]
            basic[pivot] = row
            continue
        size, total, site = int(row < real_rows), rows.levels[row], 0
        sets[position, 0] = row
        while site < width and total < 1:
            bits = rest[words + (site >> 6)] >> (site & 63)
            if bits & 1:
                total += rows.levels[basic[site]]
                if basic[site] < real_rows:
                    if size == sets.shape[1]:
                        total = 1.0
                        break
                    sets[position, size] = basic[site]
                    size += 1
            site = site + 1 if bits else (site | 63) + 1
        sizes[position], totals[position] = size * (size & 1), total
