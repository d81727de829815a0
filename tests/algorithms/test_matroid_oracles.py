import itertools
import random

import pytest

from algorithms.control import Control, Interrupted
from algorithms.lp import Solver
from algorithms.matroids import oracle
from algorithms.model.errors import InputError
from algorithms.model.matroids import GraphicMatroid, OracleMatroid
from algorithms.model.numbers import ONE, ZERO, Q
from algorithms.model.program import Program, Row
from checkers.matroids import in_polytope, rank_function
from tests.support.matroid_kinds import KINDS, random_matroid, with_matroid


def subsets(count):
    return [frozenset(each) for size in range(count + 1) for each in itertools.combinations(range(count), size)]


def small_instances(kind, number):
    generator = random.Random(kind)
    for _ in range(number):
        count = generator.randint(1, 7)
        k = generator.choice([None, generator.randint(1, count)])
        yield generator, count, with_matroid(random_matroid(generator, kind, count, generator.randint(1, 4)), count, k)


def mixture(generator, matroid, count, parts):
    """A point of the base polytope, where the most rows are tight."""
    weights = [generator.randint(1, 1000) for _ in range(parts)]
    y = [ZERO] * count
    for weight in weights:
        for element in matroid.greedy(generator.sample(range(count), count)):
            y[element] += Q(weight, sum(weights))
    return y


def assert_decomposes(instance, y):
    combination = oracle(instance).decompose(y)
    assert all(finding.holds for finding in in_polytope(instance, y, combination))
    assert len(combination) <= 1 + sum(0 < value < 1 for value in y)


@pytest.mark.parametrize("kind", KINDS)
def test_ranks_and_exchanges_agree_with_the_checkers_rank(kind):
    for generator, count, instance in small_instances(kind, 30):
        matroid, rank = oracle(instance), rank_function(instance)
        assert all(rank(row) < len(row) for row in matroid.known_rows())
        for chosen in subsets(count):
            assert matroid.rank(chosen) == rank(chosen)
            assert matroid.independent(chosen) == (rank(chosen) == len(chosen))
            element = generator.randrange(count)
            if rank(chosen) == len(chosen):
                swaps = {each for each in chosen if rank(chosen - {each} | {element}) == len(chosen)}
                assert matroid.exchanges(chosen, element) == (None if rank(chosen | {element}) > len(chosen) else swaps)


@pytest.mark.parametrize("kind", KINDS)
def test_separation_agrees_with_listing_every_subset(kind):
    outcomes = set()
    for generator, count, instance in small_instances(kind, 60):
        matroid, rank = oracle(instance), rank_function(instance)
        ranks = {chosen: rank(chosen) for chosen in subsets(count)}
        for step in (ZERO, Q(1, 10**30), Q(1, 3), ONE):
            y = mixture(generator, matroid, count, generator.randint(1, 5))
            y[generator.randrange(count)] += step
            y[generator.randrange(count)] *= generator.choice([0, 1, 1 - step])
            violated = {chosen for chosen in ranks if sum(y[each] for each in chosen) > ranks[chosen]}
            cuts = matroid.separate(y)
            assert set(cuts) <= violated and bool(cuts) == bool(violated)
            outcomes.add(bool(cuts))
            if cuts:
                with pytest.raises(ValueError, match="not in the matroid's polytope"):
                    matroid.decompose(y)
            else:
                assert_decomposes(instance, y)
    assert outcomes == {False, True}


@pytest.mark.parametrize("kind", KINDS)
def test_a_wholly_fractional_point_on_forty_elements(kind):
    generator = random.Random(1)
    instance = with_matroid(random_matroid(generator, kind, 40, 8), 40)
    y = mixture(generator, oracle(instance), 40, 30)
    assert oracle(instance).separate(y) == []
    assert_decomposes(instance, y)
    y[0] += Q(1, 10**20)
    assert oracle(instance).separate(y)


def test_cuts_are_closed_and_split_into_components():
    triangles = GraphicMatroid(((0, 1), (1, 2), (2, 0), (0, 1), (2, 3), (3, 4), (4, 5), (5, 3), (6, 6)))
    y = [Q(3, 4)] * 3 + [ZERO, ONE] + [Q(3, 4)] * 3 + [Q(1, 9)]
    assert sorted(map(sorted, oracle(with_matroid(triangles, 9)).separate(y))) == [[0, 1, 2, 3], [5, 6, 7], [8]]


def test_cutting_planes_find_the_heaviest_forest():
    generator = random.Random(2)
    matroid = oracle(with_matroid(random_matroid(generator, "graphic", 100, 40), 100))
    costs = [-Q(generator.randint(1, 1000)) for _ in range(100)]
    solver = Solver(Program(costs, [ONE] * 100, []), Control())
    cuts = matroid.known_rows()
    for _ in range(100):
        solver.add_rows(Row(dict.fromkeys(cut, ONE), upper=Q(matroid.rank(cut))) for cut in cuts)
        found = solver.solve()
        if not (cuts := matroid.separate(found.values)):
            break
    assert cuts == []
    assert found.objective == sum(costs[each] for each in matroid.greedy(sorted(range(100), key=costs.__getitem__)))


def test_separation_can_be_stopped():
    with pytest.raises(Interrupted):
        oracle(with_matroid(GraphicMatroid(((0, 1), (0, 1))), 2)).separate([Q(1, 2)] * 2, Control(0))


def test_exchanges_need_an_independent_set():
    with pytest.raises(ValueError, match="not independent"):
        oracle(with_matroid(None, 3, k=1)).exchanges({0, 1}, 2)


def test_a_users_function_is_asked_once_per_set():
    asked = []
    instance = with_matroid(OracleMatroid(lambda chosen: asked.append(chosen) or min(len(chosen), 2)), 4)
    assert [oracle(instance).rank(range(4)) for _ in range(2)] == [2, 2]
    assert len(asked) == len(set(asked))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda chosen: 1, "returned 1 for {}; a rank is from 0 to the size of the set"),
        (lambda chosen: -len(chosen), "returned -1 for {f0}; a rank is from 0"),
        (lambda chosen: len(chosen) / 2, "a rank is a whole number"),
        (lambda chosen: None, "returned None"),
        (lambda chosen: len(chosen) % 2, "returned 0 for {f0, f1}; in a matroid its other values imply 1 or 2"),
        (lambda chosen: 2 if chosen >= {1, 2} else min(len(chosen), 1), "returned 2 for {f0, f1, f2}; in a matroid"),
    ],
)
def test_a_function_that_is_no_rank_is_the_users_error(function, message):
    with pytest.raises(InputError, match=message):
        oracle(with_matroid(OracleMatroid(function), 3)).rank(range(3))
