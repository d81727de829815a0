"""Seeded faults in the answer and its bound."""

import dataclasses
import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from msgspec.structs import replace

from algorithms import evaluation
from algorithms.model.bound import Bound
from algorithms.model.instance import Instance, Problem
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Answer
from okverify.evidence.mutants.mutant import Mutant, Stage, seed_into

MUTANTS: list[Mutant] = []
_mutant = functools.partial(seed_into, MUTANTS)
_Proving = Callable[..., tuple[tuple[int, ...], Bound]]


@_mutant(Problem.ROBUST, "inflated-bound", "lower_bound", "States a bound one part in a million above what is proved.")
def _inflated(original: _Proving, *arguments: Any, **options: Any) -> tuple[tuple[int, ...], Bound]:
    best, bound = original(*arguments, **options)
    return best, replace(bound, value=bound.value * Q(1_000_001, 1_000_000))


@_mutant(Problem.KNAPSACK, "case-left-out", "lower_bound", "Forgets the last case of the bound's proof.")
def _last_case(original: _Proving, *arguments: Any, **options: Any) -> tuple[tuple[int, ...], Bound]:
    best, bound = original(*arguments, **options)
    return best, replace(bound, proof=bound.proof[:-1])


@_mutant(Problem.ROBUST, "bound-for-the-median", "lower_bound", "Proves the bound as if every weight were the largest.")
def _flat(original: _Proving, instance: Instance, best: Sequence[int], improve: Stage, **options: Any) -> Any:
    flat = dataclasses.replace(instance, weights=instance.weights[:1] * instance.served)
    return original(flat, best, lambda opened: best, **options)


@_mutant(Problem.MATROID, "answer-opens-everything", "final_answer", "Opens every facility, whatever the constraint.")
def _everything(original: Callable[..., Answer], instance: Instance, opened: Iterable[int]) -> Answer:
    return original(instance, range(len(instance.facilities)))


@_mutant(Problem.FAULT_TOLERANT, "cost-sorted-backwards", "final_answer", "Gives the smallest cost the first weight.")
def _backwards(original: Callable[..., Answer], instance: Instance, opened: Iterable[int]) -> Answer:
    answer = original(instance, opened)
    costs = sorted(evaluation.service_costs(instance, answer.open))
    total = sum((weight * cost for weight, cost in zip(instance.weights, costs, strict=False)), ZERO)
    return replace(answer, cost=total * instance.distances.unit)
