"""Formulas for a paper: amsmath alone, with lines broken by an estimate of their width."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

import sympy

from symlind.formulas.layout import BREAK, Layout, is_radical, wrap
from symlind.formulas.names import Label

PAGE = 42.0
"""The usable width of a line, in ems of 10 points: a page with one-inch margins, less the equation number."""

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|[^\s\0]")
_OPERATORS = {"cos", "sin", "tan", "cosh", "sinh", "tanh", "arg", "exp"}
_SILENT = {"left", "right", "Bigl", "Bigr", "mathrm", "mathcal", "mathbf", "text", "texttt", "ensuremath"}
_SILENT |= {"tilde", "bar", "operatorname", "displaystyle", "overline"}
_WIDTHS = {"(": 0.6, ")": 0.6, "[": 0.5, "]": 0.5, ",": 0.45, "|": 0.35, "m": 0.88, "w": 0.75, "i": 0.35}
_WIDTHS |= {"\\,": 0.17, "\\prime": 0.35, "\\quad": 1.0, "\\qquad": 2.0, "\\sqrt": 1.0, "\\dagger": 0.5}
_BINARY = {"+", "-", "=", "\\pm", "\\mp", "\\times", "\\geq", "\\neq", "\\to", "\\oplus", "\\cdot"}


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
        if token == "\\frac":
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
    """LaTeX for lines of `width` ems. Anything too wide for a line is written in a form that can break."""

    imaginary_unit = r"\mathrm{i}"
    signs: ClassVar[Mapping[str, str]] = {"+": "+", "-": "-", "±": r"\pm", "∓": r"\mp"}  # type: ignore[misc]

    def __init__(self, labels: Mapping[sympy.Symbol, Label] | None = None, width: float = PAGE) -> None:
        super().__init__(labels)
        self.width = width

    def _fits(self, latex: str) -> bool:
        return ems(latex) <= self.width - 13

    def name(self, label: Label) -> str:
        return label.latex()

    def brackets(self, inside: str) -> str:
        left, right = "[]" if r"\left(" in inside or r"\Bigl(" in inside else "()"
        if self._fits(inside):
            return rf"\left{left}{inside.replace(BREAK, '')}\right{right}"
        return rf"\Bigl{left}{inside}\Bigr{right}"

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
        if name == "exp" and ems(flat := self._flat(first)) < 14:
            return rf"\mathrm{{e}}^{{{flat}}}"
        if name in _OPERATORS:
            return self._applied("\\" + name, first)
        title = {"re": "Re", "im": "Im"}.get(name, name).replace("_", r"\_")
        return rf"\operatorname{{{title}}}" + self.brackets(f",{BREAK} ".join(map(self.marked, arguments)))

    def _flat(self, exponent: sympy.Expr) -> str:
        number, rest = exponent.as_coeff_Mul()
        if number.is_Rational and number.q != 1:
            return f"{self(sympy.Mul(number.p, rest, evaluate=False))}/{number.q}"
        return self(exponent)

    def _row(self, factors: Sequence[sympy.Expr], trailing: Sequence[str] = ()) -> str:
        written = [*map(self.factor, factors), *trailing]
        row = " ".join(written)
        return row.replace(BREAK, "") if self._fits(row) else f"{BREAK} ".join(written)

    def _part(self, factors: Sequence[sympy.Expr]) -> str:
        return (self.marked(factors[0]) if len(factors) == 1 else self._row(factors)) or "1"

    def product(self, above: list[sympy.Expr], below: list[sympy.Expr], trailing: Sequence[str]) -> str:
        if not below:
            return self._row(above, trailing) or "1"
        after = [factor for factor in above if _is_bulky(factor)]
        small = [factor for factor in above if factor not in after]
        if after and not small and after[0].is_Add and ems(self(after[0])) < 9:
            small.append(after.pop(0))
        elif not all(factor.is_Number for factor in below) and self._fits(self._part(above)):
            small, after = above, []
        numerator, denominator = self._part(small), self._part(below)
        if self._fits(numerator) and self._fits(denominator):
            fraction = rf"\frac{{{numerator}}}{{{denominator}}}".replace(BREAK, "")
            rest = self._row(after, trailing)
            return f"{fraction}{'' if self._fits(fraction + rest) else BREAK} {rest}".rstrip()
        return f"{self._row(above, trailing) or '1'}{BREAK} / {self.brackets(denominator)}"

    def equation(self, left: str, marked: str, indent: float) -> list[str]:
        """Return the rows of `left &= right` for an alignment whose left column is `indent` ems wide."""
        first, *rest = wrap(marked, self.width - indent - 3, ems)
        starts = ("+", "-", r"\pm", r"\mp", "/")
        rest = [line.strip() for line in rest]
        joined = [line if line.startswith(starts) else rf"\times {line}" for line in rest]
        for position, before in enumerate([first, *rest][: len(rest)]):
            if before.endswith(","):
                joined[position] = rest[position]
        return [f"{left} &= {first}", *(rf"&\quad {{}}{line}" for line in joined)]

    def matrix(self, matrix: sympy.MatrixBase, room: float) -> str | None:
        """Return the matrix in the largest type that fits into `room` ems, or None if none does."""
        cells = [[self(entry) for entry in row] for row in matrix.tolist()]
        content = sum(max(map(ems, column)) for column in zip(*cells, strict=True))
        spacing = r" \\[6pt]" if any(r"\frac" in cell for row in cells for cell in row) else r" \\"
        rows = f"{spacing}\n".join("  " + " & ".join(row) for row in cells)
        if content + matrix.cols + 2 <= room and matrix.rows <= 24:
            return f"\\left(\\begin{{array}}{{{'c' * matrix.cols}}}\n{rows}\n\\end{{array}}\\right)"
        if 0.8 * content + 0.3 * matrix.cols + 2 <= room and matrix.cols > 4 and matrix.rows <= 40:
            return f"\\left(\\begin{{smallmatrix}}\n{rows}\n\\end{{smallmatrix}}\\right)"
        return None


def _is_bulky(factor: sympy.Expr) -> bool:
    base = factor.base if factor.is_Pow else factor
    if isinstance(base, (sympy.conjugate, sympy.Abs)):
        return False
    return bool(base.is_Add or base.is_Function or (is_radical(factor) and not base.is_Atom))
