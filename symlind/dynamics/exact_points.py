"""The steady value at the points of a map, exact or as a series, from one derivation and its generated functions."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import sympy

from symlind.algebra.operators import Operator, OperatorLike
from symlind.algebra.tidy import tidy
from symlind.dynamics.late_times import late_parts
from symlind.dynamics.questions import asked
from symlind.dynamics.steady_maps import MEAN, NO_VALUE, Points, swept_of
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ModelError
from symlind.formulas.approximation import Approximation
from symlind.formulas.closed_form import ClosedForm, function_source
from symlind.formulas.names import python_name
from symlind.formulas.python_module import Source, module_text, run_text
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial

CHUNK_POINTS = 512

_PIECES = 16
_OSCILLATES = f"{MEAN} over time: the value oscillates with the drive. `symlind steady` gives its harmonics."


@dataclass(frozen=True)
class ExactPoints:
    """The mean of Σ c_ν e^{iνt}. The module's `text` has `amplitude_k` and `frequency_k` for each harmonic.

    The harmonics that `have_conjugates` stand for c_ν e^{iνt} + c.c.
    """

    text: str
    parameters: tuple[str, ...]
    have_conjugates: tuple[bool, ...]
    notes: tuple[str, ...]
    chunk_points: int
    approximation: Approximation | None = None

    @property
    def _error(self) -> float | None:
        return None if self.approximation is None else self.approximation.error

    def _means(self, values: Mapping[str, Any], count: int) -> Points:
        """A harmonic adds to the mean wherever its frequency is 0."""
        functions, own = vars(run_text(self.text)), {name: values[name] for name in self.parameters}
        mean, oscillates = np.zeros(count, complex), False
        for k, has_conjugate in enumerate(self.have_conjugates):
            amplitude, turns = functions[f"amplitude_{k}"](**own), functions[f"frequency_{k}"](**own) != 0
            mean += np.where(turns, 0, 2 * amplitude.real if has_conjugate else amplitude)
            oscillates |= bool(np.any(turns & (amplitude != 0)))
        return Points(mean, (*self.notes, *[_OSCILLATES] * oscillates), self._error)

    def __call__(self, values: Mapping[str, Any]) -> Points:
        """A generated function refuses all its points if one has no value, so the chunk is then cut into pieces."""
        swept = swept_of(values)
        count = len(next(iter(swept.values())))
        try:
            return self._means({**values, **{name: x[0] for name, x in swept.items() if count == 1}}, count)
        except (ValueError, ArithmeticError) as refusal:
            if count == 1:
                return Points(np.array([NO_VALUE]), reason=str(refusal))
        pieces = [
            self({**values, **{name: x[piece] for name, x in swept.items()}})
            for piece in np.array_split(np.arange(count), min(count, _PIECES))
        ]
        return Points(
            np.concatenate([piece.values for piece in pieces]),
            tuple(dict.fromkeys(note for piece in pieces for note in piece.notes)),
            self._error,
            reason=next((piece.reason for piece in pieces if piece.reason), ""),
        )


def _derived(
    swept: tuple[sympy.Symbol, ...], solver: BlockSpectrum, observable: Operator, initial: InitialState | None
) -> ExactPoints:
    if lost := [symbol for symbol in swept if symbol not in solver.equation.parameters]:
        raise ModelError(
            f"this value has no formula for a symbolic {lost[0]}. Choose one with --set {lost[0]}=VALUE, "
            "or sweep over small ones with --cutoff K."
        )
    solver, amplitudes, _ = late_parts(solver, observable, initial)
    equation, keywords, source = solver.equation, solver.definitions.keywords, Source()
    for k, (frequency, value) in enumerate(amplitudes.items()):
        source += function_source(f"amplitude_{k}", value.form, keywords, "numpy")
        source += function_source(f"frequency_{k}", ClosedForm.of({"nu": tidy(frequency)}), keywords, "numpy")
    text = module_text(source, "numpy")
    signatures = (inspect.signature(vars(run_text(text))[name]) for name in source.names)
    arguments = [argument for signature in signatures for argument in signature.parameters.values()]
    lacking = {argument.name for argument in arguments if argument.default is argument.empty}
    equation.values_of(symbol for symbol in equation.parameters if python_name(symbol.name) in lacking)
    is_real = observable == observable.dag()
    # The other notes are about the formula, whose conditions are tested at each point.
    about_the_start = initial.notes(True) if initial else ()
    return ExactPoints(
        text,
        tuple(dict.fromkeys(argument.name for argument in arguments)),
        tuple(is_real and bool(frequency) for frequency in amplitudes),
        tuple(note for note in about_the_start if any(note in value.form.notes for value in amplitudes.values())),
        CHUNK_POINTS,
        replace(solver.expansion.labels[-1], place="at one point of the grid") if solver.expansion else None,
    )


def exact_points(
    observable: OperatorLike, initial: Initial | None, equation: MasterEquation, swept: tuple[sympy.Symbol, ...]
) -> ExactPoints:
    """Derive ⟨O⟩ as t → ∞. Where its formula does not hold, or is too large, the numbers come from the system."""
    return asked(equation, partial(_derived, swept), [observable], initial)
