"""Pulse sequences: Ramsey fringes, a spin echo and a swap, against their textbook forms."""

import jax
import numpy as np
import pytest
import sympy

from symlind import Model, ModelError, UnsolvableError
from tests.drives.setting import QUBIT, RAMSEY
from tests.running import compile_latex, imported, needs_tex

END = 0.05 + np.pi / 500


def test_ramsey_by_every_route(tmp_path):
    curve, expected = RAMSEY.evolve("s_+ s_-", "s=g"), pytest.approx(0.47522024, abs=5e-9)
    assert curve(END) == expected
    assert curve.formula.evaluate(t=END)[0] == expected
    assert float(curve.lambdify("mpmath")(END)) == expected
    curve.write(tmp_path)
    evolve = imported(tmp_path / "model_evolve.py").evolve
    delays, detunings = np.array([[0.01], [0.05]]), np.array([-30, 0, 7])
    fringes = evolve(delays + np.pi / 500, tau=delays, Delta=detunings)
    assert fringes[1, 0] == expected
    assert fringes == pytest.approx(curve(delays + np.pi / 500, tau=delays, Delta=detunings), abs=1e-10)
    with pytest.raises(ValueError, match="order of the pulses"):
        evolve(1, tau=-0.01)


def test_a_sequence_has_its_gradient():
    curve = Model("g s_x step(T - t)", "D[s_-] step(t - T)", modes=QUBIT, parameters={"g": 0.3, "T": 1})
    function = curve.evolve("s_+ s_-", "s=g").lambdify("jax")
    assert jax.grad(lambda g: function(3.0, g=g))(0.3) == pytest.approx(np.sin(0.6) * np.exp(-2))
    assert function(0.5, g=0.0) == 0


def test_an_echo_cancels_the_detuning():
    """A π pulse between two equal waits undoes the precession, but not the dephasing."""
    pulse = "(step(t - tau) - step(t - tau - T))"
    model = Model(
        f"(Delta/2) s_z (1 - {pulse}) + pi s_x {pulse}/(2 T)",
        f"gamma (1 - {pulse}) D[s_z]",
        modes=QUBIT,
        parameters={"Delta": "real", "gamma": "positive", "tau": "positive", "T": "positive"},
    )
    form, (_, gamma, tau, length) = model.evolve("s_x", "s=+").formula, model.parameters.values()
    (t,) = model.evolve("s_x", "s=+").variables
    at_the_echo = form.expanded()[0].subs(t, 2 * tau + length)
    assert sympy.simplify((at_the_echo - sympy.exp(-4 * gamma * tau)).rewrite(sympy.exp)) == 0


def test_a_swap_through_a_cavity():
    model = Model(
        "g (a† s_- + h.c.) step(T - t) + g (a† u_- + h.c.) step(t - T)",
        modes={"a": "boson", "s": "qubit", "u": "qubit"},
        parameters={"g": 1, "T": 1.2},
    )
    curve = model.evolve("u_+ u_-", "s=e")
    assert curve.method == "triangular blocks"
    assert curve([1, 2]) == pytest.approx([0, (np.sin(1.2) * np.sin(0.8)) ** 2], abs=1e-12)
    assert curve.formula.evaluate(t=np.pi, T=np.pi / 2)[0] == pytest.approx(1)


def test_pulses_on_a_carrier_and_what_follows_them():
    values = {"omega": 50, "Delta": 0.4, "Omega": 3, "T": 0.5, "gamma": 0.1}
    text = "(omega + Delta) s_z/2 + Omega cos(omega t) s_x (step(T - t) + step(t - 3 T))"
    model = Model(text, "gamma D[s_-]", modes=QUBIT, parameters=values).rwa()
    still = Model(
        "Delta s_z/2 + (Omega/2) s_x (step(T - t) + step(t - 3 T))", "gamma D[s_-]", modes=QUBIT, parameters=values
    )
    times = np.array([0.2, 1, 2])
    assert model.evolve("s_-", "s=g")(times) == pytest.approx(np.exp(-50j * times) * still.evolve("s_-", "s=g")(times))
    assert model.steady("s_+ s_-").evaluate() == pytest.approx([9 / (0.64 + 18 + 0.01)])
    assert model.g2("s_-").value == 0


@needs_tex
def test_a_sequence_compiles(tmp_path):
    RAMSEY.where(gamma=0, phi=0).evolve("s_z", "s=g").write(tmp_path)
    compile_latex(tmp_path / "model_evolve.tex")
    assert "step" in (tmp_path / "model_evolve.tex").read_text()


def test_refusals():
    model = Model("s_x step(A - t) + s_z step(B - t)", modes=QUBIT, parameters={"A": "positive", "B": "positive"})
    with pytest.raises(ModelError, match="order of the pulses is unknown"):
        model.evolve("s_z", "s=g")
    ordered = model.with_values(A=2, B=1)
    assert sympy.Ge(model.parameters["A"] - model.parameters["B"], 0) in ordered.evolve("s_z", "s=g").formula.conditions
    with pytest.raises(ModelError, match=r"after the pulses.*`evolve`"):
        ordered.steady("s_z", "s=g")
    with pytest.raises(UnsolvableError, match="switched in time"):
        ordered.spectrum()
    with pytest.raises(UnsolvableError, match="--cutoff"):
        Model("a† s_- + a s_+ + s_x step(1 - t)", modes={"a": "boson", "s": "qubit"}).evolve("s_z", "s=g")
