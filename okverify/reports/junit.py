"""`junit.xml`: a case for each claim, seeded fault, erratum, obligation, theorem and certificate."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple
from xml.etree import ElementTree

from okverify.formats.plain_text import counted, printable
from okverify.reports.document import Compliance
from okverify.reports.entries import Entry
from okverify.reports.words import witness_text


class _Case(NamedTuple):
    name: str
    outcome: Literal["failure", "error", "skipped"] | None = None
    message: str = ""


def junit(report: Compliance) -> bytes:
    suites = {
        "claims": list(_claims(report)),
        "mutants": list(_entries(report.mutants)),
        "errata": list(_entries(report.errata)),
        "obligations": list(_entries(report.obligations)),
        "theorems": list(_entries(report.theorems)),
        "runs": list(_runs(report)),
    }
    everything = [case for cases in suites.values() for case in cases]
    root = ElementTree.Element("testsuites", {"name": "okverify"} | _counts(everything))
    for name, cases in suites.items():
        if cases:
            suite = ElementTree.SubElement(root, "testsuite", {"name": name} | _counts(cases))
            for case in cases:
                # XML has no way to write most control characters, even as references.
                element = ElementTree.SubElement(suite, "testcase", classname=name, name=printable(case.name))
                if case.outcome:
                    ElementTree.SubElement(element, case.outcome, message=printable(case.message))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _counts(cases: Sequence[_Case]) -> dict[str, str]:
    outcomes: list[str | None] = [case.outcome for case in cases]
    names = {"failures": "failure", "errors": "error", "skipped": "skipped"}
    return {"tests": str(len(cases))} | {name: str(outcomes.count(outcome)) for name, outcome in names.items()}


def _claims(report: Compliance) -> Iterator[_Case]:
    witnesses = {failure.id: failure.witness for failure in report.failures}
    for claim in report.claims:
        if claim.status == "violated":
            message = f"violated in {counted(claim.violated, 'run')}: {witness_text(witnesses.get(claim.id, {}))}"
            yield _Case(claim.id, "failure", message)
        elif claim.status == "holds":
            yield _Case(claim.id)
        else:
            yield _Case(claim.id, "skipped", f"{claim.status}: no run exercised it")


def _entries(entries: Sequence[Entry]) -> Iterator[_Case]:
    for entry in entries:
        if entry.failure:
            yield _Case(entry.id, "failure", entry.failure)
        else:
            yield _Case(entry.id, "skipped", "missing: it has no result") if entry.missing else _Case(entry.id)


def _runs(report: Compliance) -> Iterator[_Case]:
    """Certificates, and the failures of campaigns that belong to no claim."""
    for source in report.sources:
        if source.status == "accepted":
            yield _Case(source.file or "")
        elif source.status == "rejected":
            yield _Case(source.file or "", "failure", f"rejected: {', '.join(source.violations)}")
    claims = {claim.id for claim in report.claims}
    for failure in report.failures:
        if failure.id not in claims:
            message = f"{failure.kind} in {counted(failure.examples, 'example')}"
            yield _Case(f"{failure.problem}: {failure.id}", "error" if failure.kind == "crash" else "failure", message)
