"""TSPLIB files, and the DOMP files that borrow their syntax: `KEY : value` lines and sections of numbers."""

import functools
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from algorithms.distances.arrays import finished
from algorithms.model.errors import InputError
from algorithms.model.geometry import MOST_PLACES, Distances, Norm
from algorithms.model.numbers import Q
from okverify.formats.draft import Draft, check_promise, from_coordinates
from okverify.formats.matrices import Matrix
from okverify.formats.messages import quoted, unknown
from okverify.formats.numbers import number, shown, whole
from okverify.formats.options import Rule
from okverify.formats.values import MOST_POINTS, distinct_ids, numbered

_FUNCTIONS: dict[str, tuple[Norm, int, Rule]] = {
    "EUC_2D": ("euclidean", 2, Rule("nearest", 0)),
    "EUC_3D": ("euclidean", 3, Rule("nearest", 0)),
    "CEIL_2D": ("euclidean", 2, Rule("up", 0)),
    "MAN_2D": ("manhattan", 2, Rule("nearest", 0)),
    "MAN_3D": ("manhattan", 3, Rule("nearest", 0)),
    "ATT": ("att", 2, Rule("up", 0)),
    "GEO": ("geo", 2, Rule("up", 0)),
}
# One triangle by columns lists the same numbers as the other by rows. Each layout: is it upper, has it the diagonal?
_TRIANGLES = {
    f"{side}{'_DIAG' * diagonal}_{order}": ((side == "UPPER") == (order == "ROW"), diagonal)
    for side in ("UPPER", "LOWER")
    for diagonal in (False, True)
    for order in ("ROW", "COL")
}
_KEYWORD = re.compile(r"([A-Za-z_]+)\s*(:?)\s*(.*)")
_IGNORED = ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION")


@dataclass
class _Parts:
    keys: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Each value, with its place."""
    sections: dict[str, list[tuple[int, str]]] = field(default_factory=dict)
    """Numbered lines, the first being the section's own. A reader takes out those that it uses."""

    def value(self, key: str) -> tuple[str, str]:
        if key not in self.keys:
            raise InputError(f"the header has no {key}")
        return self.keys[key]

    def take(self, name: str) -> list[tuple[int, str]]:
        if name not in self.sections:
            raise InputError(f"there is no {name}")
        return self.sections.pop(name)


def read_tsplib(text: str, rule: Rule | None, *, has_objective: bool) -> Draft:
    parts = _split(text)
    size = whole(*parts.value("DIMENSION"), least=1)
    # Coordinates need no table of distances.
    placed = (
        parts.keys.get("EDGE_WEIGHT_TYPE", ("", ""))[0].upper() in _FUNCTIONS and "COST_SECTION" not in parts.sections
    )
    check_promise(size, parts.value("DIMENSION")[1], MOST_POINTS if placed else MOST_PLACES)
    kind = parts.keys.get("TYPE", ("", ""))[0].upper()
    if kind.startswith("DOMP") or "COST_SECTION" in parts.sections:
        draft = _domp(parts, size, rule, has_objective)
    else:
        function, place = parts.value("EDGE_WEIGHT_TYPE")
        if function.upper() == "EXPLICIT":
            draft = _explicit(parts, size, rule)
        elif function.upper() in _FUNCTIONS:
            draft = _coordinates(parts, size, function.upper(), rule)
        else:
            raise unknown(place, "type of distance", function, [*_FUNCTIONS, "EXPLICIT"])
    draft.notices += [f"The section {quoted(name)} is not used." for name in parts.sections if name not in _IGNORED]
    return draft


def _split(text: str) -> _Parts:
    parts, section = _Parts(), None
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        match = _KEYWORD.match(content)
        word = match[1].upper() if match else ""
        if not content or content.startswith("#"):
            continue
        if word == "EOF":
            break
        if word in parts.sections or (word in parts.keys and word != "COMMENT"):
            raise InputError(f"line {line}: {quoted(word)} appears a second time")
        if match and word.endswith("_SECTION"):
            section = parts.sections[word] = [(line, match[3])]
        elif match and (match[2] or section is None):
            parts.keys[word], section = (match[3], f"line {line}, {word[:40]}"), None
        elif section is None:
            raise InputError(f"line {line}: expected a keyword or a section, found {quoted(content)}")
        else:
            section.append((line, content))
    return parts


def _numbered_rows(parts: _Parts, name: str, size: int, width: int) -> list[tuple[list[str], str]]:
    """A section with one line for each node: its number, then `width` values."""
    lines = parts.take(name)
    rows = [(content.split(), f"line {line}") for line, content in lines if content]
    for words, place in rows:
        if len(words) != width + 1:
            raise InputError(f"{place}: expected {width + 1} numbers, the first an index, found {len(words)}")
    if len(rows) != size:
        raise InputError(f"line {lines[0][0]}: {name} has {len(rows):,} lines, but DIMENSION is {size:,}")
    return rows


def _coordinates(parts: _Parts, size: int, function: str, rule: Rule | None) -> Draft:
    norm, axes, own_rule = _FUNCTIONS[function]
    rows = _numbered_rows(parts, "NODE_COORD_SECTION", size, axes)
    ids = distinct_ids([words[0] for words, _ in rows], "nodes", lambda index: rows[index][1])
    points = tuple(tuple(number(word, place) for word in words[1:]) for words, place in rows)
    return Draft(ids, ids, *from_coordinates(points, points, norm, rule or own_rule))


def _explicit(parts: _Parts, size: int, rule: Rule | None) -> Draft:
    layout, place = parts.value("EDGE_WEIGHT_FORMAT")
    if (layout := layout.upper()) != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise unknown(place, "layout", layout, ["FULL_MATRIX", *_TRIANGLES])
    # A tour never uses the diagonal, so asymmetric files fill it with a large number.
    placeholders = parts.keys.get("TYPE", ("", ""))[0].upper().startswith("ATSP")
    ids = numbered(size)
    draft = Draft(ids, ids, _square(parts, "EDGE_WEIGHT_SECTION", size, layout, rule, zero_diagonal=placeholders))
    if placeholders:
        draft.notices.append("The diagonal of an ATSP file holds no distances, so each node is 0 from itself.")
    return draft


def _square(
    parts: _Parts, name: str, size: int, layout: str, rule: Rule | None, *, zero_diagonal: bool = False
) -> Distances:
    lines = parts.take(name)

    def span(row: int) -> range:
        if layout == "FULL_MATRIX":
            return range(size)
        upper, diagonal = _TRIANGLES[layout]
        return range(row + (not diagonal), size) if upper else range(row + diagonal)

    counts = [len(content.split()) for _, content in lines]
    starts = list(itertools.accumulate((len(span(row)) for row in range(size)), initial=0))
    if sum(counts) != starts[-1]:
        raise InputError(
            f"line {lines[0][0]}: {name} has {sum(counts):,} numbers, but {layout} of DIMENSION {size:,}"
            f" needs {starts[-1]:,}"
        )

    def place(row: int, column: int) -> str:
        index = np.searchsorted(np.cumsum(counts), starts[row] + column - span(row).start, side="right")
        return f"line {lines[index][0]}, from {row + 1} to {column + 1}"

    words: Iterator[str] = itertools.chain.from_iterable(content.split() for _, content in lines)
    matrix = Matrix(rule)
    for row in range(size):
        cells, columns = ["0"] * size, span(row)
        cells[columns.start : columns.stop] = itertools.islice(words, len(columns))
        if zero_diagonal:
            cells[row] = "0"
        matrix.add(cells, functools.partial(place, row))
    read = matrix.distances()
    return read if layout == "FULL_MATRIX" else Distances(finished(np.maximum(read.values, read.values.T)), read.unit)


def _domp(parts: _Parts, size: int, rule: Rule | None, has_objective: bool) -> Draft:
    ids = numbered(size)
    draft = Draft(ids, ids, _square(parts, "COST_SECTION", size, "FULL_MATRIX", rule))
    if "OPEN_FACILITIES" in parts.keys:
        draft.default_k = whole(*parts.value("OPEN_FACILITIES"), least=1)
    if has_objective:
        parts.sections.pop("LAMBDA_SECTION", None)
    else:
        draft.settings = {"objective": _weights(_numbered_rows(parts, "LAMBDA_SECTION", size, 1))}
    return draft


def _weights(rows: list[tuple[list[str], str]]) -> list[Q]:
    """A DOMP file gives the smallest cost's weight first."""
    weights: list[Q] = []
    for rank, ((index, word), place) in enumerate(rows, 1):
        if whole(index, place) != rank:
            raise InputError(f"{place}: expected the weight numbered {rank}, found {quoted(index)}")
        weight = number(word, place)
        if weight < (weights[-1] if weights else 0):
            cause = f"falls from {shown(weights[-1])} to {shown(weight)}" if weights else "is negative"
            raise InputError(
                f"{place}: the weights of LAMBDA_SECTION are outside the paper, which needs them monotone: a larger"
                f" cost may not weigh less, but here the weight {cause}. Give another objective with --objective"
            )
        weights.append(weight)
    return weights[::-1]
