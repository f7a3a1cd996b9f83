"""The results for any N, and the remark on u(1|2), against plain matrices."""

import numpy as np
import pytest
import qutip

from derivations import any_number
from derivations.printed import any_number as printed
from tests.reference import embed, with_strings


def test_only_the_supersymmetry_of_the_coupled_model_differs_from_the_print():
    (differing,) = (item for item in printed.comparisons() if not item.agrees)
    assert differing.subject.endswith("with coupling")


def test_the_multiplicities_are_those_of_the_eigenvalues_of_j_squared():
    lower = sum(embed(*[qutip.destroy(2)] * 6))
    z = qutip.commutator(lower.dag(), lower) / 2
    squares = np.rint((lower.dag() * lower + z * z - z).eigenenergies())
    for k, j in enumerate((3, 2, 1, 0)):
        count = any_number.multiplicity(k)
        assert np.count_nonzero(squares == j * (j + 1)) == (2 * j + 1) * count.subs(
            dict.fromkeys(count.free_symbols, 6)
        )


def test_the_fermions_have_the_spectrum_of_the_spin():
    values = {"omega_c": 1, "omega_q": 0.5, "g": 0.1, "gamma": 0, "gamma_prime": 0}
    found = any_number.quartet_in_fermions().with_values(values).to_qutip(6).hamiltonian.eigenenergies()
    a, lower = embed(qutip.destroy(6), qutip.jmat(1.5, "-"))
    hamiltonian = a.dag() * a + 0.25 * qutip.commutator(lower.dag(), lower) + 0.1 * (a.dag() * lower + lower.dag() * a)
    assert found == pytest.approx(hamiltonian.eigenenergies())


def test_the_coupling_absorbs_three_photons_and_no_function_of_the_generators_does():
    a, lower = embed(qutip.destroy(4), qutip.jmat(1.5, "-"))
    assert ((a * lower.dag()) ** 3).norm() > 1
    a, *qubits = embed(qutip.destroy(4), qutip.destroy(2), qutip.destroy(2))
    modes = [a, *with_strings(*qubits)]
    rng = np.random.default_rng(0)
    anything = (
        qutip.Qobj(sum(rng.normal() * x.dag() * y for x in modes for y in modes)).expm().full().reshape(4, 4, 4, 4)
    )
    assert abs(anything[1, :, 3]).max() > 1e-3
    assert abs(anything[0, :, 3]).max() < 1e-12
