"""Tables with a row for each client and a column for each facility, with or without labels."""

import functools
from collections.abc import Mapping
from typing import Any

from algorithms.model.errors import InputError
from okverify.formats.draft import Draft
from okverify.formats.messages import listed, quoted
from okverify.formats.numbers import whole
from okverify.formats.options import Rule
from okverify.formats.tables.cells import convention, id_text
from okverify.formats.tables.columns import Columns, total_notices
from okverify.formats.tables.distances import DistanceRows
from okverify.formats.tables.headers import SYNONYMS, key
from okverify.formats.tables.labels import Layout
from okverify.formats.tables.sheets import Row, Sheet
from okverify.formats.values import check_count, distinct_ids, numbered


def read_matrix(
    sheet: Sheet, layout: Layout, sites: Columns | None, rule: Rule | None, options: Mapping[str, Any]
) -> Draft:
    top, names, notices = layout.top, layout.names, list(layout.notices)
    facilities = _facilities(sheet, layout)
    rows = DistanceRows(facilities, sites, rule, options.get("missing"))
    columns = [layout.distances[index] for index in rows.kept]
    side_by_side = columns == list(range(columns[0], columns[-1] + 1))
    above = top.number - (names is None)
    model = top if names else next((row for row in sheet.sample if len(row.cells) >= layout.width), top)

    def distances(row: Row) -> list[str]:
        cells = sheet.padded(row, layout.width, model)
        return cells[columns[0] : columns[-1] + 1] if side_by_side else [cells[column] for column in columns]

    def place(row: Row, column: int) -> str:
        client = f", row {quoted(row.cells[layout.ids])}" if layout.ids is not None and sheet.separator else ""
        return f"{sheet.place(row)}{client}, column {quoted(names[column]) if names else column + 1}"

    def distance_place(row: Row, index: int) -> str:
        return place(row, columns[index])

    numbers = () if sheet.plain else ((sheet.place(row), distances(row)) for row in sheet.below(above))
    marks = convention(numbers, options.get("decimal"), sheet.separator, notices)
    ids: list[str] = []
    places: list[str] = []
    requirements: list[tuple[str, str]] = []
    for row in sheet.below(above):
        cells = sheet.padded(row, layout.width, model)
        if any(cells[: layout.margin]):
            raise InputError(f"{sheet.place(row)}: there is a cell to the left of the matrix")
        row = Row(row.number, cells)
        ids.append(str(len(ids) + 1) if layout.ids is None else id_text(cells[layout.ids]))
        places.append(sheet.place(row))
        check_count(len(ids), "clients")
        rows.add(
            ids[-1] if names and layout.ids is not None else None,
            distances(row),
            marks,
            functools.partial(distance_place, row),
        )
        if layout.requirements is not None:
            requirements.append((cells[layout.requirements], place(row, layout.requirements)))

    draft = rows.draft(distinct_ids(ids, "rows of distances", places.__getitem__))
    if requirements:
        draft.requirements = lambda: [whole(marks.plain(cell, where), where, 1) for cell, where in requirements]
    draft.notices += notices + total_notices(ids[-1], places[-1]) + total_notices(facilities[-1], sheet.place(top))
    if "format" not in options and not sites and _could_be_points(layout, len(ids)):
        draft.notices.append(
            f"The file was read as distances from {len(ids)} clients to the facilities"
            f" {listed(map(quoted, facilities))}. If it lists points,"
            f" {'--columns x=NAME,y=NAME' if names else '--format points'} says so."
        )
    return draft


def _could_be_points(layout: Layout, rows: int) -> bool:
    """Whether the table has the shape of coordinates, and its corner does not speak of clients."""
    if layout.names is None:
        return len(layout.distances) == 2 < rows
    for_clients = layout.ids is not None and key(layout.names[layout.ids]) in ("", "from", *SYNONYMS["client"])
    return 2 <= len(layout.distances) <= 3 and len(layout.distances) < rows and not for_clients


def _facilities(sheet: Sheet, layout: Layout) -> tuple[str, ...]:
    if not layout.distances:
        raise InputError(f"{sheet.place(layout.top)}: this is not a table of points, pairs or distances")
    if layout.names is None:
        check_count(len(layout.distances), "facilities")
        return numbered(len(layout.distances))
    names = [id_text(layout.names[column]) for column in layout.distances]
    return distinct_ids(
        names, "facilities", lambda index: f"{sheet.place(layout.top)}, column {layout.distances[index] + 1}"
    )
