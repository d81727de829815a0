"""Numbers, counts and users' words as text for people."""

import html
import math
import re
import textwrap
from collections.abc import Iterable
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction

from algorithms.model.numbers import Q, text

WIDTH = 100


def printable(line: str) -> str:
    """Users' text with control characters written out, so that it cannot steer the terminal."""
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in line)


def markdown_text(line: str) -> str:
    return "".join(f"\\{each}" if each in "|*_<" else each for each in line)


def as_html(summary: str) -> str:
    return f"<pre>{html.escape(summary)}</pre>"


def number(value: Fraction | Q) -> str:
    """Exact where that is short; else ten digits, marked as approximate."""
    exact = text(Q(value))
    if len(exact) <= 24 and ("/" not in exact or len(exact) <= 7):
        return exact
    return f"~{rounded(value, 10)}"


def rounded(value: Fraction | Q, digits: int) -> str:
    return f"{Context(prec=digits).divide(int(value.numerator), int(value.denominator)):g}"


def amount(value: Fraction | Q, *, down: bool = False) -> str:
    """With its thousands grouped. Exact up to two decimals or six digits; else cut short, and marked."""
    exact = Q(value)
    places = max(2, 5 - _magnitude(exact))
    near = Q(math.floor(exact * 10**places + (0 if down else Q(1, 2))), 10**places)
    return _grouped(exact) if near == exact else f"~{_grouped(near)}"


def short(value: Fraction | Q, *, up: bool = False) -> str:
    """Three or four digits of a distance. `up` never understates it."""
    magnitude = _magnitude(Q(value))
    scale = 10 ** max(0, 2 - magnitude if magnitude < 1 else 3 - magnitude)
    return _grouped(Q(math.ceil(Q(value) * scale) if up else math.floor(Q(value) * scale + Q(1, 2)), scale))


def percent(share: Fraction | Q, *, nearest: bool = False) -> str:
    """To one decimal. It rounds down unless told otherwise, so that 100% is everyone."""
    tenths = math.floor(Q(share) * 1000 + (Q(1, 2) if nearest else 0))
    return "under 0.1%" if share and not tenths else f"{_grouped(Q(tenths, 10))}%"


def _magnitude(value: Q) -> int:
    return Context(prec=3, rounding=ROUND_DOWN).divide(int(value.numerator), int(value.denominator)).adjusted()


def _grouped(value: Q) -> str:
    written = text(value)
    if "/" in written or len(written) > 30:
        return rounded(value, 10)
    return f"{Decimal(written):,f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table(rows: Iterable[tuple[str, str]], width: int = 18) -> list[str]:
    """Labels beside wrapped text."""
    lines = []
    for label, content in rows:
        # A name stays on one line with its figure. `printable` has left no NUL of the user's.
        glued = re.sub(r"(?<=:) (?=~?\d)| (?=\((?:~?\d|existing))", "\0", printable(content))
        wrapped = [
            each.replace("\0", " ") for each in textwrap.wrap(glued, WIDTH - width - 2, break_on_hyphens=False)
        ] or [""]
        lines += [f"  {label if index == 0 else '':<{width - 1}} {line}" for index, line in enumerate(wrapped)]
    return lines
