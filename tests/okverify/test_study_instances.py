"""From options, keys and keywords to a study, and back to a file."""

import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import okverify
from okverify import InputError, from_document, from_matrix, from_points, run, to_document
from tests.support import studies
from tests.support.village import CLIENTS, DEMANDS, SITES, document, saved

TABLE = np.array(document()["distances"])
IDS = {"facility_ids": list(SITES), "client_ids": list(CLIENTS)}
ONES = dict.fromkeys(CLIENTS, 1)


@pytest.mark.parametrize(
    ("keys", "options", "problem"),
    [
        ({}, {"k": 1, "outliers": "30%", "objective": "top:30%"}, "robust"),
        ({"demands": ONES}, {"k": 1, "outliers": 1, "objective": "centdian:1/3"}, "robust"),
        ({"demands": ONES}, {"k": 1, "outliers": "30%"}, "general"),
        ({}, {"k": 2, "redundancy": 1}, "fault-tolerant"),
        ({}, {"k": 2, "redundancy": 1, "outliers": 1}, "robust"),
        ({}, {"k": 2, "redundancy": 2, "outliers": 1}, "general"),
        ({}, {"budget": 30, "outliers": "10%"}, "knapsack"),
        ({}, {"budget": 30, "outliers": 1}, "general"),
        ({}, {"k": 1, "keep": [], "add_costs": False, "plan": ["a"]}, "robust"),
        ({"add_costs": True}, {"k": 1, "add_costs": False}, "robust"),
        ({}, {"k": 1, "keep": "a"}, "general"),
        ({}, {"k": 1, "max_distance": 99}, "general"),
        ({"absent": ["sa"]}, {"k": 1}, "general"),
    ],
)
def test_it_is_the_papers_problem_whenever_it_is_one(keys, options, problem):
    instance = from_document(document(**{"demands": None} | keys), **options)
    assert instance.problem == problem
    written = to_document(instance)
    assert written["format"] == f"okverify-instance/{2 if problem == 'general' or 'plan' in options else 1}"
    assert to_document(from_document(written)) == written


def test_shares_are_exact_with_demand_and_rounded_without():
    plain = from_document(document(demands=None), k=1, outliers="49%", objective="top:26%")
    assert (plain.outliers, plain.weights) == (1, (1, 1, 0))
    study = from_document(document(), k=1, outliers="49%", objective="top:26%").study
    assert (study.allowance, study.tiers) == (Fraction("9.8"), ((Fraction("5.2"), 1),))


def test_any_study_is_read_back_with_the_same_plans_and_costs():
    for seed in range(120):
        instance = studies.random_study(seed, sites=4, clients=4)
        again = from_document(to_document(instance))
        assert again.problem == "general" and studies.solutions(again) == studies.solutions(instance), seed


@pytest.mark.parametrize("objective", ["median", "center", "top:7", "top:50%", "centdian:1/4", "5,3,3,1", "cover:6"])
def test_demand_is_the_same_as_repeated_rows(objective):
    draw = random.Random(objective)
    for _ in range(4):
        table = np.array([[draw.randrange(20) for _ in range(4)] for _ in range(5)])
        demand = [2 * draw.randrange(4) for _ in range(4)] + [10]
        options = {"k": 2, "objective": objective, "plan": ["1", "4"]}
        if objective != "cover:6":
            options |= {"outliers": draw.randrange(4), "redundancy": draw.choice([None, 2])}
        weighted = run(from_matrix(table, demand=demand, **options))
        repeated = run(from_matrix(np.repeat(table, demand, axis=0), **options), answer_only=True, gap=0)
        assert weighted.optimal and (weighted.cost, weighted.plan) == (repeated.cost, repeated.plan)
        if weighted.open == repeated.open:
            assert (weighted.travel, weighted.loads) == (repeated.travel, repeated.loads)


def test_demand_and_existing_sites_as_arrays_dicts_and_series(tmp_path):
    expected = to_document(from_document(document(existing="c"), k=2))
    shuffled = pd.Series(DEMANDS).iloc[::-1]
    frame = pd.DataFrame(TABLE, index=list(CLIENTS), columns=list(SITES))
    bare = saved(tmp_path, demands=None)
    for instance in (
        from_matrix(TABLE, **IDS, k=2, demand=np.array([10.0, 1, 4, 5]), existing=np.array([False, False, True])),
        from_matrix(TABLE, **IDS, k=2, demand=DEMANDS, existing={"c": "yes"}),
        from_matrix(frame, k=2, demand=shuffled, existing=pd.Series({"c": 1, "b": None, "a": 0})),
        okverify.load(bare, k=2, demand=shuffled, keep="c"),
        okverify.load(bare, k=2, demand=pd.Series([10, 1, 4, 5]), keep={"c"}),
    ):
        assert to_document(instance) == expected
    line = from_points(list(CLIENTS.values()), list(SITES.values()), **IDS, k=2, demand=shuffled, keep=["c"])
    assert run(line).cost == run(from_document(expected)).cost == 94


def test_a_series_with_whole_numbers_for_ids_goes_by_them():
    instance = from_matrix([[1], [2]], client_ids=[7, 3], demand=pd.Series({3: 30, 7: 70}), k=1)
    assert instance.study.demands == (70, 30)


def test_a_gap_in_an_array_is_unreachable_only_on_request():
    table = [[None, 4], [1, float("inf")]]
    assert run(from_matrix(table, missing="unreachable", objective="fewest")).cost == 2
    with pytest.raises(InputError, match="unreachable"):
        from_matrix([[None, 4]], k=1)


@pytest.mark.parametrize(
    ("keys", "options", "words"),
    [
        ({"demands": DEMANDS | {"q": -1}}, {}, 'clients["q"].demand: a demand cannot be negative'),
        ({"demands": DEMANDS | {"q": None}}, {}, 'clients["q"]: the key "demand" is missing'),
        ({"demands": dict.fromkeys(CLIENTS)}, {}, 'clients["p"]: the key "demand" is missing'),
        ({"demands": dict.fromkeys(CLIENTS, 0)}, {}, "every demand is 0"),
        ({"facilities": [{"id": id, "existing": "maybe"} for id in SITES]}, {}, '["a"].existing: expected true or'),
        ({"add_costs": "yes"}, {}, "add_costs: expected true or false"),
        ({"plan": ["a", "z"]}, {}, 'plan[1]: unknown facility "z"'),
        ({"plan": ["a", "a"]}, {}, 'plan[1]: the facility "a" is listed at plan[0] too'),
        ({"plan": []}, {}, "the plan lists no site"),
        ({"objective": {"tiers": [[1, 1], [2, 3]]}}, {}, "the weights rise from 1 to 3"),
        ({}, {"demand": {"p": 1}}, 'the client "q" has none'),
        ({}, {"demand": DEMANDS | {"z": 1}}, 'unknown client "z"'),
        ({}, {"demand": pd.Series(DEMANDS | {"z": 1})}, 'unknown client "z"'),
        ({}, {"demand": [1, 2, np.nan, 4]}, 'the client "r" has none'),
        ({}, {"demand": [1, 2]}, "2 entries for 4 clients"),
        ({}, {"existing": ["a", "b", "c"]}, "neither a yes nor a no; keep="),
        ({}, {"keep": ["a", "z"]}, '--keep: unknown facility "z"'),
        ({}, {"outliers": 20}, "leave none of the demand of 20"),
        ({}, {"outliers": "101%"}, "from 0% to 100%"),
        ({"demands": None}, {"outliers": 1.5}, "expected a whole number"),
        ({}, {"objective": "top:21"}, "top:21 adds more costs than the 20"),
        ({}, {"objective": "top:0%"}, "must be above 0"),
        ({}, {"objective": "cover:-1"}, "cannot be negative"),
        ({}, {"objective": "cover:5", "outliers": 1}, "does not take --outliers"),
        ({}, {"objective": "cover:5", "redundancy": 2}, "does not take --redundancy"),
        ({"max_distance": 9}, {"objective": "cover:5"}, 'does not take the key "max_distance"'),
        ({}, {"objective": "fewest", "k": None}, "fewest needs a limit"),
        ({}, {"objective": "fewest", "max_distance": 9}, "(-k) with the fewest sites"),
        ({}, {"objective": "fewest", "max_distance": 9, "add_costs": True}, "does not take --add-costs"),
        ({}, {"k": "1..2"}, "okverify.sweep"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(keys, options, words):
    with pytest.raises(InputError) as caught:
        from_document(document(**keys), **{"k": 1} | options)
    assert words in str(caught.value)


def test_what_a_study_cannot_use_draws_a_notice():
    instance = from_document(document(k=2, reference={"open": ["a"]}), objective="fewest", max_distance=9, epsilon=1)
    assert instance.k is None and instance.reference is None
    assert all(any(words in each for each in instance.notices) for words in ("k = 2", "reference", "--epsilon"))
