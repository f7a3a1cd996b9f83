"""The start for the roots of two, three or four states: the quadratic formula, Cardano's and Ferrari's."""

import cmath
from typing import Any

import numpy as np

from symlind.numerics.pointwise import where

modulus = abs


def square_root(z: Any) -> Any:
    """Return one of the two roots. On arrays, real arithmetic is several times faster than NumPy's own."""
    if not isinstance(z, np.ndarray):
        return cmath.sqrt(z)
    larger = np.sqrt(0.5 * (abs(z) + abs(z.real)))
    smaller = z.imag / (2 * larger + 1e-300)
    is_negative, root = z.real < 0, np.empty(z.shape, complex)
    root.real, root.imag = np.where(is_negative, smaller, larger), np.where(is_negative, larger, smaller)
    return root


def root_along(h: Any, square: Any) -> Any:
    """Return the root r of `square` for which h + r does not cancel."""
    root = square_root(square)
    root *= 1.0 - 2.0 * ((root * h.conjugate()).real < 0)
    return root


def cube_root(z: Any) -> tuple[Any, Any]:
    """Return a cube root and its inverse. On arrays two steps of Halley's method are faster than the angle."""
    if not isinstance(z, np.ndarray):
        return z ** (1 / 3), z ** (-1 / 3)
    size = modulus(z)
    # A float's bits are nearly its logarithm, which gives |z|^(−1/3) to 4%. The phase is as near.
    radius = (int((1023 - 0.05) * 4 / 3 * 2**52) - size.view(np.int64) // 3).view(np.float64)
    inverse = z.conjugate() + np.copysign(1.8 * size, z.real)
    inverse *= radius / modulus(inverse)
    for _ in range(2):
        miss = 1 - z * inverse * inverse * inverse
        inverse *= 1 + miss * (1 / 3 + miss * (2 / 9))
    return z * inverse * inverse, inverse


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
    first, second = first + shift, second + shift
    square = where(modulus(first) > modulus(second), first, second)  # One of two is not small.
    s = square_root(square)
    rest, tilt, half = -0.25 * square - 0.5 * p, 0.5 * q / s, 0.5 * s
    low, high = square_root(rest + tilt), square_root(rest - tilt)
    return [-1 * half - low, low - half, half - high, half + high]
