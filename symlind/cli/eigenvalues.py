"""The commands models, derive, spectrum and check."""

import sys
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from symlind.cli.options import AsJson, Cases, Settings, Source, opened, print_json, progress
from symlind.dynamics import spectral
from symlind.eigenvalues.representation import Basis
from symlind.export import document, json_output, tables
from symlind.export.derivation import Derivation
from symlind.export.outputs import derivation_files
from symlind.export.quadratic_output import QuadraticOutput
from symlind.export.report import model_as_read, report
from symlind.export.safe_writing import write_files
from symlind.model.model_files import bundled_names, bundled_text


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
) -> None:
    """Derive the charge, sectors, blocks and eigenvalues in symbols.

    Example: symlind derive jaynes_cummings --where gamma_prime=gamma --out formulas
    """
    with opened(source, settings, cases) as model:
        if quadratic := model._quadratic():
            output = QuadraticOutput(quadratic)
            data, items = (output.data(), []) if as_json else ({}, output.report())
            files = {} if out is None else output.files({})
        else:
            derivation = Derivation(model._solver, up_to, basis, progress)
            data, items = (json_output.derivation_data(derivation), []) if as_json else ({}, report(derivation))
            files = {} if out is None else derivation_files(derivation, {})
        text = document.terminal(items, model._equation.names)
        written = write_files({(out or Path()) / name: content for name, content in files.items()})
    if as_json:
        print_json({**data, "files": list(map(str, written))})
    else:
        print(text + (f"\nWrote {', '.join(map(str, written))}.\n" if written else ""), end="")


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
    with opened(source, settings, cases) as model:
        tables.check_suffixes(out, plot)
        eigenvalues = spectral.spectrum(model._equation, up_to, digits, progress)
        rows = list(json_output.spectrum_rows(eigenvalues, digits))
        files: dict[Path, str | bytes] = {} if out is None else {out: tables.as_csv(rows)}
        if plot is not None:
            from symlind.export import plots

            files[plot] = plots.rendered(plots.spectrum(eigenvalues, model.name), plot)
        write_files(files)
    if as_json:
        print_json({"eigenvalues": rows})
    elif as_csv:
        sys.stdout.write(tables.as_csv(rows))
    else:
        print(document.terminal(model_as_read(model._equation), model._equation.names))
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
    with opened(source, settings, cases) as model:
        result = spectral.check(model._solver, seed, progress)
    if as_json:
        print_json({**result._asdict(), "largest_error": min(result.largest_error, sys.float_info.max)})
    else:
        print(
            f"{model.name}: {'passed' if result else 'FAILED'}. The largest relative error in {result.comparisons} "
            f"comparisons with brute force is {result.largest_error:.1e}, in the {result.worst}."
        )
    if not result:
        raise typer.Exit(1)
