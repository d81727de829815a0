"""Tables that can be read in two ways say which way was taken."""

from datetime import timedelta
from fractions import Fraction

import openpyxl
import pandas as pd
import pytest

import okverify
from tests.support import command
from tests.support.inputs import distances_of


@pytest.fixture
def load(tmp_path):
    def read(text, **options):
        (tmp_path / "table.csv").write_text(text)
        return okverify.load(tmp_path / "table.csv", k=1, **options)

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def noticed(instance, words):
    return any(words in notice for notice in instance.notices)


@pytest.mark.parametrize(
    ("name", "ids"), [("Hospital", ("St Anne", "Mercy")), ("zip", ("02134", "10001")), ("Branch No.", ("17", "4"))]
)
def test_a_first_column_of_names_gives_the_ids(load, name, ids):
    instance = load(f"{name},x,y\n{ids[0]},0,0\n{ids[1]},3,4\n")
    assert instance.clients == ids and noticed(instance, f'Ids were read from the column "{name}"')


@pytest.mark.parametrize("cells", [("IL", "IL"), ("2.5", "7.1"), ("IL", "")])
def test_a_first_column_of_other_things_does_not(load, cells):
    instance = load(f"Area,x,y\n{cells[0]},0,0\n{cells[1]},3,4\n")
    assert instance.clients == ("1", "2") and noticed(instance, "--columns id=NAME")


@pytest.mark.parametrize(("text", "edge"), [("1,2,7,\n3,4,7,\n", "last"), (",1,2,7\n,3,4,7\n", "first")])
def test_an_empty_edge_of_a_bare_matrix_is_named(load, text, edge):
    instance = load(text)
    assert len(instance.facilities) == 3 and noticed(instance, f"The {edge} column is empty")


def test_a_last_column_that_is_mostly_empty_is_a_facility(load):
    text = "1,2,\n" * 50 + "5,6,1\n"
    with pytest.raises(okverify.InputError, match="line 1, column 3: the cell is empty"):
        load(text)
    assert load(text, missing=9).distances.values[-2:].tolist() == [[1, 2, 9], [5, 6, 1]]


def test_column_numbers_above_a_matrix_are_suspected_even_if_that_makes_it_square(load):
    assert noticed(load("0,1,2\n5.5,7,9\n8,2,4\n"), "looks like ids")
    assert load("0,1,2\n1,0,1\n2,1,0\n").notices == ()


@pytest.mark.parametrize("text", ["from,to,minutes\na,b,3\nb,a,4\n", ",a,b\na,,3\nb,4,\n"])
def test_trips_that_leave_out_staying_put(load, text):
    with pytest.raises(okverify.InputError, match="give --missing 0"):
        load(text)
    assert not noticed(load(text, missing=0), "from themselves")
    assert noticed(load(text, missing=999), "put 999 from themselves: 2")


def test_a_certificate_is_not_taken_for_an_instance(load, tmp_path):
    okverify.run(load("x,y\n0,0\n")).save(tmp_path / "run.json")
    with pytest.raises(okverify.InputError, match="`okverify check` reads it"):
        okverify.load(tmp_path / "run.json")


def test_one_workbook_may_hold_the_sites_and_the_clients(tmp_path):
    header = ("id", "x", "y")
    sites, customers = [header, ("mill", 0, 0), ("quay", 9, 9)], [header, ("north", 3, 4)]
    path = workbook(tmp_path / "plan.xlsx", Sites=sites, Customers=customers)
    outcome = command.okverify("run", path, "-k", 1, "--facilities-sheet", "Sites", "--json")
    assert (outcome.json["assignments"], outcome.json["cost"], outcome.err) == ({"north": ["mill"]}, "5", "")
    assert noticed(okverify.load(path, k=1, sheet="Customers", facilities=path), "--facilities-sheet chooses another")
    with pytest.raises(okverify.InputError, match=r'--facilities-sheet: unknown sheet "Site"; did you mean "Sites"'):
        okverify.load(path, k=1, facilities_sheet="Site")


def test_the_sheet_of_another_file_is_not_set_aside(tmp_path):
    main = workbook(tmp_path / "a.xlsx", Data=[("id", "x", "y"), ("north", 0, 0)], Old=[("x", "y"), (1, 1)])
    sites = workbook(tmp_path / "b.xlsx", Data=[("id", "x", "y"), ("mill", 3, 4)])
    instance = okverify.load(main, k=1, facilities=sites, facilities_sheet="Data")
    assert (instance.clients, instance.facilities) == (("north",), ("mill",))


def test_a_workbook_may_leave_the_ends_of_rows_empty(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Data=[(1, 2), (3, 4), (5, 6, 7)])
    with pytest.raises(okverify.InputError, match="row 1, column 3: the cell is empty"):
        okverify.load(path, k=1)
    assert okverify.load(path, k=1, missing=9).distances.values.tolist() == [[1, 2, 9], [3, 4, 9], [5, 6, 7]]


def test_groups_that_differ_only_in_case_are_pointed_out(load):
    text = "x,y,group\n0,0,West\n1,1,west\n"
    assert noticed(load(text, per_group=1), '"West" and "west" are written differently')
    assert load(text.replace("west", "East"), per_group=1).notices == ()


MINUTES = [(2.5, 9.1, 6.2), (4.2, 7.3, 3.4), (6.6, 5.2, 2.7), (8.1, 3.3, 4.9), (9.7, 1.4, 6.5), (5.5, 6.8, 1.6)]


def with_facts(header, line):
    """`line` has the sites' minutes as {0} to {2}, a large count as {many} and a small one as {few}."""
    rows = (line.format(*row, many=311 * (n % 4 + 1), few=n % 3 + 4) for n, row in enumerate(MINUTES))
    return "\n".join([f"Ort,{header}", *(f"o{n},{row}" for n, row in enumerate(rows))])


@pytest.mark.parametrize(
    ("header", "line", "odd"),
    [
        ("Anz,Nord,Süd,Ost", "{many},{0},{1},{2}", ["Anz"]),
        ("Anz,Pendler,Nord,Süd", "{many},{many}0,{0},{1}", ["Anz", "Pendler"]),
        ("Nord,Süd,Anz,Pendler,Autos", "{0},{1},{many},{many}0,{many}1", ["Autos", "Pendler", "Anz"]),
        ("Nord,Süd,Einwohner,Fläche", "{0},{1},{many},{2}", ["Fläche"]),
        ("Fläche,Kanton,Nord,Süd", "{2},Uri,{0},{1}", ["Fläche"]),
    ],
)
def test_facts_under_unknown_names_are_asked_about_until_only_sites_are_left(load, header, line, odd):
    text, options = with_facts(header, line), {}
    for count, name in enumerate(odd, 1):
        with pytest.raises(okverify.InputError, match=f"unused={name}.*--format matrix:both"):
            load(text, **options)
        options = {"columns": ",".join(f"unused={each}" for each in odd[:count])}
    instance = load(text, **options)
    assert set(instance.facilities) <= {"Nord", "Süd", "Ost"} and set(odd) <= set(instance.read["unused"])
    assert set(odd) < set(load(text, format="matrix:both").facilities)


def test_small_counts_beside_decimals_draw_a_notice_and_plain_sites_none(load):
    assert noticed(load(with_facts("Anz,Nord,Süd,Ost", "{few},{0},{1},{2}")), "give --demand Anz")
    assert load(with_facts("Anz,S1,S2,S3", "{few},{0},{1},{2}")).facilities == ("S1", "S2", "S3")
    assert not noticed(load(with_facts("Nord,Süd,Ost", "{0},{1},{2}")), "unlike")
    assert load(with_facts("S1,Kanton,S2,S3", "{0},Uri,{1},{2}")).facilities == ("S1", "S2", "S3")


@pytest.mark.parametrize(
    "text",
    [
        "zone,Mill,Quay\np,0:08:20,1:00:00\nq,0,00:00:01.5",
        "site;client;time\nMill;p;0:08:20\nQuay;p;1:00:00\nMill;q;0:00:00\nQuay;q;0:00:01,5",
    ],
)
def test_times_count_in_minutes(load, text):
    instance = load(text)
    assert distances_of(instance) == [[Fraction(25, 3), 60], [0, Fraction(1, 40)]] and noticed(instance, "minutes")
    with pytest.raises(okverify.InputError, match=r'line \d.*"60" is not a time in h:mm:ss'):
        load(text.replace("1:00:00", "60"))


def test_workbooks_and_frames_hold_times_too(tmp_path):
    rows = [("p", timedelta(minutes=3), timedelta(hours=25)), ("q", timedelta(seconds=30), timedelta(0))]
    path = workbook(tmp_path / "a.xlsx", Data=[("zone", "Mill", "Quay"), *rows])
    frame = pd.DataFrame(rows, columns=["zone", "Mill", "Quay"])
    for instance in (okverify.load(path, k=1), okverify.from_matrix(frame, k=1)):
        assert distances_of(instance) == [[3, 1500], [0.5, 0]]


@pytest.mark.parametrize(
    "text", ["zone,A,B\np,8:20,1:05\nq,3:00,2:10", "zone,A,B\np,8,1\nq,3,0:02:10", "id,x,y\np,52:31:12,13:24:00"]
)
def test_other_things_with_colons_are_refused(load, text):
    with pytest.raises(okverify.InputError, match="is not a number"):
        load(text)


def test_a_study_in_one_workbook_names_the_sheet_of_each_part_and_each_fault(tmp_path):
    times, areas = (
        [("zone", "Mill", "Quay"), ("p", 1, 2), ("q", 3, 1)],
        [("zone", "n", "none"), ("p", 5, 0), ("q", 2, 0)],
    )
    sheets = {"Times": times, "Areas": areas, "Today": [("site",), ("Quay",)], "Idea": [("site",), ("Mill",), ("Kay",)]}
    path = workbook(tmp_path / "a.xlsx", **sheets, Old=[*times, ("r", 1, -1)])
    options = {"k": 1, "sheet": "Times", "clients_sheet": "Areas", "demand": "n", "plan_sheet": "Today"}
    instance = okverify.load(path, **options)
    assert instance.plan == (1,) and instance.read["plan"].startswith('a.xlsx, sheet "Today"')
    assert instance.read["distances"].startswith('a.xlsx, sheet "Times"')
    for change, words in (
        ({"plan_sheet": "Idea"}, 'sheet "Idea", row 3: unknown facility "Kay"'),
        ({"demand": "none"}, 'sheet "Areas", column "none": every demand is 0'),
        ({"demand": "people"}, 'sheet "Areas": --demand: unknown column'),
        ({"sheet": "Old", "clients_sheet": None}, 'sheet "Old", row 4, column "Quay"'),
    ):
        with pytest.raises(okverify.InputError) as caught:
            okverify.load(path, **options | change)
        assert str(caught.value).startswith(f"{path}, {words}")


def test_a_sorted_series_with_row_numbers_draws_a_notice():
    times, people = pd.DataFrame({"A": [1, 2, 3], "B": [3, 2, 1]}, index=list("pqr")), pd.Series([9, 1, 5])
    assert okverify.from_matrix(times, k=1, demand=people).notices == ()
    assert noticed(okverify.from_matrix(times, k=1, demand=people.sort_values()), "matched by position")


def test_an_error_names_the_option_that_mends_it(load):
    trips = "from,to,minutes,people\na,a,0,5\na,b,3,5\nb,a,4,7\nb,b,0,7"
    with pytest.raises(okverify.InputError, match=r"say so with --sites destinations$"):
        load(trips, demand="people")
    assert load(trips, demand="people", sites="destinations").study.demands == (5, 7)
    with pytest.raises(okverify.InputError, match=r'--columns cost=NAME \(not used: "Miete"\)'):
        load("id,x,y,Miete\na,0,0,3", add_costs=True)
