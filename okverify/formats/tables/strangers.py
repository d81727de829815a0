"""The columns of a matrix that are no sites: ids, text, facts about the clients, and numbers that are no distances."""

import re
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from algorithms.model.errors import InputError
from okverify.formats.messages import quoted
from okverify.formats.sources.cells import counts_up, is_gap, is_text
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.headers import SYNONYMS, key
from okverify.formats.tables.keys import broken_triangles
from okverify.formats.tables.remarks import argument, not_used
from okverify.formats.tables.words import is_demand, is_identifier, is_measure, pattern_of

_FACTS = {"capacity", "cost", "group", "demand", "weight", "population", *SYNONYMS["requirement"]}
_AXES = {*SYNONYMS["lat"], *SYNONYMS["lon"], "easting", "northing"}
_COUNTERS = ("id", "objectid", "oid", "fid", "index", "unnamed0")
_NEAREST_OTHERS = 6


def by_name(table: Columns, columns: Sequence[int]) -> set[int]:
    """A kind of name that most columns share, such as `demand_1`, is that of the places."""
    names = table.header.row.cells
    keys = {column: key(names[column]) for column in columns}
    found = {column for column in columns if keys[column] in _FACTS or is_text(table.sample(column)[1:])}
    found = {column for column in found if keys[column] in _FACTS or _mostly_words(table.sample(column))}
    found |= {column for column in columns if keys[column] in _COUNTERS and len(columns) > 1}
    found |= {each for each in columns[:2] if is_identifier(names[each]) and _counts(table.sample(each))}
    counts = {column for column in columns if is_demand(names[column])}
    if len(counts) < len(columns) and len({re.sub(r"\d+", "", keys[column]) for column in counts}) > len(counts) - 3:
        found |= counts
    for axes in (_AXES, ("x", "y")):
        pair = {column for column in columns if keys[column] in axes}
        found |= pair if len(pair) == 2 and len(columns) > 3 and not {"w", "z"} & set(keys.values()) else set()
    return found


def _counts(cells: Sequence[str]) -> bool:
    return len(cells) > 2 and counts_up(cells)


def _mostly_words(cells: Sequence[str]) -> bool:
    """Numbers with a unit, and times of day, are distances that must be refused and not passed over."""
    return sum(bool(re.match(r"[-<>~ ]*\d", cell)) for cell in cells) * 2 < sum(not is_gap(cell) for cell in cells)


def by_structure(table: Columns, columns: Sequence[int]) -> Collection[int]:
    """Distances to two sites differ by no more than the sites are apart. A column of counts beside them does."""
    names, found = table.header.row.cells, []
    for edge in (0, 0, 0, -1, -1):
        rest = [column for column in columns if column not in found]
        if len(rest) < 3:
            break
        column = rest.pop(edge)
        name, others = names[column], rest[:_NEAREST_OTHERS] if edge == 0 else rest[-_NEAREST_OTHERS:]
        pattern = pattern_of([names[other] for other in others])
        if pattern and re.fullmatch(pattern, name):
            continue
        rows = broken_triangles([table.sample(each) for each in (column, *others)])
        remedy = f"If it is the clients' demand, give --demand {argument(name)}"
        if _stands_apart(rows):
            if pattern:
                found.append(column)
                reason = "neither its name nor its numbers are like those of the sites"
                table.source.note(f"{not_used(name, reason)} {remedy}; if it is a site, --format matrix:both.")
                continue
            if len(rows) < 5:
                continue
            if len(rows) >= 8 and len(others) >= 3:
                raise InputError(
                    f"{table.sheet.place(table.header.row)}: the numbers in the column {quoted(name)} cannot be"
                    f" distances like the others. {remedy}; to pass over it, --columns {argument(f'unused={name}')};"
                    " if it is a site, --format matrix:both"
                )
        elif not (pattern and len(others) >= 3) and not (is_measure(name) and len(name.split()) == 1):
            continue
        table.source.note(
            f"The column {quoted(name)} was read as a site, though it is unlike the others. {remedy};"
            f" --columns {argument(f'unused={name}')} passes over it."
        )
    return found


def _stands_apart(broken: NDArray[np.bool_]) -> bool:
    """Whether the first column breaks the triangle inequality with most others, while they keep it among themselves."""
    rows, columns, _ = broken.shape
    # One stray number, such as a stand-in for no route, shows nothing.
    often = 5 * broken[:, 0].any(axis=1).sum() >= rows > 2
    return bool(often and 2 * broken[:, 0].any(axis=0).sum() >= columns - 1 and not broken[:, 1:, 1:].any())


def are_codes(ids: Sequence[str], names: Sequence[str] | None) -> bool:
    """Whether the labels follow a pattern, as those of coordinates would not."""
    return names is not None and (len(ids) > 2 or ids[0] == "A") and pattern_of(ids) is not None
