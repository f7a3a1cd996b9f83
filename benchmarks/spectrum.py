"""The whole Jaynes-Cummings spectrum with 20 Fock states."""

import importlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import qutip

import symlind
from benchmarks.by_hand import check_agreement
from benchmarks.measure import Row, seconds
from benchmarks.scalar import POINT

FOCK = 20
EIGENVALUES = importlib.import_module("symlind_formulas.jaynes_cummings").eigenvalues


def _generated(point: dict[str, float]) -> Any:
    """Return the 39² eigenvalues of the sectors that 20 Fock states hold in full."""
    n = np.arange(1, FOCK)
    edge = EIGENVALUES(n, 0, **point)
    pieces = EIGENVALUES(0, 0, **point), edge, edge.conj(), EIGENVALUES(n[:, None], n, **point)
    return np.concatenate([piece.ravel() for piece in pieces])


def rows() -> Iterator[Row]:
    """Yield the rows for the generated module and for `Model.spectrum`. Building QuTiP's matrix is not counted."""
    a, lower = qutip.tensor(qutip.destroy(FOCK), qutip.qeye(2)), qutip.tensor(qutip.qeye(FOCK), qutip.destroy(2))
    photons, excited = a.dag() * a, lower.dag() * lower
    hamiltonian = POINT["omega_c"] * photons + POINT["omega_q"] * excited
    hamiltonian += POINT["g"] * (a.dag() * lower + lower.dag() * a)
    liouvillian = qutip.liouvillian(hamiltonian, [POINT["gamma"] ** 0.5 * a, POINT["gamma_prime"] ** 0.5 * lower])

    charge, matrix = np.rint((photons + excited).diag().real), liouvillian.full()
    difference, whole = np.subtract.outer(charge, charge).ravel(), np.maximum.outer(charge, charge).ravel() < FOCK
    chosen = [np.flatnonzero(whole & (difference == k)) for k in range(1 - FOCK, FOCK)]
    pieces = [matrix[np.ix_(indices, indices)] for indices in chosen]

    def split() -> Any:
        return np.concatenate([np.linalg.eigvals(piece) for piece in pieces])

    model = symlind.load("jaynes_cummings").with_values(POINT)
    # The Liouvillian is far from normal, so LAPACK keeps only a few digits.
    check_agreement(_generated(POINT), split(), 1e-4)
    check_agreement(_generated(POINT), np.array([item.value for item in model.spectrum(FOCK - 1)]))
    # Each run has its own coupling, so that it can reuse nothing of the run before.
    points = (POINT | {"g": POINT["g"] + 1e-6 * k} for k in itertools.count(1))
    ours, dense = seconds(lambda: _generated(next(points)), 50, 10), seconds(liouvillian.eigenenergies, 2)
    yield Row("generated module", "QuTiP's dense eigenvalues", ours, dense, 2000)
    yield Row("generated module", "the same matrix split by n − m", ours, seconds(split, 10), 20)
    derived = seconds(lambda: model.spectrum(FOCK - 1))
    yield Row("`Model.spectrum`, derivation included", "QuTiP's dense eigenvalues", derived, dense, None)
