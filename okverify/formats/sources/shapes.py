"""Where a shape stands: a point at itself, and anything else at its centroid."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from algorithms.model.errors import InputError
from okverify.formats.messages import quoted
from okverify.formats.sources.cells import cell_of

_DEPTHS = {"point": 0, "multipoint": 1, "linestring": 1, "multilinestring": 2, "polygon": 2, "multipolygon": 3}
"""Of the lists around the positions."""
_WKT = re.compile(
    rf"(?:SRID=(\d+);\s*)?({'|'.join(_DEPTHS)}|geometrycollection)\s*(?:ZM?|M)?\s*(\(.*\)|EMPTY)", re.I | re.S
)
_POSITION = re.compile(r"([^\s(),]+)\s+([^\s(),]+)(?:\s+[^\s(),]+){0,2}")
_KINDS = ("group of points", "line", "area")


class Shape(str):
    """A cell that holds a geometry."""

    x: str
    y: str
    kind: str
    """"point", or what it is the centroid of."""
    system: str | None

    def __new__(cls, x: str, y: str, kind: str = "point", system: str | None = None) -> "Shape":
        self = super().__new__(cls, f"{kind} ({x} {y}){system or ''}")
        self.x, self.y, self.kind, self.system = x, y, kind, system
        return self


def is_shape(cell: str) -> bool:
    return type(cell) is Shape or bool(_WKT.fullmatch(cell))


def shape_of(cell: str) -> Shape:
    """From well-known text. An error's message is to follow the cell's place."""
    if type(cell) is Shape:
        return cell
    match = _WKT.fullmatch(cell)
    if not cell or (match and match[3].upper() == "EMPTY"):
        raise InputError(": there is no geometry")
    if match and (kind := match[2].lower()) in _DEPTHS:
        system = match[1] and f"EPSG:{match[1]}"
        if kind == "point" and (position := _POSITION.fullmatch(match[3][1:-1].strip())):
            return Shape(position[1], position[2], system=system)
        try:
            nested = _POSITION.sub(lambda found: f"[{float(found[1])},{float(found[2])}]", match[3])
            coordinates = json.loads(nested.replace("(", "[").replace(")", "]"))
            if kind == "multipoint":
                coordinates = np.reshape(coordinates, (-1, 2)).tolist()
            if type(shape := from_geojson({"type": kind, "coordinates": coordinates})) is Shape:
                return Shape(shape.x, shape.y, shape.kind, system)
        except (ValueError, RecursionError):
            pass
    raise InputError(f": {quoted(cell)} is not a point, a line or an area in well-known text")


def from_geojson(geometry: Any) -> str:
    """Empty if the geometry is. A ValueError if it is malformed."""
    if geometry is None:
        return ""
    try:
        if geometry["type"] == "Point" and geometry["coordinates"]:
            x, y = geometry["coordinates"][:2]
            return Shape(cell_of(x), cell_of(y))
        parts = list(_parts(geometry))
    except (TypeError, KeyError, IndexError, AttributeError, OverflowError) as error:
        raise ValueError from error
    if not parts:
        return ""
    east = np.concatenate([path[:, 0] for _, _, path in parts])
    if np.ptp(east) > 180 and abs(east).max() <= 180 and np.ptp(east % 360) < 90:
        # It lies across the antimeridian.
        x, y, kind = _centroid([(size, sign, np.c_[path[:, 0] % 360, path[:, 1]]) for size, sign, path in parts])
        return _rounded((x + 180) % 360 - 180, y, kind)
    if len(east) == 1:
        return Shape(*map(cell_of, parts[0][2][0]))
    return _rounded(*_centroid(parts))


def from_shapely(geometries: Any) -> list[str]:
    import shapely

    geometries = np.asarray(geometries, object)
    centres = shapely.bounds(shapely.centroid(geometries))[:, :2].tolist()
    bounds, counts = shapely.bounds(geometries), shapely.get_num_coordinates(geometries)
    return [
        ""
        if not count
        else Shape(cell_of(box[0]), cell_of(box[1]))
        if count == 1
        else from_geojson(geometry.__geo_interface__)
        if -180 <= box[0] < box[2] - 180 <= 0
        else _rounded(centre[0], centre[1], _KINDS[size])
        for geometry, centre, box, count, size in zip(
            geometries, centres, bounds.tolist(), counts, shapely.get_dimensions(geometries), strict=True
        )
    ]


def _rounded(x: float, y: float, kind: str) -> Shape:
    """Without the last bits, which depend on the order of the sums."""
    decimals = 9 if max(abs(x), abs(y)) <= 360 else 4
    return Shape(cell_of(round(x, decimals) + 0.0), cell_of(round(y, decimals) + 0.0), kind)


def _parts(geometry: Any) -> Iterator[tuple[int, int, Any]]:
    """The dimension, the sign (negative for a hole) and the positions of each point, line and ring."""
    kind = geometry["type"].lower()
    if kind == "geometrycollection":
        for member in geometry["geometries"]:
            yield from _parts(member)
        return
    size = 2 if "polygon" in kind else int("line" in kind)
    nested = geometry["coordinates"]
    for _ in range(3 - _DEPTHS[kind] if nested else 0):
        nested = [nested]
    for paths in nested:
        for index, path in enumerate(filter(None, paths)):
            positions = np.array([(position[0], position[1]) for position in path], float)
            if positions.ndim != 2 or not abs(positions).max() < 1e30:
                raise ValueError
            yield size, -1 if size == 2 and index else 1, positions


def _centroid(parts: list[tuple[int, int, Any]]) -> tuple[float, float, str]:
    """By area; where there is none by length, and then by count."""
    origin, kind = parts[0][2][0], _KINDS[max(size for size, _, _ in parts)]
    for dimension in (2, 1, 0):
        mass, moment = 0.0, np.zeros(2)
        for sign, path in ((sign, path - origin) for size, sign, path in parts if size >= dimension):
            if dimension == 2:
                after = np.roll(path, -1, axis=0)
                weights = path[:, 0] * after[:, 1] - after[:, 0] * path[:, 1]
                weights, centres = weights * sign * np.sign(weights.sum()), (path + after) / 3
            elif dimension == 1:
                weights, centres = np.hypot(*np.diff(path, axis=0).T), (path[1:] + path[:-1]) / 2
            else:
                weights, centres = np.ones(len(path)), path
            mass, moment = mass + weights.sum(), moment + weights @ centres
        if mass > 0:
            break
    x, y = (origin + moment / mass).tolist()
    return x, y, kind
