"""Names, numbers and lists as a reader wants them."""

import json
from collections.abc import Iterable, Mapping
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from algorithms.model.numbers import Q, text

_NAMES = {"lp": "Linear programs"}
_LONGEST_VALUE = 200


def title(statement: str) -> str:
    """`Lemma 20` for `lemma-20`."""
    return _NAMES.get(statement, statement.replace("-", " ").capitalize())


def titles(statements: Iterable[str]) -> str:
    """`Lemmas 3 and 4; Theorem 5`."""
    numbers: dict[str, list[str]] = {}
    for statement in statements:
        kind, _, number = title(statement).partition(" ")
        numbers.setdefault(kind, []).append(number)
    return "; ".join(f"{kind}{'s' if each[1:] else ''} {listed(each, len(each))}" for kind, each in numbers.items())


def listed(names: Iterable[str], most: int = 8) -> str:
    words = list(names)
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def decimal(value: str | Fraction | Q, digits: int) -> Decimal:
    exact = Q(value)
    return Context(prec=digits).divide(int(exact.numerator), int(exact.denominator))


def figure(value: str | Fraction | Q) -> str:
    """Four digits. A value near 1 never shows as 1, since that would say that a bound is met exactly."""
    exact, near = Q(value), decimal(value, 4)
    if near == 1 != exact:
        return "just under 1" if exact < 1 else "just over 1"
    return f"{near:,f}" if -5 < near.adjusted() < 9 else f"{near:g}"


def plain_number(value: Q) -> str:
    """Never a fraction, which a spreadsheet would take for a date."""
    exact = text(value)
    return f"{decimal(value, 17):f}" if "/" in exact else exact


def witness_text(witness: Mapping[str, Any]) -> str:
    def shown(value: Any) -> str:
        whole = f"[{', '.join(map(shown, value))}]" if isinstance(value, list) else str(value)
        return whole if len(whole) <= _LONGEST_VALUE else f"{whole[:_LONGEST_VALUE]}..."

    rest = dict(witness)
    relation = [shown(rest.pop(key)) for key in ("left", "relation", "right") if "relation" in witness and key in rest]
    facts = [f"{key.replace('_', ' ')}: {shown(value)}" for key, value in rest.items()]
    return "; ".join([f"needs {' '.join(relation)}", *facts] if relation else facts)


def as_json(value: Any) -> str:
    """One line of ASCII that holds no markup, wherever it is pasted."""
    return json.dumps(value, default=str).replace("<", "\\u003c").replace(">", "\\u003e").replace("`", "\\u0060")
