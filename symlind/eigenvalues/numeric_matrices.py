"""The entries of a matrix as Python, arranged so that nothing cancels in floating point.

Frequencies and rates are written apart, as real formulas. A detuning is named and formed first. Whatever sum may
still cancel is listed, so that the error bound can take it into account.
"""

import re
from collections.abc import Sequence

import sympy

from symlind.algebra.scalars import ZERO, Scalar, scalar
from symlind.algebra.tidy import tidy
from symlind.errors import UnsolvableError
from symlind.formulas.python_printer import FunctionBody, identifier, listed
from symlind.model.equation import MasterEquation

_REAL_FUNCTIONS = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.Abs)
_LONGEST_COUNT = 2**26


def _by_parameter(value: Scalar) -> sympy.Expr:
    """Return a short form that names a rate once: γ(n − 2), since γn − 2γ cancels in floating point."""
    if not value.symbols():
        return value.expression()
    written = tidy(value)
    if not value.is_polynomial:
        return written
    for symbol in sorted(written.free_symbols, key=str):
        if not symbol.is_integer and value.degree(symbol) == 1 and written.count(symbol) > 1:
            rest, count = value.coefficients(symbol)
            if all(item.atom.is_integer for item in count.generators()):
                number, whole = count.expression().as_content_primitive()
                return sympy.Mul(number, symbol, whole) + _by_parameter(rest)
    return written


def _is_negative(value: sympy.Expr) -> bool:
    return all(term.as_coeff_Mul()[0] < 0 for term in sympy.Add.make_args(value))


class EntryWriter:
    """Writes the coefficients of one model into the body of one function of the `symbols`.

    With `trusts_rates`, a sum of rates is taken not to cancel. That serves where errors count beside the largest entry.
    """

    def __init__(self, equation: MasterEquation, symbols: Sequence[sympy.Symbol], trusts_rates: bool = False) -> None:
        self.arguments = list(map(identifier, symbols))
        plain = (rate.expression().as_coeff_Mul()[1] for rate in equation.rates) if trusts_rates else ()
        self._signs = {symbol: sympy.Dummy(nonnegative=True) for symbol in plain if symbol.is_Symbol}
        self.body = FunctionBody(self.arguments)
        self._spins = {symbol for j in equation.spins for symbol in j.free_symbols}
        self._complex = {symbol for symbol in equation.parameters if not symbol.is_real}
        self._halves: dict[sympy.Symbol, sympy.Expr] = {}
        self._detunings: dict[Scalar, sympy.Symbol] = {}
        self._watched: dict[sympy.Expr, None] = {}
        self._known: dict[tuple[Scalar, bool], str] = {}

    def real_imag(self, value: Scalar) -> tuple[Scalar, Scalar]:
        """Return the two parts in real functions of real numbers. A complex parameter is split at its first use."""
        for symbol in sorted(value.symbols() & self._complex - self._halves.keys(), key=str):
            name = identifier(symbol)
            real, imag = (self.body.fresh(f"{name}_{part}") for part in ("re", "im"))
            self.body.assign(f"{real}, {imag}", f"{name}.real, {name}.imag")
            self._halves[symbol] = sympy.Symbol(real, real=True) + sympy.I * sympy.Symbol(imag, real=True)
        value = value.substitute(self._halves) if self._halves else value
        if all(item.atom is sympy.I or item.atom.is_real for item in value.generators()):
            real_part, imaginary_part = [*value.coefficients(sympy.I), ZERO][:2]
            return real_part, imaginary_part
        if any(item.atom is not sympy.I and item.atom.has(sympy.I) for item in value.generators()):
            written = value.expression()
            value = scalar(written.replace(lambda part: part.is_Function and part.has(sympy.I), sympy.expand_complex))
        parts = value.real_imag()
        for atom in (item.atom for part in parts for item in part.generators()):
            if atom.has(sympy.I) or any(call.func not in _REAL_FUNCTIONS for call in atom.atoms(sympy.Function)):
                raise UnsolvableError(
                    f"the coefficient {atom} cannot be split into real functions; write it with a modulus and a phase."
                )
        return parts

    def _is_count(self, value: sympy.Expr) -> bool:
        """Say whether floats hold a value exactly, as they do a polynomial in sector numbers and spins."""
        is_whole = all(symbol.is_integer or symbol in self._spins for symbol in value.free_symbols)
        is_short = all(x.q in (1, 2, 4) and abs(x.p) < _LONGEST_COUNT for x in value.atoms(sympy.Rational))
        is_polynomial = all(power.exp.is_Integer and power.exp > 0 for power in value.atoms(sympy.Pow))
        return is_whole and is_short and is_polynomial and not value.atoms(sympy.Function, sympy.NumberSymbol)

    def _is_exact(self, value: sympy.Expr) -> bool:
        number, rest = value.as_coeff_Mul()
        is_binary = abs(number) in (1, 2, 4, sympy.S.Half)
        return self._is_count(value) or (is_binary and rest.is_Symbol and rest not in self._detunings.values())

    def _can_cancel(self, value: sympy.Expr) -> bool:
        """Say whether a value may be far smaller than its rounding. The difference of two exact numbers is not."""
        if self._is_exact(value) or value.is_Atom:
            return False
        if value.is_Add and len(value.args) == 2 and all(map(self._is_exact, value.args)):
            return False
        terms = [term.xreplace(self._signs) for term in value.args] if value.is_Add else []
        if not (all(term.is_nonnegative for term in terms) or all(term.is_nonpositive for term in terms)):
            return True
        if value.func in (sympy.sin, sympy.cos) and not self._is_exact(value.args[0]):
            return True
        return any(map(self._can_cancel, value.args))

    def _size(self, value: sympy.Expr) -> str:
        """Return the number that a value's rounding is proportional to: Σ|terms|, through all brackets."""
        if not self._can_cancel(value):
            return self.body.modulus(self.body(-value if value.could_extract_minus_sign() else value))
        if value.is_Add:
            return " + ".join(map(self._size, value.args))
        if value.is_Mul:
            return " * ".join(f"({self._size(factor)})" for factor in value.args)
        whole, inner = self.body.modulus(self.body(value)), value.args[0]
        if value.func in (sympy.sin, sympy.cos):
            return f"{whole} + {self._size(inner)}"
        if value.is_Pow and value.exp.is_Integer and value.exp > 0:
            return f"({self._size(inner)})**{value.exp}"
        return f"{whole} * (1 + ({self._size(inner)}) / ({self.body.modulus(self.body(inner))} + 1e-300))"

    def _watch(self, value: sympy.Expr) -> None:
        if value.is_Mul or value.is_Pow:
            for part in value.args:
                self._watch(part)
        elif self._can_cancel(value):
            self._watched[-value if _is_negative(value) else value] = None

    def cancellation(self) -> str:
        """Return the factor by which the sums that were written so far magnify rounding."""
        losses = list(map(self._loss, self._watched))
        return self.body.assign(self.body.fresh("cancellation"), " + ".join(["1", *losses])) if losses else "1"

    def _loss(self, value: sympy.Expr) -> str:
        is_flat = value.is_Add and all(term.is_real and not self._can_cancel(term) for term in value.args)
        if is_flat:
            return f"_loss_in({', '.join(map(self.body, value.as_ordered_terms()))})"
        return f"_loss({self._size(value)}, {self.body(value)})"

    def _linear_terms(self, value: Scalar) -> list[tuple[sympy.Expr, sympy.Expr]]:
        """Return a value as Σ count·parameter, or nothing if it is no such sum."""
        terms, rest = [], value
        for symbol in sorted(value.symbols(), key=str):
            if not self._is_count(symbol):
                if rest.degree(symbol) != 1:
                    return []
                rest, count = rest.coefficients(symbol)
                terms.append((count.expression(), symbol))
        terms += [(rest.expression(), sympy.S.One)] if rest else []
        return terms if all(self._is_count(count) for count, _ in terms) else []

    def _with_detunings(self, value: Scalar) -> sympy.Expr:
        """Return a frequency as a multiple of a named detuning, if it is one."""
        for factor, power in value.factors() if value.symbols() and value.is_polynomial else ():
            terms = self._linear_terms(factor)
            if power != 1 or len(terms) < 2:
                continue
            if factor not in self._detunings:
                name = self.body.fresh(f"Delta_{len(self._detunings) + 1}" if self._detunings else "Delta")
                text = listed("_exact_sum(", (f"({self.body(x)}, {self.body(y)})" for x, y in terms), ")")
                self.body.assign(
                    name, text if self._can_cancel(factor.expression()) else self.body(factor.expression())
                )
                self._detunings[factor] = sympy.Symbol(name, real=True)
            return tidy(value / factor) * self._detunings[factor]
        return _by_parameter(value)

    def real(self, value: Scalar, is_frequency: bool = False) -> sympy.Expr:
        """Return a real coefficient, and watch the sums in it."""
        written = self._with_detunings(value) if is_frequency else _by_parameter(value)
        self._watch(written)
        return written

    def reference(self, value: Scalar) -> str:
        """Return a real frequency that reaches no rate, and may therefore cancel."""
        return self.typed(self.body(tidy(value)))

    def energy(self, value: Scalar) -> str:
        """Return a complex energy as ω − (i/2)γ."""
        real, imag = self.real_imag(value)
        return self.typed(self._joined(self.real(real, is_frequency=True), "0.5j", self.real(imag * 2)))

    @staticmethod
    def typed(text: str) -> str:
        """Return a literal in the working precision, since Python would go on with it in floats."""
        return text if text == "0" or re.search(r"(?<![\d.])[^\W\d]", text) else f"_one * ({text})"

    def entry(self, value: Scalar, is_exponent: bool = False) -> str:
        """Return any coefficient. In an exponent −γ − iω it is the imaginary part that holds detunings."""
        if (value, is_exponent) not in self._known:
            real, imag = self.real_imag(value)
            self._known[value, is_exponent] = self._joined(self.real(real), "1j", self.real(imag, is_exponent))
        return self._known[value, is_exponent]

    def _joined(self, real: sympy.Expr, unit: str, imag: sympy.Expr) -> str:
        if not imag:
            return self.body(real)
        is_negative = _is_negative(imag)
        size = -imag if is_negative else imag
        text = (
            unit if size == 1 else f"{unit} * {self.body(size)}" if size.is_Symbol else f"{unit} * ({self.body(size)})"
        )
        if not real:
            return f"-{text}" if is_negative else text
        return f"{self.body(real)} {'-' if is_negative else '+'} {text}"
