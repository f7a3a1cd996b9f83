"""The command steady."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from symlind.cli import cumulants as closed
from symlind.cli import numbers
from symlind.cli.options import (
    AsJson,
    Cases,
    CumulantOrder,
    Cutoff,
    Further,
    Power,
    Rwa,
    Settings,
    Small,
    Source,
    check_backend,
    expanded,
    one_approximation,
    opened,
)
from symlind.cli.results import STATE, Files, Out, finish, in_folder, plotted
from symlind.dynamics.evolution import evolution
from symlind.dynamics.questions import asked
from symlind.dynamics.spectral_lines import settling_time
from symlind.errors import ParseError
from symlind.export import tables
from symlind.export.curves import CurveResult
from symlind.export.steady import steady_states_result, steady_value_result
from symlind.model.sizes import written_out


def steady(
    source: Source,
    observe: Annotated[str | None, typer.Option(metavar="OP", help="An operator; without one, the states.")] = None,
    initial: Annotated[str | None, STATE] = None,
    series: Small = None,
    order: Power = None,
    rwa: Rwa = False,
    cutoff: Cutoff = None,
    cumulants: CumulantOrder = None,
    out: Out = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the approach: .png, .pdf or .svg.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
    backend: Further = None,
) -> None:
    """Give ⟨OP⟩ as t → ∞; without --observe, the steady states, the conserved quantities and the gap.

    Example: symlind steady dicke_two_qubits --observe J_z --initial J=2
    """
    one_approximation(cutoff=cutoff, cumulants=cumulants, series=series)
    with opened(source, settings, cases, rwa) as stated:
        equation = expanded(stated, series, order)
        if cutoff is not None:
            return numbers.Request(equation, cutoff, out, plot, backend, as_json).steady(observe, initial)
        if cumulants is not None:
            return closed.steady(closed.request(equation, cumulants, out, plot, backend, as_json), observe, initial)
        tables.check_suffixes(None, plot)
        check_backend(backend, out)
        files: Files = {}
        if observe is None:
            if series is not None:
                raise ParseError("--series gives the value of an operator; add --observe OP.")
            if plot is not None:
                raise ParseError("the plot shows how an expectation value settles; add --observe OP.")
            result = asked(written_out(equation), steady_states_result, [], initial)
        else:
            result = asked(equation, steady_value_result, [observe], initial)
            if plot is not None:
                approach = asked(equation, evolution, [observe], initial or "")
                axis = np.linspace(0, settling_time(approach), 400)
                files |= plotted(plot, equation, ("time", approach.title), axis, CurveResult(approach).numbers(axis))
        if out is not None:
            files |= in_folder(out, result.files(backend))
        return finish(result, "", as_json, files)
