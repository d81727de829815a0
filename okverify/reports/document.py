"""`compliance.json`. The other three files show nothing that is not in here."""

from typing import Any, Literal, TypeAlias

import msgspec

from algorithms.model.instance import Problem
from okverify.reports.entries import ErratumEntry, MutantEntry, ObligationEntry, TheoremEntry

FORMAT = "okverify-compliance/1"

Status: TypeAlias = Literal["holds", "violated", "vacuous", "skipped", "missing"]
"""`missing` if no run of a problem that it applies to was counted."""


class Extreme(msgspec.Struct, kw_only=True):
    """The run on which a value was largest: a campaign's instance, or the name of a certificate."""

    value: str
    problem: Problem
    instance: dict[str, Any] | None = None
    certificate: str | None = None


class ClaimRow(msgspec.Struct, kw_only=True):
    """Each count is a number of runs."""

    id: str
    statement: str
    status: Status
    holds: int
    vacuous: int
    skipped: int
    violated: int
    tightest: Extreme | None


class StatementRow(msgspec.Struct, kw_only=True):
    id: str
    summary: str
    status: Status
    holds: int
    """Runs in which its main claim held, and none failed. Of a check that the paper does not number: any claim."""
    vacuous: int
    """Runs in which that was vacuous or skipped."""
    violated: int
    """Campaigns count by part, so where several parts are violated, this is a lower bound, and so is `holds`."""
    exact: bool
    claims: list[str]
    main_claims: list[str] = []
    tightest_claim: str | None
    """Among the main claims, if it has those."""
    theorems: list[str] = []
    obligations: list[str]
    catches: list[str]
    errata: list[str]
    rejects: list[str]
    """The certificates that were rejected for violating it."""


class ProblemRow(msgspec.Struct, kw_only=True):
    runs: int
    compared: int
    """With brute force."""
    branches: dict[str, int]
    headline: str
    ratios: list[int]
    """A histogram of the paper's rounding over the optimum, by `ratio_edges`."""
    worst: Extreme | None
    proven_at_worst: str | None
    allowance_used: str | None = None
    """The largest share of the allowance of Theorem 22 or 25 that a run needed. None if that was not measured."""


class Failure(msgspec.Struct, kw_only=True):
    """What a campaign on the paper's own algorithms ran into."""

    kind: Literal["violation", "crash"]
    id: str
    problem: Problem
    examples: int
    witness: dict[str, Any]
    instance: dict[str, Any]


class Source(msgspec.Struct, kw_only=True):
    kind: Literal["campaign", "certificate", "mutants", "mutation", "errata", "obligations", "theorems"]
    file: str | None
    status: Literal["gathered", "read", "accepted", "rejected", "left out"]
    detail: str
    command: str
    seed: int | None = None
    max_sites: int = 0
    max_clients: int = 0
    versions: dict[str, str] = {}
    outdated: bool = False
    """Of a campaign: whether the code has changed since it ran."""
    violations: dict[str, dict[str, Any]] = {}
    """Of a rejected certificate: the witness, by claim."""
    variant: str | None = None
    failed: list[str] = []
    """Of a campaign on a variant: the claims that it violates, and its crashes."""


class Mutation(msgspec.Struct, kw_only=True):
    """A seeded sample of automatic changes to the source of the paper's algorithms, each judged by a campaign."""

    sampled: int
    possible: int
    violations: int
    crashes: int
    timeouts: int
    harmless: int
    """Survivors with a model-labelled reason why they break no rule of the paper."""
    unexplained: list[str]
    current: bool
    """Whether the algorithms' source is still the one that was mutated."""


class Conclusion(msgspec.Struct, kw_only=True):
    headline: str = ""
    failures: list[str] = []
    proved: list[str] = []
    tested: list[str] = []
    wrong: list[str] = []
    beyond: list[str] = []
    trusted: list[str] = []
    missing: list[str] = []


class Compliance(msgspec.Struct, kw_only=True):
    format: str = FORMAT
    passed: bool = True
    """Nothing failed. Evidence may still be missing."""
    conclusion: Conclusion = msgspec.field(default_factory=Conclusion)
    statements: list[StatementRow]
    """The paper's 27."""
    other_checks: list[StatementRow]
    claims: list[ClaimRow]
    problems: dict[Problem, ProblemRow]
    """The paper's four."""
    studies: int = 0
    """Runs of general studies, which bear on the answer and its bound only."""
    confirmed_by_coq: dict[str, int] = {}
    """The runs that each extracted checker accepted."""
    ratio_edges: list[str]
    failures: list[Failure]
    mutants: list[MutantEntry]
    mutation: Mutation | None = None
    errata: list[ErratumEntry]
    obligations: list[ObligationEntry]
    theorems: list[TheoremEntry] = []
    sources: list[Source]
    versions: dict[str, str]
    """Of what wrote this report, and under `source` a digest of okverify's code."""
    command: str

    @property
    def rejected(self) -> list[Source]:
        return [source for source in self.sources if source.status == "rejected"]

    def to_json(self) -> dict[str, Any]:
        document: dict[str, Any] = msgspec.to_builtins(self, str_keys=True, enc_hook=str)
        return document
