"""Parameters at which a general formula does not hold: it says so, or it is right there."""

from itertools import product

import numpy as np
import pytest
import qutip
import sympy

from symlind import Model, ModelError, load, mixture, superposition
from symlind.formulas.names import Label
from symlind.formulas.text import Text
from tests.running import imported

QUBITS = {"s": "qubit", "q": "qubit"}
PAIR = Model("x s_+ s_- + 2 y q_+ q_-", "k D[s_- + q_-]", modes=QUBITS, parameters={"x": 1, "y": 3, "k": 1})
S, Q = qutip.destroy(2) & qutip.qeye(2), qutip.qeye(2) & qutip.destroy(2)
NS, NQ = S.dag() * S, Q.dag() * Q


def late_population(x, y, k):
    generator = qutip.liouvillian(x * NS + 2 * y * NQ, [np.sqrt(k) * (S + Q)])
    return qutip.expect(NS, (500 * generator).expm()(qutip.basis([2, 2], [1, 0]).proj())).real


@pytest.mark.parametrize(("x", "y", "k"), list(product([0, 1, 2], [0, 1], [0, 1])))
def test_a_steady_value_is_the_true_limit_and_a_state_on_too_few_levels_is_refused(x, y, k):
    value, state = PAIR.steady("s_+ s_-", "s=e"), PAIR.steady_state("s=e")
    expected = late_population(x, y, k)
    assert value.evaluate(x=x, y=y, k=k) == pytest.approx([expected], abs=1e-9)
    if abs(expected) < 1e-9:
        assert state.evaluate(x=x, y=y, k=k) == [[[1]]]
    else:
        with pytest.raises(ModelError, match="holds only for"):
            state.evaluate(x=x, y=y, k=k)


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "terms", "jumps"),
    [
        ("x (s_+ q_- + h.c.) + y s_+ s_-", "k D[s_-] + u D[q_-]", (S.dag() * Q + Q.dag() * S, NS), (S, Q)),
        ("x s_+ s_- + y q_+ q_-", "k D[s_- + q_-] + u D[q_-]", (NS, NQ), (S + Q, Q)),
        (
            "x (s_+ q_- + h.c.) + y s_+ s_-",
            "k D[s_- - q_-] + u D[s_+ s_-]",
            (S.dag() * Q + Q.dag() * S, NS),
            (S - Q, NS),
        ),
    ],
)
def test_several_coincidences_at_once_give_the_true_limit_or_an_oscillation(hamiltonian, dissipator, terms, jumps):
    model = Model(hamiltonian, dissipator, modes=QUBITS, parameters={"x": 1.3, "y": 0.7, "k": 0.9, "u": 0.4})
    value, start = model.steady("s_+ s_-", "s=e"), qutip.basis([2, 2], [1, 0]).proj()
    for x, y, k, u in product([0, 1, -1], [0, 1], [0, 1], [0, 1]):
        generator = qutip.liouvillian(x * terms[0] + y * terms[1], [k * jumps[0], u * jumps[1]])
        late = [qutip.expect(NS, (t * generator).expm()(start)) for t in (2000, 2000.7)]
        if abs(late[0] - late[1]) < 1e-9:
            assert value.evaluate(x=x, y=y, k=k, u=u) == pytest.approx(late[:1], abs=1e-9)
        else:
            with pytest.raises(ModelError, match="oscillates"):
                value.evaluate(x=x, y=y, k=k, u=u)


def test_a_generated_steady_value_is_right_at_the_dark_point(tmp_path):
    paths = PAIR.write(tmp_path, {"population": PAIR.steady("s_+ s_-", "s=e")})
    path = next(path for path in paths if path.suffix == ".py" and not path.stem.endswith("_mp"))
    module = imported(path)
    assert module.population(x=1, y=1, k=1) == 0
    assert module.population(x=2, y=1, k=1) == pytest.approx(1 / 4, rel=1e-14)


def test_a_steady_spectrum_starts_from_the_lowest_state_where_the_start_matters():
    model = Model("x (J_z + J_z^2)", "k D[J_- - J_+]", modes={"J": "spin 1"}, parameters={"x": 1, "k": 2})
    curve = model.emission("J_-")
    assert curve.formula.evaluate(omega=0.37)[0] == pytest.approx(curve(0.37), rel=1e-10)
    lower = qutip.jmat(1, "-")
    generator = qutip.liouvillian(0 * lower, [2**0.5 * (lower - lower.dag())])
    steady = (50 * generator).expm()(qutip.basis(3, 2).proj())
    # A stationary part adds 1/(iω) to the response, which has no real part.
    response = (0.37j - generator).inv()(lower * steady)
    expected = (lower.dag() * response).tr().real / np.pi
    assert curve.formula.evaluate(omega=0.37, x=0)[0] == pytest.approx(expected, rel=1e-10)


def test_one_of_two_losses_may_vanish_but_not_both():
    photons = load("jaynes_cummings").steady("a† a", "a=2")
    assert photons.evaluate(gamma=0) == photons.evaluate(gamma_prime=0) == [0]
    with pytest.raises(ModelError, match="holds only for"):
        photons.evaluate(gamma=0, gamma_prime=0)


def test_a_formula_with_numbered_roots_is_refused_where_it_is_zero_over_zero():
    model = Model("Omega J_x", "gamma D[J_-]", modes={"J": "spin 1"}, parameters={"Omega": 1, "gamma": 0.4})
    form = model.evolve("J_z", "J=0").formula
    generator = qutip.liouvillian(2 * qutip.jmat(1, "x"), [qutip.jmat(1, "-")])
    expected = qutip.expect(qutip.jmat(1, "z"), (0.9 * generator).expm()(qutip.basis(3, 2).proj()))
    assert form.evaluate(t=0.9, Omega=2, gamma=1)[0] == pytest.approx(expected, abs=1e-12)
    with pytest.raises(ModelError, match="divides by zero"):
        form.evaluate(t=0.9, gamma=0)


def test_the_number_of_a_root_does_not_read_as_a_power():
    model = Model("Omega J_x", "gamma D[J_-]", modes={"J": "spin 1"}, parameters={"Omega": 1, "gamma": 0.4})
    form = model.evolve("J_z", "J=0").formula
    assert "z_{1}^{(0)}" in form.latex()
    assert "^{0}" not in form.latex()
    z = sympy.Symbol("z")
    assert Text({z: Label("z", "1", "j")})(z**2) == "(z_1^j)²"


def test_a_superposition_of_a_symbolic_spins_two_ends_needs_its_size():
    model = Model("w J_z", "c D[J_z]", modes={"J": "spin j"}, parameters={"j": 1, "w": 1, "c": 1})
    with pytest.raises(ModelError, match="top and from its bottom"):
        model.evolve("J_x^2", superposition({"J=0": 1, "J=2j": 1}))
    fixed = model.where(j=1).evolve("J_x^2", superposition({"J=0": 1, "J=2": 1}))
    assert fixed(1.0) == pytest.approx((1 + np.exp(-2) * np.cos(2)) / 2, rel=1e-12)
    assert model.evolve("J_x^2", mixture({"J=0": 1, "J=2j": 1}))(1.0) == pytest.approx(0.5, rel=1e-12)


def test_weights_are_in_the_models_parameters_and_not_negative():
    model = Model("p s_z", "D[s_-]", modes={"s": "qubit"}, parameters={"p": 0.25})
    p = model.parameters["p"]
    start = mixture({"s=e": p, "s=g": 1 - p})
    assert model.evolve("s_+ s_-", start)(1.0) == pytest.approx(0.25 / np.e, rel=1e-12)
    with pytest.raises(ModelError, match="the default value breaks"):
        model.with_values(p=2).evolve("s_z", start)
    for make in (mixture, superposition):
        with pytest.raises(ModelError, match="has t, which the model does not"):
            model.evolve("s_z", make({"s=e": sympy.Symbol("t", positive=True), "s=g": 1}))


def test_jordan_blocks_count_no_states_that_a_small_spin_lacks():
    modes = {"a": "boson", "J": "spin j"}
    model = Model("g (a† J_- + h.c.)", "k D[a]", modes=modes, parameters={"k": 1, "g": 1, "j": 0.5})
    with pytest.raises(ModelError, match="needs j >= 1"):
        model.block(2, 2).exceptional_points("g")
    assert set(model.where(j=0.5).block(2, 2).exceptional_points("g").jordan_blocks) == {(3, 1)}


def test_the_condition_keeps_a_complex_factor_that_gives_one_of_the_values():
    model = Model(
        "x a† a + i k (a† b - b† a)/2",
        "k D[a + b] + loss D[a]",
        modes={"a": "boson", "b": "boson"},
        parameters={"x": 1, "k": 1, "loss": 0},
    )
    found = model.block(1, 0).exceptional_points("x")
    assert (found.values, found.jordan_blocks) == ((0.0,), ((2,),))
    assert found.condition.evaluate(x=0) == [0] != found.condition.evaluate(x=1)
