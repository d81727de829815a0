"""Tables with a row for each client and a column for each facility, with or without labels."""

import functools
import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any

from algorithms.model.errors import InputError
from okverify.formats.draft import Draft
from okverify.formats.messages import listed, quoted
from okverify.formats.options import Rule
from okverify.formats.tables.cells import convention, id_text, is_gap, is_number
from okverify.formats.tables.columns import Columns, total_notices
from okverify.formats.tables.distances import DistanceRows
from okverify.formats.tables.headers import SYNONYMS, key
from okverify.formats.tables.sheets import SAMPLE, Row, Sheet
from okverify.formats.values import check_count, distinct_ids, numbered

_LABELS = {"both": (True, True), "rows": (False, True), "columns": (True, False), "none": (False, False)}
"""Whether the columns have labels, and whether the rows have."""
_CORNERS = {*SYNONYMS["id"], "from", "to", "fromto", "origin", "destination", "distance", "distances", "unnamed0"}
_SETTLE = "--format matrix:both, :rows, :columns or :none says which have labels"


def read_matrix(
    sheet: Sheet, labels: str, sites: Columns | None, rule: Rule | None, options: Mapping[str, Any]
) -> Draft:
    """`labels` is a key of `_LABELS`, or empty to tell from the cells."""
    notices: list[str] = []
    top, *rest = _without_title(sheet)
    margin = min(next(column for column, cell in enumerate(row.cells) if cell) for row in (top, *rest))
    # R leaves out the corner's cell.
    short = bool(rest) and all(row.width == len(top.cells) + 1 for row in rest) and _is_text(top.cells[margin:])
    heading = [""] * short + top.cells[margin : top.width]
    has_header, has_ids = _LABELS.get(labels) or _find_labels(heading, [row.cells[margin] for row in rest], notices)
    width = top.width + short if has_header else max(top.width, sheet.usual_width)
    first, above = margin + has_ids, top.number - (not has_header)
    check_count(width - first, "columns of distances")

    names = heading[has_ids:] if has_header else numbered(width - first)
    facilities = distinct_ids(
        list(map(id_text, names)), "facilities", lambda column: f"{sheet.place(top)}, column {first + column + 1}"
    )
    rows = DistanceRows(facilities, sites, rule, options.get("missing"))
    numbers = ((sheet.place(row), row.cells[first:]) for row in sheet.below(above))
    marks = convention(numbers, options.get("decimal"), sheet.separator, notices)

    def place(row: Row, index: int) -> str:
        client = f", row {quoted(row.cells[margin])}" if has_ids and sheet.separator else ""
        column = quoted(rows.facilities[index]) if has_header else first + rows.kept[index] + 1
        return f"{sheet.place(row)}{client}, column {column}"

    ids: list[str] = []
    places: list[str] = []
    for row in sheet.below(above):
        cells = sheet.padded(row, width, top if has_header or top.width == width else _usual(sheet))
        if any(cells[:margin]):
            raise InputError(f"{sheet.place(row)}: there is a cell to the left of the matrix")
        ids.append(id_text(cells[margin]) if has_ids else str(len(ids) + 1))
        places.append(sheet.place(row))
        check_count(len(ids), "clients")
        cells = [cells[first + column] for column in rows.kept] if sites else cells[first:]
        rows.add(cells, marks, functools.partial(place, row))
    draft = rows.draft(distinct_ids(ids, "rows of distances", places.__getitem__))
    draft.notices += notices + total_notices(ids[-1], places[-1])
    if "format" not in options and len(facilities) <= 3 < len(ids) and not sites:
        draft.notices.append(
            f"The file was read as distances from {len(ids)} clients to the facilities"
            f" {listed(map(quoted, facilities))}. If it lists points or pairs, give"
            f" {'--columns role=name,...' if has_header else '--format points or --format pairs'}"
        )
    return draft


def _usual(sheet: Sheet) -> Row:
    return next(row for row in sheet.sample if row.width == sheet.usual_width)


def _is_word(cell: str) -> bool:
    return not is_number(cell) and not is_gap(cell)


def _is_text(cells: Sequence[str]) -> bool:
    """Whether these are labels. One mistyped number among others does not make them so."""
    cells = cells[:SAMPLE]
    return 2 * sum(map(_is_word, cells)) > sum(not is_gap(cell) for cell in cells)


def _without_title(sheet: Sheet) -> list[Row]:
    def is_title(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        if row.cells[0].startswith("#") and len(row.cells[0]) > 1 and row.width != sheet.usual_width:
            return True
        alone = len(filled) == 1 and row.width < sheet.usual_width
        return (alone or row.width < sheet.usual_width - 1) and _is_word(filled[0]) and not is_number(filled[-1])

    return list(itertools.dropwhile(is_title, sheet.sample)) or sheet.sample


def _counts_up(cells: Sequence[str]) -> bool:
    return len(cells) > 2 and any(list(cells) == list(map(str, range(n, n + len(cells)))) for n in (0, 1))


def _look_like_ids(cells: Sequence[str]) -> bool:
    """Distinct whole numbers that rise, or have one length, or have leading zeros."""
    if len(set(cells)) < max(len(cells), 3) or not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    rising = list(cells) == sorted(cells, key=lambda cell: (len(cell), cell)) and cells[0] != "0"
    codes = len(set(map(len, cells))) == 1 and len(cells[0]) > 3
    return rising or codes or _counts_up(cells) or any(re.match(r"0\d", cell) for cell in cells)


def _find_labels(top: list[str], side: list[str], notices: list[str]) -> tuple[bool, bool]:
    """From the first row, and the first column's cells below it."""
    corner, across = top[0], top[1:]
    if not side or not across:
        return (_is_word(corner) and bool(side)) or _is_text(across), _is_word(corner) and bool(across)
    mirrored = across[: len(side)] == side and len(set(side)) == len(side)
    named = key(corner) in _CORNERS or (_is_word(corner) and bool(re.search(r"[/\\]", corner)))
    if _is_text(across):
        has_ids = not corner or named or mirrored or _is_text(side)
        if not has_ids and _look_like_ids(side):
            notices.append(
                f"The column {quoted(corner)} was read as distances. If it holds ids, give --format matrix:both."
            )
        return True, has_ids
    if named or (not is_number(corner) and mirrored) or (not corner and _is_text(side)):
        return True, True
    if _is_text(side):
        if _counts_up(across) or (_look_like_ids(across) and len(across[0]) > 3):
            notices.append("The first row was read as distances. If it holds ids, give --format matrix:both.")
        return False, True
    few = (["0"], ["1"], ["0", "1"], ["1", "2"])
    if not corner and all(_look_like_ids(cells) or cells in few for cells in (across, side)):
        return True, True
    if not corner or _is_word(corner):
        found = quoted(corner) if corner else "empty"
        raise InputError(
            f"the cell in the first row and column 1 is {found}, so it is either a wrong distance or the corner"
            f" between labels that are numbers; {_SETTLE}"
        )
    if len(side) + 1 != len(top) and (_counts_up(top) or _counts_up([corner, *side])):
        notices.append(f"The first row and column were read as distances, though one counts up like ids; {_SETTLE}.")
    return False, False
