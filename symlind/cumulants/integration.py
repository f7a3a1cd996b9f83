"""Following the moments in time with SciPy's LSODA, which turns to a stiff method where the rates differ."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from symlind.cumulants.fixed_points import frequencies_of
from symlind.cumulants.flow import Array, Flow
from symlind.errors import Grows, NoAnswer

TOLERANCE = 1e-10
"""The relative error that the integrator allows in one step."""

_BOUNDLESS = 1e60


def common_rotation(flow: Flow, y: Array) -> Array:
    """Return the frequencies of the rotation, by a symmetry, that takes most of the motion out of y."""
    return frequencies_of(flow, y[:, None])[:, 0]


def steps(
    flow: Flow,
    y: Array,
    span: tuple[float, float],
    frequencies: Array,
    longest: float = np.inf,
    tolerance: float = TOLERANCE,
) -> Iterator[Any]:
    """Yield the integrator after each step. Its y is that of the frame which turns with the `frequencies`.

    The coefficients are read inside the span, so that a pulse which ends there is seen from the right side.
    """
    from scipy.integrate import LSODA  # It is slow to load, and most commands do without.

    margin = 1e-13 * span[1]
    turning = frequencies if frequencies.any() else None

    def inside(t: float) -> float:
        return min(max(t, span[0] + margin), span[1] - margin)

    def change(t: float, y: Array) -> Array:
        return flow.change(inside(t), y, turning)

    def jacobian(t: float, y: Array) -> Array:
        return flow.jacobian(inside(t), y, turning)

    solver = LSODA(change, span[0], y, span[1], rtol=tolerance, atol=tolerance / 1000, jac=jacobian, max_step=longest)
    while solver.status == "running":
        with warnings.catch_warnings(action="ignore"):  # A failure is told by the status.
            solver.step()
        if not abs(solver.y).max() < _BOUNDLESS:
            raise Grows(f"the moments grow without bound, by t = {solver.t:.6g}. The model or its closure is unstable.")
        if solver.status == "failed" or solver.t == solver.t_old:
            raise NoAnswer(
                f"the integrator fails at t = {solver.t:.6g}, where the largest moment is {abs(solver.y).max():.3g}. "
                "The closure may diverge there; try another order."
            )
        yield solver
