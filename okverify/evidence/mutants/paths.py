"""Seeded faults on paths that a small run takes only when it is made to."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from msgspec.structs import replace

from algorithms.iterative.extended import ExtendedLP
from algorithms.model.bound import Lagrangian
from algorithms.model.instance import Problem
from algorithms.model.iterative import DeadEnd
from okverify.evidence.mutants.mutant import Mutant, Stage, seed_into

MUTANTS: list[Mutant] = []
_mutant = functools.partial(seed_into, MUTANTS)


@_mutant(Problem.KNAPSACK, "large-lp-without-pricing", "solve_extended", "Adds no facility to a large LP's first ones.")
def _no_pricing(original: Stage, lp: ExtendedLP, known: Sequence[int]) -> Any:
    if lp.setting.instance.as_large:
        lp = dataclasses.replace(lp, allowed=lp.allowed & np.isin(range(lp.allowed.shape[1]), known))
    return original(lp, known)


@_mutant(Problem.KNAPSACK, "dead-end-without-proof", "solve_extended", "Gives up on a wrong guess without a proof.")
def _no_ray(original: Stage, lp: ExtendedLP, known: Sequence[int]) -> Any:
    point = original(lp, known)
    return DeadEnd(replace(point.ray, clients={})) if isinstance(point, DeadEnd) else point


@_mutant(Problem.ROBUST, "rebate-understated", "lower_bound", "Takes one off the rebate of each Lagrangian step.")
def _low_rebate(original: Callable[..., tuple[Any, Any]], *arguments: Any, **options: Any) -> Any:
    best, bound = original(*arguments, **options)
    steps = (replace(step, rebate=step.rebate - 1) if isinstance(step, Lagrangian) else step for step in bound.proof)
    return best, replace(bound, proof=tuple(steps))
