"""Short ways of writing a coefficient: factoring and collecting, with bounded work."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations

import flint
import sympy
from flint.utils.flint_exceptions import DomainError

from symlind.algebra.factoring import PolynomialKey, factored_size, factorisation
from symlind.algebra.rings import Polynomial, Ring, generator, ring_of
from symlind.algebra.scalars import ONE, Scalar, by_power, scalar

_MOST_TERMS_TO_SEARCH = 150


@lru_cache(maxsize=1 << 14)
def size(expression: sympy.Expr) -> int:
    """Count the names, numbers and operations that a reader meets."""
    if expression.is_Atom:
        return 0 if expression is sympy.S.NegativeOne else 1 if expression.is_number else 2
    return sum(map(size, expression.args)) + (len(expression.args) if expression.is_Add else 0)


def scaled(number: sympy.Expr, expression: sympy.Expr) -> sympy.Expr:
    """Return number × expression, which SymPy would multiply out if the expression is a sum."""
    inner, rest = expression.as_coeff_Mul()
    number *= inner
    if number is sympy.S.One:
        return rest
    if rest.is_Add and number.is_Rational and abs(number) != 1 and number:
        return sympy.Mul(number, rest, evaluate=False)
    return number * rest


def tidy(value: Scalar) -> sympy.Expr:
    """Return a short SymPy expression for `value`.

    >>> x, y, z = sympy.symbols("x y z", real=True)
    >>> tidy(scalar(x**2 - 2*x*y + y**2 + 4*z))
    4*z + (x - y)**2
    """
    number = value.rational()
    return _searched(value) if number is None else sympy.Rational(number.numerator, number.denominator)


@dataclass(frozen=True)
class _Pattern:
    """A polynomial that is compared without the name of its one integer variable, `count`."""

    variables: tuple[object, ...]
    terms: tuple[object, ...]
    value: Scalar = field(compare=False)
    count: sympy.Symbol = field(compare=False)


@lru_cache(maxsize=1 << 14)
def _searched(value: Scalar) -> sympy.Expr:
    """Search only once for a formula in the ket's number n and the same formula in the bra's number m."""
    atoms = [item.atom for item in value.generators()]
    counts = [atom for atom in atoms if atom.is_Symbol and atom.is_integer]
    is_polynomial = value.is_polynomial and all(atom.is_Symbol or atom is sympy.I for atom in atoms)
    if not is_polynomial or len(counts) != 1:
        return _shortest(value)
    count = counts[0]
    variables = tuple(frozenset(count.assumptions0.items()) if atom == count else atom for atom in atoms)
    places = [value.ring.position[atom] for atom in atoms]
    terms = tuple(
        (number.p, number.q, *(powers[place] for place in places)) for powers, number in value.numerator.terms()
    )
    expression, first_count = _first_of_pattern(_Pattern(variables, terms, value, count))
    return _renamed(expression, first_count, count)


@lru_cache(maxsize=1 << 12)
def _first_of_pattern(pattern: _Pattern) -> tuple[sympy.Expr, sympy.Symbol]:
    return _shortest(pattern.value), pattern.count


def _renamed(expression: sympy.Expr, old: sympy.Symbol, new: sympy.Symbol) -> sympy.Expr:
    """Replace a symbol. SymPy's own replacement would multiply out 2 (n − 1)."""
    if old == new or old not in _symbols(expression):
        return expression
    if expression == old:
        return new
    parts = [_renamed(part, old, new) for part in expression.args]
    if expression.is_Mul and len(parts) == 2 and parts[0].is_Rational and parts[1].is_Add:
        return sympy.Mul(*parts, evaluate=False)
    return expression.func(*parts)


def _shortest(value: Scalar) -> sympy.Expr:
    is_quotient = not value.is_polynomial
    above = min((_factored(value.ring, form, is_quotient) for form in _trigonometric_forms(value)), key=size)
    roots = [item.atom for item in value.generators() if item.atom.is_Pow and item.atom.base.is_Add]
    shorter = {root.base: tidy(scalar(root.base)) for root in roots if len(root.base.args) > 3}
    above = above.xreplace(shorter) if shorter else above
    if value.is_polynomial:
        return above
    number, below = _factored(value.ring, value.denominator, whole=True).as_coeff_Mul()
    return scaled(1 / number, above / below)


def as_sum(value: Scalar) -> sympy.Expr:
    """Return `value` as a term of a longer sum reads best: ω(n − ½) + ω′/2, not [ω(2n − 1) + ω′]/2."""
    factored = tidy(value)
    if value.is_polynomial and factored.as_coeff_Mul()[1].is_Add:
        return min(_irreducible(value.ring, value.numerator), factored, key=lambda form: size(form) - 3 * form.is_Add)
    return factored


def _trigonometric_forms(value: Scalar) -> Iterator[Polynomial]:
    """Yield the numerator, and its variants with cos² written as 1 − sin², or a factor 1 − cos² as sin²; also cosh."""
    ring, degrees = value.ring, value.numerator.degrees()
    angles = [
        (ring.position[even(item.atom.args[0])], ring.variables[index] ** 2 * sign)
        for index, item in enumerate(ring.generators)
        for odd, even, sign in ((sympy.sin, sympy.cos, 1), (sympy.sinh, sympy.cosh, -1))
        if isinstance(item.atom, odd)
    ]
    angles = [(cosine, square) for cosine, square in angles if degrees[cosine] > 1][:2]
    for count in range(len(angles) + 1):
        for chosen in combinations(angles, count):
            polynomial = value.numerator
            for cosine, square in chosen:
                c, parts = ring.variables[cosine], enumerate(by_power(ring, polynomial, cosine))
                polynomial = sum((part * c ** (k % 2) * (1 - square) ** (k // 2) for k, part in parts), 0 * c)
            yield polynomial
    polynomial = value.numerator
    for cosine, square in angles:
        while not (division := divmod(polynomial, 1 - ring.variables[cosine] ** 2))[1]:
            polynomial = division[0] * square
    if polynomial != value.numerator:
        yield polynomial


def _rational(number: flint.fmpq) -> sympy.Rational:
    return sympy.Rational(int(number.p), int(number.q))


def _factored(ring: Ring, polynomial: Polynomial, whole: bool = False) -> sympy.Expr:
    if len(polynomial) < 2:
        return ring.expression(polynomial)
    content, factors = factorisation(ring, polynomial)
    number, written = _rational(content), []
    for factor, power in factors:
        expression = _irreducible(ring, factor)
        if expression.is_Add and _reads_backwards(expression):
            expression, number = -expression, number * (-1) ** int(power)
        if len(factor) == 2 and factor.total_degree() == 1 and not whole and power == 1:
            lead = _rational(factor.leading_coefficient())
            if abs(number * lead) == 1 and _is_count(expression):
                expression, number = expression / lead, number * lead  # n − ½ rather than (2n − 1)/2
        written.append(expression if power == 1 else expression ** int(power))
    result = scaled(number, written[0] if len(written) == 1 else sympy.Mul(*written))
    if len(polynomial) <= 4 and polynomial.total_degree() == 2 and sum(len(factor) > 1 for factor, _ in factors) > 1:
        return min(result, _irreducible(ring, polynomial), key=size)  # x² − (y − z)² stays
    is_scaled = abs(number) != 1 or (content < 0 and result.has(sympy.I))
    if len(factors) == 1 and is_scaled and not whole and factors[0][1] == 1:
        # ω − iγ/2 is shorter than (2ω − iγ)/2, and (ω − iγ)² + g² than −[(iω + γ)² − g²].
        return min(_irreducible(ring, polynomial), result, key=lambda form: size(form) + form.is_Add)
    return result


def _is_count(expression: sympy.Expr) -> bool:
    """Say whether an expression is an integer. Its symbols are asked first, since SymPy is slow to say no for a sum."""
    return all(symbol.is_integer for symbol in _symbols(expression)) and bool(expression.is_integer)


@lru_cache(maxsize=1 << 14)
def _symbols(expression: sympy.Expr) -> frozenset[sympy.Symbol]:
    """Return the free symbols. The candidates of a search share most of their parts, so each is walked once."""
    if expression.is_Symbol:
        return frozenset([expression])
    return frozenset().union(*map(_symbols, expression.args))


def _reads_backwards(expression: sympy.Expr) -> bool:
    """Say whether a sum is all minus signs, or is m − n: the ket's number, last in the alphabet, comes first."""
    if len(expression.args) <= 3 and len(_symbols(expression)) == 2 and _is_count(expression):
        return bool(expression.coeff(max(expression.free_symbols, key=str)).is_negative)
    return all(term.as_coeff_Mul()[0].is_negative for term in expression.args)


def _irreducible(ring: Ring, polynomial: Polynomial) -> sympy.Expr:
    if len(polynomial) < 3:
        return ring.expression(polynomial)
    return _collected(ring, PolynomialKey.of(polynomial))


@lru_cache(maxsize=1 << 14)
def _collected(ring: Ring, key: PolynomialKey) -> sympy.Expr:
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

    def cost(index: int) -> int:
        return sum(factored_size(ring, part) + 2 * bool(k) for k, part in enumerate(splits[index]) if part)

    def collect(index: int) -> sympy.Expr:
        variable = ring.variables[index]
        return sympy.Add(*(_factored(ring, part * variable**k) for k, part in enumerate(splits[index]) if part))

    # Collecting by a count such as n comes last.
    wanted = 2 if len(polynomial) <= 12 else 1
    counts = [index for index in splits if ring.generators[index].atom.is_integer]
    tried = sorted((index for index in splits if index not in counts), key=cost)[:wanted]
    if len(tried) < wanted:
        tried += sorted(counts, key=cost)[: wanted - len(tried)]
    candidates = [*map(collect, tried), *_squares(ring, polynomial, splits)]
    if _least_expanded_size(ring, polynomial) <= min(map(size, candidates)):
        candidates.insert(0, ring.expression(polynomial))
    plain = polynomial.subs({index: 0 for index in present if ring.generators[index].atom.is_Function})
    if plain and plain != polynomial:
        candidates.insert(0, _factored(ring, plain) + _factored(ring, polynomial - plain))
    return min(candidates, key=size)


def _least_expanded_size(ring: Ring, polynomial: Polynomial) -> int:
    """Return a lower bound on the size of the expanded polynomial, which is slow to build and seldom the shortest."""
    if ring.may_hide_zeros:
        return 0  # SymPy may merge terms.
    symbols = [index for index, item in enumerate(ring.generators) if item.atom.is_Symbol]
    total = 0
    for powers in polynomial.monoms():
        total += 1 + 2 * sum(bool(powers[index]) for index in symbols)
    return total


def _squares(ring: Ring, polynomial: Polynomial, splits: dict[int, list[Polynomial]]) -> Iterator[sympy.Expr]:
    """Yield c(x + b)² + rest, if completing the square in some variable x removes most of the terms."""
    rests = []
    for index, parts in splits.items():
        if len(parts) == 3 and parts[2].is_constant() and parts[1] and ring.generators[index].square is None:
            lead = parts[2].leading_coefficient()
            base = ring.variables[index] + parts[1] / (2 * lead)
            rests.append((ring.reduce(polynomial - lead * base * base), lead, base))
    if rests:
        rest, lead, base = min(rests, key=lambda item: len(item[0]))
        if 2 * len(rest) < len(polynomial):
            if lead < 0 and sympy.I in ring.position and base.degrees()[ring.position[sympy.I]]:
                lead, base = -lead, ring.reduce(base * ring.variables[ring.position[sympy.I]])
            content, factors = base.factor()
            if len(factors) != 1:
                return
            primitive = factors[0][0]
            square = _irreducible(ring, primitive) ** 2
            yield scaled(_rational(lead * content * content), square) + _factored(ring, rest)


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
            images = [wider.variables[wider.position[item.atom]] for item in ring.generators]
            images[first] = wider.variables[wider.position[difference]] / int(ratio.q)
            images[second] = 0 * wider.one
            return _factored(wider, polynomial.compose(*images, ctx=wider.context))
    return None


def _complex_square(ring: Ring, polynomial: Polynomial) -> tuple[flint.fmpq, Polynomial] | None:
    """Return c and z if the polynomial is cz², which factoring over the rationals cannot see once i² = −1.

    With z = p + iq, the real part is c(p² − q²), the imaginary part 2cpq, and the modulus |c|(p² + q²).
    """
    if sympy.I not in ring.position or len(polynomial) > _MOST_TERMS_TO_SEARCH or polynomial.total_degree() < 2:
        return None
    real, *imaginary = by_power(ring, polynomial, ring.position[sympy.I])
    if len(imaginary) != 1:
        return None
    try:
        half = (real + (real * real + imaginary[0] * imaginary[0]).sqrt()) / 2
        number = half.leading_coefficient()
        p = (half / number).sqrt()
        root = p + ring.variables[ring.position[sympy.I]] * (imaginary[0] / (2 * number * p))
    except DomainError:
        return None
    return (number, root) if ring.reduce(number * root * root) == polynomial else None


def square_part(value: Scalar) -> tuple[Scalar, Scalar]:
    """Return `(outside, inside)` with value = outside² · inside, and as much outside as factoring finds."""
    ring = value.ring
    content, factors = (value.numerator * value.denominator).factor()
    outside = Scalar(ring, value.denominator).inverse()
    inside = ONE
    for factor, power in factors:
        if (square := _complex_square(ring, factor)) is not None:
            content, factor, power = content * square[0] ** power, square[1], 2 * power
        outside *= Scalar(ring, factor) ** (int(power) // 2)
        inside *= Scalar(ring, factor) ** (int(power) % 2)
    whole, root = sympy.sqrt(abs(_rational(content))).as_coeff_Mul()
    return outside * scalar(whole), inside * scalar(root**2 * sympy.sign(_rational(content)))


def positive_root(value: Scalar) -> Scalar:
    """Return the root of a polynomial that is known to be positive, with its numerical content split off."""
    content, primitive = value.expression().as_content_primitive()
    return scalar(sympy.sqrt(content)) * scalar(sympy.sqrt(primitive))


def square_root(value: Scalar) -> Scalar:
    """Return one of the two square roots of `value`.

    Factors that are linear in a sector number get roots of their own, as the steps of a ladder do, so that
    √(n(n − 1)) and √n·√(n − 1) have one normal form.
    """
    if not value:
        return value
    outside, inside = square_part(value)
    content, factors = inside.numerator.factor()
    outside *= positive_root(scalar(abs(_rational(content))))
    rest = scalar(1 if content > 0 else -1)
    for factor in (Scalar(inside.ring, factor) for factor, _ in factors):
        atoms = [item.atom for item in factor.generators()]
        is_count = len(atoms) == 1 and atoms[0].is_integer and factor.degree(atoms[0]) == 1
        if is_count or factor.expression().is_nonnegative:
            outside *= positive_root(factor)
        else:
            rest *= factor
    return outside * scalar(sympy.sqrt(rest.expression()))
