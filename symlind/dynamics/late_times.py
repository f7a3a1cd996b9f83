"""⟨O⟩ at late times in the frame in which H was written. Under a drive that is Σ c_ν e^{iνt}."""

from collections.abc import Mapping
from typing import NamedTuple

import sympy

from symlind.algebra.operators import Operator
from symlind.algebra.scalars import ZERO, Scalar
from symlind.algebra.tidy import tidy
from symlind.algebra.time import phase
from symlind.approximations.frames import harmonics_of
from symlind.chains.writing import finished, real_part
from symlind.dynamics.quantities import expectation_label
from symlind.dynamics.steady_values import SAY_WHERE, SteadyValue, steady_value
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import DependsOnTheStart
from symlind.formulas.closed_form import ClosedForm, guarded_by, styled
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.choice import smallest_system
from symlind.methods.harmonic_moments import HarmonicMoments
from symlind.methods.start import InitialState
from symlind.methods.stated_start import lowest_state
from symlind.model.pulses import after_the_pulses

_OSCILLATES = "The value does not settle: at late times it oscillates with the drive, in these harmonics."


def _parts(solver: BlockSpectrum, observable: Operator) -> Mapping[Scalar, Operator]:
    """Return for each ν the operator whose steady mean is c_ν."""
    parts = harmonics_of(solver.equation, observable)
    if not solver.equation.is_timed:
        return parts
    # This refuses a set that does not close, with the reason.
    _, method = smallest_system(solver, observable, None, lambda x: x.system(lowest_state(solver.equation), observable))
    assert isinstance(method, HarmonicMoments)
    frequencies = dict.fromkeys([ZERO, *method.late_frequencies(observable)])
    return {frequency: observable * phase(-frequency) for frequency in frequencies}


class LateParts(NamedTuple):
    """Each c_ν, with the solver that gave it. For a Hermitian observable c_{−ν} = c_ν* is left out."""

    solver: BlockSpectrum
    amplitudes: dict[Scalar, SteadyValue]
    is_plain: bool
    """Whether the observable does not turn at all, so that c_0 is its own steady value."""


def late_parts(solver: BlockSpectrum, observable: Operator, initial: InitialState | None) -> LateParts:
    """Return the amplitudes of ⟨O⟩ as t → ∞."""
    if solver.equation.is_pulsed:
        try:
            return late_parts(BlockSpectrum(after_the_pulses(solver.equation)), observable, None)
        except DependsOnTheStart as error:
            reason = str(error).removesuffix(SAY_WHERE)
            raise DependsOnTheStart(f"after the pulses, {reason}`evolve` follows a start through them.") from None
    parts = _parts(solver, observable)
    is_real, found = observable == observable.dag(), dict[Scalar, SteadyValue]()
    for frequency in sorted(parts, key=lambda x: (bool(x), tidy(x).could_extract_minus_sign(), str(x))):
        if not (is_real and -frequency in found):
            found[frequency] = steady_value(solver, parts[frequency], initial)
    return LateParts(solver, found, parts == {ZERO: observable})


def late_value(solver: BlockSpectrum, observable: Operator, initial: InitialState | None) -> SteadyValue:
    """Return ⟨O⟩ as t → ∞, with its harmonics if it oscillates."""
    solver, found, is_plain = late_parts(solver, observable, initial)
    if is_plain:
        return found[ZERO]
    forms = {frequency: value.form for frequency, value in found.items()}
    method = next(iter(found.values())).method
    lasting = tuple((frequency, form) for frequency, form in forms.items() if form.value != 0)
    return SteadyValue(_in_time(solver, observable, forms), method, lasting if any(x for x, _ in lasting) else ())


def _in_time(solver: BlockSpectrum, observable: Operator, forms: Mapping[Scalar, ClosedForm]) -> ClosedForm:
    """Return Σ c_ν e^{iνt}, with c_ν e^{iνt} + c.c. written as 2 Re(…)."""
    definitions, is_real = solver.definitions, observable == observable.dag()
    t, terms = definitions.namer.letter(["t", "s", "tau", "T"], nonnegative=True), []
    lasting = {frequency: form.value for frequency, form in forms.items() if form.value != 0}
    oscillates = any(lasting)
    for frequency, value in lasting.items():
        label = definitions.next_label(Label("c")) if frequency else Label("c", "0")
        wave = (definitions.define(label, value) if oscillates else value) * sympy.exp(sympy.I * tidy(frequency) * t)
        terms.append(finished(2 * real_part(wave)) if is_real and frequency else wave)
    conditions = [condition for form in forms.values() for condition in form.conditions]
    notes = [*([_OSCILLATES] if oscillates else []), *(note for form in forms.values() for note in form.notes)]
    name = next(iter(forms.values())).equations[0].name
    form = definitions.form([Equation(name, sympy.Add(*terms))], conditions, notes, is_real=is_real)
    labels = definitions.namer.labels | {name: expectation_label(Label("O", "ss"), observable)}
    return guarded_by(styled(form, labels=labels, variables=(t,) if oscillates else ()), forms.values())
