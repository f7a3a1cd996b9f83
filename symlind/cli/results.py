"""What the commands beyond the spectrum share: their options, and how they hand over a result."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from symlind.cli.options import print_json
from symlind.export.json_output import labels_data
from symlind.export.results import Result
from symlind.export.safe_writing import write_files
from symlind.model.equation import MasterEquation

Observed = Annotated[str, typer.Option("--observe", metavar="OP", help="An operator, such as 'a† a'.")]
STATE = typer.Option("--initial", metavar="STATE", help="A product state, such as 'a=2, sigma=e' or 'a=coherent(3)'.")
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the result as NumPy, mpmath and LaTeX here.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the numbers: .png, .pdf or .svg.")]
Files = dict[Path, str | bytes]


def finish(result: Result, table: str, as_json: bool, files: Mapping[Path, str | bytes]) -> None:
    """Write the files, then print the JSON, or else the report and the table."""
    written = list(map(str, write_files(files)))
    if (label := result.equation.approximation) and label.warning:
        warn([f"the relative error is about {label.error:.1g}. {label.warning}"])
    if as_json:
        print_json({**labels_data(result.equation), **result.data, "files": written})
        return
    print(result.text(), end="")
    if table:
        print(f"\n{table}")
    if written:
        print(f"\nWrote {', '.join(written)}.")


def warn(warnings: Iterable[str]) -> None:
    """Print what a user must see even where the report goes into JSON."""
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def in_folder(folder: Path, files: Mapping[str, str]) -> Files:
    """Return the files with their paths."""
    return {folder / name: text for name, text in files.items()}


def plotted(
    path: Path, equation: MasterEquation, labels: tuple[str, str], axis: Any, values: Any, kind: str = ""
) -> Files:
    """Return the image of a curve with its path. Its title names the model's approximation, and a further `kind`."""
    from symlind.export import plots

    kinds = ", ".join(filter(None, [equation.approximation.kind if equation.approximation else "", kind]))
    title = f"{equation.name} (approximation: {kinds})" if kinds else equation.name
    return {path: plots.rendered(plots.curve(axis, values, title, *labels), path)}
