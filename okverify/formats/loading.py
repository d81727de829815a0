"""Tells the formats apart and calls their readers."""

import os
import re
from collections.abc import Mapping
from typing import Any, Unpack

from algorithms.model.errors import InputError
from algorithms.model.instance import Instance
from okverify.formats.assembly import assemble
from okverify.formats.decoding import binary_format, decode_in_pieces, path_name, read_bytes
from okverify.formats.documents import read_document
from okverify.formats.draft import Draft
from okverify.formats.json_text import is_json_table, parse_json
from okverify.formats.messages import in_file, unknown
from okverify.formats.options import Options, ProblemOptions, Rule, flag, given_options, rounding_rule
from okverify.formats.orlib import read_graph

_WHOLE_FILES = ("json", "orlib", "tsplib", "domp")
_TABLES = ("csv", "tsv", "xlsx", "points", "pairs", "matrix")
_LABELS = ("matrix:both", "matrix:rows", "matrix:columns", "matrix:none")
_TABLE_OPTIONS = (
    *("facilities_sheet", "clients_sheet", "facilities", "clients"),
    *("columns", "missing", "decimal", "sheet", "sites", "crs"),
)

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
    for side in ("facilities", "clients", "plan"):
        if f"{side}_sheet" in given:
            given.setdefault(side, name)
    with in_file(name):
        return with_plan(_read(name, stated, rule, given), given)


def with_plan(draft: Draft, options: Mapping[str, Any]) -> Instance:
    """Assemble the instance, after reading the plan if that is a file or a frame."""
    if isinstance(plan := options.get("plan"), str | os.PathLike) or hasattr(plan, "columns"):
        from okverify.formats.tables import read_plan

        read_plan(draft, options)
    elif "plan_sheet" in options:
        raise InputError("--plan-sheet applies to a plan in a workbook, and not to a list")
    return assemble(draft, options)


def from_document(document: Mapping[str, Any], **options: Unpack[ProblemOptions]) -> Instance:
    """Build an instance from data in the JSON instance format."""
    given = given_options(options, ProblemOptions)
    return assemble(read_document(document, rounding_rule(given.get("round"))), given)


def _read(name: str, stated: str, rule: Rule | None, options: Mapping[str, Any]) -> Draft:
    notices: list[str] = []
    content: bytes | list[str] = read_bytes(name)
    if isinstance(content, bytes) and stated != "xlsx" and not binary_format(content):
        content = decode_in_pieces(content, options.get("encoding"), notices)
        stated = stated or _recognise(content[0], name)
        if stated == "json" and is_json_table("".join(content)):
            stated = ""
    if stated not in _WHOLE_FILES:
        from okverify.formats.sources.opening import Source, fill
        from okverify.formats.tables import Request, read_table

        source, request = Source(name, "--sheet", notices, main=True), Request(options, rule, notices)
        fill(source, content, options.get("sheet"), options.get("encoding"), stated, request.stated.get("distance"))
        with source.errors():
            return read_table(source, stated, request)
    if isinstance(content, bytes):
        raise InputError(f"this is a workbook or another binary table, not a file of the format {stated}")
    draft = _read_text("".join(content), stated, rule, options)
    draft.notices[:0] = notices
    draft.read = dict.fromkeys(("sites", "clients", "distances"), os.path.basename(name)) | draft.read
    draft.read.setdefault("unused", [])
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
