"""The sentences that open the report. Each follows from the evidence."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from okverify.campaigns.summary import BRUTE_FORCE
from okverify.reports.document import Compliance, Conclusion
from okverify.reports.entries import Entry, passed
from okverify.reports.words import figure, listed, title
from okverify.terminal import counted


def conclude(report: Compliance) -> Conclusion:
    failures = list(_failures(report))
    return Conclusion(
        headline=_headline(report, len(failures)),
        failures=failures,
        proved=list(_proved(report)),
        tested=list(_tested(report)),
        wrong=list(_wrong(report)),
        missing=list(_missing(report)),
    )


def _runs(report: Compliance) -> int:
    return sum(problem.runs for problem in report.problems.values())


def _held(report: Compliance) -> int:
    return sum(row.status == "holds" for row in report.statements)


def _titles(report: Compliance, entries: Iterable[Entry]) -> list[str]:
    """The numbered statements that these bear on, in the paper's order."""
    touched = {statement for entry in entries for statement in entry.statements}
    return [title(row.id) for row in report.statements if row.id in touched]


def _results(entries: Sequence[Entry]) -> int:
    return sum(not entry.missing for entry in entries)


def _headline(report: Compliance, failures: int) -> str:
    if failures:
        return f"The evidence does not pass: {counted(failures, 'failure')}."
    held, total, runs = _held(report), len(report.statements), counted(_runs(report), "run")
    if not held:
        return "No run here exercises a statement of the paper."
    if held == total:
        sentence = f"All {total} statements, as repaired, held in {runs}."
    else:
        sentence = f"{held} of {total} statements, as repaired, held in {runs}; {total - held} went untested."
    if shown := passed(report.errata):
        sentence += f" As printed, the paper has {counted(shown, 'fault')}."
    return sentence


def _failures(report: Compliance) -> Iterator[str]:
    for failure in report.failures:
        where = counted(failure.examples, f"{failure.problem} example")
        if failure.kind == "crash":
            yield f"okverify crashed on {where} ({failure.id})."
        elif failure.id == BRUTE_FORCE:
            yield f"The answer or its bound disagrees with brute force on {where}."
        else:
            yield f"{failure.id} is violated on {where}."
    for source in report.rejected:
        yield f"The certificate {source.file} is rejected, and counts as no support: see {listed(source.violations)}."
    for noun, entries in (
        ("seeded fault", report.mutants),
        ("erratum", report.errata),
        ("obligation", report.obligations),
    ):
        yield from (f"The {noun} {entry.id} fails: {entry.failure}." for entry in entries if entry.failure)


def _proved(report: Compliance) -> Iterator[str]:
    if not _results(report.obligations):
        yield "Missing: this report has no proofs."
        return
    proved = [each for each in report.obligations if each.passed]
    bounded = sum(each.bounded for each in proved)
    yield (
        f"Z3 proves {len(proved)} of {counted(len(report.obligations), 'obligation')}, which touch "
        f"{len(_titles(report, proved))} of the {len(report.statements)} statements: {len(proved) - bounded} for all "
        f"real values, {bounded} only up to a stated size."
    )
    if steps := sum(not each.whole for each in proved):
        yield f"Single steps or parts of a proof, not whole statements, make up {steps} of them."
    general = _titles(report, (each for each in proved if each.whole and not each.bounded))
    if small := _titles(report, (each for each in proved if each.whole and each.bounded)):
        yield f"Proved whole, but at small sizes only: {listed(small)}."
    yield (
        f"Proved whole at every size: {listed(general)}." if general else "No statement is proved whole at every size."
    )
    opinions = Counter(each.cvc5 for each in proved if each.cvc5)
    if opinions:
        undecided = f" and leaves {opinions['unknown']} undecided" if opinions["unknown"] else ""
        yield f"A second solver, cvc5, confirms {opinions['agrees']}{undecided}."
    yield from _not_rerun(report, "obligations", "proofs")


def _tested(report: Compliance) -> Iterator[str]:
    if runs := _runs(report):
        violated = sum(row.status == "violated" for row in report.statements)
        accepted = sum(source.status == "accepted" for source in report.sources)
        kinds = {"generated example": runs - accepted, "rechecked certificate": accepted}
        yield (
            f"{_held(report)} of the {len(report.statements)} statements held wherever they applied, and "
            f"{violated or 'none'} failed, in {listed(counted(count, noun) for noun, count in kinds.items() if count)}. "
            "The checks are exact, but a test is no proof."
        )
        reached = [count for problem in report.problems.values() for count in problem.branches.values()]
        yield f"The runs reach {sum(map(bool, reached))} of {len(reached)} branches, counted by problem."
    else:
        yield "Missing: this report has no run that counts."
    ratios = [
        f"{figure(row.worst.value)} ({problem}, against {row.headline})"
        for problem, row in report.problems.items()
        if row.worst
    ]
    if ratios:
        yield f"The worst observed ratio to the optimum is {listed(ratios)}."
    if hunted := _results(report.mutants):
        yield f"The checkers catch {passed(report.mutants)} of {counted(hunted, 'seeded fault')}."
    yield from _not_rerun(report, "campaign", "campaign's counts")
    yield from _not_rerun(report, "mutants", "seeded faults' results")


def _wrong(report: Compliance) -> Iterator[str]:
    if not _results(report.errata):
        yield "Missing: this report has no replay of the errata."
        return
    shown = [each for each in report.errata if each.passed]
    if not shown:
        yield "No erratum is shown by its witness."
        return
    kinds = Counter(each.kind for each in shown)
    counts = (counted(kinds[kind], kind) for kind in ("false statement", "false step", "gap") if kinds[kind])
    yield f"Witnesses show {listed(counts)}. The paper's authors have not confirmed any of this."
    if false := _titles(report, (each for each in shown if each.kind == "false statement")):
        yield f"False as printed: {listed(false)}."
    if flawed := _titles(report, (each for each in shown if each.kind != "false statement")):
        yield f"A false step or a gap bears on {listed(flawed, 12)}."
    yield "Each has a repair that holds on its witness. The runs and proofs are of the repaired text."
    yield from _not_rerun(report, "errata", "errata's results")


def _not_rerun(report: Compliance, kind: str, noun: str) -> Iterator[str]:
    if any(source.kind == kind and source.status == "read" for source in report.sources):
        yield f"The {noun} were read from a file, not rerun."


def _missing(report: Compliance) -> Iterator[str]:
    if absent := [name.value for name, problem in report.problems.items() if not problem.runs]:
        yield f"Problems with no run: {listed(absent)}."
    if _runs(report):
        if untested := [title(row.id) for row in report.statements if row.status not in ("holds", "violated")]:
            yield f"Statements never exercised: {listed(untested)}."
        if idle := [row.id for row in report.claims if row.status in ("vacuous", "skipped")]:
            yield f"Claims that were vacuous or skipped in every run: {listed(idle)}."
        unreached = [
            f"{branch} ({name})"
            for name, problem in report.problems.items()
            for branch, count in problem.branches.items()
            if problem.runs and not count
        ]
        if unreached:
            yield f"Branches never reached: {listed(unreached)}."
    for noun, entries in (
        ("Seeded faults", report.mutants),
        ("Errata", report.errata),
        ("Obligations", report.obligations),
    ):
        if lacking := len(entries) - _results(entries):
            yield f"{noun} with no result: {lacking} of {len(entries)}."
    for source in report.sources:
        if source.status == "left out":
            yield f"{source.file} is left out. {source.detail}"
