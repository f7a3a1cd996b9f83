"""Where something happens in time: the edges of steps, and the centres of smooth pulses.

An adaptive solver takes long steps while nothing moves, and would pass over a short pulse unless it is stopped there.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np
import sympy
from numpy.polynomial import Polynomial

from symlind.algebra.time import TIME
from symlind.export.envelopes import exponential_form, function_of_time

_WIDTHS = np.array([-8, -4, -2, -1, 0, 1, 2, 4, 8])
_STEPS_IN_A_TURN = 50


def _polynomial(expression: sympy.Expr) -> Polynomial:
    """Return a polynomial in the time with numbers as coefficients, and 0 for any other function."""
    if not expression.is_polynomial(TIME):
        return Polynomial([0])
    return Polynomial([complex(number) for number in reversed(sympy.Poly(expression, TIME).all_coeffs())])


def edges(coefficients: Iterable[sympy.Expr]) -> list[float]:
    """Return the times after 0 at which a step switches, in order."""
    steps = {step for coefficient in coefficients for step in coefficient.atoms(sympy.Heaviside)}
    times = {float(root.real) for step in steps for root in _polynomial(step.args[0]).roots()}
    return sorted(time for time in times if time > 0)


def steps_at(coefficient: sympy.Expr, time: float) -> sympy.Expr:
    """Return a coefficient with each step held at its value at one time."""
    steps = coefficient.atoms(sympy.Heaviside)
    return coefficient.xreplace({x: sympy.Integer(int(_polynomial(x.args[0])(time).real >= 0)) for x in steps})


def _centres_and_widths(coefficient: sympy.Expr) -> Iterator[tuple[float, float]]:
    above, below = exponential_form(coefficient)
    upper, lower = ([Polynomial(_polynomial(q).coef.real).trim() for q in side] for side in (above, below))
    # A Gaussian peaks where its exponent is stationary.
    for exponent in (p - q for p in upper for q in lower):
        for centre in map(float, np.real(exponent.deriv().roots())):
            drops = np.array((exponent - exponent(centre) + 1).roots(), complex)
            yield centre, float(abs(drops - centre).min()) if len(drops) else 0
    # A sech or a tanh turns where one exponential of the denominator overtakes another.
    for first, second in combinations(lower, 2):
        for centre in map(float, np.real((first - second).roots())):
            slope = abs((first - second).deriv()(centre))
            yield centre, 1 / slope if slope else 0
    # A Lorentzian peaks beside its poles, and |t − t₀| has a corner.
    bases = [power.base for power in coefficient.atoms(sympy.Pow)]
    for base in (*bases, *(size.args[0] for size in coefficient.atoms(sympy.Abs))):
        for root in map(complex, _polynomial(base).roots()):
            yield root.real, abs(root.imag)


def landmarks(coefficients: Iterable[sympy.Expr]) -> list[float]:
    """Return times after 0 at and around the centre of each smooth pulse, in order."""
    pulses = (pulse for x in coefficients if x.has(TIME) for pulse in _centres_and_widths(x))
    return sorted({float(time) for centre, width in pulses for time in centre + width * _WIDTHS if time > 0})


def poles(coefficients: Iterable[sympy.Expr]) -> Iterator[float]:
    """Yield the roots of a polynomial denominator at which a coefficient grows at least like 1/(t − t₀)."""
    for coefficient in coefficients:
        divisor = sympy.Mul(*(power.base for power in coefficient.atoms(sympy.Pow) if power.exp.is_negative))
        for root in map(complex, _polynomial(divisor).roots()):
            if abs(root.imag) <= 1e-7 * abs(root.real):
                size, distance = function_of_time(coefficient), abs(root.real) or 1e-20
                if abs(size(root.real + 1e-7 * distance)) > 5 * abs(size(root.real + 1e-6 * distance)) + 1e-30:
                    yield root.real


def longest_step(coefficients: Iterable[sympy.Expr], span: float) -> float:
    """Return a bound on the solver's step, for pulses of other shapes, and for trains such as exp(−100 sin² t)."""
    longest = span / 100
    for coefficient in coefficients:
        inner = [x.args[0] for x in coefficient.atoms(sympy.exp)] + [sympy.denom(coefficient)]
        for wave in (wave for part in inner for wave in part.atoms(sympy.sin, sympy.cos)):
            if frequency := abs(_polynomial(wave.args[0]).deriv()(0)):
                longest = min(longest, 2 * np.pi / frequency / _STEPS_IN_A_TURN)
    return longest
