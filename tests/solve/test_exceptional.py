"""Exceptional points, and the crossings that are none."""

import pytest
import sympy

from symlind import Model

JC = Model(
    "w a† a + (w + d) s† s + g (a† s + h.c.)",
    "k D[a] + y D[s]",
    modes={"a": "boson", "s": "qubit"},
    parameters={"w": 5, "d": 0.3, "g": 1, "k": 0.4, "y": 0.1},
)


def real_solutions(points, **values):
    return sorted(value.real for value in points.solutions.evaluate(**values))


def test_jaynes_cummings_on_resonance():
    points = JC.where(d=0).block(1, 1).exceptional_points("g")
    assert points.values == pytest.approx((-0.075, 0.075), abs=1e-15)
    assert points.jordan_blocks == ((3, 1), (3, 1))
    assert real_solutions(points, k=1, y=3) == pytest.approx([-0.5, 0.5], abs=1e-15)


def test_jaynes_cummings_for_general_n():
    resonant = JC.where(d=0)
    points = resonant.block(resonant.n, 0).exceptional_points("g")
    g, k, y = (resonant.parameters[name] for name in "gky")
    assert sympy.cancel(points.condition.value / (16 * g**2 * resonant.n - (k - y) ** 2)) in (1, -1)
    assert real_solutions(points, n=9) == pytest.approx([-0.025, 0.025], abs=1e-15)


def test_a_detuning_removes_the_point():
    assert JC.block(1, 1).exceptional_points("g").values == ()


def test_the_driven_qubit_is_defective_where_l_is_and_not_where_its_effective_hamiltonian_is():
    driven = Model("W s_x / 2", "y D[s]", modes={"s": "qubit"}, parameters={"W": 1, "y": 1})
    points = driven.block(0, 0).exceptional_points("y")
    assert [value for value in points.values if value > 0] == pytest.approx([4], abs=1e-15)
    assert points.jordan_blocks[-1] == (2, 1, 1)


def test_a_plain_crossing_is_none():
    qubits = Model(
        "u s† s + v r† r", "y D[s] + y D[r]", modes={"s": "qubit", "r": "qubit"}, parameters={"u": 1, "v": 2, "y": 1}
    )
    points = qubits.block(1, 0).exceptional_points("u")
    assert (points.condition.value, points.values) == (1, ())


def test_a_dark_state_adds_jordan_blocks():
    pair = Model("g (a† (s + r) + h.c.)", "D[a]", modes={"a": "boson", "s": "qubit", "r": "qubit"}, parameters={"g": 1})
    points = pair.block(1, 1).exceptional_points("g")
    assert points.values == pytest.approx((-(32**-0.5), 32**-0.5), abs=1e-15)
    assert points.jordan_blocks[0] == (3, 2, 2, 1, 1)
