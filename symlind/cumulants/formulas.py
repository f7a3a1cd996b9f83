"""The closed form of one steady solution: its branch of the elimination, written out step by step."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import mpmath
import sympy

from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ONE, Scalar, product, scalar
from symlind.algebra.tidy import size
from symlind.cumulants.abbreviations import Abbreviations
from symlind.cumulants.bounds import bounds_of
from symlind.cumulants.elimination import Step
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.fixed_points import Solution, Stability
from symlind.cumulants.flow import Array
from symlind.cumulants.moments import Polynomial, derivative, evaluated
from symlind.cumulants.stationary import Family, Stationary
from symlind.cumulants.steady import SteadyMoments
from symlind.cumulants.writing import moment_text
from symlind.dynamics.long_time import only_at_defaults
from symlind.eigenvalues.characteristic import centred
from symlind.eigenvalues.frequencies import Frequencies
from symlind.eigenvalues.radicals import RootWriter
from symlind.errors import LimitError, ModelError, NoAnswer
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.definitions import Definitions
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.formulas.points import Point
from symlind.methods.stability import short_damping
from symlind.model.equation import MasterEquation

RADICALS = 4
"""The highest degree whose roots are written in radicals."""

_SHORT = 14


def complex_jacobian(equations: MomentEquations, value_of: Callable[[int], Scalar]) -> Matrix:
    """Return the Jacobian in the moments and their conjugates, given the value of each."""
    changes = equations.all_changes
    rows = [[evaluated(derivative(change, number), value_of) for number in changes] for change in changes.values()]
    return Matrix.of_rows([dict(enumerate(row)) for row in rows], len(rows))


def at_the_defaults(equation: MasterEquation, definitions: Definitions, formula: sympy.Expr) -> complex:
    """Return a formula that may use definitions, at the default values."""
    point = Point({symbol: value.expression() for symbol, value in equation.values.items()})
    with mpmath.workdps(60):
        for name, value in definitions.used_by(formula).items():
            point.define(name, value)
        return complex(point(formula))


def undecided_factors(equation: MasterEquation, value: Scalar) -> Scalar:
    """Return a polynomial with the sign of a real value, without the factors that the model keeps positive."""
    counts = {*equation.spins, *(equation.family.count.free_symbols if equation.family else ())}
    signed = (*equation.not_negative, *counts)
    signs = {x: sympy.Dummy(positive=True) for x in signed if x.is_Symbol}
    factors = [(factor, power) for factor, power in value.factors() if power % 2]
    number = value / product(factor**power for factor, power in value.factors())
    open_ones = (factor for factor, _ in factors if not factor.expression().xreplace(signs).is_nonnegative)
    return product(open_ones) * (-1 if number.expression().is_negative else 1)


class BranchFormulas:
    """Writes means at the solution that has the `unknowns` at the default values. A root keeps its place elsewhere."""

    def __init__(self, stationary: Stationary, family: Family, unknowns: Array, definitions: Definitions) -> None:
        self.stationary, self.family, self.definitions = stationary, family, definitions
        self.equation = stationary.equations.equation
        self._steps = {step.unknown: step for step in family.branch}
        self._numbers = dict(zip(stationary.symbols, unknowns, strict=True))
        self._values: dict[sympy.Symbol, Scalar] = {}
        self._names: set[sympy.Symbol] = set()
        self._reality: list[sympy.Basic] = []
        coefficients = (x for change in stationary.equations.changes.values() for x in change.values())
        polynomials = [step.polynomial for step in family.branch]
        self.write = Abbreviations(self.equation, definitions, coefficients, polynomials).write
        definitions.is_chain = True

    def at_the_solution(self, value: Scalar) -> Scalar:
        """Put in the unknowns: a rational one as it is, and any other by its name."""
        return value.substitute({x: self._value(x) for x in sorted(value.symbols() & self._steps.keys(), key=str)})

    def mean(self, polynomial: Polynomial) -> Scalar:
        """Return a polynomial in the moments at the solution."""
        return self.at_the_solution(self.stationary.in_unknowns(polynomial))

    def _meaning(self, unknown: sympy.Symbol) -> str:
        stationary, equations = self.stationary, self.stationary.equations
        for (number, is_imaginary), symbol in stationary.parts.items():
            if symbol == unknown:
                part = "" if equations.is_real(number) else "Im " if is_imaginary else "Re "
                return part + moment_text(equations.word(number))
        squares = {x: f"|{moment_text(equations.word(k))}|²" for k, x in stationary.intensities.items()}
        rates = {x: f"the frequency of {moment_text(equations.word(k))}" for k, x in stationary.frequencies.items()}
        return (squares | rates)[unknown]

    def _value(self, unknown: sympy.Symbol) -> Scalar:
        if unknown not in self._values:
            step = self._steps[unknown]
            *lower, lead = map(self.at_the_solution, step.polynomial.coefficients(unknown))
            monic = [value / lead for value in lower]
            if step.degree == 1 and (len(monic[0]) < 3 or not monic[0].symbols() & self._names):
                self._values[unknown] = -monic[0]
            else:
                self._values[unknown] = scalar(self._named(step, monic))
        return self._values[unknown]

    def _named(self, step: Step, monic: list[Scalar]) -> sympy.Symbol:
        if step.degree > RADICALS:
            raise NoAnswer(f"{self._meaning(step.unknown)} is a root of a polynomial of degree {step.degree}.")
        value = self.write(-monic[0]) if step.degree == 1 else self._root(step, monic)
        label = self.definitions.next_label(Label("x"))
        note = f"Here {label.text()} is {self._meaning(step.unknown)}."
        name = self.definitions.define(label, value, note, **({"real": True} if step.degree < 3 else {}))
        if step.degree > 2:
            self._reality.append(sympy.Eq(sympy.im(name), 0, evaluate=False))
        self._names.add(name)
        return name

    def _coefficient(self, value: Scalar) -> Scalar:
        written = self.write(value)
        if size(written) <= _SHORT and not written.has(sympy.Add):
            return value
        return scalar(self.definitions.define(self.definitions.next_label(Label("c")), written, real=True))

    def _root(self, step: Step, monic: list[Scalar]) -> sympy.Expr:
        """Return the root that has the unknown's value at the defaults; by the cosine, if a cubic has three."""
        factor = centred([*map(self._coefficient, monic), ONE])
        is_real, sign = step.degree == 2, 1
        if step.degree == 2:
            square = -4 * factor.coefficients[0] if monic[1] else undecided_factors(self.equation, -monic[0])
            self._reality.append(sympy.Ge(self.write(square), 0))
        elif step.degree == 3:
            q, p = (self.number(x.expression()).real for x in factor.coefficients[:2])
            is_real = 4 * p**3 + 27 * q**2 < 0
            sign = -1 if q > 0 and not is_real else 1  # Cardano's cube root is then that of a positive number.
        sub = str(len(self._names) + 1) * bool(self._names)
        writer = RootWriter(self.definitions, Frequencies(), sub, real=is_real, is_numbered=False)
        roots = (sign * root.value for root in writer.roots([[factor.scaled(scalar(sign))]]))
        return min(roots, key=lambda x: abs(self.number(x) - self._numbers[step.unknown]))

    def number(self, formula: sympy.Expr) -> complex:
        """Return a formula at the default values."""
        return at_the_defaults(self.equation, self.definitions, formula)

    def polynomial(self) -> ClosedForm:
        """Return the first polynomial whose degree is too high for radicals."""
        step = next(step for step in self.family.branch if step.degree > RADICALS)
        x = self.definitions.namer.letter(["x", "u", "X"], real=True)
        coefficients = map(self.at_the_solution, step.polynomial.coefficients(step.unknown))
        value = sympy.Add(*(self.write(coefficient) * x**k for k, coefficient in enumerate(coefficients)))
        conditions = only_at_defaults(self.equation, self.stationary.values)
        note = f"{self._meaning(step.unknown)} is a root {x} of this polynomial, which has none in radicals."
        return self.definitions.form([Equation(self.definitions.namer.symbol(Label("P")), value)], conditions, [note])

    def _populations(self, used: set[sympy.Symbol]) -> Iterator[sympy.Basic]:
        """Yield that each population is not negative, if it needs no names beyond those `used`."""
        for bound in bounds_of(self.stationary.equations):
            value = self.mean(bound.polynomial) if bound.is_population else ONE
            if value.symbols() and value.symbols() & self._names <= used:
                yield sympy.Ge(self.write(undecided_factors(self.equation, value)), 0)

    def conditions(self, *formulas: sympy.Expr) -> list[sympy.Basic]:
        """Return where the solution is real and physical."""
        for step in self.family.branch:
            if step.degree > 1 and step.degree <= RADICALS:
                self._value(step.unknown)
        used = set(self.definitions.used_by(*formulas, *self._reality))
        return [*self._reality, *self._populations(used)]

    def stability(self, solution: Solution) -> list[sympy.Basic] | None:
        """Return where the solution is stable, if it is rational and that can be said in a line or two."""
        if solution.stability is not Stability.STABLE or any(step.degree > 1 for step in self.family.branch):
            return None
        if self.family.positive:
            return None
        with suppress(LimitError, ModelError):
            jacobian = complex_jacobian(self.stationary.equations, lambda number: self.mean({(number,): ONE}))
            if damping := short_damping(jacobian):
                return damping.conditions(self.equation.rates)
        return None


def branch_formulas(steady: SteadyMoments, solution: Solution, definitions: Definitions) -> Iterator[BranchFormulas]:
    """Yield the ways to write a solution: for general parameters, and then at their default values."""
    if steady.families is None:
        return
    general = Stationary(steady.equations, {})
    for stationary, families in ((general, general.families()), (steady.stationary, steady.families)):
        members = steady.members(stationary, families or [])
        if found := next(((family, unknowns) for family, unknowns, own in members if own.is_same(solution)), None):
            yield BranchFormulas(stationary, *found, definitions)
