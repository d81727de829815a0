"""Building instances from files, arrays and coordinates, and saving them."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, Unpack

from numpy.typing import ArrayLike

from algorithms.model.errors import InputError
from algorithms.model.instance import Instance
from okverify.files import write_atomically
from okverify.formats import from_document, load, to_document
from okverify.formats.options import Number, ProblemOptions, given_options
from okverify.formats.values import as_list, numbered

__all__ = ["from_document", "from_matrix", "from_points", "load", "save", "to_document"]

Table: TypeAlias = ArrayLike | Sequence[Sequence[Number]]
Ids: TypeAlias = Sequence[str | int] | ArrayLike


class HasRank(Protocol):
    def rank(self, facilities: frozenset[str], /) -> int: ...


class Keywords(ProblemOptions, total=False):
    """The options of `run` that shape the problem, and what a JSON instance would hold."""

    facility_ids: Ids | None
    client_ids: Ids | None
    costs: Sequence[Number] | ArrayLike | None
    groups: Sequence[str | int | None] | ArrayLike | None
    matroid: Mapping[str, Any] | HasRank | Callable[[frozenset[str]], int] | None
    parameters: Mapping[str, Number] | None
    reference: Mapping[str, Ids] | None
    start: Mapping[str, Any] | None


def from_matrix(distances: Table, **keywords: Unpack[Keywords]) -> Instance:
    """Build an instance from a row of distances for each client, with a column for each facility.

    A float counts as the decimal that it prints as. Ids are numbered from 1, unless they are given or `distances`
    is a data frame with labels of its own.
    """
    given = given_options(keywords, Keywords)
    rows = as_list(distances, "distances")
    for name, axis in (("client_ids", "index"), ("facility_ids", "columns")):
        if hasattr(distances, "columns") and hasattr(distances, axis):
            given.setdefault(name, list(map(str, getattr(distances, axis))))
    facilities: list[dict[str, Any]] = [{} for _ in (as_list(rows[0], "distances[0]") if rows else ())]
    return _build(facilities, [{} for _ in rows], {"distances": rows}, given)


def from_points(
    clients: Table,
    facilities: Table | None = None,
    *,
    metric: Literal["euclidean", "manhattan", "haversine"] = "euclidean",
    **keywords: Unpack[Keywords],
) -> Instance:
    """Build an instance from a row of coordinates for each point; for `haversine`, latitude and then longitude.

    Without `facilities` every client is also a site, and either list of ids names both.
    """
    given = given_options(keywords, Keywords)
    if facilities is None:
        facilities = clients
        if (ids := given.get("client_ids", given.get("facility_ids"))) is not None:
            given = {"client_ids": ids, "facility_ids": ids} | given
    return _build(_located(facilities, "facilities"), _located(clients, "clients"), {"metric": metric}, given)


def save(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write a JSON instance file that `load` reads back exactly."""
    entries = (f" {json.dumps(key)}: {_spread(value)}" for key, value in to_document(instance).items())
    write_atomically(path, "{\n" + ",\n".join(entries) + "\n}\n")


def _spread(value: object) -> str:
    """JSON, with a line for each facility, client or row."""
    if isinstance(value, list) and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(f"  {json.dumps(entry, ensure_ascii=False)}" for entry in value) + "\n ]"
    return json.dumps(value, ensure_ascii=False)


def _located(points: object, name: str) -> list[dict[str, Any]]:
    """A bare number is a point on a line."""
    rows = as_list(points, name)
    return [{"at": [row] if isinstance(row, str) or not hasattr(row, "__len__") else row} for row in rows]


def _build(
    facilities: list[dict[str, Any]], clients: list[dict[str, Any]], geometry: dict[str, Any], given: dict[str, Any]
) -> Instance:
    given = {"facility_ids": numbered(len(facilities)), "client_ids": numbered(len(clients))} | given
    columns = {"facility_ids": "id", "client_ids": "id", "costs": "cost", "groups": "group"}
    for name, key in columns.items():
        if name in given:
            entries, what = (clients, "clients") if name == "client_ids" else (facilities, "facilities")
            values = as_list(given.pop(name), name)
            if len(values) != len(entries):
                raise InputError(f"{name}: there are {len(values)} entries for {len(entries)} {what}")
            for entry, value in zip(entries, values, strict=True):
                entry[key] = value
    if "matroid" in given and "per_group" in given:
        raise InputError("matroid and per_group each give the matroid; keep one of them")
    settings: dict[str, Any] = {
        name: given.pop(name) for name in ("matroid", "parameters", "reference", "start") if name in given
    }
    return from_document({"facilities": facilities, "clients": clients, **geometry, **settings}, **given)
