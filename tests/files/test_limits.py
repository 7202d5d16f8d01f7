"""What is too large is refused, and what is large is read with little work for each item."""

import gzip
import sys
import tracemalloc
import zipfile

import openpyxl
import pytest

import fracopt
from benchmarks.files import written_by_highs
from fracopt import ProblemError
from fracopt._dea.tables import sheets
from fracopt._dea.tables.units import Layout, read_units
from fracopt._files import api

LONG = "a" * 100_000
MPS = "ROWS\n N top\nCOLUMNS\n x {} 1\nENDATA"


def units(path, max_bytes=sheets.MAX_TABLE_BYTES):
    return read_units(path, Layout(inputs=["x"], outputs=["y"]), max_bytes)


def peak_memory(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.lp", LONG),
        ("m.lp", f"max\n x / {LONG};\nend"),
        ("m.lp", f"max\n x\nst\n {LONG}: x <= 1\nend"),
        ("m.mps", LONG),
        ("m.mps", MPS.format(LONG)),
        ("t.csv", f"x,y\n1,{'1 a ' * 50_000}"),
        ("t.csv", f"x,{LONG}\n1,1"),
    ],
    ids=range(7),
)
def test_no_message_repeats_an_enormous_input(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(ProblemError) as caught:
        (units if name == "t.csv" else fracopt.read)(tmp_path / name)
    assert len(str(caught.value)) < 700 + len(str(tmp_path))


def test_a_gzip_bomb_is_not_expanded_past_the_limit(tmp_path):
    (tmp_path / "m.lp.gz").write_bytes(gzip.compress(b" " * 2**20) * 100)

    def refuse():
        with pytest.raises(ProblemError, match="limit of 1000000 bytes"):
            fracopt.read(tmp_path / "m.lp.gz", max_bytes=10**6)

    assert peak_memory(refuse) < 10**7


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_the_number_of_names_has_a_limit_that_rises_with_max_bytes(tmp_path, monkeypatch, suffix):
    path = written_by_highs(tmp_path / f"m.{suffix}", rows=10, columns=200, nonzeros=400)
    monkeypatch.setattr(api, "_BYTES_A_NAME", api.MAX_BYTES / 150)
    with pytest.raises(ProblemError, match="limit of 150 variables and rows"):
        fracopt.read(path, denominator="c0")
    assert len(fracopt.read(path, denominator="c0", max_bytes=2 * api.MAX_BYTES).c) == 200


def test_running_out_of_memory_is_said_plainly(tmp_path, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    (tmp_path / "m.lp").write_text("max")
    monkeypatch.setattr(api, "parse_lp", exhausted)
    with pytest.raises(ProblemError, match=r"m\.lp: there is not enough memory"):
        fracopt.read(tmp_path / "m.lp")


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_most_nonzeros_cost_no_call_of_a_python_function(tmp_path, suffix):
    path = written_by_highs(tmp_path / f"m.{suffix}", rows=200, columns=500, nonzeros=30_000)
    events = []
    sys.setprofile(lambda frame, event, argument: events.append(event))
    try:
        problem = fracopt.read(path, denominator="c0")
    finally:
        sys.setprofile(None)
    assert events.count("call") < problem.region.A.nnz / 3


@pytest.mark.parametrize(("limit", "words"), [("_MAX_ROWS", "9 rows"), ("_MAX_CELLS", "9 cells")])
def test_a_table_s_rows_and_cells_have_limits_too(tmp_path, monkeypatch, limit, words):
    (tmp_path / "t.csv").write_text("x,y\n" + "1,2\n" * 10)
    monkeypatch.setattr(sheets, limit, 9)
    with pytest.raises(ProblemError, match=f"limit of {words}. Raise .* --max-bytes"):
        units(tmp_path / "t.csv")
    assert len(units(tmp_path / "t.csv", 3 * sheets.MAX_TABLE_BYTES).names) == 10


def test_a_long_cell_is_read_and_an_endless_row_is_not(tmp_path):
    (tmp_path / "t.csv").write_text(f"note,u,x,y\n{LONG * 2},a,1,2\nok,b,2,2")
    assert units(tmp_path / "t.csv").names == ["a", "b"]
    (tmp_path / "t.csv").write_text(f"x,y\n1,2{',' * 100_000}3")
    with pytest.raises(ProblemError, match="a row holds more than the limit of 65536 cells"):
        units(tmp_path / "t.csv")


def test_a_formatted_cell_far_away_costs_nothing(tmp_path):
    book = openpyxl.Workbook()
    for row in (["x", "y"], [1, 2]):
        book.active.append(row)
    book.active["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "t.xlsx")
    assert units(tmp_path / "t.xlsx").names == ["row 2"]
    assert peak_memory(lambda: units(tmp_path / "t.xlsx")) < 10**7


def test_the_limit_holds_for_what_a_workbook_expands_to(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", LONG)
    with pytest.raises(ProblemError, match="limit of 5000 bytes"):
        units(tmp_path / "t.xlsx", 5000)
