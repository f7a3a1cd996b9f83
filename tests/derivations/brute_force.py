"""The Jaynes-Cummings model in QuTiP's matrices, at the point where the misprints are measured."""

import numpy as np
import qutip
import sympy

from tests.reference import Reference, embed

POINT = {"omega_c": 1.0, "omega_q": 0.5, "g": 0.1, "g_prime": 0.1, "gamma": 1.0, "gamma_prime": 0.3, "n": 3, "m": 2}

a, lower = embed(qutip.destroy(8), qutip.sigmam())
excited = lower.dag() * lower
z = 2 * excited - 1


def cavity(*jumps, omega_q=0.5, g=0.1):
    """The usual two dissipators, and further pairs of a rate and a jump."""
    hamiltonian = a.dag() * a + omega_q * z / 2 + g * (lower.dag() * a + lower * a.dag())
    return Reference(hamiltonian, [(1.0, a), (0.3, lower), *jumps], a.dag() * a + excited)


def dressed(reference, number):
    """The columns ψ⁺, ψ⁻ in the bare states |n − 1, e⟩, |n, g⟩, with the signs of a rotation by less than π/2."""
    states = reference.states(number)
    vectors = np.linalg.eigh(reference.hamiltonian.full()[np.ix_(states, states)].real)[1]
    return (vectors * np.sign(vectors.diagonal()))[:, ::-1]


def dressed_block(reference, n, m, jump=None):
    """The block of L, or of D[jump] alone, in the paper's order."""
    basis = np.kron(dressed(reference, n), dressed(reference, m))
    acting = reference if jump is None else Reference(0 * reference.hamiltonian, [(1, jump)], reference.charge)
    return basis.T @ acting.block(n, m) @ basis


def numbers(formula, **others):
    """A SymPy expression or matrix at POINT, with the angles taken from the eigenvectors."""
    point = POINT | others
    for sector in "nm":
        cosine, sine = dressed(cavity(), point[sector])[:, 1]
        point[f"theta_{sector}"] = np.arctan2(sine, cosine)
    matrix = formula if isinstance(formula, sympy.MatrixBase) else sympy.Matrix([formula])
    return np.array(matrix.xreplace({x: sympy.S(point[x.name]) for x in matrix.free_symbols}).tolist(), complex)


def by_key(comparisons):
    """The comparisons by label and subject, which must not repeat."""
    listed = list(comparisons)
    keyed = {(item.label, item.subject): item for item in listed}
    assert len(keyed) == len(listed)
    return keyed


def differing(keyed):
    return {key for key, item in keyed.items() if not item.agrees}


def gap(first, second):
    return np.abs(np.asarray(first) - np.asarray(second)).max()
