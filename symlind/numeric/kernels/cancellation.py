"""Notice where a formula loses digits in floating point.

A detuning such as 3ω₁ − ω₂ cancels, and the decay rates would inherit the loss. ω₁ − ω₂ is harmless, since
its terms are exact, and so is a sum of terms of one sign. `Watched` numbers look for the loss as a formula
runs. `Signed` numbers can rule it out beforehand, which spares a scalar call the cost of watching.
"""

import math
from typing import Any

EXACT, ROUNDED, LOST = 0, 1, 2
_TOLERATED_LOSS = 8.0


def has_cancelled(result: Any, term: Any) -> bool:
    """Return whether a result is anywhere far smaller than a term that went into it."""
    lost = abs(result) * _TOLERATED_LOSS < abs(term)
    return lost if type(lost) is bool else bool(lost.any())


class Watched:
    """A float or an array, with the grade `EXACT` (an argument or a literal), `ROUNDED` or `LOST`."""

    __slots__ = ("grade", "value")

    def __init__(self, value: Any, grade: int = EXACT) -> None:
        self.value = value
        self.grade = grade

    def intact(self) -> Any:
        """Return the value for a use that needs its leading digits, as a divisor or under a function."""
        if self.grade == LOST:
            raise FloatingPointError("cancellation")
        return self.value

    def _lift(self, other: Any) -> "Watched":
        if isinstance(other, Watched):
            return other
        return type(self)(float(other), EXACT if float(other) == other else ROUNDED)

    def _summed(self, total: Any, other: "Watched") -> "Watched":
        grade = max(self.grade, other.grade)
        return Watched(total, LOST if grade == ROUNDED and has_cancelled(total, self.value) else grade or ROUNDED)

    def _scaled(self, value: Any, other: "Watched") -> "Watched":
        return Watched(value, max(self.grade, other.grade, ROUNDED))

    def __add__(self, other: Any) -> "Watched":
        other = self._lift(other)
        return self._summed(self.value + other.value, other)

    def __sub__(self, other: Any) -> "Watched":
        other = self._lift(other)
        return self._summed(self.value - other.value, other)

    def __rsub__(self, other: int) -> "Watched":
        return self._lift(other) - self

    def __mul__(self, other: Any) -> "Watched":
        other = self._lift(other)
        return self._scaled(self.value * other.value, other)

    def __truediv__(self, other: Any) -> "Watched":
        other = self._lift(other)
        return self._scaled(self.value / other.intact(), other)

    def __rtruediv__(self, other: int) -> "Watched":
        return self._lift(other) / self

    def __pow__(self, exponent: int) -> "Watched":
        return self._scaled((self.value if exponent >= 0 else self.intact()) ** exponent, self)

    def __neg__(self) -> "Watched":
        return type(self)(-self.value, self.grade)

    def __pos__(self) -> "Watched":
        return self

    def __abs__(self) -> "Watched":
        return type(self)(abs(self.value), self.grade)

    __radd__ = __add__
    __rmul__ = __mul__


class Signed(Watched):
    """A stand-in for many numbers: `value` has their common sign, or is NaN if they have none.

    An `EXACT` whole number stands for itself alone, so that n − 1 keeps its sign.
    """

    __slots__ = ()

    def _is_whole(self) -> bool:
        return bool(self.grade == EXACT and self.value % 1 == 0 and abs(self.value) < 2**26)

    def __sub__(self, other: Any) -> Watched:
        return self + -self._lift(other)

    def _summed(self, total: Any, other: Any) -> Watched:
        grade = max(self.grade, other.grade)
        if self._is_whole() and other._is_whole():
            return Signed(total)
        if self.value * other.value >= 0:
            return Signed(total, grade or ROUNDED)
        return Signed(math.nan, LOST if grade else ROUNDED)

    def _scaled(self, value: Any, other: Any) -> Watched:
        if self._is_whole() and other._is_whole() and value % 1 == 0 and abs(value) < 2**52:
            return Signed(value)
        return Signed(value, max(self.grade, other.grade, ROUNDED))
