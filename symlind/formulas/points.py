"""The value of a formula at a point, in mpmath.

SymPy's `evalf` will not do: it marks a part that cancels to zero as a number of one bit, and then rounds
whatever is added to that part to one bit too.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import mpmath
import sympy

_RENAMED = {"Abs": "fabs", "conjugate": "conj"}


def _cleaned(value: Any, scale: Any) -> Any:
    """Drop a real or an imaginary part that is mere rounding, which would hide a pole or pick the side of a cut."""
    noise = mpmath.ldexp(scale, -mpmath.mp.prec * 7 // 8)
    real, imaginary = (part if abs(part) > noise else mpmath.mpf(0) for part in (value.real, value.imag))
    return mpmath.mpc(real, imaginary) if imaginary else real


class Point:
    """Numbers for symbols, at mpmath's working precision.

    A polynomial in exact numbers stays exact, so that a radicand on a branch cut or a vanishing
    coefficient is seen as such.
    """

    def __init__(
        self, exact: dict[sympy.Symbol, sympy.Expr], rounded: Mapping[sympy.Symbol, Any] | None = None
    ) -> None:
        self._exact = dict(exact)
        self._rounded = dict(rounded or {})

    def knows(self, formula: sympy.Basic) -> bool:
        """Say whether each symbol of the formula has a number."""
        return bool(formula.free_symbols <= self._exact.keys() | self._rounded.keys())

    def _exactly(self, formula: sympy.Expr) -> sympy.Expr | None:
        is_polynomial = all(power.exp.is_Integer and power.exp > 0 for power in formula.atoms(sympy.Pow))
        if is_polynomial and not formula.atoms(sympy.Function) and formula.free_symbols <= self._exact.keys():
            return formula.xreplace(self._exact).expand()
        return None

    def define(self, name: sympy.Symbol, formula: sympy.Expr) -> None:
        """Give a symbol the value of a formula."""
        if (exact := self._exactly(formula)) is not None:
            self._exact[name] = exact
        else:
            self._rounded[name] = self(formula)

    def __call__(self, formula: sympy.Expr) -> Any:
        exact = self._exactly(formula)
        return self._walk(formula if exact is None else exact)

    def _walk(self, formula: sympy.Expr) -> Any:
        if formula.is_Symbol:
            return self._rounded[formula] if formula in self._rounded else self._walk(self._exact[formula])
        if formula.is_Atom:
            return formula._to_mpmath(mpmath.mp.prec, allow_ints=False)
        arguments = list(map(self._walk, formula.args))
        if formula.is_Add:
            return _cleaned(mpmath.fsum(arguments), max(map(abs, arguments)))
        if formula.is_Mul:
            return mpmath.fprod(arguments)
        if formula.is_Pow:
            arguments[0] = _cleaned(arguments[0], abs(arguments[0]))
            return mpmath.sqrt(arguments[0]) if formula.exp == sympy.S.Half else mpmath.power(*arguments)
        name = formula.func.__name__
        if name == "atan2":
            arguments = [argument.real for argument in arguments]
        return (getattr(formula, "numerically", None) or getattr(mpmath, _RENAMED.get(name, name)))(*arguments)

    def satisfies(self, condition: sympy.Basic) -> bool:
        """Say whether a relation holds."""
        if condition.free_symbols <= self._exact.keys():
            with suppress(TypeError):  # SymPy cannot decide
                return bool(condition.xreplace(self._exact).doit().expand())
        difference = self(condition.lhs - condition.rhs)
        return bool(difference if condition.rel_op == "!=" else condition.func(float(difference.real), 0))
