"""The checkers' own rank code."""

from collections.abc import Callable

from algorithms.model.instance import Instance


def rank_function(instance: Instance) -> Callable[[frozenset[int]], int]:
    return len
