"""Where a general steady formula fails, each way to a number gives the true limit or a refusal."""

import math

import numpy as np
import pytest
import qutip

from symlind import Model, SymlindError

QUBITS = {"s": "qubit", "q": "qubit"}
SHARED = "k D[s_- + exp(i p) q_-]"
EXCHANGE = "g (s_+ q_- + h.c.)"
DEFAULTS = {"w0": 1, "w1": 1.5, "g": 0.7, "k": 1, "k12": 0.4, "p": 1, "F": 0.6}


def stated(hamiltonian, dissipator, modes=QUBITS, **defaults):
    names = {*hamiltonian.replace("(", " ").split(), *dissipator.replace(")", " ").split()}
    used = {name: value for name, value in DEFAULTS.items() if name in names}
    return Model(hamiltonian, dissipator, modes=modes, parameters=used | defaults)


def ways(form):
    yield lambda **point: form.evaluate(**point)[0]
    yield form.lambdify()
    yield form.lambdify("mpmath")


@pytest.mark.parametrize(
    ("model", "observable", "start", "point", "expected"),
    [
        (
            stated(f"w0 s_+ s_- + w1 q_+ q_- + {EXCHANGE}", "k (D[s_-] + D[q_-]) + k12 (D[s_-, q_-] + h.c.)"),
            "s_+ s_-",
            "s=e",
            {"w1": 1, "k12": 1},
            1 / 4,
        ),
        (stated(EXCHANGE, SHARED), "s_+ s_-", "s=e", {"p": math.pi}, 1 / 4),
        (stated(EXCHANGE, SHARED), "s_+ s_-", "s=e", {"p": 2 * math.pi}, 1 / 4),
        (
            stated("g s_+ q_- + h.c.", "k D[s_- + q_-]", g={"value": "1 + I", "assume": "complex"}),
            "s_+ s_-",
            "s=e",
            {"g": 1},
            1 / 4,
        ),
        (stated("F (s_x + q_x)", SHARED), "s_+ s_-", "s=g", {"F": 1, "p": 2 * math.pi}, 7 / 17),
        (
            stated("w0 a† a + w1 b† b", "k D[a + b]", {"a": "boson", "b": "boson"}),
            "a† a",
            "a=coherent(1)",
            {"w1": 1},
            1 / 4,
        ),
    ],
    ids=["cross rate", "phase pi", "phase 2 pi", "real coupling", "driven", "bosons"],
)
def test_a_dark_state_gives_the_true_limit(model, observable, start, point, expected):
    for way in ways(model.steady(observable, start)):
        assert complex(way(**point)) == pytest.approx(expected, rel=1e-11)
    assert model.evolve(observable, start)(400, **point) == pytest.approx(expected, rel=1e-9)


def test_a_dark_state_that_oscillates_has_no_limit():
    for way in ways(stated("w0 s_+ s_- + w1 q_+ q_-", "k D[s_- + q_-]").steady("s_x", "s=+")):
        assert way() == 0
        with pytest.raises(ValueError, match="oscillates"):
            way(w1=1)


def test_a_sweep_through_a_dark_state():
    population = stated(EXCHANGE, SHARED).steady("s_+ s_-", "s=e").lambdify()
    assert population(p=np.linspace(0, 2 * np.pi, 5)) == pytest.approx([0.25, 0, 0.25, 0, 0.25], abs=1e-14)
    assert population(p=np.pi + 1e-6) == 0


def test_without_a_start_a_dark_state_is_refused():
    for way in ways(stated("F (s_x + q_x)", SHARED).steady("s_+ s_-")):
        with pytest.raises(ValueError, match="initial state"):
            way(p=2 * math.pi)


def test_a_dark_line_has_no_integrated_spectrum():
    spectrum = stated(EXCHANGE, SHARED).emission("s_-", "s=e")
    for way in (spectrum, spectrum.lambdify(), lambda omega, p: spectrum.formula.evaluate(omega=omega, p=p)):
        with pytest.raises(ValueError, match=r"does not decay|oscillates"):
            way(0.3, p=math.pi)
    with pytest.raises(SymlindError):
        stated(EXCHANGE, SHARED, p="pi").emission("s_-", "s=e")(1)


@pytest.mark.parametrize("seed", range(4))
def test_dark_states_that_nobody_listed(seed):
    """Three qubits share one jump, and H is tuned so that a random state outside the jump's reach is stationary."""
    rng = np.random.default_rng(seed)
    x, y = rng.integers(1, 5, 2).tolist()
    model = Model(
        "u s_+ s_- + v q_+ q_- + w r_+ r_- + g (s_+ q_- + h.c.) + (q_+ r_- + h.c.)",
        f"D[s_- + {x} q_- + {y} r_-]",
        modes={"s": "qubit", "q": "qubit", "r": "qubit"},
        parameters={"u": 0.31, "v": 0.77, "w": 1.93, "g": 0.59},
    )
    second, third, g = rng.choice([-2.0, -1, 1, 2, 4], 3)
    first = -x * second - y * third or 1.0
    point = {"u": -g * second / first, "v": -(g * first + third) / second, "w": -second / third, "g": g}
    s, q, r = (qutip.expand_operator(qutip.destroy(2), [2] * 3, k) for k in range(3))
    hopping = g * s.dag() * q + q.dag() * r
    hamiltonian = point["u"] * s.dag() * s + point["v"] * q.dag() * q + point["w"] * r.dag() * r
    generator = qutip.liouvillian(hamiltonian + hopping + hopping.dag(), [s + x * q + y * r])
    expected = qutip.expect(s.dag() * s, (2e4 * generator).expm()(qutip.basis([2] * 3, [1, 0, 0]).proj())).real
    assert expected > 1e-4 or first + x * second + y * third
    form = model.steady("s_+ s_-", "s=e")
    assert form.evaluate(**point)[0] == pytest.approx(expected, abs=1e-8)
    assert form.lambdify()(**point) == pytest.approx(expected, abs=1e-8)
