"""A table as rows of text cells, wherever it came from."""

import functools
import itertools
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from algorithms.model.errors import InputError
from okverify.formats.messages import quoted

SAMPLE = 40
"""The header is looked for in this many rows."""
BATCH = 2**16
"""In cells."""
MOST_ROWS = 25_000_000


class Row(NamedTuple):
    number: int
    cells: list[str]
    """Without surrounding space. At least one is not empty."""

    @property
    def width(self) -> int:
        """The number of cells, without the empty ones at the end."""
        return len(self.cells) - next(index for index, cell in enumerate(reversed(self.cells)) if cell)


class Batch(NamedTuple):
    numbers: Sequence[int]
    columns: list[list[str]]


@dataclass(frozen=True, kw_only=True)
class Sheet(ABC):
    separator: str = ""
    """Empty unless it is text."""
    name: str = ""
    """Empty unless its file has several."""
    word: str = "row"
    plain: bool = False
    """Whether the text rules out a decimal comma, so that no pass over the cells need look for one."""
    labels: str = ""
    """What the format itself says has labels: "columns", "both" or "none"."""
    system: str | None = None
    """The coordinate system of its shapes, if the file names one. Empty if its format implies degrees."""
    first_id: int = 1
    """Of rows that have no ids of their own."""
    notices: tuple[str, ...] = ()
    fault: str = ""
    """Why it cannot be read, should it be chosen."""

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Reads from the top again at each call, so that a large table is never held as cells."""

    @functools.cached_property
    def sample(self) -> list[Row]:
        return list(itertools.islice(self.rows(), SAMPLE))

    @functools.cached_property
    def usual_width(self) -> int:
        """That of most rows; in a tie, the larger."""
        counts = Counter(row.width for row in self.sample)
        return max(counts, key=lambda width: (counts[width], width), default=0)

    @property
    def title(self) -> str:
        return f"{'layer' if self.word == 'feature' else 'sheet'} {quoted(self.name)}" if self.name else ""

    def below(self, number: int) -> Iterator[Row]:
        return itertools.dropwhile(lambda row: row.number <= number, self.rows())

    def place(self, row: Row | int) -> str:
        number = row.number if isinstance(row, Row) else row
        return f"{self.word} {number}" if number else "the header"

    def padded(self, row: Row, width: int, model: Row) -> list[str]:
        """The row's cells, if there are as many as in the model. A workbook does not store empty cells."""
        if len(row.cells) == width:
            return row.cells
        if row.width > width or (self.separator and len(row.cells) < width):
            found = row.width if row.width > width else len(row.cells)
            hint = "; quote a cell that holds a comma" if self.separator == "," and found > width else ""
            raise InputError(
                f"{self.place(row)}: {found} cell{'s' * (found != 1)}, where {self.place(model)} has {width}{hint}"
            )
        return row.cells[:width] + [""] * (width - len(row.cells))

    def batches(self, header: Row, above: int, wanted: Sequence[int]) -> Iterator[Batch]:
        """The wanted columns, in the rows with a number greater than `above`."""
        return self.gathered(self.rows(), header, above, wanted)

    def gathered(self, rows: Iterable[Row], header: Row, above: int, wanted: Sequence[int]) -> Iterator[Batch]:
        rest, width = (row for row in rows if row.number > above), header.width
        while some := list(itertools.islice(rest, BATCH // width + 1)):
            table = [self.padded(row, width, header) for row in some]
            yield Batch([row.number for row in some], [[cells[column] for cells in table] for column in wanted])


@dataclass(frozen=True, kw_only=True)
class HeldSheet(Sheet):
    held: Sequence[Row]

    def rows(self) -> Iterator[Row]:
        return iter(self.held)


@dataclass(frozen=True, kw_only=True)
class RecordSheet(Sheet):
    """From a format that names its columns, and stores them apart. The names are row 0."""

    names: list[str]
    chunks: Callable[[Sequence[int]], Iterable[list[list[str]]]]
    """The cells of these columns, some rows at a time."""
    labels: str = "columns"

    def rows(self) -> Iterator[Row]:
        yield Row(0, self.names)
        rows = (row for chunk in self.chunks(range(len(self.names))) for row in zip(*chunk, strict=True))
        for number, cells in enumerate(rows, 1):
            # An empty record is a row like any other here, and must not vanish.
            yield Row(number, list(cells) if any(cells) else ["null"] * len(cells))

    def batches(self, header: Row, above: int, wanted: Sequence[int]) -> Iterator[Batch]:
        first = 1
        for chunk in self.chunks(wanted):
            if chunk[0]:
                yield Batch(range(first, first := first + len(chunk[0])), chunk)


def sliced(columns: Sequence[list[str]]) -> Callable[[Sequence[int]], Iterable[list[list[str]]]]:
    """The chunks of columns that are held whole."""
    return lambda wanted: [[columns[column] for column in wanted]]
