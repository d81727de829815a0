"""A fault in the paper, and how to replay it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from algorithms.model.instance import Instance

Change: TypeAlias = Literal["algorithm", "proof", "wording"]


@dataclass(frozen=True)
class Outcome:
    status: Literal["holds", "violated", "undefined"]
    """Computed from the witness. `undefined` where the paper does not say what to do."""
    detail: str
    """The exact numbers, in a sentence."""


def outcome(holds: bool, detail: str) -> Outcome:
    return Outcome("holds" if holds else "violated", detail)


@dataclass(frozen=True)
class Erratum:
    id: str
    kind: Literal["false statement", "false step", "gap"]
    changes: Change
    """The deepest thing that its repair touches. `wording` leaves both the algorithm and the argument as they are."""
    claims: tuple[str, ...]
    """The statements that it concerns, such as `theorem-13`."""
    fault: str
    repair: str
    witness: Mapping[str, Any]
    """An instance document."""
    replay: Callable[[Instance], tuple[Outcome, Outcome]]
    """As printed, then as repaired."""
    caveat: str = ""
    """What the witness does not show."""
    unrefuted: tuple[str, ...] = ()
    """Of a false statement: those of its claims that share the faulty step, but that the witness does not refute."""
