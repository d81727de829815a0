"""Tables of sites or of clients, joined by id to the distances."""

import dataclasses
import difflib
import itertools
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.model.errors import InputError
from okverify.formats.messages import listed, quoted
from okverify.formats.sources.cells import id_text, is_number
from okverify.formats.sources.opening import Source
from okverify.formats.sources.sheets import Row, Sheet
from okverify.formats.sources.text import WHOLE_LINES, TextSheet
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.headers import Header, match_places, named
from okverify.formats.tables.ids import free_columns, id_column, read_ids
from okverify.formats.tables.request import Request
from okverify.formats.tables.words import is_identifier


class Side(NamedTuple):
    """A table that has facts about the sites, or about the clients."""

    table: Columns
    owners: NDArray[np.integer]
    """The place that each row is about; -1 if it is none."""


class Joined(NamedTuple):
    ids: tuple[str, ...]
    kept: Sequence[int]
    """Their positions among the ids that the distances have."""
    side: Side
    origin: str


class Listing:
    """Its separator, sheet, header and column of ids are those under which it names the places of the distances."""

    def __init__(self, source: Source, role: str, known: Collection[str], request: Request) -> None:
        """`role` is "facility" or "client"."""
        self.source, self.role = source, role
        stated = dict(request.stated)
        with source.errors():
            sheets = source.free_sheets()
            if isinstance(sheets[0], TextSheet) and not any('"' in piece for piece in sheets[0].pieces):
                sheets.append(dataclasses.replace(sheets[0], separator=WHOLE_LINES))
            wanted = stated.get("demand" if role == "client" else "existing")

            def merit(sheet: Sheet) -> tuple[bool, int, bool]:
                has_wanted = wanted is not None and any(named(row, wanted) for row in sheet.sample[:5])
                return has_wanted, _hits(sheet, known)[1], sheet.separator != " "

            sheet = max(sheets, key=merit)
            source.settle_on(sheet)
            header = _header(sheet, known, stated)
            if role in stated and named(header.row, stated[role]):
                header = match_places(sheet, header.row, stated | {"id": stated[role]})
                header = dataclasses.replace(header, stated={*header.stated, role})
            self.table = Columns(source, sheet, header, request.options.get("decimal"))

    def best(self, ids: Collection[str]) -> tuple[float, bool, int | None]:
        """The share of its rows that name one of these, whether that is all of them, and the column that does so."""
        table, names = self.table, self.table.header.row.cells

        def fit(column: int) -> tuple[float, bool, int]:
            found = sum(id_text(value) in ids for value in table.column(column).values)
            return found / len(table), found == len(ids) == len(table), column

        with self.source.errors():
            own = fit(table.header.columns["id"][0]) if table.has("id") else (0.0, False, None)
            if "id" in table.header.stated or own[0] >= 0.5:
                return own
            # Any column of small numbers would match numbered places by chance.
            others = [
                fit(column)
                for column in free_columns(table)
                if any(id_text(cell) in ids for cell in table.sample(column))
                and (not column or is_identifier(names[column]) or not all(map(str.isdigit, table.sample(column))))
            ]
            return max([own, *others], key=lambda found: found[:2])

    def _refuse_lost_zeros(self, ids: Collection[str], best: int | None, what: str) -> None:
        """A spreadsheet takes codes for numbers, and pandas writes them as floats."""
        table = self.table
        if best is not None and all(id_text(cell) in ids for cell in table.sample(best)):
            return
        bare = {id.removesuffix(".0").lstrip("0"): id for id in ids}
        for column in free_columns(table):
            found = [(cell, bare.get(cell.removesuffix(".0").lstrip("0"))) for cell in table.sample(column)]
            if all(map(all, found)) and (odd := next((each for each in found if each[0] not in ids), None)):
                raise InputError(
                    f"column {table.name(column)} has {quoted(odd[0])}, where {what} has {quoted(odd[1] or '')}."
                    " Ids are text, so write them alike in both"
                )

    def join(self, ids: Sequence[str], what: str, *, labelled: bool = True) -> Joined:
        """Sites that it does not list are left out. Every client must be in both tables."""
        table, positions = self.table, {id: position for position, id in enumerate(ids)}
        plural = "clients" if self.role == "client" else "facilities"
        column = self.best(positions)[2] if labelled else None
        with self.source.errors():
            if labelled:
                self._refuse_lost_zeros(positions, column, what)
            if column is None and (column := id_column(table)) is None and labelled:
                raise InputError(
                    f"{table.sheet.place(table.header.row)}: none of the columns"
                    f" {listed(map(table.name, range(table.header.row.width)))} holds the ids of the {plural},"
                    f" such as {quoted(ids[0])}; name it with --columns id=NAME"
                )
            own, origin = read_ids(table, column, plural)
            if not labelled and len(own) == len(ids) and set(own) != set(ids):
                self.source.note(
                    f"{what.capitalize()} does not name its {plural}, so they were matched by their order."
                )
                return Joined(own, range(len(ids)), Side(table, np.arange(len(ids))), origin)
            for row, id in enumerate(own):
                if id not in positions:
                    place = table.row_place(row) if column is None else table.place(column, row)
                    close = difflib.get_close_matches(id[:60], list(positions.keys() - own)[:2000], 1, 0.7)
                    hint = f"; did you mean {quoted(close[0])}?" if close else ""
                    raise InputError(f"{place}: {what} has no {self.role} {quoted(id)}{hint}")
            kept = [positions[id] for id in own]
            left = [ids[position] for position in sorted(set(range(len(ids))) - set(kept))]
            if self.role == "client":
                if left:
                    others = f", nor for {len(left) - 1:,} more" * (len(left) > 1)
                    raise InputError(f"there is no row for the client {quoted(left[0])} of {what}{others}")
                return Joined(tuple(ids), range(len(ids)), Side(table, np.array(kept)), origin)
        if left:
            self.source.notices.append(
                f"Sites that --facilities does not list are left out: {len(left)}, such as {quoted(left[0])}."
            )
        return Joined(own, kept, Side(table, np.arange(len(own))), origin)


def listings(request: Request, known: Collection[str]) -> tuple[Listing | None, Listing | None]:
    """Those of the sites and of the clients."""
    return (
        Listing(request.sites, "facility", known, request) if request.sites else None,
        Listing(request.clients, "client", known, request) if request.clients else None,
    )


def site_end(ends: Sequence[Collection[str]], sites: Listing | None, clients: Listing | None) -> int | None:
    """Which of two sets of ids the other tables show to be the sites'."""

    def merit(end: int) -> tuple[float, int]:
        fits = [listing.best(ends[each]) for listing, each in ((sites, end), (clients, 1 - end)) if listing]
        return sum(share for share, _, _ in fits), sum(whole for _, whole, _ in fits)

    first, second = merit(0), merit(1)
    return None if first == second else int(second > first)


def _hits(sheet: Sheet, known: Collection[str]) -> tuple[int, int]:
    """The column that names the most places in the first rows, and how many."""
    found = {(column, cell) for row in sheet.sample for column, cell in enumerate(row.cells) if id_text(cell) in known}
    counts = Counter(column for column, _ in sorted(found))
    return counts.most_common(1)[0] if counts else (0, 0)


def _header(sheet: Sheet, known: Collection[str], stated: dict[str, str]) -> Header:
    """It stands above the first of the ids. A bare list of them has none."""
    if sheet.labels:
        return match_places(sheet, sheet.sample[0], stated)
    column, _ = _hits(sheet, known)
    above = itertools.takewhile(lambda row: id_text([*row.cells[column:], ""][0]) not in known, sheet.sample)
    rows = [row for row in above if row.width > 1 or sheet.usual_width == 1]
    headers = [match_places(sheet, row, stated) for row in rows if not all(map(is_number, row.cells))]
    if headers:
        return max(
            headers, key=lambda each: (len(each.stated), each.row.width >= sheet.usual_width, "id" in each.columns)
        )
    first = next(row for row in sheet.sample if row.width >= sheet.usual_width)
    names = [str(number + 1) for number in range(max(row.width for row in sheet.sample))]
    return Header("points", Row(first.number, names), {"id": [column]}, (), invented=True)
