"""SymPy expressions as straight-line Python, the same for NumPy, mpmath and JAX.

The text calls its functions on an argument `_xp`, so one text runs in floats, with error bounds and with more digits.
Every name that the printer brings starts with `_`, as no parameter can. Only arithmetic, a few functions and
identifiers are ever printed, so nothing that a user typed can become code.
"""

import keyword
import re
import textwrap
from collections.abc import Iterable, Sequence

import sympy
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from symlind.errors import ModelError, UnsolvableError
from symlind.formulas.names import python_name

WIDTH = 116
_CALLED = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.acos)
_OTHERS = (sympy.Abs, sympy.conjugate, sympy.re, sympy.im, sympy.arg, sympy.atan2, sympy.Mod, sympy.Heaviside)
_ARITHMETIC = (sympy.Symbol, sympy.Rational, sympy.Float, sympy.Add, sympy.Mul, sympy.Pow)
_LARGEST_EXACT = 2**53


def identifier(symbol: sympy.Symbol) -> str:
    """Return the name of a symbol in Python."""
    name = python_name(symbol.name)
    if not name.isidentifier() or name.startswith("_"):
        raise ModelError(f"{symbol.name!r} cannot name an argument of a function; use letters, digits and _.")
    return name


def _is_literal(value: sympy.Expr) -> bool:
    """Say whether Python would compute the value by itself, in floats."""
    has_root = any(not power.exp.is_Integer for power in value.atoms(sympy.Pow))
    return not (has_root or value.atoms(sympy.Symbol, sympy.Function, sympy.NumberSymbol))


def exponential_series_in(series: sympy.Sum) -> tuple[sympy.Expr, sympy.Symbol, sympy.Expr]:
    """Return x, n and the term of Σ term·xⁿ/n!."""
    (n, first, last), *others = series.limits
    factors = sympy.Mul.make_args(series.function)
    powers = [factor for factor in factors if factor.is_Pow and factor.exp == n and factor.base.is_nonnegative]
    if others or (first, last) != (0, sympy.oo) or len(powers) != 1 or 1 / sympy.factorial(n) not in factors:
        raise UnsolvableError("of all sums, only the mean over a Poisson distribution can be evaluated.")
    return powers[0].base, n, sympy.Mul(*(x for x in factors if x not in (powers[0], 1 / sympy.factorial(n))))


class FunctionBody(StrPrinter):  # type: ignore[misc]
    """The statements of one function. Calling it prints an expression.

    With `names_divisors`, each denominator gets a name and is listed in `divisors`. With `complex_roots`, a root of
    what may be negative is taken of a complex number.
    """

    def __init__(self, taken: Iterable[str], names_divisors: bool = False, complex_roots: bool = False) -> None:
        super().__init__()
        self.statements: list[str] = []
        self.divisors: dict[sympy.Expr, str] = {}
        self._taken, self._names_divisors, self._complex_roots = set(taken), names_divisors, complex_roots

    def __call__(self, value: sympy.Expr) -> str:
        for node in (nodes := sympy.preorder_traversal(value)):
            if isinstance(node, sympy.Sum):
                nodes.skip()  # Its parts are checked when it is printed.
                continue
            is_constant = node in (sympy.I, sympy.pi, sympy.E)
            if not (is_constant or isinstance(node, _ARITHMETIC) or node.func in (*_CALLED, *_OTHERS)):
                raise UnsolvableError(
                    f"a formula with {node.func.__name__} cannot be written as a function; "
                    "use the module's eigenvalues()."
                )
        exact = {number: sympy.Rational(str(number)) for number in value.atoms(sympy.Float)}
        return str(self.doprint(value.xreplace(exact) if exact else value))

    def fresh(self, name: str) -> str:
        """Return the name, lengthened until it is free, and take it."""
        while name in self._taken or keyword.iskeyword(name):
            name += "_"
        self._taken.add(name)
        return name

    def assign(self, name: str, text: str) -> str:
        """Add a statement, and return the name."""
        self.statements.append(statement(f"{name} = ", text))
        return name

    def function(self, name: str, arguments: Sequence[str], summary: str = "") -> str:
        """Return the function of (_xp, *arguments) with these statements."""
        lines = [f'"""{summary}"""'] if summary else []
        if any(re.search(r"\b_one\b", text) for text in self.statements):
            lines.append("_one = _xp.exp(0.0)  # 1, in the working precision")
        body = textwrap.indent("\n".join([*lines, *self.statements]), "    ")
        return f"{listed(f'def {name}(', ['_xp', *arguments], '):')}\n{body}"

    def _typed(self, value: sympy.Expr) -> str:
        """Print a function's argument, which NumPy does not take as a long integer."""
        text = str(self._print(value))
        return f"({text}) * _one" if _is_literal(value) and not value.is_Rational else text

    def _tight(self, value: sympy.Expr) -> str:
        return str(self.parenthesize(value, PRECEDENCE["Pow"]))

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return identifier(symbol)

    _print_Dummy = _print_Symbol

    def _print_ImaginaryUnit(self, unit: sympy.Expr) -> str:
        return "1j"

    def _print_Pi(self, number: sympy.Expr) -> str:
        return "_xp.pi"

    def _print_Exp1(self, number: sympy.Expr) -> str:
        return "_xp.exp(1.0)"

    def _print_Rational(self, number: sympy.Rational) -> str:
        sign, above, below = "-" if number.p < 0 else "", abs(number.p), number.q
        if max(above, below) >= _LARGEST_EXACT:
            return f"{sign}_fraction(_xp, {above}, {below})"
        if below == 1:
            return f"{sign}{above}"
        if below & (below - 1) == 0:  # A float holds it exactly.
            return f"{sign}{above} / {below}"
        return f"{sign}_one / {below}" if above == 1 else f"{sign}{above} * _one / {below}"

    _print_Integer = _print_Rational

    def _as_ordered_terms(self, value: sympy.Expr, order: str | None = None) -> list[sympy.Expr]:
        """Lead with a term that has no minus sign: b − a reads better than −a + b, and saves an operation."""
        terms: list[sympy.Expr] = value.as_ordered_terms(order=order)
        first = next((k for k, term in enumerate(terms) if not term.as_coeff_Mul()[0].is_negative), 0)
        return [terms[first], *terms[:first], *terms[first + 1 :]]

    def _divisor(self, base: sympy.Expr) -> sympy.Expr:
        if not self._names_divisors or base.is_number:
            return base
        if base not in self.divisors:
            text = self._print(base)
            self.divisors[base] = (
                text if base.is_Symbol else self.assign(self.fresh(f"D_{len(self.divisors) + 1}"), text)
            )
        return base if base.is_Symbol else sympy.Symbol(self.divisors[base])

    def _print_Mul(self, value: sympy.Expr) -> str:
        number, above, below = sympy.S.One, [], []
        for factor in sorted(sympy.Mul.make_args(value), key=sympy.default_sort_key):
            if factor.is_Rational:
                number *= factor
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                base = self._divisor(factor.base)
                below.append(base if factor.exp == -1 else sympy.Pow(base, -factor.exp, evaluate=False))
            else:
                above.append(factor)
        upper, lower = ([self.parenthesize(x, PRECEDENCE["Mul"]) for x in side] for side in (above, below))
        if max(abs(number.p), number.q) >= _LARGEST_EXACT:
            upper.insert(0, self._print(abs(number)))
        else:
            if _is_literal(value):
                upper.append("_one")
            if abs(number.p) != 1 or not upper:
                upper.insert(0, str(abs(number.p)))
            if number.q != 1:
                lower.insert(0, str(number.q))
        text = ("-" if number < 0 else "") + " * ".join(upper)
        if not lower:
            return text
        return f"{text} / {lower[0]}" if len(lower) == 1 else f"{text} / ({' * '.join(lower)})"

    def _print_Pow(self, value: sympy.Expr, rational: bool = False) -> str:
        base, exponent = value.args
        if exponent.is_Rational and exponent < 0:
            return f"({self._print_Mul(value)})"
        if exponent == 4:  # NumPy squares 70 times faster than it takes another power.
            return f"({self._tight(base)}**2)**2"
        if exponent.is_Integer:
            return f"{self._tight(base)}**{exponent}" if exponent else "1"
        radicand = self._typed(base)
        if self._complex_roots and not base.is_nonnegative:
            radicand += " + 0j"
        if exponent == sympy.S.Half:
            return f"_xp.sqrt({radicand})"
        return (
            f"_xp.power({radicand} * _one, {self._print(exponent)})"
            if base.is_Integer
            else f"_xp.power({radicand}, {self._print(exponent)})"
        )

    def _print_Sum(self, series: sympy.Sum) -> str:
        x, n, term = exponential_series_in(series)
        if self._complex_roots:
            raise UnsolvableError("a sum over n has no fixed length, so it cannot be written for JAX.")
        inside = FunctionBody(self._taken)
        return f"_exponential_series(_xp, {self(x)}, lambda {identifier(n)}: {inside(term)})"

    def _print_Heaviside(self, step: sympy.Expr) -> str:
        return f"_unit_step(_xp, {self._print(step.args[0])})"

    def _print_Function(self, call: sympy.Expr) -> str:
        if call.func in _CALLED:
            imaginary = " + 0j" if self._complex_roots and call.func is sympy.acos else ""
            return f"_xp.{call.func.__name__}({self._typed(call.args[0])}{imaginary})"
        x = self._tight(call.args[0])
        match call.func:
            case sympy.Abs:
                return self.modulus(self._print(call.args[0]))
            case sympy.conjugate:
                return f"{x}.conjugate()"
            case sympy.re:
                return f"{x}.real"
            case sympy.im:
                return f"{x}.imag"
            case sympy.arg:
                return f"_xp.atan2({x}.imag, {x}.real)"
            case sympy.Mod:
                return f"({x}.real % {self._tight(call.args[1])})"
        parts = (self._print(part) if part.is_real else f"({self._print(part)}).real" for part in call.args)
        return f"_xp.atan2({', '.join(parts)})"

    _print_Abs = _print_Mod = _print_Function

    def modulus(self, text: str) -> str:
        """Return |text|, also in a model that has a parameter called abs."""
        return f"({text}).__abs__()" if "abs" in self._taken else f"abs({text})"

    def relation(self, condition: sympy.Basic) -> str:
        """Print a condition. An inequality compares the real parts, and Im x = 0 allows for rounding."""
        if condition.rel_op == "==" and isinstance(condition.lhs, sympy.im) and condition.rhs == 0:
            return f"{self.modulus(self(condition.lhs))} <= 1e-6 * {self.modulus(self(condition.lhs.args[0]))}"
        is_order = condition.rel_op not in ("==", "!=")
        sides = (self(side) if side.is_real or not is_order else f"({self(side)}).real" for side in condition.args)
        return f" {condition.rel_op} ".join(sides)


def _terms(text: str) -> list[str]:
    """Split a sum before its signs. A term that is too long for a line is split inside its brackets too."""
    terms: list[str] = []
    for piece in re.split(r" (?=[-+] )", text):
        is_inside = bool(terms) and terms[-1].count("(") > terms[-1].count(")")
        if is_inside and len(terms[-1]) + len(piece) < WIDTH - 14:
            terms[-1] += f" {piece}"
        else:
            terms.append(piece)
    return terms


def statement(head: str, text: str) -> str:
    """Return `head` and an expression; a long one in brackets, broken before its signs."""
    if len(head) + len(text) <= WIDTH - 8 or "\n" in text:
        return head + text
    lines = [""]
    for term in _terms(text):
        if lines[-1] and len(lines[-1]) + len(term) > WIDTH - 12:
            lines.append("")
        lines[-1] += f" {term}"
    return head + text if len(lines) == 1 else "\n".join([f"{head}(", *(f"   {line}" for line in lines), ")"])


def listed(head: str, items: Iterable[str], tail: str) -> str:
    """Return a bracketed list on one line if it fits, and otherwise on as few as hold it."""
    entries = list(items)
    if len(line := f"{head}{', '.join(entries)}{tail}") <= WIDTH - 4 and "\n" not in line:
        return line
    lines: list[str] = []
    for entry in entries:
        if lines and len(lines[-1]) + len(entry) < WIDTH - 14 and "\n" not in lines[-1] + entry:
            lines[-1] += f" {entry},"
        else:
            lines.append(f"{entry},")
    return "\n".join([head, textwrap.indent("\n".join(lines), "    "), tail])


def as_tuple(items: Iterable[str]) -> str:
    """Return the text of a tuple."""
    entries = list(items)
    return f"({entries[0]},)" if len(entries) == 1 else listed("(", entries, ")")


def docstring(text: str, indent: int = 4) -> str:
    """Return `text` as a docstring; whatever it holds stays text."""
    safe = text.strip().replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
    is_one_line = "\n" not in safe and not safe.endswith('"')
    return textwrap.indent(f'"""{safe}"""' if is_one_line else f'"""{safe}\n"""', " " * indent)
