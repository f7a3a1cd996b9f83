"""Imports point one way, and user text cannot reach an evaluator."""

import ast
import subprocess
import sys

import mpmath
import pytest
import sympy
from typer.core import TyperCommand

from symlind.formulas.python_library import _library
from tests.running import ROOT

LAYERS = [
    "version",
    "collector",
    "errors",
    "limits",
    "numerics",
    "formulas",
    "algebra",
    "parsing",
    "model",
    "approximations",
    "sectors",
    "eigenvalues",
    "methods",
    "effective",
    "chains",
    "dynamics",
    "verification",
    "export",
    "truncation",
    "cumulants",
    "api",
    "cli",
]
SOURCES = sorted(path for path in (ROOT / "symlind").rglob("*.py") if not path.stem.startswith("__"))


def imports_of(path):
    for node in nodes_of(path):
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


def nodes_of(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def callers_of(name):
    calls = ((path, node.func) for path in SOURCES for node in nodes_of(path) if isinstance(node, ast.Call))
    return {path.name for path, call in calls if getattr(call, "id", getattr(call, "attr", "")) == name}


@pytest.mark.parametrize("banned", ["eval", "sympify", "parse_expr", "simplify", "eigenvals", "lambdify"])
def test_the_engine_never_calls(banned):
    assert not callers_of(banned)


def test_one_file_executes_text():
    assert callers_of("exec") == {"python_module.py"}


def test_what_a_generated_module_carries_imports_nothing_else_of_symlind():
    for path in (ROOT / "symlind" / "numerics").glob("*.py"):
        assert all(name.startswith("symlind.numerics.") for name in imports_of(path) if name.startswith("symlind")), (
            path
        )


def test_the_command_line_touches_no_private_member():
    for path in (ROOT / "symlind" / "cli").glob("*.py"):
        members = [node.attr for node in nodes_of(path) if isinstance(node, ast.Attribute)]
        imported = [name.split(".")[-1] for name in imports_of(path)]
        private = {name for name in members + imported if name.startswith("_") and not name.endswith("__")}
        assert private <= {"_asdict"}, path  # which every named tuple offers


def test_no_private_member_of_a_library_is_used():
    nodes = [node for path in SOURCES for node in nodes_of(path)]
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    own |= {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)}
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    theirs = {name for owner in (sympy.Float, sympy.Matrix, mpmath.mp, mpmath.mpf, TyperCommand) for name in dir(owner)}
    assert not {name for name in (used - own) & theirs if name.startswith("_") and not name.startswith("__")}


@pytest.mark.parametrize("backend", ["numpy", "mpmath", "jax"])
def test_no_local_name_draws_a_numerical_function_into_a_module(backend):
    library = _library(backend)
    for name, definition in library.items():
        if isinstance(definition.node, ast.FunctionDef):
            nodes = list(ast.walk(definition.node))
            local = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
            local |= {node.arg for node in nodes if isinstance(node, ast.arg)}
            assert local.isdisjoint(library), name


def test_starting_loads_no_numerical_solver():
    program = "import sys, symlind.cli.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "symlind.truncation.kernel" in loaded
    assert not {"scipy.linalg", "scipy.sparse", "scipy.integrate", "qutip", "jax", "matplotlib"} & set(loaded)
