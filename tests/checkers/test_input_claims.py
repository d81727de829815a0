import dataclasses
import itertools
from fractions import Fraction

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.control import Control
from algorithms.metric import make_metric
from algorithms.model.geometry import Distances, Metric
from algorithms.model.metric_record import MetricChoice, Shortcut
from algorithms.model.numbers import Q
from checkers.auditor import audit
from checkers.input.assumptions import instance_is_well_formed
from okverify.formats import from_document, metric_notice
from okverify.formats.instances import from_matrix, from_points

SCALES = st.sampled_from([1, 1, Fraction(1, 4), 5000, 2**28, 2**57, 10**30])


def named(prefix, count, **columns):
    return [{"id": f"{prefix}{i}", **{key: values[i] for key, values in columns.items()}} for i in range(count)]


def pairwise(table, sites):
    return from_document(
        {"facilities": named("f", sites), "clients": named("c", len(table) - sites), "pairwise": table, "k": 1}
    )


def graph(edges, vertices, sites, clients):
    sides = {"facilities": named("f", len(sites), vertex=sites), "clients": named("c", len(clients), vertex=clients)}
    return from_document({**sides, "graph": {"vertices": vertices, "edges": edges}, "k": 1})


def statuses(instance, choice):
    verdicts = audit(instance, [choice]).verdicts()
    return {v.id: str(v.status) for v in verdicts if v.id in ("input.metric", "input.tie", "input.violation")}


@st.composite
def instances(draw):
    sites, clients, scale = draw(st.integers(1, 4)), draw(st.integers(1, 4)), draw(SCALES)

    def table(rows, columns):
        return [[draw(st.integers(0, 7)) * scale for _ in range(columns)] for _ in range(rows)]

    kind = draw(st.sampled_from(["matrix", "square", "pairwise", "points", "points", "globe", "graph"]))
    if kind == "matrix":
        return from_matrix(table(clients, sites), k=1)
    if kind == "square":
        rows = table(sites, sites)
        return from_matrix([[value * (i != j) for j, value in enumerate(row)] for i, row in enumerate(rows)], k=1)
    if kind == "pairwise":
        return pairwise(table(sites + clients, sites + clients), sites)
    if kind == "graph":
        size = sites + clients
        ends = [(a, b) for a in range(1, size + 1) for b in range(1, a) if b == a - 1 or draw(st.booleans())]
        edges = [[*pair, length] for pair, length in zip(ends, table(1, len(ends))[0], strict=True)]
        vertices = range(1, size + 1)
        return graph(edges, size, *draw(st.sampled_from([(vertices, vertices), (vertices[:sites], vertices[1:])])))
    rule = draw(st.sampled_from([None, "up:0", "down:0", "down:0", "nearest:0", "nearest:1"]))
    metric = "haversine" if kind == "globe" else draw(st.sampled_from(["euclidean", "manhattan", "att"]))
    scale = Fraction(1, 100) if kind == "globe" else scale
    others = table(sites, 2) if draw(st.booleans()) else None
    return from_points(table(clients + 2, 2), others, metric=metric, round=rule, k=1)


@settings(max_examples=300)
@given(instances())
def test_both_sides_build_the_same_true_metric(instance):
    metric, choice = make_metric(instance, Control())
    auditor = audit(instance, [choice])
    own = auditor.fact(Metric)
    assert (own.table.tolist(), own.facilities, own.clients) == (
        metric.table.tolist(),
        metric.facilities,
        metric.clients,
    )
    assert own.table.dtype == metric.table.dtype == (np.int64 if metric.table.max() < 2**60 else object)
    table = metric.table.tolist()
    for a, b, c in itertools.product(range(len(table)), repeat=3):
        assert table[a][a] == 0 and table[a][b] == table[b][a] and table[a][c] <= table[a][b] + table[b][c]
    assert "violated" not in statuses(instance, choice).values()
    assert (choice.worst is None) == (choice.construction == "given") == (metric_notice(instance, choice) is None)
    if choice.worst:
        assert choice.worst.direct > choice.worst.detour
    else:
        assert metric.service.tolist() == instance.distances.values.tolist()


BROKEN = {
    '"1" to "3" is 9, but 3 by way of "2"': from_matrix([[0, 1, 9], [1, 0, 2], [9, 2, 0]], k=1),
    '"2" to "1" is 2.5, but 1 the other way': from_matrix([[0, 1], [2.5, 0]], k=1),
    'client "2" to facility "2" is 9, but 3 by way of facility "1"': from_matrix([[1, 1], [1, 9]], k=1),
    '"c0" is 4 from itself': pairwise([[0, 5], [5, 4]], 1),
    '"1" to "3" is 3, but 2 by way of "2"': from_points([[0, 0], [1, 1], [2, 2]], round="nearest", k=1),
}


@pytest.mark.parametrize("words", BROKEN)
def test_the_notice_names_the_worst_violation(words):
    _, choice = make_metric(BROKEN[words], Control())
    assert words in metric_notice(BROKEN[words], choice)
    assert set(statuses(BROKEN[words], choice).values()) == {"holds"}


@pytest.mark.parametrize("field", Shortcut.__struct_fields__)
@pytest.mark.parametrize("words", BROKEN)
def test_each_field_of_the_violation_is_checked(words, field):
    _, choice = make_metric(BROKEN[words], Control())
    value = getattr(choice.worst, field)
    worst = msgspec.structs.replace(choice.worst, **{field: 0 if value is None else value + 1})
    assert statuses(BROKEN[words], MetricChoice(choice.construction, worst))["input.violation"] == "violated"


@pytest.mark.parametrize("words", BROKEN)
def test_a_broken_triangle_cannot_be_passed_off_as_a_metric(words):
    found = statuses(BROKEN[words], MetricChoice())
    assert found["input.metric"] == found["input.violation"] == "violated"


def test_a_metric_cannot_be_said_to_need_repair():
    instance = from_points([[0, 0], [3, 4], [6, 8], [0, 1]], round="down", k=1)
    assert statuses(instance, MetricChoice()) == {
        "input.metric": "holds",
        "input.tie": "holds",
        "input.violation": "vacuous",
    }
    found = statuses(instance, MetricChoice("rounded-up", Shortcut(0, 2, 1, Q(10), Q(9))))
    assert found["input.metric"] == found["input.violation"] == "violated"


@pytest.mark.parametrize("change", [-1, 1])
@pytest.mark.parametrize(
    "instance",
    [
        from_points([[0, 0], [1, 1], [5, 2]], k=1),
        from_points([[0, 0], [1, 1], [5, 2]], metric="manhattan", k=1),
        from_points([[0, 0], [1, 1], [5, 2]], metric="haversine", k=1),
        from_points([[0, 0], [1, 1]], [[5, 2], [3, 3]], metric="haversine", k=1),
        graph([[1, 2, 3], [2, 3, 4]], 3, [1, 2, 3], [1, 2, 3]),
        pairwise([[0, 2, 2], [2, 0, 4], [2, 4, 0]], 2),
    ],
)
def test_a_distance_that_its_geometry_does_not_give_breaks_the_tie(instance, change):
    values = instance.distances.values.copy()
    values[0, 1] += change
    wrong = dataclasses.replace(instance, distances=Distances(values, instance.distances.unit))
    assert statuses(wrong, MetricChoice())["input.tie"] == "violated"


GOOD = from_matrix([[1, 2], [3, 4]], k=1)


@pytest.mark.parametrize(
    "change",
    [
        {"weights": (Q(1), Q(2))},
        {"weights": (Q(1), Q(-1))},
        {"weights": (Q(1),) * 3},
        {"k": 3},
        {"k": None},
        {"budget": Q(1)},
        {"requirements": (1, 1)},
        {"distances": Distances(np.array([[1, -2], [3, 4]]), Q(1))},
        *(
            {"parameters": dataclasses.replace(GOOD.parameters, **{name: Q(value)})}
            for name, value in {"epsilon": 2, "rho": 1, "delta": 1, "tau": 1, "u_factor": 2}.items()
        ),
    ],
)
def test_an_instance_outside_the_paper_is_noticed(change):
    assert all(check.holds for check in instance_is_well_formed(GOOD))
    assert not all(check.holds for check in instance_is_well_formed(dataclasses.replace(GOOD, **change)))
