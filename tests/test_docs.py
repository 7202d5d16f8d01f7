import doctest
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
BLOCK = re.compile(r"```(python|bash)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if BLOCK.search(text)])
def test_examples_and_commands_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for language, code in BLOCK.findall(PAGES[page]):
        if language == "python":
            exec(code, {"__name__": "example"})
        for command in re.findall(r"(?:^|&& )fracopt (.*)", code, re.MULTILINE):
            done = CliRunner().invoke(app, shlex.split(command))
            assert done.exit_code == 0, (command, done.output)


ENTRY_POINTS = "Problem MinimaxProblem OracleProblem RatioConstraint solve solve_model solve_many frontier dea verify read"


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


@pytest.fixture(scope="module")
def reference(site):
    """The dotted names that have a heading in the built API reference."""
    page = (site / "reference/index.html").read_text("utf-8")
    return set(re.findall(r'<h\d id="(fracopt[\w.]*)"', page))


@pytest.mark.parametrize("module", [fracopt, fracopt.models, fracopt.testing])
def test_the_reference_covers_every_public_name(module, reference):
    assert {f"{module.__name__}.{name}" for name in module.__all__} - reference == set()


def test_the_reference_covers_every_hook_and_protocol_member(reference):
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
    assert members.keys() - reference == set()
    assert [name for name, member in members.items() if not member.__doc__] == []


def test_the_oracle_examples():
    team = runpy.run_path(ROOT / "examples/best_team.py")["result"]
    assert (team.x, team.value) == ({"lathe", "mill", "drill"}, 110 / 17)
    radio = runpy.run_path(ROOT / "examples/rate_per_watt.py")
    gains, result = radio["gains"], radio["result"]
    # At the optimum, one more watt on any channel in use earns exactly the ratio.
    earnings = gains / (1 + gains * result.x) / 0.6931471805599453
    assert earnings[result.x > 0] == pytest.approx([result.value] * 3, rel=1e-3)
