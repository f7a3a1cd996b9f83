"""Eigenvalues of a long tridiagonal matrix on big integers: Rutishauser's LR algorithm.

Unlike QR it keeps the matrix tridiagonal, so the time grows with the square of the size. It loses some bits
at each small pivot, which the caller sees when it compares two precisions.
"""

from .integer_qr import Gaussian, quadratic_roots

_MOST_SWEEPS = 40


def chain_eigenvalues(rows: list[list[Gaussian]], bits: int) -> list[Gaussian] | None:
    """Return the eigenvalues, or None if the matrix is not tridiagonal or the iteration stalls."""
    if any(x != (0, 0) for k, row in enumerate(rows) for x in (*row[: max(k - 1, 0)], *row[k + 2 :])):
        return None
    diagonal = [row[k] for k, row in enumerate(rows)]
    couplings = ((rows[k][k + 1], rows[k + 1][k]) for k in range(len(rows) - 1))
    products = [(a * c - b * d, a * d + b * c) for (a, b), (c, d) in couplings]
    roots, sweeps, kick = [], 0, 0
    while products:
        if sum(map(abs, products[-1])) >> bits == 0:
            roots.append(diagonal.pop())
            products.pop()
            sweeps = 0
            continue
        sweeps += 1
        if sweeps > _MOST_SWEEPS:
            return None
        re, im = quadratic_roots(diagonal[-2], diagonal[-1], products[-1])[0]
        swept = _lr_sweep(diagonal, products, (re + kick // 2, im + kick // 3), bits)
        # Symmetry can put the shift on a root of a leading block; a lopsided kick moves it off.
        kick = 0 if swept and sweeps % 10 else 1 << bits - 8
        diagonal, products = swept or (diagonal, products)
    return roots + diagonal


def _lr_sweep(
    diagonal: list[Gaussian], products: list[Gaussian], shift: Gaussian, bits: int
) -> tuple[list[Gaussian], list[Gaussian]] | None:
    """Replace LR + shift by RL + shift, or return None if a pivot would cost a quarter of the bits."""
    new_diagonal, new_products = [], []
    ur, ui = diagonal[0][0] - shift[0], diagonal[0][1] - shift[1]
    for (dr, di), (br, bi) in zip(diagonal[1:], products, strict=True):
        square = ur * ur + ui * ui
        if square.bit_length() < 3 * bits // 2:
            return None
        lr, li = (br * ur + bi * ui) // square, (bi * ur - br * ui) // square
        new_diagonal.append((ur + lr + shift[0], ui + li + shift[1]))
        ur, ui = dr - shift[0] - lr, di - shift[1] - li
        new_products.append((lr * ur - li * ui, lr * ui + li * ur))
    return [*new_diagonal, (ur + shift[0], ui + shift[1])], new_products
