import ast
import re
import runpy
import shlex
import shutil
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


def test_the_tutorial_holds_the_example_plugin():
    for name in ("pyproject.toml", "fracopt_example.py", "test_example.py"):
        assert (ROOT / "examples/plugin" / name).read_text("utf-8") in PAGES["plugins.md"]


def test_the_reference_covers_every_hook_and_protocol_member():
    kinds = (fracopt.Subproblem, fracopt.Oracle, fracopt.Backend, fracopt.Strategy, fracopt.Search)
    names = [name for kind in kinds for name in vars(kind) if not name.startswith("_")]
    names += [name for name in vars(hooks) if name.startswith("fracopt_")] + fracopt.testing.__all__
    assert [name for name in names if not re.search(rf"`{name}\b", PAGES["reference.md"])] == []


def test_the_oracle_examples():
    team = runpy.run_path(ROOT / "examples/best_team.py")["result"]
    assert (team.x, team.value) == ({"lathe", "mill", "drill"}, 110 / 17)
    radio = runpy.run_path(ROOT / "examples/rate_per_watt.py")
    gains, result = radio["gains"], radio["result"]
    # At the optimum, one more watt on any channel in use earns exactly the ratio.
    earnings = gains / (1 + gains * result.x) / 0.6931471805599453
    assert earnings[result.x > 0] == pytest.approx([result.value] * 3, rel=1e-3)


def test_plugins_use_only_public_names():
    for path in ROOT.glob("plugins/**/*.py"):
        source = path.read_text("utf-8")
        used = set(re.findall(r"\bfracopt\.(\w+)", source))
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom) and node.module == "fracopt":
                used |= {alias.name for alias in node.names}
        assert used <= set(fracopt.__all__), path
