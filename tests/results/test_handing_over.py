"""Results may call on later layers, which import-linter allows, but only inside a method."""

import ast

from commands import ROOT

LATER = ("continuation.output", "continuation.solving")


def test_no_result_imports_a_later_layer_when_it_is_loaded():
    paths = list((ROOT / "continuation" / "results").glob("*.py"))
    nodes = [node for path in paths for node in ast.parse(path.read_text(encoding="utf-8")).body]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert "continuation.results.base" in modules
    assert not [name for name in modules if name.startswith(LATER)]
