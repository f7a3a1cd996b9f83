"""The command equations."""

from pathlib import Path
from typing import Annotated

import typer

from symlind.cli.options import (
    AsJson,
    Cases,
    Settings,
    Source,
    opened,
)
from symlind.cli.results import Observed, finish, in_folder
from symlind.export.motion import equations_document, equations_of_motion, equations_result
from symlind.model.requests import read_observable


def equations(
    source: Source,
    observe: Observed,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write NAME_equations.tex here.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Give d⟨OP⟩/dt = ⟨L†OP⟩ for any model, and the equations that it needs if a few close the set.

    Example: symlind equations dicke_spin_j --observe J_z
    """
    with opened(source, settings, cases) as equation:
        found = equations_of_motion(equation, read_observable(equation, observe))
        result = equations_result(equation, found)
        files = {} if out is None else in_folder(out, {f"{result.stem}.tex": equations_document(equation, found)})
        verdict = "The set is closed." if found.is_closed else "The right side needs further equations."
        finish(result, f"{found!r}\n{verdict}", as_json, files)
