"""Lρ = λρ on QuTiP's matrices, and biorthogonality."""

import numpy as np
import pytest

from symlind import Model, UnsolvableError
from tests.solved_models import model_of, reference_of

MODELS = ["jaynes_cummings", "jaynes_cummings_dephasing", "jaynes_cummings_two_photon_loss", "dicke_spin_1"]


def stacked(reference, pieces):
    whole = np.zeros(reference.charge.shape, complex)
    for (n, m), piece in pieces.items():
        whole[np.ix_(reference.states(n), reference.states(m))] = piece
    return whole.ravel("F")


def assert_eigenmatrix(reference, value, right, left, top):
    matrix, x, y = (
        reference.liouvillian().to("csr").data.as_scipy(),
        stacked(reference, right),
        stacked(reference, left),
    )
    low = np.concatenate([reference.states(n) for n in range(top + 1)])
    kept = (low[:, None] + low * reference.charge.shape[0]).ravel()
    assert np.abs(matrix @ x - value * x).max() < 1e-10 * np.abs(x).max()
    assert np.abs((y.conj() @ matrix - value * y.conj())[kept]).max() < 1e-10 * np.abs(y).max()
    assert np.vdot(y, x) == pytest.approx(1)


@pytest.mark.parametrize("name", MODELS)
def test_in_numbers(name):
    reference = reference_of(name)
    found = [item for n in range(4) for item in model_of(name).block(n + 1, n).eigenmatrices(up_to=4)]
    for item in found:
        assert_eigenmatrix(reference, *item, top=4)
    rights, lefts = (np.array([stacked(reference, item[side]) for item in found]) for side in (1, 2))
    assert np.abs(lefts.conj() @ rights.T - np.eye(len(found))).max() < 1e-7


@pytest.mark.parametrize("name", MODELS[:3])
@pytest.mark.parametrize(("n", "m", "index"), [(1, 1, 1), (2, 1, 2)])
def test_in_symbols(name, n, m, index):
    form = model_of(name).block(n, m).eigenmatrix(index, up_to=2)
    value, *matrices = form.evaluate()
    pieces = {
        tuple(symbol.name.split("_")): matrix for (symbol, _), matrix in zip(form.equations[1:], matrices, strict=True)
    }
    right, left = (
        {(int(i), int(j)): x for (base, i, j), x in pieces.items() if base == side} for side in ("R", "Lambda")
    )
    assert_eigenmatrix(reference_of(name), value, right, left, top=2)


def test_a_long_chain():
    (item,) = Model("a† a", "D[a]", modes={"a": "boson"}).block(40, 40).eigenmatrices()
    assert item.value == -40
    assert abs(item.right[20, 20][0, 0]) == pytest.approx(137846528820)  # C(40, 20)


def test_refusals():
    with pytest.raises(UnsolvableError, match="Jordan chain"):
        Model("0", "D[J]", modes={"J": "spin 1"}).block(2, 2).eigenmatrices()
    with pytest.raises(UnsolvableError, match="exceptional point"):
        model_of("jaynes_cummings").with_values(omega_q=1, g=0.175).block(1, 1).eigenmatrices()
    with pytest.raises(UnsolvableError, match="without end"):
        model_of("jaynes_cummings_gain").block(1, 1).eigenmatrices()
