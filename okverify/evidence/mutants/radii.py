"""Seeded faults in the radii of Theorems 14 and 24, and in the mapping phi."""

import functools
from typing import Any

from algorithms.iterative.setting import Served, Setting
from algorithms.model.instance import Problem
from algorithms.model.iterative import Preselection
from algorithms.model.numbers import Q
from okverify.evidence.mutants.mutant import Mutant, Stage, seed_into

MUTANTS: list[Mutant] = []
_robust = functools.partial(seed_into, MUTANTS, Problem.ROBUST)
_knapsack = functools.partial(seed_into, MUTANTS, Problem.KNAPSACK)


@_robust("radii-unbounded", "robust_radii", "Gives every client the largest distance as its radius.")
def _unbounded(original: Stage, setting: Setting, sparse: Preselection) -> dict[int, int]:
    return dict.fromkeys(sparse.clients, int(setting.metric.service[list(sparse.clients)].max(initial=0)))


@_knapsack(
    "radius-of-the-nearest-site",
    "knapsack_radii",
    "Stops each radius at the client's nearest facility.",
    aim="theorem-24",
)
def _nearest_radius(original: Stage, setting: Setting, sparse: Preselection) -> dict[int, int]:
    return {client: int(setting.metric.service[client].min()) for client in sparse.clients}


@_robust("no-remapping", "remap", "Takes phi to be the identity.", aim="theorem-14")
def _identity(original: Stage, *arguments: Any) -> dict[int, int]:
    return {}


@_robust("radii-not-stretched", "connection_limits", "Uses R-hat in the LP, not (1 + 3 delta / 4) R-hat.")
def _unstretched(original: Stage, setting: Setting, radii: dict[int, int]) -> dict[int, int]:
    return radii


def _swept(setting: Setting, sparse: Preselection, reach: Q, scale: Q) -> dict[int, int]:
    """Theorem 14's sweep, with balls of radius `reach` t in which a client weighs f(`scale` t)."""
    metric, f, radii = setting.metric, setting.f(scale), dict.fromkeys(sparse.clients, 0)
    table = metric.table[[*metric.facilities, *(metric.clients[client] for client in radii)]]
    for t in sorted({*metric.service[list(radii)].flatten().tolist()} - {0}, reverse=True):
        for client in [client for client, radius in radii.items() if not radius]:
            setting.control.check()
            members = [metric.clients[other] for other in radii if radii[other] or other == client]
            crowd = int((table[:, members] <= int(reach * t)).sum(axis=1).max())
            radii[client] = t if crowd * f(t) <= setting.instance.parameters.rho * sparse.total else 0
    return radii


@_robust("radii-from-narrow-balls", "robust_radii", "Counts the clients within delta t / 8.", aim="theorem-14.2")
def _narrow(original: Stage, setting: Setting, sparse: Preselection) -> dict[int, int]:
    delta = setting.instance.parameters.delta
    return _swept(setting, sparse, delta / 8, (1 - delta) * (1 - delta / 4))


@_robust("radii-from-wide-balls", "robust_radii", "Counts the clients within delta t / 2.", aim="theorem-14.greedy")
def _wide(original: Stage, setting: Setting, sparse: Preselection) -> dict[int, int]:
    delta = setting.instance.parameters.delta
    return _swept(setting, sparse, delta / 2, (1 - delta) * (1 - delta / 4))


@_robust("radii-from-heavy-clients", "robust_radii", "Weighs a client without the factor 1 - delta / 4.")
def _heavy(original: Stage, setting: Setting, sparse: Preselection) -> dict[int, int]:
    delta = setting.instance.parameters.delta
    return _swept(setting, sparse, delta / 4, 1 - delta)


def _remapped(
    setting: Setting, served: Served, radii: dict[int, int], *, near: bool = True, large: bool = True
) -> dict[int, int]:
    """phi, which may ask its image to be near, and to have a large radius."""
    metric, delta = setting.metric, setting.instance.parameters.delta
    used, moved = served.cost.keys() & radii.keys(), {}
    for cost, client in sorted((served.cost[client], client) for client in used):
        row = metric.table[metric.clients[client]]
        others = [other for other in radii if other not in used and (not large or radii[other] >= cost)]
        others = [other for other in others if not near or int(row[metric.clients[other]]) <= delta * cost / 2]
        if others and cost > (1 + 3 * delta / 4) * radii[client]:
            moved[client] = others[0 if large else -1]
            used ^= {client, moved[client]}
    return moved


@_robust("remapping-at-any-distance", "remap", "Lets phi choose a client however far away.", aim="theorem-14.phi")
def _any_distance(original: Stage, setting: Setting, served: Served, radii: dict[int, int]) -> dict[int, int]:
    return _remapped(setting, served, radii, near=False)


@_robust("remapping-to-any-radius", "remap", "Lets phi choose a client whatever its radius.", aim="theorem-14.1")
def _any_radius(original: Stage, setting: Setting, served: Served, radii: dict[int, int]) -> dict[int, int]:
    return _remapped(setting, served, radii, large=False)


@_robust("remapping-to-a-used-client", "remap", "Moves each client as if it were the only one served.")
def _one_by_one(original: Stage, setting: Setting, served: Served, radii: dict[int, int]) -> dict[int, int]:
    alone = (Served(served.open, served.facility, {client: cost}) for client, cost in served.cost.items())
    return {client: image for each in alone for client, image in original(setting, each, radii).items()}
