"""A seeded fault."""

from dataclasses import dataclass

from algorithms.model.instance import Problem
from algorithms.stages import Variant


@dataclass(frozen=True)
class Mutant:
    id: str
    """Its name for `--variant`."""
    problem: Problem
    """The problem on which it is shown to be caught."""
    description: str
    variant: Variant
