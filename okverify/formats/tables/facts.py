"""What the tables say about each site and client, and which of their columns are not used."""

import functools
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from algorithms.model.errors import InputError
from algorithms.model.numbers import Q
from okverify.formats.draft import Draft
from okverify.formats.given import NOBODY
from okverify.formats.messages import quoted, unknown
from okverify.formats.numbers import non_negative, whole
from okverify.formats.sources.cells import id_text, is_gap, yes_or_no
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.headers import ROLES, named
from okverify.formats.tables.joins import Side
from okverify.formats.tables.remarks import not_used, why_it_matters
from okverify.formats.tables.request import ENDS, Request
from okverify.formats.tables.words import end_of, is_demand

_CURRENCIES = "$€£¥₹"
_AXES = ("x", "y", "z", "lat", "lon")
_T = TypeVar("_T")


def add_facts(draft: Draft, main: Columns, sites: Sequence[Side], clients: Sequence[Side], request: Request) -> None:
    """Of the tables that have a column, the first counts."""
    options = request.options
    tables = list(dict.fromkeys([main, *(side.table for side in (*clients, *sites))]))

    def find(role: str, sides: Sequence[Side], title: str, needed: bool) -> Side | None:
        for side in sides:
            table = side.table
            if table.has(role) and any(table.column(position := table.header.columns[role][0]).values):
                draft.read |= {title: table.origin(position)} if needed else {}
                return side
        return None

    if "demand" in request.stated:
        side = _stated_side("demand", clients, tables, request)
        draft.read["demand"] = side.table.origin(side.table.header.columns["demand"][0])
        draft.demands = _numbers(side, "demand", draft.clients, _demand)
        if not any(draft.demands):
            with side.table.source.errors():
                raise InputError(f"column {side.table.header.name('demand')}: {NOBODY}")
    if "existing" in request.stated:
        side = _stated_side("existing", sites, tables, request)
        draft.read["existing"] = side.table.origin(side.table.header.columns["existing"][0])
        marks = _values(side, "existing", draft.facilities, _exists)
        draft.existing = tuple(site for site, exists in enumerate(marks) if exists)
        if not draft.existing:
            side.table.source.note(f"The column {side.table.header.name('existing')} marks no site as existing.")
    if found := find("cost", sites, "costs", "budget" in options or bool(options.get("add_costs"))):
        draft.costs = functools.partial(_costs, found, draft.facilities)
    if grouped := find("group", sites, "groups", "per_group" in options):
        draft.groups = lambda: _values(grouped, "group", draft.facilities, lambda cell, _: id_text(cell) or None)
    if backed := find("requirement", clients, "requirements", "redundancy" not in options):
        draft.requirements = lambda: _numbers(backed, "requirement", draft.clients, functools.partial(whole, least=1))

    # The assembly has a notice of its own for these.
    offered = {"cost": found, "group": grouped, "requirement": backed}
    for table in tables:
        wanted = set(ROLES[table.header.kind]) - set(_AXES if draft.geometry is None else ())
        wanted -= {"demand"} if "demand" in options else set()
        wanted -= {"existing"} if "existing" in options or "keep" in options else set()
        if not any(side.table is table for side in clients):
            wanted -= {"demand", "requirement"}
        if not any(side.table is table for side in sites):
            wanted -= {"existing", "cost", "group"}
        if table.has("geometry") and table.header.columns["geometry"][0] in table.used:
            wanted -= set(_AXES)
        known = {table.header.columns[role][0] for role, side in offered.items() if side and side.table is table}
        wanted -= set() if table.has("x") and table.has("y") else {"x", "y"}
        names = table.header.row.cells
        for_demand = table.source is request.clients and not any(map(is_demand, names))
        for column in name_unused(draft, table):
            name = names[column]
            if column not in known and (reason := why_it_matters(name, table.sample(column), wanted, for_demand)):
                table.source.note(not_used(name, reason))
    _check_stated(request, tables)


def name_unused(draft: Draft, table: Columns) -> list[int]:
    """Record the columns that were not read, and return those that have a name."""
    names = [""] * table.header.row.width if table.header.invented else table.header.row.cells
    unused = [each for each in range(table.header.row.width) if each not in table.used]
    found = [names[each] or f"column {each + 1}" for each in unused if names[each] or any(table.sample(each))]
    draft.read["unused"] = list(dict.fromkeys([*draft.read.get("unused", ()), *table.source.unused, *found]))
    return [each for each in unused if names[each]]


def _stated_side(role: str, sides: Sequence[Side], tables: Sequence[Columns], request: Request) -> Side:
    if found := next((side for side in sides if side.table.has(role)), None):
        return found
    name, whose = request.stated[role], "clients" if role == "demand" else "sites"
    option = "--clients" if role == "demand" else "--facilities"
    option += f" or {option}-sheet" * bool(tables[0].sheet.name)
    if any(named(table.header.row, name) for table in tables):
        raise InputError(
            f"--{role}: the column {quoted(name)} must be in a table of the {whose}; give one with {option}"
        )
    rows = [(side.table.header.row, side.table.used) for side in sides if not side.table.header.invented]
    if not (names := [cell for row, used in rows for each, cell in enumerate(row.cells) if cell and each not in used]):
        raise InputError(f"--{role}: there is no column {quoted(name)}; {option} gives a table of the {whose} with one")
    with sides[0].table.source.errors():
        raise unknown(f"--{role}", "column", name, names)


def _check_stated(request: Request, tables: Sequence[Columns]) -> None:
    """Each name in --columns must be in one of the files."""
    headers = [table.header for table in tables]
    for role, name in request.stated.items():
        if not any(role in header.stated for header in headers):
            names = [cell for header in headers for cell in header.row.cells if cell and not header.invented]
            if (kind := role.split()[0]) == "unused" and any(named(header.row, name) for header in headers):
                continue
            if not names or not any(kind in (*ROLES[header.kind], "unused") for header in headers):
                raise InputError(f"--columns: a table of this kind has no {kind} column")
            raise unknown(f"--columns {kind}", "column", name, names)


def _demand(cell: str, place: str) -> Q:
    if is_gap(cell):
        raise InputError(f"{place}: the demand is missing; write 0 for a client that counts for nothing")
    return non_negative(cell, place, "a demand")


def _exists(cell: str, place: str) -> bool:
    if (answer := yes_or_no(cell)) is None:
        raise InputError(f"{place}: {quoted(cell)} is neither a yes nor a no; write yes, no or nothing")
    return answer


def _costs(side: Side, ids: Sequence[str]) -> list[Q]:
    # One currency's sign may stand beside the costs. Two would mean that they cannot be added.
    values = side.table.column(side.table.header.columns["cost"][0]).values
    written = "".join(values)
    if len(signs := [sign for sign in _CURRENCIES if sign in written]) == 1:
        values[:] = [cell.strip(signs[0]).strip() if signs[0] in cell else cell for cell in values]
    return _numbers(side, "cost", ids, functools.partial(non_negative, what="a cost"))


def _numbers(side: Side, role: str, ids: Sequence[str], read: Callable[[str, str], _T]) -> list[_T]:
    with side.table.source.errors():
        marks = side.table.marks(side.table.position(role))
    return _values(side, role, ids, lambda cell, place: read(marks.plain(cell, place), place))


def _values(side: Side, role: str, ids: Sequence[str], read: Callable[[str, str], _T]) -> list[_T]:
    """One for each place, from those of its rows that state one."""
    table, whose = side.table, "client" if role in ("demand", "requirement") else "site"
    with table.source.errors():
        values, codes = table.column(position := table.position(role))
        rows = np.flatnonzero(side.owners >= 0)
        if len(rows) > len(ids):
            pairs = side.owners[rows].astype(np.int64) * len(values) + codes[rows]
            rows = rows[np.sort(np.unique(pairs, return_index=True)[1])]
        known: dict[int, _T] = {}

        def value(row: int) -> _T:
            if (code := int(codes[row])) not in known:
                known[code] = read(values[code], table.place(position, row))
            return known[code]

        chosen: dict[int, int] = {}
        for row, owner, code in zip(rows.tolist(), side.owners[rows].tolist(), codes[rows].tolist(), strict=True):
            first = chosen.setdefault(owner, row)
            if first != row and not values[codes[first]]:
                chosen[owner] = row
            elif first != row and values[code] and value(row) != value(first):
                end = end_of(table.header.row.cells[table.position("client")], loosely=True)
                remedy = "--sites" if end is None else f"--sites {ENDS[end]}"
                raise InputError(
                    f"{table.place(position, row)}: {quoted(values[code])} contradicts {quoted(values[codes[first]])}"
                    f" on {table.row_place(first)}, for the same {whose}"
                    f" {quoted(ids[owner])}. If the sites are at the other end of the trips, say so with {remedy}"
                )
        return [value(chosen[owner]) for owner in range(len(ids))]
