"""Feeds records to the claims, one at a time. A live run and a saved certificate go through the same code."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from algorithms.model.bound import Bound, Infeasible
from algorithms.model.instance import Instance
from algorithms.model.records import Answer, Attempt, Enumerated, Record, Reference, Rounding, Stopped
from checkers import catalogue, registry, shapes
from checkers.findings import Check, Reached, Skip, require
from checkers.pulse import pulse, pulsing
from checkers.registry import Rule
from checkers.verdicts import Tally, Verdict

_T = TypeVar("_T")

_ENDINGS: set[type[Record]] = {Answer, Infeasible}
RECORDS = "input.records"
NO_REFERENCE = "enumerated guesses have no reference solution"
NOT_REACHED = "the run stopped before this stage"
_UNREADABLE = Skip("a record that it needs is missing or cannot be read")
_ENUMERATION: set[type[Record]] = {Attempt, Enumerated}

# What a wrong record does to code that trusts its lengths and keys. It always ends in a violation.
_SYMPTOMS = (LookupError, ValueError, ArithmeticError, AssertionError, StopIteration)


class Auditor:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.branches: set[str] = set()
        self._facts: dict[type, Any] = {Instance: instance}
        self._before_attempts: dict[type, Any] | None = None
        self._tallies: dict[str, Tally] = defaultdict(Tally)
        self._last: type[Record] | None = None
        self._seen: set[type[Record]] = set()
        self._position = 0

    def fact(self, kind: type[_T]) -> _T | None:
        """The latest record or view of this type."""
        known = self._facts.get(kind)
        return known if isinstance(known, kind) else None

    def feed(self, record: Record, listener: Callable[[], None] = lambda: None) -> None:
        """Check one record. `listener` is called often; if it raises, the record leaves no mark on the verdicts."""
        kind = type(record)
        tallies: dict[str, Tally] = defaultdict(Tally)
        branches: set[str] = set()
        facts = self._fresh_attempt() if kind is Attempt else dict(self._facts)
        facts[Record] = facts[kind] = record
        self._check_place(kind, tallies)
        if kind is Stopped:
            for id in self._claims_on(self._outstanding()) - {RECORDS}:
                tallies[id].leave_unfinished(NOT_REACHED)
        try:
            shapes.validate(record, self.instance)
        except shapes.Malformed as fault:
            tallies[RECORDS].count(require(False, "a well-formed record", found=f"{kind.__name__}{fault}"))
            facts[Record] = facts[kind] = _UNREADABLE
        key = self.instance.problem, kind
        with pulsing(listener):
            for rule in (*registry.VIEWS[key], *registry.CHECKS[key]):
                pulse()
                _apply(rule, kind, facts, tallies, branches)

        self._facts, self._last = facts, kind
        self._seen.add(kind)
        self._position += 1
        self.branches |= branches
        for id, tally in tallies.items():
            self._tallies[id].absorb(tally)

    def object_to(self, id: str, check: Check) -> None:
        """Count a check that was made outside the records, on a certificate's own result."""
        self._tallies[id].count(check)

    def sound(self) -> bool:
        """Whether nothing has been violated so far."""
        return not any(tally.violation for tally in self._tallies.values())

    def verdicts(self) -> list[Verdict]:
        """The verdict on every claim of the problem, once all records are in."""
        ending: dict[str, Tally] = defaultdict(Tally)
        if self._last not in _ENDINGS:
            self._report_missing({Answer}, "the end", ending)
        verdicts = []
        for claim in catalogue.claims(self.instance.problem):
            tally = Tally()
            tally.absorb(self._tallies[claim.id])
            tally.absorb(ending[claim.id])
            if not tally.evaluated and not tally.reason:
                tally.reason = self._why_idle(claim.id)
            verdicts.append(tally.verdict(claim.id, self.instance))
        return verdicts

    def _fresh_attempt(self) -> dict[type, Any]:
        """Forget the last guess, and mark all that a reference would have given as absent."""
        self._before_attempts = self._before_attempts or self._facts
        absent = [Reference, *(rule.gives for rule in registry.VIEWS[self.instance.problem, Reference] if rule.gives)]
        lasting = {kind: known for kind, known in self._facts.items() if issubclass(kind, registry.Lasting)}
        return self._before_attempts | lasting | dict.fromkeys(absent, Skip(NO_REFERENCE))

    def _why_idle(self, id: str) -> str | None:
        """Why no record came for a claim. None if the run simply had no use for one."""
        if Stopped in self._facts:
            return NOT_REACHED
        if self._tallies[RECORDS].violation or self._last not in _ENDINGS:
            return _UNREADABLE.reason
        if Attempt in self._facts and id in self._claims_on({Reference}):
            return NO_REFERENCE
        return None

    def _claims_on(self, kinds: Iterable[type[Record]]) -> set[str]:
        return {rule.claim for kind in kinds for rule in registry.CHECKS[self.instance.problem, kind]}

    def _successors(self, kind: type[Record] | None) -> set[type[Record]]:
        """A run has a reference or attempts, never both. Only `Enumerated` ends the attempts, as it bears the ratio."""
        following = registry.SUCCESSORS[self.instance.problem, kind]
        if Reference in self._seen or self.instance.start:
            return following - _ENUMERATION
        return following - {Bound} if Attempt in self._seen and kind is Rounding else following

    def _outstanding(self) -> set[type[Record]]:
        """The records of the paper's stages that might yet have come. One finished attempt stands for them all."""
        if {Attempt, Rounding} <= self._seen:
            return _ENUMERATION - self._seen
        found, waiting = set[type[Record]](), [self._last]
        for kind in waiting:
            new = self._successors(kind) - found - {Bound}
            found |= new
            waiting.extend(new)
        return found

    def _check_place(self, kind: type[Record], tallies: dict[str, Tally]) -> None:
        allowed = self._successors(self._last)
        if kind in allowed or (kind is Stopped and self._last not in (Stopped, Bound, *_ENDINGS)):
            tallies[RECORDS].count(require(True, "records in order"))
        else:
            self._report_missing(allowed, kind.__name__, tallies)

    def _report_missing(self, expected: set[type[Record]], found: str, tallies: dict[str, Tally]) -> None:
        names = " or ".join(sorted(kind.__name__ for kind in expected))
        wanted = f"a {names} record" if names else "no more records"
        check = require(False, wanted, found=found, position=self._position + 1)
        # Where only one record could have come, its claims stand unproven.
        for id in {RECORDS} | (self._claims_on(expected) if len(expected) == 1 else set()):
            tallies[id].count(check)


def _apply(
    rule: Rule, kind: type[Record], facts: dict[type, Any], tallies: dict[str, Tally], branches: set[str]
) -> None:
    arguments = _arguments(rule, kind, facts, tallies)
    try:
        if rule.gives:
            facts[rule.gives] = arguments if isinstance(arguments, Skip) else rule.function(*arguments)
            return
        tally = tallies[rule.claim]
        tally.evaluated = True
        for step, finding in enumerate([arguments] if isinstance(arguments, Skip) else rule.function(*arguments)):
            if isinstance(finding, Check):
                tally.count(finding)
            elif isinstance(finding, Reached):
                branches.add(finding.branch)
            elif finding is _UNREADABLE:
                tally.leave_unfinished(finding.reason)
            else:
                tally.reason = tally.reason or finding.reason
            if step % 8 == 7:
                pulse()
    except _SYMPTOMS as symptom:
        cause = f"{rule.claim or rule.function.__name__} met {symptom!r}"
        tallies[RECORDS].count(require(False, f"a {kind.__name__} record that fits those before it", found=cause))
        if rule.gives:
            facts[rule.gives] = _UNREADABLE
        else:
            tallies[rule.claim].leave_unfinished(_UNREADABLE.reason)


def _arguments(rule: Rule, kind: type[Record], facts: dict[type, Any], tallies: dict[str, Tally]) -> list[Any] | Skip:
    record: object = facts[kind]
    if record is _UNREADABLE:
        return _UNREADABLE
    arguments: list[Any] = []
    for needed, optional in rule.needs:
        known: object = facts.get(needed)
        if known is not None and not isinstance(known, Skip):
            arguments.append(known)
        elif optional and known is not _UNREADABLE:
            arguments.append(None)
        elif isinstance(known, Skip):
            return known
        else:
            tallies[RECORDS].count(require(False, f"{needed.__name__} before {kind.__name__}"))
            return _UNREADABLE
    return arguments


def audit(instance: Instance, records: Iterable[Record]) -> Auditor:
    auditor = Auditor(instance)
    for record in records:
        auditor.feed(record)
    return auditor
