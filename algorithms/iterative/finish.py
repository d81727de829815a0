"""Theorems 22 and 25: from at most two fractional copies to a solution."""

from collections.abc import Sequence

from algorithms.iterative.extended import ExtendedLP
from algorithms.iterative.state import State
from algorithms.model.instance import Problem
from algorithms.model.iterative import Completion
from algorithms.model.numbers import Q


def choose_fractional(state: State, fractional: Sequence[int]) -> tuple[int | None, int | None]:
    """The copy to open and the copy to close."""
    instance = state.lp.setting.instance
    if not fractional or instance.problem is Problem.MATROID:
        return None, None
    if costs := instance.costs:
        ranked = sorted(fractional, key=lambda copy: costs[state.facilities[copy]])
        return ranked[0] if len(ranked) > 1 else None, ranked[-1]
    partial = [state.outer[client] for client in state.lp.clients if client not in state.inner]
    ranked = sorted(fractional, key=lambda copy: -sum(copy in ball for ball in partial))
    return ranked[0], ranked[-1] if len(ranked) > 1 else None


def merges_copies(state: State, opened: int | None, closed: int | None) -> bool:
    return opened is not None and closed is not None and state.facilities[opened] == state.facilities[closed]


def open_facilities(state: State, values: Sequence[Q], completion: Completion) -> tuple[int, ...]:
    copies = (copy for copy, value in enumerate(values) if value == 1 or copy == completion.opened)
    return tuple(sorted({state.facilities[copy] for copy in copies}))


def serve_clients(lp: ExtendedLP, opened: Sequence[int]) -> tuple[int, ...]:
    """The m' nearest clients of C', and the m - m' nearest of those that were removed."""
    costs = lp.setting.metric.service[:, list(opened)].min(axis=1).tolist()
    kept = sorted(lp.clients, key=costs.__getitem__)
    removed = sorted(sorted(set(range(len(costs))).difference(kept)), key=costs.__getitem__)
    return tuple(sorted(kept[: lp.quota] + removed[: lp.setting.instance.served - lp.quota]))
