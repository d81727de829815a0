"""OR-Library, TSPLIB and DOMP files, and the public instances."""

import csv
import itertools
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from okverify.formats import from_document, load, to_document
from tests.support.inputs import distances_of, essence, refusal, write

GRAPH = " 3 3 2\n 1 2 3\n 2 3 4\n 2 1 5\n"
DOMP = "TYPE : DOMP\nDIMENSION : 2\nOPEN_FACILITIES : 1\nCOST_SECTION\n1 5\n7 1\nLAMBDA_SECTION\n1 {}\n2 {}\n"
LAYOUTS = {
    "FULL_MATRIX": "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_COL": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
}


def explicit(layout, numbers, size=4):
    wrapped = numbers.replace("4 ", "4\n")
    header = f"DIMENSION: {size}\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}"
    return f"{header}\nEDGE_WEIGHT_SECTION\n{wrapped}\n EOF"


def nodes(kind, second, size=2):
    return f"DIMENSION: {size}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 0 0\n2 {second}\n"


def test_the_last_of_a_repeated_edge_counts(tmp_path):
    instance = load(write(tmp_path, "graph.txt", GRAPH))
    assert (instance.k, instance.clients, distances_of(instance)[0]) == (2, ("1", "2", "3"), [0, 5, 9])
    assert essence(from_document(to_document(instance))) == essence(instance)


def test_three_columns_in_a_table_file_are_no_graph(tmp_path):
    assert len(load(write(tmp_path, "table.tsv", GRAPH.replace(" ", "\t")), k=1).clients) == 4


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_explicit_layout(tmp_path, layout):
    instance = load(write(tmp_path, "four.tsp", explicit(layout, LAYOUTS[layout])), k=1)
    assert distances_of(instance) == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("kind", "second", "rule", "distance"),
    [
        ("EUC_2D", "1.5 2e0", None, 3),
        ("EUC_2D", "1 1", None, 1),
        ("EUC_2D", "1.5 2", "down", 2),
        ("EUC_2D", "1 1", "nearest:2", "1.41"),
        ("CEIL_2D", "1 1", None, 2),
        ("MAN_2D", "1.2 1.2", None, 2),
        ("ATT", "10 0", None, 4),
        ("GEO", "0.30 0", None, 56),
    ],
)
def test_distance_functions(tmp_path, kind, second, rule, distance):
    instance = load(write(tmp_path, "two.tsp", nodes(kind, second)), k=1, round=rule)
    assert distances_of(instance)[0] == [0, Fraction(distance)]
    assert essence(from_document(to_document(instance))) == essence(instance)


def test_domp_weights_are_for_ascending_costs(tmp_path):
    instance = load(write(tmp_path, "two.domp", DOMP.format(1, 3)))
    assert (instance.k, instance.weights, distances_of(instance)) == (1, (3, 1), [[1, 5], [7, 1]])
    assert load(write(tmp_path, "two.domp", DOMP.format(3, 1)), objective="center").weights == (1, 0)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("2000000000 1 5\n1 2 3\n", "line 1: the header promises 2,000,000,000 points, and the limit is 15,000"),
        ("3 3 1\n1 2 3\n", "promises 3 edges, but 1 follow"),
        ("3 1 1\n1 2 3\n", "no path joins vertex 1 and vertex 3"),
        ("2 1 1\n\n1 3 3\n", "line 3: there is no vertex 3"),
        ("2 1 1\n1 2 -3\n", "line 2: a distance cannot be negative"),
        (nodes("EUC_2D", "1 1", 2 * 10**9), "line 1, DIMENSION: the header promises 2,000,000,000 points"),
        (nodes("EUC_2D", "1 1", 3), "line 3: NODE_COORD_SECTION has 2 lines, but DIMENSION is 3"),
        (nodes("EUC_2D", "1 x"), 'line 5: "x" is not a number'),
        (nodes("XRAY1", "1 1"), 'unknown type of distance "XRAY1"'),
        (explicit("UPPER_ROW", "1 2 3 4 5"), "has 5 numbers, but UPPER_ROW of DIMENSION 4 needs 6"),
        (explicit("UPPER_ROW", "1 2 3 4 5 -6"), "line 6, from 3 to 4: a distance cannot be negative"),
        (DOMP.format(3, 1), "line 9: the weights of LAMBDA_SECTION are outside the paper"),
    ],
)
def test_refusals(tmp_path, content, words):
    assert words in refusal(write(tmp_path, "bad.txt", content), k=1)


def test_reading_a_graph_loads_no_heavy_library(tmp_path):
    path = write(tmp_path, "graph.txt", GRAPH)
    code = f"import sys, okverify.formats as f; f.load({str(path)!r}); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in modules and not {"scipy", "openpyxl", "highspy", "mip", "z3"} & set(modules)


def test_every_public_instance_opens(data):
    patterns = ("orlib/pmed[0-9]*.txt", "tsplib/*.tsp", "domp/*.domp", "spopt/*.csv")
    paths = [path for pattern in patterns for path in data.glob(pattern)]
    assert paths
    for path in paths:
        assert load(path, k=2, objective="median").distances.values.max() > 0


def optimum(instance):
    values = instance.distances.values
    sets = np.array(list(itertools.combinations(range(values.shape[1]), instance.k)))
    costs = np.sort(values[:, sets].min(axis=2), axis=0)[: instance.served][::-1]
    return int((np.array([int(weight) for weight in instance.weights]) @ costs).min()) * instance.distances.unit


def test_the_published_optima_of_twenty_points(data):
    with (data / "published.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "domp20p5" in row["instance"]]
    assert rows
    shapes = {"centrum": {"objective": "top:10"}, "trimmed": {"objective": "top:10", "outliers": 5}}
    for row in rows:
        options = shapes.get(row["objective"], {"objective": row["objective"]})
        assert optimum(load(data / "domp" / f"{row['instance']}.domp", **options)) == int(row["value"])


def test_the_center_of_san_francisco(data):
    (path,) = data.glob("spopt/SF_network*.csv")
    instance = load(path, k=4, objective="center")
    assert round(float(optimum(instance)), 6) == 7403.063811
    assert "060750479.01" in instance.clients and any('"demand" is not used' in notice for notice in instance.notices)


@pytest.mark.parametrize(("name", "length"), [("burma14", 3323), ("ulysses16", 6859), ("gr17", 2085)])
def test_the_shortest_tours_are_those_of_tsplib(data, name, length):
    values = load(data / "tsplib" / f"{name}.tsp", k=1).distances.values
    others, inner = len(values) - 1, values[1:, 1:]
    # Held and Karp: the shortest path from the first node through each subset to each of its members.
    paths = np.full((1 << others, others), 10**9)
    paths[1 << np.arange(others), np.arange(others)] = values[0, 1:]
    subsets = np.arange(1 << others)
    for size, last in itertools.product(range(1, others), range(others)):
        before = subsets[(np.bitwise_count(subsets) == size) & (subsets >> last & 1 == 0)]
        paths[before | 1 << last, last] = (paths[before] + inner[last]).min(axis=1)
    assert (paths[-1] + values[1:, 0]).min() == length
