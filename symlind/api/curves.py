"""A function of time or frequency, as a user handles it."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import sympy

from symlind.dynamics import curve_formulas
from symlind.dynamics.curve_formulas import Line
from symlind.dynamics.curve_problems import Question
from symlind.dynamics.numbers import LinearFormulas
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.numeric_matrices import Numerics
from symlind.errors import LimitError, ModelError, UnsolvableError
from symlind.export.document import Heading, Item, terminal
from symlind.export.safe_writing import write_files
from symlind.export.standalone import standalone_files
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.latex import PAGE
from symlind.numeric.kernels.tables import NoAnswer, Signal


class Curve:
    """An exact function of time or frequency. Call it for numbers; `formula` is its closed form.

    The numbers come from the linear system behind the formula. They need no formula, and stay right at
    exceptional points, where it would divide by zero. A steady curve that is called with parameters at which
    there are several steady states uses the one that the lowest state reaches.
    """

    def __init__(self, question: Question, function: str) -> None:
        self._question, self._function, self._equation = question, function, question.solver.equation

    @property
    def method(self) -> str:
        """The method that the engine picked."""
        return self._question.method

    @cached_property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        """The symbols of the arguments: t, t and τ, τ, or ω; other letters if the model has taken those."""
        return tuple(curve_formulas.variables(self._question, BlockSpectrum(self._equation)))

    @cached_property
    def _formula(self) -> ClosedForm | str:
        try:
            return curve_formulas.formula(self._question)
        except LimitError as error:
            return str(error)

    @property
    def formula(self) -> ClosedForm:
        """The closed form. Where it would be too large to read, this soon raises LimitError."""
        if isinstance(self._formula, str):
            raise LimitError(f"{self._formula} Call the curve for numbers.")
        return self._formula

    @cached_property
    def _signal(self) -> tuple[Signal, set[sympy.Symbol]]:
        question, numerics = self._question, Numerics(BlockSpectrum(self._equation))
        first, *second = (LinearFormulas.of(system, numerics).linear(numerics.arguments) for system in question.systems)
        names, complex_names = numerics.parameter_names
        stages = (
            first,
            second[0] if second else None,
            question.passage,
            question.reading,
            question.is_real,
            question.spins,
        )
        needed = question.symbols() | {self._equation.parameter(name) for name, _ in question.spins}
        return Signal(names, complex_names, *stages), needed

    def __call__(self, /, *arguments: Any, **parameters: Any) -> Any:
        """Return the values. Parameters that are left out take the model's defaults, and everything broadcasts."""
        from symlind.numeric.kernels.numpy_signals import evaluate_signal

        if len(arguments) != len(self.variables):
            raise ModelError(f"give {' and '.join(map(str, self.variables))} by position, and parameters by keyword.")
        signal, needed = self._signal
        given = {self._equation.parameter(name): value for name, value in parameters.items()}
        defaults = {
            key: complex(value.expression()) for key, value in self._equation.values_of(needed - given.keys()).items()
        }
        try:
            return evaluate_signal(
                signal, arguments, [given.get(key, defaults.get(key, 0)) for key in self._equation.parameters]
            )
        except (ValueError, ZeroDivisionError) as error:
            kind = UnsolvableError if isinstance(error, NoAnswer) else ModelError
            raise kind(f"{str(error).rstrip('.')}.") from None

    def latex(self, label: str | None = None, width: float = PAGE) -> str:
        """Return the `formula` as an equation for a manuscript."""
        return self.formula.latex(label, width)

    def lines(self) -> list[Line]:
        """Return a spectrum's lines at the default values: position, width (FWHM) and weight."""
        if self._question.reading == "time":
            raise ModelError("only a spectrum has lines; ask emission(…) or transmission(…) for them.")
        return curve_formulas.lines(self._question)

    @property
    def coherent(self) -> float:
        """|⟨A⟩|² at the default values: the weight of the delta peak that a steady spectrum leaves out."""
        if (self._question.passage, self._question.reading) != ("limit", "spectrum"):
            raise ModelError("only a steady emission spectrum has a coherent peak.")
        return curve_formulas.coherent_weight(self._question)

    def _items(self, with_formula: bool = True) -> list[Item]:
        title = self._question.title
        items: list[Item] = [Heading(title[0].upper() + title[1:]), f"Method: {self.method}."]
        items += [self._question.initial.description] if self._question.initial else []
        if not with_formula:
            return [*items, *self._question.notes]
        return [*items, self._formula, *(self._question.notes if isinstance(self._formula, str) else ())]

    def _settling_time(self) -> float:
        return curve_formulas.settling_time(self._question)

    def _files(self) -> dict[str, str]:
        stem = f"{self._equation.identifier}_{self._function}"
        return standalone_files(self._question.solver, stem, self._items(), {self._function: self._question})

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write NAME_evolve.py, NAME_evolve_mp.py and NAME_evolve.tex, or likewise for the other curves."""
        return write_files({Path(folder) / name: text for name, text in self._files().items()})

    def __repr__(self) -> str:
        return terminal(self._items(), self._equation.names).rstrip()

    def _repr_latex_(self) -> str:
        return self._formula if isinstance(self._formula, str) else self._formula._repr_latex_()
