"""Correlations, emission spectra, transmission and their lines."""

import pickle

import numpy as np
import pytest
import qutip
import sympy

from symlind import Model, UnsolvableError, reduced
from tests.dynamics.setting import JC, RESONANT, TIGHT, formula_at
from tests.running import imported, model_file, symlind

FREQUENCIES = np.linspace(2, 8, 13)


def emitted(model, photons, excited, frequencies):
    """S(ω) from QuTiP's Liouvillian by plain linear algebra."""
    exported = model.to_qutip(photons + 2)
    matrix, a = exported.liouvillian.full(), exported.operator("a").full()
    start, ground = (
        qutip.operator_to_vector(qutip.basis([photons + 2, 2], [k, 1 - s]).proj()).full().ravel()
        for k, s in ((photons, excited), (0, 0))
    )
    integral = np.linalg.lstsq(matrix, ground - start, rcond=None)[0].reshape(a.shape, order="F")
    solved = (np.linalg.solve(1j * w * np.eye(len(matrix)) - matrix, (a @ integral).ravel("F")) for w in frequencies)
    return np.array([np.vdot(a.ravel("F"), x).real / np.pi for x in solved])


@pytest.mark.parametrize(
    ("model", "photons", "excited"), [(JC, 0, 1), (RESONANT, 1, 1), (RESONANT.with_values(g=0.075), 0, 1)]
)
def test_emission_from_a_start(model, photons, excited, tmp_path):
    curve, expected = model.emission("a", f"a={photons}, s={excited}"), emitted(model, photons, excited, FREQUENCIES)
    assert np.abs(curve(FREQUENCIES) - expected).max() < 1e-9
    assert np.abs(formula_at(curve, FREQUENCIES) - expected).max() < 1e-9
    fast, exact = map(imported, curve.write(tmp_path)[:2])
    assert np.abs(fast.emission(FREQUENCIES) - expected).max() < 1e-9
    assert float(exact.emission(5)) == pytest.approx(expected[6], abs=1e-9)


def test_an_empty_cavity_peaks_at_its_frequency():
    model = Model("omega_c a† a", "kappa D[a]", modes={"a": "boson"}, parameters={"omega_c": 3, "kappa": 0.5})
    curve, (centre, kappa) = model.emission("a", "a=1"), model.parameters.values()
    assert reduced(curve.formula.value - 1 / (2 * sympy.pi * ((curve.variables[0] - centre) ** 2 + kappa**2 / 4))) == 0
    assert curve.lines() == [(3, 0.5, 2, 1)]
    assert model.transmission("a")([3, 3.25]) == pytest.approx([1, 0.5])


def test_the_doublet_and_the_ladder():
    curve = RESONANT.where(gamma="kappa").with_values(kappa=0.01).emission("a", "a=1, s=e")
    rungs = sorted(5 + s * np.sqrt(2) + t for s in (-1, 1) for t in (-1, 1))
    assert [line.position for line in curve.lines()] == pytest.approx(sorted([4, 6, *rungs]))
    rebuilt = sum((line.weight / (1j * (FREQUENCIES - line.position) + line.width / 2)).real for line in curve.lines())
    assert rebuilt / np.pi == pytest.approx(curve(FREQUENCIES), rel=1e-9)


def test_transmission_is_the_response_to_a_weak_drive():
    detuning = JC.with_values(omega=5 - 4.1).to_qutip(4)
    a, drive = detuning.operator("a"), 1e-6
    rho = qutip.steadystate(detuning.hamiltonian + drive * (a + a.dag()), detuning.collapse_operators)
    assert JC.transmission("a")(4.1) == pytest.approx(abs(0.2 * qutip.expect(a, rho) / drive) ** 2, rel=1e-8)


def test_the_mollow_triplet():
    model = Model("s_x / 2", "D[s]", modes={"s": "qubit"})
    curve = model.emission("s")
    (w,) = curve.variables
    assert (
        reduced(
            2 * sympy.pi * curve.formula.value - 8 * (2 * w**2 + 3) / (3 * (4 * w**2 + 1) * (4 * w**4 - 3 * w**2 + 9))
        )
        == 0
    )
    assert curve.coherent == pytest.approx(1 / 9)
    assert sum(line.weight.real for line in curve.lines()) == pytest.approx(1 / 3 - 1 / 9)
    assert curve(0) == pytest.approx(8 / (18 * np.pi))


def test_two_time_correlation():
    curve, exported, times = JC.correlation("a†", "a", "s=e"), JC.to_qutip(3), np.linspace(0, 2, 5)
    a, start = exported.operator("a"), qutip.basis([3, 2], [0, 0]).proj()
    expected = qutip.correlation_2op_2t(
        exported.hamiltonian, start, times, times, exported.collapse_operators, a.dag(), a, options=TIGHT
    )
    assert np.abs(curve(times[:, None], times) - expected).max() < 1e-9
    assert curve.formula.evaluate(t=1, tau=1.5)[0] == pytest.approx(expected[2, 3], abs=1e-9)


def test_an_emission_that_never_ends_is_refused():
    curve = Model("s_x", "D[s]", modes={"s": "qubit"}).emission("s", "s=e")
    for ask in (lambda: curve(1), lambda: curve.formula, curve.lines):
        with pytest.raises(UnsolvableError, match=r"not d(ie|ecay)"):
            ask()


def rebuilt_from(lines, frequencies):
    terms = (
        weight / (1j * (frequencies - line.position) + line.width / 2) ** order
        for line in lines
        for order, weight in enumerate(line.weights, 1)
    )
    return sum(terms).real / np.pi


def test_the_lines_at_an_exceptional_point_rebuild_the_spectrum():
    model = Model("(a† s_- + h.c.)/4", "D[a]", modes={"a": "boson", "s": "qubit"})
    (line,) = model.emission("a", "s=e").lines()
    assert rebuilt_from([line], 0) == pytest.approx(8 / np.pi)
    assert rebuilt_from([line], FREQUENCIES - 5.1) == pytest.approx(emitted(model, 0, 1, FREQUENCIES - 5.1))
    assert tuple(line) == (0, 0.5, 1, 2)
    assert pickle.loads(pickle.dumps(line)).weights == line.weights


def test_a_line_of_the_fourth_order_rebuilds_the_spectrum():
    model = Model("5 a† a + 5 b† b + (a† b + h.c.)/4", "D[a]", modes={"a": "boson", "b": "boson"})
    curve = model.emission("a^3", "b=3")
    assert max(line.order for line in curve.lines()) == 4
    assert rebuilt_from(curve.lines(), FREQUENCIES + 10) == pytest.approx(curve(FREQUENCIES + 10))


def test_the_command_gives_the_higher_orders(tmp_path):
    path = model_file(tmp_path, "(a† sigma_- + h.c.)/4", "D[a]")
    command = ("emission", path, "--operator", "a", "--initial", "sigma=e")
    (line,) = symlind(*command, "--json").data["lines"]
    assert (line["weight"], line["order"], line["higher_orders"]) == (1, 2, [{"weight": 0.25, "dispersion": 0}])
    table = [row.split() for row in symlind(*command).out.splitlines()[-3:]]
    assert [(row[2], row[4]) for row in table] == [("weight", "order"), ("1", "1"), ("0.25", "2")]
