"""Layers, shapes and coordinate systems, read and written; Parquet; the tables of routing services."""

import json
import random
import sys
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from okverify import InputError, from_matrix, from_points, load
from okverify.formats import decoding
from okverify.formats.sources.shapes import from_shapely, shape_of
from tests.support import command
from tests.support.inputs import distances_of, essence, refusal, write

TOWNS = geopandas.GeoDataFrame(
    {"Ort": ["Zürich", "Bern", "Genève"], "people": [400, 130.5, 200], "open": [False, True, False]},
    geometry=shapely.points([[8.54, 47.37], [7.45, 46.95], [6.14, 46.2]]),
    crs=4326,
)
TIMES = "home,Zürich,Bern,Genève\nZürich,0,56,161\nBern,56,0,105\nGenève,161,105,0"
SAVERS = {
    "towns.geojson": lambda frame, path: frame.to_file(path),
    "towns.shp": lambda frame, path: frame.to_file(path),
    "towns.shp.zip": lambda frame, path: frame.to_file(path, driver="ESRI Shapefile"),
    "towns.gpkg": lambda frame, path: frame.to_file(path),
    "towns.parquet": lambda frame, path: frame.to_parquet(path),
    "towns.csv": lambda frame, path: (
        pd.DataFrame(frame)
        .assign(geometry=[f"SRID={frame.crs.to_epsg()};{shape.wkt}" for shape in frame.geometry])
        .to_csv(path, index=False)
    ),
}


def saved(folder, name, frame=TOWNS):
    SAVERS[name](frame, folder / name)
    return folder / name


def table(instance):
    return np.array(distances_of(instance), float)


def collection(*geometries, **more):
    features = [{"type": "Feature", "properties": {}, "geometry": geometry} for geometry in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features} | more)


def point(x, y):
    return {"type": "Point", "coordinates": [x, y]}


@pytest.mark.parametrize("name", SAVERS)
def test_every_format_serves_as_any_of_the_tables(tmp_path, name):
    path, options = saved(tmp_path, name), {"k": 2, "demand": "people", "existing": "open"}
    plain = "id,lon,lat,people,open\nZürich,8.54,47.37,400,n\nBern,7.45,46.95,130.5,y\nGenève,6.14,46.2,200,n"
    expected = essence(load(write(tmp_path, "plain.csv", plain), **options))
    assert essence(load(path, **options)) == essence(from_points(TOWNS, **options)) == expected
    timed = load(write(tmp_path, "times.csv", TIMES), facilities=path, clients=path, **options)
    assert (timed.study.existing, timed.study.demands[1], timed.geometry) == ((1,), 130.5, None)
    assert timed.locations.degrees and timed.locations.clients[1].tolist() == [7.45, 46.95]


@pytest.mark.parametrize("name", SAVERS)
def test_two_systems_are_brought_to_that_of_the_clients(tmp_path, name):
    swiss = saved(tmp_path, name, TOWNS.to_crs(2056))
    degrees = write(tmp_path, "degrees.json", TOWNS.to_json())
    circles = table(load(degrees, k=1))
    assert np.allclose(table(load(degrees, k=1, facilities=swiss)), circles, atol=1e-4)
    metres = load(swiss, k=1, facilities=degrees)
    assert np.allclose(table(metres), 1000 * circles, rtol=0.004, atol=0.1) and "metres" in metres.read["distances"]
    assert any("were brought from" in notice for notice in metres.notices)


def test_bare_coordinates_beside_degrees_need_their_system(tmp_path):
    swiss = TOWNS.to_crs(2056).get_coordinates().to_csv(index=False)
    path, sites = write(tmp_path, "homes.csv", swiss), saved(tmp_path, "towns.geojson")
    with pytest.raises(InputError, match="--crs"):
        load(path, k=1, facilities=sites)
    assert table(load(path, k=1, facilities=sites, crs="EPSG:2056")).diagonal().max() < 0.1
    assert "is not known" in refusal(path, k=1, crs="EPSG:1")


@pytest.mark.parametrize("seed", range(6))
def test_centroids_are_those_of_shapely(seed):
    draw = random.Random(seed)
    points = [shapely.Point(draw.uniform(0, 9) + 4e5 * (seed % 2), draw.uniform(0, 9)) for _ in range(6)]
    area = shapely.union_all([each.buffer(draw.uniform(1, 2), 2) for each in points]) - points[0].buffer(0.5, 2)
    for shape in (area, area.reverse(), area.boundary, shapely.MultiPoint(points), shapely.force_3d(area, 7)):
        for found in (shape_of(shape.wkt), *from_shapely([shape])):
            assert (float(found.x), float(found.y)) == pytest.approx(shape.centroid.coords[0], abs=1e-4)


def test_areas_stand_at_their_centroids(tmp_path):
    long = shapely.Point(5000, 0).buffer(100, 2000).wkt
    instance = load(write(tmp_path, "a.csv", f'id,WKT\na,"POLYGON ((0 -3, 2 -3, 2 3, 0 3, 0 -3))"\nb,"{long}"'), k=1)
    assert distances_of(instance)[0] == [0, 4999] and "centroid: 2 of the 2" in instance.notices[0]
    islands = shapely.MultiPolygon([shapely.box(179, -17, 180, -16), shapely.box(-180, -17, -179.5, -16)])
    assert [shape_of(islands.wkt).x, from_shapely([islands])[0].x] == ["179.75"] * 2


@pytest.mark.parametrize(
    ("content", "norm", "words"),
    [
        ("id,geom\na,POINT (8.54 47.37)\nb,POINT(7.45 46.95)", "haversine", "--crs plane"),
        ("id,geom\na,POINT (8 47)\nb,POINT(7 46)", "euclidean", "--crs degrees"),
        ("x,y\n47.37,98.54\n46.95,97.45", "euclidean", "--columns lon=y,lat=x"),
        (collection(point(400000, 300000), point(400300, 300400)), "euclidean", "too large for degrees"),
        (TOWNS[["geometry"]].to_crs(3857).to_json(), "euclidean", "stretches distances"),
    ],
    ids=range(5),
)
def test_a_doubtful_system_draws_a_notice(tmp_path, content, norm, words):
    instance = load(write(tmp_path, "places.txt", content), k=1)
    assert instance.geometry.norm == norm and words in instance.notices[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (collection(point(1, 2), None), ', feature 2, column "geometry": there is no geometry'),
        (collection(point(1, 2), {"type": "Polygon", "coordinates": [[1, 2]]}), "feature 2: the geometry is not valid"),
        (collection(point(47, 120)), "are latitude and longitude swapped?"),
        (collection(), "there are no features"),
        ("id,wkt\na,POINT (1 2)\nb,POINT (1)", 'line 3, column "wkt": "POINT (1)" is not a point'),
        ('{"code": "NoTable"}', 'answered "NoTable"'),
        ('{"code": "Ok", "durations": [[1]], "distances": [[2]]}', "--columns distance=durations"),
        ('{"code": "Ok", "durations": [[1, 2], [null, null]]}', "--missing unreachable"),
        ('<?xml version="1.0"?>\n<kml/>', "such as KML or GML; save it as GeoPackage"),
        ('{"geometryType": "esriGeometryPoint", "features": []}', "Esri JSON; export the layer as GeoJSON"),
        (b"\x03\x7c\0\0", "a dBase table"),
        (b"\xfd7zXZ\0", "a compressed file"),
        (b"PAR1\0broken", "not a readable Parquet file"),
        (b"SQLite format 3\0broken", "not a readable GeoPackage file"),
        (b"\0\0\x27\x0a", "give the file whose name ends in .shp"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals(tmp_path, content, words):
    assert words in refusal(write(tmp_path, "places.dat", content), k=1)


def test_layers_are_chosen_and_not_guessed(tmp_path):
    TOWNS.to_file(path := tmp_path / "study.gpkg", layer="homes")
    TOWNS[:1].to_file(path, layer="sites")
    assert 'the layers "homes" and "sites"; choose with --sheet' in refusal(path, k=1)
    assert load(path, k=1, sheet="homes", facilities_sheet="sites").distances.shape == (3, 1)
    saved(tmp_path, "towns.shp").with_suffix(".dbf").unlink()
    assert ".dbf must lie beside it" in refusal(tmp_path / "towns.shp", k=1)


def test_without_the_extra(tmp_path, monkeypatch, cases):
    paths = {"Shapefile": cases / "reading/points.shp", "GeoPackage": saved(tmp_path, "towns.gpkg")}
    paths["Parquet"] = cases / "reading/matrix.parquet"
    for name in ("pyogrio", "shapely", "pyproj", "pyarrow"):
        monkeypatch.setitem(sys.modules, name, None)
    for format, path in paths.items():
        assert format in (message := refusal(path, k=1)) and "pip install 'okverify[geo]'" in message
    grid, degrees = cases / "reading/points.geojson", write(tmp_path, "d.json", collection(point(-2, 52)))
    assert distances_of(load(grid, k=1))[0][1] == distances_of(load(cases / "reading/points-wkt.csv", k=1))[0][1] == 100
    with pytest.raises(InputError, match=r"okverify\[geo\]"):
        load(grid, k=1, facilities=degrees)
    assert command.okverify("run", grid, "-k", 1, "--answer-only", "--geojson", tmp_path / "out.json").code == 0
    assert json.loads((tmp_path / "out.json").read_text())["crs"]["properties"]["name"] == "EPSG:27700"


def test_compressed_files_keep_the_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "LARGEST_FILE", 2**20)
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("big.shp", bytes(2**21))
    frame = pd.DataFrame({"facility": "a" * 3000, "client": range(1000), "distance": 1})
    frame.to_parquet(tmp_path / "repeated.parquet")
    frame.to_parquet(tmp_path / "plain.parquet", use_dictionary=False, compression="zstd")
    for name in ("big.zip", "repeated.parquet", "plain.parquet"):
        assert "unpacks to more than the limit" in refusal(tmp_path / name, k=1)


def test_parquet_keeps_the_digits_of_its_numbers(tmp_path):
    frame = pd.DataFrame(
        {"site": [36061000100.0] * 2, "client": [10**17 + 1, 7], "km": np.array([0.1, 1.234], "float32")}
    )
    frame.to_parquet(tmp_path / "trips.parquet")
    for instance in (load(tmp_path / "trips.parquet", k=1, decimal="comma"), from_matrix(frame, k=1)):
        assert (instance.facilities, instance.clients) == (("36061000100",), (str(10**17 + 1), "7"))
        assert instance.distances.values.tolist() == [[100], [1234]]


def test_nested_columns_of_parquet_are_named_as_unused(tmp_path):
    pd.DataFrame({"x": [0, 3], "y": [0, 4], "tags": [[1], [2]]}).to_parquet(tmp_path / "points.parquet")
    assert load(tmp_path / "points.parquet", k=1).read["unused"] == ["tags"]


def test_a_routing_table_has_its_places_and_may_be_turned(tmp_path):
    places = {"sources": [{"location": [8, 47]}], "destinations": [{"location": [7, 46]}, {"location": [6, 45]}]}
    path = write(tmp_path, "ors.json", json.dumps({"durations": [[1.5, 2]], "distances": [[30, 40]]} | places))
    instance = load(path, k=1, columns="distance=distances", sites="origins")
    assert distances_of(instance) == [[30], [40]] and instance.read["unused"] == ["durations"]
    assert instance.locations.facilities.tolist() == [[8, 47]]


@pytest.mark.parametrize("system", [4326, 2056])
def test_gdal_reads_the_answer(tmp_path, system):
    sites, out = saved(tmp_path, "towns.gpkg", TOWNS.to_crs(system)), tmp_path / "answer.geojson"
    times = write(tmp_path, "times.csv", TIMES)
    options = ["--facilities", sites, "--existing", "open", "-k", 2, "--geojson", out]
    assert command.okverify("run", times, *options).code == 0
    answer = geopandas.read_file(out)
    assert answer["status"].tolist() == ["closed", "existing", "open", "served", "served", "served"]
    assert answer["site"][3:].tolist() == ["Bern", "Bern", "Genève"] and answer["distance"][3] == 56
    assert np.allclose(answer.get_coordinates()[3:], TOWNS.get_coordinates()) and answer.crs.to_epsg() == 4326
    refused = command.okverify("run", times, "-k", 1, "--geojson", out)
    assert refused.code == 2 and "needs coordinates" in refused.err


def test_a_plane_is_not_written_as_degrees(tmp_path):
    points, out = write(tmp_path, "points.csv", "x,y\n0,0\n3,4"), tmp_path / "answer.geojson"
    assert command.okverify("run", points, "-k", 1, "--answer-only", "--geojson", out).code == 0
    assert not geopandas.read_file(out).crs.is_geographic and load(out, k=1).geometry.norm == "euclidean"
