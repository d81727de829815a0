"""A fault in the paper, and how to replay it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from algorithms.model.instance import Instance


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
    claims: tuple[str, ...]
    """The statements that it concerns, such as `theorem-13`."""
    fault: str
    repair: str
    witness: Mapping[str, Any]
    """An instance document."""
    replay: Callable[[Instance], tuple[Outcome, Outcome]]
    """As printed, then as repaired."""
