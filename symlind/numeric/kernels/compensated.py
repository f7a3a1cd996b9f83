"""Run a formula on floats or arrays so that each result is right to rounding, even where its terms cancel.

A detuning such as 3ω₁ − ω₂ loses digits in floating point, and the decay rates would inherit the loss. A
formula therefore runs on `Watched` numbers, which notice cancellation, and if need be again on `Doubled`
numbers, which carry 32 digits.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .rational import rational_function
from .tables import Entries, Rule

_TOLERATED_LOSS = 32.0


class _Cancellation(ArithmeticError):
    """A sum of rounded terms came out far smaller than the terms."""


class Watched:
    """A float or an array. It is `exact` if it is an argument or a literal, so that no rounding is in it."""

    __slots__ = ("exact", "value")

    def __init__(self, value: Any, exact: bool = False) -> None:
        self.value = value
        self.exact = exact

    def _sum(self, total: Any, exact: bool) -> "Watched":
        if not (exact and self.exact):
            if type(self.value) is float:
                lost = abs(total) < abs(self.value) / _TOLERATED_LOSS
            else:
                lost = abs(total) * _TOLERATED_LOSS < abs(self.value)
            if lost is True or (lost is not False and lost.any()):
                raise _Cancellation
        return Watched(total)

    def __add__(self, other: Any) -> "Watched":
        if type(other) is Watched:
            return self._sum(self.value + other.value, other.exact)
        return self._sum(self.value + float(other), float(other) == other)

    def __sub__(self, other: Any) -> "Watched":
        if type(other) is Watched:
            return self._sum(self.value - other.value, other.exact)
        return self + -other

    def __rsub__(self, other: int) -> "Watched":
        return -self + other

    def __neg__(self) -> "Watched":
        return Watched(-self.value, self.exact)

    def __pos__(self) -> "Watched":
        return self

    def __abs__(self) -> "Watched":
        return Watched(abs(self.value), self.exact)

    def __mul__(self, other: Any) -> "Watched":
        return Watched(self.value * (other.value if type(other) is Watched else float(other)))

    def __truediv__(self, other: Any) -> "Watched":
        return Watched(self.value / (other.value if type(other) is Watched else float(other)))

    def __rtruediv__(self, other: int) -> "Watched":
        return Watched(float(other) / self.value)

    def __pow__(self, exponent: int) -> "Watched":
        return Watched(self.value**exponent)

    __radd__ = __add__
    __rmul__ = __mul__


class Doubled:
    """The unevaluated sum `value + tail` of two floats or arrays (Dekker's double-length arithmetic)."""

    __slots__ = ("tail", "value")

    def __init__(self, value: Any, tail: Any = 0.0) -> None:
        self.value = value + tail
        self.tail = tail - (self.value - value)

    def __add__(self, other: Any) -> "Doubled":
        other = as_doubled(other)
        total = self.value + other.value
        kept = total - self.value
        rest = (self.value - (total - kept)) + (other.value - kept)
        return Doubled(total, rest + (self.tail + other.tail))

    def __sub__(self, other: Any) -> "Doubled":
        return self + -as_doubled(other)

    def __rsub__(self, other: int) -> "Doubled":
        return -self + other

    def __neg__(self) -> "Doubled":
        return Doubled(-self.value, -self.tail)

    def __pos__(self) -> "Doubled":
        return self

    def __abs__(self) -> "Doubled":
        return Doubled(abs(self.value), np.sign(self.value) * self.tail)

    def __mul__(self, other: Any) -> "Doubled":
        other = as_doubled(other)
        (a, b), (c, d) = _halves(self.value), _halves(other.value)
        product = self.value * other.value
        rest = ((a * c - product) + a * d + b * c) + b * d
        return Doubled(product, rest + (self.value * other.tail + self.tail * other.value))

    def __truediv__(self, other: Any) -> "Doubled":
        other = as_doubled(other)
        quotient = self.value / other.value
        return Doubled(quotient, (self - other * Doubled(quotient)).value / other.value)

    def __rtruediv__(self, other: int) -> "Doubled":
        return as_doubled(other) / self

    def __pow__(self, exponent: int) -> "Doubled":
        if exponent < 0:
            return 1 / self**-exponent
        if exponent < 2:
            return self if exponent else Doubled(1.0)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    __radd__ = __add__
    __rmul__ = __mul__


def as_doubled(x: Any) -> Doubled:
    """Return an integer or a fraction as a `Doubled` number."""
    return x if type(x) is Doubled else Doubled(float(x), float(x - Fraction(float(x))))


def _halves(x: Any) -> tuple[Any, Any]:
    """Split floats into two halves of 26 bits, whose products are exact."""
    spread = x * (2.0**27 + 1)
    high = spread - (spread - x)
    return high, x - high


def evaluate_rule(rule: Rule, arguments: Sequence[Any]) -> tuple[Any, list[Any], Entries]:
    """Return the first carrier, each carrier's excess over it, and the entries, as floats or arrays."""
    try:
        return _evaluate_on(rule, Watched(1.0, True), [Watched(x, True) for x in arguments])
    except _Cancellation:
        return _evaluate_on(rule, Doubled(1.0), [Doubled(x) for x in arguments])


def _evaluate_on(rule: Rule, one: Any, arguments: list[Any]) -> tuple[Any, list[Any], Entries]:
    carriers, entries = rule.formula(one, *arguments)
    offsets = [0.0] + [_plain(carrier - carriers[0]) for carrier in carriers[1:]]
    plain = {place: (_plain(re), _plain(im)) for place, (re, im) in entries.items()}
    return _plain(carriers[0]) if carriers else 0.0, offsets[: len(carriers)], plain


def _plain(x: Any) -> Any:
    return float(x) if type(x) is int else x.value


def _is_negative(x: Any) -> Any:
    return (x.value if isinstance(x, Watched | Doubled) else x) < 0


def _real_function(name: str) -> Callable[..., Any]:
    """Return NumPy's function of that name, extended to the number types on which formulas run."""
    function = getattr(np, name)

    def apply(*arguments: Any) -> Any:
        kinds = set(map(type, arguments))
        if Fraction in kinds:
            return rational_function(name, *map(Fraction, arguments))
        if Doubled in kinds:
            wide = function(*(np.longdouble(x.value) + x.tail for x in map(as_doubled, arguments)))
            return Doubled(np.float64(wide), np.float64(wide - np.float64(wide)))
        if Watched in kinds:
            value = function(*map(_plain, arguments))
            # Near a zero of sin or cos, the rounding of the angle is all that is left.
            rounded_angle = name in ("sin", "cos") and not arguments[0].exact
            if rounded_angle and np.any(abs(value) * _TOLERATED_LOSS < abs(arguments[0].value)):
                raise _Cancellation
            return Watched(value if value.ndim else float(value))
        return function(*(float(x) if type(x) is int else x for x in arguments))

    return apply


exp = _real_function("exp")
sin = _real_function("sin")
cos = _real_function("cos")
sinh = _real_function("sinh")
cosh = _real_function("cosh")
_any_sqrt = _real_function("sqrt")
_any_power = _real_function("power")
_any_arctan = _real_function("arctan")


def sqrt(x: Any) -> Any:
    """Return √x for x ≥ 0."""
    if type(x) is Watched and type(x.value) is float and x.value >= 0:
        return Watched(math.sqrt(x.value))
    if np.any(_is_negative(x)):
        raise ValueError("these parameters put a negative number under a square root of the model")
    if type(x) is Doubled:
        root = Doubled(np.sqrt(x.value))
        return Doubled(root.value, (x - root * root).value / (2 * root.value + (root.value == 0)))
    return _any_sqrt(x)


def absolute(x: Any) -> Any:
    """Return |x|."""
    return abs(x)


def power(x: Any, y: Any) -> Any:
    """Return xʸ where that is real."""
    if np.any(_is_negative(x) & ((y.value if isinstance(y, Watched | Doubled) else y) % 1 != 0)):
        raise ValueError("these parameters raise a negative number to a fractional power in the model")
    return _any_power(x, y)


def pi(one: Any) -> Any:
    """Return π in the number type of `one`."""
    return Doubled(math.pi, 1.2246467991473532e-16) if type(one) is Doubled else 4 * _any_arctan(one)
