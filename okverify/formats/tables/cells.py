"""Numbers and ids as spreadsheets write them: decimal commas, grouped thousands, and words for a gap."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from algorithms.model.errors import InputError
from okverify.formats.messages import quoted, unknown
from okverify.formats.numbers import looks_numeric

_GAPS = frozenset(["", "-", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "infinity", "\N{INFINITY}"])
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_SPACERS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_SIGN = "[-+\N{MINUS SIGN}]?"
_FORMS = {
    mark: re.compile(
        rf"({_SIGN})(\d*|[1-9]\d{{0,2}}([{other}{_SPACERS}])\d{{3}}(?:\3\d{{3}})*)(?:[{mark}](\d*))?([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_PLAIN = re.compile(r"[0-9.]*")


class Stored(str):
    """A number that a workbook holds as a number, so that no convention of writing applies to it."""


def is_gap(cell: str) -> bool:
    return cell.lower() in _GAPS


def is_number(cell: str) -> bool:
    """Whether it is one by any convention."""
    return looks_numeric(cell) or any(_rewritten(cell, mark) for mark in ".,")


def id_text(cell: str) -> str:
    """Without the `="007"` that keeps leading zeros in Excel, and with one spelling of each accented letter."""
    return unicodedata.normalize("NFC", cell[2:-1] if re.fullmatch(r'="[^"]+"', cell) else str(cell))


def _rewritten(cell: str, mark: str) -> str | None:
    match = _FORMS[mark].fullmatch(cell)
    if not match or not (match[2] or match[4]):
        return None
    sign, before, spacer, after, exponent = match.groups("")
    return f"{sign}{before.replace(spacer, '')}{'.' * bool(after)}{after}{exponent}"


@dataclass(frozen=True)
class Convention:
    mark: str
    """The decimal mark."""

    def plain(self, cell: str, place: str) -> str:
        """The cell as `exact` reads it. What is no number is left for that to name."""
        if type(cell) is Stored:
            return str(cell)
        if (written := _rewritten(cell, self.mark)) is not None:
            return written
        if _rewritten(cell, "." if self.mark == "," else ","):
            name = "comma" if self.mark == "," else "point"
            raise InputError(f"{place}: {quoted(cell)} does not fit the decimal {name} of the other numbers")
        return cell

    def is_plain(self, cells: Sequence[str]) -> bool:
        """A quick test that a whole row needs no rewriting."""
        joined = "".join(cells)
        return bool(_PLAIN.fullmatch(joined)) and (self.mark == "." or "." not in joined) and all(cells)


def convention(
    rows: Iterable[tuple[str, Sequence[str]]],
    stated: str | None,
    separator: str,
    notices: list[str],
    evidence: Iterable[str] = (),
) -> Convention:
    """Find the decimal mark from the first cell that only one mark can read. Each row comes with its place.

    `evidence` holds the table's other numbers, which are asked if these rows leave a doubt.
    """
    if stated is not None:
        if stated.lower() not in _MARKS:
            raise unknown("--decimal", "decimal mark", stated, ("point", "comma"))
        return Convention(_MARKS[stated.lower()])
    doubtful: dict[str, str] = {}
    for place, cells in rows:
        joined = "".join(cells)
        for cell in cells if "." in joined or "," in joined else ():
            if len(marks := _marks_that_read(cell)) == 1:
                return Convention(marks)
            if marks:
                doubtful.setdefault("," if "," in cell else ".", f"{quoted(cell)} on {place}")
                if separator == "," and "," not in joined and "," not in doubtful:
                    # Where commas separate the cells, a point marks decimals.
                    return Convention(".")
    for cell in evidence if doubtful else ():
        if len(marks := _marks_that_read(cell)) == 1:
            return Convention(marks)
    if "," in doubtful and (separator != ";" or "." in doubtful):
        raise InputError(
            f"{doubtful[',']} is ambiguous: its comma may mark decimals or thousands;"
            " give --decimal comma or --decimal point"
        )
    if "." in doubtful and separator == ";":
        notices.append(
            f"{doubtful['.']} was read with a decimal point. If the point marks thousands, give --decimal comma."
        )
    return Convention("," if "," in doubtful else ".")


def _marks_that_read(cell: str) -> str:
    """The decimal marks under which a cell is a number; none if the mark makes no difference to it."""
    if type(cell) is Stored or ("." not in cell and "," not in cell):
        return ""
    return "".join(mark for mark in ".," if _rewritten(cell, mark))
