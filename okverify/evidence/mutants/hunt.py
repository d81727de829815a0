"""Runs each seeded fault through a small campaign, and notes which claims catch it."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from checkers import catalogue
from checkers.auditor import RECORDS
from okverify.evidence.campaigns import probe
from okverify.evidence.mutants.catalogue import MUTANTS, mutant_named
from okverify.runs.executors import executor

MOST_EXAMPLES = 300


@dataclass(frozen=True)
class Catch:
    id: str
    problem: str
    description: str
    caught_by: tuple[str, ...]
    """Empty for a survivor. A crash or an unreadable record is no catch."""
    examples: int

    @property
    def missed_aim(self) -> str | None:
        """The statement or claim that should have caught it, and did not."""
        aim = MUTANTS[self.id].aim
        return None if any(aim in (claim, claim.partition(".")[0]) for claim in self.caught_by) else aim

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"caught_by": list(self.caught_by)}


def hunt(
    names: Sequence[str] = (), *, seed: int = 0, workers: int = 1, progress: Callable[[str], None] = lambda text: None
) -> list[Catch]:
    """Hunt these faults, or all of them."""
    ids = [mutant_named(name).id for name in names or MUTANTS]
    catches = []
    with executor(workers, None) as pool:
        for catch in pool.map(functools.partial(_catch, seed), ids):
            catches.append(catch)
            progress(f"seeded faults: {len(catches)} of {len(ids)}")
    return catches


def _catch(seed: int, id: str) -> Catch:
    mutant = MUTANTS[id]
    found = probe(mutant.problem, id, examples=MOST_EXAMPLES, seed=seed, until=[mutant.aim] if mutant.aim else [])
    claims = tuple(claim.id for claim in catalogue.claims() if claim.id in found.violated and claim.id != RECORDS)
    return Catch(id, mutant.problem.value, mutant.description, claims, found.examples)
