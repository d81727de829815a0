"""From a path to text. This is the one place that opens and decodes a user's file."""

import codecs
import contextlib
import os
from collections.abc import Iterator
from typing import AnyStr

from algorithms.model.errors import InputError
from okverify.formats.messages import described, quoted

LARGEST_FILE = 512 * 2**20
_PIECE = 2**18

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"PK\x03\x04": "zip",
    b"PAR1": "Parquet",
    b"\x00\x00\x27\x0a": "Shapefile",
    b"SQLite format 3\x00": "GeoPackage",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as plain .xlsx or as CSV",
    **dict.fromkeys(
        (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"), "a compressed file; unpack it first"
    ),
    b"\x03": "a dBase table; give the file of its Shapefile that ends in .shp, or save it as CSV",
    **dict.fromkeys((b"<?xml", b"<kml"), "XML, such as KML or GML; save it as GeoPackage, GeoJSON or CSV"),
    b"\x93NUMPY": "a numpy file; load it in Python and call okverify.from_matrix",
    b"ARROW1\x00": "an Arrow file; save it as Parquet",
    b"fgb\x03": "a FlatGeobuf file; save it as GeoPackage or GeoJSON",
    b"%PDF": "a PDF file; export the table as CSV",
}


def path_name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, found {described(path)}")
    return os.fsdecode(path)


def binary_format(content: bytes) -> str | None:
    """Of those that hold a table. A workbook is a zip archive."""
    found = next((name for mark, name in _BINARY.items() if content.startswith(mark)), None)
    # A text may begin with these letters too.
    return None if found == "Parquet" and b"\0" not in content[:1000] else found


def check_unpacked(size: int, what: str) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"the {what} unpacks to more than the limit of {LARGEST_FILE >> 20} MiB")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    too_large = InputError(f"the file is larger than the limit of {LARGEST_FILE >> 20} MiB")
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > LARGEST_FILE:
                raise too_large
            # A pipe has no size to ask for.
            pieces, total = [], 0
            while piece := file.read(max(size - total, 2**20)):
                pieces.append(piece)
                if (total := total + len(piece)) > LARGEST_FILE:
                    raise too_large
    except InputError:
        raise
    except (OSError, ValueError) as error:
        if os.path.isdir(path) and os.fspath(path).rstrip("/\\").lower().endswith(".gdb"):
            raise InputError("this is a file geodatabase; save the layer as GeoPackage") from None
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    return b"".join(pieces)


def decode(content: bytes, encoding: str | None, notices: list[str]) -> str:
    """The text, with every line ending as a line feed."""
    for mark, kind in _FOREIGN.items():
        if content.startswith(mark):
            raise InputError(f"this is {kind}")
    chosen = next((name for mark, name in _MARKS if content.startswith(mark)), encoding or _unmarked_utf16(content))
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: {quoted(chosen or '')} is not a known text encoding") from None
    except ValueError as error:
        line = content.count(b"\n", 0, start := getattr(error, "start", 0)) + 1
        if chosen:
            raise InputError(
                f"line {line}: the text is not valid {chosen}; name its encoding with --encoding"
            ) from None
        text = _as_windows(content, start, line, notices)
    if "\0" in text:
        raise InputError("this is not a text file: it holds zero bytes. If it is UTF-16 or UTF-32, give --encoding")
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return _with_line_feeds(text)


def decode_in_pieces(content: bytes, encoding: str | None, notices: list[str]) -> list[str]:
    """The same text, cut after line feeds. Large UTF-8 is never held whole: one wide letter would widen them all."""
    if len(content) > 4 * _PIECE and not encoding and b"\0" not in content:
        with contextlib.suppress(UnicodeDecodeError):
            pieces = [_with_line_feeds(piece.decode()) for piece in _cut(content, b"\n")]
            pieces[0] = pieces[0].lstrip("\ufeff")
            pieces[-1] = pieces[-1].rstrip("\x1a")
            return pieces
    return list(_cut(decode(content, encoding, notices), "\n"))


def _cut(whole: AnyStr, feed: AnyStr) -> Iterator[AnyStr]:
    start = 0
    while start < len(whole):
        yield whole[start : (start := whole.find(feed, start + _PIECE) + 1 or len(whole))]


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and separators leave every second byte zero, which no other encoding does."""
    even, odd = content[0:400:2], content[1:400:2]
    if 2 * odd.count(0) > len(odd) and 10 * even.count(0) < len(even):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) and 10 * odd.count(0) < len(odd) else None


def _as_windows(content: bytes, start: int, line: int, notices: list[str]) -> str:
    mended = content[max(0, start - 2**23) : start + 2**23].decode("utf-8", "replace")
    if len(mended) - len(mended.encode("ascii", "ignore")) > 2 * mended.count("\N{REPLACEMENT CHARACTER}"):
        raise InputError(
            f"line {line}: a byte here is not UTF-8, though most of the file is; mend it, or give --encoding"
        )
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(
            f"line {line}: the text is neither UTF-8 nor Windows-1252; name its encoding with --encoding"
        ) from None
    notices.append(
        f"Line {line} is not UTF-8, so the file was read as Windows-1252."
        " If names look wrong, give the code page with --encoding."
    )
    return text
