"""Each real and imaginary part from the mpmath back end is right to `mp.dps` digits of itself."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

from symlind.formulas.python_module import run_text
from symlind.numerics import precision
from tests.numerics.matrices import eigenvalues, exact_matrix, generated_roots, named_module, reference_eigenvalues


@pytest.fixture(params=["flint", "mpmath"])
def library(request, monkeypatch):
    """The engine's precise eigenvalues are FLINT's, and those of a module on its own are mpmath's."""
    if request.param == "mpmath":
        monkeypatch.setattr("symlind.numerics.on_flint.dense_eigenvalues", precision.dense_eigenvalues)
    for cached in (named_module, run_text):
        cached.cache_clear()
    yield
    for cached in (named_module, run_text):
        cached.cache_clear()


@pytest.mark.parametrize("digits", [5, 15, 60])
@pytest.mark.parametrize(
    ("model", "n", "m", "values"),
    [
        ("jc", 1, 1, (7e9, 9e9, 1e2, 1.0, 0.0)),
        ("spin_3/2", 10**6, 10**6 - 1, (7e9, 9e9, 1e2, 0.0, 3.0)),
        ("spin_3", 7, 7, (1e-20, 2e-20, 1e-27, 0.0, 1e-29)),
        ("spin_1", 3, 3, (5.0, 5.0, 1.0, 0.0, 0.0)),
        ("spin_5", 10, 10, (7e9, 9e9, 1e5, 1e3, 0.0)),
        ("dephased", 2, 2, (7e9, 9e9, 1e3, 0.0, 0.0, 10.0)),
        ("two_atoms", 1, 1, (5.0, 5.3, 1.0, 0.4, 0.0)),
        ("complex_coupling", 3, 2, (5.0, 5.3, 1 + 2j, 0.4, 0.1)),
    ],
)
def test_every_part_has_all_its_digits(model, n, m, values, digits):
    exact = reference_eigenvalues(model, n, m, values, digits=200)
    with mpmath.workdps(digits):
        found = eigenvalues(model, n, m, values, "mpmath")
        assert mpmath.mp.dps == digits
    for z, reference in zip(found, exact, strict=True):
        for x, y in [(z.real, reference.real), (z.imag, reference.imag)]:
            assert x == 0 if abs(y) < 1e-170 else abs(x - y) < abs(y) * 10.0**-digits


def test_arguments_are_taken_exactly():
    """At g = |γ − γ′|/4 any rounding of an argument would split the root by its square root."""
    with mpmath.workdps(40):
        for g, gamma in [("0.1", Fraction(2, 5)), ("1/3", "4/3"), (mpmath.pi, lambda: 4 * mpmath.pi)]:
            found = eigenvalues("jc", "1", 1, (np.int64(5), mpmath.mpf(5), g, gamma, mpmath.mpc(0)), "mpmath")
            rate = 2 * mpmath.mpmathify(g)
            assert all(z.imag == 0 and abs(z.real + rate) < 1e-39 for z in found)


def test_jordan_blocks_with_irrational_entries(library):
    with mpmath.workdps(30):
        found = eigenvalues("dephased", 2, 2, (5, 5, lambda: mpmath.sqrt(2) / 8, 1.5, 0.5, 0), "mpmath")
    assert found == [-2.5] * 4


def test_long_chain_with_an_exact_zero():
    """A uniform chain has the roots 2 cos(kπ/62) − i/3, and its symmetry makes pivots vanish."""
    rows = [[(int(abs(i - j) == 1), Fraction(-(i == j), 3)) for j in range(61)] for i in range(61)]
    with mpmath.workdps(40):
        found = generated_roots(exact_matrix(rows), backend="mpmath")()
        exact = [mpmath.mpc(2 * mpmath.sinpi(mpmath.mpf(k) / 62), "-1/3") for k in range(-30, 31)]
        assert max(abs(z - reference) for z, reference in zip(found, exact, strict=True)) < 1e-39
    assert found[30].real == 0


def test_long_chain_that_is_one_jordan_block(library):
    """2J_x + 2iJ_z is nilpotent."""
    rows = [
        [(j * (9 - j) if j == i + 1 else int(i == j + 1), (2 * i - 8) * (i == j)) for j in range(9)] for i in range(9)
    ]
    with mpmath.workdps(8):
        assert generated_roots(exact_matrix(rows), backend="mpmath")() == [0] * 9


def test_repeated_and_defective_roots_in_a_dense_matrix(library):
    jordan = np.diag([0, 0, 0, 0, 2, 2, 2, -3]) + np.diag([1, 1, 1, 0, 0, 0, 0], 1)
    lower = np.tril(np.random.default_rng(0).integers(-1, 2, (8, 8)), -1) + np.eye(8, dtype=int)
    change = lower @ lower.T
    matrix = change @ jordan @ np.rint(np.linalg.inv(change)).astype(int)
    matrix = exact_matrix([[(0, Fraction(int(x), 3)) for x in row] for row in matrix])
    with mpmath.workdps(25):
        assert generated_roots(matrix, backend="mpmath")() == [-1j, 0, 0, 0, 0, *[mpmath.mpc(0, 2) / 3] * 3]
