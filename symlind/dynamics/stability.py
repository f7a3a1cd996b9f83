"""When all solutions of x′ = Mx decay, after Routh and Hurwitz."""

from itertools import zip_longest

import sympy

from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ONE, ZERO, Scalar, scalar, total
from symlind.algebra.tidy import square_part, tidy
from symlind.dynamics.laplace import X
from symlind.errors import UnsolvableError
from symlind.solve.characteristic import factors_of


def stability_conditions(matrix: Matrix) -> list[sympy.Basic]:
    """Return the inequalities under which each mode decays, leaving out the modes that never do or grow."""
    conditions: list[sympy.Basic] = []
    for factor in (factor for part in matrix.parts() for factor in factors_of(matrix.restricted(part))):
        polynomial = factor.polynomial(X)
        real, imaginary = (
            total(value.real_imag()[side] * scalar(X) ** k for k, value in enumerate(polynomial.coefficients(X)))
            for side in (0, 1)
        )
        if imaginary and factor.degree > 1:
            real = real * real + imaginary * imaginary
        positives = (
            sympy.Gt(tidy(square_part(value)[1]).as_content_primitive()[1], 0)
            for value in _routh_column(real.coefficients(X)[::-1])
        )
        conditions += [condition for condition in positives if condition is not sympy.true]
    if sympy.false in conditions:
        raise UnsolvableError("the model is unstable whatever its parameters, so there is no steady state.")
    return list(dict.fromkeys(conditions))


def _routh_column(coefficients: list[Scalar]) -> list[Scalar]:
    """Return Hurwitz's determinants, which must all be positive; nothing if one vanishes identically."""
    upper, lower, determinant, found = coefficients[::2], coefficients[1::2], ONE, []
    while lower:
        if not lower[0]:
            return []
        determinant *= lower[0]
        found.append(determinant if len(upper) > 1 else lower[0])
        ratio = upper[0] / lower[0]
        upper, lower = lower, [x - ratio * y for x, y in zip_longest(upper[1:], lower[1:], fillvalue=ZERO)]
    return found
