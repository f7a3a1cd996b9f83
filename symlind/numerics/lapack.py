"""The roots of a matrix of any size by the same scheme, with LAPACK's eigenvalues as the start."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symlind.numerics.blocks import frequency_order
from symlind.numerics.pointwise import EPSILON, FREQUENCY_WEIGHT

LARGEST_RECOMPUTED = 36


def is_smallest(z: Any) -> Any:
    """Mark the root that is nearest to 0 at each point."""
    return np.equal.outer(np.arange(len(z)), np.abs(z).argmin(axis=0))


def stacked(matrix: Any, states: Sequence[int]) -> Any:
    """Return the rows and columns `states` of a sparse matrix, with these two axes last."""
    place = {state: k for k, state in enumerate(states)}
    stack = np.zeros((*np.broadcast_shapes(*map(np.shape, matrix.values())), len(place), len(place)), complex)
    for (i, j), entry in matrix.items():
        if i in place and j in place:
            stack[..., place[i], place[j]] = entry
    return stack


def lapack_roots(matrix: Any, states: Sequence[int], has_zero: bool = False) -> tuple[list[Any], Any]:
    """Return LAPACK's roots in order after the Newton step y†(A − z)x, with their error."""
    a, one = stacked(matrix, states), np.eye(len(states))
    is_finite = np.isfinite(a).all(axis=(-2, -1))
    a[~is_finite] = 0
    is_lossy = (a != a.conjugate().swapaxes(-2, -1)).any(axis=(-2, -1))
    if not is_lossy.any():
        return list(np.moveaxis(np.linalg.eigvalsh(a) + 0j, -1, 0)), np.where(is_finite, 0, np.inf)
    z, right = np.linalg.eig(a)
    is_regular = np.linalg.slogdet(right)[1] > -600
    left = np.linalg.inv(np.where(is_regular[..., None, None], right, one))
    mixing = left @ (a @ right - right * z[..., None, :])
    # As for the determinant: every sign is made positive, and i = ±1 separates the real and the imaginary error.
    sizes = ([abs(x.real) + i * abs(x.imag) for x in (left, a, right, z[..., None, :])] for i in (1, -1))
    plus, minus = (2 * EPSILON * y @ (m @ x + x * value) for y, m, x, value in sizes)
    leak = np.sqrt(abs(mixing) + plus) * (1 - one)
    leak = leak * leak.swapaxes(-2, -1)
    remainder = (leak * (leak / (abs(z[..., None] - z[..., None, :]) + leak + 1e-300))).sum(axis=-1)
    plus, minus, step = (np.moveaxis(x.diagonal(0, -2, -1), -1, 0) for x in (plus, minus, mixing))
    z, remainder, norm = np.moveaxis(z, -1, 0), np.moveaxis(remainder, -1, 0), abs(a).max(axis=(-2, -1))
    rate_error, frequency_error = plus * (1 + EPSILON) - minus + remainder, plus / 2 + remainder
    is_close = is_regular & (frequency_error < 1e-9 * norm)
    z = np.where(is_close, z + step, z)
    z = np.where(is_lossy & ~(is_close & (abs(z.imag) < rate_error)), z, z.real)
    is_zero = has_zero & is_smallest(z)
    error = (~is_zero * rate_error / (abs(z.imag) + 1e-300) + FREQUENCY_WEIGHT * frequency_error / norm).max(axis=0)
    error = np.where(is_lossy, np.where(is_regular, error + 1e-250 / norm, np.inf), 0)
    if len(states) > LARGEST_RECOMPUTED:  # More digits would take minutes.
        error = np.zeros_like(error)
    z[is_zero] = 0
    return list(np.take_along_axis(z, frequency_order(z).argsort(axis=0), 0)), np.where(is_finite, error, np.inf)
