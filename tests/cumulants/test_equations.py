"""The closed equations: known answers as identities, the generated module, and the refusals."""

from math import factorial, prod

import numpy as np
import pytest
import qutip
import sympy
from scipy.integrate import solve_ivp
from sympy.utilities.iterables import multiset_partitions

from symlind import LimitError, Model, ModelError, UnsolvableError, load
from symlind.algebra.modes import Boson, Letter
from symlind.cumulants.closure import Closure
from tests.cumulants.models import chain, dicke_with_local_decay, formula, is_zero, kerr, laser, symbols
from tests.running import compile_latex, imported, model_file, needs_tex, symlind


def right_sides(model, order, moments):
    equations = model.cumulants(order).equations().result(with_data=True)[0].data["equations"]
    return {
        row["operator"]: sum(formula(text, model) * prod(moments[x] for x in factors) for text, factors in row["terms"])
        for row in equations
    }


def test_the_second_order_of_a_laser():
    model = laser()
    N, delta, g, kappa, gamma, w, gamma_phi = symbols(model, "N delta g kappa gamma w gamma_phi")
    n, p, s, x, y = sympy.symbols("n p s x y", real=True)
    C, z, atomic = x + sympy.I * y, 2 * p - 1, gamma + w + gamma_phi
    moments = {"a† a": n, "σ_1⁺ σ_1⁻": p, "σ_1⁺ σ_2⁻": s, "a† σ_1⁻": C, "a σ_1⁺": C.conjugate()}
    expected = {
        "a† a": -kappa * n + 2 * N * g * y,
        "a† σ_1⁻": (sympy.I * delta - (kappa + atomic) / 2) * C + sympy.I * g * (p + z * n + (N - 1) * s),
        "σ_1⁺ σ_1⁻": w * (1 - p) - gamma * p - 2 * g * y,
        "σ_1⁺ σ_2⁻": -atomic * s + 2 * g * z * y,
    }
    found = right_sides(model, 2, moments)
    assert found.keys() == expected.keys()
    assert all(is_zero(found[name] - expected[name]) for name in expected)


def test_the_mean_field_of_the_dicke_model():
    model = dicke_with_local_decay()
    N, omega_c, omega_0, g, kappa, gamma, w, gamma_phi = symbols(model, "N omega_c omega_0 g kappa gamma w gamma_phi")
    u, v, x, y, z = sympy.symbols("u v x y z", real=True)
    alpha, S, i, root = u + sympy.I * v, x + sympy.I * y, sympy.I, sympy.sqrt(N)
    moments = {"a": alpha, "a†": alpha.conjugate(), "s_1⁻": S, "s_1⁺": S.conjugate(), "s_1⁺ s_1⁻": (z + 1) / 2}
    found = right_sides(model, 1, moments)
    assert is_zero(found["a"] + (i * omega_c + kappa / 2) * alpha + 2 * i * g * root * x)
    assert is_zero(found["s_1⁻"] + (i * omega_0 + (gamma + w + gamma_phi) / 2) * S - 2 * i * g / root * z * u)
    assert is_zero(2 * found["s_1⁺ s_1⁻"] - (w - gamma - (w + gamma) * z - 8 * g / root * u * y))


@pytest.mark.parametrize(("up", "down", "order"), [(2, 2, 1), (2, 2, 2), (2, 3, 3), (3, 3, 2), (1, 4, 4), (3, 3, 4)])
def test_the_closure_is_the_sum_over_partitions(up, down, order):
    a, draw = Boson("a"), np.random.default_rng(0)
    values = {(p, q): int(draw.integers(2, 50)) for p in range(5) for q in range(5)}
    keys = list(values)

    def moment(factors):
        if len(factors) <= order:
            return values[factors.count("+"), factors.count("-")]
        return sum(
            (-1) ** len(blocks) * factorial(len(blocks) - 1) * prod(moment([factors[k] for k in x]) for x in blocks)
            for blocks in multiset_partitions(len(factors))
            if len(blocks) > 1
        )

    closed = Closure(order, lambda word: keys.index(word[0][1][:2])).moment(((a, Letter(up, down)),))
    found = sum(count * prod(values[keys[k]] for k in monomial) for monomial, count in closed.items())
    assert found == moment(["+"] * up + ["-"] * down)


def test_a_symmetry_of_the_start_is_used_too():
    second = laser().cumulants(2)
    assert not any("⟨a⟩" in name for name in second.equations("a† a").names)
    assert "Re ⟨a⟩" in second.equations("a† a", "a=coherent(1)").names
    parity = load("open_dicke").cumulants(2).equations().names
    assert "Re ⟨a²⟩" in parity
    assert "Re ⟨a⟩" not in parity


def test_a_collective_spin_keeps_its_length_in_mean_field():
    model = Model("J_x + J_z²/9 + (a J_+ + h.c.)", "D[J_-] + D[J_z] + D[J_+ a]", modes={"a": "boson", "J": "spin 20"})
    equations = model.cumulants(1).equations()
    y = np.random.default_rng(1).normal(size=5)
    change, spin = equations.lambdify()(0, y), [k for k, name in enumerate(equations.names) if "J" in name]
    assert abs(change[spin]).min() > 0.01
    assert y[spin] @ change[spin] == pytest.approx(0, abs=1e-12)


def test_the_module_integrates_a_pulse_and_has_the_exact_jacobian(tmp_path):
    path = model_file(
        tmp_path, "Omega exp(-(t - 30)^2) s_x + y s_z + np (a† s_- + h.c.)", "D[a]", {"a": "boson", "s": "qubit"},
        Omega=2, y=0.3, np=0.4,
    )  # fmt: skip
    run = symlind("equations", path, "--cumulants", 2, "--observe", "s_z", "--out", tmp_path, "--backend", "jax")
    assert run.status == 0, run.err
    module = imported(tmp_path / "mine_equations.py")
    assert "cumulant expansion" in module.__doc__
    y = np.random.default_rng(0).normal(size=len(module.names))
    steps = 1e-6 * np.eye(len(y))
    differences = np.array([module.rhs(30.2, y + step) - module.rhs(30.2, y - step) for step in steps]).T / 2e-6
    assert np.allclose(module.jacobian(30.2, y), differences, atol=1e-7)

    solved = solve_ivp(lambda t, y: module.rhs(t, y, np=0), (25, 35), module.initial(), rtol=1e-10, atol=1e-12)
    pulse = [0.3 * qutip.sigmaz(), [qutip.sigmax(), lambda t: 2 * np.exp(-((t - 30) ** 2))]]
    exact = qutip.sesolve(pulse, qutip.basis(2, 1), [25, 35], e_ops=[qutip.sigmaz()], options={"max_step": 0.01})
    assert module.observable(35, solved.y[:, -1]).real == pytest.approx(exact.expect[0][-1], abs=1e-5)

    jax = pytest.importorskip("jax")
    on_jax = imported(tmp_path / "mine_equations_jax.py")
    assert np.allclose(jax.jit(on_jax.rhs)(30.2, y), module.rhs(30.2, y))
    assert np.allclose(jax.jit(on_jax.jacobian)(30.2, y), jax.jit(jax.jacfwd(on_jax.rhs, 1))(30.2, y))


@needs_tex
def test_long_equations_fit_a_page(tmp_path):
    for model, order in ((laser(), 4), (chain(3), 2)):
        compile_latex(next(x for x in model.cumulants(order).equations().write(tmp_path) if x.suffix == ".tex"))


def test_every_form_of_the_equations_is_labelled():
    equations = kerr().cumulants(1).equations()
    assert "≈" in repr(equations)
    assert all("mean field" in text for text in (repr(equations), equations.latex(), *equations.files().values()))
    assert symlind("equations", "laser", "--cumulants", 2, "--json").data["approximation"]["kind"] == "cumulants"


def test_refusals():
    with pytest.raises(LimitError, match="order"):
        kerr().cumulants(13)
    with pytest.raises(ModelError, match="1 for mean field"):
        kerr().cumulants(0)
    with pytest.raises(LimitError, match="number of equations"):
        chain(10).cumulants(4).equations()
    with pytest.raises(UnsolvableError, match="fermions"):
        Model("c† c", "D[c]", modes={"c": "fermion"}).cumulants(2).equations()
    assert "keep one" in symlind("steady", "laser", "--observe", "a", "--cumulants", 1, "--cutoff", 3).err
