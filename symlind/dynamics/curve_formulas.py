"""The closed form of a curve: the inverse Laplace transform in time, and the resolvent for a spectrum."""

from dataclasses import replace
from functools import reduce
from operator import mul
from typing import NamedTuple

import flint
import sympy

from symlind import limits
from symlind.algebra.matrices import Values
from symlind.algebra.scalars import ZERO, Scalar, product, scalar
from symlind.algebra.tidy import size
from symlind.chains import solving
from symlind.chains.steps import BITS, Record
from symlind.chains.writing import Chain
from symlind.dynamics.coherent_starts import from_a_coherent_state
from symlind.dynamics.compiled_curve import CompiledCurve
from symlind.dynamics.curve_problems import CurveProblem, FirstStage, Output
from symlind.dynamics.in_time import in_time, polynomial_in_time
from symlind.dynamics.laplace import Inverter
from symlind.dynamics.long_time import Solution, fitting, general_or_at_defaults, require_settling, validity
from symlind.dynamics.pulse_formulas import through_segments
from symlind.dynamics.quantities import expectation_label, function_label
from symlind.dynamics.series import as_one_readout
from symlind.dynamics.series_formulas import as_delayed_modulus
from symlind.dynamics.spectrum_formulas import spectrum_formula
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm, styled, with_limit
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.formulas.notes import SoftwareRemark
from symlind.methods.factorised import FIRST_READOUT
from symlind.methods.linear_system import LinearSystem, combined

_ENDLESS = "the emission does not die out, so its total is infinite; leave out --initial."
_DIVISION = SoftwareRemark(
    "At special parameters a denominator may vanish; the numbers and the generated function stay right."
)


class RegressionStart(NamedTuple):
    """The system in τ, and the constant part of its readout that was taken out."""

    system: LinearSystem
    stationary: Scalar


def regression_start(problem: CurveProblem, values: Values) -> RegressionStart:
    """Return the system in τ for ⟨A†(t + τ) A(t)⟩ by the quantum regression theorem, at the given values.

    It starts from A ρ_ss for a steady spectrum, and from ∫ A ρ(t) dt for all that is emitted.
    A spectrum's constant part |⟨A⟩|², the coherent peak, is returned separately.
    """
    first, second = (system.at(values) if values else system for system in problem.systems)
    start = first.readout.apply(first.limit)
    if problem.first_stage is FirstStage.INTEGRATED:
        if start:
            raise UnsolvableError(_ENDLESS)
        start = first.readout.apply(first.integral())
    if problem.divisors:
        norm = product(start.get(k, ZERO) for k in problem.divisors)
        start = {k: value / norm for k, value in start.items() if k not in problem.divisors}
    second = second.starting(start)
    if problem.output is not Output.SPECTRUM:
        return RegressionStart(second, ZERO)
    transient = second.starting(combined((1, second.start), (-1, second.limit)))
    return RegressionStart(transient, second.readout.apply(second.limit).get(0, ZERO))


def _without_a_cut(problem: CurveProblem, solver: BlockSpectrum, t: sympy.Symbol) -> sympy.Expr | None:
    """Return ⟨O⟩(t) from the whole of a coherent state, where its system holds only a part."""
    if problem.second or not (problem.method.works_in_fock_states and problem.initial and problem.observable):
        return None
    return from_a_coherent_state(solver, problem.observable, problem.initial, t)


def _from_a_start(problem: CurveProblem, solver: BlockSpectrum, times: tuple[sympy.Symbol, ...]) -> sympy.Expr:
    """Return ⟨O⟩(t), or a correlation in t and τ, in which x₁, x₂, … are what the first system hands over at t."""
    inverter, first = Inverter(solver), problem.first
    if problem.schedule is not None:
        return through_segments(problem.systems, problem.schedule.edges, solver, times[0])
    if problem.second is None:
        return polynomial_in_time(first, problem.polynomial, inverter, times[0])
    names = {}
    for index, row in enumerate(first.readout.row_vectors()):
        if value := in_time(first.reading([row]), inverter, times[0]):
            names[index] = scalar(solver.definitions.define(Label("x", str(index + 1)), value))
    return in_time(problem.second.starting(names), inverter, times[1])


def _stepwise_start(problem: CurveProblem, record: Record) -> solving.Steps:
    """Return the start of `regression_start` as a chain."""
    first, second = problem.systems
    initial = solving.given(record, first.start)
    start = solving.applied(record, first.readout, solving.limit(record, first, initial))
    if problem.first_stage is FirstStage.INTEGRATED:
        if start:
            raise UnsolvableError(_ENDLESS)
        start = solving.applied(record, first.readout, solving.integral(record, first, initial))
    if problem.divisors:
        norm = reduce(mul, (start[k] for k in problem.divisors))
        return {k: step / norm for k, step in start.items() if k not in problem.divisors}
    if problem.output is not Output.SPECTRUM:
        return start
    return solving.difference(record, start, solving.limit(record, second, start))


def _after_all_time(
    problem: CurveProblem, solver: BlockSpectrum, variable: sympy.Symbol
) -> tuple[sympy.Expr, Solution]:
    """Return a steady correlation or a spectrum, and whether its start holds in general."""
    equation, definitions = solver.equation, solver.definitions
    is_a_ratio = problem.solver.expansion is not None and problem.polynomial != FIRST_READOUT
    if is_a_ratio and (modulus := as_delayed_modulus(problem, solver, variable)) is not None:
        return modulus, Solution(None)
    limits.CHAIN_SYSTEM.check(max(system.size for system in problem.systems))
    solution = general_or_at_defaults(
        equation,
        problem.systems,
        lambda values: regression_start(problem, values).system.start,
        lambda: _stepwise_start(problem, Record(equation)),
        may_be_long=False,
    )
    second = problem.systems[1] if solution.is_general else problem.systems[1].at(equation.values)
    if problem.output is not Output.IN_TIME:
        shifted = variable + problem.carrier.expression()
        return spectrum_formula(problem, second, solution, definitions, shifted), solution
    start, steps = solution.values, solution.steps or {}
    if start is None and steps:
        chain = Chain(list(steps.values()), definitions)
        named = zip(steps, chain.named(sympy.Tuple(*chain.expressions)), strict=True)
        start = {k: scalar(definitions.define(Label("c", str(k + 1)), value)) for k, value in named}
    polynomial = FIRST_READOUT if problem.divisors else problem.polynomial
    second = second.starting(start or {})
    if is_a_ratio:
        second, polynomial = as_one_readout(second, polynomial), FIRST_READOUT
    return polynomial_in_time(second, polynomial, Inverter(solver), variable), solution


class CurveFormula(NamedTuple):
    """A curve's closed form, and its systems together with the condition under which that holds."""

    form: ClosedForm
    compiled: CompiledCurve


def formula(problem: CurveProblem) -> CurveFormula:
    """Return the closed form, or raise LimitError soon if it would be too large to read."""
    solver = BlockSpectrum(problem.solver.equation)
    variables, solution = problem.variables(solver), None
    if problem.first_stage is not FirstStage.AT_A_TIME:
        require_settling(solver.equation, problem.first)
    try:
        with limits.bounded_work(), flint.ctx.workprec(BITS):
            if (value := _without_a_cut(problem, solver, variables[0])) is not None:
                problem = replace(problem, notes=())
            elif problem.first_stage is FirstStage.AT_A_TIME:
                value = _from_a_start(problem, solver, variables)
            else:
                value, solution = _after_all_time(problem, solver, variables[0])
        label = problem.name if isinstance(problem.name, Label) else Label(problem.name)
        if problem.second is None and problem.observable is not None:
            label = expectation_label(label, problem.observable)
        equation = Equation(solver.definitions.namer.symbol(function_label(label, variables)), value)
        parts = [value, *(part for _, part in solver.definitions.form([equation]).definitions)]
        limits.FORMULA_LENGTH.check(sum(map(size, parts)))
    except LimitError as error:
        raise LimitError(f"The formula would be too large to read: {error}") from None

    compiled, conditions, notes = problem.compiled, list[sympy.Basic](), list[str]()
    if solution is not None:
        compiled, conditions, notes = validity(problem.method, compiled, solution)
    conditions += [*fitting(solver, problem.initial, problem.systems), *solver.assumptions]
    conditions += [x for x in (problem.schedule.conditions if problem.schedule else ()) if not x.lhs.is_nonnegative]
    form = solver.definitions.form([equation], conditions, [*problem.notes, *notes], is_real=problem.is_real)
    powers = (power for part in parts for power in part.atoms(sympy.Pow))
    divides = any(x.exp.is_negative and x.free_symbols and not x.has(sympy.factorial) for x in powers)
    if problem.output is Output.IN_TIME and divides and not problem.is_formula_alone:
        form = replace(form, notes=(*form.notes, _DIVISION))
    form = styled(form, variables=variables)
    return CurveFormula(form if solution is None else with_limit(form, compiled), compiled)
