"""Arrays, series and dicts. They are known by their attributes, so no library of frames is imported."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.model.errors import InputError
from okverify.formats.messages import quoted
from okverify.formats.sources.cells import is_gap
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


def filled(rows: Sequence[Any], distance: object) -> tuple[list[list[Any]], NDArray[np.bool_]]:
    """The rows with this distance in place of NaN, None and infinity, and where those were."""
    result = [list(as_list(row, f"distances[{index}]")) for index, row in enumerate(rows)]
    gaps = np.zeros((len(result), max(map(len, result), default=0)), np.bool_)
    for index, row in enumerate(result):
        for column, cell in enumerate(row):
            if cell is np.ma.masked or is_absent(cell) or is_gap(str(cell)):
                row[column], gaps[index, column] = distance, True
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
