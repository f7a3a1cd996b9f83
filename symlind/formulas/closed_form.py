"""The one type that carries every result."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import sympy

from symlind.errors import DependsOnTheStart, ModelError, UnsolvableError
from symlind.formulas import display, manuscript
from symlind.formulas.approximation import Approximation
from symlind.formulas.display import Equation, Parameter
from symlind.formulas.expectations import warn_if_unphysical
from symlind.formulas.latex import PAGE
from symlind.formulas.names import Label, python_name
from symlind.formulas.points import exact_number, values_at
from symlind.formulas.python_function import Signature, check_name, formula_source, symbols_of
from symlind.formulas.python_library import Backend, checked_backend
from symlind.formulas.python_module import Source, run
from symlind.formulas.substitution import substituted

_DIGITS = 40
_VARIABLES = ("n", "m", "t", "tau", "omega")


class LongTimeLimit(Protocol):
    """The linear systems behind a formula that has taken t → ∞. It is right wherever all their transients decay."""

    @property
    def symbols(self) -> set[sympy.Symbol]:
        """The variables and parameters on which the systems depend."""

    def decays(self, point: Mapping[str, sympy.Expr]) -> bool:
        """Say whether the transients decay at a point, so that the formula holds there."""

    def values(self, point: Mapping[str, sympy.Expr]) -> list[Any]:
        """Return the true values at a point, from the systems."""

    def source(self, name: str, signature: Signature, backend: Backend, form: display.Form) -> Source:
        """Return the function that runs the formula where it holds, and the systems elsewhere."""

    def guard(self, name: str, backend: Backend) -> tuple[str, Source]:
        """Return a call that refuses where the transients do not decay, and what it needs."""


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
    _limits: tuple[LongTimeLimit, ...] = ()
    _is_one_limit: bool = False

    @staticmethod
    def of(values: Mapping[str, Any], *conditions: sympy.Basic) -> "ClosedForm":
        """Return SymPy expressions or matrices of your own as a result, with names like `eta_{cr}` or `E_n^+`.

        >>> from sympy import symbols
        >>> from symlind import ClosedForm
        >>> g, kappa = symbols("g kappa", positive=True)
        >>> ClosedForm.of({"Gamma_P": 4 * g**2 / kappa})
        Γ_P = 4 g²/κ
        """
        labels = [Label.parse(name) for name in values]
        names = [sympy.Symbol(python_name(label.identifier())) for label in labels]
        exact = (
            value.as_immutable() if isinstance(value, sympy.MatrixBase) else exact_number(value)
            for value in values.values()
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
    def approximation(self) -> Approximation | None:
        """What was approximated, with its `kind`, `order` and `error`; None for an exact result."""
        return self._style.approximation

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
            self._limits + other._limits,
        )

    def expanded(self) -> tuple[Any, ...]:
        """Return the values in the model's parameters alone, with every definition put in.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(1).dressed_states().expanded()[0][0, 0]
        cos(atan2(-2*g, omega_c - omega_q)/2)
        """
        known: dict[sympy.Symbol, sympy.Expr] = {}
        for name, value in self.definitions:
            known[name] = substituted(value, known)
        return tuple(substituted(value, known) for value in self.values)

    def inlined(self, *names: str) -> "ClosedForm":
        """Return the result with the named definitions written out wherever they occur.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(1).complex_energies().inlined("omega_c_tilde").definitions
        (Equation(name=omega_q_tilde, value=-I*gamma_prime/2 + omega_q),)
        """
        known: dict[sympy.Symbol, sympy.Expr] = {}
        for name, value in self.definitions:
            if name.name in names:
                known[name] = substituted(value, known)
        if unknown := set(names) - {name.name for name in known}:
            raise ModelError(f"this result has no definition of {', '.join(sorted(unknown))}.")

        def written_out(equations: Iterable[Equation]) -> tuple[Equation, ...]:
            return tuple(Equation(name, substituted(value, known)) for name, value in equations)

        families = {
            name: item for name, item in self._style.families.items() if not item.value.free_symbols & known.keys()
        }
        return replace(
            self,
            equations=written_out(self.equations),
            definitions=written_out(item for item in self.definitions if item.name not in known),
            conditions=tuple(substituted(condition, known) for condition in self.conditions),
            _style=replace(self._style, families=families),
        )

    def evaluate(self, /, **numbers: complex) -> list[Any]:
        """Return the values as complex numbers (nested lists for a matrix) at one point.

        The formulas are evaluated as printed, with 40 digits. A point that breaks a condition is refused.
        Parameters that are left out take the model's default values. A steady value is the true limit t → ∞ also
        where its formula does not hold, as at a dark state.

        >>> from symlind import load
        >>> energies = load("jaynes_cummings").sector(1).energies()
        >>> energies.evaluate(omega_q=1, g=0.25)
        [(0.25+0j), (0.75+0j)]
        """
        point = point_of(self, numbers)
        warn_if_unphysical(self._style.keywords, point)
        try:
            if not all(limit.decays(point) for limit in self._limits):
                raise ModelError(f"the formula holds only for {self._where_it_holds()}.")
            values = values_at(self, point, _DIGITS)
        except ModelError as refusal:
            if not self._is_one_limit:
                raise
            try:
                return self._limits[0].values(point)
            except (UnsolvableError, DependsOnTheStart) as error:
                raise ModelError(f"{refusal} Here {error}") from None
        return [[list(map(complex, row)) for row in x] if isinstance(x, list) else complex(x) for x in values]

    def _where_it_holds(self) -> str:
        listed = ", ".join(display.condition_text(condition, self) for condition in self.conditions)
        return f"{listed}, beyond rounding" if listed else "parameters at which all its transients decay"

    def lambdify(self, backend: str = "numpy") -> Callable[..., Any]:
        """Return the function that a generated module would hold, for "numpy", "mpmath" or "jax".

        Variables (n, m, t, omega) go by position, and parameters by keyword, with the model's defaults.

        >>> from symlind import load
        >>> model = load("jaynes_cummings")
        >>> energies = model.sector(model.n).energies().lambdify()
        >>> energies([1, 4], omega_q=1, g=0.25).tolist()
        [[0.25, 0.75], [3.0, 4.0]]
        """
        chosen, keywords = checked_backend(backend), self._style.keywords
        if not self._style.parameters:  # A result of the user's own has no model to tell its parameters.
            symbols = sorted(symbols_of(self), key=str)
            keywords = tuple(Parameter(symbol) for symbol in symbols if symbol.name not in _VARIABLES)
        function: Callable[..., Any] = run(function_source("formula", self, keywords, chosen), chosen).formula
        return function

    def renamed(self, names: Mapping[str, str]) -> "ClosedForm":
        """Give results or definitions other names, written like `K_n^+` or `Gamma_{nm}^{0-}`.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(0).energies().renamed({"E_0": "E_{ground}"})
        E_ground = -ω_q/2
        """
        labels = {name: Label.parse(names[name.name]) for name, _ in self._all() if name.name in names}
        if unknown := names.keys() - {name.name for name in labels}:
            raise ModelError(f"this result has no {', '.join(sorted(unknown))}.")
        symbols = {old: self._fresh(label, old) for old, label in labels.items()}

        def moved(equations: Iterable[Equation]) -> tuple[Equation, ...]:
            return tuple(Equation(symbols.get(name, name), substituted(value, symbols)) for name, value in equations)

        style = self._style.labelled({symbols[old]: label for old, label in labels.items()})
        style = replace(style, axes={symbols.get(name, name): axes for name, axes in style.axes.items()})
        conditions = tuple(substituted(condition, symbols) for condition in self.conditions)
        equations, definitions = moved(self.equations), moved(self.definitions)
        return replace(self, equations=equations, definitions=definitions, conditions=conditions, _style=style)

    def reordered(self, basis: Sequence[str]) -> "ClosedForm":
        """Return a square matrix with its rows and columns in another order of its `basis`.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(1).matrix("a† a").reordered(["|1,g⟩", "|0,e⟩"]).value
        Matrix([
        [1, 0],
        [0, 0]])
        """
        if not self.basis or {tuple(sorted(axis)) for axis in self._style.axes[self.equations[0].name]} != {
            tuple(sorted(basis))
        }:
            raise ModelError(f"the order must list each of {', '.join(self.basis) or 'a square matrix’s rows'} once.")
        order = [self.basis.index(name) for name in basis]
        equation = Equation(self.equations[0].name, self.value.extract(order, order))
        style = replace(self._style, axes={equation.name: (tuple(basis), tuple(basis))})
        return replace(self, equations=(equation,), _style=style, _is_one_limit=False)

    def abbreviated(self, names: Mapping[str, tuple[int, int]]) -> "ClosedForm":
        """Name entries of a matrix: `{"A_n": (0, 2)}` defines A_n as that entry and uses it wherever it recurs.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(1).matrix("g (a† sigma_- + h.c.)").abbreviated({"V": (0, 1)}).value
        Matrix([
        [0, V],
        [V, 0]])
        """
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

    def latex(self, label: str | None = None, width: float | str = PAGE) -> str:
        r"""Return the equation with its definitions below it, for lines of `width` ems; it needs amsmath alone.

        With width="column" it fits one column of two-column REVTeX. A numerator, a denominator or another part
        that is too wide for a line gets a name, and is defined below.

        >>> from symlind import load
        >>> print(load("jaynes_cummings").sector(0).energies().latex())
        \begin{align}
        E_{0} &= -\frac{\omega_{q}}{2}
        \end{align}
        <BLANKLINE>
        """
        return manuscript.latex(self, label, width)

    def __repr__(self) -> str:
        return display.text(self)

    def _latex(self, printer: object) -> str:
        return self.latex()

    def _repr_latex_(self) -> str:
        return manuscript.notebook(self)


def point_of(form: ClosedForm, numbers: Mapping[str, Any]) -> dict[str, sympy.Expr]:
    """Return the given numbers and the model's defaults, exactly and by name."""
    given = {python_name(name): exact_number(number) for name, number in numbers.items()}
    known = {python_name(symbol.name) for symbol in (*symbols_of(form), *form._style.variables)}
    if unknown := given.keys() - known - form._style.parameters:
        raise ModelError(f"{', '.join(sorted(unknown))} is not a symbol of this result or of its model.")
    defaults = {python_name(symbol.name): value for symbol, value, *_ in form._style.keywords if value is not None}
    return defaults | given


def rows_of(form: ClosedForm) -> Sequence[str]:
    """Return the states that the rows of a form's first matrix stand for."""
    return form._style.axes.get(form.equations[0].name, ((), ()))[0]


def styled(form: ClosedForm, **changes: Any) -> ClosedForm:
    """Return a form with other fields of its `Style`."""
    return replace(form, _style=replace(form._style, **changes))


def with_limit(form: ClosedForm, limit: LongTimeLimit, gives_values: bool = True) -> ClosedForm:
    """Return a form that holds where the transients decay. Elsewhere the limit `gives_values`, or it refuses."""
    return replace(form, _limits=(limit,), _is_one_limit=gives_values)


def guarded_by(form: ClosedForm, parts: Iterable[ClosedForm]) -> ClosedForm:
    """Return a form that refuses wherever the transients of one of its parts do not decay."""
    return replace(form, _limits=tuple(limit for part in parts for limit in part._limits), _is_one_limit=False)


def function_source(name: str, form: ClosedForm, keywords: Sequence[Parameter], backend: Backend) -> Source:
    """Return a closed form as a function of its variables and of the `keywords`."""
    check_name(name)
    used = symbols_of(form).union(form._style.variables, *(limit.symbols for limit in form._limits))
    letters = [symbol.name for symbol in (*form._style.indices, *form._style.variables)]
    signature = Signature.of(used, keywords, [*letters, *_VARIABLES])
    if form._is_one_limit:
        return form._limits[0].source(name, signature, backend, form)
    guards = [limit.guard(f"{name}_guard_{k}", backend) for k, limit in enumerate(form._limits, 1)]
    source = formula_source(name, form, signature, backend, [call for call, _ in guards])
    return sum((needed for _, needed in guards), source)
