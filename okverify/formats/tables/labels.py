"""Where a matrix begins, and which of its rows and columns hold labels."""

import itertools
import re
from dataclasses import dataclass, field

import numpy as np

from okverify.formats.messages import quoted
from okverify.formats.sources.cells import counts_up, is_number, is_text, is_word
from okverify.formats.sources.sheets import SAMPLE, Row, Sheet
from okverify.formats.tables.headers import SYNONYMS, key
from okverify.formats.tables.ids import could_be_ids, surely_ids
from okverify.formats.tables.plausibility import floats
from okverify.formats.tables.words import is_demand, is_identifier

CORNERS = {*SYNONYMS["id"], "from", "to", "fromto", "origin", "destination", "distance", "distances", "unnamed0"}

_LABELS = {"both": (True, True), "rows": (False, True), "columns": (True, False), "none": (False, False)}
"""Whether the columns have labels, and whether the rows have."""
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
    ids: int | None
    """Their column."""
    notices: list[str] = field(default_factory=list)


def top_row(sheet: Sheet) -> tuple[Row, list[Row]]:
    """The first row below any title, and the rest of the sample."""
    top, *rest = _without_title(sheet)
    # R leaves out the corner's cell.
    short = bool(rest) and all(row.width == len(top.cells) + 1 for row in rest) and is_text(top.cells)
    return Row(top.number, [""] * short + top.cells), rest


def find_layout(sheet: Sheet, labels: str) -> Layout:
    """`labels` is a key of `_LABELS`, or empty to tell from the cells."""
    notices: list[str] = []
    top, rest = top_row(sheet)
    margin = min(next(column for column, cell in enumerate(row.cells) if cell) for row in (top, *rest))
    names, body = top.cells[: top.width], [row.cells[margin:] for row in rest]
    if sheet.labels == "columns" and labels not in ("both", "columns"):
        # Here a site may well come first, and be called Depot.
        side = [cells[0] for cells in body]
        coded = could_be_ids(side) and (is_identifier(names[margin]) or key(names[margin]) in SYNONYMS["client"])
        has_header, has_ids = True, len(names) > 1 and (is_text(side) or coded)
    elif sheet.labels == "both" or sheet.labels == "columns":
        has_header, has_ids = True, sheet.labels == "both" or labels == "both"
    else:
        has_header, has_ids = _LABELS.get(labels or sheet.labels) or _find_labels(names[margin:], body, notices)
    width = len(names) if has_header else _unlabelled_width(sheet, top, margin, notices)
    return Layout(top, names if has_header else None, width, margin, margin if has_ids else None, notices)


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


def _without_title(sheet: Sheet) -> list[Row]:
    usual = sheet.usual_width
    if sheet.labels:
        return sheet.sample

    def is_title(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        if row.cells[0].startswith("#") and len(row.cells[0]) > 1 and row.width != usual:
            return True
        alone = len(filled) == 1 and row.width < usual
        return (alone or row.width < usual - 1) and is_word(filled[0]) and not is_number(filled[-1])

    rows = list(itertools.dropwhile(is_title, sheet.sample)) or sheet.sample
    # A title that holds the separator is as wide as a header, but the true header follows it.
    if len(rows) > 2 and is_word(rows[0].cells[0]) and is_text(rows[1].cells[1:]):
        corner = rows[1].cells[0]
        if rows[1].width == usual != rows[0].width and (not corner or key(corner) in CORNERS):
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


def _is_corner(cell: str) -> bool:
    return key(cell) in CORNERS or (is_word(cell) and bool(re.search(r"[^\W\d] ?[/\\] ?[^\W\d]", cell)))


def _has_ids(top: list[str], body: list[list[str]], notices: list[str]) -> bool:
    """Whether the first column, below a header, names the rows."""
    corner, side = top[0], [cells[0] for cells in body]
    if not corner or _is_corner(corner) or is_text(side) or (surely_ids(side) and not counts_up(side)):
        return len(top) > 1
    if len(top) < 2 or not could_be_ids(side) or is_demand(corner):
        return False
    alike = {re.sub(r"\d+", "", name) for name in top[:2]}
    # Codes have one length, or were sorted.
    codes = len(side) > 2 and (len(set(map(len, side))) == 1 or side == sorted(side, key=lambda c: (len(c), c)))
    longest = max((len(re.split("[.,]", cell)[0]) for cells in body for cell in cells[1:]), default=0)
    long = min(map(len, side)) > max(longest, 3)
    # The distances to a remote site are long too, but differ no more than the others.
    remote = long and side != sorted(side) and len(side[0]) < 5 and np.ptp(floats([side])) < 10**longest
    plain = codes and len(corner) > 1 and (counts_up(side) or (long and not remote))
    if len(alike) > 1 and (plain or is_identifier(corner)):
        notices.append(f"The column {quoted(corner)} was read as ids, and not as a site; {_SETTLE}.")
        return True
    if codes:
        notices.append(
            f"The column {quoted(corner)} was read as distances. If it holds ids, give --format matrix:both."
        )
    return False


def _numbers_the_columns(top: list[str], body: list[list[str]]) -> bool:
    """pandas labels columns from 0. A table of distances may begin so too, but then it goes on with a zero diagonal."""
    diagonal = all(re.fullmatch(r"0([.,]0*)?", cells[index]) for index, cells in enumerate(body, 1) if cells[index:])
    decimals = all(not cell.isdigit() for cells in body for cell in cells)
    return counts_up(top) and not diagonal and (decimals or (top[0] == "0" and len(top) > 2))


def _signs_of_codes(top: list[str], body: list[list[str]]) -> int | None:
    """How many things set a first row of rising whole numbers apart from the distances below. None if it is no such."""
    if not all(re.fullmatch(r"[1-9]\d{0,17}", cell, re.ASCII) for cell in top) or len(body) < 4 or len(top) < 2:
        return None
    codes, below = list(map(int, top)), [cell for cells in body for cell in cells[:SAMPLE]]
    if codes != sorted(set(codes)):
        return None
    decimals = 4 * sum(map(str.isdigit, below)) < len(below)
    run = len(codes) > 2 and codes[0] > 9 and codes[-1] - codes[0] == len(codes) - 1
    largest = max(floats([cells]).max(initial=0) for cells in body)
    return decimals + run + bool(codes[0] > largest and len(set(map(len, top))) == 1)


def _find_labels(top: list[str], body: list[list[str]], notices: list[str]) -> tuple[bool, bool]:
    """From the first row, and the rows below it."""
    corner, across, side = top[0], top[1:], [cells[0] for cells in body]
    if not side or not across:
        return (is_word(corner) and bool(side)) or is_text(across), is_word(corner) and bool(across)
    if is_text(across):
        return True, _has_ids(top, body, notices)
    if _is_corner(corner) or (not corner and is_text(side)):
        return True, True
    if is_text(side):
        # A word such as "zone" above names of one pattern, and numbers that count the columns.
        patterns = {re.sub(r"\d+", "", cell) for cell in side}
        odd = len(side) > 2 and len(patterns) == 1 and re.sub(r"\d+", "", corner) not in patterns
        signs = _signs_of_codes(across, [cells[1:] for cells in body])
        heading = is_word(corner) * (odd + is_identifier(corner))
        if (heading and surely_ids(across)) or (signs is not None and signs + heading > 1):
            notices.append("The first row was read as ids. If it holds distances, give --format matrix:rows.")
            return True, True
        long = could_be_ids(across) and min(map(len, across)) > 3
        if (signs is not None and signs + heading) or (len(across) > 2 and (surely_ids(across) or long)):
            notices.append("The first row was read as distances. If it holds ids, give --format matrix:both.")
        return False, True
    if is_number(corner):
        signs = _signs_of_codes(top, body) or 0
        if _numbers_the_columns(top, body) or signs > 1:
            notices.append("The first row looks like ids, and was read so. If it is none, give --format matrix:none.")
            return True, False
        # A square table may begin 0, 1, 2 by chance, but its first column then mirrors that.
        oblong = len(side) + 1 != len(top)
        if ((signs or surely_ids(top)) and side != across) or (oblong and surely_ids([corner, *side])):
            notices.append(f"The first row and column were read as distances, though one looks like ids; {_SETTLE}.")
        return False, False
    # A word or nothing in the corner, and numbers beside and below it: labels, or one bad cell.
    plausible = not corner or (re.sub("[ _]", "", corner).isalpha() and is_word(corner))
    if plausible and could_be_ids(across) and could_be_ids(side):
        if not (surely_ids(across) or surely_ids(side)):
            notices.append(
                f"The first row and column were read as ids, since their corner holds no distance; {_SETTLE}."
            )
        return True, True
    return False, False
