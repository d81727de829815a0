"""What a claim's function yields."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from algorithms.model.numbers import Q

_EXACT = (Q, int, type(Q(0).numerator))


class Check(NamedTuple):
    """One comparison, or the decisive one of `times` that were made together on an array.

    In the witness, a key that ends in `client`, `clients`, `facility` or `facilities` holds indices and is shown
    as ids. Other values are exact numbers, text, or collections of them.

    With `times` at 0 it is bookkeeping: it can violate its claim, but is no evidence that the claim holds.
    """

    holds: bool
    witness: Mapping[str, object]
    left: Q | int = 0
    relation: str = ""
    right: Q | int = 0
    times: int = 1


class Reached(NamedTuple):
    """The run passed through this branch."""

    branch: str


class Skip(NamedTuple):
    """The claim, or a view that claims need, does not apply to this run."""

    reason: str


Finding: TypeAlias = Check | Reached | Skip


def _compare(
    holds: bool, left: Q | int, relation: str, right: Q | int, times: int, witness: dict[str, object]
) -> Check:
    if not (isinstance(left, _EXACT) and isinstance(right, _EXACT)):
        raise TypeError(f"only rationals and Python integers are compared, not {left!r} and {right!r}")
    return Check(holds, witness, left, relation, right, times)


def at_most(left: Q | int, right: Q | int, /, *, times: int = 1, **witness: object) -> Check:
    """left <= right. Where right is positive, left / right is the tightness."""
    return _compare(left <= right, left, "<=", right, times, witness)


def below(left: Q | int, right: Q | int, /, *, times: int = 1, **witness: object) -> Check:
    """left < right, with a tightness as for `at_most`."""
    return _compare(left < right, left, "<", right, times, witness)


def equal(left: Q | int, right: Q | int, /, *, times: int = 1, **witness: object) -> Check:
    return _compare(left == right, left, "=", right, times, witness)


def require(condition: object, expected: str, /, *, times: int = 1, **witness: object) -> Check:
    """A condition that is no comparison, or whose tightness says nothing. `expected` says what should be true."""
    return Check(bool(condition), {"expected": expected, **witness}, times=times)
