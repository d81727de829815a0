"""Tables with a row for each pair of a facility and a client."""

import functools

from algorithms.distances.arrays import check_size
from algorithms.model.errors import InputError
from okverify.formats.draft import Draft
from okverify.formats.messages import quoted
from okverify.formats.numbers import exact
from okverify.formats.options import Rule
from okverify.formats.tables.cells import Convention, id_text, is_gap
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.distances import DistanceRows
from okverify.formats.values import as_id, check_count


def read_pairs(table: Columns, sites: Columns | None, rule: Rule | None, missing: object) -> Draft:
    (facilities, facility_of), (clients, _) = _rows_by_id(table, "facility"), _rows_by_id(table, "client")
    check_count(len(facilities), "facilities")
    check_count(len(clients), "clients")
    check_size(len(clients), len(facilities))
    rows = DistanceRows(list(facilities), sites, rule, missing)
    marks, cells = table.convention(["distance"]), table.cells["distance"]

    def place(client: str, found: list[int | None], column: int) -> str:
        if (row := found[column]) is None:
            return f"the facility {quoted(rows.facilities[column])} and the client {quoted(client)}"
        return table.place("distance", row)

    for client, own_rows in clients.items():
        by_facility: dict[int, int] = {}
        for row in own_rows:
            if (first := by_facility.setdefault(facility_of[row], row)) != row:
                _check_repeat(table, marks, first, row)
        found = [by_facility.get(facility) for facility in rows.kept]
        if rows.missing is None and None in found:
            column = found.index(None)
            raise InputError(
                f"there is no row for {place(client, found, column)}; add it. Otherwise, {rows.remedy(client, column)}"
            )
        rows.add(
            client, ["" if row is None else cells[row] for row in found], marks, functools.partial(place, client, found)
        )
    draft = rows.draft(tuple(clients))
    site_rows = [facilities[id] for id in draft.facilities]
    draft.costs, draft.groups = draft.costs or table.costs(site_rows), draft.groups or table.groups(site_rows)
    draft.requirements = table.requirements(list(clients.values()))
    if (header := table.header).guessed:
        draft.notices.append(
            f"Facilities were read from the column {header.name('facility')}, clients from {header.name('client')}"
            f" and distances from {header.name('distance')}. --columns facility=NAME,client=NAME says otherwise."
        )
    return draft


def _rows_by_id(table: Columns, role: str) -> tuple[dict[str, list[int]], list[int]]:
    """The rows of each id, in the order of first appearance; and each row's position in that order."""
    cells = table.cells[role]
    if not all(cells):
        as_id("", table.place(role, cells.index("")))
    spellings = {cell: id_text(cell) for cell in dict.fromkeys(cells)}
    rows: dict[str, list[int]] = {id: [] for id in spellings.values()}
    for row, cell in enumerate(cells):
        rows[spellings[cell]].append(row)
    positions = {id: position for position, id in enumerate(rows)}
    return rows, [positions[spellings[cell]] for cell in cells]


def _check_repeat(table: Columns, marks: Convention, first: int, second: int) -> None:
    def value(row: int) -> object:
        cell, place = table.cells["distance"][row], table.place("distance", row)
        return None if is_gap(cell) else exact(marks.plain(cell, place), place)

    if value(first) != value(second):
        facility, client = (quoted(table.cells[role][second]) for role in ("facility", "client"))
        raise InputError(
            f"{table.row_place(second)}: the facility {facility} and the client {client} already have another"
            f" distance, on {table.row_place(first)}"
        )
