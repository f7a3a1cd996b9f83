"""Exceptional points, and the crossings that are none."""

from itertools import pairwise

import numpy as np
import pytest
import qutip
import sympy

from symlind import Model, load
from tests.reference import Reference, embed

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


@pytest.mark.parametrize("coupling", ["u cos(p)", "1 - cos(p)", "cos(p) - cos(u)", "sqrt(p) - sqrt(u)", "exp(p)"])
def test_a_crossing_inside_a_function_is_none(coupling):
    modes, values = {"s": "qubit", "r": "qubit"}, {"u": 1, "p": 0.5}
    equal = Model(f"({coupling}) (s† r + h.c.)", "D[s] + D[r]", modes=modes, parameters=values)
    assert equal.block(1, 0).exceptional_points().condition.value == 1


def test_a_point_inside_a_function_is_found():
    model = Model("cos(p) (s† r + h.c.)", "D[s]", modes={"s": "qubit", "r": "qubit"}, parameters={"p": 0.5})
    condition = model.block(1, 0).exceptional_points().condition.value
    assert sympy.cancel(condition / (16 * sympy.cos(model.parameters["p"]) ** 2 - 1)) in (1, -1)


def _dicke(size, g, dephasing):
    a, spin = embed(qutip.destroy(4), qutip.jmat((size - 1) / 2, "-"))
    z = embed(qutip.qeye(4), qutip.jmat((size - 1) / 2, "z"))[1]
    jumps = [(1, a), (0.3, spin), (dephasing, 2 * z)]
    return Reference(g * (a.dag() * spin + spin.dag() * a), jumps, a.dag() * a + z)


@pytest.mark.parametrize(
    ("name", "size", "dephasing", "block"),
    [
        ("dicke_spin_1", 3, 0, (2, 0)),
        ("dicke_spin_3_2", 4, 0, (3, 0)),
        ("jaynes_cummings_dephasing", 2, 0.05, (1, 1)),
        ("jaynes_cummings_dephasing", 2, 0.05, (2, 1)),
    ],
)
def test_points_are_where_brute_force_eigenvalues_leave_the_real_axis(name, size, dephasing, block):
    """At resonance these blocks are similar to real matrices, so a pair turns complex at each point of order two."""
    model = load(name).where(omega_q=0, omega_c=0).with_values(gamma=1, gamma_prime=0.3)
    model = model.with_values(gamma_phi=dephasing) if dephasing else model
    points = model.block(*block).exceptional_points("g")
    found = {g: sizes for g, sizes in zip(points.values, points.jordan_blocks, strict=True) if g > 0}

    def complex_pairs(g):
        return np.sum(_dicke(size, g, dephasing).eigenvalues(*block).imag > 1e-7)

    edges = [1e-3, *found, 3]
    counts = [{complex_pairs(g) for g in np.linspace(a + 1e-7, b - 1e-7, 5)} for a, b in pairwise(edges)]
    assert found
    assert all(len(count) == 1 for count in counts)
    for (before, after), (g, sizes) in zip(pairwise(counts), found.items(), strict=True):
        vectors = np.linalg.eig(_dicke(size, g, dephasing).block(*block))[1]
        assert before != after
        assert np.linalg.matrix_rank(vectors, tol=1e-5) == len(sizes) < sum(sizes)
