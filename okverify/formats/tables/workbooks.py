"""Rows of text cells, from the sheets of an xlsx workbook."""

import functools
import io
import warnings
import zipfile
from typing import Any

from algorithms.model.errors import InputError
from okverify.formats.decoding import LARGEST_FILE
from okverify.formats.messages import quoted, unknown
from okverify.formats.tables.cells import Stored
from okverify.formats.tables.sheets import Row, Sheet

MOST_CELLS = 10_000_000
_MOST_ROWS = 2**20
"""Excel's own limit. A row number past it would have openpyxl invent all the empty rows before."""


def workbook_sheets(content: bytes, wanted: str | None, option: str) -> list[Sheet]:
    """The wanted sheet, or else every visible one that is not empty. `option` is the one that chooses it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
                raise InputError(f"the workbook unpacks to more than the limit of {LARGEST_FILE >> 20} MiB")
        with warnings.catch_warnings():
            # They are about styles and extensions, which are not read.
            warnings.simplefilter("ignore")
            sheets = _read(content, wanted, option)
    except InputError:
        raise
    except Exception as error:
        # openpyxl lets through whatever its zip and XML layers raise.
        raise InputError(f"this is not a readable xlsx workbook: {quoted(str(error))}") from None
    if not sheets:
        raise InputError("every cell is empty")
    return sheets


def _read(content: bytes, wanted: str | None, option: str) -> list[Sheet]:
    import openpyxl

    pages = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False).worksheets
    if wanted is None:
        chosen = [page for page in pages if page.sheet_state == "visible"]
    elif not (chosen := [page for page in pages if page.title.strip().casefold() == wanted.strip().casefold()]):
        raise unknown(option, "sheet", wanted, [page.title for page in pages])
    sheets, cells = [], 0
    for page in chosen:
        # The stated extent is often wrong, and every row would be padded to it.
        page.reset_dimensions()
        rows = []
        for number, entries in enumerate(page.iter_rows(), 1):
            if number > _MOST_ROWS or (cells := cells + len(entries) + 1) > MOST_CELLS:
                raise InputError(f"the workbook is past the limit of {MOST_CELLS:,} cells or {_MOST_ROWS:,} rows")
            if any(texts := [_text(entry) for entry in entries]):
                rows.append(Row(number, texts))
        if rows:
            sheets.append(Sheet(functools.partial(iter, rows), name=page.title))
    return sheets


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) is float and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if type(value) is int:
        # An id such as 007 is often the number 7 with the format 000.
        pattern = cell.number_format or ""
        return Stored(str(value).zfill(len(pattern) if set(pattern) == {"0"} else 0))
    return Stored(value) if type(value) is float else "" if value is None else str(value).strip()
