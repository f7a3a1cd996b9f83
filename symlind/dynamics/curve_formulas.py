"""The answers to a question: a formula, a table of lines, and what the kernels evaluate."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import sympy

from symlind import limits
from symlind.algebra.identities import without_phases
from symlind.algebra.matrices import Matrix, Values
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, scalar, total
from symlind.algebra.tidy import size, tidy
from symlind.dynamics.curve_problems import Question
from symlind.dynamics.exclusions import exclusions
from symlind.dynamics.laplace import Inverter, X, transforms, with_twins_joined
from symlind.dynamics.numbers import require_limit
from symlind.dynamics.settling import agrees, at_defaults, oscillates_in_general, require_settling, stability
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm, with_variables
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.linear_system import LinearSystem, combined, matrix_of, reach
from symlind.sectors.elements import act

_LEAST_SHARE = 1e-25
"""A line that is weaker than this share of the strongest is not listed."""
_DIVISION = "At special parameters a denominator may vanish; the numbers and the generated function stay right."


class Line(NamedTuple):
    """A pole of a spectrum: its frequency, its full width at half maximum, and its complex weight.

    A simple pole adds Re[weight/(i(ω − position) + width/2)]/π to S(ω), so that Re weight is its area. A pole of
    higher `order`, at an exceptional point, adds further terms without area.
    """

    position: float
    width: float
    weight: complex
    order: int


def variables(question: Question, solver: BlockSpectrum) -> list[sympy.Symbol]:
    """Return the symbols for the time, both times, or the frequency."""
    letter = solver.definitions.namer.letter
    if question.second is None and question.passage == "limit":
        return []
    if question.reading != "time":
        return [letter(["omega", "nu", "Omega", "f"], real=True)]
    times = [letter(["t", "s", "tau", "T"], nonnegative=True)] if question.passage == "time" else []
    return times + ([] if question.second is None else [letter(["tau", "s", "u"], nonnegative=True)])


def _handed_over(question: Question) -> tuple[LinearSystem, Scalar]:
    """Return the second system, started from the limit or the integral of the first; and its own stationary readout."""
    first, second = question.systems
    lasting = first.readout.apply(first.limit)
    if question.passage == "integral" and lasting:
        raise UnsolvableError("the emission does not die out, so its total is infinite; leave out --initial.")
    second = second.starting(first.readout.apply(first.integral()) if question.passage == "integral" else lasting)
    if question.reading != "spectrum":
        return second, ZERO
    rest = second.limit
    return second.starting(combined((1, second.start), (-1, rest))), second.readout.apply(rest).get(0, ZERO)


def _in_time(system: LinearSystem, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr:
    return sympy.Add(*(inverter.inverse(transform, t) for transform in with_twins_joined(transforms(system))))


def _from_amplitudes(question: Question, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr | None:
    """Where no jump feeds a diagonal observable, return it as Σ O_ss |ψ_s(t)|² for the wave function under H̃."""
    if question.initial is None or question.observable is None or question.method.startswith("closed"):
        return None
    equation, structure = question.solver.equation, question.solver.structure
    (weight, start), *others = question.initial.kets()
    lowest = structure.sector(0)
    if others or structure.direction > 0 or structure.keeping_jumps or lowest.size != 1:
        return None
    if not start.keys() <= structure.sector(1).index.keys():
        return None
    states = reach(start, lambda state: act(equation.effective_hamiltonian, equation.modes, state))
    images = {state: act(question.observable, equation.modes, state) for state in [*lowest.states, *states]}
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


def _transformed(system: LinearSystem) -> Scalar:
    s = scalar(sympy.Symbol("s[Laplace]", positive=True))
    return total(transform.at(s) for transform in transforms(system))


def _conditions(question: Question, solver: BlockSpectrum, general: LinearSystem) -> list[sympy.Basic]:
    """Return where the second system starts as it does in `general`."""
    with limits.bounded_work():
        stable = stability(solver, [question.whole or question.first, *question.systems[1:]], question.method)

    def special(point: Values) -> list[Scalar]:
        return [_transformed(_handed_over(_at(question, point))[0])]

    return [*stable, *exclusions(solver, question.first, cache(lambda: [_transformed(general)]), special, stable)]


def _special_case(question: Question, general: LinearSystem) -> LinearSystem | None:
    """Return the second system at the default values, if the limit t → ∞ taken in general is not the one there."""
    solver = question.solver
    if not question.symbols() <= solver.equation.values.keys():
        return None
    with limits.bounded_work():
        special, _ = _handed_over(_at_values(question))
        if oscillates_in_general(solver, question.first):
            return special
        if all(agrees(general.start.get(k, ZERO), special.start.get(k, ZERO), solver) for k in range(general.size)):
            return None
        value, number = _transformed(general), _transformed(special)
    return None if agrees(value, number, solver) else special


def _formula(question: Question, solver: BlockSpectrum) -> tuple[sympy.Expr, Callable[[], list[sympy.Basic]]]:
    """Return the value, and the search for its conditions, which has bounds of its own."""
    inverter, axes, first = Inverter(solver), variables(question, solver), question.first
    if question.second is None:
        value = _from_amplitudes(question, inverter, axes[0])
        return _in_time(first, inverter, axes[0]) if value is None else value, list
    if question.passage == "time":
        names = {}
        for index, row in enumerate(first.readout.row_vectors()):
            if value := _in_time(replace(first, readout=Matrix.of_rows([row], first.size)), inverter, axes[0]):
                names[index] = scalar(solver.definitions.define(Label("x", str(index + 1)), value))
        return _in_time(question.second.starting(names), inverter, axes[1]), list
    limits.FORMULA_ORDER.check(max(first.size, question.second.size))
    second, _ = _handed_over(question)
    if (special := _special_case(question, second)) is None:
        conditions = partial(_conditions, question, solver, second)
    else:
        second, conditions = special, partial(at_defaults, solver, question.symbols())
    if question.reading == "time":
        return _in_time(second, inverter, axes[0]), conditions
    value = total(transform.at(I * axes[0]) for transform in transforms(second))
    if question.reading == "spectrum":
        return tidy(without_phases(value.real_imag()[0])) / sympy.pi, conditions
    return tidy(without_phases(value * value.conjugate())), conditions


def formula(question: Question) -> ClosedForm:
    """Return the closed form, or raise LimitError soon if it would be too large to read."""
    solver = BlockSpectrum(question.solver.equation)
    if question.passage != "time":
        require_settling(solver, question.first)
    try:
        with limits.bounded_work():
            value, conditions = _formula(question, solver)
        equation = Equation(solver.definitions.namer.symbol(Label(question.name)), value)
        form = solver.definitions.form(
            [equation],
            [*conditions(), *(question.initial.conditions if question.initial else ()), *solver.assumptions],
            question.notes,
            is_real=question.is_real,
        )
        parts = [part for _, part in (*form.definitions, equation)]
        limits.FORMULA_LENGTH.check(sum(map(size, parts)))
    except LimitError as error:
        raise LimitError(f"The formula would be too large to read: {error}") from None
    divides = any(power.exp.is_negative and power.free_symbols for part in parts for power in part.atoms(sympy.Pow))
    notes = (_DIVISION,) * (divides and question.reading == "time")
    return with_variables(
        replace(form, notes=(*form.notes, *notes)), variables(question, BlockSpectrum(solver.equation))
    )


def _at_values(question: Question) -> Question:
    numeric = _at(question, question.solver.equation.values_of(question.symbols()))
    require_limit(question.solver, numeric.first)
    return numeric


def _at(question: Question, values: Values) -> Question:
    first, second = (system.at(values) for system in question.systems)
    return replace(question, first=first, second=second)


def coherent_weight(question: Question) -> float:
    """Return |⟨A⟩|², the weight of a steady spectrum's delta peak, at the default values."""
    with limits.bounded_work():
        return complex(_handed_over(_at_values(question))[1].expression()).real


def lines(question: Question) -> list[Line]:
    """Return the poles of a spectrum at the default values, by rising frequency."""
    solver = BlockSpectrum(question.solver.equation)
    inverter, found = Inverter(solver), []
    limits.FORMULA_ORDER.check(question.systems[1].size, "That is too many lines for a table.")
    with limits.bounded_work():
        for transform in transforms(_handed_over(_at_values(question))[0]):
            for value, weights in (pole for factor in transform.factors for pole in inverter.poles(transform, factor)):
                numbers = [Equation(sympy.Dummy(), part) for part in (value, *weights)]
                pole, *amounts = solver.definitions.form(numbers).evaluate()
                height = max(abs(amount) / (abs(pole.real) or 1) ** k for k, amount in enumerate(amounts))
                found.append((height, Line(pole.imag, -2 * pole.real, amounts[0], len(amounts))))
    least = _LEAST_SHARE * max((height for height, _ in found), default=0)
    return sorted((line for height, line in found if height > least), key=lambda line: (line.position, line.width))


def settling_time(question: Question) -> float:
    """Return six lifetimes of the slowest mode that decays, at the default values."""
    system = question.first.at(question.solver.equation.values_of(question.first.symbols()))
    rates = -np.linalg.eigvals(system.generator.numbers()).real
    return 6 / float(min(rates[rates > 1e-12 * rates.max(initial=0)], default=1))
