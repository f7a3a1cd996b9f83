"""Numbers for any model, with a cutoff on its bosons."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from symlind.algebra.operators import Operator, OperatorLike
from symlind.errors import ModelError
from symlind.methods.start import InitialState
from symlind.methods.stated_start import initial_state
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial
from symlind.model.jumps import Jumps, channels_of, listed
from symlind.model.requests import read_observable
from symlind.model.sizes import written_out
from symlind.truncation import questions
from symlind.truncation.questions import Numbers


class Truncated:
    """A model at its default values, with `cutoff` Fock states for each boson. QuTiP solves it.

    Each method returns `values`, the label `approximation` with its estimate of the error, and any `warnings`.
    """

    def __init__(self, equation: MasterEquation, cutoff: int, progress: bool = False) -> None:
        if isinstance(cutoff, bool) or not isinstance(cutoff, (int, np.integer)) or cutoff < 1:
            raise ModelError(f"the cutoff is a number of Fock states, 1 or more, and not {cutoff!r}.")
        self._equation, self._cutoff, self._progress = written_out(equation), int(cutoff), progress

    def _operator(self, operator: OperatorLike) -> Operator:
        return read_observable(self._equation, operator)

    def _start(self, initial: Initial | None) -> InitialState | None:
        return None if initial is None else initial_state(self._equation, initial)

    def _labelled(self, found: Numbers) -> Numbers:
        """Add the approximation that the model itself has, if any."""
        return found._replace(approximation=found.approximation.after(self._equation.approximation))

    def evolve(self, observable: OperatorLike, initial: Initial, times: ArrayLike) -> Numbers:
        """Return ⟨O⟩(t) at these times."""
        asked = self._operator(observable), initial_state(self._equation, initial), np.asarray(times, float)
        return self._labelled(questions.evolution(self._equation, self._cutoff, *asked, self._progress))

    def steady(self, observable: OperatorLike, initial: Initial | None = None) -> Numbers:
        """Return ⟨O⟩ as t → ∞; under a periodic drive, its mean."""
        asked = self._operator(observable), self._start(initial)
        return self._labelled(questions.steady_value(self._equation, self._cutoff, *asked, self._progress))

    def emission(self, operator: OperatorLike, frequencies: ArrayLike, initial: Initial | None = None) -> Numbers:
        """Return S(ω) at these frequencies, as `Model.emission` defines it."""
        asked = self._operator(operator), self._start(initial), np.asarray(frequencies, float)
        return self._labelled(questions.emission(self._equation, self._cutoff, *asked, self._progress))

    def g2(self, operator: OperatorLike, delays: ArrayLike = (0,)) -> Numbers:
        """Return the steady g²(τ) = ⟨A†(0) A†(τ) A(τ) A(0)⟩/⟨A†A⟩² at these delays."""
        asked = self._operator(operator), np.asarray(delays, float)
        return self._labelled(questions.second_order(self._equation, self._cutoff, *asked, self._progress))

    def counting(self, jump: Jumps, against: Jumps = ()) -> Numbers:
        """Return the steady current and the Fano factor, as `Model.counting` defines them."""
        named: list[Sequence[Operator]] = [[*map(self._operator, listed(side))] for side in (jump, against)]
        channels = channels_of(self._equation, *named)
        return self._labelled(questions.counting(self._equation, self._cutoff, *channels, self._progress))
