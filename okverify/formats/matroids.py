"""Matroids, read from and written to their form in a document."""

import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from algorithms.model.errors import InputError
from algorithms.model.matroids import (
    GraphicMatroid,
    Group,
    LaminarMatroid,
    LinearMatroid,
    Matroid,
    OracleMatroid,
    TransversalMatroid,
    UniformMatroid,
)
from algorithms.model.numbers import text
from okverify.formats.messages import described, quoted, unknown
from okverify.formats.numbers import number, whole
from okverify.formats.values import Names, as_id, as_list, as_members, as_object

_CONTENTS = {
    "uniform": "rank",
    "laminar": "groups",
    "partition": "groups",
    "graphic": "edges",
    "linear": "vectors",
    "transversal": "slots",
}


@dataclass(frozen=True)
class _RankByIds:
    """Calls a user's rank function with ids. It is a class so that it can be pickled."""

    function: Callable[[frozenset[str]], object]
    ids: Sequence[str]

    def __call__(self, members: frozenset[int]) -> int:
        rank = self.function(frozenset(self.ids[member] for member in members))
        if isinstance(rank, float) and rank.is_integer():
            rank = int(rank)
        if not isinstance(rank, numbers.Integral):
            raise InputError(f"matroid: the rank function must return a whole number, not {described(rank)}")
        if not 0 <= int(rank) <= len(members):
            raise InputError(
                f"matroid: the rank function returned {rank} for a set of {len(members)} facilities;"
                " a rank is the size of the set's largest independent subset"
            )
        return int(rank)


def read_matroid(value: Any, facilities: Names) -> Matroid:
    if callable(function := getattr(value, "rank", value)):
        return OracleMatroid(_RankByIds(function, facilities.ids))
    kind = as_object(value, "matroid", ("kind", *dict.fromkeys(_CONTENTS.values())), required=["kind"])["kind"]
    if not isinstance(kind, str) or kind not in _CONTENTS:
        raise unknown("matroid.kind", "kind", kind, _CONTENTS)
    key = _CONTENTS[kind]
    content, place = as_object(value, "matroid", ("kind", key), required=[key])[key], f"matroid.{key}"
    if key == "rank":
        return UniformMatroid(whole(content, place))
    if key == "groups":
        return _laminar(as_list(content, place), facilities, disjoint=kind == "partition")
    entries = facilities.keyed(content, place)
    for index, id in enumerate(facilities.ids):
        if index not in entries:
            raise InputError(f"{place}: the facility {quoted(id)} has no entry")
    listing = as_list if key == "vectors" else as_members
    rows = [(listing(entry, where), where) for entry, where in entries.values()]
    if key == "slots":
        return TransversalMatroid(tuple(map(frozenset, _renumbered(rows))))
    size = 2 if key == "edges" else len(rows[0][0])
    for row, where in rows:
        if len(row) != size:
            raise InputError(f"{where}: expected {size} entries, found {len(row)}")
    if key == "edges":
        return GraphicMatroid(tuple((one, other) for one, other in _renumbered(rows)))
    return LinearMatroid(tuple(tuple(number(entry, where) for entry in row) for row, where in rows))


def _renumbered(rows: Sequence[tuple[Sequence[Any], str]]) -> list[list[int]]:
    """Names as numbers from 0, in the order in which they appear."""
    seen: dict[str, int] = {}
    return [[seen.setdefault(as_id(name, place), len(seen)) for name in row] for row, place in rows]


def _laminar(entries: Sequence[Any], facilities: Names, *, disjoint: bool) -> LaminarMatroid:
    groups = []
    for index, entry in enumerate(entries):
        place = f"matroid.groups[{index}]"
        fields = as_object(entry, place, ("members", "limit"), required=("members", "limit"))
        members = facilities.subset(fields["members"], f"{place}.members")
        groups.append(Group(frozenset(members), whole(fields["limit"], f"{place}.limit")))
    # From the largest down, each group must lie within the last one that held any of its members.
    innermost: dict[int, int] = {}
    for index in sorted(range(len(groups)), key=lambda index: -len(groups[index].members)):
        inside = groups[index].members
        for other in sorted({innermost[member] for member in inside if member in innermost}):
            if disjoint or not inside <= groups[other].members:
                shared = quoted(facilities.ids[min(inside & groups[other].members)])
                cause = "are not a partition" if disjoint else "are not laminar: neither contains the other"
                first, second = sorted((index, other))
                raise InputError(f"matroid.groups[{first}] and matroid.groups[{second}] share {shared}, and {cause}")
        innermost.update(dict.fromkeys(inside, index))
    return LaminarMatroid(tuple(groups))


def partition(groups: Sequence[str | None], limit: int) -> LaminarMatroid:
    members: dict[str, set[int]] = {}
    for facility, group in enumerate(groups):
        if group is not None:
            members.setdefault(group, set()).add(facility)
    return LaminarMatroid(tuple(Group(frozenset(group), limit) for group in members.values()))


def write_matroid(matroid: Matroid, ids: Sequence[str]) -> dict[str, Any]:
    match matroid:
        case UniformMatroid(rank):
            return {"kind": "uniform", "rank": rank}
        case LaminarMatroid(groups):
            entries = [{"members": [ids[i] for i in sorted(group.members)], "limit": group.limit} for group in groups]
            return {"kind": "laminar", "groups": entries}
        case GraphicMatroid(edges):
            return {"kind": "graphic", "edges": dict(zip(ids, map(list, edges), strict=True))}
        case LinearMatroid(vectors):
            rows = [list(map(text, vector)) for vector in vectors]
            return {"kind": "linear", "vectors": dict(zip(ids, rows, strict=True))}
        case TransversalMatroid(slots):
            return {"kind": "transversal", "slots": dict(zip(ids, map(sorted, slots), strict=True))}
    raise InputError(
        "a matroid given by a rank function cannot be saved, so neither can its instance or a certificate;"
        " describe it as uniform, laminar, graphic, linear or transversal"
    )
