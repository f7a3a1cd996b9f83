"""The steady value of a closure at the points of a map.

Where elimination leaves one stable, physical value, that is taken. At the other points the start is followed.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy

from symlind.algebra.operators import OperatorLike
from symlind.approximations.frames import one_harmonic
from symlind.cumulants.bounds import warning_of
from symlind.cumulants.candidates import Candidates
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.estimates import next_order
from symlind.cumulants.fixed_points import Stability, assessed
from symlind.cumulants.flow import Array, Compiled, Flow, default_numbers
from symlind.cumulants.invariants import invariants
from symlind.cumulants.settling import STEPS, Cycle, settled
from symlind.cumulants.stationary import Stationary
from symlind.cumulants.steady import (
    breaks_a_symmetry,
    broken_at,
    is_sure,
    mean_at,
    refuse_a_phase_of_the_start,
    steady_equations,
)
from symlind.dynamics.steady_maps import MEAN, NO_VALUE, Points, point_text, swept_of
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import NoAnswer, SymlindError
from symlind.formulas.approximation import Approximation
from symlind.methods.stated_start import initial_state
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial
from symlind.model.requests import read_observable
from symlind.truncation.estimates import relative_change

_ONE_STABLE = "Where one solution alone is stable, it is taken without following the start, which might end on a cycle."
_SLOW = "At some points the start moves too slowly to be followed, and is taken to reach the nearest stable solution."


def _at(values: Mapping[str, Any], index: int) -> dict[str, Any]:
    return {name: value[index] if np.ndim(value) else value for name, value in values.items()}


@dataclass(frozen=True)
class MomentPoints:
    """`higher` is the next order, with which the middle of each chunk is compared."""

    compiled: Compiled
    candidates: Candidates | None
    higher: Compiled | None
    approximation: Approximation
    is_real: bool

    @property
    def chunk_points(self) -> int:
        """Few, where each point has to be integrated."""
        return 16 if self.candidates is None else 512

    def _by_elimination(self, values: Mapping[str, Any], count: int) -> Array:
        """Return the value at each point where all the stable solutions agree, and NaN at the others."""
        flow, found, is_open = Flow(self.compiled, values), np.full(count, NO_VALUE), np.zeros(count, bool)
        for _, unknowns in self.candidates.at(values, count) if self.candidates else ():
            y = unknowns[: flow.size]
            judged, means = assessed(flow, y), flow.polynomials("mean", np.nan_to_num(y))[0]
            lasts = judged.is_steady & judged.is_physical & (judged.stability != Stability.UNSTABLE)
            is_open |= np.isfinite(y).all(axis=0) & ~judged.is_steady
            is_open |= lasts & ((judged.stability == Stability.NEUTRAL) | (abs(means - found) > 1e-8 * abs(means)))
            found = np.where(lasts, means, found)
        return np.where(is_open, NO_VALUE, found)

    def _error(self, values: Mapping[str, Any], numbers: Array) -> float | None:
        known = np.flatnonzero(np.isfinite(numbers))
        if self.higher is None or not known.size:
            return self.approximation.error
        index = known[np.argmax(abs(numbers[known]))]
        with suppress(NoAnswer):
            flow = Flow(self.higher, _at(values, index))
            return relative_change(numbers[[index]], mean_at(flow, settled(flow, most_steps=STEPS // 8).end))
        return None

    def __call__(self, values: Mapping[str, Any]) -> Points:
        swept = swept_of(values)
        with np.errstate(all="ignore"):
            numbers = self._by_elimination(values, len(next(iter(swept.values()))))
        notes, reason = [_ONE_STABLE] * bool(np.isfinite(numbers).any() and not self.compiled.is_linear), ""
        for index in np.flatnonzero(np.isnan(numbers)).tolist():
            flow, where = Flow(self.compiled, _at(values, index)), f"at {point_text(swept, index)}"
            try:
                end, _, is_followed = settled(flow, most_steps=STEPS // 4)
            except NoAnswer as refusal:
                reason = reason or str(refusal)
                continue
            numbers[index] = mean_at(flow, end)[0]
            notes += [warning_of(name, where) for name in broken_at(flow, end)] + [_SLOW] * (not is_followed)
            notes += [f"{MEAN} over a limit cycle at some points, first {where}."] * isinstance(end, Cycle)
        numbers = np.where(np.isnan(numbers), NO_VALUE, numbers.real) if self.is_real else numbers
        return Points(numbers, notes, self._error(values, numbers), reason)


def _next_order(equations: MomentEquations, fixed: Mapping[sympy.Symbol, Any]) -> Compiled | None:
    if equations.is_exact or breaks_a_symmetry(equations):
        return None
    with suppress(SymlindError):
        higher = next_order(equations)
        return Compiled.of(higher, fixed, invariants(higher, fixed))
    return None


def moment_points(
    observable: OperatorLike,
    initial: Initial | None,
    order: int,
    equation: MasterEquation,
    swept: tuple[sympy.Symbol, ...],
) -> MomentPoints:
    """Eliminate once, with the swept parameters as symbols."""
    equation = BlockSpectrum(equation).equation
    _, still = one_harmonic(equation, read_observable(equation, observable))
    equations = steady_equations(equation, order, [still], initial_state(equation, initial or ""))
    default_numbers(equations)
    refuse_a_phase_of_the_start(equations)
    fixed = {symbol: value for symbol, value in equation.values.items() if symbol not in swept}
    stationary = Stationary(equations, fixed)
    families = stationary.families()
    candidates = Candidates.of(stationary, families) if families is not None and is_sure(families) else None
    label = replace(equations.label(), place="at the worst of the points compared with the next order")
    compiled = Compiled.of(equations, fixed, stationary.conserved)
    return MomentPoints(compiled, candidates, _next_order(equations, fixed), label, still == still.dag())
