"""The command threshold, and what the other commands do with --cumulants."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from symlind.api import cumulants
from symlind.cli.grids import axis_of
from symlind.cli.numbers import Request
from symlind.cli.options import AsJson, Cases, Further, Rwa, Settings, Source, check_backend, opened
from symlind.cli.results import Out, finish, in_folder
from symlind.cumulants import thresholds
from symlind.cumulants.values import SteadyValue
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ParseError
from symlind.model.equation import MasterEquation
from symlind.model.requests import vocabulary_of


def threshold(
    source: Source,
    solve_for: Annotated[str, typer.Option(metavar="NAME", help="The parameter whose threshold is wanted.")],
    rwa: Rwa = False,
    out: Out = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
    backend: Further = None,
) -> None:
    """Find where the mean-field state without a field loses its stability.

    Example: symlind threshold laser --solve-for g
    """
    with opened(source, settings, cases, rwa) as equation:
        check_backend(backend, out)
        _, result = thresholds.threshold(BlockSpectrum(equation), vocabulary_of(equation).parameter(solve_for))
        finish(result, "", as_json, {} if out is None else in_folder(out, result.files(backend)))
