"""The command threshold, and what the other commands do with --cumulants."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from symlind.api.cumulants import Cumulants, second_order, steady_mean
from symlind.cli.grids import Sampled
from symlind.cli.numbers import Request
from symlind.cli.options import AsJson, Cases, Further, Rwa, Settings, Source, check_backend, opened
from symlind.cli.results import Out, finish, in_folder, warn
from symlind.cumulants import thresholds
from symlind.cumulants.equations import checked_order
from symlind.cumulants.values import METHOD, SteadyValue
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ParseError
from symlind.model.equation import MasterEquation
from symlind.model.requests import vocabulary_of


def request(
    equation: MasterEquation, order: int, out: Path | None, plot: Path | None, backend: str | None, as_json: bool
) -> Request:
    """Return the request for a closure."""
    return Request(equation, checked_order(order), out, plot, backend, as_json, "cumulants", METHOD)


def evolve(asked: Request, observable: str, initial: str, samples: str | None) -> None:
    """Give ⟨O⟩(t)."""
    times = asked.axis("--times", samples)
    asked.check_outputs(is_curve=True)
    found = Cumulants(asked.equation, asked.order).evolve(observable, initial, times)
    asked.report_curve(f"⟨{observable}⟩(t)", found, Sampled("--times", times, found.values))


def report_steady(asked: Request, solve: Callable[[], SteadyValue], title: str, kind: str) -> None:
    """Give a steady value with all the solutions."""
    if asked.plot is not None:
        raise ParseError("this is one value; `evolve --cumulants K` draws the approach, and `sweep` a phase diagram.")
    check_backend(asked.backend, asked.out)
    found = solve()
    warn(found.steady.warnings())
    result = found.result(title, kind)
    finish(result, "", asked.as_json, {} if asked.out is None else in_folder(asked.out, result.files(asked.backend)))


def steady(asked: Request, observable: str | None, initial: str | None) -> None:
    """Give ⟨O⟩ as t → ∞."""
    if observable is None:
        raise ParseError("--cumulants gives the value of an operator; add --observe OP.")
    solve = partial(steady_mean, asked.equation, asked.order, observable, initial)
    report_steady(asked, solve, f"⟨{observable}⟩ as t → ∞", "steady")


def g2(asked: Request, operator: str, has_delay: bool) -> None:
    """Give g²(0)."""
    if has_delay:
        raise ParseError("--cumulants gives g²(0) alone; --cutoff K gives g²(τ).")
    solve = partial(second_order, asked.equation, asked.order, operator)
    report_steady(asked, solve, f"The correlation g²(0) of {operator}", "g2")


def threshold(
    source: Source,
    solve_for: Annotated[str, typer.Option(metavar="NAME", help="The parameter whose threshold is wanted.")],
    rwa: Rwa = False,
    out: Out = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
    backend: Further = None,
) -> None:
    """Find where the mean-field state without a field loses its stability.

    Example: symlind threshold laser --solve-for g
    """
    with opened(source, settings, cases, rwa) as equation:
        check_backend(backend, out)
        _, result = thresholds.threshold(BlockSpectrum(equation), vocabulary_of(equation).parameter(solve_for))
        finish(result, "", as_json, {} if out is None else in_folder(out, result.files(backend)))
