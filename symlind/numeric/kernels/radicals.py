"""The quadratic formula, Cardano's and Ferrari's, for Python numbers and for arrays alike."""

import cmath
import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from .lookup import ORDER_SLOPE

# cos(θ/3) and sin(θ/3)/sin(θ/2) as polynomials in cos(θ/2), through six of Chebyshev's points.
_HALF_ANGLES = np.arccos((1 + np.cos((np.arange(6) + 0.5) * np.pi / 6)) / 2)
_THIRD_COSINE = np.polyfit(np.cos(_HALF_ANGLES), np.cos(_HALF_ANGLES * 2 / 3), 5).tolist()
_THIRD_SINE = np.polyfit(np.cos(_HALF_ANGLES), np.sin(_HALF_ANGLES * 2 / 3) / np.sin(_HALF_ANGLES), 5).tolist()


def join_complex(re: Any, im: Any) -> Any:
    """Return re + i·im."""
    if type(re) is not np.ndarray and type(im) is not np.ndarray:
        return complex(re, im)
    z = np.empty(re.shape if type(re) is np.ndarray else im.shape, complex)
    z.real, z.imag = re, im
    return z


def holds_everywhere(condition: Any) -> bool:
    """Return whether a condition holds at every point."""
    return condition if type(condition) is bool else bool(condition.all())


def largest(numbers: Sequence[Any]) -> Any:
    """Return the maximum at each point."""
    return reduce(np.maximum, numbers) if np.ndarray in map(type, numbers) else max(numbers)


def smallest(numbers: Sequence[Any]) -> Any:
    """Return the minimum at each point."""
    return reduce(np.minimum, numbers) if np.ndarray in map(type, numbers) else min(numbers)


def order_key(z: Any) -> Any:
    """Return the number by which the roots of a part ascend."""
    return z.real + ORDER_SLOPE * z.imag


def in_order(roots: list[Any]) -> list[Any]:
    """Sort a few roots at each point. Along a sweep the order seldom changes, so swaps are mostly skipped."""
    if type(roots[0]) is complex:
        return sorted(roots, key=order_key)
    keys = [order_key(z) for z in roots]
    networks = {2: [(0, 1)], 3: [(0, 2), (0, 1), (1, 2)], 4: [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)]}
    for i, j in networks[len(roots)]:
        swap = keys[i] > keys[j]
        if swap.all():
            roots[i], roots[j], keys[i], keys[j] = roots[j], roots[i], keys[j], keys[i]
        elif swap.any():
            roots[i], roots[j] = np.where(swap, roots[j], roots[i]), np.where(swap, roots[i], roots[j])
            keys[i], keys[j] = np.minimum(keys[i], keys[j]), np.maximum(keys[i], keys[j])
    return roots


def _square_root(z: Any) -> Any:
    """Return the principal root, each part right to rounding; real arithmetic is faster than NumPy's own."""
    if type(z) is complex:
        return cmath.sqrt(z)
    x = z.real * 0.5
    larger = np.sqrt(abs(z) * 0.5 + abs(x))
    smaller = abs(z.imag) / (larger + larger)
    signed = np.copysign(larger, x)
    return join_complex(np.maximum(smaller, signed), np.copysign(np.maximum(smaller, -signed), z.imag))


def _plus_root(h: Any, square: Any) -> Any:
    """Return h ± √square, with the sign that does not cancel."""
    root = _square_root(square)
    overlap = (root * h.conjugate()).real
    if type(overlap) is float:
        return h + root if overlap >= 0 else h - root
    return h + root * np.copysign(1.0, overlap)


def _horner(coefficients: Sequence[float], x: Any) -> Any:
    value = x * coefficients[0]
    for coefficient in coefficients[1:-1]:
        value += coefficient
        value *= x
    return value + coefficients[-1]


def _cube_root(z: Any) -> Any:
    """Return the principal root, for |z| from 1e-38 to 1e38, by one step of Halley's method from five digits.

    Without AVX-512, NumPy's cbrt, arctan2 and tan together take more than twice as long.
    """
    if type(z) is complex:
        return z ** (1 / 3)
    modulus = abs(z)
    x, radius = z.real / modulus * 0.5, np.exp(np.log(modulus.astype(np.float32)) * (1 / 3))
    cosine, sine = (
        np.sqrt(abs(0.5 + x)).astype(np.float32),
        np.copysign(np.sqrt(abs(0.5 - x)), z.imag).astype(np.float32),
    )
    u = join_complex(radius * _horner(_THIRD_COSINE, cosine), radius * sine * _horner(_THIRD_SINE, cosine))
    cube = u * u * u
    both = cube + z
    return u * ((both + z) / (both + cube))


def reciprocal(z: Any) -> Any:
    """Return 1/z, for |z| between 1e-150 and 1e150."""
    if type(z) is complex:
        return 1 / z
    conjugate = z.conjugate()
    return conjugate * (1 / (z * conjugate).real)


def quadratic_shift(h: Any, product: Any) -> tuple[Any, Any]:
    """Return x, such that a + x and d − x are the eigenvalues of [[a, b], [c, d]], and the discriminant.

    With h = (a − d)/2 the discriminant is h² + bc and x = bc / (h ± √(h² + bc)). Nothing cancels in x.
    """
    discriminant = h * h + product
    return product * reciprocal(_plus_root(h, discriminant)), discriminant


def cardano(p: Any, q: Any) -> list[Any]:
    """Return the roots of t³ + pt + q for p ≠ 0. With t = σ(u + 1/u) and σ² = −p/3, u³ solves a quadratic."""
    square = p * (-1 / 3)
    sigma = _square_root(square)
    c = q / (square * sigma) * -0.5
    u = _cube_root(_plus_root(c, c * c - 1))
    v = reciprocal(u)
    first = sigma * (u + v)
    middle, split = first * -0.5, sigma * (u - v) * (0.5j * math.sqrt(3))
    return [middle - split, middle + split, first]


def ferrari(p: Any, q: Any, r: Any) -> list[Any]:
    """Return the roots of t⁴ + pt² + qt + r for p ≠ 0.

    In units of √−p the quartic is (t² + st + …)(t² − st + …), where y = s² solves the resolvent
    y³ − 2y² + (1 − 4r)y − q² = 0. The principal cube root picks a y that is far from zero.
    """
    sigma, inverse = _square_root(-p), reciprocal(-p)
    q, r = q * inverse * (sigma * inverse), r * inverse * inverse
    square = r * (4 / 3) + 1 / 9
    c = q * q * 0.5 + (square - 4 / 27)
    u = _cube_root(_plus_root(c, c * c - square * square * square))
    y = u + square * reciprocal(u) + 2 / 3
    s = _square_root(y)
    rest, tilt = 2 - y, q * reciprocal(s) * 2
    low, high, half = _square_root(rest + tilt), _square_root(rest - tilt), sigma * 0.5
    return [(-s - low) * half, (low - s) * half, (s - high) * half, (s + high) * half]
