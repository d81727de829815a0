"""What became of a sample of mutations, as it is saved."""

import os
from pathlib import Path
from typing import Literal

import msgspec

from algorithms.model.errors import InputError

FORMAT = "okverify-mutation/1"
Kind = Literal["violation", "crash", "timeout", "survived"]

REASONS = Path(__file__).with_name("survivors.json")


class Mutant(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    id: str
    outcome: Kind
    detail: str
    """The claim or the crash. For a survivor, whether it changed any record."""
    examples: int
    """How many runs it took, of those that execute the change."""
    kind: str | None = None
    reason: str | None = None
    """Why a survivor breaks no rule of the paper, and the kind of that reason. Both are model-labelled."""


class Sample(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    format: str = FORMAT
    seed: int
    possible: int
    """How many mutations the sample was drawn from."""
    examples: int
    """Of the campaign that judged them, over all problems."""
    source: str
    """A digest of the mutated packages."""
    mutants: list[Mutant]

    def count(self, *outcomes: Kind) -> int:
        return sum(mutant.outcome in outcomes for mutant in self.mutants)

    @property
    def caught(self) -> int:
        return len(self.mutants) - self.count("survived")

    @property
    def unexplained(self) -> list[Mutant]:
        return [mutant for mutant in self.mutants if mutant.outcome == "survived" and not mutant.reason]


def load_sample(path: str | os.PathLike[str]) -> Sample:
    try:
        content = Path(path).read_bytes()
        document = msgspec.json.decode(content)
        found = document.get("format") if isinstance(document, dict) else None
        if found != FORMAT:
            raise InputError(f"{path}: not a sample of mutations: its format is {found!r}, not {FORMAT!r}")
        return msgspec.convert(document, Sample)
    except OSError as fault:
        raise InputError(f"{path}: {fault.strerror}") from None
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as fault:
        raise InputError(f"{path}: not a sample of mutations: {fault}") from None


class Reasons(msgspec.Struct, forbid_unknown_fields=True):
    format: Literal["okverify-survivors/1"]
    labelled: str
    kinds: dict[str, str]
    """What each kind of reason means."""
    survivors: dict[str, tuple[str, str]]
    """By mutation: the kind, and the reason."""


def reasons() -> Reasons:
    return msgspec.json.decode(REASONS.read_bytes(), type=Reasons)
