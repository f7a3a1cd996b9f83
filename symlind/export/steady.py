"""Steady values and steady states as results."""

from contextlib import suppress
from math import inf
from typing import Any

from symlind.algebra.operators import Operator
from symlind.algebra.scalars import Scalar
from symlind.algebra.tidy import tidy
from symlind.dynamics.late_times import late_value
from symlind.dynamics.steady_states import state_reached, steady_states
from symlind.dynamics.steady_values import covariance
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ModelError, SymlindError
from symlind.export.document import Heading, Item
from symlind.export.json_output import FormulaPrinter, formula_data
from symlind.export.results import Result, formula_result
from symlind.formulas.closed_form import ClosedForm, rows_of
from symlind.formulas.text import Text
from symlind.methods.choice import block_method
from symlind.methods.quadratic_bosons import QuadraticBosons
from symlind.methods.start import InitialState


def written_number(number: complex) -> str:
    imaginary = f" {'-' if number.imag < 0 else '+'} {abs(number.imag):.12g} i" if number.imag else ""
    return f"{number.real:.12g}{imaginary}"


def at_the_defaults(form: ClosedForm) -> complex | None:
    """Return a form's only value, or None if some parameter has no default."""
    with suppress(ModelError):
        number: complex = form.evaluate()[0]
        return number
    return None


def _parts(number: complex | None) -> dict[str, float | None]:
    return {"re": None, "im": None} if number is None else {"re": number.real, "im": number.imag}


def _mean(solver: BlockSpectrum, amplitudes: dict[Scalar, complex | None], is_real: bool) -> complex | None:
    """Return the mean over time. A harmonic whose frequency is 0 at the default values adds to it."""
    mean = 0j
    for frequency, amplitude in amplitudes.items():
        if amplitude is None:
            return None
        if not frequency.substitute(solver.equation.values):
            mean += 2 * amplitude.real if is_real and frequency else amplitude
    return mean


def steady_value_result(solver: BlockSpectrum, observable: Operator, initial: InitialState | None) -> Result:
    """Return ⟨O⟩ as t → ∞, as a formula and at the default values. Of an oscillation, `re` and `im` are the mean."""
    form, method, harmonics = late_value(solver, observable, initial)
    items: list[Item] = [Heading(f"⟨{observable}⟩ as t → ∞"), f"Method: {method}.", form]
    data = formula_data(solver.equation, form) | {"method": method}
    if not harmonics:
        number = at_the_defaults(form)
        items += [] if number is None else [f"At the default values it is {written_number(number)}."]
        return formula_result(solver, "steady", items, data | _parts(number), {"steady": form}, initial)
    write, listed = FormulaPrinter(solver.equation.names), []
    numbers = {frequency: at_the_defaults(part) for frequency, part in harmonics}
    for frequency, part in harmonics:
        listed.append({"frequency": write(tidy(frequency)), "value": write(part.value), **_parts(numbers[frequency])})
        if (number := numbers[frequency]) is not None:
            which = f"the amplitude at the frequency {Text()(tidy(frequency))}" if frequency else "the constant part"
            items.append(f"At the default values {which} is {written_number(number)}.")
    data |= {"harmonics": listed, **_parts(_mean(solver, numbers, observable == observable.dag()))}
    return formula_result(solver, "steady", items, data, {"steady": form}, initial)


def steady_states_result(solver: BlockSpectrum, initial: InitialState | None) -> Result:
    """Return the state that a start reaches, or all steady states with the conserved quantities; and the gap."""
    items: list[Item] = []
    data: dict[str, Any] = {}
    if initial is not None:
        forms = {"state": state_reached(solver, initial)}
    elif isinstance(method := block_method(solver), QuadraticBosons):
        forms, data["dimension"] = {"covariance": covariance(method)}, 1
        items.append("One Gaussian steady state.")
    else:
        found = steady_states(solver)
        forms = {name: form for name, form in (("states", found.states), ("conserved", found.conserved)) if form}
        data["dimension"] = None if found.dimension == inf else found.dimension
        items.append(f"The steady states have the dimension {data['dimension'] or '∞'}.")
    write = FormulaPrinter(solver.equation.names)
    for name, form in forms.items():
        items += [Heading(name.capitalize()), "Only the trace." if name == "conserved" and len(form) == 1 else form]
        data |= {name: list(map(write.rows, form)), f"{name}_basis": list(rows_of(form))}
    try:
        data["gap"], reach = block_method(solver).gap()
        among = f", among the blocks up to {reach} excitations" if reach else ""
        items.append(f"The gap is {data['gap']:.12g}{among}.")
    except SymlindError as error:
        data["gap"] = None
        items.append(f"No gap: {error}")
    return formula_result(
        solver, "steady", items, data, {name: form for name, form in forms.items() if len(form) == 1}, initial
    )
