"""From the findings on a claim to its verdict."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from algorithms.model.instance import Instance
from algorithms.model.numbers import Q, text
from checkers.findings import Check

Status: TypeAlias = Literal["holds", "violated", "vacuous", "skipped"]

# Callers read tightness with `Fraction`, and Python refuses integers of more than 4,300 digits.
_TIGHTNESS_BITS = 4000


@dataclass(frozen=True)
class Verdict:
    """What one run showed about one claim."""

    id: str
    status: Status
    """`vacuous` if there was nothing to check, `skipped` if it could not be checked."""
    checks: int = 0
    tightness: Fraction | None = None
    """The largest left side over right side among the claim's inequalities."""
    witness: Mapping[str, Any] = field(default_factory=dict)
    """The first violated check, else the tightest: its two sides and where it arose, as JSON values."""
    reason: str | None = None
    """Why it was skipped; or, if it holds, why a part of it was."""


def violations(verdicts: Iterable[Verdict]) -> tuple[Verdict, ...]:
    return tuple(verdict for verdict in verdicts if verdict.status == "violated")


@dataclass
class Tally:
    checks: int = 0
    violation: Check | None = None
    tightest: Check | None = None
    tightness: Q | None = None
    reason: str | None = None
    evaluated: bool = False
    unfinished: bool = False
    """Checks that were due did not take place, so those that passed prove nothing."""

    def leave_unfinished(self, reason: str) -> None:
        self.unfinished, self.reason = True, reason

    def count(self, check: Check) -> None:
        self.checks += check.times
        if not check.holds and self.violation is None:
            self.violation = check
        if check.relation in ("<=", "<") and check.right > 0 and check.times:
            ratio = Q(check.left) / check.right
            if self.tightness is None or ratio > self.tightness:
                self.tightness, self.tightest = ratio, check

    def absorb(self, later: "Tally") -> None:
        self.checks += later.checks
        self.violation = self.violation or later.violation
        self.reason = later.reason if later.unfinished else self.reason or later.reason
        self.unfinished |= later.unfinished
        self.evaluated |= later.evaluated
        if later.tightness is not None and (self.tightness is None or later.tightness > self.tightness):
            self.tightness, self.tightest = later.tightness, later.tightest

    def verdict(self, id: str, instance: Instance) -> Verdict:
        if not self.violation and (self.unfinished or not self.checks):
            return Verdict(id, "skipped", reason=self.reason) if self.reason else Verdict(id, "vacuous")
        shown = self.violation or self.tightest
        return Verdict(
            id,
            "violated" if self.violation else "holds",
            self.checks,
            None if self.tightness is None else _fraction(self.tightness),
            _witness(shown, instance) if shown else {},
            None if self.violation else self.reason,
        )


def _fraction(value: Q) -> Fraction | None:
    """The value itself, or where that is too long to read, a value just above it. None if it is too large."""
    if abs(value) > 2**_TIGHTNESS_BITS:
        return None
    if value.denominator.bit_length() > _TIGHTNESS_BITS:
        value = Q(-(-value * 10**30 // 1), 10**30)
    return Fraction(int(value.numerator), int(value.denominator))


def _witness(check: Check, instance: Instance) -> dict[str, Any]:
    shown = {}
    for key, value in check.witness.items():
        noun = key.rpartition("_")[2]
        ids = instance.clients if noun in ("client", "clients") else None
        shown[key] = _shown(value, instance.facilities if noun in ("facility", "facilities") else ids)
    if check.relation:
        shown |= {"left": text(check.left), "relation": check.relation, "right": text(check.right)}
    return shown


def _shown(value: object, ids: tuple[str, ...] | None) -> Any:
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Q):
        return text(value)
    if isinstance(value, numbers.Integral):
        return ids[int(value)] if ids and 0 <= int(value) < len(ids) else text(int(value))
    if isinstance(value, Iterable):
        return [_shown(each, ids) for each in (sorted(value) if isinstance(value, set | frozenset) else value)]
    return str(value)
