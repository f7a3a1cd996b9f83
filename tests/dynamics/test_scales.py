"""Steady values and spectra where rates and weights lie many decades below the frequencies."""

import mpmath
import numpy as np
import pytest
import qutip
import sympy

from symlind import ClosedForm, Model, UnsolvableError, limits, load
from symlind.eigenvalues.radicals import polynomial_root
from tests.reference import distance
from tests.running import imported, model_file, symlind

WARM = Model(
    "d a† a + F (a + a†)",
    "k (n + 1) D[a] + k n D[a†]",
    modes={"a": "boson"},
    parameters={"d": 1, "F": 1, "k": 1, "n": 0.1},
)
ATOM = {"x": "levels g f e"}


def mollow(omega, d, drive, gamma):
    """The steady spectrum of σ₋ from the optical Bloch equations for (ρ_ee, ρ_eg, ρ_ge, ρ_gg), in mpmath."""
    with mpmath.workdps(80):
        h, d, gamma = 0.5j * mpmath.mpf(drive), mpmath.mpf(d), mpmath.mpf(gamma)
        rows = [[-gamma, h, -h, 0], [h, -1j * d - gamma / 2, 0, -h], [-h, 0, 1j * d - gamma / 2, h], [gamma, -h, h, 0]]
        ee, eg, ge, gg = mpmath.lu_solve(mpmath.matrix([*rows[:3], [1, 0, 0, 1]]), [0, 0, 0, 1])
        start = mpmath.matrix([0, 0, ee, eg]) - eg * mpmath.matrix([ee, eg, ge, gg])
        return mpmath.lu_solve(1j * mpmath.mpf(omega) * mpmath.eye(4) - mpmath.matrix(rows), start)[2].real / mpmath.pi


@pytest.mark.parametrize(
    ("d", "drive", "k"), [(1e15, 1, 10), (0, 1e10, 1e3), (0, 1e10, 1e-3), (1e10, 1e6, 1e3), (1e-20, 1e-20, 1e-21)]
)
def test_the_thermal_line_does_not_feel_the_drive(d, drive, k):
    assert WARM.emission("a")([d, d + k / 2], d=d, F=drive, k=k) * np.pi * k == pytest.approx([0.2, 0.1], rel=1e-9)
    special = WARM.with_values(d=d, F=drive, k=k).steady("a† a")
    assert special.evaluate() == pytest.approx([0.1 + drive**2 / (d**2 + k**2 / 4)], rel=1e-14)


def test_a_cold_driven_cavity_emits_nothing_incoherently():
    assert WARM.emission("a")([-1, 0, 1], n=0).tolist() == [0, 0, 0]


@pytest.mark.parametrize("values", [(0.3, 2, 1), (1e4, 1e2, 1), (1e10, 1e6, 1e3), (0, 1e-3, 1e3)])
def test_the_mollow_triplet_far_from_saturation(values, tmp_path):
    qubit = Model("d s_z/2 + W s_x/2", "y D[s]", modes={"s": "qubit"}, parameters={"d": 1, "W": 1, "y": 1})
    fast, exact, _ = qubit.emission("s").write(tmp_path)
    point, side = dict(zip("dWy", values, strict=True)), np.hypot(*values[:2])
    frequencies = [-side, 0.1 * values[2], side + values[2]]
    expected = [mollow(omega, *values) for omega in frequencies]
    assert imported(fast).emission(frequencies, **point) == pytest.approx(np.array(expected, float), rel=1e-9, abs=0)
    with mpmath.workdps(40):
        for found, value in zip(imported(exact).emission(frequencies, **point), expected, strict=True):
            assert abs(found / value - 1) < 1e-38


def test_optical_pumping_at_a_rate_far_below_the_rounding():
    values = {"d": 1e10, "W": 1e6, "y": 1e3, "r": 1e-5}
    atom = Model(
        "d x[e,e] + W (x[e,g] + h.c.)", "y D[x[f,e]] + y D[x[g,e]] + r D[x[g,f]]", modes=ATOM, parameters=values
    )
    # The excited state holds W²/d² of g, so g is pumped to f at the rate r: they share the atom equally.
    assert atom.correlation("x[f,f]", "x[f,f]")(0) == pytest.approx(0.5, abs=1e-7)
    assert atom.correlation("x[g,g]", "x[g,g]")(0, r=0) == 0


@pytest.mark.parametrize("detuning", [1e3, 1e6, 1e10])
def test_a_slow_raman_oscillation_is_no_steady_state(detuning):
    raman = Model("d x[e,e] + (x[e,g] + x[e,f] + h.c.)", None, modes=ATOM, parameters={"d": detuning})
    with pytest.raises(UnsolvableError, match="oscillates"):
        raman.steady("x[f,f]", "x=g")


@pytest.mark.parametrize("rate", [1, 3e4, 1e10, 1e20])
def test_a_beat_after_a_fast_decay_is_no_steady_state(rate):
    atom = Model("x[f,f]", "y D[x[g,e] + x[f,e]]", modes=ATOM, parameters={"y": rate})
    for ask in (lambda: atom.steady("x[g,f] + x[f,g]", "x=e"), lambda: atom.steady_state("x=e")):
        with pytest.raises(UnsolvableError, match="oscillates"):
            ask()
    assert atom.steady("x[f,f]", "x=e").evaluate() == [0.5]


def test_a_slow_oscillation_of_a_large_system_is_no_steady_state():
    spin = Model("1000 J_z² + J_x", None, modes={"J": "spin 9/2"})
    with pytest.raises(UnsolvableError, match="oscillates"):
        spin.steady("J_z", "J=4")


def test_a_steady_value_without_a_formula_is_still_a_function(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CHAIN_SYSTEM", limits.CHAIN_SYSTEM._replace(value=10))
    path = model_file(tmp_path, "w J_z + W J_x + u J_z^2", "y D[J]", {"J": "spin 3"}, w=0.2, W=2, u=0.1, y=1)
    assert "No formula" in symlind("steady", path, "--observe", "J_z", "--out", tmp_path).out
    x, z, down = (qutip.jmat(3, axis) for axis in "xz-")
    expected = [qutip.expect(z, qutip.steadystate(0.2 * z + drive * x + 0.1 * z * z, [down])) for drive in (2, 5)]
    assert imported(tmp_path / "mine_steady.py").steady(W=[2, 5]) == pytest.approx(expected, abs=1e-10)
    assert imported(tmp_path / "mine_steady.py").steady() == pytest.approx(expected[0], abs=1e-10)


@pytest.mark.parametrize("drive", [1e3, 1e7])
def test_fourth_moments_under_a_strong_drive(drive):
    squeezed = Model(
        "a† a + F (a + a†) + i (a†² - a²)/10", "1.1 D[a] + 0.1 D[a†]", modes={"a": "boson"}, parameters={"F": 1}
    )
    mean = np.linalg.solve([[-0.5 - 1j, 0.2], [0.2, -0.5 + 1j]], [1j * drive, -1j * drive])[0]
    # The fluctuations add a few photons to |⟨a⟩|².
    assert squeezed.correlation("a† a", "a† a")(0, F=drive) == pytest.approx(abs(mean) ** 4, rel=1e-12 + 9 / drive**2)
    assert squeezed.evolve("a†² a²", "")(80, F=drive) == pytest.approx(abs(mean) ** 4, rel=1e-11 + 9 / drive**2)


def amplifiers(count, gain, leak):
    """A chain that passes a signal one way, but for a small `leak` back, and the spectrum at its end."""
    pairs = [(f"a{k}", f"a{k + 1}") for k in range(count - 1)]
    hamiltonian = " + ".join(f"((i/2 + {leak}) {x}† {y} + h.c.)" for x, y in pairs)
    jumps = [
        *(f"D[{x} + {y}]" for x, y in pairs),
        f"D[a0] + D[a{count - 1}]",
        *(f"{gain} D[a{k}†]" for k in range(count)),
    ]
    model = Model(hamiltonian, " + ".join(jumps), modes={f"a{k}": "boson" for k in range(count)})
    drift = (gain / 2 - 1) * np.eye(count) - (1 + 1j * leak) * np.eye(count, k=-1) - 1j * leak * np.eye(count, k=1)

    def spectrum(omega):
        with mpmath.workdps(60):
            green = mpmath.matrix(-1j * omega * np.eye(count) - drift) ** -1
            return float(gain * mpmath.norm(green[count - 1, :]) ** 2 / (2 * mpmath.pi))

    return model.emission(f"a{count - 1}"), spectrum


@pytest.mark.parametrize("values", [(4, 1.98, 1e-5), (5, 1.9, 1e-3)])
def test_a_one_way_amplifier(values):
    curve, spectrum = amplifiers(*values)
    for omega in (0, 0.5):
        assert curve(omega) == pytest.approx(spectrum(omega), rel=1e-9)


def test_a_long_amplifier_is_refused_rather_than_lost_in_rounding():
    with pytest.raises(UnsolvableError, match="double precision"):
        amplifiers(8, 1.8, 1e-3)[0](0.5)


@pytest.mark.parametrize("unit", [1e-9, 1e7, 1e10, 1e15])
def test_numbered_roots_do_not_depend_on_the_unit(unit):
    lower, height = qutip.jmat(1.5, "-"), qutip.jmat(1.5, "z")
    hamiltonian = height + 2 * qutip.jmat(1.5, "x")
    rho, expected = qutip.steadystate(hamiltonian, [lower]), qutip.liouvillian(hamiltonian, [lower]).eigenenergies()
    model = Model("u (J_z + 2 J_x)", "u D[J_-]", modes={"J": "spin 3/2"}, parameters={"u": unit})
    assert distance(np.array(model.block(0, 0).eigenvalues().evaluate()) / unit, expected) < 1e-10
    area = qutip.expect(lower.dag() * lower, rho) - abs(qutip.expect(lower, rho)) ** 2
    assert sum(line.weight.real for line in model.emission("J_-").lines()) == pytest.approx(area, abs=1e-10)


def test_numbered_roots_of_very_different_sizes():
    roots = [*(sympy.Rational(k, 10**30) for k in range(1, 6)), sympy.S(10**20)]
    coefficients = sympy.Poly(sympy.prod(sympy.Symbol("x") - root for root in roots)).all_coeffs()[::-1]
    form = ClosedForm.of({f"x_{k}": polynomial_root(k, *coefficients) for k in range(6)})
    assert form.evaluate() == pytest.approx([*map(float, roots)], rel=1e-14, abs=0)


@pytest.mark.parametrize("x", [1, 1e-15, 1e-30])
def test_lines_are_kept_whatever_the_unit_of_the_operator(x):
    model = Model("1e7 b† b", "1100 D[b] + 1000 D[b†]", modes={"b": "boson"})
    assert [line.weight.real / x**2 for line in model.emission(f"{x} (b + b†)").lines()] == pytest.approx([11, 10])


@pytest.mark.parametrize("alpha", [1e-4, 1e-9])
def test_a_weak_coherent_state_keeps_its_moments(alpha):
    model = load("jaynes_cummings")
    found = [model.evolve(operator, f"a=coherent({alpha})")(0) for operator in ("a", "a^2", "a†^2 a^2")]
    assert found == pytest.approx([alpha, alpha**2, alpha**4], rel=1e-12, abs=0)
