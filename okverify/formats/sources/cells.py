"""Numbers and ids as spreadsheets write them: decimal commas, grouped thousands, and words for a gap."""

import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from algorithms.model.errors import InputError
from okverify.formats.messages import quoted, unknown
from okverify.formats.numbers import looks_numeric


def vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


_GAPS = frozenset(["", "-", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "infinity", "\N{INFINITY}"])
_YES = vocabulary("yes y true t 1 1.0 x ja j wahr oui vrai si sim verdadero vero tak да")
_NO = {""} | vocabulary("no n false f 0 0.0 nein nee nej nei falsch non faux nao falso nie нет")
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
_COMMA_ROW = re.compile(r"\d++(?:,\d++)?+(?:\0\d++(?:,\d++)?+)*+", re.ASCII)
_SCIENTIFIC = re.compile(r"\d(\.\d{1,20})?[eE][-+]?[012]?\d", re.ASCII)
_DURATION = re.compile(r"(?:(\d{1,4}) days?,? )?(\d{1,6}):([0-5]\d):([0-5]\d)(?:[.,](\d{1,9}))?", re.ASCII)


class Stored(str):
    """A number that a file holds as a number, so that no convention of writing applies to it."""

    __slots__ = ()


def cell_of(value: object) -> str:
    """A value of a frame or of a typed file as a cell. One gap turns a column of whole numbers into floats."""
    if isinstance(value, str):
        return value if type(value) is Stored else str(value).strip()
    if isinstance(value, float | np.floating):
        return "" if value != value else Stored(str(value).removesuffix(".0"))
    if isinstance(value, numbers.Number) and not isinstance(value, bool):
        return Stored(value)
    return "" if value is None or str(value) in ("<NA>", "NaT") else str(value)


def is_gap(cell: str) -> bool:
    return cell.lower() in _GAPS


def is_number(cell: str) -> bool:
    """Whether it is one by any convention."""
    return looks_numeric(cell) or any(_rewritten(cell, mark) for mark in ".,") or bool(_DURATION.fullmatch(cell))


def is_word(cell: str) -> bool:
    return not is_number(cell) and not is_gap(cell)


def is_text(cells: Sequence[str]) -> bool:
    """Whether these are labels. One mistyped number among others does not make them so."""
    filled = [cell for cell in cells[:200] if not is_gap(cell)][:40]
    return 2 * sum(map(is_word, filled)) > len(filled)


def counts_up(cells: Sequence[str]) -> bool:
    first = int(cells[0] == "1") if cells else 0
    return all(cell == str(number) for number, cell in enumerate(cells, first))


def yes_or_no(cell: str) -> bool | None:
    word = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", cell.casefold()))
    return True if word in _YES else False if word in _NO else None


def id_text(cell: str) -> str:
    """Without the `="007"` that keeps leading zeros in Excel, and with one spelling of each accented letter."""
    if cell.isascii() and not cell.startswith("="):
        return str(cell)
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

    def plain_row(self, cells: Sequence[str], place: Callable[[int], str]) -> tuple[Sequence[str], list[int]]:
        """The cells as `exact` reads them, and the positions of the gaps, which become 0."""
        joined = "".join(cells)
        if _PLAIN.fullmatch(joined) and (self.mark == "." or "." not in joined) and all(cells):
            return cells, []
        if self.mark == "," and _COMMA_ROW.fullmatch(joined := "\0".join(cells)):
            return joined.replace(",", ".").split("\0"), []
        result, gaps = list(cells), []
        for index, cell in enumerate(cells):
            if (cell.replace(".", "", 1) if self.mark == "." else cell).isdigit():
                continue
            if is_gap(cell):
                result[index] = "0"
                gaps.append(index)
                continue
            try:
                plain = self.plain(cell, "")
            except InputError as error:
                raise InputError(f"{place(index)}{error}") from None
            # One exponent would keep the whole row from being read the quick way.
            result[index] = f"{Decimal(plain):f}" if _SCIENTIFIC.fullmatch(plain) else plain
        return result, gaps


class Durations:
    """Trips written as h:mm:ss, which count in minutes."""

    @staticmethod
    def fill(cells: Sequence[str]) -> bool:
        """Whether most of these are such. Two parts, as in 8:42, could be hours or minutes."""
        lengths = [cell for cell in cells if cell != "0" and not is_gap(cell)]
        return 2 * sum(bool(_DURATION.fullmatch(cell)) for cell in lengths) > len(lengths)

    def plain_row(self, cells: Sequence[str], place: Callable[[int], str]) -> tuple[Sequence[str], list[int]]:
        """As that of `Convention`."""
        result, gaps = ["0"] * len(cells), []
        for index, cell in enumerate(cells):
            if match := _DURATION.fullmatch(cell):
                days, hours, minutes, seconds, part = match.groups("")
                whole = ((int(days or 0) * 24 + int(hours)) * 60 + int(minutes)) * 60 + int(seconds)
                result[index] = f"{whole}{part}/{60 * 10 ** len(part)}"
            elif is_gap(cell):
                gaps.append(index)
            elif cell != "0":
                raise InputError(f"{place(index)}: {quoted(cell)} is not a time in h:mm:ss, as the others are")
        return result, gaps


def convention(
    rows: Iterable[tuple[Callable[[int], str], Sequence[str]]],
    stated: str | None,
    separator: str,
    note: Callable[[str], None],
    evidence: Iterable[str] = (),
) -> Convention:
    """Find the decimal mark from the first cell that only one mark can read. Each row comes with its cells' places.

    `evidence` holds the table's other numbers, which are asked if these rows leave a doubt.
    """
    if stated is not None:
        if stated.lower() not in _MARKS:
            raise unknown("--decimal", "decimal mark", stated, ("point", "comma"))
        return Convention(_MARKS[stated.lower()])
    doubtful: dict[str, str] = {}
    for place, cells in rows:
        joined = "".join(cells) if set(map(type, cells)) != {Stored} else ""
        for cell in dict.fromkeys(cells) if "." in joined or "," in joined else ():
            if len(marks := _marks_that_read(cell)) == 1:
                return Convention(marks)
            if marks:
                if (mark := "," if "," in cell else ".") not in doubtful:
                    doubtful[mark] = f"{quoted(cell)} on {place(cells.index(cell))}"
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
        note(f"{doubtful['.']} was read with a decimal point. If the point marks thousands, give --decimal comma.")
    return Convention("," if "," in doubtful else ".")


def _marks_that_read(cell: str) -> str:
    """The decimal marks under which a cell is a number; none if the mark makes no difference to it."""
    if type(cell) is Stored or ("." not in cell and "," not in cell):
        return ""
    return "".join(mark for mark in ".," if _rewritten(cell, mark))
