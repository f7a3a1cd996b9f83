"""The commands evolve and emission."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from symlind import limits
from symlind.api.curves import Curve
from symlind.api.model import Model
from symlind.cli.options import AsJson, Cases, Settings, Source, grid, opened
from symlind.cli.results import STATE, Observed, Out, Plot, finish, formula_data, in_folder, plotted
from symlind.errors import LimitError, ModelError, ParseError
from symlind.export import tables
from symlind.export.document import Item


def _curve(
    model: Model, curve: Curve, option: str, samples: str | None, out: Path | None, plot: Path | None, as_json: bool
) -> tuple[list[Item], str, dict[str, Any], dict[Path, str | bytes]]:
    """Return the report, the table, the JSON and the files of a curve: its formula, or numbers on a grid."""
    tables.check_suffixes(None, plot)
    data: dict[str, Any] = {"method": curve.method, "variable": curve.variables[0].name}
    is_table = out is not None and out.suffix.lower() == ".csv"
    files = {} if out is None or is_table else in_folder(out, curve._files())
    if samples is None:
        if plot is not None or is_table:
            raise ParseError(f"a plot or a table needs numbers; add {option} A:B:COUNT.")
        if isinstance(curve._formula, str) and out is None:
            raise LimitError(f"{curve._formula} Ask for numbers with {option} A:B:COUNT.")
        found = (
            {"definitions": [], "value": None}
            if isinstance(curve._formula, str)
            else formula_data(model, curve.formula)
        )
        return curve._items(), "", data | found, files
    limits.SAMPLES.check((span := grid(option, samples)).length)
    axis = span.at(np.arange(span.length))
    values, is_time = curve(axis), option == "--times"
    columns = (
        {"times": axis, "re": values.real, "im": values.imag} if is_time else {"frequencies": axis, "values": values}
    )
    listed = {name: column.tolist() for name, column in columns.items()}
    rows = (
        []
        if as_json and not is_table
        else [dict(zip(listed, row, strict=True)) for row in zip(*listed.values(), strict=True)]
    )
    if out is not None and is_table:
        files[out] = tables.as_csv(rows)
    if plot is not None:
        files |= plotted(plot, model.name, ("time" if is_time else "frequency", curve._question.title), axis, values)
    notes = {"notes": list(curve._question.notes)}
    return curve._items(with_formula=False), "" if is_table else tables.as_text(rows), data | listed | notes, files


def evolve(
    source: Source,
    initial: Annotated[str, STATE],
    observe: Observed,
    times: Annotated[str | None, typer.Option(metavar="A:B:COUNT", help="Give numbers at these times.")] = None,
    out: Out = None,
    plot: Plot = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Give ⟨OP⟩(t) as a closed form, or as numbers.

    Example: symlind evolve jaynes_cummings --where omega_q=omega_c --initial sigma=e --observe 'sigma_+ sigma_-'
    """
    with opened(source, settings, cases) as model:
        items, table, data, files = _curve(model, model.evolve(observe, initial), "--times", times, out, plot, as_json)
        finish(model, items, table, data if as_json else None, files)


def emission(
    source: Source,
    operator: Annotated[
        str, typer.Option("--operator", "--observe", metavar="A", help="The operator that emits, such as a.")
    ],
    initial: Annotated[str | None, STATE] = None,
    frequencies: Annotated[
        str | None, typer.Option(metavar="A:B:COUNT", help="Give numbers at these frequencies.")
    ] = None,
    transmission: Annotated[
        bool, typer.Option("--transmission", help="Give a weak probe's transmission instead.")
    ] = False,
    out: Out = None,
    plot: Plot = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Give the emission spectrum from a start, or else in the steady state, with a table of its lines.

    Example: symlind emission jaynes_cummings --operator a --initial sigma=e --frequencies 0:2:201
    """
    if transmission and initial is not None:
        raise typer.BadParameter("the transmission is that of the ground state; leave out --initial.")
    with opened(source, settings, cases) as model:
        curve = model.transmission(operator) if transmission else model.emission(operator, initial)
        items, table, data, files = _curve(model, curve, "--frequencies", frequencies, out, plot, as_json)
        data |= {"lines": None} if transmission or initial is not None else {"lines": None, "coherent": None}
        try:
            if "coherent" in data:
                data["coherent"] = curve.coherent
                items.append(f"The coherent peak has the weight {data['coherent']:.12g}.")
            data["lines"] = [
                {
                    "position": line.position,
                    "width": line.width,
                    "weight": line.weight.real,
                    "dispersion": line.weight.imag,
                }
                for line in curve.lines()
            ]
            table = f"Lines\n{tables.as_text(data['lines'])}\n\n{table}".rstrip()
        except (LimitError, ModelError) as error:
            items.append(f"No table of lines: {error}")
        finish(model, items, table, data if as_json else None, files)
