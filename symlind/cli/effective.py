"""The command effective."""

from pathlib import Path
from typing import Annotated

import typer

from symlind.cli.options import AsJson, Cases, Rwa, Settings, Source, check_model_path, opened
from symlind.cli.results import Files, finish
from symlind.effective import requests
from symlind.export.effective import effective_result, hamiltonian_text
from symlind.model.requests import read_observable
from symlind.model.written_files import model_file


def effective(
    source: Source,
    series: Annotated[str, typer.Option(metavar="NAME", help="The small parameter; NAME,NAME scales several.")],
    order: Annotated[int, typer.Option(metavar="K", help="Go through this power.")] = 2,
    eliminate: Annotated[
        list[str] | None, typer.Option(metavar="WHAT", help="A lossy mode, a, or a level, atom=e. Repeatable.")
    ] = None,
    observe: Annotated[list[str] | None, typer.Option(metavar="OP", help="Transform this too. Repeatable.")] = None,
    quanta: Annotated[
        int | None, typer.Option(metavar="N", help="Hold a denominator in the occupations up to N quanta; else 3.")
    ] = None,
    rwa: Rwa = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write the effective model.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Derive an effective model: by Schrieffer and Wolff, or by eliminating what decays fast.

    Example: symlind effective jaynes_cummings --series g --eliminate a --out bad_cavity.toml
    """
    check_model_path(out, source)
    with opened(source, settings, cases, rwa) as equation:
        found = requests.effective(equation, series, order, eliminate or (), quanta)
        result = effective_result(found, [read_observable(found.original, text) for text in observe or ()])
        files: Files = (
            {}
            if out is None
            else {out: model_file(found.equation(), f"An effective model of {equation.name}", hamiltonian_text(found))}
        )
        finish(result, "", as_json, files)
