"""Rows of text cells, from delimited text."""

import contextlib
import csv
import itertools
import re
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from algorithms.model.errors import InputError
from okverify.formats.sources.cells import is_number
from okverify.formats.sources.sheets import SAMPLE, Batch, Row, Sheet
from okverify.formats.values import MOST_POINTS

WHOLE_LINES = "\x1f"
"""A separator that no text holds."""

# A comma comes late, since it may be the decimal mark of a file that one of the others separates.
_SEPARATORS = "\t;|, "
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)

# The outline of one area, as well-known text, is often longer than the default.
csv.field_size_limit(max(csv.field_size_limit(), 2**26))


@dataclass(frozen=True, kw_only=True)
class TextSheet(Sheet):
    pieces: Sequence[str]
    """Each ends with a line."""
    skipped: int = 0
    """The number of lines before them."""
    word: str = "line"

    def rows(self) -> Iterator[Row]:
        return _rows(_lines(self.pieces), self.separator, self.skipped)

    def batches(self, header: Row, above: int, wanted: Sequence[int]) -> Iterator[Batch]:
        """A piece with a row on each line is split in one call, several times quicker than line by line."""
        skipped, width = self.skipped, header.width
        for index, piece in enumerate(self.pieces):
            lines, table = list(_lines([piece])), []
            if self.separator != " " and piece.count(self.separator) <= 4 * MOST_POINTS:
                with contextlib.suppress(csv.Error):
                    table = list(_reader(lines, self.separator))
            if len(table) != len(lines):
                # A quoted cell may go on in the next piece.
                rest = _rows(_lines(self.pieces[index:]), self.separator, skipped)
                yield from self.gathered(rest, header, above, wanted)
                return
            even = skipped >= above and len(set(map(len, table))) == 1 and len(table[0]) >= width
            columns = list(zip(*table, strict=True)) if even else []
            if even and all(map(str.strip, columns[0])) and not any("".join(each) for each in columns[width:]):
                numbers = range(skipped + 1, skipped + 1 + len(lines))
                yield Batch(numbers, [list(map(str.strip, columns[column])) for column in wanted])
            else:
                rows = (Row(number, list(map(str.strip, cells))) for number, cells in enumerate(table, skipped + 1))
                yield from self.gathered((row for row in rows if any(row.cells)), header, above, wanted)
            skipped += len(lines)


def text_sheets(pieces: Sequence[str], format: str) -> list[Sheet]:
    """The ways in which the text splits into columns, the likeliest first."""
    separators, skipped = "\t" if format == "tsv" else _SEPARATORS, 0
    if declared := _DECLARED.match(pieces[0]):
        separators, skipped = declared[1] if declared[1] in _SEPARATORS else separators, declared[0].count("\n")
        pieces = [pieces[0][declared.end() :], *pieces[1:]]
    held = {mark for mark in f'{separators}",.' if any(mark in piece for piece in pieces)}
    sheets: list[Sheet] = []
    first_error = None
    for separator in separators:
        plain = '"' not in held if separator == "," else "," not in held and (separator != ";" or "." not in held)
        sheet = TextSheet(pieces=pieces, skipped=skipped, separator=separator, plain=plain)
        if separator == "," or separator in held or len(separators) == 1:
            try:
                sheets += [sheet] if sheet.sample else []
            except InputError as error:
                # Quotes that are right for one separator are wrong for the others.
                if first_error is None or separator in pieces[0].partition("\n")[0]:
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


def _lines(pieces: Iterable[str]) -> Iterator[str]:
    return itertools.chain.from_iterable(piece.removesuffix("\n").split("\n") for piece in pieces)


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _tidied(lines: Iterable[str], separator: str, skipped: int) -> Iterator[str]:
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


def _rows(lines: Iterable[str], separator: str, skipped: int) -> Iterator[Row]:
    reader = _reader(_tidied(lines, separator, skipped), separator)
    start = skipped + 1
    try:
        for cells in reader:
            if any(cells := list(map(str.strip, cells))):
                yield Row(start, cells)
            start = skipped + reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or its" if "field limit" in str(error) else "a cell's"
        raise InputError(f"line {start}: {cause} opening quote is not closed at its end") from None
