"""`run --html` and `run --csv`."""

import csv
import io
import json
import random
from fractions import Fraction

import pytest

from okverify import load, run
from okverify.formats import from_document
from okverify.formats.plain_text import printable
from okverify.reports import run_map
from okverify.reports.assignments import assignments_csv
from okverify.reports.drawing import scaled
from okverify.reports.run_page import run_page
from tests.support.builders import line_document, on_a_line
from tests.support.command import okverify
from tests.support.pages import AWKWARD, Page, assert_sound, in_chromium

_MATRIX = {
    "facilities": [{"id": "a"}, {"id": "b"}],
    "clients": [{"id": "x"}, {"id": "y"}],
    "distances": [["1/3", 2], [2, 1]],
    "k": 1,
}


def points(places, ids=None, **keys):
    entries = [{"id": ids[index] if ids else f"p{index}", "at": list(at)} for index, at in enumerate(places)]
    return from_document({"facilities": entries, "clients": entries, **keys})


@pytest.fixture(scope="module")
def results(cases):
    generator = random.Random(0)
    crowd = [{"id": str(each), "at": [generator.randrange(999), generator.randrange(999)]} for each in range(3000)]
    grid = [(10 * (index % 3), 10 * (index // 3)) for index in range(len(AWKWARD))]
    return {
        "awkward": run(points(grid, AWKWARD, k=len(AWKWARD) - 1, outliers=1)),
        "matroid": run(load(cases / "matroid-fractional.json")),
        "knapsack": run(load(cases / "knapsack-two-fractional.json")),
        "fault-tolerant": run(load(cases / "ft-bundle-split.json")),
        "date line": run(points([(-17, 178), (-14, -172), (-21, -175)], k=1, metric="haversine"), answer_only=True),
        "no coordinates": run(from_document(_MATRIX)),
        "enumerated": run(on_a_line([0, 5], [1, 4], k=1, parameters={"epsilon": 1}), guess="enumerate"),
        "stopped": run(on_a_line([0, 5], [1, 4], k=1), time_limit=0),
        "violated": run(load(cases / "ft-filter-order.json"), variant="filter-as-printed"),
        "thousands": run(from_document({"facilities": crowd[:4], "clients": crowd, "k": 3}), answer_only=True),
    }


@pytest.fixture(scope="module")
def pages(results):
    return {name: run_page(result) for name, result in results.items()}


@pytest.mark.parametrize(
    ("name", "plots", "words"),
    [
        ("awkward", "map costs progress", "The rounding loop"),
        ("matroid", "costs progress", "Ordered matroid median"),
        ("knapsack", "map costs progress", "settles 2 fractions"),
        ("fault-tolerant", "map costs progress", "expected cost"),
        ("date line", "map costs", "did not run"),
        ("no coordinates", "costs progress", "There is no map"),
        ("enumerated", "map costs progress", "best so far"),
        ("stopped", "map costs", "stopped early"),
        ("violated", "map costs", "violated lemma-"),
        ("thousands", "map costs", "the first 2,000 clients"),
    ],
)
def test_each_kind_of_run_has_its_page(results, pages, name, plots, words):
    page = Page(pages[name])
    assert [id for id in page.values("id") if id.startswith("plot-")] == [f"plot-{each}" for each in plots.split()]
    assert words in page.text
    assert all(id in page.text for id in results[name].verdicts)
    assert len(page.values("id")) == len(set(page.values("id")))
    assert all(link.startswith(("#", "data:image/png")) for link in page.values("href", "xlink:href", "src"))
    assert len(pages[name]) < 1_200_000


def test_ids_stay_text_in_the_page_and_its_labels(pages):
    page = Page(pages["awkward"])
    assert not {"script", "img", "u"} & set(page.tags)
    assert all(printable(id) in page.text for id in AWKWARD)
    assert "\x07" not in pages["awkward"] and "\x1b" not in pages["awkward"]
    labelled = Page(run_page(run(points([(0, 0)], ["$x^2$ $\\no{$"], k=1), answer_only=True)).partition("</svg>")[0])
    assert "$x^2$ $\\no{$" in labelled.text


def test_the_pages_in_chromium(pages, tmp_path):
    seen = in_chromium(pages, [375], tmp_path)
    assert len(seen) == len(pages)
    assert_sound(seen)
    assert AWKWARD[0] in seen["awkward at 375"]["text"]


def test_the_same_run_gives_the_same_page(results, pages):
    assert run_page(results["date line"]) == pages["date line"]


def test_a_map_across_the_date_line_stays_together(results):
    layout = run_map._on_the_globe(results["date line"].instance.geometry)
    assert sorted(set(layout.places[:, 0])) == [178, 185, 188]


def test_huge_and_far_numbers_are_drawn():
    assert scaled([Fraction(10**400), Fraction(5 * 10**399)]) == ([1, 0.5], " (in units of 1e400)")
    instance = points([(10**20, 0), (10**20 + 1, 0), (10**20 + 3, 1)], k=1)
    assert list(run_map._in_the_plane(instance.geometry).places[:3, 0]) == [0, 1, 3]


def rows(result):
    return list(csv.DictReader(io.StringIO(assignments_csv(result).removeprefix("\ufeff"), newline="")))


def test_the_table_has_a_row_for_each_connection_and_outlier():
    assert assignments_csv(run(on_a_line([0], [1, 50], k=1, outliers=1), answer_only=True)).splitlines() == [
        "client,facility,rank,distance,status",
        '"c0","f0","1","1","served"',
        '"c1","","","","outlier"',
    ]
    backed_up = rows(run(on_a_line([0, 5], [4], requirements=[2], k=2), answer_only=True))
    assert [(row["facility"], row["rank"], row["distance"]) for row in backed_up] == [
        ("f1", "1", "1"),
        ("f0", "2", "4"),
    ]


def test_the_table_holds_no_fraction(results):
    assert rows(results["no coordinates"])[0]["distance"] == "0.33333333333333333"


def test_the_table_holds_no_formula_and_loses_no_id():
    ids = ["+1", "-2", "@SUM(A1)", "'quoted", "007", 'a,"b";=1', *AWKWARD]
    result = run(points([(index,) for index in range(len(ids))], ids, k=len(ids)), answer_only=True)
    for column in ("client", "facility"):
        cells = [row[column] for row in rows(result)]
        assert not any(cell.startswith(tuple("=+-@\t\r")) for cell in cells)
        assert [cell.removeprefix("'") for cell in cells] == ids
    assert assignments_csv(result).startswith("\ufeff")


@pytest.fixture
def command(tmp_path):
    instance = tmp_path / "towns.json"
    instance.write_text(json.dumps(line_document([0, 5], [1, 4], k=1)))
    files = {"--certificate": tmp_path / "run.json", "--csv": tmp_path / "run.csv", "--html": tmp_path / "run.html"}
    return ["run", instance, "--answer-only", "--json", *(word for pair in files.items() for word in pair)]


def test_the_command_saves_all_three_and_names_no_folder(command, tmp_path):
    assert okverify(*command).code == 0
    page = (tmp_path / "run.html").read_text(encoding="utf-8")
    assert "towns.json" in page and str(tmp_path) not in page
    assert (tmp_path / "run.csv").read_text().count("served") == 2
    assert okverify("check", tmp_path / "run.json").code == 0


def test_a_notice_names_no_folder(tmp_path):
    table = tmp_path / "towns.csv"
    table.write_bytes("id,x,y\nZ\xfcrich,0,0\nBern,1,1\n".encode("cp1252"))
    assert okverify("run", table, "-k", 1, "--answer-only", "--html", tmp_path / "run.html").code == 0
    page = (tmp_path / "run.html").read_text(encoding="utf-8")
    assert "--encoding" in page and str(tmp_path) not in page


def test_a_file_that_cannot_be_written_loses_no_other(command, tmp_path, monkeypatch):
    monkeypatch.setattr("okverify.cli.outputs.require_writable", lambda path: None)
    (tmp_path / "run.json").mkdir()
    outcome = okverify(*command)
    assert (outcome.code, outcome.json["cost"]) == (2, "5") and "run.json: cannot be written" in outcome.err
    assert (tmp_path / "run.csv").exists() and (tmp_path / "run.html").exists()


def test_a_fault_in_one_file_loses_no_other(command, tmp_path, monkeypatch):
    monkeypatch.setattr("okverify.reports.assignments.assignments_csv", lambda result: 1 / 0)
    outcome = okverify(*command)
    assert (outcome.code, outcome.json["cost"]) == (4, "5") and "run.csv: not written" in outcome.err
    assert (tmp_path / "run.json").exists() and (tmp_path / "run.html").exists()
