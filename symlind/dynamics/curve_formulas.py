"""The closed form of a curve: the inverse Laplace transform in time, and the resolvent for a spectrum."""

from dataclasses import replace
from typing import NamedTuple

import flint
import sympy

from symlind import limits
from symlind.algebra.matrices import Values
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, scalar
from symlind.algebra.tidy import size, tidy
from symlind.chains import solving
from symlind.chains.steps import BITS, Record
from symlind.chains.writing import Chain, SquaredModulus, finished, in_readouts, squared_modulus
from symlind.dynamics.compiled_curve import CompiledCurve
from symlind.dynamics.curve_problems import CurveProblem, FirstStage, Output
from symlind.dynamics.laplace import Inverter, X, transforms, with_twins_joined
from symlind.dynamics.long_time import Solution, general_or_at_defaults, require_settling, validity
from symlind.dynamics.quantities import expectation_label, function_label
from symlind.dynamics.spectrum_formulas import spectrum_formula
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm, styled, with_limit
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.factorised import FIRST_READOUT, readout
from symlind.methods.linear_system import LinearSystem, combined

_ENDLESS = "the emission does not die out, so its total is infinite; leave out --initial."
_DIVISION = "At special parameters a denominator may vanish; the numbers and the generated function stay right."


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
    second = second.starting(start)
    if problem.output is not Output.SPECTRUM:
        return RegressionStart(second, ZERO)
    transient = second.starting(combined((1, second.start), (-1, second.limit)))
    return RegressionStart(transient, second.readout.apply(second.limit).get(0, ZERO))


def _in_time(system: LinearSystem, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr:
    terms = (inverter.inverse(transform, t) for transform in with_twins_joined(transforms(system)))
    return _with_common_factors(sympy.Add(*terms), t)


def _with_common_factors(value: sympy.Expr, t: sympy.Symbol) -> sympy.Expr:
    """Take what all the terms of a sum share out of it, as in A·(1 − e^{−γt})."""
    if not value.has(t) or not (value.is_Add or value.is_Mul):
        return value
    parts = [_with_common_factors(part, t) for part in value.args]
    if value.is_Mul:
        return value if parts == list(value.args) else sympy.Mul(*parts)
    shared = set.intersection(*({x for x in sympy.Mul.make_args(part) if not x.is_Number} for part in parts))
    if not shared:
        return sympy.Add(*parts)
    number = min(parts, key=size).as_coeff_Mul()[0]
    rest = (sympy.Mul(1 / number, *(x for x in sympy.Mul.make_args(part) if x not in shared)) for part in parts)
    return sympy.Mul(number, *shared, sympy.Add(*rest))


def _polynomial_in_time(system: LinearSystem, polynomial: Scalar, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr:
    """Return a polynomial in the readouts as a function of time."""
    if polynomial == FIRST_READOUT:
        return _in_time(system, inverter, t)
    readouts = {readout(k): system.reading([row]) for k, row in enumerate(system.readout.row_vectors())}
    written, values = in_readouts(polynomial, list(readouts)), {}
    for modulus in sorted(written.atoms(SquaredModulus), key=str):
        name = sympy.Dummy(real=True)
        values[name] = finished(_squared_modulus(readouts[modulus.args[0]], inverter, t))
        written = written.xreplace({modulus: name})
    values |= {y: _in_time(readouts[y], inverter, t) for y in readouts if written.has(y)}
    return finished(written, values)


def _squared_modulus(system: LinearSystem, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr:
    """Return |readout(t)|², as a plain square if the readout is a constant times a real function."""
    found = list(transforms(system))
    if not system.conserved:  # A phase that is common to all drops out.
        found = [transform._replace(origin=transform.origin - found[0].origin) for transform in found]
    for unit in (ONE, -I, *(transform.numerator.coefficients(X)[-1] for transform in found[:1])):
        turned = [transform._replace(numerator=transform.numerator * unit.inverse()) for transform in found]
        polynomials = (value for item in turned for value in (item.origin, item.numerator, *item.factors))
        if all(value == value.conjugate() for polynomial in polynomials for value in polynomial.coefficients(X)):
            return tidy(unit * unit.conjugate()) * sympy.Add(*(inverter.inverse(item, t) for item in turned)) ** 2
    return squared_modulus(_with_common_factors(sympy.Add(*(inverter.inverse(item, t) for item in found)), t))


def _from_a_start(problem: CurveProblem, solver: BlockSpectrum, times: tuple[sympy.Symbol, ...]) -> sympy.Expr:
    """Return ⟨O⟩(t), or a correlation in t and τ, in which x₁, x₂, … are what the first system hands over at t."""
    inverter, first = Inverter(solver), problem.first
    if problem.second is None:
        return _polynomial_in_time(first, problem.polynomial, inverter, times[0])
    names = {}
    for index, row in enumerate(first.readout.row_vectors()):
        if value := _in_time(first.reading([row]), inverter, times[0]):
            names[index] = scalar(solver.definitions.define(Label("x", str(index + 1)), value))
    return _in_time(problem.second.starting(names), inverter, times[1])


def _stepwise_start(problem: CurveProblem, record: Record) -> solving.Steps:
    """Return the start of `regression_start` as a chain."""
    first, second = problem.systems
    initial = solving.given(record, first.start)
    start = solving.applied(record, first.readout, solving.limit(record, first, initial))
    if problem.first_stage is FirstStage.INTEGRATED:
        if start:
            raise UnsolvableError(_ENDLESS)
        start = solving.applied(record, first.readout, solving.integral(record, first, initial))
    if problem.output is not Output.SPECTRUM:
        return start
    return solving.difference(record, start, solving.limit(record, second, start))


def _after_all_time(
    problem: CurveProblem, solver: BlockSpectrum, variable: sympy.Symbol
) -> tuple[sympy.Expr, Solution]:
    """Return a steady correlation or a spectrum, and whether its start holds in general."""
    equation, definitions = solver.equation, solver.definitions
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
        return spectrum_formula(problem, second, solution, definitions, variable), solution
    start, steps = solution.values, solution.steps or {}
    if start is None and steps:
        chain = Chain(list(steps.values()), definitions)
        named = zip(steps, chain.named(sympy.Tuple(*chain.expressions)), strict=True)
        start = {k: scalar(definitions.define(Label("c", str(k + 1)), value)) for k, value in named}
    return _polynomial_in_time(second.starting(start or {}), problem.polynomial, Inverter(solver), variable), solution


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
            if problem.first_stage is FirstStage.AT_A_TIME:
                value = _from_a_start(problem, solver, variables)
            else:
                value, solution = _after_all_time(problem, solver, variables[0])
        label = Label(problem.name)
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
    conditions += [*(problem.initial.conditions if problem.initial else ()), *solver.assumptions]
    form = solver.definitions.form([equation], conditions, [*problem.notes, *notes], is_real=problem.is_real)
    powers = (power for part in parts for power in part.atoms(sympy.Pow))
    if problem.output is Output.IN_TIME and any(power.exp.is_negative and power.free_symbols for power in powers):
        form = replace(form, notes=(*form.notes, _DIVISION))
    form = styled(form, variables=variables)
    return CurveFormula(form if solution is None else with_limit(form, compiled), compiled)
