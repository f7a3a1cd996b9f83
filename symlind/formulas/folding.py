"""Writing two formulas that differ in signs as one, with ±."""

from collections.abc import Mapping

import sympy

from symlind.formulas.layout import PLUS_MINUS

Pairs = Mapping[tuple[sympy.Symbol, sympy.Symbol], sympy.Symbol]


def fold(upper: sympy.Expr, lower: sympy.Expr, pairs: Pairs) -> sympy.Expr | None:
    """Return the formula that reads `upper` with the upper signs and `lower` with the lower ones.

    `pairs` gives the name that stands for two names, as E^± does for E⁺ and E⁻. None means that the two
    formulas differ in more than signs.
    """
    if upper == lower:
        return upper
    if (upper, lower) in pairs:
        return pairs[upper, lower]
    if upper.is_Pow and lower.is_Pow and upper.exp == lower.exp:
        base = fold(upper.base, lower.base, pairs)
        return None if base is None else sympy.Pow(base, upper.exp, evaluate=False)
    if isinstance(upper, (sympy.conjugate, sympy.Abs, sympy.re, sympy.im)) and upper.func is lower.func:
        inside = fold(upper.args[0], lower.args[0], pairs)
        return None if inside is None else upper.func(inside, evaluate=False)
    if upper.is_Add and lower.is_Add:
        terms = _match(upper.args, lower.args, pairs)
        return None if terms is None else sympy.Add(*terms, evaluate=False)
    if not (upper.is_Mul or lower.is_Mul):
        return PLUS_MINUS * upper if upper == -lower else None
    (high, above), (low, below) = upper.as_coeff_mul(), lower.as_coeff_mul()
    factors = _match(above, below, pairs) if abs(high) == abs(low) else None
    if factors is None:
        return None
    return sympy.Mul(high, *([PLUS_MINUS] if high != low else []), *factors, evaluate=False)


def _match(uppers: tuple[sympy.Expr, ...], lowers: tuple[sympy.Expr, ...], pairs: Pairs) -> list[sympy.Expr] | None:
    if len(uppers) != len(lowers):
        return None
    common = set(uppers) & set(lowers)
    folded = [item for item in uppers if item in common]
    waiting = [item for item in lowers if item not in common]
    for upper in (item for item in uppers if item not in common):
        for lower in waiting:
            if (both := fold(upper, lower, pairs)) is not None:
                folded.append(both)
                waiting.remove(lower)
                break
        else:
            return None
    return folded
