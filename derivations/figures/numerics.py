"""The Jaynes-Cummings Liouvillian as a plain matrix. It shares no code with symlind or the generated modules."""

import numpy as np
from numpy.typing import NDArray


def liouvillian(
    fock: int, *, omega_c: float, omega_q: float, g: float, gamma: float, gamma_prime: float
) -> NDArray[np.complex128]:
    """Return L for `fock` photon states. It acts on ρ row by row, so that AρB is (A ⊗ Bᵀ)ρ."""
    a = np.kron(np.diag(np.sqrt(np.arange(1, fock)), 1), np.eye(2))
    lower = np.kron(np.eye(fock), [[0, 1], [0, 0]])
    one = np.eye(2 * fock)
    hamiltonian = omega_c * a.T @ a + omega_q * (lower.T @ lower - one / 2) + g * (lower.T @ a + a.T @ lower)
    drift = -1j * hamiltonian - (gamma * a.T @ a + gamma_prime * lower.T @ lower) / 2
    terms = [(drift, one), (one, drift.conj()), (gamma * a, a), (gamma_prime * lower, lower)]
    matrix = np.zeros((one.size, one.size), complex)
    for left, right in terms:
        matrix += np.kron(left, right)
    return matrix


def undamaged_eigenvalues(matrix: NDArray[np.complex128], fock: int) -> NDArray[np.complex128]:
    """Return the eigenvalues of `liouvillian` that the cutoff leaves exact.

    L is far from normal, so diagonalising it whole loses digits. No term raises the excitation number of ket or
    bra, which makes its eigenvalues those of the diagonal blocks. The sector with `fock` excitations lacks a state
    and is left out.
    """
    excitations = np.add.outer(np.arange(fock), [0, 1]).ravel()
    kets, bras = np.repeat(excitations, 2 * fock), np.tile(excitations, 2 * fock)
    blocks = (np.flatnonzero((kets == n) & (bras == m)) for n in range(fock) for m in range(fock))
    return np.concatenate([np.linalg.eigvals(matrix[np.ix_(block, block)]) for block in blocks], dtype=complex)
