import csv
import importlib.metadata
import json
import os
import subprocess
import sys
from unittest import mock

import attrs
import pytest
from typer.testing import CliRunner

import fracopt
from fracopt.cli import app
from tests.support import Tampered, registered, thesis_example


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, problem=None):
        fracopt.write(problem or thesis_example(names=["x", "y"]), "m.lp")
        done = CliRunner().invoke(app, command.split(), catch_exceptions=False)
        if "--json" in command:
            return done.exit_code, json.loads(done.stdout, parse_constant=pytest.fail)
        return done.exit_code, done.stdout + done.stderr

    return run


@attrs.frozen
class Lazy:
    name = "lazy"

    def rejects(self, problem):
        return None

    def run(self, search):
        search.ask(fracopt.Parametric(0))


def test_the_example_of_the_thesis(run):
    status, result = run("solve m.lp --strategy dinkelbach --json")
    assert (status, result["value"], result["x"], result["solves"]) == (0, 1 / 3, [0, 2], 4)
    lines = [line.split() for line in run("solve m.lp")[1].splitlines()]
    assert ["y", "2"] in lines
    assert ["row", "0", "2", "-0.037037037"] in lines


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (thesis_example(b_ub=[2, -1, 9]), "infeasible"),
        (fracopt.Problem([-1], [0], beta=1), "unbounded"),
        (fracopt.Problem([0], [1], alpha=1, beta=1), "not_attained"),
    ],
)
def test_other_outcomes_exit_with_1_in_strict_json_and_still_plot(run, problem, expected, tmp_path):
    status, result = run("solve m.lp --json --plot p.svg --output x.csv", problem)
    assert (status, result["status"]) == (1, expected)
    assert "F(q)" in (tmp_path / "p.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve absent.lp", "absent.lp"),
        ("solve m.lp --strategy newtom", "Did you mean 'newton'"),
        ("solve m.lp --option q0", "NAME=VALUE"),
        ("solve m.lp --option strategy=newton", "--strategy does"),
        ("solve m.lp --option backend=scipy", "--backend does"),
        ("solve m.lp --option problem=1", "the file does"),
        ("solve m.lp --option run=1", "no option 'run'"),
        ("solve m.lp --strategy newton --option q0=abc", "q0"),
        ("solve m.lp --output m.lp", "would overwrite"),
        ("solve m.lp --output no/x.csv", "folder that exists"),
        ("solve m.lp --output x.XLSX", "writes CSV"),
        ("frontier m.lp --output x.csv.gz", "writes CSV"),
        ("solve m.lp --option sense=max", "'sense' belongs to the problem"),
        ("solve m.lp --option A_ub=1", "'A_ub' belongs to the problem"),
        ("solve m.lp --plot p.doc", "such as .png"),
        ("solve m.lp --max-bytes 9", "limit of 9 bytes"),
        ("frontier m.lp --complete", "Give step"),
        ("experiment --table 9", "--table must be one of"),
        ("solve m.lp --backend-option threads", "NAME=VALUE"),
        ("solve m.lp --backend scip --backend-option limits/node=1", "mean 'limits/nodes'"),
        ("compare m.lp --backend scip --backend-option limits/nodes=few", "takes a number"),
        ("experiment --backend scip --backend-option nope=1", "no option 'nope'"),
        ("check --backend nope", "unknown"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(run, command, words):
    status, output = run(command)
    assert (status, output.count("\n"), words in output) == (2, 1, True)


@pytest.mark.parametrize(
    "command", ["solve m.lp", "compare m.lp", "experiment --table 2.3 --size 3 --seeds 1"]
)
def test_backend_options_reach_the_backend_in_their_types(run, command):
    seen = []

    class Configurable(Tampered):
        def with_options(self, options):
            seen.append(repr(options))
            return Tampered(lambda *call: call[-1])

    flags = "".join(f" --backend-option {each}" for each in ("n=2", "t=1e-3", "b=False", "s=a=b,c"))
    with registered(backends=[Configurable(None)]):
        assert run(f"{command} --backend tampered{flags}")[0] == 0
    assert set(seen) == {repr({"n": 2, "t": 0.001, "b": False, "s": "a=b,c"})}


def test_names_stay_text(run, tmp_path):
    problem = thesis_example(names=["=1+1", "[red]<b>\x1b[2J"], bounds=(0.5, None))
    assert r"[red]<b>\x1b[2J" in run("solve m.lp --output x.csv", problem)[1]
    assert list(csv.reader((tmp_path / "x.csv").read_text().splitlines()))[1] == ["'=1+1", "0.5"]
    assert "&lt;b&gt;" in fracopt.solve(problem)._repr_html_()


def test_ctrl_c_prints_the_best_so_far(run):
    def interrupt(call, problem, subproblem, answer):
        if call:
            raise KeyboardInterrupt
        return answer

    with registered(backends=[Tampered(interrupt)]):
        status, result = run("solve m.lp --strategy dinkelbach --backend tampered --json")
    assert (status, result["status"], result["value"]) == (1, "limit", 1)


def test_ctrl_c_before_there_is_a_result_says_so(run, monkeypatch):
    monkeypatch.setattr(fracopt, "solve", mock.Mock(side_effect=KeyboardInterrupt))
    assert run("solve m.lp") == (1, "fracopt: interrupted.\n")


def test_a_terminal_gets_the_start_of_a_long_table_and_a_pipe_all(run):
    pty = pytest.importorskip("pty")
    _, piped = run("solve m.lp", fracopt.Problem([1] * 33, [2] * 33, bounds=(1, 1)))
    screen, terminal = pty.openpty()
    subprocess.run([sys.executable, "-m", "fracopt", "solve", "m.lp"], stdout=terminal, check=True)
    os.write(terminal, b"the end")
    shown = ""
    while not shown.endswith("the end"):
        shown += os.read(screen, 4096).decode()
    os.close(screen)
    os.close(terminal)
    assert ("x32" in piped, "x29" in shown, "x30" in shown) == (True, True, False)
    assert "and 3 more" in shown


def test_compare_exits_with_1_unless_they_agree(run):
    assert run("compare m.lp --json")[0] == 0
    with registered(strategies=[Lazy()]):
        status, report = run("compare m.lp --json")
    assert (status, report["agree"]) == (1, False)


def test_frontier(run):
    assert run("frontier m.lp --json")[1]["points"] == [[1, 1], [3, 9], [11, 19]]


@pytest.mark.parametrize("more", ["--jobs 2", "--backend scipy --delta 1e-4"])
def test_experiment(run, more):
    status, study = run(f"experiment --table 2.1 --table 4.2 --size 8 --seeds 2 --json {more}")
    assert (status, study["agree"], len(study["rows"])) == (0, True, 2 * 4 + 5)


def test_check_prints_python_that_reproduces_a_disagreement(run, capsys):
    with registered(strategies=[Lazy()]):
        status, output = run("check --strategy lazy --backend highs --examples 3")
        exec(output[output.index("# lazy on highs") :], {})
    assert (status, "WRONG" in output) == (1, True)
    assert "ended before it had a proof" in capsys.readouterr().out


def test_plugins_says_why_one_is_unavailable(run):
    absent = type("Absent", (Tampered,), {"missing": lambda self: "no licence"})(None)
    with registered(backends=[absent]):
        listed = {row["name"]: row for row in run("plugins --json")[1]["plugins"]}
    assert (listed["highs"]["distribution"], listed["tampered"]["unavailable"]) == (
        "fracopt",
        "no licence",
    )


def test_progress_goes_to_standard_error(capsys):
    fracopt.solve(thesis_example(), progress=True)
    out, err = capsys.readouterr()
    assert (out, "best 0.33333333" in err) == ("", True)


def test_help_imports_no_solver():
    command = [sys.executable, "-X", "importtime", "-m", "fracopt", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "compare" in done.stdout
    assert not any(name in done.stderr for name in ("highspy", "scipy.optimize", "matplotlib"))


@pytest.mark.parametrize(
    "command",
    [
        "solve m.lp --output o.csv",
        "frontier m.lp --output o.csv",
        "compare m.lp",
        "dea t.csv --inputs x --outputs y --output o.csv",
        "experiment --table 2.3 --size 3 --seeds 1 --output o.csv",
    ],
)
def test_files_are_saved_though_the_reader_has_left(run, command, tmp_path, monkeypatch):
    def closed(*_, **__):
        raise BrokenPipeError

    monkeypatch.setattr("fracopt.cli._printing.print", closed, raising=False)
    (tmp_path / "t.csv").write_text("x,y\n1,1\n2,1", "utf-8")
    with pytest.raises(BrokenPipeError):
        run(f"{command} --plot p.svg")
    assert (tmp_path / "p.svg").exists()
    assert (tmp_path / "o.csv").exists() == ("--output" in command)


def test_the_version_has_one_source():
    done = CliRunner().invoke(app, ["--version"])
    assert (done.exit_code, done.output) == (
        0,
        f"fracopt {importlib.metadata.version('fracopt')}\n",
    )


def test_a_proof_is_saved_and_checked_against_a_file(run):
    assert run("solve m.lp --proof m.json")[0] == 0
    assert run("verify m.lp m.json") == (
        0,
        "The proof holds. In exact arithmetic the optimal ratio is 1/3.\n",
    )
    status, text = run("verify m.lp m.json", thesis_example(b_ub=[3, 7, 10]))
    assert (status, "The proof does not hold" in text) == (1, True)
    status, text = run("verify m.lp m.lp")
    assert (status, "malformed" in text) == (2, True)
    status, text = run("verify m.lp m.json --max-bytes 150")
    assert (status, "150" in text) == (2, True)


def test_an_infeasible_file_shows_its_conflict(run):
    problem = thesis_example(b_ub=[2, -1, 10], names=["x", "y"], row_names=["a", "total", "c"])
    status, text = run("solve m.lp", problem)
    assert (status, "x + y <= -1" in text, "lower bound of y" in text) == (1, True, True)
    assert run("solve m.lp --json", problem)[1]["conflict"]["rows"] == [1]


def test_help_shows_choices_and_no_value_for_a_flag(run):
    text = run("solve --help")[1]
    assert ("--sense min|max" in text, "bool" in text) == (True, False)
