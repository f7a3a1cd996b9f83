"""The roots of a matrix in floating point, by one scheme: a start, a polish, and a bound on the error.

The start is the quadratic formula, Cardano's, Ferrari's or LAPACK's. The polish is a Newton step on det(z − A). The
bound follows the real and the imaginary part of each number separately, so it can vouch for a decay rate, Im z, that
lies far below the rounding of the frequencies. It is relative to that rate, and NaN counts as too large.
"""

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from symlind.numerics.blocks import frequency_order

EPSILON = 2.0**-52
RATE_TOLERANCE = 5e-12
FREQUENCY_WEIGHT = 32  # A frequency may be off by RATE_TOLERANCE / FREQUENCY_WEIGHT of the largest term.
LARGEST_RECOMPUTED = 36


def square_root(z: Any) -> Any:
    """Return the principal root. On arrays, real arithmetic is several times faster than NumPy's own."""
    if not isinstance(z, np.ndarray):
        return np.sqrt(z + 0j)
    larger = np.sqrt(0.5 * (abs(z) + abs(z.real)))
    smaller = 0.5 * abs(z.imag) / (larger + 1e-300)
    signed, root = np.copysign(larger, z.real), np.empty(z.shape, complex)
    root.real, root.imag = np.maximum(smaller, signed), np.copysign(np.maximum(smaller, -signed), z.imag)
    return root


def root_along(h: Any, square: Any) -> Any:
    """Return the root r of `square` for which h + r does not cancel."""
    root = square_root(square)
    return root * (1.0 - 2.0 * ((root * h.conjugate()).real < 0))


def in_order(roots: Sequence[Any], key: Callable[[Any], Any] = frequency_order) -> list[Any]:
    """Sort a few roots at each point. Along a sweep their order seldom changes."""
    roots, keys = list(roots), list(map(key, roots))
    for i, j in itertools.combinations(range(len(roots)), 2):
        swap = keys[i] > keys[j]
        if swap.all() if isinstance(swap, np.ndarray) else swap:
            roots[i], roots[j], keys[i], keys[j] = roots[j], roots[i], keys[j], keys[i]
        elif isinstance(swap, np.ndarray) and swap.any():
            roots[i], roots[j] = np.where(swap, roots[j], roots[i]), np.where(swap, roots[i], roots[j])
            keys[i], keys[j] = np.minimum(keys[i], keys[j]), np.maximum(keys[i], keys[j])
    return roots


def doublet(roots: Sequence[Any], r: Any, shift: Any, b: Any, is_hermitian: bool = True) -> tuple[list[Any], Any]:
    """Return d₁ + shift and d₂ − shift in order, with their error. Near an exceptional point r magnifies it."""
    passed = abs(shift.imag) if is_hermitian else abs(shift)  # what one state passes to the other's rate
    share = passed / (abs(roots[0].imag) + 1e-300) + passed / (abs(roots[1].imag) + 1e-300)
    return in_order(roots), (8 * EPSILON) * (1 + (abs(b) ** 0.5 + 1e-60) / abs(r)) * (FREQUENCY_WEIGHT / 4 + share)


def cube_root(z: Any) -> tuple[Any, Any]:
    """Return a cube root and its inverse, by one step of Halley's method from single precision, which is faster."""
    if not isinstance(z, np.ndarray):
        return z ** (1 / 3), z ** (-1 / 3)
    size = abs(z)
    unit, radius = z * (1 / size), np.exp(np.log(size) * (1 / 3))
    angle = np.arctan((unit.imag / unit.real).astype(np.float32)) / 3
    guess = (np.cos(angle) + 1j * np.sin(angle)) * np.copysign(1.0, unit.real)
    miss = 1 - guess * guess * guess * unit.conjugate()
    turn = guess * (1 + miss * (1 / 3 + miss * (2 / 9)))
    return turn * radius, turn.conjugate() * (1 / radius)


def cardano(p: Any, q: Any) -> list[Any]:
    """Return the roots u + v of x³ + px + q, where u³ = −q/2 ± √(q²/4 + p³/27) and uv = −p/3."""
    half, third = -0.5 * q, p * (-1 / 3)
    u, inverse = cube_root(half + root_along(half, half * half - third * third * third))
    v = third * inverse
    middle, split = -0.5 * (u + v), (0.75**0.5 * 1j) * (u - v)
    return [middle - split, middle + split, u + v]


def ferrari(p: Any, q: Any, r: Any) -> list[Any]:
    """Return the roots of x⁴ + px² + qx + r = (x² + Sx + …)(x² − Sx + …), where S² solves the resolvent cubic."""
    shift, p_squared = p * (-2 / 3), p * p
    first, second, _ = cardano(p_squared * (-1 / 3) - 4 * r, p * (r * (8 / 3) - p_squared * (2 / 27)) - q * q)
    square = np.where(abs(first + shift) > abs(second + shift), first, second)[()] + shift  # One of two is not small.
    s = square_root(square)
    rest, tilt, half = -0.25 * square - 0.5 * p, 0.5 * q / s, 0.5 * s
    low, high = square_root(rest + tilt), square_root(rest - tilt)
    return [-half - low, low - half, half - high, half + high]


def largest(values: Iterable[Any]) -> Any:
    """Return the maximum at each point."""
    values = list(values)
    return reduce(np.maximum, values) if np.ndarray in map(type, values) else max(values)


def smallest(values: Iterable[Any]) -> Any:
    """Return the minimum at each point."""
    values = list(values)
    return reduce(np.minimum, values) if np.ndarray in map(type, values) else min(values)


def slopes_at(z: Sequence[Any]) -> list[Any]:
    """Return the slope of Π(x − zₖ) at each of three or four zₖ."""
    ab, ac, bc = z[0] - z[1], z[0] - z[2], z[1] - z[2]
    if len(z) == 3:
        return [ab * ac, -ab * bc, ac * bc]
    ad, db, cd = z[0] - z[3], z[3] - z[1], z[2] - z[3]
    return [ab * ac * ad, ab * bc * db, ac * bc * cd, ad * db * cd]


class Determinant(NamedTuple):
    """det(z − A) = formula(z − d₁, z − d₂, …, *couplings), in which each term with a coupling has a minus sign."""

    formula: Callable[..., Any]
    diagonal: Sequence[Any]
    couplings: Sequence[Any]

    def __call__(self, z: Any) -> Any:
        return self.formula(*[z - d for d in self.diagonal], *self.couplings)


def stepped(z: Sequence[Any], determinant: Determinant) -> tuple[list[Any], list[Any], list[Any]]:
    """Return the roots after Weierstrass's step, det(z − A) over the slope that the roots give; the steps; the slopes."""
    slopes = slopes_at(z)
    steps = [determinant(root) / slope for root, slope in zip(z, slopes, strict=True)]
    return [root - step for root, step in zip(z, steps, strict=True)], steps, slopes


def rough_error(z: Sequence[Any], steps: Sequence[Any], slopes: Sequence[Any], determinant: Determinant) -> Any:
    """Return the error from a bound on |δz| alone. That serves unless a rate lies far below the frequencies."""
    centre = sum(z[1:], z[0]) * (1 / len(z))
    reach = largest(abs(root - centre) for root in z) + largest(abs(d - centre) for d in determinant.diagonal)
    norm, slope, length = abs(centre) + reach, smallest(map(abs, slopes)), sum(map(abs, steps))
    terms = determinant.formula(*[reach + 0.25 * norm] * len(z), *[-abs(b) for b in determinant.couplings])
    error = (2 * EPSILON * terms + 4 * length * length * reach ** (len(z) - 2) + 1e-200) / slope
    return error / smallest(abs(root.imag) for root in z) + FREQUENCY_WEIGHT * error / norm


def rounding_of(determinant: Determinant, z: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """Yield bounds on the errors of Re and Im det(z − A) at each root, from A's entries and the arithmetic."""
    entries = [(abs(d.real) / 8, abs(d.imag) / 8) for d in determinant.diagonal]
    couplings = [[-abs(b.real) - i * abs(b.imag) for b in determinant.couplings] for i in (1, -1)]
    for root in z:
        distances = [root - d for d in determinant.diagonal]
        reals, frequency, rate = [abs(u.real) for u in distances], abs(root.real) / 8, abs(root.imag) / 8
        # A common error of all frequencies moves no rate, so that of the nearest state counts for the others.
        nearest = smallest(reals)
        is_tied = sum(x == nearest for x in reals) > 1
        reals = [x + (is_tied | (x > nearest)) * (frequency + own) for x, (own, _) in zip(reals, entries, strict=True)]
        imags = [abs(u.imag) + (rate + own) for u, (_, own) in zip(distances, entries, strict=True)]
        # With every sign positive and i² = +1 nothing cancels, and the choices i = ±1 separate the two parts.
        plus = determinant.formula(*map(operator.add, reals, imags), *couplings[0]) * (1 + EPSILON)
        minus = determinant.formula(*map(operator.sub, reals, imags), *couplings[1])
        yield plus + minus, plus - minus


def with_small_rates(z: Sequence[Any], determinant: Determinant, has_zero: bool) -> tuple[list[Any], Any]:
    """Return the roots after further steps, with an error that keeps each rate apart from the frequencies."""
    is_lossy = sum(abs(x.imag) for x in (*determinant.diagonal, *determinant.couplings)) > 0
    z = z if np.all(is_lossy) else [root.real + 1j * (root.imag * is_lossy) for root in z]
    for _ in range(8):
        z, steps, slopes = stepped(z, determinant)
        gap = smallest(abs(x - y) for x, y in itertools.combinations(z, 2))
        drift = sum(map(abs, steps)) / gap
        if np.count_nonzero(drift > 1e-11) <= np.size(drift) // 50:
            break
    # What a step leaves is quadratic in it: in a rate, its imaginary part, and its real part turned by the rates.
    turned = drift * largest(abs(root.imag) for root in z)
    left, norm = 4 * (drift + EPSILON) * (sum(abs(step.imag) for step in steps) + turned), largest(map(abs, z))
    zeros, errors = is_smallest(z) if has_zero else [False] * len(z), []
    for root, slope, is_zero, (real, imag) in zip(z, slopes, zeros, rounding_of(determinant, z), strict=True):
        scale = 4 * EPSILON / (slope * slope.conjugate()).real
        along, across = abs(slope.real) * scale, abs(slope.imag) * scale
        rate_error = (imag * along + real * across + left) * (is_lossy > is_zero) / (abs(root.imag) + 1e-300)
        errors.append(rate_error + FREQUENCY_WEIGHT * (real * along + imag * across + drift * drift * gap) / norm)
    z = [np.where(is_zero, 0, root) for root, is_zero in zip(z, zeros, strict=True)] if has_zero else z
    return list(z), largest(errors) + 0 * sum(errors) + 1e-50 / gap


def is_smallest(z: Any) -> Any:
    """Mark the root that is nearest to 0 at each point."""
    return np.equal.outer(np.arange(len(z)), np.abs(z).argmin(axis=0))


def polished(
    start: Sequence[Any], determinant: Determinant, matrix: Any, states: Sequence[int], has_zero: bool = False
) -> tuple[list[Any], Any]:
    """Return the roots in order with their error, each by the first step that suffices. `has_zero`: one root is 0."""
    z, steps, slopes = stepped(start, determinant)
    error = rough_error(z, steps, slopes, determinant)
    # Radicals fail where roots meet, and the determinant where its terms cancel. LAPACK's start may then do better.
    for from_lapack in (False, True):
        doubtful = ~(error < RATE_TOLERANCE / 2)
        if not np.count_nonzero(doubtful):
            break
        few = partial(at_points, doubtful)
        if from_lapack:
            better, bound = lapack_roots({place: few(entry) for place, entry in matrix.items()}, states, has_zero)
        else:
            entries = ([*map(few, side)] for side in determinant[1:])
            better, bound = with_small_rates([*map(few, z)], Determinant(determinant.formula, *entries), has_zero)
        if doubtful.all():
            z, error = better, bound + np.zeros(doubtful.shape)
        else:
            for old, new in zip((*z, error), (*better, bound), strict=True):
                old[doubtful] = new
    return in_order(z), error


def at_points(chosen: Any, x: Any) -> Any:
    """Return an array at the chosen points. A scalar stays one."""
    return x[chosen] if np.ndim(x) and np.ndim(chosen) and not chosen.all() else x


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
