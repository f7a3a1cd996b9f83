"""Matrices in the bare and dressed bases, against QuTiP's."""

import numpy as np
import pytest
import sympy

from symlind import D, Model, ModelError, UnsolvableError, load, reduced, spre
from tests.reference import distance
from tests.solved_models import SOLVED, floats, model_of, reference_of


def numbers(form, **sectors):
    return np.array(form.evaluate(**sectors)[0])


def cavity_states(n):
    """QuTiP's indices of |n − 1, e⟩ and |n, g⟩."""
    return [2 * (n - 1), 2 * n + 1][not n :]


@pytest.mark.parametrize("name", ["jaynes_cummings", "jaynes_cummings_dephasing", "jaynes_cummings_two_photon_loss"])
@pytest.mark.parametrize("drop", [0, 1, 2])
def test_diagonal_and_off_diagonal_blocks_entry_by_entry(name, drop):
    model, whole = model_of(name), reference_of(name).liouvillian().full()
    matrix = model.block(model.n, model.m).matrix(to=model.block(model.n - drop, model.m - drop))
    rows, columns = ([s + 22 * t for s in cavity_states(5 - k) for t in cavity_states(3 - k)] for k in (drop, 0))
    assert np.abs(numbers(matrix, n=5, m=3) - whole[np.ix_(rows, columns)]).max() < 1e-13


@pytest.mark.parametrize("omega_q", [0.5, 1.0, 1.7])
def test_dressed_states_diagonalise_h_with_the_lower_one_first(omega_q):
    model = load("jaynes_cummings").with_values(omega_q=omega_q)
    sector = model.sector(model.n)
    rows, h = numbers(sector.dressed_states(), n=3), numbers(sector.matrix(model.hamiltonian), n=3)
    assert np.abs(rows.conj() @ h @ rows.T - np.diag(np.linalg.eigvalsh(h))).max() < 1e-13
    assert sector.energies().evaluate(n=3) == pytest.approx(np.linalg.eigvalsh(h))


def test_transition_rates_against_eigenvectors():
    model, reference = model_of("jaynes_cummings"), reference_of("jaynes_cummings")
    vectors = {
        n: np.linalg.eigh(reference.hamiltonian.full()[np.ix_(cavity_states(n), cavity_states(n))])[1] for n in (2, 3)
    }
    for text, (_, jump) in zip(("a", "sigma_-"), reference.jumps, strict=True):
        elements = vectors[2].conj().T @ jump.full()[np.ix_(cavity_states(2), cavity_states(3))] @ vectors[3]
        assert model.sector(model.n).transition_rates(text).evaluate(n=3) == pytest.approx(
            (abs(elements.T) ** 2).ravel()
        )


@pytest.mark.parametrize("name", ["dicke_spin_1", "dicke_two_qubits", "dicke_spin_j"])
def test_dressed_blocks_at_resonance(name):
    model = load(name).where(omega_q="omega_c")
    values = floats(model)
    values.omega_q = values.omega_c
    reference = SOLVED[name][0](values)
    ket, bra, sectors = (2, 1, {}) if name.endswith("j") else (model.n, model.m, {"n": 2, "m": 3})
    matrix = numbers(model.block(ket, bra).matrix("dressed"), **sectors)
    assert distance(np.linalg.eigvals(matrix), reference.eigenvalues(2, 3 if sectors else 1)) < 1e-12
    states = model.sector(ket).dressed_states().value
    assert reduced(states * states.T) == sympy.eye(states.rows)


def test_three_detuned_states_are_refused():
    model = model_of("dicke_spin_1")
    with pytest.raises(UnsolvableError, match="degree 3"):
        model.sector(model.n).dressed_states()


@pytest.mark.parametrize("text", ["(1 + 2 I) a† σ₋ + σ_z + I a† a", "a + I σ₋", "a² - 3 I a σ₋"])
def test_coefficients_give_the_blocks_of_any_definite_jump(text):
    model = model_of("jaynes_cummings")
    jump = model.operator(text)

    def matrices(number):
        b_low, b_high, a_low, a_high, p_low, p_high, q_low, q_high = model.sector(number).coefficients(jump).evaluate()
        return np.array([[b_low, a_high], [a_low, b_high]]), np.array([[p_low, q_high], [q_low, p_high]])

    (square, within), (bra_square, bra_within) = matrices(3), matrices(2)
    expected = (
        np.kron(within, bra_within.conj()) - (np.kron(square, np.eye(2)) + np.kron(np.eye(2), bra_square.conj())) / 2
    )
    assert np.abs(numbers(model.block(3, 2).matrix("dressed", of=D[jump])) - expected).max() < 1e-13
    extended = Model(model.hamiltonian, D[jump], parameters={"omega_c": 1, "omega_q": 0.5, "g": 0.1})
    energies = np.subtract.outer(*(model.sector(k).energies().evaluate() for k in (3, 2))).ravel()
    assert (
        distance(np.linalg.eigvals(expected - 1j * np.diag(energies)), extended.block(3, 2).eigenvalues().evaluate())
        < 1e-11
    )


def test_a_mixed_jump_has_no_coefficients():
    with pytest.raises(UnsolvableError, match=r"mixed jump.*by -1 and 0"):
        model_of("jaynes_cummings").sector(2).coefficients("a + σ_z")


def test_refusals():
    model = model_of("jaynes_cummings")
    with pytest.raises(ModelError, match="several sectors"):
        model.sector(1).matrix("a + a†")
    with pytest.raises(ModelError, match="another model"):
        model.block(model.where(g=1).sector(1), 0)
    with pytest.raises(ModelError, match="'bare' or 'dressed'"):
        model.block(1, 1).matrix("rotated")
    with pytest.raises(ModelError, match="not a mode of this model"):
        model.block(1, 1).matrix(of=spre(model_of("dicke_spin_1").operator("J_z")))


@pytest.mark.parametrize("detuning", [0, "3 J / 2"])
@pytest.mark.parametrize("coupling", [1, -1])
def test_dressed_states_follow_the_energies_where_the_quadratic_factors(coupling, detuning):
    model = Model(f"J (a† b + h.c.) + {detuning} a† a", modes={"a": "boson", "b": "boson"}, parameters={"J": coupling})
    sector = model.sector(1)
    rows, matrix = (
        np.array(form.evaluate()[0]) for form in (sector.dressed_states(), sector.matrix(model.hamiltonian))
    )
    assert rows.conj() @ matrix @ rows.T == pytest.approx(np.diag(sector.energies().evaluate()))
