"""What is shown of a closed form (± pairs folded, families written once), and its text for a terminal."""

import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import sympy

from symlind.formulas.approximation import Approximation
from symlind.formulas.conditions import without_implied
from symlind.formulas.folding import fold
from symlind.formulas.latex import Latex, ems
from symlind.formulas.layout import Layout
from symlind.formulas.names import Label, label_of
from symlind.formulas.substitution import substituted
from symlind.formulas.text import LINE, ResultText

LONGEST = 1500
"""A formula with more names and numbers than this is summarised instead of printed."""


class Equation(NamedTuple):
    """A name and the SymPy expression or matrix that it stands for."""

    name: sympy.Symbol
    value: Any


class Parameter(NamedTuple):
    """A keyword of a generated function. One without a default is 0 unless it `is_needed`.

    `not_negative` has the parameter itself if it has a sign, and the rates in which it occurs.
    """

    symbol: sympy.Symbol
    default: sympy.Expr | None = None
    is_needed: bool = True
    not_negative: tuple[sympy.Expr, ...] = ()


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
    approximation: Approximation | None = None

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
            self.approximation or other.approximation,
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


class Sheet:
    """The equations, definitions and conditions that remain to be printed after folding."""

    def __init__(self, form: Form, seen: set[Equation] | None = None) -> None:
        self.labels = dict(form._style.labels)
        self._families = form._style.families
        self._pairs: dict[tuple[sympy.Symbol, sympy.Symbol], sympy.Symbol] = {}
        shown = {name for name, _ in form.equations}
        definitions = self._unmirrored([item for item in form.definitions if item.name not in shown], form._style)
        self.definitions = self._folded(definitions)
        self.equations = self._folded(form.equations)
        self.conditions = without_implied(form.conditions)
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
            if twin and twin.name != name and _same(substituted(value, images), twin.value):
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


def is_too_long(value: sympy.Expr) -> bool:
    """Say whether a formula is summarised instead of printed."""
    return _length(value) > LONGEST


def marked_value(value: sympy.Expr | Label, layout: Layout) -> str:
    """Write a formula, or the name that stands for it, with break marks."""
    if isinstance(value, Label):
        return layout.name(value)
    if not is_too_long(value):
        return layout.marked(value)
    summary = f"(a formula of {_length(value)} names and numbers, too long to print; a special case is shorter)"
    if not isinstance(layout, Latex):
        return summary
    return rf"\text{{{summary if ems(summary) <= layout.width else '(too long to print)'}}}"


def nonzero_entries(name: Label, matrix: sympy.MatrixBase) -> list[tuple[Label, Any]]:
    """Return the nonzero entries with their names. A long one that recurs is given by its first name."""
    first: dict[sympy.Expr, Label] = {}
    entries = []
    for (i, j), entry in sorted(matrix.todok().items()):
        label = name._replace(sub=f"{i + 1},{j + 1}")
        entries.append((label, first[entry] if entry in first and _length(entry) > 12 else entry))
        first.setdefault(entry, label)
    return entries


def written_condition(condition: sympy.Basic, layout: Layout) -> str:
    """Write one condition."""
    is_latex = isinstance(layout, Latex)
    left, right = condition.args
    if isinstance(left, sympy.Mod):
        number, modulus = map(layout, left.args)
        return rf"{number} \equiv {right} \pmod{{{modulus}}}" if is_latex else f"{number} ≡ {right} (mod {modulus})"
    relations = {">=": ("≥", r"\geq"), "<=": ("≤", r"\leq"), "!=": ("≠", r"\neq"), "==": ("=", "=")}
    sign = relations.get(condition.rel_op, (condition.rel_op,) * 2)[is_latex]
    return f"{marked_value(left, layout)} {sign} {layout(right)}".replace("\0", r"\allowbreak" if is_latex else "")


def axes_remarks(
    form: Form, name_of: Callable[[sympy.Symbol], str], listed: Callable[[Sequence[str]], str]
) -> list[str]:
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
    return ResultText(form._style.labels)(name)


def condition_text(condition: sympy.Basic, form: Form) -> str:
    """Write one condition for a terminal."""
    return written_condition(condition, ResultText(form._style.labels))


def condition_latex(condition: sympy.Basic, form: Form) -> str:
    """Write one condition as inline mathematics."""
    return f"${written_condition(condition, Latex(form._style.labels))}$"


def text(form: Form, seen: set[Equation] | None = None) -> str:
    """Write a closed form for a terminal. `seen` collects definitions, which are then not repeated."""
    sheet = Sheet(form, seen)
    layout = ResultText(sheet.labels, form._style.parameters)

    def rows(item: Equation) -> list[str]:
        name = layout.label(item.name)
        if not item.value.is_Matrix:
            return layout.equation(name.text(), marked_value(item.value, layout))
        return layout.matrix(name.text(), item.value) or [
            f"{name.text()} is {item.value.rows}×{item.value.cols}, with the nonzero entries",
            *(
                "  " + line
                for label, entry in nonzero_entries(name, item.value)
                for line in layout.equation(label.text(), marked_value(entry, layout))
            ),
        ]

    lines = []
    for first, *rest in map(rows, sheet.equations):
        lines += [first.replace(" =", " ≈", 1) if form._style.approximation else first, *rest]
    for remark in axes_remarks(form, layout, " ".join):
        lines += textwrap.wrap(remark, LINE, subsequent_indent="  ", break_on_hyphens=False)
    if sheet.definitions:
        lines += ["where", *("  " + line for item in sheet.definitions for line in rows(item))]
    if likewise := sheet.likewise(layout):
        lines.append(f"  and {likewise}")
    if sheet.conditions:
        conditions = ", ".join(written_condition(condition, layout) for condition in sheet.conditions)
        lines += textwrap.wrap(f"for {conditions}", LINE, subsequent_indent="    ")
    return "\n".join([*lines, *form.notes])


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
