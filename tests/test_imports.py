"""What import-linter's contracts do not hold."""

import ast
import re
from pathlib import Path

import grimp
import networkx as nx
import pytest

import fracopt

ROOT = Path(__file__).parent.parent


def test_no_import_circle_has_more_than_three_files():
    """Lazy and type-only imports count."""
    graph = grimp.build_graph("fracopt", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(max(nx.strongly_connected_components(nx.DiGraph(imports)), key=len)) <= 3


def test_plugins_use_only_public_names():
    for path in ROOT.glob("plugins/**/*.py"):
        source = path.read_text("utf-8")
        used = set(re.findall(r"\bfracopt\.(\w+)", source))
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom) and node.module == "fracopt":
                used |= {alias.name for alias in node.names}
        assert used <= set(fracopt.__all__), path


@pytest.mark.parametrize(
    ("kind", "holders"), [("SolveContext", "context"), ("CheckedOracle", "oracle|checker")]
)
def test_plugins_and_the_manual_s_drivers_use_only_members_that_the_reference_lists(kind, holders):
    """These are the names of the variables that hold one."""
    page = (ROOT / "docs/reference.md").read_text("utf-8")
    listed = re.search(rf"fracopt\.{kind}\n.*?members: \[(.*?)\]", page, re.DOTALL)[1].split(", ")
    paths = [*ROOT.glob("plugins/**/*.py"), *ROOT.glob("examples/*.py"), ROOT / "docs/plugins.md"]
    texts = [path.read_text("utf-8") for path in paths]
    text = "\n".join(text for text in texts if kind in text or kind == "SolveContext")
    used = set(re.findall(rf"(?:\b|_)(?:{holders})\.(\w+)", text))
    assert used
    assert used <= set(listed)
