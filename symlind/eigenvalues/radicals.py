"""The roots of a polynomial: radicals over named intermediates up to degree four, and numbered roots beyond."""

from collections.abc import Sequence
from functools import lru_cache
from math import lcm
from typing import Any, NamedTuple

import mpmath
import sympy

from symlind.algebra.scalars import Scalar, scalar
from symlind.algebra.tidy import scaled, size, square_part, tidy
from symlind.eigenvalues.characteristic import Factor
from symlind.eigenvalues.frequencies import Frequencies
from symlind.formulas.definitions import Definitions
from symlind.formulas.names import Label
from symlind.formulas.points import Point

_SIGNS = (("-", -1), ("+", 1))
_MOST_TERMS_TO_SHORTEN = 100


@lru_cache(maxsize=64)
def _numeric_roots(coefficients: tuple[Any, ...], precision: int) -> list[Any]:
    """Return the roots of Σ cᵢxⁱ in mpmath. The working `precision` is an argument for the sake of the cache."""
    # A root at 0 must be exact, or a formula that is 0/0 there would divide by rounding instead.
    count = next(k for k, value in enumerate(coefficients) if value)
    roots = [mpmath.mpf(0)] * count + _nonzero_roots(coefficients[count:])
    return sorted(roots, key=lambda z: z.real + z.imag / 2**20)


def _nonzero_roots(coefficients: tuple[Any, ...]) -> list[Any]:
    degree = len(coefficients) - 1
    if degree < 2:
        return [-coefficients[0] / coefficients[1]] if degree else []
    # QR measures its errors against the largest entry, so the roots are scaled to about 1, and the digits of the
    # smallest coefficient are added.
    sizes = {degree - k: mpmath.mag(value / coefficients[-1]) for k, value in enumerate(coefficients[:-1]) if value}
    bits = max((size // power for power, size in sizes.items()), default=0)
    unit = mpmath.ldexp(1, bits)
    with mpmath.extraprec(max((abs(size - power * bits) for power, size in sizes.items()), default=0)):
        companion = mpmath.zeros(degree)
        for row in range(degree):
            companion[row, degree - 1] = -coefficients[row] / coefficients[-1] / unit ** (degree - row)
            if row:
                companion[row, row - 1] = 1
        roots = mpmath.eig(companion, left=False, right=False)
    return [unit * z for z in roots]


class polynomial_root(sympy.Function):  # type: ignore[misc]
    """polynomial_root(k, c₀, …, c_d) is root k = 0, 1, … of Σ cᵢxⁱ, by real and then imaginary part."""

    @staticmethod
    def numerically(index: Any, *coefficients: Any) -> Any:
        """Return the root for mpmath numbers."""
        return _numeric_roots(coefficients, mpmath.mp.prec)[int(index)]

    def _eval_evalf(self, prec: int) -> Any:
        if not all(argument.is_number for argument in self.args):
            return None
        with mpmath.workprec(2 * prec + 100):
            root = self.numerically(*map(Point({}), self.args))
            return sympy.Float(root.real, precision=prec) + sympy.I * sympy.Float(root.imag, precision=prec)


class Root(NamedTuple):
    """One eigenvalue: its tag (−, +, 0, 2, …), its formula, and the formula with a running index, if any."""

    tag: str
    value: sympy.Expr
    family: tuple[str, sympy.Expr] | None = None
    part: int = 0


class RootWriter:
    """Writes the roots of factors, naming the intermediates with the subscript `sub`.

    Unless it `is_numbered`, one root alone is used, and no note says how they are counted.
    """

    def __init__(
        self,
        definitions: Definitions,
        frequencies: Frequencies,
        sub: str,
        accent: str = "",
        real: bool = False,
        is_numbered: bool = True,
    ) -> None:
        self._definitions, self._frequencies = definitions, frequencies
        self._sub, self._accent, self._real = sub, accent, real
        self._sup, self._is_numbered = "", is_numbered

    def roots(self, parts: Sequence[Sequence[Factor]]) -> list[Root]:
        """Return every root of the factors of each part, as often as it occurs, with distinct tags."""
        factors = [(part, factor) for part, found in enumerate(parts) for factor in found for _ in range(factor.power)]
        degrees = sorted(factor.degree for _, factor in factors)
        roots = []
        for position, (part, factor) in enumerate(factors, 1):
            number = "" if len(factors) == 1 else "0" * (factor.degree == 1) if degrees == [1, 2] else str(position)
            first = 1 + [other for _, other in factors].index(factor)
            self._sup = f"({first})" if sum(degree > 2 for degree in degrees) > 1 else ""
            for root in self._of(factor):
                joint = "," if number and root.tag[:1].isdigit() else ""
                family = root.family and (number + joint + root.family[0], root.family[1])
                roots.append(Root(number + joint + root.tag, root.value, family, part))
        return roots

    def _define(self, letter: str, value: sympy.Expr, note: str = "") -> sympy.Symbol:
        return self._definitions.define(Label(letter, self._sub, self._sup, self._accent), value, note)

    def _named(self, letter: str, value: Scalar) -> sympy.Expr:
        return self._define(letter, tidy(self._frequencies.shortest(value))) if value else sympy.S.Zero

    def _of(self, factor: Factor) -> list[Root]:
        centre = self._frequencies.write(factor.centre)
        if factor.degree == 1:
            return [Root("", centre)]
        if factor.degree == 2:
            half = self.square_root(-factor.coefficients[0])
            return [Root(tag, centre + scaled(sympy.S(sign), half)) for tag, sign in _SIGNS]
        if size(centre) > 14:
            centre = self._define("c", centre)
        if factor.degree == 4:
            return self._quartic(centre, *reversed(factor.coefficients[:3]))
        k = self._definitions.index("k", "l", "kappa")
        general = centre + (self._cubic if factor.degree == 3 else self._numbered)(k, factor.coefficients)
        return [
            Root(str(index), general.xreplace({k: sympy.S(index)}), (k.name, general)) for index in range(factor.degree)
        ]

    def square_root(self, value: Scalar) -> sympy.Expr:
        """Return a root with whole numbers under the sign: for a Hermitian matrix, the positive one."""
        if not self._real:
            outside, inside = square_part(value)
            if inside.rational() is not None:
                return tidy(outside * scalar(sympy.sqrt(inside.expression())))
        value = self._frequencies.shortest(value)
        denominator = lcm(*(int(number.q) for number in value.numerator.coeffs()))
        whole, rest = sympy.sqrt(denominator).as_coeff_Mul()
        unit = whole * rest**2
        return scaled(1 / unit, sympy.sqrt(tidy(value * unit**2)))

    def _cubic(self, k: sympy.Symbol, coefficients: Sequence[Scalar]) -> sympy.Expr:
        """Solve x³ + px + q: by the cosine if the roots are real, and otherwise after Cardano."""
        q, note = self._named("q", coefficients[0]), f"{k.name} = 0, 1, 2 numbers the three roots." * self._is_numbered
        if self._real:
            radius = self._define("R", self.square_root(-coefficients[1] / 3))
            angle = self._define("phi", sympy.acos(-q / (2 * radius**3)), note)
            self._definitions.require(angle, sympy.Ne(radius, 0))
            return 2 * radius * sympy.cos(scaled(sympy.Rational(1, 3), angle + 2 * sympy.pi * (k + 1)))
        p = self._named("p", coefficients[1])
        turn = self._definitions.define(Label("zeta"), sympy.exp(2 * sympy.pi * sympy.I / 3))
        cube = -q / 2 + sympy.sqrt(q**2 / 4 + p**3 / 27) if p else -q
        u = self._define("u", sympy.cbrt(cube), note)
        self._definitions.require(u, sympy.Ne(p, 0) if p else sympy.true)
        return turn**k * u - p / (3 * turn**k * u)

    def _quartic(self, centre: sympy.Expr, *coefficients: Scalar) -> list[Root]:
        """Solve x⁴ + px² + qx + r, which splits into two quadratics once S² solves the resolvent cubic."""
        p, q, r = (self._named(letter, value) for letter, value in zip("pqr", coefficients, strict=True))
        if not q:
            inner = self._define("S", sympy.sqrt(p**2 - 4 * r))
            return [
                Root(first + second, centre + t * sympy.sqrt(s * inner / 2 - p / 2))
                for first, s in _SIGNS
                for second, t in _SIGNS
            ]
        flat = not coefficients[0] ** 2 + 12 * coefficients[2]
        low = sympy.S.Zero if flat else self._define("U", p**2 + 12 * r)
        high = self._define("V", p**3 - 36 * p * r + 27 * q**2 / 2)
        u = self._define("u", sympy.cbrt(2 * high if flat else high + sympy.sqrt(high**2 - low**3)))
        root = self._define("S", sympy.sqrt(scaled(sympy.Rational(1, 3), u + low / u - 2 * p), evaluate=False))
        self._definitions.require(u, sympy.Ne(high if flat else low, 0))
        self._definitions.require(root, sympy.Ne(q, 0))
        return [
            Root(
                first + second,
                centre + s * root / 2 + t * sympy.sqrt(-(root**2) - 2 * p - 2 * s * q / root) / 2,
            )
            for first, s in _SIGNS
            for second, t in _SIGNS
        ]

    def _numbered(self, k: sympy.Symbol, coefficients: Sequence[Scalar]) -> sympy.Expr:
        note = (
            f"A factor of degree {len(coefficients) - 1} has no roots in radicals in general. Its coefficients "
            f"are exact, lowest power first, and polynomial_root({k.name}, …) is its root number {k.name} = 0, 1, …, "
            "found numerically."
        )
        # Nobody reads a polynomial of several pages, and the search for a shorter form costs more than finding it.
        is_long = sum(map(len, coefficients)) > _MOST_TERMS_TO_SHORTEN
        names = [
            self._definitions.define(
                Label("c", f"{self._sub},{power}".lstrip(","), self._sup, self._accent),
                value.expression() if is_long else tidy(self._frequencies.shortest(value)),
                note,
            )
            if value
            else sympy.S.Zero
            for power, value in enumerate(coefficients[:-1])
        ]
        return polynomial_root(k, *names, 1)
