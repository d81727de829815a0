"""Building instances from files, arrays and coordinates, and saving them."""

import dataclasses
import functools
import json
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from algorithms.model.errors import InputError
from algorithms.model.instance import Instance
from okverify.formats import frames, from_document, load, to_document
from okverify.formats.files import write_atomically
from okverify.formats.numbers import non_negative, shown
from okverify.formats.options import Number, ProblemOptions, given_options
from okverify.formats.values import Names, as_list, distinct_ids, numbered

__all__ = ["from_document", "from_matrix", "from_points", "load", "save", "to_document"]

Table: TypeAlias = ArrayLike | Sequence[Sequence[Number]]
Ids: TypeAlias = Sequence[str | int] | ArrayLike

_IDS = {"facilities": "facility_ids", "clients": "client_ids"}


class HasRank(Protocol):
    def rank(self, facilities: frozenset[str], /) -> int: ...


class Keywords(ProblemOptions, total=False):
    """The options of `run` that shape the problem, and what a JSON instance would hold."""

    facility_ids: Ids | None
    client_ids: Ids | None
    costs: Sequence[Number] | Mapping[Any, Number] | ArrayLike | None
    groups: Sequence[str | int | None] | Mapping[Any, str | int] | ArrayLike | None
    matroid: Mapping[str, Any] | HasRank | Callable[[frozenset[str]], int] | None
    parameters: Mapping[str, Number] | None
    reference: Mapping[str, Ids] | None
    start: Mapping[str, Any] | None


def from_matrix(distances: Table, *, missing: Number | None = None, **keywords: Unpack[Keywords]) -> Instance:
    """Build an instance from a row of distances for each client, with a column for each facility.

    A float counts as the decimal that it prints as. Ids are numbered from 1, unless they are given or `distances`
    is a data frame, which has labels of its own. `missing` is the distance of a cell that is NaN, None or infinite,
    or "unreachable" if such a pair cannot be used.
    """
    given = given_options(keywords, Keywords)
    rows, notices = frames.rows_of(distances, "distances"), []
    if isinstance(missing, str) and missing.strip().lower() == "unreachable":
        rows, _ = frames.filled(rows, None)
    elif missing is None:
        _refuse_gaps(rows)
    else:
        distance = non_negative(missing, "missing", "a distance")
        rows, gaps = frames.filled(rows, distance)
        notices += [f"Pairs that missing gave the distance {shown(distance)}: {gaps:,}."] * bool(gaps)
    facilities: list[dict[str, Any]] = [{} for _ in (as_list(rows[0], "distances[0]") if rows else ())]
    labels = {"facilities": frames.labels_of(distances, "columns"), "clients": frames.labels_of(distances, "index")}
    return _build({"facilities": facilities, "clients": [{} for _ in rows], "distances": rows}, labels, given, notices)


def _refuse_gaps(rows: Sequence[Any]) -> None:
    """In a document None is a pair that cannot be used. In an array it may as well be an accident."""
    for index, row in enumerate(rows):
        if isinstance(row, np.ndarray) and row.dtype.kind != "O":
            continue
        for column, cell in enumerate(as_list(row, f"distances[{index}]")):
            if cell is None:
                raise InputError(
                    f"distances[{index}][{column}]: expected a number, found null;"
                    ' give missing="unreachable" if the pair cannot be used, or missing=DISTANCE'
                )


def from_points(
    clients: Table,
    facilities: Table | None = None,
    *,
    metric: Literal["euclidean", "manhattan", "haversine"] | None = None,
    **keywords: Unpack[Keywords],
) -> Instance:
    """Build an instance from a row of coordinates for each point; for `haversine`, latitude and then longitude.

    A data frame's coordinates and ids are found by the names of its columns. The metric is `haversine` if those are
    latitude and longitude, and otherwise `euclidean`. Without `facilities` every client is also a site, and either
    list of ids names both.
    """
    given = given_options(keywords, Keywords)
    served = frames.located(clients, "clients")
    sites = served if facilities is None else frames.located(facilities, "facilities")
    if sites.axes and served.axes and sites.axes != served.axes:
        raise InputError(f"the facilities have {', '.join(sites.axes)}, but the clients have {', '.join(served.axes)}")
    given |= {name: as_list(given[name], name) for name in _IDS.values() if name in given}
    if facilities is None and (ids := given.get("client_ids", given.get("facility_ids"))) is not None:
        given = {"client_ids": ids, "facility_ids": ids} | given
    sides = {"facilities": sites, "clients": served}
    given = {_IDS[side]: found.ids for side, found in sides.items() if found.ids is not None} | given
    document: dict[str, Any] = {side: list(map(_place, found.rows)) for side, found in sides.items()}
    document["metric"] = metric or ("haversine" if "lat" in sites.axes + served.axes else "euclidean")
    notices = served.notices + sites.notices * (sites is not served)
    return _build(document, {side: found.index for side, found in sides.items()}, given, notices)


def save(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write a JSON instance file that `load` reads back exactly."""
    if not isinstance(instance, Instance):
        raise InputError(f"save takes an Instance and then a path, not {type(instance).__name__}")
    entries = (f" {json.dumps(key)}: {_spread(value)}" for key, value in to_document(instance).items())
    write_atomically(path, "{\n" + ",\n".join(entries) + "\n}\n")


def _spread(value: object) -> str:
    """JSON, with a line for each facility, client or row."""
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(f"  {json.dumps(entry, ensure_ascii=False)}" for entry in value) + "\n ]"
    return json.dumps(value, ensure_ascii=False)


def _place(row: object) -> dict[str, Any]:
    """A bare number is a point on a line."""
    return {"at": [row] if isinstance(row, str) or not hasattr(row, "__len__") else row}


def _build(
    document: dict[str, Any], labels: Mapping[str, list[str] | None], given: dict[str, Any], notices: list[str]
) -> Instance:
    """Add the keywords to a document that has the distances. `labels` are a frame's, for each side."""
    for limit, needed in (("budget", "costs"), ("per_group", "groups")):
        if limit in given and needed not in given:
            raise InputError(f"{limit} needs {needed}, with an entry for each facility")
    if given.get("add_costs") and "costs" not in given:
        raise InputError("add_costs needs costs, with an entry for each facility")
    if "matroid" in given and "per_group" in given:
        raise InputError("matroid and per_group each give the matroid; keep one of them")
    for side, keyword in _IDS.items():
        entries, stated = document[side], given.pop(keyword, None)
        names = _named(entries, side, (labels[side] or numbered(len(entries))) if stated is None else stated)
        indexed = stated is None and labels[side] is not None
        in_order = functools.partial(frames.in_order, names=names, named=indexed or stated is not None, indexed=indexed)
        keyword = "demand" if side == "clients" else "existing"
        if (own := frames.labels_of(given.get(keyword), "index")) and (
            own == labels[side] or (stated is None and not indexed)
        ):
            # A column of the frame itself, or a series where the places have no names to match.
            given[keyword] = as_list(given[keyword], keyword)
        if side == "clients":
            if frames.labels_of(given.get("redundancy"), "index"):
                given["redundancy"] = in_order(given["redundancy"], "redundancy")
            continue
        for name, key in (("costs", "cost"), ("groups", "group")):
            if name in given:
                for entry, value in zip(entries, in_order(given.pop(name), name), strict=True):
                    entry[key] = frames.label(value) if key == "group" else value
    document |= {name: given.pop(name) for name in ("matroid", "parameters", "reference", "start") if name in given}
    instance = from_document(document, **given)
    return dataclasses.replace(instance, notices=(*notices, *instance.notices)) if notices else instance


def _named(entries: list[dict[str, Any]], side: str, stated: object) -> Names:
    """Give the facilities or the clients their ids."""
    labels = as_list(stated, _IDS[side])
    if len(labels) != len(entries):
        raise InputError(f"{_IDS[side]}: there are {len(labels)} entries for {len(entries)} {side}")
    ids = distinct_ids(list(map(frames.label, labels)), side, lambda index: f"{_IDS[side]}[{index}]")
    for entry, id in zip(entries, ids, strict=True):
        entry["id"] = id
    return Names(ids, "client" if side == "clients" else "facility")
