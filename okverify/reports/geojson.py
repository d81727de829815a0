"""A run's answer as GeoJSON: the sites, and each client with its site and distance."""

import contextlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from algorithms.model.errors import InputError
from algorithms.model.geometry import Points
from algorithms.model.instance import Instance
from algorithms.model.locations import Locations
from algorithms.model.numbers import ZERO, Q
from okverify.formats.tables.systems import GLOBE, UNNAMED_PLANE, System, converted
from okverify.runs.results import Result


def require_coordinates(instance: Instance) -> None:
    if instance.locations is None and not isinstance(instance.geometry, Points):
        raise InputError(
            "--geojson needs coordinates, and the distances were given without any;"
            " add them in a table or a layer of the sites (--facilities) or of the clients (--clients)"
        )


def geojson_text(result: Result) -> str:
    """A feature on each line. A place whose position is not known has no geometry."""
    require_coordinates(result.instance)
    locations = _locations(result.instance)
    places, system = np.concatenate([locations.facilities, locations.clients]), locations.system
    if system:
        # Without PROJ the file names its system, as GeoJSON's first version had it, which GDAL honours.
        with contextlib.suppress(InputError):
            places, system = converted(places, System(locations.degrees, system), GLOBE, "GeoJSON"), None
    elif not locations.degrees:
        system = UNNAMED_PLANE
    if system is None:
        places[:, 0] = np.where(places[:, 0] > 180, (places[:, 0] - 360).round(12), places[:, 0])
    features = (
        {"type": "Feature", "properties": properties, "geometry": _point(place)}
        for properties, place in zip([*_sites(result), *_clients(result)], places.tolist(), strict=True)
    )
    stated = f'"crs": {json.dumps({"type": "name", "properties": {"name": system}})}, ' if system else ""
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", {stated}"features": [\n{lines}\n]}}\n'


def _locations(instance: Instance) -> Locations:
    if instance.locations:
        return instance.locations
    points = instance.geometry
    assert isinstance(points, Points)
    sides = [np.array([(*point, 0)[:2] for point in side], float) for side in (points.facilities, points.clients)]
    if points.norm == "geo":
        # TSPLIB writes degrees, and minutes behind the point.
        sides = [(np.trunc(side) + (side - np.trunc(side)) * 5 / 3).round(9) for side in sides]
    degrees = points.norm in ("haversine", "geo")
    sites, clients = (side[:, ::-1] if degrees else side for side in sides)
    return Locations(sites, clients, degrees)


def _point(place: list[float]) -> dict[str, Any] | None:
    return {"type": "Point", "coordinates": place} if np.isfinite(place).all() else None


def _sites(result: Result) -> Iterator[dict[str, Any]]:
    loads, existing = result.service.loads, set(result.instance.study.existing)
    for site, id in enumerate(result.instance.facilities):
        status = "existing" if site in existing else "open" if site in loads else "closed"
        yield {
            "role": "site",
            "id": id,
            "status": status,
            "open": site in loads,
            "load": _number(loads.get(site, ZERO)),
        }


def _clients(result: Result) -> Iterator[dict[str, Any]]:
    instance, service = result.instance, result.service
    for client, (id, sites) in enumerate(zip(instance.clients, service.answer.assignments, strict=True)):
        properties: dict[str, Any] = {"role": "client", "id": id, "status": service.status(client)}
        properties |= {"demand": _number(instance.demand(client)), "site": None, "distance": None}
        for rank, (site, length) in enumerate(zip(sites, service.lengths[client], strict=True), 1):
            suffix = f"_{rank}" * (rank > 1)
            properties[f"site{suffix}"] = instance.facilities[site]
            properties[f"distance{suffix}"] = _number(length * instance.distances.unit)
        yield properties


def _number(value: Q) -> int | float:
    """A GIS holds integers of 64 bits at most."""
    return int(value) if value.denominator == 1 and value < 2**63 else float(value)
