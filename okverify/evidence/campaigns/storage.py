"""A campaign on disk: `campaign.json`, the finished batches, and instance files to replay."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import msgspec

from algorithms.model.errors import InputError
from algorithms.model.instance import Problem
from okverify.evidence.campaigns.summary import FORMAT, RATIO_EDGES, Campaign, Failure, Settings, Summary
from okverify.formats.files import write_atomically

_CAMPAIGN = "campaign.json"
_BATCH_FORMAT = "okverify-batch/1"
_WITHOUT_OUT = Path("counterexamples")


class _SavedBatch(msgspec.Struct, forbid_unknown_fields=True):
    format: str
    settings: Settings
    problem: Problem
    number: int
    summary: Summary


def load_campaign(path: str | os.PathLike[str]) -> Campaign:
    """Read a saved campaign, given its `campaign.json` or the folder that holds it."""
    path = Path(path) / _CAMPAIGN if Path(path).is_dir() else Path(path)
    try:
        document = msgspec.json.decode(path.read_bytes())
    except OSError as fault:
        raise InputError(f"{path}: {fault.strerror}") from None
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as fault:
        raise InputError(f"{path}: not a campaign: {fault}") from None
    found = document.get("format") if isinstance(document, dict) else None
    if found != FORMAT:
        cause = "it has no format" if found is None else f"its format is {found!r}"
        raise InputError(f"{path}: not a campaign that this okverify reads: {cause}, not {FORMAT!r}")
    try:
        campaign = msgspec.convert(document, Campaign)
    except msgspec.ValidationError as fault:
        raise InputError(f"{path}: {fault}") from None
    if campaign.ratio_edges != RATIO_EDGES:
        raise InputError(f"{path}: ratio_edges are not those of {FORMAT}")
    for problem, summary in campaign.problems.items():
        if flaw := next(_flaws(summary), None):
            raise InputError(f"{path}: {problem}: {flaw}")
    return campaign


def _flaws(summary: Summary) -> Iterator[str]:
    judged = summary.examples - summary.crashed
    failed = {failure.id: failure.examples for failure in summary.failures}
    for claim in summary.claims:
        if (counted := claim.exercised + claim.vacuous + claim.skipped) != judged:
            yield f"{claim.id} has {counted} verdicts, but {judged} examples were checked"
        if claim.violated != failed.get(claim.id, 0):
            yield f"{claim.id} is violated {claim.violated} times, but the failures say {failed.get(claim.id, 0)}"
    for id, opinions in (summary.coq or {}).items():
        if (given := sum(msgspec.structs.astuple(opinions))) != judged:
            yield f"the extracted checker {id} has {given} opinions, but {judged} examples were checked"
    if summary.crashed != sum(failure.examples for failure in summary.failures if failure.kind == "crash"):
        yield f"{summary.crashed} examples crashed, but the failures say otherwise"
    for failure in summary.failures:
        if not all(isinstance(failure.instance.get(key), list) for key in ("facilities", "clients")):
            yield f"the failure {failure.id} has no instance"
    for name, count in (summary.branches | summary.statements).items():
        if count > judged:
            yield f"{name} is counted {count} times, but {judged} examples were checked"


def _instance_file(document: dict[str, Any], comment: str) -> str:
    entries = ({"comment": comment} | {key: value for key, value in document.items() if key != "comment"}).items()
    return "{\n" + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries) + "\n}\n"


class Folder:
    """Where a campaign is kept. Without a path, only its counterexamples are."""

    def __init__(self, path: Path | None, settings: Settings) -> None:
        self._path, self._settings = path, settings
        self.earlier: Campaign | None = None
        if path and path.exists() and not path.is_dir():
            raise InputError(f"--out: {path} is a file, and a campaign needs a folder")
        if path and (path / _CAMPAIGN).exists():
            self.earlier = load_campaign(path)
            self._match(self.earlier.settings)

    def _match(self, theirs: Settings) -> None:
        there, here = _flat(theirs), _flat(self._settings)
        differences = [
            "the code under test has changed" if key == "source" else f"{key} was {there.get(key)}, now {value}"
            for key, value in here.items()
            if there.get(key) != value
        ]
        if differences:
            raise InputError(
                f"--out: {self._path} holds another campaign ({'; '.join(differences)}). "
                "Repeat its settings to resume it, or choose another folder"
            )

    def batches(self, notice: Callable[[str], None]) -> Iterator[tuple[Problem, int, Summary]]:
        """The saved batches, one at a time."""
        for path in sorted(self._path.glob("batches/*.json")) if self._path else ():
            if not re.fullmatch(r"[a-z-]+-\d+", path.stem):
                continue
            try:
                batch = msgspec.json.decode(path.read_bytes(), type=_SavedBatch)
            except (OSError, msgspec.DecodeError, UnicodeDecodeError) as fault:
                notice(f"{path} is left out, as it cannot be read: {fault}")
                continue
            self._match(batch.settings)
            flaw = next(_flaws(batch.summary), None)
            if batch.format != _BATCH_FORMAT or path != self._batch_path(batch.problem, batch.number):
                flaw = "it is not the batch that its name says"
            if flaw:
                notice(f"{path} is left out: {flaw}")
            else:
                yield batch.problem, batch.number, batch.summary

    def _batch_path(self, problem: Problem, number: int) -> Path | None:
        return self._path / "batches" / f"{problem}-{number:06}.json" if self._path else None

    def save_batch(self, problem: Problem, number: int, summary: Summary) -> None:
        if path := self._batch_path(problem, number):
            write_atomically(
                path, msgspec.json.encode(_SavedBatch(_BATCH_FORMAT, self._settings, problem, number, summary))
            )

    def save_failure(self, problem: Problem, failure: Failure) -> str:
        what = "Crashes" if failure.kind == "crash" else f"Violates {failure.id}"
        options = " ".join(failure.options(self._settings.variant))
        content = _instance_file(failure.instance, f"{what} with {options}." if options else f"{what}.")
        if self._path:
            path = self._path / f"{problem}-{failure.id}.json"
        else:
            # Campaigns share this folder, so the name depends on the content.
            path = _WITHOUT_OUT / f"{problem}-{failure.id}-{hashlib.sha256(content.encode()).hexdigest()[:8]}.json"
        write_atomically(path, content)
        return str(path)

    def save_campaign(self, campaign: Campaign) -> None:
        if self._path:
            write_atomically(self._path / _CAMPAIGN, msgspec.json.encode(campaign) + b"\n")

    def save_tightest(self, campaign: Campaign) -> None:
        if not self._path:
            return
        for problem, summary in campaign.problems.items():
            extremes = {claim.id: claim.tightest for claim in summary.claims}
            for name, extreme in (extremes | {"ratio": summary.over_optimum.maximum}).items():
                if extreme:
                    content = _instance_file(extreme.instance, f"The campaign's tightest instance for {name}.")
                    write_atomically(self._path / "tightest" / f"{problem}-{name}.json", content)


def _flat(settings: Settings) -> dict[str, str]:
    flat = {"--problem": " ".join(settings.problems), "--seed": settings.seed, "--variant": settings.variant or "none"}
    flat |= {"--max-sites": settings.max_sites, "--max-clients": settings.max_clients}
    flat |= {"--coq": "on" if settings.coq else "off", **settings.versions}
    return {key: str(value) for key, value in flat.items()}
