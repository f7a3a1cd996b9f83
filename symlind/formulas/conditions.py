"""Which of a result's conditions a reader needs to see."""

from collections.abc import Iterator, Sequence

import sympy

from symlind.formulas.substitution import has_kept_part

_SIGNS = {">": "positive", ">=": "nonnegative", "!=": "nonzero", "<": "negative", "<=": "nonpositive"}
_MOST_OPERATIONS = 60
"""The sign of a longer formula is not looked for."""


def without_implied(conditions: Sequence[sympy.Basic]) -> list[sympy.Basic]:
    """Leave out each condition that follows from the symbols' assumptions and the signs that the others state.

    >>> Delta, kappa = sympy.symbols("Delta kappa", real=True)
    >>> without_implied([kappa >= 0, 4 * Delta**2 + kappa**2 > 0, kappa > 0, Delta + kappa > 0])
    [kappa > 0, Delta + kappa > 0]
    """
    kept = [condition for condition in dict.fromkeys(conditions) if condition is not sympy.true]
    for condition in list(kept):
        others = [other for other in kept if other != condition]
        if _follows(condition, others):
            kept = others
    return kept


def _sign(condition: sympy.Basic) -> str | None:
    """Return what a comparison with zero says of its left side, in the words of SymPy's assumptions."""
    return _SIGNS.get(condition.rel_op) if condition.is_Relational and condition.rhs == 0 else None


def _signs(condition: sympy.Basic) -> Iterator[tuple[sympy.Expr, str]]:
    """Yield what a condition says of its left side and of that side's factors."""
    sign = _sign(condition)
    if sign is None or not _is_short(condition):
        return
    if sign != "nonzero":
        yield condition.lhs, sign
    if sign in ("positive", "negative", "nonzero"):
        # SymPy's "nonzero" also says "real", which x ≠ 0 does not.
        factors = sympy.Mul.make_args(condition.lhs)
        yield from ((factor, "nonzero") for factor in factors if factor.free_symbols and factor.is_real)


def _is_short(condition: sympy.Basic) -> bool:
    return not has_kept_part(condition) and condition.lhs.count_ops() <= _MOST_OPERATIONS


def _follows(condition: sympy.Basic, others: Sequence[sympy.Basic]) -> bool:
    sign = _sign(condition)
    if sign is None or not _is_short(condition):
        return False
    if condition.lhs.is_Symbol and condition.lhs.is_integer:
        return False  # The range of an index is not stated anywhere else.
    facts: dict[sympy.Expr, dict[str, bool]] = {}
    for other in others:
        for value, known in _signs(other):
            facts.setdefault(value, dict(value.assumptions0) if value.is_Symbol else {})[known] = True
    try:
        signed = {value: sympy.Dummy(**assumptions) for value, assumptions in facts.items()}
    except ValueError:  # The conditions contradict each other, which the reader should see.
        return False
    return bool(getattr(condition.lhs.xreplace(signed), f"is_{sign}"))
