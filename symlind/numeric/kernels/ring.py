"""Roots of four states in a ring with Hermitian couplings, which is the block of two doublets under dephasing.

States 0 and 3 are each coupled to 1 and 2. With u, w, x, v = z − d₀, z − d₁, z − d₂, z − d₃, the determinant is

    uv·wx − v(b₀₁x + b₀₂w) − u(b₃₁x + b₃₂w) + |a₀₁a₃₂ − a₀₂a₃₁|²,    bᵢⱼ = |aᵢⱼ|².

Multiplied out, the last term would cancel where ket and bra have equal couplings, and take small rates with it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .bounded import FREQUENCY_TOLERANCE, Bounded, BoundedEntry, last_step
from .numpy_points import select
from .radicals import ferrari, holds_everywhere, in_order, join_complex, largest, smallest
from .tables import Entries
from .tridiagonal import RATE_TOLERANCE, ROUNDING, slopes_at

_RING_STEPS = 12


def ring_couplings(entries: Entries, part: Sequence[int]) -> list[Any] | None:
    """Return a₀₁, a₀₂, a₃₁ and a₃₂ if the part is such a ring."""
    a, b, c, d = part
    if (a, d) in entries or (d, a) in entries or (b, c) in entries or (c, b) in entries:
        return None
    couplings = []
    for i, j in ((a, b), (a, c), (d, b), (d, c)):
        (re, im), (back_re, back_im) = entries.get((i, j), (0, 0)), entries.get((j, i), (0, 0))
        if not holds_everywhere((re == back_re) & (im == -back_im)):
            return None
        couplings.append(re if type(im) is not np.ndarray and not im else join_complex(re, im))
    return couplings


def ring_roots(entries: Entries, part: Sequence[int], couplings: Sequence[Any]) -> tuple[list[Any], Any]:
    """Return the ordered roots at one point or many, and where they are trusted."""
    diagonal = d0, d1, d2, d3 = [join_complex(*entries.get((k, k), (0.0, 0.0))) for k in part]
    squares = b01, b02, b31, b32 = [abs(x * x) for x in couplings]
    along, across = couplings[0] * couplings[3], couplings[1] * couplings[2]
    minor, slack = abs(along - across), (abs(along) + abs(across)) * (4 * ROUNDING)
    constant, doubt = minor * minor, slack * (2 * minor + slack)

    mean = (d0 + d1 + d2 + d3) * 0.25
    e0, e1, e2, e3 = d0 - mean, d1 - mean, d2 - mean, d3 - mean
    outer, inner, half = e0 * e3, e1 * e2, e0 + e3
    first, second, hopping = b01 * e2 + b02 * e1, b31 * e2 + b32 * e1, b01 + b02 + b31 + b32
    p = outer + inner - half * half - hopping
    q = half * (outer - inner) + first + second + (b01 + b02) * e3 + (b31 + b32) * e0
    guesses = [t + mean for t in ferrari(p, q, outer * inner - e3 * first - e0 * second + constant)]

    # One step, with a bound on the modulus of its error, is enough unless a rate is far below the frequencies.
    widest, strongest = largest([abs(d0), abs(d1), abs(d2), abs(d3)]), largest(squares)
    roots, length, error, crowding = [], 0.0, 0.0, 0.0
    for z, slope in zip(guesses, slopes_at(guesses), strict=True):
        u, w, x, v = z - d0, z - d1, z - d2, z - d3
        step, weight = _ring_determinant((u, w, x, v), squares, constant) / slope, 1 / abs(slope)
        roots.append(z - step)
        u, w = abs(u) + abs(v), abs(w) + abs(x)
        area = u * w
        rounding = area * (area * 0.5 + 8 * strongest) + widest * (u + w) * (area * 0.5 + 4 * strongest)
        error, length, crowding = error + (rounding * ROUNDING + doubt) * weight, length + abs(step), crowding + weight
    norm, length = widest + hopping**0.5, length + error
    drift = length * crowding * 4 * norm * norm
    error += 2 * drift * length
    trusted = (drift < 1e-6) & (error < FREQUENCY_TOLERANCE * norm) & (norm > 1e-40) & (norm < 1e40)
    trusted &= error < RATE_TOLERANCE * smallest([abs(z.imag) for z in roots])
    if holds_everywhere(trusted):
        return in_order(roots), trusted
    if type(trusted) is bool or not trusted.any():
        roots, trusted = _delicate_ring(roots, diagonal, squares, [constant, doubt, norm])
    else:
        chosen = np.flatnonzero(~trusted)
        few = ([select(x, chosen) for x in xs] for xs in (roots, diagonal, squares, [constant, doubt, norm]))
        better, trusted[chosen] = _delicate_ring(*few)
        for root, values in zip(roots, better, strict=True):
            root[chosen] = values
    return in_order(roots), trusted


def _ring_determinant(distances: Sequence[Any], squares: Sequence[Any], constant: Any) -> Any:
    (u, w, x, v), (b01, b02, b31, b32) = distances, squares
    return u * (w * (v * x - b32) - x * b31) - v * (x * b01 + w * b02) + constant


def _delicate_ring(roots: list[Any], diagonal: list[Any], squares: list[Any], rest: list[Any]) -> tuple[list[Any], Any]:
    """Polish until roots that are close have come apart, and bound the error of each rate by itself."""
    constant, doubt, norm = rest
    for _ in range(_RING_STEPS):
        values = (_ring_determinant([z - d for d in diagonal], squares, constant) for z in roots)
        steps = [value / slope for value, slope in zip(values, slopes_at(roots), strict=True)]
        roots = [z - step for z, step in zip(roots, steps, strict=True)]
        if holds_everywhere(largest([abs(step) - 1e-10 * abs(z) for z, step in zip(roots, steps, strict=True)]) <= 0):
            break
    bounded, last = [Bounded(b, b * (6 * ROUNDING), 0.0) for b in squares], Bounded(constant, doubt, 0.0)
    return last_step(
        roots, [_ring_determinant([BoundedEntry(d, z) for d in diagonal], bounded, last) for z in roots], norm
    )
