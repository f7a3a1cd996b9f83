"""The options that the commands share, and how they become a model."""

import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, Any

import sympy
import typer

from symlind import limits
from symlind.api.model import Model, load
from symlind.eigenvalues.sweep import Axis
from symlind.errors import ParseError, SymlindError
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


def block_numbers(model: Model, text: str | None) -> tuple[str, str]:
    """Split N,M. A finite model without an excitation number has one block, so there the option is not needed."""
    if model.is_triangular and not model._solver.structure.charge.weights:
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
    except ParseError as error:
        if "is not declared" not in str(error):
            raise
        raise ParseError(f"{option} {text}: the ends are constants, such as 2 pi, and hold no parameter.") from None
    if not all(end.is_real and math.isfinite(end) for end in (first, last)):
        raise ParseError(f"{option} {text}: both ends must be finite real numbers.")
    return Axis(float(first), float(last), int(parts[2]))


def _specialised(model: Model, cases: Mapping[str, str], values: Mapping[str, str]) -> Model:
    """Apply --where, whose expressions may use new real parameters to which --set gives a value."""
    unknown = {}
    for name in filter(str.isidentifier, values):
        try:
            model._vocabulary.parameter(name)
        except ParseError as error:
            unknown[sympy.Symbol(name, real=True)] = error
    wider = Model._of(replace(model._equation, parameters=(*model._equation.parameters, *unknown)))
    try:
        special = wider.where(cases)
    except ParseError as error:
        advice = "\nA new parameter needs a value, as in --where omega_q=omega_c+delta --set delta=0.1."
        raise ParseError(f"{error}{advice * ('is not declared' in str(error))}") from None
    for symbol, refusal in unknown.items():
        if symbol not in special._equation.occurring:
            raise refusal
    return special


@contextmanager
def opened(source: str, settings: Sequence[str] | None, cases: Sequence[str] | None) -> Iterator[Model]:
    """Yield the model with the options applied, after any warning about it. A refusal from within names the file."""
    model = load(source)
    try:
        values = assignments("--set", settings)
        if cases:
            model = _specialised(model, assignments("--where", cases), values)
        for warning in model._equation.warnings:
            print(f"{source}: warning: {warning}", file=sys.stderr)
        yield model.with_values(values) if values else model
    except SymlindError as error:
        raise type(error)(f"{source}: {error}") from error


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
