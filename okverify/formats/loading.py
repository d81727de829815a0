"""Tells the formats apart and calls their readers."""

import os
from collections.abc import Mapping
from typing import Any, Unpack

from algorithms.model.instance import Instance
from okverify.formats.assembly import assemble
from okverify.formats.decoding import decode, read_bytes
from okverify.formats.documents import read_document
from okverify.formats.json_text import parse_json
from okverify.formats.messages import in_file
from okverify.formats.options import Options, ProblemOptions, given_options, rounding_rule
from okverify.formats.orlib import read_graph


def load(path: str | os.PathLike[str], **options: Unpack[Options]) -> Instance:
    given = given_options(options, Options)
    rule = rounding_rule(given.get("round"))
    with in_file(os.fspath(path)):
        text = decode(read_bytes(path), given.get("encoding"), [])
        if text.lstrip().startswith("{"):
            return assemble(read_document(parse_json(text, keep_nan=True), rule), given)
        return assemble(read_graph(text), given)


def from_document(document: Mapping[str, Any], **options: Unpack[ProblemOptions]) -> Instance:
    """Build an instance from data in the JSON instance format."""
    given = given_options(options, ProblemOptions)
    return assemble(read_document(document, rounding_rule(given.get("round"))), given)
