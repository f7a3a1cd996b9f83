"""The options that the commands share, and how they become a model."""

import json
import math
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import sympy
import typer

from symlind import limits
from symlind.approximations.orders import with_series
from symlind.approximations.rotating_waves import rotating_waves
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import DoubtfulReading, ParseError, SymlindError, UndeclaredName
from symlind.formulas.python_library import Backend
from symlind.model.equation import MasterEquation
from symlind.model.grids import Axis
from symlind.model.model_files import read_model
from symlind.model.requests import named_parameter, special_case, with_defaults
from symlind.model.sizes import applied
from symlind.parsing.parser import parse_scalar
from symlind.parsing.vocabulary import Vocabulary

Source = Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or the name of a bundled model.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Replace a default value. Repeatable.")
]
Cases = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="NAME=EXPRESSION", help="Specialise exactly, before deriving. Repeatable."),
]
Further = Annotated[Backend | None, typer.Option("--backend", help="With --out, also write a module for this: jax.")]
Rwa = Annotated[bool, typer.Option("--rwa", help="Drop the counter-rotating terms, and list them.")]
Cutoff = Annotated[int | None, typer.Option(metavar="K", help="Give numbers from QuTiP, with K Fock states each.")]
CumulantOrder = Annotated[
    int | None,
    typer.Option("--cumulants", metavar="K", help="Drop cumulants of more than K operators; 1 is mean field."),
]
Small = Annotated[
    str | None, typer.Option("--series", metavar="NAME", help="Expand in this parameter; NAME,NAME scales several.")
]
Power = Annotated[
    int | None, typer.Option("--order", metavar="K", help="With --series, go through this power; else the first.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def assignments(option: str, texts: Sequence[str] | None) -> dict[Any, str]:
    """Split each NAME=TEXT."""
    pairs: dict[Any, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise ParseError(f"{option} {text}: write a name, = and a value, as in {option} g=0.2.")
        if re.search(r",[^,=()]*=", value):
            raise ParseError(f"{option} {text}: give one name each time, and repeat {option} for the next.")
        if name in pairs:
            raise ParseError(f"{option} gives {name} twice; keep one.")
        pairs[name] = value
    return pairs


def block_numbers(solver: BlockSpectrum, text: str | None) -> tuple[str, str]:
    """Split N,M. A finite model without an excitation number has one block, so there the option is not needed."""
    if not solver.obstruction and not solver.structure.charge.weights:
        if text is not None and text.replace(" ", "") != "0,0":
            print(f"warning: no charge splits this model; its only block, 0,0, stands for {text}.", file=sys.stderr)
        return "0", "0"
    if text is None:
        raise ParseError("give the excitations of the ket and of the bra, as in --block 1,0.")
    if not (match := re.fullmatch(r"\s*(\w{1,15})\s*,\s*(\w{1,15})\s*", text, re.ASCII)):
        raise ParseError(f"--block {text}: write the excitations of the ket and of the bra, as in --block 1,0.")
    return match[1], match[2]


def grid(option: str, text: str) -> Axis:
    """Read A:B:COUNT, whose ends may be constant expressions."""
    parts = text.split(":")
    if len(parts) != 3 or not re.fullmatch(r"\s*[0-9]{1,30}\s*", parts[2]) or not int(parts[2]):
        raise ParseError(f"{option} {text}: write the first value, the last and how many there are, as in 0:10:101.")
    limits.GRID.check(int(parts[2]))
    try:
        first, last = (parse_scalar(part, Vocabulary([], []), option).expression() for part in parts[:2])
    except UndeclaredName:
        raise ParseError(f"{option} {text}: the ends are constants, such as 2 pi, and hold no parameter.") from None
    if not all(end.is_real and math.isfinite(end) for end in (first, last)):
        raise ParseError(f"{option} {text}: both ends must be finite real numbers.")
    return Axis(float(first), float(last), int(parts[2]))


def _specialised(equation: MasterEquation, cases: Mapping[str, str], values: Mapping[str, str]) -> MasterEquation:
    """Apply --where, whose expressions may use new real parameters to which --set gives a value."""
    unknown = {}
    for name in filter(str.isidentifier, values):
        try:
            named_parameter(equation, name)
        except ParseError as error:
            unknown[sympy.Symbol(name, real=True)] = error
    try:
        special = special_case(replace(equation, parameters=(*equation.parameters, *unknown)), cases)
    except UndeclaredName as error:
        advice = "A new parameter needs a value, as in --where omega_q=omega_c+delta --set delta=0.1."
        raise UndeclaredName(f"{error}\n{advice}") from None
    for symbol, refusal in unknown.items():
        if symbol not in special.occurring:
            raise refusal
    return special


def _warn(source: str, warning: object) -> None:
    print(f"{source}: warning: {warning}", file=sys.stderr)


@contextmanager
def _doubts_in_one_line(source: str) -> Iterator[None]:
    """Print a warning about the text of an option as one about the model is printed."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is DoubtfulReading:
            _warn(source, message)
        else:
            usual(message, category, *place, **more)

    with warnings.catch_warnings(action="default", category=DoubtfulReading):
        warnings.showwarning = show
        yield


@contextmanager
def opened(
    source: str, settings: Sequence[str] | None, cases: Sequence[str] | None, rwa: bool = False
) -> Iterator[MasterEquation]:
    """Yield the model with the options applied, after any warning about it. A refusal from within names the file."""
    equation = read_model(source)
    try:
        with _doubts_in_one_line(source):
            values = assignments("--set", settings)
            if sizes := {name: values.pop(name) for name in equation.definitions.sizes if name in values}:
                equation = with_defaults(equation, sizes)  # The size decides which other parameters there are.
            if cases:
                equation = _specialised(equation, assignments("--where", cases), values)
            for warning in equation.warnings:
                _warn(source, warning)
            equation = with_defaults(equation, values) if values else equation
            yield applied(equation, rotating_waves) if rwa else equation
    except SymlindError as error:
        raise type(error)(f"{source}: {error}") from error


def one_approximation(**flags: object) -> None:
    """Refuse two of the flags that each choose how a question is made finite."""
    if len(given := [f"--{name}" for name, value in flags.items() if value is not None]) > 1:
        raise ParseError(f"{given[0]} and {given[1]} are two ways to an answer; keep one, and compare the results.")


def expanded(equation: MasterEquation, series: str | None, order: int | None) -> MasterEquation:
    """Apply --series and --order."""
    if series is None and order is not None:
        raise ParseError("--order is that of a series; add --series NAME.")
    return equation if series is None else applied(equation, partial(with_series, series, order))


def check_model_path(out: Path | None, source: str) -> None:
    """Refuse a place to which a model cannot be written."""
    if out is not None and out.suffix.lower() != ".toml":
        raise ParseError(f"--out {out}: the model is written as TOML; end the name with .toml.")
    if out is not None and out.resolve() == Path(source).resolve():
        raise ParseError(f"--out {out} is the model itself; choose another name.")


def check_backend(backend: str | None, out: Path | None) -> None:
    """Refuse a further back end where no module is written."""
    if backend is not None and (out is None or out.suffix.lower() == ".csv"):
        raise ParseError("--backend chooses a further module to write; add --out DIR.")


def progress(steps: Sequence[Any], description: str) -> Iterable[Any]:
    """Show a bar on standard error while the steps pass, if that is a terminal."""
    if not sys.stderr.isatty():
        return steps
    from rich.console import Console
    from rich.progress import track

    return track(steps, description, console=Console(stderr=True), transient=True)


def print_json(data: dict[str, Any]) -> None:
    """Print one JSON object."""
    print(json.dumps(data, allow_nan=False))
