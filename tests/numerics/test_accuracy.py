"""Each decay rate of the NumPy back end is right to 1e-11 of itself."""

import numpy as np
import pytest
import sympy

from tests.numerics.matrices import (
    MODELS,
    eigenvalues,
    exact_matrix,
    generated_roots,
    multiset_distance,
    named_module,
    reference_eigenvalues,
    reference_roots,
)

SPINS = ["jc", "spin_1", "spin_3/2"]


def assert_accurate(found, exact, largest_term):
    exact = np.array(exact, complex)
    # The reference has 90 digits, and its own noise stands for an exact zero.
    rates = np.where(abs(exact.real) < 1e-70 * largest_term, 0, exact.real)
    np.testing.assert_allclose(found.real, rates, rtol=1e-11, atol=0)
    np.testing.assert_allclose(found.imag, exact.imag, rtol=0, atol=8 * 2.0**-52 * largest_term)


def assert_points_accurate(model, n, m, values):
    """Check one call on arrays, and one scalar call for each point."""
    n, m, *values = np.broadcast_arrays(n, m, *values)
    together = eigenvalues(model, n, m, values)
    for k in range(len(n)):
        ket, bra, *point = (x[k].item() for x in (n, m, *values))
        exact = reference_eigenvalues(model, ket, bra, point)
        largest_term = float(max(map(abs, exact))) + (ket != bra) * ket * point[0]
        assert_accurate(together[k], exact, largest_term)
        assert_accurate(eigenvalues(model, ket, bra, point), exact, largest_term)


def laboratory_points(name, count, seed):
    rng = np.random.default_rng(seed)

    def decades(low, high, zeros):
        return 10 ** rng.uniform(low, high, count) * (rng.random(count) > zeros)

    n = MODELS[name].first + decades(0, 6, 0.4).astype(int)
    omega_c = rng.uniform(5e9, 1e10, count)
    omega_q = omega_c * (3 if name == "third_harmonic" else 1) + decades(0, 9.3, 0.2) * rng.choice([-1, 1], count)
    g = decades(2, 9, 0) * (np.exp(6j * rng.random(count)) if name == "complex_coupling" else 1)
    rates = [decades(0, 7, 0.3) for _ in range(3 if name == "dephased" else 2)]
    return n, n + rng.integers(0, 2, count), [omega_c, omega_q, g, *rates]


@pytest.mark.parametrize("name", MODELS)
def test_laboratory_scales(name):
    assert_points_accurate(name, *laboratory_points(name, 30, seed=1))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("scale", [1e-150, 1e-30, 1e20, 1e150])
def test_any_overall_scale(name, scale):
    n, m, values = laboratory_points(name, 3, seed=2)
    assert_points_accurate(name, n, m, [x * scale for x in values])


@pytest.mark.parametrize("name", [*SPINS, "dephased", "two_atoms"])
def test_vanishing_and_equal_parameters(name):
    corners = [
        (5.0, omega_q, g, gamma, gamma_prime, 0.25)
        for omega_q in (5.0, 5.3)
        for g in (0.0, 1.0)
        for gamma, gamma_prime in [(0.0, 0.0), (0.4, 0.0), (0.0, 0.4), (0.4, 0.4)]
    ]
    assert_points_accurate(name, 3, 3, np.transpose(corners)[: 6 if name == "dephased" else 5])


@pytest.mark.parametrize("name", SPINS)
@pytest.mark.filterwarnings("ignore:.* is negative, which the model does not allow")
def test_gain_that_nearly_balances_loss(name):
    gain = -0.4 * (1 + np.array([1e-3, 1e-8, 1e-13]))
    n = MODELS[name].first
    assert_points_accurate(name, n, n, (5.0, 5.0, 1.0, 0.4, gain))


def test_approach_to_an_exceptional_point():
    g = 0.25 * (1 + np.array([0, 2**-52, -1e-13, 1e-10, -1e-7, 1e-4]))
    assert_points_accurate("jc", 1, 1, (5.0, 5.0, g, 1.5, 0.5))


def test_nearly_degenerate_pair_with_nearly_parallel_eigenvectors():
    """LAPACK mixes the singlet into the triplet here, which an error bound can easily overlook."""
    values = (6.726645717445296e-21, 6.726645751088724e-21, 7.609501002700439e-22, 2.637081184770839e-30, 0.0)
    found = eigenvalues("two_atoms", 340841, 340841, values)
    exact = np.array(reference_eigenvalues("two_atoms", 340841, 340841, values), complex)
    np.testing.assert_allclose(found.real, exact.real, rtol=2e-12)


def test_jordan_block_of_size_three():
    found = eigenvalues("dephased", 1, 1, (5, 5, 0.25, 1.5, 0.5, 0))
    assert found.tolist() == [-1, -1, -1, -1]


@pytest.mark.parametrize(("g", "kappa", "rate"), [(1e6, 1e3, 2.499998125e-4), (1e4, 1, 2.5e-11)])
def test_purcell_rate(g, kappa, rate):
    found = eigenvalues("jc", 1, 1, (7e9, 9e9, g, kappa, 0))
    assert -found.real.max() == pytest.approx(rate, rel=1e-9, abs=0)


def test_dark_state_has_no_decay_at_all():
    found = eigenvalues("two_atoms", 1, 1, (7e9, 7.1e9, np.array([1e3, 1e8]), 1e4, 0))
    assert (found == 0).sum(axis=1).tolist() == [1, 1]


def assert_roots_accurate(found, matrix, largest_term, digits=90):
    assert_accurate(-1j * np.array(found), [-1j * z for z in reference_roots(matrix, digits)], largest_term)


def test_rates_near_a_dark_resonance():
    x = sympy.Symbol("x", real=True)
    matrix = sympy.Matrix([[10**9, 10**6, 0], [10**6, -(10**7) * sympy.I, 3 * 10**6], [0, 3 * 10**6, 10**9 + x]])
    for order in ([0, 1, 2], [1, 0, 2]):
        roots = generated_roots(matrix.extract(order, order), [x])
        for detuning in (1e-3, 0.7, 1e3 / 3, 1e7):
            assert_roots_accurate(roots(detuning), matrix.subs(x, sympy.Rational(detuning)), 1e9)


@pytest.mark.parametrize("size", [2, 3, 4, 6])
@pytest.mark.parametrize("band", [1, 5])
def test_matrices_without_any_symmetry(size, band):
    rng = np.random.default_rng(size)
    for _ in range(6):
        numbers = rng.normal(size=(size, size, 2)) * 10 ** rng.uniform(-7, 0, (size, size, 2))
        numbers[abs(np.subtract.outer(range(size), range(size))) > band] = 0
        matrix = exact_matrix(numbers)
        assert_roots_accurate(generated_roots(matrix)(), matrix, np.linalg.norm(numbers))


def assert_arrays_accurate(matrix, symbols, columns, largest_terms, digits=90):
    for point, found, largest in zip(
        columns.T, generated_roots(matrix, symbols)(*columns).T, largest_terms, strict=True
    ):
        assert_roots_accurate(
            found, matrix.xreplace(dict(zip(symbols, map(sympy.Rational, point), strict=True))), largest, digits
        )


@pytest.mark.parametrize("size", [3, 4])
def test_radicals_on_full_matrices(size):
    """Each coupling is a fixed complex number times a parameter, so that their products do not cancel in floats."""
    rng, symbols = np.random.default_rng(size), sympy.symbols(f"x:{2 * size + 1}", real=True)
    couplings = exact_matrix(rng.normal(size=(size, size, 2)) * 10 ** rng.uniform(-3, 0, (size, size, 2)))
    matrix = sympy.Matrix(
        size, size, lambda i, j: symbols[i] + sympy.I * symbols[size + i] if i == j else symbols[-1] * couplings[i, j]
    )
    columns = rng.normal(size=(len(symbols), 40)) * 10 ** rng.uniform(-9, 0, (len(symbols), 40))
    assert_arrays_accurate(matrix, symbols, columns, np.linalg.norm(columns, axis=0) * max(1, float(couplings.norm())))


@pytest.mark.parametrize(("decades", "is_balanced"), [(1, False), (9, False), (9, True)])
def test_radicals_on_rings(decades, is_balanced):
    """A balanced ring has the couplings and frequencies of a block with n = m, in which the most cancels."""
    rng, symbols = np.random.default_rng(decades), sympy.symbols("x:12", real=True)
    frequencies, rates, (p, q, u, v) = symbols[:4], symbols[4:8], symbols[8:]
    if is_balanced:
        frequencies, rates, (q, u, v) = (0, symbols[1], -symbols[1], 0), (*rates[:2], rates[1], rates[3]), (-p, -p, p)
    matrix = sympy.Matrix([[0, p, q, 0], [p, 0, 0, u], [q, 0, 0, v], [0, u, v, 0]])
    matrix += sympy.diag(*(w - sympy.I * rate for w, rate in zip(frequencies, rates, strict=True)))
    columns = rng.normal(size=(12, 60)) * 10 ** rng.uniform(-decades, 0, (12, 60))
    columns[4:8] = abs(columns[4:8]) * (rng.random((4, 60)) < 0.8)
    assert_arrays_accurate(matrix, symbols, columns, np.linalg.norm(columns, axis=0))


@pytest.mark.parametrize("size", [3, 4])
def test_chains_with_unrelated_scales(size):
    """A loss behind a weak link gives rates that the plain three-term recurrence rounds away."""
    rng, symbols = np.random.default_rng(4), sympy.symbols(f"x:{3 * size - 1}", real=True)
    matrix = sympy.diag(*(symbols[k] - sympy.I * symbols[size + k] for k in range(size)))
    for k, coupling in enumerate(symbols[2 * size :]):
        matrix[k, k + 1] = matrix[k + 1, k] = coupling
    points = []
    for _ in range(100):
        rates = 10 ** rng.uniform(0, 7, size) * (np.arange(size) == rng.integers(size))
        points.append([*10 ** rng.uniform(0, 9, size), *rates, *10 ** rng.uniform(2, 9, size - 1)])
    assert_arrays_accurate(matrix, symbols, np.transpose(points), 2 * np.max(points, axis=1), digits=120)


def test_large_part_keeps_small_rates():
    """A chain with hopping 1e9 and loss 1 at one end has the rates 2 sin²(qₖ)/(size + 1), up to 1e-18."""
    size = 50
    rows = [[(10**9 * (abs(i - j) == 1), -int(i == j == 0)) for j in range(size)] for i in range(size)]
    q = np.pi * np.arange(size, 0, -1) / (size + 1)
    found = generated_roots(exact_matrix(rows))()
    np.testing.assert_allclose(found.imag, -2 * np.sin(q) ** 2 / (size + 1), rtol=1e-11)
    np.testing.assert_allclose(found.real, 2e9 * np.cos(q), atol=1e-4, rtol=0)


def test_large_defective_part_stays_finite():
    rows = [[(int(j == i + 1), -int(i == j)) for j in range(40)] for i in range(40)]
    rows[-1][0] = (sympy.Rational(1, 10**600), 0)  # This makes it one part.
    assert multiset_distance(generated_roots(exact_matrix(rows))(), [-1j] * 40) < 1e-12


def test_cyclic_matrix():
    matrix = sympy.Matrix(4, 4, lambda i, j: int(j == (i + 1) % 4))
    assert generated_roots(matrix)() == pytest.approx([-1, -1j, 1j, 1], abs=1e-15)


@pytest.mark.parametrize(("name", "share"), [*((name, 0.01) for name in SPINS), ("dephased", 0.2)])
def test_few_points_need_the_precise_fallback(name, share, monkeypatch):
    module, counts = named_module(name), []
    settled = module._settled
    monkeypatch.setattr(module, "_settled", lambda *arguments: counts.append(1) or settled(*arguments))
    eigenvalues(name, *laboratory_points(name, 1000, seed=3))
    assert sum(counts) <= share * 1000
