"""Small questions that have an answer, and calls at which there is none."""

import numpy as np
import pytest
import sympy

from symlind import LimitError, Model, UnsolvableError, load
from tests.running import imported

BOSONS = {"a": "boson", "b": "boson"}


def test_one_equation_closes_among_ten_qubits():
    names = [f"s{k}" for k in range(1, 11)]
    model = Model("0", " + ".join(f"D[{s}_-] + 2 D[{s}_+]" for s in names), modes=dict.fromkeys(names, "qubit"))
    assert model.steady("s1_+ s1_-").value == sympy.Rational(2, 3)


def test_undamped_normal_modes():
    model = Model("a† a + b† b + (3/8)(a + a†)(b + b†)", modes=BOSONS)
    assert set(model.block(1, 0).eigenvalues().expanded()) == {-sympy.I / 2, -sympy.I * sympy.sqrt(7) / 2}
    listed = [item.value for item in model.spectrum(1) if (item.ket, item.bra) == (1, 0)]
    assert listed == pytest.approx([-0.5j * 7**0.5, -0.5j], abs=1e-15)
    general = Model("w a† a + b† b + g (a + a†)(b + b†)", modes=BOSONS, parameters={"w": 1, "g": 0.375})
    assert general.block(1, 0).eigenvalues().evaluate() == pytest.approx(listed, abs=1e-15)
    assert general.check()
    with pytest.raises(UnsolvableError, match="unstable"):
        general.with_values(g=1).spectrum(1)


def test_a_qubit_that_does_nothing_leaves_a_spectrum_alone():
    model = Model(
        "F s_x", "k D[s_-] + h D[q_-]", modes={"s": "qubit", "q": "qubit"}, parameters={"F": 1, "k": 1, "h": 0}
    )
    assert model.emission("s_-")(0.3) == pytest.approx(0.130858, abs=1e-6)


def test_a_bath_that_is_cold_by_default():
    model = Model("0", "(nbar + 1) D[E_-] + nbar D[E_+]", modes={"E": "ensemble 2"}, parameters={"nbar": 0})
    form = model.steady("E_+ E_-")
    assert (form.value, form.conditions) == (0, (sympy.Eq(model.parameters["nbar"], 0),))
    with pytest.raises(ValueError, match="initial state"):
        form.evaluate(nbar=1)


def test_a_size_limit_is_called_one(monkeypatch):
    monkeypatch.setattr("symlind.methods.closed_moments.ClosedMoments.closed_words.__defaults__", (5,))
    with pytest.raises(LimitError, match="too many") as refusal:
        Model("a† b + h.c.", "2 D[a] + D[a†] + D[b]", modes=BOSONS).evolve("a†² a²", "a=2")
    assert "no exact solution" not in str(refusal.value)


def test_an_unstable_point_has_no_transmission():
    curve = Model("e (a†² + a²)/2", "k D[a]", modes={"a": "boson"}, parameters={"e": 0.2, "k": 1}).transmission("a")
    for way in (curve, curve.lambdify()):
        with pytest.raises(ValueError, match="unstable"):
            way([0, 0.3], k=0)


def test_an_emission_formula_needs_its_loss():
    model = Model("w s_+ s_-", "k D[s_-]", modes={"s": "qubit"}, parameters={"w": 1, "k": 1})
    form = model.emission("s_-", "s=e").formula
    assert form.conditions == (model.parameters["k"] > 0,)
    with pytest.raises(ValueError, match="k > 0"):
        form.evaluate(omega=0, k=0)


@pytest.mark.parametrize(
    ("point", "message"),
    [({"k": -1}, "k is negative"), ({"p": 2}, "p.* is negative"), ({"w": -1}, "w is negative")],
)
def test_an_unphysical_call_draws_a_warning_and_goes_on(point, message):
    values = {"w": {"value": 1, "assume": "positive"}, "k": 1, "p": 0.5}
    curve = Model("w s_x", "k D[s_-] + (1 - p) D[s_+]", modes={"s": "qubit"}, parameters=values).evolve("s_z", "s=e")
    for way in (
        curve,
        curve.lambdify(),
        curve.lambdify("mpmath"),
        lambda t, **at: curve.formula.evaluate(t=t, **at)[0],
    ):
        with pytest.warns(RuntimeWarning, match=message):
            assert np.isfinite(complex(way(1, **point)))


def test_eigenvalues_and_own_functions_warn_too(tmp_path):
    model = load("jaynes_cummings")
    for module in map(imported, model.write(tmp_path, {"levels": model.sector(1).complex_energies()})[:2]):
        for function, numbers in ((module.eigenvalues, (2, 1)), (module.levels, ())):
            with pytest.warns(RuntimeWarning, match="gamma_prime is negative"):
                function(*numbers, gamma_prime=[0.1, -0.1])


def test_a_conserved_quadrature_makes_the_start_matter():
    values = {"g": 0.25, "e": 0.25, "k": 1}
    model = Model("g (a† b + h.c.) + e (a† b† + h.c.)", "k D[a]", modes=BOSONS, parameters=values)
    assert model.steady("a† a", "b=1").evaluate() == pytest.approx([3 / 4])
    with pytest.raises(ValueError, match="depends on the initial state"):
        model.steady("a† a")


def test_the_delta_peak_holds_all_that_lasts():
    chain = Model("(c† d + c d + h.c.)/2", "2 D[d]", modes={"c": "fermion", "d": "fermion"})
    assert chain.emission("c").coherent == pytest.approx(chain.correlation("c†", "c")(200).real) == pytest.approx(1 / 4)


def test_two_spellings_of_an_accent_are_still_read():
    with pytest.warns(UserWarning, match="nbar and n_bar"):
        Model("nbar s_z + n_bar s_x", modes={"s": "qubit"}, parameters={"nbar": 1, "n_bar": 2})
