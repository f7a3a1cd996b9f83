"""Complex numbers at the precision of the current `decimal` context."""

from decimal import Decimal
from fractions import Fraction

_NOTHING = Decimal(0)


class Wide:
    """re + i·im."""

    __slots__ = ("im", "re")

    def __init__(self, re: Decimal = _NOTHING, im: Decimal = _NOTHING) -> None:
        self.re, self.im = re, im

    @staticmethod
    def of(re: Fraction | int, im: Fraction | int = 0) -> "Wide":
        """Round two fractions."""
        return Wide(Decimal(re.numerator) / re.denominator, Decimal(im.numerator) / im.denominator)

    def __add__(self, other: "Wide") -> "Wide":
        return Wide(self.re + other.re, self.im + other.im)

    def __sub__(self, other: "Wide") -> "Wide":
        return Wide(self.re - other.re, self.im - other.im)

    def __mul__(self, other: "Wide") -> "Wide":
        return Wide(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def __truediv__(self, other: "Wide") -> "Wide":
        square = other.re * other.re + other.im * other.im
        return self * Wide(other.re / square, -other.im / square)

    def __abs__(self) -> Decimal:
        """Return |re| + |im|, which is within a factor √2 of the modulus."""
        return abs(self.re) + abs(self.im)

    def __complex__(self) -> complex:
        return complex(float(self.re), float(self.im))
