"""What is measured on N alike members, against a few explicit ones and against QuTiP's PIQS."""

import numpy as np
import pytest
import qutip
from qutip import piqs

from symlind import Model, ModelError, UnsolvableError, mixture, reduced, superposition
from tests.dynamics.setting import TIGHT
from tests.families.setting import CAVITY, LOSS, MODELS, VALUES, H, explicit
from tests.running import model_file, symlind

TIMES = [0, 0.7, 2.5]


def ground(a):
    return qutip.basis(a.dims[0], [0] * len(a.dims[0]))


def solved(reference, state, observable):
    return qutip.mesolve(reference.liouvillian(), state, TIMES, e_ops=[observable], options=TIGHT).expect[0]


QUESTIONS = {
    "a photon": ("a† a", "a=1", lambda a, s: (a.dag() * a, a.dag())),
    "one of the qubits": ("s[1]_z", "s[1]=e", lambda a, s: (2 * s[0].dag() * s[0] - 1, s[0].dag())),
    "another one": ("s[2]_+ sum(s[k]_-)", "s[1]=+", lambda a, s: (s[1].dag() * sum(s), (1 + s[0].dag()) / 2**0.5)),
    "two excitations": (
        "sum(s[k]_z)",
        "a=1, s[2]=e",
        lambda a, s: (sum(2 * x.dag() * x - 1 for x in s), a.dag() * s[1].dag()),
    ),
    "a superposition": (
        "a† s[1]_- + a",
        superposition({"a=1": 1, "s[2]=e": 1j, "a=0": 1}),
        lambda a, s: (a.dag() * s[0] + a, (a.dag() + 1j * s[1].dag() + 1) / 3**0.5),
    ),
}


@pytest.mark.parametrize("name", ["plain", "interacting"])
@pytest.mark.parametrize("question", QUESTIONS)
def test_the_evolution_is_that_of_explicit_qubits(name, question):
    observable, start, matrices = QUESTIONS[question]
    curve = MODELS[name].evolve(observable, start)
    assert curve.method == "permutation symmetry"
    for count in (2, 3, 4):
        reference, a, lower = explicit(name, count)
        read, prepare = matrices(a, lower)
        assert curve(TIMES, N=count) == pytest.approx(solved(reference, prepare * ground(a), read), abs=1e-9)


@pytest.mark.parametrize(
    ("observable", "start", "question"), [("a† a", "a=1", "a photon"), ("s[1]_z", "s[1]=e", "one of the qubits")]
)
def test_the_formula_in_n(observable, start, question):
    curve = MODELS["plain"].evolve(observable, start)
    for count in (1, 2, 3, 4):
        reference, a, lower = explicit("plain", count)
        read, prepare = QUESTIONS[question][2](a, lower)
        expected = solved(reference, prepare * ground(a), read)
        assert curve.formula.evaluate(t=0.7, N=count)[0] == pytest.approx(expected[1], abs=1e-9)
        assert curve.lambdify()(TIMES, N=count) == pytest.approx(expected, abs=1e-9)


def test_ten_qubits_against_piqs():
    """PIQS holds its coefficients in single precision, so its rates here are exact in binary."""
    p, count = VALUES | {"gamma": 0.125, "phi": 0.0625}, 10
    atoms = piqs.Dicke(count, emission=p["gamma"], dephasing=p["phi"]).liouvillian()
    cavity, eye = qutip.destroy(3), qutip.qeye(piqs.num_dicke_states(count))
    a, lower, z = cavity & eye, qutip.qeye(3) & piqs.jspin(count, "-"), qutip.qeye(3) & piqs.jspin(count, "z")
    hamiltonian = p["c"] * a.dag() * a + p["q"] * z + p["g"] * (a.dag() * lower + lower.dag() * a)
    generator = qutip.liouvillian(hamiltonian.to("csr"), [p["kappa"] ** 0.5 * a.to("csr")])
    generator += qutip.super_tensor(qutip.to_super(qutip.qeye(3)).to("csr"), atoms)
    run = qutip.mesolve(
        generator, qutip.fock_dm(3, 2) & piqs.ground(count), TIMES, e_ops=[a.dag() * a, z], options=TIGHT
    )
    for observable, expected in zip(("a† a", "sum(s[k]_z)/2"), run.expect, strict=True):
        assert MODELS["dephased"].evolve(observable, "a=2")(TIMES, **p | {"N": count}) == pytest.approx(
            expected, abs=1e-8
        )


@pytest.mark.parametrize("name", ["plain", "dephased"])
def test_spectra_and_correlations(name):
    model = MODELS[name]
    emission, through = model.emission("a", "s[1]=e"), model.transmission("a")
    correlation = model.correlation("sum(s[k]_-)", "s[1]_+", "a=1")
    for count in (2, 3):
        reference, a, lower = explicit(name, count)
        generator, vacuum = reference.liouvillian().full(), ground(a).proj()
        eye = np.eye(len(generator))

        def integral(state, omega, generator=generator, eye=eye):
            found = np.linalg.lstsq(1j * omega * eye - generator, state.full().ravel("F"), rcond=1e-12)[0]
            return qutip.Qobj(found.reshape(state.shape, order="F"), dims=state.dims)

        emitted = a * integral(lower[0].dag() * vacuum * lower[0] - vacuum, 0)
        expected = (a.dag() * integral(emitted, 0.6)).tr().real / np.pi
        assert emission.formula.evaluate(omega=0.6, N=count)[0] == pytest.approx(expected, abs=1e-9)
        assert emission(0.6, N=count) == pytest.approx(expected, abs=1e-9)
        expected = abs(VALUES["kappa"] / 2 * (a.dag() * integral(vacuum * a, 0.6)).tr()) ** 2
        assert through.formula.evaluate(omega=0.6, N=count)[0] == pytest.approx(expected, abs=1e-9)
        pair = [sum(lower), lower[0].dag()]
        expected = qutip.correlation_2op_2t(
            reference.liouvillian(), a.dag() * vacuum * a, [0, 0.5], [0, 1], [], *pair, options=TIGHT
        )
        assert correlation(0.5, 1, N=count) == pytest.approx(expected[1, 1], abs=1e-9)


def test_the_transmission_is_the_textbook_s():
    assert repr(MODELS["plain"].transmission("a").formula).startswith("T(ω) = |(κ/2)/(ω - c̃ - N g²/(ω - q̃))|²")


def test_moments_that_close_need_no_few_excitations():
    model = Model(
        "F sum(s[k]_x)",
        "sum(D[s[k]_-] + w D[s[k]_+])",
        modes={"s[1..N]": "qubit"},
        parameters={"N": 10**6, "F": 1, "w": 0.5},
    )
    one = Model("F s_x", "D[s_-] + w D[s_+]", modes={"s": "qubit"}, parameters={"F": 1, "w": 0.5})
    n, z = model.parameters["N"], one.steady("s_z").expanded()[0]
    assert reduced(model.steady("sum(s[k]_z)^2").expanded()[0] - n - n * (n - 1) * z**2) == 0
    alone = [one.evolve("s_y", start)(TIMES) for start in ("s=+y", "s=e")]
    assert model.evolve("sum(s[k]_y)", "s=+y, s[2]=e")(TIMES, N=7) == pytest.approx(6 * alone[0] + alone[1], abs=1e-12)


def test_steady_values():
    model = MODELS["plain"]
    n, form = model.parameters["N"], model.steady("sum(s[k]_z)")
    assert (form.value, {*form.conditions}) == (-n, {model.parameters["kappa"] > 0, model.parameters["gamma"] > 0})
    with pytest.raises(ValueError, match="initial state"):
        form.evaluate(gamma=0)
    trapped = model.where(gamma=0).steady("sum(s[k]_+ s[k]_-)", "s[1]=e")
    assert reduced(trapped.value - (n - 1) / n) == 0
    with pytest.raises(ModelError, match="initial state"):
        model.where(gamma=0).steady("a† a")


def test_a_named_member_must_exist():
    curve = MODELS["plain"].evolve("s[3]_z", "a=1")
    for ask in (
        lambda: curve(1, N=2),
        lambda: curve.lambdify()(1, N=2),
        lambda: MODELS["plain"].with_values(N=2).evolve("a", "s[3]=e"),
    ):
        with pytest.raises(ValueError, match=r"N (>=|≥) 3|outside"):
            ask()


def test_where_nothing_closes_a_small_family_is_written_out():
    model = MODELS["dephased"].with_values(N=3)
    reference, a, lower = explicit("dephased", 3, 4)
    curve = model.evolve("a† a", "s=e")
    assert curve(TIMES) == pytest.approx(
        solved(reference, lower[0].dag() * lower[1].dag() * lower[2].dag() * ground(a), a.dag() * a), abs=1e-9
    )
    assert "N = 3" in repr(curve)
    assert model.evolve("sum(s[k]_z)", mixture({"s=e": 1, "s=g": 3}))(0) == pytest.approx(-1.5)
    with pytest.raises(UnsolvableError, match=r"do not close.*N = 1000"):
        MODELS["dephased"].evolve("a† a", "s=e")


def test_the_equations_of_motion(tmp_path):
    path = model_file(tmp_path, H, LOSS, {f'"{name}"': kind for name, kind in CAVITY.items()}, **VALUES)
    (found,) = symlind("equations", path, "--observe", "a† a", "--json").data["equations"]
    assert found["derivative"] == "-κ a† a + i g a ∑_j s_j⁺ - i g a† ∑_j s_j⁻"
    value = symlind("evolve", path, "--observe", "a† a", "--initial", "a=1", "--json").data
    assert "N*" in str(value["definitions"])


def test_a_steady_spectrum_is_refused_where_collective_decay_leaves_dark_states():
    """The singlet of two qubits neither decays nor couples, so what one of them emits depends on the start."""
    hamiltonian, modes = "sum(s[k]_+ a + h.c.) + sum(s[k]_z)", {"a": "boson", "s[1..N]": "qubit"}
    for count in (2, 1000):
        model = Model(hamiltonian, "D[a] + D[sum(s[k]_-)]", modes=modes, parameters={"N": count})
        with pytest.raises(ModelError, match="initial state"):
            model.emission("s[2]_-")
    assert MODELS["plain"].emission("s[2]_-")(0.3) == 0
