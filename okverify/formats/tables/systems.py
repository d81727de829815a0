"""Coordinate systems: whether one is in degrees, and the way from one to another."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.model.errors import InputError
from okverify.formats.messages import quoted
from okverify.formats.sources.extra import library

Floats = NDArray[np.float64]
"""A row of x and y, or of longitude and latitude, for each place."""


class System(NamedTuple):
    degrees: bool
    code: str | None = None
    """As PROJ reads it. None for a plane that nobody named."""
    title: str = ""
    unit: str = ""


GLOBE = System(True, "EPSG:4326", "WGS 84")
PLANE = System(False)
UNNAMED_PLANE = 'LOCAL_CS["Unnamed plane",UNIT["unknown",1]]'
"""How a file says that its coordinates are not on the globe."""
_MERCATOR = ("EPSG:3857", "EPSG:900913", "ESRI:102100", "EPSG:3395")


def system_named(name: str, points: Floats) -> System:
    """Without PROJ, the size of the coordinates tells degrees from a plane."""
    if match := re.fullmatch(r"(?:.*\b(EPSG|ESRI)[:/][\d.]*[:/]?\b)?(\d+)", name := name.strip(), re.IGNORECASE):
        name = f"{(match[1] or 'EPSG').upper()}:{match[2]}"
    if name.upper().endswith("CRS84") or name.upper() in ("EPSG:4326", "DEGREES", "WGS84"):
        return GLOBE
    if name.lower() == "plane" or name.startswith(("LOCAL_CS[", "ENGCRS[")):
        return PLANE
    try:
        proj = library("pyproj", f"the coordinate system {quoted(name)}")
    except InputError:
        if not match:
            raise
        return System(within_degrees(points), name, name)
    try:
        found = proj.CRS.from_user_input(name)
    except proj.exceptions.CRSError:
        raise InputError(f"the coordinate system {quoted(name)} is not known; give a code such as EPSG:27700") from None
    if found.is_geocentric or not found.axis_info:
        raise InputError(f"the coordinate system {quoted(found.name)} is neither in degrees nor a plane")
    code, unit = found.to_authority(min_confidence=90), found.axis_info[0].unit_name
    name = ":".join(code) if code else name
    return GLOBE if name in ("EPSG:4326", "OGC:CRS84") else System(found.is_geographic, name, found.name, unit)


def stretches(system: System) -> bool:
    """Whether it is made for showing maps, and its metres are not those on the ground."""
    return system.code in _MERCATOR


def within_degrees(points: Floats) -> bool:
    return not ((abs(points[:, 0]) > 360) | (abs(points[:, 1]) > 90)).any()


def looks_like_degrees(points: Floats) -> bool:
    """Drawings and generated instances begin near the origin, or are in whole numbers. Few regions do either."""
    points = points[~np.isnan(points).any(axis=1)]
    if len(points) < 2 or abs(points).max() > 180 or abs(points).max(axis=0).min() > 90:
        return False
    low, high = points.min(axis=0), points.max(axis=0)
    away = 3 * np.maximum(low, -high).max() >= 2 * (high - low).max()
    worldwide = low.min() < 0 and abs(points[:, 0]).max() > 90
    return bool((away or worldwide) and 2 * np.count_nonzero(points % 1) > points.size)


def converted(points: Floats, old: System, new: System, purpose: str) -> Floats:
    proj: Any = library("pyproj", purpose)
    try:
        way = proj.Transformer.from_crs(old.code, new.code, always_xy=True)
    except proj.exceptions.ProjError:
        raise InputError(f"there is no way from the system {quoted(old.title)} to {quoted(new.title)}") from None
    result = np.array(way.transform(points[:, 0].tolist(), points[:, 1].tolist())).T
    if (np.isfinite(result) != np.isfinite(points)).any():
        raise InputError(f"some places of the system {quoted(old.title)} lie outside {quoted(new.title)}")
    # A tenth of a millimetre, so that the last bits of PROJ's arithmetic do not reach the instance.
    return result.round(9 if new.degrees else 4)
