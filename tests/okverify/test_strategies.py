import itertools
import json
from fractions import Fraction

import pytest
from hypothesis import strategies as st

from algorithms.model.errors import InputError
from algorithms.model.instance import PAPER, Problem
from algorithms.model.numbers import Q
from checkers import constants
from checkers.matroids import rank_function
from okverify import from_document, run, strategies
from okverify.evidence.campaigns.sampling import INDEPENDENT, independent
from okverify.strategies.constraints import MATROID_KINDS
from okverify.strategies.families import allotment
from okverify.strategies.geometry import METRIC_KINDS, on_a_line

FAMILIES = [(problem, family) for problem in Problem for family in dict.fromkeys(allotment(problem, 8, 16))]


def drawn(strategy, runs=1):
    return [example for seed in range(runs) for example in independent(strategy, seed, INDEPENDENT)]


@pytest.mark.parametrize("kind", METRIC_KINDS)
def test_metrics_obey_the_triangle_inequality_and_have_ties(kind):
    tied = False
    for places in drawn(strategies.metrics(kind, min_sites=2, max_sites=4, max_clients=6), 2):
        table = from_document(places | {"k": 1}).distances.values.tolist()
        assert 1 <= len(table) <= 6 and 2 <= len(table[0]) <= 4
        for one, other in itertools.product(table, repeat=2):
            assert all(one[a] <= one[b] + other[b] + other[a] for a in range(len(one)) for b in range(len(one)))
        square = places.get("pairwise", [])
        join = max if kind == "ultrametric" else sum
        for a, b, c in itertools.product(range(len(square)), repeat=3):
            assert square[a][b] == square[b][a] <= join((square[a][c], square[c][b]))
        tied |= any(len(set(row)) < len(row) for row in table)
    assert tied


def test_weights_do_not_increase_and_take_many_shapes():
    shapes = {tuple(map(Fraction, weights)) for weights in drawn(strategies.weights(5), 8)}
    assert all(len(shape) == 5 and list(shape) == sorted(shape, reverse=True) and shape[-1] >= 0 for shape in shapes)
    assert {(1, 1, 1, 1, 1), (1, 0, 0, 0, 0)} <= shapes
    assert any(len(set(shape)) == 5 for shape in shapes) and any(0 < shape[1] < Fraction(1, 1000) for shape in shapes)


@pytest.mark.parametrize("kind", MATROID_KINDS)
def test_matroids_have_a_solution_and_restrict(kind):
    line, ranks = on_a_line(range(6), [0]), set()
    for matroid in drawn(strategies.matroids([f"f{site}" for site in range(6)], kind)):
        rank = rank_function(from_document(line | {"matroid": matroid}))
        assert rank(frozenset({0})) == 1
        ranks.add(rank(frozenset(range(6))))
    assert len(ranks) > 1 and min(ranks) < 6


def test_budgets_and_requirements_can_be_met():
    budgets = drawn(strategies.budgets(5), 2)
    assert all(len(costs) == 5 and min(costs) <= budget for costs, budget in budgets)
    assert any(budget < sum(costs) for costs, budget in budgets)
    needs = drawn(strategies.requirements(4, 3), 3)
    assert set(itertools.chain(*needs)) == {1, 2, 3} and any(len(set(each)) > 1 for each in needs)


@pytest.mark.parametrize("problem", PAPER)
def test_parameters_are_valid_and_include_the_headline(problem):
    base = drawn(strategies.documents(problem, 2, 2, family="general"))[0]
    chosen = [from_document(base | {"parameters": each}) for each in drawn(strategies.parameters(problem), 8)]
    ratios = {constants.ratio(problem, instance.parameters) for instance in chosen}
    assert len(ratios) > 5 and min(ratios) <= constants.HEADLINES[problem][0]


def test_references_are_good_or_bad():
    document = on_a_line([0, 10, 50, 90], [0, 1, 49, 52, 99]) | {"k": 2, "outliers": 1}

    def costs(good):
        references = drawn(st.tuples(strategies.references(document, good=good), st.booleans()))
        return {run(from_document(document | {"reference": each})).reference.cost for each, _ in references}

    assert costs(good=True) == {4}
    assert max(costs(good=False)) > 40


def test_a_start_needs_a_reference_where_the_lp_does():
    with pytest.raises(InputError, match="needs a document with a reference"):
        drawn(strategies.starts(on_a_line([0], [1]) | {"k": 1}))


@pytest.mark.parametrize(
    ("problem", "family", "branches"),
    [
        *((problem, "fractional", {"lp.fractional"}) for problem in PAPER),
        *((problem, "integrality-gap", {"lp.fractional"}) for problem in PAPER),
        ("matroid", "fractional", {"round.shrink", "round.evict", "round.blocked"}),
        ("robust", "sparse", {"preselect.star", "preselect.ball"}),
        ("knapsack", "sparse", {"preselect.star", "preselect.ball"}),
        ("robust", "seesaw", {"finish.two-fractional", "finish.far-clients", "finish.near-clients"}),
        ("knapsack", "budget-seesaw", {"finish.two-fractional", "finish.far-clients", "finish.near-clients"}),
        ("robust", "three-stars", {"finish.one-fractional"}),
        ("robust", "crowd", {"radii.remap"}),
        ("robust", "loose-crowds", {"radii.remap"}),
        ("robust", "short-crowd", {"finish.allowance"}),
        ("knapsack", "near-miss", {"finish.allowance"}),
        ("robust", "preselected-copies", {"finish.preselected-copies"}),
        ("fault-tolerant", "twin-towers", {"core.II.C"}),
    ],
)
def test_a_family_reaches_what_it_aims_at(problem, family, branches):
    missing = set(branches)
    for instance in drawn(strategies.instances(problem, family=family)):
        result = run(instance)
        assert not result.violations
        if not (missing := missing - set(result.branches)):
            break
    assert not missing


def test_an_uneven_crowd_needs_the_stretched_radii():
    for instance in drawn(strategies.instances("robust", family="uneven-crowd")):
        assert not run(instance).violations and run(instance, variant="radii-not-stretched").violations


def test_a_borderline_cost_is_just_the_slack():
    for instance in drawn(strategies.instances("fault-tolerant", family="borderline")):
        costs = instance.distances.values[:, 0].tolist()
        assert min(costs) == instance.parameters.epsilon * max(costs) / len(costs)


def test_long_numbers_lie_on_both_sides_of_64_bits():
    instances = drawn(strategies.instances("matroid", family="long-numbers"), 2)
    longest = [int(instance.distances.values.max()) for instance in instances]
    assert max(longest) > 2**64 and any(2**53 < length < 2**63 for length in longest)


def test_non_metrics_break_the_triangle_inequality():
    instances = drawn(strategies.instances("matroid", family="non-metric"))
    assert any(run(instance).verdicts["input.violation"].status == "holds" for instance in instances)


@pytest.mark.parametrize(("problem", "family"), FAMILIES)
def test_documents_are_valid_and_ignore_the_constants_of_imported_modules(problem, family, monkeypatch):
    providers = pytest.importorskip("hypothesis.internal.conjecture.providers")
    draw_integer = providers.HypothesisProvider.draw_integer

    def narrow(provider, min_value, max_value, **rest):
        assert -100 < min_value <= max_value < 100
        return draw_integer(provider, min_value, max_value, **rest)

    monkeypatch.setattr(providers.HypothesisProvider, "draw_integer", narrow)
    for kind in ("float", "string", "bytes"):
        monkeypatch.setattr(providers.HypothesisProvider, f"draw_{kind}", None)
    documents = drawn(strategies.documents(problem, family=family))
    assert len({json.dumps(document) for document in documents}) >= 6
    for document in documents:
        instance = from_document(json.loads(json.dumps(document)))
        assert instance.problem is problem and len(instance.facilities) <= 8 and len(instance.clients) <= 16
        assert instance.start is None or all(Q(0) <= value <= 1 for value in instance.start.y)


def test_only_wide_ranges_depend_on_imported_modules():
    """If this fails, Hypothesis has changed how it uses constants, and a seed may no longer fix a campaign."""
    constants_from_source = pytest.importorskip("hypothesis.internal.constants_ast")._constants_from_source
    source = f"numbers = {list(range(-150, 151))}"
    assert set(constants_from_source(source, limit=False)) == {*range(-150, -99), *range(100, 151)}


@pytest.mark.parametrize("problem", Problem)
@pytest.mark.parametrize(("sites", "clients"), [(1, 1), (6, 4), (4, 9)])
def test_sizes_are_respected(problem, sites, clients):
    for family in set(allotment(problem, sites, clients)):
        for instance in independent(strategies.instances(problem, sites, clients, family=family), 0, 1):
            assert len(instance.facilities) <= sites and len(instance.clients) <= clients


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: strategies.instances("median"), "unknown problem 'median'"),
        (lambda: strategies.instances("matroid", family="towers"), "no family 'towers'"),
        (lambda: strategies.instances("robust", max_sites=0), "at least 1"),
        (lambda: strategies.metrics("sphere"), "unknown kind of metric"),
        (lambda: strategies.metrics(min_sites=9), "at most its maximum"),
        (lambda: drawn(strategies.matroids(["a"], "free")), "unknown kind of matroid"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(InputError, match=message):
        make()
