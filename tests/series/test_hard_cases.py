"""Series and effective models where the plain way goes wrong, each against QuTiP or the exact engine."""

import numpy as np
import pytest
import sympy
from scipy.sparse.linalg import eigs

from symlind import UnsolvableError
from tests.series.models import BOTH, CAVITY, QUBIT, jaynes_cummings, means_by_qutip, model


def number(form):
    return complex(np.ravel(form.evaluate())[0])


def slowest_rate(of, cutoff):
    """Return the least decay rate among the eigenvalues that do not oscillate."""
    values = np.linalg.eigvals(of.to_qutip(cutoff).liouvillian.full())
    return sorted(-values[abs(values.imag) < 1e-9].real)[1]


@pytest.mark.parametrize(("order", "tolerance"), [(None, 1e-4), (2, 1e-2), (4, 1e-4)])
def test_the_coherent_peak_begins_before_the_spectrum(order, tolerance):
    atom = model("d s_+ s_- + x s_x", "D[s_-]", QUBIT, d=0.3, x=0.02)
    (amplitude,) = means_by_qutip(atom, 2, "s_-")
    assert atom.series("x", order).emission("s_-").coherent == pytest.approx(abs(amplitude) ** 2, rel=tolerance)


def test_a_small_parameter_keeps_its_value_in_a_phase():
    atom = model("w s_z/2 + x (s_+ exp(-i (w + d) t) + h.c.)", "D[s_-]", QUBIT, w=5, d=0.01, x=0.2)
    series = atom.series("d", 1)
    assert series.evolve("s_-", "s=g")(1.3) == pytest.approx(atom.evolve("s_-", "s=g")(1.3), rel=1e-4)
    assert series.correlation("s_+", "s_-")(1.3) == pytest.approx(atom.correlation("s_+", "s_-")(1.3), rel=1e-3)


def test_local_losses_beside_a_collective_one_leave_one_steady_state():
    text = "x sum(s[k]_x, k=1..N)", "D[sum(s[k]_-, k=1..N)] + y sum(D[s[k]_-], k=1..N)"
    atoms, count = model(*text, {"s[1..N]": "qubit"}, x=0.002, y=0.5, N=3), "sum(s[k]_+ s[k]_-, k=1..N)"
    assert number(atoms.series("x").steady(count)) == pytest.approx(means_by_qutip(atoms, 2, count)[0], rel=1e-3)


def test_the_losses_are_the_condition_of_the_blockade_formula():
    driven = jaynes_cummings()
    kappa, gamma = (driven.parameters[name] for name in ("kappa", "gamma"))
    assert {kappa > 0, gamma > 0} <= set(driven.series("epsilon").g2("a").conditions)


def test_an_elimination_keeps_a_detuned_drive():
    text = "w s_z/2 + g (a† s_- + h.c.) + F (a + a†)", "D[a] + y D[s_-]"
    driven = model(*text, BOTH, w=0.1, g=0.05, F=0.05, y=0.001)
    found = number(driven.effective("g,F", 2, "a").steady("s_+ s_-"))
    assert found == pytest.approx(means_by_qutip(driven, 6, "s_+ s_-")[0], rel=0.1)


def test_counter_rotating_terms_stay_past_the_second_order():
    rabi = model("w s_z/2 + g (a + a†) s_x", "D[a]", BOTH, w=0.2, g=0.03)
    assert "dropped" in rabi.effective("g", 2, "a").approximation.description
    assert "dropped" not in rabi.effective_generator("g", 4, "a").approximation.description


def test_slow_losses_are_measured_against_the_slowest_fast_mode():
    text = "g (a† s_- + b† s_- + h.c.)", "k D[a] + D[b] + y D[s_-]"
    two = model(*text, BOTH | {"b": "boson"}, k=1000, g=0.01, y=0.3)
    induced = [2 * slowest_rate(x, 2) - 0.3 for x in (two.effective("g", 2, ["a", "b"]), two)]
    assert induced[0] == pytest.approx(induced[1], rel=0.01)


def test_the_error_grows_with_the_occupation_of_a_warm_mode():
    warm = model("g (a† s_- + h.c.)", "(1 + n) D[a] + n D[a†]", BOTH, g=0.03, n=5)
    second = warm.effective("g", 2, "a")
    exported = warm.to_qutip(60).liouvillian.to("csr").data_as("csr_matrix")
    values = eigs(exported.tocsc(), 1, sigma=-slowest_rate(second, 2), return_eigenvectors=False)
    change = abs(-values.real / slowest_rate(second, 2) - 1).max()
    assert change / 3 < second.approximation.error < 3 * change


def test_splitting_a_jump_costs_its_rate_over_the_gap():
    cavity = model("d a† a + g (a + a†)", "k D[a]", CAVITY, d=1, g=0.02, k=0.2)
    effective = cavity.effective("g")
    found = number(effective.steady(cavity.effective_operator("a", "g")))
    assert effective.approximation.error == pytest.approx(abs(found / number(cavity.steady("a")) - 1), rel=0.05)
    assert repr(effective.dissipator) == "k D[a]"


def test_a_loss_among_the_levels_that_stay_is_slow():
    text = "g (A[e,g] + h.c.)", "y D[A[f,e]] + p D[A[e,e]] + q D[A[g,f]]"
    atom = model(*text, {"A": "levels g f e"}, g=0.01, y=1, p=10, q=0.0001)
    found = number(atom.effective("g", 2, "A=e").steady("A[f,f]"))
    assert found == pytest.approx(means_by_qutip(atom, 2, "A[f,f]")[0], rel=1e-3)


def test_an_observable_is_taken_into_the_frame():
    text = "w a† a + (w + d) s_z/2 + g (a† s_- + h.c.) + F (s_+ exp(-i w t) + h.c.)", "D[a]"
    driven = model(*text, BOTH, w=5, d=0.3, g=0.05, F=0.01)
    still = model("d s_z/2 + g (a† s_- + h.c.) + F s_x", "D[a]", BOTH, d=0.3, g=0.05, F=0.01)
    found = driven.effective_operator("a exp(i w t)", "g,F", 1, "a")
    assert found == still.effective_operator("a", "g,F", 1, "a")


def test_a_constant_fano_factor_is_a_plain_number():
    atom = model("d s_+ s_- + x s_x", "y D[s_-] + n D[s_+]", QUBIT, d=0.3, x=0.02, y=1, n=0.01)
    assert atom.series("x,n").counting("s_+", "s_-").fano.value is sympy.S.One


def test_a_spin_that_is_too_small_for_the_general_series_is_told_to_be_fixed():
    spin = model("x J_x", "D[J_-]", {"J": "spin j"}, x=0.02, j=0.5)
    with pytest.raises(UnsolvableError, match="fix j with --where"):
        spin.series("x", 4).steady("J_z")
    fixed = spin.where(j=0.5)
    assert number(fixed.series("x", 4).steady("J_z")) == pytest.approx(number(fixed.steady("J_z")), rel=1e-8)
