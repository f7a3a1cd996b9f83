"""Steady solutions of a closure: formulas, bistability, free phases, limit cycles and maps."""

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

from symlind import Model, ModelError, UnsolvableError, load
from tests.cumulants.models import SINGLE_ATOM, chain, driven_spin, is_zero, kerr, laser, maser, symbols
from tests.running import compile_latex, imported, model_file, needs_tex, symlind


def flux_polynomial(F, N, delta, g, kappa, gamma, w, gamma_phi):
    atomic = gamma + w + gamma_phi
    rate = 4 * g**2 * (kappa + atomic) / ((kappa + atomic) ** 2 + 4 * delta**2)
    K = N / kappa + (N - 1) / atomic
    return 2 * K * F**2 + ((w + gamma) / rate + 1 - K * (w - gamma)) * F - w


def kerr_roots(Delta=-3, U=0.1, epsilon=4, kappa=1):
    roots = np.roots([U**2, 2 * Delta * U, Delta**2 + kappa**2 / 4, -(epsilon**2)])
    return np.sort(roots[abs(roots.imag) < 1e-9].real)


@pytest.fixture(scope="module")
def photons():
    return laser().cumulants(2).steady("a† a")


def test_the_photon_number_of_a_laser_solves_the_known_quadratic(photons):
    parameters = symbols(laser(), "N delta g kappa gamma w gamma_phi")
    named = photons.inlined(*(name.name for name, _ in photons.definitions if not name.name.startswith("x")))
    x, (root,) = sympy.Dummy(), [value for _, value in named.definitions]
    (radical,) = (power for power in root.atoms(sympy.Pow) if power.exp == sympy.S.Half)
    flux = root.xreplace({radical: x}) * parameters[3] / parameters[0]
    centre, half = flux.xreplace({x: 0}), flux.diff(x)
    value, slope, curvature = (flux_polynomial(x, *parameters).diff(x, k).xreplace({x: centre}) for k in range(3))
    assert is_zero(slope)
    assert is_zero(value + curvature / 2 * half**2 * radical.base)


def test_the_formula_holds_across_the_threshold(photons):
    pumps = np.geomspace(0.01, 100, 9)
    found = photons.lambdify()(w=pumps, delta=0.4)
    assert (found > 0).all()
    assert np.allclose(flux_polynomial(found / 100, 100, 0.4, 0.25, 1, 0.25, pumps, 0.5), 0, atol=1e-9)


def test_the_single_atom_laser_is_21_percent_off_and_says_so():
    settings = [word for name, value in SINGLE_ATOM.items() for word in ("--set", f"{name}={value}")]
    data = symlind("steady", "laser", "--observe", "a† a", "--cumulants", 2, "--json", *settings).data
    assert data["re"] == pytest.approx(1.3921496, abs=1e-7)
    assert laser(**SINGLE_ATOM).truncated(20).steady("a† a").values == pytest.approx(1.1491921, abs=1e-7)
    assert (data["approximation"]["kind"], data["approximation"]["order"]) == ("cumulants", 2)
    assert 0.1 < data["approximation"]["error"] < 0.5
    assert [(x["re"], x["stable"]) for x in data["solutions"]] == [(data["re"], True)]


def test_mean_field_lases_with_a_free_phase():
    model = Model(
        "g (a† s_- + h.c.)",
        "kappa D[a] + w D[s_+]",
        modes={"a": "boson", "s": "qubit"},
        parameters={"g": 1.5, "kappa": 1, "w": 2},
    )
    g, kappa, w = symbols(model, "g kappa w")
    found = model.cumulants(1).steady("a† a")
    assert is_zero(found.expanded()[0] - w / (2 * kappa) * (1 - w * kappa / (4 * g**2)))
    assert any("phase of ⟨a⟩ is free" in note for note in found.notes)
    with pytest.raises(ModelError, match="holds only"):
        found.evaluate(g=0.5)
    with pytest.raises(ValueError, match="holds only"):
        found.lambdify()(g=0.5)
    dark = model.with_values(g=0.5).cumulants(1).steady("a† a")
    assert dark.value == 0
    with pytest.raises(ModelError, match="holds only"):
        dark.evaluate(g=1.5)


def test_a_detuned_laser_turns_at_the_pulled_frequency():
    found = laser(delta=0.6).cumulants(1).steady("a† a")
    assert any(f"frequency {0.6 * 4.75 / 5.75:.12g}" in note for note in found.notes)


def test_a_maser_at_a_high_frequency():
    exact = maser().with_values(omega=0).truncated(40).steady("a† a").values
    assert maser().cumulants(1).steady("a† a").evaluate()[0] == pytest.approx(exact, rel=0.01)


def test_a_kerr_cavity_is_bistable():
    closure, roots = kerr().cumulants(1), kerr_roots()
    found = closure.solutions("a† a")
    assert np.allclose([x.value for x in found], roots)
    assert [x.stable for x in found] == [True, False, True]
    assert closure.steady("a† a").evaluate()[0] == pytest.approx(roots[0])
    assert closure.steady("a† a", "a=coherent(-5 - 4 i)").evaluate()[0] == pytest.approx(roots[2])


@pytest.mark.parametrize("drive", [1, 4, 9])
def test_a_cubic_root_is_a_solution_or_refused_everywhere(drive):
    form = kerr(epsilon=drive).cumulants(1).steady("a† a")
    answered = 0
    for function in (form.lambdify(), lambda **point: form.evaluate(**point)[0]):
        for point in ({"epsilon": x, "Delta": y} for x in (0.5, 4, 6, 12) for y in (-3, -0.5, 2)):
            try:
                value = function(**point)
            except ValueError:
                continue
            answered += 1
            assert np.isclose(kerr_roots(**point), value, rtol=1e-9).any(), point
    assert answered >= 6


def test_the_dicke_model_breaks_its_symmetry():
    model = load("open_dicke")
    j, omega_c, omega_0, g, kappa = symbols(model, "j omega_c omega_0 g kappa")
    critical = omega_0 * (omega_c**2 + kappa**2 / 4) / (4 * omega_c)
    assert is_zero(model.cumulants(1).steady("J_z").expanded()[0] + j * critical / g**2)
    spin = 50 * np.sqrt(1 - (0.3125 / 0.64) ** 2)
    found = model.cumulants(1).solutions("J_x")
    assert np.allclose([x.value for x in found], [-spin, 0, 0, spin])
    assert [x.stable for x in found] == [True, False, False, True]


def test_a_driven_spin_stands_still_or_goes_round():
    assert driven_spin(0.6).cumulants(1).steady("J_z").evaluate()[0] == pytest.approx(-800)
    assert driven_spin(1.5).cumulants(1).steady("J_z").value == 0
    (note,) = (note for note in driven_spin(2).cumulants(1).steady("J_y").notes if "limit cycle" in note)
    assert float(note.split("period ")[1].split(",")[0]) == pytest.approx(2 * np.pi / np.sqrt(3))


def test_a_limit_cycle_is_reported_with_its_mean():
    settings = ["--set", "Delta=-1", "--set", "gamma=0.3", "--set", "g=0.05", "--set", "epsilon=8", "--set", "kappa=1"]
    data = symlind("steady", "optomechanics", "--observe", "a† a", "--cumulants", 1, "--json", *settings).data

    def change(t, y):
        a, b = y
        return [(1j - 0.5 + 0.1j * b.real) * a - 8j, (-1j - 0.15) * b + 0.05j * abs(a) ** 2]

    period = data["limit_cycle"]["period"]
    path = solve_ivp(change, (0, 400 + period), [0j, 0j], rtol=1e-9, dense_output=True, method="DOP853").sol
    assert np.allclose(path(400), path(400 + period), rtol=1e-4)
    assert data["re"] == pytest.approx((abs(path(np.linspace(400, 400 + period, 999)[1:])[0]) ** 2).mean(), rel=1e-4)
    assert data["value"] is None
    assert not any(x["stable"] for x in data["solutions"])


def test_a_spiral_into_a_solution_is_no_limit_cycle():
    point = {"Delta": -4, "epsilon": 170 / 29}
    assert np.isclose(kerr_roots(**point), kerr(**point).cumulants(1).steady("a† a").evaluate()[0], rtol=1e-9).any()


def test_a_high_degree_gives_the_polynomial(tmp_path):
    path = model_file(tmp_path, "a†³ a³/3 + Delta a† a + 2 (a + a†)", "D[a]", {"a": "boson"}, Delta=0.5)
    data = symlind("steady", path, "--observe", "a† a", "--cumulants", 1, "--json").data
    n = data["re"]
    assert n * ((n**2 + 0.5) ** 2 + 0.25) == pytest.approx(4)
    assert data["value"] is None
    assert float(sympy.parse_expr(data["polynomial"]).subs({"x": n, "Delta": 0.5})) == pytest.approx(0, abs=1e-9)


def test_a_driven_chain_gives_numbers_that_hold_at_the_defaults_alone():
    found = chain(3).cumulants(2).steady("s[2]_z")
    error = abs(found.evaluate()[0] / chain(3).truncated(1).steady("s[2]_z").values - 1)
    assert error == pytest.approx(found.approximation.error, rel=0.05)
    with pytest.raises(ModelError, match="holds only"):
        found.evaluate(V=0.2)


@needs_tex
def test_the_written_files_are_labelled(tmp_path):
    assert symlind("steady", "laser", "--observe", "a† a", "--cumulants", 2, "--out", tmp_path).status == 0
    compile_latex(tmp_path / "laser_steady.tex")
    assert r"\approx" in (tmp_path / "laser_steady.tex").read_text()
    for module in (imported(tmp_path / name) for name in ("laser_steady.py", "laser_steady_mp.py")):
        assert "cumulant expansion" in module.__doc__
        assert flux_polynomial(float(module.steady()) / 100, 100, 0, 0.25, 1, 0.25, 4, 0.5) == pytest.approx(
            0, abs=1e-9
        )


def test_a_phase_diagram_follows_the_stable_solution(tmp_path):
    axes = ["--over", "w=0:30:16", "--over", "g=0.05:0.3:5"]
    run = symlind("sweep", "laser", "--observe", "a† a", "--cumulants", 1, *axes, "--out", tmp_path / "n.npy", "--json")
    w, g = np.meshgrid(np.linspace(0, 30, 16), np.linspace(0.05, 0.3, 5), indexing="ij")
    lasing = 50 * (w - 0.25) - (w + 0.25) * (w + 0.75) / (8 * g**2)
    assert run.data["approximation"]["kind"] == "cumulants"
    assert np.allclose(np.load(tmp_path / "n.npy"), np.maximum(lasing, 0))


def test_a_map_of_a_bistable_model_follows_the_start(tmp_path):
    path = model_file(tmp_path, "-3 a† a + a†² a²/20 + epsilon (a + a†)", "D[a]", {"a": "boson"}, epsilon=1)
    assert (
        symlind(
            "sweep", path, "--observe", "a† a", "--cumulants", 1, "--over", "epsilon=1:7:7", "--out", tmp_path / "n.npy"
        ).status
        == 0
    )
    for drive, found in enumerate(np.load(tmp_path / "n.npy"), 1):
        path = solve_ivp(lambda t, a, x=drive: (3j - 0.5 - 0.1j * abs(a) ** 2) * a - 1j * x, (0, 80), [0j], rtol=1e-8)
        assert found == pytest.approx(abs(path.y[0, -1]) ** 2, rel=1e-4)


def oscillator(hamiltonian, dissipator, **values):
    return Model(hamiltonian, dissipator, modes={"a": "boson"}, parameters=values)


def test_a_slow_drift_is_no_limit_cycle():
    with pytest.raises(UnsolvableError, match="drifts too slowly"):
        oscillator("1e7 a† a + a + a†", "8 D[a†] + D[a²]").cumulants(1).steady("a† a", "a=coherent(0.5)")


def test_an_optical_carrier_hides_no_instability():
    model = oscillator("omega a† a", "G D[a†] + D[a] + D[a²]", omega=2e15, G=9)
    assert model.cumulants(1).steady("a† a").evaluate() == [4]
    assert model.threshold("G").values == (1,)


def test_a_symmetry_of_the_default_values_alone():
    found = oscillator("a† a + F (a + a†)", "2 D[a†] + D[a²]", F=0).cumulants(1).solutions("a† a")
    assert found == [(0, False), (pytest.approx(1), True)]


def test_g2_is_compared_with_an_order_that_holds_it():
    found = oscillator("0", "8 D[a†] + D[a²]").cumulants(2).g2("a")
    assert found.value == 2
    assert found.approximation.error is None or found.approximation.error > 0.1


def test_a_phase_that_the_start_has_given_is_not_thrown_away():
    dark = Model("0", "D[a + b]", modes={"a": "boson", "b": "boson"}).cumulants(2)
    assert dark.steady("b† b", "a=coherent(0.3 + 0.4 i)").evaluate() == [pytest.approx(1 / 16)]
    with pytest.raises(UnsolvableError, match="whole path"):
        dark.steady("b", "a=coherent(0.3 + 0.4 i)")
