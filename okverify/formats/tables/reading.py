"""Finds the header, and so the kind, of a table and of the table of its sites."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from algorithms.model.errors import InputError
from okverify.formats.decoding import decode, is_workbook, path_name, read_bytes
from okverify.formats.draft import Draft
from okverify.formats.messages import in_file, listed, quoted, unknown
from okverify.formats.options import Rule
from okverify.formats.tables import headers
from okverify.formats.tables.cells import is_number
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.headers import Header
from okverify.formats.tables.labels import find_layout, is_square
from okverify.formats.tables.matrix import read_matrix
from okverify.formats.tables.pairs import read_pairs
from okverify.formats.tables.points import axes_of, read_points
from okverify.formats.tables.sheets import Row, Sheet, text_sheets
from okverify.formats.tables.workbooks import workbook_sheets

_UNNAMED = {
    ("points", 1): ["x"],
    ("points", 2): ["x", "y"],
    ("points", 3): ["id", "x", "y"],
    ("pairs", 3): ["facility", "client", "distance"],
}
"""The columns of a table that has no header, by its stated format and its width."""


def read_table(content: bytes | str, format: str, rule: Rule | None, options: Mapping[str, Any]) -> Draft:
    """`content` is a workbook's bytes, or decoded text."""
    kind, _, labels = format.partition(":")
    stated = headers.stated_columns(options["columns"]) if "columns" in options else {}
    if "sheet" in options and isinstance(content, str):
        raise InputError("--sheet applies to workbooks, but this is a text file")
    sheets = text_sheets(content, format) if isinstance(content, str) else _client_sheets(content, options)
    kinds = () if kind == "matrix" else (kind,) if kind in ("points", "pairs") else ("pairs", "points")
    sheet, header = _choose(sheets, kinds, stated)
    if len(kinds) > 1 and not stated and is_square(sheet):
        kinds, header = (), None
    notices = _sheet_notices(sheets, sheet, header, "--sheet")
    if header is None and len(kinds) == 1:
        sheet, header = _without_header(sheet, kind, stated)
    if header is None and kinds and (stated.keys() - {"id", "cost", "group"} or headers.half_recognised(sheet, stated)):
        raise headers.missing_header(sheet, kinds, stated)

    has_points = header is not None and header.kind == "points"
    sites = _sites(options, "points" if has_points else "sites", stated, notices) if "facilities" in options else None
    table = None
    if header is None:
        layout = find_layout(sheet, labels, None if sites else stated.pop("id", None))
        draft = read_matrix(sheet, layout, sites, rule, options)
    elif has_points:
        if "missing" in options:
            raise InputError("--missing applies to a matrix or to pairs, but this table lists points")
        roles = (*axes_of(sheet, header), "id", "requirement", *(() if sites else ("cost", "group")))
        table = Columns(sheet, header, roles, options.get("decimal"))
        draft = read_points(table, sites, rule)
    else:
        table = Columns(sheet, header, headers.ROLES["pairs"], options.get("decimal"))
        draft = read_pairs(table, sites, rule, options.get("missing"))
    tables = [columns for columns in (table, sites) if columns]
    _check_stated(stated, [columns.header for columns in tables])
    draft.notices[:0] = notices
    for columns in tables:
        draft.notices += columns.notices
        # Costs are read later, and may have a notice of their own.
        columns.notices = draft.notices
    return draft


def _client_sheets(content: bytes, options: Mapping[str, Any]) -> list[Sheet]:
    """Those of the main workbook, without the one that holds its sites."""
    sheets = workbook_sheets(content, options.get("sheet"), "--sheet")
    if "facilities_sheet" in options:
        with in_file(name := path_name(options["facilities"])):
            if read_bytes(name) == content:
                title = options["facilities_sheet"].strip().casefold()
                return [sheet for sheet in sheets if sheet.name.strip().casefold() != title] or sheets
    return sheets


def _choose(sheets: list[Sheet], kinds: tuple[str, ...], stated: Mapping[str, str]) -> tuple[Sheet, Header | None]:
    """The first way of splitting the text that gives a header, or the workbook's first sheet that holds a table."""
    if sheets[0].separator and sheets[0].usual_width > 1:
        # Names hold spaces too, so spaces separate only where nothing else does.
        sheets = [sheets[0], *(sheet for sheet in sheets[1:] if sheet.usual_width > 1 and sheet.separator != " ")]
    for sheet in sheets:
        if header := headers.find_header(sheet, kinds, stated):
            return sheet, header
        if not sheet.separator and any(sum(map(is_number, row.cells)) > 1 for row in sheet.sample):
            return sheet, None
    return sheets[0], None


def _sheet_notices(sheets: list[Sheet], sheet: Sheet, header: Header | None, option: str) -> list[str]:
    notices = []
    if not sheet.separator and len(sheets) > 1:
        others = listed(quoted(other.name) for other in sheets if other is not sheet)
        notices.append(f"The sheet {quoted(sheet.name)} was read, and not {others}. {option} chooses another.")
    above = [row for row in sheet.sample if header and row.number < header.row.number]
    if data := next((row for row in above if sum(map(is_number, row.cells)) > 1), None):
        notices.append(f"The numbers on {sheet.place(data)} are above the header, and were not read.")
    return notices


def _without_header(sheet: Sheet, kind: str, stated: Mapping[str, str]) -> tuple[Sheet, Header]:
    first = sheet.sample[0]
    names = _UNNAMED.get((kind, first.width))
    if stated or not names or not is_number(first.cells[first.width - 1]):
        raise headers.missing_header(sheet, (kind,), stated)
    header = headers.match(Row(first.number, names), kind, {})
    return dataclasses.replace(sheet, headerless=True), header


def _sites(options: Mapping[str, Any], kind: str, stated: Mapping[str, str], notices: list[str]) -> Columns:
    name = path_name(options["facilities"])
    with in_file(name):
        own: list[str] = []
        raw = read_bytes(name)
        if (chosen := options.get("facilities_sheet")) is not None and not is_workbook(raw):
            raise InputError("--facilities-sheet applies to workbooks, but this is a text file")
        if is_workbook(raw):
            sheets = workbook_sheets(raw, chosen, "--facilities-sheet")
        else:
            sheets = text_sheets(decode(raw, options.get("encoding"), own), "")
        sheet, header = _choose(sheets, (kind,), stated)
        if header is None and options.get("format") == kind:
            sheet, header = _without_header(sheet, kind, stated)
        if header is None:
            raise headers.missing_header(sheet, (kind,), stated)
        notices += [f"{name}: {notice}" for notice in own + _sheet_notices(sheets, sheet, header, "--facilities-sheet")]
        axes = axes_of(sheet, header) if kind == "points" else ()
        return Columns(sheet, header, (*axes, "id", "cost", "group"), options.get("decimal"), name)


def _check_stated(stated: Mapping[str, str], found: list[Header]) -> None:
    """Each name in --columns must be in one of the files."""
    for role, name in stated.items():
        if not any(role in header.stated for header in found):
            if not any(role in headers.ROLES[header.kind] for header in found):
                raise InputError(f"--columns: a table of this kind has no {role} column")
            names = [cell for header in found for cell in header.row.cells if cell]
            raise unknown(f"--columns {role}", "column", name, names)
