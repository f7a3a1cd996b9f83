"""Exact coefficients: quotients of polynomials in parameters, roots and elementary functions."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache, reduce, singledispatch
from math import isfinite
from typing import Any

import flint
import sympy

from symlind import limits
from symlind.algebra.rings import RATIONALS, Generator, Polynomial, Ring, generator, ring_of, union
from symlind.algebra.vanishing import vanishes
from symlind.errors import ModelError

ScalarLike = Any
"""A Scalar, a Python or NumPy number, or a commutative SymPy expression. Text is never accepted."""


class Scalar:
    """An immutable coefficient in normal form: no root is squared or stands in the denominator.

    >>> x = sympy.Symbol("x", real=True)
    >>> scalar(sympy.cos(x)) ** 2 + scalar(sympy.sin(x)) ** 2 == 1
    True
    """

    __slots__ = ("_denominator", "_generators", "_hash", "numerator", "ring")

    def __init__(self, ring: Ring, numerator: Polynomial, denominator: Polynomial | None = None) -> None:
        self.ring = ring
        self.numerator = numerator
        self._denominator = denominator
        self._hash: int | None = None
        self._generators: tuple[Generator, ...] | None = None

    @staticmethod
    def quotient(ring: Ring, numerator: Polynomial, denominator: Polynomial | None = None) -> "Scalar":
        """Return the normal form of a quotient whose denominator holds no root."""
        numerator = ring.reduce(numerator)
        if denominator is None:
            return Scalar(ring, numerator)
        limits.spend(5 * (len(numerator) + len(denominator)))
        common = numerator.gcd(denominator)
        common *= (denominator / common).leading_coefficient()
        denominator /= common
        return Scalar(ring, numerator / common, None if denominator.is_one() else denominator)

    def within(self, ring: Ring) -> "Scalar":
        """Return the same value in a ring that contains this one."""
        if ring is self.ring:
            return self
        denominator = None if self._denominator is None else ring.lift(self._denominator)
        return Scalar(ring, ring.lift(self.numerator), denominator)

    def _beside(self, other: ScalarLike) -> "tuple[Scalar, Scalar]":
        second = other if type(other) is Scalar else scalar(other)
        if second.ring is self.ring:
            return self, second
        ring = union(self.ring, second.ring)
        return self.within(ring), second.within(ring)

    @property
    def is_polynomial(self) -> bool:
        """Whether there is no denominator."""
        return self._denominator is None

    @property
    def denominator(self) -> Polynomial:
        """The denominator, which is 1 for a polynomial."""
        return self.ring.one if self._denominator is None else self._denominator

    def __add__(self, other: ScalarLike) -> "Scalar":
        x, y = self._beside(other)
        if x._denominator is None and y._denominator is None:
            return Scalar(x.ring, x.numerator + y.numerator)
        common = x.denominator.gcd(y.denominator)
        left, right = y.denominator / common, x.denominator / common
        total = times(x.numerator, left) + times(y.numerator, right)
        return Scalar.quotient(x.ring, total, times(x.denominator, left))

    def __mul__(self, other: ScalarLike) -> "Scalar":
        if type(other) is int and other:
            return Scalar(self.ring, self.numerator * other, self._denominator)
        x, y = self._beside(other)
        plain = x._denominator is None and y._denominator is None
        product = times(x.numerator, y.numerator)
        return Scalar.quotient(x.ring, product, None if plain else times(x.denominator, y.denominator))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Scalar":
        return Scalar(self.ring, -self.numerator, self._denominator)

    def __sub__(self, other: ScalarLike) -> "Scalar":
        return self.__add__(-scalar(other))

    def __rsub__(self, other: ScalarLike) -> "Scalar":
        return (-self).__add__(other)

    def __truediv__(self, other: ScalarLike) -> "Scalar":
        return self * scalar(other).inverse()

    def __pow__(self, exponent: int) -> "Scalar":
        if exponent < 0:
            return self.inverse() ** -exponent
        if exponent < 2:
            return self if exponent else ONE
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def inverse(self) -> "Scalar":
        """Return 1/self, clearing one root after another from the denominator."""
        ring, above, below = self.ring, self.denominator, self.numerator
        for index, _ in ring.relations:
            if below.degrees()[index] > 0:
                partner = 2 * below.subs({index: 0}) - below
                above, below = ring.reduce(times(above, partner)), ring.reduce(times(below, partner))
        if not Scalar(ring, below):
            raise ModelError("a coefficient divides by zero.")
        return Scalar.quotient(ring, above, below)

    def __bool__(self) -> bool:
        return not (self.numerator.is_zero() or (self.ring.may_hide_zeros and vanishes(self.ring, self.numerator)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, (Scalar, int, Fraction, sympy.Expr)):
            return NotImplemented
        x, y = self._beside(other)
        return (x.numerator == y.numerator and x.denominator == y.denominator) or (x.ring.may_hide_zeros and not x - y)

    def __hash__(self) -> int:
        if self._hash is None:
            number = self.rational()
            shape = (frozenset(self.generators()), str(self.numerator.coeffs()[:8]), len(self))
            self._hash = hash(shape if number is None else number)
        return self._hash

    def __len__(self) -> int:
        """Return the number of terms."""
        return len(self.numerator) + (0 if self._denominator is None else len(self._denominator))

    def __reduce__(self) -> tuple[Any, ...]:
        # FLINT's polynomials cannot be pickled, and a ring's variables are numbered anew in each process.
        return scalar, (self.expression(),)

    def __repr__(self) -> str:
        return str(self.expression())

    def expression(self) -> sympy.Expr:
        """Return the value as a SymPy expression, expanded."""
        above = self.ring.expression(self.numerator)
        return above if self._denominator is None else above / self.ring.expression(self._denominator)

    def rational(self) -> Fraction | None:
        """Return the value if it is a rational number."""
        if self._denominator is not None or not self.numerator.is_constant():
            return None
        value = self.numerator.leading_coefficient() if self else flint.fmpq(0)
        return Fraction(int(value.p), int(value.q))

    def generators(self) -> list[Generator]:
        """Return the variables that occur."""
        if self._generators is None:
            degrees = self.numerator.degrees()
            if self._denominator is not None:
                degrees = tuple(map(max, degrees, self._denominator.degrees()))
            self._generators = tuple(item for item, k in zip(self.ring.generators, degrees, strict=True) if k > 0)
        return list(self._generators)

    def symbols(self) -> set[sympy.Symbol]:
        """Return the SymPy symbols on which the value depends."""
        return {symbol for item in self.generators() for symbol in _symbols(item)}

    def degree(self, atom: sympy.Expr) -> int:
        """Return the degree of the numerator in one variable."""
        index = self.ring.position.get(atom)
        return 0 if index is None else max(int(self.numerator.degrees()[index]), 0)

    def divides_by(self, atom: sympy.Expr) -> bool:
        """Say whether a variable occurs in the denominator."""
        return Scalar(self.ring, self.denominator).degree(atom) > 0

    def coefficients(self, atom: sympy.Expr) -> "list[Scalar]":
        """Return the coefficients of 1, atom, atom², … for a variable that is not in the denominator."""
        if not self.degree(atom):
            return [self]
        parts = by_power(self.ring, self.numerator, self.ring.position[atom])
        return [Scalar.quotient(self.ring, part, self._denominator) for part in parts]

    def factors(self) -> "list[tuple[Scalar, int]]":
        """Return the irreducible factors with their powers, negative in the denominator; the number is left out."""
        sides = ((self.numerator, 1), (self.denominator, -1))
        return [(Scalar(self.ring, factor), sign * int(k)) for side, sign in sides for factor, k in side.factor()[1]]

    def remainder(self, modulus: "Scalar") -> "Scalar":
        """Return the numerator modulo a polynomial with rational coefficients."""
        x, y = self._beside(modulus)
        return Scalar.quotient(x.ring, x.numerator % y.numerator, x._denominator)

    def shifted(self, offsets: Mapping[sympy.Symbol, int]) -> "Scalar":
        """Replace x by x + offset, for variables that occur in no root."""
        ring, images = self.ring, None
        for symbol, offset in offsets.items():
            if offset and symbol in ring.position:
                images = images or list(ring.variables)
                images[ring.position[symbol]] += offset
        if images is None:
            return self
        below = None if self._denominator is None else self._denominator.compose(*images)
        return Scalar(ring, self.numerator.compose(*images), below)

    def substitute(self, values: Mapping[sympy.Symbol, ScalarLike]) -> "Scalar":
        """Replace symbols, all at once, also inside roots and functions."""
        images = {}
        for item in self.generators():
            if item.atom in values:
                images[item] = scalar(values[item.atom])
            elif inside := _symbols(item) & values.keys():
                replaced = {symbol: scalar(values[symbol]).expression() for symbol in inside}
                _check_exponents(item.atom, replaced)
                images[item] = scalar(item.atom.xreplace(replaced))
        return self.mapped(images)

    def conjugate(self) -> "Scalar":
        """Return the complex conjugate. The radicand of a root is taken to be off the negative real axis."""
        images = {item: _conjugate(item) for item in self.generators()}
        return self.mapped({item: image for item, image in images.items() if image is not None})

    def real_imag(self) -> "tuple[Scalar, Scalar]":
        """Return the real and the imaginary part."""
        conjugate = self.conjugate()
        return (self + conjugate) * HALF, (conjugate - self) * HALF * I

    def mapped(self, images: "Mapping[Generator, Scalar]") -> "Scalar":
        """Replace variables by values that obey the same relations."""
        if not images:
            return self
        kept = ring_of(*(item for item in self.generators() if item not in images))
        ring = reduce(union, (image.ring for image in images.values()), kept)
        lifted = {item: image.within(ring) for item, image in images.items()}

        def variable(item: Generator) -> Polynomial:
            if item in lifted:
                return lifted[item].numerator
            return ring.variables[ring.position[item.atom]] if item.atom in ring.position else ring.one

        def image(polynomial: Polynomial) -> Scalar:
            degrees = polynomial.degrees()
            for index, item in enumerate(self.ring.generators):
                if degrees[index] > 0 and item in lifted and lifted[item]._denominator is not None:
                    parts = reversed(by_power(self.ring, polynomial, index))
                    return reduce(lambda total, part: total * lifted[item] + image(part), parts, ZERO)
            composed = polynomial.compose(*map(variable, self.ring.generators), ctx=ring.context)
            return Scalar.quotient(ring, composed)

        above = image(self.numerator)
        return above if self._denominator is None else above / image(self._denominator)


def _check_exponents(atom: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> None:
    """Refuse values that make an exponent or an argument too large for SymPy ever to evaluate."""
    for node in sympy.postorder_traversal(atom):
        if node.is_Pow and node.exp.free_symbols:
            limits.POWER.check(abs(node.exp.xreplace(values).as_coeff_Add(rational=True)[0]))
        argument = node.exp if node.is_Pow else node.args[0] if node.is_Function else sympy.S.Zero
        if argument.atoms(sympy.Function) and (number := argument.xreplace(values)).is_number:
            magnitude = abs(number.evalf(5))
            if magnitude.is_Float and magnitude > 10**limits.NUMBER_DIGITS.value:
                raise limits.NUMBER_DIGITS.error("Use smaller values.")


def times(first: Polynomial, second: Polynomial) -> Polynomial:
    """Multiply two polynomials of one ring, within the limit on the work."""
    if len(first) * len(second) > limits.COEFFICIENT_WORK.value:
        raise limits.COEFFICIENT_WORK.error("Give some parameters exact values with --where.")
    limits.spend(len(first) * len(second) + 2)
    return first * second


def by_power(ring: Ring, polynomial: Polynomial, index: int) -> list[Polynomial]:
    """Return the coefficients of the powers 0, 1, … of one variable."""
    parts = []
    while not polynomial.is_zero():
        polynomial, part = divmod(polynomial, ring.variables[index])
        parts.append(part)
    return parts


def total(values: Iterable[Scalar]) -> Scalar:
    """Return the sum, added in pairs so that a long one does not take quadratic time."""
    parts = list(values) or [ZERO]
    while len(parts) > 1:
        parts = [reduce(Scalar.__add__, parts[start : start + 2]) for start in range(0, len(parts), 2)]
    return parts[0]


def product(values: Iterable[Scalar]) -> Scalar:
    """Return the product."""
    factors = iter(values)
    return reduce(Scalar.__mul__, factors, next(factors, ONE))


@lru_cache(maxsize=4096)
def _symbols(item: Generator) -> frozenset[sympy.Symbol]:
    return frozenset(item.atom.free_symbols)


@lru_cache(maxsize=4096)
def _conjugate(item: Generator) -> Scalar | None:
    def mirrored(atom: sympy.Expr) -> sympy.Expr:
        if atom.is_Atom or isinstance(atom, (sympy.conjugate, sympy.Abs)) or atom.is_real:
            return sympy.conjugate(atom)
        return atom.func(*map(mirrored, atom.args))

    image = mirrored(item.atom)
    return None if image == item.atom else scalar(image)


@singledispatch
def scalar(value: ScalarLike) -> Scalar:
    """Return the exact value of a number or a SymPy expression. A float means its decimal: 0.1 is 1/10.

    SymPy expressions are handled in `conversion`.
    """
    if isinstance(value, Scalar):
        return value
    if isinstance(value, (int, Fraction)):
        return Scalar(RATIONALS, RATIONALS.context.constant(flint.fmpq(value.numerator, value.denominator)))
    if isinstance(value, float):
        if not isfinite(value):
            raise ModelError(f"{value} is not a finite number.")
        return scalar(Fraction(float.__repr__(value)))
    if isinstance(value, complex):
        return scalar(value.real) + I * scalar(value.imag)
    if getattr(value, "shape", None) == ():
        return scalar(value.item())
    raise TypeError(f"a coefficient is a number or a SymPy expression, not {type(value).__name__}")


def is_scalar(value: object) -> bool:
    """Say whether `scalar` accepts the type of `value`."""
    numbers = (Scalar, int, Fraction, float, complex, sympy.Expr)
    return isinstance(value, numbers) or getattr(value, "shape", None) == ()


def variable_for(atom: sympy.Expr, square: Scalar | None = None) -> Scalar:
    """Return the variable that stands for an atom, whose square may reduce to a polynomial."""
    if square is not None:
        square = square.mapped({item: _of(item) for item in square.generators()})
    return _of(generator(atom, None if square is None else (square.ring, square.numerator)))


def _of(item: Generator) -> Scalar:
    ring = ring_of(item)
    return Scalar(ring, ring.variables[ring.position[item.atom]])


ZERO, ONE, HALF = scalar(0), scalar(1), scalar(Fraction(1, 2))
I = variable_for(sympy.I, scalar(-1))  # noqa: E741
