"""What a report is made from: files that were given, and evidence gathered on the spot."""

import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypeVar

import msgspec
from msgspec.structs import replace

from algorithms.model.errors import InputError
from checkers.catalogue import STATEMENTS
from checkers.proofs import obligations
from okverify import formats
from okverify.evidence.campaigns import Campaign, load_campaign, run_campaign
from okverify.evidence.mutation.results import Sample, load_sample
from okverify.reports.entries import Entry, ErratumEntry, MutantEntry, ObligationEntry, TheoremEntry
from okverify.runs.certificates import check_document
from okverify.runs.checked import Checked

Progress: TypeAlias = Callable[[str], None]
Listing: TypeAlias = Literal["mutants", "errata", "obligations", "theorems"]
"""The key under which `mutants`, `errata` or `prove` prints its JSON."""

_Entry = TypeVar("_Entry", bound=Entry)
_LISTINGS: tuple[Listing, ...] = ("mutants", "errata", "obligations", "theorems")


@dataclass
class Evidence:
    """Each piece comes with the name of its file, or with None if it was gathered for this report."""

    campaigns: list[tuple[str | None, Campaign]] = field(default_factory=list)
    certificates: list[tuple[str, Checked]] = field(default_factory=list)
    mutation: tuple[str, Sample] | None = None
    listings: list[tuple[str | None, Listing]] = field(default_factory=list)
    mutants: dict[str, MutantEntry] = field(default_factory=dict)
    errata: dict[str, ErratumEntry] = field(default_factory=dict)
    obligations: dict[str, ObligationEntry] = field(default_factory=dict)
    theorems: dict[str, TheoremEntry] = field(default_factory=dict)

    @property
    def has_campaign(self) -> bool:
        """Whether there is one on the paper's own algorithms."""
        return any(campaign.settings.variant is None for _, campaign in self.campaigns)

    def add_listing(self, name: str | None, kind: Listing, entries: Any) -> None:
        if kind == "mutants":
            _merge(self.mutants, msgspec.convert(entries, list[MutantEntry]))
        elif kind == "errata":
            _merge(self.errata, msgspec.convert(entries, list[ErratumEntry]))
        elif kind == "theorems":
            _merge(self.theorems, msgspec.convert(entries, list[TheoremEntry]))
        else:
            renamed = {each.former_id: each.id for each in obligations()}
            saved = msgspec.convert(entries, list[ObligationEntry])
            _merge(self.obligations, (replace(each, id=renamed.get(each.id, each.id)) for each in saved))
        self.listings.append((name, kind))


def _merge(known: dict[str, _Entry], entries: Iterable[_Entry]) -> None:
    """Where two files disagree, the failure stands."""
    for entry in entries:
        if unknown := sorted(entry.statements - STATEMENTS.keys()):
            raise msgspec.ValidationError(f'"{entry.id}" names "{unknown[0]}", which is no statement')
        if entry.id not in known or (known[entry.id].passed and not entry.passed):
            known[entry.id] = entry


def read(paths: Iterable[Path], progress: Progress, notice: Progress) -> Evidence:
    """Check certificates again, and read the rest. Files with the same content count once."""
    evidence, seen = Evidence(), dict[bytes, Path]()
    for given in paths:
        path = given / "campaign.json" if given.is_dir() else given
        if given.is_dir() and not path.exists():
            raise InputError(f"{given}: this folder holds no campaign.json; give certificates as files")
        progress(f"reading {path.name}")
        document = formats.read_json(path)
        digest = hashlib.sha256(json.dumps(document, sort_keys=True, default=str).encode()).digest()
        if digest in seen:
            notice(f"{path} repeats {seen[digest]}, and counts once")
        else:
            seen[digest] = path
            _add(evidence, path, document, progress)
    return evidence


def _add(evidence: Evidence, path: Path, document: Any, progress: Progress) -> None:
    keys = document if isinstance(document, dict) else {}
    stated, name = str(keys.get("format")), _short_name(path)
    listings = [kind for kind in _LISTINGS if kind in keys]
    if stated.startswith("okverify-certificate/"):
        checked = check_document(document, str(path), lambda text: progress(f"{path.name}: {text}"))
        evidence.certificates.append((name, checked))
    elif stated.startswith("okverify-campaign/"):
        evidence.campaigns.append((name, load_campaign(path)))
    elif stated.startswith("okverify-mutation/"):
        if evidence.mutation:
            raise InputError(f"{path}: a report takes one sample of mutations, and has {evidence.mutation[0]}")
        evidence.mutation = name, load_sample(path)
    elif listings and "format" not in keys:
        for kind in listings:
            try:
                evidence.add_listing(name, kind, keys[kind])
            except msgspec.ValidationError as error:
                raise InputError(f'{path}, "{kind}": {error}') from None
    else:
        raise InputError(
            f"{path}: this is no evidence. A report takes certificates (`run --certificate`), campaigns "
            "(`fuzz --out`), a sample of mutations, and the saved --json output of `mutants`, `errata` and `prove`"
        )


def _short_name(path: Path) -> str:
    """A report is passed around, so it tells nothing of the folders above the working one."""
    if not path.anchor and ".." not in path.parts:
        return path.as_posix()
    return f"{path.resolve().parent.name}/{path.name}".lstrip("/") if path.name == "campaign.json" else path.name


def gather(
    evidence: Evidence, *, examples: int | None, seed: int, workers: int, progress: Progress, notice: Progress
) -> None:
    """Add each kind of evidence that is missing."""
    from checkers.proofs import prove_all
    from okverify.evidence.errata.catalogue import replay_all
    from okverify.evidence.mutants.hunt import hunt

    if not evidence.has_campaign:
        campaign = run_campaign(examples=examples, seed=seed, workers=workers, progress=progress, notice=notice)
        if not campaign.complete:
            raise KeyboardInterrupt
        evidence.campaigns.append((None, campaign))
    if not evidence.mutants:
        catches = hunt(workers=workers, progress=progress)
        evidence.add_listing(None, "mutants", [catch.to_json() for catch in catches])
    if not evidence.errata:
        progress("replaying the errata")
        evidence.add_listing(None, "errata", [replay.to_json() for replay in replay_all()])
    if not evidence.obligations:
        proofs = prove_all(report=lambda id: progress(f"proving {id}"))
        evidence.add_listing(None, "obligations", [proof.to_json() for proof in proofs])
