"""The command equations."""

from pathlib import Path
from typing import Annotated

import typer

from symlind.api.cumulants import closed_equations
from symlind.cli.options import (
    AsJson,
    Cases,
    CumulantOrder,
    Further,
    Rwa,
    Settings,
    Source,
    check_backend,
    opened,
)
from symlind.cli.results import STATE, finish, in_folder
from symlind.cumulants.equations import checked_order
from symlind.errors import ParseError
from symlind.export.motion import equations_document, equations_of_motion, equations_result
from symlind.model.requests import read_observable


def equations(
    source: Source,
    observe: Annotated[str | None, typer.Option(metavar="OP", help="An operator, such as 'a† a'.")] = None,
    cumulants: CumulantOrder = None,
    initial: Annotated[str | None, STATE] = None,
    rwa: Rwa = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write NAME_equations.tex here; a closure's module too.")
    ] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
    backend: Further = None,
) -> None:
    """Give d⟨OP⟩/dt = ⟨L†OP⟩ for any model, and the equations that it needs if a few close the set.

    With --cumulants K, give the closed, nonlinear equations of that order.

    Example: symlind equations dicke_spin_j --observe J_z
    """
    with opened(source, settings, cases, rwa) as equation:
        if cumulants is not None:
            check_backend(backend, out)
            closed = closed_equations(equation, checked_order(cumulants), observe, initial)
            return finish(
                *closed.result(as_json), as_json, {} if out is None else in_folder(out, closed.files(backend))
            )
        if initial is not None or backend is not None:
            raise ParseError("--initial and --backend belong to a closure; add --cumulants K.")
        if observe is None:
            raise ParseError("say whose equation is wanted, with --observe OP.")
        found = equations_of_motion(equation, read_observable(equation, observe))
        result = equations_result(equation, found)
        files = {} if out is None else in_folder(out, {f"{result.stem}.tex": equations_document(equation, found)})
        verdict = "The set is closed." if found.is_closed else "The right side needs further equations."
        return finish(result, f"{found!r}\n{verdict}", as_json, files)
