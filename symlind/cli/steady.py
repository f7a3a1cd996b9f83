"""The command steady."""

from collections.abc import Mapping
from math import inf
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from symlind.api.model import Model
from symlind.cli.options import AsJson, Cases, Settings, Source, opened
from symlind.cli.results import STATE, Out, finish, formula_data, in_folder, plotted
from symlind.dynamics.curve_problems import Question, steady_question
from symlind.errors import ParseError, SymlindError
from symlind.export import tables
from symlind.export.document import Heading, Item
from symlind.export.json_output import FormulaPrinter
from symlind.export.standalone import standalone_files
from symlind.formulas.closed_form import ClosedForm
from symlind.methods.start import described


def _survey(model: Model, initial: str | None) -> tuple[list[Item], dict[str, Any], dict[str, ClosedForm]]:
    """Return the report, the JSON and the forms for the steady states as a whole."""
    write = FormulaPrinter(model._equation.names)
    if initial is not None:
        forms, data, items = {"state": model.steady_state(initial)}, dict[str, Any](), list[Item]()
    elif not model.is_triangular:
        model._quadratic()
        forms, data, items = {"covariance": model.covariance()}, {"dimension": 1}, ["One Gaussian steady state."]
    else:
        found = model.steady_states()
        forms = {name: form for name, form in (("states", found.states), ("conserved", found.conserved)) if form}
        data = {"dimension": None if found.dimension == inf else found.dimension}
        items = [f"The steady states have the dimension {data['dimension'] or '∞'}."]
    for name, form in forms.items():
        items += [Heading(name.capitalize()), "Only the trace." if name == "conserved" and len(form) == 1 else form]
        data[name] = [[list(map(write, row)) for row in matrix.tolist()] for matrix in form]
        data[f"{name}_basis"] = list(form._style.axes.get(form.equations[0].name, ((), ()))[0])
    try:
        data["gap"] = model.gap()
        reach = model._gap_reach(None) if model.is_triangular else None
        items.append(
            f"The gap is {data['gap']:.12g}" + (f", among the blocks up to {reach} excitations." if reach else ".")
        )
    except SymlindError as error:
        data["gap"] = None
        items.append(f"No gap: {error}")
    return items, data, {name: form for name, form in forms.items() if len(form) == 1}


def _written(number: complex) -> str:
    return f"{number.real:.12g}" + f" {'-' if number.imag < 0 else '+'} {abs(number.imag):.12g} i" * bool(number.imag)


def steady(
    source: Source,
    observe: Annotated[str | None, typer.Option(metavar="OP", help="An operator; without one, the states.")] = None,
    initial: Annotated[str | None, STATE] = None,
    out: Out = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the approach: .png, .pdf or .svg.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Give ⟨OP⟩ as t → ∞; without --observe, the steady states, the conserved quantities and the gap.

    Example: symlind steady dicke_two_qubits --observe J_z --initial J=2
    """
    with opened(source, settings, cases) as model:
        tables.check_suffixes(None, plot)
        files: dict[Path, str | bytes] = {}
        forms: Mapping[str, ClosedForm | Question]
        if observe is None:
            if plot is not None:
                raise ParseError("the plot shows how an expectation value settles; add --observe OP.")
            items, data, forms = _survey(model, initial)
        else:
            result = model._steady(observe, initial)
            number = None if result.number is None else complex(result.number.expression())
            data = formula_data(model, result.form) | {"method": result.method}
            data |= {"re": None, "im": None} if number is None else {"re": number.real, "im": number.imag}
            items, forms = (
                [Heading(f"⟨{model.operator(observe)}⟩ as t → ∞"), f"Method: {result.method}.", result.form],
                {"steady": result.form},
            )
            if not result.is_general:
                forms = {"steady": steady_question(model._solver, model._own(observe), model._start(initial), result)}
            if number is not None:
                items.append(f"At the default values it is {_written(number)}.")
            if plot is not None:
                curve = model.evolve(observe, initial or "")
                axis = np.linspace(0, curve._settling_time(), 400)
                files |= plotted(plot, model.name, ("time", curve._question.title), axis, curve(axis))
        if initial is not None:
            items.append(described(initial))
        if out is not None:
            files |= in_folder(
                out, standalone_files(model._solver, f"{model._equation.identifier}_steady", items, forms)
            )
        finish(model, items, "", data if as_json else None, files)
