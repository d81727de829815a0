"""Writing a run as a certificate."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import msgspec

from algorithms.model.instance import Instance
from algorithms.model.records import Record
from okverify import formats
from okverify.formats.files import PathLike, write_atomically
from okverify.runs.fingerprint import checkers_version

if TYPE_CHECKING:
    from okverify.runs.results import Result

FIRST_FORMAT = "okverify-certificate/1"
FORMAT = "okverify-certificate/2"


def to_document(result: "Result") -> dict[str, Any]:
    return _document(result.instance, result.records, result.to_json())


def save(result: "Result", path: PathLike) -> None:
    _write(to_document(result), path)


def infeasible_json(instance: Instance, notices: Iterable[str]) -> dict[str, Any]:
    """What stands in the place of a result when there is no solution."""
    return {
        "problem": instance.problem.value,
        "infeasible": True,
        "notices": list(notices),
        "read": dict(instance.read),
    }


def save_infeasible(instance: Instance, records: Sequence[Record], notices: Iterable[str], path: PathLike) -> None:
    _write(_document(instance, records, infeasible_json(instance, notices)), path)


def _document(instance: Instance, records: Sequence[Record], result: dict[str, Any]) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "checkers": checkers_version(),
        "instance": formats.to_document(instance),
        "result": result,
        "records": msgspec.to_builtins(records, str_keys=True, enc_hook=str),
    }
    return document | {"digest": digest(document)}


def _write(document: Mapping[str, Any], path: PathLike) -> None:
    write_atomically(path, json.dumps(document, separators=(",", ":")) + "\n")


def digest(document: Mapping[str, Any]) -> str:
    """Catches the edits that leave a valid proof: a reworded notice, a renamed site, a multiplier with slack.

    It is no signature. Whoever recomputes it still has to get past the checkers.
    """
    covered = [document["instance"], document["records"], document["result"].get("notices")]
    if document["format"] != FIRST_FORMAT:
        covered += [document.get("checkers"), document["result"].get("read")]
    return hashlib.sha256(json.dumps(covered, sort_keys=True, default=str).encode()).hexdigest()
