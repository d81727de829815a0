"""Rows of text cells, from delimited text."""

import csv
import functools
import itertools
import re
import statistics
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from algorithms.model.errors import InputError
from okverify.formats.tables.cells import is_number
from okverify.formats.values import MOST_POINTS

SAMPLE = 40
"""The header is looked for in this many rows."""

# A comma comes late, since it may be the decimal mark of a file that one of the others separates.
_SEPARATORS = "\t;|, "
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


class Row(NamedTuple):
    number: int
    cells: list[str]
    """Without surrounding space. At least one is not empty."""

    @property
    def width(self) -> int:
        """The number of cells, without the empty ones at the end."""
        return len(self.cells) - next(index for index, cell in enumerate(reversed(self.cells)) if cell)


@dataclass(frozen=True)
class Sheet:
    rows: Callable[[], Iterator[Row]]
    """Reads from the top again at each call, so that a large matrix is never held as cells."""
    separator: str = ""
    """Empty for a sheet of a workbook."""
    name: str = ""
    headerless: bool = False
    plain: bool = False
    """Whether the text rules out a decimal comma, so that no pass over the cells need look for one."""

    @functools.cached_property
    def sample(self) -> list[Row]:
        return list(itertools.islice(self.rows(), SAMPLE))

    @property
    def usual_width(self) -> int:
        """That of most rows; in a tie, the larger."""
        counts = Counter(row.width for row in self.sample)
        return max(counts, key=lambda width: (counts[width], width), default=0)

    def below(self, number: int) -> Iterator[Row]:
        return itertools.dropwhile(lambda row: row.number <= number, self.rows())

    def place(self, row: Row) -> str:
        return f"line {row.number}" if self.separator else f"row {row.number}"

    def padded(self, row: Row, width: int, model: Row) -> list[str]:
        """The row's cells, if there are as many as in the model. A workbook does not store empty cells."""
        if row.width > width or (self.separator and len(row.cells) < width):
            found = row.width if row.width > width else len(row.cells)
            hint = "; quote a cell that holds a comma" if self.separator == "," and found > width else ""
            raise InputError(
                f"{self.place(row)}: {found} cell{'s' * (found != 1)}, where {self.place(model)} has {width}{hint}"
            )
        return row.cells[:width] + [""] * (width - len(row.cells))


def text_sheets(text: str, format: str) -> list[Sheet]:
    """The ways in which the text splits into columns, the likeliest first."""
    separators, skipped = "\t" if format == "tsv" else _SEPARATORS, 0
    if declared := _DECLARED.match(text):
        separators, skipped = declared[1] if declared[1] in _SEPARATORS else separators, declared[0].count("\n")
    lines = text.split("\n")[skipped:]
    sheets, first_error = [], None
    for separator in separators:
        plain = '"' not in text if separator == "," else "," not in text and (separator != ";" or "." not in text)
        sheet = Sheet(functools.partial(_rows, lines, separator, skipped), separator, plain=plain)
        if separator == "," or separator in text or len(separators) == 1:
            try:
                sheets += [sheet] if sheet.sample else []
            except InputError as error:
                # Quotes that are right for one separator are wrong for the others.
                if first_error is None or separator in lines[0]:
                    first_error = error
    if first_error and all(sheet.usual_width == 1 for sheet in sheets):
        raise first_error
    if not sheets:
        raise InputError("every cell is empty")
    return sorted(sheets, key=_implausibility)


def _implausibility(sheet: Sheet) -> tuple[bool, bool, bool, float]:
    """The right separator sets the numbers free. Names hold spaces too, so those separate only as a last resort."""
    rows = [[cell for cell in row.cells[:SAMPLE] if cell] for row in sheet.sample]
    share = statistics.median_high(sum(map(is_number, cells)) / (len(cells) or 1) for cells in rows)
    return sheet.usual_width == 1, not share, sheet.separator == " ", -share


def _tidied(lines: list[str], separator: str, skipped: int) -> Iterator[str]:
    # Space after a closing quote would be an error in strict mode, which is what catches an unclosed one.
    mark = re.escape(separator)
    quoted = re.compile(f'((?<![^{mark}]) *+"(?:[^"]|"")*+("?))(?: ++(?={mark}|$))?')
    within_cell = False

    def unpadded(cell: re.Match[str]) -> str:
        nonlocal within_cell
        within_cell = not cell[2]
        return cell[1]

    for number, line in enumerate(lines, skipped + 1):
        if separator == " ":
            line = line.replace("\t", " ").strip()
        elif within_cell:
            # The line goes on with a cell that an earlier one opened, so it is read as if behind that quote.
            line = quoted.sub(unpadded, f'"{line}')[1:]
        elif '"' in line:
            line = quoted.sub(unpadded, line)
        if len(line) > MOST_POINTS and len(line.split(separator.strip(" ") or None, MOST_POINTS + 1)) > MOST_POINTS + 1:
            raise InputError(f"line {number}: there are more columns than the limit of {MOST_POINTS:,}")
        yield line + "\n"


def _rows(lines: list[str], separator: str, skipped: int) -> Iterator[Row]:
    reader = csv.reader(_tidied(lines, separator, skipped), delimiter=separator, skipinitialspace=True, strict=True)
    start = skipped + 1
    try:
        for cells in reader:
            if any(cells := list(map(str.strip, cells))):
                yield Row(start, cells)
            start = skipped + reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or its" if "field limit" in str(error) else "a cell's"
        raise InputError(f"line {start}: {cause} opening quote is not closed at its end") from None
