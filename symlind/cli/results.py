"""What the commands beyond the spectrum share: their options, and how they hand over a result."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from symlind.api.model import Model
from symlind.cli.options import print_json
from symlind.export.document import Item, terminal
from symlind.export.json_output import FormulaPrinter
from symlind.export.report import model_as_read
from symlind.export.safe_writing import write_files
from symlind.formulas.closed_form import ClosedForm

Observed = Annotated[str, typer.Option("--observe", metavar="OP", help="An operator, such as 'a† a'.")]
STATE = typer.Option("--initial", metavar="STATE", help="A product state, such as 'a=2, sigma=e' or 'a=coherent(3)'.")
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the result as NumPy, mpmath and LaTeX here.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the numbers: .png, .pdf or .svg.")]


def formula_data(model: Model, form: ClosedForm) -> dict[str, Any]:
    """Return the JSON fields of a result with one value."""
    write = FormulaPrinter(model._equation.names)
    conditions = list(map(write, form.conditions))
    return {
        "definitions": write.definitions(form),
        "value": write(form.value),
        "conditions": conditions,
        "notes": list(form.notes),
    }


def finish(
    model: Model, items: Sequence[Item], table: str, data: dict[str, Any] | None, files: Mapping[Path, str | bytes]
) -> None:
    """Write the files, then print the JSON `data` if there is any, and otherwise the report and the table."""
    written = list(map(str, write_files(files)))
    if data is not None:
        print_json({**data, "files": written})
        return
    print(terminal([*model_as_read(model._equation), *items], model._equation.names), end="")
    print("".join(f"\n{text}\n" for text in (table, written and f"Wrote {', '.join(written)}.") if text), end="")


def in_folder(folder: Path, files: Mapping[str, str]) -> dict[Path, str | bytes]:
    """Return the files with their paths."""
    return {folder / name: text for name, text in files.items()}


def plotted(path: Path, title: str, labels: tuple[str, str], axis: Any, values: Any) -> dict[Path, str | bytes]:
    """Return the image of a curve with its path."""
    from symlind.export import plots

    return {path: plots.rendered(plots.curve(axis, values, title, *labels), path)}
