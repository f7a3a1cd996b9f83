"""The commands evolve and emission."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from symlind.api.cumulants import spectrum
from symlind.cli import cumulants as closed
from symlind.cli import numbers
from symlind.cli.grids import Columns, Sampled, axis_of, is_table, table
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
from symlind.cli.results import STATE, Files, Observed, Out, Plot, finish, in_folder, warn
from symlind.cumulants.bounds import UNPHYSICAL
from symlind.cumulants.equations import checked_order
from symlind.dynamics import correlations
from symlind.dynamics.evolution import evolution
from symlind.dynamics.questions import asked
from symlind.errors import LimitError, ParseError
from symlind.export import tables
from symlind.export.curves import CurveResult
from symlind.export.results import Result


def answer(
    curve: CurveResult, option: str, samples: str | None, out: Path | None, plot: Path | None, backend: str | None
) -> tuple[Result, Columns, Files]:
    """Return a curve's formula, or its numbers on a grid: the result, the columns to print, and the files."""
    tables.check_suffixes(None, plot)
    check_backend(backend, out)
    files = {} if out is None or is_table(out) else in_folder(out, curve.as_formula().files(backend))
    if samples is None:
        if plot is not None or is_table(out):
            raise ParseError(f"a plot or a table needs numbers; add {option} A:B:COUNT.")
        if isinstance(curve.formula, LimitError) and out is None:
            raise LimitError(f"{curve.formula} Ask for numbers with {option} A:B:COUNT.")
        return curve.as_formula(), {}, files
    axis = axis_of(option, samples)
    sampled = Sampled(option, axis, curve.numbers(axis))
    files |= sampled.files(curve.equation, curve.problem.title, out, plot)
    return curve.as_numbers(sampled.columns()), {} if is_table(out) else sampled.columns(), files


def evolve(
    source: Source,
    initial: Annotated[str, STATE],
    observe: Observed,
    times: Annotated[str | None, typer.Option(metavar="A:B:COUNT", help="Give numbers at these times.")] = None,
    series: Small = None,
    order: Power = None,
    rwa: Rwa = False,
    cutoff: Cutoff = None,
    cumulants: CumulantOrder = None,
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
    one_approximation(cutoff=cutoff, cumulants=cumulants, series=series)
    with opened(source, settings, cases, rwa) as stated:
        equation = expanded(stated, series, order)
        if cutoff is not None:
            return numbers.Request(equation, cutoff, out, plot, backend, as_json).evolve(observe, initial, times)
        if cumulants is not None:
            return closed.evolve(
                closed.request(equation, cumulants, out, plot, backend, as_json), observe, initial, times
            )
        curve = CurveResult(asked(equation, evolution, [observe], initial))
        result, columns, files = answer(curve, "--times", times, out, plot, backend)
        return finish(result, table(columns, as_json), as_json, files)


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
    series: Small = None,
    order: Power = None,
    rwa: Rwa = False,
    cutoff: Cutoff = None,
    cumulants: CumulantOrder = None,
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
    if transmission and cutoff is not None:
        raise typer.BadParameter("--cutoff gives the emission alone; leave out --transmission.")
    if cumulants is not None and (transmission or initial is not None):
        raise ParseError("--cumulants gives the steady emission alone; leave out --initial and --transmission.")
    one_approximation(cutoff=cutoff, cumulants=cumulants, series=series)
    with opened(source, settings, cases, rwa) as stated:
        equation = expanded(stated, series, order)
        if cutoff is not None:
            request = numbers.Request(equation, cutoff, out, plot, backend, as_json)
            return request.emission(operator, initial, frequencies)
        if cumulants is not None:
            curve = spectrum(equation, checked_order(cumulants), operator)
            warn(note for note in curve.problem.notes if note.startswith(UNPHYSICAL))
        elif transmission:
            curve = CurveResult(asked(equation, correlations.transmission, [operator]))
        else:
            curve = CurveResult(asked(equation, correlations.emission, [operator], initial))
        result, columns, files = answer(curve, "--frequencies", frequencies, out, plot, backend)
        remarks, data, lines = curve.table_of_lines()
        result = replace(result, items=[*result.items, *remarks], data=result.data | data)
        return finish(result, f"{lines}\n\n{table(columns, as_json)}".strip("\n"), as_json, files)
