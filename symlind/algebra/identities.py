"""One form for coefficients that are written in several: cos θ beside cos(θ/2) or exp(iθ), √(xy) beside √x.

Each of those is a variable of its own, so a polynomial in them would not factor as it should.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce

import sympy

from symlind.algebra.rings import Generator
from symlind.algebra.scalars import HALF, ONE, I, Scalar, scalar

Images = dict[Generator, Scalar]

_LARGEST_MULTIPLE = 12
_RELATED_EXPONENTS = {sympy.Rational(1, 2**k) for k in range(4)}
_CIRCULAR = (sympy.cos, sympy.sin)


def _generators(coefficients: Iterable[Scalar]) -> list[Generator]:
    return sorted({item for value in coefficients for item in value.generators()}, key=lambda item: item.order)


def common_angles(coefficients: Iterable[Scalar]) -> Images:
    """Write the functions of each angle that occurs in several forms through the cosine and sine of one part of it."""
    families: dict[tuple[bool, sympy.Expr], dict[Generator, sympy.Rational]] = {}
    for item in _generators(coefficients):
        if isinstance(item.atom, (sympy.exp, *_CIRCULAR, sympy.cosh, sympy.sinh)) and item.atom.free_symbols:
            number, angle = item.atom.args[0].as_coeff_Mul(rational=True)
            is_phase = isinstance(item.atom, sympy.exp) and sympy.I in sympy.Mul.make_args(angle)
            key = (is_phase or isinstance(item.atom, _CIRCULAR), angle / sympy.I if is_phase else angle)
            families.setdefault(key, {})[item] = number
    images: Images = {}
    for (is_circular, angle), members in families.items():
        kinds, numbers = {isinstance(item.atom, sympy.exp) for item in members}, set(members.values())
        if len(kinds) == 1 and (len(numbers) == 1 or (kinds == {True} and numbers <= _RELATED_EXPONENTS)):
            continue
        step = reduce(sympy.gcd, numbers)
        if max(map(abs, numbers)) > _LARGEST_MULTIPLE * step:
            continue
        even, odd, unit = (*_CIRCULAR, I) if is_circular else (sympy.cosh, sympy.sinh, ONE)
        cosine, sine = scalar(even(step * angle)), scalar(odd(step * angle)) * unit
        for item, number in members.items():
            up, down = (cosine + sine) ** int(number / step), (cosine - sine) ** int(number / step)
            images[item] = {sympy.exp: up, even: (up + down) * HALF, odd: (up - down) * HALF / unit}[item.atom.func]
    return images


def without_phases(value: Scalar) -> Scalar:
    """Return a real value with cos φ and sin φ in the place of exp(iφ), and any other value as it is."""
    phases = [item.atom for item in value.generators() if isinstance(item.atom, sympy.exp) and item.atom.has(sympy.I)]
    if not phases or value != value.conjugate():
        return value
    return value.mapped(common_angles([value, *(scalar(sympy.cos(phase.args[0] / sympy.I)) for phase in phases)]))


def _is_root(value: sympy.Basic) -> bool:
    return bool(value.is_Pow and value.exp.is_Rational and value.exp.q > 1 and value.free_symbols)


def split_roots(coefficients: Iterable[Scalar], rates: Sequence[Scalar]) -> Images:
    """Where roots share a parameter, give each factor that cannot be negative a root of its own.

    That is a factor which is assumed so, or stands under a root by itself, or is one of the `rates`.
    """
    generators = _generators(coefficients)
    roots = {part for item in generators for part in item.atom.atoms(sympy.Pow) if _is_root(part)}
    uses = Counter(symbol for base in {root.base for root in roots} for symbol in base.free_symbols)
    shared = {root for root in roots if any(uses[symbol] > 1 for symbol in root.free_symbols)}
    if not shared:
        return {}
    known = set()
    for value in (*(scalar(root.base) for root in roots), *rates):
        if len(factors := value.factors()) == 1 and factors[0][1] == 1:
            known.add(factors[0][0] * (1 if value.numerator.factor()[0] > 0 else -1))

    def split(root: sympy.Expr) -> sympy.Expr:
        rest, outside = scalar(root.base), sympy.S.One
        for factor, power in rest.factors():
            for signed in (factor, -factor):
                if signed in known or signed.expression().is_nonnegative:
                    rest, outside = rest / signed**power, outside * signed.expression() ** (power * root.exp)
                    break
        return root if rest.expression().is_negative else outside * rest.expression() ** root.exp

    pieces = {root: split(root) for root in shared}
    images = {item: scalar(item.atom.xreplace(pieces)) for item in generators}
    return {item: image for item, image in images.items() if image != scalar(item.atom)}
