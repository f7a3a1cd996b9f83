"""Laying out a closed form: ± pairs folded, families written once, definitions under the equation."""

import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import sympy

from symlind.errors import ModelError
from symlind.formulas.folding import fold
from symlind.formulas.latex import Latex, ems
from symlind.formulas.layout import Layout
from symlind.formulas.names import Label, escape, label_of
from symlind.formulas.text import LINE, Text

LONGEST = 1500
"""A formula with more names and numbers than this is summarised instead of printed."""


class Equation(NamedTuple):
    """A name and the SymPy expression or matrix that it stands for."""

    name: sympy.Symbol
    value: Any


class Parameter(NamedTuple):
    """A keyword of a generated function. One without a default is 0 unless it `is_needed`."""

    symbol: sympy.Symbol
    default: sympy.Expr | None = None
    is_needed: bool = True


@dataclass(frozen=True)
class Style:
    """What the printers need beyond the mathematics.

    `families` maps names to the one equation with a running index that stands for them all. `mirror` maps
    the bra's sector number to the ket's, so that definitions which merely repeat are left out. `axes` names
    the rows and the columns of each matrix. `parameters` holds all the names that the model has taken, `keywords`
    its parameters with their defaults, `variables` a curve's times or frequency, and `indices` the model's n and m.
    """

    labels: Mapping[sympy.Symbol, Label] = field(default_factory=dict)
    families: Mapping[sympy.Symbol, Equation] = field(default_factory=dict)
    mirror: Mapping[sympy.Symbol, sympy.Symbol] = field(default_factory=dict)
    parameters: frozenset[str] = frozenset()
    keywords: tuple[Parameter, ...] = ()
    is_real: bool = False
    axes: Mapping[sympy.Symbol, tuple[Sequence[str], Sequence[str]]] = field(default_factory=dict)
    variables: tuple[sympy.Symbol, ...] = ()
    indices: tuple[sympy.Symbol, ...] = ()

    def labelled(self, labels: Mapping[sympy.Symbol, Label]) -> "Style":
        """Return the style with more labels."""
        return replace(self, labels={**self.labels, **labels})

    def merged(self, other: "Style") -> "Style":
        """Return the style of two results shown together."""
        keywords = {item.symbol.name: item for item in (*other.keywords, *self.keywords)}
        return Style(
            {**self.labels, **other.labels},
            {**self.families, **other.families},
            {**self.mirror, **other.mirror},
            self.parameters | other.parameters,
            tuple(keywords.values()),
            self.is_real and other.is_real,
            {**self.axes, **other.axes},
            tuple(dict.fromkeys(self.variables + other.variables)),
            self.indices or other.indices,
        )


class Form(Protocol):
    """The parts of a closed form that are shown."""

    @property
    def equations(self) -> tuple[Equation, ...]: ...
    @property
    def definitions(self) -> tuple[Equation, ...]: ...
    @property
    def conditions(self) -> tuple[sympy.Basic, ...]: ...
    @property
    def notes(self) -> tuple[str, ...]: ...
    @property
    def _style(self) -> Style: ...


class _Sheet:
    """The equations and definitions that remain to be printed after folding."""

    def __init__(self, form: Form, seen: set[Equation] | None = None) -> None:
        self.labels = dict(form._style.labels)
        self._families = form._style.families
        self._pairs: dict[tuple[sympy.Symbol, sympy.Symbol], sympy.Symbol] = {}
        shown = {name for name, _ in form.equations}
        definitions = self._unmirrored([item for item in form.definitions if item.name not in shown], form._style)
        self.definitions = self._folded(definitions)
        self.equations = self._folded(form.equations)
        if seen is not None:
            self.definitions = [item for item in self.definitions if item not in seen]
            seen.update(self.definitions, self.equations)

    def _label(self, name: sympy.Symbol) -> Label:
        return self.labels.get(name) or label_of(name.name)

    def _unmirrored(self, definitions: Sequence[Equation], style: Style) -> list[Equation]:
        images, kept = dict(style.mirror), []
        self.mirrored: dict[sympy.Symbol, sympy.Symbol] = {}
        by_label = {self._label(name): Equation(name, value) for name, value in definitions}
        for name, value in definitions:
            label = self._label(name)
            for bra, ket in style.mirror.items():
                label = label._replace(sub=re.sub(rf"\b{bra.name}\b", ket.name, label.sub))
            twin = by_label.get(label)
            if twin and twin.name != name and _same(value.xreplace(images), twin.value):
                images[name] = twin.name
                self.mirrored = dict(style.mirror)
            else:
                kept.append(Equation(name, value))
        return kept

    def _folded(self, equations: Sequence[Equation]) -> list[Equation]:
        # A family stands where its last member would, after all that any member uses.
        rows = list(dict.fromkeys(self._families.get(item.name, item) for item in equations[::-1]))[::-1]
        by_label = {self._label(item.name): item for item in rows}
        result: dict[sympy.Symbol, Equation] = {}
        for item in rows:
            label = self._label(item.name)
            signs = list(re.finditer("[+-]", label.sup))
            if signs and not item.value.is_Matrix:
                head, tail = label.sup[: signs[-1].start()], label.sup[signs[-1].end() :]
                upper, lower = (by_label.get(label._replace(sup=head + sign + tail)) for sign in "+-")
                if upper and lower and (upper.name, lower.name) in self._pairs:
                    continue
                if upper and lower and (both := fold(upper.value, lower.value, self._pairs)) is not None:
                    name = sympy.Symbol(f"{upper.name}±")
                    self.labels[name] = label._replace(sup=f"{head}±{tail}")
                    self._pairs[upper.name, lower.name] = name
                    result[upper.name] = Equation(name, both)
                    continue
            result[item.name] = item
        return list(result.values())

    def likewise(self, layout: Layout, math: str = "") -> str:
        """Return the remark that stands for the mirrored definitions."""
        pairs = [f"{math}{layout(bra)}{math} for {math}{layout(ket)}{math}" for bra, ket in self.mirrored.items()]
        return "likewise with " + " and ".join(pairs) if pairs and self.definitions else ""


def _same(first: sympy.Expr, second: sympy.Expr) -> bool:
    return bool(first == second or (_length(first) < 200 and first.expand() == second.expand()))


def _length(value: Any) -> int:
    return sum(map(_length, value.args)) if value.args else 1


def _marked(value: sympy.Expr | Label, layout: Layout) -> str:
    if isinstance(value, Label):
        return layout.name(value)
    if (length := _length(value)) <= LONGEST:
        return layout.marked(value)
    summary = f"(a formula of {length} names and numbers, too long to print; a special case is shorter)"
    return rf"\text{{{summary}}}" if isinstance(layout, Latex) else summary


def _entries(name: Label, matrix: sympy.MatrixBase) -> list[tuple[Label, Any]]:
    """Return the nonzero entries with their names. A long one that recurs is given by its first name."""
    first: dict[sympy.Expr, Label] = {}
    entries = []
    for (i, j), entry in sorted(matrix.todok().items()):
        label = name._replace(sub=f"{i + 1},{j + 1}")
        entries.append((label, first[entry] if entry in first and _length(entry) > 12 else entry))
        first.setdefault(entry, label)
    return entries


def _condition(condition: sympy.Basic, layout: Layout) -> str:
    is_latex = isinstance(layout, Latex)
    left, right = condition.args
    if isinstance(left, sympy.Mod):
        number, modulus = map(layout, left.args)
        return rf"{number} \equiv {right} \pmod{{{modulus}}}" if is_latex else f"{number} ≡ {right} (mod {modulus})"
    relations = {">=": ("≥", r"\geq"), "<=": ("≤", r"\leq"), "!=": ("≠", r"\neq"), "==": ("=", "=")}
    sign = relations.get(condition.rel_op, (condition.rel_op,) * 2)[is_latex]
    return f"{_marked(left, layout)} {sign} {layout(right)}".replace("\0", r"\allowbreak" if is_latex else "")


def _axes(form: Form, name_of: Callable[[sympy.Symbol], str], listed: Callable[[Sequence[str]], str]) -> list[str]:
    """Say for each matrix of a readable size what its rows and columns are."""
    matrices = [name for name, _ in form.equations if name in form._style.axes]
    remarks = []
    for name in matrices:
        rows, columns = form._style.axes[name]
        if 0 < max(len(rows), len(columns)) <= 16:
            which = f"{name_of(name)} " * (len(matrices) > 1)
            both = f"with the rows {listed(rows)} and the columns {listed(columns)}"
            remarks.append(which + (f"in the basis {listed(rows)}" if rows == columns else both))
    return remarks


def name_text(name: sympy.Symbol, form: Form) -> str:
    """Write the name of one of a form's results for a terminal."""
    return Text(form._style.labels)(name)


def condition_text(condition: sympy.Basic, form: Form) -> str:
    """Write one condition for a terminal."""
    return _condition(condition, Text(form._style.labels))


def condition_latex(condition: sympy.Basic, form: Form) -> str:
    """Write one condition as inline mathematics."""
    return f"${_condition(condition, Latex(form._style.labels))}$"


def text(form: Form, seen: set[Equation] | None = None) -> str:
    """Write a closed form for a terminal. `seen` collects definitions, which are then not repeated."""
    sheet = _Sheet(form, seen)
    layout = Text(sheet.labels, form._style.parameters)

    def rows(item: Equation) -> list[str]:
        name = layout.label(item.name)
        if not item.value.is_Matrix:
            return layout.equation(name.text(), _marked(item.value, layout))
        return layout.matrix(name.text(), item.value) or [
            f"{name.text()} is {item.value.rows}×{item.value.cols}, with the nonzero entries",
            *(
                "  " + line
                for label, entry in _entries(name, item.value)
                for line in layout.equation(label.text(), _marked(entry, layout))
            ),
        ]

    lines = [line for item in sheet.equations for line in rows(item)]
    for remark in _axes(form, layout, " ".join):
        lines += textwrap.wrap(remark, LINE, subsequent_indent="  ", break_on_hyphens=False)
    if sheet.definitions:
        lines += ["where", *("  " + line for item in sheet.definitions for line in rows(item))]
    if likewise := sheet.likewise(layout):
        lines.append(f"  and {likewise}")
    if form.conditions:
        conditions = ", ".join(_condition(condition, layout) for condition in form.conditions)
        lines += textwrap.wrap(f"for {conditions}", LINE, subsequent_indent="    ")
    return "\n".join([*lines, *form.notes])


def _aligned(equations: Sequence[Equation], layout: Latex) -> list[list[str]]:
    """Return the rows of each equation. A matrix that fits no line becomes the list of its entries."""
    pairs: list[tuple[str, Any]] = []
    indent = max(ems(layout.label(name).latex()) for name, _ in equations)
    for name, value in equations:
        label = layout.label(name)
        if not value.is_Matrix:
            pairs.append((label.latex(), value))
        elif (matrix := layout.matrix(value, layout.width - indent - 2)) is not None:
            pairs.append((label.latex(), matrix))
        else:
            pairs.append((label.latex(), rf"\text{{the ${value.rows}\times {value.cols}$ matrix with}}"))
            pairs += [(entry_label.latex(), entry) for entry_label, entry in _entries(label, value)]
    indent = max(ems(left) for left, _ in pairs)
    return [
        [f"{left} &= {right}"] if isinstance(right, str) else layout.equation(left, _marked(right, layout), indent)
        for left, right in pairs
    ]


def environment(rows: Sequence[str], numbered: bool = True, label: str | None = None) -> str:
    """Return an `align` with at most one number, on its last row; a long one may break across pages."""
    if label is not None and not re.fullmatch(r"[\w:.+/-]+", label, re.ASCII):
        raise ModelError(f"{label!r} cannot be a LaTeX label; use letters, digits and : . + / - _")
    name = "align" if numbered else "align*"
    separator = (r" \notag" if numbered else "") + (r" \displaybreak[1]" if len(rows) > 6 else "") + " \\\\\n"
    mark = f"\n\\label{{{label}}}" if label else ""
    return f"\\begin{{{name}}}\n{separator.join(rows)}{mark}\n\\end{{{name}}}"


def latex(
    form: Form, label: str | None, width: float, seen: set[Equation] | None = None, prose: Callable[[str], str] = escape
) -> str:
    """Write a closed form as a numbered equation, then its definitions, its conditions, and its notes in `prose`."""
    sheet = _Sheet(form, seen)
    layout = Latex(sheet.labels, width)
    if not sheet.equations:
        return "\n".join(map(prose, form.notes)) + "\n"
    pieces = [environment([row for rows in _aligned(sheet.equations, layout) for row in rows], True, label)]
    remarks = _axes(form, lambda name: f"${layout(name)}$", lambda states: ", ".join(map(state_latex, states)))
    if remarks:
        pieces.append("; ".join(remarks) + ",")
    if sheet.definitions:
        rows = [row for rows in _aligned(sheet.definitions, layout) for row in rows]
        pieces += ["where", environment(rows, numbered=False)]
    closing = [f"and {likewise}"] if (likewise := sheet.likewise(layout, "$")) else []
    if form.conditions:
        closing.append("for " + ", ".join(f"${_condition(condition, layout)}$" for condition in form.conditions))
    if closing:
        pieces.append(", ".join(closing) + ".")
    elif pieces[-1].endswith(","):
        pieces[-1] = pieces[-1][:-1] + "."
    return "\n".join([*pieces, *map(prose, form.notes)]) + "\n"


def state_latex(name: str) -> str:
    """Write a ket, or a ket with a bra, as inline mathematics."""
    marks = {
        "|": "|",
        "⟩": r"\rangle ",
        "⟨": r"\langle ",
        ",": ",",
        ";": ";",
        "=": "{=}",
        "+": "{+}",
        "-": "{-}",
    }
    words = re.findall(r"[|⟩⟨,;=+/-]|[^|⟩⟨,;=+/ -]+", name)
    return "$" + "".join(marks.get(word) or ("/" if word == "/" else label_of(word).latex()) for word in words) + "$"


def notebook(form: Form) -> str:
    """Write a closed form as one piece of display mathematics, which Jupyter renders."""
    sheet = _Sheet(form)
    layout = Latex(sheet.labels, 70)
    shown = [*sheet.equations, *sheet.definitions]
    rows = [row for rows in _aligned(shown, layout) for row in rows] if shown else []
    if likewise := sheet.likewise(layout, "$"):
        rows.append(rf"&\quad \text{{{likewise}}}")
    if form.conditions:
        conditions = r",\ ".join(_condition(condition, layout) for condition in form.conditions)
        rows.append(r"&\quad \text{for } " + conditions.replace(r"\allowbreak", ""))
    body = " \\\\\n".join(rows)
    return "\n\n".join([f"$$\\begin{{aligned}}\n{body}\n\\end{{aligned}}$$", *form.notes])
