"""The commands evolve, steady, emission, exceptional and equations."""

from collections.abc import Mapping, Sequence
from math import inf
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from symlind import limits
from symlind.api.curves import Curve
from symlind.api.model import Model
from symlind.cli.options import AsJson, Cases, Settings, Source, block_numbers, grid, opened, print_json
from symlind.emit import tables
from symlind.emit.document import Heading, Item, latex_body, latex_document, terminal
from symlind.emit.files import write_files
from symlind.emit.json_output import FormulaPrinter
from symlind.emit.report import model_as_read
from symlind.emit.standalone import standalone_files
from symlind.errors import LimitError, ModelError, ParseError, SymlindError
from symlind.notation.closed_form import ClosedForm

Observed = Annotated[str, typer.Option("--observe", metavar="OP", help="An operator, such as 'a† a'.")]
_STATE = typer.Option("--initial", metavar="STATE", help="A product state, such as 'a=2, sigma=e' or 'a=coherent(3)'.")
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the result as NumPy, mpmath and LaTeX here.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the numbers: .png, .pdf or .svg.")]


def _formula(model: Model, form: ClosedForm) -> dict[str, Any]:
    write = FormulaPrinter(model._equation.names)
    conditions = list(map(write, form.conditions))
    return {
        "definitions": write.definitions(form),
        "value": write(form.value),
        "conditions": conditions,
        "notes": list(form.notes),
    }


def _finish(
    model: Model, items: Sequence[Item], table: str, data: dict[str, Any] | None, files: Mapping[Path, str | bytes]
) -> None:
    written = list(map(str, write_files(files)))
    if data is not None:
        print_json({**data, "files": written})
        return
    print(terminal([*model_as_read(model._equation), *items], model._equation.names), end="")
    print("".join(f"\n{text}\n" for text in (table, written and f"Wrote {', '.join(written)}.") if text), end="")


def _in_folder(folder: Path, files: Mapping[str, str]) -> dict[Path, str | bytes]:
    return {folder / name: text for name, text in files.items()}


def _plotted(path: Path, title: str, labels: tuple[str, str], axis: Any, values: Any) -> dict[Path, str | bytes]:
    from symlind.emit import plots

    return {path: plots.rendered(plots.curve(axis, values, title, *labels), path)}


def _curve(
    model: Model, curve: Curve, option: str, samples: str | None, out: Path | None, plot: Path | None, as_json: bool
) -> tuple[list[Item], str, dict[str, Any], dict[Path, str | bytes]]:
    """Return the report, the table, the JSON and the files of a curve: its formula, or numbers on a grid."""
    tables.check_suffixes(None, plot)
    data: dict[str, Any] = {"method": curve.method, "variable": curve.variables[0].name}
    is_table = out is not None and out.suffix.lower() == ".csv"
    files = {} if out is None or is_table else _in_folder(out, curve._files())
    if samples is None:
        if plot is not None or is_table:
            raise ParseError(f"a plot or a table needs numbers; add {option} A:B:COUNT.")
        if isinstance(curve._formula, str) and out is None:
            raise LimitError(f"{curve._formula} Ask for numbers with {option} A:B:COUNT.")
        found = (
            {"definitions": [], "value": None} if isinstance(curve._formula, str) else _formula(model, curve.formula)
        )
        return curve._items(), "", data | found, files
    limits.SAMPLES.check((span := grid(option, samples)).length)
    axis = span.at(np.arange(span.length))
    values, is_time = curve(axis), option == "--times"
    columns = (
        {"times": axis, "re": values.real, "im": values.imag} if is_time else {"frequencies": axis, "values": values}
    )
    listed = {name: column.tolist() for name, column in columns.items()}
    rows = (
        []
        if as_json and not is_table
        else [dict(zip(listed, row, strict=True)) for row in zip(*listed.values(), strict=True)]
    )
    if out is not None and is_table:
        files[out] = tables.as_csv(rows)
    if plot is not None:
        files |= _plotted(plot, model.name, ("time" if is_time else "frequency", curve._question.title), axis, values)
    notes = {"notes": list(curve._question.notes)}
    return curve._items(with_formula=False), "" if is_table else tables.as_text(rows), data | listed | notes, files


def evolve(
    source: Source,
    initial: Annotated[str, _STATE],
    observe: Observed,
    times: Annotated[str | None, typer.Option(metavar="A:B:COUNT", help="Give numbers at these times.")] = None,
    out: Out = None,
    plot: Plot = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Give ⟨OP⟩(t) as a closed form, or as numbers.

    Example: symlind evolve jaynes_cummings --where omega_q=omega_c --initial sigma=e --observe 'sigma_+ sigma_-'
    """
    with opened(source, settings, cases) as model:
        items, table, data, files = _curve(model, model.evolve(observe, initial), "--times", times, out, plot, as_json)
        _finish(model, items, table, data if as_json else None, files)


def emission(
    source: Source,
    operator: Annotated[str, typer.Option(metavar="A", help="The operator that emits, such as a.")],
    initial: Annotated[str | None, _STATE] = None,
    frequencies: Annotated[
        str | None, typer.Option(metavar="A:B:COUNT", help="Give numbers at these frequencies.")
    ] = None,
    transmission: Annotated[
        bool, typer.Option("--transmission", help="Give a weak probe's transmission instead.")
    ] = False,
    out: Out = None,
    plot: Plot = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Give the emission spectrum from a start, or else in the steady state, with a table of its lines.

    Example: symlind emission jaynes_cummings --operator a --initial sigma=e --frequencies 0:2:201
    """
    if transmission and initial is not None:
        raise typer.BadParameter("the transmission is that of the ground state; leave out --initial.")
    with opened(source, settings, cases) as model:
        curve = model.transmission(operator) if transmission else model.emission(operator, initial)
        items, table, data, files = _curve(model, curve, "--frequencies", frequencies, out, plot, as_json)
        data |= {"lines": None} if transmission or initial is not None else {"lines": None, "coherent": None}
        try:
            if "coherent" in data:
                data["coherent"] = curve.coherent
                items.append(f"The coherent peak has the weight {curve.coherent:.12g}.")
            data["lines"] = [
                {
                    "position": line.position,
                    "width": line.width,
                    "weight": line.weight.real,
                    "dispersion": line.weight.imag,
                }
                for line in curve.lines()
            ]
            table = f"Lines\n{tables.as_text(data['lines'])}\n\n{table}".rstrip()
        except (LimitError, ModelError) as error:
            items.append(f"No table of lines: {error}")
        _finish(model, items, table, data if as_json else None, files)


def _survey(model: Model, initial: str | None) -> tuple[list[Item], dict[str, Any], dict[str, ClosedForm]]:
    """Return the report, the JSON and the forms for the steady states as a whole."""
    write = FormulaPrinter(model._equation.names)
    if initial is not None:
        forms, data, items = {"state": model.steady_state(initial)}, dict[str, Any](), list[Item]()
    elif not model.is_triangular:
        model._quadratic()
        forms, data, items = {"covariance": model.covariance()}, {"dimension": 1}, ["One Gaussian steady state."]
    else:
        found = model.steady_states()
        forms = {name: form for name, form in (("states", found.states), ("conserved", found.conserved)) if form}
        data = {"dimension": None if found.dimension == inf else found.dimension}
        items = [f"The steady states have the dimension {data['dimension'] or '∞'}."]
    for name, form in forms.items():
        items += [Heading(name.capitalize()), form]
        data[name] = [[list(map(write, row)) for row in matrix.tolist()] for matrix in form]
        data[f"{name}_basis"] = list(form._style.axes.get(form.equations[0].name, ((), ()))[0])
    try:
        data["gap"] = model.gap()
        reach = model._gap_reach(None) if model.is_triangular else None
        items.append(
            f"The gap is {data['gap']:.12g}" + (f", among the blocks up to {reach} excitations." if reach else ".")
        )
    except SymlindError as error:
        data["gap"] = None
        items.append(f"No gap: {error}")
    return items, data, {name: form for name, form in forms.items() if len(form) == 1}


def steady(
    source: Source,
    observe: Annotated[str | None, typer.Option(metavar="OP", help="An operator; without one, the states.")] = None,
    initial: Annotated[str | None, _STATE] = None,
    out: Out = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the approach: .png, .pdf or .svg.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Give ⟨OP⟩ as t → ∞; without --observe, the steady states, the conserved quantities and the gap.

    Example: symlind steady dicke_two_qubits --observe J_z --initial J=2
    """
    with opened(source, settings, cases) as model:
        tables.check_suffixes(None, plot)
        files: dict[Path, str | bytes] = {}
        if observe is None:
            if plot is not None:
                raise ParseError("the plot shows how an expectation value settles; add --observe OP.")
            items, data, forms = _survey(model, initial)
        else:
            result = model._steady(observe, initial)
            number = None if result.number is None else complex(result.number.expression())
            data = _formula(model, result.form) | {"method": result.method}
            data |= {"re": None, "im": None} if number is None else {"re": number.real, "im": number.imag}
            items, forms = (
                [Heading(f"⟨{model.operator(observe)}⟩ as t → ∞"), f"Method: {result.method}.", result.form],
                {"steady": result.form},
            )
            if number is not None:
                items.append(f"At the default values it is {number if number.imag else number.real:.12g}.")
            if plot is not None:
                curve = model.evolve(observe, initial or "")
                axis = np.linspace(0, curve._settling_time(), 400)
                files |= _plotted(plot, model.name, ("time", curve._question.title), axis, curve(axis))
        if out is not None:
            files |= _in_folder(
                out, standalone_files(model._solver, f"{model._equation.identifier}_steady", items, forms)
            )
        _finish(model, items, "", data if as_json else None, files)


def exceptional(
    source: Source,
    block: Annotated[str, typer.Option(metavar="N,M", help="The excitations of ket and bra: numbers, or n and m.")],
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
        general, sides = {"n": model.n, "m": model.m}, block_numbers(block)
        if not all(side.isdigit() or side in general for side in sides):
            raise ParseError(f"--block {block}: each side is a number, or n or m for a general sector.")
        model._quadratic()
        found = model.block(*(general.get(side) or int(side) for side in sides)).exceptional_points(solve_for)
        write = FormulaPrinter(model._equation.names)
        items: list[Item] = [Heading(f"Block ({', '.join(sides)}) is defective where F = 0"), found.condition]
        items += [found.solutions] * bool(len(found.solutions))
        items += [
            f"At {solve_for} = {value:.12g} the Jordan blocks have the sizes {', '.join(map(str, sizes))}."
            for value, sizes in zip(found.values, found.jordan_blocks, strict=True)
        ] or ["No real solution was found at the other parameters' values."] * (
            solve_for is not None and all(map(str.isdigit, sides))
        )
        data: dict[str, Any] = {
            "condition": write(found.condition.value),
            "solutions": list(map(write, found.solutions.expanded())),
        }
        data |= {"values": list(found.values), "jordan_blocks": list(map(list, found.jordan_blocks))}
        files: dict[Path, str | bytes] = {}
        if out is not None:
            forms = {"condition": found.condition} | ({"solutions": found.solutions} if len(found.solutions) else {})
            files |= _in_folder(
                out, standalone_files(model._solver, f"{model._equation.identifier}_exceptional", items, forms)
            )
        if plot is not None:
            if not found.values or solve_for is None:
                raise ModelError(
                    "there is no real exceptional point to draw; give numbers for --block, and --solve-for."
                )
            from symlind.emit import plots

            figure = plots.branches(
                model._equation, (int(sides[0]), int(sides[1])), model._vocabulary.parameter(solve_for), found.values
            )
            files[plot] = plots.rendered(figure, plot)
        _finish(model, items, "", {**data, "notes": list(found.condition.notes)} if as_json else None, files)


def equations(
    source: Source,
    observe: Observed,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write NAME_equations.tex here.")] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Give d⟨OP⟩/dt = ⟨L†OP⟩ for any model, and the equations that it needs if a few close the set.

    Example: symlind equations dicke_spin_j --observe J_z
    """
    with opened(source, settings, cases) as model:
        found, write = model.equations(observe), FormulaPrinter(model._equation.names)
        listed = [
            {
                "operator": repr(operator),
                "derivative": repr(change),
                "terms": [[write(x), repr(word)] for x, word in change.terms()],
            }
            for operator, change in zip(found.operators, found.derivatives, strict=True)
        ]
        document = latex_document("Equations of motion", latex_body(model_as_read(model._equation)) + found.latex())
        files = {} if out is None else _in_folder(out, {f"{model._equation.identifier}_equations.tex": document})
        text = f"{found!r}\n{'The set is closed.' if found.is_closed else 'The right side needs further equations.'}"
        _finish(
            model,
            [],
            text,
            {"equations": listed, "closed": found.is_closed, "latex": found.latex()} if as_json else None,
            files,
        )
