"""The accuracy that docs/accuracy.md promises, through the generator and against mpmath at 110 digits."""

import importlib
import itertools
from functools import cache

import mpmath
import numpy as np
import pytest

import symlind
from tests.numerics.mp_models import CASES, exact_eigenvalues
from tests.running import imported

ROUNDING = 2.0**-52
BUNDLED = [name for name, case in CASES.items() if case.text is None]
pytestmark = pytest.mark.filterwarnings("error")


@cache
def model_of(name):
    return symlind.load(name) if name in BUNDLED else symlind.Model(**CASES[name].text, name=name)


@pytest.fixture(scope="module")
def modules(tmp_path_factory):
    """Return the NumPy module and the mpmath module of a model."""

    @cache
    def pair(name):
        if name in BUNDLED:
            return [importlib.import_module(f"symlind_formulas.{name}{tail}") for tail in ("", "_mp")]
        folder = tmp_path_factory.mktemp(name)
        model_of(name).write(folder)
        return [imported(folder / f"{name}{tail}.py") for tail in ("", "_mp")]

    return pair


def laboratory_points(name, count, seed):
    rng = np.random.default_rng(seed)

    def decades(low, high, zeros=0.0):
        return 10 ** rng.uniform(low, high, count) * (rng.random(count) >= zeros)

    def detuning():
        return decades(0, 9.3, 0.2) * rng.choice([-1, 1], count)

    n, omega_c = CASES[name].first + decades(0, 6, 0.4).astype(int), rng.uniform(5e9, 1e10, count)
    values = {
        "omega_c": omega_c,
        "omega_q": omega_c * (3 if name == "three_photon" else 1) + detuning(),
        "g": decades(2, 9) * (np.exp(6j * rng.random(count)) if name == "complex_coupling" else 1),
        "gamma": decades(0, 7, 0.3),
        "gamma_prime": decades(0, 7, 0.3),
    }
    values |= {
        "kerr": {"kerr": decades(0, 6) * rng.choice([-1, 1], count)},
        "two_atoms": {"omega_r": omega_c + detuning(), "h": decades(2, 9)},
        "dephased": {"gamma_phi": decades(0, 7, 0.3)},
    }.get(name, {})
    return n, n + rng.integers(0, 2, count), values


def assert_accurate(found, exact, carrier=0.0):
    """Compare in order. With n = m no carrier is allowed for, so it must have cancelled exactly."""
    exact = np.array(exact, complex)
    largest = abs(exact).max() + carrier
    # The noise of the reference stands for an exact zero.
    rates = np.where(abs(exact.real) < 1e-85 * largest, 0, exact.real)
    np.testing.assert_allclose(found.real, rates, rtol=1e-11, atol=0)
    np.testing.assert_allclose(found.imag, exact.imag, rtol=0, atol=8 * ROUNDING * largest + 1e-85)


def assert_points_accurate(module, name, n, m, values):
    """Check one call on arrays, and one scalar call for each point."""
    n, m, *columns = np.broadcast_arrays(n, m, *values.values())
    together = module.eigenvalues(n, m, **dict(zip(values, columns, strict=True)))
    for k, (ket, bra) in enumerate(zip(n.tolist(), m.tolist(), strict=True)):
        point = {key: column[k].item() for key, column in zip(values, columns, strict=True)}
        exact = exact_eigenvalues(CASES[name], ket, bra, point)
        carrier = (ket != bra) * ket * (point["omega_c"] + abs(point.get("kerr", 0)) * ket)
        assert_accurate(together[k], exact, carrier)
        assert_accurate(module.eigenvalues(ket, bra, **point), exact, carrier)


@pytest.mark.parametrize("name", CASES)
def test_laboratory_scales(modules, name):
    assert_points_accurate(modules(name)[0], name, *laboratory_points(name, 24, seed=1))


def test_long_arrays_with_dephasing(modules):
    """Only long arrays take radicals on a block that is not tridiagonal."""
    n, m, values = laboratory_points("dephased", 600, seed=4)
    found = modules("dephased")[0].eigenvalues(n, m, **values)
    for k in range(0, 600, 10):
        point = {key: x[k].item() for key, x in values.items()}
        exact = exact_eigenvalues(CASES["dephased"], int(n[k]), int(m[k]), point)
        assert_accurate(found[k], exact, (n[k] != m[k]) * n[k] * point["omega_c"])


@pytest.mark.parametrize("name", CASES)
def test_any_overall_scale(modules, name):
    n, m, values = laboratory_points(name, 4, seed=2)
    scale = np.array([1e-30, 1e-20, 1e10, 1e20])
    assert_points_accurate(modules(name)[0], name, n, m, {key: x * scale for key, x in values.items()})


@pytest.mark.parametrize("name", CASES)
def test_integers_that_vanish_or_are_equal(modules, name):
    """No coupling, resonance, and equal or zero rates, in all combinations. The frequencies overflow if squared."""
    omega = 7 * 10**9
    resonant = omega * (3 if name == "three_photon" else 1)
    corners = itertools.product((resonant, resonant + 10**9), (0, 10**6), ((0, 0), (40, 0), (0, 40), (40, 40)))
    omega_q, g, gamma, gamma_prime = np.array([(x, y, *rates) for x, y, rates in corners]).T
    values = {"omega_c": omega, "omega_q": omega_q, "g": g, "gamma": gamma, "gamma_prime": gamma_prime}
    more = {"kerr": {"kerr": 0}, "two_atoms": {"omega_r": omega_q, "h": g}, "dephased": {"gamma_phi": gamma}}
    assert_points_accurate(modules(name)[0], name, 4, 4, values | more.get(name, {}))


@pytest.mark.parametrize("name", BUNDLED)
def test_purcell_sweep_in_the_lowest_sectors(modules, name):
    values = {"omega_c": 7e9, "omega_q": np.linspace(5e9, 9e9, 5), "g": 1e6, "gamma": 1e3, "gamma_prime": 0.0}
    for n, m in ((CASES[name].first, CASES[name].first), (1, 0)):
        assert_points_accurate(modules(name)[0], name, n, m, values)


@pytest.mark.parametrize("g", [1e6, 1e8])
@pytest.mark.parametrize("name", [*BUNDLED, "three_photon"])
def test_many_blocks_at_one_point(modules, name, g):
    point = {"omega_c": 7e9, "omega_q": 7.5e9, "g": g, "gamma": 1e3, "gamma_prime": 2.0}
    n, m = np.array([3, 4, 10**6]), np.array([10**6, 3])
    found = modules(name)[0].eigenvalues(n[:, None], m, **point)
    for (i, ket), (j, bra) in itertools.product(enumerate(n.tolist()), enumerate(m.tolist())):
        assert_accurate(
            found[i, j], exact_eigenvalues(CASES[name], ket, bra, point), (ket != bra) * max(ket, bra) * 7e9
        )


@pytest.mark.parametrize("name", [*BUNDLED, "kerr", "dephased"])
def test_at_and_near_an_exceptional_point(modules, name):
    """In sector 1 two roots meet at 4g√(2J) = γ. LAPACK keeps half the digits there, and these keep all."""
    twice_j = CASES[name].first
    g = 0.25 / twice_j**0.5 * (1 + np.array([0, ROUNDING, -1e-10, 1e-6]))
    values = {"omega_c": 5.0, "omega_q": 5.0, "g": g, "gamma": 1.0, "gamma_prime": 0.0}
    more = {"kerr": {"kerr": 0.5}, "dephased": {"gamma_phi": 0.0}}
    assert_points_accurate(modules(name)[0], name, 1, 0, values | more.get(name, {}))


@pytest.mark.parametrize("name", CASES)
def test_mpmath_module_has_the_same_order_and_60_digits(modules, name):
    n, m, values = laboratory_points(name, 2, seed=3)
    for k in range(2):
        ket, bra, point = int(n[k]), int(m[k]), {key: x[k].item() for key, x in values.items()}
        exact = exact_eigenvalues(CASES[name], ket, bra, point)
        with mpmath.workdps(60):
            found = modules(name)[1].eigenvalues(ket, bra, **point)
        assert_digits(found, exact, 59)


def assert_digits(found, exact, digits):
    with mpmath.workdps(110):
        for x, y in zip(found, exact, strict=True):
            for part in (mpmath.re, mpmath.im):
                assert abs(part(x) - part(y)) <= 10**-digits * abs(part(y)) + 1e-90


@pytest.mark.parametrize(("name", "up_to"), [("dicke_spin_1", 2), ("dephased", 4)])
def test_spectrum_in_floats_and_to_40_digits(name, up_to):
    point = {"omega_c": 7 * 10**9, "omega_q": 9 * 10**9, "g": 10**6, "gamma": 1000, "gamma_prime": 0}
    point |= {"gamma_phi": 3} if name == "dephased" else {}
    model = model_of(name).with_values(point)
    floats, digits = model.spectrum(up_to), model.spectrum(up_to, 40)
    for n, m in itertools.product(range(up_to + 1), repeat=2):
        exact = exact_eigenvalues(CASES[name], n, m, point)
        assert_accurate(np.array([x.value for x in floats if x[2:] == (n, m)]), exact, (n != m) * up_to * 7e9)
        assert_digits([x.value for x in digits if x[2:] == (n, m)], exact, 40)


def test_a_branch_is_followed_through_a_crossing(modules):
    module, omega_q = modules("jaynes_cummings")[0], np.linspace(0.5, 1.5, 20)
    values = module.eigenvalues(1, 0, omega_q=omega_q, g=0, gamma=0.2, gamma_prime=0)
    assert values[-1, 0].imag == -1
    np.testing.assert_allclose(module.follow_branches(values)[:, 0], -1j * omega_q, rtol=1e-15)


@pytest.mark.parametrize("n", [-1, 1.5, [2, -3], [2, 2.5]])
def test_bad_sector_numbers_are_refused(modules, n):
    for module in modules("jaynes_cummings"):
        for block in ((n, 1), (1, n)):
            with pytest.raises(ValueError, match="a sector number counts excitations"):
                module.eigenvalues(*block)
