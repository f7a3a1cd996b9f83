"""One generated package for several models."""

import os
from collections.abc import Mapping
from pathlib import Path

from symlind.api.model import Model, check_functions
from symlind.export.derived import derive, package_files
from symlind.export.safe_writing import write_files
from symlind.formulas.closed_form import ClosedForm


def write_package(
    folder: str | os.PathLike[str],
    models: Mapping[Model, Mapping[str, ClosedForm]],
    about: str = "",
    backend: str | None = None,
) -> list[Path]:
    """Write a package with two modules for each model, which share one copy of the numerical functions.

    Each model maps to its further functions, as in `Model.write`. `about` is the package's docstring.

    >>> from tempfile import TemporaryDirectory
    >>> from symlind import load, write_package
    >>> with TemporaryDirectory() as folder:
    ...     sorted(path.stem for path in write_package(folder, {load("jaynes_cummings"): {}}))
    ['__init__', '_numerics', '_numerics_mp', 'jaynes_cummings', 'jaynes_cummings_mp']
    """
    for functions in models.values():
        check_functions(functions)
    files = package_files(
        [(model._at_any_size(derive), functions) for model, functions in models.items()], about, backend
    )
    return write_files({Path(folder) / name: text for name, text in files.items()})
