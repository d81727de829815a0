"""Which column of a table of places holds their ids."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.model.errors import InputError
from okverify.formats.messages import quoted
from okverify.formats.sources.cells import counts_up, id_text, is_text, is_word, vocabulary
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.headers import SYNONYMS, key
from okverify.formats.tables.remarks import is_meaningful
from okverify.formats.tables.words import is_identifier
from okverify.formats.values import distinct_ids

_SUMMARIES = {"grand total"} | vocabulary(
    "total totals sum average mean cost capacity summe gesamt gesamtergebnis totale totaal suma итого 合計 合计"
)
_COUNTERS = ("objectid", "fid", "index")


def could_be_ids(cells: Sequence[str]) -> bool:
    """Whether they differ, and each is a word, a whole number or a number with a leading zero."""
    return len(set(cells)) == len(cells) and all(c.isdigit() or is_word(c) or re.match(r"0\d", c) for c in cells)


def surely_ids(cells: Sequence[str]) -> bool:
    """Whether nobody would write distances so."""
    odd = any(is_word(cell) or re.match(r"0\d", cell) for cell in cells)
    return could_be_ids(cells) and (odd or (len(cells) > 2 and counts_up(cells)))


def are_ids(name: str, cells: Sequence[str]) -> bool:
    """Whether a column of this name, which is no known one, names the rows."""
    coded = (is_identifier(name) or re.search(r"(id|code|no|nr|number|zip)$", key(name))) and could_be_ids(cells)
    return all(cells) and bool(coded or surely_ids(cells))


def free_columns(table: Columns) -> list[int]:
    """Those that have no other role."""
    taken = {column for role, found in table.header.columns.items() if role != "id" for column in found}
    return [column for column in range(table.header.row.width) if column not in taken]


def id_column(table: Columns) -> int | None:
    """The one that the header names, unless it repeats and another does not; else one that looks like ids."""
    names, free, note = table.header.row.cells, free_columns(table), table.source.note
    named = table.position("id") if table.has("id") else None
    if "id" in table.header.stated:
        return named

    def fits(column: int) -> bool:
        values = table.column(column).values
        return len(values) == len(table) and all(values)

    # A GIS numbers its features, and keeps their names in any field.
    worded = [each for each in free if table.sheet.word == "feature" and is_text(table.sample(each))]
    if named is not None and fits(named) and not (worded and key(names[named]) in _COUNTERS):
        return named
    if named is not None or worded:
        others = [each for each in free if key(names[each]) in SYNONYMS["id"] or is_identifier(names[each])]
        others = sorted(others + worded, key=lambda each: key(names[each]) in _COUNTERS)
        other = next(filter(fits, others + [0] * (not names[0])), None)
        if named is not None and not fits(named) and (other is not None or table.sheet.word == "feature"):
            instead = "the features are numbered" if other is None else f"ids were read from {table.name(other)}"
            note(f"The column {table.name(named)} does not tell the rows apart, so {instead}.")
        return named if other is None and table.sheet.word != "feature" else other
    # pandas and R write their row labels under an empty name, and people put names of any kind first.
    first = next((column for column in range(len(names)) if names[column] or any(table.sample(column))), 0)
    if first not in free or is_meaningful(names[first]) or not any(table.column(first).values):
        return None
    if not names[first] or table.sheet.labels == "both":
        return first
    if are_ids(names[first], table.column(first).cells()):
        note(f"Ids were read from the column {table.name(first)}. --columns id=NAME chooses another.")
        return first
    note(
        f"The column {table.name(first)} is not used, and the rows are numbered from {table.sheet.first_id}."
        " --columns id=NAME says which column has the ids."
    )
    return None


def read_ids(table: Columns, column: int | None, what: str) -> tuple[tuple[str, ...], str]:
    """The ids, and where they came from."""
    if column is None:
        ids = tuple(str(table.sheet.first_id + row) for row in range(len(table)))
        return ids, f"{table.source.label(table.sheet)}, numbered by {table.sheet.word}"
    cells = list(map(id_text, table.column(column).cells()))
    if len(set(cells)) < len(cells) or not all(cells) or not "".join(cells).isascii():
        try:
            distinct_ids(cells, what, functools.partial(table.place, column))
        except InputError as error:
            raise InputError(f"{error}; --columns id=NAME chooses another column") from None
    note_total(cells[-1], table.row_place(len(table) - 1), table.source.note)
    return tuple(cells), table.origin(column)


def note_total(last_id: str, place: str, note: Callable[[str], None]) -> None:
    if last_id.casefold().rstrip(":") in _SUMMARIES:
        note(f"{quoted(last_id)} on {place} was read as a place like the others. If it is none, delete it.")


def refuse_total(last_id: str, values: NDArray[Any]) -> None:
    """The last row may add up the others. Under a name that is not known, it takes more to rule out chance."""
    named, first = last_id.casefold().rstrip(":") in _SUMMARIES, values[:, :20].astype(float)
    least_rows, least_columns = (3, 1) if named else (6, 2)
    enough = is_word(last_id) and len(first) >= least_rows and np.count_nonzero(first[-1]) >= least_columns
    if enough and np.allclose(first[:-1].sum(axis=0), first[-1], rtol=1e-6, atol=0):
        raise InputError(f"the last row, {quoted(last_id)}, holds the totals of the others; delete it")
