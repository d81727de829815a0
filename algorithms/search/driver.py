"""From an instance to its best answer and a proven bound."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from algorithms import evaluation
from algorithms.control import Control
from algorithms.model.bound import Bound
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Answer
from algorithms.search.local import Searcher


@dataclass(frozen=True)
class Solved:
    open: tuple[int, ...]
    bound: Bound


def _prove(
    instance: Instance,
    incumbent: tuple[int, ...],
    improve: Callable[[Sequence[int]], tuple[int, ...]],
    *,
    gap: Q | None,
    control: Control,
) -> tuple[tuple[int, ...], Bound]:
    from algorithms.bounds import prove

    return prove(instance, incumbent, improve, gap=gap, control=control)


@dataclass(frozen=True)
class Stages:
    local_search: Callable[[Searcher], tuple[int, ...]] = Searcher.start
    lower_bound: Callable[..., tuple[tuple[int, ...], Bound]] = _prove
    final_answer: Callable[[Instance, Iterable[int]], Answer] = evaluation.answer


def solve(instance: Instance, stages: Stages, *, seed: int, gap: Q | None, control: Control) -> Solved:
    """The best answer found and a bound. When time runs out, both are still valid."""
    searcher = Searcher(instance, seed, control)
    opened, bound = stages.lower_bound(
        instance, stages.local_search(searcher), searcher.improve, gap=gap, control=control
    )
    return Solved(opened, bound)


def optimum(instance: Instance, stages: Stages, *, seed: int, gap: Q | None, control: Control) -> Solved:
    """The proven optimum, unless time runs out."""
    return solve(instance, stages, seed=seed, gap=ZERO, control=control)
