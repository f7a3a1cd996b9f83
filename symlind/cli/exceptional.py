"""The command exceptional."""

from pathlib import Path
from typing import Annotated

import typer

from symlind.algebra.scalars import scalar
from symlind.cli.options import (
    AsJson,
    Cases,
    Further,
    Settings,
    Source,
    block_numbers,
    check_backend,
    opened,
)
from symlind.cli.results import Out, finish, in_folder
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.exceptional import lacking_values
from symlind.errors import ModelError, ParseError
from symlind.export import tables
from symlind.export.exceptional import exceptional_result
from symlind.methods.choice import block_method
from symlind.model.requests import vocabulary_of
from symlind.model.sizes import written_out


def exceptional(
    source: Source,
    block: Annotated[
        str | None, typer.Option(metavar="N,M", help="The excitations of ket and bra: numbers, or n and m.")
    ] = None,
    solve_for: Annotated[
        str | None, typer.Option(metavar="NAME", help="Solve the condition for this parameter.")
    ] = None,
    out: Out = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the eigenvalues around the points.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
    backend: Further = None,
) -> None:
    """Find where a block is defective, with the sizes of its Jordan blocks.

    Example: symlind exceptional jaynes_cummings --where omega_q=omega_c --block 1,1 --solve-for g
    """
    with opened(source, settings, cases) as equation:
        tables.check_suffixes(None, plot)
        check_backend(backend, out)
        equation = written_out(equation)
        solver = BlockSpectrum(equation)
        general, sides = {"n": solver.n, "m": solver.m}, block_numbers(solver, block)
        if not all(side.isdigit() or side in general for side in sides):
            raise ParseError(f"--block {block}: each side is a number, or n or m for a general sector.")
        ket, bra = (scalar(general.get(side) or int(side)) for side in sides)
        method = block_method(solver)
        symbol = None if solve_for is None else vocabulary_of(equation).parameter(solve_for)
        found = method.exceptional_points((ket, bra), symbol)
        result = exceptional_result(solver, found, sides, symbol)
        files = {} if out is None else in_folder(out, result.files(backend))
        if plot is not None:
            if symbol is not None and all(map(str.isdigit, sides)):
                equation.values_of(lacking_values(equation, symbol))
            if not found.values or symbol is None:
                raise ModelError(
                    "there is no real exceptional point to draw; give numbers for --block, and --solve-for."
                )
            from symlind.export import plots

            figure = plots.around(equation, (int(sides[0]), int(sides[1])), symbol, found.values)
            files[plot] = plots.rendered(figure, plot)
        finish(result, "", as_json, files)
