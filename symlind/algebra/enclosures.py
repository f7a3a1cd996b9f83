"""The values of formulas and polynomials as complex balls, at FLINT's working precision."""

from collections.abc import Callable, Mapping
from math import prod
from typing import Any

import flint
import sympy

from symlind.algebra.rings import Generator, Polynomial, Ring
from symlind.errors import UnsolvableError

Ball = Any
"""A complex ball, `flint.acb`."""


def enclosure(formula: sympy.Expr, given: Callable[[sympy.Expr], Ball | None]) -> Ball:
    """Return a formula's value. `given` has that of each symbol, and may have those of other parts."""
    if (known := given(formula)) is not None:
        return known
    if formula.is_Rational:
        return flint.acb(flint.fmpq(int(formula.p), int(formula.q)))
    if formula.is_Atom:
        return {sympy.I: flint.acb(0, 1), sympy.pi: flint.acb.pi(), sympy.E: flint.acb(1).exp()}[formula]
    parts = [enclosure(argument, given) for argument in formula.args]
    if formula.is_Add or formula.is_Mul:
        return sum(parts) if formula.is_Add else prod(parts)
    if formula.is_Pow and formula.exp.is_Rational:
        return (parts[0] if formula.exp.q == 1 else parts[0].root(int(formula.exp.q))) ** int(formula.exp.p)
    if formula.is_Pow:
        return parts[0] ** parts[1]
    name = formula.func.__name__
    if name in ("Abs", "re", "im"):
        return flint.acb({"Abs": abs(parts[0]), "re": parts[0].real, "im": parts[0].imag}[name])
    if not hasattr(parts[0], name):
        raise UnsolvableError(f"{formula} cannot be evaluated with error bounds. Fix its parameters with --where.")
    return getattr(parts[0], name)(*parts[1:])


def enclosed_terms(ring: Ring, polynomial: Polynomial, values: Mapping[Generator, Ball]) -> list[Ball]:
    """Return each term of a polynomial, given the values of the variables that occur."""
    return [
        prod((values[item] ** int(k) for item, k in zip(ring.generators, powers, strict=True) if k), start=flint.acb(x))
        for powers, x in polynomial.terms()
    ]
