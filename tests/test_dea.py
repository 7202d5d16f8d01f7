import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.optimize import linprog
from typer.testing import CliRunner

import fracopt
from fracopt.cli import app


def test_many_units_agree_with_one_full_lp_each_and_on_an_executor():
    X, Y = np.random.default_rng(0).uniform(1, 9, (2, 2100, 2))
    scores = fracopt.dea(X, Y).scores
    for j in range(0, 2100, 150):
        full = linprog(np.r_[-Y[j], 0, 0], np.c_[Y, -X], np.zeros(len(X)), [np.r_[0, 0, X[j]]], [1])
        assert scores[j] == pytest.approx(-full.fun)
    with ThreadPoolExecutor(2) as pool:
        assert fracopt.dea(X, Y, executor=pool).scores == pytest.approx(scores)


def test_data_frames_keep_their_labels():
    table = pd.DataFrame({"staff": [2, 4], "sales": [2, 2]}, index=["a", "b"])
    found = fracopt.dea(table[["staff"]], table[["sales"]])
    assert (found.scores["b"], found.peers[1], found.to_frame().loc["b", "target staff"]) == (
        0.5,
        {"a": 1},
        2,
    )
    with pytest.raises(fracopt.ProblemError, match="unit 'a', column 'sales'"):
        fracopt.dea(table[["staff"]], -table[["sales"]])


def test_published_scores(reference):
    for path in (reference.data / "dea").glob("*_scores.csv"):
        X, Y, published = reference.instances.dea_table(path.name.removesuffix("_scores.csv"))
        for key, expected in published.items():
            returns, orientation = key.split("_")
            scores = fracopt.dea(X, Y, returns=returns, orientation=orientation).scores
            assert scores == pytest.approx(expected, abs=1e-5, rel=1e-5), (path.name, key)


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
        ("u,mao,y\na,1,2", "Did you mean 'mao'"),
    ],
)
def test_a_bad_table_names_the_cell(tmp_path, text, words):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    done = run(tmp_path / "t.csv")
    assert (done.exit_code, words in done.stderr) == (2, True), done.stderr
