"""The closed forms that the paper lacks, evaluated as they are typeset, against brute force."""

from types import SimpleNamespace

import numpy as np
import pytest

from derivations.beyond_the_paper import derive
from tests.derivations.dicke_brute_force import DETUNED, one_spin
from tests.reference import distance
from tests.solved_models import separate_qubits

POINTS = [DETUNED, {"omega_c": 0.7, "omega_q": 1.9, "g": 0.8, "gamma": 0.05, "gamma_prime": 0.6}]
each_point = pytest.mark.parametrize("point", POINTS, ids=["weak", "strong"])


def spectrum(reference, *blocks):
    return np.concatenate([reference.eigenvalues(*block) for block in blocks])


@each_point
def test_spin_1(point):
    reference = one_spin(1, point)
    assert distance(derive()["new:spin-1-energies"].evaluate(**point, n=3), reference.energies(4)) < 1e-10
    assert distance(derive()["new:spin-1-eigenvalues"].evaluate(**point, n=3, m=1), spectrum(reference, (4, 2))) < 1e-10


@each_point
def test_spin_3_2(point):
    values = derive()["new:spin-3-2-eigenvalues"].evaluate(**point, n=5, m=3)
    assert distance(values, spectrum(one_spin(1.5, point), (5, 3))) < 1e-10


@each_point
@pytest.mark.parametrize(("name", "coupling"), [("any-spin", {}), ("coupled", {"g_prime": 0.07})])
def test_the_lowest_blocks_of_any_spin(point, name, coupling):
    reference = one_spin(2.5, {**point, **coupling, "j": 2.5})
    for suffix, blocks in (("eigenvalues", [(1, 0), (0, 1), (1, 1), (0, 0)]), ("two-excitations", [(2, 0)])):
        values = derive()[f"new:{name}-{suffix}"].evaluate(**point, **coupling, J=2.5)
        assert distance(values, spectrum(reference, *blocks)) < 1e-10


@each_point
def test_two_qubits_have_six_coherences_between_singlet_and_triplet(point):
    reference, form = separate_qubits(2, 5)(SimpleNamespace(**point)), derive()["new:two-qubit-coherences"]
    values = form.evaluate(**point, n=3, m=2)
    assert distance(values, spectrum(reference, (3, 2))) < 1e-10
    singlet = -1j * point["omega_c"] - 1.5 * point["gamma"]
    within = np.append(spectrum(one_spin(1, point), (3, 2)), singlet)
    assert sum(abs(within - value).min() > 1e-6 for value in values) == 6


@each_point
def test_the_coherence_of_singlet_and_ground_state_does_not_decay(point):
    values = derive()["new:two-qubit-lowest-coherences"].evaluate(**point)
    assert distance(values, spectrum(separate_qubits(2, 3)(SimpleNamespace(**point)), (1, 0), (1, 1))) < 1e-10
    assert values[2] == pytest.approx(-1j * point["omega_q"])


@each_point
def test_three_qubits_with_multiplicities(point):
    values = derive()["new:three-qubit-coherences"].evaluate(**point, n=4, m=3)
    copies = [1, 1, 1, 1, 2, 2]
    repeated = np.repeat(values, np.kron(copies, copies))
    assert distance(repeated, spectrum(separate_qubits(3, 5)(SimpleNamespace(**point)), (4, 3))) < 1e-10
