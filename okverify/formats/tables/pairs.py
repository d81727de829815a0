"""Tables with a row for each pair of a facility and a client."""

import dataclasses
import functools
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.distances.arrays import check_size, finished
from algorithms.model.errors import InputError
from algorithms.model.geometry import Distances
from algorithms.model.numbers import Integers, Q
from okverify.formats.draft import Draft
from okverify.formats.matrices import Matrix
from okverify.formats.messages import quoted
from okverify.formats.sources.cells import Convention, id_text
from okverify.formats.sources.opening import Source
from okverify.formats.sources.sheets import Sheet
from okverify.formats.tables import gaps
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.facts import add_facts
from okverify.formats.tables.joins import Side, listings, site_end
from okverify.formats.tables.positions import add_locations
from okverify.formats.tables.request import ENDS, UNREACHABLE, Request
from okverify.formats.tables.trips import Trips, question
from okverify.formats.tables.words import end_of
from okverify.formats.values import as_id, check_count

_WHAT = "the table of distances"
_GAP, _NO_ROW = -1, -2


class _End(NamedTuple):
    column: int
    ids: dict[str, int]
    """In the order of their first appearance."""
    owners: NDArray[np.int32]


def read_pairs(source: Source, sheet: Sheet, trips: Trips, request: Request) -> Draft:
    has_ids = request.sites is not None or request.clients is not None
    end_is_open = not (trips.settled or request.site_end is not None or has_ids)
    if trips.measures or trips.doubtful or (end_is_open and not trips.familiar):
        raise question(sheet, trips, request, end_is_open=end_is_open)
    table = Columns(source, sheet, trips.header, request.options.get("decimal"))
    ends = [_end(table, table.position(role)) for role in ("facility", "client")]
    site_list, client_list = listings(request, ends[0].ids.keys() | ends[1].ids.keys())
    end = None if trips.settled else request.site_end
    by_ids = None if trips.settled or end is not None else site_end([each.ids for each in ends], site_list, client_list)
    if not trips.settled and not trips.familiar and end is None and by_ids is None:
        raise question(sheet, trips, request, end_is_open=True)
    sites, clients = ends[::-1] if end or by_ids else ends
    _note_ends(table, trips, request, sites, clients, guessed=end is None and by_ids is None)
    roles = {**trips.header.columns, "facility": [sites.column], "client": [clients.column]}
    table.header = dataclasses.replace(trips.header, columns=roles)

    role = "" if trips.settled else f" (the {ENDS[sites is ends[1]]})"
    read = {"sites": table.origin(sites.column) + role, "clients": table.origin(clients.column)}
    site_ids, client_ids, owners = tuple(sites.ids), tuple(clients.ids), sites.owners
    site_sides, client_sides = [], [Side(table, clients.owners)]
    if site_list:
        joined = site_list.join(site_ids, _WHAT)
        renumbered = np.full(len(site_ids), -1, np.int32)
        renumbered[joined.kept] = range(len(joined.ids))
        site_ids, owners, site_sides = joined.ids, renumbered[owners], [joined.side]
        read["sites"] = f"{joined.origin}, matched to {table.name(sites.column)}{role}"
    if client_list:
        joined = client_list.join(client_ids, _WHAT)
        client_sides.insert(0, joined.side)
        read["clients"] = f"{joined.origin}, matched to {table.name(clients.column)}"
    check_size(len(client_ids), len(site_ids))
    draft = _draft(table, site_ids, client_ids, owners, clients.owners, request)
    draft.read = read | {"distances": table.origin(table.position("distance"))}
    add_locations(draft, site_sides, client_sides, request)
    add_facts(draft, table, [*site_sides, Side(table, owners)], client_sides, request)
    return draft


def _end(table: Columns, position: int) -> _End:
    column, ids = table.column(position), dict[str, int]()
    if "" in column.values:
        as_id("", table.place(position, column.first_row(column.values.index(""))))
    check_count(len(column.values), f"ids in the column {table.name(position)}")
    positions = np.array([ids.setdefault(id_text(cell), len(ids)) for cell in column.values], np.int32)
    return _End(position, ids, column.codes if len(ids) == len(positions) else positions[column.codes])


def _note_ends(table: Columns, trips: Trips, request: Request, sites: _End, clients: _End, *, guessed: bool) -> None:
    names = table.name(sites.column), table.name(clients.column), table.name(table.position("distance"))
    directed = any(end_of(table.header.row.cells[end.column], loosely=True) is not None for end in (sites, clients))
    if trips.settled and request.site_end is not None:
        table.source.note(f"--sites is not used: the column {names[0]} is named as that of the sites.")
    if trips.settled and table.header.guessed:
        table.source.note(
            f"Facilities were read from the column {names[0]}, clients from {names[1]} and distances from {names[2]}."
            " --columns facility=NAME,client=NAME,distance=NAME says otherwise."
        )
    elif not trips.settled and request.site_end is not None and not (trips.familiar or directed):
        table.source.note(
            f"Sites were read from the column {names[0]} and clients from {names[1]}, since the origins are taken to"
            " come first. --columns facility=NAME,client=NAME says otherwise."
        )
    elif guessed and not trips.settled:
        table.source.note(
            f"Facilities were read from the column {names[0]}, the origins, clients from {names[1]} and distances from"
            f" {names[2]}. If the sites are the destinations, give --sites destinations; if not, --sites origins."
        )


def _draft(
    table: Columns,
    site_ids: tuple[str, ...],
    client_ids: tuple[str, ...],
    sites: NDArray[np.int32],
    clients: NDArray[np.int32],
    request: Request,
) -> Draft:
    """`sites` and `clients` are by row."""
    rows, missing = np.flatnonzero(sites >= 0).astype(np.int32), request.missing
    cells = (clients.astype(np.int64) * len(site_ids) + sites)[rows]
    listed = np.zeros(len(client_ids) * len(site_ids), np.bool_)
    listed[cells] = True
    values, unit, filler = _lengths(table, sites, clients, site_ids, client_ids, not listed.all(), request)
    distances = np.full(len(listed), _NO_ROW, values.dtype)
    distances[cells] = values

    def pair(cell: int) -> str:
        client, site = divmod(cell, len(site_ids))
        return f"the facility {quoted(site_ids[site])} and the client {quoted(client_ids[client])}"

    if np.count_nonzero(listed) < len(cells) and (unequal := distances[cells] != values).any():
        same = np.flatnonzero(cells == cells[unequal.argmax()])
        other = same[(values[same] != values[same[0]]).argmax()]
        raise InputError(
            f"{table.row_place(rows[other])}: {pair(cells[other])} already have another distance,"
            f" on {table.row_place(rows[same[0]])}"
        )
    lacking, absent = np.asarray(distances < 0, np.bool_), None
    first = int(lacking.argmax())
    twins = gaps.near_twins(site_ids, client_ids) if lacking[first] else None
    if lacking[first] and missing is None:
        itself = client_ids[first // len(site_ids)] == site_ids[first % len(site_ids)]
        cause = f"there is no row for {pair(first)}; add it. Otherwise, {gaps.remedy(itself)}"
        raise InputError(f"{cause}. {twins}" if twins else cause)
    if twins:
        table.source.note(f"{twins}.")
    if lacking[first]:
        absent = max(int(values.max()), 0) + 1 if filler is None else None
        distances[lacking] = filler if absent is None else absent
    shape = len(client_ids), len(site_ids)
    check_size(*shape, int(distances.max()))
    draft = Draft(site_ids, client_ids, Distances(finished(distances.reshape(shape)), unit, absent))
    draft.notices = request.notices
    if lacking[first] and missing is not None:
        gaps.note_gaps(draft, lacking.reshape(shape), missing, pair(first))
    return draft


def _lengths(
    table: Columns,
    sites: NDArray[np.int32],
    clients: NDArray[np.int32],
    site_ids: tuple[str, ...],
    client_ids: tuple[str, ...],
    incomplete: bool,
    request: Request,
) -> tuple[Integers, Q, int | None]:
    """Those of the rows whose site is kept, their unit, and in it the distance that --missing gives to any pair."""
    position, matrix, empty, done = table.position("distance"), Matrix(request.rule), list[int](), 0

    def line(start: int, index: int) -> str:
        return table.row_place(start + index)

    def place(rows: NDArray[np.intp], index: int) -> str:
        return table.place(position, rows[index])

    written = ((functools.partial(line, start), cells) for start, cells, stored in table.distances() if not stored)
    clock = table.durations(table.sample(position))
    marks = clock or table.convention(written)
    for start, cells, stored in table.distances():
        kept = sites[start : start + len(cells)] >= 0
        rows, cells = start + np.flatnonzero(kept), cells if kept.all() else list(itertools.compress(cells, kept))
        if cells:
            plain, holes = (Convention(".") if stored and not clock else marks).plain_row(
                cells, functools.partial(place, rows)
            )
            if holes and request.missing is None:
                itself = site_ids[sites[rows[holes[0]]]] == client_ids[clients[rows[holes[0]]]]
                raise gaps.refusal(place(rows, holes[0]), cells[holes[0]], itself)
            matrix.add(plain, functools.partial(place, rows))
            empty += [done + hole for hole in holes]
            done += len(cells)
    if filled := (incomplete or bool(empty)) and request.missing not in (None, UNREACHABLE):
        matrix.add([request.missing], lambda _: "--missing")
    values, unit = matrix.entries(len(client_ids))
    values[empty] = _GAP
    return values[:done], unit, int(values[-1]) if filled else None
