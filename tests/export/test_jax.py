"""The JAX back end: the same values as NumPy, under jit and vmap, and derivatives that match mpmath's differences."""

import jax
import jax.numpy as jnp
import mpmath
import numpy as np
import pytest

from symlind import Model
from tests.dynamics.setting import JC
from tests.running import imported, model_file, symlind
from tests.solved_models import model_of

MOLLOW = Model("delta s_+ s_- + F s_x", "k D[s_-]", modes={"s": "qubit"}, parameters={"delta": 0.2, "F": 1.3, "k": 0.7})
SQUEEZER = Model("w a† a + e (a†² + a²)/2", "k D[a]", modes={"a": "boson"}, parameters={"w": 1, "e": 0.3, "k": 0.5})


def slope(precise, x):
    """A central difference in 50 digits, which differentiates nothing."""
    with mpmath.workdps(50):
        step = mpmath.mpf(10) ** -15
        return np.array((np.array(precise(x + step)) - np.array(precise(x - step))) / (2 * step), complex)


def assert_transforms(on_jax, precise, points):
    expected = np.array([precise(x) for x in points], complex)
    assert np.asarray(jax.jit(jax.vmap(on_jax))(jnp.array(points))) == pytest.approx(expected, rel=1e-11, abs=1e-13)
    weights = np.exp(1j * np.arange(1, expected[0].size + 1)).reshape(expected[0].shape)
    found = jax.jit(jax.grad(lambda x: (weights * on_jax(x)).real.sum()))(points[0])
    assert float(found) == pytest.approx((weights * slope(precise, points[0])).real.sum(), rel=1e-9)


@pytest.mark.parametrize(
    ("model", "block", "name"),
    [
        (model_of("jaynes_cummings"), (3, 2), "g"),
        (model_of("dicke_spin_1"), (4, 0), "gamma"),
        (model_of("dicke_spin_3_2"), (4, 0), "omega_q"),
        (model_of("jaynes_cummings_dephasing"), (2, 1), "gamma_phi"),
        (model_of("bose_fermi"), (2, 0), "g"),
        (SQUEEZER, (1, 1), "e"),
    ],
    ids=lambda x: getattr(x, "name", None),
)
def test_eigenvalues(model, block, name, tmp_path):
    _, precise, on_jax = map(imported, model.write(tmp_path, backend="jax")[:3])
    assert_transforms(
        lambda x: on_jax.eigenvalues(*block, **{name: x}),
        lambda x: precise.eigenvalues(*block, **{name: x}),
        [0.37, 0.61],
    )


@pytest.mark.parametrize(
    ("result", "variables", "name"),
    [
        (lambda: MOLLOW.steady("s_+ s_-"), (), "F"),
        (lambda: JC.evolve("a† a", "s=e"), (1.7,), "g"),
        (lambda: MOLLOW.evolve("s_z", "s=g"), (1.7,), "k"),
        (lambda: MOLLOW.emission("s_-"), (0.4,), "F"),
        (lambda: JC.emission("a", "s=e"), (4.4,), "kappa"),
        (lambda: JC.transmission("a"), (4.4,), "g"),
        (lambda: JC.sector(JC.n).transition_rates("a"), (3,), "g"),
    ],
    ids=["steady", "evolve", "evolve without radicals", "steady emission", "emission", "transmission", "formula"],
)
def test_other_results(result, variables, name):
    on_jax, precise = map(result().lambdify, ("jax", "mpmath"))
    assert_transforms(
        lambda x: on_jax(*variables, **{name: x}), lambda x: precise(*variables, **{name: x}), [0.37, 0.61]
    )


def test_a_curve_has_its_gradient_at_an_exceptional_point():
    curve = JC.where(delta=0, gamma=0).evolve("s_+ s_-", "s=e")
    on_jax, precise = map(curve.lambdify, ("jax", "mpmath"))
    assert_transforms(lambda g: on_jax(2.0, g=g, kappa=1), lambda g: precise(2.0, g=g, kappa=1), [0.25, 0.5])


def test_a_small_rate_keeps_its_digits(tmp_path):
    _, precise, on_jax = map(imported, model_of("jaynes_cummings").write(tmp_path, backend="jax")[:3])
    point = {"omega_c": 7e9, "omega_q": 5e9, "g": 1e6, "gamma": 1e3, "gamma_prime": 0}
    expected = [float(value.real) for value in precise.eigenvalues(1, 0, **point)]
    assert np.asarray(on_jax.eigenvalues(1, 0, **point).real) == pytest.approx(expected, rel=1e-12, abs=0)


def test_where_a_steady_formula_does_not_hold_there_is_no_number():
    pair = Model(
        "g (s_+ q_- + h.c.)",
        "k D[s_- + exp(i p) q_-]",
        modes={"s": "qubit", "q": "qubit"},
        parameters={"g": 1, "k": 1, "p": 1},
    )
    population = jax.jit(pair.steady("s_+ s_-", "s=e").lambdify("jax"))
    assert population(p=1.0) == 0
    assert np.isnan(population(p=np.pi))


def test_the_flag_writes_one_more_module(tmp_path):
    path = model_file(tmp_path, "F s_x", "k D[s_-]", {"s": "qubit"}, F=1, k=2)
    assert symlind("steady", path, "--observe", "s_+ s_-", "--out", tmp_path / "out", "--backend", "jax").status == 0
    assert imported(tmp_path / "out" / "mine_steady_jax.py").steady() == pytest.approx(1 / 3)
    refused = symlind("steady", path, "--observe", "s_z", "--out", tmp_path / "other", "--backend", "torch")
    assert refused.status == 2
    assert not (tmp_path / "other").exists()


def test_repeated_roots_start_again_from_lapack(tmp_path):
    _, precise, on_jax = map(imported, model_of("dicke_spin_1").write(tmp_path, backend="jax")[:3])
    point = {"omega_q": 1, "gamma": 0, "gamma_prime": 0}
    found = jax.jit(lambda g: on_jax.eigenvalues(3, 0, g=g, **point))(jnp.array([0, 0.5]))
    assert np.asarray(found) == pytest.approx(np.array(precise.eigenvalues(3, 0, g=[0, 0.5], **point), complex))
