import json
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from algorithms.model.errors import InfeasibleError, InputError
from algorithms.model.matroids import Group, LaminarMatroid
from okverify.formats import exact, from_document, load, read_json, to_document
from okverify.formats.instances import from_matrix, from_points, save
from tests.support.inputs import distances_of, essence, refusal, write

SITES = [{"id": "a", "at": [0], "cost": 2, "group": "g"}, {"id": "b", "at": [4], "cost": 3, "group": "g"}]
BASE = {
    "facilities": SITES,
    "clients": [{"id": id, "at": [at]} for id, at in zip("pqr", (1, 2, 9), strict=True)],
    "k": 1,
}
BARE = {"facilities": [{"id": "a"}, {"id": "b"}], "clients": [{"id": "p"}]}
THREE = [{"id": id, "at": [0]} for id in "abc"]
CROSSING = [{"members": ["a", "b"], "limit": 1}, {"members": ["b", "c"], "limit": 1}]


def file(tmp_path, change):
    return write(tmp_path, "case.json", json.dumps(BASE | change))


@pytest.mark.parametrize(
    ("objective", "weights"),
    [
        ("median", [1, 1, 1]),
        ("Center", [1, 0, 0]),
        ("top:2", [1, 1, 0]),
        ("centdian:0.25", [1, Fraction(3, 4), Fraction(3, 4)]),
        ("3, 1/2", [3, Fraction(1, 2), 0]),
        ([0.1, Decimal("0.1"), Fraction(1, 10), 0], [Fraction(1, 10)] * 3),
        (np.array([0]), [0, 0, 0]),
    ],
)
def test_objectives(objective, weights):
    instance = from_document(BASE, objective=objective)
    assert list(instance.weights) == weights
    assert from_document(to_document(instance)).weights == instance.weights


def test_options_override_the_file():
    instance = from_document(
        BASE | {"outliers": 2, "parameters": {"rho": 0.25, "tau": 3}}, outliers="1", k=9, tau="5/2"
    )
    assert (instance.k, instance.weights) == (2, (1, 1))
    assert (instance.parameters.rho, instance.parameters.tau) == (Fraction(1, 4), Fraction(5, 2))


def test_the_options_choose_the_problem_and_unused_fields_draw_notices():
    robust, knapsack = from_document(BASE), from_document(BASE, budget="2.5")
    assert robust.problem == "robust" and robust.costs is None
    assert ["cost" in robust.notices[0], "group" in robust.notices[1]] == [True, True]
    assert (knapsack.problem, knapsack.k, knapsack.costs) == ("knapsack", None, (2, 3))
    assert "k = 1 is not used" in knapsack.notices[0]
    assert from_document(BASE, per_group=1).matroid == LaminarMatroid((Group(frozenset({0, 1}), 1),))
    assert from_document(BASE, redundancy=1).requirements == (1, 1, 1)
    assert from_document(BASE, redundancy=[1, 2, 1], k=2).requirements == (1, 2, 1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"outlier": 1}, 'unknown key "outlier"; did you mean "outliers"?'),
        ({"format": "okverify-instance/3"}, 'not "okverify-instance/3"'),
        ({"objective": [1, 2]}, "objective, weight 2: the weights rise from 1 to 2"),
        ({"objective": [1, -1]}, "a weight cannot be negative"),
        ({"objective": [1, 1, 1], "outliers": 1}, "3 weights, but only 2 clients"),
        ({"objective": "top:4"}, "top:4 adds more costs than the 3"),
        ({"objective": "medain"}, 'did you mean "median"?'),
        ({"objective": "centdian:2"}, "from 0 to 1"),
        ({"outliers": 3}, "outliers: 3 outliers leave none of the 3 clients"),
        ({"k": 0}, "k: expected a whole number of at least 1, found 0"),
        ({"k": True}, "k: expected a number, found true"),
        ({"k": None}, "with -k"),
        ({"clients": []}, "there are no clients"),
        ({"facilities": [SITES[0], SITES[0]]}, 'facilities[1].id: duplicate id "a", first used at facilities[0].id'),
        ({"clients": [{"id": "p"}]}, 'clients["p"]: the key "at" is missing'),
        ({"clients": [{"id": "p", "at": [1, 2]}]}, 'clients["p"].at: 2 coordinates, where facilities["a"] has 1'),
        ({"clients": [{"id": "p", "at": [1], "requirement": 1.5}]}, 'clients["p"].requirement: expected a whole'),
        ({"clients": [{"id": "\ud800", "at": [1]}]}, "not valid Unicode"),
        ({"clients": [{"id": "p", "at": ["1e101"]}]}, "limit of 100 digits"),
        ({"distances": [[1, 2]] * 3}, '"distances" and "at" each give the distances'),
        (BARE, "no distances are given"),
        (BARE | {"distances": [[1, -2]]}, 'distances[0][1], from "p" to "b": a distance cannot be negative'),
        (BARE | {"distances": [[float("nan"), 2]]}, 'distances[0][0], from "p" to "a": "nan" is not a number'),
        (BARE | {"distances": [[1]]}, "distances[0]: expected 2 entries"),
        (BARE | {"pairwise": [[0, 1], [1, 0]]}, "pairwise: expected 3 rows"),
        ({"budget": 5}, 'does not combine a number of facilities (the key "k") with a budget'),
        ({"budget": 5, "k": None, "matroid": {}}, 'does not combine a budget (the key "budget") with a matroid'),
        ({"budget": 5, "k": None, "facilities": THREE}, 'needs a "cost" for each facility'),
        ({"budget": 5, "k": None, "facilities": [SITES[0], THREE[1]]}, 'facilities["b"]: the key "cost" is missing'),
        ({"facilities": [SITES[0] | {"cost": -1}]}, 'facilities["a"].cost: a cost cannot be negative'),
        ({"facilities": THREE, "matroid": {"kind": "laminar", "groups": CROSSING}}, 'share "b", and are not laminar'),
        ({"matroid": {"kind": "laminar", "groups": CROSSING}}, 'matroid.groups[1].members: unknown facility "c"'),
        ({"matroid": {"kind": "graphic", "edges": {"a": [1, 2]}}}, 'matroid.edges: the facility "b" has no entry'),
        ({"matroid": {"kind": "linear", "vectors": {"a": [1], "b": [1, 2]}}}, 'vectors["b"]: expected 1 entries'),
        ({"parameters": {"epsilon": 2}}, "parameters.epsilon: must be above 0 and at most 1, but is 2"),
        ({"parameters": {"u_factor": 2}}, "parameters.u_factor: must be from 1 to 1 + epsilon"),
        ({"reference": {"open": ["z"]}}, 'reference.open: unknown facility "z"'),
        ({"reference": {"open": ["a", "b"]}}, "2 facilities are open, but k is 1"),
        ({"reference": {"open": []}}, "a client needs 1"),
        ({"reference": {"open": ["a"], "served": ["p"]}}, "1 clients are listed, but 3"),
        ({"reference": {"open": ["b"]}, "k": None, "budget": 2}, "it costs 3, but the budget is 2"),
        ({"reference": {"open": ["a", "b"]}, "k": 2, "matroid": {"kind": "uniform", "rank": 1}}, "not independent"),
        ({"start": {"y": {"a": 2}}}, 'start.y["a"]: the start is not feasible'),
        ({"start": {"y": {}, "x": {"s": {}}}}, 'start.x: unknown client "s"'),
    ],
)
def test_bad_input_names_the_place_and_the_cause(tmp_path, change, words):
    assert words in refusal(file(tmp_path, change))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"redundancy": 2}, 'the client "p" requires 2 distinct facilities, but k is 1'),
        ({"redundancy": 3, "k": 5}, "but there are only 2"),
        ({"budget": 1}, 'the cheapest, "a", costs 2 and the budget is 1'),
        ({"per_group": 0}, "the matroid has rank 0"),
    ],
)
def test_instances_without_a_solution(tmp_path, options, words):
    assert words in refusal(file(tmp_path, {}), InfeasibleError, **options)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"k": 1,\n"k": 2}', 'line 2: the key "k" appears twice'),
        ('{"a": "1e999999999",\n"k": 1e999999999}', 'line 2: the exponent of "1e999999999" is past the limit'),
        ('{"k": ' + "9" * 200_000 + "}", "more than the limit of 100,000 characters"),
        ("[" * 200_000, "nested deeper than the limit of 64"),
        ('{"k": [1,\n NaN]}', "line 2: NaN is not a number"),
        ('{"k": [1, 2', "the file ends too soon"),
        (" \n", "the file is empty"),
    ],
    ids=range(7),
)
def test_json_is_refused_past_its_limits(tmp_path, content, words):
    with pytest.raises(InputError, match="hard.json") as caught:
        read_json(write(tmp_path, "hard.json", content))
    assert words in str(caught.value)


def test_json_numbers_are_exact_and_brackets_in_strings_are_text(tmp_path):
    content = f'[0.1, 1e-30, {"9" * 5000}, "\\"{"[" * 99}\\\\"]'
    expected = [Fraction(1, 10), Fraction(1, 10**30), 10**5000 - 1, '"' + "[" * 99 + "\\"]
    assert read_json(write(tmp_path, "fine.json", content)) == expected
    assert exact("1/" + "3" * 5000, "here") == Fraction(3, 10**5000 - 1)


@pytest.mark.parametrize("value", ["", ".", "1_0", "0x10", "1/0", "1/-2", "inf", Decimal("NaN"), None, True, [1]])
def test_what_is_no_number(value):
    with pytest.raises(InputError, match=r"^here: "):
        exact(value, "here")


def test_files_that_cannot_be_read(tmp_path):
    assert "No such file" in refusal(tmp_path / "absent.csv")
    assert "cannot be read" in refusal(tmp_path)
    with (huge := tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(2**29 + 1)
    assert "larger than the limit of 512 MiB" in refusal(huge)


def test_too_large_a_table_is_refused_only_when_it_is_needed():
    instance = from_points(range(15_001), k=1)
    with pytest.raises(InputError, match="all 15,001 by 15,001 distances"):
        instance.distances.values.max()


def test_every_case_file_reads_back_the_same(cases, tmp_path):
    paths = sorted(cases.glob("*.json"))
    assert paths
    for path in paths:
        save(instance := load(path), tmp_path / "copy.json")
        assert essence(load(tmp_path / "copy.json")) == essence(instance)


@pytest.mark.parametrize("kind", [np.float64, np.float32, object])
def test_a_matrix_has_a_row_per_client_and_floats_are_read_as_they_print(kind):
    instance = from_matrix(np.array([[0.1, 2, 1e-7], [3, 0.25, 0]], kind), k=1, client_ids=np.array([7, 8]))
    assert (instance.facilities, instance.clients) == (("1", "2", "3"), ("7", "8"))
    assert distances_of(instance) == [[Fraction("0.1"), 2, Fraction("1e-7")], [3, Fraction("0.25"), 0]]
    assert repr(instance) == "<Instance: robust, 3 facilities, 2 clients, k=1>"


def test_a_matrix_keeps_sums_past_int64_and_can_be_rounded():
    assert from_matrix(np.array([[2**63 + 1, 0]], np.uint64), k=1).distances.values.tolist() == [[2**63 + 1, 0]]
    assert distances_of(from_matrix([["1.25", "1/3"]], k=1, round="nearest:1")) == [[Fraction("1.3"), Fraction("0.3")]]


def test_similarities_draw_a_notice():
    assert "looks like similarities" in from_matrix([[1, 0.2], [0.2, 1]], k=1).notices[0]
    assert from_matrix([[1, 2], [2, 1]], k=1).notices == from_matrix([[1, 1], [1, 1]], k=1).notices == ()


@pytest.mark.parametrize(
    ("distances", "keywords", "words"),
    [
        ([[1, 2]], {"costs": [1], "budget": 1}, "costs: there are 1 entries for 2 facilities"),
        ([[1, 2]], {"outlier": 1}, 'unknown option "outlier"; did you mean "outliers"?'),
        (np.array([1, 2]), {"k": 1}, "distances[0]: expected a list"),
        (np.array([[1, np.inf]]), {"k": 1}, '"inf" is not a number'),
        (np.ma.masked_equal([[1, 0]], 0), {"k": 1}, "distances[0][1]"),
        ([[1, 2]], {"matroid": lambda members: 5}, "returned 5 for a set of"),
    ],
)
def test_bad_arguments(distances, keywords, words):
    with pytest.raises(InputError) as caught:
        from_matrix(distances, **keywords)
    assert words in str(caught.value)


class WithoutWest:
    def rank(self, ids):
        return len(ids - {"west"})


@pytest.mark.parametrize("matroid", [WithoutWest(), WithoutWest().rank])
def test_a_rank_function_sees_ids_and_cannot_be_saved(matroid, tmp_path):
    instance = pickle.loads(pickle.dumps(from_points([0, 1], client_ids=["west", "east"], matroid=matroid)))
    assert [instance.matroid.rank(frozenset([site])) for site in (0, 1)] == [0, 1]
    with pytest.raises(InputError, match="rank function cannot be saved"):
        save(instance, tmp_path / "oracle.json")
    assert not list(tmp_path.iterdir())
