"""The zero test for rings whose variables obey identities that their relations do not state.

cos(3/10) and exp(3i/5) are such variables, and so are cos(π/7) and the cube root of x beside x. A polynomial in
them can vanish without being the zero polynomial, and would then be taken for a pivot or a coupling. It is
therefore evaluated in ball arithmetic, at one fixed point that has nothing special about it.
"""

import random
from functools import lru_cache
from math import prod

import flint
import sympy

from symlind.algebra.rings import Polynomial, Ring

_PRECISIONS = (128, 2**15)
_ANALYTIC = {sympy.exp: "exp", sympy.cos: "cos", sympy.sin: "sin", sympy.cosh: "cosh", sympy.sinh: "sinh"}


def vanishes(ring: Ring, polynomial: Polynomial) -> bool:
    """Say whether the terms cancel at the point, to some 9,000 digits. A ball without 0 in it proves the opposite."""
    if len(polynomial) == 1:
        return False
    for bits in _PRECISIONS:
        with flint.ctx.workprec(bits):
            values = [_ball(item.atom, bits) for item in ring.generators]
            terms = [
                prod((x ** int(k) for x, k in zip(values, powers, strict=True) if k), start=flint.acb(number))
                for powers, number in polynomial.terms()
            ]
            total = sum(terms, flint.acb(0))
            if not total.contains(0):
                return False
    return bool(total.rad() < sum(abs(term) for term in terms) / 2 ** (bits - bits // 16))


@lru_cache(maxsize=4096)
def _ball(value: sympy.Expr, bits: int) -> flint.acb:
    """Return the value at the point, with `bits` being the working precision.

    Whatever has a cut that depends on the parameters, as |x| and √(x − y) do, counts as a variable of its own.
    An identity that is found therefore holds everywhere, and not just on one side of a cut.
    """
    if value.is_Rational:
        return flint.acb(flint.fmpq(int(value.p), int(value.q)))
    if value is sympy.I:
        return flint.acb(0, 1)
    if value is sympy.pi or value is sympy.E:
        return flint.acb.pi() if value is sympy.pi else flint.acb(1).exp()
    parts = (_ball(argument, bits) for argument in value.args)
    if value.is_Add or value.is_Mul:
        return sum(parts, flint.acb(0)) if value.is_Add else prod(parts, start=flint.acb(1))
    if value.func in _ANALYTIC:
        ball: flint.acb = getattr(next(parts), _ANALYTIC[value.func])()
        return ball
    if value.is_Pow and (value.exp.is_Integer or value.base.is_Symbol or value.base.is_number):
        return next(parts) ** next(parts)
    return flint.acb(flint.fmpq(2**127 + random.Random(sympy.srepr(value)).getrandbits(127), 2**128))
