"""Rows of text cells, from the sheets of an xlsx workbook, as Excel shows them."""

import bisect
import io
import math
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any
from xml.parsers import expat

from algorithms.model.errors import InputError
from okverify.formats.messages import quoted, unknown
from okverify.formats.sources.cells import Stored, is_number
from okverify.formats.sources.sheets import HeldSheet, Row, Sheet

MOST_CELLS = 10_000_000
_MOST_ROWS = 2**20
"""Excel's own limit. A row number past it would have openpyxl invent all the empty rows before."""
_TOO_LARGE = f"the workbook is past the limit of {MOST_CELLS:,} cells or {_MOST_ROWS:,} rows"
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}
"""Strict Open XML differs from the usual kind in its namespaces."""


def workbook_sheets(archive: zipfile.ZipFile, wanted: str | None, option: str) -> list[Sheet]:
    """The wanted sheet, or else every visible one that is not empty. `option` is the one that chooses it."""
    import openpyxl

    with warnings.catch_warnings():
        # They are about styles and extensions, which are not read.
        warnings.simplefilter("ignore")
        book = _transitional(archive)
        stale = any(
            re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read(name))
            for name in archive.namelist()
            if name.endswith("workbook.xml")
        )
        pages = openpyxl.load_workbook(book, read_only=True, data_only=True, keep_links=False).worksheets
        if wanted is None:
            chosen = [page for page in pages if page.sheet_state == "visible"]
        elif not (chosen := [page for page in pages if page.title.strip().casefold() == wanted.strip().casefold()]):
            raise unknown(option, "sheet", wanted, [page.title for page in pages])
        sheets: list[Sheet] = []
        cells, fault = 0, ""
        for page in chosen:
            # The stated extent is often wrong, and every row would be padded to it.
            page.reset_dimensions()
            rows = []
            for number, entries in enumerate(page.iter_rows(), 1):
                if number > _MOST_ROWS or (cells := cells + len(entries) + 1) > MOST_CELLS:
                    raise InputError(_TOO_LARGE)
                if any(texts := [_text(entry) for entry in entries]):
                    rows.append(Row(number, texts))
            marks = _Marks.of(archive.read(page._worksheet_path))
            fault = fault or marks.fault(page.title, stale)
            if rows:
                held = _with_merged(rows, marks.merged, MOST_CELLS - cells)
                name, own = page.title * (len(pages) > 1), marks.fault(page.title, stale)
                sheets.append(HeldSheet(held=held, name=name, notices=marks.notices(), fault=own))
    if not sheets:
        raise InputError(fault or "every cell is empty")
    return sheets


def _transitional(archive: zipfile.ZipFile) -> Any:
    if not any(b"purl.oclc.org" in archive.read(name) for name in archive.namelist() if name.endswith(".rels")):
        return archive.fp
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, usual in _STRICT.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content)
    return stream


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value).strip()
    if type(value) is float or abs(value) >= 10**15:
        # Excel shows 15 digits. Those behind them are the noise of its arithmetic.
        if not math.isfinite(value) or (shown := Decimal(f"{value:.15g}")) != int(shown):
            return Stored(f"{value:.15g}")
        value = int(shown)
    # An id such as 007 is often the number 7 with the format 000.
    pattern = cell.number_format or ""
    return Stored(str(value).zfill(len(pattern) if set(pattern) == {"0"} else 0))


@dataclass
class _Marks:
    """What openpyxl does not tell while it streams a sheet's values."""

    merged: list[str] = field(default_factory=list)
    hidden: list[str] = field(default_factory=list)
    formulas: dict[str, str | None] = field(default_factory=dict)
    """Their saved values by cell; None if there is none."""

    @classmethod
    def of(cls, xml: bytes) -> "_Marks":
        marks = cls()
        cell: dict[str, str] = {}
        parser = expat.ParserCreate()

        def saved(text: str) -> None:
            marks.formulas[cell["r"]] = (marks.formulas[cell["r"]] or "") + text

        def start(name: str, attributes: dict[str, str]) -> None:
            nonlocal cell
            name, parser.CharacterDataHandler = name.rpartition(":")[2], None
            if name == "c":
                cell = {"r": "?"} | attributes
            elif name == "f" and cell:
                # A formula may well have given empty text.
                marks.formulas[cell["r"]] = "" if cell.get("t") == "str" else None
            elif name in ("v", "t") and cell.get("r") in marks.formulas:
                parser.CharacterDataHandler = saved
            elif name == "mergeCell":
                marks.merged.append(attributes["ref"])
            elif name in ("row", "col") and attributes.get("hidden") in ("1", "true"):
                marks.hidden.append(f"row {attributes.get('r')}" if name == "row" else f"column {attributes['min']}")

        def end(name: str) -> None:
            parser.CharacterDataHandler = None
            if name.rpartition(":")[2] == "c":
                cell.clear()

        if re.search(rb"""[<:]f[ />]|mergeCell|hidden=["'][1t]""", xml):
            parser.StartElementHandler, parser.EndElementHandler = start, end
            parser.Parse(xml, True)
        return marks

    def notices(self) -> tuple[str, ...]:
        if not self.hidden:
            return ()
        return (f"Hidden rows and columns were read too, such as {self.hidden[0]}. To leave one out, delete it.",)

    def fault(self, sheet: str, stale: bool) -> str:
        """Programs that cannot calculate save no value, or save 0 and leave the workbook marked as `stale`."""
        worked = {cell.rstrip("0123456789") for cell, value in self.formulas.items() if value not in (None, "0")}
        for cell, value in self.formulas.items():
            if value is None or (stale and value == "0" and cell.rstrip("0123456789") not in worked):
                return (
                    f"cell {cell if cell.isalnum() else quoted(cell)} of the sheet {quoted(sheet)}: its formula was"
                    " never calculated. Open the workbook in Excel or LibreOffice, recalculate it and save it;"
                    " or write plain values"
                )
        return ""


def _with_merged(rows: list[Row], ranges: list[str], room: int) -> list[Row]:
    """A merged cell's value stands throughout its range, except that a heading across columns is a title."""
    from openpyxl.utils import range_boundaries

    numbers, widest = [row.number for row in rows], max(row.width for row in rows)
    first_data = next((row.number for row in rows if any(map(is_number, row.cells))), 0)
    header = max((number for number in numbers if number < first_data), default=0)
    titles = set()
    for left, top, right, bottom in map(range_boundaries, ranges):
        within = rows[bisect.bisect_left(numbers, top) : bisect.bisect_right(numbers, bottom)]
        if not within or within[0].number != top or len(within[0].cells) < left:
            continue
        value, right = within[0].cells[left - 1], min(right, widest)
        if right > left and top < header:
            titles.add(top)
        elif right > left and top <= header and sum(map(bool, within[0].cells)) == 1:
            continue
        if (room := room - len(within) * right) < 0:
            raise InputError(_TOO_LARGE)
        for row in within if value else ():
            row.cells.extend([""] * (right - len(row.cells)))
            row.cells[left - 1 : right] = [value] * (right - left + 1)
    return [row for row in rows if row.number not in titles]
