"""The functions of `symlind.numerics` that a generated module carries: those that its own text needs, and no others.

Each name gains a leading `_`, so that no parameter and no function of the user's can hide it.
"""

import ast
import builtins
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import resources
from typing import Literal, NamedTuple

from symlind.errors import ModelError

Backend = Literal["numpy", "mpmath", "jax"]
_COMMON = ("cancellation", "blocks", "problems", "precision", "modes")
_FLOATS = (*_COMMON, "roots", "rounding", "propagation", "arrays", "on_numpy", "branches")
_FILES = {"numpy": _FLOATS, "mpmath": (*_COMMON, "on_mpmath"), "jax": (*_FLOATS, "on_jax")}
_PUBLIC = "follow_branches"
_THIRD_PARTY = ("jax", "mpmath", "numpy", "scipy")


def checked_backend(backend: str) -> Backend:
    """Return the name of a back end, or refuse it."""
    for known in ("numpy", "mpmath", "jax"):
        if backend == known:
            return known
    raise ModelError(f"the back end is 'numpy', 'mpmath' or 'jax', not {backend!r}.")


class _Definition(NamedTuple):
    """A statement at the top of a file. `imports` has the file's imports as (module, name, alias), by bound name."""

    node: ast.stmt
    lines: list[bytes]
    imports: dict[str, list[tuple[str, str, str]]]
    is_on_jax: bool


@cache
def _library(backend: Backend) -> dict[str, _Definition]:
    """Return the definitions by name, in their order. One in a later file replaces one in an earlier."""
    found: dict[str, _Definition] = {}
    for file in _FILES[backend]:
        text = resources.files("symlind.numerics").joinpath(f"{file}.py").read_bytes()
        imports: dict[str, list[tuple[str, str, str]]] = {}
        lines, is_on_jax = text.splitlines(), backend == "jax" and file != "branches"
        for node in ast.parse(text).body[1:]:
            if isinstance(node, (ast.Import, ast.ImportFrom)):
                module = getattr(node, "module", "")
                for alias in node.names if not module.startswith("symlind") else ():
                    entry = (module, alias.name, alias.asname or "")
                    if is_on_jax and alias.asname == "np":
                        entry = ("", "jax.numpy", "jnp")
                    imports.setdefault(alias.asname or alias.name.split(".")[0], []).append(entry)
            else:
                name = getattr(node, "name", None) or (
                    ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else ""
                )
                found.pop(name, None)
                found[name] = _Definition(node, lines, imports, is_on_jax)
    return found


def _names_in(node: ast.AST) -> set[str]:
    return {child.id for child in ast.walk(node) if isinstance(child, ast.Name)}


@cache
def _uses(backend: Backend, name: str) -> set[str]:
    """Return what a definition needs: what it mentions, and the rules for its derivative."""
    library = _library(backend)
    rules = {
        other
        for other, definition in library.items()
        if any(ast.unparse(x) == f"{name}.defjvp" for x in getattr(definition.node, "decorator_list", ()))
    }
    return (_names_in(library[name].node) & library.keys()) | rules


def _first_line(node: ast.stmt) -> int:
    return min(x.lineno for x in (node, *getattr(node, "decorator_list", ())))


def _renamings(definition: _Definition, names: Iterable[str]) -> Iterator[tuple[int, int, bytes]]:
    """Yield the line, the column and the prefix of each name that gains one."""
    own = set(names) - {_PUBLIC}
    for node in ast.walk(definition.node):
        if isinstance(node, ast.Name) and node.id == "np" and definition.is_on_jax:
            yield node.lineno, node.col_offset, b"j"
        elif (isinstance(node, ast.Name) and node.id in own) or (isinstance(node, ast.arg) and node.arg in own):
            yield node.lineno, node.col_offset, b"_"
        elif isinstance(node, ast.Constant) and node.value in own:  # a class in its own annotations
            yield node.lineno, node.col_offset + 1, b"_"
        elif node is definition.node and isinstance(node, (ast.FunctionDef, ast.ClassDef)) and node.name in own:
            yield node.lineno, len("def " if isinstance(node, ast.FunctionDef) else "class "), b"_"


@cache
def _text(backend: Backend, name: str, called: frozenset[str]) -> str:
    """Return a definition's source, without the static methods that are not `called`."""
    definition = _library(backend)[name]
    node, lines = definition.node, list(definition.lines)
    for line, column, prefix in sorted(_renamings(definition, _library(backend)), reverse=True):
        lines[line - 1] = lines[line - 1][:column] + prefix + lines[line - 1][column:]
    kept = set(range(_first_line(node), (node.end_lineno or 0) + 1))
    for method in node.body if isinstance(node, ast.ClassDef) else ():
        is_static = isinstance(method, ast.FunctionDef) and "staticmethod" in _names_in(method)
        if is_static and getattr(method, "name", "") not in called:
            kept -= set(range(_first_line(method) - 1, (method.end_lineno or 0) + 1))
    return b"\n".join(lines[line - 1] for line in sorted(kept)).decode()


def mentioned(backend: Backend, text: str) -> list[str]:
    """Return the library's names that a module's own text uses, as it spells them."""
    names = {name for name in re.findall(r"\b_(\w+)", text) if name in _library(backend)}
    return [f"_{name}" for name in sorted(names)] + ([_PUBLIC] if f'"{_PUBLIC}"' in text else [])


class Carried(NamedTuple):
    """Source to paste into a module, and the global names without a leading `_` that it relies on."""

    imports: str
    definitions: str
    reserved: set[str]


def _import_lines(imports: set[tuple[str, str, str]]) -> str:
    groups = []
    for is_third_party in (False, True):
        chosen = sorted(x for x in imports if (x[0] or x[1]).startswith(_THIRD_PARTY) == is_third_party)
        lines = [
            f"import {name} as {alias}" if alias else f"import {name}" for module, name, alias in chosen if not module
        ]
        for module in dict.fromkeys(module for module, _, _ in chosen if module):
            lines.append(f"from {module} import {', '.join(name for other, name, _ in chosen if other == module)}")
        groups.append("\n".join(lines))
    return "\n\n".join(filter(None, groups))


def carried(backend: Backend, text: str) -> Carried:
    """Return all that a module's own text needs."""
    library = _library(backend)
    needed = [name.removeprefix("_") for name in mentioned(backend, text)] + ([""] if "" in library else [])
    for name in needed:
        needed += _uses(backend, name).difference(needed)
    called = frozenset({"exp", *re.findall(r"_xp\.(\w+)", text)})
    imports, reserved, blocks = set[tuple[str, str, str]](), set[str](), list[str]()
    for name in filter(set(needed).__contains__, library):
        definition = library[name]
        reserved |= _names_in(definition.node)
        imports.update(x for used in _names_in(definition.node) for x in definition.imports.get(used, ()))
        source = _text(backend, name, called if isinstance(definition.node, ast.ClassDef) else frozenset())
        if blocks and "\n" not in source and not blocks[-1].splitlines()[-1].startswith(" "):
            blocks[-1] += f"\n{source}"
        else:
            blocks.append(source)
    bound = {alias or name.split(".")[0] for _, name, alias in imports}
    return Carried(_import_lines(imports), "\n\n\n".join(blocks), bound | (reserved & vars(builtins).keys()))
