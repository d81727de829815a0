"""Building instances from files, arrays and coordinates, and saving them."""

import functools
import json
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, Unpack, get_args

import numpy as np
from numpy.typing import ArrayLike

from algorithms.model.errors import InputError
from algorithms.model.geometry import Norm
from algorithms.model.instance import Instance
from algorithms.model.numbers import Q
from okverify.formats import frames, from_document, load, to_document
from okverify.formats.documents import read_document
from okverify.formats.draft import Draft
from okverify.formats.files import write_atomically
from okverify.formats.loading import with_plan
from okverify.formats.messages import in_file, listed, quoted, unknown
from okverify.formats.numbers import non_negative, shown
from okverify.formats.options import Number, ProblemOptions, given_options, rounding_rule
from okverify.formats.sources.cells import cell_of
from okverify.formats.sources.frames import frame_sheet, is_frame
from okverify.formats.sources.opening import Source
from okverify.formats.sources.sheets import RecordSheet, Sheet, sliced
from okverify.formats.tables import Request, read_table
from okverify.formats.tables.headers import match_places
from okverify.formats.tables.words import is_demand
from okverify.formats.values import Names, as_id, as_list, distinct_ids, numbered

__all__ = ["from_document", "from_matrix", "from_points", "load", "save", "to_document"]

Table: TypeAlias = ArrayLike | Sequence[Sequence[Number]]
Ids: TypeAlias = Sequence[str | int] | ArrayLike

_IDS = {"facilities": "facility_ids", "clients": "client_ids"}
_READ = {"facilities": "sites", "clients": "clients"}
_FRAME_FORMATS = ("pairs", "matrix", "matrix:both", "matrix:columns")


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


class PointKeywords(Keywords, total=False):
    """With those that say how to read a data frame."""

    columns: str | Mapping[str, str] | None
    crs: str | None
    decimal: str | None


class MatrixKeywords(PointKeywords, total=False):
    facilities: Any
    clients: Any
    """Each a data frame, or the path of a table."""
    sites: str | None
    format: str | None


def from_matrix(distances: Table, *, missing: Number | None = None, **keywords: Unpack[MatrixKeywords]) -> Instance:
    """Build an instance from a row of distances for each client, with a column for each facility.

    A float counts as the decimal that it prints as. Ids are numbered from 1, unless they are given. A data frame is
    read as a file is: it has labels of its own, may have other columns, and may be a list of trips. `missing` is the
    distance of a cell that is NaN, None or infinite, or "unreachable" if such a pair cannot be used.
    """
    given = given_options(keywords, MatrixKeywords)
    given |= {name: as_list(given[name], name) for name in _IDS.values() if name in given}
    if is_frame(distances) and len(given.get("facility_ids", ())) != len(frames.labels_of(distances, "columns") or ()):
        given |= {} if missing is None else {"missing": missing}
        return _from_frame(distances, "distances", ("pairs",), given)
    _refuse_table_keywords(given)
    rows, notices, gaps = frames.rows_of(distances, "distances"), [], None
    if isinstance(missing, str) and missing.strip().lower() == "unreachable":
        rows, _ = frames.filled(rows, None)
    elif missing is None:
        _refuse_gaps(rows)
    else:
        distance = non_negative(missing, "missing", "a distance")
        rows, gaps = frames.filled(rows, distance)
        notices += [f"Pairs that missing gave the distance {shown(distance)}: {gaps.sum():,}."] * bool(gaps.any())
    facilities: list[dict[str, Any]] = [{} for _ in (as_list(rows[0], "distances[0]") if rows else ())]
    document = {"facilities": facilities, "clients": [{} for _ in rows], "distances": rows}
    draft = _draft(document, {"facilities": None, "clients": frames.labels_of(distances, "index")}, given)
    draft.notices += notices
    draft.filled = gaps if gaps is not None and gaps.any() else None
    return _finish(draft, {"clients": distances}, given)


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
    **keywords: Unpack[PointKeywords],
) -> Instance:
    """Build an instance from a row of coordinates for each point; for `haversine`, latitude and then longitude.

    A data frame that names its coordinates, or has shapes, is read as a file is. The metric is `haversine` if those are
    in degrees, and otherwise `euclidean`. Without `facilities` every client is also a site, and either list of ids
    names both.
    """
    given = given_options(keywords, PointKeywords)
    given |= {name: as_list(given[name], name) for name in _IDS.values() if name in given}
    if facilities is None and (ids := given.get("client_ids", given.get("facility_ids"))) is not None:
        given = {"client_ids": ids, "facility_ids": ids} | given
    clients = clients if is_frame(clients) else as_list(clients, "clients")
    sides = {"facilities": clients if facilities is None else facilities, "clients": clients}
    axes = {side: _axes(table, side, given) for side, table in sides.items()}
    if named := axes["clients"] or axes["facilities"]:
        if metric not in (None, *get_args(Norm)):
            raise unknown("metric", "metric", metric, get_args(Norm))
        if all(axes.values()) and axes["facilities"] != named and "crs" not in given and not _have_shapes(sides):
            raise InputError(
                f"the facilities have {', '.join(axes['facilities'])}, but the clients have {', '.join(named)}"
            )
        # A frame has its third axis unasked, since nothing else would put such a column beside x and y.
        given |= {"columns": "z=z"} if "z" in named and "columns" not in given else {}
        tables = {side: table if axes[side] else _as_sheet(table, side, named) for side, table in sides.items()}
        given |= {"metric": metric} | ({} if facilities is None else {"facilities": tables["facilities"]})
        return _from_frame(tables["clients"], "clients", ("points",), given, sides)
    _refuse_table_keywords(given)
    document: dict[str, Any] = {side: list(map(_place, frames.rows_of(table, side))) for side, table in sides.items()}
    labels = {side: frames.labels_of(table, "index") if is_frame(table) else None for side, table in sides.items()}
    draft = _draft(document | {"metric": metric or "euclidean"}, labels, given)
    for side, table in sides.items():
        if names := frames.labels_of(table, "columns"):
            draft.read[_READ[side]] += f", with the coordinates {listed(map(quoted, names))}"
            if counts := list(filter(is_demand, names)):
                raise InputError(
                    f"{side}: {quoted(counts[0])} is no coordinate; name those with columns='x=NAME,y=NAME'"
                )
    return _finish(draft, sides, given)


def _axes(table: Any, side: str, given: Mapping[str, Any]) -> tuple[str, ...]:
    """The roles of a frame's coordinates, if it names them."""
    if not is_frame(table):
        return ()
    with in_file(side):
        sheet = frame_sheet(table)
    header = match_places(sheet, sheet.sample[0], Request(given).stated)
    found = [axes for axes in (("x", "y"), ("lat", "lon")) if header.columns.keys() >= set(axes)]
    if "geometry" in header.columns:
        return ("x", "y")
    if len(found) > 1 and {"x", "lat"}.isdisjoint(header.stated):
        raise InputError(
            f"{side}: several of the columns {listed(map(quoted, sheet.names))} fit an axis; select those to use"
        )
    return found[0] + ("z",) * ("x" in found[0] and "z" in map(str.lower, sheet.names)) if found else ()


def _have_shapes(tables: Mapping[str, Any]) -> bool:
    return any("geometry" in map(str, (*table.columns, *table.dtypes)) for table in tables.values())


def _as_sheet(table: Any, side: str, axes: Sequence[str]) -> Any:
    """Bare coordinates beside a frame have its axes. A frame without any lists some of its places."""
    if is_frame(table) and len(table.columns) != len(axes) and side == "facilities":
        return table
    rows = [as_list(row, f"{side}[{index}]") for index, row in enumerate(frames.rows_of(table, side))]
    if not rows or any(len(row) != len(axes) for row in rows):
        raise InputError(f"{side}: expected {listed(axes)} for each, as the other table has")
    columns, index = [list(map(cell_of, axis)) for axis in zip(*rows, strict=True)], frames.labels_of(table, "index")
    return RecordSheet(names=[*axes, *["id"] * bool(index)], chunks=sliced([*columns, *filter(None, [index])]))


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


def _refuse_table_keywords(given: Mapping[str, Any]) -> None:
    for name in ("facilities", "clients", "sites", "columns", "crs", "decimal", "format"):
        if name in given:
            raise InputError(f"{name} applies to a data frame whose columns have names, and not to an array")


def _from_frame(
    table: Any, name: str, kinds: tuple[str, ...], given: dict[str, Any], sides: Mapping[str, Any] | None = None
) -> Instance:
    request = Request(given, rounding_rule(given.get("round")))
    if (format := given.get("format", "").strip().lower()) not in ("", *_FRAME_FORMATS):
        raise unknown("format", "format", format, _FRAME_FORMATS)
    with in_file(name):
        source = Source(name, "", request.notices, True, [table if isinstance(table, Sheet) else frame_sheet(table)])
        draft = read_table(source, "points" if kinds == ("points",) else format, request, kinds)
    for side, keyword in _IDS.items():
        if keyword in given:
            setattr(draft, side, _ids(given[keyword], side, len(getattr(draft, side))))
            draft.read[_READ[side]] = f"the {keyword} keyword"
    return _finish(draft, sides or {"clients": table, "facilities": table}, given)


def _draft(document: dict[str, Any], labels: Mapping[str, list[str] | None], given: Mapping[str, Any]) -> Draft:
    """From a document that has the distances, and no ids yet. `labels` are a frame's, for each side."""
    for side, keyword in _IDS.items():
        entries = document[side]
        ids = _ids(given.get(keyword, labels[side] or numbered(len(entries))), side, len(entries))
        for entry, id in zip(entries, ids, strict=True):
            entry["id"] = id
    draft = read_document(document, rounding_rule(given.get("round")))
    for side, keyword in _IDS.items():
        own = "the frame's index" if labels[side] else "numbered from 1"
        draft.read[_READ[side]] = f"the {keyword} keyword" if keyword in given else own
    draft.read |= {"distances": "the given coordinates" if draft.geometry else "the given matrix", "unused": []}
    return draft


def _finish(draft: Draft, tables: Mapping[str, Any], given: dict[str, Any]) -> Instance:
    """Add the keywords that hold a value for each place. `tables` are those that the places came from."""
    for limit, needed in (("budget", "costs"), ("add_costs", "costs"), ("per_group", "groups")):
        if given.get(limit, False) is not False and needed not in given and not getattr(draft, needed):
            raise InputError(f"{limit} needs {needed}, with an entry for each facility")
    for name in ("costs", "groups"):
        if isinstance(given.get(name), str):
            raise InputError(f"{name}: expected an entry for each facility; columns='{name[:-1]}=NAME' names a column")
    if "matroid" in given and "per_group" in given:
        raise InputError("matroid and per_group each give the matroid; keep one of them")
    for side, keyword in _IDS.items():
        names = Names(getattr(draft, side), "client" if side == "clients" else "facility")
        labels = frames.labels_of(tables.get(side), "index") if is_frame(tables.get(side)) else None
        own_labels = {tuple(frames.labels_of(tables.get(side), axis) or ()) for axis in ("index", "columns")}
        indexed = (
            keyword not in given and labels is not None and any(set(names.ids) <= set(each) for each in own_labels)
        )
        named = keyword in given or labels is not None
        in_order = functools.partial(frames.in_order, names=names, named=named, indexed=indexed)
        fact = "demand" if side == "clients" else "existing"
        own = frames.labels_of(given.get(fact), "index")
        if own and (not named or (own == labels and len(own) == len(names.ids) and set(own) != set(names.ids))):
            # A column of the frame itself, or a series where the places have no names to match.
            given[fact] = as_list(given[fact], fact)
        if side == "clients" and frames.labels_of(given.get("redundancy"), "index"):
            given["redundancy"] = in_order(given["redundancy"], "redundancy")
        if side == "facilities" and "costs" in given:
            costs = dict(zip(names.ids, in_order(given["costs"], "costs"), strict=True))
            draft.costs = functools.partial(_costs, costs)
            draft.read["costs"] = "the costs keyword"
        if side == "facilities" and "groups" in given:
            found = zip(names.ids, map(frames.label, in_order(given["groups"], "groups")), strict=True)
            groups = [None if group is None else as_id(group, f"groups[{quoted(id)}]") for id, group in found]
            draft.groups, draft.read["groups"] = groups.copy if any(groups) else None, "the groups keyword"
    draft.settings = {name: given[name] for name in ("matroid", "parameters", "reference", "start") if name in given}
    return with_plan(draft, {name: value for name, value in given.items() if name in ProblemOptions.__annotations__})


def _costs(costs: Mapping[str, Any]) -> list[Q]:
    return [non_negative(cost, f"costs[{quoted(id)}]", "a cost") for id, cost in costs.items()]


def _ids(stated: object, side: str, count: int) -> tuple[str, ...]:
    labels = as_list(stated, _IDS[side])
    if len(labels) != count:
        raise InputError(f"{_IDS[side]}: there are {len(labels)} entries for {count} {side}")
    return distinct_ids(list(map(frames.label, labels)), side, lambda index: f"{_IDS[side]}[{index}]")
