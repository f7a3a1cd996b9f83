"""SymPy expressions as Python source. Every global that it mentions starts with `_`, as no parameter can."""

import textwrap
from collections.abc import Iterable
from typing import ClassVar, Literal

import sympy
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from symlind.eigenvalues.numeric_matrices import FUNCTIONS
from symlind.errors import UnsolvableError
from symlind.formulas.names import python_name

Backend = Literal["numpy", "mpmath"]


class RealSource(StrPrinter):  # type: ignore[misc]
    """Real arithmetic in the number type of `_one`, with integer literals alone, as a kernel's Rule needs.

    `functions` collects the kernel's functions that the source calls.
    """

    def __init__(self) -> None:
        super().__init__()
        self.functions: set[str] = set()

    def __call__(self, value: sympy.Expr) -> str:
        return str(self.doprint(value))

    def _call(self, name: str, *arguments: sympy.Expr) -> str:
        self.functions.add(name)
        return f"_{name}({', '.join(map(self._typed, arguments))})"

    def _typed(self, value: sympy.Expr) -> str:
        if value.is_Integer:
            return "_one" if value == 1 else f"{value} * _one"
        return self(value)

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return python_name(symbol.name)

    def _print_Rational(self, number: sympy.Rational) -> str:
        return str(number.p) if number.q == 1 else f"{self._typed(sympy.S(number.p))} / {number.q}"

    def _print_Pi(self, number: sympy.Expr) -> str:
        return self._call("pi", sympy.S.One)

    def _print_Exp1(self, number: sympy.Expr) -> str:
        return self._call("exp", sympy.S.One)

    def _print_Mul(self, value: sympy.Expr) -> str:
        number, factors = value.as_coeff_mul()
        below = [1 / factor for factor in factors if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0]
        above = [factor for factor in factors if not (factor.is_Pow and factor.exp.is_Rational and factor.exp < 0)]
        texts = [self.parenthesize(factor, PRECEDENCE["Mul"]) for factor in sorted(above, key=sympy.default_sort_key)]
        numerator = " * ".join([str(abs(number.p))] * (abs(number.p) != 1) + (texts or [self._typed(sympy.S.One)]))
        divisors = [str(number.q)] * (number.q != 1) + [
            self.parenthesize(factor, PRECEDENCE["Mul"]) for factor in below
        ]
        return "-" * bool(number < 0) + " / ".join([numerator, *divisors])

    def _print_Pow(self, value: sympy.Expr, rational: bool = False) -> str:
        base, exponent = value.args
        if exponent.is_Rational and exponent < 0:
            return f"({self._typed(sympy.S.One)} / {self.parenthesize(base**-exponent, PRECEDENCE['Mul'])})"
        if exponent.is_Integer:
            return f"{self.parenthesize(base, PRECEDENCE['Pow'])}**{exponent}"
        return self._call("sqrt", base) if exponent == sympy.S.Half else self._call("power", base, exponent)

    def _print_Function(self, call: sympy.Expr) -> str:
        return self._call(FUNCTIONS[call.func], *call.args)

    def _print_Abs(self, call: sympy.Expr) -> str:
        return self._print_Function(call)


class ComplexSource(RealSource):
    """A formula as printed, on complex numbers, with the principal branch of each root."""

    _NAMES: ClassVar[dict[str, dict[str, str]]] = {
        "numpy": {
            "Abs": "abs",
            "conjugate": "conj",
            "acos": "arccos",
            "atan2": "arctan2",
            "arg": "angle",
            "re": "real",
            "im": "imag",
        },
        "mpmath": {"Abs": "fabs", "conjugate": "conj"},
    }

    def __init__(self, backend: Backend) -> None:
        super().__init__()
        self._backend = backend
        self.module = "_np" if backend == "numpy" else "_mp"

    def _call(self, name: str, *arguments: sympy.Expr) -> str:
        texts = [self(argument) for argument in arguments]
        if name == "atan2":
            texts = [f"({text}).real" for text in texts]
        elif name in ("sqrt", "power", "acos", "arg"):
            # Adding 0j turns an imaginary part of −0.0 into 0.0, which puts NumPy on the principal branch.
            texts[0] += " + 0j"
        return f"{self.module}.{self._NAMES[self._backend].get(name, name)}({', '.join(texts)})"

    def _typed(self, value: sympy.Expr) -> str:
        return f"_mp.mpf({value})" if self._backend == "mpmath" else str(value)

    def _print_ImaginaryUnit(self, unit: sympy.Expr) -> str:
        return "1j"

    def _print_Pi(self, number: sympy.Expr) -> str:
        return f"{self.module}.pi"

    def _print_Function(self, call: sympy.Expr) -> str:
        name = call.func.__name__
        if name not in ("exp", "sin", "cos", "sinh", "cosh", *self._NAMES["numpy"]):
            raise UnsolvableError(
                f"a formula with {name} cannot be written as a function; use the module's eigenvalues()."
            )
        return self._call(name, *call.args)


def docstring(text: str, indent: int = 4) -> str:
    """Return `text` as a docstring; whatever it holds stays text."""
    safe = text.strip().replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
    return textwrap.indent(f'"""{safe}\n"""', " " * indent)


def wrapped(head: str, items: Iterable[str], tail: str, indent: int = 0) -> str:
    """Return a bracketed list on one line if it fits, and otherwise with one item a line."""
    listed, margin = list(items), " " * indent
    line = f"{margin}{head}{', '.join(listed)}{tail}"
    return (
        line
        if len(line) <= 110
        else "\n".join([margin + head, *(f"{margin}    {item}," for item in listed), margin + tail])
    )
