"""Formulas for a paper: amsmath alone, with lines broken by an estimate of their width."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import ClassVar

import sympy

from symlind.errors import ModelError
from symlind.formulas.layout import BREAK, Layout, is_halved_continued_fraction, is_radical, quotient
from symlind.formulas.line_breaks import SIGNS, broken
from symlind.formulas.names import Label

PAGE = 42.0
"""The usable width of a line, in ems of 10 points: a page with one-inch margins, less the equation number."""
COLUMN = 24.0
"""The same for one column of two-column REVTeX, which is 246 points wide."""

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|[^\s\0]")
_FRACTION_OR_EXPONENT = re.compile(r"(?:\\frac|\^)(?=\{)")
_NUMBER_GROUP = re.compile(r"\{\d+\}")
_OPERATORS = {"cos", "sin", "tan", "cosh", "sinh", "tanh", "arg", "exp"}
_SILENT = {"left", "right", "Bigl", "Bigr", "mathrm", "mathcal", "mathbf", "text", "texttt", "ensuremath"}
_SILENT |= {"Biggl", "Biggr", "notag", "hat", "tilde", "bar", "operatorname", "displaystyle", "overline"}
_WIDTHS = {"(": 0.6, ")": 0.6, "[": 0.5, "]": 0.5, ",": 0.45, "|": 0.35, "m": 0.88, "w": 0.75, "i": 0.35}
_WIDTHS |= {"\\,": 0.17, "\\prime": 0.35, "\\quad": 1.0, "\\qquad": 2.0, "\\sqrt": 1.0, "\\dagger": 0.5}
_WIDTHS |= {"&": 0.0, "M": 1.1, "W": 1.1, "N": 0.92, "H": 0.92, "K": 0.92, "X": 0.92}
_BINARY = {"+", "-", "=", "\\pm", "\\mp", "\\times", "\\geq", "\\neq", "\\to", "\\oplus", "\\cdot", "<", ">", "\\leq"}


def line_width(width: float | str) -> float:
    """Return the ems that a `width` stands for: a number, or "column"."""
    if width == "column":
        return COLUMN
    if isinstance(width, str) or not width > 0:
        raise ModelError(f'{width!r} cannot be a width; give "column" for two-column REVTeX, or a number of ems.')
    return width


@lru_cache(maxsize=1 << 12)
def ems(latex: str) -> float:
    """Estimate the width of math-mode LaTeX, erring on the wide side."""

    def group(tokens: Iterator[str], script: bool) -> float:
        total = stacked = 0.0
        for token in tokens:
            if token == "}":
                break
            if token in "^_":
                size = 0.8 * item(next(tokens, ""), tokens, True)
                total += max(size - stacked, 0)
                stacked = max(size, stacked)
            else:
                total += item(token, tokens, script)
                stacked = 0.0
        return total

    def item(token: str, tokens: Iterator[str], script: bool) -> float:
        if token == "{":
            return group(tokens, script)
        if token in ("\\frac", "\\dfrac"):
            return 0.3 + max(item(next(tokens, ""), tokens, script) for _ in range(2))
        if token in _BINARY:
            return 0.8 if script else 1.25
        if token[1:] in _OPERATORS:
            return 0.45 * len(token)
        if token[1:] in _SILENT:
            return 0.05
        if token in _WIDTHS:
            return _WIDTHS[token]
        return 0.5 if token.isdigit() else 0.85 if token.lstrip("\\")[:1].isupper() else 0.6

    return group(iter(_TOKEN.findall(latex)), False)


class Latex(Layout):
    """LaTeX for lines of `width` ems. Anything wider than `room` is written in a form that can break."""

    imaginary_unit = r"\mathrm{i}"
    signs: ClassVar[Mapping[str, str]] = {"+": "+", "-": "-", "±": r"\pm", "∓": r"\mp"}  # type: ignore[misc]

    def __init__(
        self, labels: Mapping[sympy.Symbol, Label] | None = None, width: float | str = PAGE, room: float | None = None
    ) -> None:
        super().__init__(labels)
        self.width = line_width(width)
        self.room = max(self.width - 13, self.width / 2) if room is None else room

    def _fits(self, latex: str) -> bool:
        return ems(latex) <= self.room

    def name(self, label: Label) -> str:
        return label.latex()

    def brackets(self, inside: str) -> str:
        left, right = "[]" if re.search(r"\\(left|Bigl|Biggl)\(", inside) else "()"
        # Brackets that cannot break must leave room for a sign and a power.
        if ems(inside) <= self.room - 2:
            return rf"\left{left}{inside.replace(BREAK, '')}\right{right}"
        size = r"\Bigg" if r"\dfrac" in inside else r"\Big"
        return f"{size}l{left}{inside}{size}r{right}"

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> str:
        if exponent.is_Rational and exponent.p == 1 and self._fits(inside := self(base)):
            return rf"\sqrt{'' if exponent.q == 2 else f'[{exponent.q}]'}{{{inside}}}"
        raised = str(exponent) if exponent.is_Rational else self(exponent)
        conjugated = isinstance(base, sympy.conjugate) and base.args[0].is_Symbol
        if base.is_Symbol or conjugated:
            label = self.label(base.args[0] if conjugated else base)
            if not label.sup and (exponent.is_Integer or exponent.is_Symbol):
                return label.latex(r"\ast " * conjugated + raised)
        elif isinstance(base, (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)) and exponent.is_Integer:
            return self._applied(rf"\{base.func.__name__}^{{{raised}}}", base.args[0])
        elif isinstance(base, sympy.Abs) or base is sympy.pi or (base.is_Integer and base > 0):
            return f"{self.factor(base)}^{{{raised}}}"
        return f"{self.brackets(self.marked(base))}^{{{raised}}}"

    def _applied(self, operator: str, argument: sympy.Expr) -> str:
        return f"{operator} {self(argument) if argument.is_Symbol else self.brackets(self.marked(argument))}"

    def function(self, name: str, arguments: Sequence[sympy.Expr]) -> str:
        first = arguments[0]
        if name == "conjugate":
            if first.is_Symbol:
                return self.label(first).latex(r"\ast")
            return self.brackets(self.marked(first)) + r"^{\ast}"
        if name == "Abs":
            inside = self(first)
            return rf"\left|{inside}\right|" if self._fits(inside) else rf"\Bigl|{self.marked(first)}\Bigr|"
        if name == "exp" and ems(flat := self._flat(first)) < min(14, self.room):
            return rf"\mathrm{{e}}^{{{flat}}}"
        if name in _OPERATORS:
            return self._applied("\\" + name, first)
        title = {"re": "Re", "im": "Im"}.get(name, name).replace("_", r"\_")
        return rf"\operatorname{{{title}}}" + self.brackets(f",{BREAK} ".join(map(self.marked, arguments)))

    def summation(self, index: str, first: str, last: str) -> str:
        top = r"\infty" if last == "∞" else last
        return rf"\sum_{{{index}={first}}}^{{{top}}}"

    def _flat(self, exponent: sympy.Expr) -> str:
        number, rest = exponent.as_coeff_Mul()
        if number.is_Rational and number.q != 1:
            return f"{self(sympy.Mul(number.p, rest, evaluate=False))}/{number.q}"
        return self(exponent)

    def _row(self, factors: Sequence[sympy.Expr], trailing: Sequence[str] = ()) -> str:
        written = [*map(self.factor, factors), *trailing]
        # Digits after another factor would read as part of it: 2 × 2^{2/3}, not 22^{2/3}.
        written[1:] = [rf"\times {factor}" if factor[:1].isdigit() else factor for factor in written[1:]]
        row = " ".join(written)
        return row.replace(BREAK, "") if self._fits(row) else f"{BREAK} ".join(written)

    def _part(self, factors: Sequence[sympy.Expr]) -> str:
        return (self.marked(factors[0]) if len(factors) == 1 else self._row(factors)) or "1"

    def product(self, above: list[sympy.Expr], below: list[sympy.Expr], trailing: Sequence[str]) -> str:
        if not below:
            return self._row(above, trailing) or "1"
        if is_halved_continued_fraction(above, below) and not trailing:
            numerator, denominator = f"{self._part(above)}/{below[0]}", self._part(below[1:])
            if self._fits(numerator) and self._fits(denominator):
                return _fraction(numerator, denominator)
        after = [factor for factor in above if is_bulky(factor)]
        small = [factor for factor in above if factor not in after]
        is_by_number = all(factor.is_Number or factor is sympy.pi for factor in below)
        if after and not small and after[0].is_Add and ems(self(after[0])) < min(9, self.room):
            small.append(after.pop(0))
        elif not is_by_number and self._fits(self._part(above)):
            after = [factor for factor in after if _is_tall(factor)]
            small = [factor for factor in above if factor not in after]
        elif not is_by_number:
            inside = [factor for factor in above if factor not in after or _base(factor).is_Add]
            if self._fits(self._part(inside)):
                small, after = inside, [factor for factor in above if factor not in inside]
        if is_by_number and not self._fits(self._part(small)):
            after = [factor for factor in above if not factor.is_Number]
            small = [factor for factor in above if factor.is_Number]
        numerator, denominator = self._part(small), self._part(below)
        if is_by_number or (self._fits(numerator) and self._fits(denominator)):
            fraction = _fraction(numerator, denominator)
            rest = self._row(after, trailing)
            return f"{fraction}{'' if self._fits(fraction + rest) or not rest else BREAK} {rest}".rstrip()
        return f"{self._row(above, trailing) or '1'}{BREAK} / {self.brackets(denominator)}"

    def equation(self, left: str, marked: str, indent: float) -> list[str]:
        """Return the rows of `left &= right` for an alignment whose left column is `indent` ems wide."""
        first, *rest = broken(marked, self.width - indent - 3, ems)
        starts = (*SIGNS, "/", r"\times")
        rest = [line.strip() for line in rest]
        joined = [line if line.startswith(starts) else rf"\times {line}" for line in rest]
        for position, before in enumerate([first, *rest][: len(rest)]):
            if before.endswith(","):
                joined[position] = rest[position]
        return [f"{left} &= {first}", *(rf"&\quad {{}}{line}" for line in joined)]

    def matrix(self, entries: Sequence[Sequence[sympy.Expr]], room: float, may_shrink: bool = True) -> str | None:
        """Return the matrix in the largest type that fits into `room` ems, or None if none does."""
        cells = [[self(entry) for entry in row] for row in entries]
        height, length = len(cells), max(map(len, cells), default=0)
        content = sum(max(map(ems, column)) for column in zip(*cells, strict=True))
        spacing = r" \\[6pt]" if any(r"\frac" in cell for row in cells for cell in row) else r" \\"
        rows = f"{spacing}\n".join("  " + " & ".join(row) for row in cells)
        if content + length + 2 <= room and height <= 24:
            return f"\\left(\\begin{{array}}{{{'c' * length}}}\n{rows}\n\\end{{array}}\\right)"
        if may_shrink and 0.8 * content + 0.3 * length + 2 <= room and length > 4 and height <= 40:
            return f"\\left(\\begin{{smallmatrix}}\n{rows}\n\\end{{smallmatrix}}\\right)"
        return None


def _fraction(numerator: str, denominator: str) -> str:
    return rf"\frac{{{_at_full_size(numerator)}}}{{{_at_full_size(denominator)}}}".replace(BREAK, "")


def _at_full_size(latex: str) -> str:
    r"""Write the fractions in a fraction with \dfrac, except those in an exponent and those over a number."""
    pieces, position = [], 0
    while found := _FRACTION_OR_EXPONENT.search(latex, position):
        end = _group_end(latex, found.end())
        if found[0] == "^" or _NUMBER_GROUP.match(latex, end):
            pieces.append(latex[position:end])
        else:
            pieces.append(rf"{latex[position : found.start()]}\dfrac{latex[found.end() : end]}")
        position = end
    return "".join(pieces) + latex[position:]


def _group_end(latex: str, start: int) -> int:
    """Return the place after the group in braces that opens at `start`."""
    depth = 0
    for token in _TOKEN.finditer(latex, start):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if not depth:
            return token.end()
    return len(latex)


def _base(factor: sympy.Expr) -> sympy.Expr:
    return factor.base if factor.is_Pow else factor


def _is_tall(factor: sympy.Expr) -> bool:
    """Say whether a factor is the modulus or the real or imaginary part of a fraction."""
    base = _base(factor)
    if not isinstance(base, (sympy.Abs, sympy.re, sympy.im)):
        return False
    return any(quotient(term)[2] for term in sympy.Add.make_args(base.args[0]))


def is_bulky(factor: sympy.Expr) -> bool:
    """Say whether a factor may stand behind a fraction rather than above its bar."""
    base = _base(factor)
    if isinstance(base, (sympy.conjugate, sympy.Abs)):
        return _is_tall(factor) or bool(base.args[0].is_Add)
    return bool(base.is_Add or base.is_Function or (is_radical(factor) and not base.is_Atom))
