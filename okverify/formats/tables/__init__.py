"""Points, matrices and pairs, from the cells of any table."""

from okverify.formats.tables.plans import read_plan
from okverify.formats.tables.reading import read_table
from okverify.formats.tables.request import Request

__all__ = ["Request", "read_plan", "read_table"]
