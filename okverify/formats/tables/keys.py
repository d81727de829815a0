"""Tells a list of trips from a matrix: two of its columns repeat like keys, and together name each row once."""

import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from okverify.formats.sources.cells import counts_up, is_gap, is_text
from okverify.formats.sources.sheets import Row, Sheet
from okverify.formats.tables.words import is_measure, is_no_measure

WIDEST = 60
"""A table with more columns is a matrix, unless its header says otherwise."""
_ROWS, _MOST_CELLS = 2000, 2_000_000
_UNLIKELY = 6.0
"""A pattern counts if distances would form it by chance about once in e to this power tables."""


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


def key_pairs(columns: Sequence[Profile], aside: Collection[int] = ()) -> list[tuple[int, int]]:
    """The pairs of columns that could be the ends of trips, the likeliest first."""
    usable = [index for index, each in enumerate(columns) if index not in aside and all(each.cells)]
    found = []
    for first, second in itertools.combinations(usable, 2):
        one, other = columns[first], columns[second]
        measured = any(each.numeric for index, each in enumerate(columns) if index not in (first, second))
        if measured and (one.repeats or other.repeats) and (rank := _rank(columns, first, second)):
            found.append((rank, (first, second)))
    return [pair for _, pair in sorted(found, key=lambda entry: entry[0], reverse=True)]


def _rank(columns: Sequence[Profile], first: int, second: int) -> tuple[int, bool] | None:
    one, other = columns[first], columns[second]
    rows, sides, pairs = len(one.cells), (len(one.counts), len(other.counts)), _together(one, other)
    if min(sides) < 2 or len(pairs) == max(sides) < rows:
        return None
    unique, texts = len(pairs) == rows, one.text + other.text
    distinct = [index for index, each in enumerate(columns) if len(each.counts) == rows]
    labelled = any(columns[index].text for index in distinct if index not in (first, second))
    # Every pair equally often, or every pair but those of a place with itself.
    whole = len(pairs) == sides[0] * sides[1] or (len(pairs) + sides[0] == sides[0] ** 2 and sides[0] == sides[1] > 2)
    if whole and pairs.min() == pairs.max() and (len(pairs) >= 6 or (unique and not labelled)):
        return texts, True
    if not (one.coded and other.coded):
        return None
    # So many rows would share both values, if the two columns had nothing to do with each other.
    alike = [float(each.counts @ (each.counts - 1)) / 2 for each in (one, other)]
    expected = alike[0] * alike[1] / math.comb(rows, 2)
    if rows - len(pairs) > expected / 20:
        return None
    both, order = one.repeats and other.repeats, max(one.order, other.order)
    if labelled:
        single = texts == 2 and both and sum(each.numeric for each in columns) == 1
        likely = single or (expected >= _UNLIKELY and (texts == 2 or order > 0))
    elif texts and both and 0 not in distinct:
        likely = True
    elif both:
        likely = expected + order - math.log(math.comb(len(columns), 2) * 2) >= _UNLIKELY
    else:
        # The nearest few of many destinations hardly repeat, but the origins still come in runs.
        likely = first < 2 and second == first + 1 and 2 * sides[0] <= rows and one.order >= _UNLIKELY
    return (texts, False) if likely else None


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
