"""Which runs count as evidence on the paper, and how to repeat each piece of evidence."""

import contextlib
import platform
import shlex
from collections.abc import Iterator
from importlib import metadata
from typing import TypeAlias

from algorithms.model.instance import PAPER, Problem
from okverify.evidence.campaigns import Campaign
from okverify.evidence.campaigns.judging import summarise
from okverify.evidence.campaigns.summary import Summary
from okverify.evidence.campaigns.versions import versions
from okverify.formats.plain_text import counted, number
from okverify.reports.document import Source
from okverify.reports.evidence import Evidence
from okverify.runs.checked import Checked
from okverify.runs.summary import describe, gap_text

CERTIFICATE = "certificate"
"""In the place of an instance, which may be huge, a certificate's summary holds its name under this key."""

_READ = "Read from the file, not rerun."
_LIBRARIES = ("gmpy2", "numpy", "z3-solver", "cvc5", "matplotlib")
_COMMANDS = {"mutants": "mutants", "errata": "errata", "obligations": "prove", "theorems": "prove --coq"}
_Part: TypeAlias = tuple[int, Problem]
"""A campaign's place in the evidence, and one of its problems."""


def totals(evidence: Evidence) -> dict[Problem, Summary]:
    """The runs of each problem: campaigns on the paper's own algorithms, then accepted certificates."""
    total = {problem: Summary() for problem in Problem}
    for place, problem in _counted(evidence):
        total[problem].absorb(evidence.campaigns[place][1].problems[problem])
    for name, checked in evidence.certificates:
        if checked.accepted and checked.result:
            total[checked.result.instance.problem].absorb(summarise(checked.result, {CERTIFICATE: name}))
    return total


def _counted(evidence: Evidence) -> list[_Part]:
    """A seed draws the same examples again, so only its longest campaign counts, and any with a further failure."""
    campaigns = [campaign for _, campaign in evidence.campaigns]
    parts = [
        (place, problem)
        for place, campaign in enumerate(campaigns)
        if campaign.settings.variant is None
        for problem in campaign.problems
    ]
    kept: list[_Part] = []
    failures: dict[tuple[Problem, int, int, int], set[str]] = {}
    for place, problem in sorted(parts, key=lambda part: -campaigns[part[0]].problems[part[1]].examples):
        settings = campaigns[place].settings
        draws = (problem, settings.seed, settings.max_sites, settings.max_clients)
        failed = {failure.id for failure in campaigns[place].problems[problem].failures}
        if draws not in failures or not failed <= failures[draws]:
            failures.setdefault(draws, set()).update(failed)
            kept.append((place, problem))
    return kept


def sources(evidence: Evidence) -> Iterator[Source]:
    parts = _counted(evidence)
    for place, (name, campaign) in enumerate(evidence.campaigns):
        yield _campaign(name, campaign, [each for each in campaign.problems if (place, each) not in parts])
    for name, checked in evidence.certificates:
        yield _certificate(name, checked)
    if evidence.mutation:
        name, sample = evidence.mutation
        command = f"make mutation MUTATIONS={len(sample.mutants)} SEED={sample.seed} OUT={shlex.quote(name)}"
        yield Source(kind="mutation", file=name, status="read", detail=_READ, command=command)
    for name, kind in evidence.listings:
        yield Source(
            kind=kind,
            file=name,
            status="read" if name else "gathered",
            detail=_READ if name else "Run for this report.",
            command=f"okverify {_COMMANDS[kind]}" + (f" --json > {shlex.quote(name)}" if name else ""),
        )


def _campaign(name: str | None, campaign: Campaign, left_out: list[Problem]) -> Source:
    settings = campaign.settings
    sizes = [summary.examples for summary in campaign.problems.values()]
    detail = [
        f"{counted(sum(sizes), 'example')} from seed {settings.seed}, of up to "
        f"{counted(settings.max_sites, 'site')} and {counted(settings.max_clients, 'client')}.",
        _READ if name else "Run for this report.",
    ]
    command = ["okverify", "fuzz", "--examples", str(max([1, *sizes])), "--seed", str(settings.seed)]
    command += ["--max-sites", str(settings.max_sites), "--max-clients", str(settings.max_clients)]
    if set(settings.problems) != set(PAPER):
        command += [word for problem in settings.problems for word in ("--problem", problem.value)]
    command += ["--coq"] * bool(settings.coq)
    failed = []
    if settings.variant is not None:
        command += ["--variant", settings.variant]
        failed = sorted({failure.id for failure in campaign.failures})
        detail.append(f"It ran the variant {settings.variant}, so it is no evidence on the paper.")
        detail.append(f"Failures: {', '.join(failed) or 'none'}.")
    elif left_out:
        detail.append(f"Another campaign repeats its examples, which count once: {', '.join(left_out)}.")
    if not campaign.complete:
        detail.append("It was interrupted.")
    current = versions(None, coq=bool(settings.coq))["source"]
    outdated = settings.variant is None and settings.versions.get("source") != current
    if outdated:
        detail.append("The code has changed since it ran.")
    saving = ""
    if name:
        folder, _, file = name.rpartition("/")
        saving = f" --out {shlex.quote(folder or '.')}" if file == "campaign.json" else f" --json > {shlex.quote(name)}"
    return Source(
        kind="campaign",
        file=name,
        status="left out" if len(left_out) == len(campaign.problems) else "read" if name else "gathered",
        detail=" ".join(detail),
        command=shlex.join(command) + saving,
        seed=settings.seed,
        max_sites=settings.max_sites,
        max_clients=settings.max_clients,
        versions=settings.versions,
        outdated=outdated,
        variant=settings.variant,
        failed=failed,
    )


def _certificate(name: str, checked: Checked) -> Source:
    detail = "Checked again and rejected. It counts as no support."
    if checked.infeasible:
        detail = "Checked again. It proves that its instance has no solution."
    elif checked.accepted and (result := checked.result):
        detail = f"Checked again. {describe(result.instance)}; cost {number(result.cost)}, {gap_text(result)}."
    return Source(
        kind="certificate",
        file=name,
        status="accepted" if checked.accepted else "rejected",
        detail=detail,
        command=shlex.join(["okverify", "check", name]),
        violations={verdict.id: dict(verdict.witness) for verdict in checked.violations},
    )


def current_versions() -> dict[str, str]:
    found = versions(None) | {"python": platform.python_version()}
    for library in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found
