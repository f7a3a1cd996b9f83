"""The steady value at the points of a map, from QuTiP with a cutoff, one point after another."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from symlind import limits
from symlind.algebra.operators import Operator, OperatorLike
from symlind.dynamics.steady_maps import NO_VALUE, Points, at_point, point_text, swept_of
from symlind.errors import ModelError, NoAnswer
from symlind.formulas.approximation import Approximation
from symlind.formulas.names import python_name
from symlind.methods.start import InitialState
from symlind.methods.stated_start import initial_state
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial
from symlind.model.requests import read_observable
from symlind.model.sizes import written_out
from symlind.truncation.estimates import check_size
from symlind.truncation.questions import steady_value


@dataclass(frozen=True)
class TruncatedPoints:
    """⟨O⟩ as t → ∞ with `cutoff` Fock states for each boson. A family is written out anew at each point."""

    observable: OperatorLike
    initial: Initial | None
    cutoff: int
    equation: MasterEquation
    swept: tuple[sympy.Symbol, ...]
    chunk_points: int = 4

    @property
    def approximation(self) -> Approximation:
        """The label, without its error."""
        description = f"numbers from QuTiP, with {self.cutoff} Fock states for each boson."
        return Approximation("cutoff", self.cutoff, None, description)

    def question(self, equation: MasterEquation) -> tuple[Operator, InitialState | None]:
        """Return the operator and the start in a model's own terms."""
        start = None if self.initial is None else initial_state(equation, self.initial)
        return read_observable(equation, self.observable), start

    def __call__(self, values: Mapping[str, Any]) -> Points:
        swept = swept_of(values)
        numbers = np.full(len(next(iter(swept.values()))), NO_VALUE)
        notes, errors, reason = list[str](), list[float | None](), ""
        for k in range(len(numbers)):
            try:
                point = {symbol: swept[python_name(symbol.name)][k] for symbol in self.swept}
                equation = written_out(at_point(self.equation, point))
                found = steady_value(equation, self.cutoff, *self.question(equation))
            except (NoAnswer, ModelError) as refusal:
                reason = reason or str(refusal)
                continue
            numbers[k] = found.values
            errors.append(found.approximation.error)
            notes += [f"{warning.rstrip('.')} (first at {point_text(swept, k)})." for warning in found.warnings]
        known = [error for error in errors if error is not None]
        return Points(numbers, notes, max(known) if known and known == errors else None, reason)


def truncated_points(
    observable: OperatorLike,
    initial: Initial | None,
    cutoff: int,
    equation: MasterEquation,
    swept: tuple[sympy.Symbol, ...],
) -> TruncatedPoints:
    """Return the function, after refusing what would fail at every point."""
    function, model = TruncatedPoints(observable, initial, cutoff, equation, swept), written_out(equation)
    check_size(model, cutoff, limits.CUTOFF_STEADY)
    function.question(model)
    return function
