"""The one way from a question in the user's words to the engine, for Python and for the command line."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from symlind.algebra.operators import OperatorLike
from symlind.dynamics.series import in_series
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.methods.stated_start import initial_state
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial
from symlind.model.requests import read_observable
from symlind.model.sizes import at_any_size

Answer = TypeVar("Answer")


def asked(
    equation: MasterEquation, solve: Callable[..., Answer], operators: Sequence[OperatorLike], *starts: Initial | None
) -> Answer:
    """Return solve(solver, *operators, *starts). A fresh solver names the result's intermediates anew."""

    def question(equation: MasterEquation) -> Answer:
        own = [read_observable(equation, operator) for operator in operators]
        states = [None if start is None else initial_state(equation, start) for start in starts]
        if equation.series is not None:
            return in_series(equation, lambda solver: solve(solver, *own, *states))
        return solve(BlockSpectrum(equation), *own, *states)

    return at_any_size(equation, question)
