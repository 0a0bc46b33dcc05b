"""Imports point one way."""

import ast

import pytest
from commands import ROOT

import continuation as ct

# Each may import itself and those before it. A tuple is one layer.
LAYERS = [
    ("errors", "version", "atomic"),
    ("compiler",),
    ("engine",),
    ("model", "readers"),
    ("structure",),
    ("results",),
    ("analysis", "output"),
    ("explorer", "reporting"),
    ("cli", "__init__", "__main__"),
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


def imported(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "continuation").rglob("*.py")), ids=lambda p: p.stem
)
def test_a_module_imports_only_from_the_layers_below_it(path):
    own = path.relative_to(ROOT / "continuation").parts[0].removesuffix(".py")
    tree = ast.parse(path.read_text(encoding="utf-8"))
    assert not {name.split(".")[0] for name in imported(ast.walk(tree))} & {
        "studies",
        "models",
        "benchmarks",
    }
    # Inside a method, a result may call on the layers that present it.
    for name in imported(tree.body if own == "results" else ast.walk(tree)):
        if name.startswith("continuation.") and (other := name.split(".")[1]) in RANK:
            assert RANK[other] <= RANK[own], name


def test_studies_use_only_the_public_api():
    for path in (ROOT / "studies").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        assert not [name for name in imported(nodes) if name.startswith("continuation.")]
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        assert {each.attr for each in attributes if getattr(each.value, "id", "") == "ct"} <= set(
            ct.__all__
        )
