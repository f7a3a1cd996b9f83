"""Roots of any matrix: LAPACK's, refined until a bound on the error of each decay rate is met.

Write A = H + iK with H and K Hermitian. For an eigenvector x, Im E = x†Kx / x†x. The frequencies in H do not
enter, so a rate that is far below their rounding survives. Residuals are taken in `longdouble`; where that is
no wider than a float, the bound is met less often but stays valid.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .tridiagonal import RATE_TOLERANCE, ROUNDING

LARGEST_REFINED = 200
_WIDE_ROUNDING = float(np.finfo(np.longdouble).eps)
_REFINEMENTS = 4


def lapack_roots(matrices: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return LAPACK's unordered roots of a stack of matrices, and where they need no refinement.

    That is so if the rates are comparable to the norm and the roots are well conditioned. With d the
    departure from normality, the condition number is at most (1 + d² / ((k − 1) gap²))^((k − 1)/2).
    """
    size = matrices.shape[1]
    if (matrices == _adjoint(matrices)).all():
        return np.linalg.eigvalsh(matrices).astype(complex), np.ones(len(matrices), bool)
    roots = np.linalg.eigvals(matrices)
    square = (abs(matrices) ** 2).sum(axis=(1, 2))
    departure = square * (1 + 8 * size * ROUNDING) - (abs(roots) ** 2).sum(axis=1)
    gaps = abs(roots[:, :, None] - roots[:, None]).reshape(len(roots), -1)
    gaps[:, :: size + 1] = np.inf
    condition = (1 + departure / ((size - 1) * gaps.min(axis=1) ** 2)) ** ((size - 1) / 2)
    error = 2 * size * ROUNDING * np.sqrt(square) * condition
    return roots, (error < RATE_TOLERANCE * abs(roots.imag).min(axis=1)) & (condition < 64) & (square > 1e-250)


def refined_roots(wide: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the unordered roots of a stack of `clongdouble` matrices, and where they are trusted."""
    exponent = np.frexp(abs(wide).max(axis=(1, 2)))[1][:, None]
    wide = wide * np.ldexp(np.longdouble(1), -exponent)[:, None]
    trusted = np.ones(len(wide), bool)
    roots = np.empty(wide.shape[:2], complex)
    lossy = (wide != _adjoint(wide)).any(axis=(1, 2))
    if not lossy.all():
        roots[~lossy] = np.linalg.eigvalsh(wide[~lossy].astype(complex))
    if lossy.any():
        solve = _newton_roots if wide.shape[1] <= LARGEST_REFINED else _rayleigh_roots
        roots[lossy], trusted[lossy] = solve(wide[lossy])
    roots.real, roots.imag = np.ldexp(roots.real, exponent), np.ldexp(roots.imag, exponent)
    return roots, trusted


def _adjoint(matrices: NDArray[Any]) -> NDArray[Any]:
    return matrices.conj().swapaxes(1, 2)


def _column_products(x: NDArray[Any], y: NDArray[Any]) -> Any:
    return np.einsum("pij,pij->pj", x.conj(), y)


def _rayleigh_roots(wide: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    matrices = wide.astype(complex)
    roots, vectors = np.linalg.eig(matrices)
    roots.imag = _column_products(vectors, (matrices - _adjoint(matrices)) @ vectors).imag / 2
    return roots, np.zeros(len(wide), bool)


def _newton_roots(wide: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Apply Newton's method to AX = XE, at each point until its roots are trusted."""
    values, vectors = np.linalg.eig(wide.astype(complex))
    roots, trusted, least = values.copy(), np.zeros(len(wide), bool), np.full(values.shape, 1e-9)
    values, vectors = values.astype(wide.dtype), vectors.astype(wide.dtype)
    active = np.arange(len(wide))
    for _ in range(_REFINEMENTS):
        x = vectors.astype(complex)
        residual = (wide @ vectors - vectors * values[:, None]).astype(complex)
        inverse = _inverse_or_nan(x)
        mixing = inverse @ residual
        values += np.einsum("pjj->pj", mixing)
        gaps = (values[:, None] - values[:, :, None]).astype(complex)

        # `doubt` bounds the mixing, also that from rounding A. `leak[i, j]` bounds the share of xᵢ in xⱼ.
        size = abs(x)
        rounding = abs(wide.astype(complex)) @ size + size * abs(values.astype(complex))[:, None]
        doubt = abs(mixing) + abs(inverse) @ (2 * _WIDE_ROUNDING * rounding + 4 * ROUNDING * abs(residual))
        condition = np.linalg.norm(inverse, axis=2)
        leak = np.minimum(2 * doubt / np.maximum(abs(gaps), 1e-300), condition[..., None])
        np.einsum("pjj->pj", leak)[...] = 0
        rates, error = _rates(wide, vectors, leak)
        # Taking the leaks out of xⱼ can shorten it, and its squared length divides the Rayleigh quotient.
        error /= np.maximum(1 - leak.sum(axis=1), 1 / condition) ** 2
        frequency_error = np.einsum("pij,pij->pj", doubt, leak) + _column_products(
            abs(inverse).swapaxes(1, 2), _WIDE_ROUNDING * rounding
        )

        good = (error <= RATE_TOLERANCE * abs(rates)) & (frequency_error <= 16 * ROUNDING)
        better = good | (error + frequency_error < least[active])
        # A rate that is lost in a tiny error bound is reported as zero, for parts too large to look closer.
        rates[(abs(rates) < error) & (error < ROUNDING**1.1)] = 0
        roots[active] = np.where(better, values.real.astype(float) + 1j * rates, roots[active])
        least[active] = np.where(better, error + frequency_error, least[active])
        trusted[active] = good.all(axis=1)

        again = ~trusted[active] & np.isfinite(error).all(axis=1)
        if not again.any():
            break
        step = np.where(abs(mixing) < 0.1 * abs(gaps), mixing / gaps, 0)
        active, wide, values = active[again], wide[again], values[again]
        vectors = vectors[again] + x[again] @ step[again]
    return roots, trusted


def _inverse_or_nan(matrices: NDArray[Any]) -> NDArray[Any]:
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        regular = np.linalg.slogdet(matrices).sign != 0
        inverses = np.full_like(matrices, np.nan)
        inverses[regular] = np.linalg.inv(matrices[regular])
        return inverses


def _rates(wide: NDArray[Any], vectors: NDArray[Any], leak: NDArray[Any]) -> tuple[Any, Any]:
    """Return each Rayleigh quotient μⱼ of K, and how far the leaks between eigenvectors can move it."""
    loss = (wide - _adjoint(wide)) * -0.5j
    image, x = loss @ vectors, vectors.astype(complex)
    overlap = _adjoint(x) @ x
    rates = (_column_products(vectors, image).real / np.einsum("pjj->pj", overlap).real).astype(float)
    # An entry of K is a difference of entries of A, and is exact where it vanishes.
    terms = ((loss.real != 0) * abs(wide.imag) + (loss.imag != 0) * abs(wide.real)).astype(float)
    rounding = 4 * _WIDE_ROUNDING * _column_products(abs(x), terms @ abs(x))
    coupling = abs(_adjoint(x) @ (image.astype(complex) - x * rates[:, None]))  # |xᵢ†(K − μⱼ)xⱼ|
    apart = abs(rates[:, None] - rates[:, :, None])
    moved = 2 * coupling + coupling @ leak + abs(overlap) @ (apart * leak)
    return rates, rounding + _column_products(leak, moved)
