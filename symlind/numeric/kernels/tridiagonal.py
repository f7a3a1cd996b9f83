"""Roots of tridiagonal matrices of size 2, 3 and 4, and at which points they can be trusted.

Such a matrix enters through its diagonal dₖ and the products bₖ of its opposite off-diagonal entries. A root
is trusted if its imaginary part, the decay rate, is right to `RATE_TOLERANCE` of itself. Every test is
written so that NaN fails it.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .doublet import doublet_roots
from .radicals import (
    cardano,
    ferrari,
    holds_everywhere,
    in_order,
    join_complex,
    largest,
    quadratic_shift,
    smallest,
)
from .tables import Entries

RATE_TOLERANCE = 2e-12
ROUNDING = 2.0**-52


@lru_cache(maxsize=1024)
def outside_band(part: tuple[int, ...]) -> set[tuple[int, int]]:
    """Return the places at which a tridiagonal part has no entries."""
    return {(row, column) for i, row in enumerate(part) for j, column in enumerate(part) if abs(i - j) > 1}


def tridiagonal_roots(entries: Entries, part: Sequence[int]) -> tuple[list[Any], Any]:
    """Return the ordered roots of a tridiagonal part, and where they are trusted."""
    pairs, couplings, skew = [entries.get((k, k), (0.0, 0.0)) for k in part], [], 0.0
    for k in range(1, len(part)):
        a, b = entries.get((part[k - 1], part[k]), (0.0, 0.0))
        c, d = entries.get((part[k], part[k - 1]), (0.0, 0.0))
        real = np.ndarray not in (type(b), type(d)) and b == d == 0
        re, im = (a * c, 0.0) if real else (a * c - b * d, a * d + b * c)
        couplings.append((re, im))
        # With every bₖ ≥ 0 the couplings are Hermitian up to a similarity, and all loss is on the diagonal.
        if not (holds_everywhere(re >= 0) and (real or holds_everywhere(im == 0))):
            skew = skew + abs(join_complex(re, im)) ** 0.5 * ((re < 0) | (im != 0))
    is_long_pair = len(part) == 2 and np.ndarray in map(type, (*pairs[0], *pairs[1], re))
    if is_long_pair and holds_everywhere(skew == 0) and holds_everywhere(pairs[0][1] * pairs[1][1] >= 0):
        return doublet_roots(pairs[0], pairs[1], re)
    diagonal, products = ([join_complex(*pair) for pair in side] for side in (pairs, couplings))
    solve = _two_roots if len(part) == 2 else _polished_roots
    roots, trusted = solve(diagonal, products, skew)
    return in_order(roots), trusted


def _two_roots(diagonal: list[Any], products: list[Any], skew: Any) -> tuple[list[Any], Any]:
    (a, d), (product,) = diagonal, products
    shift, discriminant = quadratic_shift((a - d) * 0.5, product)
    roots = [a + shift, d - shift]
    size, coupling = abs(discriminant), abs(product)
    # Near an exceptional point the square root magnifies rounding by √(coupling / size).
    trusted = (size > 1e-5 * coupling) & (size > 1e-250) & (size < 1e250)
    if not (holds_everywhere(skew == 0) and holds_everywhere(a.imag * d.imag >= 0)):
        # Gain against loss, or a dissipative coupling, can cancel in the rate.
        terms = (abs(shift.imag) + (skew > 0) * abs(shift)) * (2 + (coupling / size) ** 0.5)
        slowest = smallest([abs(z.imag) for z in roots])
        trusted = trusted & (terms * (2 * ROUNDING / RATE_TOLERANCE) <= slowest)
    return roots, trusted


def _polished_roots(diagonal: list[Any], products: list[Any], skew: Any) -> tuple[list[Any], Any]:
    """Take the roots by radicals with the trace removed, and polish them with the trace in place."""
    mean = sum(diagonal[1:], diagonal[0]) * (1 / len(diagonal))
    centred = [d - mean for d in diagonal]
    roots, step, slope = _newton_step([t + mean for t in _traceless_roots(centred, products)], diagonal, products)

    square = sum(abs(e) ** 2 for e in centred) + mean.real**2 + 2 * sum(map(abs, products))
    norm = square**0.5
    # `crowding` bounds each minor over the slope of the polynomial: the condition number, and norm / gap.
    crowding = (square if len(diagonal) == 3 else square * norm) / slope
    drift = step * crowding / norm
    converged = (drift < 1e-9) & (norm > 1e-60) & (norm < 1e60)
    loss = largest([abs(d.imag) for d in diagonal]) + skew
    error = 2 * ROUNDING * loss * crowding * crowding + step * (4 * drift + 4 * ROUNDING)
    trusted = converged & (error <= RATE_TOLERANCE * smallest([abs(z.imag) for z in roots]))
    if holds_everywhere(trusted):
        return roots, trusted

    if not holds_everywhere(loss > 0):
        roots = [join_complex(z.real, z.imag * (loss > 0) + 0.0) for z in roots]
        trusted = trusted | (converged & (loss == 0))
    delicate = (trusted ^ True) & (skew == 0) & (loss > 0) & (drift < 1e-3) & (norm > 1e-60) & (norm < 1e60)
    if type(delicate) is bool:
        return _delicate_roots(roots, diagonal, products) if delicate else (roots, trusted)
    if delicate.all():
        return _delicate_roots(roots, diagonal, products)
    if delicate.any():
        chosen = np.flatnonzero(delicate)
        few = ([x if type(x) is complex else x[chosen] for x in xs] for xs in (roots, diagonal, products))
        better, trusted[chosen] = _delicate_roots(*few)
        for root, values in zip(roots, better, strict=True):
            root[chosen] = values
    return roots, trusted


def _traceless_roots(e: list[Any], b: list[Any]) -> list[Any]:
    upper = e[0] * e[1] - b[0]
    if len(e) == 3:
        return cardano(upper - b[1] - e[2] * e[2], b[1] * e[0] - upper * e[2])
    lower, half = e[2] * e[3] - b[2], e[0] + e[1]
    p = upper + lower - b[1] - half * half
    q = half * (upper - lower) + b[1] * (e[0] + e[3])
    return ferrari(p, q, upper * lower - b[1] * (e[0] * e[3]))


def _leading_minors(distances: list[Any], products: list[Any]) -> list[Any]:
    """Return the determinants of z − A cut after 1, 2, … rows, given the distances z − dₖ."""
    minors = [distances[0], distances[1] * distances[0] - products[0]]
    for k in range(2, len(distances)):
        minors.append(distances[k] * minors[-1] - products[k - 1] * minors[-2])
    return minors


def slopes_at(z: list[Any]) -> list[Any]:
    """Return the derivative of ∏(x − zₖ) at each zₖ."""
    ab, bc, ca = z[0] - z[1], z[1] - z[2], z[2] - z[0]
    if len(z) == 3:
        return [-(ab * ca), -(ab * bc), -(bc * ca)]
    da, db, dc = z[3] - z[0], z[3] - z[1], z[3] - z[2]
    return [ab * ca * da, ab * bc * db, bc * ca * dc, da * db * dc]


def _newton_step(roots: list[Any], diagonal: list[Any], products: list[Any]) -> tuple[list[Any], Any, Any]:
    """Return better roots, the summed length of the steps, and the least slope.

    The slope is taken from the roots themselves (Weierstrass), so two that merge make a long step.
    """
    slopes = slopes_at(roots)
    steps = [
        _leading_minors([z - d for d in diagonal], products)[-1] / slope for z, slope in zip(roots, slopes, strict=True)
    ]
    better = [z - step for z, step in zip(roots, steps, strict=True)]
    return better, sum(map(abs, steps)), smallest([abs(slope) for slope in slopes])


def _delicate_roots(roots: list[Any], diagonal: list[Any], products: list[Any]) -> tuple[list[Any], Any]:
    """Polish further, for a rate far below the others that is yet well determined, as Purcell's is."""
    for _ in range(3):
        steps, errors, conditions = zip(
            *(_delicate_step(z, slope, diagonal, products) for z, slope in zip(roots, slopes_at(roots), strict=True)),
            strict=True,
        )
        roots = [z - step for z, step in zip(roots, steps, strict=True)]
        length, noise = sum(map(abs, steps)), largest([abs(z) for z in roots]) * ROUNDING
        if holds_everywhere(length <= 16 * noise):
            break
    # What the last step leaves in a rate: its own imaginary part, and its real part turned by the losses.
    drift = (length + noise) / smallest([abs(z - other) for k, z in enumerate(roots) for other in roots[:k]])
    turned = largest([abs(d.imag) for d in diagonal]) * drift
    remainder = 4 * drift * (sum(abs(step.imag) for step in steps) + turned)
    trusted = (drift < 1e-9) & (largest(conditions) < 16)
    for z, error in zip(roots, errors, strict=True):
        trusted = trusted & (error + remainder <= RATE_TOLERANCE * abs(z.imag))
    return roots, trusted


def _delicate_step(z: Any, slope: Any, diagonal: list[Any], products: list[Any]) -> tuple[Any, Any, Any]:
    """Return Newton's step, a bound on the rounding in its imaginary part, and the condition number of z.

    The determinant is the product of the pivots qₖ = z − dₖ − bₖ₋₁/qₖ₋₁. In this form all rounding amounts
    to a change of each dₖ, its real and imaginary part separately. With wₖ = ∂z/∂dₖ, the first reaches the
    rate only through Im wₖ, and the second only through Re wₖ.
    """
    distances = [z - d for d in diagonal]
    below = _leading_minors(distances[:0:-1], products[::-1])
    above, pivot = 1 / slope, distances[0]
    error = condition = 0.0
    for k, d in enumerate(diagonal):
        re, im = abs(d.real) + abs(z.real), abs(d.imag) + abs(z.imag)
        if k:
            pull = products[k - 1] / pivot
            pivot, re, im = distances[k] - pull, re + abs(pull.real), im + abs(pull.imag)
        weight = above * below.pop() if below else above
        along, across = abs(weight.real), abs(weight.imag)
        error += across * re + along * im
        condition += along + across
        above = above * pivot
    return above, 4 * ROUNDING * error, condition
