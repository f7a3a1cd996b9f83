"""Steady states, and finite models under any drive."""

import random
from math import inf

import numpy as np
import pytest
import qutip
import sympy

from symlind import Model, ModelError, UnsolvableError, load, mixture, reduced, superposition
from tests.dynamics.setting import JC, solved_by_qutip

PAIR = Model("0", "D[s1 + s2]", modes={"s1": "qubit", "s2": "qubit"})
TWO_PHOTON = Model("0", "D[a^2]", modes={"a": "boson"})


def test_half_the_excitation_stays_in_the_singlet():
    assert PAIR.steady("s1_+ s1_- + s2_+ s2_-", "s1=e").value == sympy.S.Half
    state = PAIR.steady_state("s1=e")
    assert sorted(state.value.eigenvals().items()) == [(0, 1), (sympy.S.Half, 2)]
    assert PAIR.steady_states().dimension == 4
    with pytest.raises(ModelError, match="--initial"):
        PAIR.steady("s1_z")


def test_two_photon_loss_conserves_the_parity():
    found = TWO_PHOTON.steady_states()
    assert found.dimension == len(found.states) == len(found.conserved) == 4
    assert {sympy.ImmutableMatrix(sympy.diag(*odd)) for odd in ([0, 1, 0, 1], [1, 0, 1, 0])} <= set(found.conserved)
    assert [TWO_PHOTON.steady("a† a", f"a={n}").value for n in (6, 7)] == [0, 1]
    assert TWO_PHOTON.steady("a", superposition({"a=2": 1, "a=3": 1})).value == sympy.sqrt(3) / 4
    assert TWO_PHOTON.steady("a† a (a† a - 1)").value == 0


def test_dimensions():
    assert JC.steady_states().dimension == JC.with_values(gamma=0).steady_states().dimension == 1
    assert JC.with_values(kappa=0).steady_states().dimension == 1
    assert JC.with_values(kappa=0, g=0).steady_states().dimension == inf
    assert load("dicke_three_qubits").steady_states().dimension == 1 + 2**2
    assert Model("a† a", "D[a (a† a - 5)]", modes={"a": "boson"}).steady_states().dimension == 2


def test_the_gap():
    assert JC.gap() == pytest.approx(-np.linalg.eigvals([[-0.2, -1j], [-1j, -0.3j - 0.05]]).real.max())


def test_what_has_no_steady_state():
    for ask in (lambda m: m.steady("a† a"), lambda m: m.steady("a† a", "a=1"), lambda m: m.steady_states()):
        with pytest.raises(UnsolvableError, match="no steady state"):
            ask(load("jaynes_cummings_gain"))
    with pytest.raises(UnsolvableError, match="oscillates"):
        JC.with_values(kappa=0, gamma=0).steady("s_z", "s=e")


def test_optical_bloch_equations():
    model = Model(
        "delta s_+ s_- + Omega s_x / 2",
        "gamma D[s]",
        modes={"s": "qubit"},
        parameters={"delta": 0, "Omega": 1, "gamma": 1},
    )
    delta, drive, gamma = model.parameters.values()
    form = model.steady("s_+ s_-")
    assert reduced(form.value - drive**2 / (4 * delta**2 + gamma**2 + 2 * drive**2)) == 0
    assert form.evaluate() == [pytest.approx(1 / 3)]


def test_the_dark_state_of_a_lambda_atom():
    model = Model(
        "(p x[e,g] + q x[e,s] + h.c.)",
        "D[x[g,e]] + D[x[s,e]]",
        modes={"x": "levels g s e"},
        parameters={"p": 1, "q": 2},
    )
    p, q = model.parameters.values()
    assert model.steady("x[e,e]").value == 0
    assert reduced(model.steady("x[g,s]").value + p * q / (p**2 + q**2)) == 0


@pytest.mark.parametrize("kind", ["qubit", "fermion"])
def test_transport_along_a_chain(kind):
    model = Model(
        "J (c1† c2 + c2† c3 + h.c.)",
        "G D[c1†] + G D[c3]",
        modes=dict.fromkeys(["c1", "c2", "c3"], kind),
        parameters={"J": 1, "G": 1},
    )
    hop, rate = model.parameters.values()
    assert reduced(model.steady("G c3† c3").value - 2 * rate * hop**2 / (4 * hop**2 + rate**2)) == 0


@pytest.mark.parametrize("seed", range(8))
def test_random_finite_models_against_qutip(seed):
    draw = random.Random(seed)
    modes, letters = [
        ({"s": "qubit", "q": "qubit"}, ["s", "q", "s_z", "s q†", "s q_z"]),
        ({"J": "spin 3/2"}, ["J", "J^2", "J_z", "J_z J"]),
        ({"x": "levels g e f"}, ["x[g,e]", "x[e,f]", "x[g,f]", "x[e,e]"]),
        ({"f": "fermion", "h": "fermion"}, ["f", "h", "f† h", "f h", "f† f"]),
    ][seed % 4]

    def combination():
        return " + ".join(f"({draw.randint(-9, 9)} + {draw.randint(1, 9)} I) {letter} / 10" for letter in letters)

    terms = combination()
    model = Model(f"({terms}) + ({terms})†", f"D[{combination()}] + D[({combination()})†] / 3", modes=modes)
    exported, times = model.to_qutip(), np.linspace(0, 2, 5)
    observable, rho = exported.operator(letters[0]), qutip.steadystate(exported.liouvillian)
    assert model.steady(letters[0]).evaluate()[0] == pytest.approx(qutip.expect(observable, rho), abs=1e-10)
    lowest = qutip.basis(observable.dims[0], [size - 1 if seed % 4 < 2 else 0 for size in observable.dims[0]])
    assert (
        np.abs(model.evolve(letters[0], "")(times) - solved_by_qutip(exported, lowest, observable, times)).max() < 1e-9
    )
    expected = qutip.spectrum(
        exported.hamiltonian, times + 0.1, exported.collapse_operators, observable.dag(), observable, "pi"
    )
    assert np.abs(2 * np.pi * model.emission(letters[0])(times + 0.1) - expected).max() < 1e-9


def test_a_limit_that_is_free_of_the_parameters_needs_no_symbolic_elimination():
    form = load("dicke_two_qubits").steady("J_z", "J=2")
    assert form.value == -1
    assert not any("default" in note for note in form.notes)


READOUT = Model(
    "Delta a† a + chi a† a s_z + F (a + a†)",
    "kappa D[a]",
    modes={"a": "boson", "s": "qubit"},
    parameters={"Delta": 0, "chi": 0.5, "kappa": 1, "F": 0.5},
)


def test_steady_states_that_look_alike_only_at_the_defaults_need_a_start_elsewhere():
    form = READOUT.steady("a† a")
    assert form.evaluate() == [0.5]
    assert sympy.Eq(READOUT.parameters["Delta"], 0) in form.conditions
    with pytest.raises(ValueError, match="initial state"):
        form.evaluate(Delta=0.5)
    assert READOUT.where(Delta=0).steady("a† a").evaluate() == [0.5]
    found = [READOUT.steady("a† a", start).evaluate(Delta=0.5)[0] for start in ("s=g", "s=e")]
    assert found == [pytest.approx(1), pytest.approx(0.2)]


def test_a_limit_that_exists_only_at_the_defaults_is_no_formula():
    model = Model("s_z / 2 + Omega s_x", "D[a]", modes={"a": "boson", "s": "qubit"}, parameters={"Omega": 0})
    forms = model.steady("s_z", "s=g"), model.steady_state("s=g")
    for form in forms:
        with pytest.raises(ModelError, match="holds only for Ω = 0"):
            form.evaluate(Omega=1)
    assert forms[0].evaluate() == [-1]


def test_the_only_steady_state_needs_no_start_and_has_one_basis():
    atom = Model("s_x / 2", "D[s]", modes={"s": "qubit"})
    forms = atom.steady_state(), atom.steady_state("s=e"), atom.steady_states().states
    assert {(form.basis, form.value) for form in forms} == {(forms[0].basis, forms[0].value)}
    excited = forms[0].basis.index("|e⟩")
    assert forms[0].value[excited, excited] == sympy.Rational(1, 3)
    with pytest.raises(ModelError, match="several steady states"):
        PAIR.steady_state()


def test_a_value_settles_while_its_back_action_grows():
    modes, values = {"a": "boson", "b": "boson"}, {"g": 0.3, "kappa": 1}
    model = Model("g (a + a†) (b + b†)", "kappa D[a]", modes=modes, parameters=values)
    g, kappa = model.parameters.values()
    assert model.steady("a† a", "b=1").value == 12 * g**2 / kappa**2
    with pytest.raises(UnsolvableError, match="no steady state"):
        model.steady("b† b", "b=1")


def test_a_start_that_does_not_matter_is_not_cut():
    assert JC.steady("s_z", "a=thermal(3), s=+").value == -1
    with pytest.raises(ModelError, match="needs g >= 0"):
        JC.with_values(g=-2).steady("s_z", "a=thermal(g)")


def test_the_gap_of_a_spin_with_a_default_covers_every_block():
    modes = {"J": "spin j", "s": "qubit"}
    model = Model("J_z / 2 + 2 J_z^2 + 0.4 (J_+ s_- + h.c.)", "D[J_z]", modes=modes, parameters={"j": 2})
    rates = -model.where(j=2).to_qutip().liouvillian.eigenenergies().real
    assert model.gap() == pytest.approx(rates[rates > 1e-9].min())
    assert model.gap() < model.gap(3)


def test_a_steady_state_at_the_top_of_a_symbolic_spin():
    model = Model("J_z", "D[J_z]", modes={"J": "spin j"}, parameters={"j": 2})
    form = model.steady_state(mixture({"J=2j": 1, "J=0": 3}))
    assert dict(zip(form.basis, form.value.diagonal(), strict=True)) == {"|j⟩": sympy.S(1) / 4, "|-j⟩": sympy.S(3) / 4}
