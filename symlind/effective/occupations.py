"""Operators whose coefficients divide by functions of the occupations, and the polynomials that stand for them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from symlind.algebra.modes import Mode
from symlind.algebra.operators import Operator, modes_of, terms_of
from symlind.algebra.scalars import ONE, ZERO, Scalar, scalar
from symlind.errors import ModelError, UnsolvableError

QUANTA = 3
"""A model holds polynomials alone. By default they agree with the quotients up to so many quanta."""


def _dividing(value: Scalar, modes: Iterable[Mode]) -> list[Mode]:
    """Return the modes whose occupations stand in the denominator."""
    return [mode for mode in modes if value.divides_by(mode.occupation)]


def dividing_modes(operators: Iterable[Operator]) -> list[Mode]:
    """Return the modes by whose occupations some operators divide."""
    found = (mode for x in operators for value in terms_of(x).values() for mode in _dividing(value, modes_of(x)))
    return list(dict.fromkeys(found))


def _interpolated(value: Scalar, modes: Sequence[Mode], counts: Sequence[int]) -> Scalar:
    """Return Newton's polynomial Σ Δʳf(0)·C(n, r), which agrees with f for the first `counts` occupations."""
    if not modes:
        return value
    n = modes[0].occupation
    differences = [_interpolated(value.substitute({n: k}), modes[1:], counts[1:]) for k in range(counts[0])]
    polynomial, binomial = ZERO, ONE
    for k in range(counts[0]):
        polynomial += differences[0] * binomial
        differences = [later - earlier for earlier, later in pairwise(differences)]
        binomial *= (scalar(n) - k) / (k + 1)
    return polynomial


def up_to(operator: Operator, quanta: int) -> Operator:
    """Return the polynomial operator that has the same matrix elements among the states with so many quanta."""
    terms, modes = {}, modes_of(operator)
    for shift, value in terms_of(operator).items():
        dividing = _dividing(value, modes)
        try:
            terms[shift] = _interpolated(value, dividing, [quanta + 1 - abs(dict(shift).get(x, 0)) for x in dividing])
        except ModelError:
            raise UnsolvableError(
                f"a denominator is exactly resonant within {quanta} quanta; take fewer, with --quanta."
            ) from None
    return Operator(terms, modes)


def denominators(operators: Iterable[Operator]) -> list[Scalar]:
    """Return the distinct factors by which some operators divide."""
    values = {Scalar(x.ring, x.denominator) for operator in operators for x in terms_of(operator).values()}
    return sorted({factor for value in values for factor, _ in value.factors()}, key=lambda x: (len(x), str(x)))
