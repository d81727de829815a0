"""Writing a run as a certificate."""

import hashlib
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import msgspec

from okverify import formats
from okverify.formats.files import PathLike, write_atomically
from okverify.runs.fingerprint import checkers_version

if TYPE_CHECKING:
    from okverify.runs.results import Result

FIRST_FORMAT = "okverify-certificate/1"
FORMAT = "okverify-certificate/2"


def to_document(result: "Result") -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "checkers": checkers_version(),
        "instance": formats.to_document(result.instance),
        "result": result.to_json(),
        "records": msgspec.to_builtins(result.records, str_keys=True, enc_hook=str),
    }
    return document | {"digest": digest(document)}


def save(result: "Result", path: PathLike) -> None:
    write_atomically(path, json.dumps(to_document(result), separators=(",", ":")) + "\n")


def digest(document: Mapping[str, Any]) -> str:
    """Catches the edits that leave a valid proof: a reworded notice, a renamed site, a multiplier with slack.

    It is no signature. Whoever recomputes it still has to get past the checkers.
    """
    covered = [document["instance"], document["records"], document["result"].get("notices")]
    if document["format"] != FIRST_FORMAT:
        covered += [document.get("checkers"), document["result"].get("read")]
    return hashlib.sha256(json.dumps(covered, sort_keys=True, default=str).encode()).hexdigest()
