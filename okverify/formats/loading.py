"""Tells the formats apart and calls their readers."""

import os
import re
from collections.abc import Mapping
from typing import Any, Unpack

from algorithms.model.errors import InputError
from algorithms.model.instance import Instance
from okverify.formats.assembly import assemble
from okverify.formats.decoding import decode, is_workbook, path_name, read_bytes
from okverify.formats.documents import read_document
from okverify.formats.draft import Draft
from okverify.formats.json_text import parse_json
from okverify.formats.messages import in_file, unknown
from okverify.formats.options import Options, ProblemOptions, Rule, flag, given_options, rounding_rule
from okverify.formats.orlib import read_graph

_WHOLE_FILES = ("json", "orlib", "tsplib", "domp")
_TABLES = ("csv", "tsv", "xlsx", "points", "pairs", "matrix")
_LABELS = ("matrix:both", "matrix:rows", "matrix:columns", "matrix:none")
_TABLE_OPTIONS = ("facilities", "columns", "missing", "decimal", "sheet", "facilities_sheet")

_TSPLIB = re.compile(r"^[ \t]*(?:DIMENSION[ \t]*[: ][ \t]*\S+|[A-Z_]+_SECTION)[ \t]*$", re.MULTILINE | re.IGNORECASE)
_GRAPH = re.compile(r"(?:\s*+#.*+)*+\s*+[1-9]\d*+[ \t]++\d++[ \t]++\d++[ \t]*+(?:\n|$)")


def load(path: str | os.PathLike[str], **options: Unpack[Options]) -> Instance:
    """Read an instance file of any format. An option that is not None overrides the file."""
    given = given_options(options, Options)
    rule = rounding_rule(given.get("round"))
    stated = given.get("format", "").strip().lower()
    if stated not in ("", *_WHOLE_FILES, *_TABLES, *_LABELS):
        raise unknown("--format", "format", stated, _WHOLE_FILES + _TABLES + _LABELS)
    name = path_name(path)
    if "facilities_sheet" in given:
        given.setdefault("facilities", name)
    with in_file(name):
        return assemble(_read(name, stated, rule, given), given)


def from_document(document: Mapping[str, Any], **options: Unpack[ProblemOptions]) -> Instance:
    """Build an instance from data in the JSON instance format."""
    given = given_options(options, ProblemOptions)
    return assemble(read_document(document, rounding_rule(given.get("round"))), given)


def _read(name: str, stated: str, rule: Rule | None, options: Mapping[str, Any]) -> Draft:
    notices: list[str] = []
    content: bytes | str = read_bytes(name)
    if isinstance(content, bytes) and stated != "xlsx" and not is_workbook(content):
        content = decode(content, options.get("encoding"), notices)
        stated = stated or _recognise(content, name)
    if stated not in _WHOLE_FILES:
        from okverify.formats.tables import read_table

        draft = read_table(content, stated, rule, options)
    elif isinstance(content, bytes):
        raise InputError(f"this is a workbook, not a file of the format {stated}")
    else:
        draft = _read_text(content, stated, rule, options)
    draft.notices[:0] = notices
    return draft


def _recognise(text: str, name: str) -> str:
    """The content decides, except that a table's extension keeps three columns of numbers from being a graph."""
    start, extension = text[:100_000].lstrip(), os.path.splitext(name)[1].lower()
    if extension == ".json" or start.startswith("{") or re.match(r'\[\s*[\[{"\d]', start):
        return "json"
    if _TSPLIB.search(start):
        return "tsplib"
    return "orlib" if extension not in (".csv", ".tsv") and _GRAPH.match(start) else ""


def _read_text(text: str, format: str, rule: Rule | None, options: Mapping[str, Any]) -> Draft:
    for name in _TABLE_OPTIONS:
        if name in options:
            raise InputError(f"{flag(name)} applies to tables, but this file has the format {format}")
    if format == "json":
        return read_document(parse_json(text, keep_nan=True), rule)
    if format == "orlib":
        if rule:
            raise InputError("--round applies to coordinates and to tables of distances, not to a graph")
        return read_graph(text)
    from okverify.formats.tsplib import read_tsplib

    return read_tsplib(text, rule, has_objective="objective" in options)
