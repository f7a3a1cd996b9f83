"""Numbers of 32 digits, as pairs of floats or arrays, for formulas whose terms cancel."""

from fractions import Fraction
from typing import Any

import numpy as np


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
    if type(x) is Doubled:
        return x
    return Doubled(float(x), 0.0 if float(x) == x else float(x - Fraction(float(x))))


def _halves(x: Any) -> tuple[Any, Any]:
    """Split floats into two halves of 26 bits, whose products are exact."""
    spread = x * (2.0**27 + 1)
    high = spread - (spread - x)
    return high, x - high
