"""The Laplace transform of a system's readout, and its inverse as a sum of exponentials."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement
from math import comb, factorial
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.matrices import random_squares
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, product, scalar, total
from symlind.algebra.tidy import scaled, size, tidy
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.characteristic import centred, factors_of
from symlind.eigenvalues.frequencies import Frequencies, real_and_imaginary
from symlind.eigenvalues.radicals import Root, RootWriter
from symlind.formulas.names import Label
from symlind.methods.linear_system import LinearSystem, combined

X = sympy.Symbol("x[Laplace]")

_MOST_TO_DIVIDE = 64


def divided(above: Scalar, below: Scalar) -> tuple[Scalar, Scalar]:
    """Return the quotient and the remainder of polynomials in X."""
    rest, divisor = above.coefficients(X), below.coefficients(X)
    lead, quotient = divisor[-1].inverse(), []
    while len(rest) >= len(divisor):
        quotient.append(rest.pop() * lead)
        for k, value in enumerate(reversed(divisor[:-1]), 1):
            rest[-k] -= quotient[-1] * value
    return _polynomial(quotient[::-1]), _polynomial(rest)


def _polynomial(coefficients: Sequence[Scalar]) -> Scalar:
    return total(value * scalar(X) ** k for k, value in enumerate(coefficients))


def _taylor(polynomial: Scalar, order: int) -> Scalar:
    """Return the derivative of that order, divided by order!."""
    return _polynomial([value * comb(k, order) for k, value in enumerate(polynomial.coefficients(X))][order:])


def _common(first: Scalar, second: Scalar) -> Scalar:
    while second:
        first, second = second, divided(first, second)[1]
    return first / first.coefficients(X)[-1]


def _coprime(factors: dict[Scalar, int]) -> dict[Scalar, int]:
    """Split factors until no two share a root and none has a double one, as factoring over ℚ need not ensure.

    A common root in general is one at a random point too, where the test is cheap.
    """
    point = random_squares({symbol for factor in factors for symbol in factor.symbols()} - {X})
    for first, second in combinations_with_replacement(factors, 2):
        other = _taylor(first, 1) if first is second else second
        is_suspect = other.degree(X) and _common(first.substitute(point), other.substitute(point)).degree(X)
        if is_suspect and (shared := _common(first, other)).degree(X):
            split: dict[Scalar, int] = {}
            for factor, power in factors.items():
                for piece in (shared, divided(factor, shared)[0]) if factor in (first, second) else (factor,):
                    split[piece] = split.get(piece, 0) + power
            return _coprime({piece: power for piece, power in split.items() if piece.degree(X)})
    return factors


class Transform(NamedTuple):
    """numerator / Π factorᵖᵒʷᵉʳ, polynomials in X = s − origin. The factors are monic and share no root."""

    origin: Scalar
    numerator: Scalar
    factors: dict[Scalar, int]

    def at(self, s: Scalar) -> Scalar:
        """Return the value."""
        value, point = self.numerator.substitute({X: s - self.origin}), {X: s - self.origin}
        return product(
            [value, *(factor.substitute(point).inverse() ** power for factor, power in self.factors.items())]
        )


def transforms(system: LinearSystem) -> Iterator[Transform]:
    """Yield the transform of the first readout, one term for each set of linked components."""
    system = system.pruned()
    limits.FORMULA_ORDER.check(system.size)
    for piece in map(system.restricted, system.generator.components()):
        origin = I * (piece.generator.trace() / piece.size).real_imag()[1]
        matrix, found = piece.generator.shifted(origin), dict[Scalar, int]()
        for factor in (factor for part in matrix.parts() for factor in factors_of(matrix.restricted(part))):
            polynomial = factor.polynomial(X)
            found[polynomial] = found.get(polynomial, 0) + factor.power
        # Horner's scheme for adj(X − M)·start, whose coefficients are those of the characteristic polynomial.
        vector, readings = dict[int, Scalar](), []
        for coefficient in product(factor**power for factor, power in found.items()).coefficients(X)[:0:-1]:
            vector = combined((1, matrix.apply(vector)), (coefficient, piece.start))
            readings.append(piece.readout.apply(vector).get(0, ZERO))
        limits.SYMBOLIC_TERMS.check(4 * sum(map(len, readings)))
        numerator, factors = _polynomial(readings[::-1]), _coprime(found)
        for polynomial in factors:
            while factors[polynomial] and not (division := divided(numerator, polynomial))[1]:
                numerator, factors[polynomial] = division[0], factors[polynomial] - 1
        # A simple pole and its conjugate read best together, as a cosine and a sine.
        for pole in [polynomial for polynomial in factors if polynomial.degree(X) == 1]:
            twin = _polynomial([value.conjugate() for value in pole.coefficients(X)])
            if twin != pole and factors[pole] == factors.get(twin) == 1:
                factors |= {pole: 0, twin: 0, pole * twin: 1}
        if numerator:
            yield Transform(origin, numerator, {polynomial: power for polynomial, power in factors.items() if power})


def with_twins_joined(found: Iterable[Transform]) -> list[Transform]:
    """Join each lone pole with its conjugate from another set of components, so that they give a cosine and a sine."""
    rest, lone = [], dict[tuple[Scalar, Scalar], Transform]()
    for transform in found:
        (factor, power), *others = transform.factors.items()
        pole, weight = transform.origin - factor.coefficients(X)[0], transform.numerator
        if others or power * factor.degree(X) > 1 or pole == pole.conjugate() or (pole, weight) in lone:
            rest.append(transform)
        elif lone.pop((pole.conjugate(), weight.conjugate()), None):
            first, second = scalar(X) - pole, scalar(X) - pole.conjugate()
            rest.append(Transform(ZERO, weight * second + weight.conjugate() * first, {first * second: 1}))
        else:
            lone[pole, weight] = transform
    return [*rest, *lone.values()]


def quotient(above: Scalar, below: Sequence[Scalar]) -> sympy.Expr:
    """Write above / Π below. A complex denominator that does not cancel stays complex, which is shorter."""
    kept = []
    for divisor in below:
        if all(item.square is None for item in divisor.generators()) or not divisor.symbols():
            above /= divisor
        elif len(above) * len(divisor) <= _MOST_TO_DIVIDE and len(ratio := above / divisor) <= len(above):
            above = ratio
        elif all(term.could_extract_minus_sign() for term in sympy.Add.make_args(tidy(divisor.real_imag()[0]))):
            above = -above
            kept.append(tidy(-divisor))
        else:
            kept.append(tidy(divisor))
    number, rest = sympy.Mul(*kept).as_coeff_Mul()
    return scaled(1 / number, tidy(above) / rest) if kept else tidy(above)


class Pole(NamedTuple):
    """The term Σ weights[k]·tᵏ·e^{value·t}."""

    value: sympy.Expr
    weights: list[sympy.Expr]


class Inverter:
    """Turns transforms into functions of time, naming the frequencies and roots that they need."""

    def __init__(self, solver: BlockSpectrum) -> None:
        self._solver, self._definitions = solver, solver.definitions
        self._frequencies: dict[Scalar, sympy.Expr] = {}
        self._factors = 0
        self._roots: dict[Scalar, tuple[str, list[Root], list[sympy.Symbol]]] = {}

    def poles(self, transform: Transform, factor: Scalar) -> list[Pole]:
        """Return the partial fractions at each root of one factor."""
        power, degree = transform.factors[factor], factor.degree(X)
        others = [other for other, count in transform.factors.items() if other != factor for _ in range(count)]
        unknown = self._definitions.namer.symbol(Label("z", "root"))
        root = -factor.coefficients(X)[0] if degree == 1 else scalar(unknown)

        def at_root(polynomial: Scalar) -> Scalar:
            return divided(polynomial, factor)[1].substitute({X: root})

        # Taylor series about the root, of the numerator and of the denominator without its vanishing part.
        leading = [*others, *[_taylor(factor, 1)] * power]
        denominator = product([*others, factor**power]) if power > 1 else ONE
        series = [product(leading) if power > 1 else ONE, *(_taylor(denominator, power + k) for k in range(1, power))]
        terms: list[Scalar] = []
        for k in range(power):
            carried = total(series[i] * terms[k - i] * series[0] ** (i - 1) for i in range(1, k + 1))
            terms.append(divided(_taylor(transform.numerator, k) * series[0] ** k - carried, factor)[1])
        divisors = [at_root(polynomial) for polynomial in leading]
        if degree == 1:
            weights = [
                quotient(at_root(term) / factorial(power - 1 - k), divisors * (k + 1)) for k, term in enumerate(terms)
            ]
            return [Pole(real_and_imaginary(root + transform.origin), weights[::-1])]
        below = sympy.Mul(*map(tidy, divisors))
        weights = [tidy(at_root(term) / factorial(power - 1 - k)) / below ** (k + 1) for k, term in enumerate(terms)]
        return self._named(transform.origin, factor, unknown, weights[::-1])

    def _named(self, origin: Scalar, factor: Scalar, unknown: sympy.Symbol, weights: list[sympy.Expr]) -> list[Pole]:
        self._factors += 1
        sub, index = str(self._factors), self._definitions.index("j", "l", "nu").name
        if factor not in self._roots:
            roots = RootWriter(self._definitions, Frequencies(), sub).roots([[centred(factor.coefficients(X))]])
            self._roots[factor] = sub, roots, [name for name, _ in self._solver.named(Label("z", sub), roots)]
        first_use, roots, names = self._roots[factor]
        running = self._definitions.namer.symbol(Label("z", first_use, index))
        columns = []
        for order, weight in enumerate(weights):
            label = Label("w", sub + f",{order}" * (len(weights) > 1))
            members = [
                self._definitions.define(label._replace(sup=f"({root.tag})"), weight.xreplace({unknown: name}))
                for root, name in zip(roots, names, strict=True)
            ]
            self._definitions.family(members, label._replace(sup=index), weight.xreplace({unknown: running}))
            columns.append(members)
        return [Pole(name + real_and_imaginary(origin), list(row)) for name, *row in zip(names, *columns, strict=True)]

    def _frequency(self, square: Scalar) -> sympy.Expr:
        if square not in self._frequencies:
            value = RootWriter(self._definitions, Frequencies(), "").square_root(square)
            if size(value) > 5:
                count = sum(known.is_Symbol for known in self._frequencies.values())
                value = self._definitions.define(Label("W", str(count + 1) if count else ""), value)
            self._frequencies[square] = value
        return self._frequencies[square]

    def _oscillation(self, transform: Transform, factor: Scalar, t: sympy.Symbol) -> sympy.Expr:
        """For a simple factor (X − c)² + W², return e^{ct}(A cos Wt + B sin(Wt)/W)."""
        centre, (square, _, _), _ = centred(factor.coefficients(X))
        above, below = transform.numerator, []
        for other, power in transform.factors.items():
            if other != factor:
                # Modulo the factor, a + b(X − c) has the inverse [a − b(X − c)]/(a² + b²W²).
                a, b = self._linear(other, factor, centre)
                above = divided(above * (a - b * (scalar(X) - centre)) ** power if b else above, factor)[1]
                below += [a * a + b * b * square if b else a] * power
        slope, level = self._linear(above, factor, centre)
        is_real = tidy(-square).is_positive
        w = self._frequency(-square if is_real else square)
        even, odd = (sympy.cosh, sympy.sinh) if is_real else (sympy.cos, sympy.sin)
        wave = quotient(level, below) * even(w * t, evaluate=False) + quotient(slope, below) / w * odd(
            w * t, evaluate=False
        )
        return _exponential(real_and_imaginary(centre + transform.origin), t) * wave

    @staticmethod
    def _linear(polynomial: Scalar, factor: Scalar, centre: Scalar) -> tuple[Scalar, Scalar]:
        rest = divided(polynomial, factor)[1]
        return rest.substitute({X: centre}), [*rest.coefficients(X), ZERO][1]

    def inverse(self, transform: Transform, t: sympy.Symbol) -> sympy.Expr:
        """Return the function of t with this transform."""
        terms = []
        for factor, power in transform.factors.items():
            if factor.degree(X) == 2 and power == 1:
                terms.append(self._oscillation(transform, factor, t))
            else:
                for value, weights in self.poles(transform, factor):
                    terms.append(
                        sympy.Add(*(weight * t**k for k, weight in enumerate(weights))) * _exponential(value, t)
                    )
        return sympy.Add(*terms)


def _exponential(rate: sympy.Expr, t: sympy.Symbol) -> sympy.Expr:
    number, rest = rate.as_content_primitive() if rate.is_Add and not rate.has(sympy.I) else (1, rate)
    if rest.is_Add and all(term.could_extract_minus_sign() for term in rest.args):
        number, rest = -number, -rest
    return sympy.exp(sympy.Mul(number, t, rest))
