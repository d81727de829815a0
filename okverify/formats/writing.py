"""The JSON instance format, written."""

from collections.abc import Mapping
from typing import Any

from algorithms.model.geometry import Graph, Pairwise, Points
from algorithms.model.instance import Instance
from algorithms.model.numbers import ONE, Integers, Q, text
from algorithms.model.study import Study
from okverify.formats.assembly import papers_problem
from okverify.formats.documents import FORMAT, STUDY_FORMAT
from okverify.formats.guidance import PARAMETERS
from okverify.formats.matroids import write_matroid
from okverify.formats.objectives import objective_of, written_goal


def to_document(instance: Instance) -> dict[str, Any]:
    """Plain JSON data that `from_document` reads back to the same instance."""
    facilities: list[dict[str, Any]] = [{"id": id} for id in instance.facilities]
    clients: list[dict[str, Any]] = [{"id": id} for id in instance.clients]
    format = STUDY_FORMAT if instance.general or instance.plan or instance.as_large else FORMAT
    document: dict[str, Any] = {"format": format, "facilities": facilities, "clients": clients}
    document |= _distances(instance, facilities + clients)
    for entry, cost in zip(facilities, instance.costs or (), strict=False):
        entry["cost"] = _number(cost)
    for entry, requirement in zip(clients, instance.requirements or (), strict=False):
        entry["requirement"] = requirement
    if instance.general:
        document |= _study(instance, instance.general, facilities, clients)
    else:
        document["objective"] = objective_of(instance.weights)
    if instance.k is not None:
        document["k"] = instance.k
    if instance.study.allowance:
        document["outliers"] = _number(instance.study.allowance)
    if instance.budget is not None:
        document["budget"] = _number(instance.budget)
    if instance.matroid is not None:
        document["matroid"] = write_matroid(instance.matroid, instance.facilities)
    if instance.plan:
        document["plan"] = [instance.facilities[site] for site in instance.plan]
    if instance.as_large:
        document["as_large"] = True
    if instance.general:
        return document
    # Defaults are written too: a later version may change them, and a certificate must still be checked with these.
    document["parameters"] = {name: text(getattr(instance.parameters, name)) for name in PARAMETERS}
    return document | _guidance(instance)


def _study(
    instance: Instance, study: Study, facilities: list[dict[str, Any]], clients: list[dict[str, Any]]
) -> dict[str, Any]:
    # Without a demand on each client, amounts would be read as whole clients.
    if study.demands or study.grain != 1:
        for client, entry in enumerate(clients):
            entry["demand"] = _number(instance.demand(client))
    for site in study.existing:
        facilities[site]["existing"] = True
    keys: dict[str, Any] = {"objective": written_goal(study, instance.total_demand - study.allowance)}
    if study.max_distance is not None:
        keys["max_distance"] = _number(study.max_distance)
    if study.add_costs:
        keys["add_costs"] = True
    if papers_problem(instance):
        keys["problem"] = "general"
    return keys


def _number(value: Q) -> int | str:
    """A JSON number where every JSON reader keeps it exact, else a string."""
    return int(value) if value.denominator == 1 and abs(value) < 2**53 else text(value)


def _rows(table: Integers, unit: Q, absent: int | None = None) -> list[list[Any]]:
    rows: list[list[Any]] = table.tolist()
    if unit == ONE and absent is None and table.max() < 2**53:
        return rows
    return [[None if value == absent else _number(value * unit) for value in row] for row in rows]


def _distances(instance: Instance, entries: list[dict[str, Any]]) -> dict[str, Any]:
    geometry, unit = instance.geometry, instance.distances.unit
    if isinstance(geometry, Points):
        for entry, point in zip(entries, geometry.facilities + geometry.clients, strict=True):
            entry["at"] = [_number(value) for value in point]
        return {"metric": geometry.norm, "round": f"{geometry.direction}:{geometry.decimals}"}
    if isinstance(geometry, Graph):
        for entry, vertex in zip(entries, geometry.facilities + geometry.clients, strict=True):
            entry["vertex"] = vertex + 1
        edges = [[one + 1, other + 1, _number(length * unit)] for one, other, length in geometry.edges]
        return {"graph": {"vertices": geometry.vertices, "edges": edges}}
    if isinstance(geometry, Pairwise):
        return {"pairwise": _rows(geometry.table, unit)}
    return {"distances": _rows(instance.distances.values, unit, instance.distances.absent)}


def _guidance(instance: Instance) -> dict[str, Any]:
    def by_facility(shares: Mapping[int, Q]) -> dict[str, str]:
        return {instance.facilities[site]: text(share) for site, share in shares.items()}

    keys: dict[str, Any] = {}
    if reference := instance.reference:
        keys["reference"] = {"open": [instance.facilities[site] for site in reference.open]}
        if reference.served is not None:
            keys["reference"]["served"] = [instance.clients[client] for client in reference.served]
    if start := instance.start:
        keys["start"] = {"y": by_facility({site: share for site, share in enumerate(start.y) if share})}
        if start.x is not None:
            keys["start"]["x"] = {instance.clients[client]: by_facility(row) for client, row in start.x.items()}
    return keys
