"""Numbers right to a chosen relative accuracy: double the precision until they stop changing."""

from collections.abc import Callable, Container, Iterable, Sequence
from fractions import Fraction

from .integer_lr import chain_eigenvalues
from .integer_qr import integer_eigenvalues
from .lookup import ORDER_SLOPE
from .tables import Entries

RationalPair = tuple[Fraction, Fraction]

_GUARD_BITS = 32
_LARGEST_SHORT = 8
_LONGEST_CHAIN = 16
_MOST_DOUBLINGS = 12


def _binary_exponent(x: Fraction) -> int:
    return x.numerator.bit_length() - x.denominator.bit_length()


def _is_below(x: Fraction, exponent: int) -> bool:
    return not x or _binary_exponent(x) < exponent


def rational_roots(entries: Entries, part: Sequence[int], bits: int) -> list[RationalPair]:
    """Return, in order, the eigenvalues of one part of a rational matrix, computed with `bits` bits."""
    matrix = [[entries.get((row, column), (0, 0)) for column in part] for row in part]
    if len(part) == 1:
        return [(Fraction(matrix[0][0][0]), Fraction(matrix[0][0][1]))]
    top = max((_binary_exponent(x) for row in matrix for entry in row for x in entry if x), default=0)
    up, down = max(bits - top, 0), max(top - bits, 0)

    def fixed(x: Fraction) -> int:
        return (x.numerator << up) // (x.denominator << down)

    rows = [[(fixed(re) if re else 0, fixed(im) if im else 0) for re, im in row] for row in matrix]
    roots = (len(part) > _LARGEST_SHORT and chain_eigenvalues(rows, bits)) or integer_eigenvalues(rows, bits)
    rise, run = ORDER_SLOPE.as_integer_ratio()
    roots.sort(key=lambda root: run * root[0] + rise * root[1])
    return [(Fraction(re << down, 1 << up), Fraction(im << down, 1 << up)) for re, im in roots]


def settle(
    compute: Callable[[int], Sequence[Fraction]],
    inputs: Iterable[Fraction],
    size: int,
    wanted: int,
    loose: Container[int] = (),
) -> list[Fraction]:
    """Return the limit of `compute(bits)`, each number right to `wanted` bits of itself.

    The numbers derive from the eigenvalues of matrices with at most `size` rows and the entries `inputs`.
    If r is the ratio of the smallest entry to the largest, perturbation theory gives no term below
    r^(2·size) of the largest. A number that keeps shrinking after it has fallen 2·wanted + 64 bits below
    that (with the size capped at 16) is an exact zero. A number whose index is in `loose` need only be
    right to `wanted` bits of the smallest entry.
    """
    exponents = [_binary_exponent(x) for x in inputs if x] or [0]
    top, span = max(exponents), max(exponents) - min(exponents)
    depth = 2 * wanted + 64 + 2 * min(size, _LONGEST_CHAIN) * span
    bits = wanted + span + _GUARD_BITS
    coarse = compute(bits)
    for _ in range(_MOST_DOUBLINGS):
        bits *= 2
        fine = compute(bits)
        limits = []
        for k, (before, now) in enumerate(zip(coarse, fine, strict=True)):
            floor = top - span - wanted - 4 if k in loose else top - depth
            if now and _is_below(now - before, _binary_exponent(now) - wanted - 4):
                limits.append(now)
            elif bits >= top - floor + _GUARD_BITS and _is_below(now, floor):
                limits.append(Fraction(0))
            else:
                break
        else:
            return limits
        coarse = fine
    raise ArithmeticError(f"the result still changes at a precision of {bits} bits")
