"""Effective models: the known answers as identities, eigenvalues against NumPy, and the traps."""

import pickle

import numpy as np
import pytest
import sympy

from symlind import D, LimitError, ModelError, UnsolvableError, load
from tests.running import model_file, symlind
from tests.series.models import BOTH, CAVITY, TWO_BOSONS, is_zero, model, power_of, symbols

DISPERSIVE = {"omega": 1, "Delta": 0.5, "g": 0.02, "kappa": 0.002}
JAYNES_CUMMINGS = model("omega a† a + (omega + Delta) s_+ s_- + g (a† s_- + h.c.)", "kappa D[a]", BOTH, **DISPERSIVE)
RABI = model("omega a† a + (omega + Delta) s_z/2 + g (a + a†) s_x", "kappa D[a]", BOTH, **DISPERSIVE)
TRANSMON = model(
    "omega a† a + (omega + Delta) b† b + alpha b†² b²/2 + g (a† b + h.c.)", "0", TWO_BOSONS,
    omega=5, Delta=-1, alpha=-0.2, g=0.05,
)  # fmt: skip
READOUT = model(
    "Delta a† a + chi a† a s_z + epsilon (a + a†)", "kappa D[a]", BOTH, Delta=0.3, chi=0.2, epsilon=0.03, kappa=1
)


def matrix(of, cutoff, name="liouvillian"):
    return getattr(of.to_qutip(cutoff), name).full()


def miss(small, large):
    """Return how far the eigenvalues of one matrix are from those of a larger one."""
    return abs(np.linalg.eigvals(small)[:, None] - np.linalg.eigvals(large)).min(axis=1).max()


def test_the_dispersive_shifts_to_sixth_order():
    omega, Delta, g = symbols(JAYNES_CUMMINGS, "omega Delta g")
    n, excited = JAYNES_CUMMINGS.operator("a† a"), JAYNES_CUMMINGS.operator("s_+ s_-")

    def shift(x):
        return x / Delta - x**2 / Delta**3 + 2 * x**3 / Delta**5

    expected = omega * n + (omega + Delta + shift(g**2 * (n + 1))) * excited - shift(g**2 * n) * (1 - excited)
    assert JAYNES_CUMMINGS.effective("g", 6).hamiltonian == expected


def test_bloch_siegert_purcell_decay_and_heating():
    omega, Delta, g, kappa = symbols(RABI, "omega Delta g kappa")
    found, total = RABI.effective("g"), 2 * omega + Delta
    n, z, s = map(RABI.operator, ("a† a", "s_z", "s_-"))
    second = g**2 * (1 / Delta + 1 / total) * (n + sympy.S.Half) * z + g**2 / 2 * (1 / Delta - 1 / total)
    assert found.hamiltonian == omega * n + (omega + Delta) * z / 2 + second
    dressed = found.dissipator - kappa * (g / Delta) ** 2 * D[s] - kappa * (g / total) ** 2 * D[s.dag()]
    assert not dressed.adjoint()(z)
    assert "cold bath" in found.approximation.description

    def error(x):
        return RABI.with_values(g=x, kappa=1e-4).truncated(5).steady("s_+ s_-").values - 0.25 / (0.25 + 6.25)

    assert found.steady("s_+ s_-").evaluate() == [pytest.approx(0.25 / 6.5)]
    assert power_of(error, 0.02) == pytest.approx(2, abs=0.1)


def test_the_denominators_of_a_transmon_hold_its_occupation():
    Delta, alpha, g = symbols(TRANSMON, "Delta alpha g")
    found = TRANSMON.effective("g")
    (chi,) = (x for x, word in found.hamiltonian.terms() if word == TRANSMON.operator("a† a b† b"))
    assert is_zero(chi - 2 * g**2 * alpha / (Delta * (Delta + alpha)))
    assert "up to 3 quanta in b" in found.approximation.description

    def error(order, x):
        levels = np.diag(matrix(TRANSMON.with_values(g=x).effective("g", order), {"a": 2, "b": 4}, "hamiltonian"))
        return miss(np.diag(levels), matrix(TRANSMON.with_values(g=x), 7, "hamiltonian"))

    assert [power_of(lambda x, k=order: error(k, x), 0.04) for order in (2, 4)] == pytest.approx([4, 6], abs=0.1)


def test_anharmonic_oscillators():
    quartic, sextic = (model(f"omega a† a + u (a + a†)^{k}", "0", CAVITY, omega=1, u=1e-4) for k in (4, 6))
    (omega, u), n = symbols(quartic, "omega u"), quartic.operator("a† a")
    expected = omega * n + 3 * u * (2 * n**2 + 2 * n + 1) - u**2 * (68 * n**3 + 102 * n**2 + 118 * n + 42) / omega
    assert quartic.effective("u").hamiltonian == expected
    (lowest,) = (x for x, word in sextic.effective("u").hamiltonian.terms() if word == 1)
    assert is_zero(lowest - 15 * u + 3495 * u**2 / omega)


@pytest.mark.parametrize("order", [3, 4])
def test_higher_orders_stay_hermitian_and_right(order):
    tilted = model("a† a + 1.7 s_z/2 + g (a + a†) (s_x + s_z) + g² (a + a†)³", "0", BOTH, g=0.01)

    def error(x):
        found = tilted.with_values(g=x).effective("g", order)
        lowest = [np.linalg.eigvalsh(matrix(own, 12, "hamiltonian"))[:3] for own in (found, tilted.with_values(g=x))]
        return abs(lowest[0] - lowest[1]).max()

    assert power_of(error, 0.01) > order + 0.9


def test_exchange_through_a_bus():
    bus = model(
        "D_1 p_+ p_- + D_2 q_+ q_- + (g a† p_- + h a† q_- + h.c.)", "0", CAVITY | {"p": "qubit", "q": "qubit"},
        D_1=2, D_2=2.01, g=0.1, h=0.12,
    )  # fmt: skip
    D_1, D_2, g, h = symbols(bus, "D_1 D_2 g h")
    (exchange,) = (x for x, word in bus.effective("g,h").hamiltonian.terms() if word == bus.operator("p_+ q_-"))
    assert is_zero(exchange - g * h * (1 / D_1 + 1 / D_2) / 2)


def test_an_observable_is_transformed_too():
    Delta, g = symbols(JAYNES_CUMMINGS, "Delta g")
    a, s = map(JAYNES_CUMMINGS.operator, ("a", "s_-"))
    assert JAYNES_CUMMINGS.effective_operator("a", "g", 1) == a + g / Delta * s


def test_the_bad_cavity():
    bad = JAYNES_CUMMINGS.with_values(kappa=1).where(omega=0)
    (Delta, g, kappa), s, found = symbols(bad, "Delta g kappa"), bad.operator("s_-"), bad.effective("g", eliminate="a")
    share = g**2 / (Delta**2 + kappa**2 / 4)
    assert found.hamiltonian == Delta * (1 + share) * s.dag() * s
    assert found.dissipator == kappa * share * D[s]

    def error(x):
        return miss(matrix(bad.with_values(g=x).effective("g", 4, "a"), 1), matrix(bad.with_values(g=x), 3))

    assert power_of(error, 0.05) == pytest.approx(6, abs=0.1)


def test_the_slow_loss_is_subtracted_in_the_denominator():
    lossy = model(
        "Delta s_+ s_- + g (a† s_- + h.c.)", "kappa D[a] + gamma D[s_-]", BOTH, Delta=0.5, g=0.02, kappa=1, gamma=0.3
    )
    (Delta, g, kappa, gamma), s = symbols(lossy, "Delta g kappa gamma"), lossy.operator("s_-")
    expected = -sympy.I * Delta - gamma / 2 - g**2 / ((kappa - gamma) / 2 - sympy.I * Delta)
    assert lossy.effective("g", eliminate="a").liouvillian.adjoint()(s) == expected * s


@pytest.mark.parametrize("levels", ["1 2 e", "e 1 2"])
def test_a_raman_transition(levels):
    raman = model(
        "Delta A[e,e] + (u A[e,1] + v A[e,2] + h.c.)/2", "x D[A[1,e]] + y D[A[2,e]]", {"A": f"levels {levels}"},
        Delta=3, u=0.1, v=0.2, x=1, y=0.5,
    )  # fmt: skip
    expected = model(
        "-Delta (u² A[1,1] + v² A[2,2] + u v (A[1,2] + h.c.))/(4 Delta² + (x + y)²)",
        "(x D[u A[1,1] + v A[1,2]] + y D[u A[2,1] + v A[2,2]])/(4 Delta² + (x + y)²)", {"A": "levels 1 2"},
        Delta=3, u=0.1, v=0.2, x=1, y=0.5,
    )  # fmt: skip
    assert raman.effective("u,v", eliminate="A=e").liouvillian == expected.liouvillian


def test_sideband_cooling_needs_the_slow_frequency():
    cooled = model(
        "Delta a† a + w b† b + G (a + a†) (b + b†)", "kappa D[a]", TWO_BOSONS, Delta=1, w=1, G=0.01, kappa=0.3
    )
    (Delta, w, G, kappa), b, found = (
        symbols(cooled, "Delta w G kappa"),
        cooled.operator("b"),
        cooled.effective("G", eliminate="a"),
    )
    cooling, heating = (G**2 * kappa / (kappa**2 / 4 + (Delta + sign * w) ** 2) for sign in (-1, 1))
    assert found.dissipator == cooling * D[b] + heating * D[b.dag()]
    assert is_zero(found.steady("b† b").expanded()[0] - heating / (cooling - heating))
    exact, phonons = cooled.steady("b† b"), found.steady("b† b").evaluate()[0]
    assert power_of(lambda x: exact.evaluate(G=x)[0] - phonons, 0.01) == pytest.approx(2, abs=0.05)


def test_engineered_two_photon_loss():
    pumped = model("g (b† a² + h.c.) + epsilon (b + b†)", "kappa D[b]", TWO_BOSONS, g=0.01, epsilon=0.02, kappa=1)
    (g, epsilon, kappa), a, found = (
        symbols(pumped, "g epsilon kappa"),
        pumped.operator("a"),
        pumped.effective("g", eliminate="b"),
    )
    assert found.dissipator == 4 * g**2 / kappa * D[a**2]
    assert found.hamiltonian == 2 * sympy.I * g * epsilon / kappa * (a**2 - a.dag() ** 2)


def decay_of_the_coherence(found):
    ((rate, _),) = found.liouvillian.adjoint()(found.operator("s_-")).terms()
    return -(rate + rate.conjugate()) / 2


def test_measurement_induced_dephasing_is_exact_in_chi():
    Delta, chi, epsilon, kappa = symbols(READOUT, "Delta chi epsilon kappa")
    below = (Delta - sympy.I * kappa / 2) ** 2 - chi**2
    rate = decay_of_the_coherence(READOUT.effective("epsilon", eliminate="a"))
    assert is_zero(rate - 2 * kappa * chi**2 * epsilon**2 / (below * below.conjugate()))


def test_dephasing_by_a_warm_cavity():
    warm = model("chi a† a s_z", "kappa (n + 1) D[a] + kappa n D[a†]", BOTH, chi=0.02, n=0.5, kappa=1)
    chi, n, kappa = symbols(warm, "chi n kappa")
    assert is_zero(decay_of_the_coherence(warm.effective("chi", eliminate="a")) - 4 * chi**2 * n * (n + 1) / kappa)


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "modes", "fast"),
    [
        ("0.3 p_z + 0.31 q_z + g (a† p_- + 2 a† q_- + h.c.)", "2 D[a]", CAVITY | {"p": "qubit", "q": "qubit"}, "a"),
        ("0.3 a† a + (a + a†)/4 + 0.4 s_x + g (a† s_- + h.c.)", "2.1 D[a] + 0.1 D[a†]", BOTH, "a"),
        (
            "0.3 p_z + 0.31 q_z + g (a† p_- + a† q_- + h.c.)",
            "2 D[a] + 0.002 D[a†]",
            CAVITY | {"p": "qubit", "q": "qubit"},
            "a",
        ),
        ("0.5 p_x + 0.2 q_x + g (p_+ q_- + h.c.)", "D[p_-] + D[p_z]/3", {"p": "qubit", "q": "qubit"}, "p"),
        ("0.5 p_x + 0.2 q_z + g (p_+ q_- + h.c.)", "D[p_-] + D[p_z]/3", {"p": "qubit", "q": "qubit"}, "p"),
    ],
)
def test_the_slow_eigenvalues_are_right_to_second_order(hamiltonian, dissipator, modes, fast):
    def error(x):
        whole = model(hamiltonian, dissipator, modes, g=x)
        return miss(matrix(whole.effective("g", eliminate=fast), 1), matrix(whole, 3 if len(modes) > 2 else 9))

    assert power_of(error, 0.02) > 2.9


def test_past_second_order_there_may_be_only_a_generator(tmp_path):
    hamiltonian, modes = "g (a† p_- + a† q_- + h.c.)", CAVITY | {"p": "qubit", "q": "qubit"}
    pair = model(hamiltonian, "D[a]", modes, g=0.05)
    with pytest.raises(UnsolvableError, match="no Lindblad form"):
        pair.effective("g", 4, "a")
    found = pair.effective_generator("g", 4, "a")
    assert not found.is_lindblad
    assert not found.liouvillian.adjoint()(1)
    command = [
        "effective",
        model_file(tmp_path, hamiltonian, "D[a]", modes, g=0.05),
        "--series",
        "g",
        "--order",
        4,
        "--eliminate",
        "a",
    ]
    assert symlind(*command, "--json").data["lindblad"] is False
    assert symlind(*command, "--out", tmp_path / "slow.toml").status == 2
    assert not (tmp_path / "slow.toml").exists()


def test_refusals():
    for resonant in (
        JAYNES_CUMMINGS.where(Delta=0),
        JAYNES_CUMMINGS.with_values(Delta=0),
        TRANSMON.with_values(alpha=0.5),
    ):
        with pytest.raises(UnsolvableError, match="exactly resonant"):
            resonant.effective("g")
    with pytest.raises(UnsolvableError, match="does not decay"):
        JAYNES_CUMMINGS.effective("g", eliminate="s")
    with pytest.raises(UnsolvableError, match="does not decay"):
        JAYNES_CUMMINGS.with_values(kappa=0).effective("g", eliminate="a")
    with pytest.raises(UnsolvableError, match="occupations alone"):
        READOUT.effective("chi")
    with pytest.raises(LimitError, match="order"):
        RABI.effective("g", 13)
    with pytest.raises(ModelError, match="every mode"):
        load("jaynes_cummings").effective("g", eliminate=["a", "sigma"])


def test_the_written_model_serves_every_command_and_keeps_its_label(tmp_path):
    path = tmp_path / "slow.toml"
    run = symlind(
        "effective",
        "tavis_cummings",
        "--series",
        "g",
        "--eliminate",
        "a",
        "--set",
        "gamma=0.001",
        "--out",
        path,
        "--json",
    )
    assert run.data["approximation"]["order"] == 2
    again = symlind(
        "evolve", path, "--initial", "sigma[1]=e", "--observe", "sigma[1]_z", "--times", "100:100:1", "--json"
    )
    assert not again.err
    assert again.data["approximation"] == run.data["approximation"]
    exact = load("tavis_cummings").with_values(gamma=0.001).evolve("sigma[1]_z", "sigma[1]=e")(100.0)
    assert again.data["re"] == [pytest.approx(exact, abs=2e-3)]
    assert pickle.loads(pickle.dumps(load(path))).approximation.kind == "effective"


def test_the_command_names_the_resonances_and_warns_near_one(tmp_path):
    path = model_file(
        tmp_path, "Delta b† b + alpha b†² b²/2 + g (a† b + h.c.)", "", TWO_BOSONS, Delta=-1, alpha=-0.2, g=0.05
    )
    run = symlind("effective", path, "--series", "g", "--json")
    assert (run.data["resonances"], run.data["quanta"], run.err) == (["Delta + alpha*n_b"], 3, "")
    assert "outside the range" in symlind("effective", path, "--series", "g", "--set", "Delta=-0.05").err
