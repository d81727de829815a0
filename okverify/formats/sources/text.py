"""Rows of text cells, from delimited text."""

import contextlib
import csv
import itertools
import re
import statistics
from collections import Counter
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
        """A regular piece is split in one call, many times quicker than line by line."""
        skipped, width = self.skipped, header.width
        for index, piece in enumerate(self.pieces):
            count = piece.count("\n") + (not piece.endswith("\n"))
            columns = _columns(piece, count, self.separator, width) if skipped >= above else None
            if columns:
                yield Batch(range(skipped + 1, skipped + 1 + count), [columns[column] for column in wanted])
            else:
                try:
                    rows = list(_rows(_lines([piece]), self.separator, skipped))
                except InputError:
                    # A quoted cell may go on in the next piece.
                    rest = _rows(_lines(self.pieces[index:]), self.separator, skipped)
                    yield from self.gathered(rest, header, above, wanted)
                    return
                yield from self.gathered(rows, header, above, wanted)
            skipped += count


def _columns(piece: str, count: int, separator: str, width: int) -> list[list[str]] | None:
    """Those of a piece whose lines all have as many cells, and whose quotes enclose no separator."""
    if separator == " " or piece.count(separator) > 4 * MOST_POINTS:
        return None
    # The end of each line becomes a cell of its own, which shows that no line is short.
    text = piece.removesuffix("\n").replace("\n", f"{separator}\n{separator}")
    if '"' in text:
        inner, padded = text.split('"')[1::2], f"{separator}{text}{separator}"
        edges = {len(inner), text.count('"') / 2, padded.count(f'{separator}"'), padded.count(f'"{separator}')}
        if len(edges) > 1 or separator in "".join(inner):
            return _quoted_columns(piece, count, separator, width)
        text = text.replace('"', "")
    cells = text.split(separator)
    step = (len(cells) + 1) // count
    if step <= width or len(cells) + 1 != step * count or cells[step - 1 :: step].count("\n") != count - 1:
        return None
    columns = [cells[column::step] for column in range(step - 1)]
    spaced = not piece.isascii() or any(space in piece for space in " \t\v\f\x1c\x1d\x1e\x1f" if space != separator)
    return _regular(columns, width, spaced)


def _quoted_columns(piece: str, count: int, separator: str, width: int) -> list[list[str]] | None:
    with contextlib.suppress(csv.Error, ValueError):
        table = list(_reader(_lines([piece]), separator))
        if len(table) == count and len(table[0]) >= width:
            return _regular(list(zip(*table, strict=True)), width, True)
    return None


def _regular(columns: Sequence[Any], width: int, spaced: bool) -> list[list[str]] | None:
    """Unless a row may be empty, or is too long."""
    found = [list(map(str.strip, cells)) for cells in columns] if spaced else list(columns)
    return found if any(map(all, found)) and not any(map(any, found[width:])) else None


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
    sheets.sort(key=_implausibility)
    if sheets[0].separator == ",":
        # With decimal commas and more text than numbers, the comma seems to set as many free. The header tells.
        rows = _regular_rows(sheets[0])
        sheets.sort(key=lambda sheet: not _beats_commas(sheet, rows))
    return sheets


def _regular_rows(sheet: Sheet) -> int:
    return max(Counter(len(row.cells) for row in sheet.sample if row.width > 1).values(), default=0)


def _beats_commas(sheet: Sheet, rows: int) -> bool:
    return sheet.separator not in ", " and not any(_implausibility(sheet)[:2]) and _regular_rows(sheet) >= rows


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
