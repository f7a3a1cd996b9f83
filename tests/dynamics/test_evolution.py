"""⟨O⟩(t): known answers, and QuTiP's mesolve."""

import mpmath
import numpy as np
import pytest
import qutip
import sympy
from sympy import cos, exp, sin

from symlind import D, LimitError, Model, ModelError, ParseError, UnsolvableError, load, mixture, reduced, superposition
from tests.dynamics.setting import CAVITY, JC, RESONANT, formula_at, solved_by_qutip
from tests.eigenvalues.test_random_models import COMPANIONS, lowering_pairs, recipe
from tests.reference import Reference
from tests.running import compile_latex, imported, needs_tex

TIMES = np.linspace(0, 3, 7)


def cavity_state(photons, excited, cutoff=8):
    return qutip.tensor(qutip.basis(cutoff, photons), qutip.basis(2, 1 - excited))


def test_the_vacuum_rabi_oscillation_as_the_textbook_writes_it():
    curve, p = RESONANT.evolve("s_+ s_-", "s=e"), RESONANT.parameters
    (t,), ((w, definition),) = curve.variables, curve.formula.definitions
    kappa, gamma = p["kappa"], p["gamma"]
    textbook = exp(-(kappa + gamma) * t / 2) * (cos(w * t) + (kappa - gamma) / (4 * w) * sin(w * t)) ** 2
    assert reduced(curve.formula.value - textbook) == 0
    assert reduced(definition**2 - p["g"] ** 2 + (kappa - gamma) ** 2 / 16) == 0
    assert sympy.count_ops(curve.formula.value) <= sympy.count_ops(textbook) + 1
    assert curve(2) == pytest.approx(0.07113035507, abs=1e-11)


@pytest.mark.parametrize("kind", ["ensemble {}", "spin {}/2"])
def test_superradiance_has_powers_of_t(kind):
    t = sympy.Symbol("t", nonnegative=True)
    for count, known in ((2, 2 * (1 + 2 * t) * exp(-2 * t)), (3, (36 * t - 21) * exp(-3 * t) + 24 * exp(-4 * t))):
        curve = Model("0", "D[J_-]", modes={"J": kind.format(count)}).evolve("J_+ J_-", f"J={count}")
        assert reduced(curve.formula.value - known) == 0
        assert curve(1.5) == pytest.approx(float(known.subs(t, 1.5)), abs=1e-14)


def test_a_driven_dephased_qubit():
    curve = Model("pi s_x", "0.1 D[s_z]", modes={"s": "qubit"}).evolve("s_z", "s=e")
    assert [curve(1.25), *formula_at(curve, [1.25])] == pytest.approx([0.01492503804] * 2, abs=1e-11)


@pytest.mark.parametrize(
    ("model", "observable", "photons", "excited"),
    [(JC, "s_z", 0, 1), (JC, "a† a", 1, 0), (JC, "a† a", 2, 0), (JC, "a† s", 1, 1), (RESONANT, "s_z", 2, 1)],
)
def test_formula_and_numbers_against_mesolve(model, observable, photons, excited):
    curve, exported = model.evolve(observable, f"a={photons}, s={excited}"), model.to_qutip(8)
    expected = solved_by_qutip(exported, cavity_state(photons, excited), exported.operator(observable), TIMES)
    assert np.abs(curve(TIMES) - expected).max() < 1e-9
    assert np.abs(curve(TIMES[[4, 1, 6]]) - expected[[4, 1, 6]]).max() < 1e-9
    assert np.abs(formula_at(curve, TIMES) - expected).max() < 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_random_models_against_mesolve(seed):
    kinds = ["boson", *COMPANIONS[seed % len(COMPANIONS)]]
    operators, matrices, charge = lowering_pairs(kinds, cutoff=5)
    h, jumps = recipe(seed, operators, lambda re, im: sympy.Rational(re) + sympy.I * sympy.Rational(im), may_gain=False)
    model = Model(h, sum(rate * D[jump] for rate, jump in jumps))
    h, jumps = recipe(seed, matrices, complex, may_gain=False)
    reference = Reference(h, [(rate.real, jump) for rate, jump in jumps], charge)
    ground = qutip.Qobj(np.eye(h.shape[0])[reference.states(0)[0]], dims=[h.dims[0], [1] * len(kinds)])
    start = (matrices[0].dag() ** 2 * ground / np.sqrt(2) + 1j * matrices[0].dag() * ground).unit()
    observable = [x[0].dag() * x[-1] + x[-1] for x in (operators, matrices)]
    options = {"atol": 1e-13, "rtol": 1e-12, "nsteps": 10**6, "method": "vern9"}
    expected = qutip.mesolve(reference.liouvillian(), start, TIMES / 3, e_ops=[observable[1]], options=options).expect[
        0
    ]
    curve = model.evolve(observable[0], superposition({"x0=2": 1, "x0=1": 1j}))
    assert np.abs(curve(TIMES / 3) - expected).max() < 1e-9


@pytest.mark.parametrize("offset", [0, 1e-14, 1e-9, 1e-5])
def test_generated_functions_on_and_near_an_exceptional_point(tmp_path, offset):
    fast, exact, _ = (
        imported(path) if path.suffix == ".py" else path for path in RESONANT.evolve("a† a", "a=1, s=e").write(tmp_path)
    )
    exported = RESONANT.with_values(g=0.075 + offset).to_qutip(8)
    expected = solved_by_qutip(exported, cavity_state(1, 1), exported.operator("a† a"), 5 * TIMES)
    assert np.abs(fast.evolve(5 * TIMES, g=0.075 + offset) - expected).max() < 1e-9
    assert np.abs(fast.evolve(5 * TIMES[[1, 2, 6]], g=0.075 + offset) - expected[[1, 2, 6]]).max() < 1e-9
    assert float(exact.evolve(15, g=0.075 + offset)) == pytest.approx(expected[-1], abs=1e-9)


def test_the_twin_has_the_digits_of_the_formula(tmp_path):
    curve = RESONANT.evolve("s_+ s_-", "s=e")
    with mpmath.workdps(40):
        w = mpmath.sqrt(1 - mpmath.mpf("0.09") / 16)
        known = mpmath.exp(-0.5) * (mpmath.cos(2 * w) + mpmath.mpf("0.3") / (4 * w) * mpmath.sin(2 * w)) ** 2
        assert abs(imported(curve.write(tmp_path)[1]).evolve(2) - known) < 1e-39


@needs_tex
def test_the_document_compiles(tmp_path):
    compile_latex(JC.evolve("a† a", "a=2").write(tmp_path)[2])


def test_times_and_parameters_broadcast():
    curve = JC.evolve("a† a", "a=2")
    values = curve(TIMES, g=[[0.5], [1]])
    assert values.shape == (2, 7)
    assert values[1] == pytest.approx(curve(TIMES))
    assert curve([1, 2], g=[0.5, 1]) == pytest.approx([values[0, 2], values[1, 4]])


def test_collapse_and_revival():
    model, times = RESONANT.with_values(omega=0, kappa=0.004, gamma=0.001), np.linspace(0, 35, 71)
    exported, curve = model.to_qutip(72), model.evolve("s_z", "a=coherent(5), s=e")
    start = qutip.tensor(qutip.coherent(72, 5, method="analytic"), qutip.basis(2, 0))
    expected = solved_by_qutip(exported, start, exported.operator("s_z"), times)
    assert np.abs(expected[20:40]).max() < 0.01 < np.abs(expected[58:]).max()
    assert np.abs(curve(times) - expected).max() < 1e-9
    assert "neglected weight is below 1e-15" in repr(curve)
    with pytest.raises(LimitError, match="too large to read"):
        _ = curve.formula


def test_a_mixture_is_the_weighted_sum():
    parts = [JC.evolve("a† a + a", state)(TIMES) for state in ("a=2", superposition({"": 1, "s=e": 1}))]
    both = JC.evolve("a† a + a", mixture({"a=2": 1, superposition({"": 1, "s=e": 1}): 3}))
    assert both(TIMES) == pytest.approx((parts[0] + 3 * parts[1]) / 4)


def test_the_carrier_costs_no_accuracy():
    start = superposition({"": 1, "a=1": 1})
    slow, fast = (np.abs(JC.with_values(omega=omega).evolve("a", start)(TIMES)) for omega in (0, 1e13))
    assert np.abs(slow - fast).max() < 1e-14


def test_a_closed_set_needs_no_cut_and_takes_a_symbolic_amplitude():
    model = Model("omega a† a", "kappa D[a]", modes={"a": "boson"}, parameters={"omega": 1, "kappa": 1, "alpha": 2})
    curve, p = model.evolve("a", "a=coherent(alpha)"), model.parameters
    assert curve.method == "closed set of operators"
    assert (
        reduced(curve.formula.value - p["alpha"] * exp(-(sympy.I * p["omega"] + p["kappa"] / 2) * curve.variables[0]))
        == 0
    )


def test_gain_is_refused_unless_the_set_closes():
    with pytest.raises(UnsolvableError, match="chain without end"):
        load("jaynes_cummings_gain").evolve("a† a", "a=1")
    assert Model("0", "D[a†]", modes={"a": "boson"}).evolve("a† a", "")(1) == pytest.approx(np.e - 1)


@pytest.mark.parametrize("state", ["a", "b=1", "a=-1", "a=1.5", "s=2", "s=up", "s=coherent(1)", "a=1, a=2"])
def test_bad_states(state):
    with pytest.raises((ModelError, ParseError)):
        JC.evolve("a", state)


def test_other_refusals():
    with pytest.raises(ModelError, match="cancel"):
        JC.evolve("a", superposition({"a=1": 1, "a = 1": -1}))
    with pytest.raises(ModelError, match="not negative"):
        JC.evolve("a", mixture({"a=1": 2, "a=2": -1}))
    with pytest.raises(ModelError, match="at least 0"):
        JC.evolve("a† a", "a=1")(-1)
    with pytest.raises(ModelError, match="no value for g"):
        Model("g s_x", modes=CAVITY, parameters={"g": "real"}).evolve("s_z", "")(1)


def test_equal_rates_at_resonance_give_a_plain_damped_cosine():
    curve, p = RESONANT.where(gamma="kappa").evolve("s_+ s_-", "s=e"), RESONANT.parameters
    (t,) = curve.variables
    assert reduced(curve.formula.value - exp(-p["kappa"] * t) * cos(p["g"] * t) ** 2) == 0
    assert not curve.formula.value.has(sympy.I, sympy.Abs)


def test_generated_code_refuses_a_spin_that_cannot_hold_the_state(tmp_path):
    curve = Model("0", "D[J]", modes={"J": "spin j"}, parameters={"j": 2}).evolve("J_z", "J=3")
    for function in (curve, *(imported(path).evolve for path in curve.write(tmp_path)[:2])):
        assert float(function(0, j=1.5)) == 1.5
        for j, reason in ((0.5, "needs j >= 3/2"), (2.3, "must be one of 0, 1/2, 1")):
            with pytest.raises(ValueError, match=reason):
                function(1, j=j)


@pytest.mark.parametrize(
    ("text", "x", "y"), [("+", 1, 0), ("-", -1, 0), ("+x", 1, 0), ("−x", -1, 0), ("+y", 0, 1), ("-y", 0, -1)]
)
def test_a_qubit_on_the_equator(text, x, y):
    assert [JC.evolve(f"s_{axis}", f"s={text}")(0) for axis in "xyz"] == pytest.approx([x, y, 0])


def test_a_thermal_start_in_a_closed_set_is_exact():
    values = {"kappa": 1, "nu": 0.1, "N": 100}
    model = Model("a† a", "kappa (nu + 1) D[a] + kappa nu D[a†]", modes={"a": "boson"}, parameters=values)
    (kappa, nu, start), curve = model.parameters.values(), model.evolve("a†^2 a^2", "a=thermal(N)")
    mean = nu + (start - nu) * exp(-kappa * curve.variables[0])
    assert sympy.expand(curve.formula.expanded()[0] - 2 * mean**2) == 0


def test_a_thermal_start_beside_a_qubit_is_cut():
    exported, curve = JC.to_qutip(26), JC.evolve("s_x + a† a", "a=thermal(0.3), s=+")
    start = qutip.tensor(qutip.thermal_dm(26, 0.3), (qutip.basis(2, 0) + qutip.basis(2, 1)).unit().proj())
    assert np.abs(curve(TIMES) - solved_by_qutip(exported, start, exported.operator("s_x + a† a"), TIMES)).max() < 1e-9
    assert "thermal state is cut" in repr(curve)
    for state in ("a=thermal(-1)", "a=thermal(g)", superposition({"a=thermal(1)": 1, "a=0": 1})):
        with pytest.raises(ModelError, match=r"thermal|not negative"):
            JC.evolve("s_z", state)


def test_a_common_complex_factor_cancels():
    model = Model(
        "J (s_+ t_- + h.c.)",
        "y (D[s] + D[t]) + z (D[s, t] + D[t, s])",
        modes={"s": "qubit", "t": "qubit"},
        parameters={"J": 1, "y": 1, "z": 0.5},
    )
    curve = model.evolve("s_+ s_-", "s=e")
    assert not any(power.exp < 0 for power in curve.formula.value.atoms(sympy.Pow))
    assert formula_at(curve, TIMES) == pytest.approx(np.exp(-TIMES) * (np.cosh(TIMES / 2) + np.cos(2 * TIMES)) / 2)


def test_ramsey_fringes_are_a_cosine():
    model = Model("w s_z / 2", "y D[s]", modes={"s": "qubit"}, parameters={"w": 3, "y": 1})
    (w, y), curve = model.parameters.values(), model.evolve("s_x", "s=+")
    t = curve.variables[0]
    assert curve.formula.value == exp(-y * t / 2) * cos(w * t)
    assert formula_at(model.evolve("s_x", "s=+y"), TIMES) == pytest.approx(-np.exp(-TIMES / 2) * np.sin(3 * TIMES))
