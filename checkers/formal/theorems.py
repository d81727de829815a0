"""The theorems as Theorems.v states them, and Coq's word that each rests on no assumption.

A theorem's comment names the paper's statement, says it in words, and may end with two more parts:

    (** Lemma 27. Words.
        Rules: claim ids, or `those of` an earlier theorem.
        Partial: what is not proved. *)
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from checkers.catalogue import STATEMENTS
from checkers.formal.building import SOURCES, BuildError, Report, Workshop, silent, workshop

_PARTS = re.compile(
    r"^\s*Module (?P<opens>\w+)\.|^\s*End (?P<closes>\w+)\."
    r"|(?:\(\*\*(?P<comment>(?:(?!\*\)).)*)\*\)\s*)?^\s*(?:Theorem|Lemma|Corollary|Fact)\s+(?P<name>[\w']+)",
    re.MULTILINE | re.DOTALL,
)
_COMMENT = re.compile(
    r"(?P<kind>Theorem|Lemma|Fact|Property) (?P<number>\d+)[\d.]*\.? (?P<words>.*?)"
    r"(?: Rules: (?P<rules>.*?)\.)?(?: Partial: (?P<gap>.*))?"
)
_FILES = "Theorems*.v"
_CLOSED = "Closed under the global context"


@dataclass(frozen=True)
class Theorem:
    claim: str
    name: str
    statement: str
    status: Literal["proved", "partial", "missing", "failed"]
    assumes: tuple[str, ...] = ()
    """The claims that test its hypotheses on a run."""
    detail: str = ""
    """Why it is not proved whole."""
    path: str = ""
    """Its full name in Coq."""

    def to_json(self) -> dict[str, Any]:
        fields = {"claim": self.claim, "name": self.name, "statement": self.statement, "status": self.status}
        return fields | {"assumes": list(self.assumes), "detail": self.detail}


def _stated(file: Path) -> Iterator[Theorem]:
    """With the status that each has if the file compiles."""
    modules, rules_of = [file.stem], dict[str, tuple[str, ...]]()
    for part in _PARTS.finditer(file.read_text(encoding="utf-8")):
        if part["opens"]:
            modules.append(part["opens"])
        elif part["closes"] == modules[-1]:
            modules.pop()
        elif name := part["name"]:
            said = _COMMENT.fullmatch(" ".join((part["comment"] or "").split()))
            # A comment that names no numbered statement is about the bound.
            claim = f"{said['kind'].lower()}-{said['number']}" if said else "bound"
            words = said["words"] if said else " ".join((part["comment"] or "").split())
            cited = said["rules"].split(", ") if said and said["rules"] else []
            rules = (rule for each in cited for rule in rules_of.get(each.removeprefix("those of "), (each,)))
            rules_of[name], gap = tuple(dict.fromkeys(rules)), (said["gap"] if said else None) or ""
            path = ".".join(["Okverify", *modules, name])
            yield Theorem(claim, name, words, "partial" if gap else "proved", rules_of[name], gap, path)


def _assumptions(building: Workshop, file: Path, theorems: Sequence[Theorem]) -> str:
    """Coq walks the library anew for each question, so all the theorems are asked about as one."""
    uses = "".join(f"let theorem := @{theorem.path} in\n" for theorem in theorems)
    question = f"From Okverify Require {file.stem}.\nDefinition all :=\n{uses}tt.\nPrint Assumptions all.\n"
    (building.folder / "Question.v").write_text(question, encoding="utf-8")
    return " ".join(building.coqc("Question.v").split())


def _checked(building: Workshop, file: Path) -> Iterator[Theorem]:
    theorems = list(_stated(file))
    try:
        building.compile(file.name)
        building.report(f"asking what {file.name} assumes")
        if _assumptions(building, file, theorems) == _CLOSED:
            answers = [_CLOSED] * len(theorems)
        else:
            answers = [_assumptions(building, file, [theorem]) for theorem in theorems]
    except BuildError as error:
        answers = [str(error)] * len(theorems)
    for theorem, answer in zip(theorems, answers, strict=True):
        yield theorem if answer == _CLOSED else replace(theorem, status="failed", detail=answer)


def _completed(found: Sequence[Theorem]) -> list[Theorem]:
    """In the paper's order, with at least one entry for each numbered statement."""
    covered = {theorem.claim for theorem in found}
    missing = [
        Theorem(id, id, statement.summary, "missing", detail="no theorem states it")
        for id, statement in STATEMENTS.items()
        if statement.numbered and id not in covered
    ]
    return sorted([*found, *missing], key=lambda theorem: list(STATEMENTS).index(theorem.claim))


def listed(root: Path = SOURCES) -> list[Theorem]:
    """What the sources say. Nothing is checked, and no Coq is needed."""
    return _completed([theorem for file in sorted(root.glob(_FILES)) for theorem in _stated(file)])


def prove(report: Report = silent, root: Path = SOURCES) -> list[Theorem]:
    with workshop(report, root) as building:
        return _completed([theorem for file in sorted(root.glob(_FILES)) for theorem in _checked(building, file)])
