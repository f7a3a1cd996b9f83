"""Factored characteristic polynomials, computed by FLINT over the rationals."""

from collections.abc import Iterator, Sequence
from functools import reduce
from math import comb
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.rings import Polynomial, Ring, union
from symlind.algebra.scalars import ONE, ZERO, Scalar, by_power, scalar, total

_X = sympy.Symbol("x[root]")
_WORK = 40_000_000
_ADVICE = "`symlind spectrum` gives the eigenvalues as numbers; --where may shorten the formulas."


class Factor(NamedTuple):
    """The polynomial Σ coefficients[k]·xᵏ in x = eigenvalue − centre: monic, and without its second term."""

    centre: Scalar
    coefficients: tuple[Scalar, ...]
    power: int = 1

    @property
    def degree(self) -> int:
        """The number of roots."""
        return len(self.coefficients) - 1

    def polynomial(self, variable: sympy.Symbol) -> Scalar:
        """Return the polynomial in the eigenvalue itself."""
        return total(value * (scalar(variable) - self.centre) ** k for k, value in enumerate(self.coefficients))

    def scaled(self, unit: Scalar) -> "Factor":
        """Return the factor whose roots are `unit` times these."""
        coefficients = (value * unit ** (self.degree - k) for k, value in enumerate(self.coefficients))
        return Factor(self.centre * unit, tuple(coefficients), self.power)

    def conjugate(self) -> "Factor":
        """Return the factor whose roots are the conjugates of these."""
        return Factor(self.centre.conjugate(), tuple(value.conjugate() for value in self.coefficients), self.power)

    def moved(self, shift: Scalar) -> "Factor":
        """Return the factor whose roots are these plus `shift`."""
        return self._replace(centre=self.centre + shift)


def centred(coefficients: Sequence[Scalar], origin: Scalar = ZERO, power: int = 1) -> Factor:
    """Return the Factor of a polynomial in eigenvalue − origin."""
    degree, lead = len(coefficients) - 1, coefficients[-1].inverse()
    monic = [value * lead for value in coefficients]
    mean = -monic[-2] / degree
    moved = (total(monic[k] * comb(k, i) * mean ** (k - i) for k in range(i, degree + 1)) for i in range(degree + 1))
    return Factor(origin + mean, tuple(moved) if mean else tuple(monic), power)


def factors_of(matrix: Matrix) -> list[Factor]:
    """Return the factors of det(x − matrix), lowest degree first.

    The trace is removed first. The first factoring treats i and other roots as free variables, which stands
    in for the slow factoring over their field. Two more follow, once the relations of the other roots
    and then that of i are applied.
    """
    mean = matrix.trace() / matrix.rows
    if matrix.rows == 1:
        return [Factor(mean, (ZERO, ONE))]
    limits.SYMBOLIC_DEGREE.check(matrix.rows, _ADVICE)
    entries = matrix.shifted(mean).entries
    ring = reduce(union, (value.ring for value in entries.values()), scalar(_X).ring)
    lifted = {position: value.within(ring) for position, value in entries.items()}
    common = reduce(lambda x, y: x * y / x.gcd(y), (value.denominator for value in lifted.values()), ring.one)
    rows: list[dict[int, Polynomial]] = [{} for _ in range(matrix.rows)]
    for (i, j), value in lifted.items():
        rows[i][j] = value.numerator * (common / value.denominator)
    x = ring.variables[ring.position[_X]]
    polynomial = reduce(lambda result, value: result * x + value, _berkowitz(rows, ring))
    limits.SYMBOLIC_TERMS.check(len(polynomial), _ADVICE)
    unit = Scalar(ring, common).inverse()
    powers: dict[Factor, int] = {}
    for coefficients, power in _factored(ring, polynomial):
        factor = centred(coefficients).scaled(unit).moved(mean)
        powers[factor] = powers.get(factor, 0) + power
    found = [factor._replace(power=power) for factor, power in powers.items()]
    if len(found) == 1:
        return found  # The sorting key is slow to write.
    return sorted(
        found,
        key=lambda factor: (
            factor.degree,
            str(factor.centre),
            len(factor.coefficients[0]),
            str(factor.coefficients[-3:]),
        ),
    )


def _factored(ring: Ring, polynomial: Polynomial) -> Iterator[tuple[list[Scalar], int]]:
    factors = polynomial.factor()[1]
    for kept in (sympy.I, None):
        pairs = [(factor, ring.reduce(factor, kept), power) for factor, power in factors]
        factors = [
            (fine, outer * inner)
            for coarse, simpler, outer in pairs
            for fine, inner in ([(coarse, 1)] if simpler == coarse else simpler.factor()[1])
        ]
    for factor, power in factors:
        yield [Scalar(ring, part) for part in by_power(ring, factor, ring.position[_X])], int(power)


def _berkowitz(rows: Sequence[dict[int, Polynomial]], ring: Ring) -> list[Polynomial]:
    """Return the coefficients of det(x − A), highest first, without dividing and within a bounded work."""
    zero, work = 0 * ring.one, 0

    def dot(pairs: Iterator[tuple[Polynomial, Polynomial]]) -> Polynomial:
        nonlocal work
        result = zero
        for first, second in pairs:
            work += len(first) * len(second)
            if work > _WORK:
                raise limits.SYMBOLIC_TERMS.error(_ADVICE)
            result += first * second
        limits.SYMBOLIC_TERMS.check(len(result), _ADVICE)
        return result

    coefficients = [ring.one]
    for size, last in enumerate(rows):
        column = {i: rows[i][size] for i in range(size) if size in rows[i]}
        toeplitz = [ring.one, -last.get(size, zero)]
        for step in range(size):
            toeplitz.append(-dot((value, column[j]) for j, value in last.items() if j in column))
            if step < size - 1:
                column = {
                    i: dot((value, column[j]) for j, value in rows[i].items() if j in column) for i in range(size)
                }
        coefficients = [
            dot((toeplitz[k - i], value) for i, value in enumerate(coefficients) if i <= k) for k in range(size + 2)
        ]
    return coefficients
