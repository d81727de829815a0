"""Layouts that analysts bring, which once ended in a proof for the wrong problem, or were refused."""

import shlex
from fractions import Fraction

import pytest

from tests.support import command


@pytest.fixture
def run(cases, monkeypatch):
    monkeypatch.chdir(cases / "reading")
    return lambda line, *more: command.okverify("run", *shlex.split(line), "--answer-only", *more)


@pytest.mark.parametrize(
    ("line", "opened", "cost"),
    [
        ("trips-near-table.csv -k 1 --sites destinations", ["2"], 45),
        ("trips-od-lines.csv -k 1 --sites destinations --columns distance=Total_Time", ["2"], 45),
        ("trips-percentiles.csv -k 1 --sites destinations --columns distance=travel_time_p50", ["2"], 45),
        ("trips-i-j.csv -k 1 --sites destinations", ["2"], 45),
        ("trips-i-j.csv -k 1 --columns facility=j,client=i,distance=cost_m", ["2"], 45),
        ("trips-own-headers.csv -k 1 --sites destinations", ["Sb"], 45),
        ("trips-own-headers.csv -k 1 --columns facility=academy", ["Sb"], 45),
        ("trips-two-measures.csv -k 1 --sites destinations --columns distance=DIST_KM", ["Sb"], 45),
        ("trips-from-homes.csv -k 1", ["H3"], 28),
        ("trips-from-homes.csv -k 1 --sites destinations", ["Sb"], 45),
        ("trips-from-homes.csv -k 1 --facilities sites.csv", ["Sb"], 45),
        ("matrix-with-counts.csv -k 1", ["Sb"], 45),
        ("matrix-with-counts.csv -k 1 --demand n_patients", ["Sa"], 151),
        ("matrix-numbered-header.csv -k 1", ["1"], "47.5"),
        ("matrix.csv --facilities sites-existing.csv -k 2 --existing existing", ["Sb", "Sc"], 30),
        ("matrix-spaced-names.csv --facilities sites-one-column.csv -k 2", ["Old Mill", "New Barn Lane"], 29),
        ("points-in-degrees.csv -k 1 --columns lon=X,lat=Y", ["Dal"], "444.471"),
        ("points-in-degrees.csv -k 1 --crs degrees", ["Dal"], "444.471"),
        ("points-repeated-names.csv -k 1", ["702"], "7.336"),
        ("points.geojson -k 1", ["oak"], 3800),
        ("points.shp -k 1", ["oak"], 3800),
        ("points-wkt.csv -k 1", ["oak"], 3800),
        ("matrix.parquet -k 1", ["Sb"], 45),
        ("osrm-table.json -k 1", ["2"], 45),
        ("float-noise.xlsx --budget 220", ["a", "b"], 1),
        ("strict.xlsx -k 1", ["c"], 200),
    ],
)
def test_the_answer(run, line, opened, cost):
    result = run(line, "--json").json
    assert (result["open"], round(Fraction(result["cost"]), 3)) == (opened, Fraction(cost)) and result["optimal"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("trips-near-table.csv -k 1", ['--sites destinations for "NEAR_FID"']),
        ("trips-od-lines.csv -k 1", ['"Total_Time" or "Total_Distance"', "--columns distance=", "--sites"]),
        ("trips-percentiles.csv -k 1", ['"travel_time_p50"', "--columns distance=", "--sites"]),
        ("trips-i-j.csv -k 1", ['--sites destinations for "j"', "--format matrix"]),
        ("trips-own-headers.csv -k 1", ['--sites destinations for "academy"']),
        ("trips-two-measures.csv -k 1", ['"DURATION_H" or "DIST_KM"', "--sites"]),
        ("trips-with-gaps.csv -k 1", ["--missing unreachable"]),
        ("formulas-saved-as-zero.xlsx --budget 60", ["cell E2", "never calculated", "recalculate"]),
        ("formulas-without-values.xlsx -k 2", ["cell D2", "never calculated"]),
    ],
)
def test_the_question(run, line, words):
    outcome = run(line)
    assert outcome.code == 2 and all(word in outcome.err for word in words)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("trips-from-homes.csv -k 1", "--sites destinations"),
        ("matrix-with-counts.csv -k 1", "--demand n_patients"),
        ("matrix.csv --facilities sites-existing.csv -k 2", "--existing existing"),
        ("points-in-degrees.csv -k 1", "--columns lon=X,lat=Y"),
    ],
)
def test_the_notice(run, line, words):
    assert words in run(line).err


def test_the_summary_opens_with_what_was_read(run):
    top = "\n".join(run("trips-from-homes.csv -k 1").out.splitlines()[:4])
    assert '"from_id" (the origins)' in top and '"travel_time"' in top
    read = run("trips-near-table.csv -k 1 --sites destinations", "--json").json["read"]
    assert read["unused"] == ["OBJECTID", "NEAR_RANK"]


def test_nobody_is_called_served_by_a_pair_that_does_not_exist(run, tmp_path):
    assert run("trips-with-gaps.csv -k 1 --missing 120", "--csv", tmp_path / "out.csv").code == 0
    served = [line.split(",")[0] for line in (tmp_path / "out.csv").read_text().splitlines() if '"served"' in line]
    assert served == ['"H1"', '"H2"']
    assert run("trips-with-gaps.csv -k 1 --missing unreachable").code == 3


def test_a_merged_cell_is_the_group_of_all_its_rows(run):
    first, second = run("merged-groups.xlsx --per-group 1", "--json").json["open"]
    assert first == "b" and second in "de"


def test_a_square_table_that_begins_like_numbered_columns_keeps_its_first_row(run, tmp_path):
    (path := tmp_path / "line.csv").write_text("0,1,2\n1,0,1\n2,1,0\n")
    result = run("-k 1 --json", path).json
    assert (result["open"], result["cost"]) == (["2"], "2")
