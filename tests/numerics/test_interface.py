"""What the NumPy and the mpmath module both promise about order, shapes, sectors and arguments."""

import math
import tracemalloc

import mpmath
import numpy as np
import pytest

from symlind import Model
from tests.numerics.matrices import MODELS, NAMES, eigenvalues, module_of, multiset_distance, named_module

P = (5, 5.3, 1, 0.4, 0.1)


@pytest.fixture(params=["numpy", "mpmath"])
def backend(request):
    return request.param


def as_array(result):
    return np.array(result.tolist() if isinstance(result, mpmath.matrix) else result, complex)


def named(values):
    return dict(zip(NAMES, values, strict=False))


def with_rate(rate, backend):
    """Return the function of x that is the decay rate of a qubit's population."""
    module = module_of(Model("0", f"({rate}) D[s_-]", modes={"s": "qubit"}, parameters={"x": "real"}), backend)
    return lambda x: -as_array(module.eigenvalues(1, 1, x=x))


def test_known_spectra(backend):
    assert as_array(eigenvalues("jc", 3, 2, P, backend))[2] == pytest.approx(-0.8514445245 - 8.157116781j, abs=1e-9)
    found, pair = as_array(eigenvalues("dephased", 1, 1, (*P, 0.125), backend)), -0.3784572783 + 2.012930682j
    assert found == pytest.approx([pair, -0.4965068188, -0.2465786247, pair.conjugate()], abs=1e-9)


@pytest.mark.parametrize(
    ("model", "values"), [("two_atoms", P), ("dephased", (*P, 0.25)), ("complex_coupling", (5, 5.3, 1 + 2j, 0.4, 0.1))]
)
def test_matrix_has_the_eigenvalues(backend, model, values):
    matrix = as_array(named_module(model, backend).block(3, 2, **named(values)))
    assert multiset_distance(np.linalg.eigvals(matrix), as_array(eigenvalues(model, 3, 2, values, backend))) < 1e-12


def test_matrix_is_the_kronecker_sum(backend):
    values = named((5, 5.3, 1 + 2j, 0.4, 0.1))
    ket, bra = (as_array(MODELS["complex_coupling"].damped(n, **values))[::-1, ::-1] for n in (4, 2))
    expected = -1j * (np.kron(ket, np.eye(3)) - np.kron(np.eye(3), bra.conj()))
    found = named_module("complex_coupling", backend).block(4, 2, **values)
    np.testing.assert_allclose(as_array(found), expected, atol=1e-14)


@pytest.mark.parametrize("name", ["jc", "spin_1", "spin_3/2", "spin_2"])
def test_energies_ascend(backend, name):
    matrix = as_array(MODELS[name].damped(6, **named((*P[:3], 0, 0))))
    expected = np.linalg.eigvalsh(matrix) - P[1] * MODELS[name].first / 2
    found = named_module(name, backend).energies([6, 6], **named(P))
    np.testing.assert_allclose(np.array(found, float), [expected] * 2, rtol=1e-14)


def test_parts_keep_their_order_and_carriers(backend):
    model = Model(
        "u a† a + v s_+ s_-",
        "0 D[a]",
        modes={"a": "boson", "s": "qubit"},
        parameters={"u": 1, "v": 3},
        charge="a† a + s_+ s_-",
    )
    module = module_of(model, backend)
    assert as_array(module.eigenvalues(10**6, 10**6, u=7e9 + 0.1, v=7e9 + 0.6)).tolist() == [0, -0.5j, 0.5j, 0]
    assert list(module.energies(1)) == [1, 3]
    assert as_array(module.block(2, 1)).diagonal().tolist() == [-1j, -3j, 1j, -1j]


def test_multiplicities_outgrow_64_bits(backend):
    module = module_of(Model("J_z", "D[J_-]", modes={"J": "ensemble 8"}), backend)
    assert module.multiplicities([2], 1) == [module.multiplicities(2, 1)]
    assert sorted(module.multiplicities(2, 1)) == sorted(s * t for s in (1, 7, 20) for t in (1, 7))
    assert {type(count) for count in module.multiplicities(2, 1)} == {int}


def test_carrier_cancels_exactly(backend):
    near, far = (eigenvalues("spin_3/2", 10**6, 10**6, (w, w + 0.5, 1, 0.4, 0.1), backend) for w in (1, 1e10))
    assert list(near) == list(far)


def test_everything_broadcasts(backend):
    n, g = [[2], [5]], np.array([0, 0.5, 2])
    found = as_array(eigenvalues("spin_1", n, 1, (5, [5.3], g, 0.4, 0.1), backend))
    assert found.shape == (2, 3, 6)
    for i, j in np.ndindex(2, 3):
        single = eigenvalues("spin_1", n[i][0], 1, (5, 5.3, g[j], 0.4, 0.1), backend)
        np.testing.assert_allclose(found[i, j], as_array(single), rtol=1e-13)


def test_arrays_may_span_formulas_of_one_size(backend):
    found = as_array(eigenvalues("third_harmonic", [[0], [1], [2]], [2, 0], P, backend))
    n, m = np.array([[0], [1], [2]]), np.array([2, 0])
    np.testing.assert_allclose(found[..., 0], -5j * (n - m) - 0.2 * (n + m), rtol=1e-15)


def test_empty_sector(backend):
    module = module_of(Model("a† a", "D[a]", modes={"a": "boson"}, charge="2 a† a"), backend)
    assert len(module.eigenvalues(1, 0)) == len(module.energies(1)) == 0
    assert as_array(module.eigenvalues(1, [0, 2])).shape == (2, 0)


@pytest.mark.parametrize(
    ("n", "values", "message"),
    [
        (-1, P, "0, 1, 2"),
        ([2, 2.5], P, "0, 1, 2"),
        (2, (5, 5, 1j, 0, 0), "g must be real"),
        (2, (5, 5, [1, 1j], 0, 0), "g must be real"),
        (2, (5, 5, math.nan, 0, 0), "g must be finite"),
        (2, (5, 5, "strong", 0, 0), "g must be a number"),
        (2, (5, [5, 6, 7], [1, 2], 0, 0), "broadcast"),
    ],
)
def test_bad_arguments_are_refused(backend, n, values, message):
    with pytest.raises(ValueError, match=message):
        eigenvalues("two_atoms", n, 2, values, backend)


def test_a_sector_without_a_formula_is_refused(backend):
    with pytest.raises(ValueError, match="no formula for sector 2"):
        module_of(Model("s_z", "D[s_-]", modes={"s": "qubit"}), backend).eigenvalues(2, 0)


@pytest.mark.parametrize(("j", "message"), [(0.7, "1/2, 1, 3/2"), (0.5, "j ≥ n/2"), ([2, 0.5], "j ≥ n/2")])
def test_bad_spins_are_refused(backend, j, message):
    module = module_of(Model("0", "D[J_-]", modes={"J": "spin j"}, parameters={"j": 3}), backend)
    assert module.eigenvalues(2, 0, j=1.5)[0] == -2
    with pytest.raises(ValueError, match=message):
        module.eigenvalues(2, 0, j=j)


@pytest.mark.parametrize("x", [-0.5, [1, -0.5]])
@pytest.mark.parametrize(
    ("rate", "message"), [("sqrt(x)", "under a root"), ("x^(1/3)", "under a root"), ("1/(2 x + 1)", "divides by zero")]
)
def test_formulas_outside_their_domain_are_refused(backend, x, rate, message):
    with pytest.raises(ValueError, match=message):
        with_rate(rate, backend)(x)


@pytest.mark.parametrize(
    ("rate", "formula"),
    [
        ("1 - 10 x", lambda x: 1 - 10 * x),
        ("3 x - 3/10", lambda x: 3 * x - mpmath.mpf(3) / 10),
        ("(x + 1)^3 - 1.331 + 1/(1e16 x^2)", lambda x: (x + 1) ** 3 - mpmath.mpf("1.331") + x**-2 / 10**16),
        ("sqrt(x + 10^9) - sqrt(10^9)", lambda x: mpmath.sqrt(x + 10**9) - mpmath.sqrt(10**9)),
        ("sin(pi (x + 1) 10/11 + x/10^4)", lambda x: mpmath.sin(mpmath.pi * (x + 1) * 10 / 11 + x / 10**4)),
        (
            "cosh(x) - sinh(x) cos(x) + exp(-x)",
            lambda x: mpmath.cosh(x) - mpmath.sinh(x) * mpmath.cos(x) + mpmath.exp(-x),
        ),
        ("x (1e400 + 1)/1e399", lambda x: x * (10**400 + 1) / 10**399),
    ],
)
@pytest.mark.filterwarnings("ignore:.* is negative, which the model does not allow")
def test_formulas_keep_their_digits(backend, rate, formula):
    with mpmath.workdps(60):
        expected = float(formula(mpmath.mpf(0.1)))
    for x in (0.1, [0.1, 0.1]):
        np.testing.assert_allclose(with_rate(rate, backend)(x), expected, rtol=1e-13)


def test_numpy_refuses_sectors_of_different_sizes():
    with pytest.raises(ValueError, match="sectors of one size"):
        eigenvalues("jc", [0, 3], 1, P)


def test_numpy_integers_do_not_overflow():
    values, n = (7 * 10**18, 7 * 10**18, 4 * 10**9, 2, 1), np.array([2**31 - 2, 2**31 - 1], np.int32)
    found = eigenvalues("spin_3/2", n, n[::-1], [np.array([x, x]) for x in values])
    assert np.array_equal(found, eigenvalues("spin_3/2", n * 1.0, n[::-1] * 1.0, np.outer(values, [1.0, 1.0])))
    assert found.dtype == np.complex128


@pytest.mark.parametrize("shape", [(0,), (1,), (1, 1), (2, 0)])
def test_numpy_keeps_degenerate_shapes(shape):
    values = named((5, 5, np.ones(shape), 0, 0))
    assert named_module("jc").eigenvalues(2, 1, **values).shape == (*shape, 4)
    assert named_module("jc").block(2, 0, **values).shape == (*shape, 2, 2)


def test_numpy_grid_is_evaluated_in_bounded_memory():
    omega_q, g = np.linspace(4, 6, 900), np.linspace(0, 1, 1100)
    named_module("jc")
    tracemalloc.start()
    found = eigenvalues("jc", 3, 2, (5, omega_q[:, None], g, 0.4, 0.1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < found.nbytes + 20e6
    for i, j in [(0, 0), (7, 492), (450, 1099), (899, 3)]:
        np.testing.assert_allclose(found[i, j], eigenvalues("jc", 3, 2, (5, omega_q[i], g[j], 0.4, 0.1)), rtol=1e-13)
