"""Instance files: JSON, tables, OR-Library, TSPLIB and DOMP."""

from okverify.formats.json_text import read_json
from okverify.formats.loading import from_document, load
from okverify.formats.notices import metric_notice
from okverify.formats.numbers import exact
from okverify.formats.writing import to_document

__all__ = ["exact", "from_document", "load", "metric_notice", "read_json", "to_document"]
