"""The command frame."""

from pathlib import Path
from typing import Annotated

import typer

from symlind.approximations.frames import frame_of
from symlind.cli.options import AsJson, Cases, Rwa, Settings, Source, check_model_path, opened
from symlind.cli.results import Files, finish
from symlind.export.document import Item
from symlind.export.results import Result
from symlind.model.written_files import model_file


def frame(
    source: Source,
    rwa: Rwa = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write the model in that frame.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Show the rotating frame that removes the time, and the model in it.

    Example: symlind frame my_atom.toml --rwa --out rotating.toml
    """
    check_model_path(out, source)
    with opened(source, settings, cases, rwa) as equation:
        framed = frame_of(equation)
        generator = repr(framed.frame.generator) if framed.frame else "0"
        data = {"frame": generator, "hamiltonian": repr(framed.hamiltonian), "dissipator": repr(framed.dissipator)}
        dropped = [repr(item.term) for item in framed.dropped or ()]
        items: list[Item] = [] if framed.frame else ["The model does not oscillate, and needs no frame."]
        about = f"{equation.name} in the frame that rotates with F = {generator}. {framed.approximation or ''}"
        files: Files = {} if out is None else {out: model_file(framed, about.strip())}
        finish(Result(framed, framed.identifier, items, {**data, "dropped": dropped}), "", as_json, files)
