"""Shapefiles and GeoPackages, through GDAL."""

import os
import tempfile
import warnings
import zipfile
from pathlib import Path
from typing import Any

from algorithms.model.errors import InputError
from okverify.formats.decoding import check_unpacked
from okverify.formats.messages import listed, quoted, unknown
from okverify.formats.sources.cells import cell_of, counts_up
from okverify.formats.sources.extra import library
from okverify.formats.sources.shapes import from_shapely
from okverify.formats.sources.sheets import RecordSheet, Sheet, sliced
from okverify.formats.sources.workbooks import MOST_CELLS

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def zipped_layer(archive: zipfile.ZipFile, wanted: str | None, option: str, encoding: str | None) -> Sheet | None:
    """None if the archive holds no Shapefile."""
    members = [Path(name) for name in archive.namelist() if not name.startswith("__MACOSX")]
    if not (layers := {member.stem: member for member in members if member.suffix.lower() == ".shp"}):
        return None
    chosen = layers[_chosen(list(layers), wanted, option)]
    with tempfile.TemporaryDirectory() as folder:
        for member in members:
            if member.with_suffix("") == chosen.with_suffix("") and member.suffix.lower() in _PARTS:
                Path(folder, f"layer{member.suffix.lower()}").write_bytes(archive.read(member.as_posix()))
        return layer_sheet(os.path.join(folder, "layer.shp"), "Shapefile", None, option, encoding)


def layer_sheet(path: str, format: str, wanted: str | None, option: str, encoding: str | None) -> Sheet:
    ogr, shapely = library("pyogrio", f"reading a {format}"), library("shapely", f"reading a {format}")
    if format == "Shapefile":
        _check_parts(Path(path))
    path = os.path.abspath(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        names = [str(name) for name, _ in ogr.list_layers(path) if name != "layer_styles"]
        layer = _chosen(names, wanted, option)
        about = ogr.read_info(path, layer=layer)
        most = 5 * MOST_CELLS // (len(about["fields"]) + 1)
        if about["features"] <= most:
            facts, numbers, shapes, fields = ogr.raw.read(
                path, layer=layer, encoding=encoding, force_2d=True, max_features=most + 1, return_fids=True
            )
        if about["features"] > most or len(numbers) > most:
            raise InputError(f"the layer has more features and fields than the limit of {5 * MOST_CELLS:,}")
    if not len(numbers):
        raise InputError("there are no features")
    header, columns = list(map(str, facts["fields"])), [_cells(field) for field in fields]
    if about["fid_column"] and (about["fid_column"] != "fid" or not counts_up(_cells(numbers))):
        header, columns = [*header, about["fid_column"]], [*columns, _cells(numbers)]
    if shapes is not None:
        header, columns = [*header, "geometry"], [*columns, from_shapely(shapely.from_wkb(shapes))]
    undefined = not facts["crs"] or "undefined" in facts["crs"][:40].lower()
    return RecordSheet(
        names=header,
        chunks=sliced(columns),
        name=layer if len(names) > 1 else "",
        word="feature",
        system=None if undefined else facts["crs"],
    )


def _cells(field: Any) -> list[str]:
    return list(map(cell_of, field.tolist() if field.dtype.kind in "iub" else field))


def _chosen(names: list[str], wanted: str | None, option: str) -> str:
    if wanted is not None:
        if not (found := [name for name in names if name.casefold() == wanted.strip().casefold()]):
            raise unknown(option, "layer", wanted, names)
        return found[0]
    if len(names) != 1:
        raise InputError(
            f"there are the layers {listed(map(quoted, names))}; choose with {option} NAME"
            if names
            else "there are no layers"
        )
    return names[0]


def _check_parts(path: Path) -> None:
    """GDAL would read on without the attributes."""
    if path.suffix.lower() != ".shp":
        raise InputError("this is a part of a Shapefile; give the file whose name ends in .shp")
    parts = {
        suffix: found
        for suffix in _PARTS
        for found in (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
        if found.is_file()
    }
    if lacking := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(f"a Shapefile has several files, and its {listed(lacking)} must lie beside it")
    check_unpacked(sum(part.stat().st_size for part in parts.values()), "Shapefile")
