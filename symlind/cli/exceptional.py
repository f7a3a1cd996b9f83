"""The command exceptional."""

from pathlib import Path
from typing import Annotated, Any

import typer

from symlind.cli.options import AsJson, Cases, Settings, Source, block_numbers, opened
from symlind.cli.results import Out, finish, in_folder
from symlind.eigenvalues.exceptional import lacking_values
from symlind.errors import ModelError, ParseError
from symlind.export import tables
from symlind.export.document import Heading, Item
from symlind.export.json_output import FormulaPrinter
from symlind.export.standalone import standalone_files
from symlind.formulas.text import Text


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
) -> None:
    """Find where a block is defective, with the sizes of its Jordan blocks.

    Example: symlind exceptional jaynes_cummings --where omega_q=omega_c --block 1,1 --solve-for g
    """
    with opened(source, settings, cases) as model:
        tables.check_suffixes(None, plot)
        general, sides = {"n": model.n, "m": model.m}, block_numbers(model, block)
        if not all(side.isdigit() or side in general for side in sides):
            raise ParseError(f"--block {block}: each side is a number, or n or m for a general sector.")
        found = model.block(*(general.get(side) or int(side) for side in sides)).exceptional_points(solve_for)
        write = FormulaPrinter(model._equation.names)
        name = Text(found.condition._style.labels)(found.condition.equations[0].name)
        items: list[Item] = [Heading(f"Block ({', '.join(sides)}) is defective where {name} = 0"), found.condition]
        items += [found.solutions] * bool(len(found.solutions))
        items += [
            f"At {solve_for} = {value:.12g} the Jordan blocks have the sizes {', '.join(map(str, sizes))}."
            for value, sizes in zip(found.values, found.jordan_blocks, strict=True)
        ]
        notes = list(found.condition.notes)
        if solve_for is not None and all(map(str.isdigit, sides)) and not found.values:
            if lacking := lacking_values(model._equation, model._vocabulary.parameter(solve_for)):
                notes.append(
                    f"There is no value for {', '.join(map(str, lacking))}, so the solutions are not given as numbers. "
                    f"Give one under [parameters], or with --set {lacking[0]}=VALUE."
                )
                items.append(notes[-1])
                if plot is not None:
                    model._equation.values_of(lacking)
            else:
                items.append(f"At the other parameters' values, no physical {solve_for} makes Jordan blocks merge.")
        data: dict[str, Any] = {
            "condition": write(found.condition.value),
            "solutions": list(map(write, found.solutions.expanded())),
        }
        data |= {"values": list(found.values), "jordan_blocks": list(map(list, found.jordan_blocks))}
        files: dict[Path, str | bytes] = {}
        if out is not None:
            forms = {"condition": found.condition} | ({"solutions": found.solutions} if len(found.solutions) else {})
            files |= in_folder(
                out, standalone_files(model._solver, f"{model._equation.identifier}_exceptional", items, forms)
            )
        if plot is not None:
            if not found.values or solve_for is None:
                raise ModelError(
                    "there is no real exceptional point to draw; give numbers for --block, and --solve-for."
                )
            from symlind.export import plots

            figure = plots.around(
                model._equation, (int(sides[0]), int(sides[1])), model._vocabulary.parameter(solve_for), found.values
            )
            files[plot] = plots.rendered(figure, plot)
        finish(model, items, "", {**data, "notes": notes} if as_json else None, files)
