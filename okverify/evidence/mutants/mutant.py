"""A seeded fault."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from algorithms.model.instance import Problem
from algorithms.stages import Variant

Stage: TypeAlias = Callable[..., Any]


@dataclass(frozen=True)
class Mutant:
    id: str
    """Its name for `--variant`."""
    problem: Problem
    """The problem on which it is shown to be caught."""
    description: str
    variant: Variant
    aim: str | None = None
    """A statement or claim that must catch it. The hunt goes on past other violations until that one has."""


def seed_into(
    mutants: list[Mutant], problem: Problem, id: str, stage: str, description: str, aim: str | None = None
) -> Callable[[Stage], Stage]:
    """A decorator that lists a function as a faulty replacement for a stage."""

    def register(replacement: Stage) -> Stage:
        mutants.append(Mutant(id, problem, description, {stage: replacement}, aim))
        return replacement

    return register
