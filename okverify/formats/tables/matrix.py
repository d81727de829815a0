"""Tables with a row for each client and a column for each facility, with or without labels."""

import dataclasses
import functools
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.distances.arrays import finished
from algorithms.model.errors import InputError
from algorithms.model.geometry import Distances
from algorithms.model.locations import Locations
from okverify.formats.draft import Draft
from okverify.formats.matrices import Matrix
from okverify.formats.messages import listed, quoted, unknown
from okverify.formats.sources.cells import counts_up, id_text, is_text
from okverify.formats.sources.frames import FrameSheet
from okverify.formats.sources.opening import Source
from okverify.formats.sources.sheets import RecordSheet, Row, Sheet
from okverify.formats.tables import gaps, strangers
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.facts import add_facts
from okverify.formats.tables.headers import SYNONYMS, Header, key, match, named
from okverify.formats.tables.ids import could_be_ids, note_total, refuse_total
from okverify.formats.tables.joins import Side, listings, site_end
from okverify.formats.tables.labels import CORNERS, Layout, find_layout
from okverify.formats.tables.positions import add_locations
from okverify.formats.tables.remarks import is_meaningful, not_used
from okverify.formats.tables.request import UNREACHABLE, Request
from okverify.formats.tables.words import is_identifier
from okverify.formats.values import check_count, distinct_ids, numbered

_WHAT = "the table of distances"


def read_matrix(source: Source, sheet: Sheet, labels: str, request: Request) -> Draft:
    layout = find_layout(sheet, labels)
    top = Row(layout.top.number, layout.names or list(numbered(layout.width)))
    header = Header("points", top, {}, (), invented=layout.names is None)
    table = Columns(source, sheet, header, request.options.get("decimal"))
    table = _with_stated_ids(table, layout, request)
    columns = [column for column in range(layout.margin, layout.width) if column != layout.ids]
    aside = _set_aside(table, layout, columns, request) if layout.names else set()
    columns = [column for column in columns if column != layout.ids]
    down = _row_ids(table, layout)
    heads = {id_text(top.cells[column]) for column in columns} if layout.names else set(numbered(len(columns)))
    site_list, client_list = listings(request, heads | set(down))
    # A column that is listed as a place, or has a row of its own, is one whatever it is called.
    places = set(down) if layout.ids is not None else set()
    if site_list and (column := site_list.best(heads)[2]) is not None:
        places.update(map(id_text, site_list.table.column(column).values))
    stated = {found for name in request.stated.values() for found in named(table.header.row, name)}
    columns = [
        each for each in columns if each not in aside or (id_text(top.cells[each]) in places and each not in stated)
    ]
    if layout.names and not (labels or site_list or request.site_end == 0):
        insist = f"--format matrix:{'columns' if layout.ids is None else 'both'}"
        strange = strangers.by_structure(table, columns, insist) if places.isdisjoint(heads) else ()
        columns = [column for column in columns if column not in strange]
    else:
        strange = ()
    across = _column_ids(table, layout, columns)
    _find_roles(table, layout, columns, request)
    for notice in layout.notices:
        source.note(notice)

    labelled = layout.names is not None, layout.ids is not None
    turned = request.site_end == 0
    if request.site_end is None and all(labelled):
        fits = all(each.best(set(ids))[0] == 1 for each, ids in ((site_list, across), (client_list, down)) if each)
        if turned := not fits and site_end([set(across), set(down)], site_list, client_list) == 1:
            source.note(
                "The rows were read as the sites and the columns as the clients, as the other tables have them."
            )
    label = source.label(sheet)
    origins = [
        f"{label}, " + ("the header" if labelled[0] else "numbered by column"),
        f"{label}, numbered by row" if layout.ids is None else table.origin(layout.ids),
    ]
    site_axis, client_axis = (1, 0) if turned else (0, 1)
    ids, kept = [across, down], [list(range(len(across))), list(range(len(down)))]
    sides: list[list[Side]] = [[], []]
    for listing, axis in ((site_list, site_axis), (client_list, client_axis)):
        if listing:
            joined = listing.join(ids[axis], _WHAT, labelled=labelled[axis])
            ids[axis], kept[axis], origins[axis] = joined.ids, list(joined.kept), joined.origin
            sides[axis].append(joined.side)
    owners = np.full(len(down), -1)
    owners[kept[1]] = range(len(kept[1]))
    sides[1].append(Side(table, owners))
    if all(labelled) and set(across) == set(down) and table.header.columns:
        positions = {id: position for position, id in enumerate(ids[0])}
        sides[0].append(Side(table, np.array([positions.get(id, -1) for id in down])))

    chosen = [columns[position] for position in kept[0]]
    distances, holes, first = _distances(table, layout, chosen, owners, ids if all(labelled) else None, request)
    refuse_total(ids[1][-1], distances.values)
    if turned:
        distances, holes = dataclasses.replace(distances, values=finished(distances.values.T.copy())), holes.T
    draft = Draft(ids[site_axis], ids[client_axis], distances, notices=request.notices)
    if first and request.missing:
        gaps.note_gaps(draft, holes, request.missing, first, labelled=all(labelled))
    shape = f"a row for each {'site' if turned else 'client'}"
    draft.read = {"sites": origins[site_axis], "clients": origins[client_axis], "distances": f"{label}, {shape}"}
    table.used.update(columns)
    add_locations(draft, sides[site_axis], sides[client_axis], request)
    _add_waypoints(draft, source, kept, (len(across), len(down)), turned)
    add_facts(draft, table, sides[site_axis], sides[client_axis], request)
    _note_rest(table, aside - table.used - set(strange), across, draft, layout, request)
    return draft


def _with_stated_ids(table: Columns, layout: Layout, request: Request) -> Columns:
    """The user may name the column of ids, and so may the table of the clients, by having one of the same name."""
    names, name = Row(layout.top.number, layout.top.cells[: layout.top.width]), request.stated.get("id")
    if name is None and layout.ids is None and layout.names and request.clients:
        corner = names.cells[layout.margin]
        shared = any(corner in row.cells for sheet in request.clients.sheets for row in sheet.sample[:1])
        name = corner if shared and not is_meaningful(corner) else None
    if name is None or not (found := named(names, name)):
        if name is not None and not (request.sites or request.clients):
            raise unknown("--columns id", "column", name, filter(None, names.cells))
        return table
    layout.names, layout.width, layout.ids, layout.notices = names.cells, names.width, found[0], []
    table.header = Header("points", names, {}, {"id"})
    return table


def _set_aside(table: Columns, layout: Layout, columns: Sequence[int], request: Request) -> set[int]:
    """Text that names each row once is better ids than none."""
    row = table.header.row
    aside = strangers.by_name(table, columns)
    aside |= {found for role, name in request.stated.items() if role != "id" for found in named(row, name)}
    for column in columns if layout.ids is None else ():
        cells = table.sample(column)
        if is_text(cells) and (
            key(row.cells[column]) in CORNERS or (column in aside and len(set(cells)) == len(cells))
        ):
            layout.ids = column
            break
    if layout.ids is not None and "id" not in table.header.stated and aside - {layout.ids}:
        aside.add(layout.ids)
        layout.ids = _best_ids(table, layout.ids, sorted(aside), request)
    return aside - {layout.ids}


def _best_ids(table: Columns, first: int, aside: Sequence[int], request: Request) -> int:
    """Those that the table of the clients has; and names rather than the row numbers of pandas or of a GIS."""
    names = table.header.row.cells
    rivals = [each for each in aside if is_identifier(names[each]) or is_text(table.sample(each))]
    rivals = [each for each in rivals if each != first and could_be_ids(table.sample(each))]
    rivals = [
        each for each in rivals if len(table.column(each).values) == len(table) and all(table.column(each).values)
    ]
    if not rivals:
        return first
    sheets = request.clients.sheets if request.clients else ()
    known = {cell for sheet in sheets for row in sheet.sample for cell in row.cells}

    def merit(column: int) -> tuple[int, bool]:
        counter = key(names[column]) in ("", *strangers.COUNTERS[1:]) and counts_up(table.sample(column))
        return len(known.intersection(table.column(column).values)), not counter

    return max([first, *rivals], key=merit)


def _find_roles(table: Columns, layout: Layout, columns: Collection[int], request: Request) -> None:
    """Among the columns that hold no distances."""
    row, taken = table.header.row, {*columns, layout.ids}
    rest = [cell * (column not in taken) for column, cell in enumerate(row.cells)]
    found = match(Row(row.number, rest), "points", request.stated) if any(rest) and layout.names else None
    roles = {role: each for role, each in found.columns.items() if role != "id"} if found else {}
    stated = {*table.header.stated, *(found.stated if found else ()), *(["distance"] if table.source.part else [])}
    table.header = dataclasses.replace(table.header, columns=roles, stated=stated)
    table.evidence = [cell for column in list(columns)[:20] for cell in table.sample(column)]


def _rows(table: Columns, layout: Layout) -> Iterator[Row]:
    sheet, top = table.sheet, layout.top
    model = top if layout.names else next((row for row in sheet.sample if len(row.cells) >= layout.width), top)
    for row in sheet.below(top.number - (layout.names is None)):
        cells = sheet.padded(row, layout.width, model)
        if any(cells[: layout.margin]):
            raise InputError(f"{sheet.place(row)}: there is a cell to the left of the matrix")
        yield Row(row.number, cells)


def _row_ids(table: Columns, layout: Layout) -> tuple[str, ...]:
    cells, numbers, sheet, column = list[str](), [], table.sheet, layout.ids or 0
    found: Iterable[tuple[int, str]] = ((row.number, row.cells[column]) for row in _rows(table, layout))
    if isinstance(sheet, RecordSheet):
        batches = sheet.batches(layout.top, 0, [column])
        found = (each for batch in batches for each in zip(batch.numbers, batch.columns[0], strict=True))
    for number, cell in found:
        cells.append(str(len(cells) + sheet.first_id) if layout.ids is None else id_text(cell))
        numbers.append(number)
        check_count(len(cells), "clients")
    try:
        ids = distinct_ids(cells, "rows of distances", lambda index: sheet.place(numbers[index]))
    except InputError as error:
        if 2 * len(set(cells)) > len(cells) or not (layout.names and any(cells)):
            raise
        raise InputError(
            f"{error}. If this is a list of trips, name its columns with --columns facility=NAME,client=NAME,"
            "distance=NAME; the distances must be plain numbers, or times in h:mm:ss"
        ) from None
    note_total(ids[-1], sheet.place(numbers[-1]), table.source.note)
    return ids


def _column_ids(table: Columns, layout: Layout, columns: Sequence[int]) -> tuple[str, ...]:
    place = table.sheet.place(layout.top)
    if not columns:
        raise InputError(f"{place}: this is not a table of points, pairs or distances. {strangers.OTHER_KINDS}")
    names = numbered(len(columns)) if layout.names is None else [id_text(layout.names[column]) for column in columns]
    ids = distinct_ids(names, "facilities", lambda index: f"{place}, column {columns[index] + 1}")
    note_total(ids[-1], place, table.source.note)
    return ids


def _distances(
    table: Columns,
    layout: Layout,
    columns: list[int],
    owners: NDArray[Any],
    ids: Sequence[Sequence[str]] | None,
    request: Request,
) -> tuple[Distances, NDArray[Any], str]:
    """Those of these columns, in the rows that have an owner; which of them are gaps; and the place of the first."""
    sheet, missing = table.sheet, request.missing
    side_by_side = columns == list(range(columns[0], columns[-1] + 1))

    def rows() -> Iterator[tuple[int, Row, list[str]]]:
        for owner, row in zip(owners.tolist(), _rows(table, layout), strict=True):
            if owner >= 0:
                cells = row.cells
                yield owner, row, cells[columns[0] : columns[-1] + 1] if side_by_side else [cells[c] for c in columns]

    def place(row: Row, index: int) -> str:
        if isinstance(sheet, FrameSheet):
            return f"distances[{row.number - 1}][{columns[index] - sheet.levels}], column {table.name(columns[index])}"
        client = f", row {quoted(row.cells[layout.ids])}" if layout.ids is not None and sheet.separator else ""
        return f"{sheet.place(row)}{client}, column {table.name(columns[index])}"

    matrix, first = Matrix(request.rule, absent=missing == UNREACHABLE), ""
    order = owners[owners >= 0]
    holes = np.zeros((len(order), len(columns)) if missing else (0, 0), np.bool_)
    block: Any = sheet.block(columns) if isinstance(sheet, FrameSheet) else None
    for index in np.flatnonzero(owners >= 0).tolist() if block is not None else ():
        matrix.add(block[index], functools.partial(place, Row(index + 1, [])))
    written = rows if block is None else list
    placed = ((functools.partial(_row_place, sheet, row), cells) for _, row, cells in written())
    marks = table.durations(table.evidence) or table.convention(placed)
    for owner, row, cells in written():
        plain, empty = marks.plain_row(cells, functools.partial(place, row))
        if empty and missing is None:
            raise gaps.refusal(place(row, empty[0]), cells[empty[0]], bool(ids and ids[0][empty[0]] == ids[1][owner]))
        filled: list[str | None] = list(plain)
        for index in empty:
            filled[index] = None if missing == UNREACHABLE else missing
        if empty:
            holes[owner, empty], first = True, first or place(row, empty[0])
        matrix.add(filled, functools.partial(place, row))
    distances = matrix.distances()
    if (np.diff(order) < 0).any():
        distances = dataclasses.replace(distances, values=finished(distances.values[np.argsort(order)]))
    return distances, holes, first


def _row_place(sheet: Sheet, row: Row, _: int) -> str:
    return sheet.place(row)


def _add_waypoints(draft: Draft, source: Source, kept: Sequence[list[int]], sizes: Sequence[int], turned: bool) -> None:
    """A routing service says where it put each place."""
    found = [each for each, size in zip(source.waypoints[::-1], sizes, strict=True) if each and len(each) == size]
    if draft.locations is None and len(found) == 2:
        columns, rows = (np.array(each, float)[chosen] for each, chosen in zip(found, kept, strict=True))
        draft.locations = Locations(*((rows, columns) if turned else (columns, rows)), degrees=True)
        draft.read["positions"] = f"{source.label(source.sheets[0]).rpartition(',')[0]}, the sources and destinations"


def _note_rest(
    table: Columns, aside: Collection[int], across: Sequence[str], draft: Draft, layout: Layout, request: Request
) -> None:
    """No column that might be a site is dropped without a word."""
    for column in sorted(aside):
        name = table.header.row.cells[column]
        told = any(f"column {quoted(name)} is not used" in notice for notice in draft.notices)
        if name and not told and name not in request.stated.values() and key(name) not in ("cost", "group"):
            reason = "it holds text, not distances" if is_text(table.sample(column)) else "its name is not a site's"
            table.source.note(not_used(name, reason))
    rows = len(draft.clients)
    if layout.names is None:
        like_points = len(across) == 2 < rows
    else:
        for_clients = layout.ids is not None and key(layout.names[layout.ids]) in ("", "from", *SYNONYMS["client"])
        like_points = 2 <= len(across) <= 3 and len(across) < rows and not for_clients
    said = {"format", "facilities", "clients", "sites", "missing"} & request.options.keys()
    if like_points and not said and not table.sheet.labels and not strangers.are_codes(across, layout.names):
        table.source.note(
            f"The file was read as distances from {rows} clients to the facilities {listed(map(quoted, across))}."
            f" If it lists points, {'--columns x=NAME,y=NAME' if layout.names else '--format points'} says so."
        )
