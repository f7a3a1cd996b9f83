"""The moment equations in floats, from a generated module."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from symlind.algebra.matrices import Values
from symlind.cumulants.bounds import bounds_of
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.moments import Polynomial
from symlind.cumulants.symmetry import Symmetry, shifts_of_model
from symlind.cumulants.tables import motion_source, parameter_names, table_source
from symlind.errors import NoAnswer
from symlind.formulas.python_module import module_text, run_text
from symlind.numerics.moment_tables import along_first_axis, polynomial_slopes, polynomials_at, real_unknowns

Array = Any

_SLACK = 1e-7
"""How far a bound may be broken by the integrator's error, as a share of the size of its terms."""


@dataclass(frozen=True)
class Compiled:
    """All that the numbers need, with no symbols in it, so that a cluster's worker can use it.

    `charges` has a row for each real unknown, and `partners` the place of the other part of its moment.
    """

    text: str
    parameters: tuple[str, ...]
    bounds: tuple[str, ...]
    charges: Array
    partners: Array
    is_timed: bool
    is_linear: bool

    @staticmethod
    def of(equations: MomentEquations, fixed: Values, conserved: Sequence[Polynomial] = ()) -> "Compiled":
        """Compile the equations, their observables, their bounds, and what they conserve at some `fixed` values."""
        bounds, unknowns = bounds_of(equations), equations.unknowns
        source = motion_source(equations) + table_source("mean", equations, equations.means)
        source += table_source("bound", equations, [bound.polynomial for bound in bounds])
        source += table_source("conserved", equations, conserved)
        symmetry = Symmetry(equations.equation, shifts_of_model(equations.equation, fixed))
        charges = np.array([symmetry.charges(equations.word(number)) for number, _ in unknowns], float)
        places = {unknown: place for place, unknown in enumerate(unknowns)}
        partners = [places.get((number, not part), place) for place, (number, part) in enumerate(unknowns)]
        return Compiled(
            module_text(source, "numpy"),
            tuple(parameter_names(equations)),
            tuple(bound.name for bound in bounds),
            charges.reshape(len(unknowns), len(symmetry.charges(()))),
            np.array(partners, int),
            equations.equation.is_timed,
            equations.is_linear,
        )


def default_numbers(equations: MomentEquations, swept: Sequence[sympy.Symbol] = ()) -> dict[str, Any]:
    """Return the default value of each parameter, or say which are missing. Those that do not occur are 0."""
    equation = equations.equation
    coefficients = [*equations.initial.values(), *(x for mean in equations.means for x in mean.values())]
    values = equation.values_of(equation.occurring.union(*(x.symbols() for x in coefficients)) - set(swept))
    numbers = {x: (float if x.is_real else complex)(value.expression()) for x, value in values.items()}
    return {name: numbers.get(x, 0.0) for name, x in zip(parameter_names(equations), equation.parameters, strict=True)}


class Flow:
    """dy/dt = f(t, y) at some values of the parameters. If those are arrays, their axis follows that of y."""

    def __init__(self, compiled: Compiled, values: Mapping[str, Any]) -> None:
        self.compiled, self.values, self.size = compiled, values, len(compiled.partners)
        self._module = vars(run_text(compiled.text))
        self._arguments = [np.asarray(values[name])[()] for name in compiled.parameters]
        self._shape = np.broadcast_shapes(*(x.shape for x in self._arguments))
        self._constant: dict[str, Array] = {}
        self._signs = np.sign(np.arange(self.size) - compiled.partners)

    def _coefficients(self, name: str, t: Any) -> Array:
        if name in self._constant:
            return self._constant[name]
        with np.errstate(all="ignore"):
            found = self._module[f"_{name}_coefficients"](np, np.float64(t), *self._arguments)
        if not self._shape and not np.isfinite(found).all():
            raise NoAnswer(f"a coefficient of the equations is not finite{f' at t = {t:.6g}' if t else ''}.")
        if not self.compiled.is_timed:
            self._constant[name] = found
        return found

    def polynomials(self, name: str, y: Array, t: Any = 0.0) -> Array:
        """Return the complex values of the table "change", "mean", "bound" or "conserved"."""
        return polynomials_at(self._module[f"_{name.upper()}"], self._coefficients(name, t), y)

    def slopes(self, name: str, y: Array, t: Any = 0.0) -> Array:
        """Return their derivatives by y."""
        return polynomial_slopes(self._module[f"_{name.upper()}"], self._coefficients(name, t), y)

    def sizes(self, name: str, y: Array) -> Array:
        """Return for each polynomial the sum of the moduli of its terms, against which its rounding is measured."""
        table = self._module[f"_{name.upper()}"]
        moduli = table._replace(places=table.places * [1, 1, 0])
        return polynomials_at(moduli, abs(self._coefficients(name, 0.0)), self.moduli(y)).real

    def moduli(self, y: Array) -> Array:
        """Return for each unknown the modulus of its moment."""
        return np.hypot(y, along_first_axis(abs(self._signs), y) * y[self.compiled.partners])

    def by_unknown(self, values: Array) -> Array:
        """Return a real number for each moment as one for each unknown."""
        return values[self._module["_PARTS"][:, 0]]

    @cached_property
    def start(self) -> Array:
        """y at t = 0."""
        return real_unknowns(self._module["_PARTS"], self.polynomials("start", np.zeros((self.size, *self._shape))))

    def _in_frame(self, t: float, frequencies: Array | None) -> Array:
        """Take iν off each moment's own coefficient, where a large ν cancels once and for all."""
        coefficients = self._coefficients("change", t)
        if frequencies is None:
            return coefficients
        own = frequencies[self._module["_PARTS"][:, 1] == 0]
        shifts = np.concatenate([own, np.zeros((len(coefficients) - len(own), *own.shape[1:]))])
        return along_first_axis(coefficients, shifts) - 1j * shifts

    def change(self, t: float, y: Array, frequencies: Array | None = None) -> Array:
        """Return f(t, y), or f − iνy in the frame in which each moment turns with its frequency."""
        values = polynomials_at(self._module["_CHANGE"], self._in_frame(t, frequencies), y)
        return real_unknowns(self._module["_PARTS"], values)

    def jacobian(self, t: float, y: Array, frequencies: Array | None = None) -> Array:
        """Return the derivative of `change` by y."""
        slopes = polynomial_slopes(self._module["_CHANGE"], self._in_frame(t, frequencies), y)
        return real_unknowns(self._module["_PARTS"], slopes)

    def times_i(self, y: Array) -> Array:
        """Return the unknowns of i times each complex moment, and 0 for a real one."""
        return along_first_axis(self._signs, y) * y[self.compiled.partners]

    def own_frequencies(self, y: Array) -> Array:
        """Return for each unknown the ν of the term iν⟨W⟩ in its own moment's linearised equation."""
        slopes = self.jacobian(0.0, y)[np.arange(self.size), self.compiled.partners]
        return along_first_axis(self._signs, slopes) * np.nan_to_num(slopes)

    def turned(self, y: Array, angles: Array) -> Array:
        """Return each moment times e^{i·angle}."""
        return np.cos(angles) * y + np.sin(angles) * self.times_i(y)

    def broken_bounds(self, y: Array, slack: float = _SLACK) -> Array:
        """Say for each bound whether it is negative."""
        return self.polynomials("bound", y).real < -slack * self.sizes("bound", y) - 1e-10
