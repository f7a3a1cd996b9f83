"""Exceptional points: where a block cannot be diagonalised."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import isclose
from typing import Any

import flint
import mpmath
import sympy

from symlind import limits
from symlind.algebra.enclosures import Ball
from symlind.algebra.matrices import Matrix, Values
from symlind.algebra.scalars import Scalar, scalar
from symlind.algebra.tidy import tidy
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.characteristic import centred, factors_of
from symlind.eigenvalues.frequencies import Frequencies
from symlind.eigenvalues.interval_arithmetic import Balls, ball, settled, zeros
from symlind.eigenvalues.jordan import KroneckerSum, Sizes
from symlind.eigenvalues.positivity import has_no_real_zeros, is_never_real
from symlind.eigenvalues.radicals import RootWriter
from symlind.errors import ModelError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation
from symlind.formulas.names import Label, label_of
from symlind.formulas.points import Point
from symlind.formulas.text import Text
from symlind.model.equation import MasterEquation
from symlind.model.random_points import generic_point
from symlind.model.validation import check_values, number_of, violated_conditions
from symlind.sectors.elements import Block, block_matrix, unnormalised

_X = sympy.Symbol("x[eigenvalue]")
_QUESTION = "the sizes of this block's Jordan blocks"


@dataclass(frozen=True)
class ExceptionalPoints:
    """Where a block is defective.

    The block is defective where the value of `condition` vanishes; a complex one stands for two real equations.
    `solutions` solves that for one parameter, where radicals can. `values` are the real solutions at the other
    parameters' default values, and `jordan_blocks` has for each the sizes of all the block's Jordan blocks.
    """

    condition: ClosedForm
    solutions: ClosedForm
    values: tuple[float, ...]
    jordan_blocks: tuple[tuple[int, ...], ...]


def _collisions(matrix: Matrix) -> Iterator[Scalar]:
    """Yield the factors of the discriminant of the distinct eigenvalues: at their zeros two of them meet."""
    for component in map(matrix.restricted, matrix.components()):
        found = (factor for part in component.parts() for factor in factors_of(component.restricted(part)))
        polynomials = list(dict.fromkeys(factor.polynomial(_X) for factor in found))
        for first, second in [*((p, p) for p in polynomials if p.degree(_X) > 1), *combinations(polynomials, 2)]:
            ring = (first + second).ring
            x, y = first.within(ring).numerator, second.within(ring).numerator
            index, degree = ring.position[_X], max(first.degree(_X), second.degree(_X))
            limits.SYMBOLIC_TERMS.check(len(x) * len(y) * degree // 8, "Fix some parameters with --where.")
            resultant = ring.reduce(x.discriminant(index) if first is second else x.resultant(y, index))
            yield from (Scalar(ring, factor) for factor, _ in resultant.factor()[1])


def _candidates(block: KroneckerSum) -> list[Scalar]:
    return list(dict.fromkeys(candidate for matrix in block.matrices for candidate in _collisions(matrix)))


def _balls(point: Values) -> Balls:
    return {key: ball(value) for key, value in point.items()}


def _usual_sizes(block: KroneckerSum, point: Values) -> Sizes:
    """Return the sizes of the Jordan blocks at a point that has nothing special about it."""
    if sizes := settled(lambda: block.jordan_sizes(_balls(point)), block.bits(point.values()), _QUESTION):
        return sizes
    raise UnsolvableError("the block is not finite at general parameters.")


def _typical_zeros(line: Scalar, symbol: sympy.Symbol, block: KroneckerSum) -> list[Ball]:
    """Return a zero of each kind.

    If all numbers are Gaussian rationals, the Jordan blocks are the same at all zeros of a factor that is irreducible
    over them. A rational factor splits into two of those at most, and a conjugate pair has a zero of each.
    """
    atoms = {item.atom for matrix in block.matrices for x in matrix.entries.values() for item in x.generators()}
    if len(line.generators()) > 1 or not all(atom.is_Symbol or atom is sympy.I for atom in atoms):
        return zeros(line, symbol)
    return [z for factor, power in line.factors() if power > 0 for z in zeros(factor, symbol)[-2:]]


def _is_exceptional(candidate: Scalar, block: KroneckerSum, point: Values, usual: int) -> bool:
    """Say whether Jordan blocks merge at a general zero of the candidate; if not, it is a plain crossing or a pole."""

    def merge(points: Callable[[], list[Balls]]) -> bool:
        def decide() -> bool:
            return any(0 < len(block.jordan_sizes(at) or ()) < usual for at in points())

        return settled(decide, block.bits(point.values()), _QUESTION)

    inside = {symbol for item in candidate.generators() if not item.atom.is_Symbol for symbol in item.atom.free_symbols}
    if outside := candidate.symbols() - inside:
        symbol = min(outside, key=lambda symbol: (bool(symbol.is_integer), candidate.degree(symbol), symbol.name))
        line = candidate.substitute({key: value for key, value in point.items() if key != symbol})
        return not symbol.is_integer and merge(
            lambda: [{**_balls(point), symbol: z} for z in _typical_zeros(line, symbol, block)]
        )
    value = candidate.expression()
    if all(symbol.is_integer for symbol in inside) or value.is_zero is False or candidate.inverse().is_polynomial:
        return False  # It has no zeros, as exp(x) and cos φ + i sin φ have none.
    return merge(lambda: [_searched_zero(value, point)])


def _searched_zero(value: sympy.Expr, point: Values) -> Balls:
    """Return a zero, real or complex, of an expression whose parameters all stand inside roots or functions."""
    bits = flint.ctx.prec
    with mpmath.workprec(2 * bits):
        numbers, error = {key: number_of(number) for key, number in point.items()}, mpmath.ldexp(1, -bits // 2)
        for symbol in sorted((symbol for symbol in value.free_symbols if not symbol.is_integer), key=str):

            def at(x: Any, symbol: sympy.Symbol = symbol) -> Any:
                return Point({}, {**numbers, symbol: x})(value)

            def step(x: Any) -> Any:
                """Dividing by the slope makes a multiple zero, as that of 1 − cos φ, a simple one."""
                return at(x) and at(x) / mpmath.diff(at, x)

            for start in (numbers[symbol], numbers[symbol] * (1 + 0.5j)):
                with suppress(ValueError, ZeroDivisionError):
                    zero = mpmath.findroot(step, start, verify=False, tol=error**2, maxsteps=60)
                    if abs(zero) < 100 and abs(at(zero)) < error and abs(step(zero)) < error**1.5:
                        parts = (flint.arb(x, error) if abs(x) > error else 0 for x in (zero.real, zero.imag))
                        return {**_balls(point), symbol: flint.acb(*parts)}
    raise UnsolvableError(
        f"eigenvalues meet where {Text()(value)} = 0, and it cannot be told whether that is a plain crossing. "
        "Fix those parameters with --where."
    )


def solutions_for(solver: BlockSpectrum, factor: Scalar, symbol: sympy.Symbol, sub: str = "ep") -> list[sympy.Expr]:
    """Return the zeros of a factor in one parameter, where radicals give them. `sub` marks their intermediates."""
    coefficients = factor.coefficients(symbol)
    is_even = not any(coefficients[1::2])
    coefficients = coefficients[::2] if is_even and len(coefficients) > 3 else coefficients
    if not 1 < len(coefficients) <= 5 or any(symbol in value.symbols() for value in coefficients):
        return []
    if is_never_real(factor, symbol, solver.equation.rates):
        return []
    roots = [root.value for root in RootWriter(solver.definitions, Frequencies(), sub).roots([[centred(coefficients)]])]
    if len(coefficients) <= factor.degree(symbol):
        roots = [sign * sympy.sqrt(root) for root in roots for sign in (-1, 1)]
    return [root for root in roots if not root.is_number or root.is_real is not False]


def is_physical(equation: MasterEquation, symbol: sympy.Symbol, zero: Ball) -> bool:
    """Say whether the model accepts a value. Its conditions are closed, so one side of the value is enough."""
    occupations = {key: flint.acb(1) for value in equation.coefficients for key in value.symbols()}
    point = {**occupations, **_balls(equation.values), symbol: zero}
    if not all(ball(value, point).is_finite() for value in equation.coefficients):
        return False
    with flint.ctx.workprec(256):
        mantissa, exponent = (+zero.real).mid().man_exp()
    middle = int(mantissa) * Fraction(2) ** int(exponent)
    for side in (-1, 1):
        values = {**equation.values, symbol: scalar(middle * (1 + Fraction(side, 2**200)))}
        with suppress(ModelError):
            check_values(equation.coefficients, equation.dissipator, equation.modes, values)
            return True
    return False


def _real_points(
    equation: MasterEquation, block: KroneckerSum, symbol: sympy.Symbol, usual: int
) -> list[tuple[float, Sizes]]:
    """Return the physical values of the block's one symbol at which Jordan blocks merge."""
    points: dict[float, Sizes] = {}
    for candidate in _candidates(block):
        if any(symbol in item.atom.free_symbols for item in candidate.generators() if item.atom != symbol):
            raise UnsolvableError(f"{symbol} stands inside a root or a function; solve for another parameter.")

        def decide(candidate: Scalar = candidate) -> dict[float, Sizes]:
            allowed = (z for z in zeros(candidate, symbol, only_real=True) if is_physical(equation, symbol, z))
            found = ((float(z.real), block.jordan_sizes({symbol: z})) for z in allowed)
            return {value: sizes for value, sizes in found if sizes and len(sizes) < usual}

        points |= settled(decide, block.bits(), _QUESTION)
    return sorted(points.items())


def _vanishes(factor: Scalar, others: Values, symbol: sympy.Symbol, points: Sequence[tuple[float, Sizes]]) -> bool:
    """Say whether one of the points that were found is a zero of the factor."""
    line = factor.substitute(others)

    def decide() -> bool:
        return any(isclose(float(z.real), x) for z in zeros(line, symbol, only_real=True) for x, _ in points)

    return bool(points) and settled(decide, 256, _QUESTION)


def lacking_values(equation: MasterEquation, symbol: sympy.Symbol) -> list[sympy.Symbol]:
    """Return the other parameters that have no value, without which there are no `values` for the symbol."""
    return [key for key in equation.parameters if key in equation.occurring - {symbol} - equation.values.keys()]


def _listed(sizes: Sizes) -> str:
    return ", ".join(map(str, sizes))


def exceptional_points(solver: BlockSpectrum, block: Block, symbol: sympy.Symbol | None) -> ExceptionalPoints:
    """Return where the block between two sectors is defective."""
    if not block[0].size * block[1].size:
        raise UnsolvableError("this block is empty: no state has that many excitations.")
    if solver.structure.is_dephased(block):
        general = KroneckerSum([block_matrix(solver.equation.liouvillian, block, block, unnormalised)])
    else:
        general = KroneckerSum([unnormalised(solver.effective_hamiltonian, sector, sector) for sector in block])
    numbers = [sector.number for sector in block]
    return defects(solver, general, numbers, symbol, lambda equations, notes: solver.form(equations, block, notes))


def defects(
    solver: BlockSpectrum,
    general: KroneckerSum,
    numbers: Sequence[Scalar],
    symbol: sympy.Symbol | None,
    form: Callable[[Sequence[Equation], Sequence[str]], ClosedForm],
    remarks: Sequence[str] = (),
) -> ExceptionalPoints:
    """Find the zeros of the discriminant, and keep those at which the block with these excitations is defective.

    `form` makes a result of equations and notes, and `remarks` are the first notes.
    """
    equation, notes, conditions = solver.equation, [*remarks], form([], []).conditions
    if symbol is not None and not symbol.is_real:
        raise UnsolvableError(f"{symbol} is complex; solve for a real parameter.")
    indices = sorted({index for number in numbers for index in number.symbols()}, key=str)
    point = generic_point(equation) | {index: scalar(23 + 6 * k) for k, index in enumerate(indices)}
    with limits.bounded_work():
        collisions = _candidates(general)
        candidates = [value for value in collisions if not has_no_real_zeros(value, equation.rates)]
        usual = _usual_sizes(general, point)
        if usual[0] > 1:
            notes.append(f"The block is defective at all parameters, with Jordan blocks of sizes {_listed(usual)}.")
        points = []
        if symbol is not None and not indices and not lacking_values(equation, symbol):
            others = {key: value for key, value in equation.values.items() if key != symbol}
            if failed := violated_conditions(conditions, others):
                raise ModelError(f"this block needs {failed[0]}, which the default value breaks; fix it with --where.")
            line = general.map(lambda value: value.substitute(others))
            along = _usual_sizes(line, {symbol: scalar(sympy.pi + sympy.Rational(7, 19))})
            found = _real_points(equation.as_read, line, symbol, len(along))
            points = [item for item in found if not violated_conditions(conditions, {symbol: scalar(item[0])})]
            # A factor such as 2iΔ + γ has a real zero after all if the default of γ is 0.
            candidates += [x for x in collisions if x not in candidates and _vanishes(x, others, symbol, points)]
            if along[0] > usual[0] == 1:
                notes.append(
                    f"At the other parameters' values the block is defective for all {symbol}, "
                    f"with Jordan blocks of sizes {_listed(along)}."
                )
        factors = [candidate for candidate in candidates if _is_exceptional(candidate, general, point, len(usual))]
        roots = [] if symbol is None else [root for factor in factors for root in solutions_for(solver, factor, symbol)]
    name = solver.definitions.namer.symbol
    condition = Equation(name(Label("F")), sympy.Mul(*map(tidy, factors)) if usual[0] == 1 else sympy.S.Zero)
    solutions = [Equation(name(label_of(str(symbol))._replace(sup=f"({k})")), x) for k, x in enumerate(roots, 1)]
    values, sizes = tuple(value for value, _ in points), tuple(sizes for _, sizes in points)
    return ExceptionalPoints(form([condition], notes), form(solutions, ()), values, sizes)
