"""Numbers, counts and users' words as text for people."""

import html
import textwrap
from collections.abc import Iterable
from decimal import Context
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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table(rows: Iterable[tuple[str, str]], width: int = 18) -> list[str]:
    """Labels beside wrapped text."""
    lines = []
    for label, content in rows:
        wrapped = textwrap.wrap(printable(content), WIDTH - width - 2, break_on_hyphens=False) or [""]
        lines += [f"  {label if index == 0 else '':<{width - 1}} {line}" for index, line in enumerate(wrapped)]
    return lines
