import itertools
import math
import pickle
import random
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.control import Control, Interrupted
from algorithms.distances import near
from algorithms.distances.coordinates import Measured, measure
from algorithms.metric import make_metric
from algorithms.model.errors import InputError
from algorithms.model.geometry import Points
from algorithms.model.numbers import Q
from okverify.formats import from_document
from okverify.formats.instances import from_matrix, from_points
from tests.support.inputs import distances_of

DIRECTIONS = st.sampled_from(["up", "down", "nearest"])


def is_rounding_of(value, power, exponent, direction):
    """Whether an integer is the rounded root of `power`, by the definition."""
    if direction == "up":
        return power <= value**exponent and (value == 0 or (value - 1) ** exponent < power)
    low = value if direction == "down" else value - Fraction(1, 2)
    return max(low, 0) ** exponent <= power < (low + 1) ** exponent


@st.composite
def clouds(draw):
    scale = draw(st.sampled_from([1, Fraction(1, 2), Fraction(1, 3), Fraction(1, 10**12), 10**8, 10**17, 10**40]))
    offset = draw(st.sampled_from([0, 10**18]))
    coordinate = st.builds(lambda a, b: offset + a * scale + b, st.integers(-6, 6), st.sampled_from([0, 0, 1]))
    axes = draw(st.integers(1, 3))
    return draw(st.lists(st.lists(coordinate, min_size=axes, max_size=axes), min_size=2, max_size=6))


@settings(max_examples=200)
@given(clouds(), st.sampled_from(["euclidean", "manhattan", "att"]), DIRECTIONS, st.sampled_from([0, 1, 9, 25]))
def test_rounding_is_exact(points, metric, direction, decimals):
    instance = from_points(points, points[1:], metric=metric, round=f"{direction}:{decimals}", k=1)
    exponent = 1 if metric == "manhattan" else 2
    for client, row in zip(points, distances_of(instance), strict=True):
        for site, distance in zip(points[1:], row, strict=True):
            power = sum(abs(Fraction(a - b) * 10**decimals) ** exponent for a, b in zip(client, site, strict=True))
            assert is_rounding_of(distance * 10**decimals, power / (10 if metric == "att" else 1), exponent, direction)


def test_a_distance_that_floats_take_for_a_whole_number_is_rounded_up():
    assert math.hypot(10**9, 1) == 10**9
    assert distances_of(from_points([[0, 0]], [[10**9, 1]], round="up:0", k=1)) == [[10**9 + 1]]


@given(clouds())
def test_the_default_keeps_nine_digits_of_the_largest_distance(points):
    rows = distances_of(from_points(points, k=1))
    squares = [[sum((a - b) ** 2 for a, b in zip(p, q, strict=True)) for q in points] for p in points]
    slack = max(map(max, rows)) / 10**8
    for distance, square in zip(itertools.chain(*rows), itertools.chain(*squares), strict=True):
        assert max(distance - slack, 0) ** 2 <= square <= distance**2


def test_a_far_outlier_does_not_blur_the_others():
    near = [["0", "0"], ["0.001", "0.001"], ["0.002", "0"], ["0.001", "0.003"], ["0", "0.002"]]
    assert distances_of(from_points([*near, [10**6, 0]], k=1))[0][1] == Fraction("0.00142")


@pytest.mark.parametrize(
    ("points", "unit"),
    [([0, 10, 30], "1"), ([[0, 0], [3, 4]], "1"), (["0.5", "0.75"], "1/100"), ([7, 7], "1"), (["1e-30", 1], "1e-30")],
)
def test_exact_distances_take_the_coarsest_unit(points, unit):
    assert from_points(points, k=1).distances.unit == Fraction(unit)


def test_great_circles_have_their_known_lengths():
    places = [[0, 0], [0, 90], [0, 180], [0, -180], [90, 0], [90, 77]]
    rows = distances_of(from_points(places, metric="haversine", round="nearest:3", k=1))
    assert rows[0][:3] == [0, Fraction("10007.557"), Fraction("20015.114")]
    upward = distances_of(from_points(places, metric="haversine", k=1))
    assert upward[2][3] == upward[4][5] == 0


@given(
    st.lists(st.tuples(st.integers(-90, 90), st.integers(-180, 180)), min_size=2, max_size=5),
    st.sampled_from([1, 10**3, 10**7]),
    DIRECTIONS,
    st.sampled_from([0, 6, 10, 20]),
)
def test_great_circles_agree_with_the_haversine_formula(degrees, shrink, direction, decimals):
    places = [[Fraction(value, shrink) for value in place] for place in degrees]
    rows = distances_of(from_points(places, metric="haversine", round=f"{direction}:{decimals}", k=1))
    with gmpy2.context(precision=600):
        for (one, row), other in itertools.product(zip(places, rows, strict=True), range(len(places))):
            a, b, c, d = (gmpy2.const_pi() * value / 180 for value in (*one, *places[other]))
            sine = gmpy2.sin((a - c) / 2) ** 2 + gmpy2.cos(a) * gmpy2.cos(c) * gmpy2.sin((b - d) / 2) ** 2
            length = 2 * gmpy2.asin(gmpy2.sqrt(min(max(sine, 0), 1))) * Fraction("6371.0088") * 10**decimals
            assert is_rounding_of(row[other] * 10**decimals, Fraction(int(length * 2**99), 2**99), 1, direction)


@settings(max_examples=100)
@given(st.data(), st.integers(1, 7), st.sampled_from([1, Fraction(1, 4), 10**4, 10**9, 10**30]), st.booleans())
def test_graph_distances_are_shortest_paths(data, size, scale, everywhere):
    vertex, length = st.integers(0, size - 1), st.integers(0, 9).map(lambda value: value * scale)
    edges = [(child, data.draw(st.integers(0, child - 1)), data.draw(length)) for child in range(1, size)]
    edges += data.draw(st.lists(st.tuples(vertex, vertex, length), max_size=12))
    sides = [range(size) if everywhere else data.draw(st.lists(vertex, min_size=1, max_size=4)) for _ in range(2)]
    facilities, clients = ([{"id": id, "vertex": at + 1} for id, at in enumerate(side)] for side in sides)
    graph = {"vertices": size, "edges": [[a + 1, b + 1, weight] for a, b, weight in edges]}
    instance = from_document({"facilities": facilities, "clients": clients, "graph": graph, "k": 1})

    paths = {(a, a): 0 for a in range(size)}
    for a, b, weight in edges:
        paths[a, b] = paths[b, a] = weight if a != b else 0
    for via, a, b in itertools.product(range(size), repeat=3):
        if (a, via) in paths and (via, b) in paths:
            paths[a, b] = min(paths.get((a, b), math.inf), paths[a, via] + paths[via, b])
    assert distances_of(instance) == [[paths[client, site] for site in sides[0]] for client in sides[1]]


def test_points_that_are_both_share_one_read_only_table():
    instance = from_points([[0, 0], [1, 1], [5, 2]], k=1)
    metric, _ = make_metric(instance, Control())
    assert metric.service is metric.table is instance.distances.values
    assert not metric.table.flags.writeable


def test_the_closure_can_be_interrupted():
    with pytest.raises(Interrupted):
        make_metric(from_matrix([[1, 2], [3, 4]], k=1), Control(time_limit=0))


def test_too_many_places_for_a_metric_point_to_answer_only():
    with pytest.raises(InputError, match="15,001 places.*--answer-only"):
        make_metric(from_matrix(np.ones((1, 15_000), int), k=1), Control())


def scattered(seed, count, span):
    draw = random.Random(seed)
    return tuple((Q(draw.randint(0, span), 4), Q(draw.randint(0, span), 4)) for _ in range(count))


@pytest.mark.parametrize("norm", ["euclidean", "manhattan", "att", "haversine", "geo"])
def test_distances_do_not_depend_on_the_callers_context(norm):
    points = Points(scattered(1, 30, 300), scattered(2, 30, 300), norm, "up", 7)
    expected, by_default = Measured(points).values, measure(points.facilities, points.clients, norm, "up", None)[0]
    with gmpy2.context(precision=8, round=gmpy2.RoundUp, trap_inexact=True):
        assert np.array_equal(Measured(points).values, expected)
        assert np.array_equal(measure(points.facilities, points.clients, norm, "up", None)[0].values, by_default.values)


@pytest.mark.parametrize("norm", ["euclidean", "manhattan", "haversine"])
@pytest.mark.parametrize(("span", "decimals"), [(12, 0), (300, 0), (300, 6)])
def test_the_tree_finds_the_nearest_sites_that_the_table_gives(monkeypatch, norm, span, decimals):
    monkeypatch.setattr(near, "_LEAST_FOR_A_TREE", 0)
    points = Points(scattered(3, 400, span), scattered(4, 60, span), norm, "down", decimals)
    distances, table, among = Measured(points), Measured(points).values, np.arange(0, 400, 2)
    finder = near.Finder(distances, among)
    for count in (1, 3):
        sites, values = finder.nearest(count)
        assert np.array_equal(sites, among[table[:, among].argsort(axis=1, kind="stable")[:, :count]])
        assert np.array_equal(values, np.take_along_axis(table, sites, 1))
    for rows, sites, values in finder.batches(np.arange(60), 9):
        for row, listed, last in zip(rows, sites, values[:, -1], strict=True):
            assert table[row, np.setdiff1d(among, listed)].min() >= last - 1
    assert "_tree" in vars(finder) and not distances.tabulated


def test_many_points_need_no_table_until_one_is_asked_for():
    places = scattered(5, 16_000, 10**6)
    distances, _ = measure(places, places, "euclidean", "down", 0)
    assert distances.between(np.array([7]), np.array([7, 8])).tolist() == [0, int(math.dist(places[7], places[8]))]
    assert pickle.loads(pickle.dumps(distances)).shape == (16_000, 16_000)
    with pytest.raises(InputError, match="16,000 by 16,000 distances.*--answer-only"):
        distances.values.max()
