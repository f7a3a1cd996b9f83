"""The roots of a matrix in floating point, by one scheme: a start, a polish, and a bound on the error.

The start is the quadratic formula, Cardano's, Ferrari's or LAPACK's. The polish is a Newton step on det(z − A). The
bound follows the real and the imaginary part of each number separately, so it can vouch for a decay rate, Im z, that
lies far below the rounding of the frequencies. It is relative to that rate, and NaN counts as too large.
"""

import itertools
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from symlind.numerics.blocks import frequency_order
from symlind.numerics.lapack import is_smallest, lapack_roots
from symlind.numerics.pointwise import (
    EPSILON,
    FREQUENCY_WEIGHT,
    RATE_TOLERANCE,
    at_points,
    everywhere,
    in_order,
    largest,
    smallest,
    where,
)


def doublet(roots: Sequence[Any], r: Any, shift: Any, b: Any, is_hermitian: bool = True) -> tuple[list[Any], Any]:
    """Return d₁ + shift and d₂ − shift in order, with their error. Near an exceptional point r magnifies it."""
    passed = abs(shift.imag) if is_hermitian else abs(shift)  # what one state passes to the other's rate
    share = passed / (smallest(abs(root.imag) for root in roots) + 1e-300)
    error = (16 * EPSILON) * (1 + (abs(b) ** 0.5 + 1e-60) / abs(r)) * (FREQUENCY_WEIGHT / 8 + share)
    swap = frequency_order(r) > 0
    return [where(swap, roots[1], roots[0]), where(swap, roots[0], roots[1])], error


def slopes_at(z: Sequence[Any]) -> list[Any]:
    """Return the slope of Π(x − zₖ) at each of three or four zₖ."""
    ab, ac, bc = z[0] - z[1], z[0] - z[2], z[1] - z[2]
    if len(z) == 3:
        return [ab * ac, (z[1] - z[0]) * bc, ac * bc]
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
    """Return the roots after Weierstrass's step, det(z − A) over the slope of Π(x − zₖ); the steps; the slopes."""
    slopes = slopes_at(z)
    steps = [determinant(root) / slope for root, slope in zip(z, slopes, strict=True)]
    return [root - step for root, step in zip(z, steps, strict=True)], steps, slopes


def rough_error(z: Sequence[Any], steps: Sequence[Any], slopes: Sequence[Any], determinant: Determinant) -> Any:
    """Return the error from a bound on |δz| alone. That serves unless a rate lies far below the frequencies."""
    rate = smallest(abs(root.imag) for root in z)
    if everywhere(rate < 1e-5 * abs(z[0].real - z[1].real)):
        return rate + np.inf
    centre = sum(z[1:], z[0]) * (1 / len(z))
    reach = largest(abs(root - centre) for root in z) + largest(abs(d - centre) for d in determinant.diagonal)
    norm, slope, length = abs(centre) + reach, smallest(map(abs, slopes)), sum(map(abs, steps))
    terms = determinant.formula(*[reach + 0.25 * norm] * len(z), *[-abs(b) for b in determinant.couplings])
    error = (2 * EPSILON * terms + 1024 * length * length * reach ** (len(z) - 2) + 1e-200) / slope
    return error / rate + FREQUENCY_WEIGHT * error / norm


def rounding_of(determinant: Determinant, z: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """Yield bounds on the errors of Re and Im det(z − A) at each root, from A's entries and the arithmetic."""
    entries = [(abs(d.real) / 8, abs(d.imag) / 8) for d in determinant.diagonal]
    couplings = [[-abs(b.real) - i * abs(b.imag) for b in determinant.couplings] for i in (1, -1)]
    for root in z:
        distances = [root - d for d in determinant.diagonal]
        reals, frequency, rate = [abs(u.real) for u in distances], abs(root.real) / 8, abs(root.imag) / 8
        # A common error of all frequencies moves no rate, so that of the nearest state counts for the others.
        is_far = [x >= smallest(reals[:k] + reals[k + 1 :]) for k, x in enumerate(reals)]
        reals = [x + far * (frequency + own) for x, far, (own, _) in zip(reals, is_far, entries, strict=True)]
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
        errors.append(rate_error + FREQUENCY_WEIGHT * (real * along + imag * across + 256 * drift * drift * gap) / norm)
    z = [np.where(is_zero, 0, root) for root, is_zero in zip(z, zeros, strict=True)] if has_zero else z
    return list(z), largest(errors) + 0 * sum(errors) + 1e-50 / gap


def polished(
    start: Sequence[Any], determinant: Determinant, matrix: Any, states: Sequence[int], has_zero: bool = False
) -> tuple[list[Any], Any]:
    """Return the roots in order with their error, each by the first step that suffices. `has_zero`: one root is 0."""
    z, steps, slopes = stepped(start, determinant)
    error = rough_error(z, steps, slopes, determinant)
    # Radicals fail where roots meet, and the determinant where its terms cancel. LAPACK's start may then do better.
    for from_lapack in (False, True):
        if everywhere(error < RATE_TOLERANCE / 2):
            break
        doubtful = np.logical_not(error < RATE_TOLERANCE / 2)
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
