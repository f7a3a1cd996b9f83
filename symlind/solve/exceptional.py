"""Exceptional points: where a block cannot be diagonalised."""

import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import mpmath
import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import Scalar, by_power, scalar
from symlind.algebra.tidy import tidy
from symlind.errors import UnsolvableError
from symlind.model.validation import number_of
from symlind.notation.closed_form import ClosedForm
from symlind.notation.display import Equation
from symlind.notation.evaluation import Point
from symlind.notation.names import Label
from symlind.notation.text import Text
from symlind.solve.characteristic import centred, factors_of
from symlind.solve.check import random_values
from symlind.solve.eigenvalues import Solver
from symlind.solve.frequencies import Frequencies
from symlind.solve.radicals import RootWriter, numeric_roots
from symlind.structure.elements import Block, block_matrix, unnormalised

_X = sympy.Symbol("x[eigenvalue]")
_DIGITS = 120
_SAME = 1e-20
_RANK = 1e-45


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


def _rank(matrix: Any) -> int:
    return sum(value > _RANK for value in mpmath.svd(matrix, compute_uv=False))


def _jordan_sizes(matrix: Matrix, point: Mapping[sympy.Symbol, Any]) -> list[int]:
    """Return the sizes of the Jordan blocks, from the ranks of (M − λ)ᵏ at high precision."""
    sizes = []
    for component in map(matrix.restricted, matrix.components()):
        numbers, at = mpmath.zeros(component.rows), Point({}, point)
        for position, value in component.shifted(component.trace() / component.rows).entries.items():
            numbers[position] = at(value.expression())
        numbers /= mpmath.mnorm(numbers, 1) or 1
        waiting = list(mpmath.eig(numbers, left=False, right=False)) if component.rows > 1 else [0]
        while waiting:
            cluster = [value for value in waiting if abs(value - waiting[0]) < _SAME]
            waiting = [value for value in waiting if abs(value - cluster[0]) >= _SAME]
            shifted = numbers - mpmath.fsum(cluster) / len(cluster) * mpmath.eye(numbers.rows)
            nullities = [
                0,
                *(numbers.rows - _rank(shifted**k) for k in range(1, len(cluster))),
                len(cluster),
                len(cluster),
            ]
            for k in range(1, len(cluster) + 1):
                sizes += [k] * (2 * nullities[k] - nullities[k - 1] - nullities[k + 1])
    return sizes


def _block_sizes(matrices: Sequence[Matrix], point: Mapping[sympy.Symbol, Any]) -> tuple[int, ...]:
    """In a Kronecker sum, Jordan blocks of sizes p and q give p + q − 1, p + q − 3, …, as spins add."""
    first, *rest = (_jordan_sizes(matrix, point) for matrix in matrices)
    sizes = [size for p in first for q in rest[0] for size in range(abs(p - q) + 1, p + q, 2)] if rest else first
    return tuple(sorted(sizes, reverse=True))


def _zeros(polynomial: Scalar, symbol: sympy.Symbol) -> list[Any]:
    """Return the distinct zeros of a polynomial in one symbol."""
    ring, zeros = polynomial.ring, []
    for factor, _ in polynomial.numerator.factor()[1] if polynomial.degree(symbol) else ():
        parts = [number_of(Scalar(ring, part)) for part in by_power(ring, factor, ring.position[symbol])]
        zeros += (
            numeric_roots(tuple(parts), mpmath.mp.prec)
            if len(parts) > 2
            else [-parts[0] / parts[1]]
            if parts[1:]
            else []
        )
    return zeros


def _is_exceptional(
    candidate: Scalar, matrices: Sequence[Matrix], point: Mapping[sympy.Symbol, Scalar], usual: int
) -> bool:
    """Say whether Jordan blocks merge at a general zero of the candidate; if not, it is a plain crossing."""
    terms = list(candidate.numerator.terms())
    if all(number > 0 and not any(power % 2 for power in powers) for powers, number in terms) and all(
        item.atom.is_real for item in candidate.generators()
    ):
        return False  # A sum of squares has no real zeros beyond the trivial ones.
    inside = {symbol for item in candidate.generators() if not item.atom.is_Symbol for symbol in item.atom.free_symbols}
    for symbol in sorted(candidate.symbols() - inside, key=lambda symbol: (bool(symbol.is_integer), symbol.name))[:1]:
        others = {key: value for key, value in point.items() if key != symbol}
        numbers = {key: number_of(value) for key, value in others.items()}
        zeros = _zeros(candidate.substitute(others), symbol)[:1]
        return not symbol.is_integer and any(len(_block_sizes(matrices, {**numbers, symbol: z})) < usual for z in zeros)
    value = candidate.expression()
    if all(symbol.is_integer for symbol in inside) or value.is_zero is False or candidate.inverse().denominator is None:
        return False  # It has no zeros, as exp(x) and cos φ + i sin φ have none.
    return len(_block_sizes(matrices, _searched_zero(value, point))) < usual


def _searched_zero(value: sympy.Expr, point: Mapping[sympy.Symbol, Scalar]) -> dict[sympy.Symbol, Any]:
    """Return a zero, real or complex, of an expression whose parameters all stand inside roots or functions."""
    numbers = {key: number_of(number) for key, number in point.items()}
    for symbol in sorted((symbol for symbol in value.free_symbols if not symbol.is_integer), key=str):

        def at(x: Any, symbol: sympy.Symbol = symbol) -> Any:
            return Point({}, {**numbers, symbol: x})(value)

        for start in (numbers[symbol], numbers[symbol] * (1 + 0.5j)):
            # Dividing by the slope makes a multiple zero, as that of 1 − cos φ, a simple one.
            with suppress(ValueError, ZeroDivisionError):
                zero = mpmath.findroot(lambda x: at(x) and at(x) / mpmath.diff(at, x), start, verify=False)
                if abs(at(zero)) < _RANK**1.25 and abs(zero) < 100:
                    return {**numbers, symbol: zero}
    raise UnsolvableError(
        f"eigenvalues meet where {Text()(value)} = 0, and it cannot be told whether that is a plain crossing. "
        "Fix those parameters with --where."
    )


def _solutions(solver: Solver, factor: Scalar, symbol: sympy.Symbol) -> list[sympy.Expr]:
    coefficients = factor.coefficients(symbol)
    is_even = not any(coefficients[1::2])
    coefficients = coefficients[::2] if is_even and len(coefficients) > 3 else coefficients
    if not 1 < len(coefficients) <= 5 or any(symbol in value.symbols() for value in coefficients):
        return []
    roots = [root.value for root in RootWriter(solver.glossary, Frequencies(), "ep").roots([[centred(coefficients)]])]
    return (
        [sign * sympy.sqrt(root) for root in roots for sign in (-1, 1)]
        if len(coefficients) <= factor.degree(symbol)
        else roots
    )


def _real_points(matrices: Sequence[Matrix], symbol: sympy.Symbol) -> list[tuple[float, tuple[int, ...]]]:
    points: dict[float, tuple[int, ...]] = {}
    usual = len(_block_sizes(matrices, {symbol: mpmath.mpf(7) / 19 + mpmath.pi}))
    for candidate in dict.fromkeys(candidate for matrix in matrices for candidate in _collisions(matrix)):
        if any(symbol in item.atom.free_symbols for item in candidate.generators() if item.atom != symbol):
            raise UnsolvableError(f"{symbol} stands inside a root or a function; solve for another parameter.")
        for zero in _zeros(candidate, symbol):
            is_allowed = abs(zero.imag) <= _RANK * abs(zero) and not (symbol.is_nonnegative and zero.real < 0)
            if is_allowed and len(sizes := _block_sizes(matrices, {symbol: zero.real})) < usual:
                points[float(zero.real)] = sizes
    return sorted(points.items())


def exceptional_points(solver: Solver, block: Block, symbol: sympy.Symbol | None) -> ExceptionalPoints:
    """Find the zeros of the discriminant, and keep those at which the block is defective."""
    equation, notes = solver.equation, []
    if not block[0].size * block[1].size or (symbol is not None and not symbol.is_real):
        raise UnsolvableError("this needs a block that is not empty, and a real parameter to solve for.")
    if solver.structure.is_dephased(block):
        matrices = [block_matrix(equation.liouvillian, block, block, unnormalised)]
    else:
        matrices = [unnormalised(solver.damped, sector, sector) for sector in block]
    indices = sorted({index for sector in block for index in sector.number.symbols()}, key=str)
    point = random_values(equation, random.Random(0), 60) | {
        index: scalar(23 + 6 * k) for k, index in enumerate(indices)
    }
    with mpmath.workdps(_DIGITS), limits.bounded_work():
        candidates = list(dict.fromkeys(candidate for matrix in matrices for candidate in _collisions(matrix)))
        usual = _block_sizes(matrices, {key: number_of(value) for key, value in point.items()})
        factors = [candidate for candidate in candidates if _is_exceptional(candidate, matrices, point, len(usual))]
        points = []
        if symbol is not None and not indices and equation.occurring - {symbol} <= equation.values.keys():
            others = {key: value for key, value in equation.values.items() if key != symbol}
            points = _real_points([matrix.map(lambda value: value.substitute(others)) for matrix in matrices], symbol)
        roots = [] if symbol is None else [root for factor in factors for root in _solutions(solver, factor, symbol)]
    if usual[0] > 1:
        notes.append(
            f"The block is defective at all parameters, with Jordan blocks of sizes {', '.join(map(str, usual))}."
        )
    name = solver.glossary.namer.symbol
    condition = Equation(name(Label("F")), sympy.Mul(*map(tidy, factors)) if usual[0] == 1 else sympy.S.Zero)
    solutions = [Equation(name(Label(str(symbol), sup=f"({k})")), root) for k, root in enumerate(roots, 1)]
    values, sizes = tuple(value for value, _ in points), tuple(sizes for _, sizes in points)
    return ExceptionalPoints(solver.form([condition], block, notes), solver.form(solutions, block), values, sizes)
