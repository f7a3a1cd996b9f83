"""Ball arithmetic: a ball without 0 in it proves that a number is not zero, and a very small one counts as zero."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import flint
import sympy

from symlind.algebra.enclosures import Ball, enclosed_terms, enclosure
from symlind.algebra.scalars import Scalar
from symlind.errors import UnsolvableError

Balls = Mapping[sympy.Symbol, Ball]

_Answer = TypeVar("_Answer")
_DOUBLINGS = 4


class Undecided(Exception):
    """The working precision does not tell whether a number is zero."""


def height(values: Iterable[Scalar]) -> int:
    """Return the most bits of a fraction in the values. It bounds the spread of scales and the cancellation in them."""
    numbers = [1]
    for value in values:
        numbers += [x.height_bits() for x in (*value.numerator.coeffs(), *value.denominator.coeffs())]
        inside = (x for item in value.generators() for x in item.atom.atoms(sympy.Rational))
        numbers += [max(abs(x.p), x.q).bit_length() for x in inside]
    return max(numbers)


def settled(decide: Callable[[], _Answer], bits: int, question: str) -> _Answer:
    """Return the answer on which two successive precisions agree, or refuse."""
    answers: list[_Answer] = []
    for precision in (bits << k for k in range(_DOUBLINGS + 1)):
        try:
            with flint.ctx.workprec(precision):
                answers.append(decide())
        except Undecided:
            answers.clear()
        if len(answers) > 1 and answers[-1] == answers[-2]:
            return answers[-1]
    raise UnsolvableError(
        f"{(bits << _DOUBLINGS) * 3 // 10} digits do not tell {question}. Fix some parameters with --where."
    )


def is_zero(value: Ball) -> bool:
    """Say whether a number, in units that make its terms about 1, is zero."""
    if not value.contains(0):
        return False
    if not value.rad() < flint.arb(2) ** (-flint.ctx.prec // 4):
        raise Undecided
    return True


def ball(value: Scalar, point: Balls | None = None) -> Ball:
    """Return a coefficient's value at the working precision. At a pole it is not finite."""
    atoms = {item: enclosure(item.atom, (point or {}).get) for item in value.generators()}
    above, below = (
        sum(enclosed_terms(value.ring, side, atoms), flint.acb(0)) for side in (value.numerator, value.denominator)
    )
    return above / below


def _trimmed(coefficients: Sequence[Ball]) -> list[Ball]:
    kept = list(coefficients)
    while kept and is_zero(kept[-1]):
        kept.pop()
    return kept


def common_factor(first: Any, second: Any) -> Any:
    """Return the monic greatest common divisor of two polynomials, after Euclid."""
    x, y = _trimmed(first.coeffs()), _trimmed(second.coeffs())
    x, y = (x, y) if y else (y, x)
    while y:
        monic = [*(value / y[-1] for value in y[:-1]), flint.acb(1)]
        x, y = monic, _trimmed((flint.acb_poly(x) % flint.acb_poly(monic)).coeffs())
    return flint.acb_poly(x)


def squarefree(polynomial: Any) -> Any:
    """Return the polynomial that has each of the zeros once."""
    return polynomial // common_factor(polynomial, polynomial.derivative())


def zeros(polynomial: Scalar, symbol: sympy.Symbol, only_real: bool = False) -> list[Ball]:
    """Return the distinct zeros of a polynomial in one symbol. A part that is zero is so exactly.

    With rational coefficients the real zeros come first, and the others in conjugate pairs.
    """
    if not polynomial.degree(symbol):
        return []
    coefficients = Scalar(polynomial.ring, polynomial.numerator).coefficients(symbol)
    parts = [[part.rational() for part in value.real_imag()] for value in coefficients]
    exact = [[flint.fmpq(x.numerator, x.denominator) for x in pair if x is not None] for pair in parts]
    real, imag = (flint.fmpq_poly([pair[k] for pair in exact if len(pair) == 2]) for k in (0, 1))
    if all(len(pair) == 2 for pair in exact) and (only_real or not real or not imag):
        shared: Any = real.gcd(imag)
        found = [z for z, _ in shared.complex_roots()]
    else:
        found = _inexact_zeros([ball(value) for value in coefficients], only_real)
    return [
        flint.acb(*(0 if part.contains(0) else part for part in (z.real, z.imag)))
        for z in found
        if not only_real or z.imag.contains(0)
    ]


def _inexact_zeros(coefficients: Sequence[Ball], only_real: bool) -> list[Ball]:
    sides = [[x.real for x in coefficients], [x.imag for x in coefficients]] if only_real else [coefficients, []]
    simple = squarefree(common_factor(*map(flint.acb_poly, sides)))
    if simple.degree() < 1:
        return []
    try:
        found = simple.roots(tol=flint.arb(2) ** -64, maxprec=flint.ctx.prec)
    except ValueError:
        raise Undecided from None
    slope, refined = simple.derivative(), []
    for z in found:
        for _ in range(flint.ctx.prec.bit_length()):
            z = z.mid() - (step := simple(z.mid()) / slope(z.mid()))
        # Some zero lies within degree × Newton's step of any point.
        error = flint.arb(0, (simple.degree() * abs(step)).upper())
        if not is_zero(flint.acb(error)):
            raise Undecided
        refined.append(z + flint.acb(error, error))
    return refined
