"""The sentences that open the report. Each follows from the evidence."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from okverify.evidence.campaigns.summary import ALL_GUESSES, BRUTE_FORCE, DISAGREEMENT
from okverify.evidence.errata.display import graded
from okverify.formats.plain_text import counted
from okverify.reports import scope
from okverify.reports.document import Compliance, Conclusion, Source
from okverify.reports.entries import Entry, passed
from okverify.reports.words import figure, listed, titles


def conclude(report: Compliance) -> Conclusion:
    failures = list(_failures(report))
    return Conclusion(
        headline=_failed(report) if failures else _headline(report),
        failures=failures,
        proved=list(_proved(report)),
        tested=list(_tested(report)),
        wrong=list(_wrong(report)),
        beyond=list(scope.better_ratios(report)),
        trusted=list(scope.trusted(report)),
        missing=list(_missing(report)),
    )


def _runs(report: Compliance) -> int:
    return sum(problem.runs for problem in report.problems.values())


def _campaigns(report: Compliance) -> list[Source]:
    return [source for source in report.sources if source.kind == "campaign" and source.status != "left out"]


def _held(report: Compliance) -> int:
    return sum(row.status == "holds" for row in report.statements)


def _touched(report: Compliance, statements: Iterable[set[str]]) -> list[str]:
    """The numbered statements among these, in the paper's order."""
    touched = set[str]().union(*statements)
    return [row.id for row in report.statements if row.id in touched]


def _results(entries: Sequence[Entry]) -> int:
    return sum(not entry.missing for entry in entries)


def _failed(report: Compliance) -> str:
    kinds = Counter(failure.kind for failure in report.failures)
    counts = {
        "violation": kinds["violation"],
        "crashing function": kinds["crash"],
        "rejected certificate": len(report.rejected),
        "uncaught seeded fault": sum(bool(each.failure) for each in report.mutants),
        "surviving mutation": len(report.mutation.unexplained) if report.mutation else 0,
        "failed erratum replay": sum(bool(each.failure) for each in report.errata),
        "failed theorem": sum(bool(each.failure) for each in report.theorems),
        "unproved obligation": sum(bool(each.failure) for each in report.obligations),
    }
    return f"The evidence does not pass: it has {_counts(counts)}."


def _counts(counts: Mapping[str, int]) -> str:
    return listed(counted(count, noun) for noun, count in counts.items() if count)


def _share(count: int, total: int) -> str:
    return f"all {total}" if count == total else f"{count} of the {total}"


def _in_coq(report: Compliance) -> list[str]:
    """The numbered statements of which every theorem is proved."""
    theorems = {each.id: each for each in report.theorems}
    return [row.id for row in report.statements if row.theorems and all(theorems[id].passed for id in row.theorems)]


def _headline(report: Compliance) -> str:
    held, total, runs = _held(report), len(report.statements), counted(_runs(report), "run")
    proved, sentences = len(_in_coq(report)), []
    if proved:
        share = _share(proved, total)
        sentences.append(f"With our repairs, Coq proves {share} statements at every size, running time aside.")
    if held:
        tested = f"{_share(held, total)} statements held wherever {runs} tested them."
        sentences.append(f"In tests, {tested}" if proved else f"With our repairs, {tested}")
        sentences += [f"The other {total - held} went untested."] * (held < total)
    else:
        sentences.append("No run here exercises a statement of the paper.")
    if changes := [each.changes for each in report.errata if each.passed and each.changes]:
        sentences.append(graded(changes))
    for source in report.sources:
        if source.variant:
            outcome = f"fails {listed(source.failed)}" if source.failed else "fails no claim"
            sentences.append(f"The variant {source.variant}, which is no evidence on the paper, {outcome}.")
    return " ".join(sentences)


def _failures(report: Compliance) -> Iterator[str]:
    for failure in report.failures:
        where = counted(failure.examples, f"{failure.problem} example")
        if failure.kind == "crash":
            yield f"okverify crashed on {where} ({failure.id})."
        elif failure.id == BRUTE_FORCE:
            yield f"The answer or its bound disagrees with brute force on {where}."
        elif failure.id == ALL_GUESSES:
            yield f"The enumeration leaves out a guess that is right on {where}."
        elif failure.id.startswith(DISAGREEMENT):
            yield f"The checkers in Coq and in Python disagree on {where} ({failure.id})."
        else:
            yield f"{failure.id} is violated on {where}."
    for id in report.mutation.unexplained if report.mutation else ():
        yield f"The mutation {id} survives, and no reason is on record."
    for source in report.rejected:
        yield f"The certificate {source.file} is rejected, and counts as no support: see {listed(source.violations)}."
    for noun, entries in (
        ("seeded fault", report.mutants),
        ("erratum", report.errata),
        ("obligation", report.obligations),
        ("theorem", report.theorems),
    ):
        yield from (f"The {noun} {entry.id} fails: {entry.failure}." for entry in entries if entry.failure)


def _proved(report: Compliance) -> Iterator[str]:
    if report.theorems:
        proved = _in_coq(report)
        yield (
            f"Coq proves {_share(len(proved), len(report.statements))} statements whole, at every size, from the "
            "rules of the repaired algorithms. A ratio is against the solution that a run's guesses came from."
        )
        yield "Running time is not covered, nor the length of any list of guesses: nothing is proved polynomial."
        if rest := [row.id for row in report.statements if row.id not in proved]:
            yield f"Not proved whole: {titles(rest)}."
        yield from _not_rerun(report, "theorems", "theorems")
    else:
        yield (
            "This report has no result from Coq, so it shows no statement proved whole. To add one, give it the "
            "saved output of okverify prove --coq --json."
        )
    if _results(report.obligations):
        yield from _steps(report)


def _steps(report: Compliance) -> Iterator[str]:
    proved = [each for each in report.obligations if each.passed]
    bounded = sum(each.bounded for each in proved)
    yield (
        f"Z3 checks {len(proved)} of {counted(len(report.obligations), 'isolated step')} from written premises: "
        f"{len(proved) - bounded} for all real values, {bounded} only up to a stated size. It does not check that "
        "they join up."
    )
    opinions = Counter(each.cvc5 for each in proved if each.cvc5)
    if opinions:
        undecided = f" and leaves {opinions['unknown']} undecided" if opinions["unknown"] else ""
        yield f"A second solver, cvc5, confirms {opinions['agrees']}{undecided}."
    yield from _not_rerun(report, "obligations", "steps")


def _tested(report: Compliance) -> Iterator[str]:
    if runs := _runs(report):
        violated = sum(row.status == "violated" for row in report.statements)
        yield (
            f"In {counted(runs, 'run')}, {_share(_held(report), len(report.statements))} statements held, and "
            f"{violated or 'none'} failed. The checks are exact, but a test is no proof."
        )
        yield from scope.checked_per_run(report)
        if campaigns := _campaigns(report):
            sites, clients = max(each.max_sites for each in campaigns), max(each.max_clients for each in campaigns)
            yield f"A generated example has at most {counted(sites, 'site')} and {counted(clients, 'client')}."
        reached = [count for problem in report.problems.values() for count in problem.branches.values()]
        yield f"The runs reach {sum(map(bool, reached))} of {len(reached)} branches, counted by problem."
    else:
        yield "Missing: this report has no run that counts."
    ratios = [
        f"{problem} {figure(row.worst.value)} ({row.headline})" for problem, row in report.problems.items() if row.worst
    ]
    if ratios:
        yield f"Worst ratio to the optimum (and the paper's headline): {', '.join(ratios)}."
    shares = [
        f"{name} {figure(row.allowance_used)} ({counted(row.branches['finish.allowance'], 'run')} needed any)"
        for name, row in report.problems.items()
        if row.allowance_used
    ]
    if shares:
        yield f"Largest share used of the allowances of Theorems 22 and 25: {', '.join(shares)}."
    if report.studies:
        yield f"The answer and its bound were also checked in {counted(report.studies, 'run')} of general studies."
    if hunted := _results(report.mutants):
        yield f"The checkers catch {passed(report.mutants)} of {counted(hunted, 'seeded fault')}."
    if sample := report.mutation:
        caught = sample.violations + sample.crashes + sample.timeouts
        yield (
            f"Of {counted(sample.sampled, 'automatic mutation')} of the algorithms, a campaign catches {caught}: "
            f"{sample.violations} by a violation, {sample.crashes} by a crash and {sample.timeouts} by not ending. "
            f"{sample.harmless} survive that are model-labelled as breaking no rule of the paper."
        )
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
    if changes := [each.changes for each in shown if each.changes]:
        yield graded(changes)
        if deepest := [each.id for each in shown if each.changes == "algorithm"]:
            yield f"The algorithm changes for {listed(deepest, len(deepest))}."
    kinds = Counter[str](each.kind for each in shown)
    yield f"Witnesses show {_counts(kinds)}. The paper's authors have not confirmed any of this."
    if false := _touched(report, (each.refuted for each in shown if not each.caveat)):
        yield f"False as printed: {titles(false)}."
    if doubtful := _touched(report, (each.refuted - set(false) for each in shown if each.caveat)):
        yield f"False under one of two readings: {titles(doubtful)}."
    if flawed := _touched(report, (each.statements - each.refuted for each in shown)):
        yield f"A false step or a gap bears on {titles(flawed)}."
    yield "Each has a repair that holds on its witness. The runs and proofs are of the repaired text."
    yield from _not_rerun(report, "errata", "errata's results")


def _not_rerun(report: Compliance, kind: str, noun: str) -> Iterator[str]:
    if any(source.kind == kind and source.status == "read" for source in report.sources):
        yield f"The {noun} were read from a file, not rerun."


def _missing(report: Compliance) -> Iterator[str]:
    if absent := [name.value for name, problem in report.problems.items() if not problem.runs]:
        yield f"Problems with no run: {listed(absent)}."
    if _runs(report):
        if untested := [row.id for row in report.statements if row.status not in ("holds", "violated")]:
            yield f"Statements never exercised: {titles(untested)}."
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
    if not report.mutation:
        yield "No sample of automatic mutations was given."
    elif not report.mutation.current:
        yield "The algorithms' source has changed since it was mutated."
    for source in _campaigns(report):
        if source.outdated:
            yield f"The code has changed since {source.file} was made."
    for source in report.sources:
        if source.status == "left out":
            yield f"{source.file} is left out. {source.detail}"
