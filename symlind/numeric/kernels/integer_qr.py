"""Eigenvalues to any precision: the shifted QR algorithm on big integers.

A complex number is a pair of integers in fixed point. Every step is a unitary similarity up to one unit of
rounding, so repeated eigenvalues cost nothing, and a Jordan block of size k keeps 1/k of the bits.
"""

from math import isqrt

Gaussian = tuple[int, int]
Rotation = tuple[int, int, int]  # cos θ, and the real and imaginary part of exp(iφ) sin θ

_NEGLIGIBLE_UNITS = 256


def integer_eigenvalues(rows: list[list[Gaussian]], bits: int) -> list[Gaussian]:
    """Return the eigenvalues of a matrix whose entries have about `bits` bits. The rows are overwritten."""
    _reduce_to_hessenberg(rows, bits)
    roots: list[Gaussian] = []
    end, sweeps = len(rows), 0
    while end:
        start = end - 1
        while start and sum(map(abs, rows[start][start - 1])) > _NEGLIGIBLE_UNITS:
            start -= 1
        if end - start <= 2:
            roots += _corner_roots(rows, start) if end - start == 2 else [rows[start][start]]
            end, sweeps = start, 0
            continue
        sweeps += 1
        if sweeps > 30 * bits:
            raise ArithmeticError("the QR iteration did not converge")
        _qr_sweep(rows, start, end, _qr_shift(rows, start, end, sweeps), bits)
    return roots


def _rotation_onto(x: Gaussian, y: Gaussian, bits: int) -> Rotation:
    """Return the rotation that turns (x, y) into (r, 0)."""
    (xr, xi), (yr, yi) = x, y
    square = xr * xr + xi * xi
    if not square:
        return 0, 1 << bits, 0
    divisor = isqrt(square * (square + yr * yr + yi * yi) << 2 * bits)
    cosine, real, imaginary = square, xr * yr + xi * yi, xi * yr - xr * yi
    return (cosine << 2 * bits) // divisor, (real << 2 * bits) // divisor, (imaginary << 2 * bits) // divisor


def _rotate_rows(x: list[Gaussian], y: list[Gaussian], columns: range, by: Rotation, bits: int) -> None:
    c, sr, si = by
    for k in columns:
        (xr, xi), (yr, yi) = x[k], y[k]
        x[k] = (c * xr + sr * yr - si * yi) >> bits, (c * xi + sr * yi + si * yr) >> bits
        y[k] = (c * yr - sr * xr - si * xi) >> bits, (c * yi - sr * xi + si * xr) >> bits


def _rotate_columns(rows: list[list[Gaussian]], i: int, j: int, by: Rotation, bits: int) -> None:
    c, sr, si = by
    for row in rows:
        (xr, xi), (yr, yi) = row[i], row[j]
        row[i] = (c * xr + sr * yr + si * yi) >> bits, (c * xi + sr * yi - si * yr) >> bits
        row[j] = (c * yr - sr * xr + si * xi) >> bits, (c * yi - sr * xi - si * xr) >> bits


def _reduce_to_hessenberg(rows: list[list[Gaussian]], bits: int) -> None:
    size = len(rows)
    for i in range(1, size - 1):
        for j in range(i + 1, size):
            if rows[j][i - 1] != (0, 0):
                rotation = _rotation_onto(rows[i][i - 1], rows[j][i - 1], bits)
                _rotate_rows(rows[i], rows[j], range(i - 1, size), rotation, bits)
                _rotate_columns(rows, i, j, rotation, bits)
                rows[j][i - 1] = (0, 0)


def _corner_roots(rows: list[list[Gaussian]], k: int) -> list[Gaussian]:
    (br, bi), (cr, ci) = rows[k][k + 1], rows[k + 1][k]
    return quadratic_roots(rows[k][k], rows[k + 1][k + 1], (br * cr - bi * ci, br * ci + bi * cr))


def quadratic_roots(a: Gaussian, d: Gaussian, product: Gaussian) -> list[Gaussian]:
    """Return the eigenvalues of [[a, b], [c, d]] given the product bc, the one nearer to d first."""
    (ar, ai), (dr, di) = a, d
    x = (ar - dr) ** 2 - (ai - di) ** 2 + 4 * product[0]
    y = 2 * (ar - dr) * (ai - di) + 4 * product[1]
    larger = isqrt((isqrt(x * x + y * y) + abs(x)) // 2)
    smaller = y // (2 * larger) if larger else 0
    re, im = (larger, smaller) if x >= 0 else (smaller, larger)
    if re * (dr - ar) + im * (di - ai) < 0:
        re, im = -re, -im
    return [((ar + dr + sign * re) // 2, (ai + di + sign * im) // 2) for sign in (1, -1)]


def _qr_shift(rows: list[list[Gaussian]], start: int, end: int, sweeps: int) -> Gaussian:
    if sweeps % 24 == 12:
        # Wilkinson's shift only creeps towards a Jordan block, but the mean of its eigenvalues is exact.
        re, im = map(sum, zip(*(rows[k][k] for k in range(start, end)), strict=True))
        return re // (end - start), im // (end - start)
    re, im = _corner_roots(rows, end - 2)[0]
    if sweeps % 24 == 0:
        # A lopsided shift breaks the symmetry that stalls a cyclic matrix.
        kick = sum(map(abs, rows[end - 1][end - 2]))
        return re + kick // 2, im + kick // 3
    return re, im


def _qr_sweep(rows: list[list[Gaussian]], start: int, end: int, shift: Gaussian, bits: int) -> None:
    """Replace the block A = QR + shift between `start` and `end` by RQ + shift."""
    for k in range(start, end):
        rows[k][k] = rows[k][k][0] - shift[0], rows[k][k][1] - shift[1]
    rotations = []
    for k in range(start, end - 1):
        rotations.append(_rotation_onto(rows[k][k], rows[k + 1][k], bits))
        _rotate_rows(rows[k], rows[k + 1], range(k, end), rotations[-1], bits)
        rows[k + 1][k] = (0, 0)
    for k, rotation in enumerate(rotations, start):
        _rotate_columns(rows[start : k + 2], k, k + 1, rotation, bits)
    for k in range(start, end):
        rows[k][k] = rows[k][k][0] + shift[0], rows[k][k][1] + shift[1]
