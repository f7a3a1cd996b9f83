"""Plain signs that a polynomial has no zeros at real parameters. Where there is no such sign, the answer is no."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations_with_replacement
from math import comb, inf

import numpy as np
import sympy

from symlind.algebra.scalars import ONE, Scalar, product, scalar, total

_MOST_FACTORS = 3
_MOST_ENTRIES = 20_000


@lru_cache(maxsize=1024)
def _general(atom: sympy.Expr) -> sympy.Expr:
    """Return the atom at general real parameters: none is zero, and an assumed sign does not count."""
    real = (symbol for symbol in atom.free_symbols if symbol.is_real and not symbol.is_integer)
    return atom.xreplace({symbol: sympy.Dummy(nonzero=True) for symbol in real})


def _is_nonnegative(atom: sympy.Expr, power: int) -> bool:
    """The model's own conditions keep a root of something real from being imaginary."""
    is_root = atom.is_Pow and atom.base.is_real and not atom.exp.is_integer
    return bool(atom.is_nonnegative or is_root or (atom.is_real and power % 2 == 0))


def _least(value: Scalar) -> float:
    """Return a lower bound of the numerator at real parameters, term by term."""
    bound = sympy.S.Zero
    for powers, number in value.numerator.terms():
        atoms = [(_general(item.atom), int(k)) for item, k in zip(value.ring.generators, powers, strict=True) if k]
        exact = sympy.Rational(int(number.p), int(number.q))
        if all(atom.is_number and atom.is_real for atom, _ in atoms):
            bound += exact * sympy.Mul(*(atom**k for atom, k in atoms))
        elif number > 0 and all(atom.func is sympy.cosh and atom.args[0].is_real for atom, _ in atoms):
            bound += exact
        elif number > 0 and all(_is_nonnegative(atom, k) for atom, k in atoms):
            continue
        elif all(atom.func in (sympy.cos, sympy.sin, sympy.tanh) and atom.args[0].is_real for atom, _ in atoms):
            bound -= abs(exact)
        else:
            return -inf
    return float(bound)


def _terms(value: Scalar) -> list[Scalar]:
    return [Scalar(value.ring, value.ring.context.from_dict({powers: x})) for powers, x in value.numerator.terms()]


def _nonnegative_parts(value: Scalar, rates: Sequence[Scalar]) -> list[Scalar]:
    """Write a polynomial as a sum of squares and of products of a few rates and squares, or return nothing.

    The weights are found in floating point and the sum is then checked exactly.
    """
    from scipy.optimize import nnls

    terms = _terms(value)
    squares = [term for term in terms if _least(term) >= 0]
    if len(squares) == len(terms):
        return squares
    inside = [rate for rate in rates if rate.is_polynomial and rate.symbols() <= value.symbols()]
    rest = value.symbols().difference(*(rate.symbols() for rate in inside))
    units = [ONE, *inside, *(scalar(symbol) ** 2 for symbol in sorted(rest, key=str) if symbol.is_real)]
    if not inside or comb(len(units) + _MOST_FACTORS - 1, _MOST_FACTORS) * len(terms) > _MOST_ENTRIES:
        return []
    parts = [*squares, *map(product, combinations_with_replacement(units, _MOST_FACTORS))]
    ring = total([value, *parts]).ring
    columns = [part.within(ring).numerator.to_dict() for part in (value, *parts)]
    monomials = sorted({powers for column in columns for powers in column})
    try:
        table = np.array([[float(column.get(powers, 0)) for column in columns] for powers in monomials])
        weights = nnls(table[:, 1:], table[:, 0])[0]
    except (OverflowError, RuntimeError, ValueError):
        return []
    parts = [part * Fraction(x).limit_denominator(10**6) for part, x in zip(parts, weights, strict=True)]
    return [part for part in parts if part] if total(parts) == value else []


def has_no_real_zeros(factor: Scalar, rates: Sequence[Scalar]) -> bool:
    """Say whether an irreducible polynomial keeps its sign wherever the rates are not negative.

    The trivial zeros of a sum of squares, at which each term vanishes by itself, do not count.
    """
    real, imag = factor.real_imag()
    if any(_least(sign * part) > 0 for part in (real, imag) for sign in (1, -1)):
        return True
    if len(real) == len(imag) == 1:
        return len(_nonnegative_parts(real * real + imag * imag, ())) > 1
    # Rates can share a factor that a sum of them has lost, as γ(n + 1) + γn has to 2n + 1.
    shared = Counter(part for rate in rates for part, power in rate.factors() if power > 0)
    multiples = [factor, *(factor * part for part, count in shared.items() if count > 1)]
    parts = (part for value in multiples for sign in (1, -1) for part in _nonnegative_parts(sign * value, rates))
    return any(part.remainder(factor) for part in parts)


def is_never_real(polynomial: Scalar, symbol: sympy.Symbol, rates: Sequence[Scalar]) -> bool:
    """Say whether a real quadratic's zeros in the symbol have an imaginary part, unless they meet."""
    if polynomial.degree(symbol) != 2 or polynomial != polynomial.conjugate():
        return False
    c, b, a = polynomial.coefficients(symbol)
    negative = 4 * a * c - b * b
    unit, factors = negative.numerator.factor()
    odd = product(Scalar(negative.ring, factor) for factor, power in factors if power % 2)
    return unit != 0 and bool(_nonnegative_parts(odd if unit > 0 else -odd, rates))
