import contextlib
import doctest
import io
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fracopt
import fracopt.testing
from fracopt._plugins import hooks
from fracopt.cli import app

ROOT = Path(__file__).parent.parent
PAGES = {
    path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
EXAMPLE = re.compile(r"```(python|bash)\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)


def output_of(language, code):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if language == "python":
            exec(code, {"__name__": "example"})
        for command in re.findall(r"(?:^|&& )fracopt (.*)", code, re.MULTILINE):
            done = CliRunner().invoke(app, shlex.split(command))
            assert done.exit_code == 0, (command, done.output)
            print(done.stdout)
    return printed.getvalue()


def lines_without_times(text):
    return [re.sub(r" in [\d.]+ s$", "", line.rstrip()) for line in text.strip().splitlines()]


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if EXAMPLE.search(text)])
def test_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    compared = 0
    for language, code, shown in EXAMPLE.findall(PAGES[page]):
        if "import gurobipy" in code:  # not in the extra `dev`, so it has a test that can skip
            continue
        printed = output_of(language, code)
        if shown:
            assert lines_without_times(printed) == lines_without_times(shown)
            compared += 1
    assert compared == PAGES[page].count("```text"), "an output must directly follow its example"


def test_the_gurobipy_example_runs():
    pytest.importorskip("gurobipy", reason="needs fracopt[gurobi]")
    examples = EXAMPLE.findall("\n".join(PAGES.values()))
    [code] = [code for _, code, _ in examples if "import gurobipy" in code]
    assert output_of("python", code) == ""


def test_the_workflow_runs_the_test_command_of_the_readme():
    [command] = re.findall(r"^pip install .*pytest.*", PAGES["README.md"], re.MULTILINE)
    assert f"run: {command}\n" in (ROOT / ".github/workflows/tests.yml").read_text("utf-8")


ENTRY_POINTS = """Problem MinimaxProblem SumProblem OracleProblem RatioConstraint
    solve solve_model solve_many frontier dea verify prove conflict LogRatioProblem read"""


@pytest.mark.parametrize("name", fracopt.__all__)
def test_docstring_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = getattr(fracopt, name).__doc__ or ""
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert not failed
    assert attempted or name not in ENTRY_POINTS.split()


def test_the_tutorial_holds_the_example_plugin():
    for name in ("pyproject.toml", "fracopt_example.py", "test_example.py"):
        assert (ROOT / "examples/plugin" / name).read_text("utf-8") in PAGES["plugins.md"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


def test_every_formula_is_built_as_mathml(site):
    for name in ("methods", "choosing"):
        page = (site / name / "index.html").read_text("utf-8")
        formulas = re.findall(r"\$\$.+?\$\$|\$.+?\$", PAGES[f"{name}.md"], re.DOTALL)
        assert page.count("<math ") == len(formulas) > 0


def test_the_manual_loads_nothing_from_the_network(site):
    remote = re.compile(r'<(?:script|link|img)\b[^>]*(?:src|href)="(?:https?:)?//')
    assert [page for page in site.rglob("*.html") if remote.search(page.read_text("utf-8"))] == []


@pytest.fixture(scope="module")
def documented(site):
    """The dotted names that have a heading in the built API reference."""
    page = (site / "reference/index.html").read_text("utf-8")
    return set(re.findall(r'<h\d id="(fracopt[\w.]*)"', page))


@pytest.mark.parametrize("module", [fracopt, fracopt.models, fracopt.testing])
def test_the_reference_covers_every_public_name(module, documented):
    assert {f"{module.__name__}.{name}" for name in module.__all__} - documented == set()


def test_the_reference_covers_every_hook_and_protocol_member(documented):
    kinds = (fracopt.Subproblem, fracopt.Oracle, fracopt.Backend, fracopt.Strategy, fracopt.Search)
    members = {
        f"fracopt.{kind.__name__}.{name}": member
        for kind in kinds
        for name, member in vars(kind).items()
        if not name.startswith("_")
    }
    members |= {
        f"{hooks.__name__}.{name}": hook
        for name, hook in vars(hooks).items()
        if name.startswith("fracopt_")
    }
    assert members.keys() - documented == set()
    assert [name for name, member in members.items() if not member.__doc__] == []


def test_the_oracle_examples():
    team = runpy.run_path(ROOT / "examples/best_team.py")["result"]
    assert (team.x, team.value) == ({"lathe", "mill", "drill"}, 110 / 17)
    radio = runpy.run_path(ROOT / "examples/rate_per_watt.py")
    gains, result = radio["gains"], radio["result"]
    # At the optimum, one more watt on any channel in use earns exactly the ratio.
    earnings = gains / (1 + gains * result.x) / 0.6931471805599453
    assert earnings[result.x > 0] == pytest.approx([result.value] * 3, rel=1e-3)


def test_the_conic_backend_example():
    result = runpy.run_path(ROOT / "examples/scs_backend.py")["result"]
    assert (result.status, result.backend, round(result.value, 6)) == ("optimal", "scs", 0.75)


def test_the_driver_example():
    result = runpy.run_path(ROOT / "examples/cost_times_time.py")["result"]
    assert (result.status, result.value, list(result.x)) == ("optimal", 12, [0, 1])


def test_the_layer_example():
    plan = runpy.run_path(ROOT / "examples/formula_layer.py")["plan"]
    assert plan.values == pytest.approx({"chairs": 1, "tables": 3})
