"""Power series: the known answers as identities, the orders against QuTiP, and the traps."""

import numpy as np
import pytest
import sympy

from symlind import LimitError, ModelError, UnsolvableError
from tests.running import compile_latex, imported, model_file, needs_tex, symlind
from tests.series.models import (
    BOTH,
    CAVITY,
    QUBIT,
    complex_frequencies,
    g2_by_qutip,
    inside_the_modulus,
    is_zero,
    jaynes_cummings,
    means_by_qutip,
    model,
    power_of,
    symbols,
    tavis_cummings,
)

KERR = model("Delta a† a + U a†² a²/2 + epsilon (a + a†)", "kappa D[a]", CAVITY, Delta=0.3, U=1, epsilon=0.05, kappa=1)
ATOM = model("Omega s_x/2", "gamma D[s_-]", QUBIT, Omega=0.1, gamma=1)
DEPHASED = jaynes_cummings(further_loss="+ gamma_phi D[s_+ s_-]", gamma_phi=0.2)


def is_modulus_of(form, expected, factor=1):
    outside, inside = inside_the_modulus(form)
    return is_zero(outside - factor) and is_zero(inside**2 - expected**2)


def test_the_blockade_of_a_kerr_cavity():
    Delta, U, kappa = symbols(KERR, "Delta U kappa")
    c, weak = Delta - sympy.I * kappa / 2, KERR.series("epsilon")
    assert is_modulus_of(weak.g2("a"), c / (c + U / 2))
    delayed = weak.g2_delayed("a")
    assert is_modulus_of(delayed.formula, 1 - U * sympy.exp(-sympy.I * c * delayed.variables[0]) / (2 * c + U))


def test_the_blockade_of_jaynes_cummings():
    driven = jaynes_cummings()
    (c, q), (g, epsilon), weak = complex_frequencies(driven), symbols(driven, "g epsilon"), driven.series("epsilon")
    photons = weak.steady("a† a")
    assert is_modulus_of(photons, q / (c * q - g**2), epsilon**2)
    assert is_modulus_of(weak.g2("a"), 1 - g**4 / (q**2 * (c * (c + q) - g**2)))
    assert "The leading term vanishes where Δ̃_q = 0" in photons.notes[0]


def test_the_blockade_of_any_number_of_atoms():
    driven = tavis_cummings()
    (c, q), (g, N), found = complex_frequencies(driven), symbols(driven, "g N"), driven.series("epsilon").g2("a")
    below = q * (c * q * (c + q) - N * g**2 * q - (N - 1) * g**2 * c)
    assert is_modulus_of(found, (c * q - N * g**2) * (q * (c + q) + g**2) / below)
    for count in (2, 3, 4):
        exact = g2_by_qutip(driven.with_values(N=count, epsilon=0.01), 3)
        assert found.evaluate(N=count)[0] == pytest.approx(exact, rel=3e-3)


def test_a_warm_cavity_with_a_cold_qubit():
    warm = model(
        "delta a† a + g (a† s_- + h.c.)",
        "kappa (1 + nbar) D[a] + D[sqrt(kappa nbar) a†] + gamma D[s_-] + gamma_phi D[s_+ s_-]",
        BOTH, delta=0.3, g=1.1, kappa=1, gamma=0.3, gamma_phi=0.2, nbar=0.01,
    )  # fmt: skip
    delta, g, kappa, gamma, gamma_phi, nbar = symbols(warm, "delta g kappa gamma gamma_phi nbar")
    rate = 4 * g**2 * (kappa + gamma + gamma_phi) / ((kappa + gamma + gamma_phi) ** 2 + 4 * delta**2)
    (found,) = warm.series("nbar").steady("a† a").expanded()
    assert is_zero(found - nbar * kappa * (gamma + rate) / (kappa * gamma + rate * (kappa + gamma)))
    second = warm.series("nbar", 2).steady("a† a")

    def error(x):
        return second.evaluate(nbar=x)[0] - means_by_qutip(warm.with_values(nbar=x), 9, "a† a")[0]

    assert power_of(error, 0.01) == pytest.approx(3, abs=0.1)


def test_the_weak_spectrum_of_an_atom_has_a_double_pole():
    (Omega, gamma), spectrum = symbols(ATOM, "Omega gamma"), ATOM.series("Omega").emission("s_-")
    expected = Omega**4 / (gamma * (spectrum.variables[0] ** 2 + gamma**2 / 4) ** 2)
    assert is_zero(spectrum.formula.expanded()[0] - expected / (2 * sympy.pi))
    assert [(line.position, line.width, line.order) for line in spectrum.lines()] == [(0, 1, 2)]
    correlation = ATOM.series("Omega", 4).correlation("s_+", "s_-")
    assert correlation.formula.value.replace(sympy.exp, lambda _: 1).has(correlation.variables[0])


def test_counting_statistics():
    (Omega, gamma), found = symbols(ATOM, "Omega gamma"), ATOM.series("Omega", 4).counting("s_-")
    below = gamma**2 + 2 * Omega**2
    for form, exact in (
        (found.current, gamma * Omega**2 / below),
        (found.fano, 1 - 6 * Omega**2 * gamma**2 / below**2),
    ):
        assert is_zero(form.expanded()[0] - exact.series(Omega, 0, 5).removeO())
        assert form.lambdify()(Omega=0.2) == pytest.approx(form.evaluate(Omega=0.2)[0].real)


def test_dephasing_is_not_a_wider_line():
    found = DEPHASED.series("epsilon").g2("a")
    assert not found.value.has(sympy.Abs)
    assert 10 < len(found.definitions) < 60
    exact = DEPHASED.truncated(5).g2("a").values[0]
    assert abs(found.evaluate()[0] / exact - 1) == pytest.approx(found.approximation.error, rel=0.05)
    wider = jaynes_cummings(gamma=0.5).series("epsilon").g2("a")
    assert abs(wider.evaluate()[0] / exact - 1) > 0.1


DELAYS = np.array([0.0, 0.7, 2.0])
QUESTIONS = {
    "g2": (2, 4, lambda m: m.g2("a").evaluate()[0], lambda m: m.g2("a").values[0]),
    "g2_delayed": (0, 2, lambda m: m.g2_delayed("a")(DELAYS), lambda m: m.g2("a", DELAYS).values),
    "g2_delayed_next": (2, 4, lambda m: m.g2_delayed("a")(DELAYS), lambda m: m.g2("a", DELAYS).values),
    "emission": (4, 6, lambda m: m.emission("a")(DELAYS), lambda m: m.emission("a", DELAYS).values),
    "evolve": (2, 4, lambda m: m.evolve("a† a", "s=e")(DELAYS), lambda m: m.evolve("a† a", "s=e", DELAYS).values),
    "fano": (2, 4, lambda m: m.counting("a").fano.evaluate()[0], lambda m: m.counting("a").values[1]),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_error_falls_with_the_claimed_power(name):
    order, power, by_series, by_qutip = QUESTIONS[name]

    def error(drive):
        numbers = DEPHASED.where(Delta_c=0.7, Delta_q=0.4, g=1.1, kappa=1, gamma=0.3).with_values(epsilon=drive)
        return np.abs(by_series(numbers.series("epsilon", order)) - by_qutip(numbers.truncated(5))).max()

    assert power_of(error, 0.03) == pytest.approx(power, abs=0.15)


@pytest.mark.parametrize(("driven", "order"), [(jaynes_cummings(), None), (KERR, 2)])
def test_the_formula_in_the_delay_agrees_with_the_linear_system(driven, order):
    curve = driven.series("epsilon", order).g2_delayed("a")
    assert [curve.formula.evaluate(tau=tau)[0] for tau in DELAYS] == pytest.approx(curve(DELAYS), rel=1e-9)


def test_counter_rotating_terms_at_a_finite_coupling():
    rabi = jaynes_cummings("u (a s_- + h.c.)", epsilon=0, u=0.1).where(
        epsilon=0, Delta_c=0.7, Delta_q=0.4, g=1.1, kappa=1
    )
    found = rabi.series("u", 4).steady("a† a")

    def error(x):
        return found.evaluate(u=x)[0] - means_by_qutip(rabi.with_values(u=x), 9, "a† a")[0]

    assert power_of(error, 0.05) == pytest.approx(6, abs=0.1)


def test_a_weak_pump_on_any_number_of_atoms():
    pumped = model(
        "sum(a† s[k]_- + h.c., k=1..N)", "D[a] + sum(D[s[k]_-] + w D[s[k]_+] + D[s[k]_z], k=1..N)",
        CAVITY | {"s[1..N]": "qubit"}, N=2, w=0.01,
    )  # fmt: skip
    found = pumped.series("w", 2).steady("a† a")

    def error(x):
        return found.evaluate(w=x)[0] - means_by_qutip(pumped.with_values(w=x), 6, "a† a")[0]

    assert power_of(error, 0.01) == pytest.approx(3, abs=0.1)


def test_a_symbolic_spin():
    driven = model(
        "0.3 a† a + 0.2 J_z + (a† J_- + h.c.)/2 + epsilon (a + a†)",
        "D[a] + D[J_-]/5",
        CAVITY | {"J": "spin j"},
        j=2,
        epsilon=0.003,
    )
    assert driven.series("epsilon").g2("a").evaluate()[0] == pytest.approx(g2_by_qutip(driven, 4), rel=1e-3)


def test_a_drive_in_time_is_expanded_in_its_frame():
    lab = model("5 a† a + a†² a²/2 + epsilon (a exp(4.7 i t) + h.c.)", "D[a]", CAVITY, epsilon=0.05)
    assert lab.series("epsilon").g2("a").evaluate() == pytest.approx(KERR.series("epsilon").g2("a").evaluate())


def test_where_the_leading_coefficient_vanishes_another_order_leads():
    dark = jaynes_cummings().where(Delta_q=0, gamma=0)
    assert dark.series("epsilon").steady("a† a").approximation.order == 4
    at_the_defaults = jaynes_cummings(Delta_q=0, gamma=0).series("epsilon").steady("a† a")
    assert at_the_defaults.evaluate() == [0]
    assert at_the_defaults.approximation.warning


def test_two_small_parameters_need_their_scaling():
    linear = model(
        "Delta a† a + epsilon (a + a†)", "(1 + nbar) D[a] + nbar D[a†]", CAVITY, Delta=0.3, epsilon=0.01, nbar=1e-4
    )
    assert linear.series("nbar").g2("a").evaluate() == [pytest.approx(1)]
    assert linear.series("epsilon").g2("a").evaluate() == [pytest.approx(2)]
    scaled = linear.where(nbar="3 epsilon^2").series("epsilon").g2("a")
    assert scaled.evaluate() == [pytest.approx(2 - (1 + 3 * 0.34) ** -2)]


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "modes"),
    [
        ("epsilon s_x", "D[s_z]", QUBIT),
        ("epsilon (a + a†)", "D[a²]", CAVITY),
        ("epsilon p_x", "D[p_- + q_-]", {"p": "qubit", "q": "qubit"}),
        ("epsilon sum(s[k]_x, k=1..N)", "D[sum(s[k]_-, k=1..N)]", {"s[1..N]": "qubit"}),
    ],
)
def test_a_zeroth_order_with_several_steady_states_is_refused(hamiltonian, dissipator, modes):
    weak = model(hamiltonian, dissipator, modes, epsilon=0.1, N=2).series("epsilon", 0)
    with pytest.raises(UnsolvableError, match="several steady states"):
        weak.steady(weak.hamiltonian * weak.hamiltonian + 1, "")


def test_such_a_model_still_evolves():
    found = model("epsilon s_x", "D[s_z]", QUBIT, epsilon=0.1).series("epsilon").evolve("s_+ s_-", "")
    assert found(5.0) == pytest.approx(0.01 * (5 - (1 - np.exp(-10)) / 2))


def test_refusals():
    with pytest.raises(UnsolvableError, match="no power series in n"):
        model("sqrt(n) s_x", "D[s_-]", QUBIT, n=0.1).series("n").steady("s_z")
    with pytest.raises(UnsolvableError, match="no power series in n"):
        model("s_x/n", "D[s_-]", QUBIT, n=0.1).series("n").steady("s_z")
    with pytest.raises(LimitError, match="order"):
        KERR.series("epsilon", 13)
    with pytest.raises(ModelError, match="size"):
        tavis_cummings().series("N")
    assert "add --series" in symlind("steady", "jaynes_cummings", "--observe", "a", "--order", 2).err


@needs_tex
def test_the_commands_label_everything_and_warn_outside_the_range(tmp_path):
    path = model_file(tmp_path, "a†² a²/2 + epsilon (a + a†)", "D[a]", CAVITY, epsilon=0.01)
    assert "--series epsilon" in symlind("g2", path, "--operator", "a").err
    run = symlind("g2", path, "--operator", "a", "--series", "epsilon", "--out", tmp_path, "--json")
    assert (run.data["re"], run.data["approximation"]["kind"], run.data["approximation"]["order"]) == (0.5, "series", 0)
    assert run.data["approximation"]["error"] < 0.01
    assert not run.err
    assert "O(ε²)" in imported(tmp_path / "mine_g2.py").__doc__
    compile_latex(tmp_path / "mine_g2.tex")
    assert r"\approx" in (tmp_path / "mine_g2.tex").read_text()
    assert (
        "outside the range" in symlind("g2", path, "--operator", "a", "--series", "epsilon", "--set", "epsilon=1").err
    )
    mapped = symlind(
        "sweep",
        path,
        "--observe",
        "a† a",
        "--series",
        "epsilon",
        "--over",
        "epsilon=0.01:0.03:3",
        "--out",
        tmp_path / "n.npy",
        "--json",
    )
    assert mapped.data["approximation"]["kind"] == "series"
    assert np.allclose(np.load(tmp_path / "n.npy"), [4e-4, 16e-4, 36e-4])
