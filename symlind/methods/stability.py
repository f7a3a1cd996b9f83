"""When all solutions of x′ = Mx decay, after Routh and Hurwitz."""

from collections.abc import Iterator

import sympy

from symlind.algebra.identities import without_phases
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ZERO, I, Scalar, product
from symlind.algebra.tidy import tidy
from symlind.dynamics.laplace import X
from symlind.eigenvalues.characteristic import factors_of
from symlind.errors import UnsolvableError


def stability_conditions(matrix: Matrix) -> list[sympy.Basic]:
    """Return the conditions under which each mode decays, leaving out the modes that never do or grow."""
    conditions: list[sympy.Basic] = []
    for factor in (factor for part in matrix.parts() for factor in factors_of(matrix.restricted(part))):
        positives: list[Scalar] = []
        for value in _routh_column(factor.polynomial(X).coefficients(X)[::-1]):
            value = without_phases(value)
            for positive in positives:
                value = _without(value, positive)
            # Only the square of something real is known to be positive.
            real = [(x, power) for x, power in value.factors() if x == x.conjugate()]
            positives.append(value / product(x ** (power - power % 2) for x, power in real))
            conditions.append(sympy.Gt(tidy(positives[-1]).as_content_primitive()[1], 0))
            conditions += [sympy.Ne(tidy(x), 0) for x, power in real if power > 0 and power % 2 == 0]
    if sympy.false in conditions:
        raise UnsolvableError("the model is unstable whatever its parameters, so there is no steady state.")
    return [condition for condition in dict.fromkeys(conditions) if condition is not sympy.true]


def _without(value: Scalar, positive: Scalar) -> Scalar:
    """Cancel a positive factor as often as it occurs, above or below."""
    for factor in (positive, positive.inverse()):
        while _degree(shorter := value * factor) < _degree(value):
            value = shorter
    return value


def _degree(value: Scalar) -> int:
    return int(value.numerator.total_degree() + value.below.total_degree())


def _routh_column(coefficients: list[Scalar]) -> list[Scalar]:
    """Return the numbers that must all be positive; nothing if one vanishes identically.

    The polynomial is monic, highest power first, and may be complex. It is split into the parts that are real and
    imaginary on the imaginary axis, and the numbers lead the remainders of Euclid's algorithm on those.
    """

    def part(first: int) -> Iterator[Scalar]:
        for k, value in enumerate(coefficients[first:]):
            real, imaginary = value.real_imag()
            yield imaginary * I if k % 2 else real

    upper, lower, found = [*part(0)], [*part(1)], []
    while lower:
        if not lower[0]:
            return []
        found.append(lower[0])
        rest = upper
        for _ in range(2):
            ratio = rest[0] / lower[0]
            rest = [x - ratio * y for x, y in zip(rest[1:], [*lower[1:], ZERO], strict=False)]
        upper, lower = lower, rest
    return found
