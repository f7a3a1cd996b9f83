"""A steady value of a closure as a result: its formula or its number, its estimate, and all the solutions."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sympy

from symlind import limits
from symlind.algebra.operators import Operator
from symlind.algebra.tidy import tidy
from symlind.approximations.frames import one_harmonic
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.estimates import with_estimate
from symlind.cumulants.fixed_points import Solution, Stability
from symlind.cumulants.formulas import RADICALS, BranchFormulas, branch_formulas
from symlind.cumulants.settling import Cycle
from symlind.cumulants.steady import (
    SteadyMoments,
    breaks_a_symmetry,
    briefly,
    mean_at,
    refuse_a_phase_of_the_start,
    steady_equations,
)
from symlind.cumulants.writing import moment_text
from symlind.dynamics.long_time import only_at_defaults
from symlind.dynamics.quantities import expectation_label
from symlind.dynamics.statistics import AT_ONCE
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError, ModelError, NoAnswer
from symlind.export.document import Heading, Item
from symlind.export.json_output import FormulaPrinter, formula_data
from symlind.export.results import Result, formula_result
from symlind.export.steady import written_number
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.formulas.notes import SoftwareRemark
from symlind.formulas.text import Text
from symlind.methods.start import InitialState
from symlind.methods.stated_start import lowest_state
from symlind.model.equation import MasterEquation

METHOD = "cumulant expansion"
ONE_BRANCH = (
    "This is the solution that the start reaches at the default values. Elsewhere it may be unstable, or another one "
    "may be reached."
)
AT_THE_DEFAULTS = SoftwareRemark(
    "There is no formula for general parameters. Fixing some with --where may give one, and `sweep --observe` gives "
    "numbers on a grid."
)
_BROKEN = "There is no estimate of the error, since at the next order the symmetry is kept, and this mean is 0."


class SteadySolution(NamedTuple):
    """The observable's value in one steady solution, and whether small deviations from that solution decay."""

    value: complex
    stable: bool


class Quantity(NamedTuple):
    """A `function` of the means of some operators, which takes numbers and coefficients alike."""

    label: Label
    operators: Sequence[Operator]
    function: Callable[..., Any]
    is_real: bool


def as_float(number: complex, digits: int = 12) -> sympy.Expr:
    """Return a number that is not known exactly."""
    real, imaginary = (sympy.Float(part, digits) if part else sympy.S.Zero for part in (number.real, number.imag))
    return real + sympy.I * imaginary


def turning_remarks(steady: SteadyMoments) -> list[str]:
    """Say which phases are free in the solution that is reached, and in which frame it stands still."""
    end, equations = steady.settled.end, steady.equations
    if isinstance(end, Cycle):
        return []
    free = np.flatnonzero(steady.flow.compiled.charges.any(axis=1) & (end.y != 0))
    if not free.size:
        return []
    moment, frequency = moment_text(equations.word(equations.unknowns[free[0]][0])), -end.frequencies[free[0]]
    frequency *= abs(frequency) > 1e-12 * abs(steady.flow.jacobian(0.0, end.y)).max()
    return [
        f"The phase of {moment} is free. The solution stands still in the frame that rotates at the frequency "
        f"{frequency + 0:.12g}, at the default values, and there {moment} is taken to be positive."
    ]


class SteadyValue:
    """A quantity at late times. Without a formula, `form` holds its number, and `polynomial` may say what it solves."""

    def __init__(self, equation: MasterEquation, order: int, quantity: Quantity, start: InitialState | None) -> None:
        self.quantity, self.start = quantity, start
        equations = steady_equations(equation, order, quantity.operators, start or lowest_state(equation))
        self.steady = SteadyMoments(equations)
        self.number = self._number(mean_at(self.steady.flow, self.steady.settled.end))
        if self.number:
            refuse_a_phase_of_the_start(equations)
        if np.isnan(self.number):
            raise NoAnswer(f"{quantity.label.text()} is 0/0 in the steady state.")
        label, notes = self._estimate(equations)
        self.solver = BlockSpectrum(equation.labelled(label))
        self.notes = [*self.steady.notes(), *turning_remarks(self.steady), *notes]
        self.polynomial: ClosedForm | None = None
        formula = self._formula()
        self.has_formula, self.form = formula is not None, formula or self._as_number()

    def _number(self, means: Any) -> complex:
        with np.errstate(all="ignore"):
            number = complex(self.quantity.function(*means))
        return complex(number.real) if self.quantity.is_real else number

    def _estimate(self, equations: MomentEquations) -> tuple[Any, list[str]]:
        if not equations.is_exact and self.number and breaks_a_symmetry(equations):
            return equations.label(), [_BROKEN]
        return with_estimate(equations, self.number, lambda higher: np.nan_to_num(self._number(briefly(higher))))

    def _written(self, value: sympy.Expr, conditions: Sequence[sympy.Basic], notes: Sequence[str]) -> ClosedForm:
        definitions = self.solver.definitions
        equation = Equation(definitions.namer.symbol(self.quantity.label), value)
        return definitions.form([equation], conditions, [*notes, *self.notes], is_real=self.quantity.is_real)

    def _at_defaults(self) -> list[sympy.Basic]:
        return only_at_defaults(self.solver.equation, self.solver.equation.parameters)

    def _as_number(self) -> ClosedForm:
        end = self.steady.settled.end
        if isinstance(end, Solution):
            return self._written(as_float(self.number), self._at_defaults(), [AT_THE_DEFAULTS])
        period, lowest, highest = self.cycle(end).values()
        note = (
            f"The moments do not settle: they end on a limit cycle of period {period:.8g}, along which the value "
            f"swings between {lowest:.6g} and {highest:.6g}. This is its mean."
        )
        return self._written(as_float(self.number), self._at_defaults(), [note])

    def cycle(self, cycle: Cycle) -> dict[str, float]:
        """Return the period of a cycle, and the extremes of the real part along it."""
        values = self.quantity.function(*self.steady.flow.polynomials("mean", cycle.samples)).real
        return {"period": float(cycle.period), "min": float(values.min()), "max": float(values.max())}

    def _formula(self) -> ClosedForm | None:
        end = self.steady.settled.end
        if isinstance(end, Cycle):
            return None
        for formulas in branch_formulas(self.steady, end, self.solver.definitions):
            with suppress(LimitError, ModelError, ZeroDivisionError), limits.bounded_work():
                if any(step.degree > RADICALS for step in formulas.family.branch):
                    self.polynomial = self.polynomial or formulas.polynomial()
                elif form := self._checked(formulas, end):
                    return form
        return None

    def _checked(self, formulas: BranchFormulas, end: Solution) -> ClosedForm | None:
        """Return the formula, if at the default values it gives the number that the integration has given."""
        value = formulas.write(self.quantity.function(*map(formulas.mean, self.steady.equations.means)))
        if abs(formulas.number(value) - self.number) > 1e-7 * abs(self.number) + 1e-13:
            return None
        if formulas.stationary.values:
            parts = [value, *self.solver.definitions.used_by(value).values()]
            is_short = all(max(abs(x.p), x.q) < 10**9 for part in parts for x in part.atoms(sympy.Rational))
            return self._written(value, self._at_defaults(), [AT_THE_DEFAULTS]) if is_short else None
        stability, is_linear = formulas.stability(end), self.steady.flow.compiled.is_linear
        conditions = [*formulas.conditions(value), *(stability or ()), *self.steady.equations.start.conditions]
        return self._written(value, conditions, [] if is_linear and stability is not None else [ONE_BRANCH])

    def result(self, title: str, kind: str) -> Result:
        """Return the report, the JSON and the function, which is called `kind`."""
        equation, end = self.solver.equation, self.steady.settled.end
        items: list[Item] = [
            Heading(title),
            f"Method: {METHOD}.",
        ]
        items += [self.form, *([self.polynomial] if self.polynomial and not self.has_formula else [])]
        items += [f"At the default values it is {written_number(self.number)}."] * self.has_formula
        listed = []
        items.append(Heading("The physical solutions at the default values"))
        for solution in self.steady.solutions:
            value, state = self._number(mean_at(self.steady.flow, solution)), solution.stability.name.lower()
            is_stable = solution.stability is Stability.STABLE
            if np.isfinite(value):
                items.append(f"{written_number(value)}: {state}{', and reached' * (solution is end)}.\n")
                listed.append({"re": value.real, "im": value.imag, "stable": is_stable, "stability": state})
        items += [] if listed else ["None was found."]
        data: dict[str, Any] = formula_data(equation, self.form) | (
            {} if self.has_formula else {"value": None, "definitions": []}
        )
        data |= {"method": METHOD, "re": self.number.real, "im": self.number.imag, "solutions": listed}
        data["limit_cycle"] = self.cycle(end) if isinstance(end, Cycle) else None
        if self.polynomial and not self.has_formula:
            write = FormulaPrinter(equation.names)
            data |= {"polynomial": write(self.polynomial.value), "definitions": write.definitions(self.polynomial)}
        return formula_result(self.solver, kind, items, data, {kind: self.form}, self.start)


def steady_mean(solver: BlockSpectrum, order: int, observable: Operator, start: InitialState | None) -> SteadyValue:
    """Return ⟨O⟩ at late times. Of an operator that turns with the drive, it is the amplitude."""
    frequency, still = one_harmonic(solver.equation, observable)
    label = expectation_label(Label("O", "ss"), observable)
    found = SteadyValue(solver.equation, order, Quantity(label, [still], lambda x: x, still == still.dag()), start)
    if frequency:
        note = f"This is the amplitude of exp(i ν t), with ν = {Text()(tidy(frequency))}."
        found.form = replace(found.form, notes=(note, *found.form.notes))
    return found


def solutions(
    solver: BlockSpectrum, order: int, observable: Operator, start: InitialState | None
) -> list[SteadySolution]:
    """Return ⟨O⟩ in each physical solution, also if the start reaches none of them."""
    equation, (_, still) = solver.equation, one_harmonic(solver.equation, observable)
    steady = SteadyMoments(steady_equations(equation, order, [still], start or lowest_state(equation)))
    values = (complex(mean_at(steady.flow, solution)[0]) for solution in steady.solutions)
    return [
        SteadySolution(complex(value.real) if still == still.dag() else value, solution.stability is Stability.STABLE)
        for value, solution in zip(values, steady.solutions, strict=True)
    ]


def second_order(solver: BlockSpectrum, order: int, operator: Operator) -> SteadyValue:
    """Return g²(0) = ⟨A†A†AA⟩/⟨A†A⟩²."""
    _, a = one_harmonic(solver.equation, operator)
    operators = [a.dag() * a.dag() * a * a, a.dag() * a]
    return SteadyValue(solver.equation, order, Quantity(AT_ONCE, operators, lambda x, y: x / y**2, True), None)
