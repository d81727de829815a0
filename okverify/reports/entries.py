"""Seeded faults, errata and proofs, as their commands print them. `missing` marks one with no result."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, TypeAlias

import msgspec

from algorithms.model.instance import Problem
from checkers.proofs.registry import ALL_VALUES
from okverify.evidence.errata.erratum import Change

Replayed: TypeAlias = Literal["holds", "violated", "undefined", "missing"]


def statement_of(claim: str) -> str:
    return claim.partition(".")[0]


class Entry(msgspec.Struct, kw_only=True):
    id: str

    @property
    def statements(self) -> set[str]:
        """The statements that it bears on."""
        return set()

    @property
    def missing(self) -> bool:
        return False

    @property
    def failure(self) -> str | None:
        """What is wrong with its result."""
        return None

    @property
    def passed(self) -> bool:
        return not self.missing and self.failure is None


class MutantEntry(Entry, kw_only=True):
    problem: Problem
    description: str = ""
    caught_by: list[str] | None
    """None if it was not hunted."""
    examples: int | None = None

    @property
    def statements(self) -> set[str]:
        return {statement_of(claim) for claim in self.caught_by or ()}

    @property
    def missing(self) -> bool:
        return self.caught_by is None

    @property
    def failure(self) -> str | None:
        return "no claim catches it" if self.caught_by == [] else None


class ErratumEntry(Entry, kw_only=True):
    kind: Literal["false statement", "false step", "gap"]
    changes: Change | None = None
    """None in a file of the first release."""
    claims: list[str] = []
    fault: str = ""
    repair: str = ""
    caveat: str = ""
    unrefuted: list[str] = []
    """Those of its claims that share the faulty step of a false statement, but that the witness does not refute."""
    printed: Replayed
    repaired: Replayed
    as_printed: str = ""
    as_repaired: str = ""
    witness: dict[str, Any] | None = None

    @property
    def statements(self) -> set[str]:
        return {statement_of(claim) for claim in self.claims}

    @property
    def refuted(self) -> set[str]:
        """The statements that its witness shows to be false. With a caveat, that is under one reading."""
        return self.statements - set(self.unrefuted) if self.passed and self.kind == "false statement" else set()

    @property
    def missing(self) -> bool:
        return "missing" in (self.printed, self.repaired)

    @property
    def failure(self) -> str | None:
        expected = ("undefined" if self.kind == "gap" else "violated", "holds")
        if self.missing or (self.printed, self.repaired) == expected:
            return None
        return f"its witness does not show it (as printed: {self.printed}; repaired: {self.repaired})"


class ObligationEntry(Entry, kw_only=True):
    claim: str
    statement: str = ""
    scope: str
    status: str
    detail: str = ""
    cvc5: str | None = None

    @property
    def statements(self) -> set[str]:
        return {statement_of(self.claim)}

    @property
    def missing(self) -> bool:
        return self.status == "missing"

    @property
    def failure(self) -> str | None:
        return None if self.status in ("proved", "missing") else f"{self.status}: {self.detail}".removesuffix(": ")

    @property
    def bounded(self) -> bool:
        return self.scope != ALL_VALUES


class TheoremEntry(Entry, kw_only=True):
    """One of the paper's statements, or a result beyond them, in Coq."""

    id: str = msgspec.field(name="name")
    claim: str
    statement: str = ""
    status: str
    assumes: list[str] = []

    @property
    def statements(self) -> set[str]:
        return {statement_of(self.claim)}

    @property
    def missing(self) -> bool:
        return self.status in ("partial", "missing")

    @property
    def failure(self) -> str | None:
        return None if self.missing or self.status == "proved" else self.status


def known_mutants() -> Iterator[MutantEntry]:
    from okverify.evidence.mutants.catalogue import MUTANTS

    for mutant in MUTANTS.values():
        yield MutantEntry(id=mutant.id, problem=mutant.problem, description=mutant.description, caught_by=None)


def known_errata() -> Iterator[ErratumEntry]:
    from okverify.evidence.errata.catalogue import ERRATA

    for erratum in ERRATA.values():
        yield ErratumEntry(
            id=erratum.id,
            kind=erratum.kind,
            changes=erratum.changes,
            caveat=erratum.caveat,
            unrefuted=list(erratum.unrefuted),
            claims=list(erratum.claims),
            fault=erratum.fault,
            repair=erratum.repair,
            printed="missing",
            repaired="missing",
            witness=dict(erratum.witness),
        )


def known_obligations() -> Iterator[ObligationEntry]:
    from checkers.proofs import obligations

    for each in obligations():
        yield ObligationEntry(
            id=each.id, claim=each.claim, statement=each.statement, scope=each.scope, status="missing"
        )


def passed(entries: Iterable[Entry]) -> int:
    return sum(entry.passed for entry in entries)
