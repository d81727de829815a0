"""A table with a header, read column by column."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.model.errors import InputError
from okverify.formats.messages import listed, quoted
from okverify.formats.sources.cells import Convention, Durations, Stored, convention
from okverify.formats.sources.opening import Source
from okverify.formats.sources.sheets import MOST_ROWS, Sheet
from okverify.formats.tables.headers import Header, column_name
from okverify.formats.values import MOST_POINTS

_NUMERIC = ("x", "y", "z", "lat", "lon", "cost", "requirement", "demand", "distance")


class Column(NamedTuple):
    """Each distinct cell is held once, since the ids of trips repeat millions of times."""

    values: list[str]
    """In the order of their first appearance."""
    codes: NDArray[np.int32]

    def cells(self) -> list[str]:
        return list(map(self.values.__getitem__, self.codes.tolist()))

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))


class Columns:
    def __init__(self, source: Source, sheet: Sheet, header: Header, decimal: str | None) -> None:
        self.source, self.sheet, self.header, self._decimal = source, sheet, header, decimal
        self.used: set[int] = set()
        self.evidence: list[str] = []
        """Numbers that have no role here, and may show the decimal mark."""
        self._columns: dict[int, Column] = {}
        self._packed: list[tuple[str | list[str], bool]] = []
        self._numbers: NDArray[np.int32] | None = None

    def __len__(self) -> int:
        if self._numbers is None:
            self._load([self.header.row.width - 1])
        assert self._numbers is not None
        return len(self._numbers)

    def has(self, role: str) -> bool:
        return role in self.header.columns

    def position(self, role: str) -> int:
        if len(found := self.header.columns[role]) > 1:
            names = [quoted(self.header.row.cells[column]) for column in found]
            remedy = f"choose with --columns {role}=NAME" if len(set(names)) == len(names) else "rename one of them"
            raise InputError(
                f"{self.sheet.place(self.header.row)}: the columns {listed(names)} could each be the {role}; {remedy}"
            )
        return found[0]

    def column(self, position: int) -> Column:
        if position not in self._columns:
            self._load([position])
        return self._columns[position]

    def sample(self, position: int) -> list[str]:
        rows = (row.cells for row in self.sheet.sample if row.number > self._above)
        return [cells[position] if position < len(cells) else "" for cells in rows]

    def distances(self) -> Iterator[tuple[int, list[str], bool]]:
        """Their column, a part at a time: the index of its first row, its cells, and whether all are `Stored`."""
        start = 0
        for packed, stored in self._packed:
            cells = packed.split("\0") if isinstance(packed, str) else packed
            yield start, cells, stored
            start += len(cells)

    @property
    def _above(self) -> int:
        return self.header.row.number - self.header.invented

    def _load(self, asked: Iterable[int]) -> None:
        """The first pass takes every column with a role, so that there is seldom a second."""
        first, roles = self._numbers is None, dict(self.header.columns)
        packed = [self.position("distance")] if first and roles.pop("distance", []) else []
        wanted = list({*asked, *(found[0] for found in roles.values() if first)})
        most = MOST_ROWS if self.header.kind == "pairs" else MOST_POINTS
        indices = [defaultdict[str, int](itertools.count().__next__) for _ in wanted]
        codes: list[list[NDArray[np.int32]]] = [[] for _ in wanted]
        numbers, count = [], 0
        for batch in self.sheet.batches(self.header.row, self._above, wanted + packed):
            if (count := count + len(batch.numbers)) > most:
                raise InputError(f"there are more rows than the limit of {most:,}")
            numbers.append(np.fromiter(batch.numbers, np.int32, len(batch.numbers)))
            for index, found, cells in zip(indices, codes, batch.columns, strict=False):
                found.append(np.fromiter(map(index.__getitem__, cells), np.int32, len(cells)))
            self._packed += [_pack(batch.columns[-1]) for _ in packed]
        if not count:
            raise InputError(f"{self.sheet.place(self.header.row)}: there are no rows below the header")
        self._numbers = np.concatenate(numbers)
        for position, index, found in zip(wanted, indices, codes, strict=True):
            self._columns[position] = Column(list(index), np.concatenate(found))

    def name(self, position: int) -> str:
        return str(position + 1) if self.header.invented else column_name(self.header.row, position)

    def origin(self, *positions: int) -> str:
        """Say that these columns are read, and give the words for that."""
        self.used.update(positions)
        names = listed(map(self.name, positions))
        return f"{self.source.label(self.sheet)}, column{'s' * (len(positions) > 1)} {names}"

    def row_place(self, row: int) -> str:
        assert self._numbers is not None
        return self.sheet.place(int(self._numbers[row]))

    def place(self, position: int, row: int) -> str:
        return f"{self.row_place(row)}, column {self.name(position)}"

    def convention(self, rows: Iterable[tuple[Callable[[int], str], Sequence[str]]]) -> Convention:
        """The decimal mark of these cells. All numeric columns give evidence, but only these must be clear."""
        others = [self.header.columns[role][0] for role in _NUMERIC if self.has(role)]
        held = (self._columns[other].values if other in self._columns else self.sample(other) for other in others)
        evidence = itertools.chain(self.evidence, itertools.chain.from_iterable(held))
        sheet = self.sheet
        return convention(() if sheet.plain else rows, self._decimal, sheet.separator, self.source.note, evidence)

    def durations(self, sample: Sequence[str]) -> Durations | None:
        """`sample` holds some of the distances."""
        if not Durations.fill(sample):
            return None
        self.source.note("Times were read as h:mm:ss. Costs and limits are in minutes.")
        return Durations()

    def marks(self, *positions: int) -> Convention:
        def place(position: int, code: int) -> str:
            return self.row_place(self.column(position).first_row(code))

        return self.convention((functools.partial(place, each), self.column(each).values) for each in positions)


def _pack(cells: list[str]) -> tuple[str | list[str], bool]:
    """One long text takes a quarter of the room of its cells."""
    kinds, joined = set(map(type, filter(None, cells))), "\0".join(cells)
    return joined if len(kinds) == 1 and joined.count("\0") < len(cells) else cells, kinds == {Stored}
