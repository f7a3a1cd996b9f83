"""The closed form of a curve: the inverse Laplace transform in time, and the resolvent for a spectrum."""

from dataclasses import replace
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.identities import without_phases
from symlind.algebra.matrices import Matrix, Values
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, scalar, total
from symlind.algebra.tidy import size, tidy
from symlind.dynamics.compiled_curve import CompiledCurve
from symlind.dynamics.curve_problems import CurveProblem, FirstStage, Output
from symlind.dynamics.laplace import Inverter, X, transforms, with_twins_joined
from symlind.dynamics.long_time import Solution, general_or_at_defaults, require_settling, validity
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm, styled, with_limit
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.linear_system import LinearSystem, combined, matrix_of, reach
from symlind.sectors.elements import act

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
            raise UnsolvableError("the emission does not die out, so its total is infinite; leave out --initial.")
        start = first.readout.apply(first.integral())
    second = second.starting(start)
    if problem.output is not Output.SPECTRUM:
        return RegressionStart(second, ZERO)
    transient = second.starting(combined((1, second.start), (-1, second.limit)))
    return RegressionStart(transient, second.readout.apply(second.limit).get(0, ZERO))


def _in_time(system: LinearSystem, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr:
    return sympy.Add(*(inverter.inverse(transform, t) for transform in with_twins_joined(transforms(system))))


def _from_amplitudes(problem: CurveProblem, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr | None:
    """Where no jump feeds a diagonal observable, return it as Σ O_ss |ψ_s(t)|² for the wave function under H̃."""
    if problem.initial is None or problem.observable is None or not problem.method.works_in_fock_states:
        return None
    equation, structure = problem.solver.equation, problem.solver.structure
    (weight, start), *others = problem.initial.kets()
    lowest = structure.sector(0)
    if others or structure.direction > 0 or structure.keeping_jumps or lowest.size != 1:
        return None
    if not start.keys() <= structure.sector(1).index.keys():
        return None
    states = reach(start, lambda state: act(equation.effective_hamiltonian, equation.modes, state))
    images = {state: act(problem.observable, equation.modes, state) for state in [*lowest.states, *states]}
    if len(states) > 2 or any(image.keys() - {state} for state, image in images.items()):
        return None
    matrix = matrix_of([act(equation.effective_hamiltonian, equation.modes, state) for state in states], states)
    matrix = matrix.transpose().shifted((matrix.trace() / len(states)).real_imag()[0]).map((-I).__mul__)
    offset = images[lowest.states[0]].get(lowest.states[0], ZERO)
    terms = [tidy(offset)]
    for index, state in enumerate(states):
        if factor := weight * (images[state].get(state, ZERO) - offset):
            system = LinearSystem(
                matrix, dict(enumerate(start.values())), Matrix.of(1, len(states), [((0, index), ONE)]), states
            )
            terms.append(tidy(factor) * _squared_modulus(system, inverter, t))
    return sympy.Add(*terms)


def _squared_modulus(system: LinearSystem, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr:
    """Return |readout(t)|², as a plain square if the readout is a constant times a real function."""
    found = list(transforms(system))
    for unit in (ONE, -I, *(transform.numerator.coefficients(X)[-1] for transform in found[:1])):
        turned = [transform._replace(numerator=transform.numerator * unit.inverse()) for transform in found]
        polynomials = (value for item in turned for value in (item.origin, item.numerator, *item.factors))
        if all(value == value.conjugate() for polynomial in polynomials for value in polynomial.coefficients(X)):
            return tidy(unit * unit.conjugate()) * sympy.Add(*(inverter.inverse(item, t) for item in turned)) ** 2
    return sympy.Abs(sympy.Add(*(inverter.inverse(transform, t) for transform in found)), evaluate=False) ** 2


def _from_a_start(problem: CurveProblem, solver: BlockSpectrum, times: tuple[sympy.Symbol, ...]) -> sympy.Expr:
    """Return ⟨O⟩(t), or a correlation in t and τ, in which x₁, x₂, … are what the first system hands over at t."""
    inverter, first = Inverter(solver), problem.first
    if problem.second is None:
        value = _from_amplitudes(problem, inverter, times[0])
        return _in_time(first, inverter, times[0]) if value is None else value
    names = {}
    for index, row in enumerate(first.readout.row_vectors()):
        if value := _in_time(first.reading([row]), inverter, times[0]):
            names[index] = scalar(solver.definitions.define(Label("x", str(index + 1)), value))
    return _in_time(problem.second.starting(names), inverter, times[1])


def _after_all_time(
    problem: CurveProblem, solver: BlockSpectrum, variable: sympy.Symbol
) -> tuple[sympy.Expr, Solution]:
    """Return a steady correlation or a spectrum, and whether its start holds in general."""
    equation = solver.equation
    limits.FORMULA_ORDER.check(max(system.size for system in problem.systems))
    solution = general_or_at_defaults(
        equation, problem.systems, lambda values: regression_start(problem, values).system.start, may_be_long=False
    )
    second = problem.systems[1] if solution.is_general else problem.systems[1].at(equation.values)
    second = second.starting(solution.values)
    if problem.output is Output.IN_TIME:
        return _in_time(second, Inverter(solver), variable), solution
    value = total(transform.at(I * variable) for transform in transforms(second))
    if problem.output is Output.SPECTRUM:
        return tidy(without_phases(value.real_imag()[0])) / sympy.pi, solution
    return tidy(without_phases(value * value.conjugate())), solution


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
        with limits.bounded_work():
            if problem.first_stage is FirstStage.AT_A_TIME:
                value = _from_a_start(problem, solver, variables)
            else:
                value, solution = _after_all_time(problem, solver, variables[0])
        equation = Equation(solver.definitions.namer.symbol(Label(problem.name)), value)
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
