"""The JSON instance format, read."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, get_args

import numpy as np

from algorithms.distances.arrays import check_size, finished
from algorithms.distances.rulers import RADII
from algorithms.model.errors import InputError
from algorithms.model.geometry import Distances, Geometry, Norm, Pairwise
from algorithms.model.numbers import Q
from okverify.formats.draft import MOST_AXES, Draft, check_on_globe, from_coordinates, from_edges
from okverify.formats.matrices import Matrix
from okverify.formats.messages import described, listed, quoted, unknown
from okverify.formats.numbers import non_negative, number, whole
from okverify.formats.options import Rule, rounding_rule
from okverify.formats.values import as_boolean, as_id, as_list, as_object, check_count, distinct_ids

FORMAT = "okverify-instance/1"
STUDY_FORMAT = "okverify-instance/2"
"""Adds general studies, a plan and `as_large`. It is written only for those, so earlier releases read the rest."""
SETTINGS = (
    *("objective", "k", "outliers", "budget", "matroid", "max_distance", "add_costs", "plan"),
    *("problem", "parameters", "reference", "start", "as_large"),
)
_KEYS = ("facilities", "clients", "metric", "round", "distances", "pairwise", "graph", *SETTINGS, "comment", "format")

_Entries: TypeAlias = list[tuple[Mapping[str, Any], str]]
"""Facilities or clients, each with its place in the document."""


def read_document(document: object, rule: Rule | None) -> Draft:
    stated = as_object(document, "").get("format")
    if isinstance(stated, str) and stated.startswith("okverify-certificate/"):
        raise InputError("this is a certificate, not an instance; `okverify check` reads it")
    if stated is not None and stated not in (FORMAT, STUDY_FORMAT):
        raise InputError(
            f"format: this version reads instances of the format {quoted(FORMAT)} or {quoted(STUDY_FORMAT)},"
            f" not {described(stated)}"
        )
    fields = as_object(document, "", _KEYS, required=("facilities", "clients"))
    if fields.get("problem", "general") != "general":
        raise InputError('problem: only "general" may be stated, since the other keys say which problem it is')
    facilities, facility_ids = _entries(fields, "facilities", ("cost", "group", "existing"))
    clients, client_ids = _entries(fields, "clients", ("requirement", "demand"))
    draft = Draft(
        facility_ids,
        client_ids,
        *_distances(fields, facilities, clients, rule),
        settings={key: fields[key] for key in SETTINGS if key in fields},
    )
    costs = {place: non_negative(e["cost"], f"{place}.cost", "a cost") for e, place in facilities if "cost" in e}
    if costs:
        draft.costs = lambda: [costs[place] for _, place in _each(facilities, "cost", "other facilities have a cost")]
    groups = [as_id(entry["group"], f"{place}.group") if "group" in entry else None for entry, place in facilities]
    if any(groups):
        draft.groups = lambda: groups
    if any("requirement" in entry for entry, _ in clients):
        requirements = [whole(entry.get("requirement", 1), f"{place}.requirement", 1) for entry, place in clients]
        draft.requirements = lambda: requirements
    # Elsewhere null is as good as absent, but a whole column of them must not become one person each.
    if any("demand" in entry for entry in fields["clients"]):
        weighted = _each(clients, "demand", "each client needs one; give 0 if it counts for nothing")
        draft.demands = [non_negative(entry["demand"], f"{place}.demand", "a demand") for entry, place in weighted]
    kept = [as_boolean(entry.get("existing", False), f"{place}.existing") for entry, place in facilities]
    draft.existing = [site for site, stays in enumerate(kept) if stays]
    return draft


def _entries(fields: Mapping[str, Any], side: str, keys: Sequence[str]) -> tuple[_Entries, tuple[str, ...]]:
    values = as_list(fields[side], side)
    check_count(len(values), side)
    keys = ("id", "at", "vertex", *keys, "comment")
    entries = [as_object(value, f"{side}[{index}]", keys, required=["id"]) for index, value in enumerate(values)]
    ids = distinct_ids([entry["id"] for entry in entries], side, lambda index: f"{side}[{index}].id")
    return [(entry, f"{side}[{quoted(id)}]") for entry, id in zip(entries, ids, strict=True)], ids


def _each(entries: _Entries, key: str, reason: str) -> _Entries:
    for entry, place in entries:
        if key not in entry:
            raise InputError(f"{place}: the key {quoted(key)} is missing, and {reason}")
    return entries


def _distances(
    fields: Mapping[str, Any], facilities: _Entries, clients: _Entries, rule: Rule | None
) -> tuple[Distances, Geometry | None]:
    everything = facilities + clients
    sources = [key for key in ("distances", "pairwise", "graph") if key in fields]
    sources += ["at"] * any("at" in entry for entry, _ in everything)
    if len(sources) != 1:
        found = f"{listed(map(quoted, sources))} each give the distances" if sources else "no distances are given"
        raise InputError(f'{found}; use one of "at" coordinates, "distances", "pairwise" and "graph"')
    if "metric" in fields and sources != ["at"]:
        raise InputError(f'metric: it applies to "at" coordinates, but {quoted(sources[0])} gives the distances')
    if sources != ["graph"]:
        for entry, place in everything:
            if "vertex" in entry:
                raise InputError(f'{place}.vertex: there is no "graph"')
    rule = rule or rounding_rule(fields.get("round"), "round")
    if sources == ["at"]:
        return _coordinates(fields.get("metric", "euclidean"), everything, len(facilities), rule)
    check_size(len(clients), len(facilities))
    if sources == ["graph"]:
        if rule:
            raise InputError("rounding applies to coordinates and to tables of distances, not to a graph")
        return _graph(fields["graph"], everything, len(facilities))
    if sources == ["distances"]:
        return _matrix(fields["distances"], "distances", clients, facilities, rule), None
    square = _matrix(fields["pairwise"], "pairwise", everything, everything, rule)
    service = square.values[len(facilities) :, : len(facilities)]
    return Distances(finished(service.copy()), square.unit), Pairwise(square.values)


def _coordinates(norm: Any, everything: _Entries, sites: int, rule: Rule | None) -> tuple[Distances, Geometry]:
    if norm not in get_args(Norm):
        raise unknown("metric", "metric", norm, get_args(Norm))
    points: list[tuple[Q, ...]] = []
    for entry, place in _each(everything, "at", "other points have coordinates"):
        place = f"{place}.at"
        values = as_list(entry["at"], place)
        if not 1 <= len(values) <= MOST_AXES:
            raise InputError(f"{place}: expected from 1 to {MOST_AXES} coordinates, found {len(values)}")
        if norm in RADII and len(values) != 2:
            raise InputError(f"{place}: expected a latitude and a longitude, found {len(values)} coordinates")
        if points and len(values) != len(points[0]):
            raise InputError(f"{place}: {len(values)} coordinates, where {everything[0][1]} has {len(points[0])}")
        points.append(tuple(number(value, place) for value in values))
        if norm == "haversine":
            check_on_globe(points[-1], place, place)
    return from_coordinates(tuple(points[:sites]), tuple(points[sites:]), norm, rule)


def _matrix(value: object, key: str, rows: _Entries, columns: _Entries, rule: Rule | None) -> Distances:
    given = as_list(value, key)
    each_row, each_column = ("client", "facility") if key == "distances" else ("facility and then each client",) * 2
    if len(given) != len(rows):
        raise InputError(f"{key}: expected {len(rows)} rows, one for each {each_row}, found {len(given)}")
    matrix = Matrix(rule, absent=key == "distances")
    for index, row in enumerate(given):
        cells: Any = row if type(row) is np.ndarray and row.ndim == 1 else as_list(row, f"{key}[{index}]")
        if len(cells) != len(columns):
            raise InputError(
                f"{key}[{index}]: expected {len(columns)} entries, one for each {each_column}, found {len(cells)}"
            )
        matrix.add(cells, functools.partial(_cell, key, rows, columns, index))
    return matrix.distances()


def _cell(key: str, rows: _Entries, columns: _Entries, row: int, column: int) -> str:
    return f"{key}[{row}][{column}], from {quoted(str(rows[row][0]['id']))} to {quoted(str(columns[column][0]['id']))}"


def _graph(value: object, everything: _Entries, sites: int) -> tuple[Distances, Geometry]:
    fields = as_object(value, "graph", ("vertices", "edges"), required=("vertices", "edges"))
    vertices = whole(fields["vertices"], "graph.vertices", 1)
    check_count(vertices, "vertices")

    def vertex(value: object, place: str) -> int:
        found = value if type(value) is int and 1 <= value <= vertices else whole(value, place, 1)
        if found > vertices:
            raise InputError(f"{place}: there is no vertex {found}; they are numbered from 1 to {vertices}")
        return found - 1

    ends, lengths = [], []
    for index, entry in enumerate(as_list(fields["edges"], "graph.edges")):
        place = f"graph.edges[{index}]"
        edge = as_list(entry, place)
        if len(edge) != 3:
            raise InputError(f"{place}: expected two vertices and a length, found {len(edge)} entries")
        ends.append((vertex(edge[0], place), vertex(edge[1], place)))
        lengths.append(edge[2])
    placed = _each(everything, "vertex", "a graph gives the distances")
    at = tuple(vertex(entry["vertex"], f"{place}.vertex") for entry, place in placed)
    return from_edges(vertices, ends, lengths, lambda index: f"graph.edges[{index}]", at[:sites], at[sites:])
