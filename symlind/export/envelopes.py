"""A coefficient as a function of time in floats.

Coefficients are kept multiplied out, so a Gaussian pulse is e^{−t²} e^{2t₀t} e^{−t₀²}, and each factor may overflow.
Here every coefficient is brought to the form Σ p e^q / Σ p′ e^{q′}, with one exponent for each term.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
import sympy

from symlind.algebra.scalars import Scalar
from symlind.algebra.time import TIME
from symlind.formulas.python_module import Source, run
from symlind.formulas.python_printer import FunctionBody, listed

Terms = dict[sympy.Expr, sympy.Expr]
"""Σ p e^q, as the factor p of each exponent q."""


def at_values(value: Scalar, values: Mapping[sympy.Symbol, Scalar]) -> sympy.Expr:
    """Return a coefficient with numbers for its parameters. Only the time is left."""
    if TIME not in value.symbols():
        return value.substitute(values).expression()
    return value.expression().xreplace({symbol: number.expression() for symbol, number in values.items()})


def _terms(side: sympy.Expr) -> Terms:
    terms: Terms = {}
    for term in sympy.Add.make_args(side.expand(power_exp=False, deep=False)):
        factor, exponent = sympy.S.One, sympy.S.Zero
        for part in sympy.Mul.make_args(term):
            base, power = part.as_base_exp()
            if base is sympy.E:
                exponent += power
            else:
                factor *= sympy.powsimp(part, deep=True)
        exponent = exponent.expand()
        terms[exponent] = terms.get(exponent, 0) + factor
    return {exponent: factor for exponent, factor in terms.items() if factor != 0}


def _multiplied_out(side: sympy.Expr) -> sympy.Expr:
    """Write cosh and sinh as exponentials, so that the large terms of cosh t cosh t₀ − sinh t sinh t₀ cancel."""
    return side.rewrite([sympy.cosh, sympy.sinh], sympy.exp).expand() if side.has(sympy.cosh, sympy.sinh) else side


def exponential_form(coefficient: sympy.Expr) -> tuple[Terms, Terms]:
    """Return the terms of the numerator and of the denominator, whose first exponent is 0."""
    above, below = (_terms(_multiplied_out(side)) for side in sympy.fraction(coefficient))
    offset = next(iter(below))
    return {q - offset: p for q, p in above.items()}, {q - offset: p for q, p in below.items()}


def _centred(exponent: sympy.Expr) -> sympy.Expr:
    """Write the real part as −(t − t₀)² again, which does not cancel near t₀."""
    real, imaginary = exponent.as_independent(sympy.I, as_Add=True)
    return sympy.factor(real) + imaginary


def quotient_text(coefficient: sympy.Expr, body: FunctionBody, time: sympy.Symbol = TIME) -> str:
    """Return Python for a coefficient, in which the time is called `time`."""

    def pair(factor: sympy.Expr, exponent: sympy.Expr) -> str:
        return f"({body(factor.xreplace({TIME: time}))}, {body(_centred(exponent).xreplace({TIME: time}))})"

    sides = (listed("[", (pair(p, q) for q, p in side.items()), "]") for side in exponential_form(coefficient))
    return listed("_exponential_quotient(", ["_xp", *sides], ")")


@lru_cache(maxsize=256)
def function_of_time(coefficient: sympy.Expr) -> Callable[[float], complex]:
    """Return t ↦ the coefficient.

    >>> function_of_time(sympy.exp(-((TIME - 100) ** 2)).expand())(100.0)
    (1+0j)
    """
    body = FunctionBody(["t"], complex_roots=True)
    body.statements.append(f"return {quotient_text(coefficient, body)}")
    quotient = run(Source(("quotient",), (body.function("quotient", ["t"]),))).quotient

    def value(t: float) -> complex:
        with np.errstate(invalid="ignore", divide="ignore"):
            number = quotient(np, np.float64(t))
        if not np.isfinite(number):  # as at the centre of sin(t)/t
            number = quotient(np, np.float64(t * (1 + 1e-8) or 1e-30))
        return complex(number)

    return value
