"""The functions of `symlind.numerics` that a generated module carries: those that its own text needs, and no others.

Each name gains a leading `_`, so that no parameter and no function of the user's can hide it. Of a docstring, the first
line stays if it has mathematics in it. A branch or a method whose first line ends in `# needs X | Y` stays only if the
module's own text has X or Y.
"""

import ast
import builtins
import re
from collections.abc import Container
from functools import cache
from importlib import resources
from typing import Literal, NamedTuple

from symlind.errors import ModelError

Backend = Literal["numpy", "mpmath", "jax"]
_COMMON = ("cancellation", "blocks", "problems", "precision", "modes", "series")
_ROOTS = ("pointwise", "radicals", "lapack", "roots")
_FLOATS: tuple[str, ...] = (
    *_COMMON,
    *_ROOTS,
    "rounding",
    "propagation",
    "arrays",
    "on_numpy",
    "curves_on_numpy",
    "branches",
)
_FLOATS += ("moment_tables",)
_FILES = {"numpy": _FLOATS, "mpmath": (*_COMMON, "on_mpmath"), "jax": (*_FLOATS, "on_jax")}
_PUBLIC = "follow_branches"
_NEEDS = re.compile(rb"  # needs (.+)")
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


def _first_line(node: ast.AST) -> int:
    return min(getattr(x, "lineno", 0) for x in (node, *getattr(node, "decorator_list", ())))


def _renaming(node: ast.AST, definition: _Definition, own: Container[str]) -> tuple[int, int, bytes] | None:
    """Return the line, the column and the prefix of a name that gains one."""
    if isinstance(node, ast.Name) and node.id == "np" and definition.is_on_jax:
        return node.lineno, node.col_offset, b"j"
    if (isinstance(node, ast.Name) and node.id in own) or (isinstance(node, ast.arg) and node.arg in own):
        return node.lineno, node.col_offset, b"_"
    if isinstance(node, ast.Constant) and node.value in own:  # a class in its own annotations
        return node.lineno, node.col_offset + 1, b"_"
    if node is definition.node and isinstance(node, (ast.FunctionDef, ast.ClassDef)) and node.name in own:
        return node.lineno, len("def " if isinstance(node, ast.FunctionDef) else "class "), b"_"
    return None


class _Excerpt(NamedTuple):
    """A definition as a module carries it, and the names that it mentions."""

    source: str
    names: frozenset[str]


@cache
def _excerpt(backend: Backend, name: str, features: frozenset[bytes]) -> _Excerpt:
    """Return a definition without the parts that need more than the `features`."""
    library = _library(backend)
    definition, own = library[name], library.keys() - {_PUBLIC, ""}
    lines = dict(enumerate(definition.lines, 1))
    kept = set(range(_first_line(definition.node), (definition.node.end_lineno or 0) + 1))
    for node in ast.walk(definition.node):
        if isinstance(node, (ast.If, ast.For, ast.FunctionDef)) and (marker := _NEEDS.search(lines[node.lineno])):
            lines[node.lineno] = lines[node.lineno][: marker.start()]
            if features.isdisjoint(marker[1].split(b" | ")):
                blank = 1 if isinstance(node, ast.FunctionDef) else 0
                kept -= set(range(_first_line(node) - blank, (node.end_lineno or 0) + 1))
    live = [node for node in ast.walk(definition.node) if getattr(node, "lineno", 0) in kept]
    for line, column, prefix in sorted(filter(None, (_renaming(x, definition, own) for x in live)), reverse=True):
        lines[line] = lines[line][:column] + prefix + lines[line][column:]
    for node in live:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)) and (about := ast.get_docstring(node)):
            first, summary = node.body[0], about.partition("\n")[0]
            kept -= set(
                range(
                    first.lineno, node.body[1].lineno if isinstance(node, ast.ClassDef) else 1 + (first.end_lineno or 0)
                )
            )
            if name == _PUBLIC or "=" in summary or not summary.isascii():
                lines[first.lineno] = f'{" " * first.col_offset}"""{summary}"""'.encode()
                kept.add(first.lineno)
    source = b"\n".join(lines[line] for line in sorted(kept)).decode()
    source = re.sub(r"  # type: .*", "", source).replace(":\n\n", ":\n")
    return _Excerpt(source, frozenset(node.id for node in live if isinstance(node, ast.Name)))


def _features(backend: Backend, text: str) -> frozenset[bytes]:
    """Return those words after `# needs` that stand in a module's own text."""
    return frozenset(word for word in _markers(backend) if word.decode() in text)


@cache
def _markers(backend: Backend) -> set[bytes]:
    files = {id(definition.lines): definition.lines for definition in _library(backend).values()}.values()
    return {word for lines in files for found in _NEEDS.findall(b"\n".join(lines)) for word in found.split(b" | ")}


@cache
def _derivative_rules(backend: Backend) -> dict[str, str]:
    """Map each function with a rule for its derivative to that rule, which nothing else mentions."""
    decorated = (
        (name, x) for name, item in _library(backend).items() for x in getattr(item.node, "decorator_list", ())
    )
    return {ast.unparse(x.value): name for name, x in decorated if isinstance(x, ast.Attribute) and x.attr == "defjvp"}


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
    features, rules, excerpts = _features(backend, text), _derivative_rules(backend), {}
    for name in needed:
        excerpts[name] = _excerpt(backend, name, features)
        needed += ({*excerpts[name].names, rules.get(name, name)} & library.keys()).difference(needed)
    imports, reserved, blocks = set[tuple[str, str, str]](), set[str](), list[str]()
    for name in filter(excerpts.__contains__, library):
        source, names = excerpts[name]
        reserved |= names
        imports.update(entry for used in names for entry in library[name].imports.get(used, ()))
        if blocks and "\n" not in source and not blocks[-1].splitlines()[-1].startswith(" "):
            blocks[-1] += f"\n{source}"  # Constants stand together.
        else:
            blocks.append(source)
    bound = {alias or name.split(".")[0] for _, name, alias in imports}
    return Carried(_import_lines(imports), "\n\n\n".join(blocks), bound | (reserved & vars(builtins).keys()))
