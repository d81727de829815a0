"""All errata, replayed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

from algorithms.model.errors import InputError
from okverify.evidence.errata import fault_tolerant, iterative
from okverify.evidence.errata.erratum import Change, Erratum, Outcome
from okverify.formats import from_document

ERRATA = {
    erratum.id: erratum
    for erratum in sorted(
        (*iterative.ERRATA, *fault_tolerant.ERRATA), key=lambda each: get_args(Change).index(each.changes)
    )
}


@dataclass(frozen=True)
class Replay:
    erratum: Erratum
    printed: Outcome
    repaired: Outcome

    @property
    def confirmed(self) -> bool:
        """Whether the witness shows the fault, and the repair mends it."""
        expected = "undefined" if self.erratum.kind == "gap" else "violated"
        return (self.printed.status, self.repaired.status) == (expected, "holds")

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.erratum.id,
            "kind": self.erratum.kind,
            "changes": self.erratum.changes,
            "claims": list(self.erratum.claims),
            "fault": self.erratum.fault,
            "repair": self.erratum.repair,
            "caveat": self.erratum.caveat,
            "unrefuted": list(self.erratum.unrefuted),
            "printed": self.printed.status,
            "repaired": self.repaired.status,
            "as_printed": self.printed.detail,
            "as_repaired": self.repaired.detail,
            "witness": dict(self.erratum.witness),
        }


def replay_all(names: Sequence[str] = ()) -> list[Replay]:
    """Replay these errata, or all of them."""
    for name in names:
        if name not in ERRATA:
            raise InputError(f'no erratum is called "{name}"; they are {", ".join(ERRATA)}')
    chosen = [ERRATA[name] for name in names or ERRATA]
    return [Replay(erratum, *erratum.replay(from_document(erratum.witness))) for erratum in chosen]
