"""Importing a generated package from its folder, apart from any installed symlind_formulas."""

import importlib
import importlib.util
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

# From a model's name to its generated module.
Formulas = Callable[[str], ModuleType]

_PACKAGE = "_formulas_for_figures"


@contextmanager
def imported(folder: Path) -> Iterator[Formulas]:
    """Lend the modules of the package in `folder`, leaving nothing behind there or in `sys.modules`."""
    spec = importlib.util.spec_from_file_location(_PACKAGE, folder / "__init__.py")
    assert spec is not None
    assert spec.loader is not None
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        sys.modules[_PACKAGE] = package = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(package)
        yield lambda name: importlib.import_module(f"{_PACKAGE}.{name}")
    finally:
        sys.dont_write_bytecode = before
        for name in [name for name in sys.modules if name.partition(".")[0] == _PACKAGE]:
            del sys.modules[name]
