"""Data frames, series and dicts. They are known by their attributes, so no library of frames is imported."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from algorithms.model.errors import InputError
from okverify.formats.messages import listed, quoted
from okverify.formats.tables.cells import is_gap
from okverify.formats.tables.headers import match
from okverify.formats.tables.sheets import Row
from okverify.formats.values import Names, as_list


def is_absent(value: object) -> bool:
    """None, NaN or pandas' NA. The text "NA" is a name like any other."""
    return value is None or (not isinstance(value, str) and str(value).lower() in ("nan", "<na>"))


def label(value: object) -> object:
    """One gap turns a frame's column of whole numbers into floats."""
    if isinstance(value, float | np.floating) and float(value).is_integer() and abs(float(value)) < 2**53:
        return int(value)
    return None if is_absent(value) else value


def labels_of(table: object, axis: str) -> list[str] | None:
    """Those of a frame's or a series' `index`, or of a frame's `columns`."""
    found = getattr(table, axis, None)
    return None if found is None or callable(found) else [str(label(each)) for each in found]


def rows_of(table: Any, place: str) -> Sequence[Any]:
    names = labels_of(table, "columns")
    if names and len(set(names)) == len(names) and len(set(map(str, getattr(table, "dtypes", ())))) > 1:
        # As one array the columns would share a type, and a long integer or a float32 would change its digits.
        return list(zip(*(as_list(table[name], place) for name in table.columns), strict=True))
    return as_list(table, place)


def filled(rows: Sequence[Any], distance: object) -> tuple[list[list[Any]], int]:
    """The rows with this distance in place of NaN, None and infinity, and the number of such gaps."""
    result = [list(as_list(row, f"distances[{index}]")) for index, row in enumerate(rows)]
    gaps = 0
    for row in result:
        for column, cell in enumerate(row):
            if cell is np.ma.masked or is_absent(cell) or is_gap(str(cell)):
                row[column] = distance
                gaps += 1
    return result, gaps


def in_order(
    values: Any, place: str, names: Names, *, named: bool, indexed: bool, default: object = None
) -> Sequence[Any]:
    """A value for each id, or the default where a dict has none.

    A series goes by its labels if they are the ids, and otherwise by position. Whole numbers as labels are mostly row
    numbers, so they count only if the ids are `indexed`, that is, a frame's labels too. Ids that were not `named` by
    the user match no label.
    """
    if isinstance(values, Mapping):
        entries = names.keyed(values, place)
        return [entries[index][0] if index in entries else default for index in range(len(names.ids))]
    column = as_list(values, place)
    if named and (labels := labels_of(values, "index")):
        by_label = dict(zip(labels, column, strict=True))
        worded = any(isinstance(each, str) for each in values.index)
        lacking = [id for id in names.ids if id not in by_label]
        if not lacking and len(by_label) == len(labels) and (worded or indexed):
            return [by_label[id] for id in names.ids]
        if worded and 0 < len(lacking) < len(names.ids):
            raise InputError(f"{place}: the series has no label for the {names.role} {quoted(lacking[0])}")
    if len(column) != len(names.ids):
        plural = "clients" if names.role == "client" else "facilities"
        raise InputError(f"{place}: there are {len(column)} entries for {len(names.ids)} {plural}")
    return column


@dataclass
class Located:
    rows: Sequence[Any]
    axes: tuple[str, ...] = ()
    """The roles of the coordinates, where a frame's columns name them."""
    ids: Sequence[Any] | None = None
    """From a frame's column of ids."""
    index: list[str] | None = None
    notices: list[str] = field(default_factory=list)


def located(points: Any, place: str) -> Located:
    """A frame's columns are found by name, as a table's are. If none is a known axis, each is a coordinate."""
    names = labels_of(points, "columns")
    if names is None:
        return Located(rows_of(points, place))
    index, columns = labels_of(points, "index"), match(Row(1, names), "points", {}).columns
    columns = {**columns, "z": [column for column, name in enumerate(names) if name.lower() == "z"]}
    pairs = [pair for pair in (("x", "y"), ("lat", "lon")) if all(role in columns for role in pair)]
    if not pairs:
        return Located(rows_of(points, place), index=index)
    axes = pairs[0] + ("z",) * bool(columns["z"] and "x" in pairs[0])
    if len(pairs) > 1 or any(len(columns[role]) > 1 for role in axes):
        raise InputError(
            f"{place}: several of the columns {listed(map(quoted, names))} fit an axis; select those to use"
        )
    used = {role: columns[role][0] for role in (*axes, "id") if role in columns}
    cells = {role: as_list(points[points.columns[column]], place) for role, column in used.items()}
    found = Located(list(zip(*(cells[role] for role in axes), strict=True)), axes, cells.get("id"), index)
    if others := [quoted(name) for column, name in enumerate(names) if column not in used.values()]:
        found.notices.append(f"These columns of the {place} were not read as coordinates: {listed(others)}.")
    return found
