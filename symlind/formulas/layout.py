"""The order and grouping in which a physicist writes a formula, shared by LaTeX and the terminal."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import groupby

import sympy

from symlind.formulas.names import Label, label_of

BREAK = "\0"
"""Marks a place where a line may end."""

PLUS_MINUS = sympy.Symbol("±")
"""A factor that turns the sign of its term into ± or ∓."""


def is_radical(factor: sympy.Expr) -> bool:
    """Say whether `factor` is a power with a fractional exponent."""
    return bool(factor.is_Pow and factor.exp.is_Rational and not factor.exp.is_Integer)


def _decimal(number: sympy.Rational) -> str:
    """Return all the digits of a long decimal, as a float leaves behind; nothing if a fraction reads better."""
    places = int(number.q).bit_length()
    if min(abs(number.p), number.q) < 10**6 or places > 200 or 10**places % number.q:
        return ""
    whole, rest = divmod(abs(number.p) * 10**places // number.q, 10**places)
    return f"{whole}.{rest:0{places}}".rstrip("0")


def _base(factor: sympy.Expr) -> sympy.Expr:
    base = factor.base if factor.is_Pow else factor
    return base.args[0] if isinstance(base, sympy.conjugate) else base


def factors_of(term: sympy.Expr) -> list[sympy.Expr]:
    """Return the factors of a term, also where products are nested."""
    if not term.is_Mul:
        return [term]
    return [factor for argument in term.args for factor in factors_of(argument)]


def quotient(term: sympy.Expr) -> tuple[sympy.Rational, list[sympy.Expr], list[sympy.Expr]]:
    """Return the rational number in a term, the other factors above the bar, and those below it."""
    number, above, below = sympy.S.One, [], []
    for factor in factors_of(term):
        if factor.is_Rational:
            number *= factor
        elif factor.is_Pow and factor.exp == -1:
            below += factors_of(factor.base)
        elif factor.is_Pow and factor.exp.as_coeff_Mul()[0] < 0:
            below.append(sympy.Pow(factor.base, -factor.exp, evaluate=False))
        else:
            above.append(factor)
    return number, above, below


def divides_by_a_sum(term: sympy.Expr) -> bool:
    """Say whether a term is a fraction such as g²/(ω − ω̃), as each level of a continued fraction is."""
    return any(x.is_Pow and x.base.is_Add and x.exp.is_Integer and x.exp < 0 for x in factors_of(term))


def is_halved_continued_fraction(above: Sequence[sympy.Expr], below: Sequence[sympy.Expr]) -> bool:
    """Say whether a quotient reads best as (γ/2)/(ω − g²/(…)), with its number above the bar."""
    if not above or len(below) != 2 or not all(_base(factor).is_Atom for factor in above):
        return False
    return bool(below[0].is_Integer and below[1].is_Add and any(map(divides_by_a_sum, below[1].args)))


def _ket_first(*parts: sympy.Expr) -> list[str]:
    """Return the names in the parts as sorting keys, in which the bra's m follows the ket's n."""
    return sorted(re.sub(r"(?<![a-z])m(?![a-z])", "o", symbol.name) for part in parts for symbol in part.free_symbols)


@lru_cache(maxsize=1 << 12)
def _factor_key(factor: sympy.Expr) -> tuple[int, str]:
    base = _base(factor)
    if factor is sympy.I:
        rank = 0
    elif is_radical(factor):
        rank = 5
    elif base.is_Symbol or base is sympy.pi:
        rank = 3 if base.is_integer else 2 - (base is sympy.pi)
    elif base.is_Add:
        rank = 4
    else:
        rank = 6 if isinstance(base, sympy.exp) else 7
    return rank, " ".join([*_ket_first(base), str(base.func)])


@lru_cache(maxsize=1 << 12)
def _term_key(term: sympy.Expr) -> tuple[object, ...]:
    factors = factors_of(term)
    names = _ket_first(*(symbol for symbol in term.free_symbols if not symbol.is_integer))
    return (
        PLUS_MINUS in factors,
        divides_by_a_sum(term),
        term.is_Number,
        any(is_radical(factor) and not factor.is_number for factor in factors),
        # Frequencies lead couplings and rates, and the ket's number leads the bra's.
        not any(name.startswith(("omega", "Delta", "E")) for name in names),
        sympy.I in factors,
        bool(term.as_coeff_Mul()[0] < 0),
        not any(_base(factor).is_Add for factor in factors),
        names,
        -sum(factor.exp if factor.is_Pow and factor.exp.is_Integer else 1 for factor in factors if factor.free_symbols),
        _ket_first(term),
        -sum(factor.exp for factor in factors if factor.is_Pow and factor.base == 10 and factor.exp.is_Integer),
    )


def _ordered_terms(expression: sympy.Expr) -> list[sympy.Expr]:
    """Return the terms of a sum in reading order. SymPy's own order is slow to find, and only settles ties."""
    terms = list(sympy.Add.make_args(expression))
    if len(terms) == 1:
        return terms
    ordered = []
    for _, group in groupby(sorted(terms, key=_term_key), key=_term_key):
        tied = list(group)
        ordered += sorted(tied, key=sympy.default_sort_key) if len(tied) > 1 else tied
    return ordered


def wrap(marked: str, width: float, measure: Callable[[str], float], first: float = 0) -> list[str]:
    """Fill lines of `width` with the pieces between break marks; the first line starts `first` in."""
    lines, used = [""], first
    for piece in marked.split(BREAK):
        size = measure(piece)
        if lines[-1] and used + size > width:
            lines.append("")
            used = 0
        lines[-1] += piece
        used += size
    return lines


class Layout(ABC):
    """Walks an expression, leaving the spelling of each construct to a subclass."""

    imaginary_unit: str
    signs: Mapping[str, str]

    def __init__(self, labels: Mapping[sympy.Symbol, Label] | None = None) -> None:
        self._labels = dict(labels or {})
        self._written: dict[sympy.Expr, str] = {}

    def label(self, symbol: sympy.Symbol) -> Label:
        """Return how `symbol` is printed."""
        return self._labels.get(symbol) or label_of(symbol.name)

    def relabel(self, symbol: sympy.Symbol, label: Label) -> None:
        """Print `symbol` as `label` from now on."""
        if symbol in self._labels:
            self._written.clear()
        self._labels[symbol] = label

    def __call__(self, expression: sympy.Expr) -> str:
        """Write `expression` on one line."""
        return self.marked(expression).replace(BREAK, "")

    def marked(self, expression: sympy.Expr) -> str:
        """Write `expression` with a break mark wherever a line may end."""
        if expression not in self._written:
            self._written[expression] = self._sum(expression)
        return self._written[expression]

    def _sum(self, expression: sympy.Expr) -> str:
        terms = _ordered_terms(expression)
        if (
            len(terms) == 2
            and terms[0].as_coeff_Mul()[0] < 0 < terms[1].as_coeff_Mul()[0]
            and (terms[0].has(sympy.exp) or not (terms[1].is_Number or expression.has(sympy.I)))
            and not expression.has(PLUS_MINUS)
        ):
            terms.reverse()
        return self.signed_sum(self.term(term) for term in terms)

    def signed_sum(self, terms: Iterable[tuple[str, str]]) -> str:
        """Join `(sign, body)` pairs."""
        pieces = []
        for position, (sign, body) in enumerate(terms):
            if position:
                pieces.append(f"{BREAK} {self.signs[sign]} {body}")
            else:
                pieces.append({"+": "", "-": "-"}.get(sign, self.signs[sign] + " ") + body)
        return "".join(pieces) or "0"

    def term(self, term: sympy.Expr, trailing: Sequence[str] = ()) -> tuple[str, str]:
        """Return the sign and the body of a product, with the written factors `trailing` at its end."""
        number, above, below = quotient(term)
        sign = "-" if number < 0 else "+"
        if PLUS_MINUS in above:
            above.remove(PLUS_MINUS)
            sign = "∓" if number < 0 else "±"
        p, q = (abs(number), 1) if _decimal(number) else (abs(number.p), number.q)
        above = ([p * sympy.S.One] if p != 1 else []) + _arranged(above)
        below = ([q * sympy.S.One] if q != 1 else []) + _arranged(below)
        return sign, self.product(above, below, trailing)

    def factor(self, factor: sympy.Expr) -> str:
        """Write one factor of a product."""
        if factor.is_Rational and factor > 0 and (digits := _decimal(factor)):
            return digits
        if factor.is_Add or factor.is_Mul or (factor.is_Rational and (factor.q != 1 or factor < 0)):
            return self.brackets(self.marked(factor))
        if factor is sympy.oo:
            return "∞"
        if factor.is_Number:
            return str(factor.p if factor.is_Integer else factor)
        if factor is sympy.I:
            return self.imaginary_unit
        if factor.is_Pow:
            return self.power(factor.base, factor.exp)
        if factor.is_Symbol or factor is sympy.pi:
            return self.name(self.label(factor) if factor.is_Symbol else Label("pi"))
        if factor is sympy.E:
            return self.function("exp", [sympy.S.One])
        if isinstance(factor, sympy.factorial):
            return f"{self.factor(*factor.args)}!"
        if isinstance(factor, sympy.Sum):
            signs = (self.summation(*map(self, limits)) for limits in factor.limits)
            return f"{' '.join(signs)} {self.brackets(self.marked(factor.function))}"
        if isinstance(factor, sympy.Heaviside):
            return self.function("step", factor.args[:1])
        return self.function(factor.func.__name__, factor.args)

    @abstractmethod
    def summation(self, index: str, first: str, last: str) -> str:
        """Write the sign of a sum."""

    @abstractmethod
    def name(self, label: Label) -> str:
        """Write a name."""

    @abstractmethod
    def brackets(self, inside: str) -> str:
        """Enclose written text in brackets."""

    @abstractmethod
    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> str:
        """Write a power or a root."""

    @abstractmethod
    def function(self, name: str, arguments: Sequence[sympy.Expr]) -> str:
        """Write a function call."""

    @abstractmethod
    def product(self, above: list[sympy.Expr], below: list[sympy.Expr], trailing: Sequence[str]) -> str:
        """Write a quotient of products."""


def _arranged(factors: list[sympy.Expr]) -> list[sympy.Expr]:
    """Sort the factors, and put square roots of counts, such as √2 √n √(n + 1), under one sign."""
    roots = [factor for factor in factors if factor.is_Pow and factor.exp == sympy.S.Half]
    counts = [factor for factor in roots if factor.base.is_integer] if len(roots) > 1 else []
    if len(counts) > 1:
        radicand = sympy.Mul(*(factor.base for factor in counts), evaluate=False)
        factors = [factor for factor in factors if factor not in counts]
        factors.append(sympy.Pow(radicand, sympy.S.Half, evaluate=False))
    return sorted(factors, key=_factor_key)
