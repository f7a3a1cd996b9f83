"""Thresholds, spectra about a steady solution, and linearised models."""

import pickle

import numpy as np
import pytest

from symlind import Model, ModelError, UnsolvableError, load
from tests.cumulants.models import dicke_with_local_decay, formula, is_zero, kerr, laser, symbols
from tests.running import compile_latex, imported, needs_tex, symlind


def test_a_detuned_laser_starts_by_a_hopf_bifurcation():
    model = laser(delta=0.6)
    N, delta, kappa, gamma, w, gamma_phi = symbols(model, "N delta kappa gamma w gamma_phi")
    atomic, found = gamma + w + gamma_phi, model.threshold("g")
    (g,) = found.solutions.expanded()
    gain = 4 * N * g**2 * (w - gamma) / (w + gamma)
    assert is_zero(gain - kappa * atomic * (1 + 4 * delta**2 / (kappa + atomic) ** 2))
    assert found.solutions.evaluate()[0] == pytest.approx(found.values[0])
    assert found.frequencies[0] == pytest.approx(0.6 * 4.75 / 5.75, rel=1e-6)


def test_a_laser_also_stops_when_it_is_pumped_too_hard():
    data = symlind("threshold", "laser", "--solve-for", "w", "--json").data
    expected = sorted((np.poly1d([1, 0.25]) * np.poly1d([1, 0.75]) - np.poly1d([25, -6.25])).roots)
    assert data["values"] == pytest.approx(expected)
    model = laser()
    point = {symbol: model.values[name] for name, symbol in model.parameters.items()}
    at_work = [
        complex(formula(text, model).xreplace(point | {model.parameters["delta"]: 1e-7})) for text in data["solutions"]
    ]
    assert at_work == pytest.approx(expected[: len(at_work)], rel=1e-5)
    assert data["approximation"] == {"kind": "cumulants", "order": 1, "error": None}


def test_the_critical_coupling_of_the_dicke_model():
    model = dicke_with_local_decay()
    omega_c, omega_0, kappa, gamma, w, gamma_phi = symbols(model, "omega_c omega_0 kappa gamma w gamma_phi")
    inversion, atomic, found = (w - gamma) / (w + gamma), gamma + w + gamma_phi, model.threshold("g")
    square = (omega_c**2 + kappa**2 / 4) * (omega_0**2 + atomic**2 / 4) / (-4 * inversion * omega_c * omega_0)
    assert [is_zero(g**2 - square) for g in found.solutions.expanded()] == [True, True]
    assert found.values[0] == -found.values[1] > 0
    assert found.frequencies == (0, 0)


@pytest.mark.parametrize("loss", [0, 1])
def test_the_critical_coupling_of_a_collective_spin(loss):
    assert load("open_dicke").where(kappa=loss).threshold("g").values == pytest.approx([np.sqrt(1 + loss / 4) / 2])


def test_no_threshold_and_no_state_without_a_field():
    assert laser(w=0.1).threshold("g").values == ()
    with pytest.raises(UnsolvableError, match="sweep"):
        kerr().threshold("epsilon")


@pytest.fixture(scope="module")
def detuned():
    return laser(delta=0.6).cumulants(2)


def laser_spectrum(closure, w=4):
    """The regression of ⟨a†(τ) a⟩ and ⟨σ†(τ) a⟩, typed from the equations of motion."""
    n = closure.steady("a† a").evaluate(w=w)[0].real
    flux, atomic = n / 100, w + 0.75
    z, C = (w - 0.25 - 2 * flux) / (w + 0.25), flux / 0.5 * (1j - 1.2 / (atomic + 1))
    return np.array([[0.6j - 0.5, 25j], [-0.25j * z, -atomic / 2]]), np.array([n, C.conjugate()])


def test_the_spectrum_and_the_linewidth_of_a_laser(detuned):
    curve, frequencies = detuned.emission("a"), np.array([-1, 0.49, 0.5, 3])
    for w in (4, 7):
        matrix, start = laser_spectrum(detuned, w)
        expected = [np.linalg.solve(1j * x * np.eye(2) - matrix, start)[0].real / np.pi for x in frequencies]
        assert np.allclose(curve(frequencies, w=w), expected, rtol=1e-8)
        assert np.allclose(curve.lambdify()(frequencies, w=w), expected, rtol=1e-8)
    assert detuned.linewidth("a").evaluate(w=7)[0] == pytest.approx(-2 * np.linalg.eigvals(matrix).real.max())
    assert curve.approximation.kind == "cumulants"


def test_a_gaussian_spectrum_is_exact_and_keeps_its_peak_in_the_frame_of_h():
    model = Model("5 a† a + (0.2 a² exp(8 i t) + a exp(4 i t) + h.c.)", "D[a] + 0.1 D[a†]", modes={"a": "boson"})
    frequencies, exact = np.linspace(2, 6, 5), model.emission("a")
    for order in (1, 2):
        found = model.cumulants(order).emission("a")
        assert np.allclose(found(frequencies), exact(frequencies), rtol=1e-9)
        assert found.coherent == pytest.approx(exact.coherent)


@needs_tex
def test_the_command_writes_the_spectrum_and_the_linewidth(tmp_path):
    data = symlind("emission", "laser", "--operator", "a", "--cumulants", 2, "--out", tmp_path, "--json").data
    assert data["linewidth"] == pytest.approx(min(line["width"] for line in data["lines"]))
    assert imported(tmp_path / "laser_emission.py").linewidth() == pytest.approx(data["linewidth"])
    compile_latex(tmp_path / "laser_emission.tex")


def test_sideband_cooling_from_the_linearised_model():
    linear = pickle.loads(pickle.dumps(load("optomechanics").with_values(epsilon=4, nbar=10).linearised()))
    coupling = 0.001 * abs(complex(linear.values["a_bar"]))
    assert coupling == pytest.approx(0.004 / abs(1 - 0.1j), rel=1e-4)
    cooling, heating = (coupling**2 * 0.2 / (0.01 + x**2) for x in (0, 2))
    found = linear.steady("b† b")
    assert found.evaluate()[0] == pytest.approx((1e-3 + heating) / (1e-4 + cooling - heating), rel=3e-3)
    assert "linearised" in found.approximation.description


def test_the_linearised_model_has_the_jacobian_as_its_drift():
    dimer = Model(
        "a† a + 3 (a + a†) + (a + a†) J_x/4 + J_z + J_z²/300",
        "D[a] + D[a²]/9 + D[J_-]/50",
        modes={"a": "boson", "J": "spin 100"},
    )
    closure = dimer.cumulants(1)
    equations = closure.equations()
    means = {name: closure.evolve(name, "", [200]).values[0] for name in ("a", "J_-", "J_z")}
    parts = {"Re ⟨a⟩": means["a"].real, "Im ⟨a⟩": means["a"].imag, "⟨J_z⟩": means["J_z"].real}
    parts |= {"Re ⟨J₋⟩": means["J_-"].real, "Im ⟨J₋⟩": means["J_-"].imag}
    y, rhs = np.array([parts[name] for name in equations.names]), equations.lambdify()
    jacobian = np.array([rhs(0, y + step) - rhs(0, y - step) for step in 1e-4 * np.eye(5)]) / 2e-4
    expected = sorted(np.linalg.eigvals(jacobian), key=abs)[1:]
    found = np.linalg.eigvals(np.array(dimer.linearised().drift().evaluate()[0]))
    assert np.allclose(np.sort_complex(found.round(6)), np.sort_complex(np.round(expected, 6)), rtol=0.01)


def test_what_cannot_be_linearised():
    with pytest.raises(UnsolvableError, match="only bosons and collective spins"):
        laser(N=2).linearised()
    with pytest.raises(UnsolvableError, match="phase"):
        Model("0", "D[a†] + D[a²]", modes={"a": "boson"}).linearised()
    with pytest.raises(ModelError, match="order 2"):
        kerr().cumulants(1).linewidth("a")
