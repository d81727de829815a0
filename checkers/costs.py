"""The checkers' own evaluation of solutions."""

from collections.abc import Iterable, Sequence

import numpy as np

from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Integers, Q
from checkers.pulse import pulse


def ordered_cost(weights: Sequence[Q], costs: Iterable[Q | int]) -> Q:
    """cost(w; c): the largest cost gets the first weight."""
    return sum((weight * cost for weight, cost in zip(weights, sorted(costs, reverse=True), strict=True)), ZERO)


def client_costs(instance: Instance, distances: Integers, opened: Iterable[int]) -> list[int]:
    """What each client pays for its nearest open facilities, given a row of distances per client."""
    pulse()
    block = distances[:, sorted(set(opened))]
    if not instance.requirements:
        return list(block.min(axis=1).tolist())
    if block.shape[1] < max(instance.requirements):
        raise ValueError("fewer facilities are open than a client requires")
    rows = np.sort(block, axis=1)[:, : max(instance.requirements)].tolist()
    return [sum(row[: instance.requirement(client)]) for client, row in enumerate(rows)]


def solution_cost(
    instance: Instance, distances: Integers, opened: Iterable[int], served: Iterable[int] | None = None
) -> Q:
    """The ordered cost, in the unit of `distances`, of serving these clients; by default, the cheapest ones."""
    costs = client_costs(instance, distances, opened)
    paid = sorted(costs)[: instance.served] if served is None else [costs[client] for client in served]
    return ordered_cost(instance.weights, paid)
