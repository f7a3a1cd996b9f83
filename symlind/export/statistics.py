"""g²(0), and the current and the Fano factor, as results."""

from typing import Any

import numpy as np

from symlind.algebra.operators import Operator
from symlind.dynamics.compiled_curve import CompiledCurve
from symlind.dynamics.statistics import CountingResult, second_order_at_once
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.export.document import Heading, Item
from symlind.export.json_output import FormulaPrinter, formula_data
from symlind.export.results import Result, formula_result
from symlind.export.steady import at_the_defaults
from symlind.formulas.names import python_name


def g2_result(solver: BlockSpectrum, operator: Operator) -> Result:
    """Return g²(0), as a formula and at the default values."""
    form, method, _ = second_order_at_once(solver, operator, operator)
    number = at_the_defaults(form)
    items: list[Item] = [Heading(f"The correlation g²(0) of {operator}"), f"Method: {method}.", form]
    items += [] if number is None else [f"At the default values it is {number.real:.12g}."]
    data = formula_data(solver.equation, form) | {"method": method, "re": None if number is None else number.real}
    return formula_result(solver, "g2", items, data, {"g2": form})


def counting_result(solver: BlockSpectrum, found: CountingResult, title: str) -> Result:
    """Return the current and the Fano factor, as formulas and at the default values."""
    forms, write = found.counting._asdict(), FormulaPrinter(solver.equation.names)
    values = {name: None if (x := at_the_defaults(form)) is None else x.real for name, form in forms.items()}
    items: list[Item] = [Heading(title), f"Method: {found.method}.", *forms.values()]
    if None not in values.values():
        items.append(f"At the default values I is {values['current']:.12g}, and F is {values['fano']:.12g}.")
    data = {"definitions": write.definitions(*forms.values()), "values": values, "method": found.method}
    data |= {name: write(form.value) for name, form in forms.items()}
    data["conditions"] = list(dict.fromkeys(write(x) for form in forms.values() for x in form.conditions))
    data["notes"] = list(dict.fromkeys(note for form in forms.values() for note in form.notes))
    return formula_result(solver, "counting", items, data, forms)


def noise_spectrum(noise: CompiledCurve) -> tuple[Any, Any]:
    """Return frequencies up to twice the fastest motion, and S(ω)/|I| there, at the default values."""
    values = noise.equation.values_of(noise.symbols - set(noise.variables))
    fastest = abs(np.linalg.eigvals(noise.stages[0][0].at(values).generator.numbers())).max()
    frequencies = np.linspace(0, 2 * fastest, 400)
    return frequencies, noise(frequencies, **{python_name(x.name): complex(y.expression()) for x, y in values.items()})
