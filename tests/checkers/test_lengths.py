"""The checkers' own distances from coordinates, against floating point of 400 bits and against whole tables."""

import math
import random

import gmpy2
import numpy as np
import pytest

import okverify
from algorithms.distances import rulers
from algorithms.model.geometry import Points
from algorithms.model.numbers import Q
from checkers.lengths import from_coordinates, placed
from checkers.lengths.whole import roots


def true_length(norm, one, other):
    if norm == "manhattan":
        return sum(abs(a - b) for a, b in zip(one, other, strict=True))
    if norm in ("euclidean", "att"):
        return gmpy2.sqrt(sum((a - b) ** 2 for a, b in zip(one, other, strict=True)) / (10 if norm == "att" else 1))
    if norm == "geo":
        radius, angles = Q("6378.388"), [Q("3.141592") * (int(x) + (x - int(x)) * 5 / 3) / 180 for x in one + other]
    else:
        radius, angles = Q("6371.0088"), [gmpy2.const_pi() * x / 180 for x in one + other]
    north, east, other_north, other_east = angles
    sideways = gmpy2.cos(north) * gmpy2.cos(other_north) * gmpy2.sin((east - other_east) / 2) ** 2
    return 2 * radius * gmpy2.asin(gmpy2.sqrt(min(1, abs(gmpy2.sin((north - other_north) / 2) ** 2 + sideways))))


def true_table(points):
    def rounded(one, other):
        length = Q(round(Q(true_length(points.norm, one, other)) * 10**points.decimals * 2**80), 2**80)
        return int({"up": -(-length // 1), "down": length // 1, "nearest": (2 * length + 1) // 2}[points.direction])

    with gmpy2.context(precision=400):
        return [[rounded(client, site) for site in points.facilities] for client in points.clients]


def random_points(seed, norm, count):
    draw = random.Random(f"{seed} {norm}")
    digits = draw.choice([0, 2, 6, 15])
    if norm in ("haversine", "geo"):
        extent, middle = draw.choice([(90, (0, 0)), (2, (51, 0)), (Q(1, 100), (-33, 180)), (1, (89, 90))])
        halves = extent, 2 * extent
    else:
        halves = [draw.choice([3, 1000, 10**9, 10**20])] * draw.choice([1, 2, 2, 2, 5])
        middle = [-7] * len(halves)

    def place():
        return tuple(
            centre + Q(draw.randint(-int(half * 10**digits), int(half * 10**digits)), 10**digits)
            for centre, half in zip(middle, halves, strict=True)
        )

    clients = tuple(place() for _ in range(count))
    sites = draw.choice([clients, tuple(place() for _ in range(count - 2))])
    return Points(sites, clients, norm, draw.choice(["up", "down", "nearest"]), draw.choice([0, 3, 8, 14]))


NORMS = ["euclidean", "manhattan", "att", "haversine", "geo"]


@pytest.mark.parametrize("norm", NORMS)
def test_distances_are_rounded_exactly(norm):
    for seed in range(30):
        points = random_points(seed, norm, 9)
        table = from_coordinates(points).block(slice(None), np.arange(len(points.facilities)))
        assert table.tolist() == true_table(points), seed


@pytest.mark.parametrize("direction", ["up", "down", "nearest"])
def test_poles_antipodes_and_the_date_line(direction):
    places = tuple((Q(north), Q(east)) for north, east in [(90, 0), (90, 70), (-90, 5), (0, 180), (0, -180), (0, 0)])
    points = Points(places, places, "haversine", direction, 6)
    table = from_coordinates(points).block(slice(None), np.arange(6)).tolist()
    assert table == true_table(points) and table[0][1] == table[3][4] == 0 and table[0][2] // 10**6 == 20015


@pytest.mark.parametrize("norm", NORMS)
def test_near_pairs_are_those_of_the_whole_table(norm, monkeypatch):
    monkeypatch.setattr(placed, "_BATCH", 500)
    for seed in range(8):
        draw, lengths = random.Random(seed), from_coordinates(random_points(seed, norm, 60))
        sites = np.array(sorted(draw.sample(range(58), 40)))
        table = lengths.block(slice(None), sites)
        reach = np.array([int(draw.choice([-1, 0, *row, *(row - 1), lengths.ceiling])) for row in table], object)
        found = [pair for pairs in lengths.within(reach, sites) for pair in zip(*pairs, strict=True)]
        assert sorted(found) == [(j, sites[i], table[j, i]) for j, i in np.argwhere(table <= reach[:, None])]
        assert table.max() <= lengths.ceiling
        for count in 1, 2:
            assert lengths.nearest(sites, count).tolist() == np.sort(table, axis=1)[:, :count].tolist()


def test_roots_round_down():
    squares = [max(0, root**2 + change) for root in (0, 1, 2, 3, 46340, 10**9, 2**31 - 1) for change in (-1, 0, 1)]
    assert roots(np.array(squares)).tolist() == [math.isqrt(square) for square in squares]


def test_latitude_and_longitude_swapped_by_the_solver_are_noticed(monkeypatch):
    right = rulers.unit_vector
    monkeypatch.setattr(rulers, "unit_vector", lambda point, norm: right(point[::-1], norm))
    towns = okverify.from_points([[60, 10], [60, 12], [61, 15], [59, 18]], metric="haversine", k=1)
    violated = {verdict.id for verdict in okverify.run(towns, answer_only=True).violations}
    assert {"solution.cost", "bound.steps"} <= violated
