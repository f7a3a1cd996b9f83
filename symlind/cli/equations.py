"""The command equations."""

from pathlib import Path
from typing import Annotated

import typer

from symlind.cli.options import AsJson, Cases, Settings, Source, opened
from symlind.cli.results import Observed, finish, in_folder
from symlind.export.document import latex_body, latex_document
from symlind.export.json_output import FormulaPrinter
from symlind.export.report import model_as_read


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
        files = {} if out is None else in_folder(out, {f"{model._equation.identifier}_equations.tex": document})
        text = f"{found!r}\n{'The set is closed.' if found.is_closed else 'The right side needs further equations.'}"
        finish(
            model,
            [],
            text,
            {"equations": listed, "closed": found.is_closed, "latex": found.latex()} if as_json else None,
            files,
        )
