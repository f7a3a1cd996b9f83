"""An effective model as a result."""

from collections.abc import Sequence
from typing import Any

import sympy

from symlind.algebra.operators import Operator, write_parts
from symlind.algebra.tidy import tidy
from symlind.effective.gaps import in_numbers
from symlind.effective.models import NOT_LINDBLAD, Effective
from symlind.export.document import Heading, Item, Statement
from symlind.export.json_output import FormulaPrinter
from symlind.export.results import Result
from symlind.formulas.closed_form import ClosedForm, styled
from symlind.formulas.layout import BREAK
from symlind.formulas.names import Label
from symlind.formulas.text import Text


def hamiltonian_text(found: Effective) -> str:
    """Return H order by order, as a model file reads it."""
    return write_parts(found.by_orders(found.hamiltonian), Text(taken=found.original.names)).replace(BREAK, "")


def effective_result(found: Effective, observables: Sequence[Operator]) -> Result:
    """Return H and the dissipator, the resonances, and some observables in the effective model."""
    equation, modes = found.original.labelled(found.label), found.original.modes
    write, text = FormulaPrinter(equation.names), Text(taken=equation.names)
    items: list[Item] = [Heading("The effective model" if found.is_lindblad else "The effective generator")]
    items.append(Statement(Label("H", "eff"), found.by_orders(found.hamiltonian), is_approximate=True))
    if found.dissipator.channels:
        items.append(Statement(Label("dissipator", "eff"), found.dissipator, is_approximate=True))
    notes = [] if found.is_lindblad else [NOT_LINDBLAD]
    resonances = [tidy(in_numbers(factor, modes)) for factor in found.denominators]
    if resonances:
        notes.append(f"It is resonant where {' or '.join(f'{text(x)} = 0' for x in resonances)}.")
    items += notes
    energy = None if found.energy is None else sympy.Add(*(tidy(in_numbers(x, modes)) for x in found.energy))
    if energy is not None:
        items += [
            Heading("The diagonal of H for any number of quanta"),
            styled(ClosedForm.of({"E": energy}), approximation=found.label),
        ]
    transformed = [(operator, found.transformed(operator)) for operator in observables]
    for operator, image in transformed:
        items += [
            Heading(f"{operator} in the effective model"),
            Statement(Label("O", "eff"), found.by_orders(image), is_approximate=True),
        ]
    data: dict[str, Any] = {
        "definitions": [],
        "hamiltonian": hamiltonian_text(found),
        "dissipator": repr(found.dissipator),
    }
    data |= {"lindblad": found.is_lindblad, "resonances": list(map(write, resonances)), "quanta": found.quanta}
    data |= {"energy": None if energy is None else write(energy), "notes": [found.label.description, *notes]}
    data["observables"] = {repr(operator): repr(image) for operator, image in transformed}
    return Result(equation, f"{equation.identifier}_effective", items, data)
