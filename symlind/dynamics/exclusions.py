"""The special parameters at which a limit t → ∞ is not the general formula, as when a dark state appears."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import sympy

from symlind import limits
from symlind.algebra.matrices import Values
from symlind.algebra.scalars import Scalar
from symlind.algebra.tidy import tidy
from symlind.dynamics.coincidences import GENERAL, Coincidence, Coincidences
from symlind.dynamics.numbers import require_limit
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError, ModelError, SymlindError
from symlind.methods.linear_system import LinearSystem
from symlind.model.validation import violated_conditions

_UNDAMPED = 1e-4
"""A mode that decays slower than this share of the largest entry is worth an exact look."""
_BUDGET = 6000
"""The search enters as many coincidences as this, divided by the number of the generator's entries."""


def _is_damped(system: LinearSystem, point: Values) -> bool:
    """Say whether all decays at the point but what is conserved in general, so that the limit is continuous there."""
    matrix = system.generator.at(point).numbers()
    return bool(sum(np.linalg.eigvals(matrix).real >= -_UNDAMPED * abs(matrix).max()) <= len(system.conserved))


def exclusions(
    solver: BlockSpectrum,
    system: LinearSystem,
    general: Callable[[], Sequence[Scalar]],
    special: Callable[[Values], Sequence[Scalar]],
    known: Sequence[sympy.Basic] = (),
) -> list[sympy.Basic]:
    """Return conditions f ≠ 0 for the coincidences at which the `general` values are finite but not the `special` ones.

    Both follow from the limit of `system`. What the `known` conditions exclude is not repeated.
    """
    if not system.generator.symbols():
        return []
    found: list[sympy.Basic] = []

    def holds(case: Coincidence) -> bool:
        """Say whether the formula is right there, and exclude the case if it is wrong without showing it."""
        if violated_conditions([*known, *found], case.point):
            return False
        if _is_damped(system, case.point):
            return True
        try:
            with limits.bounded_work():
                expected = [value.substitute(case.point) for value in general()]
        except LimitError:
            expected = None
        except ModelError:
            return False  # The formula shows its own pole.
        with suppress(SymlindError), limits.bounded_work():
            require_limit(solver, system.at(case.point))
            if expected == list(special(case.point)):
                return True
        found.append(sympy.Ne(tidy(case.distance(solver.equation.rates)), 0))
        return False

    cases, waiting = Coincidences(solver.equation, system.generator), deque([GENERAL])
    for _ in range(1 + _BUDGET // len(system.generator.entries)):
        if waiting:
            waiting += filter(holds, cases.within(waiting.popleft()))
    for case in cases.lossless():
        holds(case)
    return [condition for condition in found if condition is not sympy.true]
