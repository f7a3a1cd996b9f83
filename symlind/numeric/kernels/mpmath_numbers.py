"""Convert between mpmath's numbers and the fractions on which formulas run, and supply their functions."""

from collections.abc import Callable
from fractions import Fraction
from numbers import Rational
from typing import Any

import mpmath


def to_mpf(x: Any) -> Any:
    """Round a real number to the working precision."""
    return mpmath.fdiv(x.numerator, x.denominator) if isinstance(x, Fraction) else mpmath.mpf(x)


def to_fractions(name: str, value: Any) -> tuple[Fraction, Fraction]:
    """Return the real and the imaginary part of an argument, exactly where it has an exact value."""
    if callable(value) and not hasattr(value, "_mpf_"):
        value = value()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator)), Fraction(0)
    try:
        if isinstance(value, str) and "j" not in value:
            return Fraction(value), Fraction(0)
        number = +mpmath.mpmathify(value) if isinstance(value, type(mpmath.pi)) else mpmath.mpmathify(value)
    except (TypeError, ValueError, AttributeError, ZeroDivisionError):
        raise ValueError(f"{name} must be a number; got {value!r}") from None
    if not mpmath.isfinite(number):
        raise ValueError(f"{name} must be finite; got {value}")
    return _mpf_fraction(number.real), _mpf_fraction(number.imag)


def _mpf_fraction(x: Any) -> Fraction:
    negative, mantissa, exponent, _ = x._mpf_
    return (-1 if negative else 1) * int(mantissa) * Fraction(2) ** int(exponent)


def _on_fractions(function: Callable[..., Any]) -> Callable[..., Any]:
    def apply(*arguments: Any) -> Any:
        result = function(*map(to_mpf, arguments))
        return _mpf_fraction(result) if all(isinstance(x, Rational) for x in arguments) else result

    return apply


exp = _on_fractions(mpmath.exp)
sin = _on_fractions(mpmath.sin)
cos = _on_fractions(mpmath.cos)
sinh = _on_fractions(mpmath.sinh)
cosh = _on_fractions(mpmath.cosh)


def sqrt(x: Any) -> Any:
    """Return √x for x ≥ 0."""
    if x < 0:
        raise ValueError("these parameters put a negative number under a square root of the model")
    return _on_fractions(mpmath.sqrt)(x)


def absolute(x: Any) -> Any:
    """Return |x|."""
    return abs(x)


def power(x: Any, y: Any) -> Any:
    """Return xʸ where that is real."""
    if x < 0 and y % 1:
        raise ValueError("these parameters raise a negative number to a fractional power in the model")
    return _on_fractions(mpmath.power)(x, y)


def pi(one: Any) -> Any:
    """Return π in the number type of `one`."""
    return _on_fractions(lambda unit: unit * mpmath.pi)(one)
