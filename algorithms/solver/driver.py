"""From an instance to its best answer and a proven bound."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from algorithms import evaluation
from algorithms.control import Control
from algorithms.model.bound import Bound, Infeasible
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Answer
from algorithms.solver import bounds, large
from algorithms.solver.search.local import Searcher

if TYPE_CHECKING:
    from algorithms.solver.large.engine import Engine

Search: TypeAlias = "Searcher | Engine"

_TRIAL_WORK = 1e6
"""A second or two, in the unit of the bound for small instances. Then an engine is worth its loading time."""


@dataclass(frozen=True)
class Solved:
    open: tuple[int, ...]
    bound: Bound


def _by_cbc(instance: Instance, incumbent: tuple[int, ...], control: Control) -> tuple[int, ...] | None:
    from algorithms.solver.search.cbc import best_by_cbc

    return best_by_cbc(instance, incumbent, control)


def _started(searcher: Search) -> tuple[int, ...]:
    return searcher.start()


def _proved(
    instance: Instance,
    incumbent: tuple[int, ...],
    improve: Callable[[Sequence[int]], tuple[int, ...]],
    *,
    gap: Q | None,
    control: Control,
) -> tuple[tuple[int, ...], Bound | Infeasible]:
    """An engine searches and bounds as one. A variant may pass another instance or search, and then gets a new one."""
    owner = getattr(improve, "__self__", None)
    own = hasattr(owner, "prove") and getattr(owner, "instance", None) is instance
    engine = owner if own else large.engine_for(instance, 0, control)
    if engine is not None:
        engine.offer(incumbent)
        bound = engine.prove(gap)
        return engine.best, bound
    if gap is None or not large.may_take_over(instance, len(incumbent)):
        return bounds.prove(instance, incumbent, improve, gap=gap, control=control)
    opened, first = bounds.prove(instance, incumbent, improve, gap=gap, control=control, most_work=_TRIAL_WORK)
    if (
        isinstance(first, Infeasible)
        or control.expired()
        or first.value >= (1 - gap) * evaluation.cost(instance, opened)
    ):
        return opened, first
    engine = large.suited_engine(instance, 0, control)
    engine.offer(opened)
    second = engine.prove(gap)
    assert isinstance(second, Bound), "there is a solution"
    return engine.best, max(second, first, key=lambda each: each.value)


@dataclass(frozen=True)
class Stages:
    local_search: Callable[[Search], tuple[int, ...]] = _started
    mixed_integer: Callable[[Instance, tuple[int, ...], Control], tuple[int, ...] | None] = _by_cbc
    lower_bound: Callable[..., tuple[tuple[int, ...], Bound | Infeasible]] = _proved
    final_answer: Callable[[Instance, Iterable[int]], Answer] = evaluation.answer


def solve(instance: Instance, stages: Stages, *, seed: int, gap: Q | None, control: Control) -> Solved | Infeasible:
    """The best answer found, and a bound. When time runs out both are still valid, or it raises `OutOfTimeError`."""
    return _bounded(_search(instance, seed, control), stages, gap)


def optimum(instance: Instance, stages: Stages, *, seed: int, gap: Q | None, control: Control) -> Solved | Infeasible:
    """The optimum, whatever `gap` allows. Only the bound says that it is proven: time may have run out."""
    searcher = _search(instance, seed, control)
    first = _bounded(searcher, stages, None)
    if isinstance(first, Infeasible):
        return first
    if _within(searcher, first.bound, ZERO):
        control.report("the bound proves the optimum, so CBC is not needed")
        return first
    if control.expired():
        return first
    # CBC works in floats, so its answer is only a rival, and it must leave time for the proof.
    if rival := stages.mixed_integer(instance, first.open, _HalfOf(control)):
        searcher.offer(rival)
    if _within(searcher, first.bound, ZERO):
        return Solved(searcher.best, first.bound)
    opened, bound = stages.lower_bound(instance, searcher.best, searcher.improve, gap=ZERO, control=control)
    assert isinstance(bound, Bound), "there is a solution"
    return Solved(searcher.offer(opened), max(bound, first.bound, key=lambda each: each.value))


def _search(instance: Instance, seed: int, control: Control) -> Search:
    return large.engine_for(instance, seed, control) or Searcher(instance, seed, control)


def _bounded(searcher: Search, stages: Stages, gap: Q | None) -> Solved | Infeasible:
    """A quick search, the bound, and a longer search only if the bound leaves room for a better answer."""
    incumbent = searcher.offer(stages.local_search(searcher))
    opened, bound = stages.lower_bound(
        searcher.instance, incumbent, searcher.improve, gap=gap, control=searcher.control
    )
    if isinstance(bound, Infeasible):
        return bound
    searcher.offer(opened)
    if not searcher.deepened and not _within(searcher, bound, gap or ZERO):
        searcher.deepen()
    return Solved(searcher.best, bound)


def _within(searcher: Search, bound: Bound, gap: Q) -> bool:
    return searcher.cost is not None and searcher.cost - bound.value <= gap * searcher.cost


class _HalfOf(Control):
    """Half the time that is left. It also ends when the whole is stopped."""

    def __init__(self, whole: Control) -> None:
        super().__init__(whole.remaining() / 2, whole.report)
        self._whole = whole

    def remaining(self) -> float:
        return min(super().remaining(), self._whole.remaining())

    def expired(self) -> bool:
        return super().expired() or self._whole.expired()
