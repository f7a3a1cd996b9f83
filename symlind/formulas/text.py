"""Formulas for a terminal. What is written for an operator can be read back by the model grammar."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

import sympy

from symlind.formulas.layout import BREAK, Layout, is_halved_continued_fraction, wrap
from symlind.formulas.names import Label, superscript

LINE = 100
_SHORT = 24
"""A bracket of at most this many columns stays on one line."""


def columns(text: str) -> int:
    """Return the number of terminal columns that `text` takes."""
    return sum(not unicodedata.combining(char) for char in text if char != BREAK)


class Text(Layout):
    """Unicode on one line, such as `(ω_c - ω_q)² + 4 g² n`. `taken` lists the declared names."""

    signs: ClassVar[Mapping[str, str]] = {sign: sign for sign in "+-±∓"}  # type: ignore[misc]

    def __init__(self, labels: Mapping[sympy.Symbol, Label] | None = None, taken: Iterable[str] = ()) -> None:
        super().__init__(labels)
        names = set(taken)
        units = {"i": "i", "I": "I", "j": "1j"}
        self.imaginary_unit = next((unit for name, unit in units.items() if name not in names), "√(-1)")

    def name(self, label: Label) -> str:
        return label.text()

    def brackets(self, inside: str) -> str:
        return f"({inside.replace(BREAK, '') if columns(inside) <= _SHORT else inside})"

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> str:
        if exponent == sympy.S.Half:
            return "√" + self._operand(base)
        has_index = base.is_Symbol and not set(self.label(base).sup) <= set("+-")
        written = self.brackets(self.factor(base)) if has_index else self._operand(base)
        if exponent.is_Integer and exponent > 0:
            return (self.factor(base) if base.is_Function else written) + superscript(str(exponent))
        return f"{written}^{self._operand(exponent)}"

    def _operand(self, base: sympy.Expr) -> str:
        bare = base.is_Symbol or base is sympy.pi or (base.is_Integer and base >= 0)
        return self.factor(base) if bare else self.brackets(self.marked(base))

    def function(self, name: str, arguments: Sequence[sympy.Expr]) -> str:
        if name == "Abs":
            return f"|{self.marked(arguments[0])}|"
        inside = f",{BREAK} ".join(map(self.marked, arguments))
        return f"{'conj' if name == 'conjugate' else name}({inside})"

    def summation(self, index: str, first: str, last: str) -> str:
        return f"Σ_{{{index}={first}}}^{last}"

    def product(self, above: list[sympy.Expr], below: list[sympy.Expr], trailing: Sequence[str]) -> str:
        numerator = f"{BREAK} ".join([*map(self.factor, above), *trailing]) or "1"
        if not below:
            return numerator
        if is_halved_continued_fraction(above, below) and not trailing:
            return f"({numerator.replace(BREAK, '')}/{below[0]})/{self.factor(below[1])}"
        denominator = " ".join(map(self.factor, below))
        return f"{numerator}/{denominator if len(below) == 1 else self.brackets(denominator)}"

    def equation(self, left: str, marked: str) -> list[str]:
        """Return the lines of `left = right`, continued under the right side."""
        indent = min(columns(left) + 3, 20)
        first, *rest = wrap(marked, LINE - indent, columns)
        return [f"{left} = {first}", *(" " * indent + line.lstrip() for line in rest)]

    def matrix(self, left: str, matrix: sympy.MatrixBase) -> list[str] | None:
        """Return the lines of `left = matrix`, or None if it is too wide for a line."""
        cells = [[self(entry) for entry in row] for row in matrix.tolist()]
        widths = [max(map(columns, column)) for column in zip(*cells, strict=True)]
        if sum(widths) + 2 * len(widths) > LINE:
            return None
        rows = [
            "  ".join(cell + " " * (width - columns(cell)) for cell, width in zip(row, widths, strict=True))
            for row in cells
        ]
        return [f"{left} =", *(f"  [ {row} ]" for row in rows)]


class ResultText(Text):
    """The same for results, which need not be read back: χ* and Re(…) stand for conj(χ) and re(…)."""

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> str:
        if isinstance(base, sympy.conjugate) and exponent.is_Integer:
            return self.brackets(self.factor(base)) + superscript(str(exponent))
        return super().power(base, exponent)

    def function(self, name: str, arguments: Sequence[sympy.Expr]) -> str:
        if name == "conjugate":
            written = self._operand(arguments[0])
            return f"({written})*" if arguments[0].is_Symbol and "^" in written else f"{written}*"
        return super().function({"re": "Re", "im": "Im"}.get(name, name), arguments)
