"""A table with a header, read column by column."""

import functools
from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

from algorithms.model.errors import InputError
from algorithms.model.numbers import Q
from okverify.formats.messages import in_file, listed, quoted
from okverify.formats.numbers import non_negative, whole
from okverify.formats.tables.cells import Convention, convention, id_text
from okverify.formats.tables.headers import Header, has_no_role, unused_notices
from okverify.formats.tables.labels import are_ids
from okverify.formats.tables.sheets import Row, Sheet
from okverify.formats.values import MOST_POINTS, distinct_ids, numbered

MOST_PAIRS = 25_000_000

_CURRENCIES = "$€£¥₹"
_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean", "cost", "capacity")
_T = TypeVar("_T")


class Columns:
    def __init__(
        self, sheet: Sheet, header: Header, roles: Collection[str], decimal: str | None, file: str | None = None
    ) -> None:
        """`roles` are those to read. `file` names a table that is not the main file."""
        self.header, self.file = header, file
        self.notices = unused_notices(header, roles)
        self._sheet, self._decimal = sheet, decimal
        self._names = {role: header.name(role) for role in roles if role in header.columns}
        for role in self._names:
            if len(found := header.columns[role]) > 1 and role not in ("cost", "group"):
                raise self._ambiguous(role, found)
        chosen = {role: header.columns[role][0] for role in self._names}
        # pandas and R write their row labels under an empty name, and people put names of any kind first.
        first = header.row.cells[0]
        if "id" in roles and "id" not in chosen and (not first or has_no_role(header, 0)):
            chosen["id"], self._names["id"] = 0, quoted(first) if first else "1"
        self.cells: dict[str, list[str]] = {role: [] for role in chosen}
        self._numbers: list[int] = []
        width, most = header.row.width, MOST_PAIRS if header.kind == "pairs" else MOST_POINTS
        for row in sheet.rows() if sheet.headerless else sheet.below(header.row.number):
            cells = row.cells if len(row.cells) == width else sheet.padded(row, width, header.row)
            self._numbers.append(row.number)
            for role, column in chosen.items():
                self.cells[role].append(cells[column])
            if len(self._numbers) > most:
                raise InputError(f"there are more rows than the limit of {most:,}")
        if not self._numbers:
            raise InputError(f"{sheet.place(header.row)}: there are no rows below the header")
        if "id" in chosen and "id" not in header.columns:
            self._judge_first_column(first)

    def _judge_first_column(self, name: str) -> None:
        """Keep it as the ids, or not, where no header says which column has them."""
        cells = self.cells["id"]
        if not any(cells):
            del self.cells["id"]
        elif name and are_ids(name, cells):
            self.notices.append(f"Ids were read from the column {quoted(name)}. --columns id=NAME chooses another.")
        elif name:
            del self.cells["id"]
            self.notices.append(
                f"The column {quoted(name)} is not used, and the rows are numbered from 1."
                " --columns id=NAME says which column has the ids."
            )

    def __len__(self) -> int:
        return len(self._numbers)

    def _ambiguous(self, role: str, found: Sequence[int]) -> InputError:
        names = [quoted(self.header.row.cells[column]) for column in found]
        remedy = f"choose with --columns {role}=NAME" if len(set(names)) == len(names) else "rename one of them"
        return InputError(
            f"{self._sheet.place(self.header.row)}: the columns {listed(names)} could each be the {role}; {remedy}"
        )

    def row_place(self, index: int) -> str:
        return self._sheet.place(Row(self._numbers[index], []))

    def place(self, role: str, index: int) -> str:
        return f"{self.row_place(index)}, column {self._names[role]}"

    def convention(self, roles: Collection[str]) -> Convention:
        """The decimal mark of these columns. All numeric columns give evidence, but only these must be clear."""
        others = [role for role in self.cells if role not in (*roles, "id", "group", "facility", "client")]
        rows = ((self.row_place(index), [self.cells[role][index] for role in roles]) for index in range(len(self)))
        evidence = (cell for role in others for cell in self.cells[role])
        return convention(rows, self._decimal, self._sheet.separator, self.notices, evidence)

    def ids(self, what: str) -> tuple[str, ...]:
        if "id" not in self.cells:
            return numbered(len(self))
        try:
            ids = distinct_ids(list(map(id_text, self.cells["id"])), what, functools.partial(self.place, "id"))
        except InputError as error:
            raise InputError(f"{error}; --columns id=NAME chooses another column") from None
        self.notices += total_notices(ids[-1], self.row_place(len(self) - 1))
        return ids

    def costs(self, rows: Sequence[Sequence[int]]) -> Callable[[], list[Q]] | None:
        marks = functools.cache(lambda: self.convention(["cost"]))
        # One currency's sign may stand beside the costs. Two would mean that they cannot be added.
        written = "".join(self.cells.get("cost", []))
        if len(signs := [sign for sign in _CURRENCIES if sign in written]) == 1:
            self.cells["cost"] = [
                cell.strip(signs[0]).strip() if signs[0] in cell else cell for cell in self.cells["cost"]
            ]
        return self._later("cost", rows, lambda cell, place: non_negative(marks().plain(cell, place), place, "a cost"))

    def groups(self, rows: Sequence[Sequence[int]]) -> Callable[[], list[str | None]] | None:
        return self._later("group", rows, lambda cell, place: id_text(cell) or None)

    def requirements(self, rows: Sequence[Sequence[int]]) -> Callable[[], list[int]] | None:
        marks = functools.cache(lambda: self.convention(["requirement"]))
        return self._later("requirement", rows, lambda cell, place: whole(marks().plain(cell, place), place, 1))

    def _later(
        self, role: str, rows: Sequence[Sequence[int]], read: Callable[[str, str], _T]
    ) -> Callable[[], list[_T]] | None:
        """Read one value for each facility or client, from those of its rows that state one."""
        if not any(cells := self.cells.get(role, [])):
            return None

        def value(indices: Sequence[int]) -> _T:
            first, *others = list({cells[index]: index for index in indices if cells[index]}.values()) or indices[:1]
            result = read(cells[first], self.place(role, first))
            for other in others:
                if read(cells[other], self.place(role, other)) != result:
                    raise InputError(
                        f"{self.place(role, other)}: {quoted(cells[other])} contradicts {quoted(cells[first])}"
                        f" on {self.row_place(first)}"
                    )
            return result

        def values() -> list[_T]:
            with in_file(self.file):
                if len(found := self.header.columns[role]) > 1:
                    raise self._ambiguous(role, found)
                return [value(indices) for indices in rows]

        return values


def total_notices(last_id: str, place: str) -> list[str]:
    if last_id.casefold().rstrip(":") in _SUMMARIES:
        return [f"{quoted(last_id)} on {place} was read as a place like the others. If it is none, delete it."]
    return []
