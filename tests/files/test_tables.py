"""Which sheet, rows and column of names a table is read from."""

import zipfile
from pathlib import Path

import openpyxl
import pytest

from fracopt import ProblemError
from fracopt._dea.tables.units import Layout, read_units

WRITTEN = Path(__file__).parent / "written"
FOUR = "a,20,4\nb,30,3\nc,25,9\nd,41,2\n"
TABLE = [("u", "x", "y"), ("a", 2, 4), ("b", 3, 3)]


def units(path, **layout):
    return read_units(path, Layout(**{"inputs": ["x"], "outputs": ["y"]} | layout), 10**6)


@pytest.fixture
def read(tmp_path):
    def read(content, **layout):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return units(tmp_path / "t.csv", **layout)

    return read


@pytest.fixture
def saved(tmp_path):
    def saved(book, name="t.xlsx"):
        book.save(tmp_path / name)
        return tmp_path / name

    return saved


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (",2023,2023\n" + FOUR, "row 2: it looks like a second header, of years"),
        ("as of,2022,2023\n" + FOUR, "row 2: it looks like a second header, of years"),
        ("1,2,3\n" + FOUR, "row 2: it looks like a second header, of numbers"),
        (",1000,100\n" + FOUR, "row 2: it has no name"),
        ("Weights,1,1\n" + FOUR, "row 2: 'Weights' is not a unit"),
        (",FTE,EUR\n" + FOUR, "row 2, column 'x': 'FTE' is not a number.* --rows"),
        (FOUR + "Source: our survey", "row 6, column 'x': it is empty.* --rows"),
        (FOUR + "u,x,y\ne,1,1", "row 6: it repeats the header"),
        (FOUR + "Median,27.5,3.5", "row 6: 'Median' is not a unit"),
        (FOUR + "Max,41,9\nMin,20,2", "row 6: 'Max' is not a unit"),
        (FOUR + "Std. dev.,9,3.1", "row 6: 'Std. dev.' is not a unit"),
        (FOUR + "All shops,116,4.5", "row 6: 'All shops' is not a unit"),
        ("National average,33,5\n" + FOUR, "row 2: 'National average' is not a unit"),
        ("a,20,4\nb,30,3\n合計,50,7", "row 4: '合計' is not a unit"),
        (FOUR + "Keskiarvo,29,4.5", "row 6: it is the average of the others"),
        (FOUR + "North,116,18\ne,7,7\nf,9,1", "row 6: it is the total of the rows above"),
        (FOUR + "\nTarget,18,10", "row 7: an empty row sets it apart"),
    ],
)
def test_a_row_that_is_no_unit_is_refused(read, rows, words):
    with pytest.raises(ProblemError, match=words):
        read("u,x,y\n" + rows)


@pytest.mark.parametrize(
    "rows",
    [
        FOUR + "Max,22,5\nMin Chen,35,8\nMedia,11,1\nTarget,50,7\nTotal Care,9,9",
        "Total,15,6\n" + FOUR,
        "a,2001,2002\nb,2400,1800\nc,1500,3000",
        FOUR.replace("\n", "\n\n") + "e,7,7",
        "a,1,1\nb,1,1\nc,1,1\nd,1,1\ne,1,1",
    ],
)
def test_rows_that_only_look_so_are_units(read, rows):
    assert read("u,x,y\n" + rows).names == [row.split(",")[0] for row in rows.split("\n") if row]


def test_rows_that_the_user_states_are_the_units(read):
    text = "u,x,y\n,2023,2023\n" + FOUR + "Average,1,1\nnote\ne,1,1"
    assert read(text, rows="3-4, 7,9-").names == ["a", "b", "Average", "e"]
    for rows in ("4-3", "x", "", "1-2-3"):
        with pytest.raises(ProblemError, match="--rows takes rows and ranges"):
            read(text, rows=rows)


@pytest.mark.parametrize(
    ("header", "cells", "column"),
    [
        ("rent,shop", ["1612.5,A", "980.25,B", "1204.75,C"], "shop"),
        ("rent,share", ["1612,5%", "980,7%", "1204,9%"], None),
        ("region,shop", ["N,A", "N,B", "S,C"], "shop"),
        ("id,shop", ["1,A", "2,B", "3,C"], "shop"),
        ("rent,k", ["1612,7", "980,8", "1204,9"], "k"),
        ("region,store no.", ["N,517", "N,102", "S,344"], "store no."),
        ("note,shop", [",A", ",B", "new,C"], "shop"),
    ],
)
def test_the_column_that_names_the_units(read, header, cells, column):
    rows = [f"{others},{k},7" for k, others in enumerate(cells, 2)]
    assert read("\n".join([f"{header},x,y", *rows])).source.names == column


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [(["staff, FTE"], [[1]]), (["x,Staff,fte"], [[2, 1]]), (["x,z"], [[2, 3]])],
)
def test_a_heading_may_hold_a_comma(read, inputs, expected):
    found = read('"staff, FTE",x,z,"x,z",y\n1,2,3,4,5', inputs=inputs)
    assert (found.inputs.tolist(), found.outputs.tolist()) == (expected, [[5]])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Genève", "mac_roman"),
        ("Ťahanovce", "cp1250"),
        ("本店、東京", "cp932"),
    ],
)
def test_a_legacy_code_page_is_asked_for(read, name, encoding):
    data = f"u,x,y\n{name},2,4".encode(encoding)
    with pytest.raises(ProblemError, match=r"neither UTF-8 nor .*--encoding"):
        read(data)
    assert read(data, encoding=encoding).names == [name]


def test_a_heading_in_another_code_page_points_to_the_option(read):
    data = "u,цена,y\nМосква,2,4".encode("cp1251")
    with pytest.raises(ProblemError, match="read as Windows-1252; see --encoding"):
        read(data, inputs=["цена"])
    assert read(data, inputs=["цена"], encoding="cp1251").names == ["Москва"]


@pytest.mark.parametrize(
    "name", ["ÜÊ", "本ÊÚÊ", "京", "±°€£²" * 9, "encoding=cp1252 é", "\ue000" * 9]
)
def test_utf_8_is_read_however_odd_it_looks(read, name):
    assert read(f"u,x,y\n{name},69,2\n").names == [name]


@pytest.mark.parametrize(
    ("content", "layout", "words"),
    [
        ("x,y\n1,2", {"encoding": "klingon"}, "not the name of a text encoding"),
        ("x,y\né,2", {"encoding": "ascii"}, "text that is not in ascii"),
        ("x,y\n1,2", {"sheet": "a"}, "no workbook, so it takes no --sheet"),
        ("x,y\n1,=A2*2", {}, "'=A2\\*2' is a formula"),
        ("<html><table>", {}, "it is HTML or XML"),
        ((WRITTEN / "xlwt.xls").read_bytes(), {}, r"an old \.xls workbook.* Save it as \.xlsx"),
        ((WRITTEN / "xlsxwriter.xlsx").read_bytes(), {}, "row 2, column 'y': .* no saved value"),
    ],
    ids=range(7),
)
def test_the_true_cause_is_named(read, content, layout, words):
    with pytest.raises(ProblemError, match=words):
        read(content, **layout)


def test_an_opendocument_file_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("content.xml", "")
    with pytest.raises(ProblemError, match="an OpenDocument file"):
        units(tmp_path / "t.ods")


def test_a_formula_is_read_only_with_its_saved_value(saved, tmp_path):
    book = workbook(one=[*TABLE, ("c", 5, "=1-1")])
    book.calculation.fullCalcOnLoad = False
    with pytest.raises(ProblemError, match="row 4, column 'y': it is a formula with no saved"):
        units(path := saved(book))
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "u.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</f><v />", b"</f><v>0</v>"))
    assert units(tmp_path / "u.xlsx").outputs.tolist() == [[4], [3], [0]]


def test_a_hidden_sheet_is_read_only_on_request(saved):
    book = workbook(old=[TABLE[0], ("gone", 1, 1)], notes=[["x"]], new=TABLE)
    book["old"].sheet_state, book.active = "hidden", 1
    found = units(saved(book, "t.xlsm"))
    assert (found.names, found.source.sheet, found.source.other_sheets) == (["a", "b"], "new", [])
    assert units(saved(book), sheet="OLD").names == ["gone"]
    with pytest.raises(ProblemError, match=r"no sheet is named 'x'. It has 'old', 'notes', 'new'"):
        units(saved(book), sheet="x")
    book.remove(book["new"])
    with pytest.raises(ProblemError, match="only the hidden sheet 'old'"):
        units(saved(book))


def test_of_two_sheets_the_first_is_read_unless_the_workbook_opens_on_the_other(saved):
    book = workbook(first=TABLE, second=TABLE)
    assert units(saved(book)).source.other_sheets == ["second"]
    book.active = 1
    with pytest.raises(ProblemError, match=r"so has 'second'.* --sheet"):
        units(saved(book))


def test_a_hidden_row_is_not_scored_unseen(saved):
    book = workbook(one=TABLE)
    book["one"].row_dimensions[2].hidden = True
    with pytest.raises(ProblemError, match="sheet 'one', row 2: it is hidden"):
        units(saved(book))
    assert units(saved(book), rows="2-").names == ["a", "b"]
