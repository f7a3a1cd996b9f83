"""Complex arithmetic that bounds the rounding of the real and of the imaginary part separately.

Frequencies and rates stay apart in complex arithmetic, so this can vouch for a rate far below the frequencies.
"""

from collections.abc import Sequence
from typing import Any

from .tridiagonal import RATE_TOLERANCE, ROUNDING, slopes_at

FREQUENCY_TOLERANCE = 128 * ROUNDING


class Bounded:
    """Complex values, with bounds on the errors of their real and imaginary parts."""

    __slots__ = ("im_error", "re_error", "value")

    def __init__(self, value: Any, re_error: Any, im_error: Any) -> None:
        self.value, self.re_error, self.im_error = value, re_error, im_error

    def __add__(self, other: "Bounded") -> "Bounded":
        return Bounded(self.value + other.value, self.re_error + other.re_error, self.im_error + other.im_error)

    def __sub__(self, other: "Bounded") -> "Bounded":
        return Bounded(self.value - other.value, self.re_error + other.re_error, self.im_error + other.im_error)

    def __neg__(self) -> "Bounded":
        return Bounded(-self.value, self.re_error, self.im_error)


class BoundedEntry(Bounded):
    """An entry less a shift. Its errors also cover the rounding of the product and the sums that it enters."""

    __slots__ = ("im", "re")

    def __init__(self, entry: Any, shift: Any = 0.0) -> None:
        value = entry - shift
        re, im = abs(value.real), abs(value.imag)
        super().__init__(
            value, (abs(entry.real) + 1.5 * re) * (2 * ROUNDING), (abs(entry.imag) + 1.5 * im) * (2 * ROUNDING)
        )
        self.re, self.im = re + self.re_error, im + self.im_error

    def __mul__(self, other: Bounded) -> Bounded:
        re, im = abs(other.value.real), abs(other.value.imag)
        return Bounded(
            self.value * other.value,
            self.re * other.re_error + self.im * other.im_error + re * self.re_error + im * self.im_error,
            self.re * other.im_error + self.im * other.re_error + re * self.im_error + im * self.re_error,
        )


def last_step(roots: list[Any], determinants: Sequence[Bounded], norm: Any) -> tuple[list[Any], Any]:
    """Return the roots after one more step, given det(z − A) at each, and where they are trusted."""
    steps, errors = [], []
    for x, slope in zip(determinants, slopes_at(roots), strict=True):
        weight = 1 / slope
        along, across = abs(weight.real), abs(weight.imag)
        steps.append(x.value * weight)
        errors.append((x.re_error * along + x.im_error * across, x.re_error * across + x.im_error * along))
    lengths = [abs(step) + re + im for step, (re, im) in zip(steps, errors, strict=True)]
    better = [z - step for z, step in zip(roots, steps, strict=True)]
    trusted = (norm > 1e-40) & (norm < 1e40)
    for k, (re, im) in enumerate(errors):
        # Weierstrass's step is exact but for this fraction of its length.
        drift = sum((lengths[j] / abs(roots[k] - z) for j, z in enumerate(roots) if j != k), 8 * ROUNDING)
        remainder = 2 * drift * lengths[k]
        trusted &= (drift < 1e-6) & (re + remainder < FREQUENCY_TOLERANCE * norm)
        trusted &= im + remainder < RATE_TOLERANCE * abs(better[k].imag)
    return better, trusted
