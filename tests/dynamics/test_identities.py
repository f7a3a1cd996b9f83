"""Models whose answer rests on an identity between their coefficients."""

import numpy as np
import pytest
import qutip
import sympy

from symlind import Model, parameters, reduced
from symlind.algebra.scalars import scalar
from tests.dynamics.setting import TIGHT, formula_at
from tests.reference import embed

QUBITS = {"s": "qubit", "r": "qubit"}
S, R = embed(qutip.destroy(2), qutip.destroy(2))
EXCITED = qutip.basis([2, 2], [1, 0])
TIMES = np.linspace(0, 3, 4)


def population(hamiltonian, jumps, times=TIMES):
    return qutip.mesolve(hamiltonian, EXCITED, times, jumps, e_ops=[R.dag() * R], options=TIGHT).expect[0]


def tilted(angle, half):
    """H has the bright state of the jump as an eigenstate, if `half` is half of `angle`."""
    hamiltonian = f"cos({angle}) (s† s - r† r) + sin({angle}) (s† r + h.c.)"
    return hamiltonian, f"D[cos({half}) s + sin({half}) r]"


@pytest.mark.parametrize(
    ("angle", "half", "values", "number"),
    [
        ("x", "x/2", {"x": 0.6}, 0.3),
        ("x/3", "x/6", {"x": 1.8}, 0.3),
        ("10 x", "5 x", {"x": 0.06}, 0.3),
        ("26 x", "13 x", {"x": 0.01}, 0.13),
        ("x", "y", {"x": 0.6, "y": 0.3}, 0.3),
        ("0.6", "0.3", {}, 0.3),
        ("2 pi/7", "pi/7", {}, np.pi / 7),
    ],
)
def test_a_dark_state_that_needs_the_double_angle(angle, half, values, number):
    model = Model(*tilted(angle, half), modes=QUBITS, parameters=values)
    c, s = np.cos(2 * number), np.sin(2 * number)
    hamiltonian = c * (S.dag() * S - R.dag() * R) + s * (S.dag() * R + R.dag() * S)
    lasting = population(hamiltonian, [np.cos(number) * S + np.sin(number) * R], [0, 80])[-1]
    assert lasting > 0.01
    assert model.steady("r† r", "s=e").evaluate() == pytest.approx([lasting], abs=1e-9)
    assert model.steady_states().dimension == 2


def test_unrelated_angles_leave_no_dark_state():
    model = Model(*tilted("x", "y"), modes=QUBITS, parameters={"x": 0.6, "y": "0.3 + 1e-40"})
    assert model.steady_states().dimension == 1


def test_a_phase_may_be_written_both_ways():
    model = Model("exp(i x) s† r + (cos(x) - i sin(x)) r† s", "D[s]", modes=QUBITS, parameters={"x": 0.4})
    hop = np.exp(0.4j) * S.dag() * R
    curve = model.evolve("r† r", "s=e")
    assert formula_at(curve, TIMES) == pytest.approx(population(hop + hop.dag(), [S]), abs=1e-9)
    assert "exp(i x)" in model.report()
    assert model.check()


def test_atoms_on_a_waveguide():
    model = Model(
        "y sin(x)/2 (s† r + h.c.)",
        "y/2 D[s + exp(i x) r] + y/2 D[s + exp(-i x) r]",
        modes=QUBITS,
        parameters={"y": 1, "x": 0.5},
    )
    y, x = model.parameters.values()
    rates = {reduced(-2 * sympy.re(value) / y) for value in model.block(1, 0).eigenvalues().expanded()}
    assert rates == {1 + sympy.cos(x), 1 - sympy.cos(x)}
    assert model.block(1, 0).exceptional_points().condition.value == 1


def test_a_cascade_has_the_rates_of_its_atoms():
    model = Model(
        "sqrt(u v)/2 (i s† r + h.c.)", "D[sqrt(u) s + sqrt(v) r]", modes=QUBITS, parameters={"u": 1, "v": 0.5}
    )
    assert set(model.block(1, 0).eigenvalues().values) == {-rate / 2 for rate in model.parameters.values()}
    assert model.evolve("s† s", "r=e").formula.value == 0
    hop = 0.5j * np.sqrt(0.6) * S.dag() * R
    expected = population(hop + hop.dag(), [np.sqrt(2) * S + np.sqrt(0.3) * R])
    assert formula_at(model.evolve("r† r", "s=e"), TIMES, u=2, v=0.3) == pytest.approx(expected, abs=1e-9)
    assert model.check()


def test_three_atoms_with_one_common_loss_have_two_dark_states():
    pairs = [("u v", "s", "r"), ("u w", "s", "q"), ("v w", "r", "q")]
    cross = " + ".join(f"sqrt({rates}) (D[{x}, {y}] + D[{y}, {x}])" for rates, x, y in pairs)
    model = Model(
        "", f"u D[s] + v D[r] + w D[q] + {cross}", modes=QUBITS | {"q": "qubit"}, parameters={"u": 1, "v": 2, "w": 3}
    )
    values = sorted(map(reduced, model.block(1, 0).eigenvalues().expanded()), key=bool)
    assert values[:2] == [0, 0]
    assert reduced(values[2] + sum(model.parameters.values()) / 2) == 0


def test_a_root_is_not_split_where_both_factors_may_be_negative():
    model = Model("sqrt(u v) s_x + sqrt(u v + 1) s_z", "", modes={"s": "qubit"}, parameters={"u": -1, "v": -3})
    assert sorted(z.real for z in model.sector(0).energies().evaluate()) == pytest.approx([-(7**0.5), 7**0.5])


def test_the_zero_test_knows_identities_and_nothing_else():
    x, y = parameters("x y")
    third = sympy.Rational(1, 3)
    wave = scalar(sympy.cos(x)) - 2 * scalar(sympy.cos(x / 2)) ** 2 + 1
    assert not wave
    assert not scalar(x**third) ** 3 - x
    assert not scalar(sympy.exp(y)) - sympy.cosh(y) - sympy.sinh(y)
    assert wave + sympy.Rational(1, 10**900)
    assert wave + sympy.Abs(y) - y
    assert wave + sympy.sqrt(x * y) - sympy.sqrt(x) * sympy.sqrt(y)
    assert reduced(sympy.exp(sympy.I * x) - 2 * sympy.cos(x / 2) ** 2 + 1 - sympy.I * sympy.sin(x)) == 0


def test_cube_roots_are_split_too():
    jumps = "D[(u v)^(1/3) x[g,a] + x[g,b]] + D[u^(1/3) v^(1/3) x[g,a] + x[g,b]]"
    model = Model("", jumps, modes={"x": "levels g a b"}, parameters={"u": "real", "v": "real"})
    assert model.steady("x[a,a]", "x=a").evaluate(u=2, v=4) == pytest.approx([1 / 25], abs=1e-15)
