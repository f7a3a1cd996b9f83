"""The named intermediates of one model, from which each result takes the definitions that it needs."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy

from symlind.formulas.approximation import Approximation
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation, Parameter, Style
from symlind.formulas.names import Label, Namer, python_name


class Definitions:
    """Names that are new to a model, their definitions, and the conditions that come with them.

    The `remarks` go with every result, and so does the label of an approximation.
    """

    def __init__(
        self,
        taken: Sequence[str],
        keywords: Sequence[Parameter] = (),
        remarks: Sequence[str] = (),
        approximation: Approximation | None = None,
    ) -> None:
        self._remarks, self.approximation = remarks, approximation
        self.namer = Namer(taken)
        self._taken = frozenset(map(python_name, taken))
        self.keywords = tuple(keywords)
        self.indices = self.index("n", "p", "nu", "k"), self.index("m", "q", "mu", "l")
        """The general excitation numbers of the ket and of the bra."""
        self._definitions: dict[sympy.Symbol, Any] = {}
        self._counts = Counter[Label]()
        self.is_chain = False
        """Whether definitions are listed in the order in which they were made."""
        self._conditions: dict[sympy.Symbol, sympy.Basic] = {}
        self._notes: dict[sympy.Symbol, str] = {}
        self._families: dict[sympy.Symbol, Equation] = {}

    @property
    def remarks(self) -> list[str]:
        """What goes with every result."""
        return [*self._remarks, *([str(self.approximation)] if self.approximation else [])]

    def define(self, label: Label, value: Any, note: str = "", **assumptions: bool) -> sympy.Symbol:
        """Return the name for `value`. The note goes with every result that uses the name."""
        name = self.namer.symbol(label, key=value, **assumptions)
        self._definitions[name] = value
        if note:
            self._notes[name] = note
        return name

    def next_label(self, label: Label) -> Label:
        """Return the first of x₁, x₂, … that is free."""
        numbered = (label._replace(sub=str(k)) for k in itertools.count(self._counts[label] + 1))
        free = next(filter(self.namer.is_free, numbered))
        self._counts[label] = int(free.sub)
        return free

    def equation(self, label: Label, value: Any) -> Equation:
        """Name a result, which later results may use as a definition."""
        return Equation(self.define(label, value), value)

    def require(self, name: sympy.Symbol, condition: sympy.Basic) -> None:
        """State that every result which uses `name` holds only under `condition`."""
        self._conditions[name] = condition

    def index(self, *letters: str) -> sympy.Symbol:
        """Return a running index: the first of the letters that the model leaves free."""
        letter = next((letter for letter in letters if letter not in self._taken), letters[0])
        return self.namer.symbol(Label(letter), integer=True, nonnegative=True)

    def family(self, members: Iterable[sympy.Symbol], label: Label, value: sympy.Expr) -> sympy.Symbol:
        """Print `members` as the one equation `label = value`, and return its name."""
        name = self.namer.symbol(label, key=value)
        self._families.update(dict.fromkeys(members, Equation(name, value)))
        return name

    def used_by(self, *values: Any) -> dict[sympy.Symbol, Any]:
        """Return the definitions that some values need, each after those that it uses."""
        used: dict[sympy.Symbol, Any] = {}

        def collect(value: Any) -> None:
            for symbol in sorted(value.free_symbols & self._definitions.keys(), key=_reading_order):
                if symbol not in used:
                    collect(self._definitions[symbol])
                    used[symbol] = self._definitions[symbol]

        for value in values:
            collect(value)
        return {name: used[name] for name in self._definitions if name in used} if self.is_chain else used

    def form(
        self,
        equations: Sequence[Equation],
        conditions: Iterable[sympy.Basic] = (),
        notes: Iterable[str] = (),
        axes: tuple[Sequence[str], Sequence[str]] | None = None,
        mirror: Mapping[sympy.Symbol, sympy.Symbol] | None = None,
        is_real: bool = False,
    ) -> ClosedForm:
        """Return the closed form of `equations`, with each definition after those that it uses."""
        conditions = list(conditions)
        used = self.used_by(*(value for _, value in equations), *conditions)
        names = [*used, *(name for name, _ in equations)]
        required = [*conditions, *(self._conditions[name] for name in names if name in self._conditions)]
        families = {name: self._families[name] for name in names if name in self._families}
        return ClosedForm(
            tuple(equations),
            tuple(Equation(*item) for item in used.items()),
            tuple(condition for condition in dict.fromkeys(required) if condition is not sympy.true),
            tuple(
                dict.fromkeys([*notes, *(self._notes[name] for name in names if name in self._notes), *self.remarks])
            ),
            Style(
                self.namer.labels,
                families,
                mirror or {},
                self._taken,
                self.keywords,
                is_real,
                {equations[0].name: axes} if axes else {},
                indices=self.indices,
                approximation=self.approximation,
            ),
        )


def _reading_order(symbol: sympy.Symbol) -> str:
    """Sort by name, with the ket's n before the bra's m."""
    return str(symbol.name).replace("_m", "_o")
