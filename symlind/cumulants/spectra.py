"""The emission spectrum and the linewidth about a steady solution."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import flint
import numpy as np
import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator, as_operator, modes_of, words_of
from symlind.algebra.scalars import ONE, Scalar, scalar
from symlind.approximations.frames import one_harmonic
from symlind.chains import solving
from symlind.chains.steps import BITS, Record
from symlind.cumulants.closure import order_of
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.estimates import with_estimate
from symlind.cumulants.fixed_points import Solution
from symlind.cumulants.flow import Array
from symlind.cumulants.formulas import RADICALS, at_the_defaults, branch_formulas
from symlind.cumulants.linearised import Linearisation
from symlind.cumulants.moments import evaluated
from symlind.cumulants.regression import MomentRegression
from symlind.cumulants.steady import SteadyMoments, brief_end, steady_equations
from symlind.cumulants.values import AT_THE_DEFAULTS, METHOD, ONE_BRANCH, as_float
from symlind.cumulants.writing import written_moment
from symlind.dynamics import correlations
from symlind.dynamics.curve_formulas import CurveFormula
from symlind.dynamics.curve_problems import CurveProblem, FirstStage, Output
from symlind.dynamics.long_time import Solution as Start
from symlind.dynamics.long_time import only_at_defaults
from symlind.dynamics.quantities import function_label
from symlind.dynamics.spectral_lines import lines
from symlind.dynamics.spectrum_formulas import spectrum_formula
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.characteristic import factors_of
from symlind.eigenvalues.frequencies import Frequencies
from symlind.eigenvalues.radicals import RootWriter
from symlind.errors import LimitError, ModelError, NoAnswer
from symlind.export.curves import CurveResult
from symlind.export.document import Item
from symlind.export.json_output import FormulaPrinter
from symlind.formulas.closed_form import ClosedForm, function_source, styled
from symlind.formulas.display import Equation
from symlind.formulas.latex import Latex
from symlind.formulas.names import Label
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import Source
from symlind.formulas.text import Text
from symlind.methods.closed_moments import ClosedMoments
from symlind.methods.linear_system import LinearSystem
from symlind.methods.stated_start import lowest_state
from symlind.model.requests import with_defaults

_ONE_LINE = "This is the line that has the largest area at the default values. Elsewhere another one may."


class _Cumulants(ClosedMoments):
    name = METHOD


def _standing(end: object) -> Solution:
    if not isinstance(end, Solution):
        raise NoAnswer("the moments end on a limit cycle, so there is no steady solution to fluctuate about.")
    return end


def _moments_at(equations: MomentEquations, y: Array) -> dict[int, Scalar]:
    """Return each moment that has an equation, as the decimal of its float."""
    numbers = dict.fromkeys(equations.changes, 0j)
    for (number, is_imaginary), value in zip(equations.unknowns, y, strict=True):
        numbers[number] += complex(value) * (1j if is_imaginary else 1)
    return {number: scalar(value) for number, value in numbers.items()}


def _system(equations: MomentEquations, regression: MomentRegression, means: Mapping[int, Scalar]) -> LinearSystem:
    both = {equations.moments.conjugates[number]: value.conjugate() for number, value in means.items()} | dict(means)
    return regression.system(lambda polynomial: evaluated(polynomial, both.__getitem__))


def _in_numbers(equations: MomentEquations, regression: MomentRegression, end: Solution) -> LinearSystem:
    """Return the system at the default values, or refuse if its correlations do not die out."""
    system = _system(equations, regression, _moments_at(equations, end.y)).at(equations.equation.values)
    rates = np.linalg.eigvals(system.generator.numbers())
    if (rates.real > 1e-14 * abs(rates).max(initial=0)).any():
        raise NoAnswer("the correlations of this closure grow in time, so there is no spectrum. Try another order.")
    return system


def _sampled(system: LinearSystem, frequencies: Array) -> Array:
    """Return Re C (iω − M)⁻¹ x(0), for the comparison of two orders."""
    start = Matrix.of_rows([system.start], system.size).numbers().T
    shifted = 1j * frequencies[:, None, None] * np.eye(system.size) - system.generator.numbers()
    return (system.readout.numbers() @ np.linalg.pinv(shifted) @ start).real


class MomentSpectrum(CurveResult):
    """The spectrum at an order from 2. It is that of the steady solution which the start reaches."""

    def __init__(self, solver: BlockSpectrum, order: int, operator: Operator) -> None:
        equation, self._asked = solver.equation, (solver.equation, order, operator)
        carrier, self._still = one_harmonic(equation, operator)
        named = [mode for mode in modes_of(self._still) if mode.member and not mode.is_summed]
        equations = steady_equations(
            equation, order, [self._still, self._still.dag() * self._still], lowest_state(equation), named
        )
        self._regression = MomentRegression(equations, self._still)
        self._steady = SteadyMoments(equations)
        self._end = _standing(self._steady.settled.end)
        system = _in_numbers(equations, self._regression, self._end)
        label, notes = self._estimate(equations, system)
        solver = BlockSpectrum(equation.labelled(label))
        self._coherent = abs(complex(self._steady.flow.polynomials("mean", self._end.y)[0])) ** 2
        # The constant |⟨A⟩|² stands beside the fluctuations, as the coherent peak.
        peak = LinearSystem(Matrix.of(1, 1, ()), {0: scalar(self._coherent)}, Matrix.diagonal([ONE]), [as_operator(1)])
        whole = system.plus(peak)
        column = Matrix.of_rows([whole.start], whole.size).transpose()
        first = LinearSystem(Matrix.of(1, 1, ()), {0: ONE}, column, [as_operator(1)])
        title, stages = f"the steady emission spectrum of {operator}", (first, whole, FirstStage.IN_THE_LIMIT)
        problem = CurveProblem(
            solver, "emission", title, "S", _Cumulants(solver), *stages, Output.SPECTRUM, is_real=True
        )
        super().__init__(replace(problem, notes=(*self._steady.notes(), *notes), carrier=carrier))

    def _estimate(self, equations: MomentEquations, system: LinearSystem) -> tuple[Any, list[str]]:
        poles = np.linalg.eigvals(system.generator.numbers())
        frequencies = np.concatenate([poles.imag + side * poles.real for side in (-1, 0, 1)])

        def at_next_order(higher: MomentEquations) -> Array:
            regression = MomentRegression(higher, self._still)
            return _sampled(_in_numbers(higher, regression, _standing(brief_end(higher)[1])), frequencies)

        return with_estimate(equations, _sampled(system, frequencies), at_next_order)

    @cached_property
    def _in_symbols(self) -> tuple[LinearSystem, list[sympy.Basic], list[str]]:
        """The system with a name for each steady moment, and the conditions and the notes of those names."""
        equations, definitions = self._steady.equations, self.problem.solver.definitions
        numbers = {k: complex(x.expression()) for k, x in _moments_at(equations, self._end.y).items()}
        values, notes = {k: as_float(x, 17) for k, x in numbers.items()}, list[str]([AT_THE_DEFAULTS])
        conditions = only_at_defaults(self.equation, self.equation.parameters)
        for formulas in branch_formulas(self._steady, self._end, definitions):
            with suppress(LimitError, NoAnswer, ModelError, ZeroDivisionError), limits.bounded_work():
                written = {k: formulas.write(formulas.mean({(k,): ONE})) for k in numbers}
                agree = (abs(formulas.number(written[k]) - x) <= 1e-7 * abs(x) + 1e-13 for k, x in numbers.items())
                if not formulas.stationary.values and all(agree):
                    values, conditions, notes = written, formulas.conditions(*written.values()), [ONE_BRANCH]
            break
        names = {}
        for number, value in values.items():
            quantity = tuple(written_moment(equations.word(number), layout) for layout in (Text(), Latex()))
            label = definitions.next_label(Label("m"))._replace(quantity=(quantity[0], quantity[1]))
            kind = {"real": True} if equations.is_real(number) else {}
            names[number] = scalar(value if value.is_Rational else definitions.define(label, value, "", **kind))
        return _system(equations, self._regression, names), conditions, [*notes, *self.problem.notes]

    def _form(self, label: Label, value: sympy.Expr) -> ClosedForm:
        definitions, (_, conditions, notes) = self.problem.solver.definitions, self._in_symbols
        return definitions.form([Equation(definitions.namer.symbol(label), value)], conditions, notes, is_real=True)

    @cached_property
    def formula(self) -> CurveFormula | LimitError:
        """The closed form, in the steady moments, or why there is none."""
        problem = self.problem
        (omega,) = problem.variables(problem.solver)
        try:
            system, shifted = self._in_symbols[0], omega + problem.carrier.expression()
            with flint.ctx.workprec(BITS):
                start = Start(None, steps=solving.given(Record(self.equation), system.start))
                value = spectrum_formula(problem, system, start, problem.solver.definitions, shifted)
        except LimitError as error:
            return LimitError(f"The formula would be too large to read: {error}")
        form = self._form(function_label(Label("S"), [omega]), value)
        return CurveFormula(styled(form, variables=(omega,)), problem.compiled)

    @cached_property
    def linewidth(self) -> ClosedForm:
        """The full width at half maximum of the line with the largest area."""
        found = lines(self.problem)
        if not found:
            raise NoAnswer("nothing is emitted beside the coherent peak, so there is no linewidth.")
        width, label = max(found, key=lambda line: line.weight.real).width, Label("Delta", "line")
        definitions, generator = self.problem.solver.definitions, self._in_symbols[0].generator
        with suppress(LimitError, ZeroDivisionError), limits.bounded_work():
            parts = [generator.restricted(part) for part in generator.parts() if len(part) <= RADICALS]
            for root in RootWriter(definitions, Frequencies(), "line").roots([factors_of(part) for part in parts]):
                value = -2 * sympy.re(root.value, evaluate=False)
                if abs(at_the_defaults(self.equation, definitions, value) - width) <= 1e-5 * width:
                    form = self._form(label, value)
                    return replace(form, notes=(*[_ONE_LINE] * (len(found) > 1), *form.notes))
        fixed = only_at_defaults(self.equation, self.equation.parameters)
        return replace(self._form(label, as_float(width)), conditions=tuple(fixed), definitions=())

    def numbers(self, /, *variables: Any, **parameters: Any) -> Any:
        """Return the values. Other parameters have another steady solution, which is found anew."""
        if not parameters:
            return super().numbers(*variables)
        if any(np.ndim(value) for value in parameters.values()):
            raise ModelError("each set of parameters has its own steady solution; give one, or use lambdify().")
        equation, order, operator = self._asked
        other = BlockSpectrum(with_defaults(equation.stated or equation.as_read, parameters))
        return MomentSpectrum(other, order, operator).numbers(*variables)

    def source(self, backend: Backend) -> Source:
        """Return the functions of the spectrum and of the linewidth."""
        if isinstance(self.formula, LimitError):
            raise self.formula
        keywords = self.problem.solver.definitions.keywords
        source = function_source("emission", self.formula.form, keywords, backend)
        with suppress(NoAnswer):
            source += function_source("linewidth", self.linewidth, keywords, backend)
        return source

    def table_of_lines(self) -> tuple[list[Item], dict[str, Any], str]:
        """Add the linewidth to the lines."""
        items, data, table = super().table_of_lines()
        data |= {"linewidth": None, "linewidth_formula": None}
        with suppress(NoAnswer, LimitError):
            write, form = FormulaPrinter(self.equation.names), self.linewidth
            data["linewidth"] = form.evaluate()[0].real
            data["linewidth_formula"] = {"definitions": write.definitions(form), "value": write(form.value)}
            items += [
                replace(form, conditions=(), notes=()),
                f"At the default values the linewidth is {data['linewidth']:.9g}.",
            ]
        return items, data, table


def emission(solver: BlockSpectrum, order: int, operator: Operator) -> CurveResult:
    """Return the steady spectrum. Mean field has no fluctuations, so there it is that of the linearised model."""
    if order > 1:
        return MomentSpectrum(solver, order, operator)
    carrier, still = one_harmonic(solver.equation, operator)
    linearisation = Linearisation(solver.equation, None)
    mean, fluctuation, _ = linearisation.expansion(still)
    linear = linearisation.equation()
    if max(map(order_of, words_of(still)), default=0) > 1 and linear.label is not None:
        label = replace(
            linear.label,
            error=None,
            description=f"{linear.label.description} The operator {operator} is linearised too.",
        )
        linear = replace(linear, label=label)
    problem = correlations.emission(BlockSpectrum(linear), mean + fluctuation, None)
    return CurveResult(replace(problem, carrier=carrier, title=f"the steady emission spectrum of {operator}"))
