"""Any bytes give an instance or a clear error, and what is written reads back the same."""

import copy
import csv
import io
import json
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.model.errors import InfeasibleError, InputError
from checkers.input.assumptions import instance_is_well_formed
from okverify.formats import from_document, load, to_document
from tests.support.inputs import distances_of, essence, write

EXAMPLES = 120

SIDES = {
    "facilities": [{"id": "a", "at": [0, 1], "cost": 1, "group": "g"}, {"id": "b", "at": ["1/3", 2.5], "cost": 0}],
    "clients": [{"id": "p", "at": [4, 4]}, {"id": 7, "at": [0, 0]}],
}
BARE = {"facilities": [{"id": "a"}, {"id": "b"}], "clients": [{"id": "p", "requirement": 2}], "k": 2}
DOCUMENTS = [
    SIDES | {"k": 1, "outliers": 1, "round": "down:1", "reference": {"open": ["a"], "served": ["p"]}},
    SIDES | {"budget": 1, "metric": "haversine", "start": {"y": {"a": "1/2"}, "x": {"p": {"a": "1/2"}}}},
    SIDES | {"matroid": {"kind": "laminar", "groups": [{"members": ["a", "b"], "limit": 1}]}, "objective": [2, 1]},
    SIDES | {"matroid": {"kind": "graphic", "edges": {"a": [5, "v"], "b": [5, 5]}}, "parameters": {"tau": 2}},
    SIDES | {"matroid": {"kind": "linear", "vectors": {"a": [1, 0], "b": [2, 0.5]}}, "metric": "manhattan"},
    SIDES | {"matroid": {"kind": "transversal", "slots": {"b": ["s", "t"], "a": ["t"]}}, "k": 1},
    BARE | {"distances": [[1, "2.50"]], "objective": "centdian:0.5"},
    BARE | {"pairwise": [[0, 1, 2], [1, 0, 0.25], [2, 3, 0]]},
    {
        "facilities": [{"id": "a", "vertex": 1}],
        "clients": [{"id": "p", "vertex": 3}],
        "graph": {"vertices": 3, "edges": [[1, 2, 0.5], [2, 3, 1], [2, 1, 2]]},
        "matroid": {"kind": "uniform", "rank": 1},
    },
]
FILES = {
    "json": json.dumps(DOCUMENTS[0]),
    "points": 'Title\nid,x,y,cost,requirement\na,1,2.5,3,1\n"b, c",3,4,1,1\n',
    "globe": "name;lat;lon\na;1,5;2\nb;3;4\n",
    "matrix": ",A,B\np,1,2.5\nq,3,4\n",
    "bare": "0\t1\n2\t0\n",
    "pairs": "facility,client,distance,cost\nA,p,1,2\nB,p,2,3\n",
    "orlib": "3 2 1\n1 2 3\n2 3 4\n",
    "nodes": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3.3 4\nEOF\n",
    "explicit": "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3",
    "domp": "TYPE: DOMP\nDIMENSION: 2\nOPEN_FACILITIES: 1\nCOST_SECTION\n1 2\n2 1\nLAMBDA_SECTION\n1 1\n2 2\n",
}
TOKENS = [
    "",
    "",
    *',;\t\n\r "-.0179#={[\0é²',
    "e99",
    "e-99",
    "e999999999",
    "9" * 25,
    "9" * 5000,
    "/0",
    "NaN",
    "x",
    "id",
    ",,",
]
OPTIONS = st.one_of(
    st.just({}),
    st.sampled_from(["json", "orlib", "tsplib", "tsv", "points", "pairs", "matrix", "matrix:both", "matrix:none"]).map(
        lambda name: {"format": name}
    ),
    st.sampled_from([{"missing": 1}, {"k": None, "budget": 5}, {"round": "down"}, {"columns": "id=x"}]),
)
JUNK = [None, True, 0, -1, 2, 1.5, float("inf"), 10**99, 10**5000, "1e-99", "", "a", [], [[]], {}, {"a": 1}]


def assert_sound(instance):
    assert all(check.holds for check in instance_is_well_formed(instance))
    assert essence(from_document(json.loads(json.dumps(to_document(instance))))) == essence(instance)


def assert_instance_or_error(path, options):
    try:
        instance = load(path, **{"k": 1} | options)
    except (InputError, InfeasibleError) as error:
        message = str(error)
    else:
        return assert_sound(instance)
    assert message.startswith(str(path)) and message.isprintable() and len(message) < 2000
    return None


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("readers")


def damaged(data, content):
    for _ in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(content)))
        piece = data.draw(st.sampled_from(TOKENS).map(str.encode) | st.binary(max_size=2))
        content = content[:start] + piece + content[start + data.draw(st.sampled_from([0, 1, 1, 2, 8, 999])) :]
    return content


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=EXAMPLES)
@given(st.data(), OPTIONS)
def test_a_damaged_file(folder, name, data, options):
    assert_instance_or_error(write(folder, "damaged", damaged(data, FILES[name].encode())), options)


@settings(max_examples=EXAMPLES)
@given(st.binary(max_size=40) | st.lists(st.sampled_from(TOKENS), max_size=20).map("".join), OPTIONS)
def test_any_bytes(folder, content, options):
    assert_instance_or_error(write(folder, "any", content), options)


@given(
    st.data(),
    st.lists(st.lists(st.sampled_from([None, 0, 2.5, True, "x", "y", "id", "1,5", "=A1"]), max_size=4), max_size=4),
)
def test_any_workbook(folder, data, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(stream := io.BytesIO())
    assert_instance_or_error(write(folder, "any.xlsx", stream.getvalue()), data.draw(OPTIONS))
    content = stream.getvalue()
    cut = len(content) * data.draw(st.integers(0, 99)) // 100
    assert_instance_or_error(write(folder, "cut.xlsx", content[:cut] + content[cut + 9 :]), {})


@pytest.mark.parametrize("document", DOCUMENTS)
def test_documents_read_back_the_same(document):
    assert_sound(from_document(document))


def slots(value):
    for key, entry in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield value, key
        yield from slots(entry)


@settings(max_examples=4 * EXAMPLES)
@given(st.data(), st.sampled_from(DOCUMENTS))
def test_a_document_with_any_value_replaced(data, document):
    document = copy.deepcopy(document)
    places = list(slots(document))
    holder, key = places[data.draw(st.integers(0, len(places) - 1))]
    holder[key] = JUNK[data.draw(st.integers(0, len(JUNK) - 1))]
    try:
        instance = from_document(document)
    except (InputError, InfeasibleError):
        return
    assert_sound(instance)


NAMES = st.lists(st.text('ab07 ,;"\né<', max_size=4).map("n{}.".format), min_size=1, max_size=4, unique=True)


@settings(max_examples=EXAMPLES)
@given(st.data(), NAMES, NAMES, st.sampled_from(",;\t"), st.booleans())
def test_a_written_table_reads_back_the_same(folder, data, sites, clients, separator, as_pairs):
    number = st.builds("{}.{}".format, st.integers(0, 10**20), st.text("0159", min_size=1, max_size=20)) | st.just("7")
    cells = [[data.draw(number) for _ in sites] for _ in clients]
    written = [[cell.replace(".", ",") if separator == ";" else cell for cell in row] for row in cells]
    rows = [["client", *sites], *([client, *row] for client, row in zip(clients, written, strict=True))]
    if as_pairs:
        rows = [["client", "facility", "distance"]]
        rows += [[client, site, written[j][i]] for j, client in enumerate(clients) for i, site in enumerate(sites)]
    csv.writer(stream := io.StringIO(), delimiter=separator).writerows(rows)
    instance = load(write(folder, "written.csv", stream.getvalue()), k=1)
    assert (list(instance.facilities), list(instance.clients)) == (sites, clients)
    assert distances_of(instance) == [list(map(Fraction, row)) for row in cells]


@pytest.mark.parametrize("name", ['n" \n.', 'n\n" ,"" \n" .', 'a\n\n"" , b'])
def test_padding_is_dropped_after_a_quoted_cell_and_kept_within_it(folder, name):
    cell = name.replace('"', '""')
    text = f'id,x,y\n5" pipe,0,0\n"{cell}" ,"1" , "2" \n'
    assert load(write(folder, "quoted.csv", text), k=1).clients == ('5" pipe', name)
