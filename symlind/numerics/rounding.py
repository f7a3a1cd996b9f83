"""Arithmetic that carries a bound on its own rounding, so that a formula notices where it has lost its digits."""

import math
from typing import Any

import numpy as np

from symlind.numerics.pointwise import EPSILON


def magnitudes(z: Any) -> Any:
    """Return |Re z| + i|Im z|."""
    return abs(z.real) + 1j * abs(z.imag)


def carried(slope: Any, error: Any) -> Any:
    """Return the error of slope·x, given that of x."""
    return abs(slope.real) * error + abs(slope.imag) * (1j * error.conjugate())


def rounded(x: Any) -> "Rounded":
    """Return a number as one with an error."""
    return x if isinstance(x, Rounded) else Rounded(np.asarray(x + 0j)[()])


class Rounded:
    """A complex value. The two parts of `error` bound those of the value. The class also serves as `_xp`."""

    pi = math.pi

    def __init__(self, value: Any, error: Any = 0j) -> None:
        self.value, self.error = value + 0j, error

    def __add__(self, other: Any) -> "Rounded":
        other = rounded(other)
        value = self.value + other.value
        return Rounded(value, self.error + other.error + EPSILON * magnitudes(value))

    def __mul__(self, other: Any) -> "Rounded":
        other = rounded(other)
        error = carried(magnitudes(self.value) + self.error, other.error + EPSILON * magnitudes(other.value))
        return Rounded(self.value * other.value, error + carried(other.value, self.error))

    def __neg__(self) -> "Rounded":
        return Rounded(-self.value, self.error)

    def __sub__(self, other: Any) -> "Rounded":
        return self + -rounded(other)

    def __rsub__(self, other: Any) -> "Rounded":
        return rounded(other) - self

    def __truediv__(self, other: Any) -> "Rounded":
        return self * (1 / rounded(other))

    def __rtruediv__(self, other: Any) -> "Rounded":
        return self.through(1 / self.value, 1 / self.value**2, 8 * abs(self.error) > abs(self.value)) * rounded(other)

    def __pow__(self, exponent: int) -> "Rounded":
        if exponent == 1:
            return self
        return self ** (exponent - 1) * self if exponent % 2 else (self * self) ** (exponent // 2)

    __radd__ = __add__
    __rmul__ = __mul__

    def through(self, value: Any, slope: Any, is_unsure: Any = False) -> "Rounded":
        """Return a function's value with its error, given its slope and where a pole or a cut is too near."""
        error = np.where(self.error == 0, 0, carried(slope, self.error)) + 2 * EPSILON * magnitudes(value)
        return Rounded(value, np.where(is_unsure, complex(math.inf, math.inf), error))

    def near_cut(self) -> Any:  # needs _xp.sqrt | _xp.power | _xp.atan2
        """Say where the error reaches 0, or across the negative axis."""
        crosses = (self.value.real < 0) & (self.error.imag > abs(self.value.imag))
        return crosses | (8 * abs(self.error) > abs(self.value))

    def __abs__(self) -> "Rounded":  # needs abs( | __abs__
        return Rounded(abs(self.value), abs(self.error) + EPSILON * abs(self.value) + 0j)

    def conjugate(self) -> "Rounded":  # needs .conjugate()
        return Rounded(self.value.conjugate(), self.error)

    @property
    def real(self) -> "Rounded":  # needs .real
        return Rounded(self.value.real, self.error.real + 0j)

    @property
    def imag(self) -> "Rounded":  # needs .imag | _xp.atan2
        return Rounded(self.value.imag, self.error.imag + 0j)

    @staticmethod
    def sqrt(x: Any) -> "Rounded":  # needs _xp.sqrt
        x = rounded(x)
        root = np.sqrt(x.value)
        return Rounded.through(x, root, 0.5 / root, x.near_cut())

    @staticmethod
    def power(x: Any, y: Any) -> "Rounded":  # needs _xp.power
        x = rounded(x)
        return Rounded.exp((x.through(np.log(x.value), 1 / x.value, x.near_cut()) + Rounded(0, EPSILON + 0j)) * y)

    @staticmethod
    def exp(x: Any) -> "Rounded":  # needs _xp.exp | _xp.power | _fraction
        value = np.exp(rounded(x).value)
        return rounded(x).through(value, value)

    @staticmethod
    def cos(x: Any) -> "Rounded":  # needs _xp.cos(
        return rounded(x).through(np.cos(rounded(x).value), np.sin(rounded(x).value))

    @staticmethod
    def sin(x: Any) -> "Rounded":  # needs _xp.sin(
        return rounded(x).through(np.sin(rounded(x).value), np.cos(rounded(x).value))

    @staticmethod
    def cosh(x: Any) -> "Rounded":  # needs _xp.cosh(
        return rounded(x).through(np.cosh(rounded(x).value), np.sinh(rounded(x).value))

    @staticmethod
    def sinh(x: Any) -> "Rounded":  # needs _xp.sinh(
        return rounded(x).through(np.sinh(rounded(x).value), np.cosh(rounded(x).value))

    @staticmethod
    def acos(x: Any) -> "Rounded":  # needs _xp.acos(
        z = rounded(x).value
        return rounded(x).through(np.arccos(z), 1 / np.sqrt(1 - z * z), abs(z) + 8 * abs(rounded(x).error) > 1)

    @staticmethod
    def atan2(y: Any, x: Any) -> "Rounded":  # needs _xp.atan2
        z = rounded(x) + 1j * rounded(y)
        return z.through(1j * np.angle(z.value), 1 / z.value, z.near_cut()).imag
