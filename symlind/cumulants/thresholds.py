"""Thresholds: where the mean-field state without a field loses its stability.

That state solves the equations of the moments that no symmetry keeps at 0. It changes its stability where the
characteristic polynomial p of the whole Jacobian has a root iω: at ω = 0, or at ω ≠ 0 in a Hopf bifurcation.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy

from symlind import limits
from symlind.algebra.enclosures import Ball
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ZERO, I, Scalar, scalar
from symlind.algebra.tidy import tidy
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.fixed_points import Solution
from symlind.cumulants.formulas import at_the_defaults, complex_jacobian
from symlind.cumulants.stationary import Family, Stationary
from symlind.cumulants.steady import SteadyMoments, steady_equations
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.characteristic import factors_of
from symlind.eigenvalues.exceptional import is_physical, lacking_values, solutions_for
from symlind.eigenvalues.interval_arithmetic import settled, zeros
from symlind.eigenvalues.positivity import has_no_real_zeros
from symlind.errors import LimitError, UnsolvableError
from symlind.export.document import Heading, Item
from symlind.export.json_output import FormulaPrinter
from symlind.export.results import Result, formula_result
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation
from symlind.formulas.names import Label, label_of
from symlind.methods.stated_start import lowest_state
from symlind.model.equation import MasterEquation
from symlind.model.observables import first_observables

_OMEGA = sympy.Symbol("omega[threshold]", real=True)
_NO_FORMULA = (
    "the mean-field state that keeps the model's symmetry has no rational formula, as under a drive that gives it a "
    "field. `sweep --observe OP --cumulants 1` maps its transitions."
)
_NO_ESTIMATE = "Past mean field a threshold is a crossover, so no next order estimates its error."
_CANDIDATES = "Without values for {}, it cannot be told which of these zeros is the first loss of stability."


@dataclass(frozen=True, repr=False)
class Threshold:
    """The state changes its stability where the value of `condition` vanishes.

    `values` are those points at the other parameters' defaults, the positive ones first, and `solutions` their formulas
    where radicals give them. The critical mode has the `frequencies`; one that is not 0 marks a Hopf bifurcation.
    """

    condition: ClosedForm
    solutions: ClosedForm
    values: tuple[float, ...]
    frequencies: tuple[float, ...]

    def __repr__(self) -> str:
        return repr(self.solutions if len(self.solutions) else self.condition)


def _rational_family(stationary: Stationary) -> Family:
    """Return the symmetric solution: the only one, or the one that the lowest state reaches."""
    families = stationary.families() or []
    if len(families) > 1:
        steady = SteadyMoments(stationary.equations)
        end = steady.settled.end
        families = [
            x for x, _, own in steady.members(stationary, families) if isinstance(end, Solution) and own.is_same(end)
        ]
    if not families or not families[0].is_isolated or any(step.degree > 1 for step in families[0].branch):
        raise UnsolvableError(_NO_FORMULA)
    return families[0]


def _jacobian(whole: MomentEquations) -> Matrix:
    """Return the Jacobian of all the first moments, at the symmetric solution."""
    symmetric = Stationary(MomentEquations(whole.equation, 1, whole.observables, whole.start, is_symmetric=True), {})
    known: dict[sympy.Symbol, Scalar] = {}
    for unknown, polynomial in _rational_family(symmetric).branch:
        rest, lead = polynomial.substitute(known).coefficients(unknown)
        known[unknown] = -rest / lead
    means = {
        symmetric.equations.word(k): symmetric.moment(k).substitute(known) for k in symmetric.equations.all_changes
    }
    return complex_jacobian(whole, lambda number: means.get(whole.word(number), ZERO))


def _crossings(polynomial: Scalar) -> Iterator[Scalar]:
    """Yield what vanishes where a polynomial in ω has a real root that it has not always."""
    ring = (polynomial * I).ring
    index = ring.position[_OMEGA]
    real, imaginary = (part.within(ring).numerator for part in polynomial.real_imag())
    undamped = real.gcd(imaginary)
    limits.SYMBOLIC_TERMS.check(len(real) * len(imaginary) * polynomial.degree(_OMEGA) // 40)
    found = [(real / undamped).resultant(imaginary / undamped, index)] if real and imaginary else []
    if undamped.degrees()[index] > 1:  # Modes without damping become unstable where two of them meet.
        found += (factor.discriminant(index) for factor, _ in undamped.factor()[1] if factor.degrees()[index] > 1)
    for value in map(ring.reduce, found):
        yield from (Scalar(ring, factor) for factor, _ in value.factor()[1])


def _candidates(jacobian: Matrix, symbol: sympy.Symbol) -> list[Scalar]:
    """Return the factors with the parameter at whose zeros an eigenvalue may cross the imaginary axis."""
    found: list[Scalar] = []
    for part in map(jacobian.restricted, jacobian.parts()):
        for factor in factors_of(part) if symbol in part.symbols() else ():
            polynomial = factor.polynomial(_OMEGA).substitute({_OMEGA: I * _OMEGA})
            found += (
                _crossings(polynomial) if factor.degree > 1 else (x for x, k in factor.centre.real_imag()[0].factors())
            )
        found += (x for value in part.entries.values() for x, power in value.factors() if power < 0)
    return [factor for factor in dict.fromkeys(found) if symbol in factor.symbols()]


def _growing(jacobian: Matrix, symbol: sympy.Symbol, value: float) -> list[complex]:
    """Return the eigenvalues that grow. Each part loses its mean frequency first, which may be an optical one."""
    found = []
    for part in (jacobian.restricted(part).at({symbol: scalar(value)}) for part in jacobian.parts()):
        carrier = I * (part.trace() / part.rows).real_imag()[1]
        eigenvalues = np.linalg.eigvals(part.shifted(carrier).numbers())
        rounding = 1e-12 * abs(eigenvalues).max()
        for x in eigenvalues[eigenvalues.real > rounding]:
            found.append(complex(x.real, x.imag * (abs(x.imag) > 1e4 * rounding)) + complex(carrier.expression()))
    return found


def _is_allowed(equation: MasterEquation, symbol: sympy.Symbol, zero: Ball) -> bool:
    counts = {*equation.spins, *(equation.family.count.free_symbols if equation.family else ())}
    return zero.real > 0 if symbol in counts else is_physical(equation.as_read, symbol, zero)


def _points(
    equation: MasterEquation, jacobian: Matrix, factors: Sequence[Scalar], symbol: sympy.Symbol
) -> list[tuple[float, Scalar, float]]:
    """Return each value at which the stability changes, with its factor and the frequency of the critical mode."""
    others = {key: value for key, value in equation.values.items() if key != symbol}
    line = jacobian.at(others)

    def decide() -> dict[float, tuple[Scalar, bool]]:
        roots = ((x, z) for x in factors for z in zeros(x.substitute(others), symbol, only_real=True))
        return {float(z.real): (x, _is_allowed(equation, symbol, z)) for x, z in roots}

    roots = settled(decide, 256, "the threshold")
    if not roots:
        return []
    ends = [min(roots) - abs(min(roots)) - 1, *sorted(roots), max(roots) + abs(max(roots)) + 1]
    found = []
    for before, value, after in zip(ends, ends[1:], ends[2:], strict=False):
        step = min(value - before, after - value) / 7
        sides = [sign for sign in (-1, 1) if _growing(line, symbol, value + sign * step)]
        if roots[value][1] and len(sides) == 1:
            growing = (_growing(line, symbol, value + sides[0] * step * share) for share in (1e-7, 1e-3, 1))
            found.append((value, roots[value][0], abs(next(filter(None, growing))[0].imag)))
    return sorted(found, key=lambda point: (point[0] < 0, abs(point[0])))


def threshold(solver: BlockSpectrum, symbol: sympy.Symbol) -> tuple[Threshold, Result]:
    """Return the thresholds in one real parameter, and their report."""
    equation = solver.equation
    if not symbol.is_real:
        raise UnsolvableError(f"{symbol} is complex; solve for a real parameter.")
    first = first_observables(equation)
    whole = steady_equations(equation, 1, first, lowest_state(equation))
    jacobian = _jacobian(whole)
    try:
        with limits.bounded_work():
            factors = _candidates(jacobian, symbol)
    except LimitError:
        raise LimitError(
            "the condition of stability is too large for a formula; fix some parameters with --where."
        ) from None
    if any(item.atom != symbol and item.atom.has(symbol) for factor in factors for item in factor.generators()):
        raise UnsolvableError(f"{symbol} stands inside a root or a function; solve for another parameter.")
    solver = BlockSpectrum(equation.labelled(replace(whole.label(), error=0.0 if whole.is_linear else None)))
    notes, points = [_NO_ESTIMATE] * (not whole.is_linear), []
    if lacking := lacking_values(equation, symbol):
        factors = [x for x in factors if not has_no_real_zeros(x, equation.rates)]
        roots = [root for factor in factors for root in solutions_for(solver, factor, symbol, "c")]
        notes.append(_CANDIDATES.format(", ".join(map(str, lacking))))
    else:
        points = _points(equation, jacobian, factors, symbol)
        factors = list(dict.fromkeys(factor for _, factor, _ in points))
        written = {factor: solutions_for(solver, factor, symbol, "c") for factor in factors}
        roots = [root for value, factor, _ in points for root in _matching(solver, written[factor], value)]
    name, form = solver.definitions.namer.symbol, solver.definitions.form
    labels = (label_of(symbol.name)._replace(sup=f"({k})") for k in range(1, len(roots) + 1))
    condition = form([Equation(name(Label("F")), sympy.Mul(*map(tidy, factors)))], is_real=True)
    solutions = form([*map(Equation, map(name, labels), roots)], notes=notes)
    found = Threshold(condition, solutions, tuple(x for x, _, _ in points), tuple(x for _, _, x in points))
    return found, _report(solver, found, symbol, notes, bool(factors))


def _matching(solver: BlockSpectrum, roots: Sequence[sympy.Expr], value: float) -> list[sympy.Expr]:
    """Return the formula that has this value at the defaults, if there is one."""
    found = []
    for root in roots:
        with suppress(ZeroDivisionError):
            if abs(at_the_defaults(solver.equation, solver.definitions, root) - value) <= 1e-9 * abs(value):
                found.append(root)
    return found[:1]


def _report(solver: BlockSpectrum, found: Threshold, symbol: sympy.Symbol, notes: list[str], exists: bool) -> Result:
    forms = {"condition": found.condition} | ({"threshold": found.solutions} if len(found.solutions) else {})
    items: list[Item] = [Heading("The state without a field changes its stability where F = 0")]
    items += [replace(form, notes=()) for form in forms.values()] + [*notes]
    if not exists:
        notes = [
            f"At the other parameters' values, no physical {symbol} changes the stability of the state without a field."
        ]
        items = [Heading("No threshold"), *notes]
    for value, frequency in zip(found.values, found.frequencies, strict=True):
        kind = f"a Hopf bifurcation, at the frequency {frequency:.6g}" if frequency else "a mode of frequency 0"
        items.append(f"At the default values the threshold is {symbol} = {value:.12g}: {kind}.\n")
    write = FormulaPrinter(solver.equation.names)
    data: dict[str, Any] = {
        "condition": write(found.condition.value),
        "solutions": list(map(write, found.solutions.expanded())),
    }
    data |= {"definitions": [], "values": list(found.values), "frequencies": list(found.frequencies), "notes": notes}
    return formula_result(solver, "threshold", items, data, forms)
