"""Roots of any matrices of size 3 and 4 at many points: radicals, polished on the determinant.

The rounding of the determinant is bounded in its real and in its imaginary part separately. Frequencies and
rates stay apart in complex arithmetic, so this can vouch for a rate that is far below the frequencies.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .radicals import cardano, ferrari, in_order, join_complex, largest
from .tables import Entries
from .tridiagonal import RATE_TOLERANCE, ROUNDING

Sparse = Mapping[tuple[int, int], Any]

_MOST_STEPS = 5


class _Bounded:
    """Complex values, with bounds on the errors of their real and imaginary parts."""

    def __init__(self, value: Any, re_error: Any, im_error: Any) -> None:
        self.value, self.re_error, self.im_error = value, re_error, im_error

    def __add__(self, other: "_Bounded") -> "_Bounded":
        return _Bounded(self.value + other.value, self.re_error + other.re_error, self.im_error + other.im_error)

    def __sub__(self, other: "_Bounded") -> "_Bounded":
        return _Bounded(self.value - other.value, self.re_error + other.re_error, self.im_error + other.im_error)

    def __neg__(self) -> "_Bounded":
        return _Bounded(-self.value, self.re_error, self.im_error)


class _BoundedEntry(_Bounded):
    """An entry less a shift. Its errors also cover the rounding of the product and the sums that it enters."""

    def __init__(self, entry: Any, shift: Any = 0.0) -> None:
        value = entry - shift
        re, im = abs(value.real), abs(value.imag)
        super().__init__(
            value, (abs(entry.real) + 1.5 * re) * (2 * ROUNDING), (abs(entry.imag) + 1.5 * im) * (2 * ROUNDING)
        )
        self.re, self.im = re + self.re_error, im + self.im_error

    def __mul__(self, other: _Bounded) -> _Bounded:
        re, im = abs(other.value.real), abs(other.value.imag)
        return _Bounded(
            self.value * other.value,
            self.re * other.re_error + self.im * other.im_error + re * self.re_error + im * self.im_error,
            self.re * other.im_error + self.im * other.re_error + re * self.im_error + im * self.re_error,
        )


def small_dense_roots(entries: Entries, part: Sequence[int]) -> tuple[list[Any], Any]:
    """Return the ordered roots of a part whose entries are arrays, and where they are trusted."""
    matrix = {
        (i, j): join_complex(*entries.get((row, column), (0.0, 0.0)))
        for i, row in enumerate(part)
        for j, column in enumerate(part)
        if i == j or (row, column) in entries
    }
    roots = _radical_roots(matrix, len(part))
    norm = largest([abs(z) for z in roots])
    for _ in range(_MOST_STEPS):
        steps = [x * y for x, y in zip(_determinants(matrix, roots, _shifted), _weights(roots), strict=True)]
        roots = [z - step for z, step in zip(roots, steps, strict=True)]
        if (sum(map(abs, steps)) > 1e-12 * norm).mean() < 0.02:
            break

    steps, errors = [], []
    for x, weight in zip(_determinants(matrix, roots, _BoundedEntry), _weights(roots), strict=True):
        along, across = abs(weight.real), abs(weight.imag)
        steps.append(x.value * weight)
        errors.append((x.re_error * along + x.im_error * across, x.re_error * across + x.im_error * along))
    lengths = [abs(step) + re + im for step, (re, im) in zip(steps, errors, strict=True)]
    better = [z - step for z, step in zip(roots, steps, strict=True)]
    trusted = (norm > 1e-40) & (norm < 1e40)
    for k, (re, im) in enumerate(errors):
        # Weierstrass's step is exact but for this fraction of its length.
        drift = sum((lengths[j] / abs(roots[k] - z) for j, z in enumerate(roots) if j != k), 8 * ROUNDING)
        remainder = 2 * drift * lengths[k]
        trusted &= (drift < 1e-6) & (re + remainder < 128 * ROUNDING * norm)
        trusted &= im + remainder < RATE_TOLERANCE * abs(better[k].imag)
    return in_order(better), trusted


def _radical_roots(matrix: Sparse, size: int) -> list[Any]:
    """Solve the characteristic polynomial, which Newton's identities give from the traces of powers."""
    mean = sum(matrix[k, k] for k in range(size)) * (1 / size)
    centred = {(i, j): x - mean if i == j else x for (i, j), x in matrix.items()}
    square: dict[tuple[int, int], Any] = {}
    for (i, j), x in centred.items():
        for k in range(size):
            if (j, k) in centred:
                square[i, k] = square.get((i, k), 0) + x * centred[j, k]
    p = sum(square[k, k] for k in range(size)) * -0.5
    q = sum(x * square[j, i] for (i, j), x in centred.items() if (j, i) in square) * (-1 / 3)
    if size == 3:
        return [t + mean for t in cardano(p, q)]
    fourth = sum(x * square[j, i] for (i, j), x in square.items() if (j, i) in square)
    return [t + mean for t in ferrari(p, q, p * p * 0.5 - fourth * 0.25)]


def _shifted(entry: Any, shift: Any = None) -> Any:
    return entry if shift is None else entry - shift


def _weights(roots: list[Any]) -> list[Any]:
    """Return for each root the factor that turns det(A − z) into Weierstrass's step."""
    return [-1 / math.prod(z - own for j, z in enumerate(roots) if j != k) for k, own in enumerate(roots)]


def _determinants(matrix: Sparse, roots: list[Any], number: Callable[..., Any]) -> list[Any]:
    """Return det(A − z) at each root z, by Laplace's expansion in the type of `number(entry, shift)`."""
    size = len(roots)
    found: list[Any] = []
    entries = {(i, j): number(x) for (i, j), x in matrix.items() if i != j}
    for z in roots:
        entries |= {(k, k): number(matrix[k, k], z) for k in range(size)}
        minors = {frozenset({j}): x for (i, j), x in entries.items() if i == size - 1}
        for row in reversed(range(size - 1)):
            wider: dict[frozenset[int], Any] = {}
            for columns, minor in minors.items():
                for j in range(size):
                    if j not in columns and (row, j) in entries:
                        key, term, odd = columns | {j}, entries[row, j] * minor, sum(k < j for k in columns) % 2
                        if key in wider:
                            wider[key] = wider[key] - term if odd else wider[key] + term
                        else:
                            wider[key] = -term if odd else term
            minors = wider
        found += minors.values()
    return found
