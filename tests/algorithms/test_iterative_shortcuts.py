"""What is done for speed gives the same result as the paper's plain procedure."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import lp
from algorithms.control import Control
from algorithms.iterative import relaxation
from algorithms.iterative.formulation import Formulation
from algorithms.model.geometry import Metric
from algorithms.model.iterative import DeadEnd, Preselection, Radii, Reduction, Relaxation
from algorithms.model.numbers import Q
from algorithms.reduction.function import Scaled, evaluate
from algorithms.reduction.grid import grid_for
from checkers import linear
from checkers.iterative.extended import Extended, FirstValue
from checkers.iterative.function import Function, grid_step
from okverify.formats import load
from okverify.strategies import instances
from tests.support.builders import on_a_line
from tests.support.iterative import checked

positive = st.builds(Q, st.integers(1, 10**6), st.integers(1, 10**3))


@given(st.sampled_from([Q(1), Q(1, 10), Q(1, 32), Q(1, 33), Q(1, 64), Q(99, 100), Q(1, 76969)]), positive)
def test_both_sides_agree_on_the_grid(epsilon, number):
    grid = grid_for(epsilon)
    for value in (number, grid.value(grid.ceiling(number))):
        position = grid.ceiling(value)
        low, high = grid.value(position - 1), grid.value(position)
        assert low < value <= high <= (1 + epsilon) * low
        assert grid_step(value, epsilon) == (low, high)


@given(st.sets(st.integers(1, 60), max_size=4), st.lists(st.integers(0, 3), min_size=5, max_size=5), st.integers(1, 7))
def test_integer_thresholds_invert_f(breaks, rises, sevenths):
    slopes = tuple(Q(1 + sum(rises[: piece + 1]), 2) for piece in range(len(breaks) + 1))
    reduction, scale = Reduction(1, Q(1), tuple(Q(point, 3) for point in sorted(breaks)), slopes), Q(sevenths, 7)
    images = [evaluate(reduction, scale * distance) for distance in range(41)]
    assert list(map(Scaled(reduction, scale), range(41))) == images
    for value in {*images, *(image + Q(1, 9) for image in images)}:
        largest = sum(image <= value for image in images) - 1
        assert Scaled(reduction, scale).largest_within(value, 40) == largest
        assert Function(reduction).reach(scale, value, 40) == largest


def plain_radii(metric, parameters, reduction, sparse):
    delta, radii = parameters.delta, dict.fromkeys(sparse.clients, 0)
    points = {*metric.facilities, *(metric.clients[client] for client in sparse.clients)}
    table = metric.table.tolist()
    for t in sorted(set(metric.service[list(sparse.clients)].flatten().tolist()) - {0}, reverse=True):
        weight, reach = evaluate(reduction, (1 - delta) * (1 - delta / 4) * t), delta * t / 4
        for client in [client for client, radius in radii.items() if not radius]:
            members = [metric.clients[other] for other in radii if radii[other] or other == client]
            crowd = max(sum(table[point][member] <= reach for member in members) for point in points)
            if crowd * weight <= parameters.rho * sparse.total:
                radii[client] = t
    return radii


@pytest.mark.parametrize("seed", range(8))
def test_the_radii_are_those_of_the_paper_s_sweep(seed):
    draw = random.Random(seed)
    sites = [draw.randrange(400) for _ in range(5)]
    clients = [draw.choice(sites) + draw.randrange(-25, 25) for _ in range(22)]
    instance = on_a_line(sites, clients, k=3, outliers=draw.randrange(18), objective="top:3", parameters={"rho": "0.4"})
    run = checked(instance)
    expected = plain_radii(run.auditor.fact(Metric), instance.parameters, *map(run.record, (Reduction, Preselection)))
    assert len(set(expected.values())) > 1
    assert run.record(Radii).radii == expected


def from_nothing(original, extended, known):
    """No floats and no first guess: every cut and facility has to come in by the exact tests."""
    return relaxation.solve_growing(Formulation(extended, (), (), ()), None)


def by_estimates(original, extended, known):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(relaxation, "MOST_WRITTEN_OUT", 0)
        return original(extended, known)


def assert_one_optimum(instance):
    runs = [checked(instance, variant) for variant in ({}, *({"solve_extended": way} for way in WAYS))]
    assert not any(run.violated for run in runs)
    assert len({run.auditor.fact(FirstValue).value for run in runs}) == 1
    return runs


WAYS = (from_nothing, by_estimates)


@pytest.mark.parametrize("problem", ["robust", "knapsack", "matroid"])
@settings(max_examples=15)
@given(data=st.data())
def test_the_growing_formulation_has_the_written_out_optimum(problem, data):
    family = data.draw(st.sampled_from(["general", "bad-reference", "integrality-gap"]))
    run = assert_one_optimum(data.draw(instances(problem, 6, 10, family=family)))[-1]
    program, values = run.auditor.fact(Extended).written_out(run.record(Relaxation))
    assert all(finding.holds for finding in linear.feasible(program, values))
    assert lp.solve(program, Control()).objective == run.auditor.fact(FirstValue).value


def test_a_star_row_that_binds_is_brought_in():
    # The cheapest assignment would send every client to the middle facility.
    keys = {"costs": [1, 2, 1], "budget": 2, "parameters": {"rho": "3/4"}, "reference": {"open": ["f0", "f2"]}}
    for run in assert_one_optimum(on_a_line([-201, 0, 201], [-100, -100, -99, 99, 100, 100], **keys)):
        assert run.record(Relaxation).multipliers.stars


@pytest.mark.parametrize("scale", [10**17, 10**95])
def test_estimates_cope_with_any_range(scale):
    sites, clients = [0, 5, scale, scale + 9], [1, 2, 4, 7, scale + 1, scale + 7, scale // 3]
    assert_one_optimum(on_a_line(sites, clients, metric="manhattan", k=2, outliers=1, objective=[3, 2, 1]))
    assert_one_optimum(on_a_line(sites, clients, metric="manhattan", k=2, objective=[str(scale), 2, 1]))


@pytest.mark.parametrize("way", WAYS)
def test_the_growing_formulation_proves_infeasibility(cases, way):
    variant = {"knapsack_radii": lambda original, setting, sparse: dict.fromkeys(sparse.clients, 20)}
    run = checked(load(cases / "knapsack-shrink.json"), variant | {"solve_extended": way})
    assert run.record(DeadEnd) and run.verdicts["lp.feasible"].status == "holds"


def test_pmed1_rounds_to_its_published_optimum(data):
    from okverify.runs.running import run

    result = run(load(data / "orlib" / "pmed1.txt"))
    assert not result.violations
    assert result.to_json()["rounding"]["cost"] == "5819"
