"""What both back ends promise about order, shapes, sectors and arguments."""

import math
import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from symlind.numeric.kernels import mpmath_backend, numpy_backend
from symlind.numeric.kernels.tables import Rule, Sectors, Tables
from tests.numeric.kernels.hand_tables import (
    complex_coupling,
    dephased,
    family,
    multiset_distance,
    reference_matrix,
    spin_cavity,
    two_atoms,
    whole,
)

P = (5, 5.3, 1, 0.4, 0.1)


@pytest.fixture(params=[numpy_backend, mpmath_backend], ids=["numpy", "mpmath"])
def backend(request):
    return request.param


def as_array(result):
    return np.array(result.tolist() if isinstance(result, mpmath.matrix) else result, complex)


def one_level(formula, *parameters, spins=()):
    """Return a model whose only eigenvalue is the formula: H̃ = (i/2)·formula."""

    def entries(one, n, *values, loss=1):
        return [0], {(0, 0): (0, loss * formula(one, *values) / 2)}

    return Tables(parameters, frozenset(), (family(0, 1, entries, 1, spins=spins),), {})


def staggered():
    """Even sectors have the energy n and odd ones −n; sector 0 is empty."""
    even = family(2, 2, lambda one, n, loss=1: ([n], {}), 1)
    odd = family(1, 2, lambda one, n, loss=1: ([-n], {}), 1)
    return Tables((), frozenset(), (family(0, 0, lambda one, n, loss=1: ([], {}), 0), even, odd), {})


def dispersive():
    """Two uncoupled states, listed in reverse, each with its own carrier and multiplicity."""

    def formula(one, n, omega_c, omega_q):
        return [(n - 1) * omega_c + omega_q, n * omega_c], {}

    rule = Rule(formula, ((1,), (0,)))
    return Tables(("omega_c", "omega_q"), frozenset(), (Sectors(1, 1, rule, rule, (3, 2**70)),), {})


def test_known_spectra(backend):
    found = as_array(backend.block_eigenvalues(spin_cavity(backend, 1), 3, 2, P))
    assert found[2] == pytest.approx(-0.8514445245 - 8.157116781j, abs=1e-9)
    found = as_array(backend.block_eigenvalues(dephased(backend), 1, 1, (*P, 0.25)))
    pair = -0.3784572783 + 2.012930682j
    assert found == pytest.approx([pair, -0.4965068188, -0.2465786247, pair.conjugate()], abs=1e-9)


@pytest.mark.parametrize(
    ("model", "values"),
    [(two_atoms, P), (dephased, (*P, 0.25)), (complex_coupling, (5, 5.3, 1 + 2j, 0.4, 0.1))],
)
def test_matrix_has_the_eigenvalues(backend, model, values):
    matrix = as_array(backend.block_matrix(model(backend), 3, 2, values))
    found = as_array(backend.block_eigenvalues(model(backend), 3, 2, values))
    assert multiset_distance(np.linalg.eigvals(matrix), found) < 1e-12


def test_matrix_is_the_kronecker_sum(backend):
    rule = complex_coupling(mpmath).sectors[0].damped
    ket, bra = (as_array(reference_matrix(rule, n, 5, 5.3, 1, 2, 0.4, 0.1)) for n in (4, 2))
    found = backend.block_matrix(complex_coupling(backend), 4, 2, (5, 5.3, 1 + 2j, 0.4, 0.1))
    expected = -1j * (np.kron(ket, np.eye(3)) - np.kron(np.eye(3), bra.conj()))
    np.testing.assert_allclose(as_array(found), expected, atol=1e-14)


@pytest.mark.parametrize("twice_j", [1, 2, 3, 5])
def test_energies_ascend(backend, twice_j):
    matrix = as_array(reference_matrix(spin_cavity(mpmath, twice_j).sectors[-1].hamiltonian, 6, *P))
    found = backend.sector_energies(spin_cavity(backend, twice_j), [6, 6], P)
    np.testing.assert_allclose(np.array(found, float), [np.linalg.eigvalsh(matrix)] * 2, rtol=1e-14)


def test_parts_keep_their_order_and_multiplicities(backend):
    found = backend.block_eigenvalues(dispersive(), 10**6, 10**6, (7e9 + 0.1, 7e9 + 0.6))
    assert as_array(found).tolist() == [0, -0.5j, 0.5j, 0]
    assert backend.block_multiplicities(dispersive(), 2, 1) == [2**140, 3 * 2**70, 3 * 2**70, 9]
    assert list(backend.sector_energies(dispersive(), 1, (1, 3))) == [1, 3]
    assert as_array(backend.block_matrix(dispersive(), 2, 1, (1, 3))).diagonal().tolist() == [
        -1j,
        1j,
        -3j,
        -1j,
    ]


def test_multiplicities_of_a_listed_block(backend):
    tables = dispersive()._replace(blocks={(0, 0): Rule(lambda *_: ([0, 0, 0], {}), ((1, 2), (3,), (0,)))})
    assert backend.block_multiplicities(tables, [1, 2], 1) == [[3 * 2**70, 3 * 2**70, 2**140, 9]] * 2


def test_carrier_cancels_exactly(backend):
    tables = spin_cavity(backend, 3)
    near, far = (backend.block_eigenvalues(tables, 10**6, 10**6, (w, w + 0.5, 1, 0.4, 0.1)) for w in (1, 1e10))
    assert list(near) == list(far)


def test_everything_broadcasts(backend):
    tables, n, g = spin_cavity(backend, 2), [[2], [5]], np.array([0, 0.5, 2])
    found = as_array(backend.block_eigenvalues(tables, n, 1, (5, [5.3], g, 0.4, 0.1)))
    assert found.shape == (2, 3, 6)
    for i, j in np.ndindex(2, 3):
        single = backend.block_eigenvalues(tables, n[i][0], 1, (5, 5.3, g[j], 0.4, 0.1))
        np.testing.assert_allclose(found[i, j], as_array(single), rtol=1e-13)


def test_arrays_may_span_formulas_of_one_size(backend):
    found = backend.block_eigenvalues(staggered(), [[1], [2], [3]], [1, 4], ())
    assert as_array(found)[..., 0].tolist() == [[0, 5j], [-3j, 2j], [2j, 7j]]


def test_empty_sector(backend):
    assert len(backend.block_eigenvalues(staggered(), 0, 1, ())) == 0
    assert len(backend.sector_energies(staggered(), 0, ())) == 0
    assert as_array(backend.block_eigenvalues(staggered(), 0, [1, 2], ())).shape == (2, 0)


@pytest.mark.parametrize(
    ("n", "values", "message"),
    [
        (-1, P, "0, 1, 2"),
        ([2, 2.5], P, "0, 1, 2"),
        ([0, 0], P, "no formula for sector 0"),
        (2, (5, 5, 1j, 0, 0), "g must be real"),
        (2, (5, 5, [1, 1j], 0, 0), "g must be real"),
        (2, (5, 5, math.nan, 0, 0), "g must be finite"),
        (2, (5, 5, "strong", 0, 0), "g must be a number"),
        (2, (5, [5, 6, 7], [1, 2], 0, 0), "broadcast"),
    ],
)
def test_bad_arguments_are_refused(backend, n, values, message):
    with pytest.raises(ValueError, match=message):
        backend.block_eigenvalues(two_atoms(backend), n, 2, values)


@pytest.mark.parametrize(("j", "message"), [(0.7, "1/2, 1, 3/2"), (0.5, "j ≥ 1"), ([2, 0.5], "j ≥ 1")])
def test_bad_spins_are_refused(backend, j, message):
    tables = one_level(lambda one, j: -j, "j", spins=(("j", 2),))
    assert backend.block_eigenvalues(tables, 0, 0, (1.5,))[0] == -1.5
    with pytest.raises(ValueError, match=message):
        backend.block_eigenvalues(tables, 0, 0, (j,))


@pytest.mark.parametrize("x", [-0.5, [1, -0.5]])
def test_formulas_outside_their_domain_are_refused(backend, x):
    for formula, message in [
        (lambda one, x: backend.sqrt(x), "square root"),
        (lambda one, x: backend.power(x, one / 3), "fractional power"),
        (lambda one, x: 1 / (2 * x + 1), "divides by zero"),
    ]:
        with pytest.raises(ValueError, match=message):
            backend.block_eigenvalues(one_level(formula, "x"), 0, 0, (x,))


@pytest.mark.parametrize(
    "formula",
    [
        lambda f, one, x: 1 - 10 * x,
        lambda f, one, x: 3 * x - one * 3 / 10,
        lambda f, one, x: (x + 1) ** 3 - 1331 * one / 1000 + x**-2 / 10**16,
        lambda f, one, x: f.sqrt(x + 10**9) - f.sqrt(10**9 * one),
        lambda f, one, x: f.sin(f.pi(one) * (x + 1) * 10 / 11 + x / 10**4),
        lambda f, one, x: f.cosh(x) - f.sinh(x) * f.cos(x) + f.exp(-x),
        lambda f, one, x: x * (10**400 + 1) / 10**399,
    ],
)
def test_formulas_keep_their_digits(backend, formula):
    with mpmath.workdps(60):
        expected = float(formula(mpmath_backend, mpmath.mpf(1), mpmath.mpf(0.1)))
    tables = one_level(lambda one, x: formula(backend, one, x), "x")
    for x in (0.1, [0.1, 0.1]):
        np.testing.assert_allclose(as_array(backend.block_eigenvalues(tables, 0, 0, (x,))), expected, rtol=1e-13)


@pytest.mark.parametrize("x", [Fraction(1, 10**9), Fraction(7, 3), Fraction(50)])
def test_functions_of_fractions(backend, x):
    with mpmath.workdps(28):
        found = [getattr(backend, name)(x) for name in ("sqrt", "exp", "sin", "cos", "sinh", "cosh")]
        found += [backend.power(x, Fraction(2, 3)), backend.absolute(-x), backend.pi(Fraction(1))]
    with mpmath.workdps(60):
        y = mpmath.mpf(x.numerator) / x.denominator
        expected = [getattr(mpmath, name)(y) for name in ("sqrt", "exp", "sin", "cos", "sinh", "cosh")]
        for result, exact in zip(found, [*expected, mpmath.cbrt(y * y), y, mpmath.pi], strict=True):
            assert abs(result.numerator / exact / result.denominator - 1) < 1e-26


def test_rule_roots_leave_the_carriers_out(backend):
    def formula(one):
        return [10**20 * one, one / 4], {(0, 2): (0, 2), (2, 0): (0, -2), (1, 1): (0, -one), (1, 0): (9, 0)}

    assert backend.rule_roots(Rule(formula, ((0, 2), (1,))), ()) == [(1e20, [-2, 2]), (0.25, [-1j])]


def test_cyclic_matrix(backend):
    rule = whole(lambda one: ([0], {(k, (k + 1) % 4): (one, 0) for k in range(4)}), 4)
    assert backend.rule_roots(rule, ())[0][1] == pytest.approx([-1, -1j, 1j, 1], abs=1e-15)


def test_numpy_refuses_sectors_of_different_sizes():
    with pytest.raises(ValueError, match="sector 0 has size 1 and sector 3 has size 2"):
        numpy_backend.block_eigenvalues(spin_cavity(numpy_backend, 1), [0, 3], 1, P)


def test_numpy_integers_do_not_overflow():
    tables, values = spin_cavity(numpy_backend, 3), (7 * 10**18, 7 * 10**18, 4 * 10**9, 2, 1)
    n = np.array([2**31 - 2, 2**31 - 1], np.int32)
    found = numpy_backend.block_eigenvalues(tables, n, n[::-1], [np.array([x, x]) for x in values])
    assert np.array_equal(
        found, numpy_backend.block_eigenvalues(tables, n * 1.0, n[::-1] * 1.0, np.outer(values, [1.0, 1.0]))
    )
    assert found.dtype == np.complex128


@pytest.mark.parametrize("shape", [(0,), (1,), (1, 1), (2, 0)])
def test_numpy_keeps_degenerate_shapes(shape):
    tables, values = spin_cavity(numpy_backend, 1), (5, 5, np.ones(shape), 0, 0)
    assert numpy_backend.block_eigenvalues(tables, 2, 1, values).shape == (*shape, 4)
    assert numpy_backend.block_matrix(tables, 2, 0, values).shape == (*shape, 2, 2)


def test_numpy_grid_is_evaluated_in_bounded_memory():
    tables, omega_q, g = spin_cavity(numpy_backend, 1), np.linspace(4, 6, 900), np.linspace(0, 1, 1100)
    tracemalloc.start()
    found = numpy_backend.block_eigenvalues(tables, 3, 2, (5, omega_q[:, None], g, 0.4, 0.1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < found.nbytes + 20e6
    for i, j in [(0, 0), (7, 492), (450, 1099), (899, 3)]:
        single = numpy_backend.block_eigenvalues(tables, 3, 2, (5, omega_q[i], g[j], 0.4, 0.1))
        np.testing.assert_allclose(found[i, j], single, rtol=1e-13)
