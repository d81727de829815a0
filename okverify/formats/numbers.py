"""Exact numbers from text and from Python values, within limits."""

import numbers
import re
from decimal import Decimal

import gmpy2
import numpy as np

from algorithms.distances.arrays import MOST_DIGITS
from algorithms.model.errors import InputError
from algorithms.model.numbers import Q
from algorithms.model.numbers import text as as_text
from okverify.formats.messages import described, quoted

LONGEST_NUMBER = 100_000
"""In characters. The vertices and duals in a certificate are far longer than the numbers of an instance."""
LARGEST_EXPONENT = 1000

_TOO_LONG = 10**MOST_DIGITS
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?)(\d+))?", re.ASCII)
_FRACTION = re.compile(r"\+?(-?\d+) ?/ ?(\d+)", re.ASCII)


def looks_numeric(text: str) -> bool:
    return bool(_DECIMAL.fullmatch(text) or _FRACTION.fullmatch(text))


def exact(value: object, place: str) -> Q:
    """Read an integer, a decimal or a fraction, as text or as a number. A float is read as it prints."""
    if type(value) is int or type(value) is Q:
        return Q(value)
    if isinstance(value, str | float | Decimal | np.floating):
        return _parse(str(value).strip().replace("\N{MINUS SIGN}", "-"), place)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Q(int(value.numerator), int(value.denominator))
    raise InputError(f"{place}: expected a number, found {described(value)}")


def _parse(text: str, place: str) -> Q:
    if len(text) > LONGEST_NUMBER:
        raise InputError(f"{place}: a number has more than the limit of {LONGEST_NUMBER:,} characters")
    if match := _DECIMAL.fullmatch(text):
        sign, before, after, exponent_sign, exponent = match.groups("")
        exponent = exponent.lstrip("0") or "0"
        if len(exponent) > 4 or int(exponent) > LARGEST_EXPONENT:
            raise InputError(f"{place}: the exponent of {quoted(text)} is past the limit of {LARGEST_EXPONENT}")
        value = Q(gmpy2.mpz(before + after, 10)) * Q(10) ** (int(exponent_sign + exponent) - len(after))
        return -value if sign == "-" else value
    if match := _FRACTION.fullmatch(text):
        if not (denominator := gmpy2.mpz(match[2], 10)):
            raise InputError(f"{place}: {quoted(text)} divides by zero")
        return Q(gmpy2.mpz(match[1], 10), denominator)
    hint = "; times need one form throughout, h:mm:ss or minutes" * bool(re.fullmatch(r"\d+(:\d\d){1,2}", text))
    raise InputError(
        f"{place}: {quoted(text)} is not a number{hint}" if text else f"{place}: empty, where a number is needed"
    )


def number(value: object, place: str) -> Q:
    """A number of an instance."""
    result = exact(value, place)
    if abs(result.numerator) > _TOO_LONG or result.denominator > _TOO_LONG:
        raise InputError(f"{place}: the number has more than the limit of {MOST_DIGITS} digits")
    return result


def non_negative(value: object, place: str, what: str) -> Q:
    result = number(value, place)
    if result < 0:
        raise InputError(f"{place}: {what} cannot be negative, but this is {shown(result)}")
    return result


def whole(value: object, place: str, least: int = 0) -> int:
    result = number(value, place)
    if result.denominator != 1 or result < least:
        raise InputError(f"{place}: expected a whole number of at least {least}, found {shown(result)}")
    return int(result)


def shown(value: Q) -> str:
    written = as_text(value)
    return written if len(written) <= 60 else f"{written[:57]}..."
