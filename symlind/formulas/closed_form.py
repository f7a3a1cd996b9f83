"""The one type that carries every result."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import mpmath
import sympy

from symlind.errors import ModelError
from symlind.formulas import display
from symlind.formulas.display import Equation
from symlind.formulas.latex import PAGE
from symlind.formulas.names import Label, python_name
from symlind.formulas.points import Point

_DIGITS = 40
_DIVIDES = "the formula divides by zero at this point; derive the special case with where(…)."


@dataclass(frozen=True, repr=False, eq=False)
class ClosedForm:
    """Named SymPy results, the ordered `definitions` that they use, and the `conditions` under which they hold.

    It iterates and indexes like its `values`. `notes` holds what a reader must know beyond the formulas.
    """

    equations: tuple[Equation, ...]
    definitions: tuple[Equation, ...] = ()
    conditions: tuple[sympy.Basic, ...] = ()
    notes: tuple[str, ...] = ()
    _style: display.Style = field(default_factory=display.Style)

    @staticmethod
    def of(values: Mapping[str, Any], *conditions: sympy.Basic) -> "ClosedForm":
        """Return SymPy expressions or matrices of your own as a result, with names like `eta_{cr}` or `E_n^+`."""
        labels = [Label.parse(name) for name in values]
        names = [sympy.Symbol(python_name(label.identifier())) for label in labels]
        exact = (
            value.as_immutable() if isinstance(value, sympy.MatrixBase) else _exact(value) for value in values.values()
        )
        style = display.Style(dict(zip(names, labels, strict=True)))
        return ClosedForm(tuple(map(Equation, names, exact)), conditions=conditions, _style=style)

    @property
    def values(self) -> tuple[Any, ...]:
        """The right-hand sides, in terms of the definitions."""
        return tuple(value for _, value in self.equations)

    @property
    def value(self) -> Any:
        """The only right-hand side."""
        if len(self.equations) != 1:
            raise ModelError(f"this result has {len(self.equations)} values; use .values.")
        return self.equations[0].value

    @property
    def basis(self) -> tuple[str, ...]:
        """The states that the columns of the only matrix stand for."""
        axes = self._style.axes.get(self.equations[0].name) if len(self) == 1 else None
        return () if axes is None else tuple(axes[1])

    def __len__(self) -> int:
        return len(self.equations)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    def __getitem__(self, key: int | str) -> Any:
        """Return a value by position, or a value or definition by name."""
        if isinstance(key, str):
            return {name.name: value for name, value in (*self.definitions, *self.equations)}[key]
        return self.values[key]

    def __add__(self, other: "ClosedForm") -> "ClosedForm":
        """Return both results as one."""
        equations = tuple(dict.fromkeys(self.equations + other.equations))
        definitions = tuple(dict.fromkeys(self.definitions + other.definitions))
        if len({name for name, _ in (*equations, *definitions)}) < len({*equations, *definitions}):
            raise ModelError("the two results use one name for different things; rename one with .renamed().")
        return ClosedForm(
            equations,
            definitions,
            tuple(dict.fromkeys(self.conditions + other.conditions)),
            tuple(dict.fromkeys(self.notes + other.notes)),
            self._style.merged(other._style),
        )

    def expanded(self) -> tuple[Any, ...]:
        """Return the values in the model's parameters alone, with every definition put in."""
        known: dict[sympy.Symbol, sympy.Expr] = {}
        for name, value in self.definitions:
            known[name] = value.xreplace(known)
        return tuple(value.xreplace(known) for value in self.values)

    def inlined(self, *names: str) -> "ClosedForm":
        """Return the result with the named definitions written out wherever they occur."""
        known: dict[sympy.Symbol, sympy.Expr] = {}
        for name, value in self.definitions:
            if name.name in names:
                known[name] = _put(value, known)
        if unknown := set(names) - {name.name for name in known}:
            raise ModelError(f"this result has no definition of {', '.join(sorted(unknown))}.")

        def written_out(equations: Iterable[Equation]) -> tuple[Equation, ...]:
            return tuple(Equation(name, _put(value, known)) for name, value in equations)

        families = {
            name: item for name, item in self._style.families.items() if not item.value.free_symbols & known.keys()
        }
        return replace(
            self,
            equations=written_out(self.equations),
            definitions=written_out(item for item in self.definitions if item.name not in known),
            conditions=tuple(_put(condition, known) for condition in self.conditions),
            _style=replace(self._style, families=families),
        )

    def evaluate(self, /, **numbers: complex) -> list[Any]:
        """Return the values as complex numbers (nested lists for a matrix) at one point.

        The formulas are evaluated as printed, with 40 digits. A point that breaks a condition is refused.
        Parameters that are left out take the model's default values.
        """
        return [
            [[complex(entry) for entry in row] for row in value] if isinstance(value, list) else complex(value)
            for value in evaluated(self, numbers, _DIGITS)
        ]

    def renamed(self, names: Mapping[str, str]) -> "ClosedForm":
        """Give results or definitions other names, written like `K_n^+` or `Gamma_{nm}^{0-}`."""
        labels = {name: Label.parse(names[name.name]) for name, _ in self._all() if name.name in names}
        if unknown := names.keys() - {name.name for name in labels}:
            raise ModelError(f"this result has no {', '.join(sorted(unknown))}.")
        symbols = {old: self._fresh(label, old) for old, label in labels.items()}

        def moved(equations: Iterable[Equation]) -> tuple[Equation, ...]:
            return tuple(Equation(symbols.get(name, name), _put(value, symbols)) for name, value in equations)

        style = self._style.labelled({symbols[old]: label for old, label in labels.items()})
        style = replace(style, axes={symbols.get(name, name): axes for name, axes in style.axes.items()})
        conditions = tuple(condition.xreplace(symbols) for condition in self.conditions)
        return ClosedForm(moved(self.equations), moved(self.definitions), conditions, self.notes, style)

    def reordered(self, basis: Sequence[str]) -> "ClosedForm":
        """Return a square matrix with its rows and columns in another order of its `basis`."""
        if not self.basis or {tuple(sorted(axis)) for axis in self._style.axes[self.equations[0].name]} != {
            tuple(sorted(basis))
        }:
            raise ModelError(f"the order must list each of {', '.join(self.basis) or 'a square matrix’s rows'} once.")
        order = [self.basis.index(name) for name in basis]
        equation = Equation(self.equations[0].name, self.value.extract(order, order))
        style = replace(self._style, axes={equation.name: (tuple(basis), tuple(basis))})
        return replace(self, equations=(equation,), _style=style)

    def abbreviated(self, names: Mapping[str, tuple[int, int]]) -> "ClosedForm":
        """Name entries of a matrix: `{"A_n": (0, 2)}` defines A_n as that entry and uses it wherever it recurs."""
        matrix, labels, added = self.value, {}, []
        for text, position in names.items():
            label = Label.parse(text)
            added.append(Equation(self._fresh(label), self.value[position]))
            labels[added[-1].name] = label
        known = {value: name for name, value in added}
        known = {**{-value: -name for value, name in known.items()}, **known}
        matrix = matrix.applyfunc(lambda entry: known.get(entry, entry))
        return replace(
            self,
            equations=(Equation(self.equations[0].name, matrix),),
            definitions=self.definitions + tuple(added),
            _style=self._style.labelled(labels),
        )

    def _all(self) -> tuple[Equation, ...]:
        return self.definitions + self.equations

    def _fresh(self, label: Label, old: sympy.Symbol | None = None) -> sympy.Symbol:
        used = {symbol.name for name, value in self._all() for symbol in {name, *value.free_symbols} - {old}}
        if (name := python_name(label.identifier())) in used:
            raise ModelError(f"the name {name} is already used in this result.")
        return sympy.Symbol(name, **({} if old is None else old.assumptions0))

    def latex(self, label: str | None = None, width: float = PAGE) -> str:
        """Return the equation with its definitions below it, for lines of `width` ems; it needs amsmath alone."""
        return display.latex(self, label, width)

    def __repr__(self) -> str:
        return display.text(self)

    def _latex(self, printer: object) -> str:
        return self.latex()

    def _repr_latex_(self) -> str:
        return display.notebook(self)


def _put(value: Any, replacements: Mapping[sympy.Symbol, sympy.Expr]) -> Any:
    return value.xreplace(replacements) if value.free_symbols & replacements.keys() else value


def evaluated(form: ClosedForm, numbers: Mapping[str, Any], digits: int) -> list[Any]:
    """Return the values as mpmath numbers, with as many guard digits again as are asked for."""
    numbers = {python_name(name): number for name, number in numbers.items()}
    defined = {name for name, _ in form.definitions}
    parts = [*(value for _, value in form._all()), *form.conditions]
    free = {symbol for part in parts for symbol in part.free_symbols} - defined
    given = {**form._style.defaults, **{name: _exact(number) for name, number in numbers.items()}}
    if unknown := numbers.keys() - {python_name(symbol.name) for symbol in free} - form._style.parameters:
        raise ModelError(f"{', '.join(sorted(unknown))} is not a symbol of this result or of its model.")
    if missing := sorted(name for symbol in free if (name := python_name(symbol.name)) not in given):
        raise ModelError(f"no value for {', '.join(missing)}; pass each as a keyword.")
    exact = {symbol: given[python_name(symbol.name)] for symbol in free}
    coarse, fine = (_values_at(form, exact, working) for working in (2 * digits + 20, 3 * digits + 30))
    # A denominator that vanishes only by an identity comes out as rounding, which differs with the precision.
    pairs = [(x, y) for both in zip(coarse, fine, strict=True) for x, y in zip(*map(_flat, both), strict=True)]
    if any(abs(x - y) > 1e-20 * abs(y) and abs(y) > 1e-3 * abs(x) + mpmath.mpf(10) ** (-2 * digits) for x, y in pairs):
        raise ModelError(_DIVIDES)
    with mpmath.workdps(2 * digits + 20):
        return [*map(_denoised, coarse, fine)]


def _flat(value: Any) -> list[Any]:
    return [entry for row in value for entry in row] if isinstance(value, list) else [value]


def _denoised(coarse: Any, fine: Any) -> Any:
    """Return the finer value, with 0 for a real or an imaginary part that only shrinks as the precision grows."""
    if isinstance(fine, list):
        return [*map(_denoised, coarse, fine)]
    return mpmath.mpc(*(y * (abs(y) > abs(x) / 10**6) for x, y in ((coarse.real, fine.real), (coarse.imag, fine.imag))))


def _values_at(form: ClosedForm, exact: dict[sympy.Symbol, sympy.Expr], digits: int) -> list[Any]:
    point, waiting = Point(exact), list(form.conditions)

    def check_conditions() -> None:
        for condition in list(filter(point.knows, waiting)):
            if not point.satisfies(condition):
                raise ModelError(f"the formula holds only for {display.condition_text(condition, form)}.")
            waiting.remove(condition)

    with mpmath.workdps(digits):
        try:
            check_conditions()
            for symbol, value in form.definitions:
                point.define(symbol, value)
                check_conditions()
            return [
                [list(map(point, row)) for row in value.tolist()] if value.is_Matrix else point(value)
                for value in form.values
            ]
        except ZeroDivisionError:
            raise ModelError(_DIVIDES) from None


def with_variables(form: ClosedForm, variables: Iterable[sympy.Symbol]) -> ClosedForm:
    """Return a form that accepts values for the variables of its curve, also if it does not depend on them."""
    names = {*form._style.parameters, *(python_name(symbol.name) for symbol in variables)}
    return replace(form, _style=replace(form._style, parameters=frozenset(names)))


def _exact(number: Any) -> sympy.Expr:
    if isinstance(number, sympy.Expr):
        return number
    if isinstance(number, str):
        raise TypeError(f"a value is a number, not the text {number!r}")
    if getattr(number, "shape", ()) or isinstance(number, (list, tuple)):
        raise TypeError('a value is one number; for arrays, generate a module: model.write(folder, {"f": result})')
    if hasattr(number, "denominator"):
        return sympy.Rational(int(number.numerator), int(number.denominator))
    value = complex(number)
    if not mpmath.isfinite(value):
        raise ModelError(f"{number} is not a finite number.")
    return sympy.Rational(repr(value.real)) + sympy.I * sympy.Rational(repr(value.imag))
