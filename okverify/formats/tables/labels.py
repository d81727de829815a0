"""Where a matrix begins, and which of its rows and columns hold labels."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from okverify.formats.messages import quoted, unknown
from okverify.formats.tables.cells import is_gap, is_number
from okverify.formats.tables.headers import SYNONYMS, key, outside_the_paper
from okverify.formats.tables.sheets import SAMPLE, Row, Sheet

_LABELS = {"both": (True, True), "rows": (False, True), "columns": (True, False), "none": (False, False)}
"""Whether the columns have labels, and whether the rows have."""
_CORNERS = {*SYNONYMS["id"], "from", "to", "fromto", "origin", "destination", "distance", "distances", "unnamed0"}
_ASIDE = ("demand", "weight", "population", "capacity", "cost", "group")
_SETTLE = "--format matrix:both, :rows, :columns or :none says which have labels"


@dataclass
class Layout:
    top: Row
    """The header, or without one the first row of distances."""
    names: list[str] | None
    """The header's cells, by column."""
    width: int
    margin: int
    """The number of empty columns on the left."""
    ids: int | None = None
    """This and the next two are columns."""
    requirements: int | None = None
    distances: list[int] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def find_layout(sheet: Sheet, labels: str, id_column: str | None) -> Layout:
    """`labels` is a key of `_LABELS`, or empty to tell from the cells."""
    notices: list[str] = []
    top, *rest = _without_title(sheet)
    margin = min(next(column for column, cell in enumerate(row.cells) if cell) for row in (top, *rest))
    # R leaves out the corner's cell.
    short = bool(rest) and all(row.width == len(top.cells) + 1 for row in rest) and _is_text(top.cells)
    names = [""] * short + top.cells[: top.width]
    if id_column is not None:
        has_header, has_ids = True, False
    else:
        side = [row.cells[margin] for row in rest]
        has_header, has_ids = _LABELS.get(labels) or _find_labels(names[margin:], side, notices)
    width = len(names) if has_header else _unlabelled_width(sheet, top, margin, notices)
    layout = Layout(top, names if has_header else None, width, margin, margin if has_ids else None, notices=notices)
    if id_column is not None:
        layout.ids = next((column for column, name in enumerate(names) if key(name) == key(id_column)), None)
        if layout.ids is None:
            raise unknown("--columns id", "column", id_column, names)
    for column in range(margin, width):
        cells = [row.cells[column] for row in rest if column < len(row.cells) and row.cells[column]]
        if column != layout.ids and not (has_header and _set_aside(layout, column, names[column], cells)):
            layout.distances.append(column)
    return layout


def _unlabelled_width(sheet: Sheet, top: Row, margin: int, notices: list[str]) -> int:
    """With no header to count the facilities, an empty cell at the edge may be a margin or a missing distance."""
    if not sheet.separator:
        # A workbook does not store the empty cells at the end of a row.
        return max(row.width for row in sheet.below(top.number - 1))
    width = max(top.width, sheet.usual_width)
    if len(top.cells) > width:
        width = max(width, *(row.width for row in sheet.below(top.number - 1) if row.width <= len(top.cells)))
    edges = ["first"] * bool(margin) + ["last"] * (len(top.cells) > width)
    if edges:
        notices.append(
            f"The {' and the '.join(edges)} column is empty, and was left out: {width - margin} remain."
            " If it is a facility, give the matrix a header."
        )
    return width


def _set_aside(layout: Layout, column: int, name: str, cells: Sequence[str]) -> bool:
    """Whether a labelled column holds something other than the distances to a facility."""
    words = len(cells) > 1 and not any(re.search(r"\d", cell) or is_gap(cell) for cell in cells)
    if layout.ids is None and key(name) in _CORNERS and _is_text(cells):
        layout.ids = column
    elif key(name) in SYNONYMS["requirement"] and layout.requirements is None:
        layout.requirements = column
    elif key(name) in _ASIDE or words:
        reason = outside_the_paper(key(name)) or (
            "it holds text, not distances" if words else "it belongs in a table of the sites, given with --facilities"
        )
        layout.notices.append(f"The column {quoted(name)} is not used: {reason}.")
    else:
        return False
    return True


def _is_word(cell: str) -> bool:
    return not is_number(cell) and not is_gap(cell)


def _is_text(cells: Sequence[str]) -> bool:
    """Whether these are labels. One mistyped number among others does not make them so."""
    cells = cells[:SAMPLE]
    return 2 * sum(map(_is_word, cells)) > sum(not is_gap(cell) for cell in cells)


def _without_title(sheet: Sheet) -> list[Row]:
    usual = sheet.usual_width

    def is_title(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        if row.cells[0].startswith("#") and len(row.cells[0]) > 1 and row.width != usual:
            return True
        alone = len(filled) == 1 and row.width < usual
        return (alone or row.width < usual - 1) and _is_word(filled[0]) and not is_number(filled[-1])

    rows = list(itertools.dropwhile(is_title, sheet.sample)) or sheet.sample
    # A title that holds the separator is as wide as a header, but the true header follows it.
    if len(rows) > 2 and _is_word(rows[0].cells[0]) and _is_text(rows[1].cells[1:]):
        corner = rows[1].cells[0]
        if rows[1].width == usual != rows[0].width and (not corner or key(corner) in _CORNERS):
            return rows[1:]
    return rows


def is_square(sheet: Sheet) -> bool:
    """Whether the rows repeat the header's labels and are 0 from themselves, whatever those labels are."""
    top, *rest = _without_title(sheet)
    return len(rest) > 1 and all(
        index < min(len(top.cells), len(row.cells))
        and row.cells[0] == top.cells[index]
        and re.fullmatch(r"0([.,]0*)?", row.cells[index])
        for index, row in enumerate(rest, 1)
    )


def _counts_up(cells: Sequence[str]) -> bool:
    return any(list(cells) == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _could_be_ids(cells: Sequence[str]) -> bool:
    """Whether they differ, and each is a word, a whole number or a number with a leading zero."""
    return len(set(cells)) == len(cells) and all(c.isdigit() or _is_word(c) or re.match(r"0\d", c) for c in cells)


def _surely_ids(cells: Sequence[str]) -> bool:
    """Whether nobody would write distances so."""
    odd = any(_is_word(cell) or re.match(r"0\d", cell) for cell in cells)
    return _could_be_ids(cells) and (odd or (len(cells) > 2 and _counts_up(cells)))


def are_ids(name: str, cells: Sequence[str]) -> bool:
    """Whether a column of this name, which is no known one, names the rows."""
    coded = re.search(r"(id|code|no|nr|number|zip)$", key(name)) and _could_be_ids(cells)
    return all(cells) and bool(coded or _surely_ids(cells))


def _find_labels(top: list[str], side: list[str], notices: list[str]) -> tuple[bool, bool]:
    """From the first row, and the first column's cells below it."""
    corner, across = top[0], top[1:]
    if not side or not across:
        return (_is_word(corner) and bool(side)) or _is_text(across), _is_word(corner) and bool(across)
    named = key(corner) in _CORNERS or (_is_word(corner) and bool(re.search(r"[^\W\d] ?[/\\] ?[^\W\d]", corner)))
    if _is_text(across):
        has_ids = not corner or named or _is_text(side) or (_surely_ids(side) and not _counts_up(side))
        # Codes have one length, or were sorted.
        codes = len(side) > 2 and (len(set(map(len, side))) == 1 or side == sorted(side, key=lambda c: (len(c), c)))
        if not has_ids and codes and _could_be_ids(side):
            notices.append(
                f"The column {quoted(corner)} was read as distances. If it holds ids, give --format matrix:both."
            )
        return True, has_ids
    if named or (not corner and _is_text(side)):
        return True, True
    if _is_text(side):
        if len(across) > 2 and (_surely_ids(across) or (_could_be_ids(across) and min(map(len, across)) > 3)):
            notices.append("The first row was read as distances. If it holds ids, give --format matrix:both.")
        return False, True
    if is_number(corner):
        # A square table may begin 0, 1, 2 by chance, but its first column then mirrors that.
        oblong = len(side) + 1 != len(top)
        if (_surely_ids(top) and side != across) or (oblong and _surely_ids([corner, *side])):
            notices.append(f"The first row and column were read as distances, though one looks like ids; {_SETTLE}.")
        return False, False
    # A word or nothing in the corner, and numbers beside and below it: labels, or one bad cell.
    plausible = not corner or (corner.replace(" ", "").isalpha() and _is_word(corner))
    if plausible and _could_be_ids(across) and _could_be_ids(side):
        if not (_surely_ids(across) or _surely_ids(side)):
            notices.append(
                f"The first row and column were read as ids, since their corner holds no distance; {_SETTLE}."
            )
        return True, True
    return False, False
