"""Brute force with QuTiP's matrices, which share no code with symlind."""

from typing import NamedTuple

import mpmath
import numpy as np
import qutip
from scipy.optimize import linear_sum_assignment


class Reference(NamedTuple):
    hamiltonian: qutip.Qobj
    jumps: list  # pairs of a rate and an operator
    charge: qutip.Qobj

    def states(self, number):
        counts = self.charge.diag().real
        return np.flatnonzero(np.rint(counts - counts.min()) == number)

    def liouvillian(self):
        return qutip.liouvillian(self.hamiltonian.to("csr"), [np.sqrt(rate) * c.to("csr") for rate, c in self.jumps])

    def block(self, n, m):
        """QuTiP stacks columns, so |s⟩⟨t| has the index s + t·dimension."""
        indices = [s + t * self.charge.shape[0] for s in self.states(n) for t in self.states(m)]
        return self.liouvillian().to("csr").data.as_scipy()[indices][:, indices].toarray()

    def eigenvalues(self, n, m):
        return np.linalg.eigvals(self.block(n, m))

    def energies(self, n):
        return np.linalg.eigvalsh(self.hamiltonian.full()[np.ix_(self.states(n), self.states(n))])


def embed(*locals_):
    """Return each local operator on the product space."""
    eyes = [qutip.qeye(local.shape[0]) for local in locals_]
    return [qutip.tensor(*eyes[:k], local, *eyes[k + 1 :]) for k, local in enumerate(locals_)]


def with_strings(*lowering):
    """Turn two-level lowering operators into fermions, after Jordan and Wigner."""
    fermions, string = [], 1
    for operator in lowering:
        fermions.append(string * operator)
        string = string * (1 - 2 * operator.dag() * operator)
    return fermions


def distance(first, second):
    """The largest distance between two multisets of numbers, matched by assignment."""
    first, second = list(first), list(second)
    assert len(first) == len(second)
    rows, columns = linear_sum_assignment(np.abs(np.array(first, complex)[:, None] - np.array(second, complex)))
    return max((abs(first[i] - second[j]) for i, j in zip(rows, columns, strict=True)), default=0)


def jaynes_cummings_block(n, m, omega_c, omega_q, g, gamma, gamma_prime):
    """The block in mpmath, from the action of L on |k, s⟩⟨k′, s′|."""

    def damped(number):
        states = [(number - s, s) for s in (0, 1) if number >= s]
        matrix = mpmath.zeros(len(states))
        for row, (k, s) in enumerate(states):
            matrix[row, row] = omega_c * k + omega_q * (s - 0.5) - 0.5j * (gamma * k + gamma_prime * s)
        if number:
            matrix[0, 1] = matrix[1, 0] = g * mpmath.sqrt(number)
        return matrix

    ket, bra = damped(n), damped(m)
    pairs = [(s, t) for s in range(ket.rows) for t in range(bra.rows)]
    return mpmath.matrix(
        [[-1j * (ket[s, u] * (t == v) - (s == u) * mpmath.conj(bra[t, v])) for u, v in pairs] for s, t in pairs]
    )
