"""What a campaign keeps. Its size does not grow with the examples, and parts add up to the same in any order."""

import bisect
from typing import Annotated, Any, Literal

import msgspec

from algorithms.model.instance import Problem
from algorithms.model.numbers import Q

Count = Annotated[int, msgspec.Meta(ge=0)]
Number = Annotated[str, msgspec.Meta(pattern=r"^[0-9]+(\.[0-9]+|/[1-9][0-9]*)?\Z")]
"""An exact number, as `fractions.Fraction` reads it."""
Position = tuple[Count, Count]
"""An example's batch, and its place there. The earlier example wins a tie."""

RATIO_EDGES = ("0.5", "0.75", "1", "1.1", "1.25", "1.5", "2", "3", "5", "10", "20", "50", "200", "1000")
"""Bin i holds the ratios above edge i - 1 and up to edge i. One more bin holds the rest."""
_EDGES = [Q(edge) for edge in RATIO_EDGES]
_BINS = len(RATIO_EDGES) + 1

ENOUGH = 10
"""A statement that fewer examples exercise is a gap."""

BRUTE_FORCE = "brute-force"
"""Stands for a claim's id where a run disagrees with the optimum over all solutions."""
ALL_GUESSES = "all-guesses"
"""Likewise, where an enumeration leaves out the guess that is right for some solution."""
DISAGREEMENT = "coq."
"""Likewise, with the id of an extracted checker after it, where that does not accept what Python accepts."""


class _Part(msgspec.Struct, forbid_unknown_fields=True):
    pass


class Extreme(_Part, kw_only=True):
    """The example on which some value was largest."""

    value: Number
    instance: dict[str, Any]
    position: Position
    proven: Number | None = None
    """For a ratio, the one that is proven at this instance's parameters."""


def _larger(one: Extreme | None, other: Extreme | None) -> Extreme | None:
    if one is None or other is None:
        return one or other
    return min(one, other, key=lambda extreme: (-Q(extreme.value), extreme.position))


class ClaimCounts(_Part, kw_only=True):
    id: str
    holds: Count = 0
    vacuous: Count = 0
    skipped: Count = 0
    violated: Count = 0
    tightness: Number | None = None
    tightest: Extreme | None = None

    @property
    def exercised(self) -> int:
        return self.holds + self.violated

    def absorb(self, other: "ClaimCounts") -> None:
        self.holds += other.holds
        self.vacuous += other.vacuous
        self.skipped += other.skipped
        self.violated += other.violated
        self.tightest = _larger(self.tightest, other.tightest)
        self.tightness = self.tightest.value if self.tightest else None


class Ratios(_Part, kw_only=True):
    histogram: Annotated[list[Count], msgspec.Meta(min_length=_BINS, max_length=_BINS)] = msgspec.field(
        default_factory=lambda: [0] * _BINS
    )
    maximum: Extreme | None = None

    @staticmethod
    def of(ratio: Extreme) -> "Ratios":
        ratios = Ratios(maximum=ratio)
        ratios.histogram[bisect.bisect_left(_EDGES, Q(ratio.value))] = 1
        return ratios

    def absorb(self, other: "Ratios") -> None:
        self.histogram = [ours + theirs for ours, theirs in zip(self.histogram, other.histogram, strict=True)]
        self.maximum = _larger(self.maximum, other.maximum)


class Opinions(_Part, kw_only=True):
    """What one extracted checker said."""

    accepted: Count = 0
    refuted: Count = 0
    skipped: Count = 0
    unknown: Count = 0

    def __add__(self, other: "Opinions") -> "Opinions":
        return Opinions(**{name: getattr(self, name) + getattr(other, name) for name in self.__struct_fields__})


class Origin(_Part, kw_only=True):
    """The run of Hypothesis that drew an example. Shrinking repeats it."""

    family: str
    seed: Count
    steered: bool


class Failure(_Part, kw_only=True):
    """The first example that violates a claim, or that crashes in one place."""

    kind: Literal["violation", "crash"]
    id: Annotated[str, msgspec.Meta(pattern=r"^[A-Za-z0-9_.-]+\Z")]
    """The claim, or the exception and the function that raised it. It is part of a file name."""
    examples: Count
    detail: dict[str, Any]
    """The claim's witness, or the exception's message and traceback."""
    instance: dict[str, Any]
    position: Position
    origin: Origin
    shrunk: bool = False
    file: str | None = None
    guess: Literal["enumerate"] | msgspec.UnsetType = msgspec.UNSET
    """Present if it shows only under this `--guess`."""

    def options(self, variant: str | None) -> list[str]:
        """What `okverify run` needs beside the instance to replay it."""
        return [*(["--variant", variant] if variant else []), *(["--guess", self.guess] if self.guess else [])]


class Gaps(_Part, kw_only=True):
    claims: list[str] = []
    """Never exercised."""
    branches: list[str] = []
    """Never reached."""
    statements: list[str] = []
    """Exercised by fewer than `ENOUGH` examples."""

    def __bool__(self) -> bool:
        return bool(self.claims or self.branches or self.statements)


def _added(ours: dict[str, int], theirs: dict[str, int]) -> dict[str, int]:
    return {key: ours.get(key, 0) + theirs.get(key, 0) for key in sorted(ours.keys() | theirs.keys())}


class Summary(_Part, kw_only=True):
    """Some examples of one problem. Each count is a number of examples."""

    examples: Count = 0
    crashed: Count = 0
    """These have no verdicts."""
    compared: Count = 0
    """With brute force."""
    infeasible: Count | msgspec.UnsetType = msgspec.UNSET
    """General studies that were found to have no solution. Absent if none was."""
    coq: dict[str, Opinions] | msgspec.UnsetType = msgspec.UNSET
    """By extracted checker. Absent without `--coq`."""
    claims: list[ClaimCounts] = []
    statements: dict[str, Count] = {}
    branches: dict[str, Count] = {}
    families: dict[str, Count] = {}
    over_reference: Ratios = msgspec.field(default_factory=Ratios)
    """The paper's rounding (its expectation, if random) over the reference, on a metric and with no given start."""
    over_optimum: Ratios = msgspec.field(default_factory=Ratios)
    """The same where the reference is optimal, since only there is a ratio to the optimum proven."""
    failures: list[Failure] = []
    gaps: Gaps = msgspec.field(default_factory=Gaps)
    """Filled in for a whole campaign only."""

    def absorb(self, other: "Summary") -> None:
        self.examples += other.examples
        self.crashed += other.crashed
        self.compared += other.compared
        self.infeasible = (self.infeasible or 0) + (other.infeasible or 0) or msgspec.UNSET
        if other.coq:
            ours, theirs = self.coq or {}, other.coq
            self.coq = {id: ours.get(id, Opinions()) + theirs.get(id, Opinions()) for id in sorted(ours | theirs)}
        claims = {claim.id: claim for claim in self.claims}
        for claim in other.claims:
            if claim.id not in claims:
                claims[claim.id] = ClaimCounts(id=claim.id)
            claims[claim.id].absorb(claim)
        self.claims = list(claims.values())
        self.statements = _added(self.statements, other.statements)
        self.branches = _added(self.branches, other.branches)
        self.families = _added(self.families, other.families)
        self.over_reference.absorb(other.over_reference)
        self.over_optimum.absorb(other.over_optimum)
        failures = {failure.id: failure for failure in self.failures}
        for failure in other.failures:
            same = [failure, failures[failure.id]] if failure.id in failures else [failure]
            first = min(same, key=lambda each: each.position)
            failures[failure.id] = msgspec.structs.replace(first, examples=sum(each.examples for each in same))
        self.failures = [failures[id] for id in sorted(failures)]


class Settings(_Part, kw_only=True):
    """All that decides which examples are drawn and what becomes of them."""

    problems: list[Problem]
    seed: int
    variant: str | None
    max_sites: Count
    max_clients: Count
    versions: dict[str, str]
    """Of okverify and the libraries that matter, and under `source` a digest of the code under test."""
    coq: Literal[True] | msgspec.UnsetType = msgspec.UNSET


FORMAT = "okverify-campaign/1"


class Campaign(_Part, kw_only=True):
    format: str = FORMAT
    settings: Settings
    complete: bool
    """False if it was interrupted, or is still running."""
    ratio_edges: tuple[Number, ...] = RATIO_EDGES
    problems: dict[Problem, Summary]
    counterexamples: list[str] = []

    @property
    def failures(self) -> list[Failure]:
        return [failure for summary in self.problems.values() for failure in summary.failures]

    def to_json(self) -> dict[str, Any]:
        document: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(self))
        return document
