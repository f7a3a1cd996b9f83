"""Rotating frames and harmonic sources, against known answers and QuTiP in the laboratory frame."""

import pickle

import numpy as np
import pytest
import qutip
import sympy

from symlind import TIME, D, Model, ModelError, ParseError, SymlindError, UnsolvableError, boson, load, parameters
from tests.drives.setting import ATOM, CAVITY, CIRCULAR, COSINE, QUBIT, TIGHT, circular_in_qutip, is_same
from tests.running import imported, model_file, symlind

TIMES = [0, 0.3, 1.1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "F cos(omega t) (a + a†)",
        r"F \cos(\omega t) (\hat a + \hat a^\dagger)",
        "(F/2) (e^{iωt} + e^{-iωt}) (a + a†)",
        "f(t) (a + a†)",
    ],
)
def test_an_undeclared_t_is_the_time(text):
    model = Model(text, modes=CAVITY, parameters={"F": 1, "omega": 2}, definitions={"f": "F cos(omega t)"})
    (strength, omega), a = parameters("F omega"), boson("a")
    assert model.hamiltonian == strength * sympy.cos(omega * TIME) * (a + a.dag())
    assert list(model.parameters) == ["F", "omega"]
    assert pickle.loads(pickle.dumps(model)).hamiltonian == model.hamiltonian


def test_time_in_python():
    a = boson("a")
    drive = a * sympy.exp(2 * sympy.I * TIME) * sympy.Heaviside(1 - TIME)
    model = Model(2 * a.dag() * a + drive + drive.dag(), 0 * D[a])
    assert model.evolve("a† a", "a=0")([0.5, 3]) == pytest.approx([0.25, 1], abs=1e-12)


def test_a_bare_t_draws_a_warning(tmp_path):
    path = model_file(tmp_path, "t (a + a†)", "D[a]", CAVITY)
    assert "t is not declared, so it is the time" in symlind("equations", path, "--observe", "a").err


def test_the_frame_of_two_modes_and_two_tones():
    model = Model(
        "w a† a + v b† b + (F a exp(i x t) + g a† b exp(i y t) + h.c.)",
        "D[a] + D[b]",
        modes={"a": "boson", "b": "boson"},
        parameters=dict.fromkeys(["w", "v", "F", "g", "x", "y"], 1),
    )
    assert model.frame == model.operator("x a† a + (x + y) b† b")
    expected = model.operator("(w - x) a† a + (v - x - y) b† b + (F a + g a† b + h.c.)")
    assert model.in_frame().hamiltonian == expected


def test_observables_come_back_in_the_laboratory():
    hamiltonian, losses = circular_in_qutip()
    operators = {"s_x": qutip.sigmax(), "s_-": qutip.sigmam(), "s_z + s_y": qutip.sigmaz() + qutip.sigmay()}
    run = qutip.mesolve(hamiltonian, qutip.basis(2, 1), TIMES, losses, e_ops=[*operators.values()], options=TIGHT)
    for text, expected in zip(operators, run.expect, strict=True):
        curve = CIRCULAR.evolve(text, "s=g")
        assert curve(TIMES) == pytest.approx(expected, abs=1e-9)
        assert curve.formula.evaluate(t=2)[0] == pytest.approx(expected[-1], abs=1e-9)


def test_late_oscillation_and_three_times():
    hamiltonian, losses = circular_in_qutip()
    late = qutip.mesolve(hamiltonian, qutip.basis(2, 1), [0, 1, 150], losses, options=TIGHT).states
    form = CIRCULAR.steady("s_x")
    assert form.lambdify()(150) == pytest.approx(qutip.expect(qutip.sigmax(), late[2]), abs=1e-8)
    assert any("oscillates" in note for note in form.notes)
    linked = qutip.sigmam() * late[1] * qutip.sigmaz()
    onward = qutip.mesolve(hamiltonian, linked, [1, 1.7], losses, options=TIGHT | {"normalize_output": False})
    curve = CIRCULAR.correlation("s_-", "s_-", "s=g", left="s_z")
    assert curve(1, 0.7) == pytest.approx((qutip.sigmam() * onward.final_state).tr(), abs=1e-9)


def test_spectra_are_shifted_back():
    still, frequencies = CIRCULAR.in_frame(), np.array([8.4, 9.5, 10])
    for ask in (Model.emission, Model.transmission):
        curve, expected = ask(CIRCULAR, "s_-"), ask(still, "s_-")(frequencies - 9.5)
        assert curve(frequencies) == pytest.approx(expected, rel=1e-10)
        assert curve.lambdify()(frequencies) == pytest.approx(expected, rel=1e-10)
        assert float(curve.lambdify("mpmath")(10)) == pytest.approx(expected[2], rel=1e-10)
        assert curve.formula.evaluate(**{curve.variables[0].name: 10})[0] == pytest.approx(expected[2], rel=1e-10)
    assert CIRCULAR.where(Omega="0").emission("s_-", "s=e").lines()[0].position == pytest.approx(10)
    assert CIRCULAR.emission("s_-").lines()[1].position == pytest.approx(9.5)
    assert CIRCULAR.correlation("s_+", "s_-")(0.4) == pytest.approx(np.exp(3.8j) * still.correlation("s_+", "s_-")(0.4))


def test_a_modulated_coupling_emits_at_the_cavity_frequency():
    model = Model("5 a† a + 2 s_+ s_- + (a† s_- exp(-3 i t) + h.c.)/20", "D[a]", modes=CAVITY | QUBIT)
    assert [line.position for line in model.emission("a", "s=e").lines()] == pytest.approx([5, 5])
    assert model.emission("a", "s=e").lambdify()(5) == pytest.approx(model.emission("a", "s=e")(5))
    assert model.emission("a", "s=e")(5) == pytest.approx(1 / (2 * np.pi * 0.05**2))


def test_a_cosine_on_a_cavity_is_solved_exactly():
    values = {"omega_c": 1, "epsilon": 0.3, "omega": 1.2, "kappa": 0.5}
    model = Model("omega_c a† a + 2 epsilon cos(omega t) (a + a†)", "kappa D[a]", modes=CAVITY, parameters=values)
    c, epsilon, omega, kappa = model.parameters.values()
    form, names = model.steady("a† a"), {}
    for name, value in form.definitions:
        names[name] = value.xreplace(names)
    mean = sum(epsilon**2 / ((c + sign * omega) ** 2 + kappa**2 / 4) for sign in (1, -1))
    assert is_same(form["c_0"].xreplace(names), mean)
    assert form.lambdify()([200, 201]) == pytest.approx(model.evolve("a† a", "a=0")([200, 201]), abs=1e-10)
    with pytest.raises(ValueError, match="decay"):
        form.lambdify()(1, kappa=0)


def test_alike_emitters_in_a_frame():
    hamiltonian = "3 a† a + sum(s[k]_+ s[k]_- + g (a† s[k]_- exp(-2 i t) + h.c.))"
    model = Model(hamiltonian, modes={"a": "boson", "s[1..N]": "qubit"}, parameters={"N": 10**4, "g": 0.01})
    assert model.evolve("a† a", "a=1")(0.7) == pytest.approx(np.cos(0.7) ** 2)


def test_the_rotating_wave_approximation_of_a_cosine():
    model = COSINE.rwa()
    assert model.hamiltonian == CIRCULAR.hamiltonian
    assert model.in_frame().hamiltonian == model.operator("(omega_0 - omega) s_z/2 + Omega s_x/2")
    assert (model.approximation.kind, model.approximation.error) == ("rwa", pytest.approx(0.5 / 19.5))
    assert model.with_values(Omega=2).where(omega=10).approximation.error == pytest.approx(1 / 20)
    assert (COSINE.approximation, CIRCULAR.steady("s_z").approximation) == (None, None)
    positive = Model(COSINE.hamiltonian.subs({"omega_0": sympy.Symbol("w", positive=True), "omega": 3}))
    assert positive.rwa().approximation.error is None


def test_the_rotating_wave_approximation_of_static_terms_and_cross_talk():
    rabi = Model("a† a + s_z/2 + (a + a†) s_x/10", "D[a + a†]", modes=CAVITY | QUBIT).rwa()
    assert rabi.hamiltonian == rabi.operator("a† a + s_z/2 + (a s_+ + h.c.)/10")
    assert rabi.dissipator == D[rabi.operator("a")] + D[rabi.operator("a†")]
    parametric = Model("5 a† a + cos(10.2 t) (a + a†)^2/10", "D[a]", modes=CAVITY).rwa()
    assert parametric.in_frame().hamiltonian == parametric.operator("-a† a/10 + (a² + a†² + 2)/20")
    both = "100 A[e,e] + 10 A[f,f] + (cos(100 t) + cos(90 t)) (A[e,g] + A[e,f] + h.c.)"
    raman = Model(both, modes={"A": "levels g e f"}).rwa()
    assert raman.in_frame().hamiltonian == raman.operator("(A[e,g] + A[e,f] + h.c.)/2")
    pressure = Model("5 a† a + b† b + a† a (b + b†)", modes={"a": "boson", "b": "boson"})
    assert pressure.rwa().hamiltonian == pressure.hamiltonian


def test_the_label_is_everywhere(tmp_path):
    path = model_file(tmp_path, "omega_0 s_z/2 + Omega cos(omega t) s_x", "gamma D[s_-]", QUBIT, **ATOM)
    data = symlind("steady", path, "--observe", "s_z", "--rwa", "--json", "--out", tmp_path).data
    assert data["approximation"] == {"kind": "rwa", "order": None, "error": pytest.approx(0.5 / 19.5)}
    assert (data["frame"], data["re"]) == ("ω s_z/2", pytest.approx(-1.09 / 3.09))
    assert "rotating waves" in imported(tmp_path / "mine_steady.py").steady.__doc__
    assert r"\approx" in (tmp_path / "mine_steady.tex").read_text()
    shown = symlind("evolve", path, "--observe", "s_z", "--initial", "s=g", "--times", "0:1:2", "--rwa").out
    assert "Approximation: rotating waves" in shown
    assert symlind("steady", "jaynes_cummings", "--observe", "a", "--json").data["approximation"] is None


def test_the_command_frame_writes_a_model(tmp_path):
    path = model_file(tmp_path, "omega_0 s_z/2 + Omega cos(omega t) s_x", "gamma D[s_-]", QUBIT, **ATOM)
    data = symlind("frame", path, "--rwa", "--out", tmp_path / "turning.toml", "--json").data
    written = load(tmp_path / "turning.toml")
    assert written.hamiltonian == written.operator(data["hamiltonian"]) == COSINE.rwa().in_frame().hamiltonian
    assert (written.values, len(data["dropped"])) == (COSINE.values, 2)
    assert "rotating waves" in repr(written)
    assert "--rwa" in symlind("frame", path).err
    assert symlind("frame", path, "--rwa", "--out", path).status == 2


def test_every_command_uses_the_frame_and_names_it(tmp_path):
    path = model_file(tmp_path, "5 a† a + 2 s_+ s_- + (a† s_- exp(-3 i t) + h.c.)", "D[a]", CAVITY | QUBIT)
    for command in (["derive"], ["spectrum", "--up-to", 1], ["check"], ["steady"], ["exceptional", "--block", "1,0"]):
        assert symlind(command[0], path, *command[1:], "--json").data["frame"] == "-3 s₊ s₋"
    assert "In the frame that rotates with F = -3 s₊ s₋" in symlind("derive", path).out
    shown = symlind(
        "steady", model_file(tmp_path, "a exp(i t) + h.c.", "D[a]", CAVITY), "--observe", "a", "--json"
    ).data
    assert [(x["frequency"], complex(x["re"], x["im"])) for x in shown["harmonics"]] == [
        ("-1", pytest.approx(0.8 - 0.4j))
    ]


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "kind", "message"),
    [
        ("s_z + (s_+ (exp(i t) + exp(2 i t)) + h.c.)", "D[s_-]", UnsolvableError, "two tones on one.*--cutoff"),
        ("s_z cos(t) + s_x", "D[s_-]", UnsolvableError, "no rotation can stop"),
        ("s_x exp(-t^2)", "D[s_-]", UnsolvableError, "not made of steps.*--cutoff"),
        ("s_x", "(1 + 2 cos(t)) D[s_-]", ModelError, "turns negative"),
        ("s_x", "(1 - 2 step(t - 1)) D[s_-]", ModelError, "is negative"),
        ("s_x step(t^2 - 1)", "D[s_-]", ModelError, "linear in the time"),
        ("s_x step(i t)", "D[s_-]", ParseError, "is real"),
        ("s_+ exp(i t)", "D[s_-]", ModelError, "not Hermitian"),
    ],
)
def test_bad_input_gets_its_reason(hamiltonian, dissipator, kind, message):
    with pytest.raises(kind, match=message):
        Model(hamiltonian, dissipator, modes=QUBIT).evolve("s_z", "s=g")


def test_the_static_engine_never_sees_the_time():
    for ask in (Model.spectrum, Model.steady_states, Model.report, Model.check, Model.gap, Model.drift):
        with pytest.raises(UnsolvableError, match="two tones"):
            ask(COSINE)
    with pytest.raises(SymlindError, match="time"):
        COSINE.where(Omega="t")
    with pytest.raises(UnsolvableError, match="loop"):
        Model("a† b + (a exp(i t) + b exp(2 i t) + h.c.) + b† a", modes={"a": "boson", "b": "boson"}).in_frame()


def test_two_tones_that_coincide_add_their_beat_to_the_mean(tmp_path):
    path = model_file(tmp_path, "a (exp(i x t) + exp(i y t)) + h.c.", "2 D[a]", CAVITY, x=1, y=1)
    assert symlind("steady", path, "--observe", "a† a", "--json").data["re"] == pytest.approx(2)
    assert symlind("steady", path, "--observe", "a† a", "--set", "y=-1", "--json").data["re"] == pytest.approx(1)


def test_the_error_of_a_collective_coupling_grows_with_n():
    hamiltonian = "5 a† a + sum(5 s[k]_+ s[k]_- + g (a + a†) s[k]_x)"
    model = Model(hamiltonian, modes={"a": "boson", "s[1..N]": "qubit"}, parameters={"N": 400, "g": 0.01}).rwa()
    assert model.approximation.error == pytest.approx(0.02)
    assert model.with_values(N=100).approximation.error == pytest.approx(0.01)
    assert "drops nothing" in str(model.where(g=0).approximation)


def test_a_refusal_names_the_flags_that_answer():
    rabi = Model("a† a + s_z/2 + (a + a†) s_x/10", "D[a]", modes=CAVITY | QUBIT)
    with pytest.raises(UnsolvableError, match=r"--rwa.*--cutoff"):
        rabi.steady("s_z")
    assert rabi.rwa().steady("s_z").value == -1
    with pytest.raises(UnsolvableError, match="--cutoff") as refusal:
        Model("a† s_- + a s_+", "D[a] + D[s_+]", modes=CAVITY | QUBIT).steady("s_z")
    assert "--rwa" not in str(refusal.value)
