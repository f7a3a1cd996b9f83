"""The commands models, derive, spectrum and check."""

import sys
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from symlind.approximations.frames import in_its_frame
from symlind.cli.options import (
    AsJson,
    Cases,
    Further,
    Settings,
    Source,
    check_backend,
    opened,
    print_json,
    progress,
)
from symlind.cli.results import finish, in_folder
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.representation import Basis
from symlind.export import derived, document, json_output, tables
from symlind.export.report import model_as_read
from symlind.export.results import Result
from symlind.export.safe_writing import write_files
from symlind.methods.choice import block_method
from symlind.model.model_files import bundled_names, bundled_text
from symlind.model.sizes import at_any_size
from symlind.verification import check as verification


def models(
    name: Annotated[str | None, typer.Argument(help="Print this model's file, as a starting point.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """List the bundled models, or print one.

    Example: symlind models jaynes_cummings > my_model.toml
    """
    if settings or cases:
        raise typer.BadParameter("the bundled files are printed as they are; --set and --where have no effect here.")
    if name is not None and not as_json:
        print(bundled_text(name), end="")
        return
    texts = {listed: bundled_text(listed) for listed in ([name] if name else bundled_names())}
    entries = [
        {"name": listed, "description": tomllib.loads(text)["description"], "file": text}
        for listed, text in texts.items()
    ]
    if as_json:
        print_json({"models": entries})
    else:
        print(tables.aligned([[entry["name"], entry["description"]] for entry in entries], left=True))


def derive(
    source: Source,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write NAME.py, NAME_mp.py and NAME.tex here.")
    ] = None,
    up_to: Annotated[
        int | None, typer.Option(metavar="K", help="Where there is no general sector, derive those up to K.")
    ] = None,
    basis: Annotated[Basis, typer.Option(help="The basis of the blocks' matrices.")] = "bare",
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
    backend: Further = None,
) -> None:
    """Derive the charge, sectors, blocks and eigenvalues in symbols.

    Example: symlind derive jaynes_cummings --where gamma_prime=gamma --out formulas
    """
    with opened(source, settings, cases) as equation:
        check_backend(backend, out)
        found = at_any_size(equation, lambda own: derived.derive(BlockSpectrum(own), up_to, basis, progress))
        result = Result(in_its_frame(equation), equation.identifier, [], found.data()) if as_json else found.result()
        finish(result, "", as_json, {} if out is None else in_folder(out, found.files({}, backend)))


def spectrum(
    source: Source,
    up_to: Annotated[
        int | None, typer.Option(metavar="K", help="The most excitations; a finite model needs none.")
    ] = None,
    digits: Annotated[int | None, typer.Option(metavar="D", help="Give D correct digits.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the eigenvalues: .png, .pdf or .svg.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the eigenvalues to a .csv file.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV and nothing else.")] = False,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Compute the eigenvalues of every block up to K excitations, as numbers.

    Example: symlind spectrum jaynes_cummings --up-to 3 --set g=0.2 --plot spectrum.png
    """
    if as_json and as_csv:
        raise typer.BadParameter("choose one of --json and --csv.")
    with opened(source, settings, cases) as equation:
        tables.check_suffixes(out, plot)
        equation, eigenvalues = at_any_size(
            equation,
            lambda own: (in_its_frame(own), block_method(BlockSpectrum(own)).spectrum(up_to, digits, progress)),
        )
        rows = list(json_output.spectrum_rows(eigenvalues, digits))
        files: dict[Path, str | bytes] = {} if out is None else {out: tables.as_csv(rows)}
        if plot is not None:
            from symlind.export import plots

            files[plot] = plots.rendered(plots.spectrum(eigenvalues, equation.name), plot)
        write_files(files)
    if as_json:
        print_json({"eigenvalues": rows, **json_output.labels_data(equation)})
    elif as_csv:
        sys.stdout.write(tables.as_csv(rows))
    else:
        print(document.terminal(model_as_read(equation), equation.names))
        print(f"Wrote {len(rows)} eigenvalues to {out}." if out else tables.as_text(rows))
        if plot is not None:
            print(f"Wrote {plot}.")


def check(
    source: Source,
    seed: Annotated[int, typer.Option(help="Chooses the random parameters.")] = 0,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Compare the closed forms with brute force at random parameters; status 1 if they differ.

    Example: symlind check my_model.toml
    """
    with opened(source, settings, cases) as equation:
        result = at_any_size(equation, lambda own: verification.check(BlockSpectrum(own), seed, progress))
    if as_json:
        error = {"largest_error": min(result.largest_error, sys.float_info.max)}
        print_json(result._asdict() | error | json_output.labels_data(in_its_frame(equation)))
    else:
        print(
            f"{equation.name}: {'passed' if result else 'FAILED'}. The largest relative error in {result.comparisons} "
            f"comparisons with brute force is {result.largest_error:.1e}, in the {result.worst}."
        )
    if not result:
        raise typer.Exit(1)
