"""Rows of text cells, from a data frame. Frames are known by their attributes, so no library of them is imported."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms.model.errors import InputError
from okverify.formats.sources.cells import cell_of
from okverify.formats.sources.shapes import from_shapely
from okverify.formats.sources.sheets import BATCH, RecordSheet, Row


@dataclass(frozen=True, kw_only=True)
class FrameSheet(RecordSheet):
    frame: Any
    levels: int
    """The number of columns that its index takes."""

    def place(self, row: Row | int) -> str:
        number = row.number if isinstance(row, Row) else row
        return f"row {number - 1}" if number else "the header"

    def block(self, columns: Sequence[int]) -> Any:
        """These columns as one array, if they are of one numeric type and hold distances only. Text is far slower."""
        if not hasattr(self.frame, "iloc") or min(columns) < self.levels:
            return None
        part = self.frame.iloc[:, [column - self.levels for column in columns]]
        kind, *others = set(part.dtypes)
        if others or not isinstance(kind, np.dtype) or kind.kind not in "iuf":
            return None
        return array if np.isfinite(array := part.to_numpy()).all() and array.min() >= 0 else None


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and not isinstance(value, type)


def frame_sheet(frame: Any) -> FrameSheet:
    """Its index comes first, unless that only counts the rows."""
    names = [cell_of(name) for name in frame.columns]
    if not any(names) or not len(frame):
        raise InputError("the data frame is empty")
    index = frame.index if hasattr(frame, "iloc") else None
    levels = [] if index is None or _counts(index) else [index.get_level_values(n) for n in range(index.nlevels)]

    def column(position: int) -> Any:
        if position < len(levels):
            return levels[position]
        return frame[frame.columns[position]] if index is None else frame.iloc[:, position - len(levels)].array

    def chunks(wanted: Sequence[int]) -> Iterator[list[list[str]]]:
        columns, step = list(map(column, wanted)), max(64, BATCH // len(wanted))
        for start in range(0, len(frame), step):
            yield [_cells(values[start : start + step]) for values in columns]

    has_shapes = "geometry" in map(str, getattr(frame, "dtypes", ()))
    system: Any = getattr(frame, "crs", None) if has_shapes else None
    return FrameSheet(
        frame=frame,
        levels=len(levels),
        names=[cell_of(level.name) for level in levels] + names,
        chunks=chunks,
        first_id=int(index is None),
        labels="both" if levels else "columns",
        system=system.to_string() if hasattr(system, "to_wkt") else None,
    )


def _counts(index: Any) -> bool:
    return type(index).__name__ == "RangeIndex" and index.name is None and (index.start, index.step) == (0, 1)


def _cells(values: Any) -> list[str]:
    if str(values.dtype) == "geometry" or any(hasattr(value, "geom_type") for value in values[:3]):
        return from_shapely([value if hasattr(value, "geom_type") else None for value in values])
    # A short float would gain digits as one of Python's.
    short = str(values.dtype).lower().startswith(("float32", "float16"))
    return list(map(cell_of, values if short else np.asarray(values, object)))
