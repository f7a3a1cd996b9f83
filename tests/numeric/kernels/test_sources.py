"""The files of one back end can be joined into a module that needs one library alone."""

import ast
import sys
from pathlib import Path

import pytest

from symlind.numeric import kernels


def statements(name, seen):
    """Yield the statements of a file after those of the files that it imports."""
    seen.add(name)
    for node in ast.parse((Path(kernels.__file__).parent / f"{name}.py").read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            assert not any(alias.asname for alias in node.names)
            if node.module not in seen:
                yield from statements(node.module, seen)
        else:
            yield node


def defined(body):
    names = [node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    targets = (target for node in body if isinstance(node, ast.Assign) for target in node.targets)
    return names + [node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)]


@pytest.mark.parametrize(("library", "functions"), [("numpy", "numpy_functions"), ("mpmath", "mpmath_numbers")])
def test_the_files_of_a_curve_share_no_name(library, functions):
    seen = set()
    names = defined(
        [*statements(f"{library}_signals", seen), *([] if functions in seen else statements(functions, seen))]
    )
    names += ["evolve", "correlation", "emission", "transmission", "steady"]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("library", ["numpy", "mpmath"])
def test_files_can_be_joined(library):
    seen = set()
    body = [node for job in ("quadratic", "formulas") for node in statements(f"{library}_{job}", seen)]
    imported = {node.module for node in body if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in body if isinstance(node, ast.Import) for alias in node.names}
    assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names == {library}

    names = [*defined(body), "eigenvalues", "block", "energies", "multiplicities", "drift", "covariance"]
    assert len(set(names)) == len(names)

    module = {"__name__": "joined"}
    exec(compile(ast.Module(body, []), "joined", "exec"), module)
    rule = module["Rule"](lambda one: ([3], {(0, 1): (4, 0), (1, 0): (one, 0)}), ((0, 1),))
    assert module["rule_roots"](rule, ()) == [(3, [-2, 2])]
