"""What import-linter's contracts do not hold."""

import ast
import re
from pathlib import Path

import grimp
import networkx as nx

import fracopt


def test_no_import_circle_has_more_than_six_files():
    """Lazy and type-only imports count."""
    graph = grimp.build_graph("fracopt", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(max(nx.strongly_connected_components(nx.DiGraph(imports)), key=len)) <= 6


def test_plugins_use_only_public_names():
    for path in Path(__file__).parent.parent.glob("plugins/**/*.py"):
        source = path.read_text("utf-8")
        used = set(re.findall(r"\bfracopt\.(\w+)", source))
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom) and node.module == "fracopt":
                used |= {alias.name for alias in node.names}
        assert used <= set(fracopt.__all__), path
