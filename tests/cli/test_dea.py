import json
from concurrent.futures import ProcessPoolExecutor
from zipfile import ZipFile

import openpyxl
import pytest
from typer.testing import CliRunner

from fracopt.cli import app


def run(path, *more):
    return CliRunner().invoke(
        app, ["dea", str(path), "--inputs", "mão", "--outputs", "y", "--json", *more]
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "unit,mão,y\n=a,1000.5,2\nb,2001,2\n",
        "A title\r\n\r\nunit; MÃO ;Y\r\n=a;1.000,5;2\r\n;;\r\nb; 2.001 ;2\r\n",
        "unit\tmão\ty\n=a\t1,000.5\t2\nb\t2 001\t2\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    done = run(tmp_path / "t.csv", "--output", str(tmp_path / "out.csv"))
    assert json.loads(done.stdout)["scores"] == pytest.approx([1, 0.5])
    assert "\n'=a,1.0," in (tmp_path / "out.csv").read_text("utf-8")


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Title"], [], ["unit", "Mão", "y"], ["a", 1.234, 2], ["b", 2.468, "2"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert json.loads(run(tmp_path / "t.xlsx").stdout)["scores"] == pytest.approx([1, 0.5])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("u;mão;y\na;1,234;2", "row 2, column 'mão': '1,234' could be 1234 or 1.234"),
        ("u,mão,y\na,1,\n", "row 2, column 'y': it is empty"),
        ("u,mão,y\na,1,2\nb,-1,2", "row 3, column 'mão': '-1' is not"),
        ("u,mão,y\na,n/a,2", "'n/a' is not"),
        ("u,mão,y\na,1,5,2", "more cells than the header"),
        ("u,mão,y\na,1,2\nTotal,1,2", "row 3: 'Total' is not a unit"),
        ("u,mão,y\na,2,1\nb,3,3\nTotal:,5,4", "row 4: 'Total:' is not a unit"),
        ("u,mão,y\na,2,1\nb,3,3\n,5,4", "row 4: it has no name"),
        ("id,u,mão,y\n1,a,2,1\n2,b,3,3\n3,Total,5,4", "row 4: 'Total' is not a unit"),
        ("u,mão,y\nTOTAL,5,4\na,2,1\nb,3,3", "row 2: 'TOTAL' is not a unit"),
        ("u,mão,y\na,2,1\nb,3,3\nNorth total,5,4\nc,1,1", "row 4: 'North total' is not"),
        ("u,mão,y\na,2,1\nb,3,3\nc,1,1\nd,1,4\nGesamt,7,9", "row 6: it is the total"),
        ('u,mão,y,note\na,2,1,ok\nb,3,3,"big\nc,1,9,ok', "row 3: a quote opens"),
        ('u;mão;y;note\nb;3;3;"big\nc;1;9;"ok"\nd;1;1;', "row 2: a quote opens"),
        ('u,mão,y,note\nb,3,3,"big\nc,1,9,12"\nd,1,1,', "row 2: a quote opens"),
        ('"Title\nu,mão,y\nb,3,3', "row 1: a quote opens"),
        ("u,mao,y\na,1,2", "Did you mean 'mao'"),
    ],
)
def test_a_bad_table_names_the_cell(tmp_path, text, words):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    done = run(tmp_path / "t.csv")
    assert (done.exit_code, words in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("u,mão,y\na,1,1\nb,2,2\nc,3,3", ["a", "b", "c"]),
        ("u,mão,y\na,1,1\nTotal,2,2\nTotal Care,4,4", ["a", "Total", "Total Care"]),
        ("u,mão,y\na,1,1\n,2,2\nc,4,4\nd,9,9", ["a", "row 3", "c", "d"]),
        ("mão,y\n1,1\n2,2", ["row 2", "row 3"]),
        ('"u";"mão";"y"\n"a\n1";1;1\n"b" ;2;2\n12";4;4', ["a\n1", "b", '12"']),
    ],
)
def test_rows_that_only_look_suspect_are_units(tmp_path, text, units):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    assert json.loads(run(tmp_path / "t.csv").stdout)["units"] == units


def test_a_damaged_workbook(tmp_path):
    openpyxl.Workbook().save(tmp_path / "t.xlsx")
    data = bytearray((tmp_path / "t.xlsx").read_bytes())
    start = data.index(b"sheet1.xml") + len(b"sheet1.xml")
    data[start : start + 8] = b"\xff" * 8
    (tmp_path / "t.xlsx").write_bytes(data)
    done = run(tmp_path / "t.xlsx")
    assert (done.exit_code, "damaged" in done.stderr) == (2, True), done.stderr


@pytest.fixture
def three_units(tmp_path):
    (tmp_path / "t.csv").write_text("u,mão,y\na,2,2\nb,4,2\nc,8,2", "utf-8")
    return tmp_path / "t.csv"


def test_on_processes(three_units, monkeypatch):
    futures, submit = [], ProcessPoolExecutor.submit

    def recorded(pool, work):
        futures.append(submit(pool, work))
        return futures[-1]

    monkeypatch.setattr(ProcessPoolExecutor, "submit", recorded)
    done = run(three_units, "--jobs", "2")
    assert json.loads(done.stdout)["scores"] == pytest.approx([1, 0.5, 0.25])
    assert futures


def test_on_a_dask_cluster(three_units):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        address = ["--scheduler", cluster.scheduler_address]
        done, both = run(three_units, *address), run(three_units, *address, "--jobs", "2")
        assert cluster.scheduler.n_tasks > 0
    assert json.loads(done.stdout)["scores"] == pytest.approx([1, 0.5, 0.25])
    assert (both.exit_code, "not both" in both.stderr) == (2, True)


def test_repeated_columns_add_up_and_names_choose_the_label(tmp_path):
    (tmp_path / "t.csv").write_text("id,u,mão,x,y,z\n1,a,1,2,3,4\n2,b,4,3,2,1", "utf-8")
    done = run(tmp_path / "t.csv", "--inputs", "x", "--outputs", "z", "--names", "U")
    found = json.loads(done.stdout)
    assert (found["columns"], found["units"]) == (["mão", "x", "y", "z"], ["a", "b"])
    assert found["scores"] == pytest.approx([1, 4 / 9])
    for label, words in (("uu", "Did you mean 'u'"), ("y", "also an input")):
        assert words in run(tmp_path / "t.csv", "--names", label).stderr


def test_it_says_what_it_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Title"], ["unit", "mão", "y"], ["a", 1, 2], ["b", 2, 2]):
        book.active.append(row)
    book.copy_worksheet(book.active).title = "last year"
    book.save(path := tmp_path / "t.xlsx")
    done = CliRunner().invoke(app, ["dea", str(path), "--inputs", "mão", "--outputs", "y"])
    assert "2 units from rows 3 to 4 of sheet 'Sheet', named by column 'unit'" in done.stderr
    assert "also on 'last year'" in done.stderr
    source = json.loads(run(path, "--sheet", "last year", "--rows", "4").stdout)["source"]
    assert (source["sheet"], source["first_row"], source["names"]) == ("last year", 4, "unit")


def test_a_guessed_code_page_is_said(tmp_path):
    (tmp_path / "t.csv").write_bytes("u,mão,y\na,1,2".encode("cp1252"))
    assert "read as Windows-1252" in run(tmp_path / "t.csv").stderr
    assert run(tmp_path / "t.csv", "--encoding", "cp1252").stderr == ""


def test_a_unit_with_no_score_is_named(tmp_path):
    (tmp_path / "t.csv").write_text("u,mão,y\na,1,2\nidle,0,2", "utf-8")
    assert "inputs of unit 'idle' are zero" in run(tmp_path / "t.csv").stderr


def test_names_print_as_text_in_columns_but_cannot_drive_a_terminal(tmp_path):
    names = ["Old\u00a0Town", "東京\u3000本店", "a\u200cb", "a\u202eb", "a\x9bb"]
    (tmp_path / "t.csv").write_text("u,x,y\n" + "".join(f"{n},1,1\n" for n in names), "utf-8")
    done = CliRunner().invoke(app, ["dea", str(tmp_path / "t.csv"), "--inputs=x", "--outputs=y"])
    assert [line.split("1.000000")[0] for line in done.stdout.splitlines()[2:-1]] == [
        "Old\u00a0Town    ",
        "東京\u3000本店  ",
        "a\u200cb          ",
        r"a\u202eb    ",
        r"a\x9bb      ",
    ]


@pytest.mark.parametrize(
    ("heading", "units"),
    [
        ("year", ["A (2022)", "B", "A (2023)"]),
        ("sales", ["A (row 2)", "B", "A (row 4)"]),
    ],
)
def test_the_units_of_a_panel_are_told_apart(tmp_path, heading, units):
    table = f"{heading},shop,mão,y\n2022,A,2,4\n2022,B,3,3\n2023,A,2,5\n"
    (tmp_path / "t.csv").write_text(table, "utf-8")
    assert json.loads(run(tmp_path / "t.csv").stdout)["units"] == units


def test_a_strict_open_xml_workbook_is_refused_by_name(tmp_path):
    openpyxl.Workbook().save(tmp_path / "a.xlsx")
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006"
    with ZipFile(tmp_path / "a.xlsx") as old, ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(usual, b"purl.oclc.org/ooxml/spreadsheetml"))
    assert "Strict Open XML" in " ".join(run(tmp_path / "b.xlsx").stderr.split())
