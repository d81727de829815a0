"""The exact cost of a set of open facilities, in the user's numbers."""

from collections.abc import Iterable, Sequence

import numpy as np

from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO, Q
from algorithms.model.records import Answer, Reference


def service_costs(instance: Instance, opened: Sequence[int]) -> list[int]:
    """Each client's cost, in the unit of the distances."""
    block = instance.distances.values[:, list(opened)]
    if instance.requirements is None:
        return list(block.min(axis=1).tolist())
    nearest = np.sort(block, axis=1)[:, : max(instance.requirements)].tolist()
    return [sum(row[:needed]) for row, needed in zip(nearest, instance.requirements, strict=True)]


def cheapest(costs: Sequence[int], count: int) -> tuple[int, ...]:
    """The `count` clients that cost least, in index order."""
    return tuple(sorted(sorted(range(len(costs)), key=costs.__getitem__)[:count]))


def cost(instance: Instance, opened: Sequence[int], served: Iterable[int] | None = None) -> Q:
    """The ordered cost of serving these clients; by default, the cheapest ones."""
    costs = service_costs(instance, opened)
    paid = sorted(costs)[: instance.served] if served is None else sorted(costs[client] for client in served)
    total = sum((weight * each for weight, each in zip(instance.weights, reversed(paid), strict=True)), ZERO)
    return total * instance.distances.unit


def reference(instance: Instance, opened: Iterable[int], served: Iterable[int] | None = None) -> Reference:
    facilities = tuple(sorted(opened))
    if served is None:
        served = cheapest(service_costs(instance, facilities), instance.served)
    clients = tuple(sorted(served))
    return Reference(facilities, clients, cost(instance, facilities, clients))


def answer(instance: Instance, opened: Iterable[int]) -> Answer:
    facilities = tuple(sorted(opened))
    served = set(cheapest(service_costs(instance, facilities), instance.served))
    order = np.argsort(instance.distances.values[:, list(facilities)], axis=1, kind="stable")
    assignments = tuple(
        tuple(facilities[column] for column in row[: instance.requirement(client)]) if client in served else ()
        for client, row in enumerate(order)
    )
    return Answer(facilities, assignments, cost(instance, facilities))
