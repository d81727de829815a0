"""Parquet and GeoParquet, through Arrow."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from algorithms.distances.arrays import MOST_DISTANCES
from algorithms.model.errors import InputError
from okverify.formats.decoding import check_unpacked
from okverify.formats.messages import quoted
from okverify.formats.sources.cells import Stored, cell_of
from okverify.formats.sources.extra import library
from okverify.formats.sources.shapes import from_shapely
from okverify.formats.sources.sheets import BATCH, MOST_ROWS, RecordSheet, Sheet
from okverify.formats.values import MOST_POINTS


def parquet_sheet(content: bytes) -> tuple[Sheet, list[str]]:
    """With the names of the columns that hold lists or records, and are left out."""
    arrow, parquet = library("pyarrow", "reading Parquet"), library("pyarrow.parquet", "reading Parquet")
    facts = parquet.read_metadata(arrow.BufferReader(content))
    schema = facts.schema.to_arrow_schema()
    _check_limits(facts)
    notes = {key: json.loads(value) for key, value in (facts.metadata or {}).items() if key in (b"pandas", b"geo")}
    geo = notes.get(b"geo", {})
    shape = geo.get("primary_column")
    about = geo["columns"][shape] if shape else {}
    if about.get("encoding", "WKB") != "WKB":
        raise InputError(f"the geometry has the encoding {quoted(str(about['encoding']))}; save it as WKB")
    index = [name for name in notes.get(b"pandas", {}).get("index_columns", ()) if name in schema.names]
    flat = [field.name for field in schema if not arrow.types.is_nested(field.type)]
    if not (fields := index + [name for name in flat if name not in index]) or len(set(fields)) < len(fields):
        raise InputError("the columns must hold plain values, and have different names")

    def chunks(wanted: Sequence[int]) -> Iterator[list[list[str]]]:
        names, size = [fields[column] for column in wanted], 0
        # As a dictionary, a long text that is repeated takes its room once, until it has been counted.
        file = parquet.ParquetFile(arrow.BufferReader(content), read_dictionary=[n for n in names if n != shape])
        try:
            for batch in file.iter_batches(max(256, BATCH // len(names)), columns=names, use_threads=False):
                columns = [_cells(batch.column(name), arrow, name == shape) for name in names]
                texts = (cells for name, cells in zip(names, columns, strict=True) if _is_text(schema, name, arrow))
                check_unpacked(size := size + sum(sum(map(len, cells)) for cells in texts), "table")
                yield columns
        except (arrow.ArrowException, OSError) as error:
            raise InputError(f"this is not a readable Parquet file: {quoted(str(error))}") from None

    system = about.get("crs", "") if shape else None
    sheet = RecordSheet(
        names=["" if name.startswith("__index_level_") else name.strip() for name in fields],
        chunks=chunks,
        labels="both" if index else "columns",
        system=json.dumps(system) if isinstance(system, dict) else system,
    )
    return sheet, [name for name in schema.names if name not in flat]


def _check_limits(facts: Any) -> None:
    groups = [facts.row_group(index) for index in range(facts.num_row_groups)]
    rows = sum(group.num_rows for group in groups)
    if rows > MOST_ROWS or facts.num_columns > MOST_POINTS or rows * (facts.num_columns - 1) > MOST_DISTANCES:
        raise InputError(
            f"{rows:,} rows of {facts.num_columns:,} columns are past the limit of {MOST_ROWS:,} rows,"
            f" {MOST_POINTS:,} columns or {MOST_DISTANCES:,} cells"
        )
    sizes = (group.column(index).total_uncompressed_size for group in groups for index in range(group.num_columns))
    check_unpacked(sum(sizes), "table")


def _is_text(schema: Any, name: str, arrow: Any) -> bool:
    kind = schema.field(name).type
    return not (arrow.types.is_primitive(kind) or arrow.types.is_decimal(kind))


def _cells(array: Any, arrow: Any, shape: bool) -> list[str]:
    if shape:
        shapely = library("shapely", "reading GeoParquet")
        try:
            return from_shapely(shapely.from_wkb(array.to_pylist()))
        except (shapely.errors.ShapelyError, TypeError) as error:
            raise InputError(f"a geometry is not readable: {quoted(str(error))}") from None
    if arrow.types.is_dictionary(array.type):
        used = array.indices.drop_null().unique()
        cells = dict(zip(used.to_pylist(), _cells(array.dictionary.take(used), arrow, False), strict=True))
        return list(map({None: "", **cells}.__getitem__, array.indices.to_pylist()))
    if arrow.types.is_integer(array.type) or array.type in (arrow.float32(), arrow.float64()):
        written: list[str] = array.cast(arrow.string()).fill_null("").to_pylist()
        if arrow.types.is_integer(array.type):
            return written
        return list(map(_float if re.search(r"[+n]", "".join(written)) else Stored, written))
    return list(map(cell_of, array.to_pylist()))


def _float(written: str) -> str:
    """Arrow gives an exponent to whole numbers of eleven digits, which may be ids."""
    return cell_of(float(written)) if "e+" in written or written == "nan" else Stored(written)
