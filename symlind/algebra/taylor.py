"""Power series of coefficients in some small parameters, which are all scaled by one factor λ."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from math import factorial

import sympy

from symlind.algebra.scalars import ZERO, Scalar, scalar, total
from symlind.algebra.tidy import tidy
from symlind.errors import UnsolvableError
from symlind.formulas.text import Text

SCALE = sympy.Symbol("x[scale]", real=True)
"""The factor λ."""


class NoSeries(UnsolvableError):
    """A coefficient is not analytic where the small parameters vanish."""


def quotient_series(above: Sequence[Scalar], below: Sequence[Scalar], count: int) -> list[Scalar]:
    """Return the first coefficients of (Σ aₖλᵏ)/(Σ bₖλᵏ), with b₀ ≠ 0."""
    found: list[Scalar] = []
    for k in range(count):
        known = total(below[j] * found[k - j] for j in range(1, min(k, len(below) - 1) + 1))
        found.append(((above[k] if k < len(above) else ZERO) - known) / below[0])
    return found


def sides_by_power(value: Scalar) -> tuple[list[Scalar], list[Scalar]]:
    """Return the coefficients of the powers of λ in the numerator and in the denominator."""
    above, below = (Scalar(value.ring, side).coefficients(SCALE) for side in (value.numerator, value.denominator))
    return above, below


def _of_function(atom: sympy.Expr, order: int) -> Scalar | None:
    """Return the Taylor polynomial of a root or a function of λ, if it has one."""
    if any(part.has(SCALE) for part in atom.atoms(sympy.Abs, sympy.Heaviside)):
        return None
    if any(
        power.base.has(SCALE) and power.base.subs(SCALE, 0) == 0 and not power.exp.is_Integer
        for power in atom.atoms(sympy.Pow)
    ):
        return None
    terms = []
    for k in range(order + 1):
        if (value := atom.subs(SCALE, 0)).has(sympy.nan, sympy.zoo, sympy.oo):
            return None
        terms.append(scalar(value) * scalar(SCALE) ** k / factorial(k))
        atom = atom.diff(SCALE)
    return total(terms)


@lru_cache(maxsize=1 << 12)
def _series(value: Scalar, small: tuple[sympy.Symbol, ...], order: int) -> tuple[Scalar, ...]:
    scaled = value.substitute({symbol: scalar(symbol) * SCALE for symbol in small})
    functions = [item for item in scaled.generators() if item.atom != SCALE and item.atom.has(SCALE)]
    images = {item: image for item in functions if (image := _of_function(item.atom, order)) is not None}
    above, below = (Scalar(scaled.ring, side).mapped(images) for side in (scaled.numerator, scaled.denominator))
    if len(images) < len(functions) or not below.coefficients(SCALE)[0]:
        names = ", ".join(map(str, small))
        raise NoSeries(
            f"the model has no power series in {names}, since it has the coefficient {Text()(tidy(value))}. "
            "Write the model in a parameter that has one, such as x for √P or for 1/Δ."
        )
    return tuple(quotient_series(above.coefficients(SCALE), below.coefficients(SCALE), order + 1))


def by_order(value: Scalar, small: Collection[sympy.Symbol], order: int) -> dict[int, Scalar]:
    """Return the parts of a coefficient that are of degree 0, 1, …, `order` in the small parameters.

    >>> x = sympy.Symbol("x", real=True)
    >>> by_order(scalar(sympy.sqrt(1 + x)), [x], 2)
    {0: 1, 1: x/2, 2: -x**2/8}
    """
    if value.symbols().isdisjoint(small):
        return {0: value} if value else {}
    return {k: part for k, part in enumerate(_series(value, tuple(small), order)) if part}
