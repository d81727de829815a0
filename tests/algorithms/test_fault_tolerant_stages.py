import itertools
import math
import pickle
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import fault_tolerant, lp
from algorithms.control import Control, Interrupted
from algorithms.fault_tolerant import laminar, thresholds
from algorithms.metric import make_metric
from algorithms.model.errors import InputError
from algorithms.model.fault_tolerant import Filtering, ThresholdPoint, ThresholdSequence, TopThreshold
from algorithms.model.instance import Problem, Start
from algorithms.model.numbers import Q
from algorithms.model.program import Program, Row
from algorithms.model.records import Rounding
from checkers.catalogue import BRANCHES
from okverify.formats import from_document, load
from tests.support import brute
from tests.support.builders import line_document, on_a_line
from tests.support.fault_tolerant import enumerated, faults, judged, only, staged

HEADLINE = {"epsilon": "1/2196", "delta": "1/2196"}


@st.composite
def small_instances(draw, sites=6, clients=7, epsilons=("1/10", "1", "1/21", "1/2196")):
    """Any matrix, a metric or not, with ties, zeros and sometimes numbers beyond 64 bits."""
    sites, clients = draw(st.integers(1, sites)), draw(st.integers(1, clients))
    k, scale = draw(st.integers(1, sites)), draw(st.sampled_from((1, 1, 1, 10**20)))
    lengths = st.builds(lambda length, rest: length * scale + rest, st.integers(0, 30), st.integers(0, 1))
    weights = st.lists(st.integers(0, draw(st.sampled_from((1, 9)))), min_size=clients, max_size=clients)
    document = {
        "facilities": [{"id": f"f{index}"} for index in range(sites)],
        "clients": [{"id": f"c{index}", "requirement": draw(st.integers(1, k))} for index in range(clients)],
        "distances": [[draw(lengths) for _ in range(sites)] for _ in range(clients)],
        "objective": sorted(draw(weights), reverse=True),
        "k": k,
        "parameters": {"epsilon": draw(st.sampled_from(epsilons)), "delta": draw(st.sampled_from(("1/10", "1", "3")))},
    }
    return from_document(document)


def test_the_case_files_pass_and_reach_every_branch(cases):
    reached = set()
    for path in cases.glob("ft-*.json"):
        instance = load(path)
        records = staged(instance)
        assert not faults(instance, records), path.name
        reached |= judged(instance, records)[1]
    assert reached == {branch for branch, problems in BRANCHES.items() if Problem.FAULT_TOLERANT in problems}


@pytest.mark.parametrize(
    ("name", "y", "branch"),
    [
        ("ft-lp-dangerous", ("45/46", "1/46"), "filter.conflict"),
        ("ft-lp-nested", ("493/497", "1", "4/497"), "laminar.nested"),
    ],
)
def test_the_lp_itself_can_make_clients_dangerous(cases, name, y, branch):
    instance = load(cases / f"{name}.json")
    records = staged(instance)
    assert only(records, ThresholdPoint).y == tuple(map(Q, y))
    assert branch in judged(instance, records)[1]


@pytest.mark.parametrize(("name", "kept"), [("ft-filter-order", 0), ("ft-filter-key", 1)])
def test_filtering_keeps_the_least_average_of_the_last_unit(cases, name, kept):
    assert only(staged(load(cases / f"{name}.json")), Filtering).leaders == {0: kept, 1: kept}


@settings(max_examples=120)
@given(small_instances())
def test_every_claim_holds_and_every_member_is_an_answer(instance):
    records = staged(instance)
    assert not faults(instance, records)
    members, rounding = list(fault_tolerant.candidates(records)), only(records, Rounding)
    assert rounding.open in members and len(members) == len(set(members))
    assert all(len(opened) == instance.k and brute.feasible(instance, opened) for opened in members)
    costs = [brute.cost(instance, opened) for opened in members]
    assert brute.optimum(instance) <= min(costs) <= rounding.expected_cost <= max(costs)


@given(small_instances(sites=5, clients=5))
def test_the_compact_lp_has_the_value_of_the_papers_own(instance):
    records, metric = staged(instance), make_metric(instance, Control())[0]
    if count := thresholds.top_count(instance.weights):
        terms = thresholds.top_terms(count, only(records, TopThreshold))
    else:
        terms = thresholds.sparse_terms(records[2], only(records, ThresholdSequence))
    sites, clients = range(len(instance.facilities)), range(len(instance.clients))
    x = {pair: len(sites) + index for index, pair in enumerate(itertools.product(clients, sites))}
    paid = {pair: Q(int(metric.service[pair])) for pair in x}
    rows = [Row(dict.fromkeys(sites, Q(1)), Q(instance.k), Q(instance.k))]
    rows += [Row({x[j, i]: Q(1) for i in sites}, *[Q(instance.requirement(j))] * 2) for j in clients]
    rows += [Row({i: Q(1), variable: Q(-1)}, Q(0)) for (_, i), variable in x.items()]
    for limit, (position, _, threshold) in enumerate(terms, len(sites) + len(x)):
        counted = [itertools.product(chosen, sites) for chosen in itertools.combinations(clients, position)]
        for pairs in [*counted, [pair for pair in x if paid[pair] >= threshold]]:
            rows.append(Row({limit: Q(1)} | {x[pair]: -paid[pair] for pair in pairs if paid[pair]}, Q(0)))
    width = len(sites) + len(x)
    program = Program([Q(0)] * width + [term.step for term in terms], [Q(1)] * width + [None] * len(terms), rows)
    limits = only(records, ThresholdPoint).limits
    value = sum(term.step * limit for term, limit in zip(terms, limits, strict=True))
    assert lp.solve(program, Control()).objective == value


def test_a_client_can_be_served_from_beyond_its_first_cuts():
    """The lone client has twelve sites near it, and the crowd takes all three facilities."""
    instance = on_a_line([*range(12), *range(1000, 1012)], [0] + [1011] * 6, k=3, requirements=[3] * 7)
    records = staged(instance)
    assert only(records, Rounding).open == (21, 22, 23) and not faults(instance, records)


@pytest.mark.parametrize(
    "document",
    [
        line_document([0, 5, 9], [1, 4], k=2, requirements=[2, 1], objective=[0, 0]),
        line_document([0, 0, 7], [0, 0], k=2, requirements=[2, 1], objective=[3, 1]),
        line_document([0, 0, 7], [0, 0], k=2, requirements=[2, 2], objective="top:1"),
        line_document([0, 5, 9], [1, 4, 4], k=3, requirements=[3, 1, 2], objective="centdian:0.5"),
        line_document([0, 1, 10**30], [1, 10**30 + 1], k=2, requirements=[2, 1], objective=[2, 1]),
        line_document([0, 5, 900], [1, 4], k=2, requirements=[1, 1], objective=[2, 1], reference={"open": ["f2"]}),
        line_document([0, 5, 9, 900], [1, 4], k=3, requirements=[2, 1], reference={"open": ["f0", "f3"]}),
        line_document([3], [3], k=1, requirements=[1]),
    ],
    ids=["no weight", "cost 0", "cost 0, top", "all open", "huge", "bad reference", "short reference", "one point"],
)
def test_corner_cases(document):
    instance = from_document(document)
    records = staged(instance)
    assert not faults(instance, records) and not faults(instance, enumerated(instance))
    assert brute.optimum(instance) <= only(records, Rounding).expected_cost <= 666 * brute.optimum(instance)


def test_the_headline_parameters_give_666():
    clients = [7 * index**2 % 101 for index in range(20)]
    weights = list(range(20, 0, -1))
    instance = on_a_line(range(0, 100, 13), clients, k=3, requirements=[2] * 20, objective=weights, parameters=HEADLINE)
    records = staged(instance)
    assert 665 < only(records, Rounding).ratio_bound <= 666 and not faults(instance, records)
    assert max(each.denominator for each in only(records, ThresholdSequence).thresholds) < 2**48


@pytest.mark.parametrize("delta", ["1/2196", "1/30", "1/10", "1/2", "1", "7"])
@pytest.mark.parametrize("clients", [1, 2, 30, 31, 64])
def test_the_positions_are_the_papers(clients, delta):
    powers = itertools.accumulate(itertools.repeat(1 + Q(delta)), lambda power, growth: power * growth, initial=Q(1))
    below = {math.ceil(power) for power in itertools.takewhile(lambda power: power < clients, powers)}
    assert thresholds.positions(clients, Q(delta)) == tuple(sorted(below | {clients}))


@pytest.mark.parametrize(
    ("start", "row"),
    [
        ({"y": {"f0": "1", "f1": "1/2"}}, "sum of y = k: the sum is 1.5"),
        ({"y": {"f0": 1, "f1": 1}, "x": {"c0": {"f0": 1, "f2": 1}}}, 'x <= y for client "c0" and facility "f2"'),
        ({"y": {"f0": 1, "f1": 1}, "x": {"c0": {"f0": 1}}}, 'sum of x = requirement for client "c0"'),
    ],
)
def test_an_infeasible_start_names_its_row(start, row):
    with pytest.raises(InputError, match=row):
        staged(on_a_line([0, 5, 9], [1], k=2, requirements=[2], start=start))


def test_a_start_that_did_not_come_from_a_file_is_held_to_its_bounds_too():
    instance = replace(on_a_line([0, 5], [1], k=2, requirements=[2]), start=Start((Q(3, 2), Q(1, 2))))
    with pytest.raises(InputError, match='0 <= y <= 1 for facility "f0"'):
        staged(instance)


def test_a_start_is_rounded_with_the_nearest_assignment_and_skips_what_needs_the_optimum():
    start = {"y": {"f0": "1/2", "f1": "1/2", "f2": 1}, "x": {"c0": {"f2": 1}}}
    instance = on_a_line([0, 5, 9], [1], k=2, requirements=[1], start=start)
    records = staged(instance)
    assert only(records, ThresholdPoint).limits[0] * make_metric(instance, Control())[0].unit == Q(5, 2)
    skipped = {id for id, verdict in judged(instance, records)[0].items() if verdict.status == "skipped"}
    assert skipped == {"lp.optimal", "lemma-7.value", "theorem-9.ratio", "theorem-9.sharper"}


def test_seeds_draw_the_members_with_their_probabilities():
    instance = on_a_line([0, 8], [0], k=1, requirements=[1], start={"y": {"f0": "1/4", "f1": "3/4"}})
    roundings = [only(staged(instance, seed), Rounding) for seed in range(-200, 200)]
    assert {rounding.expected_cost for rounding in roundings} == {6}
    assert 75 < Counter(rounding.open for rounding in roundings)[0,] < 125


def test_the_stages_stop_when_asked():
    instance, control = on_a_line([0, 8], [0, 3], k=1, requirements=[1, 1]), Control()
    metric, _ = make_metric(instance, control)
    control.stop()
    with pytest.raises(Interrupted):
        list(fault_tolerant.from_guess(instance, metric, TopThreshold(0), fault_tolerant.Stages(), 0, control))


def test_a_ball_takes_in_the_sets_of_smaller_requirement_that_it_meets():
    balls = {0: {4, 5}, 1: {1, 2}, 2: {2, 3}, 3: {8}, 4: {1, 4}, 5: {5, 6}}
    requirements = {0: 3, 1: 1, 2: 2, 3: 1, 4: 3, 5: 4}
    family = laminar.laminar_family({client: frozenset(ball) for client, ball in balls.items()}, requirements)
    assert family.sets == {0: (4, 5), 1: (1, 2), 2: (1, 2, 3), 3: (8,), 4: (1, 2, 3, 4), 5: (4, 5, 6)}


def test_the_arithmetic_behind_the_idle_union():
    """As docs/fault-tolerant.md has it, with dmax(j) = 1."""
    average, ball = Fraction(1, laminar.DANGER), Fraction(1, laminar.BALL_DIVISOR)
    smaller_radius = (ball + average) / (1 - ball)
    nearest, farthest = ball - 2 * smaller_radius * ball, ball + 2 * smaller_radius * ball
    assert average < nearest and farthest < 1
    assert (1 - average / ball) * nearest > average


@settings(max_examples=80)
@given(small_instances(sites=4, clients=4))
def test_the_guess_of_every_solution_is_enumerated_once_and_counted(instance):
    metric, _ = make_metric(instance, Control())
    guesses = list(fault_tolerant.guesses(instance, metric))
    assert len(set(guesses)) == len(guesses) == fault_tolerant.count_guesses(instance, metric, len(guesses))
    assert pickle.loads(pickle.dumps(guesses)) == guesses
    for limit in (0, len(guesses) // 2, len(guesses) - 1):
        assert limit < fault_tolerant.count_guesses(instance, metric, limit) <= len(guesses)
    sparse = thresholds.sparse_weights(instance.weights, instance.parameters.delta)
    for opened in itertools.combinations(range(len(instance.facilities)), instance.k):
        lengths = thresholds.connections(instance, metric, opened)
        if count := thresholds.top_count(instance.weights):
            assert thresholds.top_threshold(lengths, count) in guesses
        elif any(instance.weights):
            assert thresholds.threshold_sequence(instance, sparse, lengths) in guesses


@settings(max_examples=25)
@given(small_instances(sites=3, clients=3, epsilons=("1", "1/21")))
def test_enumeration_meets_the_ratio_against_the_optimum(instance):
    records = enumerated(instance)
    verdicts, _ = judged(instance, records)
    assert not faults(instance, records)
    ratio = verdicts["theorem-9.ratio" if thresholds.top_count(instance.weights) else "theorem-12.ratio"]
    assert (ratio.status, ratio.checks) == ("holds", 1)
    assert only(staged(instance), ThresholdPoint) in records or not any(instance.weights)


def test_the_guesses_of_a_large_instance_are_counted_without_listing_them():
    points = [index**2 % 1009 for index in range(60)]
    instance = on_a_line(points, points, k=5, requirements=[2] * 60, objective=list(range(60, 0, -1)))
    metric, _ = make_metric(instance, Control())
    assert fault_tolerant.count_guesses(instance, metric, 10**5) > 10**12
    assert isinstance(next(fault_tolerant.guesses(instance, metric)), ThresholdSequence)
