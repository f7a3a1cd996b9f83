"""The commands g2 and counting."""

from pathlib import Path
from typing import Annotated

import typer

from symlind.algebra.operators import Operator
from symlind.cli import cumulants as closed
from symlind.cli import numbers
from symlind.cli.curves import answer
from symlind.cli.grids import table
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
from symlind.cli.results import Files, Out, Plot, finish, in_folder, plotted
from symlind.dynamics import statistics
from symlind.dynamics.questions import asked
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ParseError
from symlind.export import tables
from symlind.export.curves import CurveResult
from symlind.export.results import Result
from symlind.export.statistics import counting_result, g2_result, noise_spectrum


def g2(
    source: Source,
    operator: Annotated[str, typer.Option("--operator", metavar="A", help="The operator that emits, such as a.")],
    delay: Annotated[bool, typer.Option("--delay", help="Give g²(τ) as a formula.")] = False,
    times: Annotated[str | None, typer.Option(metavar="A:B:COUNT", help="Give g²(τ) at these delays.")] = None,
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
    """Give the steady g²(0) = ⟨A†A†AA⟩/⟨A†A⟩², or g²(τ).

    Example: symlind g2 my_atom.toml --operator sigma_- --delay
    """
    one_approximation(cutoff=cutoff, cumulants=cumulants, series=series)
    with opened(source, settings, cases, rwa) as stated:
        equation = expanded(stated, series, order)
        if cutoff is not None:
            if delay and times is None:
                raise ParseError("--cutoff gives numbers, and no formula; add --times A:B:COUNT.")
            return numbers.Request(equation, cutoff, out, plot, backend, as_json).g2(operator, times)
        if cumulants is not None:
            return closed.g2(
                closed.request(equation, cumulants, out, plot, backend, as_json), operator, delay or times is not None
            )
        if delay or times is not None:
            curve = CurveResult(asked(equation, statistics.second_order, [operator, operator]))
            result, columns, files = answer(curve, "--times", times, out, plot, backend)
            return finish(result, table(columns, as_json), as_json, files)
        if plot is not None:
            raise ParseError("a plot needs numbers; add --times A:B:COUNT.")
        check_backend(backend, out)
        result = asked(equation, g2_result, [operator])
        return finish(result, "", as_json, {} if out is None else in_folder(out, result.files(backend)))


def counting(
    source: Source,
    jump: Annotated[list[str], typer.Option(metavar="OP", help="A jump of the dissipator to count. Repeatable.")],
    against: Annotated[list[str] | None, typer.Option(metavar="OP", help="One that counts as −1. Repeatable.")] = None,
    series: Small = None,
    order: Power = None,
    rwa: Rwa = False,
    cutoff: Cutoff = None,
    out: Out = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the noise: .png, .pdf or .svg.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
    backend: Further = None,
) -> None:
    """Give the steady rate of a jump, or a net current, and its Fano factor (1 for Poisson).

    Example: symlind counting my_atom.toml --jump sigma_-
    """
    title = f"The count of {', '.join(jump)}" + (f" less that of {', '.join(against)}" if against else "")

    def counted(solver: BlockSpectrum, *jumps: Operator) -> tuple[Result, Files]:
        found = statistics.counting(solver, jumps[: len(jump)], jumps[len(jump) :])
        result, labels = counting_result(solver, found, title), ("frequency", "S(ω)/|I|")
        return result, {} if plot is None else plotted(plot, solver.equation, labels, *noise_spectrum(found.noise))

    one_approximation(cutoff=cutoff, series=series)
    with opened(source, settings, cases, rwa) as stated:
        equation = expanded(stated, series, order)
        if cutoff is not None:
            return numbers.Request(equation, cutoff, out, plot, backend, as_json).counting(jump, against or [], title)
        tables.check_suffixes(None, plot)
        check_backend(backend, out)
        result, files = asked(equation, counted, [*jump, *(against or ())])
        return finish(result, "", as_json, files | ({} if out is None else in_folder(out, result.files(backend))))
