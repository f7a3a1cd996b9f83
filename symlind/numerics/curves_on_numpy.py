"""Curves and steady values in a NumPy module: by the formula, by the linear systems, or else precisely.

An attempt maps (formula, curve, arguments, values so far, where those are trusted) to better values and their trust.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from symlind.numerics.arrays import recomputed
from symlind.numerics.modes import precise_curve
from symlind.numerics.on_numpy import arguments_of, shaped
from symlind.numerics.pointwise import EPSILON
from symlind.numerics.problems import Curve, Formula, NoAnswer, block_of
from symlind.numerics.propagation import from_systems
from symlind.numerics.rounding import Rounded, rounded

LARGEST_PRECISE_SYSTEM = 64


def all_positive(rates: Callable[..., Any], curve: Any, parameters: Sequence[Any]) -> Any:
    """Say where all the rates are positive, beyond what the rounding of the parameters can make them."""
    blurred = (Rounded(x, 32 * EPSILON * abs(x) * (1 + 1j * np.iscomplexobj(x))) for x in parameters)
    return math.prod(rate.value.real > rate.error.real for rate in map(rounded, rates(Rounded, *blurred))) > 0


def transients_decay(curve: Curve, parameters: Sequence[Any]) -> Any:
    """Say where every mode of M plainly decays, but for those that are stationary at all parameters."""

    def at_point(_: Any, *point: Any) -> Any:
        decays = True
        for system in (stage[0](np, *point) for stage in curve.stages[: curve.limits]):
            components = [k for _, part in system.parts for k in part] or [0]
            matrix = np.nan_to_num(np.array(block_of(system.M, components, components), complex), posinf=0, neginf=0)
            modes, tiny = np.linalg.eigvals(matrix), 1e-12 * abs(matrix).max()
            count = len({row for row, _ in system.conserved}) if system.parts else 1
            decays &= ((abs(modes) <= tiny).sum() == count) & ((modes.real >= -tiny).sum() == count)
        return decays

    return np.vectorize(at_point)(0, *parameters)


def is_accurate(values: Any, errors: Any, tolerance: float, axes: Any = None) -> Any:
    """Say at which points the errors are small beside the largest value of the curve."""
    peak = np.max(np.where(errors < abs(values), abs(values) - errors, 0), axes, keepdims=True, initial=0)
    return (errors <= tolerance * peak).all(axis=-1)


def axes_along(curve: Curve, arguments: Sequence[Any], count: int) -> tuple[int, ...]:
    """Return the axes along which only the last time or frequency varies."""
    shape = np.broadcast_shapes((1,) * count, *(x.shape for k, x in enumerate(arguments) if k != curve.axes - 1))
    return tuple(k for k, length in enumerate(shape) if length == 1)


def by_formula(formula: Formula, curve: Curve, arguments: Sequence[Any], values: Any, trusted: Any) -> tuple[Any, Any]:
    """Run the formula with a bound on its rounding."""
    found = [Rounded(values[..., 0], 0j) + x for x in formula.values(Rounded, *map(Rounded, arguments))[0]]
    values, errors = np.stack([x.value for x in found], -1), np.stack([abs(x.error) for x in found], -1)
    along = axes_along(curve, arguments, trusted.ndim)
    if curve.edges:  # needs edges=
        # Along a fringe the delay moves with the time.
        along = tuple(k - arguments[0].ndim - 1 for k, length in enumerate(arguments[0].shape) if length > 1)
    trusted = is_accurate(values, errors, 1e-11, (*along, -1))
    return values, trusted & curve.decays(curve, arguments[curve.axes :]) if curve.decays else trusted


def at_one_point(curve: Curve, axes: Sequence[Any], parameters: Sequence[Any]) -> tuple[Any, Any]:
    """Return a curve from its systems, and where it is trusted. A large system has no precise method to go to."""
    values, errors = from_systems(curve, axes, parameters)
    if (
        max((len(x) for stage in curve.stages for _, x in stage[0](np, *parameters).parts), default=0)
        <= LARGEST_PRECISE_SYSTEM
    ):
        return values, is_accurate(values, errors, 1e-9)
    if not (is_accurate(values, errors, 1e-6) | (not curve.limits and (errors < 1e-6).all(axis=-1))).all():
        reason = "the signal oscillates for ever, or is too slow or too small for double precision"
        raise NoAnswer(f"{reason}, and more digits are past the limit of {LARGEST_PRECISE_SYSTEM} linked quantities")
    return values, np.ones(len(values), bool)


def by_systems(formula: Formula, curve: Curve, arguments: Sequence[Any], values: Any, trusted: Any) -> tuple[Any, Any]:
    """Solve the systems once for each value of all the arguments but the last time or frequency."""
    along, grid, trusted = (
        axes_along(curve, arguments, np.ndim(trusted)),
        np.broadcast_arrays(*arguments),
        np.array(trusted),
    )
    for index in np.argwhere(~trusted.all(axis=along, keepdims=True)):
        rows = (*(slice(None) if k in along else i for k, i in enumerate(index)), ...)
        point = [x[rows] if k == curve.axes - 1 else x[tuple(index)] for k, x in enumerate(grid)]
        with suppress(np.linalg.LinAlgError):
            found, is_right = at_one_point(curve, point[: curve.axes], point[curve.axes :])
            values[rows] = np.where(trusted[rows][..., None], values[rows], found.reshape(values[rows].shape))
            trusted[rows] |= is_right.reshape(trusted[rows].shape)
    return values, trusted


@np.errstate(all="ignore")
def curve_at(formula: Formula, curve: Curve, values: Sequence[Any]) -> Any:
    """Return a curve by the first of its attempts that is trusted at each point, and otherwise with more digits."""
    arguments = arguments_of(formula, values)
    trusted = np.zeros(np.broadcast_shapes(*map(np.shape, arguments)), bool)
    found = np.zeros((*trusted.shape, math.prod(formula.shape)), complex)
    for attempt in curve.attempts if trusted.size else ():
        found, trusted = attempt(formula, curve, arguments, found, trusted)
    mended = recomputed([*np.moveaxis(found, -1, 0)], trusted, lambda mp, *at: precise_curve(mp, curve, *at), arguments)
    return shaped(formula, np.stack(mended, -1))


def require_decay(rates: Formula, values: Sequence[Any]) -> None:
    """Refuse the parameters at which a steady formula's transients do not surely decay."""
    with np.errstate(all="ignore"):
        if not np.all(all_positive(rates.values, None, arguments_of(rates, values))):
            raise NoAnswer("this formula holds only for parameters at which all its transients decay")
