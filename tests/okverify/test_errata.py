from pathlib import Path

import pytest

from checkers.catalogue import STATEMENTS
from okverify import from_document
from okverify.evidence.errata.catalogue import ERRATA
from tests.support import brute
from tests.support.builders import line_document
from tests.support.command import okverify


def test_every_erratum_is_shown_and_its_witness_runs(tmp_path):
    outcome = okverify("errata", "--json", "--out", tmp_path)
    assert outcome.code == 0
    for entry in outcome.json["errata"]:
        assert entry["printed"] == ("undefined" if entry["kind"] == "gap" else "violated"), entry["id"]
        assert entry["repaired"] == "holds" and set(entry["claims"]) <= STATEMENTS.keys()
        assert okverify("run", tmp_path / f"{entry['id']}.json").code == 0


@pytest.mark.parametrize(
    ("id", "harmless"),
    [
        ("upper-bound", line_document([0, 100], [-1, 100], k=1)),
        ("knapsack-ball", line_document([0], [5] * 4, costs=[1], budget=1)),
        ("knapsack-radius", line_document([1], [0, 2], costs=[1], budget=1, parameters={"rho": "2/5"})),
        ("colocated-mass", line_document([0, 9], [1], k=2)),
        ("reduced-clients", line_document([0], [10], k=1)),
        ("matroid-constant", line_document([0], [1], matroid={"kind": "uniform", "rank": 1})),
        ("smallest-interval", line_document([0], [10, 9], k=1)),
        ("last-step-baseline", line_document([0, 1], [2, 2], costs=[0, 100], budget=99)),
        ("one-fractional", line_document([0], [3], k=1)),
        ("zero-cost", line_document([0], [3], k=1)),
    ],
)
def test_a_replay_finds_no_fault_on_a_harmless_instance(id, harmless):
    printed, _ = ERRATA[id].replay(from_document(harmless))
    assert printed.status == "holds"


def test_the_page_of_errata_is_current():
    page = Path(__file__).parents[2] / "docs" / "errata.md"
    assert page.read_text() == okverify("errata", "--markdown").out, "run `make docs`"


def test_errata_come_graded_with_the_deepest_first():
    grades = [entry["changes"] for entry in okverify("errata", "--json").json["errata"]]
    assert grades == sorted(grades, key=["algorithm", "proof", "wording"].index) and len(set(grades)) == 3
    said = okverify("errata", "filter-order", "threshold-strictness", "upper-bound").out
    assert "1 changes the algorithm, 0 the proof and 2 only the wording" in said and "false only if" in said


def test_the_start_of_preselected_copies_is_dearer_than_the_optimum_as_its_caveat_says():
    erratum = ERRATA["preselected-copies"]
    instance = from_document(erratum.witness)
    start = sum(row[0] * int(instance.distances.values[client, 0]) for client, row in instance.start.x.items())
    assert start > brute.optimum(instance) and "not optimal" in erratum.caveat
