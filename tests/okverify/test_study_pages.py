"""The pages of general studies and of sweeps."""

import dataclasses
from fractions import Fraction

import numpy as np
import pytest
from matplotlib.figure import Figure

from algorithms.model.locations import Locations
from checkers.registry import CLAIMS
from okverify import from_document, from_points, run
from okverify.formats.plain_text import amount, percent, printable, short
from okverify.reports.assignments import assignments_csv
from okverify.reports.run_map import map_plot
from okverify.reports.run_page import run_page
from okverify.reports.run_sweep import sweep_page
from okverify.runs.sweeps import sweep
from tests.support.pages import AWKWARD, Page, assert_sound, in_chromium
from tests.support.village import CLIENTS, SITES, document


def located(sites=SITES, clients=CLIENTS, degrees=False, **keys):
    def places(ids, known):
        return np.array([(known[id], known[id] % 7) if id in known else (np.nan, np.nan) for id in ids], float)

    locations = Locations(places(SITES, sites), places(CLIENTS, clients), degrees)
    return dataclasses.replace(from_document(document(**keys)), locations=locations)


@pytest.fixture(scope="module")
def pages():
    grid = [(10 * (index % 3), 10 * (index // 3)) for index in range(len(AWKWARD))]
    awkward = from_points(grid, client_ids=AWKWARD, demand=range(1, 10), keep=AWKWARD[:2], plan=AWKWARD[2:5], k=4)
    awkward = dataclasses.replace(awkward, read={"sites": AWKWARD[0], "unused": list(AWKWARD)})
    return {
        "awkward": run_page(run(awkward)),
        "awkward sweep": sweep_page(sweep(awkward, "1..3")),
        "covering": run_page(run(located(k=2, existing="c", objective="cover:4", plan=["b"], degrees=True))),
        "no sites": run_page(run(located(sites={}, k=1, outliers=7))),
        "no clients": run_page(run(located(clients={}, k=1))),
        "some unknown": run_page(run(located(clients={"p": 1, "q": 8}, k=2, max_distance=9, plan=["a"]))),
        "none open": run_page(run(located(budget=1, objective="cover:4"))),
        "none solved": sweep_page(sweep(located(k=1, max_distance=1, plan=["a"]), "1..2")),
    }


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("awkward sweep", ["Cost against k", "lower bound", "your plan", "no solution: 2 sites must stay open"]),
        (
            "covering",
            ["15 of 20 within 4", "c (existing)", "Not covered", "r (4)", "longitude", "area shows its demand"],
        ),
        ("no sites", ["share a colour", "Left out", "r (2 of 4)", "partly served"]),
        ("no clients", ["only the sites are drawn"]),
        ("some unknown", ["for want of coordinates: 2", 'it leaves "r" and 1 more unreached']),
        ("none open", ["0 sites open", "0 of 20 within 4"]),
        ("none solved", ["No k has an answer", "your plan has no cost"]),
    ],
)
def test_each_kind_of_study_has_its_page(pages, name, words):
    page = Page(pages[name])
    assert [each for each in words if each not in page.text] == []
    assert "lemmas do not apply" in page.text and not any(id in page.text for id in CLAIMS)
    assert len(page.values("id")) == len(set(page.values("id")))


def test_users_text_stays_text_and_the_pages_fit_a_phone(pages, tmp_path):
    for name in ("awkward", "awkward sweep"):
        page = Page(pages[name])
        assert not {"script", "img", "u"} & set(page.tags) and printable(AWKWARD[1]) in page.text
    assert_sound(in_chromium(pages, [375], tmp_path))


def test_the_map_sizes_clients_by_demand_and_tells_existing_sites_from_new():
    axes = Figure().add_subplot()
    map_plot(run(located(k=2, existing="c")).service, "map").draw(axes)
    areas = axes.collections[-1].get_sizes()
    assert list(areas / areas[1]) == pytest.approx([10, 1, 4, 5])
    marks = {line.get_label(): (line.get_marker(), list(line.get_xdata())) for line in axes.lines}
    assert (marks["existing"], marks["new"]) == (("s", [30]), ("^", [0]))


def test_reports_of_points_need_no_table_of_distances(monkeypatch):
    monkeypatch.setattr("algorithms.distances.coordinates._SMALL_TABLE", 0)
    result = run(from_points([(0, 0), (3, 4), (9, 9)], k=1, demand=[5, 1, 1], plan=["2"]))
    fresh = from_points([(0, 0), (3, 4), (9, 9)], k=1, demand=[5, 1, 1])
    service = dataclasses.replace(result.service, instance=fresh)
    result = dataclasses.replace(result, instance=fresh, service=service)
    assert "5" in assignments_csv(result) and "plot-map" in run_page(result) and result.to_json()["travel"]
    assert not fresh.distances.tabulated


def test_figures_never_flatter():
    assert (percent(Fraction(99_999, 100_000)), percent(Fraction(1, 10**6))) == ("99.9%", "under 0.1%")
    assert (short(Fraction("15.001"), up=True), short(Fraction("0.0012345")), short(Fraction(7403))) == (
        "15.01",
        "0.00123",
        "7,403",
    )
    assert (amount(Fraction(521_600)), amount(Fraction("2848268129.719"), down=True)) == (
        "521,600",
        "~2,848,268,129.71",
    )
