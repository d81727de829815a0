"""Rows of given distances, brought to integers over one denominator."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.distances.arrays import check_size, common_denominator, decimal_places, divided, finished, holding
from algorithms.model.geometry import Distances
from algorithms.model.numbers import Integers, Q
from okverify.formats.numbers import non_negative
from okverify.formats.options import Rule

_WHOLE_ROW = re.compile(r"\d{1,18}+(?: \d{1,18}+)*+", re.ASCII)
_DECIMAL_ROW = re.compile(r"\d{1,40}+(?:\.\d{1,40}+)?+(?: \d{1,40}+(?:\.\d{1,40}+)?+)*+", re.ASCII)


class Matrix:
    """Takes one row at a time, so that a large file is never held as separate strings."""

    def __init__(self, rule: Rule | None = None, *, absent: bool = False) -> None:
        """With `absent`, a cell of None is a pair that does not exist."""
        self._rule, self._absent = rule, absent
        self._rows: list[tuple[Integers, int]] = []
        self._gaps: dict[int, NDArray[np.bool_]] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, cells: Sequence[Any], place: Callable[[int], str]) -> None:
        check_size(len(self._rows) + 1, len(cells))
        numeric = isinstance(cells, np.ndarray) and cells.dtype != object
        if self._absent and not numeric and (gaps := np.array([cell is None for cell in cells])).any():
            self._gaps[len(self._rows)] = gaps
            zero = "0" if isinstance(cells[int(gaps.argmin())], str) else 0
            cells = [zero if cell is None else cell for cell in cells]
        row, denominator = _plain_row(cells) or _any_row(cells, place)
        if self._rule and (scale := 10**self._rule.decimals) % denominator:
            row, denominator = divided(row.astype(object) * scale, denominator, self._rule.direction), scale
        if denominator > 1:
            shared = math.gcd(denominator, *row.tolist() if row.dtype == object else [int(np.gcd.reduce(row))])
            row, denominator = row // shared if shared > 1 and row.any() else row, denominator // shared
        self._rows.append((row.astype(holding(int(row.max())), copy=False), denominator))

    def distances(self) -> Distances:
        """The unit is the coarsest power of ten, up to 1, that holds every entry; failing that, the coarsest 1 / n."""
        rows, gaps, self._gaps = len(self._rows), self._gaps, {}
        entries, unit = self.entries(rows)
        table, absent = entries.reshape(rows, -1), int(entries.max()) + 1 if gaps else None
        for index, columns in gaps.items():
            table[index, columns] = absent
        return Distances(finished(table), unit, absent)

    def entries(self, rows: int) -> tuple[Integers, Q]:
        """All that were added, end to end, and their unit. They are to fill a table with this many rows."""
        common = common_denominator(denominator for _, denominator in self._rows)
        if (places := decimal_places(common)) is not None:
            common = 10**places
        largest = max(int(row.max()) * (common // denominator) for row, denominator in self._rows)
        end = sum(len(row) for row, _ in self._rows)
        check_size(rows, end // rows, largest)
        entries = np.zeros(end, holding(largest))
        while self._rows:
            row, denominator = self._rows.pop()
            if row.any():
                entries[end - len(row) : end] = row.astype(entries.dtype, copy=False) * (common // denominator)
            end -= len(row)
        return entries, Q(1, common)


def _array(values: Sequence[int]) -> Integers:
    return np.array(values, holding(max(values)))


def _plain_row(cells: Sequence[Any] | Integers) -> tuple[Integers, int] | None:
    """The quick way, for rows of unsigned integers and decimals."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        # A whole float prints as itself only while its neighbours are at most 1 away.
        limit = 2 ** (np.finfo(cells.dtype).nmant + 1) if cells.dtype.kind == "f" else 2**63
        if cells.min() >= 0 and cells.max().item() < min(limit, 2**63) and not (cells % 1).any():
            return cells.astype(np.int64, copy=False), 1
    kinds = set(map(type, cells))
    if kinds == {int}:
        return (_array(list(cells)), 1) if min(cells) >= 0 and max(cells) < 10**40 else None
    if kinds <= {float, np.float64, np.float32, np.float16}:
        cells = list(map(str, cells))
    elif not all(issubclass(kind, str) for kind in kinds):
        return None
    joined = " ".join(cells)
    if joined.count(" ") >= len(cells):
        return None
    if _WHOLE_ROW.fullmatch(joined):
        return np.fromstring(joined, np.int64, sep=" "), 1
    if not _DECIMAL_ROW.fullmatch(joined):
        return None
    values = np.fromstring(joined, sep=" ") if (short := len(joined) < 16 * len(cells)) else np.zeros(1)
    for places in range(1, 15 * short):
        # Floats keep numbers of 14 digits apart by far more than two roundings move them.
        if values.max() < 10.0 ** (14 - places) and not re.search(rf"\.\d{{{places + 1}}}", joined):
            return np.rint(values * 10.0**places).astype(np.int64), 10**places
    letters = np.frombuffer(f"{joined} ".encode(), np.uint8)
    ends, points = np.flatnonzero(letters == ord(" ")), np.flatnonzero(letters == ord("."))
    decimals, owners = np.zeros(len(ends), np.intp), np.searchsorted(ends, points)
    decimals[owners] = ends[owners] - points - 1
    places = int(decimals.max())
    powers = np.array([10**power for power in range(places + 1)], object)
    digits = np.array(list(map(int, joined.replace(".", "").split(" "))), object) * powers[places - decimals]
    return digits.astype(holding(digits.max())), 10**places


def _any_row(cells: Sequence[Any], place: Callable[[int], str]) -> tuple[Integers, int]:
    try:
        values = [non_negative(cell, "", "a distance") for cell in cells]
    except ValueError:
        # Wording every cell's place would take longer than reading it.
        for column, cell in enumerate(cells):
            non_negative(cell, place(column), "a distance")
        raise
    denominator = common_denominator(value.denominator for value in values)
    return _array([int(value * denominator) for value in values]), denominator
