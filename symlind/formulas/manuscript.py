"""A closed form as LaTeX: the numbered equation, then its definitions, conditions and notes."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import sympy

from symlind.errors import ModelError
from symlind.formulas import display
from symlind.formulas.display import Equation, Form, Sheet
from symlind.formulas.latex import Latex, ems, line_width
from symlind.formulas.names import Label, escape, label_of
from symlind.formulas.notes import note_latex
from symlind.formulas.parts import Parts, Role

_NOTEBOOK = 70.0
_MARGIN = 4.6
"""The ems of a line that go to the equals sign or the indent, and to the sign of a term."""
_LEAST_ROOM = 5.0


class Row(NamedTuple):
    """`left = right`. The right side is a formula, the rows of a matrix, another name, or finished LaTeX."""

    left: sympy.Symbol
    right: Any


class Fitted:
    """A sheet for lines of `width` ems, on which no fraction, root or argument is wider than `room`.

    What would be wider has a name, and is among the `definitions`.
    """

    def __init__(self, sheet: Sheet, taken: set[str], width: float, room: float) -> None:
        self.layout = Latex(sheet.labels, width, room)
        self._parts, self._listed = Parts(self.layout, taken), 0
        self._matrix_room = room + _MARGIN - 2
        self.renamed: list[tuple[Label, str]] = []
        """The plain names that stand for quantities too wide for a line, each with the quantity's LaTeX."""
        for name, _ in (*sheet.equations, *sheet.definitions):
            self._shorten_name(name)
        self.definitions: list[Row] = []
        for item in sheet.definitions:
            rows = self._rows(item)
            self.definitions += [*self._new_parts(), *rows]
        self.equations = [row for item in sheet.equations for row in self._rows(item)]
        self.conditions = [self._condition(condition) for condition in sheet.conditions]
        self.definitions += self._new_parts()
        self._parts.drop_lone_numbers()

    def _shorten_name(self, name: sympy.Symbol) -> None:
        label = self.layout.label(name)
        if label.quantity and ems(label.latex()) > 0.7 * self.layout.width:
            self.renamed.append((label._replace(quantity=None), label.latex()))
            self.layout.relabel(name, label._replace(quantity=None))

    def _new_parts(self) -> list[Row]:
        new = self._parts.definitions[self._listed :]
        self._listed += len(new)
        return [Row(*item) for item in new]

    def _narrowed(self, value: Any, owner: Label) -> Any:
        if isinstance(value, Label) or display.is_too_long(value):
            return value
        return self._parts.narrowed(value, owner)

    def _rows(self, item: Equation) -> list[Row]:
        """Return the one row of an equation. A matrix that fits no line becomes the list of its entries."""
        name, value = item
        label = self.layout.label(name)
        if not value.is_Matrix:
            return [Row(name, self._narrowed(value, label))]
        if not any(map(display.is_too_long, value)):
            entries = self._parts.narrowed_matrix(value, self._matrix_room)
            if entries is not None:
                return [Row(name, entries)]
        rows = [Row(name, rf"\text{{the ${value.rows}\times {value.cols}$ matrix with}}")]
        for entry_label, entry in display.nonzero_entries(label._replace(quantity=None), value):
            rows.append(Row(sympy.Dummy(), self._narrowed(entry, label)))
            self.layout.relabel(rows[-1].left, entry_label)
        return rows

    def _condition(self, condition: sympy.Basic) -> sympy.Basic:
        """Name each side that is too wide for running text."""
        sides = []
        for side in condition.args:
            if not display.is_too_long(side) and ems(self.layout(side)) > self.layout.room:
                side = self._parts.named(side, Role.OTHER)
            sides.append(side)
        return condition if tuple(sides) == condition.args else condition.func(*sides, evaluate=False)

    def lines(self, rows: Sequence[Row]) -> list[str]:
        """Return the lines of an alignment. A wide left side stands on a line of its own."""
        layout = self.layout
        lefts = [layout(row.left) for row in rows]
        rights = [self._right(row.right) for row in rows]
        indent = max(map(ems, lefts), default=0)
        if indent + 3 + max(map(_widest, rights), default=0) > layout.width:
            indent = _indent(lefts, layout.width)
        lines = []
        for left, right in zip(lefts, rights, strict=True):
            if ems(left) > indent:
                lines += [f"&{left}", *(line.lstrip() for line in layout.equation("", right, indent))]
            else:
                lines += layout.equation(left, right, indent)
        return lines

    def results(self, form: Form) -> list[str]:
        """Return the lines of the equations, with ≈ if they are approximate."""
        lines = self.lines(self.equations)
        return [line.replace("&=", r"&\approx", 1) for line in lines] if form._style.approximation else lines

    def _right(self, right: Any) -> str:
        if isinstance(right, list):
            matrix = self.layout.matrix(right, self._matrix_room)
            assert matrix is not None, "the entries were chosen to fit"
            return matrix
        return right if isinstance(right, str) else display.marked_value(right, self.layout)

    def overflow(self) -> float:
        """Return by how many ems the widest alignment is too wide."""
        widths = [0.0]
        for rows in (self.equations, self.definitions):
            cells = [line.partition("&") for line in self.lines(rows)]
            if cells:
                widths.append(max(ems(left) for left, _, _ in cells) + max(_widest(right) for _, _, right in cells))
        return max(max(widths) - self.layout.width, 0)


def _widest(latex: str) -> float:
    """Return the width of a right side. A matrix was measured when it was made, and is not counted here."""
    return 0 if r"\begin" in latex else ems(latex)


def _indent(lefts: Sequence[str], width: float) -> float:
    """Return the width of the left column, if the left sides that would take too much of the line are set apart."""
    return max((size for size in map(ems, lefts) if size <= width / 4), default=0)


def fitted(form: Form, sheet: Sheet, width: float, seen: set[Equation] | None = None) -> Fitted:
    """Return the sheet with the fewest parts named that lets it fit lines of `width` ems."""
    shown = [*form.equations, *form.definitions, *sheet.equations, *sheet.definitions]
    symbols = {symbol for name, value in shown for symbol in (name, *value.free_symbols)}
    symbols |= {symbol for condition in form.conditions for symbol in condition.free_symbols}
    symbols |= {name for name, _ in seen or ()}
    labels = [sheet.labels.get(symbol) or label_of(symbol.name) for symbol in symbols]
    labels += map(label_of, form._style.parameters)
    taken = {label.base for label in labels} | form._style.parameters
    taken |= {letter for label in labels if label.quantity for letter in label.quantity[0]}

    plain = Latex(sheet.labels)
    lefts = [plain(name) for name, _ in (*sheet.equations, *sheet.definitions)]
    room = max(width - _indent(lefts, width) - _MARGIN, _LEAST_ROOM)
    attempts = [Fitted(sheet, taken, width, room)]
    while attempts[-1].overflow() and room > _LEAST_ROOM and len(attempts) < 6:
        room -= 1.5
        attempts.append(Fitted(sheet, taken, width, room))
    return min(attempts, key=Fitted.overflow)


def environment(rows: Sequence[str], numbered: bool = True, label: str | None = None) -> str:
    """Return an `align` with at most one number, on its last row; a long one may break across pages."""
    if label is not None and not re.fullmatch(r"[\w:.+/-]+", label, re.ASCII):
        raise ModelError(f"{label!r} cannot be a LaTeX label; use letters, digits and : . + / - _")
    name = "align" if numbered else "align*"
    separator = (r" \notag" if numbered else "") + (r" \displaybreak[1]" if len(rows) > 6 else "") + " \\\\\n"
    mark = f"\n\\label{{{label}}}" if label else ""
    return f"\\begin{{{name}}}\n{separator.join(rows)}{mark}\n\\end{{{name}}}"


def latex(
    form: Form,
    label: str | None,
    width: float | str,
    seen: set[Equation] | None = None,
    prose: Callable[[str], str] = escape,
) -> str:
    """Write a closed form as a numbered equation, then its definitions, its conditions, and its notes in `prose`."""
    line, sheet = line_width(width), Sheet(form, seen)
    notes = [note_latex(note, prose) for note in form.notes]
    if not sheet.equations:
        return "\n".join(notes) + "\n"
    page = fitted(form, sheet, line, seen)
    layout = page.layout
    pieces = [environment(page.results(form), True, label)]
    remarks = display.axes_remarks(form, lambda name: f"${layout(name)}$", _states)
    remarks += [f"with ${name.latex()} = {_breakable(quantity)}$" for name, quantity in page.renamed]
    if remarks:
        pieces.append("; ".join(remarks) + ",")
    if page.definitions:
        pieces += ["where", environment(page.lines(page.definitions), numbered=False)]
    closing = [f"and {likewise}"] if (likewise := sheet.likewise(layout, "$")) else []
    if page.conditions:
        closing.append("for " + ", ".join(f"${display.written_condition(x, layout)}$" for x in page.conditions))
    if closing:
        pieces.append(", ".join(closing) + ".")
    elif pieces[-1].endswith(","):
        pieces[-1] = pieces[-1][:-1] + "."
    return "\n".join([*pieces, *notes]) + "\n"


def _states(states: Sequence[str]) -> str:
    return ", ".join(map(display.state_latex, states))


def _breakable(quantity: str) -> str:
    """Let a line of text end inside brackets, and between the factors of a product."""
    words, depth = [], 0
    for word in re.sub(r"\\(left|right)(?![A-Za-z])\.?", "", quantity).split():
        words.append(word)
        depth += word.count("{") - word.count(r"\{") - word.count("}") + word.count(r"\}")
        if not depth and word.endswith("}"):
            words.append(r"\allowbreak")
    return " ".join(words)


def notebook(form: Form) -> str:
    """Write a closed form as one piece of display mathematics, which Jupyter renders."""
    sheet = Sheet(form)
    page = fitted(form, sheet, _NOTEBOOK)
    rows = [*page.results(form), *page.lines(page.definitions)]
    rows += [f"{name.latex()} &= {quantity}" for name, quantity in page.renamed]
    if likewise := sheet.likewise(page.layout, "$"):
        rows.append(rf"&\quad \text{{{likewise}}}")
    if page.conditions:
        conditions = r",\ ".join(display.written_condition(condition, page.layout) for condition in page.conditions)
        rows.append(r"&\quad \text{for } " + conditions.replace(r"\allowbreak", ""))
    body = " \\\\\n".join(rows)
    return "\n\n".join([f"$$\\begin{{aligned}}\n{body}\n\\end{{aligned}}$$", *form.notes])
