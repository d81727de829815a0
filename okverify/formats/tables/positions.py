"""Where the places of a table lie: from columns of coordinates, or from shapes."""

import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.model.errors import InputError
from algorithms.model.locations import Locations
from algorithms.model.numbers import Q
from okverify.formats.draft import Draft, check_on_globe
from okverify.formats.messages import quoted
from okverify.formats.numbers import number
from okverify.formats.sources.cells import Convention, Stored, is_gap
from okverify.formats.sources.shapes import Shape, shape_of
from okverify.formats.tables import systems
from okverify.formats.tables.columns import Columns
from okverify.formats.tables.joins import Side
from okverify.formats.tables.remarks import argument
from okverify.formats.tables.request import Request
from okverify.formats.tables.systems import GLOBE, PLANE, Floats, System

_SHORT = re.compile(r"-?\d{1,40}(?:\.\d{1,40})?", re.ASCII)


@dataclass(frozen=True)
class Positions:
    table: Columns
    axes: tuple[str, ...]
    """The roles of their columns."""
    values: Sequence[Sequence[Q | None]]
    """By axis, with x or the longitude first. None for a gap, which only a map may have."""
    floats: Floats
    system: System

    def origin(self) -> str:
        return self.table.origin(*map(self.table.position, self.axes))


def axes_of(table: Columns, *, for_map: bool = False) -> tuple[str, ...]:
    """None if it has no coordinates. A file's own geometry comes before its fields, and those before WKT."""
    header = table.header
    plane = tuple(role for role in ("x", "y", "z") if table.has(role))
    found = [axes for axes in (plane, ("lat", "lon")) if axes and axes[0] != "y" and all(map(table.has, axes))]
    if table.has("geometry"):
        own = any(type(cell) is Shape for cell in table.sample(header.columns["geometry"][0]))
        found = [("geometry",), *found] if own else [*found, ("geometry",)]
    stated = [axes for axes in found if any(role in header.stated for role in axes if role != "z")]
    found = stated or found
    found = [axes for axes in found if axes[:2] == ("x", "y") or axes[0] not in "xz"] or found * (not for_map)
    if len(found) > 1 and found[0] == plane and found[1] == ("lat", "lon"):
        if for_map:
            return found[1]
        raise InputError(
            f"{table.sheet.place(header.row)}: there are both {header.name('x')}, {header.name('y')} and"
            f" {header.name('lat')}, {header.name('lon')}; choose with --columns x=NAME,y=NAME or lat=NAME,lon=NAME"
        )
    return found[0] if found else ()


def read_positions(table: Columns, request: Request, *, for_map: bool = False) -> Positions:
    with table.source.errors():
        axes = axes_of(table, for_map=for_map)
        columns = [table.position(role) for role in (("lon", "lat") if "lat" in axes else axes)]
        stated: str | None = None
        if axes == ("geometry",):
            cells, stated = _from_shapes(table, columns[0], for_map)
            columns, marks = columns * 2, Convention(".")
        else:
            cells, marks = [table.column(column).cells() for column in columns], table.marks(*columns)
        values = [_numbers(table, *each, marks, for_map) for each in zip(columns, cells, strict=True)]
        floats = np.array([[np.nan if value is None else float(value) for value in axis] for axis in values[:2]]).T
        system = GLOBE if "lat" in axes else _system(table, axes, stated, floats, request)
        found = Positions(table, axes, values, floats, system)
        if system.degrees and system.unit not in ("", "degree"):
            return _moved(found, GLOBE)
        for row in np.flatnonzero((abs(floats) >= (180, 90)).any(axis=1)).tolist() if system.degrees else ():
            point = [values[1][row] or Q(0), values[0][row] or Q(0)]
            check_on_globe(point, table.place(columns[1], row), table.place(columns[0], row))
        return found


def _numbers(table: Columns, column: int, cells: Sequence[str], marks: Convention, gaps: bool) -> list[Q | None]:
    def read(row: int, cell: str) -> Q | None:
        if (marks.mark == "." or type(cell) is Stored) and _SHORT.fullmatch(cell):
            return Q(str(cell))
        place = table.place(column, row)
        return None if gaps and is_gap(cell) else number(marks.plain(cell, place), place)

    return [read(row, cell) for row, cell in enumerate(cells)]


def _from_shapes(table: Columns, column: int, gaps: bool) -> tuple[list[list[str]], str | None]:
    """The cells of x and y, and the system that the file names."""
    shapes: list[Shape] = []
    for row, cell in enumerate(table.column(column).cells()):
        try:
            shapes.append(Shape("", "") if gaps and (is_gap(cell) or cell.endswith("EMPTY")) else shape_of(cell))
        except InputError as error:
            raise InputError(f"{table.place(column, row)}{error}") from None
    for kind, count in Counter(shape.kind for shape in shapes if shape.kind != "point").items():
        table.source.note(f"Each {kind} stands at its centroid: {count:,} of the {len(shapes):,} shapes.")
    if len(stated := {shape.system for shape in shapes if shape.x}) > 1:
        raise InputError(f"column {table.name(column)}: the shapes are in several coordinate systems")
    cells = [[shape.x for shape in shapes], [shape.y for shape in shapes]]
    return cells, next(iter(stated), None) or table.sheet.system


def _system(table: Columns, axes: tuple[str, ...], stated: str | None, floats: Floats, request: Request) -> System:
    note = table.source.note
    if name := stated or request.options.get("crs"):
        if (system := systems.system_named(name, floats)).degrees and len(axes) in (1, 3) and "x" in axes:
            raise InputError(f"--crs: degrees need two coordinates, and there are {len(axes)}")
        return system
    if stated == "":
        if systems.within_degrees(floats) or abs(floats[~np.isnan(floats)]).max() <= 360:
            return GLOBE
        note("The coordinates are too large for degrees, and were taken for a plane. --crs names their system.")
    elif axes == ("geometry",) and systems.looks_like_degrees(floats) and systems.within_degrees(floats):
        note("The shapes name no coordinate system, and were taken for degrees. If they are not, give --crs plane.")
        return GLOBE
    elif axes == ("geometry",) and systems.within_degrees(floats):
        note("The shapes name no coordinate system, and were taken for a plane. If they are not, give --crs degrees.")
    return PLANE


def note_degrees(found: Positions, request: Request) -> None:
    if found.axes == ("x", "y") and "crs" not in request.options and systems.looks_like_degrees(found.floats):
        x, y = (found.table.header.row.cells[found.table.position(role)] for role in found.axes)
        x, y = (x, y) if systems.within_degrees(found.floats) else (y, x)
        remedy = "--crs degrees" if found.table.header.invented else f"--columns {argument(f'lon={x},lat={y}')}"
        found.table.source.note(
            f"The coordinates look like degrees, but were taken for a plane. {remedy} gives great circles in"
            " kilometres, and --crs plane keeps them as they are."
        )


def brought_to(sites: Positions, clients: Positions) -> tuple[Positions, Positions]:
    """Both in one system, which is the clients' if they name one."""
    if sites.system.code and clients.system.code and sites.system.code != clients.system.code:
        with sites.table.source.errors():
            moved = _moved(sites, clients.system)
        sites.table.source.note(
            f"Its coordinates were brought from {quoted(sites.system.title)} to {quoted(clients.system.title)},"
            " as the clients have them."
        )
        sites = moved
    if sites.system.degrees != clients.system.degrees or len(sites.values) != len(clients.values):
        bare = clients if sites.system.degrees else sites
        real = len(sites.values) == len(clients.values) and (bare.floats % 1).any() | (abs(bare.floats) > 360).any()
        remedy = "; say what the latter are with --crs, as in --crs degrees or --crs EPSG:27700" * bool(real)
        with sites.table.source.errors():
            raise InputError(
                f"the sites have {_axes(sites)}, but the clients have {_axes(clients)}"
                + remedy.replace("latter", "former" if bare is sites else "latter")
            )
    if bool(sites.system.code) != bool(clients.system.code):
        bare, system = (clients, sites.system) if sites.system.code else (sites, clients.system)
        bare.table.source.note(f"Coordinates that name no system were taken to be in {quoted(system.title)} too.")
        return dataclasses.replace(sites, system=system), dataclasses.replace(clients, system=system)
    return sites, clients


def _axes(found: Positions) -> str:
    if found.axes == ("geometry",):
        return "shapes in degrees" if found.system.degrees else "shapes on a plane"
    return ", ".join(found.axes)


def _moved(found: Positions, system: System) -> Positions:
    floats = systems.converted(found.floats, found.system, system, "bringing two coordinate systems to one")
    values = [
        [None if value != value else Q(f"{value:.9f}" if system.degrees else f"{value:.4f}") for value in axis]
        for axis in floats.T.tolist()
    ]
    return dataclasses.replace(found, values=values, floats=floats, system=system)


def add_locations(draft: Draft, sites: Sequence[Side], clients: Sequence[Side], request: Request) -> None:
    """For a map of given distances. A fault in the coordinates costs the map, and not the run."""
    sides = [next((side for side in each if _has_positions(side)), None) for each in (sites, clients)]
    try:
        found = [side and read_positions(side.table, request, for_map=True) for side in sides]
        if found[0] and found[1]:
            found = list(brought_to(found[0], found[1]))
    except InputError as error:
        request.notices.append(f"There is no map, since the coordinates cannot be read: {error}.")
        return
    if not (known := [each for each in found if each]):
        return
    arrays = [np.full((len(ids), 2), np.nan) for ids in (draft.facilities, draft.clients)]
    for array, side, each in zip(arrays, sides, found, strict=True):
        if side and each:
            array[side.owners[side.owners >= 0]] = each.floats[side.owners >= 0]
    if len(known) == 1 and set(draft.facilities) == set(draft.clients):
        ids, have = (draft.facilities, draft.clients), int(found[0] is None)
        order: Callable[[str], int] = {id: row for row, id in enumerate(ids[have])}.__getitem__
        arrays[1 - have] = arrays[have][list(map(order, ids[1 - have]))]
    draft.locations = locations(arrays[0], arrays[1], known[0].system)
    draft.read["positions"] = "; ".join(dict.fromkeys(each.origin() for each in known))


def _has_positions(side: Side) -> bool:
    return side.table.header.kind == "points" and bool(axes_of(side.table, for_map=True))


def locations(sites: Floats, clients: Floats, system: System) -> Locations:
    return Locations(sites, clients, system.degrees, None if system == GLOBE else system.code)
