"""The source of the evaluation kernels, as files of a package or as the tail of a standalone module."""

import ast
import builtins
import re
from collections.abc import Iterable
from functools import cache
from importlib import resources
from typing import NamedTuple

from symlind.errors import ModelError


class KernelFile(NamedTuple):
    """One file: its text, its text without imports, what it imports from outside, and the kernel files it needs."""

    text: str
    body: str
    imports: frozenset[tuple[str, str]]
    needs: tuple[str, ...]


@cache
def _read(name: str) -> KernelFile:
    text = resources.files("symlind.numeric.kernels").joinpath(f"{name}.py").read_text(encoding="utf-8")
    tree, lines = ast.parse(text), text.splitlines()
    imports: set[tuple[str, str]] = set()
    needs: list[str] = []
    dropped: set[int] = set()
    for position, node in enumerate(tree.body):
        if isinstance(node, ast.ImportFrom) and node.level:
            needs.append(node.module or "")
        elif isinstance(node, (ast.Import, ast.ImportFrom)):
            imports.update((getattr(node, "module", ""), ast.unparse(alias)) for alias in node.names)
        elif position and not ast.unparse(node).startswith("__all__"):
            continue
        dropped.update(range(node.lineno - 1, node.end_lineno or node.lineno))
    comment = "\n".join(f"# {line}".rstrip() for line in (ast.get_docstring(tree) or "").splitlines())
    body = "\n".join(line for number, line in enumerate(lines) if number not in dropped).strip("\n")
    return KernelFile(text, f"{comment}\n\n{body}\n", frozenset(imports), tuple(needs))


def kernel_files(*roots: str) -> dict[str, KernelFile]:
    """Return the named files and all that they need, each after its needs."""
    found: dict[str, KernelFile] = {}
    for root in roots:
        found |= kernel_files(*_read(root).needs) | {root: _read(root)}
    return found


def inlined(*roots: str, beside: Iterable[str] = ()) -> tuple[str, str]:
    """Return the import lines and the remaining source of the named files and all that they need.

    `beside` names the module's own functions, which must not take a name that this source uses.
    """
    files = kernel_files(*roots).values()
    imports = sorted({item for file in files for item in file.imports})
    lines = [f"import {name}" for module, name in imports if not module]
    for module in dict.fromkeys(module for module, _ in imports if module):
        lines.append(f"from {module} import " + ", ".join(name for source, name in imports if source == module))
    body = "\n\n".join(file.body for file in files)
    taken = {name.split()[-1].split(".")[0] for _, name in imports}
    taken |= {*re.findall(r"^(?:def |class )?(\w+)", body, re.MULTILINE), *vars(builtins)}
    if clash := sorted(taken.intersection(beside)):
        raise ModelError(f"the name {clash[0]} is taken by the generated module; choose another.")
    return "\n".join(lines), body
