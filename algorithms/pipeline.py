"""The paper's stages for any of the four problems, and the choice of the best answer."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from algorithms import evaluation, fault_tolerant, iterative, solver
from algorithms.control import Control
from algorithms.model.geometry import Metric
from algorithms.model.instance import GivenReference, Instance, Problem
from algorithms.model.records import Answer, Record, Rounding
from algorithms.stages import Stages


def from_reference(
    instance: Instance, metric: Metric, best: Sequence[int], stages: Stages, seed: int, control: Control
) -> Iterator[Record]:
    """Derive the guesses from the instance's own reference, or else from the best solution found."""
    given = instance.reference or GivenReference(tuple(best))
    reference = evaluation.reference(instance, given.open, given.served)
    yield reference
    if instance.problem is Problem.FAULT_TOLERANT:
        yield from fault_tolerant.from_reference(instance, metric, reference, stages.bundling, seed, control)
    else:
        yield from iterative.from_reference(instance, metric, reference, stages.iterating, seed, control)


def count_guesses(instance: Instance, metric: Metric, limit: int) -> int:
    """Exact up to `limit`; above it, a lower bound."""
    if instance.problem is Problem.FAULT_TOLERANT:
        return fault_tolerant.count_guesses(instance, metric, limit)
    return iterative.count_guesses(instance, metric, limit)


def guesses(instance: Instance, metric: Metric) -> Iterator[Any]:
    if instance.problem is Problem.FAULT_TOLERANT:
        return fault_tolerant.guesses(instance, metric)
    return iterative.guesses(instance, metric)


def from_guess(
    instance: Instance, metric: Metric, guess: Any, stages: Stages, seed: int, control: Control
) -> Iterator[Record]:
    if instance.problem is Problem.FAULT_TOLERANT:
        return fault_tolerant.from_guess(instance, metric, guess, stages.bundling, seed, control)
    return iterative.from_guess(instance, metric, guess, stages.iterating, seed, control)


def best_answer(instance: Instance, best: Sequence[int], records: Iterable[Record], stages: Stages) -> Answer:
    """The search's solution, unless one that the paper's stages produced is cheaper."""
    records = list(records)
    produced = {record.open for record in records if isinstance(record, Rounding)}
    if instance.problem is Problem.FAULT_TOLERANT:
        produced.update(fault_tolerant.candidates(records))
    rivals = [tuple(best), *(solver.completed(instance, opened) for opened in sorted(produced))]
    return stages.searching.final_answer(instance, min(rivals, key=lambda opened: evaluation.cost(instance, opened)))
