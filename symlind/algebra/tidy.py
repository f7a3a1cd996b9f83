"""Short ways of writing a coefficient: factoring and collecting, with bounded work."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import flint
import sympy

from symlind.algebra.rings import Polynomial, Ring, generator, ring_of
from symlind.algebra.scalars import I, ONE, Scalar, by_power, scalar

_MOST_TERMS_TO_SEARCH = 400


def size(expression: sympy.Expr) -> int:
    """Count the names, numbers and operations that a reader meets."""
    if expression.is_Atom:
        return 0 if expression == -1 else 1 if expression.is_number else 2
    return sum(map(size, expression.args)) + (len(expression.args) if expression.is_Add else 0)


def scaled(number: sympy.Expr, expression: sympy.Expr) -> sympy.Expr:
    """Return number × expression, which SymPy would multiply out if the expression is a sum."""
    inner, rest = expression.as_coeff_Mul()
    number *= inner
    if rest.is_Add and number.is_Rational and abs(number) != 1 and number:
        return sympy.Mul(number, rest, evaluate=False)
    return number * rest


@lru_cache(maxsize=1 << 14)
def tidy(value: Scalar) -> sympy.Expr:
    """Return a short SymPy expression for `value`.

    >>> x, y, z = sympy.symbols("x y z", real=True)
    >>> tidy(scalar(x**2 - 2*x*y + y**2 + 4*z))
    4*z + (x - y)**2
    """
    above = min((_factored(value.ring, form) for form in _trigonometric_forms(value)), key=size)
    if value.denominator is None:
        return above
    number, below = _factored(value.ring, value.denominator, whole=True).as_coeff_Mul()
    return scaled(1 / number, above / below)


def spread(value: Scalar) -> sympy.Expr:
    """Return `value` as a term of a longer sum reads best: ω(n − ½) + ω′/2, not [ω(2n − 1) + ω′]/2."""
    factored = tidy(value)
    if value.denominator is None and factored.as_coeff_Mul()[1].is_Add:
        return min(
            _irreducible(value.ring, value.numerator), factored, key=lambda form: size(form) - 3 * form.is_Add
        )
    return factored


def _trigonometric_forms(value: Scalar) -> Iterator[Polynomial]:
    """Yield the numerator, and its variants with cos² written as 1 − sin² for some of the angles."""
    ring, degrees = value.ring, value.numerator.degrees()
    angles = [
        (ring.position[sympy.cos(item.atom.args[0])], index)
        for index, item in enumerate(ring.generators)
        if isinstance(item.atom, sympy.sin)
    ]
    angles = [(cosine, sine) for cosine, sine in angles if degrees[cosine] > 1][:2]
    for count in range(len(angles) + 1):
        for chosen in combinations(angles, count):
            polynomial = value.numerator
            for cosine, sine in chosen:
                c, s = ring.variables[cosine], ring.variables[sine]
                parts = enumerate(by_power(ring, polynomial, cosine))
                polynomial = sum((part * c ** (k % 2) * (1 - s * s) ** (k // 2) for k, part in parts), 0 * c)
            yield polynomial


def _rational(number: flint.fmpq) -> sympy.Rational:
    return sympy.Rational(int(number.p), int(number.q))


def _factored(ring: Ring, polynomial: Polynomial, whole: bool = False) -> sympy.Expr:
    if len(polynomial) < 2:
        return ring.expression(polynomial)
    content, factors = polynomial.factor()
    number, written = _rational(content), []
    for factor, power in factors:
        expression = _irreducible(ring, factor)
        if expression.is_Add and all(term.as_coeff_Mul()[0] < 0 for term in expression.args):
            expression, number = -expression, number * (-1) ** int(power)
        written.append(expression ** int(power))
    result = scaled(number, sympy.Mul(*written))
    if len(factors) == 1 and abs(number) != 1 and not whole and factors[0][1] == 1:
        # ω − iγ/2 is shorter than (2ω − iγ)/2.
        return min(_irreducible(ring, polynomial), result, key=lambda form: size(form) + form.is_Add)
    return result


def _irreducible(ring: Ring, polynomial: Polynomial) -> sympy.Expr:
    if len(polynomial) < 3:
        return ring.expression(polynomial)
    return _collected(ring, _Key(polynomial))


class _Key:
    """Lets a polynomial key a cache."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial, self._text = polynomial, str(polynomial)

    def __hash__(self) -> int:
        return hash(self._text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._text == other._text


@lru_cache(maxsize=1 << 14)
def _collected(ring: Ring, key: _Key) -> sympy.Expr:
    """Collect by the variable whose coefficients factor best, after hiding any difference x − cy."""
    polynomial = key.polynomial
    if (compressed := _through_difference(ring, polynomial)) is not None:
        return compressed
    if len(polynomial) > _MOST_TERMS_TO_SEARCH:
        return ring.expression(polynomial)
    present = [index for index, degree in enumerate(polynomial.degrees()) if degree > 0]
    splits = {index: by_power(ring, polynomial, index) for index in present}
    splits = {index: parts for index, parts in splits.items() if sum(map(bool, parts)) > 1}
    if len(present) < 2 or not splits:
        return ring.expression(polynomial)

    def promise(index: int) -> tuple[bool, int]:
        cost = sum(_factored_size(part) + 2 * bool(k) for k, part in enumerate(splits[index]) if part)
        return bool(ring.generators[index].atom.is_integer), cost

    def collect(index: int) -> sympy.Expr:
        atom, terms = ring.generators[index].atom, []
        for power, part in enumerate(splits[index]):
            number, rest = _factored(ring, part).as_coeff_Mul()
            if power and rest.is_Add and all(symbol.is_integer for symbol in rest.free_symbols):
                counted = ring.expression(part / part.leading_coefficient())
                if abs(number) != 1 and len(part) == 2 and abs(part.leading_coefficient()) == 1:
                    number, rest = _rational(part.leading_coefficient()), counted
            terms.append(scaled(number, rest * atom**power if power else rest))
        return sympy.Add(*terms)

    tried = sorted(splits, key=promise)[: 2 if len(polynomial) <= 12 else 1]
    return min([ring.expression(polynomial), *map(collect, tried)], key=size)


def _factored_size(polynomial: Polynomial) -> int:
    factors = polynomial.factor()[1]
    return sum(1 + 2 * sum(map(bool, powers)) for factor, _ in factors for powers in factor.monoms())


def _through_difference(ring: Ring, polynomial: Polynomial) -> sympy.Expr | None:
    """If two variables occur only as x + cy, and not just linearly, write the polynomial in that sum."""
    slopes = [
        (index, polynomial.derivative(index))
        for index, degree in enumerate(polynomial.degrees())
        if degree > 1 and not ring.generators[index].atom.is_integer
    ]
    for (first, slope), (second, other) in combinations(slopes, 2):
        ratio = other.leading_coefficient() / slope.leading_coefficient()
        if len(slope) == len(other) and other == slope * ratio:
            x, y = ring.generators[first].atom, ring.generators[second].atom
            difference = int(ratio.q) * x + int(ratio.p) * y
            # The generator of a sum is a free variable like any other; only its printing differs.
            hidden = generator(difference)
            if hidden in ring.generators:
                return None
            wider = ring_of(hidden, *ring.generators)
            images = [wider.lift(variable) for variable in ring.variables]
            images[first] = wider.variables[wider.position[difference]] / int(ratio.q)
            images[second] = 0 * wider.one
            return _factored(wider, polynomial.compose(*images, ctx=wider.context))
    return None


def square_part(value: Scalar) -> tuple[Scalar, Scalar]:
    """Return `(outside, inside)` with value = outside² · inside, and as much outside as factoring finds."""
    ring = value.ring
    content, factors = (value.numerator * value.below).factor()
    outside = Scalar(ring, value.below).inverse()
    inside = ONE
    for factor, power in factors:
        outside *= Scalar(ring, factor) ** (int(power) // 2)
        inside *= Scalar(ring, factor) ** (int(power) % 2)
    whole, root = sympy.sqrt(abs(_rational(content))).as_coeff_Mul()
    return outside * scalar(whole), inside * scalar(root**2 * sympy.sign(_rational(content)))


def square_root(value: Scalar) -> Scalar:
    """Return a square root of `value`: the positive one if all its factors are counts.

    Counts are the polynomials in sector numbers and spins that ladder operators give, positive wherever the
    sector exists. Each gets a root of its own, so that √(n(n − 1)) and √n·√(n − 1) have one normal form.
    """
    if (number := value.rational()) is not None:
        return scalar(sympy.sqrt(sympy.Rational(number.numerator, number.denominator)))
    outside, inside = square_part(value)
    content, factors = inside.numerator.factor()
    rest = scalar(_rational(content))
    for factor in (Scalar(inside.ring, factor) for factor, _ in factors):
        if factor.numerator.total_degree() == 1 and all(_is_count(item.atom) for item in factor.generators()):
            outside *= scalar(sympy.sqrt(factor.expression()))
        else:
            rest *= factor
    if rest.rational() is None and all(number < 0 for number in rest.numerator.coeffs()):
        outside, rest = outside * I, -rest
    return outside * scalar(sympy.sqrt(rest.expression()))


def _is_count(atom: sympy.Expr) -> bool:
    return bool(atom.is_Symbol and (atom.is_integer or atom.is_nonnegative))
