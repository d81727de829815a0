"""Points, matrices and pairs, as CSV, TSV and xlsx."""

from okverify.formats.tables.reading import read_table

__all__ = ["read_table"]
