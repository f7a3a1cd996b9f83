"""Steady values of an observable."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy

from symlind import limits
from symlind.algebra.identities import without_phases
from symlind.algebra.operators import Operator
from symlind.algebra.scalars import ZERO, Scalar
from symlind.algebra.tidy import tidy
from symlind.dynamics.exclusions import exclusions
from symlind.dynamics.settling import (
    agrees,
    at_defaults,
    lowest_state,
    oscillates_in_general,
    refuse_unsteady,
    require_independence,
    require_settling,
    stability,
)
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError, SymlindError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.choice import (
    Picture,
    by_best_method,
    obstruction,
)
from symlind.methods.linear_system import LinearSystem
from symlind.methods.start import InitialState
from symlind.model.validation import violated_conditions


def _other_spins(system: LinearSystem, least: Sequence[sympy.Basic]) -> list[sympy.Basic]:
    """Return the conditions that exclude each spin, among those that are large enough, at which a rate vanishes."""
    rates = {system.generator[k, k].real_imag()[0] for k in range(system.size)}
    excluded = set()
    for fit in least:
        for factor in (factor for rate in rates for factor, power in rate.factors() if power > 0):
            if factor.symbols() == {fit.lhs} and factor.degree(fit.lhs) == 1:
                root = (-factor.coefficients(fit.lhs)[0] / factor.coefficients(fit.lhs)[1]).expression()
                if (2 * root).is_Integer and all(other.subs(fit.lhs, root) is not sympy.false for other in least):
                    excluded.add(sympy.Ne(fit.lhs, root))
    return sorted(excluded, key=str)


@dataclass(frozen=True)
class SteadyValue:
    """⟨O⟩ as t → ∞: the formula, and its exact value at the default values if there are any."""

    form: ClosedForm
    number: Scalar | None
    method: str
    system: LinearSystem

    @property
    def is_general(self) -> bool:
        """Whether the form holds at other values than the defaults."""
        return not any(isinstance(condition, sympy.Eq) for condition in self.form.conditions)


def steady_value(solver: BlockSpectrum, observable: Operator, initial: InitialState | None) -> SteadyValue:
    """Return the limit of ⟨observable⟩(t). If the formula is too large, the form holds the number, and says so."""
    refuse_unsteady(solver)
    if initial is not None and initial.is_endless and not obstruction(solver):
        # If the start does not matter, the answer need not suffer from its cut.
        with suppress(SymlindError):
            return steady_value(solver, observable, None)

    def build(picture: Picture) -> tuple[LinearSystem, LinearSystem | None]:
        system = picture.system(initial or lowest_state(solver), observable).pruned()
        require_settling(solver, system)
        return system, require_independence(solver, picture, [observable]) if initial is None else None

    (system, whole), method = by_best_method(solver, observable, build)
    try:
        return _limit(solver, system, whole or system, method, observable, initial)
    except UnsolvableError:
        # A combination that the readout never sees may grow, as the back-action of a QND measurement does.
        with limits.bounded_work():
            system = system.observed()
        return _limit(solver, system, whole or system, method, observable, initial)


def _value(system: LinearSystem) -> Scalar:
    return system.readout.apply(system.limit).get(0, ZERO)


def _limit(
    solver: BlockSpectrum,
    system: LinearSystem,
    whole: LinearSystem,
    method: str,
    observable: Operator,
    initial: InitialState | None,
) -> SteadyValue:
    """Solve `system`. `whole` is the system of every start that the result is claimed for."""
    number, notes = None, list(initial.notes(method) if initial else ())
    if system.symbols() <= solver.equation.values.keys():
        with limits.bounded_work():
            number = _value(system.at(solver.equation.values))
    try:
        with limits.bounded_work():
            value, conditions = _value(system), stability(solver, [whole], method)
            conditions += _other_spins(system, initial.conditions if initial else [])
            limits.FORMULA_LENGTH.check(10 * len(value))
        conditions += exclusions(solver, system, lambda: [value], lambda point: [_value(system.at(point))], conditions)
        is_excluded = violated_conditions(conditions, solver.equation.values)
        if number is not None and (
            is_excluded or not agrees(value, number, solver) or oscillates_in_general(solver, system)
        ):
            value, conditions = number, at_defaults(solver, whole.symbols() | system.symbols())
            notes.append("The default values are a special case of the general formula; this is the value there.")
    except LimitError as error:
        if number is None:
            raise LimitError(f"{error} Give every parameter a value, to get a number.") from None
        value, conditions = number, at_defaults(solver, whole.symbols() | system.symbols())
        notes.append(f"No formula: {error} This is the exact value at the default values.")
    equation = Equation(solver.definitions.namer.symbol(Label("O", "ss")), tidy(without_phases(value)))
    is_real = observable == observable.dag()
    conditions += [*(initial.conditions if initial else ()), *solver.assumptions]
    return SteadyValue(solver.definitions.form([equation], conditions, notes, is_real=is_real), number, method, system)
