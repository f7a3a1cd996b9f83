"""The value of a formula at a point, in mpmath.

SymPy's `evalf` will not do: it marks a part that cancels to zero as a number of one bit, and then rounds
whatever is added to that part to one bit too.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import mpmath
import sympy

from symlind.errors import ModelError
from symlind.formulas import display
from symlind.formulas.names import python_name
from symlind.formulas.python_function import symbols_of
from symlind.formulas.python_printer import exponential_series_in
from symlind.numerics.series import exponential_series, unit_step

_DIVIDES = "the formula divides by zero at this point; derive the special case with where(…)."
_RENAMED = {"Abs": "fabs", "conjugate": "conj"}


def rounded_number(number: sympy.Expr) -> Any:
    """Return an expression without symbols in mpmath, at the working precision."""
    if number.is_Rational:
        return mpmath.fdiv(number.p, number.q)
    if number is sympy.I:
        return mpmath.mpc(0, 1)
    real, imaginary = number.evalf(mpmath.mp.dps + 5).as_real_imag()
    return mpmath.mpc(real, imaginary) if imaginary else mpmath.mpf(real)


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

    def _with(self, symbol: sympy.Symbol, number: Any) -> "Point":
        return Point(self._exact, self._rounded | {symbol: number})

    def _walk(self, formula: sympy.Expr) -> Any:
        if formula.is_Symbol:
            return self._rounded[formula] if formula in self._rounded else self._walk(self._exact[formula])
        if formula.is_Atom:
            return rounded_number(formula)
        if isinstance(formula, sympy.Sum):
            x, n, term = exponential_series_in(formula)
            return exponential_series(mpmath, self._walk(x), lambda k: self._with(n, k)._walk(term))
        arguments = list(map(self._walk, formula.args))
        if formula.is_Add:
            return _cleaned(mpmath.fsum(arguments), max(map(abs, arguments)))
        if formula.is_Mul:
            return mpmath.fprod(arguments)
        if formula.is_Pow:
            arguments[0] = _cleaned(arguments[0], abs(arguments[0]))
            return mpmath.sqrt(arguments[0]) if formula.exp == sympy.S.Half else mpmath.power(*arguments)
        if isinstance(formula, sympy.Heaviside):
            return unit_step(mpmath, arguments[0])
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


def values_at(form: display.Form, point: Mapping[str, sympy.Expr], digits: int) -> list[Any]:
    """Return a form's values as mpmath numbers, with as many guard digits again as are asked for."""
    exact = numbers_for(symbols_of(form), point)
    coarse, fine = (_at_precision(form, exact, working) for working in (2 * digits + 20, 3 * digits + 30))
    # A denominator that vanishes only by an identity comes out as rounding, which differs with the precision.
    pairs = [(x, y) for both in zip(coarse, fine, strict=True) for x, y in zip(*map(_flat, both), strict=True)]
    if any(abs(x - y) > 1e-20 * abs(y) and abs(y) > 1e-3 * abs(x) + mpmath.mpf(10) ** (-2 * digits) for x, y in pairs):
        raise ModelError(_DIVIDES)
    with mpmath.workdps(2 * digits + 20):
        return [*map(_denoised, coarse, fine)]


def _flat(value: Any) -> list[Any]:
    return [entry for row in value for entry in row] if isinstance(value, list) else [value]


def _denoised(coarse: Any, fine: Any) -> Any:
    """Return the finer value, with 0 for a real or an imaginary part that only shrinks as the precision grows."""
    if isinstance(fine, list):
        return [*map(_denoised, coarse, fine)]
    return mpmath.mpc(*(y * (abs(y) > abs(x) / 10**6) for x, y in ((coarse.real, fine.real), (coarse.imag, fine.imag))))


def _at_precision(form: display.Form, exact: dict[sympy.Symbol, sympy.Expr], digits: int) -> list[Any]:
    point, waiting = Point(exact), list(form.conditions)

    def check_conditions() -> None:
        for condition in list(filter(point.knows, waiting)):
            if not point.satisfies(condition):
                raise ModelError(f"the formula holds only for {display.condition_text(condition, form)}.")
            waiting.remove(condition)

    with mpmath.workdps(digits):
        try:
            check_conditions()
            for symbol, value in form.definitions:
                point.define(symbol, value)
                check_conditions()
            return [
                [list(map(point, row)) for row in value.tolist()] if value.is_Matrix else point(value)
                for _, value in form.equations
            ]
        except ZeroDivisionError:
            raise ModelError(_DIVIDES) from None


def numbers_for(symbols: Iterable[sympy.Symbol], point: Mapping[str, sympy.Expr]) -> dict[sympy.Symbol, sympy.Expr]:
    """Return the value of each symbol, or say which are missing."""
    names = {symbol: python_name(symbol.name) for symbol in symbols}
    if missing := sorted(set(names.values()) - point.keys()):
        raise ModelError(f"no value for {', '.join(missing)}; pass each as a keyword.")
    return {symbol: point[name] for symbol, name in names.items()}


def exact_number(number: Any) -> sympy.Expr:
    """Return a number exactly; a float as the decimal that it prints as."""
    if isinstance(number, sympy.Expr):
        return number
    if isinstance(number, str):
        raise TypeError(f"a value is a number, not the text {number!r}")
    if getattr(number, "shape", ()) or isinstance(number, (list, tuple)):
        raise TypeError("a value is one number; for arrays, use the function that result.lambdify() returns")
    if hasattr(number, "denominator"):
        return sympy.Rational(int(number.numerator), int(number.denominator))
    value = complex(number)
    if not mpmath.isfinite(value):
        raise ModelError(f"{number} is not a finite number.")
    return sympy.Rational(repr(value.real)) + sympy.I * sympy.Rational(repr(value.imag))
