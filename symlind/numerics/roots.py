"""The roots of a matrix in floating point, by one scheme: a start, a polish, and a bound on the error.

The start is the quadratic formula, Cardano's, Ferrari's or LAPACK's. The polish is a Newton step on det(z − A). The
bound follows the real and the imaginary part of each number separately, so it can vouch for a decay rate, Im z, that
lies far below the rounding of the frequencies. It is relative to that rate, and NaN counts as too large.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np

from symlind.numerics.blocks import frequency_order

EPSILON = 2.0**-52
RATE_TOLERANCE = 5e-12
FREQUENCY_WEIGHT = 32  # A frequency may be off by RATE_TOLERANCE / FREQUENCY_WEIGHT of the largest term.
LARGEST_RECOMPUTED = 36


def complex_array(real: Any, imag: Any) -> Any:
    """Return real + i·imag."""
    z = np.empty(real.shape, complex)
    z.real, z.imag = real, imag
    return z


def square_root(z: Any) -> Any:
    """Return the principal root. On arrays, real arithmetic is several times faster than NumPy's own."""
    if not isinstance(z, np.ndarray):
        return np.sqrt(z + 0j)
    larger = np.sqrt(0.5 * (abs(z) + abs(z.real)))
    smaller = 0.5 * abs(z.imag) / (larger + 1e-300)
    signed = np.copysign(larger, z.real)
    return complex_array(np.maximum(smaller, signed), np.copysign(np.maximum(smaller, -signed), z.imag))


def root_along(h: Any, square: Any) -> Any:
    """Return the root r of `square` for which h + r does not cancel."""
    root = square_root(square)
    return root * np.copysign(1.0, (root * h.conjugate()).real)


def in_order(roots: Sequence[Any], key: Callable[[Any], Any] = frequency_order) -> list[Any]:
    """Sort a few roots at each point. Along a sweep their order seldom changes."""
    roots, keys = list(roots), list(map(key, roots))
    for i, j in combinations(range(len(roots)), 2):
        swap = keys[i] > keys[j]
        if np.count_nonzero(swap) == np.size(swap):
            roots[i], roots[j], keys[i], keys[j] = roots[j], roots[i], keys[j], keys[i]
        elif np.count_nonzero(swap):
            roots[i], roots[j] = np.where(swap, roots[j], roots[i]), np.where(swap, roots[i], roots[j])
            keys[i], keys[j] = np.minimum(keys[i], keys[j]), np.maximum(keys[i], keys[j])
    return roots


def doublet(roots: Sequence[Any], r: Any, shift: Any, b: Any, is_hermitian: bool = True) -> tuple[list[Any], Any]:
    """Return d₁ + shift and d₂ − shift in order, with their error. Near an exceptional point r magnifies it."""
    size = abs(r)
    passed = abs(shift.imag) if is_hermitian else abs(shift)  # what one state passes to the other's rate
    slowest = np.minimum(abs(roots[0].imag), abs(roots[1].imag)) + 1e-300
    magnified = 1 + (abs(b) ** 0.5 + 1e-60) / size
    return in_order(roots), 2 * EPSILON * magnified * (FREQUENCY_WEIGHT + 4 * passed / slowest)


def cardano(p: Any, q: Any) -> list[Any]:
    """Return the roots u + v of x³ + px + q, where u³ = −q/2 ± √(q²/4 + p³/27) and uv = −p/3."""
    half, third = -0.5 * q, p * (-1 / 3)
    cube = half + root_along(half, half * half - third * third * third)
    radius, angle = np.cbrt(abs(cube)), np.arctan2(cube.imag, cube.real) / 3
    turn = complex_array(np.cos(angle), np.sin(angle))
    u, v = turn * radius, third * turn.conjugate() * (1 / radius)
    middle, split = -0.5 * (u + v), (0.75**0.5 * 1j) * (u - v)
    return [middle - split, middle + split, u + v]


def ferrari(p: Any, q: Any, r: Any) -> list[Any]:
    """Return the roots of x⁴ + px² + qx + r = (x² + Sx + …)(x² − Sx + …), where S² solves the resolvent cubic."""
    resolvent = cardano(p * p * (-1 / 3) - 4 * r, p * (r * (8 / 3) - p * p * (2 / 27)) - q * q)
    squares = [x - p * (2 / 3) for x in resolvent]
    square = reduce(lambda x, y: np.where(abs(x) > abs(y), x, y), squares)
    s = square_root(square)
    rest, tilt = -square - 2 * p, 2 * q / s
    low, high = square_root(rest + tilt), square_root(rest - tilt)
    return [0.5 * (-s - low), 0.5 * (low - s), 0.5 * (s - high), 0.5 * (s + high)]


class Determinant:
    """det(z − A) = formula(z − d₁, z − d₂, …, *couplings), in which each term with a coupling has a minus sign."""

    def __init__(self, formula: Callable[..., Any], diagonal: Sequence[Any], couplings: Sequence[Any]) -> None:
        self.formula, self.diagonal, self.couplings = formula, diagonal, couplings

    def __call__(self, z: Any) -> Any:
        return self.formula(*(z - d for d in self.diagonal), *self.couplings)

    def rounding(self, z: Any) -> tuple[Any, Any]:
        """Return bounds on the errors of the real and of the imaginary part, from A's entries and the arithmetic."""
        distances = [abs(z.real - d.real) for d in self.diagonal]
        # A common error of all frequencies moves no rate, so that of the nearest state counts for the others.
        nearest = reduce(np.minimum, distances)
        nearest = np.where(sum(distance == nearest for distance in distances) == 1, nearest, -1)
        frequency, rate = abs(z.real) / 8, abs(z.imag) / 8
        sizes = []
        for d, distance in zip(self.diagonal, distances, strict=True):
            real = distance + (distance > nearest) * (frequency + abs(d.real) / 8)
            sizes.append((real, abs(z.imag - d.imag) + (rate + abs(d.imag) / 8)))
        sizes += [(-abs(b.real), -abs(b.imag)) for b in self.couplings]
        # With every sign positive and i² = +1, nothing cancels; the choices i = ±1 then separate the two parts.
        plus = self.formula(*(real + imag for real, imag in sizes))
        minus = self.formula(*(real - imag for real, imag in sizes))
        floor = plus * (1 + EPSILON)
        return 4 * EPSILON * (floor + minus), 4 * EPSILON * (floor - minus)


def separations(z: Any) -> list[Any]:
    """Return the distances from each root to the others. Their product is the slope of det(z − A) there."""
    return [z - np.concatenate((z[k:], z[:k])) for k in range(1, len(z))]


def polished(
    start: Sequence[Any], determinant: Determinant, matrix: Any, states: Sequence[int], has_zero: bool = False
) -> tuple[list[Any], Any]:
    """Return the roots in order after Weierstrass's steps, with their error. `has_zero` says that one is 0."""
    z = np.array(np.broadcast_arrays(*start))
    is_lossy = sum(abs(x.imag) for x in (*determinant.diagonal, *determinant.couplings)) > 0
    if not np.all(is_lossy):
        z.imag *= is_lossy
    for _ in range(8):
        distances = separations(z)
        weight = 1 / reduce(np.multiply, distances)
        step = determinant(z) * weight
        z = z - step
        # What a step leaves is quadratic in it: in a rate, its imaginary part, and its real part turned by the rates.
        gap = reduce(np.minimum, map(abs, distances[: len(z) // 2])).min(axis=0)
        drift = abs(step).sum(axis=0) / gap
        left = 4 * drift * (abs(step.imag).sum(axis=0) + drift * abs(z.imag).max(axis=0))
        rates = np.where(is_smallest(z), np.inf, abs(z.imag)) if has_zero else abs(z.imag)
        if np.mean((drift > 1e-8) | (left > 0.1 * RATE_TOLERANCE * rates.min(axis=0))) < 0.02:
            break
    (real, imag), along, across = determinant.rounding(z), abs(weight.real), abs(weight.imag)
    rate_error = (imag * along + real * across + left) * is_lossy / (rates + 1e-300)
    frequency_error = (real * along + imag * across + drift * drift * gap).max(axis=0) / abs(z).max(axis=0)
    error = rate_error.max(axis=0) + FREQUENCY_WEIGHT * frequency_error + 1e-50 / gap
    if has_zero:
        z[is_smallest(z)] = 0
    doubtful = ~(error < RATE_TOLERANCE)
    if not doubtful.any():
        return in_order(list(z)), error
    # Radicals fail where roots meet, and the determinant where its terms cancel. LAPACK's start may do better.
    error = np.array(error)
    few = {place: np.broadcast_to(entry, error.shape)[doubtful] for place, entry in matrix.items()}
    z[:, doubtful], error[doubtful] = lapack_roots(few, states, has_zero)
    return in_order(list(z)), error


def is_smallest(z: Any) -> Any:
    """Mark the root that is nearest to 0 at each point."""
    return np.equal.outer(np.arange(len(z)), abs(z).argmin(axis=0))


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
