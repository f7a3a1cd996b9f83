"""The Dicke model in QuTiP's matrices, at the point where the printed formulas are put to the test."""

from types import SimpleNamespace

import numpy as np
import qutip

from tests.reference import embed
from tests.solved_models import dicke

DETUNED = {"omega_c": 1.0, "omega_q": 0.5, "g": 0.1, "gamma": 1.0, "gamma_prime": 0.3}
RESONANT = {**DETUNED, "omega_q": 1.0}


def one_spin(j, point):
    return dicke(SimpleNamespace(**point), *embed(qutip.destroy(6), qutip.jmat(j, "-")))


def numbers(value, point):
    """Evaluate a SymPy matrix, whose symbols are named by the keys of `point`."""
    return np.array(value.xreplace({symbol: point[symbol.name] for symbol in value.free_symbols}).evalf(), complex)


def dressed(reference, number):
    """The eigenvectors of H in a sector as columns, by rising energy, with the most photons in positive amplitude."""
    states = reference.states(number)
    vectors = np.linalg.eigh(reference.hamiltonian.full()[np.ix_(states, states)].real)[1]
    return vectors * np.sign(vectors[-1])


def dressed_block(reference, n, m):
    change = np.kron(dressed(reference, n), dressed(reference, m))
    return change.T @ reference.block(n, m) @ change


def by_name(module):
    """The comparisons of a printed chapter, by label and subject, which must tell them apart."""
    listed = list(module.comparisons())
    named = {(item.label, item.subject): item for item in listed}
    assert len(named) == len(listed)
    return named


def differing(comparisons):
    return {name for name, item in comparisons.items() if not item.agrees}
