"""The commands evolve and emission."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from symlind import limits
from symlind.cli.options import (
    AsJson,
    Cases,
    Further,
    Settings,
    Source,
    check_backend,
    grid,
    opened,
)
from symlind.cli.results import STATE, Files, Observed, Out, Plot, finish, in_folder, plotted
from symlind.dynamics import curve_problems
from symlind.dynamics.questions import asked
from symlind.errors import LimitError, ParseError
from symlind.export import tables
from symlind.export.curves import CurveResult
from symlind.export.results import Result


def _answer(
    curve: CurveResult, option: str, samples: str | None, out: Path | None, plot: Path | None, backend: str | None
) -> tuple[Result, dict[str, list[float]], Files]:
    """Return a curve's formula, or its numbers on a grid: the result, the columns to print, and the files."""
    tables.check_suffixes(None, plot)
    check_backend(backend, out)
    is_table = out is not None and out.suffix.lower() == ".csv"
    files = {} if out is None or is_table else in_folder(out, curve.as_formula().files(backend))
    if samples is None:
        if plot is not None or is_table:
            raise ParseError(f"a plot or a table needs numbers; add {option} A:B:COUNT.")
        if isinstance(curve.formula, LimitError) and out is None:
            raise LimitError(f"{curve.formula} Ask for numbers with {option} A:B:COUNT.")
        return curve.as_formula(), {}, files
    span = grid(option, samples)
    limits.SAMPLES.check(span.length)
    axis = span.at(np.arange(span.length))
    values, is_time = curve.numbers(axis), option == "--times"
    arrays = (
        {"times": axis, "re": values.real, "im": values.imag} if is_time else {"frequencies": axis, "values": values}
    )
    columns = {name: column.tolist() for name, column in arrays.items()}
    if out is not None and is_table:
        files[out] = tables.as_csv(_rows(columns))
    if plot is not None:
        files |= plotted(
            plot, curve.equation.name, ("time" if is_time else "frequency", curve.problem.title), axis, values
        )
    return curve.as_numbers(columns), {} if is_table else columns, files


def _rows(columns: dict[str, list[float]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _table(columns: dict[str, list[float]], as_json: bool) -> str:
    return tables.as_text(_rows(columns)) if columns and not as_json else ""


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
    backend: Further = None,
) -> None:
    """Give ⟨OP⟩(t) as a closed form, or as numbers.

    Example: symlind evolve jaynes_cummings --where omega_q=omega_c --initial sigma=e --observe 'sigma_+ sigma_-'
    """
    with opened(source, settings, cases) as equation:
        curve = CurveResult(asked(equation, curve_problems.evolution, [observe], initial))
        result, columns, files = _answer(curve, "--times", times, out, plot, backend)
        finish(result, _table(columns, as_json), as_json, files)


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
    backend: Further = None,
) -> None:
    """Give the emission spectrum from a start, or else in the steady state, with a table of its lines.

    Example: symlind emission jaynes_cummings --operator a --initial sigma=e --frequencies 0:2:201
    """
    if transmission and initial is not None:
        raise typer.BadParameter("the transmission is that of the ground state; leave out --initial.")
    with opened(source, settings, cases) as equation:
        if transmission:
            curve = CurveResult(asked(equation, curve_problems.transmission, [operator]))
        else:
            curve = CurveResult(asked(equation, curve_problems.emission, [operator], initial))
        result, columns, files = _answer(curve, "--frequencies", frequencies, out, plot, backend)
        remarks, data, lines = curve.table_of_lines()
        result = replace(result, items=[*result.items, *remarks], data=result.data | data)
        finish(result, f"{lines}\n\n{_table(columns, as_json)}".strip("\n"), as_json, files)
