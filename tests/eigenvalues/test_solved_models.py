"""The table of solved models, through the closed forms, the spectrum and the check."""

import mpmath
import numpy as np
import pytest
import qutip

from symlind.formulas.closed_form import point_of
from symlind.formulas.points import values_at
from symlind.model.model_files import bundled_names
from tests.reference import distance, jaynes_cummings_block
from tests.solved_models import OTHER_MODELS, SOLVED, blocks_of, model_of, reference_of, repeated


def test_the_table_holds_every_bundled_model():
    assert sorted([*SOLVED, *OTHER_MODELS]) == bundled_names()


@pytest.mark.parametrize("name", SOLVED)
def test_closed_forms_of_particular_blocks(name):
    for n, m in blocks_of(name):
        block = model_of(name).block(n, m)
        values = repeated(block.eigenvalues().evaluate(), block.multiplicities)
        assert distance(values, reference_of(name).eigenvalues(n, m)) < 1e-11


@pytest.mark.parametrize(
    "name", [name for name in SOLVED if SOLVED[name][1] > 2 and not name.endswith(("_j", "d_qubits"))]
)
def test_closed_forms_of_the_general_block(name):
    model, top = model_of(name), SOLVED[name][1]
    block = model.block(model.n, model.m)
    for n, m in ((top, top), (top + 3, top + 1)):
        values = repeated(block.eigenvalues().evaluate(n=n, m=m), block.multiplicities)
        assert distance(values, reference_of(name).eigenvalues(n, m)) < 1e-11


@pytest.mark.parametrize("name", SOLVED)
def test_spectrum(name):
    spectrum = model_of(name).spectrum(SOLVED[name][1])
    for n, m in blocks_of(name):
        values = [item.value for item in spectrum if (item.ket, item.bra) == (n, m) for _ in range(item.multiplicity)]
        assert distance(values, reference_of(name).eigenvalues(n, m)) < 1e-11


@pytest.mark.parametrize(
    "name", ["jaynes_cummings_dephasing", "dicke_spin_j", "anti_jaynes_cummings_gain", "dicke_two_qubits"]
)
def test_check_passes(name):
    result = model_of(name).check()
    assert result.passed
    assert result.largest_error < 1e-12


def test_the_blocks_hold_the_spectrum_of_the_whole_liouvillian():
    """With four Fock states the sectors 0 to 3 are whole, and they form an invariant subspace."""
    a, s = qutip.tensor(qutip.destroy(4), qutip.qeye(2)), qutip.tensor(qutip.qeye(4), qutip.sigmam())
    h = a.dag() * a + 0.5 * (s.dag() * s - 0.5) + 0.1 * (s.dag() * a + s * a.dag())
    whole = qutip.liouvillian(h, [a, np.sqrt(0.3) * s]).eigenenergies()
    claimed = [item.value for item in model_of("jaynes_cummings").spectrum(3)]
    assert len(claimed) == 49
    assert max(np.abs(whole - value).min() for value in claimed) < 1e-10


@pytest.mark.parametrize(("n", "m"), [(1, 0), (0, 4), (3, 2), (7, 7)])
def test_forty_digits(n, m):
    model = model_of("jaynes_cummings")
    form = model.block(model.n if n else 0, model.m if m else 0).eigenvalues()
    with mpmath.workdps(60):
        values = [mpmath.mpf(text) for text in ("1", "0.5", "0.1", "1", "0.3")]
        expected = mpmath.eig(jaynes_cummings_block(n, m, *values), left=False, right=False)
        numbers = values_at(form, point_of(form, {name: k for name, k in (("n", n), ("m", m)) if k}), 50)
        assert distance(numbers, expected) < 1e-40
        digits = [item.value for item in model.spectrum(7, digits=45) if (item.ket, item.bra) == (n, m)]
        assert distance(digits, expected) < 1e-43
