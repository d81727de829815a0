"""A workbook means what Excel shows."""

import io
import zipfile

import openpyxl
import pytest

from okverify import load
from tests.support.inputs import distances_of, refusal, write


def book(folder, rows, merged=(), edits=(), hidden=None):
    (sheet := (workbook := openpyxl.Workbook()).active).title = "Data"
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    if hidden:
        sheet.row_dimensions[hidden].hidden = True
    workbook.create_sheet("Notes").append(["=1+1"])
    workbook.save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as source, zipfile.ZipFile(result := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            content = source.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            for old, new in edits:
                content = content.replace(old, new)
            copy.writestr(name, content)
    return write(folder, "book.xlsx", result.getvalue())


def test_numbers_have_fifteen_digits(tmp_path):
    path = book(
        tmp_path,
        [["client", "A", "B"], ["p", 7, 8]],
        edits=[(b">7<", b">0.30000000000000004<"), (b">8<", b">2.9999999999999996<")],
    )
    assert load(path, k=1).distances.values.tolist() == [[3, 30]]


@pytest.mark.parametrize(
    ("top", "merged"),
    [
        ([["Travel times"], ["zone", "A", "B", "C"]], ["A1:D1"]),
        ([["zone", "Sites"], [None, "A", "B", "C"]], ["A1:A2", "B1:D1"]),
    ],
)
def test_headings_across_columns_are_titles_and_merged_distances_repeat(tmp_path, top, merged):
    instance = load(book(tmp_path, [*top, ["p", 1, None, 2], ["q", None, None, 3]], [*merged, "B3:C4"]), k=1)
    assert (instance.facilities, distances_of(instance)) == (("A", "B", "C"), [[1, 1, 2], [1, 1, 3]])


def test_formulas_count_only_if_they_were_calculated(tmp_path):
    rows = [["x", "y", "cost"], [0, 0, "=A2"], [3, 4, "=A3"]]
    assert 'cell C2 of the sheet "Data": its formula was never' in refusal(book(tmp_path, rows), budget=9)
    zeros, fresh = [(b"</f><v />", b"</f><v>0</v>")], [(b' fullCalcOnLoad="1"', b"")]
    assert "never calculated" in refusal(book(tmp_path, rows, edits=zeros), budget=9)
    assert load(book(tmp_path, rows, edits=zeros + fresh), budget=9).costs == (0, 0)
    assert load(book(tmp_path, rows, edits=[(b"A3</f><v />", b"A3</f><v>3</v>"), *zeros]), budget=9).costs == (0, 3)
    assert "never calculated" in refusal(book(tmp_path, [["=1", "=2"]]), k=1)


def test_hidden_rows_are_pointed_out(tmp_path):
    instance = load(book(tmp_path, [["x", "y"], [0, 0], [3, 4]], hidden=3), k=1)
    assert len(instance.clients) == 2 and "row 3" in instance.notices[0]
