"""Exceptional points, and the crossings that are none."""

from itertools import pairwise

import numpy as np
import pytest
import qutip
import sympy
from sympy.polys.matrices import DomainMatrix

from symlind import LimitError, Model, load
from tests.reference import Reference, embed
from tests.running import model_file, symlind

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
    assert points.values == (4,)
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


def dimer(dissipator="k D[a]", hamiltonian="w (a† a + b† b) + g (a† b + h.c.)", **values):
    return Model(hamiltonian, dissipator, modes={"a": "boson", "b": "boson"}, parameters={"w": 1, "g": 1} | values)


def exact_sizes(n, m):
    """The Jordan blocks of the dimer at g = κ/4, from SymPy's exact ranks. a†b acts on polynomials as x d/dy."""

    def side(number):
        entries = {(j, j): sympy.Rational(number - 2 * j, 4) for j in range(number + 1)}
        entries |= {(j + 1, j): -sympy.I * (number - j) / 4 for j in range(number)}
        entries |= {(j, j + 1): -sympy.I * (j + 1) / 4 for j in range(number)}
        return sympy.Matrix(sympy.SparseMatrix(number + 1, number + 1, entries))

    both = sympy.kronecker_product(side(n), sympy.eye(m + 1)) + sympy.kronecker_product(sympy.eye(n + 1), side(m).C)
    matrix = DomainMatrix.from_Matrix(both).to_field()
    ranks = [(matrix**k).rank() for k in range(n + m + 3)]
    return tuple(k for k in range(n + m + 1, 0, -1) for _ in range(ranks[k - 1] - 2 * ranks[k] + ranks[k + 1]))


@pytest.mark.parametrize(("n", "m", "w", "k"), [(6, 0, 1, 1), (6, 1, 1, 1), (8, 0, 1e10, 1e-3), (12, 0, 1, 1e9)])
def test_points_of_high_order(n, m, w, k):
    points = dimer(w=w, k=k).block(n, m).exceptional_points("g")
    assert points.values == (-k / 4, k / 4)
    assert points.jordan_blocks == (exact_sizes(n, m),) * 2
    assert real_solutions(points, k=2) == [-0.5, 0.5]


def test_a_point_is_told_from_a_crossing_beside_a_far_larger_scale():
    """The third mode shifts a by 1/Δ = 1e-40, so that resonance is missed."""
    model = Model(
        "d c† c + g (a† b + h.c.) + u (a† c + h.c.)",
        "D[a]",
        modes=dict.fromkeys("abc", "boson"),
        parameters={"d": 1e40, "g": "positive", "u": 1},
    )
    assert model.block(1, 0).exceptional_points("g").values == ()
    assert model.with_values(u=0).block(1, 0).exceptional_points("g").values == (0.25,)


def test_irrational_coefficients():
    points = dimer("sqrt(2) D[a]").block(3, 0).exceptional_points("g")
    assert points.values == pytest.approx((-(8**-0.5), 8**-0.5), abs=1e-15)
    assert points.jordan_blocks == (exact_sizes(3, 0),) * 2


def test_a_pole_is_none():
    transmon = Model(
        "d q[f,f] + g (a† (q[g,e] + sqrt(2) q[e,f]) + h.c.)",
        "k D[a] + 1/T D[q[g,e]] + 2/T D[q[e,f]]",
        modes={"a": "boson", "q": "levels g e f"},
        parameters={"d": 0, "g": 1, "k": 1, "T": 2},
    )
    points = transmon.block(2, 0).exceptional_points("g")
    assert points.condition.value.subs(transmon.parameters["T"], 0) != 0
    # Without anharmonicity this sector is that of two cavities, which is defective at 4g = |κ − 1/T|.
    assert (points.values, points.jordan_blocks) == ((-0.125, 0.125), (exact_sizes(2, 0),) * 2)


@pytest.mark.parametrize(
    ("dissipator", "extra", "expected"),
    [
        ("D[a] + 1/x D[b]", "", (1 / 5,)),  # 4g = |1 − 1/x| also at x = −1/3
        ("4 D[a] + x D[b]", "", (0, 8)),
        ("5 D[a] + x D[b]", "+ sqrt(2 - x) (a† a + b† b)", (1,)),
        ("5 D[a] + x D[b]", "+ (a† a + b† b)/(x - 9)", (1,)),
    ],
)
def test_values_that_the_model_refuses_are_left_out(dissipator, extra, expected):
    model = dimer(dissipator, f"(a† b + h.c.) {extra}", x=1)
    assert model.block(1, 0).exceptional_points("x").values == expected


def test_factors_that_keep_their_sign_are_dropped():
    warm = Model(
        "w s_z / 2",
        "y/(1 - exp(-w/T)) D[s] + y/(exp(w/T) - 1) D[s†]",
        modes={"s": "qubit"},
        parameters={"w": 1, "T": 0.5, "y": 0.1},
    )
    assert warm.block(0, 0).exceptional_points().condition.value == 1
    turning = Model("0", "(cos(p) + 1) D[s] + D[s†]", modes={"s": "qubit"}, parameters={"p": 1})
    assert turning.block(0, 0).exceptional_points().condition.value == 1


def test_solutions_are_real_and_named_like_the_parameter():
    """Torrey's oscillation sets in at Ω = |1/T₁ − 1/T₂|/2."""
    driven = Model(
        "Omega_c s_x / 2",
        "y (n + 1) D[s] + y n D[s†] + p/2 D[s_z]",
        modes={"s": "qubit"},
        parameters={"Omega_c": 4, "y": 1, "n": 0.5, "p": 0.2},
    )
    points = driven.block(0, 0).exceptional_points("Omega_c")
    assert list(points.solutions.evaluate()) == pytest.approx([0.4, -0.4], abs=1e-15)
    assert str(points.solutions).startswith("Ω_c^{(1)} = ")


def test_a_factor_that_only_negative_rates_reach_is_dropped():
    """The Bloch equations' determinant vanishes for no rates ≥ 0, which leaves the discriminant of their cubic."""
    driven = Model(
        "d s_z / 2 + W s_x / 2", "y (n + 1) D[s] + y n D[s†]", modes={"s": "qubit"}, parameters=dict.fromkeys("dWyn", 1)
    )
    d, w, y, n = (driven.parameters[name] for name in "dWyn")
    rate, z = y * (2 * n + 1), sympy.Symbol("z")
    bloch = sympy.Matrix([[-rate / 2, -d, 0], [d, -rate / 2, -w], [0, w, -rate]])
    expected = sympy.discriminant((z * sympy.eye(3) - bloch).det(), z)
    assert sympy.cancel(driven.block(0, 0).exceptional_points().condition.value / expected).is_Rational


def test_a_complex_factor_with_only_a_trivial_zero_is_dropped():
    """This pair is defective at y = ±2iJ, which no real parameters reach."""
    pair = Model(
        "u (c† c + d† d) + (J c† d + v c d + h.c.)",
        "y D[c] + y D[d†]",
        modes={"c": "fermion", "d": "fermion"},
        parameters={"u": 0.2, "J": 1, "v": 0.7, "y": 0.3},
    )
    points = pair.block(0, 0).exceptional_points("y")
    assert (points.condition.value, len(points.solutions)) == (1, 0)


@pytest.mark.parametrize(("sign", "count"), [("+", 0), ("-", 2)])
def test_a_quadratic_without_real_zeros_has_no_solutions(sign, count):
    """The loss (x − u)² ± v² + 4 meets 4g = 4 at x = u ± iv or at x = u ± v."""
    model = dimer(f"((x - u)^2 {sign} v^2 + 4) D[a]", "a† b + h.c.", x=1, u=1, v=1)
    solutions = model.block(1, 0).exceptional_points("x").solutions
    assert sum(abs((x - 1) ** 2 + int(f"{sign}1")) < 1e-14 for x in solutions.evaluate()) == count


def test_a_note_says_if_every_value_is_exceptional():
    points = dimer(g=0.25, k=1).block(1, 0).exceptional_points("w")
    assert "defective for all w" in points.condition.notes[0]


def test_a_large_dephased_block_is_refused():
    with pytest.raises(LimitError, match="--where"):
        dimer("k D[a] + p D[a† a]", k=1, p=0.1).block(3, 3).exceptional_points("g")


def test_the_command_names_the_parameters_that_have_no_value(tmp_path):
    path = model_file(tmp_path, "g s_x", "kappa D[s]", {"s": "qubit"}, g=1, kappa="positive")
    result = symlind("exceptional", path, "--block", "0,0", "--solve-for", "g", "--json")
    assert result.data["values"] == []
    assert "no value for kappa" in result.data["notes"][0]


def test_a_qubit_in_a_squeezed_bath():
    values = {"w": 1, "y": 1, "r": 0.5}
    model = Model("w s_z / 2", "y D[cosh(r) s_- + sinh(r) s_+]", modes={"s": "qubit"}, parameters=values)
    assert model.block(0, 0).exceptional_points("w").values == pytest.approx((-np.sinh(1) / 2, np.sinh(1) / 2))
