"""JSON with exact numbers, no repeated keys, and limits."""

import json
import os
import re
from collections import Counter
from typing import Any, NoReturn

import numpy as np

from algorithms.model.errors import InputError
from algorithms.model.numbers import Q
from okverify.formats.decoding import decode, path_name, read_bytes
from okverify.formats.messages import in_file, quoted
from okverify.formats.numbers import exact

DEEPEST = 64

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1
_CHUNK = 2**20


def read_json(path: str | os.PathLike[str]) -> Any:
    """Read a JSON file. Integers come as `int` and other numbers as exact rationals; NaN is an error."""
    with in_file(path_name(path)):
        return parse_json(decode(read_bytes(path), None, []))


def parse_json(text: str, *, keep_nan: bool = False, floats: bool = False) -> Any:
    """`keep_nan` lets NaN and Infinity through as floats, for a caller that can name their place better.

    `floats` is for the files of programs that held their numbers as such.
    """
    _check_depth(text)

    def rational(token: str) -> Q:
        try:
            return exact(token, "")
        except InputError as error:
            raise InputError(f"{_line_of(text, token)}{error}") from None

    def integer(token: str) -> int:
        return int(token) if len(token) < 600 else int(rational(token))

    def constant(token: str) -> NoReturn:
        raise InputError(f"{_line_of(text, token)}: {token} is not a number")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{_line_of_repeat(text)}the key {quoted(key)} appears twice in one object")
        return result

    try:
        return json.loads(
            text,
            parse_float=None if floats else rational,
            # The built-in reader is many times quicker, and safe while no run of digits is long.
            parse_int=integer if b"0" * 600 in _digits_as_zeros(text) else None,
            parse_constant=float if keep_nan else constant,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as error:
        cause = "the file ends too soon" if error.pos >= len(text.rstrip()) else error.msg.removesuffix(" at").lower()
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None


def is_json_table(text: str) -> bool:
    """Whether this is GeoJSON or the answer of a routing service, and so no instance."""
    if re.search(r'"(facilities|clients)"\s*:\s*\[', text) and '"geometry"' not in text:
        return False
    marks = r'"type"\s*:\s*"Feature(Collection)?"|"durations"\s*:\s*\[|"(code|sources|metadata|geometryType)"\s*:'
    return text.lstrip().startswith("{") and bool(re.search(marks, text))


def _digits_as_zeros(text: str) -> bytes:
    return text.encode("ascii", "replace").translate(bytes.maketrans(b"123456789", b"000000000"))


def _check_depth(text: str) -> None:
    unescaped = text.encode("ascii", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    structure = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    depth = quotes = 0
    for start in range(0, len(structure), _CHUNK):
        marks = structure[start : start + _CHUNK]
        counts = quotes + np.cumsum(marks == ord('"'))
        depths = depth + np.cumsum(_STEPS[marks] * (counts % 2 == 0))
        if depths.max() > DEEPEST:
            raise InputError(f"brackets are nested deeper than the limit of {DEEPEST}")
        depth, quotes = int(depths[-1]), int(counts[-1])


def _line_of(text: str, token: str) -> str:
    matches = re.finditer(f"{_STRING}|({re.escape(token[:1000])})", text)
    position = next((match.start() for match in matches if match[1]), 0)
    return f"line {text.count(chr(10), 0, position) + 1}"


def _line_of_repeat(text: str) -> str:
    """Where the first object to close with a repeated key has it."""
    objects: list[tuple[set[str], list[int]]] = []
    for match in re.finditer(rf"({_STRING})(\s*:)?|[{{}}]", text):
        if match[0] == "{":
            objects.append((set(), []))
        elif match[0] == "}":
            if repeats := objects.pop()[1]:
                return f"line {text.count(chr(10), 0, repeats[0]) + 1}: "
        elif match[2]:
            keys, repeats = objects[-1]
            if (key := json.loads(match[1])) in keys:
                repeats.append(match.start())
            keys.add(key)
    return ""
