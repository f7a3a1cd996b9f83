"""Each decay rate of the NumPy back end is right to 1e-11 of itself."""

from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest

from symlind.numeric.kernels import dense, numpy_backend, numpy_roots, radicals
from symlind.numeric.kernels.numpy_backend import block_eigenvalues, rule_roots
from symlind.numeric.kernels.ring import ring_couplings, ring_roots
from symlind.numeric.kernels.small_dense import small_dense_roots
from tests.numeric.kernels import hand_tables
from tests.numeric.kernels.hand_tables import (
    constant_rule,
    dephased,
    multiset_distance,
    reference_eigenvalues,
    reference_matrix,
    reference_roots,
    spin_cavity,
    two_atoms,
    whole,
)

SPINS = {name: partial(spin_cavity, twice_j=k) for k, name in enumerate(["jc", "spin_1", "spin_3/2"], 1)}
MODELS = SPINS | {
    "spin_2": partial(spin_cavity, twice_j=4),
    "dephased": dephased,
    "two_atoms": two_atoms,
    "complex_coupling": hand_tables.complex_coupling,
    "third_harmonic": hand_tables.third_harmonic,
}


def assert_accurate(found, exact, largest_term):
    exact = np.array(exact, complex)
    # The reference has 90 digits, and its own noise stands for an exact zero.
    rates = np.where(abs(exact.real) < 1e-70 * largest_term, 0, exact.real)
    np.testing.assert_allclose(found.real, rates, rtol=1e-11, atol=0)
    np.testing.assert_allclose(found.imag, exact.imag, rtol=0, atol=8 * 2.0**-52 * largest_term)


def assert_points_accurate(model, n, m, values):
    """Check one call on arrays, and one scalar call for each point."""
    tables = model(numpy_backend)
    n, m, *values = np.broadcast_arrays(n, m, *values)
    together = block_eigenvalues(tables, n, m, values)
    for k in range(len(n)):
        ket, bra, *point = (x[k].item() for x in (n, m, *values))
        exact = reference_eigenvalues(model, ket, bra, point)
        largest_term = float(max(map(abs, exact))) + (ket != bra) * ket * point[0]
        assert_accurate(together[k], exact, largest_term)
        assert_accurate(block_eigenvalues(tables, ket, bra, point), exact, largest_term)


def laboratory_points(name, count, seed):
    rng = np.random.default_rng(seed)

    def decades(low, high, zeros):
        return 10 ** rng.uniform(low, high, count) * (rng.random(count) > zeros)

    n = MODELS[name](numpy_backend).sectors[-1].first + decades(0, 6, 0.4).astype(int)
    omega_c = rng.uniform(5e9, 1e10, count)
    omega_q = omega_c * (3 if name == "third_harmonic" else 1) + decades(0, 9.3, 0.2) * rng.choice([-1, 1], count)
    g = decades(2, 9, 0) * (np.exp(6j * rng.random(count)) if name == "complex_coupling" else 1)
    rates = [decades(0, 7, 0.3) for _ in range(3 if name == "dephased" else 2)]
    return n, n + rng.integers(0, 2, count), [omega_c, omega_q, g, *rates]


@pytest.mark.parametrize("name", MODELS)
def test_laboratory_scales(name):
    assert_points_accurate(MODELS[name], *laboratory_points(name, 30, seed=1))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("scale", [1e-150, 1e-30, 1e20, 1e150])
def test_any_overall_scale(name, scale):
    n, m, values = laboratory_points(name, 3, seed=2)
    assert_points_accurate(MODELS[name], n, m, [x * scale for x in values])


@pytest.mark.parametrize("name", [*SPINS, "dephased", "two_atoms"])
def test_vanishing_and_equal_parameters(name):
    corners = [
        (5.0, omega_q, g, gamma, gamma_prime, 0.25)
        for omega_q in (5.0, 5.3)
        for g in (0.0, 1.0)
        for gamma, gamma_prime in [(0.0, 0.0), (0.4, 0.0), (0.0, 0.4), (0.4, 0.4)]
    ]
    assert_points_accurate(MODELS[name], 3, 3, np.transpose(corners)[: 6 if name == "dephased" else 5])


@pytest.mark.parametrize("name", SPINS)
def test_gain_that_nearly_balances_loss(name):
    gain = -0.4 * (1 + np.array([1e-3, 1e-8, 1e-13]))
    n = MODELS[name](numpy_backend).sectors[-1].first
    assert_points_accurate(MODELS[name], n, n, (5.0, 5.0, 1.0, 0.4, gain))


def test_approach_to_an_exceptional_point():
    g = 0.25 * (1 + np.array([0, 2**-52, -1e-13, 1e-10, -1e-7, 1e-4]))
    assert_points_accurate(SPINS["jc"], 1, 1, (5.0, 5.0, g, 1.5, 0.5))


def test_nearly_degenerate_pair_with_nearly_parallel_eigenvectors():
    """LAPACK mixes the singlet into the triplet here, which an error bound can easily overlook."""
    values = (6.726645717445296e-21, 6.726645751088724e-21, 7.609501002700439e-22, 2.637081184770839e-30, 0.0)
    found = block_eigenvalues(two_atoms(numpy_backend), 340841, 340841, values)
    exact = np.array(reference_eigenvalues(two_atoms, 340841, 340841, values), complex)
    np.testing.assert_allclose(found.real, exact.real, rtol=2e-12)


def test_jordan_block_of_size_three():
    found = block_eigenvalues(dephased(numpy_backend), 1, 1, (5, 5, 0.25, 1.5, 0.5, 0))
    assert found.tolist() == [-1, -1, -1, -1]


@pytest.mark.parametrize(("g", "kappa", "rate"), [(1e6, 1e3, 2.499998125e-4), (1e4, 1, 2.5e-11)])
def test_purcell_rate(g, kappa, rate):
    found = block_eigenvalues(SPINS["jc"](numpy_backend), 1, 1, (7e9, 9e9, g, kappa, 0))
    assert -found.real.max() == pytest.approx(rate, rel=1e-9, abs=0)


def test_dark_state_has_no_decay_at_all():
    found = block_eigenvalues(two_atoms(numpy_backend), 1, 1, (7e9, 7.1e9, np.array([1e3, 1e8]), 1e4, 0))
    assert (found == 0).sum(axis=1).tolist() == [1, 1]


def test_rates_near_a_dark_resonance():
    def formula(one, detuning):
        couplings = {(0, 1): 10**6, (1, 0): 10**6, (1, 2): 3 * 10**6, (2, 1): 3 * 10**6}
        diagonal = {(0, 0): (10**9, 0), (1, 1): (0, -(10**7)), (2, 2): (10**9 + detuning, 0)}
        return [0], {place: (x, 0) for place, x in couplings.items()} | diagonal

    for detuning in (1e-3, 0.7, 1e3 / 3, 1e7):
        [(_, found)] = rule_roots(whole(formula, 3), (detuning,))
        with mpmath.workdps(90):
            exact = reference_roots(reference_matrix(whole(formula, 3), detuning))
        assert_accurate(-1j * np.array(found), [-1j * z for z in exact], 1e9)


@pytest.mark.parametrize("size", [2, 3, 4, 6])
@pytest.mark.parametrize("band", [1, 5])
def test_matrices_without_any_symmetry(size, band):
    rng = np.random.default_rng(size)
    for _ in range(6):
        numbers = rng.normal(size=(size, size, 2)) * 10 ** rng.uniform(-7, 0, (size, size, 2))
        numbers[abs(np.subtract.outer(range(size), range(size))) > band] = 0
        rule = constant_rule([[tuple(map(Fraction, entry)) for entry in row] for row in numbers])
        with mpmath.workdps(90):
            exact = [-1j * z for z in reference_roots(reference_matrix(rule))]
        assert_accurate(-1j * np.array(rule_roots(rule, ())[0][1]), exact, np.linalg.norm(numbers))


@pytest.mark.parametrize("size", [3, 4])
def test_radicals_on_full_matrices_are_right_where_trusted(size):
    rng = np.random.default_rng(size)
    numbers = rng.normal(size=(size, size, 2, 40)) * 10 ** rng.uniform(-9, 0, (size, size, 2, 40))
    roots, trusted = small_dense_roots({place: numbers[place] for place in np.ndindex(size, size)}, range(size))
    assert trusted.mean() > 0.8
    for k in np.flatnonzero(trusted):
        rule = constant_rule([[tuple(map(Fraction, entry)) for entry in row] for row in numbers[..., k]])
        with mpmath.workdps(90):
            exact = [-1j * z for z in reference_roots(reference_matrix(rule))]
        assert_accurate(-1j * np.array(roots)[:, k], exact, np.linalg.norm(numbers[..., k]))


@pytest.mark.parametrize(("decades", "is_balanced"), [(1, False), (9, False), (9, True)])
def test_radicals_on_rings_are_right_where_trusted(decades, is_balanced):
    """A balanced ring has the couplings and frequencies of a block with n = m, in which the most cancels."""
    rng, count = np.random.default_rng(decades), 60
    numbers = np.zeros((4, 4, 2, count))
    for i, j in [(0, 0), (1, 1), (2, 2), (3, 3), (0, 1), (0, 2), (3, 1), (3, 2)]:
        re, im = rng.normal(size=(2, count)) * 10 ** rng.uniform(-decades, 0, (2, count))
        numbers[j, i], numbers[i, j] = (re, im), (re, -abs(im) * (rng.random(count) < 0.8) if i == j else -im)
    if is_balanced:
        numbers[0, 0, 0] = numbers[3, 3, 0] = 0
        numbers[2, 2] = numbers[1, 1] * [[-1], [1]]
        numbers[0, 2] = numbers[1, 3] = -numbers[1, 0]
        numbers[2, 0] = numbers[3, 1] = -numbers[0, 1]
        numbers[2, 3], numbers[3, 2] = numbers[0, 1], numbers[1, 0]
    entries = {(i, j): numbers[i, j] for i, j in np.ndindex(4, 4) if i + j != 3}
    with np.errstate(all="ignore"):
        roots, trusted = ring_roots(entries, range(4), ring_couplings(entries, range(4)))
    assert trusted.sum() >= count // 2
    for k in np.flatnonzero(trusted):
        rule = constant_rule([[tuple(map(Fraction, entry)) for entry in row] for row in numbers[..., k]])
        with mpmath.workdps(90):
            exact = [-1j * z for z in reference_roots(reference_matrix(rule))]
        assert_accurate(-1j * np.array(roots)[:, k], exact, np.linalg.norm(numbers[..., k]))


@pytest.mark.parametrize("size", [3, 4])
def test_chains_with_unrelated_scales(size):
    """A loss behind a weak link gives rates that the plain three-term recurrence rounds away."""

    def formula(one, *numbers):
        entries = {(k, k): (numbers[k], -numbers[size + k]) for k in range(size)}
        for k, coupling in enumerate(numbers[2 * size :]):
            entries[k, k + 1] = entries[k + 1, k] = (coupling, 0)
        return [0], entries

    rng = np.random.default_rng(4)
    for _ in range(100):
        rates = 10 ** rng.uniform(0, 7, size) * (np.arange(size) == rng.integers(size))
        numbers = [*10 ** rng.uniform(0, 9, size), *rates, *10 ** rng.uniform(2, 9, size - 1)]
        with mpmath.workdps(120):
            exact = [-1j * z for z in reference_roots(reference_matrix(whole(formula, size), *numbers))]
        [(_, found)] = rule_roots(whole(formula, size), numbers)
        assert_accurate(-1j * np.array(found), exact, 2 * max(numbers))


@pytest.mark.parametrize("largest_refined", [50, 49])
def test_large_part_keeps_small_rates(largest_refined, monkeypatch):
    """A chain with hopping 1e9 and loss 1 at one end has the rates 2 sin²(qₖ)/(size + 1), up to 1e-18."""
    size = 50
    monkeypatch.setattr(dense, "LARGEST_REFINED", largest_refined)
    rows = [[(10**9 * (abs(i - j) == 1), -int(i == j == 0)) for j in range(size)] for i in range(size)]
    q = np.pi * np.arange(size, 0, -1) / (size + 1)
    found = np.array(rule_roots(constant_rule(rows), ())[0][1])
    np.testing.assert_allclose(found.imag, -2 * np.sin(q) ** 2 / (size + 1), rtol=1e-11)
    np.testing.assert_allclose(found.real, 2e9 * np.cos(q), atol=1e-4, rtol=0)


def test_large_defective_part_stays_finite():
    rows = [[(int(j == i + 1), -int(i == j)) for j in range(40)] for i in range(40)]
    assert multiset_distance(rule_roots(constant_rule(rows), ())[0][1], [-1j] * 40) < 1e-12


@pytest.mark.parametrize(
    ("name", "slower", "share"),
    [*((name, "refined_roots", 0.01) for name in SPINS), ("dephased", "rational_roots", 0.2)],
)
def test_few_points_need_a_slower_method(name, slower, share, monkeypatch):
    if slower == "rational_roots" and np.finfo(np.longdouble).eps == 2.0**-52:
        pytest.skip("this platform has no extended precision")
    counts = []
    method = getattr(numpy_roots, slower)

    def counted(first, *rest):
        counts.append(len(first) if slower == "refined_roots" else 1)
        return method(first, *rest)

    monkeypatch.setattr(numpy_roots, slower, counted)
    block_eigenvalues(MODELS[name](numpy_backend), *laboratory_points(name, 1000, seed=3))
    assert sum(counts) <= share * 1000


def test_the_cube_root_is_the_principal_one():
    angles = np.concatenate([np.linspace(-np.pi, np.pi, 2001), [1e-9, -1e-4, np.pi - 1e-4]])
    z = np.append(np.outer([1e-37, 0.3, 1, 1e37], np.exp(1j * angles)), [-8, complex(-8, -0.0), 27])
    np.testing.assert_allclose(radicals._cube_root(z), np.exp(np.log(z) / 3), rtol=5e-14)
