"""A short normal form for the user's own SymPy expressions."""

from typing import Any

import sympy

from symlind.algebra.branch_cuts import BranchCuts
from symlind.algebra.identities import common_angles
from symlind.algebra.scalars import scalar
from symlind.algebra.tidy import as_sum


def reduced(expression: Any) -> Any:
    """Return a short normal form of a SymPy expression or matrix. `reduced(x - y) == 0` proves x = y.

    It knows i² = −1, squares of roots, cos² + sin² = 1 and the addition theorems, and takes bounded time.
    A root counts as real only where the symbols' assumptions keep its radicand from being negative.

    >>> from sympy import cos, sin, symbols
    >>> x = symbols("x", real=True)
    >>> reduced(sin(2 * x) - 2 * sin(x) * cos(x))
    0
    """
    if isinstance(expression, sympy.MatrixBase):
        return expression.applyfunc(reduced)
    cuts = BranchCuts()
    value = cuts.coefficient(expression) if isinstance(expression, sympy.Expr) else scalar(expression)
    shortest = min(value, value.mapped(common_angles([value])), key=len)
    return cuts.restored(as_sum(shortest))
