"""Tells the formats of tables apart, and opens any of them."""

import contextlib
import io
import os
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from algorithms.model.errors import InputError
from okverify.formats.decoding import binary_format, check_unpacked, decode_in_pieces, path_name, read_bytes
from okverify.formats.json_text import is_json_table, parse_json
from okverify.formats.messages import in_file, listed, quoted
from okverify.formats.sources import features
from okverify.formats.sources.frames import frame_sheet, is_frame
from okverify.formats.sources.layers import layer_sheet, zipped_layer
from okverify.formats.sources.parquet import parquet_sheet
from okverify.formats.sources.sheets import RecordSheet, Sheet, sliced
from okverify.formats.sources.text import text_sheets
from okverify.formats.sources.workbooks import workbook_sheets
from okverify.formats.values import as_id, as_list, as_object


@dataclass
class Source:
    """One file or frame. Its sheets are a workbook's, or the ways in which its text splits."""

    name: str
    """As errors and notices give it."""
    option: str
    """The one that chooses its sheet."""
    notices: list[str]
    """Shared by all the tables of an instance."""
    main: bool
    sheets: list[Sheet] = field(default_factory=list)
    part: str = ""
    """The key of a routing table's matrix."""
    unused: list[str] = field(default_factory=list)
    waypoints: tuple[Sequence[Sequence[float]] | None, ...] = (None, None)
    """Of a routing table's rows, and of its columns."""
    taken: str | None = None
    """The sheet that the main table has, if that is in the same workbook."""
    chosen: str = ""
    """The title of the sheet that is read, once that is settled."""

    def free_sheets(self) -> list[Sheet]:
        return [sheet for sheet in self.sheets if sheet.name != self.taken] or list(self.sheets)

    def note(self, notice: str) -> None:
        if (notice := notice if self.main else f"{self._where()}: {notice}") not in self.notices:
            self.notices.append(notice)

    def _where(self) -> str:
        return ", ".join(filter(None, (self.name, self.chosen)))

    @contextlib.contextmanager
    def errors(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            # The sheet may have been chosen meanwhile.
            with in_file(self._where()):
                raise

    def label(self, sheet: Sheet) -> str:
        return ", ".join(filter(None, (os.path.basename(self.name), sheet.title, self.part and quoted(self.part))))

    def settle_on(self, sheet: Sheet) -> None:
        if sheet.fault:
            raise InputError(sheet.fault)
        if not sheet.separator and len(self.sheets) > 1 and not self.chosen:
            others = listed(quoted(other.name) for other in self.sheets if other.name != sheet.name)
            self.note(f"The sheet {quoted(sheet.name)} was read, and not {others}. {self.option} chooses another.")
        self.chosen = sheet.title
        for notice in sheet.notices:
            self.note(notice)


def open_side(role: str, options: Mapping[str, Any], notices: list[str]) -> Source:
    """The table that an option names: `facilities`, `clients` or `plan`."""
    if is_frame(given := options[role]):
        with in_file(role):
            return Source(role, "", notices, False, [frame_sheet(given)])
    if isinstance(given, Sheet):
        return Source(role, "", notices, False, [given])
    source = Source(path_name(given), f"--{role}-sheet", notices, False)
    with source.errors():
        content: bytes | list[str] = read_bytes(source.name)
        if isinstance(content, bytes) and not binary_format(content):
            own: list[str] = []
            content = decode_in_pieces(content, options.get("encoding"), own)
            for notice in own:
                source.note(notice)
        if role == "plan" and isinstance(content, list) and (ids := _json_ids(content)):
            source.sheets = [RecordSheet(names=["id"], chunks=sliced([ids]), word="entry")]
        else:
            fill(source, content, options.get(f"{role}_sheet"), options.get("encoding"))
    return source


def fill(
    source: Source,
    content: bytes | list[str],
    wanted: str | None,
    encoding: str | None,
    format: str = "",
    measure: str | None = None,
) -> None:
    """Give the source its sheets, from a binary file's bytes or from the pieces of a text."""
    kind = binary_format(content) or "zip" if isinstance(content, bytes) else "text"
    if wanted is not None and kind in ("text", "Parquet"):
        raise InputError(f"{source.option} applies to workbooks and layers, but this is a {kind} file")
    if isinstance(content, list):
        if not content[0].lstrip().startswith("{") or not is_json_table(text := "".join(content)):
            source.sheets = text_sheets(content, format)
            return
        document = as_object(parse_json(text, keep_nan=True, floats=True), "")
        if document.get("type") in ("FeatureCollection", "Feature"):
            source.sheets = [features.feature_sheet(document)]
        else:
            sheet, source.part, source.unused = features.service_sheet(document, measure)
            source.sheets = [sheet]
            source.waypoints = tuple(features.waypoints(document.get(key)) for key in ("sources", "destinations"))
    elif kind == "zip":
        with _readable("xlsx workbook or zipped Shapefile"), zipfile.ZipFile(io.BytesIO(content)) as archive:
            is_book = "[Content_Types].xml" in archive.namelist()
            check_unpacked(sum(member.file_size for member in archive.infolist()), "workbook" if is_book else "archive")
            if is_book:
                source.sheets = workbook_sheets(archive, wanted, source.option)
            elif layer := zipped_layer(archive, wanted, source.option, encoding):
                source.sheets = [layer]
            elif "mimetype" in archive.namelist():
                raise InputError("this is an OpenDocument file; save it as .xlsx or as CSV")
            else:
                raise InputError("this is a zip archive with neither a workbook nor a Shapefile; unpack it first")
    else:
        with _readable(f"{kind} file"):
            if kind == "Parquet":
                sheet, source.unused = parquet_sheet(content)
            else:
                sheet = layer_sheet(source.name, kind, wanted, source.option, encoding)
        source.sheets = [sheet]


def _json_ids(pieces: list[str]) -> list[str] | None:
    """A list, or the open sites of a result."""
    if not re.match(r'\s*(\[\s*["\d]|\{\s*")', pieces[0]) or is_json_table(text := "".join(pieces)):
        return None
    found = parse_json(text)
    found = found if isinstance(found, list) else as_object(found, "", required=["open"])["open"]
    return [as_id(entry, f"entry {number}") for number, entry in enumerate(as_list(found, "open"), 1)]


@contextlib.contextmanager
def _readable(what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        # The libraries let through whatever their zip, XML and C layers raise.
        raise InputError(f"this is not a readable {what}: {quoted(str(error))}") from None
