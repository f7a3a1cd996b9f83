"""Which of a result's conditions a reader needs to see."""

from collections.abc import Sequence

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


def _follows(condition: sympy.Basic, others: Sequence[sympy.Basic]) -> bool:
    sign = _sign(condition)
    if sign is None or has_kept_part(condition) or condition.lhs.count_ops() > _MOST_OPERATIONS:
        return False
    if condition.lhs.is_Symbol and condition.lhs.is_integer:
        return False  # The range of an index is not stated anywhere else.
    facts: dict[sympy.Expr, dict[str, bool]] = {}
    for other in others:
        # SymPy's "nonzero" also says "real", which x ≠ 0 does not.
        if (known := _sign(other)) and other.lhs.is_Symbol and (known != "nonzero" or other.lhs.is_real):
            facts.setdefault(other.lhs, dict(other.lhs.assumptions0))[known] = True
    try:
        signed = {symbol: sympy.Dummy(**assumptions) for symbol, assumptions in facts.items()}
    except ValueError:  # The conditions contradict each other, which the reader should see.
        return False
    return bool(getattr(condition.lhs.xreplace(signed), f"is_{sign}"))
