"""The zero test for rings whose variables obey identities that their relations do not state.

cos(3/10) and exp(3i/5) are such variables, and so are cos(π/7) and the cube root of x beside x. A polynomial in
them can vanish without being the zero polynomial, and would then be taken for a pivot or a coupling. It is
therefore evaluated in ball arithmetic, at one fixed point that has nothing special about it.
"""

import random
from functools import lru_cache

import flint
import sympy

from symlind.algebra.enclosures import Ball, enclosed_terms, enclosure
from symlind.algebra.rings import Generator, Polynomial, Ring

_PRECISIONS = (128, 2**15)
_ANALYTIC = (sympy.exp, sympy.cos, sympy.sin, sympy.cosh, sympy.sinh)


def vanishes(ring: Ring, polynomial: Polynomial) -> bool:
    """Say whether the terms cancel at the point, to some 9,000 digits. A ball without 0 in it proves the opposite."""
    if len(polynomial) == 1:
        return False
    for bits in _PRECISIONS:
        with flint.ctx.workprec(bits):
            terms = enclosed_terms(ring, polynomial, {item: _value(item, bits) for item in ring.generators})
            total = sum(terms, flint.acb(0))
            if not total.contains(0):
                return False
    return bool(total.rad() < sum(abs(term) for term in terms) / 2 ** (bits - bits // 16))


@lru_cache(maxsize=4096)
def _value(item: Generator, bits: int) -> Ball:
    """Return a variable's value at the point. The working precision `bits` is an argument for the sake of the cache."""
    return enclosure(item.atom, _drawn)


def _drawn(part: sympy.Expr) -> Ball | None:
    """Draw a value for each symbol, and for whatever has a cut that depends on them, as |x| and √(x − y) do.

    An identity that is found therefore holds everywhere, and not just on one side of a cut.
    """
    is_analytic = part.is_Add or part.is_Mul or isinstance(part, _ANALYTIC)
    if (
        is_analytic
        or part.is_number
        or (part.is_Pow and (part.exp.is_Integer or part.base.is_Symbol or part.base.is_number))
    ):
        return None
    return flint.acb(flint.fmpq(2**127 + random.Random(sympy.srepr(part)).getrandbits(127), 2**128))
