"""Drives and warm baths: equations of motion, closed sets, quadratic models, and what is refused."""

import random

import numpy as np
import pytest
import qutip
import sympy
from sympy import I

from symlind import Model, UnsolvableError, reduced
from tests.dynamics.setting import CAVITY, solved_by_qutip
from tests.running import compile_latex, imported, model_file, needs_tex, symlind

BOSON = {"a": "boson"}
WARM = Model(
    "omega a† a", "kappa (nu + 1) D[a] + kappa nu D[a†]", modes=BOSON, parameters={"omega": 2, "kappa": 0.5, "nu": 0.3}
)
SQUEEZED = Model(
    "Delta a† a + G (a^2 + a†^2) / 2", "kappa D[a]", modes=BOSON, parameters={"Delta": 1, "G": 0.5, "kappa": 1}
)


def test_a_warm_oscillator():
    (omega, kappa, nu), n, m = WARM.parameters.values(), WARM.n, WARM.m
    assert reduced(WARM.quadratic_eigenvalues().expanded()[0] + I * omega * (n - m) + kappa * (n + m) / 2) == 0
    assert WARM.steady("a† a").value == nu
    assert WARM.covariance().value == sympy.eye(2) * (nu + sympy.S.Half)
    assert {(item.ket, item.bra): item.value for item in WARM.spectrum(2)}[2, 1] == -2j - 0.75
    curve = WARM.correlation("a†", "a")
    assert reduced(curve.formula.value - nu * sympy.exp((I * omega - kappa / 2) * curve.variables[0])) == 0
    assert WARM.emission("a").lines() == [(2, 0.5, pytest.approx(0.3), 1)]


def test_a_driven_oscillator_emits_only_coherently():
    model = Model("Omega (a + a†)", "Gamma D[a]", modes=BOSON, parameters={"Omega": 1, "Gamma": 4})
    drive, rate = model.parameters.values()
    assert model.steady("a").value == -2 * I * drive / rate
    assert (model.emission("a").formula.value, model.emission("a").coherent) == (0, 0.25)


def test_a_squeezed_oscillator():
    (delta, gain, kappa), n, m = SQUEEZED.parameters.values(), SQUEEZED.n, SQUEEZED.m
    root, form = sympy.sqrt(gain**2 - delta**2), SQUEEZED.quadratic_eigenvalues()
    assert reduced(form.expanded()[0] + n * (kappa / 2 + root) + m * (kappa / 2 - root)) == 0
    assert reduced(SQUEEZED.steady("a† a").value - gain**2 / (2 * (kappa**2 / 4 + delta**2 - gain**2))) == 0
    assert set(form.conditions) == {kappa > 0, kappa**2 + 4 * delta**2 - 4 * gain**2 > 0}
    unstable = SQUEEZED.with_values(G=1.2)
    for ask in (
        lambda: unstable.steady("a"),
        unstable.covariance,
        lambda: unstable.emission("a"),
        lambda: unstable.spectrum(1),
    ):
        with pytest.raises(UnsolvableError, match="no steady state"):
            ask()


def test_the_generated_modules_of_a_quadratic_model(tmp_path):
    for module in map(imported, SQUEEZED.write(tmp_path)[:2]):
        assert complex(module.eigenvalues(1, 0)[0]) == pytest.approx(-0.5 - 0.75**0.5 * 1j)
        assert float(module.covariance()[0, 1]) == pytest.approx(-1 / 8)
        with pytest.raises(ValueError, match="holds only for"):
            module.covariance(G=1.2)


@needs_tex
def test_the_document_of_a_quadratic_model_compiles(tmp_path):
    compile_latex(SQUEEZED.write(tmp_path)[2])


@pytest.mark.parametrize("seed", range(4))
def test_random_quadratic_models_at_a_converged_cutoff(seed):
    draw = random.Random(seed)

    def small():
        return f"({draw.randint(-9, 9)} + {draw.randint(1, 9)} I) / 100"

    model = Model(
        f"a† a + ({small()} a^2 + 3 {small()} a + h.c.)", f"D[a + {small()} a† + {small()}] + D[a†] / 20", modes=BOSON
    )
    exported, times = model.to_qutip(24), np.linspace(0, 2, 5)
    a, rho = exported.operator("a"), qutip.steadystate(exported.liouvillian)
    assert model.check()
    assert model.steady("a† a^2").evaluate()[0] == pytest.approx(qutip.expect(a.dag() * a * a, rho), abs=1e-9)
    assert model.covariance().evaluate()[0][0][0] == pytest.approx(
        qutip.variance((a + a.dag()) / 2**0.5, rho), abs=1e-9
    )
    expected = solved_by_qutip(exported, qutip.basis(24, 2), a.dag() * a, times)
    assert np.abs(model.evolve("a† a", "a=2")(times) - expected).max() < 1e-9
    expected = qutip.spectrum(exported.hamiltonian, times[1:3], exported.collapse_operators, a.dag(), a, "pi")
    assert np.abs(2 * np.pi * model.emission("a")(times[1:3]) - expected).max() < 1e-9
    whole = np.linalg.eigvals(exported.liouvillian.full())
    assert max(np.abs(whole - item.value).min() for item in model.spectrum(1)) < 1e-8


def test_two_coupled_warm_modes():
    model = Model(
        "a† a + 1.2 b† b + (a† b / 3 + a b / 20 + h.c.)",
        "D[a] + D[b] / 2 + D[b†] / 100",
        modes={"a": "boson", "b": "boson"},
    )
    exported = model.to_qutip(7)
    expected = qutip.expect(exported.operator("a† b"), qutip.steadystate(exported.liouvillian))
    assert model.steady("a† b").evaluate()[0] == pytest.approx(expected, abs=1e-8)
    assert model.check()


def test_the_equation_of_motion_for_any_spin():
    model = Model(
        "chi J_z^2", "Gamma D[J_-]", modes={"J": "spin j"}, parameters={"chi": 1, "Gamma": 1, "j": "positive"}
    )
    found = model.equations("J_z")
    assert found.derivatives == (model.operator("-Gamma (j (j + 1) - J_z^2 + J_z)"),)
    assert not found.is_closed
    assert r"\langle J_{z}^{2} \rangle" in found.latex()
    assert SQUEEZED.equations("a† a").is_closed
    assert len(SQUEEZED.equations("a† a").operators) == 3


def test_a_combination_can_close_where_its_terms_do_not():
    model = Model("(a† s + h.c.)", "2 D[a] + D[a†] + D[s]", modes=CAVITY)
    assert model.steady("a† a + s_+ s_-").value == 1


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "term"),
    [
        ("(a† s + a + h.c.)", "D[a]", "a†  changes"),
        ("(a† s + h.c.)", "2 D[a] + D[a†]", "D[a†]  raises"),
        ("s_z + s_x (a + a†)", "D[a]", "a† s₊  changes"),
    ],
)
def test_the_rest_is_refused_with_the_term_and_the_ways_out(hamiltonian, dissipator, term):
    model = Model(hamiltonian, dissipator, modes=CAVITY)
    for ask in (
        model.report,
        lambda: model.spectrum(1),
        lambda: model.evolve("s_z", ""),
        lambda: model.steady("a† a"),
        lambda: model.emission("a"),
    ):
        with pytest.raises(UnsolvableError, match=r"(?s)does not close.*symlind equations.*to_qutip") as refusal:
            ask()
        assert term in str(refusal.value)


def test_a_balanced_dimer_gets_its_drift_and_the_reason(tmp_path):
    path = model_file(tmp_path, "J (a† b + h.c.)", "y D[a] + y D[b†]", {"a": "boson", "b": "boson"}, J=1, y=0.5)
    found = symlind("derive", path, "--json", "--out", tmp_path).data
    assert (found["blocks"], found["stability"], found["covariance"]) == ([], ["False"], None)
    assert imported(tmp_path / "mine.py").drift()[:2, :2] == pytest.approx(np.array([[-0.25, -1j], [-1j, 0.25]]))
    assert "no steady state" in " ".join(symlind("derive", path).out.split())
    assert "--initial" not in symlind("steady", path, "--observe", "a† a").err


def test_a_squeezed_bath_is_written_in_real_functions():
    values = {"r": 0.5, "u": 0.3}
    bath = Model("", "D[cosh(r) a + exp(i u) sinh(r) a†]", modes={"a": "boson"}, parameters=values)
    r, u = bath.parameters.values()
    assert bath.steady("a† a").value == sympy.sinh(r) ** 2
    assert bath.covariance().value[0, 1] == -sympy.sin(u) * sympy.sinh(r) * sympy.cosh(r)
