"""Roots of two states with a Hermitian coupling at many points, in real arithmetic and without branches.

This is the quadratic formula of `radicals`. With h half the difference of the diagonal and b ≥ 0 the squared coupling,
the root r of h² + b that does not cancel against h has the signs of h in both its parts.
"""

from typing import Any

import numpy as np

from .lookup import ORDER_SLOPE


def doublet_roots(first: tuple[Any, Any], second: tuple[Any, Any], square: Any) -> tuple[list[Any], Any]:
    """Return the ordered roots, and where they are trusted, for diagonal entries whose rates have one sign."""
    (ar, ai), (dr, di) = first, second
    hr, hi, mean = (ar - dr) * 0.5, (ai - di) * 0.5, (ar + dr) * 0.5
    x, y = (hr * hr - hi * hi + square) * 0.5, abs(hr * hi)  # half of h² + b
    size = x * x
    np.sqrt(np.add(size, y * y, out=size), out=size)
    # Near an exceptional point the square root magnifies rounding by √(square / size).
    trusted = (size > 1e-5 * square + 1e-140) & (size < 1e140)

    # From here on arrays are overwritten, which keeps the work in the processor's cache.
    larger = np.sqrt(np.add(size, abs(x), out=size), out=size)
    signed = np.copysign(larger, x, out=x)
    smaller = np.divide(y, larger, out=larger)
    rr = np.maximum(smaller, signed)
    ri = np.maximum(smaller, np.negative(signed, out=signed), out=signed)
    np.copysign(rr, hr, out=rr)
    np.copysign(ri, hi, out=ri)
    order = np.copysign(1.0, rr + ORDER_SLOPE * ri, out=smaller)  # +1 where the root near the first state comes last

    norm, moved = hr + rr, np.add(hi, ri, out=ri)
    norm *= norm
    norm += moved * moved
    moved *= square
    moved /= norm  # −Im b/(h + r), the rate that one state passes to the other
    near_first, near_second = np.subtract(ai, moved, out=norm), np.add(di, moved, out=moved)

    low, high = np.empty((2, len(rr)), complex)
    rr *= order
    np.subtract(mean, rr, out=low.real)
    np.add(mean, rr, out=high.real)
    swapped = np.maximum(order, 0, out=order)
    kept = np.subtract(1, swapped, out=rr)
    np.add(near_first * kept, near_second * swapped, out=low.imag)
    np.add(near_second * kept, near_first * swapped, out=high.imag)
    return [low, high], trusted
