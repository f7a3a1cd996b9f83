"""Imports point one way, and user text cannot reach an evaluator."""

import ast

import pytest

from tests.running import ROOT

LAYERS = [
    "version",
    "errors",
    "limits",
    "notation",
    "algebra",
    "model",
    "numeric",
    "structure",
    "solve",
    "dynamics",
    "emit",
    "api",
    "cli",
]
SOURCES = sorted(path for path in (ROOT / "symlind").rglob("*.py") if not path.stem.startswith("__"))


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_a_layer_imports_only_from_itself_and_below():
    for path in SOURCES:
        own = LAYERS.index(path.relative_to(ROOT / "symlind").parts[0].removesuffix(".py"))
        for name in imports_of(path):
            assert not name.startswith("symlind.") or LAYERS.index(name.split(".")[1]) <= own, (path, name)


def test_derivations_use_the_public_api_alone():
    import symlind

    used = {
        name
        for path in (ROOT / "derivations").rglob("*.py")
        for name in imports_of(path)
        if name.startswith("symlind.")
    }
    assert used
    assert {name.removeprefix("symlind.") for name in used} <= set(symlind.__all__)


@pytest.mark.parametrize("banned", ["eval", "exec", "sympify", "parse_expr", "simplify", "eigenvals", "lambdify"])
def test_the_engine_never_calls(banned):
    for path in SOURCES:
        calls = (
            node.func for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.Call)
        )
        assert banned not in {getattr(call, "id", getattr(call, "attr", "")) for call in calls}, path
