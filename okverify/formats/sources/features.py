"""Tables in JSON: the features of GeoJSON, and the matrices of OSRM and openrouteservice."""

from collections.abc import Mapping, Sequence
from typing import Any

from algorithms.model.errors import InputError
from okverify.formats.messages import described, quoted, unknown
from okverify.formats.sources.cells import cell_of
from okverify.formats.sources.shapes import from_geojson
from okverify.formats.sources.sheets import HeldSheet, RecordSheet, Row, Sheet, sliced
from okverify.formats.sources.workbooks import MOST_CELLS
from okverify.formats.values import as_list, as_object

_MEASURES = ("durations", "distances")


def feature_sheet(document: Mapping[str, Any]) -> Sheet:
    features = [document] if document["type"] == "Feature" else as_list(document.get("features"), "features")
    if not features:
        raise InputError("there are no features")
    records, shapes, own_ids = [], [], []
    for number, entry in enumerate(features, 1):
        feature = as_object(entry, f"feature {number}")
        records.append(as_object(feature.get("properties") or {}, f"feature {number}, properties"))
        own_ids.append(cell_of(feature.get("id")))
        try:
            shapes.append(from_geojson(feature.get("geometry")))
        except ValueError:
            raise InputError(f"feature {number}: the geometry is not valid GeoJSON") from None
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) * len(records) > 5 * MOST_CELLS:
        raise InputError(f"the features have more properties than the limit of {5 * MOST_CELLS:,}")
    columns = [[cell_of(record.get(key)) for record in records] for key in keys]
    if all(own_ids) and "fid" not in keys:
        keys, columns = [*keys, "fid"], [*columns, own_ids]
    names = [*map(str.strip, keys), "geometry"]
    return RecordSheet(names=names, chunks=sliced([*columns, shapes]), word="feature", system=_system(document))


def _system(document: Mapping[str, Any]) -> str:
    """GeoJSON is in degrees, unless it has the `crs` member of its first version."""
    if (stated := document.get("crs")) is None:
        return ""
    properties = as_object(as_object(stated, "crs").get("properties"), "crs.properties")
    name = f"EPSG:{properties['code']}" if "code" in properties else properties.get("name")
    if not isinstance(name, str):
        raise InputError('crs: expected the name of a coordinate system, such as "EPSG:27700"')
    return name


def service_sheet(document: Mapping[str, Any], measure: str | None) -> tuple[Sheet, str, list[str]]:
    """The matrix, its key, and the key of any other."""
    if document.get("code", "Ok") != "Ok":
        raise InputError(f"the routing service answered {described(document['code'])}, and gave no table")
    if "geometryType" in document:
        raise InputError("this is Esri JSON; export the layer as GeoJSON")
    found = [key for key in _MEASURES if document.get(key) is not None]
    if not found:
        raise InputError(
            'this is neither an instance, nor GeoJSON, nor a routing table with "durations" or "distances"'
        )
    if measure is None and len(found) > 1:
        raise InputError(
            'there are both "durations" and "distances";'
            " choose with --columns distance=durations or --columns distance=distances"
        )
    if (key := measure or found[0]) not in found:
        raise unknown("--columns distance", "table", key, found)
    rows = []
    for number, entry in enumerate(table := as_list(document[key], key), 1):
        cells = [cell_of(value) or "null" for value in as_list(entry, f"{key}[{number - 1}]")]
        if not cells or len(cells) != len(table[0]):
            raise InputError(f"row {number} of {quoted(key)}: {len(cells)} cells, where row 1 has {len(table[0])}")
        rows.append(Row(number, cells))
    if not rows:
        raise InputError(f"{key}: there are no rows")
    return HeldSheet(held=rows, labels="none", plain=True), key, [other for other in found if other != key]


def waypoints(entries: object) -> Sequence[Sequence[float]] | None:
    """The longitudes and latitudes of a routing table's sources or destinations, if it has them all."""
    try:
        return [(float(entry["location"][0]), float(entry["location"][1])) for entry in as_list(entries, "")]
    except (TypeError, KeyError, IndexError, ValueError, OverflowError):
        return None
