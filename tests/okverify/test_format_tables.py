import io
import re
import zipfile
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from algorithms.model.errors import InputError
from okverify.formats import load
from tests.support.inputs import distances_of, essence, refusal, write

TABLES = {
    "points": "id,x,y\n007,0,0\nNA,1.5,2\nZürich Ost,1200.75,1601\n",
    "globe": "name,latitude,lng\nKöln,50.9375,6.9603\nLima,-12.0464,-77.0428\n",
    "matrix": "client,Süd,NA\n007,1.5,2\nb,3,1200.75\n",
    "bare": "0,1.5,7\n1.5,0,1200.75\n7,3,0\n",
    "pairs": "facility,client,distance\nSüd,007,1.5\nNA,007,2\nNA,b,1200.75\nSüd,b,3\n",
}


def workbook(*texts):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, text in enumerate(texts, 1):
        sheet = book.create_sheet(f"Page {number}")
        for line in text.splitlines():
            sheet.append([float(c) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", c) else c for c in line.split(",")])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.encode("cp1252"),
    "decomposed": lambda text: text.replace("ü", "u\N{COMBINING DIAERESIS}"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "grouped": lambda text: text.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted thousands": lambda text: text.replace("1200.75", '"1,200.75"'),
    "declared": lambda text: "sep=|\n" + text.replace(",", "|"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r").rstrip(),
    "title": lambda text: "Survey of the sites\n\n" + text,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n,,\n\n"),
    "padded": lambda text: text.replace(",", " ,  "),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>" ', text),
    "margins": lambda text: re.sub(r".+", r",\g<0>,,", text),
    "formula ids": lambda text: text.replace("007", '="007"'),
    "xlsx": workbook,
    "xlsx with notes": lambda text: workbook("Read me", "Title\n\n" + text),
}


def read(tmp_path, content, **options):
    return load(write(tmp_path, "table.csv", content), **{"k": 1} | options)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("table", TABLES)
def test_every_way_of_saving_gives_the_same_instance(tmp_path, table, form):
    clean = read(tmp_path, TABLES[table])
    assert clean.notices == ()
    assert essence(read(tmp_path, FORMS[form](TABLES[table]))) == essence(clean)


def test_the_clean_tables_hold_what_they_say(tmp_path):
    points = read(tmp_path, TABLES["points"].replace("id,x,y", " ID , X (km),y"))
    assert points.clients == points.facilities == ("007", "NA", "Zürich Ost")
    assert distances_of(points)[0] == [0, Fraction("2.5"), Fraction("2001.25")]
    for name in ("matrix", "pairs"):
        instance = read(tmp_path, TABLES[name])
        assert (instance.facilities, instance.clients) == (("Süd", "NA"), ("007", "b"))
        assert distances_of(instance) == [[Fraction("1.5"), 2], [3, Fraction("1200.75")]]


@pytest.mark.parametrize(
    ("content", "options", "facilities", "clients"),
    [
        ("1,2\n3,4", {}, "1 2", "1 2"),
        ("1 2\n 3  4", {}, "1 2", "1 2"),
        ("A,B\n1,2\n3,4", {}, "A B", "1 2"),
        ("p,1,2\nq,3,4", {}, "1 2", "p q"),
        (",A,B\n10,1,2\n20,3,4", {}, "A B", "10 20"),
        (",0,1\n0,1,2\n1,3,4", {}, "0 1", "0 1"),
        ("A,B\np,1,2\nq,3,4", {}, "A B", "p q"),
        ("Distances, in km\n,A,B\np,1,2\nq,3,4", {}, "A B", "p q"),
        (",A;,B\np;,1,2\nq;,3,4", {}, "A; B", "p; q;"),
        (',"""A"" ,",B\np,1,2\nq,3,4', {}, '"A" , B', "p q"),
        ("id,5,6\n7,1,2\n8,3,4", {}, "5 6", "7 8"),
        ("A,client,B,note\n1,p,2,fine\n3,q,4,fine", {}, "A B", "p q"),
        ("client,demand,A,B\np,9,1,2\nq,9,3,4", {}, "A B", "p q"),
        ("tract,A,B\n7,1,2\n8,3,4", {"columns": "id=tract"}, "A B", "7 8"),
        ("9,5,6\n7,1,2\n8,3,4", {"format": "matrix:both"}, "5 6", "7 8"),
        (",x,y\np,1,2\nq,3,4", {"format": "matrix"}, "x y", "p q"),
        ("A,p,1\nB,p,2\nA,q,3\nB,q,4", {"format": "pairs"}, "A B", "p q"),
        ("a,b,c\n1,A,p\n2,B,p\n3,A,q\n4,B,q", {"columns": "distance=a,facility=b,client=c"}, "A B", "p q"),
        ("site,customer,km\nA,p,1\nB,p,2\nA,q,3\nB,q,4\nB,q,4.0", {}, "A B", "p q"),
        ("facility,client,distance\nA,p,1\nB,p,2\nA,q,3", {"missing": "4"}, "A B", "p q"),
        ("1,2\n3,n/a", {"missing": 4}, "1 2", "1 2"),
    ],
)
def test_layouts_of_one_matrix(tmp_path, content, options, facilities, clients):
    instance = read(tmp_path, content, **options)
    assert (" ".join(instance.facilities), " ".join(instance.clients)) == (facilities, clients)
    assert distances_of(instance) == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("x,y\n0,0\n3,4", {}),
        ("x y\n0 0\n3 4", {}),
        ("x\n0\n5", {}),
        ("0,0\n3,4", {"format": "points"}),
        ('Ost,"Nord, m"\n0,0\n3,4', {"columns": "x=ost,y=Nord, m"}),
        ("x,y,z\n0,0,0\n0,3,4", {"columns": {"z": "z"}}),
        ("x,y,lat,lon\n0,0,1,1\n3,4,2,2", {"columns": "x=x,y=y"}),
        ('x,y\n0,0\n"3,000",4', {"decimal": "comma"}),
        ("x;y\n0;0\n3,000;4", {}),
    ],
)
def test_layouts_of_two_points(tmp_path, content, options):
    instance = read(tmp_path, content, **options)
    assert (instance.clients, distances_of(instance)) == (("1", "2"), [[0, 5], [5, 0]])


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ('id,lat,lon\n\na,"52,1O",3', {}, ', line 3, column "lat": "52,1O" is not a number'),
        ("id,x,y\na,,3", {}, 'line 2, column "x": empty'),
        ("id,x,y\na,NaN,3", {}, 'line 2, column "x": "NaN" is not a number'),
        ("id,x,y\na,1e999999999,3", {}, "past the limit"),
        ("id,x,y\na,1,2\na,3,4", {}, 'line 3, column "id": duplicate id "a", first used at line 2'),
        ("id,x,y\na,1,2\nb,3", {}, "line 3: 2 cells, where line 1 has 3"),
        ("id,x,y\na,1,5,2", {}, "line 2: 4 cells, where line 1 has 3"),
        ('id,x,y\n"a,1,2\nb,3,4', {}, "line 2: a cell's opening quote is not closed"),
        ("id,x,y\n", {}, "no rows below the header"),
        ("lat,lon\n120,50", {}, "are latitude and longitude swapped?"),
        ("id,x,why\na,1,2", {}, "points need x and y, or lat and lon. Name them with --columns"),
        ("id,x_utm,y_utm\na,1,2", {}, "--columns"),
        ("x,y,lat,lon\n1,2,3,4", {}, "choose with --columns"),
        ("lat,lng,long\n1,2,3", {}, 'the columns "lng" and "long" could each be the lon'),
        ("x,y\n1,2", {"columns": "id=nme"}, '--columns id: unknown column "nme"'),
        ("x,y\n1,2", {"columns": "why=y"}, 'unknown role "why"'),
        ('x,y\n"1,234",2', {}, '"1,234" on line 2 is ambiguous'),
        ("x;y\n1,5;2.5", {}, 'line 2, column "y": "2.5" does not fit the decimal comma'),
        ("x,y\n1,2", {"k": None, "budget": 1}, '--budget needs a "cost"'),
        ("x,y,cost\n1,2,-3", {"k": None, "budget": 1}, 'line 2, column "cost": a cost cannot be negative'),
        ("x,y,cost\n1,2,$3\n1,2,€3", {"k": None, "budget": 1}, '"$3" is not a number'),
        ("x,y\n1,2", {"per_group": 1}, '--per-group needs a "group"'),
        ("x,y,requirement\n1,2,0", {}, 'column "requirement": expected a whole number of at least 1'),
        (",A,B\np,1,\nq,3,4", {}, 'line 2, row "p", column "B": the cell is empty; --missing'),
        ("0,1,2\n1,0,-3\n2,3,0", {}, "line 2, column 3: a distance cannot be negative"),
        ("NaN,1,2\n1,0,3\n2,3,0", {}, 'line 1, column 1: "NaN" is not a distance'),
        (",1.5,2\n1.5,0,3\n2,3,0", {}, "line 1, column 1: the cell is empty"),
        ("0,1,2\n1,0\n2,3,0", {}, "line 2: 2 cells, where line 1 has 3"),
        ("facility,client,far\n1,2,3", {}, "pairs need facility, client and distance"),
        (b"1," * 300_000, {}, "line 1: there are more columns than the limit of 200,000"),
        (",A,A\np,1,2", {}, 'duplicate id "A"'),
        ("facility,client,distance\nA,p,1\nB,q,2", {}, 'no row for the facility "B" and the client "p"'),
        ("facility,client,distance\nA,p,1\nA,p,2", {}, 'line 3: the facility "A" and the client "p" already have'),
        ("facility,client,distance,cost\nA,p,1,5\nA,q,2,6", {"k": None, "budget": 9}, '"6" contradicts "5" on line 2'),
        ("id,x,y\néé,1,2\n".encode() + b"\xff,3,4", {}, "line 3: a byte here is not UTF-8"),
        (b"id,x,y\n\x81,1,2", {}, "neither UTF-8 nor Windows-1252; name its encoding with --encoding"),
        ("x,y\n1,2", {"encoding": "klingon"}, "not a known text encoding"),
        (b"\xd0\xcf\x11\xe0", {}, "an old .xls workbook"),
        (b"PK\x03\x04 and no more", {}, "not a readable xlsx workbook"),
        (workbook("id,x,y\na,1,"), {}, ', row 2, column "y": empty'),
        (workbook("x,y\n1,2"), {"sheet": "Page 2"}, 'unknown sheet "Page 2"'),
    ],
    ids=lambda value: None if isinstance(value, str) else "",
)
def test_refusals(tmp_path, content, options, words):
    assert words in refusal(write(tmp_path, "towns.csv", content), **{"k": 1} | options)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x,y,Demand\n1,2,3", '"Demand" is not used'),
        ("x,y,weight\n1,2,3", '"weight" is not used'),
        ("x,y,capacity\n1,2,3", '"capacity" is not used'),
        ("x,y,cost\n1,2,unknown", '"cost" is not used'),
        ("x,y,z\n1,2,3", "--columns z=NAME"),
        ("x,y,requirment\n1,2,3", "--columns requirement=NAME"),
        ("id,x,y\né,1,2".encode("cp1252"), "--encoding"),
        ("x;y\n1.234;2", "--decimal comma"),
        ("id,x,y\na,1,2\nTotal,1,2", '"Total" on line 3'),
        ("from,to,km\nA,p,1", 'Facilities were read from the column "from"'),
        ("Ort,Rechts,Hoch\na,1,2\nb,1,2\nc,1,2\nd,1,2", "If it lists points"),
        ("tract,A,B\n601,1,2\n602,3,4\n603,5,6", "--format matrix:both"),
        (",A,B\nB,0.3,1\nA,1,0.3", "looks like similarities"),
        (workbook("x,y\n1,2", "x,y\n3,4"), "--sheet chooses another"),
    ],
    ids=lambda value: None if isinstance(value, str) else "",
)
def test_notices(tmp_path, content, words):
    (notice,) = read(tmp_path, content).notices
    assert words in notice


def test_a_square_matrix_may_name_its_places_x_and_y(tmp_path):
    assert distances_of(read(tmp_path, ",X,Y\nX,0,7\nY,7,0")) == [[0, 7], [7, 0]]


def test_other_code_pages_and_sheets(tmp_path):
    assert read(tmp_path, "id,x,y\nЛиды,1,2".encode("cp1251"), encoding="cp1251").clients == ("Лиды",)
    assert read(tmp_path, workbook("id,x,y\na,1,2", "id,x,y\nb,3,4"), sheet="page 2").clients == ("b",)


def test_a_workbook_keeps_the_zeros_that_it_shows(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook("id,x,y\n7,1,2")))
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "zeros.xlsx")
    assert load(tmp_path / "zeros.xlsx", k=1).clients == ("007",)


def test_a_workbook_that_promises_two_billion_rows_is_refused(tmp_path):
    source = zipfile.ZipFile(io.BytesIO(workbook("x,y\n1,2")))
    with zipfile.ZipFile(tmp_path / "tall.xlsx", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b'<row r="2"', b'<row r="2000000000"'))
    assert "past the limit" in refusal(tmp_path / "tall.xlsx", k=1)


def test_sites_come_from_a_second_table(tmp_path):
    sites = write(tmp_path, "sites.csv", "id;x;y;cost;group\nB;3;4;2,5 €;g\nA;0;0;1 200 €;\n")
    points = read(tmp_path, "id,x,y\np,0,0", facilities=sites, k=None, budget=9)
    assert (points.facilities, points.costs, distances_of(points)) == (("B", "A"), (Fraction("2.5"), 1200), [[5, 0]])
    for content in (",A,B,C\np,1,2,3", "facility,client,distance\nA,p,1\nB,p,2\nC,p,3"):
        instance = read(tmp_path, content, facilities=sites, per_group=1)
        assert (instance.facilities, distances_of(instance)) == (("B", "A"), [[2, 1]])
        assert 'left out: 1, such as "C"' in instance.notices[0] and 'no group: 1, such as "A"' in instance.notices[1]


@pytest.mark.parametrize(
    ("clients", "sites", "words"),
    [
        ("x,y\n0,0", "x,y,cost\n1,1,much", ', line 2, column "cost": "much" is not a number'),
        ("x,y\n0,0", "lat,lon\n1,1", ": the sites have lat, lon, but the clients have x, y"),
        (",A\np,1", "id,cost\nB,1", ', line 2, column "id": the table of distances has no facility "B"'),
    ],
)
def test_a_fault_among_the_sites_names_their_file(tmp_path, clients, sites, words):
    path = write(tmp_path, "sites.csv", sites)
    with pytest.raises(InputError) as caught:
        read(tmp_path, clients, facilities=path, k=None, budget=1)
    assert str(caught.value) == f"{path}{words}"


def test_requirements_come_with_any_table(tmp_path):
    for content in (
        "x,y,requirement\n0,0,2\n1,1,1",
        ",A,B,requirement\np,1,2,2\nq,3,4,1",
        "facility,client,distance,requirement\nA,p,1,2\nB,p,2,\nA,q,3,1\nB,q,4,1",
    ):
        assert read(tmp_path, content, k=2).requirements == (2, 1)


def test_the_files_in_the_manual_open(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "files.md").read_text()
    blocks = re.findall(r"^```(?:csv|json)\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert [read(tmp_path, block).facilities[0] for block in blocks] == ["mill"] * 4
