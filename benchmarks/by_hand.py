"""What an expert writes for a spin in a cavity without symlind: the matrices, for LAPACK."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

Values = Mapping[str, Any]


@cache
def _effective_terms(size: int, n: int) -> dict[str, NDArray[Any]]:
    """Return the matrix that each parameter multiplies in H̃, for a spin with `size` states in sector n."""
    rungs = np.arange(size)
    lowering = rungs * (size - rungs)
    hopping = np.diag(np.sqrt(lowering[1:] * (n - rungs[:-1])), 1)
    return {
        "omega_c": np.diag(n - rungs),
        "omega_q": np.diag(rungs),
        "g": hopping + hopping.T,
        "gamma": np.diag(-0.5j * (n - rungs)),
        "gamma_prime": np.diag(-0.5j * lowering),
    }


@cache
def _block_terms(size: int, n: int, m: int) -> dict[str, NDArray[Any]]:
    one, kets, bras = np.eye(size), _effective_terms(size, n), _effective_terms(size, m)
    terms = {name: -1j * (np.kron(kets[name], one) - np.kron(one, bras[name].conj())) for name in kets}
    z = 2.0 * np.arange(size) - size + 1
    return terms | {"gamma_phi": np.diag(-0.5 * np.subtract.outer(z, z).ravel() ** 2)}


def _combined(terms: Mapping[str, NDArray[Any]], values: Values) -> Any:
    weights = np.stack(np.broadcast_arrays(*values.values()), axis=-1)
    return np.tensordot(weights, np.array([terms[name] for name in values], complex), 1)


def blocks(size: int, n: int, m: int, values: Values) -> Any:
    """Return L on block (n, m) at each point."""
    return _combined(_block_terms(size, n, m), values)


def from_effective(size: int, n: int, m: int, values: Values) -> Any:
    """Return the eigenvalues of block (n, m) from LAPACK's eigenvalues of H̃ for the ket and the bra."""
    kets, bras = (np.linalg.eigvals(_combined(_effective_terms(size, k), values)) for k in (n, m))
    return (-1j * kets[..., None] + 1j * bras.conj()[..., None, :]).reshape(-1, size * size)


def jaynes_cummings_point(
    n: int, m: int, omega_c: float, omega_q: float, g: float, gamma: float, gamma_prime: float
) -> Any:
    """Return the eigenvalues of one 4×4 block, which is written out entry by entry."""
    cavity, qubit = -1j * omega_c - gamma / 2, -1j * omega_q - gamma_prime / 2
    a, c = cavity * n, (cavity * m).conjugate()
    b, d = a - cavity + qubit, c + (qubit - cavity).conjugate()
    x, y = -1j * g * math.sqrt(n), 1j * g * math.sqrt(m)
    return np.linalg.eigvals(np.array([[a + c, y, x, 0j], [y, a + d, 0j, x], [x, 0j, b + c, y], [0j, x, y, b + d]]))


def spin_point(size: int, n: int, m: int, *values: float) -> Any:
    """Return the eigenvalues of one block, which is one product of the parameters with stored matrices."""
    return np.linalg.eigvals(np.dot(values, _stacked_terms(size, n, m, len(values))).reshape(size**2, size**2))


@cache
def _stacked_terms(size: int, n: int, m: int, count: int) -> NDArray[Any]:
    return np.array([term.ravel() for term in _block_terms(size, n, m).values()][:count], complex)


def check_agreement(ours: Any, theirs: Any, tolerance: float = 1e-9) -> None:
    """Refuse to compare times unless each row holds the same eigenvalues, relative to the largest."""
    for first, second in zip(np.atleast_2d(ours), np.atleast_2d(theirs), strict=True):
        distances = abs(first[:, None] - second)
        worst = distances[linear_sum_assignment(distances)].max()
        if len(first) != len(second) or not worst <= tolerance * abs(first).max():
            raise ArithmeticError(f"symlind and its peer differ by {worst:.1e}")
