"""What a notebook holds: data frames, series, numpy scalars, dicts and iterators."""

import itertools
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import okverify
from okverify import InputError, from_matrix, from_points

TIMES = pd.DataFrame([[1, 9, 30], [2, 8, 29], [9, 1, 20]], index=list("abc"), columns=["west", "mid", "east"])
TOWNS = pd.DataFrame({"lon": [8.54, 7.45, 6.14], "lat": [47.37, 46.95, 46.2]}, index=["Zürich", "Bern", "Genève"])


def table(instance):
    return [[int(value) * instance.distances.unit for value in row] for row in instance.distances.values]


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_labelled_values_go_by_their_labels(kind):
    assert from_matrix(TIMES, costs=kind({"east": 1, "mid": 5, "west": 7}), budget=1).costs == (7, 5, 1)
    assert from_matrix(TIMES, k=2, redundancy=kind({"c": 2, "b": 1, "a": 1})).requirements == (1, 1, 2)
    grouped = from_matrix(TIMES, groups=kind({"east": "x", "mid": "y", "west": "y"}), per_group=1)
    assert okverify.to_document(grouped)["matroid"]["groups"][0]["members"] == ["west", "mid"]


def test_a_series_may_cover_more_places_but_not_fewer():
    costs = pd.Series({"north": 0, "east": 1, "mid": 5, "west": 7})
    assert from_matrix(TIMES, costs=costs, budget=1).costs == (7, 5, 1)
    with pytest.raises(InputError, match='costs: the series has no label for the facility "west"'):
        from_matrix(TIMES, costs=costs[:3], budget=1)


def test_row_numbers_are_not_taken_for_ids():
    sites = pd.DataFrame({"id": [2, 0, 1], "cost": [7, 5, 1]})
    assert from_matrix(TIMES.to_numpy(), facility_ids=sites["id"], costs=sites["cost"], budget=1).costs == (7, 5, 1)
    shuffled = pd.Series([7, 5, 1], index=[3, 1, 2])
    assert from_matrix(TIMES.to_numpy(), costs=shuffled, budget=1).costs == (7, 5, 1)
    assert from_matrix(TIMES.set_axis([1, 2, 3], axis=1), costs=shuffled, budget=1).costs == (5, 1, 7)


def test_a_client_that_a_dict_lacks_needs_one_facility():
    assert from_matrix(TIMES, k=2, redundancy={"b": 2}).requirements == (1, 2, 1)


@pytest.mark.parametrize("metric", [None, "haversine"])
def test_a_frame_of_towns_is_read_by_its_headers(metric):
    instance = from_points(TOWNS, metric=metric, k=1)
    assert instance.clients == instance.facilities == ("Zürich", "Bern", "Genève")
    assert table(instance) == table(from_points([[47.37, 8.54], [46.95, 7.45], [46.2, 6.14]], metric="haversine", k=1))


def test_other_columns_of_a_frame_are_no_coordinates():
    instance = from_points(pd.DataFrame({"Name": ["p", "q"], "Y": [0, 4], "X": [0, 3], "demand": [10, 900]}), k=1)
    assert instance.clients == ("p", "q") and table(instance) == [[0, 5], [5, 0]]
    assert instance.read["unused"] == ["demand"] and "--demand demand" in instance.notices[0]
    assert table(from_points(pd.DataFrame({"height": [0, 3], "age": [0, 4]}), k=1)) == [[0, 5], [5, 0]]
    assert table(from_points(pd.DataFrame({"x": [0, 1], "y": [0, 2], "z": [0, 2]}), k=1)) == [[0, 3], [3, 0]]


def test_columns_of_different_types_keep_their_digits():
    frame = pd.DataFrame({"a": [10**17 + 1], "b": np.array([0.1], "float32"), "c": [2.5]})
    assert [str(value) for value in table(from_matrix(frame, k=1))[0]] == [str(10**17 + 1), "1/10", "5/2"]


def test_a_gap_among_the_groups_is_no_group():
    instance = from_matrix(TIMES, groups=pd.Series([1, None, 1]), per_group=1)
    assert okverify.to_document(instance)["matroid"]["groups"] == [{"members": ["west", "east"], "limit": 1}]
    assert 'no group: 1, such as "mid"' in instance.notices[0]


@pytest.mark.parametrize(
    "distances",
    [
        [[1, None], [np.inf, 2]],
        np.array([[1, np.nan], [np.nan, 2]]),
        np.ma.masked_equal([[1, 0], [0, 2]], 0),
        pd.DataFrame([[1, None], [None, 2]], dtype="Int64"),
    ],
)
def test_gaps_are_refused_unless_they_are_given_a_distance(distances):
    with pytest.raises(InputError, match=r"distances\[0\]\[1\]"):
        from_matrix(distances, k=1)
    instance = from_matrix(distances, k=1, missing=99)
    assert table(instance) == [[1, 99], [99, 2]] and "the distance 99: 2" in instance.notices[0]


def test_iterators_are_lists():
    instance = from_points(zip([0, 3], [0, 4], strict=True), client_ids=(f"c{n}" for n in range(2)), k=1)
    assert instance.facilities == ("c0", "c1") and table(instance) == [[0, 5], [5, 0]]


def test_numbers_of_other_types_are_options():
    instance = from_matrix(TIMES, matroid=lambda sites: float(min(len(sites), 2)))
    assert okverify.run(instance, seed=np.int64(3), workers=np.int8(1), time_limit=Decimal(60)).cost == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_matrix(TIMES, costs={3, 1, 2}, budget=1), "costs: expected a list, since the order matters"),
        (lambda: from_matrix(TIMES, k=1, facility_ids=itertools.count()), "an iterator may give at most"),
        (lambda: from_matrix(TIMES, budget=1), "budget needs costs"),
        (lambda: from_matrix(TIMES, costs={"wets": 1}, budget=1), 'did you mean "west"'),
        (lambda: from_points(TOWNS.assign(x=1, y=2), k=1), "select those to use"),
        (lambda: from_points(TOWNS, pd.DataFrame({"x": [1], "y": [2]}), k=1), "the facilities have x, y, but"),
        (lambda: okverify.run(from_matrix(TIMES, k=1), time_limit="soon"), "soon is not a number of seconds"),
        (lambda: okverify.run(from_matrix(TIMES, k=1), progress=True), "progress: expected a function"),
        (lambda: okverify.save("file.json", from_matrix(TIMES, k=1)), "an Instance and then a path"),
        (lambda: okverify.check({}), "expected the path of a file"),
    ],
)
def test_a_wrong_call_is_an_input_error(call, message):
    with pytest.raises(InputError, match=message):
        call()
