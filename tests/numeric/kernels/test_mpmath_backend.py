"""Each real and imaginary part from the mpmath back end is right to `mp.dps` digits of itself."""

from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest

from symlind.numeric.kernels import mpmath_backend
from symlind.numeric.kernels.mpmath_backend import block_eigenvalues, rule_roots
from tests.numeric.kernels.hand_tables import (
    complex_coupling,
    constant_rule,
    dephased,
    reference_eigenvalues,
    spin_cavity,
    two_atoms,
)


@pytest.mark.parametrize("digits", [5, 15, 60])
@pytest.mark.parametrize(
    ("model", "n", "m", "values"),
    [
        (partial(spin_cavity, twice_j=1), 1, 1, (7e9, 9e9, 1e2, 1.0, 0.0)),
        (partial(spin_cavity, twice_j=3), 10**6, 10**6 - 1, (7e9, 9e9, 1e2, 0.0, 3.0)),
        (partial(spin_cavity, twice_j=6), 7, 7, (1e-20, 2e-20, 1e-27, 0.0, 1e-29)),
        (partial(spin_cavity, twice_j=2), 3, 3, (5.0, 5.0, 1.0, 0.0, 0.0)),
        (partial(spin_cavity, twice_j=10), 10, 10, (7e9, 9e9, 1e5, 1e3, 0.0)),
        (dephased, 2, 2, (7e9, 9e9, 1e3, 0.0, 0.0, 10.0)),
        (two_atoms, 1, 1, (5.0, 5.3, 1.0, 0.4, 0.0)),
        (complex_coupling, 3, 2, (5.0, 5.3, 1 + 2j, 0.4, 0.1)),
    ],
)
def test_every_part_has_all_its_digits(model, n, m, values, digits):
    exact = reference_eigenvalues(model, n, m, values, digits=200)
    with mpmath.workdps(digits):
        found = block_eigenvalues(model(mpmath_backend), n, m, values)
        assert mpmath.mp.dps == digits
    for z, reference in zip(found, exact, strict=True):
        for x, y in [(z.real, reference.real), (z.imag, reference.imag)]:
            assert x == 0 if abs(y) < 1e-170 else abs(x - y) < abs(y) * 10.0**-digits


def test_arguments_are_taken_exactly():
    """At g = |γ − γ′|/4 any rounding of an argument would split the root by its square root."""
    tables = spin_cavity(mpmath_backend, 1)
    with mpmath.workdps(40):
        for g, gamma in [("0.1", Fraction(2, 5)), ("1/3", "4/3"), (mpmath.pi, lambda: 4 * mpmath.pi)]:
            found = block_eigenvalues(tables, "1", 1, (np.int64(5), mpmath.mpf(5), g, gamma, mpmath.mpc(0)))
            rate = 2 * mpmath.mpmathify(g)
            assert all(z.imag == 0 and abs(z.real + rate) < 1e-39 for z in found)


def test_jordan_blocks_with_irrational_entries():
    with mpmath.workdps(30):
        found = block_eigenvalues(dephased(mpmath_backend), 2, 2, (5, 5, lambda: mpmath.sqrt(2) / 8, 1.5, 0.5, 0))
    assert found == [-2.5] * 4


def test_long_chain_with_an_exact_zero():
    """A uniform chain has the roots 2 cos(kπ/62) − i/3, and its symmetry makes pivots vanish."""
    rows = [[(int(abs(i - j) == 1), Fraction(-(i == j), 3)) for j in range(61)] for i in range(61)]
    with mpmath.workdps(40):
        [(_, found)] = rule_roots(constant_rule(rows), ())
        exact = [mpmath.mpc(2 * mpmath.sinpi(mpmath.mpf(k) / 62), "-1/3") for k in range(-30, 31)]
        assert max(abs(z - reference) for z, reference in zip(found, exact, strict=True)) < 1e-39
    assert found[30].real == 0


def test_long_chain_that_is_one_jordan_block():
    """2J_x + 2iJ_z is nilpotent."""
    rows = [
        [(j * (9 - j) if j == i + 1 else int(i == j + 1), (2 * i - 8) * (i == j)) for j in range(9)] for i in range(9)
    ]
    with mpmath.workdps(8):
        assert rule_roots(constant_rule(rows), ()) == [(0, [0] * 9)]


def test_repeated_and_defective_roots_in_a_dense_matrix():
    jordan = np.diag([0, 0, 0, 0, 2, 2, 2, -3]) + np.diag([1, 1, 1, 0, 0, 0, 0], 1)
    lower = np.tril(np.random.default_rng(0).integers(-1, 2, (8, 8)), -1) + np.eye(8, dtype=int)
    change = lower @ lower.T
    matrix = change @ jordan @ np.rint(np.linalg.inv(change)).astype(int)
    rule = constant_rule([[(0, Fraction(int(x), 3)) for x in row] for row in matrix])
    with mpmath.workdps(25):
        assert rule_roots(rule, ()) == [(0, [-1j, 0, 0, 0, 0, *[mpmath.mpc(0, 2) / 3] * 3])]
