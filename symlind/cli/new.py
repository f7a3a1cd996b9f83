"""The command new."""

import os
import sys
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from symlind.cli.options import AsJson, print_json
from symlind.errors import ParseError, SymlindError
from symlind.export.safe_writing import write_files
from symlind.model.new_files import new_model_file


def new(
    hamiltonian: Annotated[str, typer.Argument(metavar="H", help="The Hamiltonian, or a whole master equation.")],
    dissipator: Annotated[str, typer.Argument(metavar="[DISSIPATOR]", help="Terms such as 'kappa D[a]'.")] = "",
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The file to write; by default model.toml.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a model file, with the modes and parameters that the equations suggest. No file is ever replaced.

    Example: symlind new 'omega a† a + g (a† sigma_- + h.c.)' 'kappa D[a]'
    """
    for argument in (hamiltonian, dissipator):
        if argument.startswith("--"):
            raise ParseError(f"new has no option {argument.partition('=')[0]}; it takes --out FILE and --json.")
    path = _free_path() if out is None else out
    if os.path.lexists(path):
        raise SymlindError(f"{path} exists, and new replaces nothing. Move it, or choose another name with --out.")
    text, equation = new_model_file(hamiltonian, dissipator)
    write_files({path: text})
    for warning in equation.warnings:
        print(f"{path}: warning: {warning}", file=sys.stderr)
    if as_json:
        print_json({"file": text, "files": [str(path)]})
    else:
        # Standard output is the file alone, as for `symlind models NAME`.
        print(text, end="")
        print(f"Wrote {path}. Check its guesses, then run: symlind derive {path}", file=sys.stderr)


def _free_path() -> Path:
    """Return model.toml, or the first of model_2.toml, model_3.toml, … that does not exist."""
    paths = (Path("model.toml" if number == 1 else f"model_{number}.toml") for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))
