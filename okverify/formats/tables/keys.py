"""Tells a list of trips from a matrix: two of its columns repeat like keys, and together name each row once."""

import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from okverify.formats.sources.cells import counts_up, is_gap, is_text
from okverify.formats.sources.sheets import SAMPLE, Row, Sheet
from okverify.formats.tables.plausibility import broken_triangles, floats
from okverify.formats.tables.words import is_demand, is_measure, is_no_measure, is_rank, pattern_of

WIDEST = 60
"""A table with more columns is a matrix, unless its header says otherwise."""
_ROWS, _MOST_CELLS = 2000, 2_000_000
_UNLIKELY = 6.0
"""A pattern counts if distances would form it by chance about once in e to this power tables."""
_HINT = 4.0
"""What each further sign adds to that power."""


@dataclass(frozen=True)
class Profile:
    """One column, in the first rows."""

    cells: list[str]

    @cached_property
    def codes(self) -> NDArray[np.int64]:
        index: dict[str, int] = {}
        return np.array([index.setdefault(cell, len(index)) for cell in self.cells])

    @cached_property
    def counts(self) -> NDArray[np.int64]:
        return np.bincount(self.codes)

    @cached_property
    def text(self) -> bool:
        return is_text(self.cells)

    @cached_property
    def numeric(self) -> bool:
        return not self.text and not all(map(is_gap, self.cells))

    @cached_property
    def coded(self) -> bool:
        """Whether it could hold ids. Distances have decimals, and ids seldom do."""
        return self.text or all(cell.removesuffix(".0").isdigit() for cell in set(self.cells))

    @cached_property
    def fractional(self) -> bool:
        sample = self.cells[:SAMPLE]
        return 2 * sum(not cell.removesuffix(".0").isdigit() and not is_gap(cell) for cell in sample) > len(sample)

    @cached_property
    def repeats(self) -> bool:
        return 1 < len(self.counts) <= 0.75 * len(self.cells)

    @cached_property
    def order(self) -> float:
        """How unlikely it is that equal values stand together, as they do; 0 if they do not."""
        if (np.diff(self.codes) < 0).any():
            return 0.0
        ways = math.lgamma(len(self.cells) + 1) - math.lgamma(len(self.counts) + 1)
        return ways - sum(math.lgamma(count + 1) for count in self.counts.tolist())

    def determines(self, other: "Profile") -> bool:
        return len(_together(self, other)) == len(self.counts)


def _together(one: Profile, other: Profile) -> NDArray[np.intp]:
    """How often each pair of values occurs."""
    return np.unique(one.codes * len(other.counts) + other.codes, return_counts=True)[1]


def profiles(sheet: Sheet, header: Row, above: int) -> list[Profile]:
    """Trips come sorted, so the sample grows while it may hold those of one or two origins only."""
    columns: list[list[str]] = [[] for _ in range(header.width)]
    for batch in sheet.batches(header, above, range(header.width)):
        for cells, more in zip(columns, batch.columns, strict=True):
            cells += more
        rows = len(columns[0])
        if rows >= _ROWS and (rows * header.width > _MOST_CELLS or not _within_one_origin(columns)):
            break
    return list(map(Profile, columns))


def _within_one_origin(columns: Sequence[list[str]]) -> bool:
    spreads = [len(set(cells)) for cells in columns]
    return min(spreads) < 3 and not any(3 <= spread <= len(columns[0]) / 3 for spread in spreads[:4])


def key_pairs(names: Sequence[str], columns: Sequence[Profile], aside: Collection[int]) -> list[tuple[int, int]]:
    """The pairs of columns that could be the ends of trips, the likeliest first."""
    numeric = [index for index, each in enumerate(columns) if each.numeric and not counts_up(each.cells)]
    usable = [index for index, each in enumerate(columns) if index not in aside and all(each.cells)]
    if not numeric or not any(columns[index].repeats for index in usable):
        return []
    # What speaks for trips, or against them, whichever two columns are the ends.
    patterned = len(numeric) > 2 and pattern_of([names[index] for index in numeric]) is not None
    metric = len(numeric) > 2 and not broken_triangles(floats([columns[index].cells for index in numeric])).any()
    decimals = any(columns[index].fractional for index in numeric)
    odds = _HINT * (decimals + (not patterned and not metric)) - math.log(len(columns) * (len(columns) - 1))
    found = []
    for first, second in itertools.combinations(usable, 2):
        measured = any(each.numeric for index, each in enumerate(columns) if index not in (first, second))
        if measured and (columns[first].repeats or columns[second].repeats):
            hints = odds if second == first + 1 < 3 else min(odds, -math.log(len(columns) ** 2))
            if rank := _rank(columns, first, second, hints, like_a_matrix=metric and not decimals, patterned=patterned):
                found.append((rank, (first, second)))
    return [pair for _, pair in sorted(found, key=lambda entry: entry[0], reverse=True)]


def _rank(
    columns: Sequence[Profile], first: int, second: int, odds: float, *, like_a_matrix: bool, patterned: bool
) -> tuple[int, bool] | None:
    one, other = columns[first], columns[second]
    rows, sides, pairs = len(one.cells), (len(one.counts), len(other.counts)), _together(one, other)
    if min(sides) < 2 or len(pairs) == max(sides) < rows:
        return None
    unique, texts, both = len(pairs) == rows, one.text + other.text, one.repeats and other.repeats
    distinct = [index for index, each in enumerate(columns) if len(each.counts) == rows]
    labelled = any(columns[index].text for index in distinct if index != second or not one.repeats)
    # Every pair equally often, or every pair but those of a place with itself.
    whole = len(pairs) == sides[0] * sides[1] or (len(pairs) + sides[0] == sides[0] ** 2 and sides[0] == sides[1] > 2)
    few = len(pairs) < 12 and like_a_matrix and not texts and len(columns) > 3
    if whole and not few and pairs.min() == pairs.max() and (len(pairs) >= 6 or (unique and not labelled)):
        return texts, True
    if not (one.coded and other.coded) or (like_a_matrix and not texts and (patterned or labelled)):
        return None
    # So many rows would share both values, if the two columns had nothing to do with each other.
    alike = [float(each.counts @ (each.counts - 1)) / 2 for each in (one, other)]
    expected = alike[0] * alike[1] / math.comb(rows, 2)
    if rows - len(pairs) > expected / 20:
        return None
    order = max(one.order, other.order if both else 0)
    front = second == first + 1 < 3 and one.repeats
    # A matrix of one site would be pointless.
    single = texts > 0 and sum(each.numeric and not counts_up(each.cells) for each in columns) == 3 - texts
    if labelled:
        runs = order > 0 and (both or front) and expected + odds + min(order, _HINT) * (odds > 0) >= _UNLIKELY
        likely = runs or (texts == 2 and both and (single or expected >= _UNLIKELY))
    elif both:
        likely = (texts > 0 and 0 not in distinct) or expected + order + odds + _HINT * texts >= _UNLIKELY
    elif second in distinct and other.text:
        likely = front and single
    else:
        # The nearest few of many destinations hardly repeat, but the origins do.
        likely = front and (one.text or (order + odds >= _UNLIKELY and not patterned))
    return (texts, False) if likely else None


def places_an_end(names: Sequence[str], columns: Sequence[Profile], ends: Sequence[int], axes: Sequence[int]) -> bool:
    """Whether the coordinates are those of one end of trips. Incidents share positions too, but with no such order."""
    one, other = (columns[end] for end in ends)
    rows, found = len(one.cells), measures(names, columns, ends, axes)
    lengths = [names[each] for each in found if 3 * sum(map(is_gap, columns[each].cells)) < rows]
    placed = any(end.repeats and all(end.determines(columns[axis]) for axis in axes) for end in (one, other))
    whole = rows == len(one.counts) * len(other.counts) >= 10 and not all(map(is_demand, lengths))
    return placed and len(_together(one, other)) == rows and (whole or (rows >= 6 and any(map(is_measure, lengths))))


def has_rival(names: Sequence[str], columns: Sequence[Profile], ends: Sequence[int], aside: Collection[int]) -> bool:
    """Whether a third column could be an end as well, as a rank can."""
    rows = len(columns[0].cells)
    return any(
        each.coded
        and len(each.counts) < rows
        and not any(columns[end].determines(each) for end in ends)
        and any(len(_together(columns[end], each)) == rows for end in ends)
        for index, each in enumerate(columns)
        if index not in (*ends, *aside) and not is_rank(names[index])
    )


def measures(
    names: Sequence[str], columns: Sequence[Profile], ends: Collection[int], aside: Collection[int]
) -> list[int]:
    """The columns that could be the distance: numbers that depend on both ends, and do not count the rows."""
    found = [index for index, each in enumerate(columns) if each.numeric and index not in (*ends, *aside)]
    found = [index for index in found if names[index] and not is_no_measure(names[index])]
    keys = [columns[end] for end in ends if len(columns[end].counts) < len(columns[end].cells)]

    def varies(index: int) -> bool:
        return not counts_up(columns[index].cells) and not any(key.determines(columns[index]) for key in keys)

    return [index for index in found if varies(index)] or [index for index in found if is_measure(names[index])]
