"""The export to QuTiP, against matrices written by hand."""

import numpy as np
import pytest
import qutip

from symlind import LimitError, Model, ModelError
from tests.solved_models import CUTOFF, SOLVED, model_of, reference_of

CUTOFFS = {"bose_fermi": 4, "isotropic_oscillator": 4, "dicke_spin_j": 5, "dicke_coupled_qubits": 5}


@pytest.mark.parametrize("name", [name for name in SOLVED if "quadratic" not in name])
def test_the_liouvillian_is_the_one_written_by_hand(name):
    exported, reference = model_of(name).to_qutip(CUTOFFS.get(name, CUTOFF)), reference_of(name)
    assert (exported.hamiltonian - reference.hamiltonian).norm("max") < 1e-12
    assert abs((exported.liouvillian - reference.liouvillian()).to("csr").data.as_scipy()).max() < 1e-12


def test_qubit_convention():
    exported = Model("s_z", "D[s]", modes={"s": "qubit"}).to_qutip()
    assert (exported.hamiltonian, exported.collapse_operators) == (qutip.sigmaz(), [qutip.sigmam()])
    assert exported.operator("s_y") == qutip.sigmay()


def test_cross_terms_become_collapse_operators():
    model = Model("0", "2 D[a] + D[b] + (I D[a, b] + h.c.)", modes={"a": "boson", "b": "boson"})
    exported = model.to_qutip({"a": 3, "b": 2})
    a, b = exported.operator("a"), exported.operator("b")
    rho = qutip.rand_dm([3, 2], seed=1)
    terms = ((2, a, a), (1, b, b), (1j, a, b), (-1j, b, a))
    expected = sum(k * (x * rho * y.dag() - (y.dag() * x * rho + rho * y.dag() * x) / 2) for k, x, y in terms)
    assert np.abs((exported.liouvillian(rho) - expected).full()).max() < 1e-13


def test_a_model_without_a_charge_is_exported_too():
    rabi = Model("a† a + s_x (a + a†)", "D[a]", modes={"a": "boson", "s": "qubit"})
    assert rabi.to_qutip(5).hamiltonian.dims == [[5, 2], [5, 2]]


def test_refusals():
    for cutoff in (None, 0, 2.5, {"b": 3}):
        with pytest.raises(ModelError, match="Fock states"):
            model_of("jaynes_cummings").to_qutip(cutoff)
    with pytest.raises(LimitError):
        model_of("jaynes_cummings").to_qutip(10**6)
    with pytest.raises(ModelError, match="no value for g"):
        Model("g s_z", modes={"s": "qubit"}, parameters={"g": "real"}).to_qutip()
