"""Finds the header, and so the kind, of a table."""

import itertools
import os
from collections.abc import Mapping

from okverify.formats.draft import Draft
from okverify.formats.sources.cells import is_number
from okverify.formats.sources.opening import Source
from okverify.formats.sources.sheets import Row, Sheet
from okverify.formats.tables import headers
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.headers import Header
from okverify.formats.tables.labels import is_square
from okverify.formats.tables.matrix import read_matrix
from okverify.formats.tables.pairs import read_pairs
from okverify.formats.tables.points import read_points
from okverify.formats.tables.request import Request
from okverify.formats.tables.trips import Trips, find_trips

_UNNAMED = {
    ("points", 1): ["x"],
    ("points", 2): ["x", "y"],
    ("points", 3): ["id", "x", "y"],
    ("pairs", 3): ["facility", "client", "distance"],
}
"""The columns of a table that has no header, by its stated format and its width."""
_SHAPING = {"x", "y", "z", "geometry", "facility", "client", "distance"}
"""The roles that a matrix cannot have, nor the tables beside it."""


def read_table(source: Source, format: str, request: Request, kinds: tuple[str, ...] = ("pairs", "points")) -> Draft:
    """`kinds` are those that it may be, besides a matrix."""
    kind, _, labels = format.partition(":")
    stated = request.stated
    for asked in (other.sheets[0].name for other in _sharing(source, request) if len(other.sheets) == 1):
        source.sheets = [each for each in source.sheets if each.name != asked] or source.sheets
    kinds = () if kind == "matrix" or source.part else (kind,) if kind in ("points", "pairs") else kinds
    sheet, header = _choose(source, kinds, stated)
    for other in _sharing(source, request):
        other.taken = sheet.name
    if kinds and kind not in kinds and not stated.keys() & {*_SHAPING, "lat"} and is_square(sheet):
        kinds, header = (), None
    if header is None and kind in kinds and (header := _without_header(sheet, kind, stated)) and kind == "pairs":
        return read_pairs(source, sheet, Trips(header, request.site_end is None, True), request)
    if "pairs" in kinds and (trips := find_trips(sheet, header, request, insist=kind == "pairs")):
        return read_pairs(source, sheet, trips, request)
    if header and kind not in kinds and "pairs" in kinds and _heads_the_sites(header, request.sites):
        return read_matrix(source, sheet, labels, request)
    if header:
        sites = _own_points(request.sites, request)
        clients = None if request.sites else _own_points(request.clients, request)
        return read_points(Columns(source, sheet, header, request.options.get("decimal")), sites, clients, request)
    beside = {"x", "y", "facility", "client", "lat", "lon", "geometry"} if request.sites or request.clients else set()
    shaped = stated.keys() & {*_SHAPING, "lat", "lon"} - beside
    if kinds and (kind in kinds or shaped or headers.half_recognised(sheet, stated)):
        raise headers.missing_header(sheet, kinds, stated)
    return read_matrix(source, sheet, labels, request)


def _heads_the_sites(header: Header, sites: Source | None) -> bool:
    """Whether the sites' table lists these columns, which makes them a matrix beside the clients' coordinates."""
    taken = {column for found in header.columns.values() for column in found}
    names = {cell for column, cell in enumerate(header.row.cells) if cell and column not in taken}
    for sheet in sites.free_sheets() if sites else ():
        rows = [row.cells for row in sheet.sample[1:]]
        for cells in itertools.zip_longest(*rows, fillvalue=""):
            if len(set(cells)) == len(cells) > 1 and names.issuperset(cells):
                return True
    return False


def _sharing(source: Source, request: Request) -> list[Source]:
    """The other tables that come from the same workbook."""
    others = (request.sites, request.clients) if source.sheets[0].name else ()
    return [each for each in others if each and os.path.realpath(each.name) == os.path.realpath(source.name)]


def _choose(source: Source, kinds: tuple[str, ...], stated: Mapping[str, str]) -> tuple[Sheet, Header | None]:
    sheet, header = _first_table(source.sheets, kinds, stated)
    _settle(source, sheet, header)
    return sheet, header


def _first_table(sheets: list[Sheet], kinds: tuple[str, ...], stated: Mapping[str, str]) -> tuple[Sheet, Header | None]:
    """The first way of splitting the text that gives a header, or the workbook's first sheet that holds a table."""
    if sheets[0].separator and sheets[0].usual_width > 1:
        # Names hold spaces too, so spaces separate only where nothing else does.
        rest = (sheet for sheet in sheets[1:] if sheet.separator != " ")
        sheets = [sheets[0], *(sheet for sheet in rest if sheet.usual_width > 1 or sheets[0].separator == " ")]
    for sheet in sheets:
        if header := headers.find_header(sheet, kinds, stated):
            return sheet, header
        if not sheet.separator and (sheet.fault or any(sum(map(is_number, row.cells)) > 1 for row in sheet.sample)):
            return sheet, None
    return sheets[0], None


def _settle(source: Source, sheet: Sheet, header: Header | None) -> None:
    source.settle_on(sheet)
    above = [row for row in sheet.sample if header and row.number < header.row.number]
    if data := next((row for row in above if sum(map(is_number, row.cells)) > 1), None):
        source.note(f"The numbers on {sheet.place(data)} are above the header, and were not read.")


def _without_header(sheet: Sheet, kind: str, stated: Mapping[str, str]) -> Header | None:
    first = sheet.sample[0]
    names = _UNNAMED.get((kind, first.width))
    if stated.keys() & {*_SHAPING, "lat", "lon"} or sheet.labels or not names:
        return None
    if not is_number(first.cells[first.width - 1]):
        return None
    return Header(
        kind, Row(first.number, names), {name: [column] for column, name in enumerate(names)}, (), invented=True
    )


def _own_points(source: Source | None, request: Request) -> Columns | None:
    """A second table, if it has coordinates or seems to."""
    if source is None:
        return None
    stated = request.stated
    with source.errors():
        sheet, header = _first_table(source.free_sheets(), ("points",), stated)
        if header is None and request.options.get("format") == "points":
            header = _without_header(sheet, "points", stated)
        if header is None:
            if source is request.sites and _has_unknown_numbers(sheet, stated):
                raise headers.missing_header(sheet, ("points",), stated)
            return None
        _settle(source, sheet, header)
    return Columns(source, sheet, header, request.options.get("decimal"))


def _has_unknown_numbers(sheet: Sheet, stated: Mapping[str, str]) -> bool:
    """Two such columns may be coordinates, and a join by id would put the sites elsewhere."""
    top, last = next(row for row in sheet.sample if row.width >= sheet.usual_width), sheet.sample[-1]
    roles = headers.match(top, "points", stated).columns
    known = {found[0] for role, found in roles.items() if role not in ("x", "y", "lat", "lon")}
    return sum(is_number(cell) for column, cell in enumerate(last.cells) if column not in known) > 1
