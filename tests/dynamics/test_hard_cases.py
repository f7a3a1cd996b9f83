"""Special values, missing values and undamped modes, where a general formula would mislead."""

import numpy as np
import pytest
import qutip
import sympy
from scipy.linalg import solve_continuous_lyapunov

from symlind import Model, ModelError, SymlindError, UnsolvableError, superposition
from tests.reference import distance

CAVITY = {"a": "boson"}
ATOM_IN_CAVITY = {"a": "boson", "s": "qubit"}
QUBITS = {"s": "qubit", "r": "qubit"}


def model(hamiltonian, dissipator, modes, **parameters):
    return Model(hamiltonian, dissipator, modes=modes, parameters=parameters)


@pytest.mark.parametrize(
    ("hamiltonian", "observable", "initial"),
    [
        ("u a† a + g (a† b + h.c.)", "a† a", "a=1"),
        ("u a† a + g (a + a†)", "a", "a=0"),
        ("u a† a + g (a + a†)", "a", None),
        ("u a† a + g b† b", "a", None),
        ("u a† a + g (a^2 + a†^2)", "a† a", "a=0"),
    ],
)
def test_a_time_average_is_no_steady_value(hamiltonian, observable, initial):
    undamped = model(hamiltonian, "", {"a": "boson", "b": "boson"}, u="positive", g="positive")
    with pytest.raises(UnsolvableError, match="no steady state"):
        undamped.steady(observable, initial)


def test_a_model_that_is_seldom_stable_keeps_its_formula():
    steady = model("", "k D[a] + 1000 u D[a†]", CAVITY, k="positive", u="positive").steady("a† a")
    assert steady.evaluate(k=3000, u=1) == pytest.approx([0.5], abs=1e-14)
    with pytest.raises(ModelError, match="holds only"):
        steady.evaluate(k=1, u=1)


def test_a_default_counts_when_another_is_missing():
    frozen = model("u a† a", "y D[s] + D[a]", ATOM_IN_CAVITY, y=0, u="positive")
    with pytest.raises(ModelError, match="depends on the initial state"):
        frozen.steady("s† s")


@pytest.mark.parametrize(
    "dissipator", ["k D[a]", "3 k D[a] + 2 k D[a†]", "k D[a] + D[s_z]", "k D[a] + D[s†]", "k D[a] + D[a^2]"]
)
def test_an_empty_cavity_transmits_a_lorentzian_of_height_one(dissipator):
    curve = model("2 a† a", dissipator, ATOM_IN_CAVITY, k=0.4).transmission("a")
    assert curve([2.0, 2.2]) == pytest.approx([1, 0.5], abs=1e-12)
    assert curve.formula.evaluate(omega=2.2) == pytest.approx([0.5], abs=1e-12)


def test_transmission_keeps_the_pole_of_a_dark_state():
    curve = model("", "D[s + r]", QUBITS).transmission("s")
    assert curve.formula.evaluate(omega=0.3) == pytest.approx([abs(1 / 0.3j + 1 / (1 + 0.3j)) ** 2 / 16], abs=1e-12)
    with pytest.raises(UnsolvableError, match="does not decay"):
        curve(0.3)


def test_an_atom_that_never_decays_has_no_total_emission():
    jc = model("g (a† s + h.c.)", "D[a] + y D[s]", ATOM_IN_CAVITY, g=0, y=0)
    with pytest.raises(UnsolvableError, match="does not die out"):
        _ = jc.emission("s", "s=e").formula


def test_a_steady_spectrum_at_special_values_is_not_the_general_one():
    """The qubit r shifts the line of s. Any pump takes it up in the end, but without one it stays down."""
    curve = model("r† r s† s", "D[s] + y D[r†]", QUBITS, y=0).transmission("s")
    assert curve(0.0) == pytest.approx(1, abs=1e-12)
    assert curve.formula.evaluate(omega=0.0) == pytest.approx([1], abs=1e-12)
    assert curve.formula.evaluate(omega=0.0, y=1) == pytest.approx([1 / 5], abs=1e-12)


def test_a_special_steady_value_is_not_offered_at_other_values():
    steady = model("d s† s", "D[s + r]", QUBITS, d=0).steady("s† s", "s=e")
    assert steady.evaluate() == pytest.approx([0.25], abs=1e-14)
    assert steady.evaluate(d=1) == [0]


def test_a_symbolic_spin_must_have_room_for_its_state():
    spin = model("", "D[J]", {"J": "spin j"}, j=2)
    curve = spin.evolve("J_z", "J=2")
    for ask in (
        lambda: spin.evolve("J_z", "J=5"),
        lambda: curve(0.3, j=0.5),
        lambda: curve.formula.evaluate(t=0.3, j=0.5),
    ):
        with pytest.raises(ModelError, match=r"j [>≥]"):
            ask()
    with pytest.raises(UnsolvableError, match="symbolic length"):
        spin.evolve("J_z", "J=2j")


def test_a_special_steady_state_is_not_offered_at_other_values():
    state = model("d s† s", "D[s + r]", QUBITS, d=0).steady_state("s=e")
    assert sorted(np.diag(state.evaluate()[0]).real) == pytest.approx([0.25, 0.25, 0.5], abs=1e-14)
    assert sorted(np.diag(state.evaluate(d=1)[0]).real) == pytest.approx([0, 0, 1], abs=1e-14)


def test_the_covariance_of_coupled_squeezed_modes_at_the_default_values():
    values = {"d": 0.7, "G": 0.3, "g": 0.5, "k": 1, "u": 0.4}
    hamiltonian = "d a† a + G (a^2 + a†^2) / 2 + g (a† b + h.c.)"
    covariance = model(hamiltonian, "k D[a] + u D[b]", {"a": "boson", "b": "boson"}, **values).covariance()
    drift = np.array([[-0.5, 0.4, 0, 0.5], [-1, -0.5, -0.5, 0], [0, 0.5, -0.2, 0], [-0.5, 0, 0, -0.2]])
    expected = solve_continuous_lyapunov(drift, -np.diag([0.5, 0.5, 0.2, 0.2]))
    assert np.abs(covariance.evaluate()[0] - expected).max() < 1e-12


@pytest.mark.parametrize("phase", ["exp(i u)", "exp(i pi/5)", "sqrt(i)", "(3 + 4i)/5", "i"])
def test_the_phase_of_a_coupling_does_not_show_in_a_population(phase):
    curve = model(f"{phase} a† s + h.c.", "D[a]", ATOM_IN_CAVITY, u=0.3).evolve("a† a", "s=e")
    w = 15**0.5 / 4
    assert curve.formula.evaluate(t=1) == pytest.approx([np.exp(-0.5) * np.sin(w) ** 2 / w**2], abs=1e-14)


def test_the_phase_of_a_start_does_not_show_in_a_population():
    start = superposition({"s=e": sympy.exp(sympy.I * sympy.pi / 5)})
    curve = model("", "D[s]", {"s": "qubit", "r": "qubit"}).evolve("s† s", start)
    assert curve.formula.evaluate(t=1) == pytest.approx([np.exp(-1)], abs=1e-14)


def test_gain_under_a_charge_of_the_users():
    curve = Model("0", "D[J_+]", modes={"J": "spin 1"}, charge="J_z").evolve("J_z", "J=1")
    assert curve.formula.evaluate(t=1) == pytest.approx([1 - np.exp(-2)], abs=1e-14)


@pytest.mark.parametrize("values", [{"j": 2}, {"j": "positive"}])
@pytest.mark.parametrize(
    ("hamiltonian", "dissipator"), [("", "D[J_- J_z]"), ("", "D[(J_z - 30) J_-]"), ("J_z", "D[J_z]")]
)
def test_dark_states_that_move_with_a_symbolic_spin(hamiltonian, dissipator, values):
    spin = model(hamiltonian, dissipator, {"J": "spin j"}, **values)
    with pytest.raises(UnsolvableError, match="depend on the spin j"):
        spin.steady_states()
    with pytest.raises(SymlindError, match="depend"):
        spin.steady("J_z")


def test_a_symbolic_spin_decays_to_its_lowest_state():
    spin = model("J_z^2", "D[J_-] + D[J_z]", {"J": "spin j"}, j=2)
    assert (spin.steady("J_z").value, spin.steady_states().dimension) == (-spin.parameters["j"], 1)
    assert model("", "D[J_-] + D[J_-^2]", {"J": "spin j"}, j=2).steady("J_z").evaluate(j=7) == [-7]


def test_a_start_that_is_dark_for_one_spin_stays_there():
    steady = model("", "D[J_z J_-]", {"J": "spin j"}, j=1.5).steady("J_z", "J=3")
    assert steady.evaluate(j=2.5) == [-2.5]
    assert steady.evaluate(j=2) == pytest.approx([1], abs=1e-14)


def test_cross_terms_can_undo_a_loss():
    pair = CAVITY | {"b": "boson"}
    with pytest.raises(UnsolvableError, match="dark states cannot be ruled out"):
        model("", "D[a] + D[b] + D[a, b] + D[b, a]", pair).steady_states()
    assert model("", "D[a + b] + D[a - b]", pair).steady_states().dimension == 1
    blocked = model("a†² a²", "D[a] + D[a† a a]/25 - D[a, a† a a]/5 - D[a† a a, a]/5", CAVITY)
    assert blocked.steady_states().dimension == 2


@pytest.mark.parametrize("rates", [(0.1, 0.2, 0.3), (0.1, 0.7, 0.8), (0.3, 0.6, 0.9), (0.2, 0.4, 0.6)])
def test_a_formula_is_refused_where_decimals_make_it_divide_by_zero(rates):
    atom = model("", "u D[x[a,b]] + v D[x[g,b]] + w D[x[g,a]]", {"x": "levels g a b"}, u=1, v=2, w=7)
    with pytest.raises(ModelError, match="divides by zero"):
        atom.evolve("x[a,a]", "x=b").formula.evaluate(t=1, **dict(zip("uvw", rates, strict=True)))


def test_a_formula_on_a_branch_cut_is_evaluated():
    dephased = model("g sin(u/2) (a† s + h.c.)", "k D[a] + k D[s_z]", ATOM_IN_CAVITY, g=-0.44, u=-3.99, k=0.081)
    block = dephased.block(3, 1)
    assert distance(block.eigenvalues().evaluate(), np.linalg.eigvals(block.matrix().evaluate()[0])) < 1e-13


def test_a_response_states_when_it_decays():
    curve = model("a† a", "D[a] + G D[a†] + D[a† a]", CAVITY, G=0.1).transmission("a")
    with pytest.raises(ModelError, match="holds only"):
        curve.formula.evaluate(omega=1, G=3)


def test_a_tiny_odd_cat_is_one_photon():
    cat = superposition({"a=coherent(1e-8)": 1, "a=coherent(-1e-8)": -1})
    assert model("a† s + h.c.", "D[a]", ATOM_IN_CAVITY).evolve("a† a", cat)(0) == pytest.approx(1, abs=1e-14)


def test_a_formula_is_refused_where_an_identity_makes_it_divide_by_zero():
    pair = model("J (exp(i u) a† b + h.c.)", "k D[a] + y D[b]", CAVITY | {"b": "boson"}, J=0.1, u=0.3, k=0.5, y=0.1)
    curve = pair.evolve("b† b", "a=1")
    assert curve(1.3) == pytest.approx(0.13**2 * np.exp(-0.39), abs=1e-14)
    assert curve.formula.notes
    with pytest.raises(ModelError, match="divides by zero"):
        curve.formula.evaluate(t=1.3)


def test_a_constant_curve_takes_a_time():
    assert model("", "D[a]", CAVITY).evolve("a† a", "a=0").formula.evaluate(t=1) == [0]


def test_sideband_cooling_has_a_formula():
    hamiltonian, modes = "d a† a + w b† b + G (a + a†)(b + b†)", CAVITY | {"b": "boson"}
    cooled = model(hamiltonian, "k D[a] + y (N + 1) D[b] + y N D[b†]", modes, d=1, w=1, G=0.05, k=0.2, y=0.01, N=9)
    drift = np.array([[-0.15, 0.9, 0, 0], [-0.9, -0.15, -0.2, 0], [0, 0, -0.005, 1], [-0.2, 0, -1, -0.005]])
    expected = solve_continuous_lyapunov(drift, -np.diag([0.15, 0.15, 0.095, 0.095]))
    phonons = (expected[2, 2] + expected[3, 3] - 1) / 2
    assert cooled.steady("b† b").evaluate(d=0.9, G=0.1, k=0.3) == pytest.approx([phonons], abs=1e-12)
    assert np.abs(cooled.covariance().evaluate(d=0.9, G=0.1, k=0.3)[0] - expected).max() < 1e-12


def test_a_cat_with_a_complex_overlap():
    ket = qutip.coherent(30, 0.5) - 1j * qutip.coherent(30, -0.5j)
    curve = model("", "D[a]", CAVITY).evolve("a† a", superposition({"a=coherent(0.5)": 1, "a=coherent(-0.5 i)": -1j}))
    assert curve(1) == pytest.approx(qutip.expect(qutip.num(30), ket.unit()) / np.e, abs=1e-13)
    assert "rounded" in repr(curve)
